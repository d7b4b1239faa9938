//! The entropy solution of Burgers' equation, shocks and fans included.
//!
//! Characteristics run along the diagonal. Let g(s) be the initial value a distance s back along
//! it. Then u = s/t at the s that minimises s²/2t − ∫₀ˢ g: the Lax-Oleinik formula. The minima are
//! where s/t − g(s) rises through zero, and there are several once characteristics have crossed.

use std::array::from_fn;
use std::sync::Arc;

use grp4_solver::{Geometry, Grid, Profile, Region, Regularity};

use super::problem::{Beyond, Problem, Reason, wrap};
use crate::sample::{self, moved};

pub(super) struct Burgers {
    grid: Grid,
    initial: Arc<dyn Profile>,
    /// In the order of the case's sides.
    beyond: Vec<Beyond>,
    /// The least and greatest of the data, as far as a sample shows.
    range: [f64; 2],
    /// The spacing at which to look for minima.
    resolution: f64,
}

impl Burgers {
    pub(super) fn new(initial: Arc<dyn Profile>, problem: &Problem) -> Result<Self, Reason> {
        let grid = problem.grid;
        let beyond = problem.sides.iter().map(|side| match Beyond::of(side, problem)? {
            Beyond::Data(data) if !data.is_steady() => {
                Err(format!("the data at `{}` vary in time", side.name()))
            }
            beyond => Ok(beyond),
        });
        let beyond = beyond.collect::<Result<_, Reason>>()?;
        let finest = |axis: usize| {
            let [low, high] = grid.bounds(axis);
            (high - low) / grid.cells()[axis].clamp(128, 1024) as f64
        };
        let resolution = (0..grid.dimensions()).map(finest).fold(f64::INFINITY, f64::min);
        let mut solution = Self { grid, initial, beyond, range: [f64::MAX, f64::MIN], resolution };
        for point in sample::centres(&Geometry::new(grid)) {
            let outside = problem.sides.iter().flat_map(|side| {
                [-resolution, resolution]
                    .map(|step| moved(point, side.axis, side.coordinate(&grid) + step))
            });
            for point in outside.chain([point]) {
                let (value, [least, greatest]) = (solution.datum(point, 0.0), solution.range);
                solution.range = [least.min(value), greatest.max(value)];
            }
        }
        Ok(solution)
    }

    /// g(s): the initial data, continued past the sides.
    fn datum(&self, mut point: [f64; 3], distance: f64) -> f64 {
        let (mut data, mut furthest) = (&self.initial, 0.0);
        for axis in 0..self.grid.dimensions() {
            let (x, [low, high]) = (point[axis] - distance, self.grid.bounds(axis));
            point[axis] = x.clamp(low, high);
            let outside = (x - point[axis]).abs();
            match &self.beyond[2 * axis + usize::from(x > high)] {
                Beyond::OtherSide => point[axis] = wrap(x, [low, high]),
                Beyond::Data(inflow) if outside > furthest => (data, furthest) = (inflow, outside),
                _ => {}
            }
        }
        sample::scalar(&**data, point, 0.0)
    }

    fn value(&self, point: [f64; 3], time: f64) -> f64 {
        if time <= 0.0 {
            return self.datum(point, 0.0);
        }
        let slope = |s: f64| s / time - self.datum(point, s);
        // The sample may have missed the extremes of the data.
        let margin = 0.25 * time * (self.range[1] - self.range[0]) + self.resolution;
        let (start, end) = (self.range[0] * time - margin, self.range[1] * time + margin);
        let panels = ((end - start) / self.resolution).ceil().clamp(1.0, 1e6);
        let (mut low, mut falls) = (start, true);
        let mut best: Option<[f64; 2]> = None;
        for panel in 1..=panels as usize {
            let high = start + (end - start) * panel as f64 / panels;
            let rises = slope(high) >= 0.0 || panel == panels as usize;
            if falls && rises {
                let minimum = bracket(slope, [low, high]);
                if best.is_none_or(|best| self.integral(slope, best[1], minimum[0]) < 0.0) {
                    best = Some(minimum);
                }
            }
            (low, falls) = (high, !rises);
        }
        // Where g is continuous its value is the more accurate. In a fan, s/t lies within its jump.
        let [below, above] = best.unwrap_or([start, end]);
        let (a, b) = (self.datum(point, below), self.datum(point, above));
        (below / time).max(a.min(b)).min(a.max(b))
    }

    fn integral(&self, f: impl Fn(f64) -> f64 + Copy, start: f64, end: f64) -> f64 {
        let panels = ((end - start) / (4.0 * self.resolution)).ceil().max(1.0);
        let edge = |panel: usize| start + (end - start) * panel as f64 / panels;
        let [least, greatest] = self.range;
        let tolerance = 1e-10 * self.resolution * least.abs().max(greatest.abs());
        let panel = |panel: usize| {
            let (a, b) = (edge(panel), edge(panel + 1));
            simpson(f, [a, b], [a, a.midpoint(b), b].map(f), tolerance, 30)
        };
        (0..panels as usize).map(panel).sum()
    }
}

/// Narrows an interval over which `f` rises through zero.
fn bracket(f: impl Fn(f64) -> f64, mut ends: [f64; 2]) -> [f64; 2] {
    for _ in 0..48 {
        let middle = ends[0].midpoint(ends[1]);
        ends[usize::from(f(middle) >= 0.0)] = middle;
    }
    ends
}

/// Simpson's rule, halving where it must. `values` are those at the ends and the middle.
fn simpson(
    f: impl Fn(f64) -> f64 + Copy,
    [a, b]: [f64; 2],
    values: [f64; 3],
    tolerance: f64,
    depth: u32,
) -> f64 {
    let rule = |width: f64, [a, middle, b]: [f64; 3]| width * (a + 4.0 * middle + b) / 6.0;
    let middle = a.midpoint(b);
    let left = [values[0], f(a.midpoint(middle)), values[1]];
    let right = [values[1], f(middle.midpoint(b)), values[2]];
    let halves = rule(middle - a, left) + rule(b - middle, right);
    if depth > 0 && (halves - rule(b - a, values)).abs() > tolerance {
        simpson(f, [a, middle], left, tolerance, depth - 1)
            + simpson(f, [middle, b], right, tolerance, depth - 1)
    } else {
        halves
    }
}

impl Profile for Burgers {
    fn sample(&self, points: &[[f64; 3]], time: f64, states: &mut [f64]) {
        for (point, state) in points.iter().zip(states) {
            *state = self.value(*point, time);
        }
    }

    /// A shock or the edge of a fan shows as a bend along one of the region's diagonals.
    fn regularity(&self, region: &Region) -> Regularity {
        let ([time, later], ends) = (region.times(), [region.low(), region.high()]);
        if later == 0.0 {
            return self.initial.regularity(region);
        }
        let corner =
            |corner: usize| self.value(from_fn(|axis| ends[corner >> axis & 1][axis]), time);
        let centre = self.value(from_fn(|axis| ends[0][axis].midpoint(ends[1][axis])), time);
        let width = ends[1][0] - ends[0][0];
        let tolerance = 0.01 * (width / time).min(self.range[1] - self.range[0]);
        let is_bent =
            |index: usize| (corner(index) + corner(!index) - 2.0 * centre).abs() > tolerance;
        if later > time || (0..1 << (self.grid.dimensions() - 1)).any(is_bent) {
            Regularity::Rough
        } else {
            Regularity::Smooth
        }
    }
}
