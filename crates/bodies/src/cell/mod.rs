//! The fluid in one cell, on its own.
//!
//! Lengths here are shares of the cell's widths, so that the cell is the unit square or cube.

mod cap;
mod chord;
mod face;
mod pairing;
mod part;
mod planar;
mod spatial;
mod tolerances;

pub(crate) use part::{Facet, Opening, Part};
pub(crate) use tolerances::NEGLIGIBLE;

use crate::crossings::Crossings;
use crate::vector::{dot, length};

/// A cell that a surface touches.
pub(crate) struct Touched {
    pub(crate) index: [usize; 3],
    /// The largest part, if there is any fluid.
    pub(crate) fluid: Option<Part>,
    /// How many separate regions of fluid each face has, kept or not.
    pub(crate) regions: [usize; 6],
    /// The shape with the most surface here.
    pub(crate) shape: usize,
}

impl Touched {
    /// Cuts a cell. In 2-D, adds the surface within it to `outline`.
    pub(crate) fn new(
        crossings: &Crossings,
        index: [usize; 3],
        outline: &mut Vec<[[f64; 2]; 2]>,
    ) -> Self {
        let dimensions = crossings.lattice.dimensions;
        let mut parts = if dimensions == 2 {
            planar::parts(crossings, index, outline)
        } else {
            spatial::parts(crossings, index)
        };
        let mut regions = [0; 6];
        for opening in parts.iter().flat_map(|part| &part.openings) {
            regions[opening.face] += 1;
        }
        let facets = parts.iter().flat_map(|part| &part.facets);
        let shape = facets
            .max_by(|a, b| length(a.area).total_cmp(&length(b.area)))
            .map_or(0, |facet| facet.shape);
        parts.iter_mut().for_each(|part| part.measure(dimensions));
        Self { index, fluid: largest(parts), regions, shape }
    }
}

/// Of equal parts, the one furthest along a fixed direction, so that a row of cells keeps one side of a plate.
fn largest(mut parts: Vec<Part>) -> Option<Part> {
    let most = parts.iter().fold(0.0, |most, part| part.volume.max(most));
    parts.retain(|part| part.volume > NEGLIGIBLE && part.volume >= most * (1.0 - 1e-9));
    let height = |part: &Part| dot(part.centroid, [0.31, 1.0, 0.57]);
    parts.into_iter().max_by(|a, b| height(a).total_cmp(&height(b)))
}
