//! The parts of fluid in a 3-D cell.
//!
//! Regions on the faces that share a stretch of edge are one part. Their chords join into loops,
//! and a cap of wall closes each loop.

use super::cap::{Arc, cap};
use super::face::{Region, edge, regions};
use super::part::{Opening, Part};
use crate::crossings::Crossings;
use crate::groups::Groups;
use crate::lattice::with;
use crate::vector::{Vector, across, area_and_centroid};

/// A crossing or a stretch: its edge among the cell's twelve, and its number along that.
type Place = (usize, usize);

fn place(face: usize, side: usize, number: usize) -> Place {
    let (axis, node) = edge(face / 2, with([0; 3], face / 2, face % 2), side);
    let [u, v] = across(axis);
    (4 * axis + 2 * node[u] + node[v], number)
}

fn in_space(face: usize, point: [f64; 2]) -> Vector {
    let [u, v] = across(face / 2);
    let mut result = [(face % 2) as f64; 3];
    [result[u], result[v]] = point;
    result
}

pub(super) fn parts(crossings: &Crossings, cell: [usize; 3]) -> Vec<Part> {
    let mut all: Vec<(usize, Region)> = Vec::with_capacity(8);
    for face in 0..6 {
        let node = with(cell, face / 2, cell[face / 2] + face % 2);
        all.extend(regions(crossings, face / 2, node).into_iter().map(|region| (face, region)));
    }
    let (part_of, count) = connect(&all);
    let mut parts = vec![Part::default(); count];
    let mut numbers = [0; 6];
    let mut links = Vec::new();
    for ((face, region), part) in all.iter().zip(part_of) {
        let face = *face;
        let (area, centroid) = area_and_centroid(&region.outline);
        if area > 0.0 {
            parts[part].openings.push(Opening {
                face,
                region: numbers[face],
                area,
                centroid: in_space(face, centroid),
            });
            numbers[face] += 1;
        }
        for chord in &region.chords {
            // A lower face is seen from outside the cell the other way round.
            let [from, to] =
                if face % 2 == 1 { [&chord.from, &chord.to] } else { [&chord.to, &chord.from] };
            let arc = Arc {
                start: in_space(face, from.point),
                surface: from.surface,
                via: chord.via.first().map(|&point| in_space(face, point)),
                has_corner: chord.has_corner,
            };
            links.push((
                place(face, from.side, from.number),
                place(face, to.side, to.number),
                part,
                arc,
            ));
        }
    }
    while let Some((_, mut end, part, arc)) = links.pop() {
        let mut arcs = vec![arc];
        while let Some(next) = links.iter().position(|link| link.0 == end) {
            let (_, further, _, arc) = links.swap_remove(next);
            arcs.push(arc);
            end = further;
        }
        cap(&arcs, crossings.lattice.widths(cell), &mut parts[part].facets);
    }
    parts
}

/// The part that each region is in, and the number of parts.
fn connect(regions: &[(usize, Region)]) -> (Vec<usize>, usize) {
    let mut stretches: Vec<(Place, usize)> = Vec::with_capacity(24);
    for (index, (face, region)) in regions.iter().enumerate() {
        stretches.extend(
            region
                .stretches
                .iter()
                .map(|stretch| (place(*face, stretch.side, stretch.number), index)),
        );
    }
    stretches.sort_unstable();
    let mut groups = Groups::new(regions.len());
    // Each stretch is on two faces.
    for [a, b] in stretches.as_chunks().0 {
        groups.join(a.1, b.1);
    }
    groups.numbered()
}
