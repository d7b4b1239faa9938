//! From the faces' results to the cells' new states.

use grp4_lanes::{Lanes, Mask, each, symmetric_sum};
use grp4_physics::Law;
use grp4_riemann::Grp;

use super::Sweep;
use super::frame::{turn, turned};
use super::scratch::{Faces, Scratch};
use super::sheet::{Marks, Sheet, Site, Span, lanes_of};
use super::state::{add, scale_add, select};
use crate::tiling::Targets;

/// A stage that leaves a cell less than this share of its density or pressure has failed there.
const KEPT_SHARE: f64 = 1e-3;
/// A momentum or rise below this share of its variable's largest value becomes zero. Rounding never
/// absorbs such traces where the true value is zero, so they would run ahead of every wave, keep
/// uniform tiles from idling, and end as slow subnormal numbers.
const NEGLIGIBLE: f64 = 1e-40;

impl<L: Grp<N>, const N: usize, const D: usize> Sweep<'_, L, N, D> {
    /// Up to this size an average becomes zero. Density and energy never do: they stay positive without any floor.
    #[inline(always)]
    pub(super) fn negligible_average(&self, variable: usize) -> f64 {
        let is_momentum = L::MOMENTUM.is_some_and(|first| (first..first + D).contains(&variable));
        if L::POSITIVES == 0 || is_momentum {
            NEGLIGIBLE * self.job.extremes.magnitude(variable)
        } else {
            0.0
        }
    }

    /// Writes the new averages, and leaves the cells that came out unphysical in `failed`, a row at a time.
    #[inline(always)]
    pub(super) fn update_averages<V: Lanes, const RATES: bool>(
        &self,
        zero: V,
        scratch: &mut Scratch<N, D>,
        targets: &mut Targets,
        failed: &mut [u128],
    ) {
        let (job, stage, span, law) = (self.job, *self.job.stage, self.span, self.law.clone());
        let (needs_values, has_sources, spacing) =
            (job.needs_values(), job.has_sources(), self.inverse_spacing);
        let faces = scratch.faces.each_mut().map(Faces::local);
        let width = span.columns().len().next_multiple_of(V::COUNT);
        let negligible: [f64; N] = each!(k => self.negligible_average(k));
        for (row, failed) in span.rows().zip(failed) {
            let place = self.place(row, 0);
            let start: [&[f64]; N] = each!(k => &job.start.plane(k)[place..][..width]);
            let mut probe = stage.probe.map(|update| {
                (update, rows::<N>(&mut targets.probe, place - targets.first, width))
            });
            let mut result = rows::<N>(&mut targets.result, place - targets.first, width);
            let (solids, troubled) =
                (scratch.solids.0[row.index as usize], scratch.troubled.0[row.index as usize]);
            let mut failures = 0;
            for at in (0..width).step_by(V::COUNT) {
                let site = row.site(at as isize);
                let (mut rate, mut acceleration) = ([zero; N], [zero; N]);
                if needs_values {
                    rate = divergence::<L, V, N, D>(
                        zero,
                        each!(axis => &faces[axis].flux),
                        span,
                        spacing,
                        site,
                    );
                }
                if RATES {
                    acceleration = divergence::<L, V, N, D>(
                        zero,
                        each!(axis => &faces[axis].flux_rate),
                        span,
                        spacing,
                        site,
                    );
                }
                if has_sources {
                    rate = add(rate, scratch.states[0].load(zero, site));
                    acceleration = add(acceleration, scratch.slopes[0].load(zero, site));
                }
                let old: [V; N] = each!(k => zero.load(&start[k][at..]));
                let change = Change {
                    terms: [rate, acceleration],
                    frozen: lanes_if_any::<V>(solids, site),
                    negligible,
                };

                let base =
                    if stage.index == 0 { old } else { each!(k => zero.load(&result[k][at..])) };
                let mut newest = change.add::<RATES>(
                    [stage.result.rate, stage.result.acceleration],
                    base,
                    &mut result,
                    at,
                );
                if let Some((update, rows)) = &mut probe {
                    newest = change.add::<RATES>([update.rate, update.acceleration], old, rows, at);
                }
                // A cell that is already first order only has to stay positive.
                let mut share = zero.constant(KEPT_SHARE);
                if troubled != 0 {
                    share = V::select(zero.mask(lanes_of::<V>(troubled, site.column)), zero, share);
                }
                let mut fine = law.admits(newest);
                for index in 0..L::POSITIVES {
                    fine =
                        fine & (law.positive(index, old) * share).less(law.positive(index, newest));
                }
                if (!fine).any() {
                    failures |= Marks::place(site.column, (!fine).bits());
                }
            }
            *failed = failures & span.column_bits();
        }
    }

    /// Writes the new rises along one axis, from the GRP's face values.
    #[inline(always)]
    pub(super) fn update_rises<V: Lanes>(
        &self,
        zero: V,
        scratch: &mut Scratch<N, D>,
        axis: usize,
        targets: &mut Targets,
    ) {
        let (stage, span, stride, faces) =
            (*self.job.stage, self.span, self.span.stride(axis), scratch.faces[axis].local());
        let (width, needs_values) =
            (span.columns().len().next_multiple_of(V::COUNT), self.job.needs_values());
        let negligible =
            each!(k => NEGLIGIBLE * self.job.extremes.magnitude(turned(L::MOMENTUM, axis, k)));
        for row in span.rows() {
            let place = self.place(row, 0) - targets.first;
            // First-order faces have no usable value.
            let flat = scratch.troubled.near(row.index, stride, -1..2)
                | scratch.solids.0[row.index as usize];

            let planes = N * (1 + axis)..;
            let mut probe = stage.probe.map(|update| {
                (update, rows::<N>(&mut targets.probe[planes.clone()], place, width))
            });
            let mut result = rows::<N>(&mut targets.result[planes], place, width);
            if let Some(first) = L::MOMENTUM {
                result.swap(first, first + axis);
                probe.iter_mut().for_each(|(_, rows)| rows.swap(first, first + axis));
            }
            for at in (0..width).step_by(V::COUNT) {
                let site = row.site(at as isize);
                let value =
                    if needs_values { faces.value.rise(zero, site, stride) } else { [zero; N] };
                let terms = [value, faces.value_rate.rise(zero, site, stride)];
                let change = Change { terms, frozen: lanes_if_any::<V>(flat, site), negligible };
                let base = if stage.index == 0 {
                    [zero; N]
                } else {
                    each!(k => zero.load(&result[k][at..]))
                };
                change.add::<true>([stage.result.value, stage.result.drift], base, &mut result, at);
                if let Some((update, rows)) = &mut probe {
                    change.add::<true>([update.value, update.drift], [zero; N], rows, at);
                }
            }
        }
    }
}

