//! Open sides, against exact solutions and against boxes too large to echo.

use std::f64::consts::PI;

use grp4_solver::{
    Boundary, Builder, End, Equations, Grid, Patch, Scheme, SetupError, Simulation, SourceBatch,
    StepLimit, StiffenedGas,
};

use crate::post::assert_reproducible;
use crate::support::{air, gas, largest, run};

fn uniform<const N: usize>(state: [f64; N]) -> impl Fn([f64; 3], f64) -> [f64; N] + Copy {
    move |_, _| state
}

fn duct(builder: Builder, reservoir: [f64; 3], back: f64, inlet: End) -> Builder {
    let builder = builder.initial(uniform(reservoir)).boundaries(Boundary::outlet(uniform([back])));
    builder.boundary(0, inlet, Boundary::reservoir(uniform(reservoir)))
}

#[test]
fn a_duct_reaches_the_isentropic_mass_flux_either_way() {
    for &scheme in Scheme::ALL {
        for (inlet, sign) in [(End::Low, 1.0), (End::High, -1.0)] {
            for (back, expected, tolerance) in [(0.8, 0.56066, 1e-5), (0.3, 0.68473, 2e-3)] {
                let simulation =
                    run(duct(air(&[16]).scheme(scheme), [1.0, 0.0, 1.0], back, inlet), 60.0);
                let error = largest(
                    simulation
                        .values("momentum_x")
                        .unwrap()
                        .iter()
                        .map(|flux| sign * flux - expected),
                );
                assert!(error < tolerance, "{scheme:?} at {back}: {error}");
            }
        }
    }
}

#[test]
fn water_follows_bernoulli() {
    let equations = Equations::euler(StiffenedGas::new(4.4, 6e8).unwrap(), 1).unwrap();
    let builder = Simulation::builder(equations, Grid::new(&[[0.0, 1.0]], &[16]).unwrap());
    let simulation = run(duct(builder, [1000.0, 0.0, 1e7], 3e6, End::Low), 0.15);
    let expected = (2.0 * 7e6 / 1000.0f64).sqrt();
    assert!((simulation.values("velocity_x").unwrap()[8] / expected - 1.0).abs() < 2e-3);
    assert!((simulation.values("pressure").unwrap()[8] / 3e6 - 1.0).abs() < 1e-4);
}

#[test]
fn a_loudspeaker_gives_its_whole_amplitude() {
    let sound = 1.4f64.sqrt();
    let wave = move |[x, ..]: [f64; 3], time: f64| {
        let u = 1e-5 * (20.0 * (time - x / sound)).sin();
        [1.0 + u / sound, u, 1.0 + sound * u]
    };
    let errors = [100, 200].map(|cells| {
        let builder =
            air(&[cells]).initial(wave).boundaries(Boundary::far_field(uniform([1.0, 0.0, 1.0])));
        let speaker = Boundary::inlet(move |at: [f64; 3], time: f64| {
            [wave(at, time)[0], wave(at, time)[1], f64::NAN]
        });
        run(builder.boundary(0, End::Low, speaker), 2.0).errors(&wave).unwrap()[1].mean / 1e-5
    });
    assert!(errors[1] < 2e-4 && errors[0] > 7.0 * errors[1], "{errors:?}");
}

#[test]
fn a_shock_leaves_a_tube_without_an_echo() {
    let sod = |[x, ..]: [f64; 3], _: f64| if x < 0.5 { [1.0, 0.0, 1.0] } else { [0.125, 0.0, 0.1] };
    let pressure = run(air(&[100]).initial(sod).boundaries(Boundary::far_field(sod)), 0.4)
        .values("pressure")
        .unwrap();
    assert!(largest(pressure[55..].iter().map(|pressure| pressure - 0.30313)) < 2e-3);
}

#[test]
fn a_high_back_pressure_drives_a_shock_into_supersonic_flow() {
    // At Mach 2 a shock stands still at a pressure ratio of 4.5.
    let stream = uniform([1.4, 2.0, 1.0]);
    for (back, enters) in [(0.1, false), (4.4, false), (6.0, true)] {
        let builder = air(&[40]).initial(stream).boundaries(Boundary::inlet(stream));
        let pressure = run(builder.boundary(0, End::High, Boundary::outlet(uniform([back]))), 1.5)
            .values("pressure")
            .unwrap();
        let expected = if enters { back } else { 1.0 };
        assert!(
            (pressure[36] / expected - 1.0).abs() < 0.02 && (pressure[2] - 1.0).abs() < 1e-9,
            "{back}: {pressure:?}"
        );
    }
}

