//! Reading text files in the encodings that editors and spreadsheets save.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::error::{CaseError, Result};

const MEGABYTE: usize = 1_000_000;

/// Reads a text file of at most `megabytes`. `what` names it in messages.
pub(crate) fn read(path: &Path, what: &str, megabytes: usize) -> Result<String> {
    let what = format!("{what} `{}`", path.display());
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take((megabytes * MEGABYTE) as u64 + 1).read_to_end(&mut bytes))
        .map_err(|error| CaseError::new(format!("cannot read {what}: {error}")))?;
    check_size(bytes.len(), &what, megabytes)?;
    let text = decode(&bytes);
    if text.contains('\0') {
        return Err(
            CaseError::new(format!("{what} is not a text file")).with_help("save it as plain text")
        );
    }
    Ok(text)
}

pub(crate) fn check_size(bytes: usize, what: &str, megabytes: usize) -> Result<()> {
    if bytes > megabytes * MEGABYTE {
        let error = CaseError::new(format!("{what} is larger than the limit of {megabytes} MB"));
        return Err(error.with_help("large data belong in an NPZ file, named by `initial.file`"));
    }
    Ok(())
}

fn decode(bytes: &[u8]) -> String {
    // Without a byte-order mark, the zero bytes of the first character give the encoding away.
    let text = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [1..=255, 0, 0, 0, ..] => utf32(bytes, u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=255, ..] => utf32(bytes, u32::from_be_bytes),
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => utf16(bytes, u16::from_be_bytes),
        // Names and numbers are ASCII in every code page, so only comments and titles can suffer.
        _ => String::from_utf8(bytes.to_vec())
            .unwrap_or_else(|_| bytes.iter().copied().map(char::from).collect()),
    };
    normalise(&text)
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let units: Vec<u16> = bytes.as_chunks().0.iter().copied().map(unit).collect();
    String::from_utf16_lossy(&units)
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> String {
    let character = |bytes: &[u8; 4]| char::from_u32(unit(*bytes));
    bytes
        .as_chunks()
        .0
        .iter()
        .map(|b| character(b).unwrap_or(char::REPLACEMENT_CHARACTER))
        .collect()
}

/// Evens out what cannot be seen: line endings, byte-order marks and no-break spaces.
pub(crate) fn normalise(text: &str) -> String {
    const DOS_END_OF_FILE: char = '\u{1a}';
    text.replace("\r\n", "\n")
        .replace('\r', "\n")
        .replace(['\u{feff}', '\u{200b}', DOS_END_OF_FILE], "")
        .replace(['\u{a0}', '\u{202f}'], " ")
}
