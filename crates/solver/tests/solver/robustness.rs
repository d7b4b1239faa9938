//! No valid problem fails, and the safeguards conserve.

use std::f64::consts::TAU;

use grp4_solver::{
    Boundary, Equations, FaceSolver, Grid, Scheme, Simulation, StiffenedGas, Weights,
};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::invariance::storm;
use crate::support::{air, assert_conserves, gas, largest, noise, run};

/// Powers of ten of density and pressure, a Mach number, and a direction.
fn extreme_state() -> impl Strategy<Value = [f64; 4]> {
    (0.0..10.0, 0.0..10.0, prop_oneof![0.0..3.0, 0.0..100.0], 0.0..std::f64::consts::TAU)
        .prop_map(Into::into)
}

fn survive(gamma: f64, states: [[f64; 4]; 4], boundary: usize, dimensions: usize, scheme: Scheme) {
    let states = states.map(|[density, pressure, mach, angle]| {
        let (density, pressure) = (10f64.powf(density), 10f64.powf(pressure));
        let speed = mach * (gamma * pressure / density).sqrt();
        [
            density,
            speed * if dimensions == 1 { angle.cos().signum() } else { angle.cos() },
            speed * angle.sin(),
            pressure,
        ]
    });
    let quadrants =
        move |[x, y, _]: [f64; 3], _: f64| states[usize::from(x > 0.5) + 2 * usize::from(y > 0.5)];
    let builder = match dimensions {
        1 => gas(gamma, &[[0.0, 1.0]], &[64])
            .initial(move |at: [f64; 3], time: f64| [0, 1, 3].map(|k| quadrants(at, time)[k])),
        _ => gas(gamma, &[[0.0, 1.0]; 2], &[16, 16]).initial(quadrants),
    };
    let builder =
        builder
            .scheme(scheme)
            .boundaries([Boundary::outflow, Boundary::wall, Boundary::periodic][boundary]());
    let conserved: &[usize] = if boundary == 0 { &[] } else { &[0, dimensions + 1] };
    let simulation = assert_conserves(builder, if dimensions == 1 { 150 } else { 40 }, conserved);
    assert!(simulation.minima()[0] > 0.0 && simulation.minima()[dimensions + 1] > 0.0);
}

proptest! {
    // Set PROPTEST_CASES for more.
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(5), failure_persistence: None, max_shrink_iters: 0, ..ProptestConfig::default() })]

    #[test]
    fn random_riemann_problems_survive(
        gamma in prop_oneof![1.01..1.1, 1.01..3.0], states in prop::array::uniform4(extreme_state()), boundary in 0..3usize,
    ) {
        for dimensions in 1..=2 {
            survive(gamma, states, boundary, dimensions, Scheme::default());
        }
    }

    #[test]
    fn other_schemes_survive_them_too(
        gamma in 1.01..3.0, states in prop::array::uniform4(extreme_state()), boundary in 0..3usize, scheme in 1..4usize, dimensions in 1..3usize,
    ) {
        survive(gamma, states, boundary, dimensions, Scheme::ALL[scheme]);
    }
}

/// Cold gas that flies apart so fast that every method leaves some cell unphysical.
pub(crate) fn parting_storm(at: [f64; 3], time: f64) -> [f64; 4] {
    let [density, u, v, pressure] = storm(at, time);
    [density, u + 300.0 * noise(at, 5, 1), v + 300.0 * noise(at, 5, 2), 1e-3 * pressure]
}

#[test]
fn every_choice_of_method_conserves_while_the_safeguards_act() {
    for &scheme in Scheme::ALL {
        for (weights, solver) in [
            (Weights::Z, FaceSolver::Nonlinear),
            (Weights::Js, FaceSolver::Nonlinear),
            (Weights::Z, FaceSolver::Acoustic),
        ] {
            for boundary in [Boundary::wall(), Boundary::periodic()] {
                let builder = air(&[20, 20])
                    .initial(parting_storm)
                    .boundaries(boundary)
                    .scheme(scheme)
                    .weights(weights)
                    .face_solver(solver);
                let simulation = assert_conserves(builder, 40, &[0, 3]);
                assert!(simulation.fallback_cells() > 0, "{scheme:?}, {weights:?}, {solver:?}");
            }
        }
    }
}

