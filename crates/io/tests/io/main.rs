//! Tests of each file format.

mod checkpoint;
mod npz;
mod text;

use proptest::test_runner::{Config, RngSeed};

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(4), failure_persistence: None, ..Config::default() }
}

/// The flat indices of a block of a grid of `size` cells, with x fastest.
fn block_indices(size: [usize; 3], start: [usize; 3], cells: [usize; 3]) -> Vec<usize> {
    let inside = |&index: &usize| {
        let cell = [index % size[0], index / size[0] % size[1], index / (size[0] * size[1])];
        (0..3).all(|axis| (start[axis]..start[axis] + cells[axis]).contains(&cell[axis]))
    };
    (0..size.iter().product()).filter(inside).collect()
}
