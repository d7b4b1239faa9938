//! Tells what kind of file holds a shape.

mod stl;
mod table;
mod text;

use std::io::Read;

use text::decode;

use crate::error::MAX_BYTES;
use crate::{Shape, ShapeError};

impl Shape {
    /// The longest file that [`Shape::read`] takes: 1 GiB, or 21 million triangles of binary STL.
    pub const MAX_BYTES: u64 = MAX_BYTES;

    /// Reads a file, whose kind is told from its content. A `&[u8]` is a reader.
    ///
    /// In 2 dimensions it is a table of x and y, or an airfoil in Selig's or Lednicer's layout.
    /// A table cut off between two lines passes for a polygon, unless it is an airfoil of unit chord.
    /// In 3 dimensions it is an STL, text or binary, whose normals are ignored.
    ///
    /// # Errors
    /// If the file is malformed, truncated or longer than [`Shape::MAX_BYTES`], and as for
    /// [`Shape::polygon`] and [`Shape::triangles`].
    pub fn read(reader: impl Read, dimensions: usize) -> Result<Self, ShapeError> {
        let mut bytes = Vec::new();
        if reader.take(Self::MAX_BYTES + 1).read_to_end(&mut bytes)? as u64 > Self::MAX_BYTES {
            return Err(ShapeError::TooLarge);
        }
        shape(&bytes, dimensions)
    }
}

fn shape(bytes: &[u8], dimensions: usize) -> Result<Shape, ShapeError> {
    let refuse = |why: &str| Err(ShapeError::Format(why.to_owned()));
    let text = if stl::has_binary_length(bytes) { None } else { decode(bytes) };
    match (dimensions, text) {
        (2 | 3, Some(text)) if text.trim().is_empty() => refuse("the file is empty"),
        (2, Some(text)) if !stl::is_text(&text) => table::polygon(&text),
        (2, _) => refuse(
            "a 2-D body needs a table of points or an airfoil file, but this is an STL or a binary file",
        ),
        (3, Some(text)) if stl::is_text(&text) => Shape::triangles(&stl::from_text(&text)?),
        (3, Some(_)) => refuse("a 3-D body needs an STL file, but this text has no `facet`"),
        (3, None) => Shape::triangles(&stl::from_binary(bytes)?),
        _ => refuse("a body has 2 or 3 dimensions"),
    }
}
