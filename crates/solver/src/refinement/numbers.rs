//! The memory of one brick on one shelf.

use std::ops::{Deref, DerefMut};

use crate::tile::VECTOR;

/// They begin on a cache line, so that a brick's usual row is a single one.
#[derive(Default)]
pub(super) struct Numbers {
    memory: Vec<f64>,
    first: usize,
}

impl Numbers {
    pub(super) fn zeros(count: usize) -> Self {
        let mut numbers = Self::default();
        numbers.fit(count);
        numbers
    }

    /// Makes them so many zeros, unless there are as many already.
    #[inline]
    pub(super) fn fit(&mut self, count: usize) {
        if self.len() != count {
            self.memory.clear();
            self.memory.reserve_exact(count + VECTOR - 1);
            self.first = self.memory.as_ptr().align_offset(size_of::<[f64; VECTOR]>()) % VECTOR;
            self.memory.resize(self.first + count, 0.0);
        }
    }

    pub(super) fn clear(&mut self) {
        self.memory.truncate(self.first);
    }
}

impl Deref for Numbers {
    type Target = [f64];

    #[inline]
    fn deref(&self) -> &[f64] {
        &self.memory[self.first..]
    }
}

impl DerefMut for Numbers {
    #[inline]
    fn deref_mut(&mut self) -> &mut [f64] {
        &mut self.memory[self.first..]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn they_begin_on_a_cache_line_and_last_until_their_count_changes() {
        let mut numbers = Numbers::default();
        for count in [5, 1000, 3, 64] {
            numbers.fit(count);
            assert_eq!((numbers.as_ptr().addr() % 64, &numbers[..]), (0, &vec![0.0; count][..]));
            numbers.fill(1.0);
            numbers.fit(count);
            assert_eq!(numbers[..], vec![1.0; count]);
        }
        numbers.clear();
        assert!(numbers.is_empty());
    }
}
