use std::convert::Infallible;
use std::f64::consts::PI;
use std::fmt;
use std::sync::Arc;

use crate::grid::RESOLUTION;
use crate::spacing::{self, integral, positive};
use crate::stretching::Stretching;
use crate::{Grid, MeshError};

/// The most cells along a stretched axis or a duct, for which every process keeps tables.
const MOST_CELLS: usize = 1 << 24;

/// The cross-section along the radius, or along a duct.
#[derive(Clone)]
enum Section {
    Cylinder,
    Sphere,
    Duct(Arc<dyn Fn(f64) -> f64 + Send + Sync>),
}

/// Where a [`Grid`]'s cells lie, and their areas and volumes. It is cheap to clone.
///
/// The grid gives the bounds and the numbers of cells. Its own spacing, centres and volume hold only
/// while the geometry [is uniform](Self::is_uniform).
///
/// ```
/// use grp4_mesh::{Geometry, Grid};
///
/// // A pipe of radius 1, with cells half as wide at its wall as on its axis.
/// let grid = Grid::new(&[[0.0, 4.0], [0.0, 1.0]], &[40, 20])?;
/// let pipe = Geometry::new(grid).cylindrical()?.with_spacing(1, |r| 2.0 - r * r)?;
///
/// let disc: f64 = (0..20).map(|ring| pipe.size(1, ring)).sum();
/// assert!((disc - std::f64::consts::PI).abs() < 1e-14);
/// assert!(pipe.width(1, 19) < 0.55 * pipe.width(1, 0));
/// # Ok::<(), grp4_mesh::MeshError>(())
/// ```
#[derive(Clone)]
pub struct Geometry {
    grid: Grid,
    stretchings: [Option<Arc<Stretching>>; 3],
    /// Along the grid's last axis.
    section: Option<Section>,
    /// A duct's cells are as large as their halves on the next level, if there is one.
    halves: Option<Arc<Self>>,
}

impl Geometry {
    /// Equal Cartesian cells.
    pub fn new(grid: Grid) -> Self {
        Self { grid, stretchings: Default::default(), section: None, halves: None }
    }

    /// Makes the cells' widths along an axis proportional to a positive function of that coordinate.
    pub fn with_spacing(
        mut self,
        axis: usize,
        spacing: impl Fn(f64) -> f64,
    ) -> Result<Self, MeshError> {
        let dimensions = self.grid.dimensions();
        if axis >= dimensions {
            return Err(MeshError::Geometry { name: "a spacing along that axis", dimensions });
        }
        let cells = self.tabulated_cells(axis)?;
        let faces = spacing::faces(&spacing, self.grid.bounds(axis), cells)
            .map_err(|[position, value]| MeshError::Spacing { axis, position, value })?;
        let is_resolved = |[low, high]: &[f64; 2]| {
            (high - low).is_normal() && high - low >= RESOLUTION * low.abs().max(high.abs())
        };
        if !faces.array_windows().all(is_resolved) {
            return Err(MeshError::Cells { axis, cells });
        }
        self.stretchings[axis] = Some(Arc::new(Stretching::new(&faces)));
        self.checked()
    }

    /// This geometry and `count` finer ones, each of which halves the cells of the one before.
    pub fn levels(&self, count: usize) -> Result<Vec<Self>, MeshError> {
        let mut levels = vec![self.clone()];
        for level in 0..count {
            levels.push(levels[level].halved()?);
        }
        for level in (0..count).rev().filter(|_| matches!(self.section, Some(Section::Duct(_)))) {
            levels[level].halves = Some(Arc::new(levels[level + 1].clone()));
        }
        Ok(levels)
    }

