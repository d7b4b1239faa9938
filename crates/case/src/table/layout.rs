//! Finding a table's header and rows, and splitting them into fields.

use super::numbers::is_number;
use crate::columns::meaning;
use crate::error::{Origin, Result};
use crate::names::AXES;

const COMMENT_MARKS: [&str; 5] = ["#", "%", "!", "//", "```"];
/// What a spreadsheet writes for a failed formula. As a comment, it would drop its row unseen.
const FAILED_CELLS: [&str; 7] =
    ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!"];
/// In order of preference. A space stands for any run of spaces and tabs.
const SEPARATORS: [char; 5] = [';', '\t', ',', '|', ' '];

/// A table's header, and how its rows divide into fields.
pub(super) struct Layout<'a> {
    pub(super) header: &'a str,
    pub(super) headings: Vec<&'a str>,
    pub(super) separator: char,
}

impl<'a> Layout<'a> {
    /// Reads the first piece of a file. Also returns the rest of it, from the first row on.
    pub(super) fn read(file: &'a Origin, variables: &[&str]) -> Result<(Self, Origin)> {
        let lines: Vec<&str> = file.text().lines().collect();
        let (start, mut layout) = Self::find_header(&lines, variables).ok_or_else(|| {
            let first = lines
                .iter()
                .find(|line| !is_blank(line))
                .map_or(file.clone(), |line| file.slice(line));
            let help = format!("put the names above the numbers, as in: x,{}", variables.join(","));
            first.error("the table has no line that names its columns").with_help(help)
        })?;
        let body = lines[start + 1..].iter().copied();
        let Some(first) = layout.content(body).find(|line| !is_units(line)) else {
            let error = file.slice(layout.header).error("the table has no rows below its header");
            return Err(error.with_help("add a row of numbers for each position"));
        };
        layout.separator = layout.separator_of(first);
        Ok((layout, file.onwards(first)))
    }

    /// The rows in a piece of the table's body, each with a field for every heading.
    pub(super) fn rows<'r>(&self, body: &'r Origin) -> impl Iterator<Item = Result<Vec<&'r str>>> {
        self.content(body.text().lines()).map(|line| {
            self.split_row(line, self.separator).map_err(|count| {
                let expected = self.headings.len();
                let help = if self.separator == ',' && count > expected {
                    "mark decimals with points, or separate the fields with semicolons"
                } else {
                    "give each row a number for every column, and start other lines with #"
                };
                let message =
                    format!("this row has {count} field(s), but the header names {expected}");
                body.slice(line).error(message).with_help(help)
            })
        })
    }

    /// Lines without their comments, apart from blank ones and repeats of the header.
    fn content<'r>(&self, lines: impl Iterator<Item = &'r str>) -> impl Iterator<Item = &'r str> {
        lines
            .map(without_comment)
            .filter(|line| !is_blank(line) && line.trim() != self.header.trim())
    }

    /// The headings without their units.
    pub(super) fn names(&self) -> Vec<String> {
        self.headings.iter().map(|heading| name(heading).to_owned()).collect()
    }

    /// The line that names the most variables, and the last such above the numbers: titles and
    /// comments may mention some too. It may be a comment itself, as NumPy writes it.
    fn find_header(lines: &[&'a str], variables: &[&str]) -> Option<(usize, Self)> {
        let is_known = |heading: &&&str| {
            let name = meaning(name(heading), variables);
            variables.contains(&name.as_str()) || AXES.contains(&name.as_str()) || name == "energy"
        };
        let mut best: Option<(usize, usize, Self)> = None;
        for (number, line) in lines.iter().enumerate() {
            if best.as_ref().is_some_and(|(.., layout)| layout.is_row(without_comment(line))) {
                break;
            }
            let header = without_comment(line.trim_start_matches(['#', '%', '!', '/', ' ']));
            // The least preferred first, since a later one wins a tie.
            for separator in SEPARATORS.into_iter().rev() {
                let mut headings = split(header, separator);
                if separator == ' ' {
                    headings.retain(|heading| !name(heading).is_empty());
                }
                while headings.pop_if(|heading| heading.is_empty()).is_some() {}
                let score = headings.iter().filter(is_known).count();
                if score > 0
                    && headings.len() > 1
                    && best.as_ref().is_none_or(|best| score >= best.0)
                {
                    best = Some((score, number, Self { header, headings, separator }));
                }
            }
        }
        best.map(|(_, number, layout)| (number, layout))
    }

    fn is_row(&self, line: &str) -> bool {
        let mut rows = SEPARATORS.into_iter().flat_map(|separator| self.split_row(line, separator));
        rows.any(|fields| fields.iter().filter(|field| is_number(field)).count() > 1)
    }

    /// The header's separator, unless only another gives a row of numbers.
    fn separator_of(&self, row: &str) -> char {
        let fits = |&separator: &char| {
            let mut fields = split(row, separator);
            fields.retain(|field| !field.is_empty());
            fields.len() == self.headings.len() && fields.iter().all(|field| is_number(field))
        };
        let is_own_used =
            self.separator != ' ' && self.separator != '\t' && row.contains(self.separator);
        let others = SEPARATORS.into_iter().filter(|_| !is_own_used);
        let own = Some(self.separator)
            .filter(|_| self.split_row(row, self.separator).is_ok())
            .filter(fits);
        own.or_else(|| others.filter(fits).find(|&other| self.split_row(row, other).is_ok()))
            .unwrap_or(self.separator)
    }

    /// A field for each heading, or else how many there are.
    fn split_row<'r>(&self, row: &'r str, separator: char) -> Result<Vec<&'r str>, usize> {
        let mut fields = split(row, separator);
        while fields.len() > self.headings.len() && fields.pop_if(|f| f.is_empty()).is_some() {}
        if fields.len() == self.headings.len() { Ok(fields) } else { Err(fields.len()) }
    }
}