#[test]
fn reversed_and_violent_flows_stay_physical() {
    for state in [
        [1e3, 0.0, 0.0, 1e4],
        [1e-3, 0.0, 0.0, 1e-4],
        [1.0, 30.0, 5.0, 1.0],
        [1.0, -30.0, 5.0, 1.0],
        [0.1, 0.5, -0.4, 1.0],
    ] {
        let sides = [
            Boundary::outlet(uniform([state[3]])),
            Boundary::reservoir(uniform([state[0], 0.0, 0.0, state[3]])),
            Boundary::inlet(uniform(state)),
            Boundary::inlet_at_temperature(uniform([1.0, state[1], state[2], f64::NAN])),
            Boundary::far_field(uniform(state)),
        ];
        for side in sides {
            let mut simulation = air(&[10, 8])
                .initial(uniform([1.0, 0.2, 0.0, 1.0]))
                .boundaries(side.clone())
                .build()
                .unwrap();
            (0..100)
                .try_for_each(|_| simulation.step(1e9).map(drop))
                .unwrap_or_else(|error| panic!("{side:?} {state:?}: {error}"));
        }
    }
}

/// The largest difference in pressure between [−1, 1]² and the same cells of a box too large to echo, and the latter's largest at t = 0.8.
fn echo(sponge: bool) -> f64 {
    let bump = |[x, y, _]: [f64; 3], _: f64| {
        let excess = 1e-3 * (-(x * x + y * y) / 0.02).exp();
        [1.0 + excess / 1.4, 0.0, 0.0, 1.0 + excess]
    };
    let still = uniform([1.0, 0.0, 0.0, 1.0]);
    // One quadrant.
    let quadrant = |cells: usize| {
        let builder = gas(1.4, &[[0.0, cells as f64 / 24.0]; 2], &[cells; 2])
            .initial(bump)
            .boundaries(Boundary::far_field(still));
        builder.boundary(0, End::Low, Boundary::wall()).boundary(1, End::Low, Boundary::wall())
    };
    let rate = |[x, y, _]: [f64; 3], _: f64| {
        [20.0 * ((x - 1.0).max(0.0).powi(2) + (y - 1.0).max(0.0).powi(2))]
    };
    let small = if sponge { quadrant(36).sponge(rate, still) } else { quadrant(24) };
    let mut boxes = [small, quadrant(60)].map(|builder| builder.build().unwrap());
    let (mut echo, mut height) = (0.0, 0.0);
    for time in (4..=13).map(|tenths| 0.2 * f64::from(tenths)) {
        let [small, large] = boxes.each_mut().map(|simulation| {
            simulation.advance_to(time).unwrap();
            let pressure = simulation.values("pressure").unwrap();
            pressure
                .chunks(simulation.grid().cells()[0])
                .take(24)
                .flat_map(|row| row[..24].to_vec())
                .collect::<Vec<_>>()
        });
        height = if height == 0.0 {
            largest(large.iter().map(|pressure| pressure - 1.0))
        } else {
            height
        };
        echo = largest(small.iter().zip(&large).map(|(a, b)| a - b)).max(echo);
    }
    echo / height
}

#[test]
fn a_pulse_hardly_echoes() {
    let echoes = [false, true].map(echo);
    println!("{echoes:?}");
    assert!(echoes[0] < 0.1 && echoes[1] < 0.05, "{echoes:?}");
}

#[test]
fn a_vortex_leaves_little_behind() {
    let mut shares = Vec::new();
    for [u, v] in [[1.0, 0.0], [0.5, 0.0], [1.0, 1.0]] {
        let vortex = move |[x, y, _]: [f64; 3], _: f64| {
            let swirl = 2.5 / PI * (0.5 * (1.0 - x * x - y * y)).exp();
            let temperature = 1.0 - swirl * swirl / 7.0;
            [temperature.powf(2.5), u - swirl * y, v + swirl * x, temperature.powf(3.5)]
        };
        let builder = gas(1.4, &[[-5.0, 5.0]; 2], &[40; 2]).initial(vortex);
        let pressure =
            run(builder.boundaries(Boundary::far_field(uniform([1.0, u, v, 1.0]))), 10.0 / u)
                .values("pressure")
                .unwrap();
        shares.push(
            largest(pressure.iter().map(|pressure| pressure - 1.0))
                / (1.0 - vortex([0.0; 3], 0.0)[3]),
        );
    }
    println!("{shares:?}");
    assert!(largest(shares.clone()) < 0.2, "{shares:?}");
}

