//! Stretched and curved grids.

use std::f64::consts::{PI, TAU};

use grp4_solver::{
    Boundary, Builder, CellRow, CellValue, End, Equations, Geometry, Grid, IdealGas, NoSlip,
    Scheme, SetupError, Simulation, Surface, Viscosity,
};

use crate::post::{assert_reproducible, solve};
use crate::robustness::parting_storm as storm;
use crate::support::{assert_conserves, largest, noise, orders, run, run_steps};

fn unit(cells: &[usize]) -> Geometry {
    Geometry::new(Grid::new(&vec![[0.0, 1.0]; cells.len()], cells).unwrap())
}

fn stretched(cells: &[usize]) -> Geometry {
    let along = |geometry: Geometry, axis| geometry.with_spacing(axis, |x| 2.0 + (TAU * x).cos());
    (0..cells.len()).try_fold(unit(cells), along).unwrap()
}

fn rings(cells: &[usize]) -> Geometry {
    stretched(cells).cylindrical().unwrap()
}

fn shells(cells: usize) -> Geometry {
    unit(&[cells]).spherical().unwrap()
}

/// Between walls.
fn on(equations: Equations, geometry: Geometry) -> Builder {
    Simulation::builder(equations, *geometry.grid()).geometry(geometry).boundaries(Boundary::wall())
}

fn air_with(tracers: &[&str], geometry: Geometry) -> Builder {
    let names: Vec<String> = tracers.iter().map(|&name| name.into()).collect();
    let air = Equations::euler(IdealGas::new(1.4).unwrap(), geometry.grid().dimensions());
    on(air.unwrap().with_tracers(&names).unwrap(), geometry)
}

fn air(geometry: Geometry) -> Builder {
    air_with(&[], geometry)
}

fn blast([x, y, _]: [f64; 3], _: f64) -> [f64; 6] {
    let inside = f64::from((x - 0.4).hypot(y) < 0.3);
    [1.0 + 3.0 * inside, 0.0, 0.0, 0.1 + 10.0 * inside, inside, 0.3]
}

#[test]
fn a_wave_with_a_tracer_and_gravity_is_of_fourth_order_on_stretched_axes() {
    // The gas falls freely.
    let exact = |[x, y, _]: [f64; 3], t: f64| {
        let phase = TAU * (x + y - t - 0.75 * t * t);
        [1.0 + 0.2 * phase.sin(), 0.7 + t, 0.3 + 0.5 * t, 1.0, 0.5 + 0.2 * phase.cos()]
    };
    let [coarse, fine] = [24, 48].map(|n| {
        let builder = air_with(&["dye"], stretched(&[n, n])).boundaries(Boundary::periodic());
        run(builder.gravity(&[1.0, 0.5]).initial(exact), 0.05).errors(&exact).unwrap()
    });
    for variable in [0, 4] {
        let order = (coarse[variable].mean / fine[variable].mean).log2();
        assert!(order > 3.8, "{}: {order}", fine[variable].variable);
    }
}

#[test]
fn a_scalar_is_of_fourth_order_on_three_stretched_axes() {
    let exact = |[x, y, z]: [f64; 3], t: f64| [(TAU * (x + y + z - 0.6 * t)).sin()];
    let [mean, _] = orders(14, &exact, |n| {
        let builder = on(Equations::advection(&[1.0, 0.6, -1.0]).unwrap(), stretched(&[n; 3]));
        run(builder.boundaries(Boundary::periodic()).initial(exact), 0.03)
    });
    assert!(mean > 3.8);
}

#[test]
fn heat_spreads_from_the_centre_at_fourth_order() {
    for power in [1, 2] {
        let exact = move |[r, _, _]: [f64; 3], t: f64| {
            let spread = 1.0 + 10.0 * t;
            [(-r * r / (0.04 * spread)).exp() / spread.sqrt().powi(1 + power)]
        };
        let orders = orders(32, &exact, |n| {
            let geometry = if power == 1 { unit(&[n]).cylindrical().unwrap() } else { shells(n) };
            run(
                on(Equations::advection(&[0.0]).unwrap(), geometry).diffusivity(0.1).initial(exact),
                0.02,
            )
        });
        assert!(orders.iter().all(|&order| order > 3.8));
    }
}

