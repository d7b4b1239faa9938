use std::sync::Arc;

use grp4_lanes::on_lanes;

use super::model::{Medium, Model, Pass};
use super::{first, limit, second};
use crate::problem::Problem;
use crate::problem::viscosity::ViscosityLaw;
use crate::state::{Extremes, Limits};
use crate::terms::term::{Needs, Term};
use crate::tile::{Scratch, Sweep, Targets, WrittenCells};

pub(in crate::terms) struct Diffusion(Model);

impl Diffusion {
    pub(in crate::terms) fn new(problem: &Arc<Problem>) -> Option<Self> {
        Model::new(problem).filter(|_| problem.diffuses()).map(Self)
    }
}

impl Term for Diffusion {
    fn needs(&self) -> Needs {
        Needs {
            // Tracers find their fluxes from the gas's values.
            values: self.0.problem.equations.tracer_count() > 0,
            fluxes: true,
            limits: true,
            source: self.0.problem.geometry.curved_axis().is_some(),
            ..Needs::default()
        }
    }

    fn in_cells(&self, sweep: &Sweep, scratch: &mut Scratch, targets: &mut Targets) {
        let pass = &Pass::new(&self.0, sweep);
        let run = [first::run::<1, 2>, first::run::<2, 3>, first::run::<3, 4>];
        run[pass.dimensions - 1](pass, scratch, targets);
    }

    fn finish(&self, sweep: &Sweep, scratch: &Scratch, targets: &mut Targets, _: &mut [u128]) {
        let pass = &Pass::new(&self.0, sweep);
        let store = [first::store_rates::<1>, first::store_rates::<2>, first::store_rates::<3>];
        store[pass.dimensions - 1](pass, scratch, targets);
    }

    fn correct(&self, sweep: &Sweep, scratch: &Scratch, targets: &mut Targets) {
        let pass = &Pass::new(&self.0, sweep);
        let run = [second::run::<1, 2>, second::run::<2, 3>, second::run::<3, 4>];
        run[pass.dimensions - 1](pass, scratch, targets);
    }

    fn find_limits(&self, cells: &WrittenCells, extremes: &mut Extremes, limits: &mut Limits) {
        let Medium::Gas(gas, viscosity) = &self.0.medium else { return };
        let set = self.0.problem.method.instruction_set;
        match viscosity.law {
            ViscosityLaw::Constant(own) => {
                limits.include_viscosities([own, own / extremes.minimum(0), 0.0]);
            }
            ref law => on_lanes!(set, |zero| limit::find(zero, *gas, law, cells, limits)),
        }
    }

    fn settle_limits(&self, extremes: &Extremes, limits: &mut Limits) {
        limit::settle(&self.0, extremes, limits);
    }
}
