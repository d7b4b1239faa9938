//! The exact solution of linear advection: the data, carried along straight lines.

use std::array::from_fn;
use std::sync::Arc;

use grp4_solver::{End, Grid, Profile, Region, Regularity};

use super::problem::{Beyond, Problem, Reason, wrap};
use crate::boundary::Side;
use crate::sample;

pub(super) struct Advected {
    velocity: [f64; 3],
    grid: Grid,
    initial: Arc<dyn Profile>,
    /// For each axis, the coordinate of the side where the flow enters, and what lies beyond it.
    upstream: Vec<(f64, Beyond)>,
}

/// Where a characteristic starts: at t = 0, or later on the upstream side of an axis.
struct Foot {
    point: [f64; 3],
    time: f64,
    entry: Option<usize>,
}

impl Advected {
    pub(super) fn new(
        velocity: [f64; 3],
        initial: Arc<dyn Profile>,
        problem: &Problem,
    ) -> Result<Self, Reason> {
        let upstream = |axis: usize| {
            let end = if velocity[axis] < 0.0 { End::High } else { End::Low };
            let side = &problem.sides[Side::index(axis, end)];
            let is_still = velocity[axis] == 0.0;
            let beyond = if is_still { Beyond::Edge } else { Beyond::of(side, problem)? };
            Ok((side.coordinate(&problem.grid), beyond))
        };
        let upstream =
            (0..problem.grid.dimensions()).map(upstream).collect::<Result<_, Reason>>()?;
        Ok(Self { velocity, grid: problem.grid, initial, upstream })
    }

    fn foot(&self, point: [f64; 3], time: f64) -> Foot {
        let (mut travelled, mut entry) = (time, None);
        for (axis, (side, beyond)) in self.upstream.iter().enumerate() {
            let since_entry = (point[axis] - side) / self.velocity[axis];
            if matches!(beyond, Beyond::Data(_)) && since_entry < travelled {
                (travelled, entry) = (since_entry, Some(axis));
            }
        }
        let point = from_fn(|axis| point[axis] - self.velocity[axis] * travelled);
        Foot { point, time: time - travelled, entry }
    }

    fn inside(&self, mut point: [f64; 3]) -> [f64; 3] {
        for (axis, (_, beyond)) in self.upstream.iter().enumerate() {
            let [low, high] = self.grid.bounds(axis);
            point[axis] = match beyond {
                Beyond::OtherSide => wrap(point[axis], [low, high]),
                _ => point[axis].clamp(low, high),
            };
        }
        point
    }

    fn data(&self, entry: Option<usize>) -> &dyn Profile {
        match entry.map(|axis| &self.upstream[axis].1) {
            Some(Beyond::Data(profile)) => &**profile,
            _ => &*self.initial,
        }
    }
}

impl Profile for Advected {
    fn sample(&self, points: &[[f64; 3]], time: f64, states: &mut [f64]) {
        for (point, state) in points.iter().zip(states) {
            let foot = self.foot(*point, time);
            *state = sample::scalar(self.data(foot.entry), self.inside(foot.point), foot.time);
        }
    }

    /// That of the data over the box around the feet of the region's corners.
    fn regularity(&self, region: &Region) -> Regularity {
        let ends = [region.low(), region.high()];
        let foot = |corner: usize| {
            self.foot(from_fn(|axis| ends[corner >> axis & 1][axis]), region.times()[corner >> 3])
        };
        let first = foot(0);
        let (mut low, mut high, mut times) = (first.point, first.point, [first.time; 2]);
        for other in (1..16).map(foot) {
            if other.entry != first.entry {
                return Regularity::Rough;
            }
            low = from_fn(|axis| low[axis].min(other.point[axis]));
            high = from_fn(|axis| high[axis].max(other.point[axis]));
            times = [times[0].min(other.time), times[1].max(other.time)];
        }
        for axis in (0..self.grid.dimensions()).filter(|&axis| first.entry != Some(axis)) {
            let [start, end] = self.grid.bounds(axis);
            let image = |x: f64| ((x - start) / (end - start)).floor();
            if image(low[axis]) != image(high[axis]) {
                return Regularity::Rough;
            }
        }
        self.data(first.entry).regularity(&Region::new(self.inside(low), self.inside(high), times))
    }
}
