//! The GRP with slopes along the face.

use std::array::from_fn;

use grp4_physics::{Euler, IdealGas, Law};
use grp4_riemann::{Grp, Side, multidimensional_grp};

#[path = "../examples/oblique.rs"]
mod oblique;

/// The slopes of (ρ, u, v, w, p) along x, y and z.
const SLOPES: [[f64; 5]; 3] =
    [[0.3, -0.2, 0.5, 0.1, 0.7], [-0.4, 0.6, 0.2, -0.3, 0.1], [0.9, 0.1, -0.5, 0.4, -0.6]];

fn air() -> Euler<IdealGas> {
    Euler::new(IdealGas::new(1.4).unwrap())
}

/// The rate of the primitive variables on the face, with [`SLOPES`] on the left and those times `factor` on the right.
fn rate(left: [f64; 5], right: [f64; 5], factor: f64) -> [f64; 5] {
    let slopes = SLOPES.map(|slope| {
        [
            air().conserved_change(left, slope),
            air().conserved_change(right, slope.map(|value| value * factor)),
        ]
    });
    let [left, right] =
        [0, 1].map(|k| Side::new(air().to_conserved([left, right][k]), slopes[0][k]));
    let face = multidimensional_grp(&air(), left, right, [slopes[1], slopes[2]]);
    air().primitive_change(face.value, face.rate)
}

/// The Euler equations in primitive form, for [`SLOPES`].
#[track_caller]
fn assert_obeys_euler(rate: [f64; 5], gas: [f64; 5]) {
    let divergence: f64 = (0..3).map(|axis| SLOPES[axis][1 + axis]).sum();
    let expected: [f64; 5] = from_fn(|k| {
        let carried: f64 = (0..3).map(|axis| gas[1 + axis] * SLOPES[axis][k]).sum();
        -carried
            - match k {
                0 => gas[0] * divergence,
                4 => 1.4 * gas[4] * divergence,
                _ => SLOPES[k - 1][4] / gas[0],
            }
    });
    assert!((0..5).all(|k| (rate[k] - expected[k]).abs() < 1e-11), "{rate:?} is not {expected:?}");
}

#[test]
fn continuous_data_obey_the_euler_equations() {
    for speed in [-3.0, -0.4, 0.0, 0.4, 3.0] {
        let gas = [1.3, speed, 0.7, -0.2, 0.9];
        assert_obeys_euler(rate(gas, gas, 1.0), gas);
    }
}

#[test]
fn supersonic_flow_ignores_the_downwind_side() {
    let gas = [1.3, 5.0, 0.7, -0.2, 0.9];
    assert_obeys_euler(rate(gas, [0.2, 4.5, -1.0, 0.3, 0.5], -2.0), gas);
}

#[test]
fn a_vacuum_does_not_change() {
    let [left, right] =
        [-9.0, 9.0].map(|u| Side::new(air().to_conserved([1.0, u, 1.0, 1.0]), [0.1; 4]));
    let face = multidimensional_grp(&air(), left, right, [[[0.2; 4]; 2]]);
    assert_eq!(face, air().solve(left, right).unwrap());
    assert_eq!(face.rate, [0.0; 4]);
}

#[test]
fn the_example_checks_itself() {
    oblique::main().unwrap();
}
