//! Giving coarse cells the fluxes that the fine side found on their seams, which conserves exactly.

use grp4_lanes::each;
use grp4_time::{Stage, Update};
use smallvec::{SmallVec, smallvec};

use super::atlas::{Atlas, Resolution};
use super::forest::Brick;
use super::restriction::sum_of_corners;
use super::seams::{Seam, face_length};
use super::store::{Outputs, Shelf};
use crate::tile::arithmetic::sum_over_axes;
use crate::tile::metric::Table;

/// The shelves that a stage writes, each with its weights. The last is the newest state.
pub(super) fn updates(atlas: &Atlas, stage: &Stage) -> SmallVec<[(Shelf, Update); 2]> {
    let probe = stage.probe.map(|update| (Shelf::State(stage.index + 1), update));
    [(atlas.result(), stage.result)].into_iter().chain(probe).collect()
}

/// Corrects one brick in the `outputs` of these `updates`, and tells `fail` of each cell that is left unphysical, with its averages.
pub(super) fn correct(
    atlas: &Atlas,
    brick: usize,
    updates: &[(Shelf, Update)],
    outputs: &mut Outputs,
    fail: &mut dyn FnMut([isize; 3], &[f64]),
) {
    let sides: SmallVec<[Side; 4]> =
        atlas.seams[brick].iter().filter_map(|seam| Side::new(atlas, seam)).collect();
    if sides.is_empty() {
        return;
    }
    let (Brick { key, zone, .. }, equations) =
        (&atlas.forest.bricks[brick], &atlas.finest().equations);
    let (count, size, dimensions) =
        (equations.variable_count(), zone.count(), equations.dimensions());
    let (fluid, own) = (&*atlas.store(Shelf::Fluid)[brick], &*atlas.store(Shelf::Fluxes)[brick]);
    let (level, result) = (&atlas.levels[key.level], atlas.result());
    let mut gains: SmallVec<[_; 16]> = smallvec![[0.0; 3]; face_length(atlas.finest())];
    let mut state: SmallVec<[_; 8]> = smallvec![0.0; count];
    let mut sums: SmallVec<[_; 16]> = smallvec![0.0; gains.len()];
    let (gains, sums, state) = (&mut gains[..], &mut sums[..], &mut state[..]);
    let mut written: SmallVec<[_; 2]> = outputs.on_each_shelf(brick).zip(updates).collect();
    for (number, side) in sides.iter().enumerate() {
        // A cell on several seams takes them all at once, so that no axis comes first.
        for cell in side.seam.cells.indices() {
            let (place, holds) = (zone.number(cell), |side: &&Side| side.seam.cells.holds(cell));
            if sides[..number].iter().any(|earlier| holds(&earlier))
                || fluid.get(place) == Some(&0.0)
            {
                continue;
            }
            gains.fill([0.0; 3]);
            for side in sides[number..].iter().filter(holds) {
                match dimensions {
                    1 => side.add_gains::<1>(level, own, cell, gains),
                    2 => side.add_gains::<2>(level, own, cell, gains),
                    _ => side.add_gains::<3>(level, own, cell, gains),
                }
            }
            for (sum, &gain) in sums.iter_mut().zip(&*gains) {
                *sum = sum_over_axes(dimensions, gain);
            }
            for (planes, (shelf, update)) in &mut written {
                for (variable, value) in state.iter_mut().enumerate() {
                    let [rate, acceleration] = each!(order => sums[order * count + variable]);
                    let stored = &mut planes[variable * size + place];
                    *stored += update.rate * rate + update.acceleration * acceleration;
                    if let Some(passed) =
                        sums.get(2 * count + variable).filter(|_| *shelf == result)
                    {
                        *stored += passed;
                    }
                    *value = *stored;
                }
            }
            if !equations.is_admissible(state) {
                fail(cell, state);
            }
        }
    }
}

/// A seam toward a finer brick, with that brick's own seam and its record of fluxes.
struct Side<'a> {
    seam: &'a Seam,
    across: &'a Seam,
    fine: &'a [f64],
}

impl<'a> Side<'a> {
    fn new(atlas: &'a Atlas, seam: &'a Seam) -> Option<Self> {
        let finer = seam.finer?;
        let is_across = |other: &&Seam| {
            other.finer.is_none() && (other.axis, other.end) == (seam.axis, 1 - seam.end)
        };
        let across = atlas.seams[finer]
            .iter()
            .find(is_across)
            .expect("a rank has a copy of each brick across its seams");
        Some(Self { seam, across, fine: &atlas.store(Shelf::Fluxes)[finer] })
    }

    /// Adds what the fine fluxes through one face change in a cell, for each number of its brick's `own` record.
    #[inline(always)]
    fn add_gains<const D: usize>(
        &self,
        level: &Resolution,
        own: &[f64],
        cell: [isize; 3],
        gains: &mut [[f64; 3]],
    ) {
        let Self { seam, across, fine } = *self;
        let (problem, count, axis, sign) =
            (&*level.problem, gains.len(), seam.axis, 2.0 * seam.end as f64 - 1.0);
        let factor = match &problem.metric {
            Some(metric) => {
                let [width, spread] = [Table::InverseWidth, Table::Spread]
                    .map(|table| metric.get(0.0, table, axis, cell));
                sign * width + spread
            }
            None => sign / problem.grid.spacing(axis),
        };

        let within = seam.cells.within(cell);
        let (mut fluxes, mut shares) = ([&fine[..count]; 4], [1.0; 4]);
        for corner in 0..1 << (D - 1) {
            let mut face: [isize; 3] = each!(k => across.cells.low[k] + 2 * within[k]);
            for bit in 0..D - 1 {
                let tangent = bit + usize::from(bit >= axis);
                face[tangent] += (corner >> bit & 1) as isize;
                shares[corner] *=
                    level.halving.split(tangent, cell[tangent]).shares[corner >> bit & 1];
            }
            fluxes[corner] = &fine[across.place(face, count)..][..count];
        }
        let own = &own[seam.place(cell, count)..][..count];
        for (k, gain) in gains.iter_mut().enumerate() {
            let excess = |corner: usize| shares[corner] * (own[k] - fluxes[corner][k]);
            gain[axis] += factor * sum_of_corners(D - 1, excess);
        }
    }
}
