//! Numbers as spreadsheets and Fortran programs write them.

use crate::error::{Origin, Result};

/// The number in a field under `heading`. The field is a slice of `file`.
pub(super) fn read(file: &Origin, field: &str, heading: &str) -> Result<f64> {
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

/// The commas and points among a file's numbers.
#[derive(Default)]
pub(super) struct DecimalMarks {
    first_comma: Option<Origin>,
    first_point: Option<Origin>,
    has_decimal_comma: bool,
}

impl DecimalMarks {
    pub(super) fn note(&mut self, file: &Origin, field: &str) {
        if field.contains(',') {
            self.first_comma.get_or_insert_with(|| file.slice(field));
            self.has_decimal_comma |= !may_group_thousands(field);
        }
        if self.first_point.is_none() && field.contains('.') {
            self.first_point = Some(file.slice(field));
        }
    }

    /// Refuses a file in which a comma or a point may be grouping thousands.
    pub(super) fn check(&self, separator: char) -> Result<()> {
        let Some(place) = &self.first_comma else { return Ok(()) };
        let comma = place.text();
        if let Some(point) = &self.first_point {
            let (line, point) = (point.locate().line(), point.text());
            let message =
                format!("`{comma}` has a comma, but `{point}` on line {line} has a point");
            let help = "use one decimal mark throughout, and no thousands separators";
            return Err(place.error(message).with_help(help));
        }
        // Semicolons are how a spreadsheet says that its commas are decimal.
        if separator != ';' && !self.has_decimal_comma {
            let (whole, decimal) = (comma.replace(',', ""), comma.replace(',', "."));
            let message =
                format!("`{comma}` is ambiguous: its comma may mark decimals or thousands");
            return Err(place.error(message).with_help(format!("write {decimal} or {whole}")));
        }
        Ok(())
    }
}

fn may_group_thousands(field: &str) -> bool {
    let (whole, group) = field.trim_start_matches(['-', '+']).split_once(',').unwrap_or_default();
    let is_group = group.len() == 3 && group.bytes().all(|byte| byte.is_ascii_digit());
    is_group && (1..=3).contains(&whole.len()) && !whole.starts_with('0')
}
