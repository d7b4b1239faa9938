use grp4_lanes::{InstructionSet, on_lanes};

use super::face::{self, FRACTIONS, Pass};
use super::{cells, fractions, rough, smooth};
use crate::problem::Problem;
use crate::state::{Extremes, Limits, Variables};
use crate::terms::term::{Needs, Term};
use crate::tile::{Buffer, ROW, Row, Scratch, Sweep, Targets, WrittenCells, with_numbers};

pub(in crate::terms) struct Tracers {
    variables: Variables,
    set: InstructionSet,
}

impl Tracers {
    pub(in crate::terms) fn new(problem: &Problem) -> Option<Self> {
        let variables = problem.variables();
        (!variables.tracers().is_empty())
            .then_some(Self { variables, set: problem.method.instruction_set })
    }

    /// `P` is `D + 1`.
    fn solve<const D: usize, const P: usize>(
        &self,
        pass: &Pass,
        scratch: &mut Scratch,
        means: &Buffer,
        fractions: &mut Buffer,
    ) {
        for row in pass.sweep.span.faces(pass.axis, 0).rows() {
            let rough = if pass.sweep.job.has_rates() {
                on_lanes!(self.set, |zero| smooth::solve::<_, D, P, true>(
                    zero,
                    pass,
                    scratch,
                    (row, means),
                    fractions
                ))
            } else {
                on_lanes!(self.set, |zero| smooth::solve::<_, D, P, false>(
                    zero,
                    pass,
                    scratch,
                    (row, means),
                    fractions
                ))
            };
            if rough != 0 {
                on_lanes!(self.set, |zero| rough::solve::<_, D>(
                    zero,
                    pass,
                    scratch,
                    (row, rough),
                    fractions
                ));
            }
            if pass.sweep.job.has_sources {
                self.store_values(pass, row, fractions, scratch);
            }
        }
    }

    fn store_values(&self, pass: &Pass, row: Row, fractions: &Buffer, scratch: &mut Scratch) {
        on_lanes!(self.set, |zero| face::store_values(zero, pass, row, fractions, scratch));
    }
}

impl Term for Tracers {
    fn needs(&self) -> Needs {
        Needs { point_rates: true, limits: true, ..Needs::default() }
    }

    fn changes_uniform_flow(&self, _: &Sweep) -> bool {
        false
    }

    fn prepare(&self, sweep: &Sweep, scratch: &mut Scratch) {
        for variable in self.variables.tracers().filter(|_| sweep.inputs.rates.is_none()) {
            match sweep.job.grid.dimensions() {
                1 => on_lanes!(self.set, |zero| fractions::fill::<_, 1>(
                    zero, sweep, variable, scratch
                )),
                2 => on_lanes!(self.set, |zero| fractions::fill::<_, 2>(
                    zero, sweep, variable, scratch
                )),
                _ => on_lanes!(self.set, |zero| fractions::fill::<_, 3>(
                    zero, sweep, variable, scratch
                )),
            }
        }
    }

    fn on_faces(&self, sweep: &Sweep, axis: usize, scratch: &mut Scratch) {
        with_numbers(FRACTIONS * ROW, |mut numbers| {
            let fractions = &mut Buffer::take(&mut numbers, 1, FRACTIONS);
            scratch.with_spare::<{ smooth::MEANS }>(|scratch, means| {
                for variable in self.variables.tracers() {
                    let pass = &Pass::new(sweep, axis, variable);
                    on_lanes!(self.set, |zero| smooth::reconstruct(zero, pass, scratch, means));
                    let solve = [Self::solve::<1, 2>, Self::solve::<2, 3>, Self::solve::<3, 4>]
                        [sweep.job.grid.dimensions() - 1];
                    solve(self, pass, scratch, means, fractions);
                }
            });
        });
    }

    fn in_cells(&self, sweep: &Sweep, scratch: &mut Scratch, _: &mut Targets) {
        for axis in (0..sweep.job.grid.dimensions()).filter(|_| sweep.near_trouble) {
            cells::fall_back(sweep, axis, scratch);
        }
    }

    fn finish(&self, sweep: &Sweep, scratch: &Scratch, targets: &mut Targets, failed: &mut [u128]) {
        match sweep.job.grid.dimensions() {
            1 => on_lanes!(self.set, |zero| cells::update::<_, 1>(
                zero, sweep, scratch, targets, failed
            )),
            2 => on_lanes!(self.set, |zero| cells::update::<_, 2>(
                zero, sweep, scratch, targets, failed
            )),
            _ => on_lanes!(self.set, |zero| cells::update::<_, 3>(
                zero, sweep, scratch, targets, failed
            )),
        }
    }

    fn find_limits(&self, written: &WrittenCells, extremes: &mut Extremes, limits: &mut Limits) {
        on_lanes!(self.set, |zero| cells::find_extremes(
            zero,
            self.variables,
            written,
            extremes,
            limits
        ));
    }
}
