//! Passive tracers.

use std::f64::consts::TAU;

use grp4_solver::{
    Boundary, Builder, End, Equations, Grid, IdealGas, Profile, Quantity, Scheme, Simulation,
    SourceBatch,
};

use crate::post::assert_reproducible;
use crate::support::{air, assert_conserves, bits, largest, planes, run, run_steps};

pub(crate) fn dyed(tracers: usize, bounds: &[[f64; 2]], cells: &[usize]) -> Builder {
    let names: Vec<String> = (0..tracers).map(|tracer| format!("dye{tracer}")).collect();
    let equations = Equations::euler(IdealGas::new(1.4).unwrap(), cells.len()).unwrap();
    Simulation::builder(equations.with_tracers(&names).unwrap(), Grid::new(bounds, cells).unwrap())
}

pub(crate) fn fractions(simulation: &Simulation, tracer: usize) -> Vec<f64> {
    let (mut values, first) =
        (vec![0.0; simulation.block().cell_count()], simulation.grid().dimensions() + 2);
    simulation.read(Quantity::Primitive(first + tracer), 0, &mut values).unwrap();
    values
}

fn order(cells: usize, exact: &impl Profile, solve: impl Fn(usize) -> Simulation) -> f64 {
    let errors = [cells, 2 * cells].map(|cells| {
        solve(cells)
            .errors(exact)
            .unwrap()
            .into_iter()
            .find(|norms| norms.variable == "dye0")
            .unwrap()
            .mean
    });
    println!("{errors:?} {}", (errors[0] / errors[1]).log2());
    (errors[0] / errors[1]).log2()
}

#[test]
fn a_smooth_tracer_in_a_vortex_converges_at_fourth_order() {
    let vortex = |[x, y, _]: [f64; 3], time: f64| {
        let (x, y) = (x - time, y - 0.5 * time);
        let spin = 0.7 * (0.5 * (1.0 - x * x - y * y)).exp();
        let temperature = 1.0 - spin * spin / 7.0;
        // The dye turns with the gas.
        let turned = x * (spin * time).cos() + y * (spin * time).sin();
        [
            temperature.powf(2.5),
            1.0 - spin * y,
            0.5 + spin * x,
            temperature.powf(3.5),
            0.5 + 0.4 * turned * spin,
        ]
    };
    for scheme in [Scheme::Grp4Hweno5, Scheme::Rk4Weno5] {
        let solve = |cells| {
            run(
                dyed(1, &[[-7.0, 7.0]; 2], &[cells; 2])
                    .scheme(scheme)
                    .initial(vortex)
                    .boundaries(Boundary::periodic()),
                0.3,
            )
        };
        assert!(order(80, &vortex, solve) > 3.8);
    }
}

#[test]
fn a_decaying_tracer_converges_at_fourth_order() {
    let decay = |batch: &mut SourceBatch| {
        let (density, dye) = (batch.state(0), batch.state(3));
        (0..batch.len()).for_each(|k| batch.rate(3)[k] -= dye[k] * dye[k] / density[k]);
    };
    let exact = |[x, ..]: [f64; 3], time: f64| {
        let first = 0.5 + 0.5 * (TAU * (x - time)).sin();
        [1.0 + 0.3 * (TAU * (x - time)).cos(), 1.0, 1.0, first / (1.0 + first * time)]
    };
    let solve = |cells| {
        run(
            dyed(1, &[[0.0, 1.0]], &[cells])
                .initial(exact)
                .source(decay)
                .boundaries(Boundary::periodic()),
            0.5,
        )
    };
    assert!(order(64, &exact, solve) > 3.8);
}

/// Here a step's error of third order would show: it comes from the curvature of the density.
#[test]
fn an_oblique_wave_in_a_density_wave_converges_at_fourth_order() {
    let exact = |[x, y, _]: [f64; 3], time: f64| {
        let phase = std::f64::consts::TAU * (x + y - 1.7 * time);
        [1.0 + 0.3 * phase.cos(), 1.0, 0.7, 1.0, 0.5 + 0.4 * phase.sin()]
    };
    let solve = |cells| {
        let builder = dyed(1, &[[0.0, 1.0]; 2], &[cells; 2]).initial(exact);
        run(builder.boundaries(Boundary::periodic()), 0.02)
    };
    assert!(order(64, &exact, solve) > 3.8);
}

#[test]
fn an_oblique_wave_in_three_dimensions_converges_at_fourth_order() {
    let exact = |[x, y, z]: [f64; 3], time: f64| {
        let phase = x + y + z - 1.2 * time;
        [1.0 + 0.3 * phase.cos(), 1.0, -0.5, 0.7, 1.0, 0.5 + 0.4 * phase.sin()]
    };
    let solve = |cells| {
        run(
            dyed(1, &[[0.0, 2.0]; 3], &[cells; 3])
                .initial(exact)
                .boundaries(Boundary::inflow(exact)),
            0.1,
        )
    };
    assert!(order(10, &exact, solve) > 3.8);
}

