//! Sums whose bits do not depend on the order of their terms, and so not on threads or ranks.
//!
//! Each term is split into parts on three fixed scales, on each of which addition is exact
//! (Demmel and Nguyen, *Fast reproducible floating-point summation*, 2013).

use grp4_lanes::{InstructionSet, Lanes, on_lanes};

pub(crate) const LEVELS: usize = 3;
/// The lanes of the widest vector.
const LANES: usize = 8;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Sum {
    /// Adding and subtracting one of these rounds a term to that level's scale.
    rounders: [f64; LEVELS],
    /// The sum on each level. Those of sums with the same bound and count add up exactly too.
    pub(crate) levels: [f64; LEVELS],
}

impl Sum {
    /// For up to `count` terms of at most `bound`. Larger ones still add up, but no longer reproducibly.
    pub(crate) fn new(bound: f64, count: usize) -> Self {
        let headroom = 4.0 * count.next_power_of_two() as f64;
        let power_of_two = f64::from_bits(bound.to_bits() & f64::INFINITY.to_bits());
        let first = (1.5 * power_of_two * headroom).min(f64::MAX / 4.0);
        let drop = headroom * f64::EPSILON;
        Self { rounders: [first, first * drop, first * drop * drop], levels: [0.0; LEVELS] }
    }

    pub(crate) fn add(&mut self, terms: &[f64]) {
        let (whole, rest) = terms.split_at(terms.len() / LANES * LANES);
        if !whole.is_empty() {
            on_lanes!(InstructionSet::best(), |zero| self.add_vectors(zero, whole));
        }
        self.add_vectors(0.0, rest);
    }

    #[inline(always)]
    fn add_vectors<V: Lanes>(&mut self, zero: V, terms: &[f64]) {
        let mut sums = [zero; LEVELS];
        for terms in terms.chunks_exact(V::COUNT) {
            let mut rest = zero.load(terms);
            for (sum, rounder) in sums.iter_mut().zip(self.rounders) {
                let part = (rest + rounder) - rounder;
                (*sum, rest) = (*sum + part, rest - part);
            }
        }
        for (level, sum) in self.levels.iter_mut().zip(sums) {
            let mut lanes = [0.0; LANES];
            sum.store(&mut lanes);
            *level += lanes[..V::COUNT].iter().sum::<f64>();
        }
    }
}

pub(crate) fn total(levels: &[f64]) -> f64 {
    levels.iter().rev().sum::<f64>() + 0.0
}
