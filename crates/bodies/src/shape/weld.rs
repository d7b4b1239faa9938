//! Finds which corners of loose triangles are the same point.

use std::collections::HashMap;

use rstar::RTree;
use rstar::primitives::GeomWithData;

use crate::vector::{Bounds, Vector, length, minus};

/// The widest crack that is closed, as a share of the surface's size: a few roundings of an STL's numbers.
const CRACK: f64 = 1e-6;

/// The distinct points, and each triangle as indices into them.
pub(super) fn share_points(triangles: &[[Vector; 3]]) -> (Vec<Vector>, Vec<[u32; 3]>) {
    let mut points = Vec::new();
    let mut known = HashMap::with_capacity(triangles.len() / 2);
    let mut index_of = |point: Vector| {
        // Adding zero turns -0 into 0.
        *known.entry(point.map(|x| (x + 0.0).to_bits())).or_insert_with(|| {
            points.push(point);
            (points.len() - 1) as u32
        })
    };
    let indices = triangles.iter().map(|triangle| triangle.map(&mut index_of)).collect();
    (points, indices)
}

/// Replaces each of the `loose` points by the first of them that is within a crack's width.
pub(super) fn close_cracks(points: &[Vector], triangles: &mut [[u32; 3]], mut loose: Vec<u32>) {
    let bounds = points.iter().copied().fold(Bounds::EMPTY, Bounds::with);
    let reach = CRACK * length(minus(bounds.high, bounds.low));
    loose.sort_unstable();
    loose.dedup();
    let tree = RTree::bulk_load(
        loose.iter().map(|&index| GeomWithData::new(points[index as usize], index)).collect(),
    );
    let mut replacement: Vec<u32> = (0..points.len() as u32).collect();
    for index in loose {
        let near = tree.locate_within_distance(points[index as usize], reach * reach);
        let first = near.map(|point| point.data).min().unwrap_or(index);
        replacement[index as usize] = replacement[first as usize];
    }
    for corner in triangles.as_flattened_mut() {
        *corner = replacement[*corner as usize];
    }
}
