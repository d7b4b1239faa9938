//! The eigensystem and the Jacobian of the Euler equations, against their definitions.

use grp4_physics::{EquationOfState, Euler, IdealGas, Law, Real, StiffenedGas, Waves};
use nalgebra::{SMatrix, SVector};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// p = (γ − 1) ρe/(1 − bρ), whose pressure depends on the density too.
#[derive(Clone)]
struct Covolume;

impl EquationOfState for Covolume {
    fn pressure<V: Real>(&self, density: V, internal_energy: V) -> V {
        internal_energy * 0.3 / (density * -0.05 + 1.0)
    }

    fn internal_energy<V: Real>(&self, density: V, pressure: V) -> V {
        pressure * (density * -0.05 + 1.0) / 0.3
    }

    fn pressure_derivatives<V: Real>(&self, density: V, internal_energy: V) -> [V; 2] {
        let room = (density * -0.05 + 1.0).recip();
        [self.pressure(density, internal_energy) * room * 0.05, room * 0.3]
    }
}

fn check<G: EquationOfState, const N: usize>(gas: G, primitive: [f64; N]) {
    let law = Euler::new(gas);
    let state = law.to_conserved(primitive);
    assert!((SVector::from(law.to_primitive(state)) - SVector::from(primitive)).norm() < 1e-12);

    let vectors = law.eigenvectors(state);
    assert!((vectors.right * vectors.left - SMatrix::<f64, N, N>::identity()).norm() < 1e-11);

    let jacobian =
        vectors.right * SMatrix::from_diagonal(&law.waves(state).speeds().into()) * vectors.left;
    for column in 0..N {
        let nudged = |by: f64| {
            std::array::from_fn::<f64, N, _>(|k| state[k] + if k == column { by } else { 0.0 })
        };
        let differenced =
            (SVector::from(law.flux(nudged(1e-6))) - SVector::from(law.flux(nudged(-1e-6)))) / 2e-6;
        let unit = std::array::from_fn(|k| f64::from(k == column));
        assert!((jacobian.column(column) - differenced).norm() < 1e-6);
        assert!((SVector::from(law.flux_change(state, unit)) - differenced).norm() < 1e-6);
        let round_trip = law.conserved_change(primitive, law.primitive_change(state, unit));
        assert!((SVector::from(round_trip) - SVector::from(unit)).norm() < 1e-11);
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn eigenvectors_diagonalise_the_jacobian(
        density in 0.3..5.0, [u, v, w] in prop::array::uniform3(-2.0..2.0), pressure in 0.3..5.0, gamma in 1.1..3.0,
    ) {
        check(IdealGas::new(gamma).unwrap(), [density, u, pressure]);
        check(IdealGas::new(gamma).unwrap(), [density, u, v, pressure]);
        check(StiffenedGas::new(gamma, 2.0).unwrap(), [density, u, v, w, pressure - 1.0]);
        check(Covolume, [density, u, v, pressure]);
    }
}

#[test]
fn admissible_states_lie_above_the_least_pressure() {
    let water = Euler::new(StiffenedGas::new(4.4, 6e8).unwrap());
    let admits = |primitive: [f64; 3]| water.admits(water.to_conserved(primitive));
    assert!(admits([1000.0, 10.0, -5e8]));
    for state in [
        [1000.0, 0.0, -7e8],
        [0.0, 0.0, 1.0],
        [-1.0, 0.0, 1.0],
        [1.0, f64::NAN, 1.0],
        [1.0, 0.0, f64::INFINITY],
    ] {
        assert!(!admits(state), "{state:?}");
    }
    assert!(
        IdealGas::new(1.0).is_err()
            && IdealGas::new(f64::NAN).is_err()
            && StiffenedGas::new(2.0, -1.0).is_err()
    );
}
