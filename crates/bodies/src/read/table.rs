//! Tables of points, and airfoil files.
//!
//! Selig's layout is a title and then a polygon. Lednicer's is a title, the numbers of points on
//! the upper and lower sides, and then each side from the leading edge back.

use super::{excerpt, number, on_line};
use crate::vector::{length, minus};
use crate::{Shape, ShapeError};

#[derive(Clone, Copy)]
struct Row {
    line: usize,
    point: [f64; 2],
}

pub(super) fn polygon(text: &str) -> Result<Shape, ShapeError> {
    let rows = round_the_outline(rows(text)?)?;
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

fn rows(text: &str) -> Result<Vec<Row>, ShapeError> {
    let mut rows: Vec<Row> = Vec::new();
    let mut header = Vec::new();
    let mut depth = None;
    for (line, content) in (1..).zip(text.lines()) {
        let content = content
            .split(['#', '!', '%'])
            .next()
            .and_then(|rest| rest.split("//").next())
            .unwrap_or("");
        let words = fields(content);
        let numbers: Vec<f64> = words.iter().filter_map(|word| number(word)).collect();
        let named =
            |name: &str| header.iter().position(|word: &&str| word.eq_ignore_ascii_case(name));
        let refuse = |expected: &str| {
            Err(on_line(line, format!("expected {expected}, but found `{}`", excerpt(content))))
        };
        if words.is_empty() {
            continue;
        }
        if rows.is_empty() && is_title(&words, numbers.len(), line) {
            header = words;
            continue;
        }
        let point = match (named("x"), named("y"), &numbers[..]) {
            _ if numbers.len() < words.len() => return refuse("only numbers"),
            (Some(x), Some(y), _) if header.len() == numbers.len() => [numbers[x], numbers[y]],
            (.., &[x, y]) => [x, y],
            // CAD programs write a plane curve with a constant z.
            (.., &[x, y, z]) if *depth.get_or_insert(z) == z => [x, y],
            // The second line of an ISES or MSES airfoil gives the bounds of a grid.
            (.., [_, _, _, _] | [_, _, _, _, _]) if line == 2 && rows.is_empty() => continue,
            _ => return refuse("two numbers, x and y"),
        };
        rows.push(Row { line, point });
    }
    if rows.is_empty() {
        Err(ShapeError::Format("the file has no line of two numbers, x and y".to_owned()))
    } else {
        Ok(rows)
    }
}

/// Whether a line above the points is a title or a count, and not a damaged first point.
fn is_title(words: &[&str], numbers: usize, line: usize) -> bool {
    let looks_numeric =
        |word: &&str| word.starts_with(|c: char| c.is_ascii_digit() || "+-.".contains(c));
    match words {
        [only] => numbers == 0 || line == 1 || only.parse::<usize>().is_ok(),
        [_, _] if words.iter().all(looks_numeric) => numbers == 0,
        _ => numbers < words.len(),
    }
}

/// Splits a line. A comma is decimal only if something else clearly parts the numbers.
fn fields(line: &str) -> Vec<&str> {
    let split = |at_commas: bool| -> Vec<&str> {
        let parts =
            |c: char| c.is_whitespace() || ";|\"'()[]".contains(c) || (at_commas && c == ',');
        line.split(parts).filter(|word| !word.is_empty()).collect()
    };
    let words = split(false);
    let whole =
        |word: &&str| !word.starts_with(',') && !word.ends_with(',') && number(word).is_some();
    if words.len() > 1 && words.iter().all(whole) { words } else { split(true) }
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
    let has_unit_chord =
        points.iter().all(|row| row.point[0].abs() <= 1.01 && row.point[1].abs() <= 0.5);
    let starts_as_airfoil =
        has_unit_chord && runs_back(&points[..upper.min(points.len())]) && upper.min(lower) >= 5;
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
