//! Cell averages of velocity, temperature, tracers and viscosity, to fourth order. `P` is `D + 1`.

use grp4_lanes::{Lanes, Mask, each, on_lanes, symmetric_sum};

use crate::problem::opening::Material;
use crate::problem::viscosity::ViscosityLaw;
use crate::terms::diffusion::model::{Medium, Pass, reach, way};
use crate::terms::diffusion::primitives;
use crate::terms::tracers::Bounds;
use crate::tile::arithmetic::{times, zero_where};
use crate::tile::{Marks, ROW, Sheets, Span, Stack, Window, gather, lanes_of};

/// The viscosity is sampled this share of the temperature to each side of it, at least and at most.
const SAMPLING: [f64; 2] = [1e-4, 0.5];

/// Fills `cells`. For a gas it leaves the density and the primitives of the averages in `raw`.
#[inline(never)]
pub(super) fn fill<const D: usize, const P: usize>(
    pass: &Pass,
    walls: &Marks,
    raw: &mut Stack<1>,
    cells: &mut Stack<1>,
) {
    let (sweep, set) = (pass.sweep, pass.sweep.job.method.instruction_set);
    let Medium::Gas(gas, law) = &pass.model.medium else {
        let (input, cells) = (Sheets::new(sweep.inputs.input, [0]), &mut cells.first());
        return on_lanes!(set, |zero| gather::planes(zero, sweep, input, cells));
    };
    for (layer, span) in sweep.span.with_halo().layers(2) {
        // Only a viscosity that varies reads them again.
        if D == 3 && pass.uniform.is_some() {
            raw.recycle(sweep.span, (2, layer), 3);
        }
        on_lanes!(set, |zero| of_averages::<_, D, P>(zero, pass, span, *gas, raw));
        if let Some(span) = sweep.span.grown(2).layer(2, layer - isize::from(D == 3)) {
            on_lanes!(set, |zero| average::<_, D, P>(zero, pass, span, *gas, walls, raw, cells));
        }
    }
    if pass.uniform.is_none() {
        on_lanes!(set, |zero| sample(zero, pass, *gas, &law.law, cells));
    }
}

#[inline(always)]
fn of_averages<V: Lanes, const D: usize, const P: usize>(
    zero: V,
    pass: &Pass,
    span: Span,
    gas: Material,
    raw: &mut Stack<1>,
) {
    let (sweep, input) = (pass.sweep, pass.sweep.inputs.input);
    let (first, width) = (span.columns().start, span.columns().len().max(V::COUNT));
    let (densities, others): (_, [&[f64]; P]) = (input.plane(0), each!(k => input.plane(1 + k)));
    for row in span.rows() {
        let (place, (mut own, mut strips)) =
            (sweep.place(row, first), raw.strips_mut::<P>(row.site(first)));
        let densities = &densities[place..][..width];
        let others: [&[f64]; P] = each!(k => &others[k][place..][..width]);
        for at in span.aligned_places::<V>() {
            let density = zero.load(&densities[at..]);
            let mut averages: [V; P] = each!(k => zero.load(&others[k][at..]));
            averages[D] = averages[D] - gas.p_infinity;
            let found = primitives::of_averages::<V, D, P>(
                gas.gamma,
                density.recip(),
                averages,
                #[inline(always)]
                |terms| symmetric_sum(terms),
            );
            own.set(at, 0, density);
            let _: [(); P] = each!(k => strips[k].set(at, 0, found[k]));
        }
        for tracer in pass.variables.tracers() {
            let masses = &input.plane(tracer)[place..][..width];
            let mut fractions = raw.strip_mut(row.site(first), tracer);
            for at in span.aligned_places::<V>() {
                fractions.set(at, 0, zero.load(&masses[at..]) / zero.load(&densities[at..]));
            }
        }
    }
}

/// The neighbours of a vector of cells that are walls, at each end of each axis.
#[derive(Clone, Copy)]
struct Blocked<const D: usize>(Option<[[u64; 2]; D]>);

impl<const D: usize> Blocked<D> {
    /// A variable's rises across the cells: central, or one-sided beside a wall.
    #[inline(always)]
    fn rises<V: Lanes>(self, zero: V, at: usize, cells: &Window<1>) -> [V; D] {
        each!(axis => {
            let [lower, upper] = each!(end => cells.get(zero, at, way(axis, 2 * end as isize - 1, 0, 0), 0));
            let Some(blocked) = self.0 else { return (upper - lower) * 0.5 };
            let (own, [below, above]) = (cells.get(zero, at, [0; 3], 0), each!(end => zero.mask(blocked[axis][end])));
            let span = V::select(above, own, upper) - V::select(below, own, lower);
            V::select(below | above, span, span * 0.5)
        })
    }

    /// Δρ/ρ along each axis.
    #[inline(always)]
    fn steepness<V: Lanes>(self, zero: V, at: usize, densities: &Window<1>) -> [V; D] {
        times(self.rises(zero, at, densities), densities.get(zero, at, [0; 3], 0).recip())
    }

    /// From the marks of a row's cells.
    #[inline(always)]
    fn new<V: Lanes>(row: &Option<[[u128; 2]; D]>, column: isize) -> Self {
        let Some(marks) = row else { return Self(None) };
        Self(Some(each!(axis => each!(end => lanes_of::<V>(marks[axis][end], column)))))
    }
}

