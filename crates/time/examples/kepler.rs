//! The two-stage step on your own ODE, with nalgebra vectors: a planet returns after one orbit.

use std::f64::consts::TAU;

use grp4_time::{Integrator, Ode};
use nalgebra::{Vector2, Vector4};

/// The state is position and velocity.
struct Kepler;

impl Ode for Kepler {
    type State = Vector4<f64>;

    fn rate(&self, _time: f64, state: &Vector4<f64>) -> Vector4<f64> {
        let (position, velocity) = split(state);
        join(velocity, -position / position.norm().powi(3))
    }

    fn acceleration(&self, _time: f64, state: &Vector4<f64>, rate: &Vector4<f64>) -> Vector4<f64> {
        let (position, (velocity, pull)) = (state.xy(), split(rate));
        let radius = position.norm();
        join(
            pull,
            -velocity / radius.powi(3)
                + position * (3.0 * position.dot(&velocity) / radius.powi(5)),
        )
    }
}

fn split(state: &Vector4<f64>) -> (Vector2<f64>, Vector2<f64>) {
    (state.xy(), Vector2::new(state.z, state.w))
}

fn join(upper: Vector2<f64>, lower: Vector2<f64>) -> Vector4<f64> {
    Vector4::new(upper.x, upper.y, lower.x, lower.y)
}

fn miss_after_one_orbit(steps: u32) -> f64 {
    let (start, size) = (Vector4::new(0.5, 0.0, 0.0, 3.0f64.sqrt()), TAU / f64::from(steps));
    let mut state = start;
    for step in 0..steps {
        state = Integrator::TwoStage.advance(&Kepler, size * f64::from(step), size, &state);
    }
    (state - start).norm()
}

fn main() {
    let order = (miss_after_one_orbit(1000) / miss_after_one_orbit(2000)).log2();
    println!("order {order:.2}");
    assert!((order - 4.0).abs() < 0.1);
}
