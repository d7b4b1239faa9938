//! Sides, patches and solids.

use grp4_solver::{Boundary, End, Patch, Scheme};

use crate::invariance::storm;
use crate::support::{air, assert_conserves, gas, largest, noise, planes, run, run_steps};

#[test]
fn a_uniform_state_stays_uniform_under_every_pairing_on_any_grid() {
    // It slides along y, so walls can stand only across x.
    let stream = |_: [f64; 3], _: f64| [1.3, 0.0, 0.7, 0.9];
    let mixed = || {
        Boundary::patches(vec![
            Patch::new(Boundary::inflow(stream), |[_, y, _], _| y < 0.4),
            Patch::everywhere(Boundary::wall()),
        ])
    };
    let kinds = [Boundary::outflow(), Boundary::inflow(stream), Boundary::wall(), mixed()];
    let pairs = |count: usize| {
        (0..count * count)
            .map(move |k| [k % count, k / count])
            .map(|pair| pair.map(|k| kinds[k].clone()))
    };
    let periodic = || [[Boundary::periodic(), Boundary::periodic()]];
    for cells in [[1, 1], [2, 1], [1, 5], [9, 7]] {
        for [x_low, x_high] in pairs(4).chain(periodic()) {
            for [y_low, y_high] in pairs(2).chain(periodic()) {
                let builder = || {
                    let builder = air(&cells)
                        .initial(stream)
                        .boundary(0, End::Low, x_low.clone())
                        .boundary(0, End::High, x_high.clone());
                    builder.boundary(1, End::Low, y_low.clone()).boundary(
                        1,
                        End::High,
                        y_high.clone(),
                    )
                };
                assert!(
                    planes(&run_steps(builder(), 3)) == planes(&run_steps(builder(), 0)),
                    "{cells:?} {x_low:?} {x_high:?} {y_low:?} {y_high:?}"
                );
            }
        }
    }
}

#[test]
fn tiny_grids_conserve() {
    for &scheme in Scheme::ALL {
        for cells in [[1, 1], [1, 2], [2, 2], [3, 1], [2, 9]] {
            for boundary in [Boundary::wall(), Boundary::periodic()] {
                assert_conserves(
                    air(&cells).scheme(scheme).initial(storm).boundaries(boundary),
                    30,
                    &[0, 3],
                );
            }
        }
    }
}

#[test]
fn a_wall_is_a_plane_of_symmetry() {
    let mirrored = |[x, y, _]: [f64; 3], _: f64| {
        let [density, u, v, pressure] = storm([x.abs(), y, 0.0], 0.0);
        [density, u * x.signum(), v, pressure]
    };
    let solve = |low: f64, cells| {
        run_steps(
            gas(1.4, &[[low, 1.0], [0.0, 1.0]], &[cells, 16])
                .initial(mirrored)
                .boundaries(Boundary::wall()),
            20,
        )
    };
    let (half, whole) =
        (solve(0.0, 16).values("density").unwrap(), solve(-1.0, 32).values("density").unwrap());
    assert!(
        largest(half.iter().zip(whole.chunks(32).flat_map(|row| &row[16..])).map(|(a, b)| a - b))
            < 1e-9
    );
}

#[test]
fn a_solid_acts_as_a_wall() {
    let tube = |[x, _, _]: [f64; 3], _: f64| {
        if x < 0.5 {
            [1.0, 0.0, 1.0]
        } else if x < 1.0 {
            [0.125, 0.0, 0.1]
        } else {
            [f64::NAN; 3]
        }
    };
    let walled = run(air(&[100]).initial(tube).boundaries(Boundary::wall()), 0.5);
    let blocked = run(
        gas(1.4, &[[0.0, 2.0]], &[200])
            .initial(tube)
            .solid(|[x, _, _]| x > 1.0)
            .boundaries(Boundary::wall()),
        0.5,
    );
    // Beside a solid the nonlinear weights are always used, which differs from the linear scheme by little.
    let (walled, blocked) = (walled.values("density").unwrap(), blocked.values("density").unwrap());
    assert!(largest(walled.iter().zip(&blocked).map(|(a, b)| a - b)) < 1e-3);
    assert!(blocked.iter().all(|density| density.is_finite()));
}

#[test]
fn nothing_crosses_a_wall_one_cell_thick() {
    let chambers = |[x, y, _]: [f64; 3], time: f64| {
        if x + y < 1.0 { storm([x, y, 0.0], time) } else { [3.0, 0.0, 0.0, 2.0] }
    };
    for &scheme in Scheme::ALL {
        // The wall's cells touch only at their corners.
        let builder = air(&[20, 20])
            .scheme(scheme)
            .initial(chambers)
            .solid(|[x, y, _]| (x + y - 1.0).abs() < 0.01);
        let simulation = assert_conserves(builder.boundaries(Boundary::wall()), 60, &[0, 3]);
        let density = simulation.values("density").unwrap();
        assert!(
            (0..400).filter(|cell| cell % 20 + cell / 20 > 19).all(|cell| density[cell] == 3.0)
        );
    }
}

#[test]
fn random_obstacles_leak_nothing() {
    let flow = |at: [f64; 3], time: f64| {
        let [density, u, v, pressure] = storm(at, time);
        [density, u, v, u - v, pressure]
    };
    for boundary in [Boundary::wall(), Boundary::periodic()] {
        for &scheme in Scheme::ALL {
            let builder =
                air(&[24, 24]).scheme(scheme).initial(storm).solid(|at| noise(at, 24, 7) > 0.4);
            assert_conserves(builder.boundaries(boundary.clone()), 40, &[0, 3]);
        }
        assert_conserves(
            air(&[10; 3]).initial(flow).solid(|at| noise(at, 10, 8) > 0.5).boundaries(boundary),
            20,
            &[0, 4],
        );
    }
}

#[test]
fn the_wall_patches_of_a_mixed_side_pass_nothing() {
    // A solid plugs the inflow, so all that could enter would come through the wall beside it.
    let jet = Patch::new(
        Boundary::inflow(|_: [f64; 3], _: f64| [5.0, 30.0, 1.0, 9.0]),
        |[_, y, _], _| y < 0.3,
    );
    let builder = air(&[20, 20])
        .initial(storm)
        .solid(|[x, y, _]| x < 0.05 && y < 0.3)
        .boundaries(Boundary::wall());
    assert_conserves(
        builder.boundary(
            0,
            End::Low,
            Boundary::patches(vec![jet, Patch::everywhere(Boundary::wall())]),
        ),
        50,
        &[0, 3],
    );
}

#[test]
fn a_moving_patch_opens_on_time() {
    let valve =
        Patch::new(Boundary::inflow(|_: [f64; 3], _: f64| [1.0, 5.0, 1.0]), |_, time| time >= 0.1)
            .moving();
    let builder =
        air(&[100]).initial(|_: [f64; 3], _: f64| [0.1, 0.0, 0.1]).boundaries(Boundary::wall());
    let mut simulation = run(
        builder.boundary(
            0,
            End::Low,
            Boundary::patches(vec![valve, Patch::everywhere(Boundary::wall())]),
        ),
        0.1,
    );
    assert!((simulation.totals()[0] - 0.1).abs() < 1e-15);
    simulation.advance_to(0.2).unwrap();
    // The stream is supersonic, so it brings in exactly its own mass flux.
    assert!((simulation.totals()[0] - 0.6).abs() < 2e-3, "{:?}", simulation.totals());
}
