//! Text and numbers, as programs and people save them.

use std::borrow::Cow;

use crate::ShapeError;

/// The text of a file, with `\n` between its lines, or nothing if it is binary.
///
/// Only titles and comments can be outside ASCII, so an unknown code page does no harm.
pub(super) fn decode(bytes: &[u8]) -> Option<Cow<'_, str>> {
    let wide = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        Cow::Owned(String::from_utf16_lossy(
            &bytes.as_chunks().0.iter().copied().map(unit).collect::<Vec<_>>(),
        ))
    };
    let text = match bytes {
        [0xFF, 0xFE, rest @ ..] => wide(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => wide(rest, u16::from_be_bytes),
        [0xEF, 0xBB, 0xBF, rest @ ..] | rest => String::from_utf8_lossy(rest),
    };
    if text.contains('\0') {
        None
    } else if text.contains(['\r', '\u{1A}']) {
        Some(Cow::Owned(text.trim_end_matches('\u{1A}').replace("\r\n", "\n").replace('\r', "\n")))
    } else {
        Some(text)
    }
}

/// A number, which may have a decimal comma, a typeset minus or a Fortran exponent (`1D-3`, `1.0-100`).
pub(super) fn number(word: &str) -> Option<f64> {
    word.parse().ok().or_else(|| {
        let mut word = word.replace(['d', 'D'], "e").replace(',', ".").replace('−', "-");
        let bare_exponent = |&sign: &usize| {
            word.len() - sign == 4 && word[..sign].contains('.') && !word.contains(['e', 'E'])
        };
        if let Some(sign) = word.rfind(['+', '-']).filter(bare_exponent) {
            word.insert(sign, 'e');
        }
        word.parse().ok()
    })
}

pub(super) fn on_line(line: usize, problem: impl Into<String>) -> ShapeError {
    ShapeError::Line { line, problem: problem.into() }
}

/// The start of some text, to quote in a message.
pub(super) fn excerpt(text: &str) -> String {
    text.trim().chars().take(60).collect()
}
