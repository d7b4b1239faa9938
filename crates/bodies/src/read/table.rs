//! Tables of points, and airfoil files.
//!
//! Selig's layout is a title and then a polygon. Lednicer's is a title, the numbers of points on
//! the upper and lower sides, and then each side from the leading edge back.

use super::text::{excerpt, number, on_line};
use crate::vector::{length, minus};
use crate::{Shape, ShapeError};

#[derive(Clone, Copy)]
struct Row {
    line: usize,
    point: [f64; 2],
}

pub(super) fn polygon(text: &str) -> Result<Shape, ShapeError> {
    let (rows, has_title) = rows(text)?;
    let rows = round_the_outline(rows)?;
    if has_title && is_unfinished_airfoil(&rows) {
        let problem = "the airfoil stops short of its trailing edge; if it is not truncated, repeat its first point";
        return Err(on_line(rows[rows.len() - 1].line, problem));
    }
    let line = |point: usize| rows[point - 1].line;
    Shape::polygon(&rows.iter().map(|row| row.point).collect::<Vec<_>>()).map_err(|error| {
        match error {
            ShapeError::CrossesItself { first, second, near, .. } => ShapeError::CrossesItself {
                item: "line",
                first: line(first),
                second: line(second),
                near,
            },
            ShapeError::NotFinite { number, .. } => {
                ShapeError::NotFinite { item: "line", number: line(number) }
            }
            error => error,
        }
    })
}

/// The rows of points, and whether they have a title that does not name their columns.
fn rows(text: &str) -> Result<(Vec<Row>, bool), ShapeError> {
    let mut rows: Vec<Row> = Vec::new();
    let mut header = Vec::new();
    // Once a row is read: its z, if it has one. All rows must agree.
    let mut first_z = None;
    for (line, content) in (1..).zip(text.lines()) {
        let content = without_comment(content);
        let words = fields(content);
        if words.is_empty() {
            continue;
        }
        let numbers: Vec<Option<f64>> = words.iter().map(|word| number(word)).collect();
        let columns = named_columns(&header).filter(|_| header.len() == words.len());
        let is_under_names = named_columns(&header).is_some()
            && words.len() > 1
            && numbers.iter().any(Option::is_some);
        if rows.is_empty() && !is_under_names && is_title(&words, line) {
            header = words;
            continue;
        }
        let point = match (columns, &numbers[..]) {
            (Some([x, y]), _) => {
                first_z = Some(None);
                numbers[x].zip(numbers[y])
            }
            (_, &[x, y]) if first_z.get_or_insert(None).is_none() => x.zip(y),
            // CAD programs write a plane curve with a constant z.
            (_, &[x, y, z @ Some(_)]) if *first_z.get_or_insert(z) == z => x.zip(y),
            // The second line of an ISES or MSES airfoil gives the bounds of a grid.
            (_, [_, _, _, _] | [_, _, _, _, _]) if line == 2 && rows.is_empty() => continue,
            _ => None,
        };
        let unreadable = || {
            on_line(
                line,
                format!("expected two numbers, x and y, but found `{}`", excerpt(content)),
            )
        };
        rows.push(Row { line, point: point.ok_or_else(unreadable)?.into() });
    }
    if rows.is_empty() {
        return Err(ShapeError::Format("the file has no line of two numbers, x and y".to_owned()));
    }
    Ok((rows, !header.is_empty() && named_columns(&header).is_none()))
}

fn without_comment(line: &str) -> &str {
    // What a spreadsheet writes for a failed formula is a lost point, and must not pass for a comment.
    if ["#DIV/0!", "#N/A", "#NAME?", "#NUM!", "#REF!", "#VALUE!"]
        .iter()
        .any(|error| line.starts_with(error))
    {
        return line;
    }
    line.split(['#', '!', '%']).next().and_then(|rest| rest.split("//").next()).unwrap_or("")
}

fn named_columns(header: &[&str]) -> Option<[usize; 2]> {
    let column = |name: &str| header.iter().position(|word| word.eq_ignore_ascii_case(name));
    Some([column("x")?, column("y")?])
}

