//! What one thread needs to sweep a tile.

use std::mem::take;

use grp4_lanes::Lanes;
use grp4_riemann::Solution;

use super::arena::{with_bits, with_numbers};
use super::buffer::{Buffer, ROW};
use super::gather;
use super::marks::Marks;
use super::record::Tile;
use super::span::{Site, Span, VECTOR};
use super::sweep::{Job, Sweep};
use crate::state::Variables;

/// What the sweep along one axis leaves on its faces, as means over their Gauss points. The momentum
/// along that axis comes first.
#[derive(Default)]
pub(crate) struct Faces<'a> {
    pub(crate) value: Buffer<'a>,
    pub(crate) value_rate: Buffer<'a>,
    pub(crate) flux: Buffer<'a>,
    pub(crate) flux_rate: Buffer<'a>,
}

/// The state and the flux on a face, each with its time derivative.
#[derive(Clone, Copy)]
pub(crate) struct FaceSolution<V, const N: usize> {
    pub(crate) state: Solution<V, N>,
    pub(crate) flux: Solution<V, N>,
}

impl Faces<'_> {
    /// Stores the lanes of `mask`: their time derivatives if there are `RATES`, and their values if those are needed.
    #[inline(always)]
    pub(crate) fn keep<V: Lanes, const N: usize, const RATES: bool>(
        &mut self,
        needs_values: bool,
        mask: V::Mask,
        site: Site,
        face: FaceSolution<V, N>,
    ) {
        if needs_values {
            self.value.store_where(mask, site, face.state.value);
            self.flux.store_where(mask, site, face.flux.value);
        }
        if RATES {
            self.value_rate.store_where(mask, site, face.state.rate);
            self.flux_rate.store_where(mask, site, face.flux.rate);
        }
    }
}

