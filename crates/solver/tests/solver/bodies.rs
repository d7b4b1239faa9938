//! Bodies that cut through cells.

use std::f64::consts::PI;

use grp4_solver::{
    Body, Boundary, Builder, End, Equations, Geometry, Grid, IdealGas, NoSlip, Quantity, Scheme,
    SetupError, Shape, Simulation, Snapshot, StiffenedGas, Surface, Viscosity,
};

use crate::post::solve;
use crate::robustness::parting_storm;
use crate::support::{air, assert_conserves, bits, gas, largest, noise, planes, run, run_steps};

fn body(inside: impl Fn([f64; 3]) -> bool + Send + Sync + 'static) -> Body {
    Body::new(Shape::condition(move |points, answers| {
        points.iter().zip(answers).for_each(|(&point, answer)| *answer = inside(point));
    }))
}

fn polygon(points: &[[f64; 2]]) -> Body {
    Body::new(Shape::polygon(points).unwrap())
}

fn ball(centre: [f64; 3], radius: f64) -> Body {
    body(move |at| (0..3).map(|k| (at[k] - centre[k]).powi(2)).sum::<f64>() < radius * radius)
}

/// On 32² cells: slivers, a surface on faces and one through corners, a narrow gap, a thin plate and an overlap.
fn clutter(builder: Builder) -> Builder {
    let sliver = 0.25 + 1e-10 / 32.0;
    builder
        .body(polygon(&[[sliver, 0.125], [0.5, 0.125], [0.5, sliver], [sliver, sliver]]))
        .body(polygon(&[[0.502, 0.1], [0.75, 0.125], [0.502, 0.373]]))
        .body(polygon(&[[0.125, 0.5], [0.25, 0.625], [0.125, 0.75], [-0.1, 0.625]]))
        .body(polygon(&[[0.4, 0.9], [0.9, 0.6], [0.9, 0.601]]))
        .body(ball([0.8, 0.6, 0.0], 0.13))
}

fn geometries() -> [Geometry; 3] {
    let plain = Geometry::new(Grid::new(&[[0.0, 1.0]; 2], &[32, 32]).unwrap());
    let stretched = plain.clone().with_spacing(0, |x| 1.0 + x).unwrap();
    let round = plain.clone().with_spacing(1, |y| 1.0 + y * y).unwrap().cylindrical().unwrap();
    [plain, stretched, round]
}

fn blast([x, y, _]: [f64; 3], _: f64) -> [f64; 4] {
    [1.0, 0.0, 0.0, if (x - 0.5).hypot(y - 0.45) < 0.12 { 1e3 } else { 1e-2 }]
}

#[test]
fn gas_at_rest_around_bodies_stays_at_rest() {
    for geometry in geometries() {
        for (p_infinity, pressure) in [(0.0, 0.7), (6e8, 1e5)] {
            let equations =
                Equations::euler(StiffenedGas::new(4.4, p_infinity).unwrap(), 2).unwrap();
            let empty = || {
                Simulation::builder(equations.clone(), *geometry.grid())
                    .geometry(geometry.clone())
                    .initial(move |_: [f64; 3], _: f64| [1.3, 0.0, 0.0, pressure])
                    .boundaries(Boundary::wall())
            };
            let simulation = run_steps(clutter(empty()), 200);
            let speed = largest(
                ["velocity_x", "velocity_y"]
                    .into_iter()
                    .flat_map(|name| simulation.values(name).unwrap()),
            );
            let mach = speed / (4.4 * (pressure + p_infinity) / 1.3).sqrt();
            assert!(mach < 1e-13, "{geometry:?}: Mach {mach:e}");
            assert!(simulation.time() >= 0.8 * 200.0 * empty().build().unwrap().stable_step());
        }
    }
}

#[test]
fn noise_does_not_grow_among_bodies() {
    let ripples = |at: [f64; 3], seed| 1e-6 * noise(at, 32, seed);
    let flat =
        move |at: [f64; 3], _: f64| [1.0, ripples(at, 1), ripples(at, 2), 1.0 + ripples(at, 3)];
    let solid = move |at: [f64; 3], _: f64| {
        [1.0, ripples(at, 1), ripples(at, 2), ripples(at, 4), 1.0 + ripples(at, 3)]
    };
    let sticky =
        ball([0.4, 0.55, 0.0], 0.1).no_slip(NoSlip::new().temperature(|_: [f64; 3], _: f64| [1.0]));
    for builder in [
        clutter(air(&[32, 32])).initial(flat).cfl(0.95),
        clutter(air(&[32, 32])).initial(flat).body(sticky).viscosity(Viscosity::constant(1.0)),
        air(&[12, 12, 12]).initial(solid).body(ball([0.45, 0.5, 0.53], 0.3)),
    ] {
        let simulation = run_steps(builder.boundaries(Boundary::wall()), 250);
        let speed = largest(simulation.values("velocity_x").unwrap());
        assert!(speed < 1e-6, "{simulation:?}: {speed:e}");
    }
}

