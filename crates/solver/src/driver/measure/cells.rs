//! Values, totals and errors.

use grp4_mesh::Block;

use super::rows::Row;
use crate::driver::simulation::Simulation;
use crate::problem::averaging::{Averager, FINE};
use crate::problem::error::{ReadError, SetupError};
use crate::problem::profile::Profile;
use crate::refinement::{Shelf, Zone};
use crate::state::Quantity;
use crate::state::sum::{LEVELS, Sum, total};

/// The size of one variable's error, over the fluid cells.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Norms {
    /// The variable's name.
    pub variable: String,
    /// The integral of the absolute error.
    pub l1: f64,
    /// That integral over the fluid's volume.
    pub mean: f64,
    /// The largest error in any cell.
    pub max: f64,
}

impl Simulation {
    /// Copies a quantity for the cells of this rank's [block](Simulation::block) from number `first` on, x running fastest.
    ///
    /// On a refined mesh those are the cells of level 0, which hold the means of any finer ones. It leaves the values of other ranks' cells as they are.
    pub fn read(
        &self,
        quantity: Quantity,
        first: usize,
        values: &mut [f64],
    ) -> Result<(), ReadError> {
        self.check(quantity)?;
        self.fill_stretch(None, (first, values), &|row, values| {
            self.read_row(quantity, 0, row, values)
        })
    }

    /// Copies a quantity for a box of one level's cells, x running fastest.
    ///
    /// It must lie within this rank's [leaves](Self::leaves). A coarser leaf is interpolated conservatively, and has no rises to read.
    pub fn read_box(
        &self,
        quantity: Quantity,
        level: usize,
        block: Block,
        values: &mut [f64],
    ) -> Result<(), ReadError> {
        self.check(quantity)?;
        self.by_leaves((level, block, values), |block, values| {
            self.read_leaf(quantity, level, block, values)
        })
    }

    fn read_leaf(
        &self,
        quantity: Quantity,
        level: usize,
        block: Block,
        values: &mut [f64],
    ) -> Result<(), ReadError> {
        if let (Quantity::Conserved(plane) | Quantity::Stored(plane), Some(hierarchy)) =
            (quantity, self.mesh.hierarchy())
        {
            let zone = self.own_zone(level, block, values.len())?;
            if hierarchy.atlas.home(level, zone.low).0 == level {
                hierarchy.atlas.read_plane(Shelf::State(0), plane, level, zone, values);
                return Ok(());
            } else if plane >= self.equations().variable_count() {
                return Err(ReadError::Quantity(quantity));
            }
        }
        self.fill_box(None, (level, block, values), &|row, values| {
            self.read_row(quantity, level, row, values)
        })
    }

    fn check(&self, quantity: Quantity) -> Result<(), ReadError> {
        let exists = match quantity {
            Quantity::Primitive(index) | Quantity::Conserved(index) => {
                index < self.equations().variable_count()
            }
            Quantity::Stored(index) => index < self.stored_planes(),
            _ => true,
        };
        if exists { Ok(()) } else { Err(ReadError::Quantity(quantity)) }
    }

    fn read_row(&self, quantity: Quantity, level: usize, row: &Row, values: &mut [f64]) {
        let count = self.equations().variable_count();
        match (quantity, self.mesh.hierarchy()) {
            (Quantity::Stored(plane), Some(hierarchy)) if plane >= count => {
                let zone = Zone::cell(row.cell)
                    .hull(Zone::cell(row.cells().last().map_or(row.cell, |last| last.1)));
                hierarchy.atlas.read_plane(Shelf::State(0), plane, level, zone, values);
            }
            (Quantity::Conserved(plane) | Quantity::Stored(plane), _) => {
                values.copy_from_slice(&row.state.plane(plane)[row.places.clone()]);
            }
            (Quantity::Primitive(index), _) => {
                let mut state = vec![0.0; count];
                for (value, place) in values.iter_mut().zip(row.places.clone()) {
                    row.averages(place, &mut state);
                    self.equations().to_primitive(&mut state);
                    *value = state[index];
                }
            }
            (Quantity::Solid, _) => (values.iter_mut().zip(row.places.clone()))
                .for_each(|(value, place)| *value = f64::from(row.is_solid(place))),
            (Quantity::FluidFraction, _) => (values.iter_mut().zip(row.cells()))
                .for_each(|(value, (place, cell))| *value = row.fluid_fraction(place, cell)),
        }
    }