#[test]
fn the_pressure_returns_after_a_blast() {
    let blast =
        |[x, y, _]: [f64; 3], _: f64| [1.0, 0.0, 0.0, if x.hypot(y) < 0.2 { 10.0 } else { 1.0 }];
    let builder = gas(1.4, &[[-1.0, 1.0]; 2], &[32; 2])
        .initial(blast)
        .boundaries(Boundary::far_field(uniform([1.0, 0.0, 0.0, 1.0])));
    let pressure = run(builder, 4.0).values("pressure").unwrap();
    assert!(largest(pressure.iter().map(|pressure| pressure - 1.0)) < 5e-3);
    let images = |cell: usize| [cell % 32 * 32 + cell / 32, 1023 - cell];
    assert!((0..1024).all(|cell| images(cell).map(|image| pressure[image]) == [pressure[cell]; 2]));
}

#[test]
fn an_atmosphere_stays_under_an_open_top() {
    let isothermal = |[x, ..]: [f64; 3], _: f64| [(-x).exp(), 0.0, (-x).exp()];
    let polytropic =
        |[x, ..]: [f64; 3], _: f64| [(1.0 - x / 6.0).powi(5), 0.0, (1.0 - x / 6.0).powi(6)];
    for state in [isothermal, polytropic] {
        let builder = gas(1.4, &[[0.0, 3.0]], &[64])
            .initial(state)
            .gravity(&[-1.0])
            .boundaries(Boundary::outflow());
        let mut simulation = builder.boundary(0, End::Low, Boundary::wall()).build().unwrap();
        let mass = simulation.totals()[0];
        for time in [5.0, 200.0] {
            simulation.advance_to(time).unwrap();
            let (speed, gain) = (
                largest(simulation.values("velocity_x").unwrap()),
                simulation.totals()[0] / mass - 1.0,
            );
            println!("{speed} {gain}");
            assert!(speed < 1e-3 && gain.abs() < 0.01, "{speed} {gain}");
        }
    }
}

#[test]
fn a_stiff_drag_shortens_the_step() {
    let drag = |batch: &mut SourceBatch| {
        let momentum = batch.state(1);
        batch.rate(1).iter_mut().zip(momentum).for_each(|(rate, momentum)| *rate -= 1e4 * momentum);
    };
    let simulation = run(
        air(&[20]).initial(uniform([1.0, 0.5, 1.0])).boundaries(Boundary::periodic()).source(drag),
        3e-4,
    );
    assert_eq!(simulation.step_limit(), StepLimit::Source);
    assert!((simulation.stable_step() / 5e-5 - 1.0).abs() < 1e-3);
    assert!((simulation.totals()[1] / (0.5 * (-3f64).exp()) - 1.0).abs() < 5e-3);
}

#[test]
fn open_sides_are_reproducible() {
    assert_reproducible(&|| {
        let state =
            |[x, y, _]: [f64; 3], time: f64| [1.0 + 0.3 * x * y, 0.3 + 0.1 * time, 0.1 * x, 1.0];
        let half =
            Patch::new(Boundary::reservoir(uniform([1.0, 1.0, 0.5, 1.5])), |[_, y, _], _| y < 0.5);
        air(&[13, 12])
            .initial(state)
            .boundaries(Boundary::far_field(state))
            .boundary(
                0,
                End::Low,
                Boundary::patches(vec![half, Patch::everywhere(Boundary::inlet(state))]),
            )
            .boundary(0, End::High, Boundary::outlet(uniform([0.8])))
            .boundary(1, End::High, Boundary::outflow())
            .gravity_field(|[x, y, _]: [f64; 3], _: f64| [0.1 * y, -x])
            .sponge(|[x, ..]: [f64; 3], _: f64| [200.0 * (x - 0.7).max(0.0)], state)
            .solid(|[x, y, _]| x > 0.8 && y < 0.2)
    });
}

#[test]
fn senseless_data_are_refused() {
    let side = |side| air(&[8]).initial(uniform([1.0, 0.0, 1.0])).boundaries(side).build();
    assert!(matches!(side(Boundary::outlet(uniform([-1.0]))), Err(SetupError::InflowState { .. })));
    assert!(matches!(
        side(Boundary::reservoir(uniform([1.0, 1.0, 1.0]))),
        Err(SetupError::InflowState { end: End::High, .. })
    ));
    assert!(matches!(side(Boundary::outlet(uniform([1.0, 1.0]))), Err(SetupError::Size { .. })));
    let mut failing = side(Boundary::outlet(|_: [f64; 3], time: f64| [1.0 - time])).unwrap();
    assert!(failing.advance_to(2.0).unwrap_err().to_string().contains("beyond x_low"));
}
