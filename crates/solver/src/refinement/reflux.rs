//! Giving coarse cells the fluxes that the fine side found on their seams, which conserves exactly.

use grp4_lanes::each;
use grp4_time::{Stage, Update};
use smallvec::{SmallVec, smallvec};

use super::atlas::Atlas;
use super::restriction::sum_of_corners;
use super::seams::{Seam, face_length};
use super::store::{Outputs, Shelf};
use super::zone::Zone;
use crate::tile::arithmetic::sum_over_axes;
use crate::tile::metric::Table;

/// The shelves that a stage writes, each with its weights. The last is the newest state.
pub(super) fn updates(atlas: &Atlas, stage: &Stage) -> SmallVec<[(Shelf, Update); 2]> {
    let probe = stage.probe.map(|update| (Shelf::State(stage.index + 1), update));
    [(atlas.result(), stage.result)].into_iter().chain(probe).collect()
}

/// Corrects one brick, and tells `fail` of each cell that is left unphysical, with its averages.
pub(super) fn correct(
    atlas: &Atlas,
    brick: usize,
    updates: &[(Shelf, Update)],
    outputs: &mut Outputs,
    fail: &mut dyn FnMut([isize; 3], &[f64]),
) {
    let seams: SmallVec<[&Seam; 8]> =
        atlas.seams[brick].iter().filter(|seam| seam.finer.is_some()).collect();
    if seams.is_empty() {
        return;
    }
    let (zone, equations) = (atlas.forest.bricks[brick].zone, &atlas.finest().equations);
    let (count, size, dimensions) =
        (equations.variable_count(), zone.count(), equations.dimensions());
    let fluid = &atlas.store(Shelf::Fluid)[brick];
    let mut gains: SmallVec<[_; 16]> = smallvec![[0.0; 3]; face_length(atlas.finest())];
    let mut state: SmallVec<[_; 8]> = smallvec![0.0; count];
    for (number, seam) in seams.iter().enumerate() {
        // A cell on several seams takes them all at once, so that no axis comes first.
        for cell in seam.cells.indices() {
            let place = zone.number(cell);
            if seams[..number].iter().any(|earlier| earlier.cells.holds(cell))
                || fluid.get(place) == Some(&0.0)
            {
                continue;
            }
            gains.fill([0.0; 3]);
            for seam in seams[number..].iter().filter(|seam| seam.cells.holds(cell)) {
                add_gains(atlas, brick, seam, cell, &mut gains);
            }
            for &(shelf, update) in updates {
                let planes = outputs.brick(shelf, brick);
                for (variable, value) in state.iter_mut().enumerate() {
                    let [rate, acceleration] =
                        each!(order => sum_over_axes(dimensions, gains[order * count + variable]));
                    let stored = &mut planes[variable * size + place];
                    *stored += update.rate * rate + update.acceleration * acceleration;
                    if let Some(&passed) =
                        gains.get(2 * count + variable).filter(|_| shelf == atlas.result())
                    {
                        *stored += sum_over_axes(dimensions, passed);
                    }
                    *value = *stored;
                }
            }
            if !equations.is_admissible(&state) {
                fail(cell, &state);
            }
        }
    }
}

/// Adds what the fine fluxes through one face change in a cell, for each number of their record.
fn add_gains(atlas: &Atlas, brick: usize, seam: &Seam, cell: [isize; 3], gains: &mut [[f64; 3]]) {
    let (&Seam { axis, end, .. }, Some(finer)) = (seam, seam.finer) else { return };
    let is_across =
        |other: &&Seam| other.finer.is_none() && (other.axis, other.end) == (axis, 1 - end);
    let across = atlas.seams[finer]
        .iter()
        .find(is_across)
        .expect("a rank has a copy of each brick across its seams");
    let level = &atlas.levels[atlas.forest.bricks[brick].key.level];
    let (problem, count, sign) = (&*level.problem, gains.len(), 2.0 * end as f64 - 1.0);
    let factor = match &problem.metric {
        Some(metric) => {
            let [width, spread] = [Table::InverseWidth, Table::Spread]
                .map(|table| metric.get(0.0, table, axis, cell));
            sign * width + spread
        }
        None => sign / problem.grid.spacing(axis),
    };

    let (dimensions, fluxes) = (problem.grid.dimensions(), atlas.store(Shelf::Fluxes));
    let within = Zone::cell(seam.cells.within(cell)).finer(dimensions, 1).low;
    let (mut places, mut shares) = ([0; 4], [1.0; 4]);
    for corner in 0..1 << (dimensions - 1) {
        let mut face: [isize; 3] = each!(k => across.cells.low[k] + within[k]);
        for (bit, tangent) in (0..dimensions).filter(|&other| other != axis).enumerate() {
            face[tangent] += (corner >> bit & 1) as isize;
            shares[corner] *= level.halving.split(tangent, cell[tangent]).shares[corner >> bit & 1];
        }
        places[corner] = across.place(face, count);
    }
    let (own, fine) = (&fluxes[brick][seam.place(cell, count)..], &fluxes[finer]);
    for (k, gain) in gains.iter_mut().enumerate() {
        let excess = |corner: usize| shares[corner] * (own[k] - fine[places[corner] + k]);
        gain[axis] += factor * sum_of_corners(dimensions - 1, excess);
    }
}
