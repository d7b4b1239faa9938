//! Source terms and gravity.

use std::array::from_fn;
use std::f64::consts::TAU;

use grp4_solver::{Boundary, Equations, Grid, Scheme, Simulation, SourceBatch};

use crate::support::{air, assert_conserves, largest, orders, run};

/// A flow that solves nothing by itself. The last variable is the pressure.
fn manufactured<const N: usize>([x, y, _]: [f64; 3], time: f64) -> [f64; N] {
    from_fn(|k| if k == 0 || k == N - 1 { 1.0 } else { 0.3 } + 0.1 * (TAU * (x + y * (1.0 - k as f64).signum()) - (2.0 + k as f64) * time + k as f64).sin())
}

/// u_t + div f(u) for that flow, less the pull of `gravity` along x, by sixth-order differences.
fn residual<const N: usize>(position: [f64; 3], time: f64, gravity: f64) -> [f64; N] {
    // Along axis N − 2, which stands for time, the flux is the state itself.
    let flux = |axis: usize, shift: f64| -> [f64; N] {
        let is_time = axis == N - 2;
        let moved = from_fn(|k| position[k] + if k == axis && !is_time { shift } else { 0.0 });
        let w = manufactured::<N>(moved, time + if is_time { shift } else { 0.0 });
        let energy = w[N - 1] / 0.4 + 0.5 * w[0] * w[1..N - 1].iter().map(|v| v * v).sum::<f64>();
        let state: [f64; N] = from_fn(|k| {
            if k == 0 {
                w[0]
            } else if k == N - 1 {
                energy
            } else {
                w[0] * w[k]
            }
        });
        let work = |k: usize| if k == N - 1 { w[1 + axis] } else { f64::from(k == 1 + axis) };
        if is_time { state } else { from_fn(|k| state[k] * w[1 + axis] + w[N - 1] * work(k)) }
    };
    let (mut sum, state) = ([0.0; N], flux(N - 2, 0.0));
    (sum[1], sum[N - 1]) = (-gravity * state[0], -gravity * state[1]);
    for axis in 0..N - 1 {
        for (shift, weight) in [(1.0, 0.75), (2.0, -0.15), (3.0, 1.0 / 60.0)] {
            let (above, below) = (flux(axis, shift / 1024.0), flux(axis, -shift / 1024.0));
            sum = from_fn(|k| sum[k] + 1024.0 * weight * (above[k] - below[k]));
        }
    }
    sum
}

fn manufactured_order<const N: usize>(scheme: Scheme, cells: usize, end: f64, gravity: f64) -> f64 {
    let source = move |batch: &mut SourceBatch| {
        for point in 0..batch.len() {
            let rates =
                residual::<N>(from_fn(|axis| batch.position(axis)[point]), batch.time(), gravity);
            (0..N).for_each(|k| batch.rate(k)[point] += rates[k]);
        }
    };
    let solve = |cells| {
        let builder = air(&vec![cells; N - 2])
            .scheme(scheme)
            .initial(manufactured::<N>)
            .boundaries(Boundary::periodic());
        run(builder.source(source).gravity(&[gravity, 0.0][..N - 2]), end)
    };
    orders(cells, &manufactured::<N>, solve)[0]
}

#[test]
fn manufactured_solutions_converge_at_fourth_order() {
    for scheme in [Scheme::Grp4Hweno5, Scheme::Grp4Weno5, Scheme::Rk4Weno5] {
        assert!(manufactured_order::<3>(scheme, 160, 0.2, 2.0) >= 3.8, "{scheme:?}");
    }
    // Long enough that the last, shorter step hardly counts.
    assert!(manufactured_order::<4>(Scheme::Grp4Hweno5, 32, 0.1, 2.0) >= 3.8);
}

#[test]
fn a_nonlinear_source_of_the_state_keeps_fourth_order() {
    let exact = |[x, y, _]: [f64; 3], time: f64| {
        [1.0 / (time + 1.0 / (2.0 + (TAU * (x + y - 1.5 * time)).sin()))]
    };
    let decay = |batch: &mut SourceBatch| {
        let u = batch.state(0);
        batch.rate(0).iter_mut().zip(u).for_each(|(rate, u)| *rate -= u * u);
    };
    let solve = |cells| {
        let grid = Grid::new(&[[0.0, 1.0]; 2], &[cells; 2]).unwrap();
        let builder = Simulation::builder(Equations::advection(&[1.0, 0.5]).unwrap(), grid);
        run(builder.initial(exact).source(decay).boundaries(Boundary::periodic()), 0.2)
    };
    assert!(orders(48, &exact, solve)[0] >= 3.8);
}

#[test]
fn a_source_that_switches_on_at_the_start_of_a_step_does_no_harm() {
    let heater = |batch: &mut SourceBatch| {
        let power = f64::from(batch.time() > 0.0);
        batch.rate(2).iter_mut().for_each(|rate| *rate += power);
    };
    let simulation = run(
        air(&[50])
            .initial(|_: [f64; 3], _: f64| [1.0, 0.0, 1.0])
            .source(heater)
            .boundaries(Boundary::wall()),
        1.0,
    );
    // At most the first step's heat is missed.
    assert!((simulation.totals()[2] - 3.5).abs() < 0.01);
}

#[test]
fn an_atmosphere_at_rest_stays_so_to_fourth_order() {
    let isothermal = |[_, y, _]: [f64; 3], _: f64| [(-y).exp(), 0.0, 0.0, (-y).exp()];
    // The second floor is made of solid cells.
    for floor in [0.0, 0.25] {
        let [coarse, fine] = [32, 64].map(|cells| {
            let builder = air(&[4, cells])
                .initial(isothermal)
                .gravity(&[0.0, -1.0])
                .solid(move |[_, y, _]| y < floor);
            let errors =
                run(builder.boundaries(Boundary::wall()), 2.0).errors(&isothermal).unwrap();
            [errors[0].max, errors[1].max.max(errors[2].max), errors[3].max]
        });
        println!("largest errors of density, speed and pressure: {coarse:?}, then {fine:?}");
        assert!((0..3).all(|k| (coarse[k] / fine[k]).log2() >= 3.8 && fine[k] < 1e-7));
    }
}

#[test]
fn sources_push_no_mass_through_walls() {
    let blob = |[x, y, _]: [f64; 3], _: f64| {
        [if (x - 0.3).hypot(y - 0.6) < 0.2 { 5.0 } else { 1.0 }, 0.3, 0.0, 1.0]
    };
    let wind = |batch: &mut SourceBatch| {
        let y = batch.position(1);
        batch.rate(1).iter_mut().zip(y).for_each(|(rate, y)| *rate += 0.5 * y);
    };
    for &scheme in Scheme::ALL {
        let builder = || air(&[20, 24]).scheme(scheme).initial(blob).boundaries(Boundary::wall());
        assert_conserves(
            builder().gravity(&[0.5, -2.0]).solid(|[x, y, _]| x > 0.7 && y < 0.3),
            100,
            &[0],
        );
        assert_conserves(builder().source(wind), 100, &[0]);
    }
}

#[test]
fn cold_gas_falls_freely() {
    let builder = air(&[16]).initial(|_: [f64; 3], _: f64| [2.0, 0.0, 1e-6]).gravity(&[-3.0]);
    let simulation = run(builder.boundaries(Boundary::periodic()), 1.0);
    assert!(largest(simulation.values("velocity_x").unwrap().iter().map(|u| u + 3.0)) < 1e-12);
    assert!(largest(simulation.values("pressure").unwrap().iter().map(|p| p - 1e-6)) < 1e-10);
}
