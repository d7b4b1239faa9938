//! On a face, the state's time derivative gains −(A′/A) v (ρ, ρ**v**, E + p), with v the velocity
//! along the curved axis. That is an isentropic expansion at the rate θ = (A′/A) v.

use grp4_lanes::{Lanes, each};
use grp4_reconstruction::GAUSS_OFFSET;

use crate::problem::opening::Material;
use crate::state::End;
use crate::tile::arithmetic::{add, gauss_mean, side_of, subtract};
use crate::tile::metric::{Metric, Place, Table};
use crate::tile::{Faces, Row, Scratch, Strip, Sweep};

/// A′/A at each Gauss point of a vector of faces, and the skew of the points' weights.
#[inline(always)]
fn shape<V: Lanes, const D: usize>(
    zero: V,
    metric: &Metric,
    axis: usize,
    cell: [isize; 3],
) -> ([V; D], V) {
    let curvatures = if axis == D - 1 {
        [metric.get(zero, Table::Curvature(Place::LowerFace), D - 1, cell); D]
    } else {
        each!(point => metric.get(zero, Table::Curvature(Place::POINTS[point]), D - 1, cell))
    };
    (curvatures, if D > 1 { metric.skew(zero, 1 - axis, cell) } else { zero })
}

/// −A′/A times each point's weight: in the plain mean, and in the mean over the area.
#[inline(always)]
fn factors<V: Lanes, const D: usize>(curvatures: [V; D], skew: V) -> [[V; 2]; D] {
    let weight = -1.0 / D as f64;
    each!(point => [curvatures[point] * weight, curvatures[point] * (skew * -side_of(point, 0) + weight)])
}

/// What the time derivatives of a state and of its flux gain, where its momentum's component
/// `along` the curved axis has these two factors.
#[inline(always)]
fn gains<V: Lanes, const N: usize>(
    gas: Material,
    state: [V; N],
    along: V,
    factors: [V; 2],
) -> [[V; N]; 2] {
    let volume = state[0].max(along.constant(f64::MIN_POSITIVE)).recip();
    let (normal, velocity) = (state[1] * volume, along * volume);
    let mut kinetic = state[1] * normal;
    if const { N > 3 } {
        kinetic = (state[2] * volume).mul_add(state[2], kinetic);
    }
    // p + p∞, and then E + p and ρc².
    let stiff = kinetic.scale_add(-0.5, state[N - 1] - gas.p_infinity) * (gas.gamma - 1.0);
    let (enthalpy, modulus) = ((state[N - 1] - gas.p_infinity) + stiff, stiff * gas.gamma);
    let [plain, weighted] = [velocity * factors[0], velocity * factors[1]];
    let carried = weighted * normal;
    [
        each!(k => plain * if k == N - 1 { enthalpy } else { state[k] }),
        each!(k => match k {
            1 => carried.mul_add(state[1], weighted * modulus),
            _ if k == N - 1 => carried * (enthalpy + modulus),
            _ => carried * state[k],
        }),
    ]
}

/// `N` is `D + 2`.
#[inline(always)]
pub(super) fn of_gas<V: Lanes, const D: usize, const N: usize>(
    zero: V,
    (metric, gas): (&Metric, Material),
    sweep: &Sweep,
    axis: usize,
    scratch: &mut Scratch,
) {
    let (span, has_tracers) =
        (sweep.span.faces(axis, 0), !sweep.job.variables.tracers().is_empty());
    let tilts = sweep.along_x::<V>(Table::Tilt).filter(|_| D == 1 || axis == 1);
    let Scratch { faces, points, point_rates, .. } = scratch;
    let Faces { value_rate, flux_rate, .. } = &mut faces[axis];
    for row in span.rows() {
        let (first, cell) = (row.site(0), sweep.cell(row, 0));
        let (mut curvatures, mut skew) = shape::<V, D>(zero, metric, axis, cell);
        let mut factors = factors(curvatures, skew);
        let points: [Strip<N>; D] = each!(point => points[point].strip(first, 0));
        let mut rates = [value_rate.strip_mut::<N>(first), flux_rate.strip_mut(first)];
        for at in span.places::<V>() {
            if let Some(tilts) = tilts {
                if D == 1 {
                    (curvatures, _) = shape(zero, metric, axis, sweep.cell(row, at as isize));
                } else {
                    skew = zero.load(&tilts[at..at + V::COUNT]) * (0.5 / GAUSS_OFFSET);
                }
                factors = self::factors(curvatures, skew);
            }
            let gains: [[[V; N]; 2]; D] = each!(point => {
                let state = points[point].load(zero, at);
                gains(gas, state, if axis == D - 1 { state[1] } else { state[2] }, factors[point])
            });
            let _: [(); 2] = each!(part => {
                let sum = if D > 1 { add(gains[0][part], gains[D - 1][part]) } else { gains[0][part] };
                rates[part].store(at, add(rates[part].load(zero, at), sum));
            });
            if has_tracers {
                let _: [(); D] = each!(point => {
                    let site = row.site(at as isize);
                    let rate = point_rates[point].get(zero, site, 0);
                    point_rates[point].set(site, 0, gains[point][0][1].scale_add(D as f64, rate));
                });
            }
        }
    }
    if metric.has_centre && axis == D - 1 {
        for (row, column) in sweep.cells_at_side(axis, End::Low) {
            at_centre::<D, N>((metric, gas), sweep, (row, column), scratch);
        }
    }
}