/// The force of viscosity μ = 1 on each cell, per volume, along one axis.
fn viscous_force(builder: impl Fn() -> Builder, name: &str) -> Vec<f64> {
    let [inviscid, viscous] = [0.0, 1.0]
        .map(|mu| run(builder().viscosity(Viscosity::constant(mu)), 1e-8).values(name).unwrap());
    inviscid.iter().zip(viscous).map(|(without, with)| (with - without) / 1e-8).collect()
}

#[test]
fn the_viscous_force_is_that_of_the_curved_equations() {
    // A flow without vorticity feels (4/3) ∇ div v. For v = r³ that is (8/3)(3 + power) r.
    for (geometry, power) in [(unit(&[32]).cylindrical().unwrap(), 1), (shells(32), 2)] {
        let force = viscous_force(
            || {
                air(geometry.clone())
                    .initial(|[r, _, _]: [f64; 3], _: f64| [1.0, 1e-3 * r.powi(3), 1.0])
            },
            "momentum_x",
        );
        for cell in 6..26 {
            let moment = |k: i32| {
                (geometry.face(0, cell + 1).powi(power + k)
                    - geometry.face(0, cell).powi(power + k))
                    / f64::from(power + k)
            };
            let exact = 8e-3 / 3.0 * f64::from(3 + power) * moment(2) / moment(1);
            assert!(
                (force[cell] / exact - 1.0).abs() < 1e-3,
                "cell {cell}: {} for {exact}",
                force[cell]
            );
        }
    }
    // Hill's vortex feels −10 along the axis, and nothing across it.
    let hill =
        |[x, r, _]: [f64; 3], _: f64| [1.0, 1e-3 * (1.0 - x * x - 2.0 * r * r), 1e-3 * x * r, 1.0];
    for (name, exact) in [("momentum_x", -1e-2), ("momentum_y", 0.0)] {
        let force = viscous_force(|| air(rings(&[32, 32])).initial(hill), name);
        let gaps: Vec<f64> = force
            .chunks(32)
            .map(|row| largest(row[6..26].iter().map(|force| force - exact)))
            .collect();
        // The hoop stress is of a lower order in the innermost ring.
        assert!(gaps[0] < 1e-4 && largest(gaps[1..26].iter().copied()) < 2e-5, "{name}: {gaps:?}");
    }
}

#[test]
fn a_blast_among_solids_conserves_and_keeps_its_tracers_in_bounds() {
    for &scheme in Scheme::ALL {
        let builder = air_with(&["dye", "even"], rings(&[20, 16])).scheme(scheme).initial(blast);
        let builder = builder.solid(|[x, y, _]| x > 0.8 && y < 0.3).solid_wall(NoSlip::new());
        let builder = builder.viscosity(Viscosity::constant(1e-3).schmidt(0.7));
        let simulation = assert_conserves(builder, 40, &[0, 3, 4, 5]);
        let [dye, even] = ["dye", "even"].map(|name| simulation.values(name).unwrap());
        assert!(largest(even.iter().map(|even| even - 0.3)) < 1e-13, "{scheme:?}");
        assert!(largest(dye.iter().map(|dye| dye - 0.5)) < 0.501, "{scheme:?}");
    }
}

#[test]
fn blocks_ranks_and_resuming_change_no_bit() {
    let cold = || {
        air(rings(&[29, 23])).initial(storm).boundary(0, End::Low, Boundary::periodic()).boundary(
            0,
            End::High,
            Boundary::periodic(),
        )
    };
    assert!(solve(&cold, 1).0.fallback_cells > 0);
    assert_reproducible(&cold);
    assert_reproducible(&|| {
        let builder =
            air_with(&["dye", "even"], rings(&[14, 13])).initial(blast).gravity(&[-1.0, 0.0]);
        let builder =
            builder.viscosity(Viscosity::constant(1e-2)).solid(|[x, y, _]| x > 0.8 && y < 0.3);
        builder.boundary(1, End::High, Boundary::far_field(blast))
    });
    // Most of this gas is uniform, and is passed over.
    assert_reproducible(&|| {
        air(shells(150))
            .initial(|[r, _, _]: [f64; 3], _: f64| [1.0, 0.0, if r < 0.1 { 9.0 } else { 0.7 }])
    });
}

