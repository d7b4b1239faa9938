//! In a cell: the part of each flux's divergence that is due to its faces' different areas, and
//! the force ∫ p dA / V.

use grp4_lanes::{Lanes, Mask, each};

use crate::problem::opening::Material;
use crate::state::turned;
use crate::tile::arithmetic::{add, subtract};
use crate::tile::metric::{Metric, Table};
use crate::tile::{Buffer, Scratch, Site, Strip, Sweep, Targets, lanes_of};

/// The kinetic energy that a cell's mean velocity hides takes at most this share of its pressure. More is a shock.
const GREATEST_CORRECTION: f64 = 0.25;
/// A cell lies more and more in a shock as the pressure's rise along the axis goes from one of these shares to the other.
const SHOCK_RISES: [f64; 2] = [0.01, 0.03];
/// Below this Reynolds number of a cell, viscosity resolves a shock.
const RESOLVING_REYNOLDS: f64 = 5.0;
/// A pressure is known to this share of γE. Within that it cancels the pressure flux, so that gas at rest stays at rest.
const ROUNDING: f64 = 4.0 * f64::EPSILON;

/// Adds `sign` times (A₊ − A₋)/2V times the sum of a variable's flux over both faces to its source,
/// and the same for their time derivatives.
#[inline(always)]
pub(in crate::terms) fn add_spreading<V: Lanes>(
    zero: V,
    sweep: &Sweep,
    (variable, sign): (usize, f64),
    scratch: &mut Scratch,
) {
    let (job, width) = (sweep.job, sweep.span.columns().len().next_multiple_of(V::COUNT));
    let Some((metric, Some(axis))) = job.metric.map(|metric| (metric, metric.curved_axis)) else {
        return;
    };
    let (k, stride) = (turned(job.variables.momentum, axis, variable), sweep.span.stride(axis));
    let Scratch { faces, source, source_rate, .. } = scratch;
    let orders = [(&faces[axis].flux, source), (&faces[axis].flux_rate, source_rate)];
    for (fluxes, sources) in orders.into_iter().take(1 + usize::from(job.has_rates())) {
        for row in sweep.span.rows() {
            let [lower, upper] = each!(end => fluxes.window(row.site(0).step(stride, end as isize), k..k + 1, width));
            let sources = sources.window_mut(row.site(0), variable..variable + 1, width);
            for at in (0..width).step_by(V::COUNT) {
                let spread = metric.get(zero, Table::Spread, axis, sweep.cell(row, at as isize));
                let sum = zero.load(&lower[at..]) + zero.load(&upper[at..]);
                (sum * (spread * sign) + zero.load(&sources[at..])).store(&mut sources[at..]);
            }
        }
    }
}

/// Which of the force and its time derivative to add. The latter needs the cell's whole rate.
#[derive(Clone, Copy)]
pub(super) struct Orders {
    pub(super) value: bool,
    pub(super) rate: bool,
}

/// The metric of a vector of cells.
#[derive(Clone, Copy)]
struct Shape<V, const D: usize> {
    inverse_widths: [V; D],
    tilts: [V; D],
    bend: V,
    spread: V,
    /// ∫ ξ dA / V along each axis.
    levers: [V; D],
}

impl<V: Lanes, const D: usize> Shape<V, D> {
    #[inline(always)]
    fn new(zero: V, metric: &Metric, cell: [isize; 3]) -> Self {
        let spread = metric.get(zero, Table::Spread, D - 1, cell);
        let tilts: [V; D] = each!(axis => metric.get(zero, Table::Tilt, axis, cell));
        Self {
            inverse_widths: each!(axis => metric.get(zero, Table::InverseWidth, axis, cell)),
            tilts,
            bend: if D == 1 { metric.get(zero, Table::Bend, 0, cell) } else { zero },
            spread,
            levers: each!(axis => match axis == D - 1 {
                true => metric.get(zero, Table::AreaTilt, axis, cell),
                false => tilts[axis] * spread * 2.0,
            }),
        }
    }

