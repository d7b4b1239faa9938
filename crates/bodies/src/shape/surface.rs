//! A closed surface of triangles, wound to face outward.

use super::range::{OUT_OF_RANGE, is_usable};
use super::weld;
use crate::ShapeError;
use crate::groups::Groups;
use crate::vector::{Bounds, Vector, cross, dot, minus};

pub(crate) struct Surface {
    pub(crate) points: Vec<Vector>,
    /// Anticlockwise, seen from the fluid.
    pub(crate) triangles: Vec<[u32; 3]>,
    pub(crate) volume: f64,
}

/// One triangle's use of an edge.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Side {
    /// The lesser index first.
    ends: [u32; 2],
    triangle: u32,
    /// Whether the triangle runs from the first end to the second.
    forward: bool,
}

impl Surface {
    pub(super) fn new(given: &[[Vector; 3]]) -> Result<Self, ShapeError> {
        if let Some(index) = given.iter().position(|triangle| !is_usable(triangle.as_flattened())) {
            return Err(ShapeError::NotFinite { item: "triangle", number: index + 1 });
        }
        let (points, mut triangles) = weld::share_points(given);
        let mut sides = sorted_sides(&triangles);
        let loose: Vec<u32> = unpaired(&sides).flat_map(|side| side.ends).collect();
        if !loose.is_empty() {
            weld::close_cracks(&points, &mut triangles, loose);
            sides = sorted_sides(&triangles);
        }
        let place =
            |side: &Side| (side.triangle as usize + 1, side.ends.map(|end| points[end as usize]));
        if let Some((triangle, edge)) = unpaired(&sides).min_by_key(|side| side.triangle).map(place)
        {
            return Err(ShapeError::Hole { triangle, edge });
        }
        let flips = flips_to_agree(&sides, triangles.len());
        let runs_forward = |side: &&Side| side.forward != flips[side.triangle as usize];
        if let Some(sides) =
            edges(&sides).find(|edge| 2 * edge.iter().filter(runs_forward).count() != edge.len())
        {
            let (triangle, edge) = place(&sides[0]);
            return Err(ShapeError::NoInside { triangle, edge });
        }
        triangles
            .iter_mut()
            .zip(flips)
            .filter(|(_, flip)| *flip)
            .for_each(|(triangle, _)| triangle.reverse());
        triangles.retain(has_three_corners);
        let volume = face_outward(&points, &mut triangles);
        if volume > 0.0 { Ok(Self { points, triangles, volume }) } else { Err(ShapeError::Empty) }
    }

    pub(super) fn moved(
        &self,
        place: impl Fn(Vector) -> Vector,
        scale: f64,
    ) -> Result<Self, ShapeError> {
        let points: Vec<Vector> = self.points.iter().copied().map(place).collect();
        is_usable(points.as_flattened())
            .then(|| Self {
                points,
                triangles: self.triangles.clone(),
                volume: self.volume * scale.powi(3),
            })
            .ok_or(OUT_OF_RANGE)
    }
}

fn has_three_corners(&[a, b, c]: &[u32; 3]) -> bool {
    a != b && b != c && c != a
}

fn sorted_sides(triangles: &[[u32; 3]]) -> Vec<Side> {
    let mut sides = Vec::with_capacity(3 * triangles.len());
    for (triangle, &[a, b, c]) in
        (0..).zip(triangles).filter(|(_, corners)| has_three_corners(corners))
    {
        sides.extend([(a, b), (b, c), (c, a)].map(|(p, q)| Side {
            ends: [p.min(q), p.max(q)],
            triangle,
            forward: p < q,
        }));
    }
    sides.sort_unstable();
    sides
}

fn edges(sides: &[Side]) -> impl Iterator<Item = &[Side]> {
    sides.chunk_by(|a, b| a.ends == b.ends)
}

fn unpaired(sides: &[Side]) -> impl Iterator<Item = &Side> {
    edges(sides).filter(|edge| edge.len() % 2 == 1).map(|edge| &edge[0])
}

/// Which triangles to reverse so that each agrees with its neighbours. The majority is left alone.
fn flips_to_agree(sides: &[Side], count: usize) -> Vec<bool> {
    // Member 2t is triangle t as given, and 2t + 1 is it reversed; a group is one winding of a patch.
    let mut windings = Groups::new(2 * count);
    for edge in edges(sides) {
        if let [a, b] = edge {
            let (first, second) = (2 * a.triangle as usize, 2 * b.triangle as usize);
            let clash = usize::from(a.forward == b.forward);
            windings.join(first, second + clash);
            windings.join(first + 1, second + 1 - clash);
        }
    }
    let mut votes = vec![0_u32; 2 * count];
    (0..count).for_each(|triangle| votes[windings.leader(2 * triangle)] += 1);
    let mut standing = |member| {
        let leader = windings.leader(member);
        (votes[leader], leader)
    };
    (0..count).map(|triangle| standing(2 * triangle + 1) > standing(2 * triangle)).collect()
}

/// A connected, closed piece of the surface.
struct Shell {
    origin: Vector,
    bounds: Bounds,
    /// Negative if the triangles face inward.
    volume: f64,
}

/// Reverses the shells that are inside out, and returns the enclosed volume.
fn face_outward(points: &[Vector], triangles: &mut [[u32; 3]]) -> f64 {
    let mut connected = Groups::new(points.len());
    for &[a, b, c] in triangles.iter() {
        connected.join(a as usize, b as usize);
        connected.join(a as usize, c as usize);
    }
    let (shell_of, count) = connected.numbered();
    let mut shells: Vec<Shell> = (0..count)
        .map(|_| Shell { origin: [0.0; 3], bounds: Bounds::EMPTY, volume: 0.0 })
        .collect();
    for (&point, &shell) in points.iter().zip(&shell_of) {
        shells[shell].origin = point;
        shells[shell].bounds = shells[shell].bounds.with(point);
    }
    for triangle in triangles.iter() {
        let shell = &mut shells[shell_of[triangle[0] as usize]];
        let [a, b, c] = triangle.map(|corner| minus(points[corner as usize], shell.origin));
        shell.volume += dot(a, cross(b, c));
    }
    shells.iter_mut().for_each(|shell| shell.volume /= 6.0);
    // A shell shares the fate of the outermost one round it, so that a cavity stays a cavity.
    let mut by_size: Vec<usize> = (0..count).filter(|&shell| shells[shell].volume != 0.0).collect();
    by_size.sort_by(|&a, &b| shells[b].volume.abs().total_cmp(&shells[a].volume.abs()));
    let mut reversed = vec![false; count];
    if by_size.iter().any(|&shell| shells[shell].volume < 0.0) {
        for &shell in &by_size {
            let outermost =
                by_size.iter().find(|&&other| shells[other].bounds.holds(&shells[shell].bounds));
            reversed[shell] = shells[*outermost.unwrap_or(&shell)].volume < 0.0;
        }
    }
    triangles
        .iter_mut()
        .filter(|triangle| reversed[shell_of[triangle[0] as usize]])
        .for_each(|triangle| triangle.reverse());
    shells
        .iter()
        .zip(reversed)
        .map(|(shell, reversed)| if reversed { -shell.volume } else { shell.volume })
        .sum()
}
