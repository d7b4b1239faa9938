//! What smooth and rough faces share.

use grp4_lanes::{Lanes, Real};

use crate::tile::{Buffer, Job, Row, Scratch, Sheets, Site, Stride, Sweep};

/// A tracer that passes 0 or 1 by this share of its range is no mass fraction, and is not held to that bound.
const STRAY: f64 = 0.25;

/// One tracer along one axis of a tile.
#[derive(Clone)]
pub(super) struct Pass<'a> {
    pub(super) sweep: &'a Sweep<'a>,
    pub(super) axis: usize,
    pub(super) variable: usize,
    /// The averages of ρ, and the momentum along the normal and the tangents.
    pub(super) cells: Sheets<'a, 4>,
    /// Along those directions.
    pub(super) strides: [Stride; 3],
    distances: [isize; 3],
    pub(super) axes: [usize; 3],
    pub(super) bounds: Bounds,
}

/// The planes of [`Pass::cells`].
pub(super) const DENSITY: usize = 0;
pub(super) const MOMENTUM: usize = 1;

/// A vector of cells, in the tile and in the planes.
#[derive(Clone, Copy)]
pub(super) struct Cell {
    pub(super) site: Site,
    pub(super) place: usize,
}

impl<'a> Pass<'a> {
    pub(super) fn new(sweep: &'a Sweep<'a>, axis: usize, variable: usize) -> Self {
        let mut axes = [0, 1, 2];
        axes.swap(0, axis);
        let [normal, near, far] = axes.map(|axis| 1 + axis.min(sweep.job.grid.dimensions() - 1));
        Self {
            sweep,
            axis,
            variable,
            cells: Sheets::new(sweep.inputs.input, [0, normal, near, far]),
            strides: axes.map(|axis| sweep.span.stride(axis)),
            distances: axes.map(|axis| sweep.distance(axis) as isize),
            axes,
            bounds: Bounds::new(sweep.job, variable),
        }
    }

    /// Its number among the tracers.
    #[inline(always)]
    pub(super) fn tracer(&self) -> usize {
        self.variable - self.sweep.job.variables.law
    }

    #[inline(always)]
    pub(super) fn cell(&self, row: Row, column: isize) -> Cell {
        Cell { site: row.site(column), place: self.sweep.place(row, column) }
    }

    #[inline(always)]
    pub(super) fn step(&self, Cell { site, place }: Cell, direction: usize, count: isize) -> Cell {
        Cell {
            site: site.step(self.strides[direction], count),
            place: place.wrapping_add_signed(count * self.distances[direction]),
        }
    }

    #[inline(always)]
    pub(super) fn get<V: Lanes>(&self, zero: V, cell: Cell, plane: usize) -> V {
        self.cells.get(zero, cell.place, plane)
    }
}

#[derive(Clone, Copy)]
pub(in crate::terms) struct Bounds {
    pub(super) low: f64,
    pub(super) high: f64,
    /// How much the tracer varies over the grid.
    pub(super) range: f64,
}

impl Bounds {
    pub(in crate::terms) const POSITIVE: Self = Self { low: 0.0, high: f64::MAX, range: f64::MAX };

    #[inline]
    pub(in crate::terms) fn new(job: &Job, variable: usize) -> Self {
        let (least, most) = (
            job.extremes.minimum(variable),
            job.limits.largest_fraction(variable - job.variables.law),
        );
        let range = most - least;
        Self {
            low: if least >= -STRAY * range { 0.0 } else { f64::MIN },
            high: if most <= 1.0 + STRAY * range { 1.0 } else { f64::MAX },
            range,
        }
    }

    /// How far a fraction may fall and rise.
    #[inline(always)]
    pub(in crate::terms) fn room<V: Real>(self, fraction: V) -> [V; 2] {
        [(fraction - self.low).max(fraction.zero()), (-fraction + self.high).max(fraction.zero())]
    }
}

/// What sources need of a tracer on a row of faces: its mean, that mean's time derivative, and Y less
/// the mean at each Gauss point.
pub(super) const FRACTIONS: usize = 6;
pub(super) const MEAN: usize = 0;
pub(super) const RATE: usize = 1;
pub(super) const OFFSETS: usize = 2;
/// That row is the only one of its buffer.
pub(super) const FIRST: Site = Site { row: 0, column: 0 };

/// Gives the tracer its values on a row of faces, from the density's.
#[inline(always)]
pub(super) fn store_values<V: Lanes>(
    zero: V,
    pass: &Pass,
    row: Row,
    fractions: &Buffer,
    scratch: &mut Scratch,
) {
    let (job, faces, found) =
        (pass.sweep.job, &mut scratch.faces[pass.axis], fractions.strip::<FRACTIONS>(FIRST, 0));
    let (span, first) = (pass.sweep.span.faces(pass.axis, 0), row.site(0));
    let (density, mut value) = faces.value.strip_pair(first, pass.variable);
    let (density_rate, mut value_rate) = faces.value_rate.strip_pair(first, pass.variable);
    for at in span.places::<V>() {
        let (density, mean) = (density.get(zero, at, 0), found.get(zero, at, MEAN));
        value_rate.set(
            at,
            0,
            density_rate.get(zero, at, 0).mul_add(mean, density * found.get(zero, at, RATE)),
        );
        value.set(at, 0, density * mean);
    }
    for (number, points) in
        scratch.points[..1 << (job.grid.dimensions() - 1)].iter_mut().enumerate()
    {
        let ((density, mut own), offsets) = (
            points.strip_pair(first, pass.variable),
            fractions.strip::<1>(FIRST, OFFSETS + number),
        );
        for at in span.places::<V>() {
            own.set(
                at,
                0,
                density.get(zero, at, 0) * (found.get(zero, at, MEAN) + offsets.get(zero, at, 0)),
            );
        }
    }
}

/// `left` where `flow` is positive, `right` where it is negative, and their mean where nothing moves.
#[inline(always)]
pub(super) fn upwind<V: Real>(flow: V, left: V, right: V) -> V {
    V::select(flow.above_zero(), left, V::select((-flow).above_zero(), right, (left + right) * 0.5))
}
