//! A case as bytes for a checkpoint, with all that it needs from other files.
//!
//! The layout is a version byte, a byte for the kind of attachment, and three fields: the name,
//! the TOML text and the attachment. Each field starts with its length, as a little-endian `u64`.
//! Version 2, which only a case with a body's file gets, adds a field for each such file.

use crate::error::{CaseError, Result};

const VERSION: u8 = 2;

/// What a resumed run needs of `initial.file`.
pub(crate) enum Attachment {
    None,
    /// A table as its text, which is how the first release stored it.
    Text(String),
    /// A table as its numbers.
    Table(Vec<f64>),
    /// The cells of an NPZ file along the sides that hold the initial data.
    Edges(Vec<f64>),
}

/// What is kept of a body's file. Its field starts with a byte for the kind.
#[derive(Clone, PartialEq)]
pub(crate) enum FileRecord {
    Whole(Vec<u8>),
    /// Enough to know it again.
    Checksum {
        length: u64,
        crc: u32,
    },
}

impl FileRecord {
    fn encode(&self) -> Vec<u8> {
        match self {
            Self::Whole(bytes) => [&[0], &bytes[..]].concat(),
            Self::Checksum { length, crc } => {
                [&[1], &length.to_le_bytes()[..], &crc.to_le_bytes()].concat()
            }
        }
    }

    fn decode(field: &[u8]) -> Option<Self> {
        match field {
            [0, bytes @ ..] => Some(Self::Whole(bytes.to_vec())),
            [1, numbers @ ..] => {
                let (length, crc) = numbers.split_first_chunk()?;
                let crc = u32::from_le_bytes(crc.try_into().ok()?);
                Some(Self::Checksum { length: u64::from_le_bytes(*length), crc })
            }
            _ => None,
        }
    }
}

pub(crate) struct Stored {
    pub(crate) name: String,
    pub(crate) toml: String,
    pub(crate) attachment: Attachment,
    pub(crate) body_files: Vec<FileRecord>,
}

impl Stored {
    pub(crate) fn encode(self) -> Vec<u8> {
        let bytes_of = |values: Vec<f64>| values.into_iter().flat_map(f64::to_le_bytes).collect();
        let (kind, attachment) = match self.attachment {
            Attachment::None => (0, Vec::new()),
            Attachment::Text(text) => (1, text.into_bytes()),
            Attachment::Edges(values) => (2, bytes_of(values)),
            Attachment::Table(values) => (3, bytes_of(values)),
        };
        let mut bytes = vec![if self.body_files.is_empty() { 1 } else { VERSION }, kind];
        let fields = [self.name.into_bytes(), self.toml.into_bytes(), attachment];
        for field in fields.into_iter().chain(self.body_files.iter().map(FileRecord::encode)) {
            bytes.extend((field.len() as u64).to_le_bytes());
            bytes.extend(field);
        }
        bytes
    }

    pub(crate) fn decode(bytes: &[u8]) -> Result<Self> {
        match bytes {
            [1..=VERSION, kind, fields @ ..] => {
                Self::decode_fields(*kind, fields).ok_or_else(damaged)
            }
            [version, ..] if *version > VERSION => {
                Err(CaseError::new(format!("the stored case has the newer format {version}"))
                    .with_help("use the version of grp4 that wrote it"))
            }
            _ => Err(damaged()),
        }
    }

    fn decode_fields(kind: u8, mut rest: &[u8]) -> Option<Self> {
        let mut fields = Vec::new();
        while !rest.is_empty() {
            let length = u64::from_le_bytes(rest.split_off(..8)?.try_into().ok()?);
            fields.push(rest.split_off(..usize::try_from(length).ok()?)?);
        }
        let (&[name, toml, bytes], body_files) = fields.split_first_chunk()?;
        let text = |bytes: &[u8]| String::from_utf8(bytes.to_vec()).ok();
        let numbers = |values: &[[u8; 8]]| values.iter().copied().map(f64::from_le_bytes).collect();
        let attachment = match (kind, bytes.as_chunks()) {
            (0, _) => Attachment::None,
            (1, _) => Attachment::Text(text(bytes)?),
            (2, (values, [])) => Attachment::Edges(numbers(values)),
            (3, (values, [])) => Attachment::Table(numbers(values)),
            _ => return None,
        };
        let body_files =
            body_files.iter().copied().map(FileRecord::decode).collect::<Option<_>>()?;
        Some(Self { name: text(name)?, toml: text(toml)?, attachment, body_files })
    }
}

pub(crate) fn damaged() -> CaseError {
    CaseError::new("the stored case is damaged").with_help("start the run again")
}
