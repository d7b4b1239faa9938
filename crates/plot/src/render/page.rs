//! What a renderer is given.

use crate::scene::Scene;

/// A scene on white paper of `size` pixels, with `zoom` of them to the scene's unit of length.
pub(crate) struct Page {
    pub scene: Scene,
    pub size: [u32; 2],
    pub zoom: f64,
}