/// The rate at which the `fluxes` along each axis change a cell.
#[inline(always)]
pub(super) fn divergence<L: Law<N>, V: Lanes, const N: usize, const D: usize>(
    zero: V,
    fluxes: [&Sheet<N>; D],
    span: Span,
    inverse_spacing: [f64; D],
    site: Site,
) -> [V; N] {
    let rises: [[V; N]; D] =
        each!(axis => turn::<L, V, N>(axis, fluxes[axis].rise(zero, site, span.stride(axis))));
    each!(k => symmetric_sum::<V, D>(each!(axis => rises[axis][k] * -inverse_spacing[axis])))
}

#[inline(always)]
fn lanes_if_any<V: Lanes>(bits: u128, site: Site) -> u64 {
    if bits == 0 { 0 } else { lanes_of::<V>(bits, site.column) }
}

/// A quantity and its time derivative, to be added to cells with a stage's weights.
struct Change<V, const N: usize> {
    terms: [[V; N]; 2],
    /// The lanes that stay as they are.
    frozen: u64,
    /// Results up to this size become zero, and so does −0.
    negligible: [f64; N],
}

impl<V: Lanes, const N: usize> Change<V, N> {
    #[inline(always)]
    fn add<const RATES: bool>(
        &self,
        weights: [f64; 2],
        base: [V; N],
        rows: &mut [&mut [f64]; N],
        at: usize,
    ) -> [V; N] {
        let mut sum = scale_add(self.terms[0], weights[0], base);
        if RATES {
            sum = scale_add(self.terms[1], weights[1], sum);
        }
        sum = each!(k => V::select(sum[k].abs().at_most(sum[k].constant(self.negligible[k])), sum[k].zero(), sum[k]));
        if self.frozen != 0 {
            sum = select(base[0].mask(self.frozen), base, sum);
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
