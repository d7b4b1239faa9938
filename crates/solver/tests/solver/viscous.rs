//! Viscosity, conduction and diffusion away from walls.

use std::f64::consts::{PI, TAU};

use grp4_solver::{
    Boundary, Builder, Equations, Grid, IdealGas, NoSlip, Scheme, SetupError, Simulation,
    SourceBatch, StepLimit, Viscosity,
};

use crate::post::assert_reproducible;
use crate::support::{
    air, assert_conserves, bits, gas, largest, noise, orders, planes, run, run_steps,
};
use crate::tracers::{dyed, fractions};

pub(crate) fn sutherland(scale: f64) -> Viscosity {
    Viscosity::of_temperature(move |temperatures, viscosities| {
        viscosities
            .iter_mut()
            .zip(temperatures)
            .for_each(|(mu, t)| *mu = scale * 1.4 * t * t.sqrt() / (t + 0.4));
    })
}

#[test]
fn beckers_shock_converges_at_fourth_order() {
    let viscosity = 0.05;
    let shock = move |[x, ..]: [f64; 3], time: f64| {
        let width = 8.0 * 1.4 * viscosity / (3.0 * 2.4);
        let u = 1.0 - 1.0 / (1.0 + (1.0 + 2.0 * (-(x - 0.4 * time) / width).exp()).sqrt());
        [1.0 / u, u + 0.4, (3.0 - u * u) / (7.0 * u)]
    };
    for scheme in [Scheme::Grp4Hweno5, Scheme::Grp4Weno5, Scheme::Rk4Weno5] {
        let solve = |cells| {
            let builder = gas(1.4, &[[-0.4, 0.4]], &[cells])
                .scheme(scheme)
                .initial(shock)
                .boundaries(Boundary::inflow(shock));
            run(builder.viscosity(Viscosity::constant(viscosity).prandtl(0.75)), 0.2)
        };
        assert!(orders(32, &shock, solve)[0] > 3.8, "{scheme:?}");
    }
}

/// A smooth periodic flow with every cross term: density, velocity, temperature and a tracer.
fn manufactured<const D: usize>(at: [f64; 4]) -> [f64; 6] {
    let [x, y, z, t] = at;
    let z = if D == 3 { z } else { 0.0 };
    let w = if D == 3 { 0.2 * (x - z + t).sin() + 0.1 * (y + z).cos() } else { 0.0 };
    let (u, v) = (
        0.3 + 0.3 * (x + y - 2.0 * t).sin() + 0.1 * z.cos(),
        0.2 * (x - t).cos() + 0.2 * (y - z + t).sin(),
    );
    [
        1.0 + 0.2 * (x - y + z + t).cos(),
        u,
        v,
        w,
        1.0 + 0.25 * (x + z - t).sin() * y.cos(),
        0.5 + 0.3 * (y - x + t).sin(),
    ]
}

/// A sixth-order difference along one of x, y, z and t.
fn derivative<const N: usize>(
    function: impl Fn([f64; 4]) -> [f64; N],
    at: [f64; 4],
    axis: usize,
) -> [f64; N] {
    let mut sum = [0.0; N];
    for (count, weight) in
        [(1.0, 45.0), (-1.0, -45.0), (2.0, -9.0), (-2.0, 9.0), (3.0, 1.0), (-3.0, -1.0)]
    {
        let mut point = at;
        point[axis] += count / 64.0;
        sum.iter_mut()
            .zip(function(point))
            .for_each(|(sum, value)| *sum += weight * 64.0 / 60.0 * value);
    }
    sum
}

/// The source that makes it a solution, from the equations as books have them.
fn forcing<const D: usize>(at: [f64; 4], scale: f64) -> [f64; 6] {
    let conserved = |at| {
        let [density, u, v, w, temperature, dye] = manufactured::<D>(at);
        [1.0, u, v, w, 2.5 * temperature + 0.5 * (u * u + v * v + w * w), dye]
            .map(|part| density * part)
    };
    let mut sum = derivative(conserved, at, 3);
    for axis in 0..D {
        let flux = |at| {
            let (state, slopes) = (
                manufactured::<D>(at),
                [0, 1, 2]
                    .map(|k| if k < D { derivative(manufactured::<D>, at, k) } else { [0.0; 6] }),
            );
            let (mu, pressure) =
                (scale * 1.4 * state[4].powf(1.5) / (state[4] + 0.4), state[0] * state[4]);
            let mut flux = conserved(at).map(|part| part * state[1 + axis]);
            for k in 0..3 {
                let isotropic =
                    pressure + 2.0 / 3.0 * mu * (slopes[0][1] + slopes[1][2] + slopes[2][3]);
                let stress = mu * (slopes[axis][1 + k] + slopes[k][1 + axis])
                    - if k == axis { isotropic } else { 0.0 };
                (flux[1 + k], flux[4]) = (flux[1 + k] - stress, flux[4] - stress * state[1 + k]);
            }
            (flux[4], flux[5]) =
                (flux[4] - mu * 3.5 / 0.72 * slopes[axis][4], flux[5] - mu / 0.7 * slopes[axis][5]);
            flux
        };
        sum.iter_mut().zip(derivative(flux, at, axis)).for_each(|(sum, part)| *sum += part);
    }
    sum
}

