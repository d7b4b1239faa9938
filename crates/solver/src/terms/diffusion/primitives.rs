//! Cell averages of velocity, temperature, tracers and viscosity, to fourth order.
//!
//! The primitives of a cell's averages are means weighted by density. With Δ the rise across the
//! cell, the plain mean of w is smaller by Δρ Δw/(12ρ) for each axis, and the internal energy also
//! by the kinetic energy |Δv|²/24 that the mean velocity hides.

use grp4_lanes::{Lanes, Mask, each, on_lanes};

use super::model::{Pass, Room};
use super::numbers::{Dual, sum};
use crate::problem::opening::Material;
use crate::problem::viscosity::ViscosityLaw;
use crate::terms::tracers::Bounds;
use crate::tile::{Buffer, Marks, ROW, Row, Site, lanes_of};

/// A correction of the temperature beyond this share of it belongs to a jump, and all are left out.
const GREATEST_CORRECTION: f64 = 0.25;
/// The viscosity is sampled this share of the temperature to each side of it, at least and at most.
const SAMPLING: [f64; 2] = [1e-4, 0.5];
/// The columns of a field that may be read around a tile.
const FIRST_COLUMN: isize = -4;

/// One variable along a row of the tile and its surroundings, with its whole rate in the second pass.
#[inline(always)]
fn row_of<'a, const K: usize>(pass: &Pass<'a>, row: Row, variable: usize) -> [&'a [f64]; K] {
    let (inputs, place) = (pass.sweep.inputs, pass.sweep.place(row, FIRST_COLUMN));
    each!(k => &if k == 0 { inputs.input } else { inputs.rates.unwrap_or(inputs.input) }.plane(variable)[place..][..width(pass)])
}

#[inline(always)]
fn width(pass: &Pass) -> usize {
    pass.sweep.span.columns().len().next_multiple_of(8) + 8
}

#[inline(always)]
fn load<V: Lanes, const K: usize>(zero: V, row: [&[f64]; K], at: usize) -> Dual<V, K> {
    Dual(each!(k => zero.load(&row[k][at..])))
}

/// Copies V around the tile, and a scalar law's variable, which is its own primitive.
pub(super) fn gather<const K: usize>(pass: &Pass, room: &mut Room) {
    let (sweep, width) = (pass.sweep, width(pass));
    for row in sweep.span.grown(2).rows() {
        let (site, place) = (row.site(FIRST_COLUMN), sweep.place(row, FIRST_COLUMN));
        for (k, cells) in
            row_of::<K>(pass, row, 0).into_iter().enumerate().filter(|_| !pass.is_gas())
        {
            room.cells.window_mut(site, k..k + 1, width).copy_from_slice(cells);
        }
        for (quantity, rates) in
            (0..pass.count).zip(sweep.inputs.rates.filter(|_| K > 1).into_iter().cycle())
        {
            let plane = rates.plane(sweep.job.variables.count + pass.first_variable + quantity);
            room.cell_rates
                .window_mut(site, quantity..quantity + 1, width)
                .copy_from_slice(&plane[place..][..width]);
        }
    }
}

/// Fills `room.raw` and `room.cells`. `P` is `D + 1`.
#[inline(never)]
pub(super) fn of_gas<const K: usize, const D: usize, const P: usize>(
    pass: &Pass,
    gas: Material,
    law: &ViscosityLaw,
    walls: &Marks,
    room: &mut Room,
) {
    let set = pass.sweep.job.method.instruction_set;
    on_lanes!(set, |zero| of_averages::<_, K, D, P>(zero, pass, gas, &mut room.raw.local()));
    on_lanes!(set, |zero| average::<_, K, D, P>(zero, pass, gas, walls, room));
    if pass.uniform.is_none() {
        on_lanes!(set, |zero| viscosity::<_, K>(zero, pass, gas, law, &mut room.cells));
    }
}