    /// The sum over the axes of a factor times a rise.
    #[inline(always)]
    fn along<const N: usize>(factors: [V; D], rises: [[V; N]; D]) -> [V; N] {
        let last: [V; N] = each!(k => rises[D - 1][k] * factors[D - 1]);
        if D > 1 { each!(k => rises[0][k].mul_add(factors[0], last[k])) } else { last }
    }
}

/// A gas about whose state changes are linearised. `N` is `D + 2`.
#[derive(Clone, Copy)]
struct Flow<V, const D: usize, const N: usize> {
    volume: V,
    velocity: [V; D],
    kinetic: V,
}

impl<V: Lanes, const D: usize, const N: usize> Flow<V, D, N> {
    #[inline(always)]
    fn new(state: [V; N]) -> Self {
        let volume = state[0].recip();
        let velocity: [V; D] = each!(k => state[1 + k] * volume);
        Self { volume, velocity, kinetic: dot(velocity, velocity) * 0.5 }
    }

    /// The change of the internal energy. For the state itself, that energy.
    #[inline(always)]
    fn internal(&self, change: [V; N]) -> V {
        self.kinetic.mul_add(change[0], change[N - 1])
            - dot(self.velocity, each!(k => change[1 + k]))
    }

    /// ρ times the change of the velocity.
    #[inline(always)]
    fn slip(&self, change: [V; N]) -> [V; D] {
        each!(k => (-self.velocity[k]).mul_add(change[0], change[1 + k]))
    }
}

#[inline(always)]
fn dot<V: Lanes, const D: usize>(a: [V; D], b: [V; D]) -> V {
    if D > 1 { a[0].mul_add(b[0], a[D - 1] * b[D - 1]) } else { a[0] * b[0] }
}

/// What a buffer holds on the two faces of a row's cells along an axis.
#[derive(Clone, Copy)]
struct Ends<'a, const N: usize> {
    rows: [Strip<'a, N>; 2],
}

impl<'a, const N: usize> Ends<'a, N> {
    #[inline(always)]
    fn new(sweep: &Sweep, buffer: &'a Buffer, axis: usize, site: Site) -> Self {
        Self {
            rows: each!(end => buffer.strip(site.step(sweep.span.stride(axis), end as isize), 0)),
        }
    }

    /// With the momentum in the grid's order.
    #[inline(always)]
    fn load<V: Lanes>(self, zero: V, axis: usize, at: usize) -> [[V; N]; 2] {
        each!(end => {
            let state = self.rows[end].load(zero, at);
            each!(k => state[turned(Some(1), axis, k)])
        })
    }
}

#[inline(always)]
fn rise<V: Lanes, const N: usize>([lower, upper]: [[V; N]; 2]) -> [V; N] {
    subtract(upper, lower)
}

/// How surely a shock that the grid does not resolve runs along the axis, if one may: from 0 to 1,
/// given the internal energy and its rise.
#[inline(always)]
fn shock_weight<V: Lanes>(
    sweep: &Sweep,
    (density, internal): (V, V),
    rise: V,
    inverse_width: V,
) -> Option<V> {
    let (excess, one) = (internal.scale_add(-SHOCK_RISES[0], rise.abs()), rise.constant(1.0));
    if !excess.above_zero().any() {
        return None;
    }
    let friction =
        inverse_width * (RESOLVING_REYNOLDS * sweep.job.limits.viscosities()[0].max(0.0));
    let unresolved = (one - friction / (density * internal).sqrt()).max(one.zero());
    let weight = (excess / (internal * (SHOCK_RISES[1] - SHOCK_RISES[0]))).min(one) * unresolved;
    Some(V::select(weight.above_zero(), weight, one.zero()))
}