/// The source on a lattice's cells is dear, so the flow is followed for a moment only.
fn manufactured_orders<const D: usize, const N: usize>(
    cells: usize,
    scale: f64,
    end: f64,
) -> Vec<f64> {
    let used = |values: [f64; 6]| -> [f64; N] {
        std::array::from_fn(|k| values[if k > D { k + 3 - D } else { k }])
    };
    let exact = move |[x, y, z]: [f64; 3], time: f64| {
        let mut state = manufactured::<D>([x, y, z, time]);
        state[4] *= state[0];
        used(state)
    };
    struct Forcing<F>(F);
    impl<F: Fn([f64; 4]) -> Vec<f64> + Send + Sync> grp4_solver::Source for Forcing<F> {
        fn add(&self, batch: &mut SourceBatch) {
            for point in 0..batch.len() {
                let rates = self.0([
                    batch.position(0)[point],
                    batch.position(1)[point],
                    batch.position(2)[point],
                    batch.time(),
                ]);
                rates.into_iter().enumerate().for_each(|(k, rate)| batch.rate(k)[point] += rate);
            }
        }

        fn depends_on_state(&self) -> bool {
            false
        }
    }
    let [coarse, fine] = [cells, 2 * cells].map(|cells| {
        let builder =
            dyed(1, &[[0.0, TAU]; D], &[cells; D]).initial(exact).boundaries(Boundary::periodic());
        let builder = builder.source(Forcing(move |at| used(forcing::<D>(at, scale)).to_vec()));
        let mut simulation = builder.viscosity(sutherland(scale).schmidt(0.7)).build().unwrap();
        // Equal steps, which halve with the cells. Among so few, a short last one would blur the order.
        let steps = cells / 12;
        for step in 1..=steps {
            simulation.advance_to(end * step as f64 / steps as f64).unwrap();
        }
        simulation.errors(&exact).unwrap()
    });
    let orders: Vec<f64> =
        coarse.iter().zip(&fine).map(|(coarse, fine)| (coarse.mean / fine.mean).log2()).collect();
    println!("{orders:.2?} {:e}", fine[0].mean);
    orders
}

#[test]
fn a_manufactured_flow_converges_at_fourth_order() {
    assert!(manufactured_orders::<2, 5>(24, 0.05, 0.06).into_iter().all(|order| order > 3.8));
}

#[test]
fn shear_waves_decay_at_fourth_order_in_three_dimensions() {
    // So weak that their heat does not count, and so viscous that upwinding does not.
    let wave = |[x, y, z]: [f64; 3], time: f64| {
        let height = 1e-7 * (x + y + 2.0 * z).sin() * (-2.0 * 6.0 * time).exp();
        [1.0, 3.0 * height, -height, -height, 1.0]
    };
    let [coarse, fine] = [8, 16].map(|cells| {
        let builder = gas(1.4, &[[0.0, TAU], [0.0, TAU], [0.0, PI]], &[cells; 3])
            .initial(wave)
            .boundaries(Boundary::periodic());
        run(builder.viscosity(Viscosity::constant(2.0)), 0.02).errors(&wave).unwrap()[1].mean
    });
    println!("{coarse:e} {fine:e}");
    assert!(coarse / fine > 3.8f64.exp2());
}

