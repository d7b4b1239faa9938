//! Shapes with known measures.

use std::array::from_fn;
use std::f64::consts::{PI, TAU};

use fastrand::Rng;
use grp4_bodies::Shape;

pub(crate) type Point = [f64; 3];

pub(crate) fn condition(inside: impl Fn(Point) -> bool + Send + Sync + 'static) -> Shape {
    Shape::condition(move |points, flags| {
        points.iter().zip(flags).for_each(|(&point, flag)| *flag = inside(point))
    })
}

pub(crate) fn dot(a: Point, b: Point) -> f64 {
    (0..3).map(|axis| a[axis] * b[axis]).sum()
}

pub(crate) fn ball(centre: Point, radius: f64) -> Shape {
    condition(move |p| (0..3).map(|a| (p[a] - centre[a]).powi(2)).sum::<f64>() < radius * radius)
}

/// A box, which may be turned.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Brick {
    pub(crate) low: Point,
    pub(crate) high: Point,
    /// Its own axes, about the middle of the unit square or cube.
    pub(crate) axes: [Point; 3],
    pub(crate) dimensions: usize,
}

impl Brick {
    pub(crate) fn new(dimensions: usize, low: Point, high: Point) -> Self {
        Self { low, high, axes: [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]], dimensions }
    }

    /// Turned about z, and in 3-D tilted too.
    pub(crate) fn turned(self, turn: f64, tilt: f64) -> Self {
        let ((s, c), (t, u)) =
            (turn.sin_cos(), if self.dimensions == 3 { tilt.sin_cos() } else { (0.0, 1.0) });
        Self { axes: [[c, s, 0.0], [-s * u, c * u, t], [s * t, -c * t, u]], ..self }
    }

    pub(crate) fn turned_at_random(self, random: &mut Rng) -> Self {
        self.turned(TAU * random.f64(), TAU * random.f64())
    }

    /// A point in the brick's own coordinates.
    pub(crate) fn local(&self, point: Point) -> Point {
        self.axes.map(|axis| 0.5 + dot(axis, point.map(|x| x - 0.5)))
    }

    fn corner(&self, number: usize) -> Point {
        let local: Point =
            from_fn(|a| if number >> a & 1 == 1 { self.high[a] } else { self.low[a] } - 0.5);
        from_fn(|a| 0.5 + dot(local, self.axes.map(|axis| axis[a])))
    }

    pub(crate) fn triangles(&self) -> Vec<[Point; 3]> {
        let sides =
            [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];
        sides
            .iter()
            .flat_map(|&[a, b, c, d]| [[a, b, c], [a, c, d]])
            .map(|t| t.map(|i| self.corner(i)))
            .collect()
    }

    pub(crate) fn faceted(&self) -> Shape {
        let polygon =
            || Shape::polygon(&[0, 1, 3, 2].map(|i| self.corner(i)).map(|[x, y, _]| [x, y]));
        if self.dimensions == 2 { polygon() } else { Shape::triangles(&self.triangles()) }.unwrap()
    }

    pub(crate) fn condition(self) -> Shape {
        condition(move |point| {
            let local = self.local(point);
            (0..self.dimensions).all(|a| self.low[a] < local[a] && local[a] < self.high[a])
        })
    }

    pub(crate) fn both_ways(self) -> [Shape; 2] {
        [self.faceted(), self.condition()]
    }
}

/// A sphere from latitudes and longitudes, whose seam and poles close only to rounding.
pub(crate) fn globe(radius: f64, bands: usize) -> Vec<[Point; 3]> {
    let point = |i: usize, j: usize| {
        let (polar, around) = (PI * i as f64 / bands as f64, PI * j as f64 / bands as f64);
        [polar.sin() * around.cos(), polar.sin() * around.sin(), polar.cos()].map(|x| radius * x)
    };
    let patch = |i, j| {
        [
            [point(i, j), point(i + 1, j), point(i + 1, j + 1)],
            [point(i, j), point(i + 1, j + 1), point(i, j + 1)],
        ]
    };
    (0..bands).flat_map(|i| (0..2 * bands).flat_map(move |j| patch(i, j))).collect()
}

/// NACA 0012 in Selig's order. The last coefficient is -0.1015 for an open trailing edge, and -0.1036 for a closed one.
pub(crate) fn naca(intervals: usize, last: f64) -> Vec<[f64; 2]> {
    let point = |i: usize| {
        let x = 0.5 + 0.5 * (PI * i.min(2 * intervals - i) as f64 / intervals as f64).cos();
        let y = 0.6 * (0.2969 * x.sqrt() + x * (-0.126 + x * (-0.3516 + x * (0.2843 + x * last))));
        [x, if i <= intervals { y } else { -y }]
    };
    (0..=2 * intervals).map(point).collect()
}
