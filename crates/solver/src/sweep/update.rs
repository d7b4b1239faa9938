//! From the faces' results to the cells' new states.

use grp4_lanes::{Lanes, Mask, each, symmetric_sum};
use grp4_riemann::Grp;
use grp4_time::Update;

use super::Sweep;
use super::frame::{turn, turned};
use super::scratch::Scratch;
use super::sheet::{Marks, Sheet, Site, lanes_of};
use super::state::{add, scale_add, select};
use crate::tiling::Targets;

/// A stage that leaves a cell less than this share of its density or pressure has failed there.
const KEPT_SHARE: f64 = 1e-3;

impl<L: Grp<N>, const N: usize, const D: usize> Sweep<'_, L, N, D> {
    /// The rate at which the `fluxes` along each axis change a cell.
    #[inline(always)]
    pub(super) fn divergence<V: Lanes>(
        &self,
        zero: V,
        fluxes: [&Sheet<N>; D],
        site: Site,
    ) -> [V; N] {
        let rises: [[V; N]; D] = each!(axis => turn::<L, V, N>(axis, fluxes[axis].rise(zero, site, self.span.stride(axis))));
        self.net_inflow(rises)
    }

    #[inline(always)]
    fn net_inflow<V: Lanes>(&self, rises: [[V; N]; D]) -> [V; N] {
        each!(k => symmetric_sum::<V, D>(each!(axis => rises[axis][k] * -self.inverse_spacing[axis])))
    }

    /// Writes the new averages, and leaves the cells that came out unphysical in `failed`, a row at a time.
    /// An `idle` tile has the same solution on every face.
    #[inline(always)]
    pub(super) fn update_averages<V: Lanes, const RATES: bool>(
        &self,
        zero: V,
        scratch: &Scratch<N, D>,
        idle: bool,
        targets: &mut Targets,
        failed: &mut [u128],
    ) {
        let (job, stage) = (self.job, self.job.stage);
        let width = self.span.columns().len().next_multiple_of(V::COUNT);
        for (row, failed) in self.span.rows().zip(failed) {
            let place = self.place(row, 0);
            let start: [&[f64]; N] = each!(k => &job.start.plane(k)[place..][..width]);
            let mut probe = stage.probe.map(|update| {
                (update, rows::<N>(&mut targets.probe, place - targets.first, width))
            });
            let mut result = rows::<N>(&mut targets.result, place - targets.first, width);
            *failed = 0;
            for column in self.span.vectors::<V>() {
                let (site, at) = (row.site(column), column as usize);
                let still = self.net_inflow([[zero; N]; D]);
                let (mut rate, mut acceleration) = (still, still);
                if !idle && job.needs_values() {
                    rate = self.divergence(zero, each!(axis => &scratch.faces[axis].flux), site);
                }
                if !idle && RATES {
                    acceleration =
                        self.divergence(zero, each!(axis => &scratch.faces[axis].flux_rate), site);
                }
                if job.has_sources() {
                    rate = add(rate, scratch.states[0].load(zero, site));
                    acceleration = add(acceleration, scratch.slopes[0].load(zero, site));
                }
                let old: [V; N] = each!(k => zero.load(&start[k][at..]));
                let solid = if self.near_walls { scratch.solids.lanes::<V>(site) } else { 0 };
                let change = Change { rate, acceleration, solid };

                let base =
                    if stage.index == 0 { old } else { each!(k => zero.load(&result[k][at..])) };
                let mut newest = change.apply::<RATES>(stage.result, base, &mut result, at);
                if let Some((update, rows)) = &mut probe {
                    newest = change.apply::<RATES>(*update, old, rows, at);
                }
                let mut fine = self.law.admits(newest);
                // A cell that is already first order only has to stay positive.
                let mut share = zero.constant(KEPT_SHARE);
                if self.near_trouble {
                    share = V::select(zero.mask(scratch.troubled.lanes::<V>(site)), zero, share);
                }
                for index in 0..L::POSITIVES {
                    fine = fine
                        & (self.law.positive(index, old) * share)
                            .less(self.law.positive(index, newest));
                }
                if (!fine).any() {
                    *failed |= Marks::place(column, (!fine).bits());
                }
            }
            *failed &= self.span.column_bits();
        }
    }

    /// Writes the new rises along one axis, from the GRP's face values.
    #[inline(always)]
    pub(super) fn update_rises<V: Lanes>(
        &self,
        zero: V,
        scratch: &Scratch<N, D>,
        idle: bool,
        axis: usize,
        targets: &mut Targets,
    ) {
        let (stage, stride, faces) = (self.job.stage, self.span.stride(axis), &scratch.faces[axis]);
        let (width, first) = (self.span.columns().len().next_multiple_of(V::COUNT), N * (1 + axis));
        for row in self.span.rows() {
            let place = self.place(row, 0) - targets.first;
            let mut probe = stage
                .probe
                .map(|update| (update, rows::<N>(&mut targets.probe[first..], place, width)));
            let mut result = rows::<N>(&mut targets.result[first..], place, width);
            if let Some(momentum) = L::MOMENTUM {
                result.swap(momentum, turned(L::MOMENTUM, axis, momentum));
                if let Some((_, rows)) = &mut probe {
                    rows.swap(momentum, turned(L::MOMENTUM, axis, momentum));
                }
            }
            // First-order faces have no usable value.
            let flat = scratch.troubled.near(row.index, stride, -1..2)
                | scratch.solids.0[row.index as usize];
            for column in self.span.vectors::<V>() {
                let (site, at) = (row.site(column), column as usize);
                let value = if !idle && self.job.needs_values() {
                    faces.value.rise(zero, site, stride)
                } else {
                    [zero; N]
                };
                let drift =
                    if idle { [zero; N] } else { faces.value_rate.rise(zero, site, stride) };
                let change = Change {
                    rate: value,
                    acceleration: drift,
                    solid: if flat == 0 { 0 } else { lanes_of::<V>(flat, column) },
                };
                let base = if stage.index == 0 {
                    [zero; N]
                } else {
                    each!(k => zero.load(&result[k][at..]))
                };
                change.weigh::<true>(
                    [stage.result.value, stage.result.drift],
                    base,
                    &mut result,
                    at,
                );
                if let Some((update, rows)) = &mut probe {
                    change.weigh::<true>([update.value, update.drift], [zero; N], rows, at);
                }
            }
        }
    }
}

