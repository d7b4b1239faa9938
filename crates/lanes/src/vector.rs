//! The widest `f64` vector of an instruction set, as a [`Real`].

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};
use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

use fearless_simd::prelude::*;

use crate::real::sealed::Sealed;
use crate::{Lanes, Mask, Real};

#[derive(Clone, Copy, Debug)]
#[allow(unreachable_pub, reason = "`on_lanes!` hands it out without naming it")]
pub struct Vector<S: Simd>(S::f64s);

#[derive(Clone, Copy)]
#[allow(unreachable_pub)]
pub struct VectorMask<S: Simd>(S::mask64s);

impl<S: Simd> Sealed for Vector<S> {}
impl<S: Simd> Sealed for VectorMask<S> {}

/// One operation, as a function that has the instructions. The compiler reduces it to an instruction
/// or two before inlining it. Inlined first, the library's layers of wrappers would swell every
/// kernel, and slow the build.
macro_rules! operation {
    ($vector:expr, $result:expr) => {
        $vector.0.token().vectorize(
            #[inline(always)]
            || $result,
        )
    };
}

macro_rules! forward {
    ($wrapper:ident, $operator:ident, $method:ident) => {
        impl<S: Simd> $operator for $wrapper<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                operation!(self, Self(self.0.$method(other.0)))
            }
        }
    };
}

macro_rules! arithmetic {
    ($($operator:ident $method:ident),*) => {$(
        forward!(Vector, $operator, $method);

        impl<S: Simd> $operator<f64> for Vector<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                operation!(self, Self(self.0.$method(S::f64s::splat(self.0.token(), other))))
            }
        }
    )*};
}

arithmetic!(Add add, Sub sub, Mul mul, Div div);
forward!(VectorMask, BitAnd, bitand);
forward!(VectorMask, BitOr, bitor);

impl<S: Simd> Neg for Vector<S> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        operation!(self, Self(-self.0))
    }
}

impl<S: Simd> Not for VectorMask<S> {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        operation!(self, Self(!self.0))
    }
}

impl<S: Simd> Mask for VectorMask<S> {
    #[inline(always)]
    fn bits(self) -> u64 {
        operation!(self, self.0.to_bitmask())
    }
}

/// In a number of this size the last mantissa bit is worth one, so integers can be read off the bits.
const INTEGER_BASE: f64 = (1u64 << 52) as f64;
const EXPONENT_BIAS: f64 = 1023.0;

impl<S: Simd> Vector<S> {
    #[inline(always)]
    pub(crate) fn new(simd: S) -> Self {
        Self(S::f64s::splat(simd, 0.0))
    }

    /// Even and odd powers go in separate chains, which halves the latency of Horner's rule.
    #[inline(always)]
    fn polynomial<const PAIRS: usize>(self, coefficients: [[f64; 2]; PAIRS]) -> Self {
        let square = self * self;
        let [even, odd] = coefficients[PAIRS - 1];
        let (mut even, mut odd) = (self.constant(even), self.constant(odd));
        for pair in (0..PAIRS - 1).rev() {
            even = even.mul_add(square, self.constant(coefficients[pair][0]));
            odd = odd.mul_add(square, self.constant(coefficients[pair][1]));
        }
        odd.mul_add(self, even)
    }

    /// With `self` = 2ⁿ m and m near 1, ln m = 2 artanh((m − 1)/(m + 1)).
    #[inline(always)]
    fn log2(self) -> Self {
        const ARTANH: [[f64; 2]; 5] = [
            [1.0, 1.0 / 3.0],
            [1.0 / 5.0, 1.0 / 7.0],
            [1.0 / 9.0, 1.0 / 11.0],
            [1.0 / 13.0, 1.0 / 15.0],
            [1.0 / 17.0, 1.0 / 19.0],
        ];
        let shifted = self.0.to_bits() + (1.0f64.to_bits() - FRAC_1_SQRT_2.to_bits());
        let biased = Self(S::f64s::from_bits((shifted >> 52) | INTEGER_BASE.to_bits()));
        let mantissa =
            Self(S::f64s::from_bits((shifted & ((1 << 52) - 1)) + FRAC_1_SQRT_2.to_bits()));
        let ratio = (mantissa - 1.0) / (mantissa + 1.0);
        let series = (ratio * ratio).polynomial(ARTANH);
        series.mul_add(ratio * (2.0 * LOG2_E), biased - (INTEGER_BASE + EXPONENT_BIAS))
    }

    /// The whole part goes into the exponent bits, and the rest through Taylor's series.
    #[inline(always)]
    fn exp2(self) -> Self {
        const TAYLOR: [[f64; 2]; 7] = {
            let (mut terms, mut term, mut power) = ([[0.0; 2]; 7], 1.0, 0);
            while power < 14 {
                terms[power / 2][power % 2] = term;
                power += 1;
                term *= LN_2 / power as f64;
            }
            terms
        };
        let clamped = self.max(self.constant(-1021.0)).min(self.constant(1023.0));
        let biased = clamped + (INTEGER_BASE + EXPONENT_BIAS);
        let fraction = clamped - (biased - (INTEGER_BASE + EXPONENT_BIAS));
        fraction.polynomial(TAYLOR) * Self(S::f64s::from_bits(biased.0.to_bits() << 52))
    }
}

impl<S: Simd> Real for Vector<S> {
    type Mask = VectorMask<S>;

    #[inline(always)]
    fn constant(self, value: f64) -> Self {
        operation!(self, Self(S::f64s::splat(self.0.token(), value)))
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        operation!(self, Self(self.0.mul_add(factor.0, term.0)))
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        operation!(self, Self(self.0.sqrt()))
    }

    #[inline(always)]
    fn powf(self, exponent: f64) -> Self {
        (self.log2() * exponent).exp2()
    }

    #[inline(always)]
    fn abs(self) -> Self {
        operation!(self, Self(self.0.abs()))
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        operation!(self, Self(self.0.min(other.0)))
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        operation!(self, Self(self.0.max(other.0)))
    }

    #[inline(always)]
    fn less(self, other: Self) -> Self::Mask {
        operation!(self, VectorMask(self.0.simd_lt(other.0)))
    }

    #[inline(always)]
    fn at_most(self, other: Self) -> Self::Mask {
        operation!(self, VectorMask(self.0.simd_le(other.0)))
    }

    #[inline(always)]
    fn select(mask: Self::Mask, then: Self, otherwise: Self) -> Self {
        operation!(then, Self(mask.0.select(then.0, otherwise.0)))
    }

    #[inline(always)]
    fn scale_add(self, factor: f64, term: Self) -> Self {
        operation!(self, self.mul_add(self.constant(factor), term))
    }
}

impl<S: Simd> Lanes for Vector<S> {
    const COUNT: usize = S::f64s::LEN;

    #[inline(always)]
    fn load(self, source: &[f64]) -> Self {
        operation!(self, Self(S::f64s::from_slice(self.0.token(), &source[..Self::COUNT])))
    }

    #[inline(always)]
    fn store(self, target: &mut [f64]) {
        operation!(self, self.0.store_slice(&mut target[..Self::COUNT]));
    }

    #[inline(always)]
    fn mask(self, bits: u64) -> Self::Mask {
        operation!(self, VectorMask(S::mask64s::from_bitmask(self.0.token(), bits)))
    }

    #[inline(never)]
    fn isolate<R>(self, work: impl FnOnce() -> R) -> R {
        self.0.token().vectorize(work)
    }
}