    fn halved(&self) -> Result<Self, MeshError> {
        let axes = 0..self.grid.dimensions();
        let bounds: Vec<_> = axes.clone().map(|axis| self.grid.bounds(axis)).collect();
        let cells: Vec<_> = axes.clone().map(|axis| 2 * self.grid.cells()[axis]).collect();
        let grid = Grid::new(&bounds, &cells)?;
        let mut fine = Self { section: self.section.clone(), ..Self::new(grid) };
        for axis in axes.filter(|&axis| self.is_stretched(axis) || self.curved_axis() == Some(axis))
        {
            let face = |face: usize| match face % 2 {
                0 => self.face(axis, face / 2),
                _ => self.position(axis, face as isize / 2, 0.0),
            };
            let faces: Vec<f64> = (0..=fine.tabulated_cells(axis)?).map(face).collect();
            fine.stretchings[axis] =
                self.stretching(axis).map(|_| Arc::new(Stretching::new(&faces)));
        }
        fine.checked()
    }

    /// Makes the cells rings. In 1-D x is the radius, and they have unit length. In 2-D x runs
    /// along the axis and y is the radius.
    pub fn cylindrical(self) -> Result<Self, MeshError> {
        self.with_section(Section::Cylinder, "a cylindrical geometry", 2)
    }

    /// Makes the cells of a 1-D grid shells, with x as the radius.
    pub fn spherical(self) -> Result<Self, MeshError> {
        self.with_section(Section::Sphere, "a spherical geometry", 1)
    }

    /// Makes a 1-D grid a duct, whose cross-section is a positive function of x.
    pub fn with_area(
        self,
        area: impl Fn(f64) -> f64 + Send + Sync + 'static,
    ) -> Result<Self, MeshError> {
        self.with_section(Section::Duct(Arc::new(area)), "a duct's area", 1)
    }

    fn with_section(
        mut self,
        section: Section,
        name: &'static str,
        most_dimensions: usize,
    ) -> Result<Self, MeshError> {
        let dimensions = self.grid.dimensions();
        if dimensions > most_dimensions {
            return Err(MeshError::Geometry { name, dimensions });
        }
        self.section = Some(section);
        self.checked()
    }

    fn checked(self) -> Result<Self, MeshError> {
        let axis = self.grid.dimensions() - 1;
        let low = self.grid.bounds(axis)[0];
        match &self.section {
            Some(Section::Duct(area)) => {
                let area = |x| positive(&**area, x);
                let faces = |cell| [cell, cell + 1].map(|face| self.face(axis, face));
                (0..self.tabulated_cells(axis)?)
                    .map(faces)
                    .try_for_each(|[low, high]| {
                        area(low).and(integral(area, [low, high])).and(area(high)).map(drop)
                    })
                    .map_err(|[position, value]| MeshError::Area { position, value })?;
            }
            Some(_) if low < 0.0 => return Err(MeshError::Radius { axis, low }),
            _ => (),
        }
        Ok(self)
    }

    fn tabulated_cells(&self, axis: usize) -> Result<usize, MeshError> {
        let cells = self.grid.cells();
        let too_large = || MeshError::TooLarge { cells: cells[..self.grid.dimensions()].to_vec() };
        Some(cells[axis]).filter(|&count| count <= MOST_CELLS).ok_or_else(too_large)
    }

    fn stretching(&self, axis: usize) -> Option<&Stretching> {
        self.stretchings.get(axis)?.as_deref()
    }

    /// The bounds and the numbers of cells.
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// Whether all cells are alike.
    pub fn is_uniform(&self) -> bool {
        self.section.is_none() && self.stretchings.iter().all(Option::is_none)
    }

    /// Whether an axis was given a spacing.
    pub fn is_stretched(&self, axis: usize) -> bool {
        self.stretching(axis).is_some()
    }

    /// The axis along which the [area](Self::area) varies: the radius, or that of a duct.
    pub fn curved_axis(&self) -> Option<usize> {
        self.section.as_ref().map(|_| self.grid.dimensions() - 1)
    }

