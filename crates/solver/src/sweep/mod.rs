//! One stage of the scheme on one tile: the only code that is compiled for each law, dimension and instruction set.
//!
//! For each axis the tile is copied into scratch sheets in that axis's [`frame`]. The [`smooth`] passes
//! solve what they can, and the [`rough`] passes the rest. Then the cells are [`update`]d.
//! Whatever is decided for a face depends on that face's stencil alone, never on its vector or tile.

mod cautions;
mod fallback;
mod frame;
mod gather;
mod idle;
mod point;
mod rough;
mod scratch;
mod sheet;
mod smooth;
mod sources;
mod spread;
mod state;
mod survey;
mod update;
mod walls;

use std::ops::Range;

use grp4_lanes::{InstructionSet, Lanes, Task};
use grp4_mesh::{Block, Field, Grid};
use grp4_reconstruction::Weights;
use grp4_riemann::Grp;
use grp4_time::Stage;

use self::frame::Frame;
pub(crate) use self::frame::turned;
use self::scratch::{Arena, Scratch};
pub(crate) use self::sheet::{MOST_COLUMNS, ROW, marked_columns};
use self::sheet::{Row, Span};
use self::survey::SurveyTask;
pub(crate) use self::survey::{Extremes, Survey};
use crate::ghosts::Kind;
use crate::scheme::Method;
use crate::tiling::{Targets, Tile};

/// What all tiles share in one stage.
pub(crate) struct Job<'a> {
    pub(crate) method: &'a Method,
    pub(crate) grid: &'a Grid,
    pub(crate) block: Block,
    pub(crate) stage: &'a Stage,
    pub(crate) step: f64,
    /// The state at the start of the step, and the one that this stage evaluates.
    pub(crate) start: &'a Field,
    pub(crate) input: &'a Field,
    /// Those of the start state, in the whole grid.
    pub(crate) extremes: &'a Extremes,
    /// Each cell's [`Kind`], and 1 where it has fallen back to first order.
    pub(crate) kinds: &'a [f64],
    pub(crate) troubled: &'a [f64],
}

impl Job<'_> {
    #[inline(always)]
    fn has_sources(&self) -> bool {
        !self.method.sources.is_empty()
    }

    /// The second of two stages uses only time derivatives.
    #[inline(always)]
    fn needs_values(&self) -> bool {
        self.stage.result.rate != 0.0 || self.has_sources()
    }
}

pub(crate) fn advance<L: Grp<N>, const N: usize, const D: usize>(
    law: &L,
    job: &Job,
    tile: &mut Tile,
    targets: &mut Targets,
) {
    Arena::with(|arena| {
        let scratch = &mut arena.scratch(Span::cells(D, tile.block.cells()).sheet_rows());
        job.method.instruction_set.run(SweepTask::<L, N, D> { law, job, tile, scratch, targets });
    });
}

pub(crate) fn survey<L: Grp<N>, const N: usize, const D: usize>(
    law: &L,
    set: InstructionSet,
    survey: &Survey,
    extremes: &mut Extremes,
) {
    set.run(SurveyTask::<L, N, D> { law, survey, extremes });
}

struct Sweep<'a, L, const N: usize, const D: usize> {
    law: &'a L,
    job: &'a Job<'a>,
    /// Within the block.
    tile: Block,
    span: Span,
    inverse_spacing: [f64; D],
    near_walls: bool,
    near_trouble: bool,
}

struct SweepTask<'a, 'b, 'c, L, const N: usize, const D: usize> {
    law: &'a L,
    job: &'a Job<'a>,
    tile: &'a mut Tile,
    scratch: &'a mut Scratch<'b, N, D>,
    targets: &'a mut Targets<'c>,
}

