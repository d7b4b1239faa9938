use std::fmt::Debug;
use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

/// Keeps the traits closed, so that they can gain methods.
pub(crate) mod sealed {
    #[allow(unreachable_pub)]
    pub trait Sealed {}
}

/// A real number, or several side by side. Every operation acts on each lane alone.
///
/// Plain `f64` operands go on the right: `x * 2.0`.
pub trait Real:
    sealed::Sealed
    + Copy
    + Debug
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + Add<f64, Output = Self>
    + Sub<f64, Output = Self>
    + Mul<f64, Output = Self>
    + Div<f64, Output = Self>
{
    /// The result of a comparison.
    type Mask: Mask;

    /// `value` in every lane. `self` only proves that the processor has the instructions.
    fn constant(self, value: f64) -> Self;
    /// `self * factor + term`, rounded once on instruction sets that fuse the two.
    fn mul_add(self, factor: Self, term: Self) -> Self;
    /// The square root.
    fn sqrt(self) -> Self;
    /// `self` to the power `exponent`, for positive `self`. Results below 1e-300 are not accurate.
    fn powf(self, exponent: f64) -> Self;
    /// The absolute value.
    fn abs(self) -> Self;
    /// The lesser of the two. It may be either if one is NaN.
    fn min(self, other: Self) -> Self;
    /// The greater of the two. It may be either if one is NaN.
    fn max(self, other: Self) -> Self;
    /// Where `self < other`; false for NaN.
    fn less(self, other: Self) -> Self::Mask;
    /// Where `self <= other`; false for NaN.
    fn at_most(self, other: Self) -> Self::Mask;
    /// `then` where `mask` holds, and `otherwise` elsewhere.
    fn select(mask: Self::Mask, then: Self, otherwise: Self) -> Self;

    /// Zero in every lane.
    #[inline(always)]
    fn zero(self) -> Self {
        self.constant(0.0)
    }

    /// [`mul_add`](Real::mul_add) with a plain factor.
    #[inline(always)]
    fn scale_add(self, factor: f64, term: Self) -> Self {
        self.mul_add(self.constant(factor), term)
    }

    /// `1 / self`.
    #[inline(always)]
    fn recip(self) -> Self {
        self.constant(1.0) / self
    }

    /// Where `self > 0`; false for NaN.
    #[inline(always)]
    fn above_zero(self) -> Self::Mask {
        self.zero().less(self)
    }

    /// Where `self` is neither infinite nor NaN.
    #[inline(always)]
    fn finite(self) -> Self::Mask {
        self.abs().less(self.constant(f64::INFINITY))
    }
}

/// One truth value for each lane.
pub trait Mask:
    sealed::Sealed + Copy + BitAnd<Output = Self> + BitOr<Output = Self> + Not<Output = Self>
{
    /// Lane `k` as bit `k`.
    fn bits(self) -> u64;

    /// Whether any lane holds.
    #[inline(always)]
    fn any(self) -> bool {
        self.bits() != 0
    }
}

/// A [`Real`] that moves to and from slices.
pub trait Lanes: Real {
    /// How many numbers it holds: 1, 2, 4 or 8.
    const COUNT: usize;

    /// The first [`COUNT`](Lanes::COUNT) numbers of `source`. Like indexing, it panics if there are fewer.
    fn load(self, source: &[f64]) -> Self;
    /// Overwrites the first [`COUNT`](Lanes::COUNT) numbers of `target`. Like indexing, it panics if there are fewer.
    fn store(self, target: &mut [f64]);
    /// The mask whose lane `k` is bit `k`.
    fn mask(self, bits: u64) -> Self::Mask;
    /// Runs `work` as a function of its own that keeps the vector instructions.
    ///
    /// This bounds the size of inlined code. Mark the closure `#[inline(always)]`.
    fn isolate<R>(self, work: impl FnOnce() -> R) -> R;

    /// Hints that the number at `place` will soon be needed. It may lie beyond `numbers`, for nothing is read.
    #[inline(always)]
    fn prefetch(self, _numbers: &[f64], _place: usize) {}
}

/// The sum of up to three terms, with the same bits in any order and under a change of sign.
/// Further terms are added as they come.
#[inline(always)]
pub fn symmetric_sum<V: Real, const N: usize>(terms: [V; N]) -> V {
    match terms[..] {
        [a, b] => a + b,
        [a, b, c, ref rest @ ..] => {
            let (low, high) = (a.min(b), a.max(b));
            let middle = low.max(high.min(c));
            // `min` and `max` may drop a NaN; the plain sum keeps it.
            let plain = a + b + c;
            let mut sum = V::select(plain.finite(), (low.min(c) + high.max(c)) + middle, plain);
            for &term in rest {
                sum = sum + term;
            }
            sum
        }
        _ => terms[0],
    }
}
