//! Steady states that are kept to round-off.

use grp4_solver::{Boundary, End, Scheme, SetupError, SourceBatch};

use crate::post::assert_reproducible;
use crate::support::{air, gas, largest, run};
use crate::tracers::dyed;

fn isothermal([x, ..]: [f64; 3], _: f64) -> [f64; 3] {
    [(-x).exp(), 0.0, (-x).exp()]
}

/// Light gas on gas a thousand times as dense, under unit gravity.
fn layers(height: f64) -> [f64; 2] {
    let density = if height < 0.5 { 1.0 } else { 1e-3 };
    [density, 0.01 + density * (0.5 - height)]
}

#[test]
fn atmospheres_stay_at_rest() {
    let layered = |[x, ..]: [f64; 3], _: f64| [layers(x)[0], 0.0, layers(x)[1]];
    let under_a_planet =
        |[x, ..]: [f64; 3], _: f64| [(1.0 / (1.0 + x)).exp(), 0.0, (1.0 / (1.0 + x)).exp()];
    let (unit, inverse_square) =
        (|_: [f64; 3], _: f64| [-1.0], |[x, ..]: [f64; 3], _: f64| [-(1.0 + x).powi(-2)]);
    type Field<const N: usize> = fn([f64; 3], f64) -> [f64; N];
    let cases: [(Field<3>, Field<1>); 3] =
        [(isothermal, unit), (layered, unit), (under_a_planet, inverse_square)];
    for (number, (state, gravity)) in cases.into_iter().enumerate() {
        for &scheme in Scheme::ALL {
            let pressure = move |at: [f64; 3], _: f64| [state(at, 0.0)[2]];
            let tops = [
                Boundary::wall(),
                Boundary::outflow(),
                Boundary::inflow(state),
                Boundary::far_field(state),
                Boundary::outlet(pressure),
            ];
            for (top, cells) in tops.into_iter().zip([32, 33, 32, 33, 32]) {
                let builder = air(&[cells])
                    .scheme(scheme)
                    .initial(state)
                    .equilibrium(state)
                    .gravity_field(gravity);
                let simulation = run(
                    builder.boundaries(Boundary::wall()).boundary(0, End::High, top.clone()),
                    1.0,
                );
                let speed = largest(simulation.values("velocity_x").unwrap());
                assert!(speed < 1e-12, "case {number}, {scheme:?}, {top:?}: {speed:e}");
            }
        }
    }
}

#[test]
fn a_sponge_and_tracers_leave_layers_at_rest() {
    let state = |[_, y, _]: [f64; 3], _: f64| {
        [layers(y)[0], 0.0, 0.0, layers(y)[1], f64::from(y < 0.5), 0.4]
    };
    let builder = dyed(2, &[[0.0, 1.0]; 2], &[12, 21])
        .initial(state)
        .equilibrium(state)
        .gravity(&[0.0, -1.0]);
    let builder = builder
        .sponge(|[_, y, _]: [f64; 3], _: f64| [(y - 0.7).max(0.0)], state)
        .solid(|[x, y, _]| x < 0.3 && y < 0.3);
    let simulation = run(builder.boundaries(Boundary::wall()), 3.0);
    let errors = simulation.errors(&state).unwrap();
    assert!(largest(errors.iter().map(|norms| norms.max)) < 1e-12, "{errors:?}");
}

#[test]
fn a_tiny_bump_travels_as_a_larger_one_does() {
    let [tiny, larger] = [1e-8, 1e-4].map(|height| {
        let bump = move |at: [f64; 3], _: f64| {
            let [density, _, pressure] = isothermal(at, 0.0);
            [density, 0.0, pressure + height * (-100.0 * (at[0] - 0.5).powi(2)).exp()]
        };
        let builder = air(&[128])
            .initial(bump)
            .equilibrium(isothermal)
            .gravity(&[-1.0])
            .boundaries(Boundary::wall());
        let mut simulation = builder.build().unwrap();
        let mass = simulation.totals()[0];
        simulation.advance_to(0.25).unwrap();
        assert!((simulation.totals()[0] / mass - 1.0).abs() < 1e-14);
        simulation.values("velocity_x").unwrap().into_iter().map(move |u| u / height)
    });
    assert!(largest(tiny.clone()) > 0.5);
    let difference = largest(tiny.zip(larger).map(|(a, b)| a - b));
    assert!(difference < 2e-3, "{difference}");
}

#[test]
fn a_vortex_at_rest_in_the_grid_stays() {
    let vortex = |[x, y, _]: [f64; 3], _: f64| {
        let spin = 0.7 * (0.5 * (1.0 - x * x - y * y)).exp();
        let temperature = 1.0 - spin * spin / 7.0;
        [temperature.powf(2.5), -spin * y, spin * x, temperature.powf(3.5)]
    };
    let builder = gas(1.4, &[[-5.0, 5.0]; 2], &[20; 2]).initial(vortex).equilibrium(vortex);
    let errors = run(builder.boundaries(Boundary::far_field(vortex)), 5.0).errors(&vortex).unwrap();
    assert!(largest(errors.iter().map(|norms| norms.max)) < 1e-12, "{errors:?}");
}

#[test]
fn heating_disturbs_an_equilibrium_and_a_force_may_hold_one() {
    let problem =
        || air(&[16]).initial(isothermal).equilibrium(isothermal).boundaries(Boundary::wall());
    let heat = |batch: &mut SourceBatch| batch.rate(2).iter_mut().for_each(|rate| *rate += 1e-3);
    let mut heated = problem().gravity(&[-1.0]).source(heat).build().unwrap();
    let before = heated.totals()[2];
    heated.advance_to(0.01).unwrap();
    assert!(((heated.totals()[2] - before) / 1e-5 - 1.0).abs() < 1e-3);

    let weight = |batch: &mut SourceBatch| {
        let density = batch.state(0);
        batch.rate(1).iter_mut().zip(density).for_each(|(rate, density)| *rate -= density);
    };
    assert!(largest(run(problem().source(weight), 2.0).values("velocity_x").unwrap()) < 1e-12);
}

#[test]
fn what_is_not_steady_is_refused() {
    let refusal = |state: fn([f64; 3], f64) -> [f64; 3], gravity: f64| {
        air(&[16])
            .initial(state)
            .equilibrium(state)
            .gravity(&[gravity])
            .boundaries(Boundary::wall())
            .build()
            .unwrap_err()
    };
    let step = |[x, ..]: [f64; 3], _: f64| [1.0, 0.0, if x < 0.5 { 1.0 } else { 1.001 }];
    for error in [refusal(isothermal, -1.01), refusal(isothermal, 0.0), refusal(step, 0.0)] {
        assert!(
            matches!(&error, SetupError::Equilibrium { variable, .. } if variable == "momentum_x"),
            "{error}"
        );
    }
}

#[test]
fn an_equilibrium_is_reproducible() {
    assert_reproducible(&|| {
        let state = |[_, y, _]: [f64; 3], _: f64| [(-y).exp(), 0.0, 0.0, (-y).exp(), y];
        let stirred =
            move |at: [f64; 3], _: f64| [(-at[1]).exp(), 0.1 * at[1], 0.0, (-at[1]).exp(), at[0]];
        let builder = dyed(1, &[[0.0, 1.0]; 2], &[12, 14])
            .initial(stirred)
            .equilibrium(state)
            .gravity(&[0.0, -1.0]);
        builder.boundaries(Boundary::wall()).boundary(1, End::High, Boundary::far_field(state))
    });
}