#[test]
fn scalars_diffuse_at_fourth_order() {
    let gaussian = |[x, y, _]: [f64; 3], time: f64| {
        let spread = 1.0 + 0.2 * time;
        [(-((x - time).powi(2) + (y + 0.5 * time).powi(2)) / spread).exp() / spread]
    };
    let solve = |cells| {
        let builder = Simulation::builder(
            Equations::advection(&[1.0, -0.5]).unwrap(),
            Grid::new(&[[-2.0, 2.0]; 2], &[cells; 2]).unwrap(),
        );
        run(builder.initial(gaussian).boundaries(Boundary::inflow(gaussian)).diffusivity(0.05), 0.5)
    };
    assert!(orders(24, &gaussian, solve)[0] > 3.8);
    let front = |[x, ..]: [f64; 3], time: f64| [1.0 - 0.5 * (0.5 * (x - time) / 0.04).tanh()];
    let solve = |cells| {
        let builder = Simulation::builder(
            Equations::burgers(1).unwrap(),
            Grid::new(&[[-1.0, 1.5]], &[cells]).unwrap(),
        );
        run(builder.initial(front).boundaries(Boundary::inflow(front)).diffusivity(0.02), 0.5)
    };
    assert!(orders(200, &front, solve)[0] > 3.8);
}

#[test]
fn noise_decays_at_any_viscosity_and_the_largest_step() {
    let noisy = |at: [f64; 3], _: f64| {
        [1.0, 0.5, 0.0, 1.0].map(|mean| mean + 1e-6 * noise(at, 12, (9.0 * mean) as u64))
    };
    for &scheme in Scheme::ALL {
        for viscosity in [1e-3, 1e-2, 3e-2, 1.0, 100.0] {
            for prandtl in [0.72, 1.05] {
                let builder = air(&[12, 12])
                    .scheme(scheme)
                    .cfl(scheme.max_cfl(2))
                    .initial(noisy)
                    .boundaries(Boundary::periodic());
                let simulation = run_steps(
                    builder.viscosity(Viscosity::constant(viscosity).prandtl(prandtl)),
                    100,
                );
                assert!(
                    largest(simulation.values("velocity_y").unwrap()) < 2e-6,
                    "{scheme:?} {viscosity}"
                );
                assert!(viscosity < 1.0 || simulation.step_limit() == StepLimit::Diffusion);
                assert!(viscosity > 1e-3 || simulation.step_limit() == StepLimit::Waves);
            }
        }
    }
}

#[test]
fn strong_shocks_and_vacuum_finish_at_any_viscosity() {
    let tubes = [
        ([1.0, 0.0, 1e3], [1.0, 0.0, 1e-2], 0.01),
        ([1.0, -5.0, 0.4], [1.0, 5.0, 0.4], 0.07),
        ([1.0, 1.0, 1e-6], [1.0, -1.0, 1e-6], 0.5),
        ([1.0, 0.0, 0.1], [1e-3, 0.0, 1e-10], 0.3),
        ([1.0, 0.0, 1.0], [1e-10, 0.0, 1e-10], 0.02),
    ];
    for (left, right, end) in tubes {
        for viscosity in [1e-7, 1e-4, 1e-2, 0.1] {
            for law in [Viscosity::constant(viscosity), sutherland(viscosity)] {
                let builder = air(&[40])
                    .initial(move |[x, ..]: [f64; 3], _: f64| if x < 0.5 { left } else { right });
                let mut simulation =
                    builder.viscosity(law).boundaries(Boundary::wall()).build().unwrap();
                let before = simulation.totals();
                while simulation.time() < end {
                    simulation
                        .step(end)
                        .unwrap_or_else(|error| panic!("{left:?} {right:?} {viscosity}: {error}"));
                    assert!(
                        simulation.steps() < 100_000,
                        "{left:?} {right:?} {viscosity} at {}",
                        simulation.time()
                    );
                }
                assert!(
                    [0, 2]
                        .iter()
                        .all(|&k| (simulation.totals()[k] / before[k] - 1.0).abs() < 1e-12)
                );
            }
        }
    }
}

fn blast([x, y, _]: [f64; 3], _: f64) -> [f64; 5] {
    if (x - 0.5).hypot(y - 0.5) < 0.2 {
        [3.0, 0.0, 0.0, 100.0, 1.0]
    } else {
        [1.0, 0.0, 0.0, 0.1, 0.0]
    }
}

fn boxed_blast(cells: usize) -> Builder {
    dyed(1, &[[0.0, 1.0]; 2], &[cells; 2])
        .initial(blast)
        .boundaries(Boundary::no_slip(NoSlip::new()))
}