/// At radius 0, v/r becomes ∂v/∂r. The face has no area, so only its state matters.
#[inline(never)]
fn at_centre<const D: usize, const N: usize>(
    (metric, gas): (&Metric, Material),
    sweep: &Sweep,
    (row, column): (Row, isize),
    scratch: &mut Scratch,
) {
    let (site, across) = (row.site(column), sweep.span.stride(D - 1));
    let is_solid = |site| scratch.solids.lanes::<f64>(site) != 0;
    // The central slope of fourth order, of a momentum that is odd.
    let slope = |shift: isize| {
        let beside = row.site(column + shift);
        let cell = if is_solid(beside) { site } else { beside };
        let first = scratch.cells.get(0.0, cell, 1);
        let next = cell.step(across, 1);
        let second = if is_solid(next) { 3.0 * first } else { scratch.cells.get(0.0, next, 1) };
        [(15.0 * first - second) / 6.0]
    };
    let [offset] = if D > 1 { subtract(slope(1), slope(-1)) } else { [0.0] };
    let inverse = metric.get(0.0, Table::InverseSpacing(Place::LowerFace), D - 1, [0; 3]);
    let gain: [f64; N] = gauss_mean(D, |point| {
        let along = slope(0)[0] + side_of(point, 0) * (0.5 * GAUSS_OFFSET) * offset;
        let state = scratch.points[point].load(0.0, site);
        gains(gas, state, along, [-metric.lateral_directions * inverse; 2])[0]
    });
    let rates = &mut scratch.faces[D - 1].value_rate;
    rates.store(site, add(rates.load(0.0, site), gain));
}

/// For a scalar law the gain is −(A′/A) f(u), with f its flux along the curved axis. Both such laws
/// have wave `speeds` a + bu along each axis.
#[inline(always)]
pub(super) fn of_scalar<V: Lanes, const D: usize>(
    zero: V,
    (metric, speeds): (&Metric, [[f64; 2]; 2]),
    sweep: &Sweep,
    axis: usize,
    scratch: &mut Scratch,
) {
    let (span, [drift, steepening]) = (sweep.span.faces(axis, 0), speeds[D - 1]);
    for row in span.rows() {
        for column in span.vectors::<V>() {
            let (site, cell) = (row.site(column), sweep.cell(row, column));
            let (curvatures, skew) = shape::<V, D>(zero, metric, axis, cell);
            let factors = factors(curvatures, skew);
            let gains: [[V; 2]; D] = each!(point => {
                let u = scratch.points[point].get(zero, site, 0);
                let flux = u * (u * (0.5 * steepening) + drift);
                [flux * factors[point][0], flux * factors[point][1] * (u * speeds[axis][1] + speeds[axis][0])]
            });
            let [state, flux] = if D > 1 { add(gains[0], gains[D - 1]) } else { gains[0] };
            let faces = &mut scratch.faces[axis];
            faces.value_rate.set(site, 0, faces.value_rate.get(zero, site, 0) + state);
            faces.flux_rate.set(site, 0, faces.flux_rate.get(zero, site, 0) + flux);
        }
    }
}