/// If the viscosity varies, its place gets the variance of θ.
#[inline(always)]
fn average<V: Lanes, const D: usize, const P: usize>(
    zero: V,
    pass: &Pass,
    span: Span,
    gas: Material,
    walls: &Marks,
    raw: &Stack<1>,
    cells: &mut Stack<1>,
) {
    let (varies, reach) = (pass.uniform.is_none(), reach::<D>(0, 1, 1));
    for row in span.rows() {
        let (first, mut walled) = (row.site(span.columns().start), None);
        if pass.sweep.near_walls {
            let marks: [[u128; 2]; D] = each!(axis => each!(end => walls.beyond(row.index, span.stride(axis), 2 * end as isize - 1)));
            walled = Some(marks).filter(|marks| *marks != [[0; 2]; D]);
        }
        let (densities, others): (_, [_; P]) =
            (raw.window(first, 0, reach), each!(k => raw.window(first, 1 + k, reach)));
        let (mut variances, mut averages) = cells.strips_mut::<P>(first);
        for at in span.aligned_places::<V>() {
            let (steepness, rises): ([V; D], [[V; D]; P]) =
                match Blocked::<D>::new::<V>(&walled, first.column + at as isize) {
                    open @ Blocked(None) => (
                        open.steepness(zero, at, &densities),
                        each!(k => open.rises(zero, at, &others[k])),
                    ),
                    blocked => (
                        blocked.steepness(zero, at, &densities),
                        each!(k => blocked.rises(zero, at, &others[k])),
                    ),
                };
            let own: [V; P] = each!(k => others[k].get(zero, at, [0; 3], 0));
            let (mut bias, is_gentle) = primitives::bias::<V, D, P>(
                gas.gamma,
                own[D],
                steepness,
                each!(axis => each!(k => rises[k][axis])),
            );
            if (!is_gentle).any() {
                bias = zero_where(!is_gentle, bias);
            }
            let _: [(); P] =
                each!(k => averages[k].set(at, 0, bias[k].scale_add(-1.0 / 12.0, own[k])));
            if varies {
                let variance =
                    symmetric_sum::<V, D>(each!(axis => rises[D][axis] * rises[D][axis]));
                variances.set(at, 0, V::select(is_gentle, variance * (1.0 / 12.0), zero));
            }
        }
        for tracer in pass.variables.tracers() {
            let (fractions, bounds) =
                (raw.window(first, tracer, reach), Bounds::new(pass.sweep.job, tracer));
            let mut averages = cells.strip_mut(first, tracer);
            for at in span.aligned_places::<V>() {
                let blocked = Blocked::<D>::new::<V>(&walled, first.column + at as isize);
                let (steepness, rises) =
                    (blocked.steepness(zero, at, &densities), blocked.rises(zero, at, &fractions));
                let bias = symmetric_sum::<V, D>(each!(axis => steepness[axis] * rises[axis]))
                    * (1.0 / 12.0);
                let fraction = fractions.get(zero, at, [0; 3], 0);
                let [below, above] = bounds.room(fraction);
                let fits = primitives::is_gentle(steepness) & bias.abs().at_most(below.min(above));
                averages.set(at, 0, V::select(fits, fraction - bias, fraction));
            }
        }
    }
}

/// Replaces the variance of θ in each cell by the mean viscosity, from three samples of its law.
#[inline(always)]
fn sample<V: Lanes>(zero: V, pass: &Pass, gas: Material, law: &ViscosityLaw, cells: &mut Stack<1>) {
    let span = pass.sweep.span.grown(2);
    let (first, width) = (span.columns().start, span.width::<V>());
    let (mut temperatures, mut samples, mut weights) = ([0.0; 3 * ROW], [0.0; 3 * ROW], [0.0; ROW]);
    for row in span.rows() {
        let [variances, thetas] =
            each!(k => cells.strip(row.site(first), k * (1 + pass.dimensions)));
        for at in span.places::<V>() {
            let (theta, variance) = (thetas.get(zero, at, 0), variances.get(zero, at, 0));
            // Gauss' three points for that variance.
            let reach = (variance * 3.0).sqrt().max(theta * SAMPLING[0]).min(theta * SAMPLING[1]);
            let _: [(); 3] = each!(k => (reach.scale_add(k as f64 - 1.0, theta) * (1.0 / gas.gas_constant)).store(&mut temperatures[k * width + at..]));
            (variance * 0.5 / (reach * reach)).store(&mut weights[at..]);
        }
        law.evaluate(&temperatures[..3 * width], &mut samples[..3 * width]);
        let mut viscosities = cells.strip_mut(row.site(first), 0);
        for at in span.places::<V>() {
            let [below, middle, above]: [V; 3] = each!(k => zero.load(&samples[k * width + at..]));
            let mean =
                middle.scale_add(-2.0, above + below).mul_add(zero.load(&weights[at..]), middle);
            let plain = V::select(middle.above_zero() & middle.finite(), middle, zero);
            viscosities.set(at, 0, V::select(mean.above_zero() & mean.finite(), mean, plain));
        }
    }
}
