//! Pictures of a refined run that are finer than its file's uniform arrays.
//!
//! The array is doubled level by level, and each level's own blocks are laid over it.

use std::ops::Range;

use grp4_io::NpzReader;
use grp4_solver::{Block, Leaf};

use crate::error::Error;

/// The cells along each axis.
type Ranges = [Range<usize>; 3];

/// The blocks of a file, if it has any.
pub(super) fn leaves(file: &mut NpzReader, dimensions: usize) -> Result<Vec<Leaf>, Error> {
    if !file.names().iter().any(|name| name == "blocks/index") {
        return Ok(Vec::new());
    }
    let leaf = |row: &[f64]| {
        let [start, cells] = [0, 1].map(|part| {
            [0, 1, 2].map(|axis| {
                if axis < dimensions { row[1 + part * dimensions + axis] as usize } else { part }
            })
        });
        Leaf::new(row[0] as usize, Block::new(start, cells))
    };
    Ok(file.read("blocks/index")?.chunks_exact(1 + 2 * dimensions).map(leaf).collect())
}

/// A variable in some cells of one level, x running fastest.
pub(super) struct Canvas {
    dimensions: usize,
    level: usize,
    ranges: Ranges,
    pub(super) values: Vec<f64>,
}

impl Canvas {
    /// Draws `ranges` of a level, from a file whose arrays are of the `coarse` one.
    pub(super) fn draw(
        (file, name): (&mut NpzReader, &str),
        (dimensions, leaves): (usize, &[Leaf]),
        [coarse, level]: [usize; 2],
        ranges: &Ranges,
    ) -> Result<Self, Error> {
        let on = |own: usize| {
            [0, 1, 2].map(|axis| {
                let halvings = if axis < dimensions { level - own } else { 0 };
                ranges[axis].start >> halvings..((ranges[axis].end - 1) >> halvings) + 1
            })
        };
        let ranges = on(coarse);
        let values = file.read_block(
            name,
            ranges.clone().map(|own| own.start),
            ranges.clone().map(|own| own.len()),
        )?;
        let mut canvas = Self { dimensions, level: coarse, ranges, values };
        let stored = file.read(&format!("blocks/{name}"))?;
        for own in coarse + 1..=level {
            canvas = canvas.doubled(on(own));
            let mut rest = &stored[..];
            let (mut sums, mut weights) =
                (vec![0.0; canvas.values.len()], vec![0.0; canvas.values.len()]);
            for leaf in leaves.iter().filter(|leaf| leaf.level() > coarse) {
                let values = rest.split_off(..leaf.block().cell_count());
                let values = values
                    .ok_or_else(|| Error::bad_input(format!("`blocks/{name}` is cut short")))?;
                if leaf.level() >= own {
                    canvas.add(*leaf, values, [&mut sums, &mut weights]);
                }
            }
            for ((value, sum), weight) in
                canvas.values.iter_mut().zip(sums).zip(weights).filter(|cell| cell.1 > 0.0)
            {
                *value = sum / weight;
            }
        }
        Ok(canvas)
    }

    fn place(&self, cell: [usize; 3]) -> Option<usize> {
        (0..3).rev().try_fold(0, |place, axis| {
            let range = &self.ranges[axis];
            range.contains(&cell[axis]).then(|| place * range.len() + cell[axis] - range.start)
        })
    }

    /// Some cells of the next level, from slopes that make no new extremes.
    fn doubled(&self, ranges: Ranges) -> Self {
        let block = Block::new([0; 3], ranges.clone().map(|range| range.len()));
        let value = |number: usize| {
            let cell = [0, 1, 2].map(|axis| ranges[axis].start + block.unflatten(number)[axis]);
            let parent = cell.map(|index| index / 2);
            let at = |cell| self.place(cell).map(|place| self.values[place]);
            let own = at(parent).unwrap_or(f64::NAN);
            (0..self.dimensions).fold(own, |sum, axis| {
                let [below, above] = [-1, 1].map(|way: isize| {
                    let mut other = parent;
                    other[axis] = other[axis].wrapping_add_signed(way);
                    at(other).map_or(0.0, |other| way as f64 * (other - own))
                });
                let slope = if below * above > 0.0 {
                    below.abs().min(above.abs()).copysign(above)
                } else {
                    0.0
                };
                sum + slope * (0.5 * (cell[axis] % 2) as f64 - 0.25)
            })
        };
        let values = (0..block.cell_count()).map(value).collect();
        Self { dimensions: self.dimensions, level: self.level + 1, ranges, values }
    }

    /// Adds a leaf's cells to the sums of those that hold them.
    fn add(&self, leaf: Leaf, values: &[f64], [sums, weights]: [&mut [f64]; 2]) {
        let (block, halvings) = (leaf.block(), leaf.level() - self.level);
        let weight = (-((halvings * self.dimensions) as f64)).exp2();
        for (number, value) in values.iter().enumerate() {
            let within = block.unflatten(number);
            let cell = [0, 1, 2].map(|axis| (block.start()[axis] + within[axis]) >> halvings);
            if let Some(place) = self.place(cell) {
                (sums[place], weights[place]) =
                    (sums[place] + weight * value, weights[place] + weight);
            }
        }
    }
}
