//! The section of the bodies with a picture's plane. It is cut on a grid of its own, so that it
//! shows their true shape however coarse the run was.

use grp4_plot::Map;
use grp4_solver::{Cut, CutError, Shape};

use crate::error::Error;

/// Cells along the picture's longer side.
const CELLS: f64 = 400.0;
const FEWEST_CELLS: usize = 32;

pub(super) struct Section {
    window: [[f64; 2]; 2],
    cells: [usize; 2],
    open: Vec<f64>,
    outline: Vec<[[f64; 2]; 2]>,
}

impl Section {
    /// Within a `window` along two `axes`; in 3-D, at this `depth` along the third.
    pub(super) fn new(
        shapes: &[Shape],
        axes: [usize; 2],
        window: [[f64; 2]; 2],
        depth: Option<f64>,
    ) -> Result<Self, Error> {
        let lengths = window.map(|[low, high]| high - low);
        let width = lengths[0].max(lengths[1]) / CELLS;
        let cells = lengths.map(|length| ((length / width) as usize).max(FEWEST_CELLS));
        let thickness = width / 16.0;
        let slab = depth.map(|depth| vec![depth - thickness / 2.0, depth + thickness / 2.0]);
        let mut faces = vec![slab.unwrap_or_default(); 2 + usize::from(depth.is_some())];
        for side in 0..2 {
            let face = |k: usize| window[side][0] + lengths[side] * k as f64 / cells[side] as f64;
            faces[axes[side]] = (0..=cells[side]).map(face).collect();
        }
        let mut section =
            Self { window, cells, open: vec![0.0; cells[0] * cells[1]], outline: Vec::new() };
        let faces: Vec<&[f64]> = faces.iter().map(Vec::as_slice).collect();
        let cut = match Cut::new(&faces, [false; 3], shapes) {
            Err(CutError::NoFluid) => return Ok(section),
            cut => {
                cut.map_err(|error| Error::bad_input(format!("cannot draw so close: {error}")))?
            }
        };
        for (number, open) in section.open.iter_mut().enumerate() {
            let mut index = [0; 3];
            (index[axes[0]], index[axes[1]]) = (number % cells[0], number / cells[0]);
            *open = cut.fluid_fraction(index);
        }
        section.outline = match depth {
            None => cut.outline(),
            Some(_) => traces(&cut, axes, thickness),
        };
        Ok(section)
    }

    pub(super) fn lay_over(&self, map: Map) -> Result<Map, Error> {
        map.bodies(self.window, self.cells, self.open.clone(), self.outline.clone())
            .map_err(Error::failed)
    }
}

/// In a thin slab, each piece of wall is a strip that is seen edge on.
fn traces(cut: &Cut, axes: [usize; 2], thickness: f64) -> Vec<[[f64; 2]; 2]> {
    let walls = cut.cells().iter().flat_map(|cell| &cell.walls);
    let ends = walls.map(|wall| {
        let [[x, y], [across, up]] = [wall.centroid, wall.area].map(|v| axes.map(|axis| v[axis]));
        [-0.5, 0.5].map(|end| [x + end * up / thickness, y - end * across / thickness])
    });
    ends.collect()
}
