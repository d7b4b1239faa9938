use std::ops::Index;

use rayon::prelude::*;

/// Fewer records than this are not worth another thread.
const BATCH: usize = 1024;

/// The same count of numbers for each cell, volume or face. It depends on the tracers.
#[derive(Default)]
pub(super) struct Records {
    width: usize,
    pub(super) numbers: Vec<f64>,
}

impl Records {
    pub(super) fn resize(&mut self, count: usize, width: usize) {
        self.width = width;
        self.numbers.resize(count * width, 0.0);
    }

    /// Lets `write` bring each record up to date, given its number.
    pub(super) fn fill(
        &mut self,
        count: usize,
        width: usize,
        write: &(dyn Fn(usize, &mut [f64]) + Sync),
    ) {
        self.resize(count, width);
        let batch = |(batch, numbers): (usize, &mut [f64])| {
            for (number, record) in numbers.chunks_exact_mut(width).enumerate() {
                write(batch * BATCH + number, record);
            }
        };
        if count <= BATCH || rayon::current_num_threads() == 1 {
            batch((0, &mut self.numbers));
        } else {
            self.numbers.par_chunks_mut(BATCH * width).enumerate().for_each(batch);
        }
    }

    pub(super) fn copy(&mut self, other: &Self) {
        self.width = other.width;
        self.numbers.clone_from(&other.numbers);
    }
}

impl Index<usize> for Records {
    type Output = [f64];

    #[inline]
    fn index(&self, number: usize) -> &[f64] {
        &self.numbers[number * self.width..][..self.width]
    }
}
