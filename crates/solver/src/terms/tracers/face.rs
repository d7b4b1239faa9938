//! What smooth and rough faces share.

use grp4_lanes::{Lanes, Real};

use crate::tile::{Buffer, Job, Scratch, Site, Stride, Sweep};

/// A tracer that passes 0 or 1 by this share of its range is no mass fraction, and is not held to that bound.
const STRAY: f64 = 0.25;

/// One tracer along one axis of a tile.
#[derive(Clone)]
pub(super) struct Pass<'a> {
    pub(super) sweep: &'a Sweep<'a>,
    pub(super) axis: usize,
    pub(super) variable: usize,
    /// ρY around the tile.
    pub(super) cells: &'a Buffer<'a>,
    /// Along the normal and the tangents.
    pub(super) strides: [Stride; 3],
    pub(super) axes: [usize; 3],
    pub(super) bounds: Bounds,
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

/// A tracer on a face.
#[derive(Clone, Copy)]
pub(super) struct Fraction<V> {
    pub(super) mean: V,
    pub(super) rate: V,
    /// What the flux and its time derivative have beyond the mass flux's times the mean.
    pub(super) flux_excess: [V; 2],
    /// Y less the mean, at each Gauss point.
    pub(super) offsets: [V; 4],
}

impl Pass<'_> {
    /// Stores the lanes of `only`, or all.
    #[inline(always)]
    pub(super) fn store<V: Lanes, const D: usize>(
        &self,
        scratch: &mut Scratch,
        site: Site,
        fraction: Fraction<V>,
        only: Option<V::Mask>,
    ) {
        let (Fraction { mean, rate, flux_excess, offsets }, faces) =
            (fraction, &mut scratch.faces[self.axis]);
        let (job, zero) = (self.sweep.job, mean.zero());
        if job.needs_values {
            self.carry(&mut faces.flux, site, mean, flux_excess[0], only);
        }
        if job.has_rates() {
            self.carry(&mut faces.flux_rate, site, mean, flux_excess[1], only);
        }
        if job.has_sources {
            self.carry(
                &mut faces.value_rate,
                site,
                mean,
                faces.value.get(zero, site, 0) * rate,
                only,
            );
            self.carry(&mut faces.value, site, mean, zero, only);
            for (points, offset) in scratch.points.iter_mut().zip(offsets).take(1 << (D - 1)) {
                self.carry(points, site, mean + offset, zero, only);
            }
        }
    }

    /// Sets the tracer's entry to the density's times `fraction`, plus `excess`.
    #[inline(always)]
    fn carry<V: Lanes>(
        &self,
        buffer: &mut Buffer,
        site: Site,
        fraction: V,
        excess: V,
        only: Option<V::Mask>,
    ) {
        let mut value = buffer.get(fraction, site, 0).mul_add(fraction, excess);
        if let Some(mask) = only {
            value = V::select(mask, value, buffer.get(fraction, site, self.variable));
        }
        buffer.set(site, self.variable, value);
    }
}

/// `left` where `flow` is positive, `right` where it is negative, and their mean where nothing moves.
#[inline(always)]
pub(super) fn upwind<V: Real>(flow: V, left: V, right: V) -> V {
    V::select(flow.above_zero(), left, V::select((-flow).above_zero(), right, (left + right) * 0.5))
}
