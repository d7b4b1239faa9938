//! From shapes to the bytes of a file.

mod indexed;
mod raster;
mod svg;

use crate::scene::Scene;

pub(crate) use raster::rasterise;
pub(crate) use svg::svg;

/// A scene on white paper of `size` pixels, with `zoom` of them to the scene's unit of length.
pub(crate) struct Sheet {
    pub scene: Scene,
    pub size: [u32; 2],
    pub zoom: f64,
}
