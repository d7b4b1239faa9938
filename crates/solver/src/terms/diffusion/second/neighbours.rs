//! The cells that a face reads of one variable: in the open, or beside walls.

use grp4_lanes::{Lanes, each};

use super::cells::{Cells, GAIN, PARTS};
use crate::state::End;
use crate::terms::diffusion::held::{Held, Image};
use crate::terms::diffusion::model::{Pass, turn, way};
use crate::tile::{Marks, Site, Window};

/// Each method reads one of the variable's [parts](PARTS).
pub(super) trait Neighbours<V>: Copy {
    /// Below and above the face.
    fn pair(&self, part: usize) -> [V; 2];
    /// The sum of the next two cells along the normal.
    fn outer(&self, part: usize) -> V;
    /// Four times the rise across the face along a tangent.
    fn spread(&self, part: usize, tangent: usize) -> V;
}

/// A vector of faces, taken as if there were no walls.
#[derive(Clone, Copy)]
pub(super) struct Open<'a, V, const AXIS: usize> {
    pub(super) zero: V,
    pub(super) cells: Window<'a, PARTS>,
    pub(super) at: usize,
}

impl<V: Lanes, const AXIS: usize> Neighbours<V> for Open<'_, V, AXIS> {
    #[inline(always)]
    fn pair(&self, part: usize) -> [V; 2] {
        each!(side => self.cells.get(self.zero, self.at, way(AXIS, side as isize - 1, 0, 0), part))
    }

    #[inline(always)]
    fn outer(&self, part: usize) -> V {
        let [lower, upper] = each!(side => self.cells.get(self.zero, self.at, way(AXIS, 3 * side as isize - 2, 0, 0), part));
        lower + upper
    }

    #[inline(always)]
    fn spread(&self, part: usize, tangent: usize) -> V {
        let [lower, upper]: [V; 2] = each!(end => {
            let ways: [_; 2] = each!(side => way(AXIS, side as isize - 1, tangent, 2 * end as isize - 1));
            self.cells.get(self.zero, self.at, ways[0], part) + self.cells.get(self.zero, self.at, ways[1], part)
        });
        upper - lower
    }
}

/// The cells around one face that has fluid on at least one side.
pub(super) struct Surroundings {
    axis: usize,
    /// On both sides. Behind a wall it is the fluid one again.
    own: [Site; 2],
    /// For each of those and each tangent: its fluid neighbours or else itself, and what makes their difference twice a rise.
    beside: [[([Site; 2], f64); 2]; 2],
    /// The side on which a wall lies, and what it holds.
    wall: Option<(usize, Held)>,
}

/// What one variable has there.
#[derive(Clone, Copy, Default)]
pub(super) struct Walled {
    pairs: [[f64; 2]; PARTS],
    spreads: [[f64; 2]; PARTS],
}

impl Surroundings {
    pub(super) fn new(pass: &Pass, axis: usize, walls: &Marks, face: Site) -> Self {
        let strides = turn(axis, [0, 1, 2]).map(|axis| pass.sweep.span.stride(axis));
        let (is_wall, sites) =
            (|site| walls.lanes::<f64>(site) != 0, [face.step(strides[0], -1), face]);
        let side = sites.iter().position(|&site| is_wall(site));
        let own = side.map_or(sites, |side| [sites[1 - side]; 2]);
        let beside = own.map(|cell| {
            [1, 2].map(|tangent| {
                let reach = isize::from(tangent < pass.dimensions);
                let ends = [-reach, reach].map(|count| cell.step(strides[tangent], count));
                let factor = if ends.into_iter().any(is_wall) { 2.0 } else { 1.0 };
                (ends.map(|end| if is_wall(end) { cell } else { end }), factor)
            })
        });
        let wall = side.map(|side| (side, Held::beside(pass, own[0], axis, End::BOTH[side])));
        Self { axis, own, beside, wall }
    }

    /// Beyond a wall a primitive goes on linearly through the value that the wall holds. V is always mirrored.
    pub(super) fn of(&self, pass: &Pass, cells: &Cells, variable: usize) -> Walled {
        let mut walled = Walled::default();
        for part in 0..PARTS {
            let get = |site| cells.get(0.0, site, variable, part);
            let mut pair = self.own.map(get);
            let held = self.wall.as_ref().and_then(|(side, held)| {
                match if part == GAIN { &Held::NOTHING } else { held }
                    .image(pass, self.axis, variable)
                {
                    Image::Even => None,
                    Image::Odd => Some((*side, 0.0)),
                    Image::Through(held) => Some((*side, [held.value, held.rate][part])),
                }
            });
            if let Some((side, held)) = held {
                pair[side] = 2.0 * held - pair[side];
            }
            for tangent in (0..pass.dimensions - 1).filter(|_| held.is_none()) {
                let rises = self.beside.iter().map(|beside| beside[tangent]);
                walled.spreads[part][tangent] =
                    rises.map(|([lower, upper], factor)| factor * (get(upper) - get(lower))).sum();
            }
            walled.pairs[part] = pair;
        }
        walled
    }
}

impl Neighbours<f64> for Walled {
    fn pair(&self, part: usize) -> [f64; 2] {
        self.pairs[part]
    }

    /// As if the data were linear.
    fn outer(&self, part: usize) -> f64 {
        self.pairs[part].into_iter().sum()
    }

    fn spread(&self, part: usize, tangent: usize) -> f64 {
        self.spreads[part][tangent - 1]
    }
}