#[test]
fn a_blast_among_bodies_conserves_mass_and_energy() {
    for (geometry, scheme) in
        geometries().into_iter().zip([Scheme::Grp4Hweno5, Scheme::Rk4Weno5, Scheme::Grp4Weno5])
    {
        let builder = || {
            air(&[32, 32]).geometry(geometry.clone()).initial(blast).boundaries(Boundary::wall())
        };
        assert_conserves(clutter(builder()).scheme(scheme), 150, &[0, 3]);
        let sticky = ball([0.4, 0.55, 0.0], 0.1).no_slip(NoSlip::new());
        assert_conserves(
            clutter(builder()).body(sticky).viscosity(Viscosity::constant(0.01)),
            100,
            &[0, 3],
        );
    }
    let ball_blast =
        |[x, y, z]: [f64; 3], _: f64| [1.0, 0.0, 0.0, 0.0, if x + y + z < 0.7 { 1e3 } else { 0.1 }];
    let builder = air(&[14, 12, 10]).initial(ball_blast).body(ball([0.5, 0.5, 0.9], 0.4));
    assert_conserves(builder.boundaries(Boundary::periodic()), 40, &[0, 4]);
}

#[test]
fn a_plate_thinner_than_a_cell_holds_back_a_blast() {
    for slope in [0.0, 0.37, 1.0] {
        let line = move |x: f64| 0.5 + slope * (x - 0.5) + 0.003;
        let plate = polygon(&[
            [-1.0, line(-1.0)],
            [2.0, line(2.0)],
            [2.0, line(2.0) + 1e-7],
            [-1.0, line(-1.0) + 1e-7],
        ]);
        let below = |[x, y, _]: [f64; 3], _: f64| {
            [1.0, 0.0, 0.0, if (x - 0.7).hypot(y - 0.2) < 0.15 { 100.0 } else { 1.0 }]
        };
        let simulation =
            run(air(&[24, 24]).initial(below).body(plate).boundaries(Boundary::wall()), 0.3);
        let changes = simulation.values("pressure").unwrap().into_iter().enumerate().filter_map(
            |(cell, pressure)| {
                let [x, y] = [cell % 24, cell / 24].map(|index| (index as f64 + 0.5) / 24.0);
                (y > line(x) + 1.0 / 24.0).then_some(pressure - 1.0)
            },
        );
        assert!(largest(changes) < 1e-13, "slope {slope}");
        assert!(simulation.forces()[0][1] > 1.0);
    }
}

#[test]
fn a_wedge_and_a_cone_bear_the_pressure_of_their_shocks() {
    // From the oblique shock relations, and from Taylor and Maccoll's equation.
    for (is_cone, mach, degrees, ratio) in
        [(false, 2.0, 10.0f64, 1.7066), (true, 3.0, 15.0, 2.0906)]
    {
        let (slope, stream) =
            (degrees.to_radians().tan(), move |_: [f64; 3], _: f64| [1.4, mach, 0.0, 1.0]);
        let plain = Geometry::new(Grid::new(&[[-0.1, 1.0], [0.0, 0.6]], &[55, 30]).unwrap());
        let builder = gas(1.4, &[[-0.1, 1.0], [0.0, 0.6]], &[55, 30])
            .geometry(if is_cone { plain.cylindrical().unwrap() } else { plain })
            .initial(stream)
            .body(body(move |[x, y, _]| y < slope * x))
            .boundaries(Boundary::outflow())
            .boundary(0, End::Low, Boundary::inflow(stream))
            .boundary(1, End::Low, Boundary::wall());
        let mut simulation = run(builder, 1.5);
        let pieces = simulation.surface(Surface::Body(0));
        let errors = pieces
            .iter()
            .filter(|piece| piece.position[0] > 0.5)
            .map(|piece| piece.pressure / ratio - 1.0);
        let (error, frontal) = (largest(errors), if is_cone { PI * slope * slope } else { slope });
        let drag = simulation.forces()[0][0] / (ratio * frontal);
        println!("wall pressure off by {error:.4}, drag over the exact one {drag:.4}");
        assert!(error < if is_cone { 0.02 } else { 0.01 } && (drag - 1.0).abs() < 0.02);
    }
}

