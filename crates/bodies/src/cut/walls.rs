//! Gathers a cell's facets into a few walls that close it exactly.

use std::array::from_fn;

use super::cut_cell::{Aperture, Wall};
use crate::cell::Facet;
use crate::lattice::Lattice;
use crate::vector::{Vector, dot, length, minus, plus_scaled, unit};

/// Normals with a greater cosine, within 60°, belong to one wall.
const SAME_WAY: f64 = 0.501;
/// A wall under this share of a face is rounding.
const LEAST_AREA: f64 = 1e-12;

/// Facets on their way to being a wall, in real coordinates.
struct Piece {
    wall: Wall,
    /// The weight of the centroid.
    weight: f64,
    facing: Vector,
}

pub(super) fn from_facets(
    lattice: &Lattice,
    cell: [usize; 3],
    facets: &[Facet],
    apertures: &[[Aperture; 2]; 3],
) -> Vec<Wall> {
    let [dx, dy, dz] = lattice.widths(cell);
    let face_areas = [dy * dz, dz * dx, dx * dy];
    let piece = |facet: &Facet| {
        let area = from_fn(|axis| facet.area[axis] * face_areas[axis]);
        let wall = Wall { shape: facet.shape, area, centroid: lattice.point(cell, facet.centroid) };
        Piece { wall, weight: length(area), facing: facet.facing }
    };
    // First by the true normals, which a fan's thin triangles follow poorly; then by the sums' own.
    let mut pieces = gather(facets.iter().map(piece).collect());
    pieces.iter_mut().for_each(|piece| piece.facing = unit(piece.wall.area));
    let mut walls: Vec<Wall> = gather(pieces).into_iter().map(|piece| piece.wall).collect();

    let wanted: Vector = from_fn(|axis| {
        (apertures[axis][1].fraction - apertures[axis][0].fraction) * face_areas[axis]
    });
    let matters =
        |wall: &Wall| (0..3).any(|axis| wall.area[axis].abs() > LEAST_AREA * face_areas[axis]);
    // However small the walls are, unequal apertures need one.
    if wanted == [0.0; 3] || walls.iter().any(matters) {
        walls.retain(matters);
    }
    close(&mut walls, wanted);
    walls
}

/// Adds each piece to the largest one that is of its shape and faces its way.
fn gather(mut pieces: Vec<Piece>) -> Vec<Piece> {
    pieces.retain(|piece| piece.wall.area != [0.0; 3]);
    pieces.sort_by(|a, b| b.weight.total_cmp(&a.weight));
    let mut groups: Vec<Piece> = Vec::new();
    for piece in pieces {
        let suits = |group: &&mut Piece| {
            group.wall.shape == piece.wall.shape && dot(group.facing, piece.facing) > SAME_WAY
        };
        match groups.iter_mut().find(suits) {
            Some(Piece { wall, weight, .. }) => {
                *weight += piece.weight;
                wall.area = plus_scaled(wall.area, 1.0, piece.wall.area);
                wall.centroid = plus_scaled(
                    wall.centroid,
                    piece.weight / *weight,
                    minus(piece.wall.centroid, wall.centroid),
                );
            }
            None => groups.push(piece),
        }
    }
    groups
}

/// Spreads over the walls, by size, what their areas lack of the `wanted` sum.
fn close(walls: &mut Vec<Wall>, wanted: Vector) {
    if let [only] = &mut walls[..] {
        only.area = wanted;
    } else {
        let lacking = walls.iter().fold(wanted, |rest, wall| minus(rest, wall.area));
        let total: f64 = walls.iter().map(|wall| length(wall.area)).sum();
        walls.iter_mut().for_each(|wall| {
            wall.area = plus_scaled(wall.area, length(wall.area) / total, lacking)
        });
    }
    walls.retain(|wall| wall.area != [0.0; 3]);
}
