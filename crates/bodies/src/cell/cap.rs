//! The wall that spans a loop on the faces of a 3-D cell: a fan of triangles.

use std::array::from_fn;

use super::chord::is_sharp;
use super::part::Facet;
use super::tolerances::{BULGE, onto_cell};
use crate::crossings::Tangent;
use crate::vector::{Vector, cross, dot, length, mean, minus, plus_scaled, scaled, unit};

/// The piece of a loop on one face. It ends where the next starts.
pub(super) struct Arc {
    pub(super) start: Vector,
    /// At the start.
    pub(super) surface: Tangent,
    pub(super) via: Option<Vector>,
    pub(super) has_corner: bool,
}

/// A point of the surface, and its unit normal in the cell's coordinates.
type Plane = (Vector, Vector);

pub(super) fn cap(arcs: &[Arc], widths: Vector, facets: &mut Vec<Facet>) {
    let planes: Vec<Plane> = arcs
        .iter()
        .map(|arc| (arc.start, unit(from_fn(|a| arc.surface.normal[a] * widths[a]))))
        .collect();
    let next = |index: usize| &arcs[(index + 1) % arcs.len()];
    let corners = || arcs.iter().filter(|arc| arc.has_corner).filter_map(|arc| arc.via);
    let hub = if corners().next().is_some() {
        onto_planes(mean(corners()), &planes)
    } else if (0..arcs.len()).any(|index| is_sharp(&arcs[index].surface, &next(index).surface)) {
        mean(arcs.iter().map(|arc| arc.start))
    } else {
        crown(&planes)
    };
    let hub = hub.map(onto_cell);
    let mut add = |a: Vector, b: Vector, surface: &Tangent| {
        let area = scaled(cross(minus(a, hub), minus(b, hub)), 0.5);
        facets.push(Facet {
            shape: surface.shape,
            area,
            centroid: mean([hub, a, b]),
            facing: surface.normal,
        });
    };
    for (index, arc) in arcs.iter().enumerate() {
        let end = next(index);
        add(arc.start, arc.via.unwrap_or(end.start), &arc.surface);
        if let Some(via) = arc.via {
            add(via, end.start, &end.surface);
        }
    }
}

/// The hub of a smooth cap, raised so that the fan holds the volume under a paraboloid.
fn crown(planes: &[Plane]) -> Vector {
    let centre = mean(planes.iter().map(|plane| plane.0));
    let [height] = mean(planes.iter().map(|&(point, normal)| [dot(minus(point, centre), normal)]));
    // Less than this is the error of a condition's normals, and would spoil a plane.
    if height.abs() < 1e-7 {
        return centre;
    }
    plus_scaled(centre, BULGE * height, unit(mean(planes.iter().map(|plane| plane.1))))
}

/// The nearest point on the edge or corner where up to three clearly different planes meet.
fn onto_planes(mut point: Vector, planes: &[Plane]) -> Vector {
    // What is left of each normal, across those already used. Moving along it stays on their planes.
    let mut free: Vec<Vector> = planes.iter().map(|plane| plane.1).collect();
    for _ in 0..3 {
        let most_free =
            (0..planes.len()).max_by(|&a, &b| length(free[a]).total_cmp(&length(free[b])));
        let Some(index) = most_free.filter(|&index| length(free[index]) > 0.4) else { break };
        let ((on_plane, normal), direction) = (planes[index], unit(free[index]));
        point = plus_scaled(
            point,
            dot(minus(on_plane, point), normal) / dot(direction, normal),
            direction,
        );
        free.iter_mut()
            .for_each(|rest| *rest = plus_scaled(*rest, -dot(*rest, direction), direction));
    }
    point
}