pub(crate) struct Scratch<'a> {
    /// The averages and rises around the rough faces, in the frame of the axis being swept.
    pub(crate) cells: Buffer<'a>,
    pub(crate) rises: Buffer<'a>,
    /// The face averages of the state on smooth faces, and on those that these read.
    pub(crate) means: Buffer<'a>,
    /// Those of the state and its normal slope on rough faces, on the left and on the right. Smooth faces borrow the left slopes.
    pub(crate) states: [Buffer<'a>; 2],
    pub(crate) slopes: [Buffer<'a>; 2],
    /// One row each, for the states and the slopes of a stencil that reaches into a solid, on both sides of a face.
    pub(crate) images: [[Buffer<'a>; 2]; 2],
    pub(crate) faces: [Faces<'a>; 3],
    /// The state at each Gauss point of the faces being swept, if a term on this tile needs it.
    pub(crate) points: [Buffer<'a>; 4],
    pub(crate) keeps_points: bool,
    /// The same for the time derivative of the normal momentum. With it, rough faces keep their `points`.
    pub(crate) point_rates: [Buffer<'a>; 4],
    pub(crate) keeps_point_rates: bool,
    /// For each tracer around the tile: ρY/ρ, and by how much that exceeds the mean of Y.
    pub(crate) ratios: Buffer<'a>,
    pub(crate) biases: Buffer<'a>,
    /// What terms add to each cell's rate of change, and its time derivative.
    pub(crate) source: Buffer<'a>,
    pub(crate) source_rate: Buffer<'a>,
    /// Cells whose faces are walls, those of them that hold no usable data, and cells that fell back to first order.
    pub(crate) walls: Marks<'a>,
    pub(crate) solids: Marks<'a>,
    pub(crate) troubled: Marks<'a>,
    /// The cells of the wall layer. It solves the faces between two of them.
    pub(crate) layer: Marks<'a>,
    /// Faces whose data are not smooth across them.
    pub(crate) jumps: Marks<'a>,
    /// Faces that need the nonlinear scheme, those whose two sides it needs, and those that it has yet to solve.
    pub(crate) rough: Marks<'a>,
    pub(crate) needed: Marks<'a>,
    pub(crate) unsolved: Marks<'a>,
    /// Where `cells` and `rises` are filled.
    pub(crate) read: Marks<'a>,
}

impl Scratch<'_> {
    /// Leaves the state at a Gauss point for any term that needs it, in the lanes of `mask`.
    #[inline(always)]
    pub(crate) fn keep_point<V: Lanes, const N: usize>(
        &mut self,
        number: usize,
        mask: V::Mask,
        site: Site,
        state: Solution<V, N>,
    ) {
        if !(self.keeps_points || self.keeps_point_rates) {
            return;
        }
        self.points[number].store_where(mask, site, state.value);
        if let Some(&rate) = state.rate.get(1) {
            self.point_rates[number].store_where(mask, site, [rate]);
        }
    }

    pub(crate) fn clear_sources(&mut self, sweep: &Sweep) {
        let width = sweep.span.columns().len().next_multiple_of(VECTOR);
        for buffer in [&mut self.source, &mut self.source_rate] {
            for row in sweep.span.rows() {
                let variables = buffer.window_mut(row.site(0), 0..sweep.job.variables.count, width);
                variables.chunks_mut(ROW).for_each(|variable| variable[..width].fill(0.0));
            }
        }
    }

    /// Lends room for `N` of the law's variables that the solved faces no longer need, since it is still in the cache.
    pub(crate) fn with_spare<const N: usize>(&mut self, work: impl FnOnce(&mut Self, &mut Buffer)) {
        let mut spare = take(&mut self.slopes[0]);
        work(self, &mut spare.fixed::<N>());
        self.slopes[0] = spare;
    }

    /// Clears the cells' marks, and marks the troubled ones. The faces' marks are written before they are read.
    pub(crate) fn start_tile(&mut self, sweep: &Sweep) {
        for marks in [&mut self.walls, &mut self.solids, &mut self.troubled, &mut self.layer] {
            marks.0.fill(0);
        }
        if sweep.near_trouble {
            gather::marks(sweep, sweep.inputs.troubled, 1.0, &mut self.troubled);
        }
    }

    /// The rows that the largest of some tiles needs.
    pub(crate) fn rows_for(job: &Job, tiles: &[Tile]) -> usize {
        let rows =
            |tile: &Tile| Span::cells(job.grid.dimensions(), tile.block.cells()).buffer_rows();
        tiles.iter().map(rows).fold(1, usize::max)
    }

    /// Lends buffers of `rows` rows, with stale contents. One loan serves many tiles, since it
    /// would show in the time of a 1-D one.
    pub(crate) fn with(job: &Job, rows: usize, work: impl FnOnce(&mut Scratch)) {
        let (Variables { count, law, .. }, dimensions) = (job.variables, job.grid.dimensions());
        let strips = (5 * law + (8 + 4 * dimensions) * count + 4) * rows + 4 * law;
        with_numbers(strips * ROW, |mut numbers| {
            with_bits(9 * rows, |bits| {
                // A 1-D grid is so small that building these in loops would show in its time.
                macro_rules! take {
                    ($variables:expr) => {
                        take!($variables, rows)
                    };
                    ($variables:expr, $rows:expr) => {
                        Buffer::take(&mut numbers, $rows, $variables)
                    };
                }
                macro_rules! faces {
                    ($axis:literal) => {
                        if $axis < dimensions {
                            Faces {
                                value: take!(count),
                                value_rate: take!(count),
                                flux: take!(count),
                                flux_rate: take!(count),
                            }
                        } else {
                            Faces::default()
                        }
                    };
                }
                let mut bits = bits.chunks_exact_mut(rows);
                let mut marks = || Marks(bits.next().unwrap_or_default());
                work(&mut Scratch {
                    cells: take!(law),
                    rises: take!(law),
                    means: take!(law),
                    states: [take!(law), take!(law)],
                    slopes: [take!(law), take!(law)],
                    faces: [faces!(0), faces!(1), faces!(2)],
                    keeps_points: false,
                    keeps_point_rates: false,
                    points: [take!(count), take!(count), take!(count), take!(count)],
                    point_rates: [take!(1), take!(1), take!(1), take!(1)],
                    ratios: take!(count - law),
                    biases: take!(count - law),
                    source: take!(count),
                    source_rate: take!(count),
                    images: [[take!(law, 1), take!(law, 1)], [take!(law, 1), take!(law, 1)]],
                    walls: marks(),
                    solids: marks(),
                    troubled: marks(),
                    layer: marks(),
                    jumps: marks(),
                    rough: marks(),
                    needed: marks(),
                    unsolved: marks(),
                    read: marks(),
                });
            });
        });
    }
}
