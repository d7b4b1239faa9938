//! Where the lines along one axis hit the edges of a polygon or the triangles of a surface.
//!
//! Each facet looks up the lines that pass through it, so the work grows as facets plus hits.

use std::ops::Range;

use super::hit::{Hit, Tangent};
use crate::lattice::{Lattice, with};
use crate::shape::{Polygon, Surface};
use crate::vector::{across, cross, minus, orientation, unit};

/// The lines from `low` up to but not at `high`.
fn between(lines: &[f64], low: f64, high: f64) -> Range<usize> {
    lines.partition_point(|&line| line < low)..lines.partition_point(|&line| line < high)
}

/// The coordinate along `axis` of the point on a segment whose other coordinate is `at`.
fn interpolate(a: [f64; 2], b: [f64; 2], axis: usize, at: f64) -> f64 {
    let other = 1 - axis;
    // The nearer end gives more digits, and the same ones in whichever direction the segment runs.
    let (near, far) = if ((at - a[other]).abs(), a[other]) < ((at - b[other]).abs(), b[other]) {
        (a, b)
    } else {
        (b, a)
    };
    near[axis] + (at - near[other]) / (far[other] - near[other]) * (far[axis] - near[axis])
}

pub(super) fn polygon_hits(
    lattice: &Lattice,
    axis: usize,
    shape: usize,
    polygon: &Polygon,
) -> Vec<Hit> {
    let other = 1 - axis;
    let lines = &lattice.lines[other];
    let mut hits = Vec::new();
    for (edge, &a) in polygon.points.iter().enumerate() {
        let b = polygon.points[(edge + 1) % polygon.points.len()];
        let outward = [b[1] - a[1], a[0] - b[0], 0.0];
        hits.extend(between(lines, a[other].min(b[other]), a[other].max(b[other])).map(|line| {
            Hit {
                line,
                position: interpolate(a, b, axis, lines[line]),
                enters: outward[axis] < 0.0,
                surface: Tangent { shape, normal: unit(outward), polygon_edge: Some(edge) },
            }
        }));
    }
    hits
}

pub(super) fn surface_hits(
    lattice: &Lattice,
    axis: usize,
    shape: usize,
    surface: &Surface,
) -> Vec<Hit> {
    let [u, v] = across(axis);
    let mut hits = Vec::new();
    for triangle in &surface.triangles {
        let [a, b, c] = triangle.map(|corner| surface.points[corner as usize]);
        let shadow = [a, b, c].map(|corner| [corner[u], corner[v]]);
        for row in between(&lattice.lines[v], a[v].min(b[v]).min(c[v]), a[v].max(b[v]).max(c[v])) {
            let (low, high) = span(shadow, lattice.lines[v][row]);
            for column in between(&lattice.lines[u], low, high) {
                let point = [lattice.lines[u][column], lattice.lines[v][row]];
                let Some((weights, anticlockwise)) = locate(shadow, point) else { continue };
                hits.push(Hit {
                    line: lattice.line_through(axis, with([column; 3], v, row)),
                    position: a[axis]
                        + weights[1] * (b[axis] - a[axis])
                        + weights[2] * (c[axis] - a[axis]),
                    enters: !anticlockwise,
                    surface: Tangent {
                        shape,
                        normal: unit(cross(minus(b, a), minus(c, a))),
                        polygon_edge: None,
                    },
                });
            }
        }
    }
    hits
}

/// A range of the first coordinate that safely holds a triangle's points at the given second one.
fn span([a, b, c]: [[f64; 2]; 3], at: f64) -> (f64, f64) {
    let margin = 1e-12 * (a[0].abs() + b[0].abs() + c[0].abs());
    [(a, b), (b, c), (c, a)]
        .into_iter()
        .filter(|(p, q)| (p[1] <= at) != (q[1] <= at))
        .map(|(p, q)| interpolate(p, q, 0, at))
        .fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), x| {
            (low.min(x - margin), high.max(x + margin))
        })
}

/// If a triangle holds a point: the point's barycentric weights, and whether the triangle is anticlockwise.
///
/// A point on an edge is taken as moved by (ε, ε²), so that no line slips between two triangles or hits both.
fn locate([a, b, c]: [[f64; 2]; 3], point: [f64; 2]) -> Option<([f64; 3], bool)> {
    let sides = [(b, c), (c, a), (a, b)].map(|(p, q)| {
        let area = orientation(p, q, point);
        (area, [area, p[1] - q[1], q[0] - p[0]].into_iter().find(|&x| x != 0.0).map(|x| x > 0.0))
    });
    let anticlockwise = sides[0].1?;
    let total: f64 = sides.iter().map(|side| side.0).sum();
    sides
        .iter()
        .all(|side| side.1 == Some(anticlockwise))
        .then(|| (sides.map(|side| side.0 / total), anticlockwise))
}
