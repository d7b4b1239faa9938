//! Errors and orders on smooth flows with exact solutions.

use std::f64::consts::{PI, TAU};

use grp4_solver::{Boundary, Builder, End, Equations, Grid, Scheme, Simulation};

use crate::support::{air, gas, largest, noise, orders, planes, run, run_steps};

pub(crate) fn vortex([x, y, _]: [f64; 3], time: f64) -> [f64; 4] {
    let [x, y] = [x, y].map(|x| (x - time).rem_euclid(10.0) - 5.0);
    let spin = 5.0 / TAU * (0.5 * (1.0 - x * x - y * y)).exp();
    let temperature = 1.0 - spin * spin / 7.0;
    [temperature.powf(2.5), 1.0 - spin * y, 1.0 + spin * x, temperature.powf(3.5)]
}

#[test]
fn vortex_errors_stay_within_their_limits() {
    for (cells, mean, max) in
        [(40, 4.2e-5, 9.75e-4), (80, 1.425e-6, 4.5e-5), (160, 4.35e-8, 9.9e-7)]
    {
        let simulation = run(
            gas(1.4, &[[0.0, 10.0]; 2], &[cells; 2])
                .initial(vortex)
                .boundaries(Boundary::periodic()),
            2.0,
        );
        let error = simulation.errors(&vortex).unwrap().remove(0);
        assert!(error.mean <= mean && error.max <= max, "{cells} cells: {error:?}");
        assert_eq!(simulation.fallback_cells(), 0);
    }
}

/// The solution of the Burgers equation from `mean + amplitude · sin 2πx`, before it breaks, by Newton's method.
fn burgers_sine(mean: f64, amplitude: f64, x: f64, time: f64) -> f64 {
    (0..4).fold(mean, |u, _| {
        let (sine, cosine) = (TAU * (x - u * time)).sin_cos();
        u - (u - mean - amplitude * sine) / (1.0 + amplitude * TAU * time * cosine)
    })
}

/// For γ = 3 and constant entropy, u + c and u − c each obey the Burgers equation.
fn sound_waves(position: f64, time: f64) -> (f64, f64) {
    let carried = |mean: f64, phase: f64| burgers_sine(mean, 0.1, position + phase / TAU, time);
    let (ahead, behind) = (carried(1.3, 0.0), carried(-0.7, 1.0));
    (0.5 * (ahead + behind), 0.5 * (ahead - behind))
}

#[test]
fn oblique_nonlinear_waves_converge_at_fourth_order_in_3d() {
    let normal = [2.0 / 7.0, 3.0 / 7.0, 6.0 / 7.0];
    let waves = move |[x, y, z]: [f64; 3], time: f64| {
        let (speed, sound) = sound_waves(normal[0] * x + normal[1] * y + normal[2] * z, time);
        // The drift across the waves makes every flux nonlinear.
        [
            sound,
            speed * normal[0] + 0.6,
            speed * normal[1] - 0.4,
            speed * normal[2],
            sound.powi(3) / 3.0,
        ]
    };
    let bounds = normal.map(|component| [0.0, 1.0 / component]);
    let solve = |cells| {
        run(gas(3.0, &bounds, &[cells; 3]).initial(waves).boundaries(Boundary::periodic()), 0.1)
    };
    assert!(orders(20, &waves, solve)[0] >= 3.8);
}

/// A scalar law on the periodic unit box.
fn periodic(equations: Equations, cells: &[usize]) -> Builder {
    let grid = Grid::new(&vec![[0.0, 1.0]; cells.len()], cells).unwrap();
    Simulation::builder(equations, grid).boundaries(Boundary::periodic())
}

#[test]
fn advection_converges_in_every_dimension() {
    for velocity in [&[1.0][..], &[1.0, -0.5], &[1.0, -0.5, 0.25]] {
        let drift: f64 = velocity.iter().sum();
        let exact =
            move |[x, y, z]: [f64; 3], time: f64| [2.0 + (TAU * (x + y + z - drift * time)).sin()];
        let solve = |cells| {
            run(
                periodic(Equations::advection(velocity).unwrap(), &vec![cells; velocity.len()])
                    .initial(exact),
                0.1,
            )
        };
        assert!(orders(16, &exact, solve)[0] >= 3.8);
    }
}

/// On coarser grids the errors of fourth and fifth order partly cancel, which hides both orders.
#[test]
fn burgers_converges_in_every_dimension() {
    for varies in [&[1][..], &[1, 1], &[1, 0, 1]] {
        let count = varies.iter().sum::<usize>() as f64;
        let exact = move |at: [f64; 3], time: f64| {
            [burgers_sine(
                1.0,
                0.2,
                varies.iter().zip(at).map(|(&varies, x)| varies as f64 * x).sum(),
                count * time,
            )]
        };
        let solve = |cells: usize| {
            let cells: Vec<usize> = varies.iter().map(|varies| (varies * cells).max(1)).collect();
            run(
                periodic(Equations::burgers(cells.len()).unwrap(), &cells).initial(exact),
                0.05 / count,
            )
        };
        assert!(orders(64, &exact, solve)[0] >= 3.8);
    }
}

