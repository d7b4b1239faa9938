//! The header of an NPY array, as `numpy.lib.format` describes it.

use std::io::{self, Read};

const MAGIC: &[u8; 6] = b"\x93NUMPY";
/// Plain arrays have headers of about 128 bytes.
const LONGEST_HEADER: usize = 1 << 16;

/// How one value is stored.
#[derive(Clone, Copy, Debug)]
pub(super) struct Element {
    pub(super) bytes: usize,
    big_endian: bool,
    from_bits: fn(u64) -> f64,
}

impl Element {
    /// Reads a type such as `<f8`.
    fn parse(description: &str) -> Option<Self> {
        let (order, kind) = description.split_at_checked(1)?;
        let big_endian = match order {
            "<" | "|" => false,
            ">" => true,
            "=" => cfg!(target_endian = "big"),
            _ => return None,
        };
        let from_bits: fn(u64) -> f64 = match kind {
            "f8" => f64::from_bits,
            "f4" => |bits| f32::from_bits(bits as u32).into(),
            "i8" => |bits| bits as i64 as f64,
            "i4" => |bits| (bits as i32).into(),
            "i2" => |bits| (bits as i16).into(),
            "i1" => |bits| (bits as i8).into(),
            "u8" | "u4" | "u2" | "u1" | "b1" => |bits| bits as f64,
            _ => return None,
        };
        Some(Self { bytes: kind[1..].parse().ok()?, big_endian, from_bits })
    }

    pub(super) fn decode(&self, bytes: &[u8]) -> f64 {
        let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        (self.from_bits)(match <[u8; 8]>::try_from(bytes) {
            Ok(word) if !self.big_endian => u64::from_le_bytes(word),
            _ if self.big_endian => bytes.iter().fold(0, append),
            _ => bytes.iter().rev().fold(0, append),
        })
    }
}

#[derive(Debug)]
pub(super) struct Header {
    pub(super) element: Element,
    pub(super) fortran_order: bool,
    pub(super) shape: Vec<usize>,
    pub(super) value_count: usize,
}

impl Header {
    /// Reads up to the first value.
    pub(super) fn read(file: &mut impl Read) -> io::Result<Self> {
        let mut start = [0; 8];
        file.read_exact(&mut start)?;
        let length_bytes = match (start.starts_with(MAGIC), start[6]) {
            (true, 1) => 2,
            (true, 2 | 3) => 4,
            _ => return Err(io::Error::other("it does not start as an NPY array does")),
        };
        let mut length = [0; 4];
        file.read_exact(&mut length[..length_bytes])?;
        let length = u32::from_le_bytes(length) as usize;
        if length > LONGEST_HEADER {
            return Err(io::Error::other("its header is too long"));
        }
        let mut text = vec![0; length];
        file.read_exact(&mut text)?;
        Self::parse(&String::from_utf8_lossy(&text)).map_err(io::Error::other)
    }

    /// Reads a dictionary such as `{'descr': '<f8', 'fortran_order': False, 'shape': (3, 4), }`.
    fn parse(text: &str) -> Result<Self, String> {
        let text = text.replace(char::is_whitespace, "").replace('"', "'");
        let between =
            |before: &str, after: char| Some(text.split_once(before)?.1.split_once(after)?.0);

        let description = between("'descr':'", '\'').unwrap_or("record");
        let element = Element::parse(description)
            .ok_or_else(|| format!("its type is `{description}`; save it as float64 or float32"))?;
        let unreadable_shape = "its shape cannot be read";
        let shape: Vec<usize> = between("'shape':(", ')')
            .ok_or(unreadable_shape)?
            .split_terminator(',')
            // Python 2 wrote long integers as `3L`.
            .map(|size| size.trim_end_matches('L').parse().map_err(|_| unreadable_shape))
            .collect::<Result<_, _>>()?;
        let value_count = (shape.iter().try_fold(1usize, |count, &size| count.checked_mul(size)))
            .ok_or("its shape is too large")?;
        Ok(Self {
            element,
            fortran_order: text.contains("'fortran_order':True"),
            shape,
            value_count,
        })
    }
}

/// All that precedes the values of a little-endian float64 array in C order.
pub(super) fn float64_header(shape: &[usize]) -> Vec<u8> {
    const BEFORE_TEXT: usize = MAGIC.len() + 4;
    let sizes: String = shape.iter().map(|size| format!("{size},")).collect();
    let text = format!("{{'descr': '<f8', 'fortran_order': False, 'shape': ({sizes}), }}");
    // The format pads the text so that the values start on a multiple of 64 bytes.
    let length = (BEFORE_TEXT + text.len() + 1).next_multiple_of(64) - BEFORE_TEXT;
    let text = format!("{text:width$}\n", width = length - 1);
    [&MAGIC[..], &[1, 0], &(length as u16).to_le_bytes(), text.as_bytes()].concat()
}