/// Runs a pass as a function of its own. With `if`, the condition picks its last const parameter.
macro_rules! pass {
    ($sweep:ident.$pass:ident($zero:ident, $($argument:expr),*) if $condition:expr) => {
        if $condition {
            $zero.isolate(#[inline(always)] || $sweep.$pass::<V, true>($zero, $($argument),*))
        } else {
            $zero.isolate(#[inline(always)] || $sweep.$pass::<V, false>($zero, $($argument),*))
        }
    };
    ($sweep:ident.$pass:ident($zero:ident, $($argument:expr),*)) => {
        $zero.isolate(#[inline(always)] || $sweep.$pass($zero, $($argument),*))
    };
}

impl<L: Grp<N>, const N: usize, const D: usize> Task for SweepTask<'_, '_, '_, L, N, D> {
    type Output = ();

    #[inline(always)]
    fn run<V: Lanes>(self, zero: V) {
        let Self { law, job, tile, scratch, targets } = self;
        let width = tile.block.cells()[0];
        let whole = Sweep::<L, N, D>::new(law, job, tile, 0..width);
        let earlier = if job.stage.index == 0 { 0..0 } else { tile.busy.clone() };
        tile.busy = zero.isolate(
            #[inline(always)]
            || whole.busy_columns(zero, earlier),
        );
        whole.keep_columns(0..tile.busy.start, targets);
        whole.keep_columns(tile.busy.end..width, targets);
        if tile.busy.is_empty() {
            return;
        }

        let (sweep, failed) = (Sweep::new(law, job, tile, tile.busy.clone()), &mut tile.failed);
        let (hermite, rates) =
            (job.method.scheme.is_hermite(), job.method.scheme.integrator().uses_acceleration());
        if sweep.near_walls {
            sweep.gather_marks(zero, job.kinds, Kind::Wall.number(), &mut scratch.walls);
            sweep.gather_marks(zero, job.kinds, Kind::Solid.number(), &mut scratch.solids);
        }
        if sweep.near_trouble {
            sweep.gather_marks(zero, job.troubled, 1.0, &mut scratch.troubled);
        }
        for axis in 0..D {
            let frame = &Frame::new(sweep.law, axis, job.grid, sweep.span);
            sweep.gather(zero, job.input, 0, axis, &mut scratch.cells);
            if hermite {
                sweep.gather(zero, job.input, N * (1 + axis), axis, &mut scratch.rises);
            }
            let shortcut = job.method.weights == Weights::Z;
            scratch.rough.0.fill(0);
            if shortcut {
                pass!(sweep.reconstruct_smooth(zero, frame, scratch) if hermite);
                pass!(sweep.solve_smooth(zero, frame, scratch) if rates);
            }
            if sweep.mark_rough(frame, scratch, !shortcut) {
                pass!(sweep.reconstruct_rough(zero, frame, scratch) if hermite);
                pass!(sweep.solve_rough(zero, frame, scratch) if rates);
            }
            if rates && job.has_sources() {
                pass!(sweep.add_face_sources(zero, frame, scratch));
            }
            if sweep.near_trouble {
                sweep.gather(zero, job.start, 0, axis, &mut scratch.cells);
                pass!(sweep.fall_back(zero, frame, scratch));
            }
        }
        if job.has_sources() {
            pass!(sweep.average_sources(zero, scratch) if rates);
        }
        pass!(sweep.update_averages(zero, scratch, targets, failed) if rates);
        failed.iter_mut().for_each(|marks| *marks <<= tile.busy.start);
        for axis in (0..D).filter(|_| hermite) {
            pass!(sweep.update_rises(zero, scratch, axis, targets));
        }
    }
}

impl<'a, L: Grp<N>, const N: usize, const D: usize> Sweep<'a, L, N, D> {
    /// The Gauss points on a face.
    const POINTS: usize = 1 << (D - 1);

    /// The sweep of some of a tile's columns.
    fn new(law: &'a L, job: &'a Job<'a>, tile: &Tile, columns: Range<usize>) -> Self {
        let (mut start, mut cells) = (tile.block.start(), tile.block.cells());
        (start[0], cells[0]) = (start[0] + columns.start, columns.len());
        Self {
            law,
            job,
            tile: Block::new(start, cells),
            span: Span::cells(D, cells),
            inverse_spacing: std::array::from_fn(|axis| 1.0 / job.grid.spacing(axis)),
            near_walls: tile.near_walls,
            near_trouble: tile.near_trouble,
        }
    }

    /// Where a site of the tile lies in the block's planes.
    #[inline(always)]
    fn place(&self, row: Row, column: isize) -> usize {
        let [x, y, z] = self.tile.start().map(|index| index as isize);
        self.job.start.layout().index([x + column, y + row.y, z + row.z])
    }

    /// Settles which faces are rough, marks those that they read, and tells whether there are any.
    fn mark_rough(&self, frame: &Frame<L, D>, scratch: &mut Scratch<N, D>, all: bool) -> bool {
        let (span, normal) = (self.span.faces(frame.axes[0], 0), frame.strides[0]);
        let Scratch { rough, needed, walls, .. } = scratch;
        needed.0.fill(0);
        let mut any = false;
        for row in span.rows() {
            let mut faces = if all { span.column_bits() } else { rough.0[row.index as usize] };
            if self.near_walls {
                faces &=
                    !(walls.beyond(row.index, normal, -1) & walls.beyond(row.index, normal, 0));
            }
            rough.0[row.index as usize] = faces;
            if faces == 0 {
                continue;
            }
            any = true;
            let site = row.site(0);
            needed.include(site, faces);
            for direction in 1..D {
                for count in [-2, -1, 1, 2] {
                    needed.include(site.step(frame.strides[direction], count), faces);
                }
            }
            for corner in (0..4).filter(|_| D == 3) {
                let [i, j] = [corner % 2 * 2 - 1, corner / 2 * 2 - 1];
                needed.include(
                    site.step(frame.strides[D / 2], i).step(frame.strides[D - 1], j),
                    faces,
                );
            }
        }
        any
    }
}
