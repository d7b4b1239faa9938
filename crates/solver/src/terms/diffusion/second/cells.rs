//! The primitives of each cell's averages, with their rates. `P` is `D + 1`.

use grp4_lanes::{Lanes, each, on_lanes};
use grp4_mesh::Field;

use crate::problem::opening::Material;
use crate::problem::viscosity::ViscosityLaw;
use crate::terms::diffusion::model::{Medium, Pass};
use crate::terms::diffusion::numbers::Dual;
use crate::terms::diffusion::primitives;
use crate::tile::{ROW, Span, Stack, StripMut};

/// What the cells hold for each variable: the primitive, its time derivative, and the conserved
/// variable's part of V. A gas's first variable has the viscosity, its time derivative and the density.
pub(super) const PARTS: usize = 3;
pub(super) const VALUE: usize = 0;
pub(super) const RATE: usize = 1;
pub(super) const GAIN: usize = 2;
pub(super) const DENSITY: usize = GAIN;

pub(super) type Cells<'a> = Stack<'a, PARTS>;

/// The viscosity is sampled this share of the temperature to each side of it.
const SAMPLING: f64 = 1e-4;

/// Whether the stage takes f′(u) V to fourth order, which reads two cells to each side of a face.
#[inline(always)]
pub(super) fn is_wide(pass: &Pass) -> bool {
    pass.sweep.job.stage.index > 0
}

#[inline(never)]
pub(super) fn fill<const D: usize, const P: usize>(pass: &Pass, span: Span, cells: &mut Cells) {
    let Some(rates) = pass.sweep.inputs.rates else { return };
    let set = pass.sweep.job.method.instruction_set;
    on_lanes!(set, |zero| convert::<_, D, P>(zero, pass, span, rates, cells));
    if let (Medium::Gas(gas, viscosity), None) = (&pass.model.medium, pass.uniform) {
        on_lanes!(set, |zero| sample(zero, pass, span, (*gas, &viscosity.law), cells));
    }
}

/// A variable's planes, or a row of each: in the input, in L and in V.
#[derive(Clone, Copy)]
struct Sources<'a>([&'a [f64]; PARTS]);

impl<'a> Sources<'a> {
    #[inline(always)]
    fn new(pass: &Pass<'a>, rates: &'a Field, variable: usize) -> Self {
        let gains = rates.plane(pass.variables.count + variable);
        Self([pass.sweep.inputs.input.plane(variable), rates.plane(variable), gains])
    }

    #[inline(always)]
    fn row(self, place: usize, width: usize) -> Self {
        Self(each!(k => &self.0[k][place..][..width]))
    }

    #[inline(always)]
    fn load<V: Lanes>(self, zero: V, at: usize) -> Dual<V> {
        Dual::new(each!(k => zero.load(&self.0[k][at..])))
    }

    #[inline(always)]
    fn store<V: Lanes>(self, cells: &mut StripMut<PARTS>, at: usize, primitive: Dual<V>) {
        let gain = primitive.value.load(&self.0[GAIN][at..]);
        cells.store(at, [primitive.value, primitive.rate, gain]);
    }
}

#[inline(always)]
fn convert<V: Lanes, const D: usize, const P: usize>(
    zero: V,
    pass: &Pass,
    span: Span,
    rates: &Field,
    cells: &mut Cells,
) {
    let (first, width) = (span.columns().start, span.columns().len().max(V::COUNT));
    let own = Sources::new(pass, rates, 0);
    let Medium::Gas(gas, _) = pass.model.medium else {
        for row in span.rows() {
            let (own, mut cells) =
                (own.row(pass.sweep.place(row, first), width), cells.strip_mut(row.site(first), 0));
            for at in span.aligned_places::<V>() {
                own.store(&mut cells, at, own.load(zero, at));
            }
        }
        return;
    };
    let others: [Sources; P] = each!(k => Sources::new(pass, rates, 1 + k));
    for row in span.rows() {
        let (place, (mut gas_cells, mut strips)) =
            (pass.sweep.place(row, first), cells.strips_mut::<P>(row.site(first)));
        let (densities, others): (_, [Sources; P]) =
            (own.row(place, width), each!(k => others[k].row(place, width)));
        for at in span.aligned_places::<V>() {
            let density = densities.load(zero, at);
            let mut averages: [Dual<V>; P] = each!(k => others[k].load(zero, at));
            averages[D].value = averages[D].value - gas.p_infinity;
            let found = primitives::of_averages::<_, D, P>(
                gas.gamma,
                density.recip(),
                averages,
                #[inline(always)]
                |terms| Dual::sum(terms),
            );
            gas_cells.set(at, DENSITY, density.value);
            let _: [(); P] = each!(k => others[k].store(&mut strips[k], at, found[k]));
        }
        for tracer in pass.variables.tracers() {
            let masses = Sources::new(pass, rates, tracer).row(place, width);
            let mut cells = cells.strip_mut(row.site(first), tracer);
            for at in span.aligned_places::<V>() {
                let (mass, density) = (masses.load(zero, at), densities.load(zero, at));
                let fraction = mass.value / density.value;
                let rate = (-fraction).mul_add(density.rate, mass.rate) / density.value;
                masses.store(&mut cells, at, Dual::new([fraction, rate]));
            }
        }
    }
}

#[inline(always)]
fn sample<V: Lanes>(
    zero: V,
    pass: &Pass,
    span: Span,
    (gas, law): (Material, &ViscosityLaw),
    cells: &mut Cells,
) {
    let (first, width) = (span.columns().start, span.width::<V>());
    let factors = [1.0 - SAMPLING, 1.0 + SAMPLING].map(|share| share / gas.gas_constant);
    let (mut temperatures, mut samples) = ([0.0; 2 * ROW], [0.0; 2 * ROW]);
    for row in span.rows() {
        let (thetas, mut growths) = (cells.strip(row.site(first), 1 + pass.dimensions), [0.0; ROW]);
        for at in span.places::<V>() {
            let theta = thetas.get(zero, at, VALUE);
            let _: [(); 2] =
                each!(k => (theta * factors[k]).store(&mut temperatures[k * width + at..]));
            (thetas.get(zero, at, RATE) / theta * (0.5 / SAMPLING)).store(&mut growths[at..]);
        }
        law.evaluate(&temperatures[..2 * width], &mut samples[..2 * width]);
        let mut cells = cells.strip_mut(row.site(first), 0);
        for at in span.places::<V>() {
            let [below, above]: [V; 2] = each!(k => zero.load(&samples[k * width + at..]));
            let (value, rate) =
                ((below + above) * 0.5, (above - below) * zero.load(&growths[at..]));
            let is_sound = value.above_zero() & value.finite();
            cells.set(at, VALUE, V::select(is_sound, value, zero));
            cells.set(at, RATE, V::select(is_sound & rate.finite(), rate, zero));
        }
    }
}