#[test]
fn waves_that_enter_through_an_inflow_keep_fourth_order() {
    let waves = |[x, _, _]: [f64; 3], time: f64| {
        let (speed, sound) = sound_waves(x, time);
        [sound, speed, sound.powi(3) / 3.0]
    };
    let oblique = |[x, y, _]: [f64; 3], time: f64| {
        [1.0 + 0.2 * (PI * (x + y - 3.0 * time)).sin(), 2.0, 1.0, 1.0]
    };
    for scheme in [Scheme::Grp4Hweno5, Scheme::Grp4Weno5, Scheme::Rk4Weno5] {
        let solve = |cells| {
            run(
                gas(3.0, &[[0.0, 1.0]], &[cells])
                    .scheme(scheme)
                    .cfl(1.0)
                    .initial(waves)
                    .boundaries(Boundary::inflow(waves)),
                0.4,
            )
        };
        assert!(orders(320, &waves, solve).iter().all(|&order| order >= 3.8), "{scheme:?}");
        let solve = |cells| {
            run(
                air(&[cells; 2])
                    .scheme(scheme)
                    .initial(oblique)
                    .boundaries(Boundary::inflow(oblique)),
                0.2,
            )
        };
        assert!(orders(24, &oblique, solve).iter().all(|&order| order >= 3.8), "{scheme:?}");
    }
}

#[test]
fn an_inflow_that_starts_from_rest_limits_the_step() {
    let builder = Simulation::builder(
        Equations::burgers(1).unwrap(),
        Grid::new(&[[0.0, 1.0]], &[200]).unwrap(),
    );
    let ramp = Boundary::inflow(|[x, _, _]: [f64; 3], time: f64| {
        [0.5 * (time + (time * time - 4.0 * x).sqrt()) * f64::from(time > 0.0)]
    });
    let simulation = run(
        builder.initial(|_: [f64; 3], _: f64| [0.0]).boundaries(Boundary::outflow()).boundary(
            0,
            End::Low,
            ramp,
        ),
        1.0,
    );
    // u = t on the boundary lets in the integral of t²/2.
    assert!((simulation.totals()[0] - 1.0 / 6.0).abs() < 1e-3, "{:?}", simulation.totals());
}

#[test]
fn given_cell_averages_start_as_well_as_a_profile() {
    let builder = || gas(1.4, &[[0.0, 10.0]; 2], &[40; 2]).boundaries(Boundary::periodic());
    let mut averages = planes(&builder().initial(vortex).build().unwrap());
    averages.truncate(4);
    assert!(run(builder().initial_cells(averages), 2.0).errors(&vortex).unwrap()[0].mean < 4.2e-5);
}

/// Diagonal advection is the worst case of a von Neumann analysis. Slower flows hold the weak instability
/// that a fourth-order slope along the faces would have.
#[test]
fn noise_does_not_grow_up_to_the_largest_cfl() {
    for &scheme in Scheme::ALL {
        for (dimensions, cells, steps) in [(1, 64, 4000), (2, 16, 4000), (3, 8, 1000)] {
            for share in [0.45, 1.0] {
                let grid =
                    Grid::new(&[[0.0, 1.0]; 3][..dimensions], &[cells; 3][..dimensions]).unwrap();
                let builder = Simulation::builder(
                    Equations::advection(&[1.0; 3][..dimensions]).unwrap(),
                    grid,
                )
                .scheme(scheme);
                let builder =
                    builder.initial(move |at: [f64; 3], _: f64| [1.0 + 1e-9 * noise(at, cells, 0)]);
                let simulation = run_steps(
                    builder
                        .cfl(share * scheme.max_cfl(dimensions))
                        .boundaries(Boundary::periodic()),
                    steps,
                );
                let size = largest(simulation.values("u").unwrap().iter().map(|u| u - 1.0));
                assert!(
                    size < 1e-9,
                    "{scheme:?} in {dimensions}-D at {share} of its limit: {size:e}"
                );
            }
        }
    }
}

/// The default scheme's step is bounded along the axes and obliquely, and is least stable where both bounds meet.
#[test]
fn noise_in_a_gas_does_not_grow_at_the_longest_step() {
    for [u, v] in [[0.0, 0.0], [0.3, 0.0], [1.0, 1.0], [3.0, 1.0]] {
        let plane = move |at: [f64; 3], _: f64| [1.4, u, v, 1.0 + 1e-9 * noise(at, 14, 0)];
        let space = move |at: [f64; 3], _: f64| [1.4, u, v, 0.0, 1.0 + 1e-9 * noise(at, 6, 0)];
        let builders = [air(&[14; 2]).initial(plane), air(&[6; 3]).initial(space)];
        for (builder, dimensions) in builders.into_iter().zip([2, 3]) {
            let builder = builder.cfl(Scheme::Grp4Hweno5.max_cfl(dimensions));
            let simulation = run_steps(builder.boundaries(Boundary::periodic()), 300);
            let size = largest(simulation.values("pressure").unwrap().iter().map(|p| p - 1.0));
            assert!(size < 1e-9, "{size:e} at ({u}, {v}) in {dimensions}-D");
        }
    }
}
