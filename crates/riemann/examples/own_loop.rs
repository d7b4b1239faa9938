//! One GRP in plain `f64`, and then your own second-order scheme around it, on Sod's shock tube.

use std::array::from_fn;
use std::error::Error;

use grp4_physics::{Euler, IdealGas, Law};
use grp4_riemann::{ExactRiemann, Grp, Primitive, Side};

const CELLS: usize = 200;
const WIDTH: f64 = 1.0 / CELLS as f64;

fn main() -> Result<(), Box<dyn Error>> {
    let air = IdealGas::new(1.4)?;
    let euler = Euler::new(air);
    let (dense, thin) =
        (euler.to_conserved([1.0, 0.0, 1.0]), euler.to_conserved([0.125, 0.0, 0.1]));

    let face = euler.solve(Side::new(dense, [0.1, 0.0, 0.0]), Side::new(thin, [0.0; 3]))?;
    println!("on the face: {:.5?}, changing at {:.5?}", euler.to_primitive(face.value), face.rate);
    assert!((euler.to_primitive(face.value)[2] - 0.30313).abs() < 1e-5);

    let mut cells: Vec<[f64; 3]> =
        (0..CELLS).map(|cell| if cell < CELLS / 2 { dense } else { thin }).collect();
    let step = 0.001;
    for _ in 0..200 {
        // The cell's limited linear profile, `offset` widths from its centre.
        let side = |cell: usize, offset: f64| {
            let (below, here, above) =
                (cells[cell.max(1) - 1], cells[cell], cells[(cell + 1).min(CELLS - 1)]);
            let rise: [f64; 3] = from_fn(|k| minmod(here[k] - below[k], above[k] - here[k]));
            Side::new(from_fn(|k| here[k] + offset * rise[k]), rise.map(|rise| rise / WIDTH))
        };
        let mut fluxes: Vec<[f64; 3]> = Vec::new();
        for face in 0..=CELLS {
            let flux = euler
                .solve(side(face.max(1) - 1, 0.5), side(face.min(CELLS - 1), -0.5))?
                .flux(&euler);
            fluxes.push(from_fn(|k| flux.value[k] + 0.5 * step * flux.rate[k]));
        }
        for (cell, faces) in cells.iter_mut().zip(fluxes.windows(2)) {
            *cell = from_fn(|k| cell[k] - step / WIDTH * (faces[1][k] - faces[0][k]));
        }
    }

    let at_rest = |density, pressure| Primitive { density, velocity: 0.0, pressure };
    let exact = ExactRiemann::new(air, at_rest(1.0, 1.0), at_rest(0.125, 0.1))?;
    let ray = |cell: usize| ((cell as f64 + 0.5) * WIDTH - 0.5) / 0.2;
    let error: f64 = (0..CELLS)
        .map(|cell| (cells[cell][0] - exact.sample(ray(cell)).density).abs() * WIDTH)
        .sum();
    println!("mean density error {error:.2e}");
    assert!(error < 5e-3);
    Ok(())
}

fn minmod(a: f64, b: f64) -> f64 {
    0.0f64.clamp(a.min(b), a.max(b))
}
