use std::sync::Arc;

use grp4_lanes::on_lanes;

use super::cells::{self, Orders};
use crate::problem::Problem;
use crate::problem::opening::Material;
use crate::terms::term::{Needs, Term};
use crate::tile::metric::Metric;
use crate::tile::{Scratch, Sweep, Targets};

/// What a varying cross-section adds to the law.
#[derive(Clone)]
pub(in crate::terms) struct Curvature {
    metric: Arc<Metric>,
    /// Without one, the law is scalar.
    gas: Option<Material>,
    has_tracers: bool,
    has_other_sources: bool,
}

/// The time derivative of the pressure's force, if it has to wait for other sources.
pub(in crate::terms) struct PressureRate(Curvature);

impl Curvature {
    pub(in crate::terms) fn new(problem: &Problem) -> Option<Self> {
        Some(Self {
            metric: problem.metric.clone().filter(|metric| metric.curved_axis.is_some())?,
            gas: problem.equations.material(),
            has_tracers: problem.equations.tracer_count() > 0,
            has_other_sources: problem.has_sources(),
        })
    }

    fn add_force(&self, sweep: &Sweep, orders: Orders, scratch: (&mut Scratch, &Targets)) {
        let Some(gas) = self.gas else { return };
        let (set, medium) = (sweep.job.method.instruction_set, (&*self.metric, gas));
        match sweep.job.grid.dimensions() {
            1 => on_lanes!(set, |zero| cells::of_gas::<_, 1, 3>(
                zero, medium, sweep, orders, scratch
            )),
            _ => on_lanes!(set, |zero| cells::of_gas::<_, 2, 4>(
                zero, medium, sweep, orders, scratch
            )),
        }
    }
}

impl Term for Curvature {
    fn needs(&self) -> Needs {
        Needs {
            values: true,
            source: self.gas.is_none() || self.has_tracers || self.has_other_sources,
            own_source: true,
            ..Needs::default()
        }
    }

    /// Uniform gas is steady if it moves along the axis only. Uniform columns begin at one end of the tile's halo.
    fn changes_uniform_flow(&self, tile: &Sweep) -> bool {
        let (halo, radial) = (tile.span.with_halo(), tile.job.grid.dimensions());
        let ends = [halo.columns().start, halo.columns().end - 1];
        let moves = |end| tile.inputs.input.plane(radial)[tile.place(halo.row(0), end)] != 0.0;
        self.gas.is_none() || ends.into_iter().any(moves)
    }

    fn in_cells(&self, sweep: &Sweep, scratch: &mut Scratch, targets: &mut Targets) {
        let (variables, rate) =
            (sweep.job.variables, sweep.job.has_rates() && !self.has_other_sources);
        self.add_force(sweep, Orders { value: true, rate }, (scratch, targets));
        for variable in if self.gas.is_some() { variables.tracers() } else { 0..1 } {
            on_lanes!(sweep.job.method.instruction_set, |zero| cells::add_spreading(
                zero,
                sweep,
                (variable, -1.0),
                scratch
            ));
        }
    }
}

impl PressureRate {
    pub(in crate::terms) fn new(problem: &Problem) -> Option<Self> {
        Curvature::new(problem).filter(|term| term.has_other_sources).map(Self)
    }
}

impl Term for PressureRate {
    fn in_cells(&self, sweep: &Sweep, scratch: &mut Scratch, targets: &mut Targets) {
        if sweep.job.has_rates() {
            self.0.add_force(sweep, Orders { value: false, rate: true }, (scratch, targets));
        }
    }
}
