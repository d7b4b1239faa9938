//! Contour lines by marching squares, over a grid with gaps.
//!
//! The squares' corners are the cell centres, and one more ring of nodes on the bounds that repeats
//! the outermost values. So lines reach the frame, and a grid one cell wide has them too.

use std::collections::{BTreeMap, BTreeSet};

use super::field::Field;
use crate::scene::Point;

type Node = [usize; 2];
/// The edge between two neighbouring nodes, the lesser first.
type Edge = [Node; 2];

/// The lines at each of the increasing levels, in the field's coordinates.
pub(super) fn trace(field: &Field, levels: &[f64]) -> Vec<Vec<Point>> {
    // For each level, the edge by which a line leaves the square that it enters by another.
    let mut links = vec![BTreeMap::new(); levels.len()];
    for j in 0..=field.cells[1] {
        for i in 0..=field.cells[0] {
            let corners = [[i, j], [i + 1, j], [i + 1, j + 1], [i, j + 1]];
            let values = corners.map(|node| value(field, node));
            if values.iter().any(|value| value.is_nan()) {
                continue;
            }
            let least = values.into_iter().fold(f64::INFINITY, f64::min);
            let greatest = values.into_iter().fold(f64::NEG_INFINITY, f64::max);
            let first = levels.partition_point(|&level| level < least);
            for index in (first..levels.len()).take_while(|&index| levels[index] < greatest) {
                link(corners, values, levels[index], &mut links[index]);
            }
        }
    }
    let lines = links.into_iter().zip(levels).flat_map(|(links, &level)| {
        let place = move |edges: Vec<Edge>| {
            edges.iter().map(|&edge| crossing(field, edge, level)).collect()
        };
        chains(links).into_iter().map(place)
    });
    lines.collect()
}

/// Joins each side of a square where the values rise through the level to one where they fall.
fn link(corners: [Node; 4], values: [f64; 4], level: f64, links: &mut BTreeMap<Edge, Edge>) {
    let above = |corner: usize| values[corner % 4] > level;
    let edge = |side: usize| {
        let [a, b] = [corners[side % 4], corners[(side + 1) % 4]];
        [a.min(b), a.max(b)]
    };
    // At a saddle there are two such sides, and the centre's value says which corners connect.
    let centre_above = values.iter().sum::<f64>() / 4.0 > level;
    let turns = if centre_above { [3, 2, 1] } else { [1, 2, 3] };
    for entry in (0..4).filter(|&side| !above(side) && above(side + 1)) {
        let mut sides = turns.into_iter().map(|turn| entry + turn);
        if let Some(exit) = sides.find(|&side| above(side) && !above(side + 1)) {
            links.insert(edge(entry), edge(exit));
        }
    }
}

/// Follows the links: first the open lines from their starts, then the loops that remain.
fn chains(mut links: BTreeMap<Edge, Edge>) -> Vec<Vec<Edge>> {
    let exits: BTreeSet<Edge> = links.values().copied().collect();
    let mut starts: Vec<Edge> = links.keys().copied().collect();
    starts.sort_by_key(|edge| exits.contains(edge));
    let follow = |start| std::iter::successors(Some(start), |edge| links.remove(edge)).collect();
    starts.into_iter().map(follow).filter(|chain: &Vec<Edge>| chain.len() > 1).collect()
}

fn value(field: &Field, node: Node) -> f64 {
    let [i, j] = [0, 1].map(|axis| node[axis].clamp(1, field.cells[axis]) - 1);
    field.get(i, j)
}

fn crossing(field: &Field, [from, to]: Edge, level: f64) -> Point {
    let share = (level - value(field, from)) / (value(field, to) - value(field, from));
    [0, 1].map(|axis| {
        let in_cells = |node: Node| (node[axis] as f64 - 0.5).clamp(0.0, field.cells[axis] as f64);
        let offset = in_cells(from) + share * (in_cells(to) - in_cells(from));
        field.position(axis, offset)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cone_has_one_closed_circle_at_each_level() {
        let centre = |index: i32| (f64::from(index) + 0.5) / 20.0 - 1.0;
        let values = (0..1600).map(|k| centre(k % 40).hypot(centre(k / 40))).collect();
        let cone =
            Field { bounds: [[-1.0, 1.0]; 2], cells: [40, 40], faces: Default::default(), values };
        let lines = trace(&cone, &[0.4, 0.8]);
        assert_eq!(lines.len(), 2);
        for (line, radius) in lines.iter().zip([0.4, 0.8]) {
            assert_eq!(line.first(), line.last());
            assert!(line.iter().all(|[x, y]| (x.hypot(*y) - radius).abs() < 1e-3));
        }
    }

    #[test]
    fn lines_span_a_single_row_and_do_not_cross_gaps() {
        let values = vec![0.0, 1.0, f64::NAN, 0.0];
        let row = Field {
            bounds: [[0.0, 4.0], [0.0, 1.0]],
            cells: [4, 1],
            faces: Default::default(),
            values,
        };
        assert_eq!(trace(&row, &[0.25]), [[[0.75, 0.0], [0.75, 0.5], [0.75, 1.0]]]);
    }
}