/// Whether a line above the points is a title or a count, and not a damaged first point.
fn is_title(words: &[&str], line: usize) -> bool {
    let numbers = words.iter().filter(|word| number(word).is_some()).count();
    let looks_numeric =
        |word: &&str| word.trim_start_matches(['+', '-', '.', '(']).starts_with(char::is_numeric);
    let is_decimal = |word: &&str| word.contains('.') && number(word).is_some();
    match words {
        [only] => numbers == 0 || line == 1 || only.parse::<usize>().is_ok(),
        [_, _] if words.iter().all(looks_numeric) => numbers == 0 && line == 1,
        [_, _] if line > 1 && words.iter().any(is_decimal) => false,
        _ => numbers < words.len(),
    }
}

/// Splits a line, which may be in brackets. A comma is decimal only if something else clearly parts the numbers.
fn fields(line: &str) -> Vec<&str> {
    let bracketed = line.trim().trim_end_matches(',').strip_prefix(['(', '[']);
    let line = bracketed.and_then(|rest| rest.strip_suffix([')', ']'])).unwrap_or(line);
    let split = |at_commas: bool| -> Vec<&str> {
        let parts = |c: char| c.is_whitespace() || ";|\"'".contains(c) || (at_commas && c == ',');
        line.split(parts).filter(|word| !word.is_empty()).collect()
    };
    let words = split(false);
    let whole =
        |word: &&str| !word.starts_with(',') && !word.ends_with(',') && number(word).is_some();
    if words.len() > 1 && words.iter().all(whole) { words } else { split(true) }
}

/// Whether the rows start as an airfoil in Selig's layout does, but stop far from its trailing edge.
fn is_unfinished_airfoil(rows: &[Row]) -> bool {
    let (first, last) = (rows[0].point, rows[rows.len() - 1].point);
    let steps = rows.windows(2).map(|pair| length(minus(pair[1].point, pair[0].point)));
    rows.len() >= 10
        && has_unit_chord(rows)
        && first[0] > 0.99
        && first[0] - last[0] > 2.0 * steps.fold(0.0, f64::max)
}

fn has_unit_chord(rows: &[Row]) -> bool {
    rows.iter().all(|row| (-0.01..=1.01).contains(&row.point[0]) && row.point[1].abs() <= 0.3)
}

/// Puts the two sides of Lednicer's layout in order round the outline; leaves other tables alone.
fn round_the_outline(mut rows: Vec<Row>) -> Result<Vec<Row>, ShapeError> {
    let (head, points) = (rows[0], &rows[1..]);
    if points.is_empty() || !head.point.iter().all(|&count| count >= 2.0 && count.fract() == 0.0) {
        return Ok(rows);
    }
    let [upper, lower] = head.point.map(|count| count as usize);
    let reach = |from: [f64; 2]| {
        points.iter().fold(0.0, |most, row| length(minus(row.point, from)).max(most))
    };
    let runs_back = |side: &[Row]| side.windows(2).all(|pair| pair[0].point[0] <= pair[1].point[0]);
    // A polygon may also start with two whole numbers; but it does not then jump back to its nose.
    let two_sides = points.split_at_checked(upper).is_some_and(|(first, second)| {
        let restarts =
            |row: &Row| length(minus(row.point, first[0].point)) < 0.1 * reach(first[0].point);
        second.first().is_some_and(restarts) && first[0].point[0] < first[upper - 1].point[0]
    });
    let counts_match = upper.checked_add(lower) == Some(points.len());

    let starts_as_airfoil = has_unit_chord(points)
        && runs_back(&points[..upper.min(points.len())])
        && upper.min(lower) >= 5;
    if two_sides && counts_match {
        rows.remove(0);
        rows[..upper].reverse();
    } else if starts_as_airfoil {
        let found = points.len();
        let problem = format!(
            "this promises sides of {upper} and {lower} points from the leading edge, but {found} follow"
        );
        return Err(on_line(head.line, problem + "; is the file truncated?"));
    }
    Ok(rows)
}
