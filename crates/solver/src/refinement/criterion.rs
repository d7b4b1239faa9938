//! Where the flow needs finer cells.
//!
//! A cell asks for the next level if a variable's second difference exceeds the tolerance, as a
//! share of the variable's scale. It keeps its own level while its parent would come near to asking.

use super::atlas::Atlas;
use super::lattice::Key;
use super::patch::Patch;
use super::zone::Zone;
use crate::level::Slot;
use crate::problem::Problem;
use crate::problem::refinement::Refinement;
use crate::state::{Extremes, Limits};
use crate::tile::with_numbers;

/// The most cells of the finest level that a signal crosses between two regrids.
pub(super) const TRAVEL: f64 = 2.5;
/// The cells around a feature that share its level: more than it travels.
const BUFFER: isize = 3;
/// A level is kept down to this share of the tolerance, so that it does not come and go.
const KEEP: f64 = 0.7;
/// Variations below this share of a variable are not resolved, for they may be rounding.
const LEAST_AMPLITUDE: f64 = 1e-7;

/// A primitive variable is rough where its second difference exceeds `relative` times its value, plus `absolute`.
struct Bound {
    variable: usize,
    relative: f64,
    absolute: f64,
}

pub(crate) struct Criterion(Vec<Bound>);

impl Criterion {
    /// Density and pressure count against their own values, and the others against their ranges. In
    /// a gas whose whole variation is small, all scales shrink with it.
    pub(crate) fn new(
        problem: &Problem,
        settings: &Refinement,
        extremes: &Extremes,
        limits: &Limits,
    ) -> Self {
        let (equations, law) = (&problem.equations, problem.equations.law_count());
        let range = |k: usize| match k.checked_sub(law) {
            Some(tracer) => limits.largest_fraction(tracer) - extremes.minimum(k),
            None => extremes.maximum(k) - extremes.minimum(k),
        };
        let stiffening = equations.material().map_or(0.0, |gas| gas.p_infinity);
        let (pressure, velocities) = (extremes.maximum(law - 1).abs() + stiffening, 1..law - 1);
        let speed = (pressure / extremes.maximum(0)).sqrt();
        let widest = velocities.clone().map(range).fold(0.0, f64::max);
        let variations =
            [range(0) / extremes.maximum(0), range(law - 1) / pressure, widest / speed];
        let amplitude = variations.into_iter().fold(LEAST_AMPLITUDE, f64::max).min(1.0);
        let bound = |variable: usize| {
            let [relative, absolute] = match variable {
                _ if !equations.is_gas || variable >= law => {
                    let size = extremes.minimum(variable).abs() + range(variable);
                    [0.0, range(variable).max(LEAST_AMPLITUDE * size)]
                }
                0 => [amplitude, 0.0],
                _ if velocities.contains(&variable) => [0.0, widest.max(amplitude * speed)],
                _ => [amplitude, amplitude * stiffening],
            }
            .map(|scale| settings.tolerance * scale);
            Bound { variable, relative, absolute }
        };
        Self(settings.watched(equations).unwrap_or_default().into_iter().map(bound).collect())
    }

    pub(crate) fn is_blind(&self) -> bool {
        self.0.is_empty()
    }

    /// Adds the bricks that the cells of a patch ask for. The patch must have room.
    pub(super) fn apply(&self, atlas: &Atlas, patch: &mut Patch, wanted: &mut Vec<Key>) {
        let (problem, lattice) = (&*atlas.levels[patch.level].problem, &atlas.forest.lattice);
        let (zone, level, dimensions) = (patch.zone(), patch.level, lattice.dimensions);
        patch.load_planes(atlas, Slot::Input(0), [problem.variables().count, 0], problem);
        self.make_primitive(problem, patch);
        let (state, layout) = (patch.block.state(), patch.block.layout());
        let next = (level + 1).min(atlas.levels.len() - 1);
        // Rough cells are boxed part by part, so that the mesh does not depend on the patches.
        for part in
            patch.leaves.iter().flat_map(|own| lattice.cover(level + 1, own.finer(dimensions, 1)))
        {
            let part = part.shared.coarser(dimensions, 1);
            let mut rough: [Option<Zone>; 2] = [None; 2];
            for row in part.rows() {
                let (first, mut columns) = (layout.index(zone.within(row)), [0u32; 2]);
                for bound in &self.0 {
                    for &stride in &layout.strides()[..dimensions] {
                        bound.test(
                            state.plane(bound.variable),
                            first,
                            stride,
                            part.cells()[0],
                            &mut columns,
                        );
                    }
                }
                for (rough, columns) in rough.iter_mut().zip(columns).filter(|found| found.1 != 0) {
                    let ends = [columns.trailing_zeros(), columns.ilog2()];
                    let [low, high] =
                        ends.map(|x| Zone::cell([row[0] + x as isize, row[1], row[2]]));
                    *rough = Some(rough.unwrap_or(low).hull(low).hull(high));
                }
            }
            for (cells, target) in rough.into_iter().zip([next, level]).filter(|own| own.1 > 0) {
                let around = cells
                    .map(|cells| cells.finer(dimensions, target - level).grown(dimensions, BUFFER));
                wanted.extend(
                    around
                        .into_iter()
                        .flat_map(|zone| lattice.cover(target, zone))
                        .map(|found| found.key),
                );
            }
        }
    }

    /// Replaces the planes that it watches by primitive variables, which are NaN in solids.
    fn make_primitive(&self, problem: &Problem, patch: &mut Patch) {
        let (count, layout) = (problem.variables().count, patch.block.layout());
        let reach = Zone { low: [0; 3], high: layout.cells().map(|n| n as isize) }
            .grown(problem.grid.dimensions(), 2);
        let columns = reach.cells()[0];
        with_numbers(count * columns, |states| {
            for row in layout.rows(reach.low, reach.cells()) {
                for (variable, plane) in patch.block.state().planes().take(count).enumerate() {
                    let cells = states.chunks_exact_mut(count).zip(&plane[row..]);
                    cells.for_each(|(state, value)| state[variable] = *value);
                }
                problem.equations.to_primitive(states);
                for (state, place) in
                    states.chunks_exact_mut(count).zip(row..).take_while(|_| problem.has_solid())
                {
                    if patch.block.is_solid(place) {
                        state.fill(f64::NAN);
                    }
                }
                for &Bound { variable, .. } in &self.0 {
                    let plane = &mut patch.block.states[0].plane_mut(variable)[row..];
                    states
                        .chunks_exact(count)
                        .zip(plane)
                        .for_each(|(state, value)| *value = state[variable]);
                }
            }
        });
    }
}

impl Bound {
    /// Sets a bit for each of `count` cells that is rough along one axis, and for each whose parent would nearly be.
    fn test(
        &self,
        plane: &[f64],
        first: usize,
        stride: usize,
        count: usize,
        columns: &mut [u32; 2],
    ) {
        let line = |k: usize| &plane[first + k * stride - 2 * stride..][..count];
        let (far_below, below, own, above, far_above) =
            (line(0), line(1), line(2), line(3), line(4));
        for x in 0..count {
            let (bound, twice) = (self.relative * own[x].abs() + self.absolute, 2.0 * own[x]);
            columns[0] |= u32::from(((below[x] + above[x]) - twice).abs() > bound) << x;
            columns[1] |=
                u32::from(((far_below[x] + far_above[x]) - twice).abs() > KEEP * bound) << x;
        }
    }
}