    /// The variable of this name, such as `pressure` or `momentum_x`, in all cells of this rank, x running fastest.
    ///
    /// A tracer's name gives its mass fraction. On a refined mesh, the cells of other ranks are NaN.
    pub fn values(&self, name: &str) -> Option<Vec<f64>> {
        let find = |names: &[String]| names.iter().position(|known| known == name);
        let primitive = find(self.equations().primitive_names()).map(Quantity::Primitive);
        let quantity = primitive
            .or_else(|| find(self.equations().conserved_names()).map(Quantity::Conserved))?;
        let mut values = vec![f64::NAN; self.block().cell_count()];
        self.read(quantity, 0, &mut values).ok().map(|()| values)
    }

    /// How many [`Quantity::Stored`] planes the state has.
    pub fn stored_planes(&self) -> usize {
        self.problem.variables().planes()
    }

    /// Whether the problem was given solid cells or bodies.
    pub fn has_solid(&self) -> bool {
        self.problem.has_solid()
    }

    /// The least value of each primitive variable in the whole grid's fluid.
    pub fn minima(&self) -> &[f64] {
        &self.minima
    }

    /// The integral of each conserved variable over the whole grid's fluid.
    pub fn totals(&self) -> Vec<f64> {
        let count = self.equations().variable_count();
        let bounds: Vec<f64> =
            (0..count).map(|variable| self.extremes[0].magnitude(variable)).collect();
        self.integrals(&bounds, |level, sums| {
            let add = |(sums, weighed): &mut (Vec<Sum>, Vec<f64>), row: &Row| {
                for (sum, plane) in sums.iter_mut().zip(row.state.planes()) {
                    if row.problem.is_weighted() || row.has_solids() {
                        plane[row.places.clone()].clone_into(weighed);
                        row.weigh(weighed);
                        sum.add(weighed);
                    } else {
                        sum.add(&plane[row.places.clone()]);
                    }
                }
            };
            let batches = self.fold_rows(level, None, &|| (sums.to_vec(), Vec::new()), &add);
            batches.into_iter().map(|batch| batch.0).collect()
        })
    }

    /// Integrals over all levels and ranks, of terms within these `bounds`. For each level, `measure`
    /// adds the [weighed](Row::weigh) terms to copies of the empty sums that it is given.
    pub(super) fn integrals(
        &self,
        bounds: &[f64],
        mut measure: impl FnMut(usize, &[Sum]) -> Vec<Vec<Sum>>,
    ) -> Vec<f64> {
        let mut parts = vec![[0.0; LEVELS]; bounds.len() * (self.levels() + 1)];
        for (level, parts) in parts.chunks_exact_mut(bounds.len()).enumerate() {
            let sums: Vec<Sum> =
                bounds.iter().map(|&bound| Sum::new(bound, self.cell_count())).collect();
            for batch in measure(level, &sums) {
                for (parts, sum) in parts.iter_mut().zip(batch) {
                    *parts = std::array::from_fn(|k| parts[k] + sum.levels[k]);
                }
            }
        }
        self.problem.exchange.sum(parts.as_flattened_mut());
        let on = |level: usize, k: usize| {
            total(&parts[level * bounds.len() + k]) * self.problem_on(level).unit_volume()
        };
        (0..bounds.len())
            .map(|k| (1..=self.levels()).fold(on(0, k), |sum, level| sum + on(level, k)))
            .collect()
    }