#[test]
fn an_equilibrium_stays_at_rest_and_another_tracer_uniform() {
    let star = |[x, r, _]: [f64; 3], _: f64| {
        let density = (-(x * x + r * r)).exp();
        [density, 0.0, 0.0, density, 0.0]
    };
    let dyed = move |point: [f64; 3], _: f64| {
        let [density, ..] = star(point, 0.0);
        [density, 0.0, 0.0, density, 0.5]
    };
    let builder = || {
        let builder = air_with(&["dye"], rings(&[12, 12])).equilibrium(star).initial(dyed);
        builder.gravity_field(|[x, r, _]: [f64; 3], _: f64| [-2.0 * x, -2.0 * r])
    };
    let [before, after] = [0, 20].map(|steps| run_steps(builder(), steps));
    for name in ["velocity_x", "velocity_y", "dye"] {
        let [before, after] = [&before, &after].map(|simulation| simulation.values(name).unwrap());
        assert!(largest(before.iter().zip(after).map(|(a, b)| a - b)) < 1e-13, "{name}");
    }
}

#[test]
fn noise_does_not_grow_at_the_centre_at_the_largest_cfl_number() {
    for &scheme in Scheme::ALL {
        let line = air(shells(16))
            .initial(|point: [f64; 3], _: f64| [1.0, 0.0, 1.0 + 1e-9 * noise(point, 16, 1)]);
        let plane = air(unit(&[8, 8]).cylindrical().unwrap())
            .initial(|point: [f64; 3], _: f64| [1.0, 0.0, 0.0, 1.0 + 1e-9 * noise(point, 8, 1)]);
        let viscous = air(shells(16))
            .viscosity(Viscosity::constant(1.0))
            .initial(|point: [f64; 3], _: f64| [1.0, 1e-9 * noise(point, 16, 1), 1.0]);
        for (number, (builder, dimensions)) in
            [(line, 1), (plane, 2), (viscous, 1)].into_iter().enumerate()
        {
            let simulation = run_steps(builder.scheme(scheme).cfl(scheme.max_cfl(dimensions)), 300);
            let speed = largest(simulation.values("velocity_x").unwrap());
            assert!(speed < 5e-9, "{scheme:?}, problem {number}: {speed}");
        }
    }
}

#[test]
fn measurements_are_those_of_whole_rings() {
    let flow = |[x, r, _]: [f64; 3], _: f64| [1.0, 0.3 * x, 0.2 * r, 1.0 + (x + r * r).sin()];
    let builder = air(rings(&[32, 32])).initial(flow).viscosity(Viscosity::constant(0.1));
    let mut simulation =
        builder.boundary(1, End::High, Boundary::no_slip(NoSlip::new())).build().unwrap();
    assert!((simulation.totals()[0] - PI).abs() < 1e-14);
    let divergence = |row: &CellRow, values: &mut [f64]| row.read(CellValue::Divergence, 0, values);
    let outflow = simulation.diagnostics().with_derivatives().integral(&divergence);
    assert!((outflow / (0.7 * PI) - 1.0).abs() < 1e-4, "{outflow}");
    let errors = [32, 64].map(|n| {
        let simulation = air(rings(&[n, n])).initial(flow).build().unwrap();
        [[0.37, 0.0, 0.0], [0.61, 0.43, 0.0]].map(|point| {
            let state = simulation.sample(&[simulation.probe(point).unwrap()]);
            largest(state.iter().zip(flow(point, 0.0)).map(|(a, b)| a - b))
        })
    });
    assert!((0..2).all(|probe| errors[0][probe] > 14.0 * errors[1][probe]), "{errors:?}");
    let wall = simulation.surface(Surface::Side(1, End::High));
    assert!((wall.iter().map(|piece| piece.area).sum::<f64>() - TAU).abs() < 1e-13);
}

#[test]
fn what_a_geometry_cannot_take_is_refused() {
    let still = |_: [f64; 3], _: f64| [1.0, 0.0, 1.0];
    let duct = unit(&[8]).with_area(|x| 1.0 + x).unwrap();
    let refusals = [
        (air(shells(8)).boundaries(Boundary::periodic()), "a radius"),
        (air(duct).boundaries(Boundary::periodic()), "a duct whose ends differ in area"),
        (air(shells(8)).boundaries(Boundary::outflow()), "the side at radius 0"),
        (air(shells(8)).geometry(shells(9)), "a geometry"),
    ];
    for (builder, name) in refusals {
        let error = builder.initial(still).build().unwrap_err();
        assert!(
            matches!(error, SetupError::Combination { feature, .. } if feature == name),
            "{error}"
        );
    }
}
