//! From shapes to the bytes of a file.

mod indexed;
mod page;
mod raster;
mod runs;
mod svg;

pub(crate) use page::Page;
pub(crate) use raster::rasterise;
pub(crate) use svg::svg;
