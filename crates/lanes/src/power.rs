//! Powers of vectors, for which there is no instruction.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

use crate::Real;

/// In a number of this size the last mantissa bit is worth one, so integers can be read off the bits.
const INTEGER_BASE: f64 = (1u64 << 52) as f64;
const EXPONENT_BIAS: f64 = 1023.0;

/// Integer arithmetic on each lane's bits. The shifts are by the mantissa's 52 places.
pub(crate) trait Bits: Real {
    fn add_bits(self, bits: u64) -> Self;
    fn keep_bits(self, bits: u64) -> Self;
    fn shift_down(self) -> Self;
    fn shift_up(self) -> Self;
}

/// With `x` = 2ⁿ m and m near 1, ln m = 2 artanh((m − 1)/(m + 1)).
#[inline(always)]
pub(crate) fn log2<V: Bits>(x: V) -> V {
    const ARTANH: [[f64; 2]; 5] = [
        [1.0, 1.0 / 3.0],
        [1.0 / 5.0, 1.0 / 7.0],
        [1.0 / 9.0, 1.0 / 11.0],
        [1.0 / 13.0, 1.0 / 15.0],
        [1.0 / 17.0, 1.0 / 19.0],
    ];
    let shifted = x.add_bits(1.0f64.to_bits() - FRAC_1_SQRT_2.to_bits());
    let biased = shifted.shift_down().add_bits(INTEGER_BASE.to_bits());
    let mantissa = shifted.keep_bits((1 << 52) - 1).add_bits(FRAC_1_SQRT_2.to_bits());
    let ratio = (mantissa - 1.0) / (mantissa + 1.0);
    let series = polynomial(ratio * ratio, ARTANH);
    series.mul_add(ratio * (2.0 * LOG2_E), biased - (INTEGER_BASE + EXPONENT_BIAS))
}

/// The whole part goes into the exponent bits, and the rest through Taylor's series.
#[inline(always)]
pub(crate) fn exp2<V: Bits>(x: V) -> V {
    const TAYLOR: [[f64; 2]; 7] = {
        let (mut terms, mut term, mut power) = ([[0.0; 2]; 7], 1.0, 0);
        while power < 14 {
            terms[power / 2][power % 2] = term;
            power += 1;
            term *= LN_2 / power as f64;
        }
        terms
    };
    let clamped = x.max(x.constant(-1021.0)).min(x.constant(1023.0));
    let biased = clamped + (INTEGER_BASE + EXPONENT_BIAS);
    let fraction = clamped - (biased - (INTEGER_BASE + EXPONENT_BIAS));
    polynomial(fraction, TAYLOR) * biased.shift_up()
}

/// Even and odd powers go in separate chains, which halves the latency of Horner's rule.
#[inline(always)]
fn polynomial<V: Real, const PAIRS: usize>(x: V, coefficients: [[f64; 2]; PAIRS]) -> V {
    let square = x * x;
    let [even, odd] = coefficients[PAIRS - 1];
    let (mut even, mut odd) = (x.constant(even), x.constant(odd));
    for pair in (0..PAIRS - 1).rev() {
        even = even.mul_add(square, x.constant(coefficients[pair][0]));
        odd = odd.mul_add(square, x.constant(coefficients[pair][1]));
    }
    odd.mul_add(x, even)
}
