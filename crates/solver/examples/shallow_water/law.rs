//! The shallow-water equations, h_t + div(hv) = 0 and (hv)_t + div(hv ⊗ v) + ∇(gh²/2) = 0.

use grp4_physics::{Law, Real, Waves, each};
use grp4_riemann::Grp;

/// A state is the depth and then the discharge, so `N` is one more than the dimensions.
#[derive(Clone)]
pub(crate) struct ShallowWater {
    pub(crate) gravity: f64,
}

impl<const N: usize> Law<N> for ShallowWater {
    const MOMENTUM: Option<usize> = Some(1);
    /// The first variable, the depth, must stay positive.
    const POSITIVES: usize = 1;

    #[inline(always)]
    fn flux<V: Real>(&self, state: [V; N]) -> [V; N] {
        let mut flux: [V; N] = each!(k => state[k] * (state[1] / state[0]));
        flux[1] = flux[1] + state[0] * state[0] * (0.5 * self.gravity);
        flux
    }

    #[inline(always)]
    fn waves<V: Real>(&self, state: [V; N]) -> impl Waves<V, N> {
        WaterWaves {
            velocity: each!(k => state[k] / state[0]),
            celerity: (state[0] * self.gravity).sqrt(),
        }
    }

    fn conserved_name(&self, variable: usize) -> String {
        ["depth", "discharge_x", "discharge_y", "discharge_z"][variable].to_owned()
    }
}

/// The acoustic GRP, which needs nothing but the eigensystem.
impl<const N: usize> Grp<N> for ShallowWater {}

/// A gravity wave each way, and between them a shear wave for each tangent. Amplitudes are depths.
#[derive(Clone, Copy)]
struct WaterWaves<V, const N: usize> {
    /// Indexed like the discharge in a state.
    velocity: [V; N],
    celerity: V,
}

impl<V: Real, const N: usize> Waves<V, N> for WaterWaves<V, N> {
    #[inline(always)]
    fn speeds(&self) -> [V; N] {
        let mut speeds = [self.velocity[1]; N];
        (speeds[0], speeds[N - 1]) =
            (self.velocity[1] - self.celerity, self.velocity[1] + self.celerity);
        speeds
    }

    #[inline(always)]
    fn split(&self, change: [V; N]) -> [V; N] {
        let slip: [V; N] = each!(k => (change[k] - self.velocity[k] * change[0]) / self.celerity);
        each!(k => match k {
            0 => (change[0] - slip[1]) * 0.5,
            _ if k == N - 1 => (change[0] + slip[1]) * 0.5,
            _ => slip[k + 1],
        })
    }

    #[inline(always)]
    fn join(&self, amplitudes: [V; N]) -> [V; N] {
        let depth = amplitudes[0] + amplitudes[N - 1];
        each!(k => match k {
            0 => depth,
            1 => self.velocity[1] * depth + self.celerity * (amplitudes[N - 1] - amplitudes[0]),
            _ => self.velocity[k] * depth + self.celerity * amplitudes[k - 1],
        })
    }
}