/// Within a shock, a cell's pressure is not that of its faces. Their difference over the radius would
/// drive a jet along the axis, so the net `force` is held to what the rise of the radial flux accounts for.
#[inline(always)]
fn held<V: Lanes, const N: usize>(
    force: V,
    [lower, upper]: [[V; N]; 2],
    radial: usize,
    spread: V,
    weight: V,
) -> V {
    let bound = ((upper[radial] - lower[radial]) * spread).abs() * 0.5;
    V::select(
        weight.above_zero(),
        (force.min(bound).max(-bound) - force).mul_add(weight, force),
        force,
    )
}

/// Adds the spreading of a gas's fluxes, and the force, to its sources. The curved axis is the last.
///
/// The mean pressure is that of the plain averages, less (γ − 1) ρ |Δv|²/24 for each axis along
/// which the velocity rises by Δv. A troubled cell takes the start state's, in every stage.
#[inline(always)]
pub(super) fn of_gas<V: Lanes, const D: usize, const N: usize>(
    zero: V,
    (metric, gas): (&Metric, Material),
    sweep: &Sweep,
    orders: Orders,
    (scratch, targets): (&mut Scratch, &Targets),
) {
    let Scratch { faces, source, source_rate, troubled, .. } = scratch;
    let (width, factor, adds) =
        (sweep.span.width::<V>(), gas.gamma - 1.0, sweep.job.clears_sources);
    let is_read = adds || sweep.job.stage.result.rate != 0.0;
    for row in sweep.span.rows() {
        let (place, troubled) = (sweep.place(row, 0), troubled.0[row.index as usize]);
        let averages: [&[f64]; N] = each!(k => &sweep.inputs.input.plane(k)[place..][..width]);
        let mut shape = Shape::<V, D>::new(zero, metric, sweep.cell(row, 0));
        let site = row.site(0);
        let values: [Ends<N>; D] = each!(axis => Ends::new(sweep, &faces[axis].value, axis, site));
        let value_rates: [Ends<N>; D] =
            each!(axis => Ends::new(sweep, &faces[axis].value_rate, axis, site));
        let flows: [Ends<N>; D] = each!(axis => Ends::new(sweep, &faces[axis].flux, axis, site));
        let flux_rates: [Ends<N>; D] =
            each!(axis => Ends::new(sweep, &faces[axis].flux_rate, axis, site));
        let (mut source, mut source_rate) =
            (source.strip_mut::<N>(site), source_rate.strip_mut::<N>(site));
        for at in sweep.span.places::<V>() {
            if metric.varies[0] {
                shape = Shape::new(zero, metric, sweep.cell(row, at as isize));
            }
            let mut state: [V; N] = each!(k => zero.load(&averages[k][at..at + V::COUNT]));
            let mut rises: [[V; N]; D] = each!(axis => rise(values[axis].load(zero, axis, at)));
            let flat = (troubled != 0).then(
                #[inline(always)]
                || zero.mask(lanes_of::<V>(troubled, at as isize)),
            );
            if let Some(flat) = flat {
                state = each!(k => V::select(flat, zero.load(&sweep.inputs.start.plane(k)[place + at..]), state[k]));
                rises = each!(axis => each!(k => V::select(flat, zero, rises[axis][k])));
            }
            let flow = Flow::<V, D, N>::new(state);
            let (internal, moment) = (flow.internal(state), Shape::along(shape.levers, rises));
            let slips: [[V; D]; D] = each!(axis => flow.slip(rises[axis]));
            let hidden = sum::<V, D>(each!(axis => dot(slips[axis], slips[axis])))
                * (flow.volume * (1.0 / 24.0));
            let most = (internal - gas.p_infinity) * GREATEST_CORRECTION;

            let fluxes: [[V; N]; 2] = flows[D - 1].load(zero, D - 1, at);
            let shock = match D {
                1 => None,
                _ => shock_weight(
                    sweep,
                    (state[0], internal - gas.p_infinity),
                    flow.internal(rises[0]),
                    shape.inverse_widths[0],
                ),
            };
            let mut rate: [V; N] = if adds { source.load(zero, at) } else { [zero; N] };
            if orders.value {
                let mut sums = add(fluxes[0], fluxes[1]);
                let pressure = (internal - hidden.min(most))
                    .scale_add(factor, zero.constant(-gas.gamma * gas.p_infinity));
                let excess = pressure.scale_add(-2.0, sums[D]);
                sums[D] = V::select(
                    excess.abs().at_most(state[N - 1] * (gas.gamma * ROUNDING)),
                    zero,
                    excess,
                );
                rate = each!(k => rate[k] - sums[k] * shape.spread);
                rate[D] = flow.internal(moment).scale_add(factor, rate[D]);
                if let Some(weight) = shock {
                    let inertia = state[D] * flow.velocity[D - 1] * (shape.spread * -2.0);
                    let held = inertia + held(rate[D] - inertia, fluxes, D, shape.spread, weight);
                    rate[D] = V::select(weight.above_zero(), held, rate[D]);
                }
                if is_read {
                    source.store(at, rate);
                }
            }
            if !orders.rate {
                continue;
            }

            // The rate of the plain averages.
            let drifts: [[[V; N]; 2]; D] = each!(axis => value_rates[axis].load(zero, axis, at));
            let rise_rates: [[V; N]; D] = each!(axis => rise(drifts[axis]));
            let flux_rises = each!(axis => rise(if axis == D - 1 { fluxes } else { flows[axis].load(zero, axis, at) }));
            rate = subtract(
                rate,
                add(
                    Shape::along(shape.inverse_widths, flux_rises),
                    Shape::along(shape.tilts, rise_rates),
                ),
            );
            if const { D == 1 } {
                // The faces' rates lack what diffusion will add to them in its second pass.
                let viscous = targets.rates.get(sweep.job.variables.count..).unwrap_or_default();
                let share = (shape.bend * -2.0 + 1.0).recip();
                rate = each!(k => {
                    let lacking = match viscous.get(k) {
                        Some(plane) => zero.load(&plane[place + at - targets.first..]),
                        None => zero,
                    };
                    (rate[k] - lacking.scale_add(2.0, drifts[0][0][k] + drifts[0][1][k]) * shape.bend) * share
                });
            }
            let push = flow.slip(rate);
            let acceleration: [V; D] = each!(k => push[k] * flow.volume);
            let growth = sum::<V, D>(each!(axis => {
                let slip = flow.slip(rise_rates[axis]);
                dot(slips[axis], each!(k => (-acceleration[k]).mul_add(rises[axis][0], slip[k])))
            }));
            let hidden_rate = growth.scale_add(1.0 / 12.0, -hidden * rate[0]) * flow.volume;
            let mean_rate = flow.internal(rate) - V::select(hidden.less(most), hidden_rate, zero);
            let moment_rate = flow.internal(Shape::along(shape.levers, rise_rates))
                - dot(acceleration, flow.slip(moment));
            let mut force_rate = mean_rate.mul_add(shape.spread * 2.0, moment_rate) * factor;
            if let Some(flat) = flat {
                force_rate = V::select(flat, zero, force_rate);
            }
            let [lower, upper]: [[V; N]; 2] = flux_rates[D - 1].load(zero, D - 1, at);
            let gains: [V; N] = if adds { source_rate.load(zero, at) } else { [zero; N] };
            let mut own: [V; N] = each!(k => -((lower[k] + upper[k]) * shape.spread));
            own[D] = own[D] + force_rate;
            if let Some(weight) = shock {
                own[D] = held(own[D], [lower, upper], D, shape.spread, weight);
            }
            source_rate.store(at, add(gains, own));
        }
    }
}

#[inline(always)]
fn sum<V: Lanes, const D: usize>(terms: [V; D]) -> V {
    if D > 1 { terms[0] + terms[D - 1] } else { terms[0] }
}
