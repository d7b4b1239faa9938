//! A simple polygon.

use rstar::primitives::{GeomWithData, Line};
use rstar::{RTree, RTreeObject};

use super::range::{OUT_OF_RANGE, is_usable};
use crate::ShapeError;
use crate::vector::{Vector, area_and_centroid, dot, length, minus, orientation, plus_scaled};

type Point = [f64; 2];

pub(crate) struct Polygon {
    /// Anticlockwise. Edge `i` runs from point `i` to the next.
    pub(crate) points: Vec<Point>,
    pub(crate) area: f64,
}

impl Polygon {
    pub(super) fn new(given: &[Point]) -> Result<Self, ShapeError> {
        if let Some(index) = given.iter().position(|point| !is_usable(point)) {
            return Err(ShapeError::NotFinite { item: "point", number: index + 1 });
        }
        let kept = without_repeats(given);
        let mut points: Vec<Point> = kept.iter().map(|&index| given[index]).collect();
        if points.len() < 3
            || points.iter().all(|&point| orientation(points[0], points[1], point) == 0.0)
        {
            return Err(ShapeError::Empty);
        }
        if let Some((edges, near)) = first_crossing(&points) {
            let [first, second] = edges.map(|edge| kept[edge] + 1);
            return Err(ShapeError::CrossesItself { item: "point", first, second, near });
        }
        let (area, _) = area_and_centroid(&points);
        if area < 0.0 {
            points.reverse();
        }
        Ok(Self { points, area: area.abs() })
    }

    pub(super) fn moved(
        &self,
        place: impl Fn(Vector) -> Vector,
        scale: f64,
    ) -> Result<Self, ShapeError> {
        let points: Vec<Point> =
            self.points.iter().map(|&[x, y]| place([x, y, 0.0])).map(|[x, y, _]| [x, y]).collect();
        is_usable(points.as_flattened())
            .then_some(Self { points, area: self.area * scale * scale })
            .ok_or(OUT_OF_RANGE)
    }
}

/// The indices of the points that differ from the one before by more than rounding.
///
/// An airfoil's formula closes its trailing edge only to rounding, and often a little crossed.
fn without_repeats(points: &[Point]) -> Vec<usize> {
    let tolerance =
        4.0 * f64::EPSILON * points.iter().fold(0.0, |most, &point| length(point).max(most));
    let repeats = |a: usize, b: usize| length(minus(points[a], points[b])) <= tolerance;
    let mut kept: Vec<usize> = (0..points.len()).collect();
    kept.dedup_by(|a, b| repeats(*a, *b));
    while kept.len() > 1 && repeats(kept[0], kept[kept.len() - 1]) {
        kept.pop();
    }
    kept
}

/// The first two edges that meet other than end to end, and where.
fn first_crossing(points: &[Point]) -> Option<([usize; 2], Point)> {
    let count = points.len();
    let edge = |index: usize| Line::new(points[index], points[(index + 1) % count]);
    let tree =
        RTree::bulk_load((0..count).map(|index| GeomWithData::new(edge(index), index)).collect());
    (0..count).find_map(|first| {
        let this = edge(first);
        let (next, after) = ((first + 1) % count, points[(first + 2) % count]);
        let in_line = orientation(this.from, this.to, after) == 0.0;
        if in_line && dot(minus(this.to, this.from), minus(after, this.to)) < 0.0 {
            return Some(([first, next], this.to));
        }
        tree.locate_in_envelope_intersecting(this.envelope())
            .filter(|other| other.data > first + 1 && (other.data + 1) % count != first)
            .filter_map(|other| Some(([first, other.data], meeting(&this, other.geom())?)))
            .min_by_key(|(edges, _)| *edges)
    })
}

/// Where two edges with overlapping bounds meet.
fn meeting(a: &Line<Point>, b: &Line<Point>) -> Option<Point> {
    let sides = |of: &Line<Point>, ends: &Line<Point>| {
        [ends.from, ends.to].map(|end| orientation(of.from, of.to, end))
    };
    let straddles = |[p, q]: [f64; 2]| p.min(q) <= 0.0 && p.max(q) >= 0.0;
    let [from, to] = sides(b, a);
    let share = if from == to { 0.5 } else { from / (from - to) };
    (straddles([from, to]) && straddles(sides(a, b)))
        .then(|| plus_scaled(a.from, share, minus(a.to, a.from)))
}
