//! Moving numbers between lanes. The compiler turns these copies into permutations.

use grp4_lanes::Lanes;

use crate::tile::VECTOR;

/// The even and the odd lanes of two vectors that follow each other.
#[inline(always)]
pub(super) fn unzip<V: Lanes>(first: V, second: V) -> [V; 2] {
    let (mut lanes, mut sorted) = ([0.0; 2 * VECTOR], [[0.0; VECTOR]; 2]);
    first.store(&mut lanes);
    second.store(&mut lanes[V::COUNT..]);
    for lane in 0..V::COUNT {
        (sorted[0][lane], sorted[1][lane]) = (lanes[2 * lane], lanes[2 * lane + 1]);
    }
    [first.load(&sorted[0]), first.load(&sorted[1])]
}

/// Transposes the square that the first vectors make.
#[inline(always)]
pub(super) fn transpose<V: Lanes>(rows: &mut [V; VECTOR]) {
    let half = V::COUNT / 2;
    for _ in 0..V::COUNT.ilog2() {
        let old = *rows;
        for pair in 0..half {
            [rows[pair], rows[half + pair]] = unzip(old[2 * pair], old[2 * pair + 1]);
        }
    }
}

#[cfg(test)]
mod tests {
    use grp4_lanes::{InstructionSet, each, on_lanes};

    use super::*;

    fn check<V: Lanes>(zero: V) {
        let numbers: Vec<f64> = (0..64).map(f64::from).collect();
        let mut rows = each!(row => zero.load(&numbers[row * VECTOR..]));
        transpose(&mut rows);
        for column in 0..V::COUNT {
            let mut found = vec![0.0; V::COUNT];
            rows[column].store(&mut found);
            assert!((0..V::COUNT).all(|row| found[row] == numbers[row * VECTOR + column]));
        }
    }

    #[test]
    fn rows_become_columns_on_every_instruction_set() {
        InstructionSet::available().for_each(|set| on_lanes!(set, |zero| check(zero)));
    }
}
