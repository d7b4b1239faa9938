//! Bodies that lie over a map, whatever its cells.

use super::field::Field;
use crate::scene::Point;

#[derive(Clone, Debug)]
pub(super) struct Cover {
    /// The open share of each cell of a grid of its own.
    pub open: Field,
    pub outline: Vec<[Point; 2]>,
}

impl Cover {
    pub(super) fn hides(&self, [x, y]: Point) -> bool {
        self.open.interpolate(&self.open.straddle(0, x), &self.open.straddle(1, y)) < 0.5
    }

    /// A line in short steps, with a gap wherever it is hidden.
    pub(super) fn interrupt(&self, line: &[Point]) -> Vec<Point> {
        let [low, high] = self.open.bounds[0];
        let step = (high - low) / (3 * self.open.cells[0]) as f64;
        let steps = line.array_windows().flat_map(|&[from, to]| {
            let count = ((to[0] - from[0]).hypot(to[1] - from[1]) / step).clamp(1.0, 100.0) as u8;
            (0..count).map(move |k| {
                let share = f64::from(k) / f64::from(count);
                [0, 1].map(|axis| from[axis] + share * (to[axis] - from[axis]))
            })
        });
        let points = steps.chain(line.last().copied());
        points.map(|point| if self.hides(point) { [f64::NAN; 2] } else { point }).collect()
    }
}
