//! Sums whose bits do not depend on the order of their terms, and so not on threads or ranks.
//!
//! Each term is split into parts on three fixed scales, on each of which addition is exact
//! (Demmel and Nguyen, *Fast reproducible floating-point summation*, 2013).

pub(crate) const LEVELS: usize = 3;
/// Independent running sums, which the compiler can keep in vectors.
const LANES: usize = 4;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Sum {
    /// Adding and subtracting one of these rounds a term to that level's scale.
    rounders: [f64; LEVELS],
    parts: [[f64; LANES]; LEVELS],
}

impl Sum {
    /// For up to `count` terms of at most `bound`. Larger ones still add up, but no longer reproducibly.
    pub(crate) fn new(bound: f64, count: usize) -> Self {
        let headroom = 4.0 * count.next_power_of_two() as f64;
        let power_of_two = f64::from_bits(bound.to_bits() & f64::INFINITY.to_bits());
        let first = (1.5 * power_of_two * headroom).min(f64::MAX / 4.0);
        let drop = headroom * f64::EPSILON;
        Self { rounders: [first, first * drop, first * drop * drop], parts: [[0.0; LANES]; LEVELS] }
    }

    pub(crate) fn add(&mut self, terms: &[f64]) {
        let (chunks, rest) = terms.as_chunks();
        let mut last = [0.0; LANES];
        last[..rest.len()].copy_from_slice(rest);
        let (mut parts, rounders) = (self.parts, self.rounders);
        for mut terms in chunks.iter().copied().chain([last]) {
            for level in 0..LEVELS {
                for lane in 0..LANES {
                    let part = (terms[lane] + rounders[level]) - rounders[level];
                    parts[level][lane] += part;
                    terms[lane] -= part;
                }
            }
        }
        self.parts = parts;
    }

    /// The sum on each level. Those of sums with the same bound and count add up exactly too.
    pub(crate) fn levels(&self) -> [f64; LEVELS] {
        self.parts.map(|lanes| lanes.iter().sum())
    }
}

pub(crate) fn total(levels: &[f64]) -> f64 {
    levels.iter().rev().sum::<f64>() + 0.0
}
