//! Every instruction set against plain `f64`.

use grp4_lanes::{InstructionSet, Lanes, Mask, Task, symmetric_sum};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

#[derive(Clone, Copy)]
struct Formulas([f64; 8], [f64; 8], f64);

impl Task for Formulas {
    type Output = [[f64; 8]; 5];

    #[inline(always)]
    fn run<V: Lanes>(self, zero: V) -> Self::Output {
        let mut results = [[0.0; 8]; 5];
        for at in (0..8).step_by(V::COUNT) {
            let (a, b) = (zero.load(&self.0[at..]), zero.load(&self.1[at..]));
            let round_trip = zero.mask(b.above_zero().bits());
            let values = [
                a.powf(self.2),
                (a.sqrt() * b).abs() / a,
                V::select(round_trip & !b.less(a), a.min(b), a.max(-b)),
                a.mul_add(b.abs(), a),
                symmetric_sum([a, b.abs(), a * 3.0]),
            ];
            for (value, result) in values.iter().zip(&mut results) {
                value.store(&mut result[at..]);
            }
        }
        results
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn vectors_agree_with_scalars(logs: [i16; 8], b in prop::array::uniform8(-9.0..9.0), exponent in -2.0..2.0) {
        let task = Formulas(logs.map(|log| (f64::from(log) / 300.0).exp()), b, exponent);
        let expected = InstructionSet::PORTABLE.run(task);
        for set in InstructionSet::available() {
            for (ours, theirs) in set.run(task).iter().flatten().zip(expected.iter().flatten()) {
                prop_assert!((ours - theirs).abs() <= 1e-13 * theirs.abs(), "{}: {ours} against {theirs}", set.name());
            }
        }
    }

    #[test]
    fn symmetric_sum_ignores_order_and_sign(a in -1.0..1.0, b in -1e3..1e3, c in -1e-3..1e-3) {
        let sum: f64 = symmetric_sum([a, b, c]);
        for terms in [[a, c, b], [b, a, c], [b, c, a], [c, a, b], [c, b, a]] {
            prop_assert_eq!(symmetric_sum(terms), sum);
            prop_assert_eq!(symmetric_sum(terms.map(|term: f64| -term)), -sum);
        }
    }
}

#[test]
fn symmetric_sum_keeps_a_nan() {
    for place in 0..3 {
        let mut terms = [1.0, 2.0, 3.0];
        terms[place] = f64::NAN;
        assert!(symmetric_sum(terms).is_nan());
    }
}
