//! Numbers that carry their derivatives, so that each formula is written once.

use std::ops::{Add, Mul, Sub};

use grp4_lanes::{Real, each, symmetric_sum};

pub(super) trait Number:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Mul<f64, Output = Self>
{
    /// `self * factor + term`.
    #[inline(always)]
    fn times_plus(self, factor: Self, term: Self) -> Self {
        self * factor + term
    }
}

impl<V: Real> Number for V {
    #[inline(always)]
    fn times_plus(self, factor: Self, term: Self) -> Self {
        self.mul_add(factor, term)
    }
}

impl<V: Real> Number for Dual<V> {}

impl<V: Real, const D: usize> Number for OnFace<V, D> {
    #[inline(always)]
    fn times_plus(self, Self(b): Self, Self(c): Self) -> Self {
        self.product(
            b,
            #[inline(always)]
            |k, factor| self.0[k].mul_add(factor, c[k]),
        )
    }
}

/// A value with its time derivative.
#[derive(Clone, Copy, Debug)]
pub(super) struct Dual<V> {
    pub(super) value: V,
    pub(super) rate: V,
}

impl<V: Real> Dual<V> {
    #[inline(always)]
    pub(super) fn new([value, rate]: [V; 2]) -> Self {
        Self { value, rate }
    }

    /// A value that does not change.
    #[inline(always)]
    pub(super) fn steady(value: V) -> Self {
        Self { value, rate: value.zero() }
    }

    /// Times a factor that does not change.
    #[inline(always)]
    pub(super) fn times(self, factor: V) -> Self {
        Self { value: self.value * factor, rate: self.rate * factor }
    }

    #[inline(always)]
    pub(super) fn recip(self) -> Self {
        let inverse = self.value.recip();
        Self { value: inverse, rate: -self.rate * inverse * inverse }
    }

    #[inline(always)]
    pub(super) fn select(mask: V::Mask, then: Self, otherwise: Self) -> Self {
        Self {
            value: V::select(mask, then.value, otherwise.value),
            rate: V::select(mask, then.rate, otherwise.rate),
        }
    }

    /// The sum over `D` axes, with the same bits in any order of them.
    #[inline(always)]
    pub(super) fn sum<const D: usize>(terms: [Self; D]) -> Self {
        Self {
            value: symmetric_sum::<V, D>(each!(axis => terms[axis].value)),
            rate: symmetric_sum::<V, D>(each!(axis => terms[axis].rate)),
        }
    }
}

/// A quantity's mean over a face in `D` dimensions, and then its rise across the face along each tangent.
///
/// The mean of a product gains a twelfth of the product of the rises. That is as accurate as Gauss
/// points, and needs the rises to second order only.
#[derive(Clone, Copy, Debug)]
pub(super) struct OnFace<V, const D: usize>(pub(super) [V; D]);

impl<V: Real, const D: usize> OnFace<V, D> {
    #[inline(always)]
    pub(super) fn mean(self) -> V {
        self.0[0]
    }

    /// The product rule. `scaled` gives one of its own numbers times the other's mean, and may add to that.
    #[inline(always)]
    fn product(self, b: [V; D], scaled: impl Fn(usize, V) -> V) -> Self {
        let a = self.0;
        Self(each!(k => match (k, D) {
            (0, 1) => scaled(0, b[0]),
            (0, 2) => (a[D - 1] * b[D - 1]).scale_add(1.0 / 12.0, scaled(0, b[0])),
            (0, _) => (a[D / 2] * b[D / 2] + a[D - 1] * b[D - 1]).scale_add(1.0 / 12.0, scaled(0, b[0])),
            _ => a[0].mul_add(b[k], scaled(k, b[0])),
        }))
    }
}

macro_rules! linear {
    ($($operator:ident $method:ident $operand:ty, |$other:ident, $k:ident| $parts:expr, $part:expr;)*) => {$(
        impl<V: Real> $operator<$operand> for Dual<V> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, $other: $operand) -> Self {
                let [value, rate] = $parts;
                Self { value: self.value.$method(value), rate: self.rate.$method(rate) }
            }
        }

        impl<V: Real, const D: usize> $operator<$operand> for OnFace<V, D> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, $other: $operand) -> Self {
                Self(each!($k => self.0[$k].$method($part)))
            }
        }
    )*};
}

linear! {
    Add add Self, |other, k| [other.value, other.rate], other.0[k];
    Sub sub Self, |other, k| [other.value, other.rate], other.0[k];
    Mul mul f64, |factor, k| [factor; 2], factor;
}

impl<V: Real> Mul for Dual<V> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self {
            value: self.value * other.value,
            rate: self.value.mul_add(other.rate, self.rate * other.value),
        }
    }
}

impl<V: Real, const D: usize> Mul for OnFace<V, D> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        self.product(
            other.0,
            #[inline(always)]
            |k, factor| self.0[k] * factor,
        )
    }
}

/// The product of two vectors in a face's frame. The normal comes last, so that swapping the tangents keeps the bits.
#[inline(always)]
pub(super) fn dot<T: Number, const D: usize>(a: &[T], b: &[T]) -> T {
    match D {
        1 => a[0] * b[0],
        2 => a[0].times_plus(b[0], a[1] * b[1]),
        _ => a[0].times_plus(b[0], a[1] * b[1] + a[2] * b[2]),
    }
}

/// The sum of a term for each direction. The `own` one comes last, so that swapping the others keeps the bits.
#[inline(always)]
pub(super) fn sum_around<T: Number, const D: usize>(own: usize, terms: [T; D]) -> T {
    match D {
        1 => terms[0],
        2 => terms[0] + terms[D - 1],
        _ => terms[own] + (terms[(own + 1) % D] + terms[(own + 2) % D]),
    }
}
