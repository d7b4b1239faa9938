//! Numbers as spreadsheets and Fortran programs write them.

use super::layout::Layout;
use crate::error::{Origin, Result};

/// The numbers in the `wanted` columns of each row. A column that is `None` reads as 0.
pub(super) fn read(
    file: &Origin,
    layout: &Layout,
    wanted: &[Option<usize>],
) -> Result<Vec<Vec<f64>>> {
    let number = |row: &[&str], column: usize| {
        let (field, heading) = (row[column], layout.headings[column]);
        let (message, help) = match parse(field) {
            Some(value) if value.is_finite() => return Ok(value),
            None if field.is_empty() => {
                (format!("`{heading}` has no value here"), "fill it in, or remove the row")
            }
            Some(value) => (format!("`{heading}` is {value} here"), "give a finite number"),
            None => (
                format!("`{field}` under `{heading}` is not a number"),
                "write it without units or thousands separators; start other lines with #",
            ),
        };
        Err(file.slice(field).error(message).with_help(help))
    };
    let row = |row: &Vec<&str>| {
        wanted.iter().map(|column| column.map_or(Ok(0.0), |i| number(row, i))).collect()
    };
    let rows = layout.rows.iter().map(row).collect::<Result<_>>()?;
    let fields =
        layout.rows.iter().flat_map(|row| wanted.iter().flatten().map(|&column| row[column]));
    check_decimal_mark(file, fields, layout.separator)?;
    Ok(rows)
}

pub(super) fn is_number(field: &str) -> bool {
    parse(field).is_some()
}

fn parse(field: &str) -> Option<f64> {
    field.parse().ok().or_else(|| {
        let mut text = field.replace(',', ".").replace(['d', 'D'], "e").replace('−', "-");
        // Fortran drops the letter before an exponent of three digits: 1.0-100.
        if let [.., b'0'..=b'9', b'+' | b'-', _, _, _] = text.as_bytes()
            && text.contains('.')
        {
            text.insert(text.len() - 4, 'e');
        }
        text.parse().ok()
    })
}

/// Refuses a file in which a comma or a point may be grouping thousands.
fn check_decimal_mark<'a>(
    file: &Origin,
    fields: impl Iterator<Item = &'a str> + Clone,
    separator: char,
) -> Result<()> {
    let with = |mark: char| fields.clone().filter(move |field| field.contains(mark));
    let Some(comma) = with(',').next() else { return Ok(()) };
    if let Some(point) = with('.').next() {
        let line = file.slice(point).locate().line();
        let message = format!("`{comma}` has a comma, but `{point}` on line {line} has a point");
        let help = "use one decimal mark throughout, and no thousands separators";
        return Err(file.slice(comma).error(message).with_help(help));
    }
    // Semicolons are how a spreadsheet says that its commas are decimal.
    if separator != ';' && with(',').all(may_group_thousands) {
        let (whole, decimal) = (comma.replace(',', ""), comma.replace(',', "."));
        let message = format!("`{comma}` is ambiguous: its comma may mark decimals or thousands");
        return Err(file
            .slice(comma)
            .error(message)
            .with_help(format!("write {decimal} or {whole}")));
    }
    Ok(())
}

fn may_group_thousands(field: &str) -> bool {
    let (whole, group) = field.trim_start_matches(['-', '+']).split_once(',').unwrap_or_default();
    let is_group = group.len() == 3 && group.bytes().all(|byte| byte.is_ascii_digit());
    is_group && (1..=3).contains(&whole.len()) && !whole.starts_with('0')
}
