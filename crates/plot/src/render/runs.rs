//! Pixels as runs of one colour, which take little room: most of a picture is paper, or cells many pixels wide.

use crate::scene::Colour;

/// Each colour with its number of pixels.
#[derive(Default)]
pub(super) struct Runs(Vec<(Colour, u8)>);

impl Runs {
    /// Appends pixels whose first three bytes are their colour.
    pub(super) fn extend<const N: usize>(&mut self, pixels: &[[u8; N]]) {
        let runs = pixels.chunk_by(|a, b| a == b).flat_map(|run| run.chunks(u8::MAX.into()));
        self.0.extend(runs.map(|run| ([run[0][0], run[0][1], run[0][2]], run.len() as u8)));
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (Colour, usize)> {
        self.0.iter().map(|&(colour, length)| (colour, length.into()))
    }
}
