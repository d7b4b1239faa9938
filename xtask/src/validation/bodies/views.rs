//! Reading and drawing the flow around a body.

use anyhow::{Context, Result};
use grp4_plot::Map;
use grp4_solver::{Cut, Surface};

use crate::validation::flow::Flow;

/// Along each axis of the grid that a picture's bodies are cut on.
const PICTURE_CELLS: usize = 300;

impl Flow {
    pub(super) fn cut(&self) -> Result<&Cut> {
        self.simulation.cut().context("there is no body")
    }

    /// The position along an axis of each piece of the first body, and the pressure there.
    pub(super) fn wall_pressure(&mut self, axis: usize) -> (Vec<f64>, Vec<f64>) {
        let pieces = self.simulation.surface(Surface::Body(0));
        pieces.iter().map(|piece| (piece.position[axis], piece.pressure)).unzip()
    }

    /// Where the pressure first passes a `level` along x, in one row of cells.
    pub(super) fn shock_in_row(&self, row: usize, level: f64) -> Result<f64> {
        let (x, pressure) = (self.centres(0), self.values("pressure")?);
        let pressure = &pressure[row * x.len()..][..x.len()];
        let pair = pressure.array_windows().position(|[_, next]| *next > level);
        let cell = pair.context("there is no shock")?;
        let share = (level - pressure[cell]) / (pressure[cell + 1] - pressure[cell]);
        Ok(x[cell] + share * (x[cell + 1] - x[cell]))
    }

    /// A map of the cells that have fluid; in 3-D, of their first layer.
    pub(super) fn fluid_map(&self, name: &str, mut values: Vec<f64>) -> Result<Map> {
        let ([columns, rows, _], cut) = (self.case.grid().cells(), self.cut()?);
        values.truncate(columns * rows);
        let covered = cells(columns, rows).map(|cell| cut.is_covered(cell));
        Ok(self.map(name, values)?.solid(covered.collect()))
    }

    /// Lays the case's bodies over a map, and shows the case's window.
    pub(super) fn lay_over(&self, map: Map) -> Result<Map> {
        let (grid, window) = (self.case.grid(), self.case.window());
        let window = [0, 1].map(|axis| window.get(axis).copied().unwrap_or(grid.bounds(axis)));
        let faces = window.map(|[low, high]| {
            let face = |k| low + (high - low) * k as f64 / PICTURE_CELLS as f64;
            (0..=PICTURE_CELLS).map(face).collect::<Vec<_>>()
        });
        let fine = Cut::new(&[&faces[0], &faces[1]], [false; 3], &self.case.shapes()?)?;
        let open = cells(PICTURE_CELLS, PICTURE_CELLS).map(|cell| fine.fluid_fraction(cell));
        Ok(map.window(window).bodies(window, [PICTURE_CELLS; 2], open.collect(), fine.outline())?)
    }

    pub(super) fn body_map(&self, name: &str, values: Vec<f64>) -> Result<Map> {
        self.lay_over(self.fluid_map(name, values)?)
    }
}

fn cells(columns: usize, rows: usize) -> impl Iterator<Item = [usize; 3]> {
    (0..columns * rows).map(move |k| [k % columns, k / columns, 0])
}
