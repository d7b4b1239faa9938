//! Values, totals and errors.

use std::ops::Range;

use rayon::prelude::*;

use crate::driver::simulation::Simulation;
use crate::level::{MeshBlock, Run};
use crate::problem::averaging::{Averager, FINE};
use crate::problem::error::{ReadError, SetupError};
use crate::problem::profile::Profile;
use crate::state::Quantity;
use crate::state::sum::{LEVELS, Sum, total};

/// The cells that one thread measures at a time.
pub(super) const BATCH: usize = 1 << 14;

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
        for run in self.level.runs(first..first + values.len()) {
            let block = &self.level.blocks[run.block];
            for ((place, x), value) in run.places.zip(run.cell[0]..).zip(&mut values) {
                *value = match quantity {
                    Quantity::Conserved(index) | Quantity::Stored(index) => {
                        block.state().plane(index)[place]
                    }
                    Quantity::Primitive(index) => {
                        averages(block, place, &mut state);
                        self.equations().to_primitive(&mut state);
                        state[index]
                    }
                    Quantity::Solid => f64::from(block.is_solid(place)),
                    Quantity::FluidFraction => (self.problem.layer.as_ref())
                        .and_then(|layer| layer.cut_cell([x, run.cell[1], run.cell[2]]))
                        .map_or(f64::from(!block.is_solid(place)), |cell| cell.fraction),
                };
            }
        }
        Ok(())
    }

    /// The variable of this name, such as `pressure` or `momentum_x`, in all cells of this rank, x running fastest.
    ///
    /// A tracer's name gives its mass fraction.
    pub fn values(&self, name: &str) -> Option<Vec<f64>> {
        let find = |names: &[String]| names.iter().position(|known| known == name);
        let primitive = find(self.equations().primitive_names()).map(Quantity::Primitive);
        let quantity = primitive
            .or_else(|| find(self.equations().conserved_names()).map(Quantity::Conserved))?;
        let mut values = vec![0.0; self.block().cell_count()];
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
        let measure = |batch: Range<usize>| {
            let mut weighed = Vec::new();
            let sums = (0..count).map(|variable| {
                let mut sum =
                    Sum::new(self.extremes[0].magnitude(variable), self.grid().cell_count());
                self.fluid_runs(batch.clone()).for_each(|run| {
                    let averages =
                        &self.level.blocks[run.block].state().plane(variable)[run.places];
                    if !self.problem.is_weighted() {
                        return sum.add(averages);
                    }
                    averages.clone_into(&mut weighed);
                    self.problem.weigh(run.cell, &mut weighed);
                    sum.add(&weighed);
                });
                sum
            });
            sums.flat_map(|sum| sum.levels()).collect()
        };
        let mut levels = self.reduce_batches(measure, |a, b| a + b);
        self.problem.exchange.sum(&mut levels);
        levels.chunks(LEVELS).map(|levels| total(levels) * self.problem.unit_volume()).collect()
    }

    /// The errors against the cell averages of an `exact` solution at the current time: for the
    /// primitive variables, and then for the other conserved ones.
    pub fn errors(&self, exact: &dyn Profile) -> Result<Vec<Norms>, SetupError> {
        let (equations, count) = (self.equations(), self.equations().variable_count());
        equations.check_variables("exact solution", exact)?;
        // An error is not known to be smaller than the solution, but is hardly ever far larger.
        let sizes = self.reduce_batches(|batch| self.largest_primitives(batch), f64::max);
        let mut sizes: Vec<f64> = sizes
            .into_iter()
            .chain((0..count).map(|variable| self.extremes[0].magnitude(variable)))
            .collect();
        self.problem.exchange.max(&mut sizes);
        let bounds = sizes.iter().map(|size| 1024.0 * size).chain([1.0]);
        let sums: Vec<Sum> =
            bounds.map(|bound| Sum::new(bound, self.grid().cell_count())).collect();

        let batches: Vec<_> =
            self.batches().map(|batch| self.batch_errors(exact, batch, sums.clone())).collect();
        let (mut levels, mut largest) = (vec![0.0; (2 * count + 1) * LEVELS], vec![0.0; 2 * count]);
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
                let (sum, volume) = (total(parts), total(&levels[2 * count * LEVELS..]));
                let max = if sum.is_nan() { sum } else { max };
                norms.push(Norms {
                    variable: name.clone(),
                    l1: sum * self.problem.unit_volume(),
                    mean: sum / volume,
                    max,
                });
            }
        }
        Ok(norms)
    }

    /// The levels of each error's sum followed by those of the fluid's volume, and each error's maximum.
    fn batch_errors(
        &self,
        exact: &dyn Profile,
        batch: Range<usize>,
        mut sums: Vec<Sum>,
    ) -> (Vec<f64>, Vec<f64>) {
        let (equations, count) = (self.equations(), self.equations().variable_count());
        let mut averager = Averager::new(&self.problem, FINE);
        let (mut ours, mut theirs, mut largest) =
            (vec![0.0; 2 * count], vec![0.0; 2 * count], vec![0.0; 2 * count]);
        for (block, place, cell) in self.fluid_cells(batch) {
            averages(block, place, &mut ours[count..]);
            averager.average(exact, cell, self.time, &mut theirs[count..]);
            for state in [&mut ours, &mut theirs] {
                state.copy_within(count.., 0);
                if equations.is_gas && state[0] == 0.0 {
                    // An exact vacuum counts as a gas at rest.
                    state[0] = f64::MIN_POSITIVE;
                }
                equations.to_primitive(&mut state[..count]);
            }
            let mut share = [1.0];
            self.problem.weigh(cell, &mut share);
            for k in 0..2 * count {
                let error = (ours[k] - theirs[k]).abs();
                sums[k].add(&[error * share[0]]);
                largest[k] = error.max(largest[k]);
            }
            sums[2 * count].add(&share);
        }
        (sums.iter().flat_map(Sum::levels).collect(), largest)
    }

    fn largest_primitives(&self, batch: Range<usize>) -> Vec<f64> {
        let mut state = vec![0.0; self.equations().variable_count()];
        let mut largest = state.clone();
        for (block, place, _) in self.fluid_cells(batch) {
            averages(block, place, &mut state);
            self.equations().to_primitive(&mut state);
            largest.iter_mut().zip(&state).for_each(|(max, value)| *max = value.abs().max(*max));
        }
        largest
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

    /// The fluid among this rank's cells with these numbers.
    fn fluid_runs(&self, numbers: Range<usize>) -> impl Iterator<Item = Run> {
        self.level.runs(numbers).flat_map(move |run| {
            let (block, mut rest) = (&self.level.blocks[run.block], run.places.clone());
            std::iter::from_fn(move || {
                let start = rest.find(|&place| !(self.has_solid() && block.is_solid(place)))?;
                let solid =
                    self.has_solid().then(|| rest.clone().find(|&place| block.is_solid(place)));
                rest.start = solid.flatten().unwrap_or(rest.end);
                let [x, y, z] = run.cell;
                let cell = [x + (start - run.places.start) as isize, y, z];
                Some(Run { block: run.block, places: start..rest.start, cell })
            })
        })
    }

    /// The same, a cell at a time: its block, its place there, and its indices in the whole grid.
    fn fluid_cells(
        &self,
        numbers: Range<usize>,
    ) -> impl Iterator<Item = (&MeshBlock, usize, [isize; 3])> {
        self.fluid_runs(numbers).flat_map(move |Run { block, places, cell: [x, y, z] }| {
            places.zip(x..).map(move |(place, x)| (&self.level.blocks[block], place, [x, y, z]))
        })
    }
}

fn averages(block: &MeshBlock, place: usize, state: &mut [f64]) {
    for (variable, value) in state.iter_mut().enumerate() {
        *value = block.state().plane(variable)[place];
    }
}
