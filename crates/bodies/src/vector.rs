//! Arithmetic on points and vectors.

use std::array::from_fn;

pub(crate) type Vector = [f64; 3];

pub(crate) fn minus<const N: usize>(a: [f64; N], b: [f64; N]) -> [f64; N] {
    from_fn(|i| a[i] - b[i])
}

/// `a + factor * b`.
pub(crate) fn plus_scaled<const N: usize>(a: [f64; N], factor: f64, b: [f64; N]) -> [f64; N] {
    from_fn(|i| a[i] + factor * b[i])
}

pub(crate) fn scaled<const N: usize>(a: [f64; N], factor: f64) -> [f64; N] {
    a.map(|x| x * factor)
}

pub(crate) fn dot<const N: usize>(a: [f64; N], b: [f64; N]) -> f64 {
    (0..N).map(|i| a[i] * b[i]).sum()
}

pub(crate) fn length<const N: usize>(a: [f64; N]) -> f64 {
    dot(a, a).sqrt()
}

/// The direction of `a`, or zero if it has none.
pub(crate) fn unit<const N: usize>(a: [f64; N]) -> [f64; N] {
    let size = length(a);
    if size > 0.0 { a.map(|x| x / size) } else { [0.0; N] }
}

pub(crate) fn mean<const N: usize>(points: impl IntoIterator<Item = [f64; N]>) -> [f64; N] {
    let (sum, count) = points
        .into_iter()
        .fold(([0.0; N], 0.0), |(sum, count), p| (plus_scaled(sum, 1.0, p), count + 1.0));
    sum.map(|x| x / count)
}

pub(crate) fn cross(a: Vector, b: Vector) -> Vector {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

pub(crate) fn planar_cross(a: [f64; 2], b: [f64; 2]) -> f64 {
    a[0] * b[1] - a[1] * b[0]
}

/// Twice the signed area of a triangle. Its sign is exact.
pub(crate) fn orientation(a: [f64; 2], b: [f64; 2], c: [f64; 2]) -> f64 {
    let [a, b, c] = [a, b, c].map(|[x, y]| robust::Coord { x, y });
    robust::orient2d(a, b, c)
}

/// The signed area of a polygon, and its centroid.
pub(crate) fn area_and_centroid(points: &[[f64; 2]]) -> (f64, [f64; 2]) {
    // Measuring from a vertex keeps the digits of slivers.
    let origin = points[0];
    let (mut area, mut moment) = (0.0, [0.0; 2]);
    for pair in points[1..].windows(2) {
        let (a, b) = (minus(pair[0], origin), minus(pair[1], origin));
        let triangle = planar_cross(a, b) / 2.0;
        area += triangle;
        moment = plus_scaled(moment, triangle / 3.0, plus_scaled(a, 1.0, b));
    }
    (area, if area == 0.0 { origin } else { plus_scaled(origin, 1.0 / area, moment) })
}

/// The two other axes, in right-handed order.
pub(crate) fn across(axis: usize) -> [usize; 2] {
    [(axis + 1) % 3, (axis + 2) % 3]
}

/// The least box along the axes that holds some points.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bounds {
    pub(crate) low: Vector,
    pub(crate) high: Vector,
}

impl Bounds {
    pub(crate) const EMPTY: Self = Self { low: [f64::INFINITY; 3], high: [f64::NEG_INFINITY; 3] };

    pub(crate) fn with(self, point: Vector) -> Self {
        Self {
            low: from_fn(|a| self.low[a].min(point[a])),
            high: from_fn(|a| self.high[a].max(point[a])),
        }
    }

    pub(crate) fn holds(&self, other: &Self) -> bool {
        (0..3).all(|a| self.low[a] <= other.low[a] && other.high[a] <= self.high[a])
    }
}
