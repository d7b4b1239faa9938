//! Which cells the layer has, and their sizes.

use std::array::from_fn;

use grp4_bodies::{Cut, CutError};
use grp4_mesh::{GHOSTS, Geometry};

use super::mesh::{Cell, Layer, Role};
use super::vector::Vector;

/// The grid, as the layer needs it.
#[derive(Clone, Copy)]
pub(super) struct Lattice<'a> {
    pub(super) geometry: &'a Geometry,
    pub(super) periodic: [bool; 3],
}

impl Lattice<'_> {
    pub(super) fn dimensions(self) -> usize {
        self.geometry.grid().dimensions()
    }

    /// The cell that lies `shift` cells further along an axis, unless a side comes first.
    pub(super) fn beside(
        self,
        mut cell: [usize; 3],
        axis: usize,
        shift: isize,
    ) -> Option<[usize; 3]> {
        let count = self.geometry.grid().cells()[axis] as isize;
        let index = cell[axis] as isize + shift;
        cell[axis] = index.rem_euclid(count) as usize;
        (self.periodic[axis] || (0..count).contains(&index)).then_some(cell)
    }

    /// Along an axis that is not in use it is 1.
    pub(super) fn widths(self, cell: [usize; 3]) -> Vector {
        from_fn(|axis| self.geometry.width(axis, cell[axis] as isize))
    }

    pub(super) fn centre(self, cell: [usize; 3]) -> Vector {
        self.within(from_fn(|axis| self.geometry.centre(axis, cell[axis])))
    }

    /// Without the axes that are not in use.
    pub(super) fn within(self, vector: Vector) -> Vector {
        from_fn(|axis| if axis < self.dimensions() { vector[axis] } else { 0.0 })
    }

    /// What turns a planar measure with this centroid into that of its ring, by Pappus' rule.
    pub(super) fn girth(self, centroid: Vector) -> f64 {
        self.geometry.curved_axis().map_or(1.0, |axis| self.geometry.area(axis, centroid[axis]))
    }

    /// The centroid of the ring from a planar piece that is this `tall` along the radius.
    pub(super) fn ring_centroid(self, mut centroid: Vector, tall: Vector) -> Vector {
        if let Some(axis) = self.geometry.curved_axis().filter(|&axis| centroid[axis] > 0.0) {
            let height = tall[axis].min(2.0 * centroid[axis]);
            centroid[axis] += height * height / (12.0 * centroid[axis]);
        }
        centroid
    }
}

impl Layer {
    /// `is_wall` tells whether the face of a cell at one end of an axis is a wall of the domain.
    pub(crate) fn new(
        geometry: &Geometry,
        periodic: [bool; 3],
        shapes: &[grp4_bodies::Shape],
        is_wall: &dyn Fn([usize; 3], usize, usize) -> bool,
    ) -> Result<Self, CutError> {
        let (lattice, counts) = (Lattice { geometry, periodic }, geometry.grid().cells());
        let coordinates: Vec<Vec<f64>> = (0..lattice.dimensions())
            .map(|axis| (0..=counts[axis]).map(|index| geometry.face(axis, index)).collect())
            .collect();
        let coordinates: Vec<&[f64]> = coordinates.iter().map(Vec::as_slice).collect();
        let cut = Cut::new(&coordinates, periodic, shapes)?;

        let mut cuts = cut.cells().iter();
        let cell = |(index, role): ([usize; 3], Role)| {
            let (centre, widths) = (lattice.centre(index), lattice.widths(index));
            let own = if role == Role::Cut { cuts.next() } else { None };
            let (planar, centroid) =
                own.map_or((1.0, centre), |own| (own.fraction, lattice.within(own.centroid)));
            let fraction = planar * (lattice.girth(centroid) / lattice.girth(centre));
            Cell {
                index,
                role,
                size: fraction
                    * (0..3).map(|axis| geometry.size(axis, index[axis])).product::<f64>(),
                fraction,
                centroid: lattice.ring_centroid(centroid, widths.map(|width| width * planar)),
                volume: 0,
                offset: [0.0; 3],
                faces: [[None; 2]; 3],
            }
        };
        let cells: Vec<Cell> = roles(lattice, &cut).into_iter().map(cell).collect();
        let row = |cell: &Cell| cell.index[1] + counts[1] * cell.index[2];
        let row_starts = (0..=counts[1] * counts[2])
            .map(|number| cells.partition_point(|cell| row(cell) < number))
            .collect();

        let (volumes, faces, walls) = Default::default();
        let mut layer = Self { cut: cut.into(), cells, row_starts, counts, volumes, faces, walls };
        layer.find_faces(lattice);
        layer.merge(lattice, is_wall);
        layer.find_stencils(lattice);
        Ok(layer)
    }
}

/// The layer's cells, in order.
fn roles(lattice: Lattice, cut: &Cut) -> Vec<([usize; 3], Role)> {
    let grown = |cells: &[([usize; 3], Role)], axes: &[usize], reach: isize, role: Role| {
        let mut all = cells.to_vec();
        for (&(cell, _), &axis) in cells.iter().flat_map(|cell| std::iter::repeat(cell).zip(axes)) {
            let others = (-reach..=reach).filter_map(|shift| lattice.beside(cell, axis, shift));
            all.extend(others.map(|other| (other, role)));
        }
        // Of two roles for one cell, the one nearer to the wall comes first and stays.
        all.sort_unstable_by_key(|&([x, y, z], role)| (z, y, x, role));
        all.dedup_by_key(|cell| cell.0);
        all
    };
    let mut cells: Vec<_> = cut.cells().iter().map(|cell| (cell.index, Role::Cut)).collect();
    for axis in 0..lattice.dimensions() {
        cells = grown(&cells, &[axis], GHOSTS as isize, Role::Near);
    }
    cells.retain(|cell| !cut.is_covered(cell.0));
    cells = grown(&cells, &[0, 1, 2][..lattice.dimensions()], 1, Role::Rim);
    cells.retain(|cell| !cut.is_covered(cell.0));
    cells
}