/// Splits at separators that are outside quotes and brackets, and trims each field.
fn split(line: &str, separator: char) -> Vec<&str> {
    let mut closing = None;
    let is_separator = |c: char| {
        closing = match (closing, c) {
            (Some(end), c) if c == end => None,
            (None, '"') => Some('"'),
            (None, '(') => Some(')'),
            (None, '[') => Some(']'),
            _ => closing,
        };
        closing.is_none() && (c == separator || (separator == ' ' && c.is_whitespace()))
    };
    let fields = line.split(is_separator).filter(|field| separator != ' ' || !field.is_empty());
    fields.map(|field| field.trim().trim_matches(['"', '\'']).trim()).collect()
}

/// `density` from `density [kg/m3]`.
fn name(heading: &str) -> &str {
    heading.split(['(', '[']).next().unwrap_or_default().trim()
}

fn without_comment(line: &str) -> &str {
    // After a digit, as in 5%, a mark is part of a field.
    let starts_comment = |&(at, first): &(usize, char)| {
        !first.is_ascii_digit()
            && COMMENT_MARKS.iter().any(|mark| line[at..].starts_with(mark))
            && !FAILED_CELLS.iter().any(|failure| line[at..].starts_with(failure))
            && line[..at]
                .chars()
                .next_back()
                .is_none_or(|c| c.is_whitespace() || (at == 1 && c == '"'))
    };
    line.char_indices().find(starts_comment).map_or(line, |(at, _)| &line[..at])
}

/// Whether a line is empty, a spreadsheet's empty row, or a ruled line.
fn is_blank(line: &str) -> bool {
    line.chars().all(|c| c.is_whitespace() || ";,|\"-=_:".contains(c))
}

/// Whether a line under the header holds no number, as one of units does not.
fn is_units(line: &str) -> bool {
    let mut fields = line.split(|c: char| c.is_whitespace() || SEPARATORS.contains(&c));
    !fields.any(|field| is_number(field.trim_matches(['"', '\''])))
}
