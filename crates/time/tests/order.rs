//! The order of each step on a nonlinear, time-dependent system with a known solution.

use grp4_time::{Integrator, Ode};
use nalgebra::Vector2;

/// x′ = −2t x², y′ = x y. From (1, 1), x = 1/(1 + t²) and y = exp(arctan t).
struct Coupled;

impl Ode for Coupled {
    type State = Vector2<f64>;

    fn rate(&self, t: f64, u: &Self::State) -> Self::State {
        Vector2::new(-2.0 * t * u.x * u.x, u.x * u.y)
    }

    fn acceleration(&self, t: f64, u: &Self::State, rate: &Self::State) -> Self::State {
        Vector2::new(-2.0 * u.x * u.x - 4.0 * t * u.x * rate.x, rate.x * u.y + u.x * rate.y)
    }
}

fn error(integrator: Integrator, steps: u32) -> f64 {
    let size = 2.0 / f64::from(steps);
    let end = (0..steps).fold(Vector2::new(1.0, 1.0), |u, step| {
        integrator.advance(&Coupled, size * f64::from(step), size, &u)
    });
    (end - Vector2::new(0.2, 2.0f64.atan().exp())).norm()
}

#[test]
fn each_step_has_its_order() {
    for (integrator, expected) in [
        (Integrator::TwoStage, 4.0),
        (Integrator::LaxWendroff, 2.0),
        (Integrator::RungeKutta4, 4.0),
    ] {
        let order = (error(integrator, 200) / error(integrator, 400)).log2();
        assert!((order - expected).abs() < 0.05, "{integrator:?} has order {order}");
    }
}
