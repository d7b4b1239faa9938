//! A grid that checks the invariants of every cut made on it.

use std::array::from_fn;
use std::collections::{HashMap, HashSet};

use grp4_bodies::{Cut, CutCell, CutError, Shape};

#[derive(Debug)]
pub(crate) struct Grid {
    pub(crate) faces: Vec<Vec<f64>>,
    pub(crate) periodic: [bool; 3],
}

#[track_caller]
pub(crate) fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!(
        (found - expected).abs() <= tolerance,
        "{found} is {:e} from {expected}",
        found - expected
    );
}

pub(crate) fn length(vector: [f64; 3]) -> f64 {
    vector.iter().map(|x| x * x).sum::<f64>().sqrt()
}

impl Grid {
    /// The unit square or cube.
    pub(crate) fn uniform(dimensions: usize, cells: usize) -> Self {
        Self {
            faces: vec![(0..=cells).map(|i| i as f64 / cells as f64).collect(); dimensions],
            periodic: [false; 3],
        }
    }

    /// The same, with cells that widen at a different rate along each axis.
    pub(crate) fn stretched(dimensions: usize, cells: usize) -> Self {
        let mut grid = Self::uniform(dimensions, cells);
        for (faces, rate) in grid.faces.iter_mut().zip([1.0, -2.0, 0.5]) {
            faces.iter_mut().for_each(|x| *x = f64::exp_m1(rate * *x) / f64::exp_m1(rate));
        }
        grid
    }

    pub(crate) fn count(&self, axis: usize) -> usize {
        self.faces.get(axis).map_or(1, |faces| faces.len() - 1)
    }

    pub(crate) fn cells(&self) -> impl Iterator<Item = [usize; 3]> {
        let [nx, ny, nz] = from_fn(|axis| self.count(axis));
        (0..nx * ny * nz).map(move |i| [i % nx, i / nx % ny, i / (nx * ny)])
    }

    pub(crate) fn span(&self, cell: [usize; 3], axis: usize) -> [f64; 2] {
        self.faces.get(axis).map_or([0.0, 1.0], |faces| [faces[cell[axis]], faces[cell[axis] + 1]])
    }

    pub(crate) fn width(&self, cell: [usize; 3], axis: usize) -> f64 {
        self.span(cell, axis)[1] - self.span(cell, axis)[0]
    }

    pub(crate) fn volume(&self, cell: [usize; 3]) -> f64 {
        (0..3).map(|axis| self.width(cell, axis)).product()
    }

    pub(crate) fn solid_volume(&self, cut: &Cut) -> f64 {
        self.cells().map(|cell| (1.0 - cut.fluid_fraction(cell)) * self.volume(cell)).sum()
    }

    pub(crate) fn try_cut(&self, shapes: &[Shape]) -> Result<Cut, CutError> {
        let faces: Vec<&[f64]> = self.faces.iter().map(Vec::as_slice).collect();
        Cut::new(&faces, self.periodic, shapes).inspect(|cut| {
            assert!(cut.cells().is_sorted_by(|a, b| a.index.iter().rev().lt(b.index.iter().rev())));
            self.check_faces(cut);
            cut.cells().iter().for_each(|cell| self.check_cell(cell));
        })
    }

    pub(crate) fn cut(&self, shapes: &[Shape]) -> Cut {
        self.try_cut(shapes).unwrap()
    }

    /// The cells that fluid can reach from one.
    pub(crate) fn flood(&self, cut: &Cut, start: [usize; 3]) -> HashSet<[usize; 3]> {
        assert!(!cut.is_covered(start));
        let aperture = apertures(cut);
        let (mut reached, mut front) = (HashSet::from([start]), vec![start]);
        while let Some(cell) = front.pop() {
            for (axis, side) in (0..2 * self.faces.len()).map(|face| (face / 2, face % 2)) {
                let next =
                    self.beyond(cell, axis, side).filter(|_| aperture(cell, axis, side) > 0.0);
                front.extend(next.filter(|&next| reached.insert(next)));
            }
        }
        reached
    }

    fn beyond(&self, mut cell: [usize; 3], axis: usize, side: usize) -> Option<[usize; 3]> {
        let next = cell[axis] as isize + 2 * side as isize - 1;
        cell[axis] = next.rem_euclid(self.count(axis) as isize) as usize;
        (self.periodic[axis] || cell[axis] as isize == next).then_some(cell)
    }

    fn check_faces(&self, cut: &Cut) {
        let aperture = apertures(cut);
        let listed: HashMap<_, _> =
            cut.cells().iter().map(|cell| (cell.index, cell.fraction)).collect();
        for cell in self.cells() {
            let unlisted = if cut.is_covered(cell) { 0.0 } else { 1.0 };
            assert_eq!(cut.fluid_fraction(cell), listed.get(&cell).copied().unwrap_or(unlisted));
            for axis in 0..self.faces.len() {
                if let Some(next) = self.beyond(cell, axis, 1) {
                    assert_eq!(
                        aperture(cell, axis, 1).to_bits(),
                        aperture(next, axis, 0).to_bits(),
                        "{cell:?} {axis}"
                    );
                }
            }
        }
    }

    fn check_cell(&self, cell: &CutCell) {
        assert!(cell.fraction > 0.0 && cell.fraction <= 1.0 && !cell.walls.is_empty(), "{cell:?}");
        let apertures = cell.apertures.as_flattened();
        assert!(
            apertures.iter().all(|aperture| (0.0..=1.0).contains(&aperture.fraction)),
            "{cell:?}"
        );
        assert!(cell.walls.iter().all(|wall| length(wall.area) > 0.0), "{cell:?}");
        for axis in 0..3 {
            let face_area = self.volume(cell.index) / self.width(cell.index, axis);
            let [lower, upper] = cell.apertures[axis];
            let sum: f64 = cell.walls.iter().map(|wall| wall.area[axis]).sum();
            assert_near(sum, (upper.fraction - lower.fraction) * face_area, 4e-15 * face_area);
            let [low, high] = self.span(cell.index, axis);
            let centroids = apertures.iter().map(|aperture| aperture.centroid);
            for point in
                centroids.chain(cell.walls.iter().map(|wall| wall.centroid)).chain([cell.centroid])
            {
                assert!((low - 1e-15..=high + 1e-15).contains(&point[axis]), "{cell:?}");
            }
        }
    }
}

/// The open share of any cell's face.
fn apertures(cut: &Cut) -> impl Fn([usize; 3], usize, usize) -> f64 {
    let listed: HashMap<_, _> = cut.cells().iter().map(|cell| (cell.index, cell)).collect();
    move |cell, axis, side| {
        listed
            .get(&cell)
            .map_or(cut.fluid_fraction(cell), |cell| cell.apertures[axis][side].fraction)
    }
}
