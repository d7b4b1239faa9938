//! The faces and walls of the layer's cells. Until [`Layer::merge`], each cell is a volume of its own.

use grp4_bodies::CutCell;

use super::cells::Lattice;
use super::mesh::{Face, Layer, Role, Wall};
use super::vector::{Vector, difference, dot, scaled};

impl Layer {
    pub(super) fn find_faces(&mut self, lattice: Lattice) {
        let cut = self.cut.clone();
        let mut cuts = cut.cells().iter();
        for number in 0..self.cells.len() {
            let own = match self.cells[number].role {
                Role::Cut => cuts.next(),
                Role::Near => None,
                Role::Rim => continue,
            };
            for (axis, end) in (0..lattice.dimensions()).flat_map(|axis| [(axis, 0), (axis, 1)]) {
                if self.cells[number].faces[axis][end].is_none() {
                    self.add_face(lattice, number, own, axis, end);
                }
            }
            for wall in own.iter().flat_map(|own| &own.walls) {
                let (centroid, area) =
                    (lattice.within(wall.centroid), dot(wall.area, wall.area).sqrt());
                if area > 0.0 {
                    self.walls.push(Wall {
                        body: wall.shape,
                        cell: number,
                        area: area * lattice.girth(centroid),
                        normal: scaled(wall.area, area.recip()),
                        centroid,
                        arm: difference(centroid, self.cells[number].centroid),
                    });
                }
            }
        }
    }

    fn add_face(
        &mut self,
        lattice: Lattice,
        number: usize,
        own: Option<&CutCell>,
        axis: usize,
        end: usize,
    ) {
        let (index, geometry) = (self.cells[number].index, lattice.geometry);
        let aperture = own.map(|own| own.apertures[axis][end]);
        let (fraction, mut centroid) = aperture.map_or((1.0, lattice.centre(index)), |open| {
            (open.fraction, lattice.within(open.centroid))
        });
        if fraction == 0.0 {
            return;
        }
        centroid[axis] = geometry.face(axis, index[axis] + end);
        let mut extent: Vector = lattice.widths(index);
        let width = std::mem::replace(&mut extent[axis], 1.0);
        let area = fraction * extent.iter().product::<f64>() * lattice.girth(centroid);
        extent[axis] = 0.0;
        let centroid = lattice.ring_centroid(centroid, scaled(extent, fraction));

        let (mut sides, mut arms) = ([None; 2], [[0.0; 3]; 2]);
        sides[1 - end] = Some(number);
        arms[1 - end] = difference(centroid, self.cells[number].centroid);
        sides[end] =
            lattice.beside(index, axis, 2 * end as isize - 1).and_then(|other| self.find(other));
        let is_swept = sides[end].is_some_and(|other| self.cells[other].role == Role::Rim);
        let face = Some(self.faces.len() as u32).filter(|_| !is_swept);
        self.cells[number].faces[axis][end] = face;
        if let Some(other) = sides[end].map(|other| &mut self.cells[other]) {
            // Across a periodic side the other cell sees the face elsewhere.
            let mut seen = centroid;
            seen[axis] = geometry.face(axis, other.index[axis] + 1 - end);
            arms[end] = difference(seen, other.centroid);
            other.faces[axis][1 - end] = face;
        }
        self.faces.push(Face { axis, area, centroid, sides, arms, spacing: 0.5 * width, is_swept });
    }
}