/// The supersonic vortex of Aftosmis, Gaitonde and Tavares (AIAA J. 33, 1995).
fn vortex([x, y, _]: [f64; 3], _: f64) -> [f64; 4] {
    let square = (x * x + y * y).max(0.8);
    let density = (1.0 + 0.2 * 2.25 * 2.25 * (1.0 - 1.0 / square)).powf(2.5);
    [density, 2.25 * y / square, -2.25 * x / square, density.powf(1.4) / 1.4]
}

#[test]
fn a_curved_channel_converges_at_second_order() {
    let [coarse, fine] = [40, 80].map(|cells| {
        let builder = gas(1.4, &[[0.0, 1.43], [0.0, 1.43]], &[cells, cells])
            .initial(vortex)
            .body(body(|[x, y, _]| !(1.0..1.384).contains(&x.hypot(y))))
            .boundaries(Boundary::outflow())
            .boundary(0, End::Low, Boundary::inflow(vortex));
        let simulation = run(builder, 1.4);
        let (densities, cut) =
            (simulation.values("density").unwrap(), simulation.cut().unwrap().cells());
        let errors = cut.iter().map(|cell| {
            (densities[cell.index[0] + cells * cell.index[1]] - vortex(cell.centroid, 0.0)[0]).abs()
        });
        [simulation.errors(&vortex).unwrap()[0].mean, errors.sum::<f64>() / cut.len() as f64]
    });
    let orders = [0, 1].map(|k| (coarse[k] / fine[k]).log2());
    println!("errors in the mean and at the walls {coarse:?}, {fine:?}; orders {orders:.2?}");
    assert!(orders[0] > 1.8 && orders[1] > 1.3);
}

#[test]
fn a_turning_cylinder_feels_couettes_torque_and_conducts_heat() {
    let (inner, outer, speed, viscosity) = (0.4, 0.95, 0.02, 0.1);
    let wall = NoSlip::new()
        .velocity(move |[x, y, _]: [f64; 3], _: f64| [-y * speed / inner, x * speed / inner])
        .temperature(|_: [f64; 3], _: f64| [1.01]);
    let builder = gas(1.4, &[[-1.0, 1.0]; 2], &[40, 40])
        .initial(|_: [f64; 3], _: f64| [1.0, 0.0, 0.0, 1.0])
        .viscosity(Viscosity::constant(viscosity).prandtl(1.0))
        .body(ball([0.0; 3], inner).no_slip(wall))
        .body(
            body(move |[x, y, _]| x.hypot(y) > outer)
                .no_slip(NoSlip::new().temperature(|_: [f64; 3], _: f64| [1.0])),
        )
        .boundaries(Boundary::wall());
    let mut simulation = run(builder, 1.8);
    let torque = 4.0 * PI * viscosity * speed * inner / (1.0 - (inner / outer).powi(2));
    let heat = 2.0 * PI * 3.5 * viscosity * 0.01 / (outer / inner).ln();
    for (number, sign) in [(0, -1.0), (1, 1.0)] {
        let mut found = [0.0; 2];
        for piece in simulation.surface(Surface::Body(number)) {
            found[0] += piece.area
                * (piece.position[0] * piece.shear[1] - piece.position[1] * piece.shear[0]);
            found[1] += piece.area * piece.heat_flux;
        }
        let ratios = [sign * found[0] / torque, sign * found[1] / heat];
        println!("torque and heat over the exact ones: {ratios:.4?}");
        assert!(largest(ratios.map(|ratio| ratio - 1.0)) < 0.03);
    }
}

#[test]
fn a_submerged_body_is_buoyed_by_the_weight_that_it_displaces() {
    let builder = air(&[32, 32])
        .initial(|[_, y, _]: [f64; 3], _: f64| [1.0, 0.0, 0.0, 2.0 - y])
        .gravity(&[0.0, -1.0])
        .body(ball([0.5, 0.48, 0.0], 0.2))
        .boundaries(Boundary::wall());
    let simulation = run(builder, 1.0);
    let mut fractions = vec![0.0; 32 * 32];
    simulation.read(Quantity::FluidFraction, 0, &mut fractions).unwrap();
    assert!((fractions.iter().sum::<f64>() / 1024.0 - (1.0 - 0.04 * PI)).abs() < 1e-5);
    let (lift, speed) = (
        simulation.forces()[0][1] / (0.04 * PI),
        largest(simulation.values("velocity_y").unwrap()),
    );
    println!("lift over Archimedes' {lift}, speed {speed:e}");
    assert!((lift - 1.0).abs() < 5e-3 && speed < 1e-3);
}