/// A strong shock meets a light disc. The first tracer marks the disc, and the second is uniform.
fn bubble([x, y, _]: [f64; 3], _: f64) -> [f64; 6] {
    let inside = f64::from((x - 0.5).hypot(y - 0.5) < 0.2);
    if x < 0.2 {
        [3.0, 2.0, 0.0, 8.0, 0.0, 0.3]
    } else {
        [1.0 - 0.862 * inside, 0.0, 0.0, 1.0, inside, 0.3]
    }
}

#[test]
fn tracers_keep_their_bounds_their_mass_and_their_symmetry() {
    for &scheme in Scheme::ALL {
        let builder = dyed(2, &[[0.0, 1.0]; 2], &[48; 2])
            .scheme(scheme)
            .initial(bubble)
            .boundaries(Boundary::wall());
        let mut simulation =
            builder.solid(|[x, y, _]| x > 0.75 && (y - 0.5).abs() < 0.1).build().unwrap();
        let (before, mut excess) = (simulation.totals(), 0.0f64);
        for _ in 0..200 {
            simulation.step(1e9).unwrap();
            excess =
                excess.max(largest(fractions(&simulation, 0).iter().map(|dye| dye - 0.5)) - 0.5);
        }
        let (dye, after) = (fractions(&simulation, 0), simulation.totals());
        println!("{scheme:?} {excess}");
        assert!(excess < 1e-3, "{scheme:?}: {excess}");
        assert!((after[4] / before[4] - 1.0).abs() < 1e-13);
        let unevenness = largest(fractions(&simulation, 1).iter().map(|dye| dye - 0.3));
        assert!(unevenness < 1e-13, "{unevenness}");
        assert!(dye.chunks(48).eq(dye.chunks(48).rev()));
    }
}

#[test]
fn a_square_keeps_its_bounds_at_any_speed() {
    for [u, v] in [[0.3, 0.1], [1.0, 0.0], [20.0, 20.0], [20.0, -3.0]] {
        let square =
            move |[x, y, _]: [f64; 3], _: f64| [1.0, u, v, 1.0, f64::from(x < 0.5 && y < 0.5)];
        let simulation = assert_conserves(
            dyed(1, &[[0.0, 1.0]; 2], &[40; 2]).initial(square).boundaries(Boundary::periodic()),
            150,
            &[4],
        );
        let excess = largest(fractions(&simulation, 0).iter().map(|dye| dye - 0.5)) - 0.5;
        println!("{u} {v} {excess}");
        assert!(excess < 1e-3, "{u}, {v}: {excess}");
    }
}

#[test]
fn tracers_leave_the_gas_as_it_is_even_where_it_falls_back() {
    let parting = |[x, y, _]: [f64; 3], _: f64| [1.0 + y, 30f64.copysign(x - 0.5), 9.0 * y, 0.1];
    let plain = run_steps(air(&[20, 12]).initial(parting).boundaries(Boundary::wall()), 40);
    let with_dye = move |at: [f64; 3], time: f64| {
        let [density, u, v, pressure] = parting(at, time);
        [density, u, v, pressure, f64::from(at[0] < at[1]), 0.7]
    };
    let dyed = assert_conserves(
        dyed(2, &[[0.0, 1.0]; 2], &[20, 12]).initial(with_dye).boundaries(Boundary::wall()),
        40,
        &[4],
    );
    assert!(plain.fallback_cells() > 0 && bits(&planes(&plain)[..4]) == bits(&planes(&dyed)[..4]));
    assert!(largest(fractions(&dyed, 1).iter().map(|dye| dye - 0.7)) < 1e-11);
    let excess = largest(fractions(&dyed, 0).iter().map(|dye| dye - 0.5)) - 0.5;
    assert!(excess < 1e-2, "{excess}");
}

#[test]
fn an_inlet_brings_its_tracer() {
    let builder = dyed(1, &[[0.0, 1.0]], &[50]).initial(|_: [f64; 3], _: f64| [1.0, 0.5, 1.0, 0.0]);
    let builder = builder.boundaries(Boundary::outlet(|_: [f64; 3], _: f64| [1.0]));
    let simulation = run(
        builder.boundary(
            0,
            End::Low,
            Boundary::inlet(|_: [f64; 3], _: f64| [1.0, 0.5, f64::NAN, 0.8]),
        ),
        1.0,
    );
    assert!((simulation.totals()[3] - 0.8 * 0.5).abs() < 1e-12);
}

#[test]
fn tracers_are_reproducible() {
    assert_reproducible(&|| {
        let builder = dyed(2, &[[0.0, 1.0]; 2], &[21, 14])
            .initial(bubble)
            .boundaries(Boundary::far_field(bubble));
        let builder = builder.boundary(0, End::Low, Boundary::inflow(bubble)).boundary(
            1,
            End::Low,
            Boundary::wall(),
        );
        builder.gravity(&[0.0, -1.0]).solid(|[x, y, _]| x > 0.7 && y < 0.3)
    });
}