#[test]
fn a_blast_between_sticky_walls_conserves_and_stays_symmetric() {
    for &scheme in Scheme::ALL {
        let builder = boxed_blast(20).scheme(scheme).viscosity(sutherland(0.002).schmidt(0.7));
        let builder = builder.solid(|[x, y, _]| {
            (x - 0.5).abs().min((y - 0.5).abs()) > 0.3
                && (x - 0.5).abs().max((y - 0.5).abs()) < 0.45
        });
        let simulation = assert_conserves(builder.solid_wall(NoSlip::new()), 100, &[0, 3, 4]);
        for values in [simulation.values("pressure").unwrap(), fractions(&simulation, 0)] {
            let images =
                |cell: usize| [cell % 20 * 20 + cell / 20, cell / 20 * 20 + 19 - cell % 20];
            assert!(
                (0..400).all(|cell| images(cell).map(|image| values[image]) == [values[cell]; 2]),
                "{scheme:?}"
            );
        }
        let excess = largest(fractions(&simulation, 0).iter().map(|dye| dye - 0.5)) - 0.5;
        assert!(excess < 1e-3, "{scheme:?}: {excess}");
    }
}

#[test]
fn a_blast_in_three_dimensions_conserves_and_stays_symmetric() {
    let blast = |[x, y, z]: [f64; 3], _: f64| {
        [1.0, 0.0, 0.0, 0.0, if x.max(y).max(z) < 0.5 { 10.0 } else { 1.0 }]
    };
    let builder = air(&[8; 3])
        .initial(blast)
        .boundaries(Boundary::no_slip(NoSlip::new()))
        .viscosity(sutherland(0.01));
    let pressure = assert_conserves(builder, 30, &[0, 4]).values("pressure").unwrap();
    let images =
        |cell: usize| [cell / 64 * 64 + cell % 8 * 8 + cell / 8 % 8, cell % 64 * 8 + cell / 64];
    assert!((0..512).all(|cell| images(cell).map(|image| pressure[image]) == [pressure[cell]; 2]));
}

#[test]
fn zero_viscosity_gives_eulers_bits() {
    let euler = run_steps(boxed_blast(12).boundaries(Boundary::wall()), 30);
    assert!(
        bits(&planes(&euler))
            == bits(&planes(&run_steps(boxed_blast(12).viscosity(Viscosity::constant(0.0)), 30)))
    );
}

#[test]
fn viscous_flow_is_reproducible() {
    let lid = NoSlip::new()
        .velocity(|[x, ..]: [f64; 3], time: f64| [x + time, 0.0])
        .temperature(|_: [f64; 3], _: f64| [2.0]);
    assert_reproducible(&|| {
        let stream = |[_, y, _]: [f64; 3], time: f64| [1.0 + time, 1.0 + y, 0.0, 0.5, y];
        let builder =
            boxed_blast(17).viscosity(sutherland(1e-3).schmidt(1.0)).gravity(&[0.0, -1.0]);
        let builder = builder.solid(|[x, y, _]| x > 0.6 && x + y < 0.95).solid_wall(NoSlip::new());
        builder
            .boundary(0, grp4_solver::End::Low, Boundary::inflow(stream))
            .boundary(0, grp4_solver::End::High, Boundary::outlet(|_: [f64; 3], _: f64| [0.1]))
            .boundary(1, grp4_solver::End::High, Boundary::no_slip(lid.clone()))
    });
}

#[test]
fn senseless_viscosities_are_refused() {
    let refusal = |builder: Builder| builder.build().unwrap_err();
    assert!(matches!(
        refusal(boxed_blast(8).viscosity(Viscosity::constant(-1.0))),
        SetupError::Parameter { name: "viscosity", .. }
    ));
    assert!(matches!(
        refusal(boxed_blast(8).viscosity(sutherland(-1.0))),
        SetupError::Viscosity { .. }
    ));
    assert!(matches!(
        refusal(boxed_blast(8)),
        SetupError::Combination { feature: "a no-slip wall", .. }
    ));
    let blowing = Boundary::no_slip(NoSlip::new().velocity(|_: [f64; 3], _: f64| [1.0, 0.0]));
    assert!(matches!(
        refusal(boxed_blast(8).viscosity(sutherland(1.0)).boundaries(blowing)),
        SetupError::Field { .. }
    ));
    let gas = Simulation::builder(
        Equations::euler(IdealGas::new(1.4).unwrap(), 1).unwrap(),
        Grid::new(&[[0.0, 1.0]], &[8]).unwrap(),
    );
    assert!(matches!(
        refusal(gas.boundaries(Boundary::wall()).diffusivity(1.0)),
        SetupError::Combination { .. }
    ));
}
