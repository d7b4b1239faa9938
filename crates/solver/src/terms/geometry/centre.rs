//! At radius 0 the gas expands at the rate ∂v/∂r for each lateral direction, in place of v/r. The
//! face there has no area, so only its state matters.

use std::sync::Arc;

use grp4_reconstruction::GAUSS_OFFSET;

use crate::problem::Problem;
use crate::problem::opening::Material;
use crate::state::End;
use crate::terms::term::{Needs, Term};
use crate::tile::arithmetic::{add, gauss_mean, scale, side_of};
use crate::tile::metric::{Metric, Place, Table};
use crate::tile::{Row, Scratch, Sweep};

pub(in crate::terms) struct Centre {
    metric: Arc<Metric>,
    gas: Material,
}

impl Term for Centre {
    fn needs(&self) -> Needs {
        Needs { points: true, ..Needs::default() }
    }

    fn acts_on(&self, tile: &Sweep) -> bool {
        let radius = tile.job.grid.dimensions() - 1;
        tile.job.has_rates() && tile.cells_at_side(radius, End::Low).next().is_some()
    }

    fn changes_uniform_flow(&self, _: &Sweep) -> bool {
        false
    }

    fn on_faces(&self, sweep: &Sweep, axis: usize, scratch: &mut Scratch) {
        if axis + 1 == sweep.job.grid.dimensions() {
            let expand = [Self::expand::<1, 3>, Self::expand::<2, 4>][axis];
            sweep.cells_at_side(axis, End::Low).for_each(|cell| expand(self, sweep, cell, scratch));
        }
    }
}

impl Centre {
    pub(in crate::terms) fn new(problem: &Problem) -> Option<Self> {
        let metric = problem.metric.clone().filter(|metric| metric.has_centre)?;
        Some(Self { metric, gas: problem.equations.material()? })
    }

    /// `N` is `D + 2`.
    fn expand<const D: usize, const N: usize>(
        &self,
        sweep: &Sweep,
        (row, column): (Row, isize),
        scratch: &mut Scratch,
    ) {
        let (site, across) = (row.site(column), sweep.span.stride(D - 1));
        let momenta = sweep.inputs.input.plane(D);
        let is_solid = |site| scratch.solids.lanes::<f64>(site) != 0;
        // The central slope of fourth order, of a momentum that is odd.
        let slope = |shift: isize| {
            let column = if is_solid(row.site(column + shift)) { column } else { column + shift };
            let (place, next) = (sweep.place(row, column), row.site(column).step(across, 1));
            let first = momenta[place];
            let second =
                if is_solid(next) { 3.0 * first } else { momenta[place + sweep.distance(D - 1)] };
            (15.0 * first - second) / 6.0
        };
        let (mean, span) = (slope(0), if D > 1 { slope(1) - slope(-1) } else { 0.0 });
        let inverse = self.metric.get(0.0, Table::InverseSpacing(Place::LowerFace), D - 1, [0; 3]);
        let gain: [f64; N] = gauss_mean(D, |point| {
            let mut state: [f64; N] = scratch.points[point].load(0.0, site);
            let volume = state[0].max(f64::MIN_POSITIVE).recip();
            let kinetic = state[1..=D].iter().map(|part| 0.5 * part * (part * volume)).sum::<f64>();
            let excess = state[N - 1] - self.gas.p_infinity;
            // E + p.
            state[N - 1] = excess + (excess - kinetic) * (self.gas.gamma - 1.0);
            let own = mean + side_of(point, 0) * (0.5 * GAUSS_OFFSET) * span;
            scale(state, own * volume * (-self.metric.lateral_directions * inverse))
        });
        let rates = &mut scratch.faces[D - 1].value_rate;
        rates.store(site, add(rates.load(0.0, site), gain));
    }
}
