//! A new system, defined outside the grp4 crates in `law.rs`, on SIMD and threads in 1-D and 2-D.

mod law;

use std::error::Error;

use grp4_solver::{Boundary, Equations, Grid, Simulation};
use law::ShallowWater;

const WATER: ShallowWater = ShallowWater { gravity: 1.0 };

fn main() -> Result<(), Box<dyn Error>> {
    let order = (vortex_error(48)? / vortex_error(96)?).log2();
    println!("travelling vortex: order {order:.2}");
    assert!(order > 3.9);

    // The second has a sonic point in its fan.
    for downstream in [0.5, 0.01] {
        let error = dam_break_error(downstream)?;
        println!("dam break onto a depth of {downstream}: mean error {error:.2e}");
        assert!(error < 1e-3);
    }
    Ok(())
}

/// A vortex whose dip in the surface balances its spin, carried by a uniform stream.
fn vortex_error(cells: usize) -> Result<f64, Box<dyn Error>> {
    let vortex = |[x, y, _]: [f64; 3], time: f64| {
        let (x, y) = (x - time, y - 0.5 * time);
        let spin = 0.5 * (-(x * x + y * y)).exp();
        let depth = 1.0 - 0.25 * spin * spin;
        [depth, depth * (1.0 - spin * y), depth * (0.5 + spin * x)]
    };
    let grid = Grid::new(&[[-6.0, 6.0]; 2], &[cells; 2])?;
    let builder = Simulation::builder(Equations::from_law::<3, 2>(WATER), grid);
    let mut simulation = builder.initial(vortex).boundaries(Boundary::periodic()).build()?;
    simulation.advance_to(0.5)?;
    Ok(simulation.errors(&vortex)?[0].mean)
}

/// Stoker's solution for a dam of unit depth: a fan, a plateau and a bore.
fn dam_break_error(downstream: f64) -> Result<f64, Box<dyn Error>> {
    let fan_speed = |depth: f64| 2.0 * (1.0 - depth.sqrt());
    let bore_speed = |depth: f64| {
        (depth - downstream) * (0.5 * (depth + downstream) / (depth * downstream)).sqrt()
    };
    let (mut low, mut plateau) = (downstream, 1.0);
    for _ in 0..60 {
        let middle = 0.5 * (low + plateau);
        *(if bore_speed(middle) < fan_speed(middle) { &mut low } else { &mut plateau }) = middle;
    }
    let exact = move |[x, _, _]: [f64; 3], time: f64| {
        let depth = ((2.0 - (x / time).min(2.0)) / 3.0).powi(2).clamp(plateau, 1.0);
        let behind_bore = x < time * plateau * fan_speed(plateau) / (plateau - downstream);
        if behind_bore { [depth, depth * fan_speed(depth)] } else { [downstream, 0.0] }
    };
    let builder =
        Simulation::builder(Equations::from_law::<2, 1>(WATER), Grid::new(&[[-1.0, 1.0]], &[400])?);
    let mut simulation = builder.initial(exact).boundaries(Boundary::outflow()).build()?;
    simulation.advance_to(0.5)?;
    Ok(simulation.errors(&exact)?[0].mean)
}
