//! The path of a surface across a face, from one crossing to another.

use super::tolerances::{BULGE, SMOOTH, onto_cell};
use crate::crossings::{Crossings, Tangent};
use crate::shape::Kind;
use crate::vector::{dot, length, mean, minus, planar_cross, plus_scaled, unit};

/// A crossing on the rim of a face.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    /// Which edge of the face, anticlockwise from the bottom.
    pub(super) side: usize,
    /// The crossing's number along its edge's axis.
    pub(super) number: usize,
    pub(super) point: [f64; 2],
    /// The surface's direction in the face, with the fluid on its left; zero if unknown.
    pub(super) direction: [f64; 2],
    pub(super) surface: Tangent,
}

/// A path with the fluid on its left.
pub(super) struct Chord {
    pub(super) from: Mark,
    pub(super) to: Mark,
    /// The points between the ends. If the ends are on different shapes, it is the one where they meet.
    pub(super) via: Vec<[f64; 2]>,
    /// Whether `via` is a corner of the surface.
    pub(super) has_corner: bool,
}

impl Chord {
    /// The path that the tangents at its ends suggest.
    pub(super) fn from_tangents(from: Mark, to: Mark) -> Self {
        let sharp = is_sharp(&from.surface, &to.surface);
        let middle = mean([from.point, to.point]);
        let meeting = tangents_meet(&from, &to);
        let via = match meeting {
            Some(corner) if sharp => Some(corner),
            Some(corner) => Some(plus_scaled(middle, BULGE, minus(corner, middle))),
            None => None,
        };
        let via = via.filter(|point| point.iter().all(|x| (-1e-6..1.0 + 1e-6).contains(x)));
        let has_corner = sharp && via.is_some();
        let via = via.map(|point| point.map(onto_cell)).or(sharp.then_some(middle));
        Self { from, to, via: via.into_iter().collect(), has_corner }
    }

    pub(super) fn points(&self) -> impl DoubleEndedIterator<Item = [f64; 2]> {
        [self.from.point].into_iter().chain(self.via.iter().copied()).chain([self.to.point])
    }
}

pub(super) fn is_sharp(a: &Tangent, b: &Tangent) -> bool {
    a.shape != b.shape || dot(a.normal, b.normal) < SMOOTH
}

/// Where the tangents meet, if that is ahead of the first mark and behind the second.
fn tangents_meet(from: &Mark, to: &Mark) -> Option<[f64; 2]> {
    let (chord, turn) = (minus(to.point, from.point), planar_cross(from.direction, to.direction));
    let ahead = planar_cross(chord, to.direction) / turn;
    let behind = planar_cross(from.direction, chord) / turn;
    (turn.abs() > 1e-7 && ahead.min(behind) > -1e-9)
        .then(|| plus_scaled(from.point, ahead, from.direction))
}

/// How badly a chord would fit the tangents: 0 along a straight wall, and 2 across a plate.
pub(super) fn misfit(from: &Mark, to: &Mark) -> f64 {
    let chord = minus(to.point, from.point);
    if length(chord) < 1e-12 {
        return 1.0 - dot(from.direction, to.direction);
    }
    2.0 - dot(unit(chord), plus_scaled(from.direction, 1.0, to.direction))
}

/// The vertices between two marks, if one polygon runs from one to the other within the cell.
pub(super) fn along_polygon(
    crossings: &Crossings,
    cell: [usize; 3],
    from: &Mark,
    to: &Mark,
) -> Option<Vec<[f64; 2]>> {
    let (mut edge, last) = (from.surface.polygon_edge?, to.surface.polygon_edge?);
    let Kind::Polygon(polygon) = &crossings.shapes[from.surface.shape].0 else { return None };
    if from.surface.shape != to.surface.shape {
        return None;
    }
    let lattice = crossings.lattice;
    let mut via = Vec::new();
    // The polygon has the solid on its left, so the chord follows it backward.
    while edge != last {
        let point = polygon.points[edge];
        if !(0..2).all(|a| {
            lattice.lines[a][cell[a]] < point[a] && point[a] <= lattice.lines[a][cell[a] + 1]
        }) {
            return None;
        }
        via.push([0, 1].map(|a| lattice.share(a, cell[a], point[a], lattice.tolerance(a))));
        edge = edge.checked_sub(1).unwrap_or(polygon.points.len() - 1);
    }
    Some(via)
}
