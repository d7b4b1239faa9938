//! NumPy's NPZ: a zip archive with one NPY array a member.

mod header;
mod reader;

pub use reader::NpzReader;
