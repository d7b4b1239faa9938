//! Least-squares gradients. A stencil follows open faces only, so it never reaches through a plate.

use std::array::from_fn;

use super::cells::Lattice;
use super::mesh::{Layer, Neighbour, Role};
use super::vector::{Vector, difference, dot, scaled, shifted};

/// With less of a determinant than this, the neighbours lie nearly on a line or in a plane.
const DEGENERATE: f64 = 0.05;
/// Then this is added to the diagonal, which flattens the gradient in the direction that they miss.
const DAMPING: f64 = 0.05;

impl Layer {
    pub(super) fn find_stencils(&mut self, lattice: Lattice) {
        for number in 0..self.volumes.len() {
            let leader = &self.cells[self.volumes[number].members[0]];
            if leader.role == Role::Rim {
                continue;
            }
            let mut others: Vec<_> = self.neighbours(number).collect();
            // A cut volume's own neighbours are few, and lie to one side.
            for near in (0..others.len()).filter(|_| self.volumes[number].is_irregular) {
                let (volume, way) = others[near];
                for (far, further) in self.neighbours(volume) {
                    if far != number && others.iter().all(|other| other.0 != far) {
                        others.push((far, shifted(way, 1.0, further)));
                    }
                }
            }
            self.volumes[number].stencil =
                weights(others, lattice.widths(leader.index), lattice.dimensions());
        }
    }

    /// Each with the way to its centroid.
    fn neighbours(&self, volume: usize) -> impl Iterator<Item = (usize, Vector)> {
        self.volumes[volume].faces.iter().filter_map(|&(face, side)| {
            let face = &self.faces[face];
            Some((face.sides[1 - side]?, difference(face.arms[side], face.arms[1 - side])))
        })
    }
}

/// Weighs the neighbours at the end of each way. Distances count in cell widths, and near ones count most.
fn weights(others: Vec<(usize, Vector)>, widths: Vector, dimensions: usize) -> Vec<Neighbour> {
    let mut matrix: [Vector; 3] =
        from_fn(|row| from_fn(|column| f64::from(row == column && row >= dimensions)));
    let mut stencil = Vec::with_capacity(others.len());
    for (volume, way) in others {
        let cells: Vector = from_fn(|axis| way[axis] / widths[axis]);
        let weight = scaled(cells, dot(cells, cells).max(0.25).powi(-2));
        matrix = from_fn(|row| shifted(matrix[row], cells[row], weight));
        stencil.push(Neighbour { volume, way, weight });
    }
    if dot(matrix[0], cofactors(matrix)[0]) < DEGENERATE {
        (0..dimensions).for_each(|axis| matrix[axis][axis] += DAMPING);
    }
    let cofactors = cofactors(matrix);
    let determinant = dot(matrix[0], cofactors[0]);
    for Neighbour { weight, .. } in &mut stencil {
        *weight = from_fn(|axis| dot(cofactors[axis], *weight) / (determinant * widths[axis]));
    }
    stencil
}

fn cofactors(matrix: [Vector; 3]) -> [Vector; 3] {
    from_fn(|row| {
        let (a, b) = (matrix[(row + 1) % 3], matrix[(row + 2) % 3]);
        from_fn(|k| a[(k + 1) % 3] * b[(k + 2) % 3] - a[(k + 2) % 3] * b[(k + 1) % 3])
    })
}
