//! Text in the encodings that editors and spreadsheets save.

use std::io::{self, BufRead, BufReader, Read};

const PIECE_BYTES: u64 = 1 << 20;

/// Reads text a megabyte or so at a time, in pieces that end where lines do.
///
/// The text may be in UTF-8, UTF-16, UTF-32 or a code page. It comes out with `\n` for every line
/// ending, plain spaces for no-break ones, and no byte-order marks.
#[derive(Debug)]
pub struct TextReader<R> {
    source: BufReader<R>,
    encoding: Option<Encoding>,
}

/// The bytes in a code unit, and their order.
#[derive(Clone, Copy, Debug)]
struct Encoding {
    width: usize,
    is_big_endian: bool,
}

impl<R: Read> TextReader<R> {
    /// Starts at the beginning of a text.
    pub fn new(source: R) -> Self {
        Self { source: BufReader::new(source), encoding: None }
    }

    fn read_piece(&mut self) -> io::Result<Option<String>> {
        let mut bytes = Vec::new();
        self.source.by_ref().take(PIECE_BYTES).read_to_end(&mut bytes)?;
        if bytes.is_empty() {
            return Ok(None);
        }
        let encoding = *self.encoding.get_or_insert_with(|| Encoding::detect(&bytes));
        let mut unit = Vec::new();
        while !self.source.fill_buf()?.is_empty() {
            unit.clear();
            self.source.by_ref().take(encoding.width as u64).read_to_end(&mut unit)?;
            bytes.extend(&unit);
            if encoding.unit(&unit) == u32::from(b'\n') {
                break;
            }
        }
        Ok(Some(normalise(encoding.decode(bytes))))
    }
}

impl<R: Read> Iterator for TextReader<R> {
    type Item = io::Result<String>;

    fn next(&mut self) -> Option<Self::Item> {
        self.read_piece().transpose()
    }
}

impl Encoding {
    /// Without a byte-order mark, the zero bytes of the first character give the encoding away.
    fn detect(bytes: &[u8]) -> Self {
        let (width, is_big_endian) = match bytes {
            [0xff, 0xfe, 0, 0, ..] | [1..=255, 0, 0, 0, ..] => (4, false),
            [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=255, ..] => (4, true),
            [0xff, 0xfe, ..] | [1..=255, 0, ..] => (2, false),
            [0xfe, 0xff, ..] | [0, 1..=255, ..] => (2, true),
            _ => (1, false),
        };
        Self { width, is_big_endian }
    }

    fn unit(self, bytes: &[u8]) -> u32 {
        let append = |unit: u32, byte: &u8| unit << 8 | u32::from(*byte);
        match self.is_big_endian {
            true => bytes.iter().fold(0, append),
            false => bytes.iter().rev().fold(0, append),
        }
    }

    fn decode(self, bytes: Vec<u8>) -> String {
        if self.width == 1 {
            // Names and numbers are ASCII in every code page, so only comments and titles can suffer.
            return String::from_utf8(bytes)
                .unwrap_or_else(|error| error.into_bytes().into_iter().map(char::from).collect());
        }
        let units = bytes.chunks_exact(self.width).map(|bytes| self.unit(bytes));
        match self.width {
            2 => String::from_utf16_lossy(&units.map(|unit| unit as u16).collect::<Vec<_>>()),
            _ => units
                .map(|unit| char::from_u32(unit).unwrap_or(char::REPLACEMENT_CHARACTER))
                .collect(),
        }
    }
}

/// Evens out what cannot be seen.
fn normalise(text: String) -> String {
    const DOS_END_OF_FILE: char = '\u{1a}';
    if text.is_ascii() && !text.contains('\r') && !text.contains(DOS_END_OF_FILE) {
        return text;
    }
    text.replace("\r\n", "\n")
        .replace('\r', "\n")
        .replace(['\u{feff}', '\u{200b}', DOS_END_OF_FILE], "")
        .replace(['\u{a0}', '\u{202f}'], " ")
}
