use std::f64::consts::PI;

use grp4_case::Case;

use crate::support::{accepted, assert_close, load};

fn exact(case: &Case, point: [f64; 3], time: f64) -> Vec<f64> {
    let mut state = vec![0.0; case.equations().variable_count()];
    case.exact().unwrap().sample(&[point], time, &mut state);
    state
}

fn scalar(case: &Case, x: f64, time: f64) -> f64 {
    exact(case, [x, 0.0, 0.0], time)[0]
}

#[test]
fn a_shock_tube_is_found_along_any_axis() {
    let along_z = [
        "initial.density=if(z < 0.3, 1, 0.125)",
        "initial.pressure=if(z < 0.3, 1, 0.1)",
        "initial.velocity_x=if(z < 0.3, 5, 7)",
        "exact.kind=riemann",
    ];
    let case = load("explosion-3d", &along_z);
    // The star states of Sod's problem, from Toro's Table 4.3.
    assert_close(
        &exact(&case, [0.9, 0.1, 0.38], 0.1),
        &[0.42632, 5.0, 0.0, 0.92745, 0.30313],
        1e-5,
    );
    assert_close(
        &exact(&case, [0.9, 0.1, 0.40], 0.1),
        &[0.26557, 7.0, 0.0, 0.92745, 0.30313],
        1e-5,
    );
    assert_eq!(exact(&case, [0.0, 0.0, 0.29], 0.0), [1.0, 5.0, 0.0, 0.0, 1.0]);
}

#[test]
fn advection_wraps_round_or_comes_from_the_inflow() {
    let periodic = load("advection", &["initial.u=x", "equations.velocity=-1"]);
    assert!((scalar(&periodic, 1.5, 5.0) - 0.5).abs() < 1e-14);
    let open = load(
        "advection",
        &["boundary.x_low={ kind = 'inflow', u = 't^2' }", "boundary.x_high=outflow"],
    );
    assert!((scalar(&open, 0.25, 1.0) - 0.5625).abs() < 1e-14);
    assert!((scalar(&open, 1.5, 1.0) - 1.0).abs() < 1e-14);
}

#[test]
fn burgers_follows_characteristics_up_to_its_shock() {
    let case = load("burgers", &[]);
    for time in [1e-9, 1.0 / PI, 3.0 / PI, 20.0] {
        // By symmetry the shock moves at the mean speed, from x = 1.
        let shock = 1.0 + time / 4.0;
        for offset in [-0.9, -0.3, -1e-4, 1e-4, 0.5] {
            let u = scalar(&case, (shock + offset) % 2.0, time);
            let foot = shock + offset - u * time;
            assert!((u - 0.25 - 0.5 * (PI * foot).sin()).abs() < 1e-11, "at {offset}, t = {time}");
            assert!((0.0..2.0).contains(&foot) && (foot < 1.0) == (offset < 0.0));
        }
    }
}

#[test]
fn burgers_has_fans_and_shocks_from_jumps() {
    let square = ["initial.u=0.2 < x < 0.7", "boundary.x_low=outflow", "boundary.x_high=outflow"];
    let case = load("burgers", &square);
    let at = |time: f64, xs: [f64; 4]| xs.map(|x| scalar(&case, x, time));
    assert_close(&at(0.5, [0.1, 0.45, 0.9499, 0.9501]), &[0.0, 0.5, 1.0, 0.0], 1e-12);
    // Once the fan has caught it, the shock lies at 0.2 + √t.
    assert_close(&at(2.25, [0.1, 1.1, 1.6999, 1.7001]), &[0.0, 0.4, 1.4999 / 2.25, 0.0], 1e-12);
}

#[test]
fn burgers_runs_along_the_diagonal_in_two_dimensions() {
    let plane = [
        "domain.y=[0, 2]",
        "domain.cells=24x24",
        "boundary.y_low=periodic",
        "boundary.y_high=periodic",
        "initial.u=1/4 + sin(pi*(x + y))/2",
    ];
    let (case, line) = (load("burgers", &plane), load("burgers", &[]));
    assert!((exact(&case, [0.3, 0.8, 0.0], 0.45)[0] - scalar(&line, 1.1, 0.9)).abs() < 1e-12);

    let mut simulation = accepted(case.simulation());
    simulation.advance_to(0.1).unwrap();
    assert!(simulation.errors(&*case.exact().unwrap()).unwrap()[0].mean < 1e-3);
}
