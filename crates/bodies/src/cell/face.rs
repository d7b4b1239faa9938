//! The regions of fluid on a face. In 2-D, the face across z is the cell itself.

use super::chord::{Chord, Mark, along_polygon, misfit};
use super::pairing::cheapest_pairs;
use crate::crossings::Crossings;
use crate::lattice::with;
use crate::vector::{across, unit};

/// Where each side starts, going anticlockwise.
const CORNERS: [[f64; 2]; 4] = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];

/// A stretch of fluid along an edge of the face.
pub(super) struct Stretch {
    pub(super) side: usize,
    /// How many crossings come before it along the edge's axis.
    pub(super) number: usize,
    pub(super) ends: [[f64; 2]; 2],
}

/// A connected region of fluid.
#[derive(Default)]
pub(super) struct Region {
    pub(super) stretches: Vec<Stretch>,
    pub(super) chords: Vec<Chord>,
    /// Anticlockwise.
    pub(super) outline: Vec<[f64; 2]>,
}

/// The axis of a side of a face across `normal`, and its first node.
pub(super) fn edge(normal: usize, node: [usize; 3], side: usize) -> (usize, [usize; 3]) {
    let [u, v] = across(normal);
    match side {
        0 => (u, node),
        1 => (v, with(node, u, node[u] + 1)),
        2 => (u, with(node, v, node[v] + 1)),
        _ => (v, node),
    }
}

/// The regions on the face across `normal` whose least corner is `node`.
pub(super) fn regions(crossings: &Crossings, normal: usize, node: [usize; 3]) -> Vec<Region> {
    let (marks, counts) = rim(crossings, normal, node);
    let starts_solid = crossings.solid_at(node).is_some();
    if marks.is_empty() {
        let stretch =
            |side| Stretch { side, number: 0, ends: [CORNERS[side], CORNERS[(side + 1) % 4]] };
        let whole = || Region {
            stretches: (0..4).map(stretch).collect(),
            chords: Vec::new(),
            outline: CORNERS.to_vec(),
        };
        return (!starts_solid).then(whole).into_iter().collect();
    }
    let enters_fluid = |mark: usize| mark.is_multiple_of(2) == starts_solid;
    let traced = |from: usize, to: usize| along_polygon(crossings, node, &marks[from], &marks[to]);
    // Another shape may interrupt a polygon's edge, so only a lone polygon is sure to be followed.
    let one_shape = marks.iter().all(|mark| mark.surface.shape == marks[0].surface.shape);
    let partners = cheapest_pairs(marks.len(), |a, b| {
        let (from, to) = if enters_fluid(a) { (b, a) } else { (a, b) };
        if one_shape && traced(from, to).is_some() {
            -4.0
        } else {
            misfit(&marks[from], &marks[to])
        }
    });
    let mut visited = vec![false; marks.len()];
    let mut regions = Vec::new();
    for mut start in (0..marks.len()).filter(|&mark| enters_fluid(mark)) {
        let mut region = Region::default();
        while !visited[start] {
            visited[start] = true;
            let end = (start + 1) % marks.len();
            region.follow_rim(&marks[start], &marks[end], end == 0, counts);
            start = partners[end];
            let chord = match traced(end, start) {
                Some(via) => Chord { from: marks[end], to: marks[start], via, has_corner: false },
                None => Chord::from_tangents(marks[end], marks[start]),
            };
            region.outline.extend(&chord.via);
            region.chords.push(chord);
        }
        if !region.chords.is_empty() {
            regions.push(region);
        }
    }
    regions
}

/// The crossings anticlockwise round a face, and how many each side has.
fn rim(crossings: &Crossings, normal: usize, node: [usize; 3]) -> (Vec<Mark>, [usize; 4]) {
    let [u, v] = across(normal);
    let widths = [u, v].map(|axis| crossings.lattice.width(axis, node[axis]));
    let (mut marks, mut counts) = (Vec::new(), [0; 4]);
    for side in 0..4 {
        let (axis, first) = edge(normal, node, side);
        let before = marks.len();
        marks.extend(crossings.on_edge(axis, first).iter().enumerate().map(
            |(number, crossing)| {
                let mut point = CORNERS[side];
                point[side % 2] = crossing.share;
                let normal = crossing.surface.normal;
                let direction = unit([normal[v] * widths[1], -normal[u] * widths[0]]);
                Mark { side, number, point, direction, surface: crossing.surface }
            },
        ));
        if side >= 2 {
            marks[before..].reverse();
        }
        counts[side] = marks.len() - before;
    }
    (marks, counts)
}

impl Region {
    /// Adds the rim from a mark to the next. It `wraps` if it passes the first corner.
    fn follow_rim(&mut self, from: &Mark, to: &Mark, wraps: bool, counts: [usize; 4]) {
        let last = to.side + if wraps { 4 } else { 0 };
        let (mut start, mut number) = (from.point, from.number + usize::from(from.side < 2));
        self.outline.push(start);
        for side in from.side..=last {
            let next = (side + 1) % 4;
            let end = if side == last { to.point } else { CORNERS[next] };
            self.stretches.push(Stretch { side: side % 4, number, ends: [start, end] });
            self.outline.push(end);
            (start, number) = (end, if next < 2 { 0 } else { counts[next] });
        }
    }
}
