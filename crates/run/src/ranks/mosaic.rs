//! The values of a refined mesh in the order of a file, put together from boxes within its leaves.

use std::io;
use std::ops::Range;

use grp4_solver::{Block, Leaf, Simulation};

/// The cells in a slab of a uniform array: the least to aim for, and the most.
const SLAB_CELLS: [usize; 2] = [1 << 18, 1 << 24];
/// A thinner slab would mostly interpolate the cells around it.
const SLAB_LAYERS: usize = 8;

/// How the cells of a refined mesh are numbered.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Order {
    /// Over the whole grid of one level, x running fastest.
    Level(usize),
    /// One leaf after another, from the first that has this level.
    Leaves(usize),
}

/// Fills values for a box of cells on some level, which lies within a leaf.
pub(super) type Fetch<'a> = dyn FnMut(Leaf, usize, Block, &mut [f64]) -> io::Result<()> + 'a;

pub(super) struct Mosaic {
    order: Order,
    leaves: Vec<Leaf>,
    /// The number of each leaf's first cell, and then their count.
    starts: Vec<usize>,
    /// Those of the level's grid.
    cells: [usize; 3],
    dimensions: usize,
    /// The values that were fetched last, from the cell with this number on.
    first: usize,
    kept: Vec<f64>,
}

impl Mosaic {
    pub(super) fn new(simulation: &Simulation, order: Order) -> Self {
        let (least, level) = match order {
            Order::Level(level) => (0, level),
            Order::Leaves(least) => (least, simulation.levels()),
        };
        let mut leaves = simulation.leaves(level);
        leaves.retain(|leaf| leaf.level() >= least);
        let mut starts = vec![0];
        leaves
            .iter()
            .for_each(|leaf| starts.push(starts[starts.len() - 1] + leaf.block().cell_count()));
        let grid = simulation.level_geometry(level).grid();
        let (cells, dimensions) = (grid.cells(), grid.dimensions());
        Self { order, leaves, starts, cells, dimensions, first: 0, kept: Vec::new() }
    }

    /// Tells whether that was the last cell.
    pub(super) fn read(
        &mut self,
        mut first: usize,
        mut values: &mut [f64],
        fetch: &mut Fetch,
    ) -> io::Result<bool> {
        let count = match self.order {
            Order::Level(_) => self.cells.iter().product(),
            Order::Leaves(_) => self.starts[self.leaves.len()],
        };
        if first + values.len() > count {
            return Err(io::Error::other("there are no such cells"));
        }
        while !values.is_empty() {
            if !(self.first..self.first + self.kept.len()).contains(&first) {
                match self.order {
                    Order::Level(level) => self.fetch_slab(level, first, fetch)?,
                    Order::Leaves(_) => self.fetch_leaf(first, fetch)?,
                }
            }
            let kept = &self.kept[first - self.first..];
            let length = kept.len().min(values.len());
            values[..length].copy_from_slice(&kept[..length]);
            (first, values) = (first + length, &mut values[length..]);
        }
        Ok(first == count)
    }

    fn fetch_leaf(&mut self, cell: usize, fetch: &mut Fetch) -> io::Result<()> {
        let number = self.starts.partition_point(|&start| start <= cell) - 1;
        let leaf = self.leaves[number];
        self.first = self.starts[number];
        self.kept.resize(leaf.block().cell_count(), 0.0);
        fetch(leaf, leaf.level(), leaf.block(), &mut self.kept)
    }

    /// Some layers across the last axis.
    fn fetch_slab(&mut self, level: usize, cell: usize, fetch: &mut Fetch) -> io::Result<()> {
        let (last, [columns, rows, _]) = (self.dimensions - 1, self.cells);
        let layer: usize = self.cells[..last].iter().product();
        let [least, most] = SLAB_CELLS.map(|cells| (cells / layer).max(1));
        let thickness = least.max(SLAB_LAYERS).min(most);
        let begin = cell / layer / thickness * thickness;
        let layers = begin..self.cells[last].min(begin + thickness);
        self.first = begin * layer;
        self.kept.resize(layers.len() * layer, 0.0);
        let mut part = Vec::new();
        for &leaf in &self.leaves {
            for block in pieces(leaf, level, self.dimensions, &layers) {
                let ([x, y, z], [width, height, _]) = (block.start(), block.cells());
                part.resize(block.cell_count(), 0.0);
                fetch(leaf, level, block, &mut part)?;
                for (row, values) in part.chunks_exact(width).enumerate() {
                    let place = x + columns * (y + row % height + rows * (z + row / height));
                    self.kept[place - self.first..][..width].copy_from_slice(values);
                }
            }
        }
        Ok(())
    }
}

/// A leaf's cells on a finer `level`, within some `layers` across the last axis, in boxes that are small to interpolate.
fn pieces(
    leaf: Leaf,
    level: usize,
    dimensions: usize,
    layers: &Range<usize>,
) -> impl Iterator<Item = Block> + use<> {
    let widest: usize = [4096, 128, 32][dimensions - 1];
    let ranges = [0, 1, 2].map(|axis| {
        let halvings = if axis < dimensions { level - leaf.level() } else { 0 };
        let low = leaf.block().start()[axis] << halvings;
        let high = low + (leaf.block().cells()[axis] << halvings);
        if axis + 1 == dimensions { low.max(layers.start)..high.min(layers.end) } else { low..high }
    });
    let places = Block::new([0; 3], ranges.each_ref().map(|range| range.len().div_ceil(widest)));
    (0..places.cell_count()).map(move |number| {
        let start =
            [0, 1, 2].map(|axis| ranges[axis].start + widest * places.unflatten(number)[axis]);
        Block::new(start, [0, 1, 2].map(|axis| widest.min(ranges[axis].end - start[axis])))
    })
}