#[inline(always)]
fn of_averages<V: Lanes, const K: usize, const D: usize, const P: usize>(
    zero: V,
    pass: &Pass,
    gas: Material,
    raw: &mut Buffer,
) {
    let stiffening = Dual::<V, K>::steady(zero.constant(gas.p_infinity));
    for row in pass.sweep.span.with_halo().rows() {
        let (densities, others): ([&[f64]; K], [[&[f64]; K]; P]) =
            (row_of::<K>(pass, row, 0), each!(k => row_of::<K>(pass, row, 1 + k)));
        for at in (0..width(pass)).step_by(V::COUNT) {
            let (site, density) = (row.site(FIRST_COLUMN + at as isize), load(zero, densities, at));
            let volume = density.recip();
            let velocity: [_; D] = each!(k => load(zero, others[k], at) * volume);
            let kinetic = sum::<V, K, D>(each!(k => velocity[k] * velocity[k])) * 0.5;
            let theta =
                ((load(zero, others[D], at) - stiffening) * volume - kinetic) * (gas.gamma - 1.0);
            Dual::<V, K>::store::<P>(
                raw,
                site,
                0,
                each!(k => if k < D { velocity[k] } else { theta }),
            );
            Dual::<V, K>::store(raw, site, pass.count, [density]);
        }
        for tracer in pass.tracers() {
            let masses = row_of::<K>(pass, row, 1 + tracer);
            for at in (0..width(pass)).step_by(V::COUNT) {
                let fraction = load(zero, masses, at) * load(zero, densities, at).recip();
                Dual::<V, K>::store(raw, row.site(FIRST_COLUMN + at as isize), tracer, [fraction]);
            }
        }
    }
}

/// The rises of `COUNT` quantities across a cell: central, or one-sided where a neighbour is `blocked`.
#[inline(always)]
fn rises<V: Lanes, const K: usize, const COUNT: usize>(
    zero: V,
    raw: &Buffer,
    [below, own, above]: [Site; 3],
    first: usize,
    blocked: [u64; 2],
) -> [Dual<V, K>; COUNT] {
    let (mut lower, mut upper): ([Dual<V, K>; COUNT], [Dual<V, K>; COUNT]) =
        (Dual::load(zero, raw, below, first), Dual::load(zero, raw, above, first));
    let mut share = zero.constant(0.5);
    if blocked != [0; 2] {
        let own: [Dual<V, K>; COUNT] = Dual::load(zero, raw, own, first);
        lower = each!(k => Dual::select(zero.mask(blocked[0]), own[k], lower[k]));
        upper = each!(k => Dual::select(zero.mask(blocked[1]), own[k], upper[k]));
        share = V::select(zero.mask(blocked[0] | blocked[1]), zero.constant(1.0), share);
    }
    each!(n => Dual(each!(k => (upper[n].0[k] - lower[n].0[k]) * share)))
}

/// Fills `room.cells` from `room.raw`.
#[inline(always)]
fn average<V: Lanes, const K: usize, const D: usize, const P: usize>(
    zero: V,
    pass: &Pass,
    gas: Material,
    walls: &Marks,
    room: &mut Room,
) {
    let (span, raw, cells) = (pass.sweep.span.grown(2), &room.raw.local(), &mut room.cells.local());
    for row in span.rows() {
        let blocked: [[u128; 2]; D] = each!(axis => each!(end => walls.beyond(row.index, span.stride(axis), 2 * end as isize - 1)));
        let has_walls = pass.sweep.near_walls && blocked != [[0; 2]; D];
        for column in span.vectors::<V>() {
            let site = row.site(column);
            let lines: [[Site; 3]; D] =
                each!(axis => each!(k => site.step(span.stride(axis), k as isize - 1)));
            let blocked: [[u64; 2]; D] = if has_walls {
                each!(axis => each!(end => lanes_of::<V>(blocked[axis][end], column)))
            } else {
                [[0; 2]; D]
            };
            let (own, volume): ([Dual<V, K>; P], Dual<V, K>) = (
                Dual::<V, K>::load::<P>(zero, raw, site, 0),
                Dual::<V, K>::get(zero, raw, site, pass.count).recip(),
            );
            let steepness: [Dual<V, K>; D] = each!(axis => rises::<V, K, 1>(zero, raw, lines[axis], pass.count, blocked[axis])[0] * volume);
            let rise: [[Dual<V, K>; P]; D] =
                each!(axis => rises::<V, K, P>(zero, raw, lines[axis], 0, blocked[axis]));

            let hidden: [Dual<V, K>; D] = each!(axis => sum::<V, K, D>(each!(k => rise[axis][k] * rise[axis][k])) * (0.5 * (gas.gamma - 1.0)));
            let mut corrections: [Dual<V, K>; P] = each!(k => sum::<V, K, D>(each!(axis => {
                let weighting = steepness[axis] * rise[axis][k];
                if k == D { weighting + hidden[axis] } else { weighting }
            })) * (1.0 / 12.0));
            let mut steepest = steepness[0].value().abs();
            let _: [(); D] = each!(axis => steepest = steepest.max(steepness[axis].value().abs()));
            let is_gentle = steepest.less(zero.constant(1.0))
                & corrections[D].value().abs().less(own[D].value() * GREATEST_CORRECTION);
            if (!is_gentle).any() {
                corrections = each!(k => Dual::select(is_gentle, corrections[k], own[k].zero()));
            }
            Dual::<V, K>::store::<P>(cells, site, 0, each!(k => own[k] - corrections[k]));

            for tracer in pass.tracers() {
                let own = Dual::<V, K>::get(zero, raw, site, tracer);
                let correction = sum::<V, K, D>(
                    each!(axis => steepness[axis] * rises::<V, K, 1>(zero, raw, lines[axis], tracer, blocked[axis])[0]),
                ) * (1.0 / 12.0);
                let [below, above] = Bounds::new(pass.sweep.job, 1 + tracer).room(own.value());
                let fits = is_gentle & correction.value().abs().at_most(below.min(above));
                Dual::<V, K>::store(
                    cells,
                    site,
                    tracer,
                    [Dual::select(fits, own - correction, own)],
                );
            }
            if pass.uniform.is_none() {
                let variance =
                    sum::<V, K, D>(each!(axis => rise[axis][D] * rise[axis][D])) * (1.0 / 12.0);
                Dual::<V, K>::store(
                    cells,
                    site,
                    pass.count,
                    [Dual::select(is_gentle, variance, variance.zero())],
                );
            }
        }
    }
}

