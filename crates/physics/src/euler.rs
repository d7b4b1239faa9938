use grp4_lanes::{Mask, Real, each, symmetric_sum};

use crate::{EquationOfState, Law, Waves};

/// The Euler equations of gas dynamics, a [`Law<N>`] in `N − 2` dimensions:
///
/// ```text
/// ρ_t + div(ρv) = 0,   (ρv)_t + div(ρv ⊗ v) + ∇p = 0,   E_t + div((E + p) v) = 0
/// ```
///
/// The conserved variables are density ρ, momentum ρv and total energy per volume E. The primitive
/// ones are ρ, velocity v and pressure p. Every wave amplitude has the units of a density.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Euler<G> {
    gas: G,
}

/// Internal energy below this share of the total is lost to rounding, so it does not count as positive.
const ENERGY_RESOLUTION: f64 = 4e-15;

/// The pressure ratio across two cells above which a shock counts as strong.
const STRONG_SHOCK_RATIO: f64 = 3.0;
/// A shock counts as slow not at all at the first pressure ratio across two cells, and fully at the second.
const SLOW_SHOCK_RATIOS: [f64; 2] = [1.3, 2.0];
/// The same for its speed on the grid, over the speed of sound behind it.
const SLOW_SHOCK_SPEEDS: [f64; 2] = [0.6, 0.45];

impl<G: EquationOfState> Euler<G> {
    /// The equations for a material.
    pub fn new(gas: G) -> Self {
        Self { gas }
    }

    /// The material.
    pub fn gas(&self) -> &G {
        &self.gas
    }

    /// The change of the primitive variables that a small `change` of `state` makes.
    #[inline(always)]
    pub fn primitive_change<V: Real, const N: usize>(
        &self,
        state: [V; N],
        change: [V; N],
    ) -> [V; N] {
        let flow = self.flow(state);
        let mut primitive: [V; N] = each!(k => flow.slip(k, change) * flow.volume);
        primitive[0] = change[0];
        primitive[N - 1] = flow.pressure_change(change);
        primitive
    }

    /// The change of the conserved variables that a small `change` of the `primitive` ones makes.
    #[inline(always)]
    pub fn conserved_change<V: Real, const N: usize>(
        &self,
        primitive: [V; N],
        change: [V; N],
    ) -> [V; N] {
        let density = primitive[0];
        let [by_density, by_energy] = self
            .gas
            .pressure_derivatives(density, self.gas.internal_energy(density, primitive[N - 1]));
        let internal = (-by_density).mul_add(change[0], change[N - 1]) * by_energy.recip();
        let kinetic =
            dot(primitive, change).mul_add(density, dot(primitive, primitive) * 0.5 * change[0]);
        let mut conserved: [V; N] =
            each!(k => primitive[k].mul_add(change[0], density * change[k]));
        conserved[0] = change[0];
        conserved[N - 1] = internal + kinetic;
        conserved
    }

    /// Everything that the formulas share. After inlining, callers compute only the parts that they use, once.
    #[inline(always)]
    fn flow<V: Real, const N: usize>(&self, state: [V; N]) -> Flow<V, N> {
        const { assert!(3 <= N && N <= 5, "the Euler equations have 3, 4 or 5 variables") };
        let (density, energy) = (state[0], state[N - 1]);
        // The floor gives a vacuum zero velocity, and so a finite flux.
        let volume = density.max(density.constant(f64::MIN_POSITIVE)).recip();
        let velocity = each!(k => state[k] * volume);
        let kinetic = dot(velocity, state) * 0.5;
        let internal = energy - kinetic;
        let pressure = self.gas.pressure(density, internal);
        let [by_density, by_energy] = self.gas.pressure_derivatives(density, internal);
        let sound_squared = ((internal + pressure) * volume).mul_add(by_energy, by_density);
        let sound = sound_squared.sqrt();
        Flow {
            volume,
            velocity,
            pressure,
            enthalpy: (energy + pressure) * volume,
            entropy_energy: kinetic.mul_add(volume, -(by_density / by_energy)),
            density_weight: kinetic.mul_add(volume, by_density / by_energy),
            by_energy,
            sound,
            slowness: sound.recip(),
        }
    }
}

/// The product of two states' vector parts. The tangential terms are added first and unfused, so
/// that swapping them keeps the bits.
#[inline(always)]
fn dot<V: Real, const N: usize>(a: [V; N], b: [V; N]) -> V {
    match N {
        3 => a[1] * b[1],
        4 => a[1].mul_add(b[1], a[2] * b[2]),
        _ => a[1].mul_add(b[1], a[2] * b[2] + a[3] * b[3]),
    }
}

