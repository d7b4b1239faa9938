use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

use grp4_mesh::{Block, Field, Layout};

use super::interfaces::Interfaces;
use super::residual::{Residual, orders};
use crate::problem::Problem;
use crate::state::turned;
use crate::terms::term::{Needs, Term};
use crate::tile::arithmetic::sum_over_axes;
use crate::tile::{Row, Scratch, Sweep, Targets};

/// Records the residual, as the last term of a stage that evaluates the equilibrium.
pub(crate) struct Recorder {
    residual: Residual,
    interfaces: Option<Interfaces>,
    /// By their first cells.
    blocks: BTreeMap<[usize; 3], Mutex<Field>>,
}

impl Recorder {
    pub(crate) fn new(problem: &Problem, blocks: impl Iterator<Item = Block>) -> Self {
        let dimensions = problem.grid.dimensions();
        let residual = Residual::new(problem.variables(), dimensions);
        let field = |block: Block| {
            Mutex::new(Field::new(Layout::new(dimensions, block.cells()), residual.planes()))
        };
        Self {
            residual,
            interfaces: Interfaces::new(problem),
            blocks: blocks.map(|block| (block.start(), field(block))).collect(),
        }
    }

    /// Hands over a block's residual.
    pub(crate) fn take(&self, block: Block) -> Option<Field> {
        let mut field =
            self.blocks.get(&block.start())?.lock().unwrap_or_else(PoisonError::into_inner);
        let empty = Field::new(*field.layout(), 0);
        Some(std::mem::replace(&mut field, empty))
    }

    fn record_interfaces(
        &self,
        sweep: &Sweep,
        scratch: &Scratch,
        (row, column): (Row, isize),
        field: &mut Field,
    ) {
        for (axis, end) in (0..sweep.job.grid.dimensions()).flat_map(|axis| [(axis, 0), (axis, 1)])
        {
            let site = row.site(column).step(sweep.span.stride(axis), end as isize);
            let found = self.interfaces.and_then(|interfaces| {
                interfaces.find(sweep, scratch, axis, (sweep.span.row(site.row), site.column))
            });
            if let Some((_, [left, right])) = found {
                for (part, value) in [1.0, left.pressure - right.pressure].into_iter().enumerate() {
                    field.plane_mut(self.residual.interface(axis, end, part))
                        [sweep.place(row, column)] = value;
                }
            }
        }
    }
}

impl Term for Arc<Recorder> {
    fn needs(&self) -> Needs {
        Needs { values: true, source: true, ..Needs::default() }
    }

    fn in_cells(&self, sweep: &Sweep, scratch: &mut Scratch, _: &mut Targets) {
        let Some(field) = self.blocks.get(&sweep.inputs.block.start()) else { return };
        let (mut field, job, residual) =
            (field.lock().unwrap_or_else(PoisonError::into_inner), sweep.job, self.residual);
        let (variables, dimensions) = (job.variables, job.grid.dimensions());
        residual.spread_mass_flux(sweep, 1.0, scratch);
        let cells = sweep.span.sites();
        for (row, column) in
            cells.filter(|(row, column)| scratch.solids.lanes::<f64>(row.site(*column)) == 0)
        {
            let (site, place) = (row.site(column), sweep.place(row, column));
            self.record_interfaces(sweep, scratch, (row, column), &mut field);
            for order in orders(sweep) {
                let mut record = |plane: usize, value: f64| field.plane_mut(plane)[place] = value;
                let values = |axis: usize| {
                    [&scratch.faces[axis].value, &scratch.faces[axis].value_rate][order]
                };
                let fluxes = |axis: usize| {
                    [&scratch.faces[axis].flux, &scratch.faces[axis].flux_rate][order]
                };
                for variable in variables.tracers() {
                    record(
                        residual.average(variable, order),
                        [&scratch.source, &scratch.source_rate][order].get(0.0, site, variable),
                    );
                }
                for variable in 0..variables.law {
                    let k = |axis| turned(variables.momentum, axis, variable);
                    let mut rates = [0.0; 3];
                    for axis in 0..dimensions {
                        let stride = sweep.span.stride(axis);
                        if variable > 0 || residual.mass_flux_axes == 0 {
                            rates[axis] = fluxes(axis).rise_of(0.0, site, stride, k(axis))
                                * -sweep.inverse_width(0.0, axis, row, column);
                        } else {
                            for end in 0..2 {
                                record(
                                    residual.mass_flux(axis, end, order),
                                    fluxes(axis).get(0.0, site.step(stride, end as isize), 0),
                                );
                            }
                        }
                        if axis < variables.rise_axes {
                            let stored =
                                sweep.inputs.stored.plane(variables.first_rise(axis) + variable)
                                    [place];
                            let rise = values(axis).rise_of(0.0, site, stride, k(axis));
                            record(
                                residual.rise(axis, variable, order),
                                if order == 0 { rise - stored } else { rise },
                            );
                        }
                    }
                    let source =
                        [&scratch.source, &scratch.source_rate][order].get(0.0, site, variable);
                    record(
                        residual.average(variable, order),
                        sum_over_axes(dimensions, rates) + source,
                    );
                }
            }
        }
    }
}
