//! The memory of one brick on one shelf.

use std::ops::{Deref, DerefMut, Range};

use crate::tile::{CACHE_LINE, aligned};

/// They begin on a cache line, so that a brick's usual row is a single one.
#[derive(Default)]
pub(super) struct Numbers {
    memory: Box<[f64]>,
    /// Every rank has these for all bricks, so they are kept short.
    places: Range<u32>,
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
        if self.places.len() == count {
            return;
        } else if self.memory.len() < count + CACHE_LINE {
            self.memory = vec![0.0; count + CACHE_LINE].into();
        } else {
            self.memory[..count + CACHE_LINE].fill(0.0);
        }
        let Range { start, end } = aligned(&self.memory, count);
        self.places = start as u32..end as u32;
    }

    pub(super) fn clear(&mut self) {
        self.places = 0..0;
    }
}

impl Deref for Numbers {
    type Target = [f64];

    #[inline]
    fn deref(&self) -> &[f64] {
        &self.memory[self.places.start as usize..self.places.end as usize]
    }
}

impl DerefMut for Numbers {
    #[inline]
    fn deref_mut(&mut self) -> &mut [f64] {
        &mut self.memory[self.places.start as usize..self.places.end as usize]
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