/// Replaces the variance of θ in each cell by the mean viscosity, from three samples of its law.
#[inline(always)]
fn viscosity<V: Lanes, const K: usize>(
    zero: V,
    pass: &Pass,
    gas: Material,
    law: &ViscosityLaw,
    cells: &mut Buffer,
) {
    let span = pass.sweep.span.grown(2);
    let (first, width) = (span.columns().start, span.columns().len().next_multiple_of(V::COUNT));
    let (mut temperatures, mut samples) = ([0.0; 3 * ROW], [0.0; 3 * ROW]);
    for row in span.rows() {
        for at in (0..width).step_by(V::COUNT) {
            let [theta, _, reach] =
                sampling::<V, K>(zero, pass, cells, row.site(first + at as isize));
            let _: [(); 3] = each!(k => (reach.value().scale_add(k as f64 - 1.0, theta.value()) * (1.0 / gas.gas_constant)).store(&mut temperatures[k * width + at..]));
        }
        law.evaluate(&temperatures[..3 * width], &mut samples[..3 * width]);
        for at in (0..width).step_by(V::COUNT) {
            let site = row.site(first + at as isize);
            let [theta, variance, reach] = sampling::<V, K>(zero, pass, cells, site);
            let [below, middle, above]: [V; 3] = each!(k => zero.load(&samples[k * width + at..]));
            let inverse = reach.value().recip();
            let (slope, bend) = (
                (above - below) * (inverse * 0.5),
                ((above + below) - middle * 2.0) * (inverse * inverse * 0.5),
            );
            let mean = Dual::<V, K>(
                each!(k => bend.mul_add(variance.0[k], if k == 0 { middle } else { slope * theta.0[k] })),
            );
            let plain =
                Dual::steady(V::select(middle.above_zero() & middle.finite(), middle, zero));
            Dual::<V, K>::store(
                cells,
                site,
                pass.count,
                [Dual::select(mean.value().above_zero() & mean.0[K - 1].finite(), mean, plain)],
            );
        }
    }
}

/// θ, its variance, and how far to each side it is sampled: at Gauss' three points for that variance.
#[inline(always)]
fn sampling<V: Lanes, const K: usize>(
    zero: V,
    pass: &Pass,
    cells: &Buffer,
    site: Site,
) -> [Dual<V, K>; 3] {
    let (theta, variance) =
        (Dual::get(zero, cells, site, pass.dimensions), Dual::get(zero, cells, site, pass.count));
    let reach = (variance.value() * 3.0)
        .sqrt()
        .max(theta.value() * SAMPLING[0])
        .min(theta.value() * SAMPLING[1]);
    [theta, variance, Dual::steady(reach)]
}
