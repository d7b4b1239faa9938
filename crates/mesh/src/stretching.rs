//! The smooth map from the index coordinate ξ, in which cells have width 1, to a stretched axis.

use crate::GHOSTS;

/// The faces kept beyond each end: those of the ghosts, and those that their polynomials read.
const BEYOND: usize = GHOSTS + 2;
/// Where neighbouring widths differ by more than this factor, the map is linear in each cell.
const GENTLE: f64 = 1.6;
/// Beyond an end the logarithm of the width is continued by its first three differences, up to these sizes.
const DIFFERENCES: [f64; 3] = [0.4, 0.05, 0.01];

#[derive(Debug)]
pub(crate) struct Stretching {
    faces: Vec<f64>,
    /// For each cell and ghost, the cubic q in x = middle + width · ξ + (ξ² − 1/4) q(ξ), with ξ from its centre.
    bends: Vec<[f64; 4]>,
}

impl Stretching {
    pub(crate) fn new(inner: &[f64]) -> Self {
        let (below, above) = (continued(inner.iter()), continued(inner.iter().rev()));
        let faces: Vec<f64> = below.iter().rev().chain(inner).chain(&above).copied().collect();
        Self { bends: faces.array_windows().map(bend).collect(), faces }
    }

    /// The faces of the grid's own cells.
    pub(crate) fn faces(&self) -> &[f64] {
        &self.faces[BEYOND..self.faces.len() - BEYOND]
    }

    /// x and dx/dξ at `offset` from the centre of a cell. Past the ghosts the map is a line.
    pub(crate) fn map(&self, index: isize, offset: f64) -> [f64; 2] {
        let place = index + GHOSTS as isize;
        let known = place.clamp(0, self.bends.len() as isize - 1);
        let [low, high] = [2, 3].map(|face| self.faces[known as usize + face]);
        let [a, b, c, d] = if known == place { self.bends[known as usize] } else { [0.0; 4] };
        let xi = offset + (place - known) as f64;
        let (bubble, cubic) = (xi * xi - 0.25, a + xi * (b + xi * (c + xi * d)));
        // From the nearer face, so that the faces themselves come out exactly.
        let (face, from_face) = if xi < 0.0 { (low, xi + 0.5) } else { (high, xi - 0.5) };
        [
            face + ((high - low) * from_face + bubble * cubic),
            (high - low) + 2.0 * xi * cubic + bubble * (b + xi * (2.0 * c + xi * 3.0 * d)),
        ]
    }

    /// The ξ of a position, from the first face.
    pub(crate) fn locate(&self, x: f64) -> f64 {
        let above = self.faces.partition_point(|&face| face <= x).clamp(1, self.faces.len() - 1);
        let (low, high) = (self.faces[above - 1], self.faces[above]);
        let (index, mut share) = (above as isize - 1 - BEYOND as isize, (x - low) / (high - low));
        for _ in (0..4).filter(|_| (low..high).contains(&x)) {
            let [position, slope] = self.map(index, share - 0.5);
            share = (share + (x - position) / slope).clamp(0.0, 1.0);
        }
        index as f64 + share
    }
}

/// The faces that lie before the first of these, the nearest first.
fn continued<'a>(faces: impl Iterator<Item = &'a f64>) -> [f64; BEYOND] {
    let faces: Vec<f64> = faces.take(5).copied().collect();
    let mut logarithms: Vec<f64> = faces.array_windows().map(|[a, b]| (a - b).abs().ln()).collect();
    let mut differences = DIFFERENCES.map(|most| {
        logarithms = logarithms.array_windows().map(|[outer, inner]| outer - inner).collect();
        logarithms.first().map_or(0.0, |difference| difference.clamp(-most, most))
    });
    let (mut face, mut width) = (faces[0], faces[0] - faces[1]);
    std::array::from_fn(|_| {
        differences[1] += differences[2];
        differences[0] = (differences[0] + differences[1]).clamp(-DIFFERENCES[0], DIFFERENCES[0]);
        width *= differences[0].exp();
        face += width;
        face
    })
}

/// From the quintic through the six faces around a cell.
fn bend(faces: &[f64; 6]) -> [f64; 4] {
    let widths: [f64; 5] = std::array::from_fn(|k| faces[k + 1] - faces[k]);
    if widths.array_windows().any(|[a, b]| a.max(*b) > GENTLE * a.min(*b)) {
        return [0.0; 4];
    }
    let [far_below, below, _, above, far_above] = widths.map(|width| width - widths[2]);
    // q at ξ = ∓3/2 and ∓5/2.
    let near = [-below / 2.0, above / 2.0];
    let far = [-(below + far_below) / 6.0, (above + far_above) / 6.0];
    let even = [near, far].map(|[lower, upper]| 0.5 * (upper + lower));
    let odd = [(near[1] - near[0]) / 3.0, (far[1] - far[0]) / 5.0];
    let (c, d) = ((even[1] - even[0]) / 4.0, (odd[1] - odd[0]) / 4.0);
    [even[0] - 2.25 * c, odd[0] - 2.25 * d, c, d]
}
