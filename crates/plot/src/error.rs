//! What can go wrong in drawing.

use std::{io, path::PathBuf};

/// Why a picture could not be made.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum PlotError {
    /// A map's values or solid marks do not fill its grid.
    #[error("`{name}` has {found} entries for a grid of {}x{} cells", cells[0], cells[1])]
    Shape {
        /// The array.
        name: String,
        /// The grid.
        cells: [usize; 2],
        /// The array's length.
        found: usize,
    },
    /// A series has more of one coordinate than of the other.
    #[error("the series `{label}` has {x} x values but {y} y values")]
    Lengths {
        /// The series.
        label: String,
        /// The number of x values.
        x: usize,
        /// The number of y values.
        y: usize,
    },
    /// An interval runs backwards or is not a number.
    #[error("the range of {name}, {:?} to {:?}, must be {needed}", range[0], range[1])]
    Range {
        /// What the interval measures.
        name: String,
        /// Its ends.
        range: [f64; 2],
        /// The rule that it breaks.
        needed: &'static str,
    },
    /// A window shows none of the data.
    #[error(
        "the window {:?} to {:?} in {axis} misses the data, which span {:?} to {:?}",
        window[0], window[1], bounds[0], bounds[1]
    )]
    Window {
        /// The axis's label.
        axis: String,
        /// The interval asked for.
        window: [f64; 2],
        /// The interval that holds data.
        bounds: [f64; 2],
    },
    /// A figure has no panels, or an animation no frames.
    #[error("there is nothing to draw")]
    Empty,
    /// A picture would be too small to see or too large to hold.
    #[error("a picture of {width}x{height} pixels is out of range: each side may have 16 to 8192")]
    Size {
        /// Its width in pixels.
        width: u32,
        /// Its height in pixels.
        height: u32,
    },
    /// An animation's speed is one that GIF cannot express.
    #[error("an animation may have 0.01 to 50 frames a second, not {0}")]
    FrameRate(f64),
    /// A file's name ends in no known format.
    #[error("cannot tell the format of {}: end the name with .png or .svg", .0.display())]
    Format(PathBuf),
    /// A file could not be written.
    #[error("cannot write {}: {cause}", path.display())]
    File {
        /// The file.
        path: PathBuf,
        /// The system's reason.
        cause: io::Error,
    },
    /// An encoder or its writer failed.
    #[error("cannot write the picture: {0}")]
    Write(io::Error),
}

impl PlotError {
    pub(crate) fn encoding(cause: impl std::error::Error + Send + Sync + 'static) -> Self {
        Self::Write(io::Error::other(cause))
    }
}
