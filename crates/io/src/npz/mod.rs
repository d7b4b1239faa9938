//! NumPy's NPZ: a zip archive with one NPY array a member.

mod header;
mod reader;
mod writer;

pub use reader::NpzReader;
pub use writer::write_npz;
