use std::sync::Arc;

use grp4_lanes::on_lanes;

use super::faces::{self, with_fluxes};
use super::model::{Medium, Model, Pass, Room};
use super::{limit, update};
use crate::problem::Problem;
use crate::state::{Extremes, Limits};
use crate::terms::term::{Needs, Term};
use crate::tile::{Flux, Scratch, Sweep, Targets, WrittenCells};

pub(in crate::terms) struct Diffusion(Model);

impl Diffusion {
    pub(in crate::terms) fn new(problem: &Arc<Problem>) -> Option<Self> {
        Model::new(problem).filter(|_| problem.diffuses()).map(Self)
    }
}

impl Term for Diffusion {
    fn needs(&self) -> Needs {
        Needs { values: true, limits: true, ..Needs::default() }
    }

    fn in_cells(&self, sweep: &Sweep, scratch: &mut Scratch, targets: &mut Targets) {
        let pass = [first_pass::<1, 2>, first_pass::<2, 3>, first_pass::<3, 4>]
            [sweep.job.grid.dimensions() - 1];
        pass(&Pass::new(&self.0, sweep), scratch, targets);
    }

    fn finish(&self, sweep: &Sweep, scratch: &Scratch, targets: &mut Targets, _: &mut [u128]) {
        let set = sweep.job.method.instruction_set;
        match sweep.job.grid.dimensions() {
            1 => on_lanes!(set, |zero| update::store_rates::<_, 1>(zero, sweep, scratch, targets)),
            2 => on_lanes!(set, |zero| update::store_rates::<_, 2>(zero, sweep, scratch, targets)),
            _ => on_lanes!(set, |zero| update::store_rates::<_, 3>(zero, sweep, scratch, targets)),
        }
    }

    fn correct(&self, sweep: &Sweep, scratch: &Scratch, targets: &mut Targets) {
        let pass = [second_pass::<1, 2>, second_pass::<2, 3>, second_pass::<3, 4>]
            [sweep.job.grid.dimensions() - 1];
        pass(&Pass::new(&self.0, sweep), scratch, targets);
    }

    fn find_limits(&self, cells: &WrittenCells, _: &mut Extremes, limits: &mut Limits) {
        if let Medium::Gas(gas, viscosity) = &self.0.medium {
            on_lanes!(self.0.problem.method.instruction_set, |zero| limit::find(
                zero,
                *gas,
                &viscosity.law,
                cells,
                limits
            ));
        }
    }

    fn settle_limits(&self, extremes: &Extremes, limits: &mut Limits) {
        limit::settle(&self.0, extremes, limits);
    }
}

fn first_pass<const D: usize, const P: usize>(
    pass: &Pass,
    scratch: &mut Scratch,
    targets: &mut Targets,
) {
    with_fluxes::<D>(pass, |taken| {
        faces::solve::<1, D, P>(pass, scratch, taken, &mut |_, _, _| ());
        on_lanes!(pass.sweep.job.method.instruction_set, |zero| update::join_fluxes(
            zero, pass, taken, scratch, targets
        ));
    });
}

fn second_pass<const D: usize, const P: usize>(
    pass: &Pass,
    scratch: &Scratch,
    targets: &mut Targets,
) {
    let (sweep, set) = (pass.sweep, pass.sweep.job.method.instruction_set);
    with_fluxes::<D>(pass, |taken| {
        faces::solve::<2, D, P>(pass, scratch, taken, &mut |axis, room, _| {
            correct_rises(pass, axis, room, scratch, targets)
        });
        if let Some(tap) = &mut targets.tap {
            (0..D).for_each(|axis| tap(sweep, Flux::DiffusedRate, axis, &taken.fluxes[axis]));
        }
        on_lanes!(set, |zero| update::correct_averages(
            zero,
            sweep,
            taken,
            &scratch.solids,
            targets
        ));
    });
}

fn correct_rises(pass: &Pass, axis: usize, room: &Room, scratch: &Scratch, targets: &mut Targets) {
    if axis < pass.sweep.job.variables.rise_axes {
        on_lanes!(pass.sweep.job.method.instruction_set, |zero| update::correct_rises(
            zero,
            pass,
            axis,
            &room.face_rates,
            scratch,
            targets
        ));
    }
}
