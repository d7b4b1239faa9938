//! The pressure, shear and heat flux on walls, as the scheme itself has them.

use std::array::from_fn;
use std::sync::{Arc, Mutex, PoisonError};

use super::first;
use super::held::no_slip_beside;
use super::model::{Model, Pass};
use crate::problem::Problem;
use crate::state::End;
use crate::terms::term::{Needs, Term};
use crate::tile::{Buffer, Scratch, Stack, Sweep, Targets};

/// Some of a viscous problem's walls.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Surface {
    /// The no-slip faces at one end of an axis.
    Side(usize, End),
    /// The faces of all solid cells.
    Solid,
    /// The wall of the body with this number: one piece or more in each cell that it cuts.
    Body(usize),
}

/// One face of a wall.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SurfacePiece {
    /// Its centre.
    pub position: [f64; 3],
    /// The unit normal, into the gas.
    pub normal: [f64; 3],
    /// Its size: a length in 2-D, and 1 in 1-D. On a curved grid it is that of the whole ring or shell.
    pub area: f64,
    /// The pressure on it.
    pub pressure: f64,
    /// The viscous force of the gas on the wall, per area.
    pub shear: [f64; 3],
    /// The heat that passes from the gas into the wall, per area and time.
    pub heat_flux: f64,
}

/// A term that changes nothing, and collects the pieces of a surface.
pub(crate) struct SurfaceProbe {
    model: Model,
    surface: Surface,
    pub(crate) pieces: Mutex<Vec<SurfacePiece>>,
}

impl SurfaceProbe {
    pub(crate) fn new(problem: &Arc<Problem>, surface: Surface) -> Option<Self> {
        let model = Model::new(problem).filter(|_| problem.viscosity.is_some())?;
        Some(Self { model, surface, pieces: Mutex::default() })
    }

    fn collect<const D: usize, const P: usize>(&self, pass: &Pass, scratch: &mut Scratch) {
        let inspect = &mut |scratch: &Scratch, axis, means: &Stack<2>, taken: &Buffer| {
            self.collect_along(pass, axis, scratch, means, taken)
        };
        first::inspect::<D, P>(pass, scratch, inspect);
    }

    fn collect_along(
        &self,
        pass: &Pass,
        axis: usize,
        scratch: &Scratch,
        means: &Stack<2>,
        taken: &Buffer,
    ) {
        let (sweep, grid, stride) = (pass.sweep, pass.sweep.job.grid, pass.sweep.span.stride(axis));
        let fluid = sweep
            .span
            .sites()
            .filter(|&(row, column)| scratch.solids.lanes::<f64>(row.site(column)) == 0);
        for (row, column, end) in
            fluid.flat_map(|(row, column)| End::BOTH.map(|end| (row, column, end)))
        {
            let (cell, site, outward) = (sweep.cell(row, column), row.site(column), end.sign());
            let is_last =
                !(0..grid.cells()[axis] as isize).contains(&(cell[axis] + outward as isize));
            let is_chosen = if is_last && !self.model.problem.periodic()[axis] {
                self.surface == Surface::Side(axis, end)
                    && no_slip_beside(pass, cell, axis, end).is_some()
            } else {
                self.surface == Surface::Solid
                    && scratch.solids.lanes::<f64>(site.step(stride, outward as isize)) != 0
            };
            if !is_chosen {
                continue;
            }
            let face = site.step(stride, end as isize);
            let stress = |k: usize| {
                if k < pass.dimensions {
                    taken.get(0.0, face, pass.turned(axis, 1 + k))
                } else {
                    0.0
                }
            };
            let work: f64 =
                (0..pass.dimensions).map(|k| stress(k) * means.get(0.0, face, 1 + k, 0)).sum();
            let (geometry, level) =
                (sweep.job.geometry, sweep.job.geometry.position(axis, cell[axis], 0.5 * outward));
            let size = |k: usize| {
                if k == axis { geometry.area(k, level) } else { geometry.size(k, cell[k] as usize) }
            };
            let area = match sweep.job.metric {
                Some(_) => (0..3).map(size).product(),
                None => grid.cell_volume() / grid.spacing(axis),
            };
            self.pieces.lock().unwrap_or_else(PoisonError::into_inner).push(SurfacePiece {
                position: from_fn(|k| match k {
                    _ if k == axis && is_last => grid.bounds(axis)[end as usize],
                    _ if k == axis => level,
                    _ => self.model.problem.coordinate(k, cell[k]),
                }),
                normal: from_fn(|k| if k == axis { -outward } else { 0.0 }),
                area,
                pressure: scratch.faces[axis].flux.get(0.0, face, 1),
                shear: from_fn(|k| -outward * stress(k) + 0.0),
                heat_flux: -outward * (taken.get(0.0, face, 1 + pass.dimensions) - work) + 0.0,
            });
        }
    }
}

impl Term for Arc<SurfaceProbe> {
    fn needs(&self) -> Needs {
        Needs { values: true, ..Needs::default() }
    }

    fn in_cells(&self, sweep: &Sweep, scratch: &mut Scratch, _: &mut Targets) {
        let collect = [
            SurfaceProbe::collect::<1, 2>,
            SurfaceProbe::collect::<2, 3>,
            SurfaceProbe::collect::<3, 4>,
        ];
        collect[sweep.job.grid.dimensions() - 1](self, &Pass::new(&self.model, sweep), scratch);
    }
}