/// The squared length of a state's vector part, with the same bits under any swap of axes.
#[inline(always)]
fn length_squared<V: Real, const N: usize>(a: [V; N]) -> V {
    match N {
        3 => a[1] * a[1],
        4 => a[1] * a[1] + a[2] * a[2],
        _ => symmetric_sum([a[1] * a[1], a[2] * a[2], a[3] * a[3]]),
    }
}

/// 0 at `from` and 1 from `to` on. It is negative before `from`.
#[inline(always)]
fn ramp<V: Real>(value: V, [from, to]: [f64; 2]) -> V {
    ((value - from) * (1.0 / (to - from))).min(value.constant(1.0))
}

#[derive(Clone, Copy)]
struct Flow<V, const N: usize> {
    /// 1/ρ.
    volume: V,
    /// Indexed like the momentum in a state.
    velocity: [V; N],
    pressure: V,
    /// (E + p)/ρ.
    enthalpy: V,
    /// ∂E/∂ρ at constant velocity and pressure.
    entropy_energy: V,
    /// ∂p/∂ρ over ∂p/∂E, both at constant momentum.
    density_weight: V,
    /// ∂p/∂(ρe).
    by_energy: V,
    sound: V,
    /// 1/c.
    slowness: V,
}

impl<V: Real, const N: usize> Flow<V, N> {
    /// ρ times the change of one velocity component.
    #[inline(always)]
    fn slip(&self, component: usize, change: [V; N]) -> V {
        (-self.velocity[component]).mul_add(change[0], change[component])
    }

    #[inline(always)]
    fn pressure_change(&self, change: [V; N]) -> V {
        self.heating(change) * self.by_energy
    }

    /// The change of internal energy that would alone make the same change of pressure.
    #[inline(always)]
    fn heating(&self, change: [V; N]) -> V {
        self.density_weight.mul_add(change[0], change[N - 1]) - dot(self.velocity, change)
    }
}

/// The waves are: sound to the left, entropy, one shear for each tangent, sound to the right.
impl<V: Real, const N: usize> Waves<V, N> for Flow<V, N> {
    #[inline(always)]
    fn speeds(&self) -> [V; N] {
        let mut speeds = [self.velocity[1]; N];
        speeds[0] = self.velocity[1] - self.sound;
        speeds[N - 1] = self.velocity[1] + self.sound;
        speeds
    }

    #[inline(always)]
    fn split(&self, change: [V; N]) -> [V; N] {
        let compression =
            self.heating(change) * (self.slowness * self.slowness * (self.by_energy * 0.5));
        let push = self.slip(1, change);
        let mut amplitudes: [V; N] = each!(k => self.slip(k, change) * self.slowness);
        amplitudes[0] = (-push).mul_add(self.slowness * 0.5, compression);
        amplitudes[1] = compression.scale_add(-2.0, change[0]);
        amplitudes[N - 1] = push.mul_add(self.slowness * 0.5, compression);
        amplitudes
    }

    #[inline(always)]
    fn join(&self, amplitudes: [V; N]) -> [V; N] {
        // The two sound waves are combined first, which keeps mirror symmetry to the bit.
        let compression = amplitudes[0] + amplitudes[N - 1];
        let density = compression + amplitudes[1];
        let mut slip: [V; N] = each!(k => amplitudes[k] * self.sound);
        slip[1] = (amplitudes[N - 1] - amplitudes[0]) * self.sound;
        let mut change: [V; N] = each!(k => self.velocity[k].mul_add(density, slip[k]));
        change[0] = density;
        change[N - 1] = self.enthalpy.mul_add(
            compression,
            self.entropy_energy.mul_add(amplitudes[1], dot(self.velocity, slip)),
        );
        change
    }
}

impl<G: EquationOfState, const N: usize> Law<N> for Euler<G> {
    const MOMENTUM: Option<usize> = Some(1);
    const POSITIVES: usize = 2;
    const CONTACT: Option<usize> = Some(1);

    #[inline(always)]
    fn flux<V: Real>(&self, state: [V; N]) -> [V; N] {
        let flow = self.flow(state);
        let mut flux: [V; N] = each!(k => state[1] * flow.velocity[k]);
        flux[0] = state[1];
        flux[1] = state[1].mul_add(flow.velocity[1], flow.pressure);
        flux[N - 1] = state[1] * flow.enthalpy;
        flux
    }

    #[inline(always)]
    fn waves<V: Real>(&self, state: [V; N]) -> impl Waves<V, N> {
        self.flow(state)
    }

    /// Density, then the pressure above the material's least.
    #[inline(always)]
    fn positive<V: Real>(&self, index: usize, state: [V; N]) -> V {
        if index == 0 {
            return state[0];
        }
        let mut resolved = state;
        resolved[N - 1] = state[N - 1] * (1.0 - ENERGY_RESOLUTION);
        self.to_primitive(resolved)[N - 1] - self.gas.least_pressure()
    }

