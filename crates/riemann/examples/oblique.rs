//! The GRP in two dimensions: a sound wave crosses a face at an angle, and then a shock tube that varies along the face.

use std::error::Error;

use grp4_physics::{Euler, IdealGas, Law};
use grp4_riemann::{Grp, Side, multidimensional_grp};

pub(crate) fn main() -> Result<(), Box<dyn Error>> {
    let euler = Euler::new(IdealGas::new(1.4)?);

    // Gas at rest with c = 1, and a wave that runs along the unit vector n. Along n its (ρ, u, v, p)
    // has the slope (ρ, c n, ρc²), and it moves at c, so each variable falls at that rate.
    let (gas, [nx, ny]) = ([1.4, 0.0, 0.0, 1.0], [0.6, 0.8]);
    let wave = [1.4, nx, ny, 1.4];
    let slope = |component: f64| euler.conserved_change(gas, wave.map(|slope| slope * component));
    let side = Side::new(euler.to_conserved(gas), slope(nx));
    let face = multidimensional_grp(&euler, side, side, [[slope(ny); 2]]);
    let rate = euler.primitive_change(face.value, face.rate);
    println!("the sound wave changes (ρ, u, v, p) at {rate:.5?}");
    assert!((0..4).all(|k| (rate[k] + wave[k]).abs() < 1e-12));

    // Sod's tube, whose dense gas has a pressure that rises along the face. That gas covers the
    // face, and is pushed along it.
    let (dense, thin) = ([1.0, 0.0, 0.0, 1.0], [0.125, 0.0, 0.0, 0.1]);
    let [left, right] = [dense, thin].map(|gas| Side::new(euler.to_conserved(gas), [0.0; 4]));
    let along = [euler.conserved_change(dense, [0.0, 0.0, 0.0, 0.5]), [0.0; 4]];
    let face = multidimensional_grp(&euler, left, right, [along]);
    println!("Sod's tube has {:.5?}, changing at {:.5?}", face.value, face.rate);
    assert_eq!(face.value, euler.solve(left, right)?.value);
    assert!(face.rate[2] < 0.0);
    Ok(())
}
