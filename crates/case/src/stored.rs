//! A case as bytes for a checkpoint, with all that it needs from other files.
//!
//! The layout is a version byte, a byte for the kind of attachment, and three fields: the name,
//! the TOML text and the attachment. Each field starts with its length, as a little-endian `u64`.

use crate::error::{CaseError, Result};

const VERSION: u8 = 1;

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

pub(crate) struct Stored {
    pub(crate) name: String,
    pub(crate) toml: String,
    pub(crate) attachment: Attachment,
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
        let mut bytes = vec![VERSION, kind];
        for field in [self.name.as_bytes(), self.toml.as_bytes(), &attachment] {
            bytes.extend((field.len() as u64).to_le_bytes());
            bytes.extend(field);
        }
        bytes
    }

    pub(crate) fn decode(bytes: &[u8]) -> Result<Self> {
        match bytes {
            [VERSION, kind, fields @ ..] => Self::decode_fields(*kind, fields).ok_or_else(damaged),
            [version, ..] if *version > VERSION => {
                Err(CaseError::new(format!("the stored case has the newer format {version}"))
                    .with_help("use the version of grp4 that wrote it"))
            }
            _ => Err(damaged()),
        }
    }

    fn decode_fields(kind: u8, mut rest: &[u8]) -> Option<Self> {
        let mut field = || {
            let length = u64::from_le_bytes(rest.split_off(..8)?.try_into().ok()?);
            rest.split_off(..usize::try_from(length).ok()?)
        };
        let text = |bytes: &[u8]| String::from_utf8(bytes.to_vec()).ok();
        let numbers = |values: &[[u8; 8]]| values.iter().copied().map(f64::from_le_bytes).collect();
        let (name, toml, bytes) = (text(field()?)?, text(field()?)?, field()?);
        let attachment = match (kind, bytes.as_chunks()) {
            (0, _) => Attachment::None,
            (1, _) => Attachment::Text(text(bytes)?),
            (2, (values, [])) => Attachment::Edges(numbers(values)),
            (3, (values, [])) => Attachment::Table(numbers(values)),
            _ => return None,
        };
        rest.is_empty().then_some(Self { name, toml, attachment })
    }
}

pub(crate) fn damaged() -> CaseError {
    CaseError::new("the stored case is damaged").with_help("start the run again")
}
