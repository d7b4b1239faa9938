//! No-slip walls.

use std::f64::consts::PI;

use grp4_solver::{Boundary, End, NoSlip, Patch, Scheme, Surface, Viscosity};

use crate::support::{air, assert_conserves, gas, largest, noise, run, run_steps};
use crate::viscous::sutherland;

fn unit(_: [f64; 3], _: f64) -> [f64; 1] {
    [1.0]
}

#[test]
fn couette_flow_converges_at_third_order_with_its_shear_and_heat_flux() {
    let (speed, viscosity) = (2.0, 0.1);
    let exact = move |[_, y, _]: [f64; 3], _: f64| {
        [1.0 / (1.0 + 0.72 * speed * speed * y * (1.0 - y) / 7.0), speed * y, 0.0, 1.0]
    };
    let [coarse, fine] = [8, 16].map(|cells| {
        let (floor, lid) =
            (NoSlip::new().temperature(unit), move |_: [f64; 3], _: f64| [speed, 0.0]);
        let builder = air(&[1, cells])
            .initial(exact)
            .viscosity(Viscosity::constant(viscosity))
            .boundaries(Boundary::periodic());
        let builder = builder.boundary(1, End::Low, Boundary::no_slip(floor.clone())).boundary(
            1,
            End::High,
            Boundary::no_slip(floor.velocity(lid)),
        );
        let mut simulation = run(builder, 20.0);
        let [floor, lid] = End::BOTH.map(|end| simulation.surface(Surface::Side(1, end))[0]);
        assert_eq!((floor.normal, lid.position), ([0.0, 1.0, 0.0], [0.5, 1.0, 0.0]));
        let (shear, heat_flux) = (viscosity * speed, 0.5 * viscosity * speed * speed);
        [
            simulation.errors(&exact).unwrap()[0].mean,
            largest([floor.shear[0] / shear - 1.0, lid.shear[0] / shear + 1.0]),
            largest([floor, lid].map(|wall| wall.heat_flux / heat_flux - 1.0)),
            largest([floor, lid].map(|wall| wall.pressure - 1.0)),
        ]
    });
    println!("{coarse:?} {fine:?}");
    assert!((0..3).all(|k| coarse[k] > 8.0 * fine[k]) && fine[3] < 1e-3, "{coarse:?} {fine:?}");
}

#[test]
fn an_oscillating_wall_drives_stokes_layer() {
    let (viscosity, frequency) = (0.01, 8.0f64);
    let depth = (2.0 * viscosity / frequency).sqrt();
    let exact = move |[x, ..]: [f64; 3], time: f64| {
        [1.0, 0.0, 1e-5 * (-x / depth).exp() * (frequency * time - x / depth).cos(), 1.0]
    };
    let [coarse, fine] = [32, 64].map(|cells| {
        let wall = NoSlip::new().velocity(move |at: [f64; 3], time: f64| [0.0, exact(at, time)[2]]);
        let builder = gas(1.4, &[[0.0, 0.6], [0.0, 1.0]], &[cells, 1])
            .initial(exact)
            .viscosity(Viscosity::constant(viscosity));
        let builder =
            builder.boundaries(Boundary::periodic()).boundary(0, End::Low, Boundary::no_slip(wall));
        run(builder.boundary(0, End::High, Boundary::inflow(exact)), 0.5).errors(&exact).unwrap()[2]
            .mean
    });
    println!("{coarse:e} {fine:e}");
    assert!(coarse > 8.0 * fine && fine < 1e-9);
}

#[test]
fn a_channel_between_solids_gives_poiseuilles_parabola() {
    let pull = 1e-3;
    let builder = air(&[1, 12])
        .initial(|_: [f64; 3], _: f64| [1.0, 0.0, 0.0, 1.0])
        .boundaries(Boundary::periodic());
    let builder = builder
        .viscosity(Viscosity::constant(0.1))
        .gravity(&[pull, 0.0])
        .solid(|[_, y, _]| y > 11.0 / 12.0);
    let mut simulation = run(builder.solid_wall(NoSlip::new().temperature(unit)), 15.0);
    let width = 11.0 / 12.0;
    let exact = move |[_, y, _]: [f64; 3], _: f64| [1.0, pull / 0.2 * y * (width - y), 0.0, 1.0];
    assert!(simulation.errors(&exact).unwrap()[1].max < 1e-5 * pull);
    let drag: f64 =
        simulation.surface(Surface::Solid).iter().map(|piece| piece.shear[0] * piece.area).sum();
    assert!((drag / (pull * width) - 1.0).abs() < 1e-5);
}

#[test]
fn heat_diffuses_between_adiabatic_walls() {
    // At low Mach number the pressure stays even, and the temperature follows the heat equation.
    let diffusivity = 1e-3 / 0.72;
    let exact = move |[x, ..]: [f64; 3], time: f64| {
        [1.0 + 1e-4 * (PI * x).cos() * (-diffusivity * PI * PI * time).exp(), 0.0, 1.0]
    };
    let builder = air(&[12])
        .initial(exact)
        .viscosity(Viscosity::constant(1e-3))
        .boundaries(Boundary::no_slip(NoSlip::new()));
    assert!(run(builder, 50.0).errors(&exact).unwrap()[0].max < 5e-7);
}

#[test]
fn noise_decays_among_ragged_solids_and_on_parts_of_sides() {
    let noisy = |at: [f64; 3], _: f64| {
        [1.0, 0.0, 0.1, 1.0]
            .map(|mean| f64::floor(mean) + 1e-3 * noise(at, 14, (20.0 * mean) as u64))
    };
    let side = Boundary::patches(vec![
        Patch::new(Boundary::no_slip(NoSlip::new()), |[x, y, _], _| x + y < 1.4 && x + y > 0.5),
        Patch::everywhere(Boundary::wall()),
    ]);
    for &scheme in Scheme::ALL {
        for viscosity in [Viscosity::constant(1.0).prandtl(1.05), sutherland(0.02)] {
            let builder = || {
                air(&[14, 14])
                    .scheme(scheme)
                    .initial(noisy)
                    .boundaries(side.clone())
                    .viscosity(viscosity.clone())
                    .solid(|at| noise(at, 14, 7) > 0.6)
            };
            let isothermal = run_steps(builder().solid_wall(NoSlip::new().temperature(unit)), 40);
            for simulation in [
                assert_conserves(builder().solid_wall(NoSlip::new()), 40, &[0, 3]),
                assert_conserves(builder(), 40, &[0, 3]),
                isothermal,
            ] {
                assert!(largest(simulation.values("velocity_x").unwrap()) < 1.5e-3, "{scheme:?}");
            }
        }
    }
}
