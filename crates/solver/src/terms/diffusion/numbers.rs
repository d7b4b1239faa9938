//! Numbers that carry their derivatives, so that each formula is written once.

use std::ops::{Add, Mul, Sub};

use grp4_lanes::{Lanes, Real, each};

use crate::tile::{Buffer, ROW, Site};

/// A value and, if `K` is 2, its time derivative.
#[derive(Clone, Copy, Debug)]
pub(super) struct Dual<V, const K: usize>(pub(super) [V; K]);

impl<V: Real, const K: usize> Dual<V, K> {
    /// A value that does not change.
    #[inline(always)]
    pub(super) fn steady(value: V) -> Self {
        Self(each!(k => if k == 0 { value } else { value.zero() }))
    }

    #[inline(always)]
    pub(super) fn value(self) -> V {
        self.0[0]
    }

    #[inline(always)]
    pub(super) fn zero(self) -> Self {
        Self::steady(self.value().zero())
    }

    /// Times a factor that does not change.
    #[inline(always)]
    pub(super) fn times(self, factor: V) -> Self {
        Self(each!(k => self.0[k] * factor))
    }

    #[inline(always)]
    pub(super) fn recip(self) -> Self {
        let inverse = self.value().recip();
        Self(each!(k => if k == 0 { inverse } else { -self.0[k] * inverse * inverse }))
    }

    #[inline(always)]
    pub(super) fn select(mask: V::Mask, then: Self, otherwise: Self) -> Self {
        Self(each!(k => V::select(mask, then.0[k], otherwise.0[k])))
    }
}

impl<V: Lanes, const K: usize> Dual<V, K> {
    /// `COUNT` of them from number `first` on. Each takes `K` of a buffer's variables.
    #[inline(always)]
    pub(super) fn load<const COUNT: usize>(
        zero: V,
        buffer: &Buffer,
        site: Site,
        first: usize,
    ) -> [Self; COUNT] {
        let window = buffer.window(site, K * first..K * (first + COUNT), V::COUNT);
        each!(n => Self(each!(k => zero.load(&window[(K * n + k) * ROW..]))))
    }

    #[inline(always)]
    pub(super) fn get(zero: V, buffer: &Buffer, site: Site, number: usize) -> Self {
        Self::load::<1>(zero, buffer, site, number)[0]
    }

    #[inline(always)]
    pub(super) fn store<const COUNT: usize>(
        buffer: &mut Buffer,
        site: Site,
        first: usize,
        duals: [Self; COUNT],
    ) {
        let window = buffer.window_mut(site, K * first..K * (first + COUNT), V::COUNT);
        let _: [[(); K]; COUNT] =
            each!(n => each!(k => duals[n].0[k].store(&mut window[(K * n + k) * ROW..])));
    }
}

macro_rules! linear {
    ($($operator:ident $method:ident),*) => {$(
        impl<V: Real, const K: usize> $operator for Dual<V, K> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(each!(k => self.0[k].$method(other.0[k])))
            }
        }

        impl<T: Number, const D: usize> $operator for OnFace<T, D> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(each!(k => self.0[k].$method(other.0[k])))
            }
        }
    )*};
}

linear!(Add add, Sub sub);

impl<V: Real, const K: usize> Mul<f64> for Dual<V, K> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: f64) -> Self {
        Self(each!(k => self.0[k] * factor))
    }
}

impl<V: Real, const K: usize> Mul for Dual<V, K> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        let mut product = [self.0[0] * other.0[0]; K];
        if const { K > 1 } {
            product[K - 1] = self.0[0].mul_add(other.0[K - 1], self.0[K - 1] * other.0[0]);
        }
        Self(product)
    }
}

pub(super) trait Number:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Mul<f64, Output = Self>
{
}

impl<T: Copy + Add<Output = T> + Sub<Output = T> + Mul<Output = T> + Mul<f64, Output = T>> Number
    for T
{
}

/// A quantity's mean over a face in `D` dimensions, and then its rise across the face along each tangent.
///
/// The mean of a product gains a twelfth of the product of the rises. That is as accurate as Gauss
/// points, and needs the rises to second order only.
#[derive(Clone, Copy, Debug)]
pub(super) struct OnFace<T, const D: usize>(pub(super) [T; D]);

impl<T: Copy, const D: usize> OnFace<T, D> {
    #[inline(always)]
    pub(super) fn mean(self) -> T {
        self.0[0]
    }

    #[inline(always)]
    pub(super) fn map<U: Copy>(self, change: impl Fn(T) -> U) -> OnFace<U, D> {
        OnFace(each!(k => change(self.0[k])))
    }
}

impl<T: Number, const D: usize> Mul<f64> for OnFace<T, D> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: f64) -> Self {
        Self(each!(k => self.0[k] * factor))
    }
}

impl<T: Number, const D: usize> Mul for OnFace<T, D> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        let (a, b) = (self.0, other.0);
        let mut product = [a[0] * b[0]; D];
        if const { D == 2 } {
            product[0] = product[0] + a[D - 1] * b[D - 1] * (1.0 / 12.0);
        } else if const { D == 3 } {
            product[0] = product[0] + (a[D / 2] * b[D / 2] + a[D - 1] * b[D - 1]) * (1.0 / 12.0);
            product[D / 2] = a[0] * b[D / 2] + a[D / 2] * b[0];
        }
        if const { D > 1 } {
            product[D - 1] = a[0] * b[D - 1] + a[D - 1] * b[0];
        }
        Self(product)
    }
}

/// The sum over `D` axes, with the same bits in any order of them.
#[inline(always)]
pub(super) fn sum<V: Real, const K: usize, const D: usize>(terms: [Dual<V, K>; D]) -> Dual<V, K> {
    Dual(each!(k => grp4_lanes::symmetric_sum::<V, D>(each!(axis => terms[axis].0[k]))))
}

/// The sum of a vector's products, with the tangents' first.
#[inline(always)]
pub(super) fn dot<T: Copy + std::ops::Add<Output = T>, const D: usize>(products: [T; D]) -> T {
    match D {
        1 => products[0],
        2 => products[0] + products[D - 1],
        _ => products[0] + (products[D / 2] + products[D - 1]),
    }
}
