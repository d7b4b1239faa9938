//! Where the flow needs finer cells.
//!
//! A cell asks for the next level if a variable's second difference exceeds the tolerance, as a
//! share of the variable's scale. It keeps its own level while its parent would come near to asking.

use grp4_lanes::{Lanes, Mask, each, on_lanes};
use grp4_mesh::Field;

use super::atlas::Atlas;
use super::lattice::Key;
use super::patch::Patch;
use super::zone::Zone;
use crate::level::{MeshBlock, Slot};
use crate::problem::Problem;
use crate::problem::refinement::Refinement;
use crate::state::{Extremes, Limits};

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
        let (level, dimensions) = (patch.level, lattice.dimensions);
        patch.load_planes(atlas, Slot::Input(0), [problem.variables().count, 0], problem);
        make_primitive(problem, &mut patch.block);
        let targets = [(level + 1).min(atlas.levels.len() - 1), level];
        for &leaves in &patch.leaves {
            let own = leaves.moved(patch.zone().low.map(|index| -index));
            let rough = on_lanes!(problem.method.instruction_set, |zero| {
                self.rough_cells(zero, patch.block.state(), dimensions, own)
            });
            // Rough cells are boxed part by part, so that the mesh does not depend on the patches.
            for part in lattice.cover(level + 1, leaves.finer(dimensions, 1)) {
                let part = part.shared.coarser(dimensions, 1);
                for (rows, target) in rough.iter().zip(targets).filter(|own| own.1 > 0) {
                    let Some(cells) = hull_of_marked(rows, leaves, part) else { continue };
                    let around = cells.finer(dimensions, target - level).grown(dimensions, BUFFER);
                    wanted.extend(lattice.cover(target, around).map(|found| found.key));
                }
            }
        }
    }

    /// For each row of a box, a bit for each cell that is rough; and the same for those whose parents would nearly be.
    #[inline(always)]
    fn rough_cells<V: Lanes>(
        &self,
        zero: V,
        primitive: &Field,
        dimensions: usize,
        cells: Zone,
    ) -> [Vec<u128>; 2] {
        let (layout, [_, rows, layers]) = (primitive.layout(), cells.cells());
        let mut rough = [(); 2].map(|()| Vec::with_capacity(rows * layers));
        for first in layout.rows(cells.low, cells.cells()) {
            let mut row = [0; 2];
            for column in (0..cells.cells()[0]).step_by(V::COUNT) {
                let (place, mut found) = (first + column, [zero.mask(0); 2]);
                for &Bound { variable, relative, absolute } in &self.0 {
                    let plane = primitive.plane(variable);
                    let own = zero.load(&plane[place..]);
                    let (bound, twice) = (own.abs() * relative + absolute, own * 2.0);
                    for &stride in &layout.strides()[..dimensions] {
                        for (k, bound) in [bound, bound * KEEP].into_iter().enumerate() {
                            let way = (k + 1) * stride;
                            let sum =
                                zero.load(&plane[place - way..]) + zero.load(&plane[place + way..]);
                            found[k] = found[k] | bound.less((sum - twice).abs());
                        }
                    }
                }
                row = each!(k => row[k] | u128::from(found[k].bits()) << column);
            }
            rough.iter_mut().zip(row).for_each(|(rows, row)| rows.push(row));
        }
        rough
    }
}

/// Replaces the averages of a block's state by primitive variables, which are NaN in solids.
fn make_primitive(problem: &Problem, block: &mut MeshBlock) {
    let (variables, state) = (problem.variables(), &mut block.states[0]);
    let size = state.layout().plane_size();
    let (law, tracers) =
        state.numbers_mut()[..variables.count * size].split_at_mut(variables.law * size);
    for tracer in tracers.chunks_exact_mut(size) {
        tracer.iter_mut().zip(&*law).for_each(|(mass, density)| *mass /= density);
    }
    problem.equations.kernel.field_to_primitive(problem.method.instruction_set, state);
    for place in (0..size).take_while(|_| problem.has_solid()) {
        if block.is_solid(place) {
            block.states[0]
                .planes_mut()
                .take(variables.count)
                .for_each(|plane| plane[place] = f64::NAN);
        }
    }
}

/// The least zone that holds the marked cells in a `part` of the `whole`, whose `rows` have a bit for each cell.
fn hull_of_marked(rows: &[u128], whole: Zone, part: Zone) -> Option<Zone> {
    let marked = part.rows().filter_map(|first| {
        let [x, y, z] = whole.within(first).map(|index| index as usize);
        let bits = (rows[y + whole.cells()[1] * z] >> x) as u32 & ((1 << part.cells()[0]) - 1);
        let [last, start] = [bits.checked_ilog2()?, bits.trailing_zeros()];
        let cell = |x: u32| Zone::cell(first).moved([x as isize, 0, 0]);
        Some(cell(start).hull(cell(last)))
    });
    marked.reduce(Zone::hull)
}
