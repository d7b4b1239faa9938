//! Arithmetic on whole states.

use grp4_lanes::{Lanes, Real, each, symmetric_sum};

#[inline(always)]
pub(crate) fn add<V: Real, const N: usize>(a: [V; N], b: [V; N]) -> [V; N] {
    each!(k => a[k] + b[k])
}

#[inline(always)]
pub(crate) fn subtract<V: Real, const N: usize>(a: [V; N], b: [V; N]) -> [V; N] {
    each!(k => a[k] - b[k])
}

#[inline(always)]
pub(crate) fn scale<V: Real, const N: usize>(a: [V; N], factor: f64) -> [V; N] {
    each!(k => a[k] * factor)
}

#[inline(always)]
pub(crate) fn times<V: Real, const N: usize>(a: [V; N], factor: V) -> [V; N] {
    each!(k => a[k] * factor)
}

/// `a * factor + b`.
#[inline(always)]
pub(crate) fn scale_add<V: Real, const N: usize>(a: [V; N], factor: f64, b: [V; N]) -> [V; N] {
    each!(k => a[k].scale_add(factor, b[k]))
}

#[inline(always)]
pub(crate) fn mean<V: Real, const N: usize>(a: [V; N], b: [V; N]) -> [V; N] {
    scale(add(a, b), 0.5)
}

#[inline(always)]
pub(crate) fn select<V: Real, const N: usize>(
    mask: V::Mask,
    then: [V; N],
    otherwise: [V; N],
) -> [V; N] {
    each!(k => V::select(mask, then[k], otherwise[k]))
}

/// The state, with zeros where `mask` holds.
#[inline(always)]
pub(crate) fn zero_where<V: Real, const N: usize>(mask: V::Mask, state: [V; N]) -> [V; N] {
    each!(k => V::select(mask, state[k].zero(), state[k]))
}

/// The sum of the absolute values. The outer two are added first: a mirror swaps those waves.
#[inline(always)]
pub(crate) fn size<V: Real, const N: usize>(amplitudes: [V; N]) -> V {
    let mut total = amplitudes[0].abs();
    if N > 1 {
        total = total + amplitudes[N - 1].abs();
    }
    let _: [(); N] = each!(k => if 0 < k && k < N - 1 { total = total + amplitudes[k].abs() });
    total
}

/// The mean over `count` Gauss points, whose numbers' bits say on which side each lies.
/// Opposite points are added first, so that mirrors keep the bits.
#[inline(always)]
pub(crate) fn gauss_mean<V: Real, const N: usize>(
    count: usize,
    point: impl Fn(usize) -> [V; N],
) -> [V; N] {
    if count == 1 {
        return point(0);
    }
    let mut sums = [add(point(0), point(count - 1)); 4];
    for k in 1..count / 2 {
        sums[k] = add(point(k), point(count - 1 - k));
    }
    let total = match count {
        2 => sums[0],
        4 => add(sums[0], sums[1]),
        _ => add(add(sums[0], sums[3]), add(sums[1], sums[2])),
    };
    scale(total, 1.0 / count as f64)
}

/// −1 if Gauss point number `point` lies on the lower side along its `bit`-th axis, else 1.
#[inline(always)]
pub(crate) fn side_of(point: usize, bit: usize) -> f64 {
    if point >> bit & 1 == 0 { -1.0 } else { 1.0 }
}

#[inline(always)]
pub(crate) fn largest_lane<V: Lanes>(vector: V) -> f64 {
    let mut lanes = [f64::NEG_INFINITY; 8];
    vector.store(&mut lanes);
    lanes[..V::COUNT].iter().fold(f64::NEG_INFINITY, |largest, &lane| largest.max(lane))
}

/// The sum of the first terms, with the same bits in any order of the axes.
#[inline(always)]
pub(crate) fn sum_over_axes<V: Real>(dimensions: usize, terms: [V; 3]) -> V {
    match dimensions {
        1 => terms[0],
        2 => terms[0] + terms[1],
        _ => symmetric_sum(terms),
    }
}