    #[inline(always)]
    fn scale<V: Real>(&self, state: [V; N]) -> V {
        state[0]
    }

    #[inline(always)]
    fn flux_change<V: Real>(&self, state: [V; N], change: [V; N]) -> [V; N] {
        let flow = self.flow(state);
        let (speed, push, pressure) =
            (flow.velocity[1], flow.slip(1, change), flow.pressure_change(change));
        let mut flux: [V; N] = each!(k => speed.mul_add(change[k], flow.velocity[k] * push));
        flux[0] = change[1];
        flux[1] = speed.mul_add(change[1] + push, pressure);
        flux[N - 1] = speed.mul_add(change[N - 1] + pressure, flow.enthalpy * push);
        flux
    }

    #[inline(always)]
    fn greatest_compression(&self) -> f64 {
        self.gas.as_stiffened().map_or(1.0, |gas| (gas.gamma() + 1.0) / (gas.gamma() - 1.0))
    }

    #[inline(always)]
    fn strong_shock_between<V: Real>(&self, lower: [V; N], upper: [V; N]) -> V::Mask {
        let (lower, upper) = (self.flow(lower), self.flow(upper));
        let (a, b) = (
            lower.pressure - self.gas.least_pressure(),
            upper.pressure - self.gas.least_pressure(),
        );
        upper.velocity[1].less(lower.velocity[1]) & (a.min(b) * STRONG_SHOCK_RATIO).less(a.max(b))
    }

    #[inline(always)]
    fn slow_shock_between<V: Real>(&self, lower: [V; N], upper: [V; N]) -> V {
        let (jump, zero): ([V; N], V) = (each!(k => upper[k] - lower[k]), lower[0].zero());
        let (lower, upper) = (self.flow(lower), self.flow(upper));
        let (a, b) = (
            lower.pressure - self.gas.least_pressure(),
            upper.pressure - self.gas.least_pressure(),
        );
        let shock = upper.velocity[1].less(lower.velocity[1])
            & (a.min(b) * SLOW_SHOCK_RATIOS[0]).less(a.max(b));
        if !shock.any() {
            return zero;
        }
        // The velocity jumps along the shock's normal, and its speed is the jump of ρv·n over that of ρ.
        let normal: [V; N] = each!(k => upper.velocity[k] - lower.velocity[k]);
        let sound = V::select(a.less(b), upper.sound, lower.sound);
        let speed = dot(normal, jump).abs() / (dot(normal, normal).sqrt() * jump[0].abs() * sound);
        let weight = ramp(a.max(b) / a.min(b), SLOW_SHOCK_RATIOS) * ramp(speed, SLOW_SHOCK_SPEEDS);
        V::select(shock & speed.less(zero.constant(SLOW_SHOCK_SPEEDS[0])), weight, zero)
    }

    #[inline(always)]
    fn to_primitive<V: Real>(&self, state: [V; N]) -> [V; N] {
        let volume = state[0].recip();
        let mut primitive: [V; N] = each!(k => state[k] * volume);
        let kinetic = length_squared(primitive) * (state[0] * 0.5);
        primitive[0] = state[0];
        primitive[N - 1] = self.gas.pressure(state[0], state[N - 1] - kinetic);
        primitive
    }

    #[inline(always)]
    fn to_conserved<V: Real>(&self, primitive: [V; N]) -> [V; N] {
        let density = primitive[0];
        let mut state: [V; N] = each!(k => primitive[k] * density);
        state[0] = density;
        state[N - 1] = self.gas.internal_energy(density, primitive[N - 1])
            + length_squared(primitive) * (density * 0.5);
        state
    }

    #[inline(always)]
    fn change_to_primitive<V: Real>(&self, state: [V; N], change: [V; N]) -> [V; N] {
        self.primitive_change(state, change)
    }

    #[inline(always)]
    fn change_to_conserved<V: Real>(&self, primitive: [V; N], change: [V; N]) -> [V; N] {
        self.conserved_change(primitive, change)
    }

    fn conserved_name(&self, variable: usize) -> String {
        name::<N>(variable, "momentum", "energy")
    }

    fn primitive_name(&self, variable: usize) -> String {
        name::<N>(variable, "velocity", "pressure")
    }
}

fn name<const N: usize>(variable: usize, vector: &str, last: &str) -> String {
    match variable {
        0 => "density".to_owned(),
        _ if variable >= N - 1 => last.to_owned(),
        _ => format!("{vector}_{}", ["x", "y", "z"][variable - 1]),
    }
}