#[test]
fn gas_that_outruns_its_sound_leaves_a_vacuum_at_the_wall() {
    for speed in [7.0, 100.0, 1e4] {
        let builder = air(&[200])
            .initial(move |_: [f64; 3], _: f64| [1.4, speed, 1.0])
            .boundaries(Boundary::wall());
        let simulation = assert_conserves(builder, 200, &[0, 2]);
        let density = simulation.values("density").unwrap();
        assert!(
            density[0] > 0.0 && density[0] < 1e-3 && simulation.minima()[2] > 0.0,
            "{speed}: {}",
            density[0]
        );
    }
}

#[test]
fn water_cavitates_without_failing() {
    let equations = Equations::euler(StiffenedGas::new(4.4, 6e8).unwrap(), 1).unwrap();
    let builder = Simulation::builder(equations, Grid::new(&[[-1.0, 1.0]], &[100]).unwrap())
        .boundaries(Boundary::periodic());
    let simulation = assert_conserves(
        builder.initial(|[x, _, _]: [f64; 3], _: f64| [1000.0, 3000f64.copysign(x), 1e5]),
        100,
        &[0, 2],
    );
    assert!(simulation.minima()[2] > -6e8 && simulation.minima()[2] < -5e8);
}

#[test]
fn a_resting_contact_stays_sharp() {
    for &scheme in Scheme::ALL {
        for ratio in [1.0001, 2.0, 1e6] {
            let contact = move |[x, y, _]: [f64; 3], _: f64| {
                [if x < 0.25 && y < 0.5 { ratio } else { 1.0 }, 0.0, 0.0, 0.7]
            };
            let errors = run(
                air(&[16, 16]).scheme(scheme).initial(contact).boundaries(Boundary::wall()),
                1.0,
            )
            .errors(&contact)
            .unwrap();
            assert!(
                largest(errors.iter().map(|error| error.max)) < 1e-12 * ratio,
                "{scheme:?} {ratio}: {errors:?}"
            );
        }
    }
}

#[test]
fn noise_does_not_grow_at_a_strong_contact() {
    for ratio in [3.0, 100.0, 1e4] {
        let contact = move |at: [f64; 3], _: f64| {
            [
                if at[0] < 0.25 && at[1] < 0.5 { ratio } else { 1.0 },
                0.0,
                0.0,
                0.7 + 1e-9 * noise(at, 16, 1),
            ]
        };
        let simulation = run(air(&[16, 16]).initial(contact).boundaries(Boundary::wall()), 20.0);
        assert!(largest(simulation.values("velocity_x").unwrap()) < 1e-9, "{ratio}");
    }
}

#[test]
fn a_square_wave_keeps_its_bounds_at_any_height() {
    for height in [1e-100, 1.0, 1e100] {
        let builder = Simulation::builder(
            Equations::advection(&[1.0]).unwrap(),
            Grid::new(&[[0.0, 1.0]], &[400]).unwrap(),
        );
        let square = move |[x, _, _]: [f64; 3], _: f64| {
            [if (0.25..0.5).contains(&x) { height } else { 0.0 }]
        };
        let u =
            run(builder.initial(square).boundaries(Boundary::periodic()), 1.0).values("u").unwrap();
        assert!(largest(u.iter().map(|u| u / height - 0.5)) < 0.502 && u[150] / height > 0.999);
    }
}

/// Sod's shock has reached x = 0.675 at t = 0.1. Where the gas has not been stirred, tiles idle.
#[test]
fn gas_well_ahead_of_a_shock_is_exactly_at_rest() {
    let tube =
        |[x, _, _]: [f64; 3], _: f64| if x < 0.5 { [1.0, 0.0, 1.0] } else { [0.125, 0.0, 0.1] };
    let simulation = run(air(&[400]).initial(tube).boundaries(Boundary::outflow()), 0.1);
    let momentum = simulation.values("momentum_x").unwrap();
    assert!(momentum[268] > 0.1);
    assert_eq!(largest(momentum[270 + 25..].iter().copied()), 0.0);
}

/// Half a period turns a standing wave over, however faint it is.
#[test]
fn the_faintest_sound_is_not_taken_for_rounding() {
    let amplitude = 1e-13;
    let wave = move |[x, _, _]: [f64; 3], _: f64| [1.4, amplitude * (TAU * x).sin(), 1.0];
    let builder = || air(&[32]).initial(wave).boundaries(Boundary::periodic());
    let [before, after] = [0.0, 0.5].map(|end| run(builder(), end).values("momentum_x").unwrap());
    assert!(largest(before.iter().zip(after).map(|(a, b)| a + b)) < 0.05 * amplitude);
}
