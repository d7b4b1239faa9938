//! Makes the two cells of each face agree: what is not fluid on both sides becomes wall.

use super::cut_cell::{Aperture, CutCell};
use super::walls;
use crate::cell::{Facet, NEGLIGIBLE, Opening, Part, Touched};
use crate::crossings::Crossings;
use crate::lattice::{order, with};

/// Openings that differ by less than this share of a face differ by rounding.
const SAME_AREA: f64 = 1e-12;

pub(super) struct Neighbours<'a> {
    crossings: &'a Crossings<'a>,
    touched: &'a [Touched],
    periodic: [bool; 3],
    whole: Part,
}

/// Any cell, before it meets its neighbours.
#[derive(Clone, Copy)]
struct Alone<'a> {
    fluid: Option<&'a Part>,
    regions: [usize; 6],
    /// The shape to which the walls that this cell causes belong.
    shape: Option<usize>,
}

impl Alone<'_> {
    /// The openings in a face, in order. If `merged`, they are taken as one.
    fn openings(&self, face: usize, merged: bool) -> Vec<Opening> {
        let all = self.fluid.iter().flat_map(|part| &part.openings);
        let mut openings: Vec<Opening> =
            all.filter(|opening| opening.face == face).copied().collect();
        openings.sort_by_key(|opening| opening.region);
        if merged {
            total(openings).map(|sum| Opening { region: 0, ..sum }).into_iter().collect()
        } else {
            openings
        }
    }
}

fn total(openings: Vec<Opening>) -> Option<Opening> {
    openings.into_iter().reduce(|sum, next| sum.plus(next.area, next.centroid))
}

impl<'a> Neighbours<'a> {
    pub(super) fn new(
        crossings: &'a Crossings,
        touched: &'a [Touched],
        periodic: [bool; 3],
    ) -> Self {
        Self { crossings, touched, periodic, whole: Part::whole(crossings.lattice.dimensions) }
    }

    /// The cells that may be cut, in order.
    pub(super) fn candidates(&self) -> Vec<[usize; 3]> {
        let lattice = self.crossings.lattice;
        let is_fluid = |cell: &[usize; 3]| self.crossings.solid_at(*cell).is_none();
        let mut cells = Vec::new();
        for cell in self.touched {
            cells.push(cell.index);
            cells.extend(
                (0..2 * lattice.dimensions)
                    .filter_map(|face| self.beyond(cell.index, face))
                    .filter(is_fluid),
            );
        }
        let counts = lattice.cells();
        for axis in (0..lattice.dimensions).filter(|&axis| self.periodic[axis]) {
            let firsts = (0..lattice.line_count(axis)).map(|line| lattice.first_node(axis, line));
            for first in firsts.filter(|node| (0..3).all(|a| node[a] < counts[a])) {
                let last = with(first, axis, counts[axis] - 1);
                if is_fluid(&first) != is_fluid(&last) {
                    cells.extend([first, last]);
                }
            }
        }
        cells.sort_unstable_by_key(|&cell| order(cell));
        cells.dedup();
        cells
    }

    /// A cell as its neighbours leave it, or nothing if it is covered.
    pub(super) fn settle(&self, index: [usize; 3]) -> Option<CutCell> {
        let lattice = self.crossings.lattice;
        let own = self.alone(index);
        let part = own.fluid?;
        let mut fraction = if part.volume > 1.0 - NEGLIGIBLE { 1.0 } else { part.volume };
        let centroid = lattice.point(index, part.centroid);
        let mut apertures = [[Aperture { fraction, centroid }; 2]; 3];
        let mut facets = part.facets.clone();
        for whole in &self.whole.openings {
            let (axis, side) = (whole.face / 2, whole.face % 2);
            let mut open = match self.open_part(index, &own, whole.face, &mut facets) {
                Some(open) if open.area > 1.0 - SAME_AREA => *whole,
                Some(open) if open.area > NEGLIGIBLE => open,
                _ => Opening { area: 0.0, ..*whole },
            };
            open.centroid[axis] = side as f64;
            apertures[axis][side] =
                Aperture { fraction: open.area, centroid: lattice.point(index, open.centroid) };
        }
        let faces = apertures[..lattice.dimensions].as_flattened();
        if faces.iter().all(|aperture| aperture.fraction == 0.0) {
            return None;
        }
        let all_open = faces.iter().all(|aperture| aperture.fraction == 1.0);
        let walls = walls::from_facets(lattice, index, &facets, &apertures);
        if all_open && walls.is_empty() {
            fraction = 1.0;
            apertures[2].iter_mut().for_each(|aperture| aperture.fraction = 1.0);
        }
        Some(CutCell { index, fraction, centroid, apertures, walls })
    }

    /// What stays open of a face. The rest of the cell's fluid on it is added to `facets`.
    fn open_part(
        &self,
        index: [usize; 3],
        own: &Alone,
        face: usize,
        facets: &mut Vec<Facet>,
    ) -> Option<Opening> {
        let Some(other) = self.beyond(index, face).map(|cell| self.alone(cell)) else {
            return total(own.openings(face, false));
        };
        // Only the ends of a periodic axis can have regions that do not correspond.
        let merged = own.regions[face] != other.regions[face ^ 1];
        let theirs = other.openings(face ^ 1, merged);
        let mut open = Vec::new();
        for mine in own.openings(face, merged) {
            let facing = theirs.iter().find(|opening| opening.region == mine.region);
            let mut lesser = *facing.unwrap_or(&Opening { area: 0.0, ..mine });
            lesser.centroid[face / 2] = mine.centroid[face / 2];
            if mine.area < lesser.area || (mine.area == lesser.area && face % 2 == 1) {
                lesser = mine;
            }
            let shut = mine.plus(-lesser.area, lesser.centroid);
            if let Some(shape) = other.shape.or(own.shape).filter(|_| shut.area > 0.0) {
                let mut inward = [0.0; 3];
                inward[face / 2] = -mine.outward();
                facets.push(Facet {
                    shape,
                    area: inward.map(|x| x * shut.area),
                    centroid: shut.centroid,
                    facing: inward,
                });
            }
            if lesser.area > 0.0 {
                open.push(lesser);
            }
        }
        total(open)
    }

    fn alone(&self, index: [usize; 3]) -> Alone<'_> {
        match self.touched.binary_search_by_key(&order(index), |cell| order(cell.index)) {
            Ok(found) => {
                let cell = &self.touched[found];
                Alone { fluid: cell.fluid.as_ref(), regions: cell.regions, shape: Some(cell.shape) }
            }
            Err(_) => {
                let shape = self.crossings.solid_at(index);
                Alone { fluid: shape.is_none().then_some(&self.whole), regions: [1; 6], shape }
            }
        }
    }

    /// The cell on the other side of a face, unless the domain ends there.
    fn beyond(&self, index: [usize; 3], face: usize) -> Option<[usize; 3]> {
        let axis = face / 2;
        let count = self.crossings.lattice.cells()[axis];
        let (step, end) = if face % 2 == 1 { (1, count - 1) } else { (count - 1, 0) };
        (index[axis] != end || self.periodic[axis])
            .then(|| with(index, axis, (index[axis] + step) % count))
    }
}
