//! Reading a simulation's state.

use std::ops::Range;

use rayon::prelude::*;

use crate::averaging::{Averager, FINE};
use crate::builder::check_variables;
use crate::sum::{LEVELS, Sum, total};
use crate::{Profile, ReadError, SetupError, Simulation};

/// The cells that one thread measures at a time.
const BATCH: usize = 1 << 14;

/// One number for each cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Quantity {
    /// A primitive variable, computed from the cell's conserved averages.
    Primitive(usize),
    /// The average of a conserved variable.
    Conserved(usize),
    /// One plane of the whole state: the conserved averages and then, with HWENO5, their rises along
    /// x, y and z. A rise is the mean over the cell's upper face less that over its lower face.
    Stored(usize),
    /// 1 in a solid cell, and 0 in a fluid one. Solid cells keep their initial state.
    Solid,
}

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
    pub fn read(
        &self,
        quantity: Quantity,
        first: usize,
        values: &mut [f64],
    ) -> Result<(), ReadError> {
        let (count, cells) = (self.equations().variable_count(), self.block().cell_count());
        match quantity {
            Quantity::Primitive(index) | Quantity::Conserved(index) if index >= count => {
                Err(ReadError::Quantity(quantity))
            }
            Quantity::Stored(index) if index >= self.stored_planes() => {
                Err(ReadError::Quantity(quantity))
            }
            _ if first > cells || values.len() > cells - first => {
                Err(ReadError::Range { first, count: values.len(), cells })
            }
            _ => Ok(()),
        }?;
        let (mut state, mut values) = (vec![0.0; count], values.iter_mut());
        for (place, value) in self.rows(first..first + values.len()).flatten().zip(&mut values) {
            *value = match quantity {
                Quantity::Conserved(index) | Quantity::Stored(index) => {
                    self.domain.state.plane(index)[place]
                }
                Quantity::Primitive(index) => {
                    self.averages(place, &mut state);
                    self.equations().to_primitive(&mut state);
                    state[index]
                }
                Quantity::Solid => f64::from(self.domain.is_solid(place)),
            };
        }
        Ok(())
    }

    /// The variable of this name, such as `pressure` or `momentum_x`, in all cells of this rank, x running fastest.
    pub fn values(&self, name: &str) -> Option<Vec<f64>> {
        let find = |names: &[String]| names.iter().position(|known| known == name);
        let conserved = find(self.equations().conserved_names()).map(Quantity::Conserved);
        let quantity = conserved
            .or_else(|| find(self.equations().primitive_names()).map(Quantity::Primitive))?;
        let mut values = vec![0.0; self.block().cell_count()];
        self.read(quantity, 0, &mut values).ok().map(|()| values)
    }

    /// How many [`Quantity::Stored`] planes the state has.
    pub fn stored_planes(&self) -> usize {
        self.problem.planes()
    }

    /// Whether the problem was given solid cells.
    pub fn has_solid(&self) -> bool {
        self.problem.solid.is_some()
    }

    /// The least value of each primitive variable in the whole grid's fluid.
    pub fn minima(&self) -> &[f64] {
        &self.minima
    }

    /// The integral of each conserved variable over the whole grid's fluid.
    pub fn totals(&self) -> Vec<f64> {
        let count = self.equations().variable_count();
        let measure = |batch: Range<usize>| {
            let sums = (0..count).map(|variable| {
                let mut sum =
                    Sum::new(self.extremes[0].magnitude(variable), self.grid().cell_count());
                self.fluid_runs(batch.clone())
                    .for_each(|run| sum.add(&self.domain.state.plane(variable)[run]));
                sum
            });
            sums.flat_map(|sum| sum.levels()).collect()
        };
        let mut levels = self.reduce_batches(measure, |a, b| a + b);
        self.problem.exchange.sum(&mut levels);
        levels.chunks(LEVELS).map(|levels| total(levels) * self.grid().cell_volume()).collect()
    }

    /// The errors against the cell averages of an `exact` solution at the current time: for the
    /// primitive variables, and then for the other conserved ones.
    pub fn errors(&self, exact: &dyn Profile) -> Result<Vec<Norms>, SetupError> {
        let (equations, count) = (self.equations(), self.equations().variable_count());
        check_variables("exact solution", exact, equations)?;
        // An error is not known to be smaller than the solution, but is hardly ever far larger.
        let sizes = self.reduce_batches(|batch| self.largest_primitives(batch), f64::max);
        let mut sizes: Vec<f64> = sizes
            .into_iter()
            .chain((0..count).map(|variable| self.extremes[0].magnitude(variable)))
            .collect();
        self.problem.exchange.max(&mut sizes);
        let sums: Vec<Sum> =
            sizes.iter().map(|size| Sum::new(1024.0 * size, self.grid().cell_count())).collect();

        let batches: Vec<_> =
            self.batches().map(|batch| self.batch_errors(exact, batch, sums.clone())).collect();
        let (mut levels, mut largest) = (vec![0.0; 2 * count * LEVELS + 1], vec![0.0; 2 * count]);
        for (batch_levels, batch_largest) in batches {
            levels.iter_mut().zip(batch_levels).for_each(|(sum, part)| *sum += part);
            largest.iter_mut().zip(batch_largest).for_each(|(max, part)| *max = part.max(*max));
        }
        self.problem.exchange.sum(&mut levels);
        self.problem.exchange.max(&mut largest);

        let mut norms: Vec<Norms> = Vec::new();
        let names = equations.primitive_names().iter().chain(equations.conserved_names());
        for ((name, parts), max) in names.zip(levels.chunks(LEVELS)).zip(largest) {
            if norms.iter().all(|known| known.variable != *name) {
                let (sum, cells) = (total(parts), levels[levels.len() - 1]);
                let max = if sum.is_nan() { sum } else { max };
                norms.push(Norms {
                    variable: name.clone(),
                    l1: sum * self.grid().cell_volume(),
                    mean: sum / cells,
                    max,
                });
            }
        }
        Ok(norms)
    }

    /// The levels of each error's sum followed by the number of fluid cells, and each error's maximum.
    fn batch_errors(
        &self,
        exact: &dyn Profile,
        batch: Range<usize>,
        mut sums: Vec<Sum>,
    ) -> (Vec<f64>, Vec<f64>) {
        let (equations, count) = (self.equations(), self.equations().variable_count());
        let mut averager = Averager::new(equations, *self.grid(), FINE);
        let (mut ours, mut theirs, mut largest, mut cells) =
            (vec![0.0; 2 * count], vec![0.0; 2 * count], vec![0.0; 2 * count], 0.0);
        for (number, place) in batch
            .clone()
            .zip(self.rows(batch).flatten())
            .filter(|cell| !self.domain.is_solid(cell.1))
        {
            self.averages(place, &mut ours[count..]);
            averager.average(exact, self.domain.cell(number), self.time, &mut theirs[count..]);
            for state in [&mut ours, &mut theirs] {
                state.copy_within(count.., 0);
                if equations.is_gas && state[0] == 0.0 {
                    // An exact vacuum counts as a gas at rest.
                    state[0] = f64::MIN_POSITIVE;
                }
                equations.to_primitive(&mut state[..count]);
            }
            for k in 0..2 * count {
                let error = (ours[k] - theirs[k]).abs();
                sums[k].add(&[error]);
                largest[k] = error.max(largest[k]);
            }
            cells += 1.0;
        }
        (sums.iter().flat_map(Sum::levels).chain([cells]).collect(), largest)
    }

    fn largest_primitives(&self, batch: Range<usize>) -> Vec<f64> {
        let mut state = vec![0.0; self.equations().variable_count()];
        let mut largest = state.clone();
        for place in self.fluid_runs(batch).flatten() {
            self.averages(place, &mut state);
            self.equations().to_primitive(&mut state);
            largest.iter_mut().zip(&state).for_each(|(max, value)| *max = value.abs().max(*max));
        }
        largest
    }

    fn averages(&self, place: usize, state: &mut [f64]) {
        state
            .iter_mut()
            .enumerate()
            .for_each(|(variable, value)| *value = self.domain.state.plane(variable)[place]);
    }

    fn batches(&self) -> impl IndexedParallelIterator<Item = Range<usize>> {
        let cells = self.block().cell_count();
        (0..cells.div_ceil(BATCH))
            .into_par_iter()
            .map(move |batch| batch * BATCH..cells.min((batch + 1) * BATCH))
    }

    fn reduce_batches(
        &self,
        measure: impl Fn(Range<usize>) -> Vec<f64> + Sync + Send,
        combine: fn(f64, f64) -> f64,
    ) -> Vec<f64> {
        let merge =
            |a: Vec<f64>, b: Vec<f64>| a.into_iter().zip(b).map(|(a, b)| combine(a, b)).collect();
        self.batches().map(measure).reduce_with(merge).unwrap_or_default()
    }

    /// The places of the block's cells with these numbers, a row at a time.
    fn rows(&self, mut cells: Range<usize>) -> impl Iterator<Item = Range<usize>> {
        let width = self.block().cells()[0];
        std::iter::from_fn(move || {
            (!cells.is_empty()).then(|| {
                let (place, count) =
                    (self.domain.place(cells.start), cells.len().min(width - cells.start % width));
                cells.start += count;
                place..place + count
            })
        })
    }

    /// Those rows without their solid cells.
    fn fluid_runs(&self, cells: Range<usize>) -> impl Iterator<Item = Range<usize>> {
        self.rows(cells).flat_map(move |mut row| {
            std::iter::from_fn(move || {
                let start =
                    row.find(|&place| !(self.has_solid() && self.domain.is_solid(place)))?;
                let solid = if self.has_solid() {
                    row.clone().find(|&place| self.domain.is_solid(place))
                } else {
                    None
                };
                row.start = solid.unwrap_or(row.end);
                Some(start..row.start)
            })
        })
    }
}