    /// The power of the radius to which the area is proportional: 1 in a cylinder and 2 in a sphere.
    pub fn radial_power(&self) -> Option<i32> {
        match self.section {
            Some(Section::Cylinder) => Some(1),
            Some(Section::Sphere) => Some(2),
            _ => None,
        }
    }

    /// The coordinate of the face below a cell. One more face lies above the last.
    pub fn face(&self, axis: usize, index: usize) -> f64 {
        let ([low, high], cells) = (self.grid.bounds(axis), self.grid.count(axis));
        match self.stretching(axis).and_then(|stretching| stretching.faces().get(index)) {
            Some(&face) => face,
            None if index as f64 == cells => high,
            None => low + index as f64 * self.grid.spacing(axis),
        }
    }

    /// The coordinate midway between a cell's faces.
    pub fn centre(&self, axis: usize, index: usize) -> f64 {
        match self.stretching(axis) {
            Some(_) => self.face(axis, index).midpoint(self.face(axis, index + 1)),
            None => self.grid.centre(axis, index),
        }
    }

    /// The distance between the faces of a cell, which may lie outside the grid.
    pub fn width(&self, axis: usize, index: isize) -> f64 {
        match self.stretching(axis) {
            Some(map) => map.map(index, 0.5)[0] - map.map(index, -0.5)[0],
            None => self.grid.spacing(axis),
        }
    }

    /// As [`Grid::position`]. The `offset` is in the index coordinate ξ, in which cells have width 1
    /// and of which the coordinate is a smooth function.
    #[inline]
    pub fn position(&self, axis: usize, index: isize, offset: f64) -> f64 {
        match self.stretching(axis) {
            Some(map) => map.map(index, offset)[0],
            None => self.grid.position(axis, index, offset),
        }
    }

    /// The derivative of the [position](Self::position) by the offset.
    pub fn spacing(&self, axis: usize, index: isize, offset: f64) -> f64 {
        self.stretching(axis).map_or(self.grid.spacing(axis), |map| map.map(index, offset)[1])
    }

    /// The index coordinate of a position: how many cells it lies above the lower bound.
    pub fn locate(&self, axis: usize, position: f64) -> f64 {
        match self.stretching(axis) {
            Some(map) => map.locate(position),
            None => (position - self.grid.bounds(axis)[0]) / self.grid.spacing(axis),
        }
    }

    /// The cross-section at a position along an axis: 2πr, 4πr², that of a duct, or else 1.
    pub fn area(&self, axis: usize, position: f64) -> f64 {
        let [low, high] = self.grid.bounds(axis);
        match self.section.as_ref().filter(|_| self.curved_axis() == Some(axis)) {
            Some(Section::Cylinder) => 2.0 * PI * position.abs(),
            Some(Section::Sphere) => 4.0 * PI * position * position,
            Some(Section::Duct(area)) => area(position.clamp(low, high)),
            None => 1.0,
        }
    }

    /// The integral of the [area](Self::area) across a cell. The product of a cell's sizes along the
    /// axes is its volume, which is that of the whole ring or shell.
    pub fn size(&self, axis: usize, index: usize) -> f64 {
        if self.curved_axis() != Some(axis) {
            return self.width(axis, index as isize);
        } else if let Some(halves) = &self.halves {
            return halves.size(axis, 2 * index) + halves.size(axis, 2 * index + 1);
        }
        let faces = [index, index + 1].map(|face| self.face(axis, face));
        let Ok(size) = integral(|x| Ok::<_, Infallible>(self.area(axis, x)), faces);
        size
    }
}

impl fmt::Debug for Geometry {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let section = self.section.as_ref().map_or("cartesian", |section| match section {
            Section::Cylinder => "cylindrical",
            Section::Sphere => "spherical",
            Section::Duct(_) => "duct",
        });
        let stretched = [0, 1, 2].map(|axis| self.is_stretched(axis));
        write!(formatter, "Geometry({section}, {:?}, stretched: {stretched:?})", self.grid)
    }
}