/// A quantity and its time derivative, to be added to cells with a stage's weights.
struct Change<V, const N: usize> {
    rate: [V; N],
    acceleration: [V; N],
    /// The lanes that stay as they are.
    solid: u64,
}

impl<V: Lanes, const N: usize> Change<V, N> {
    #[inline(always)]
    fn apply<const RATES: bool>(
        &self,
        update: Update,
        base: [V; N],
        rows: &mut [&mut [f64]; N],
        at: usize,
    ) -> [V; N] {
        self.weigh::<RATES>([update.rate, update.acceleration], base, rows, at)
    }

    #[inline(always)]
    fn weigh<const RATES: bool>(
        &self,
        weights: [f64; 2],
        base: [V; N],
        rows: &mut [&mut [f64]; N],
        at: usize,
    ) -> [V; N] {
        let mut sum = scale_add(self.rate, weights[0], base);
        if RATES {
            sum = scale_add(self.acceleration, weights[1], sum);
        }
        if self.solid != 0 {
            sum = select(base[0].mask(self.solid), base, sum);
        }
        for k in 0..N {
            sum[k].store(&mut rows[k][at..]);
        }
        sum
    }
}

/// One row of each of the first `N` planes.
#[inline(always)]
fn rows<'a, const N: usize>(
    planes: &'a mut [&mut [f64]],
    place: usize,
    width: usize,
) -> [&'a mut [f64]; N] {
    let mut planes = planes.iter_mut();
    std::array::from_fn(
        #[inline(always)]
        |_| &mut planes.next().map_or(&mut [][..], |plane| plane)[place..][..width],
    )
}
