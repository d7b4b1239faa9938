use grp4_lanes::Real;

use crate::{Law, Waves};

/// Linear advection, u_t + a · ∇u = 0, at a constant velocity a.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Advection {
    velocity: [f64; 3],
}

impl Advection {
    /// Advection at `velocity`. Components beyond the problem's dimensions are not used.
    pub fn new(velocity: [f64; 3]) -> Self {
        Self { velocity }
    }
}

impl Law<1> for Advection {
    #[inline(always)]
    fn flux<V: Real>(&self, [u]: [V; 1]) -> [V; 1] {
        [u * self.velocity[0]]
    }

    #[inline(always)]
    fn waves<V: Real>(&self, [u]: [V; 1]) -> impl Waves<V, 1> {
        OneWave(u.constant(self.velocity[0]))
    }

    fn along(&self, axis: usize) -> Self {
        let mut velocity = self.velocity;
        velocity.swap(0, axis.min(2));
        Self { velocity }
    }
}

/// The inviscid Burgers equation, with the flux u²/2 along every axis.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Burgers;

impl Law<1> for Burgers {
    #[inline(always)]
    fn flux<V: Real>(&self, [u]: [V; 1]) -> [V; 1] {
        [u * u * 0.5]
    }

    #[inline(always)]
    fn waves<V: Real>(&self, [u]: [V; 1]) -> impl Waves<V, 1> {
        OneWave(u)
    }
}

/// The eigensystem of a scalar law: just its speed.
#[derive(Clone, Copy)]
struct OneWave<V>(V);

impl<V: Real> Waves<V, 1> for OneWave<V> {
    #[inline(always)]
    fn speeds(&self) -> [V; 1] {
        [self.0]
    }

    #[inline(always)]
    fn split(&self, change: [V; 1]) -> [V; 1] {
        change
    }

    #[inline(always)]
    fn join(&self, amplitudes: [V; 1]) -> [V; 1] {
        amplitudes
    }
}