/// Tracers, viscosity and gravity together, in a flow that makes cells fall back.
fn everything(boundary: Boundary) -> Builder {
    let names = ["uniform".to_owned(), "front".to_owned()];
    let equations =
        Equations::euler(IdealGas::new(1.4).unwrap(), 2).unwrap().with_tracers(&names).unwrap();
    let initial = |at: [f64; 3], time: f64| {
        let [density, u, v, pressure] = parting_storm(at, time);
        [density, u, v, pressure, 0.3, f64::from(at[0] + at[1] < 0.9)]
    };
    clutter(Simulation::builder(equations, Grid::new(&[[0.0, 1.0]; 2], &[32, 32]).unwrap()))
        .body(ball([0.4, 0.55, 0.0], 0.1).no_slip(NoSlip::new()))
        .viscosity(Viscosity::constant(1e-4).schmidt(1.0))
        .gravity(&[0.0, -1.0])
        .initial(initial)
        .boundaries(boundary)
}

#[test]
fn ranks_blocks_and_a_resume_do_not_change_a_bit() {
    for boundary in [Boundary::periodic(), Boundary::wall()] {
        let problem = || everything(boundary.clone());
        let whole = solve(&problem, 1);
        assert!(whole.0.outcome.is_ok() && whole.0.fallback_cells > 0, "{:?}", whole.0);
        assert!(solve(&|| problem().widest_block(7), 3) == whole);

        let stopped = run_steps(problem(), 10);
        let snapshot =
            Snapshot::new(stopped.time(), 10, stopped.fallback_cells(), planes(&stopped));
        let (resumed, unbroken) =
            (run_steps(problem().restore(snapshot), 10), run_steps(problem(), 20));
        assert!(bits(&planes(&resumed)) == bits(&planes(&unbroken)));
        assert_eq!(resumed.forces(), unbroken.forces());
    }
}

#[test]
fn tracers_pass_bodies_within_their_bounds() {
    let stream = |[x, y, _]: [f64; 3], _: f64| [1.0, 2.0, 1.0, 1.0, 0.3, f64::from(x + y < 0.9)];
    let simulation =
        assert_conserves(everything(Boundary::periodic()).initial(stream), 100, &[0, 4, 5]);
    let drift = largest(simulation.values("uniform").unwrap().into_iter().map(|value| value - 0.3));
    let stray =
        largest(simulation.values("front").unwrap().into_iter().map(|value| value - 0.5)) - 0.5;
    assert!(drift < 1e-13 && stray < 1e-3, "{drift:e}, {stray:e}");
}

#[test]
fn what_a_body_cannot_be_used_with_is_refused_by_name() {
    let rest = |_: [f64; 3], _: f64| [1.0, 0.0, 0.0, 1.0];
    let plain = || air(&[8, 8]).initial(rest);
    let scalar = Simulation::builder(
        Equations::burgers(2).unwrap(),
        Grid::new(&[[0.0, 1.0]; 2], &[8, 8]).unwrap(),
    );
    for (builder, cause) in [
        (air(&[8]), "1-D"),
        (scalar, "other than those of an ideal"),
        (plain().scheme(Scheme::Grp2Hweno5), "grp2-hweno5"),
        (plain().equilibrium(rest), "equilibrium"),
        (plain().solid(|[x, _, _]| x < 0.2), "solid cells"),
        (plain().body(ball([0.0; 3], 0.2).no_slip(NoSlip::new())), "inviscid"),
        (plain().body(ball([0.0; 3], 9.0)), "fill the whole domain"),
    ] {
        let error: SetupError = builder
            .body(ball([0.5, 0.5, 0.0], 0.2))
            .boundaries(Boundary::wall())
            .build()
            .unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn gas_comes_to_rest_at_the_nose_of_a_sphere() {
    let (bounds, stream) = ([[-1.5, -0.5], [0.0, 1.5]], |_: [f64; 3], _: f64| [1.4, 3.0, 0.0, 1.0]);
    let builder = gas(1.4, &bounds, &[40, 60])
        .geometry(Geometry::new(Grid::new(&bounds, &[40, 60]).unwrap()).cylindrical().unwrap())
        .initial(stream)
        .body(ball([0.0; 3], 1.0))
        .boundaries(Boundary::outflow())
        .boundary(0, End::Low, Boundary::inflow(stream))
        .boundary(1, End::Low, Boundary::wall());
    let mut simulation = run(builder, 1.5);
    let nose = simulation.surface(Surface::Body(0))[0].pressure;
    let on_axis = &simulation.values("velocity_x").unwrap()[..20];
    println!("nose pressure {nose}, velocities on the axis {on_axis:.2?}");
    // Rayleigh's pitot pressure at Mach 3.
    assert!(
        (nose / 12.061 - 1.0).abs() < 0.02
            && on_axis.is_sorted_by(|a, b| a + 0.02 >= *b && *b > 0.0)
    );
}