    /// The errors against the cell averages of an `exact` solution at the current time: for the
    /// primitive variables, and then for the other conserved ones.
    pub fn errors(&self, exact: &dyn Profile) -> Result<Vec<Norms>, SetupError> {
        let (equations, count) = (self.equations(), self.equations().variable_count());
        equations.check_variables("exact solution", exact)?;
        // An error is not known to be smaller than the solution, but is hardly ever far larger.
        let mut sizes = self.largest_primitives();
        sizes.extend((0..count).map(|variable| self.extremes[0].magnitude(variable)));
        self.problem.exchange.max(&mut sizes);
        let bounds: Vec<f64> = sizes.iter().map(|size| 1024.0 * size).chain([1.0]).collect();

        let mut largest = vec![0.0f64; 2 * count];
        let integrals = self.integrals(&bounds, |level, sums| {
            let start = || {
                let averager = Averager::new(self.problem_on(level), FINE);
                Errors { averager, sums: sums.to_vec(), largest: vec![0.0; 2 * count] }
            };
            let batches = self
                .fold_rows(level, None, &start, &|errors, row| errors.add(exact, self.time, row));
            for batch in &batches {
                largest
                    .iter_mut()
                    .zip(&batch.largest)
                    .for_each(|(max, part)| *max = part.max(*max));
            }
            batches.into_iter().map(|batch| batch.sums).collect()
        });
        self.problem.exchange.max(&mut largest);

        let mut norms: Vec<Norms> = Vec::new();
        let names = equations.primitive_names().iter().chain(equations.conserved_names());
        for ((name, &l1), max) in names.zip(&integrals).zip(largest) {
            if norms.iter().all(|known| known.variable != *name) {
                let (mean, max) = (l1 / integrals[2 * count], if l1.is_nan() { l1 } else { max });
                norms.push(Norms { variable: name.clone(), l1, mean, max });
            }
        }
        Ok(norms)
    }

    fn largest_primitives(&self) -> Vec<f64> {
        let count = self.equations().variable_count();
        let add = |largest: &mut Vec<f64>, row: &Row| {
            let mut state = vec![0.0; count];
            for (place, _) in row.fluid_cells() {
                row.averages(place, &mut state);
                self.equations().to_primitive(&mut state);
                largest
                    .iter_mut()
                    .zip(&state)
                    .for_each(|(max, value)| *max = value.abs().max(*max));
            }
        };
        let batches = (0..=self.levels())
            .flat_map(|level| self.fold_rows(level, None, &|| vec![0.0; count], &add));
        batches.fold(vec![0.0; count], |a, b| {
            a.into_iter().zip(b).map(|(a, b)| f64::max(a, b)).collect()
        })
    }
}

/// The errors in a batch of cells: each one's sum followed by that of the fluid's volume, and each one's maximum.
struct Errors {
    averager: Averager,
    sums: Vec<Sum>,
    largest: Vec<f64>,
}

impl Errors {
    fn add(&mut self, exact: &dyn Profile, time: f64, row: &Row) {
        let (equations, count) = (&row.problem.equations, self.largest.len() / 2);
        let (mut ours, mut theirs) = (vec![0.0; 2 * count], vec![0.0; 2 * count]);
        for (place, cell) in row.fluid_cells() {
            row.averages(place, &mut ours[count..]);
            self.averager.average(exact, cell, time, &mut theirs[count..]);
            for state in [&mut ours, &mut theirs] {
                state.copy_within(count.., 0);
                if equations.is_gas && state[0] == 0.0 {
                    // An exact vacuum counts as a gas at rest.
                    state[0] = f64::MIN_POSITIVE;
                }
                equations.to_primitive(&mut state[..count]);
            }
            let mut share = [1.0];
            row.problem.weigh(cell, &mut share);
            for k in 0..2 * count {
                let error = (ours[k] - theirs[k]).abs();
                self.sums[k].add(&[error * share[0]]);
                self.largest[k] = error.max(self.largest[k]);
            }
            self.sums[2 * count].add(&share);
        }
    }
}
