//! A simulation built from closures, stepped by the caller, and read between steps.
//!
//! A density wave enters a channel from the left, and a probe in the middle watches it pass.

use std::error::Error;
use std::f64::consts::TAU;

use grp4_solver::{Boundary, End, Equations, Grid, IdealGas, Quantity, Simulation};

fn main() -> Result<(), Box<dyn Error>> {
    // Density, velocity along x and y, and pressure.
    let wave = |[x, _, _]: [f64; 3], time: f64| {
        [1.0 + 0.2 * (TAU * (x - 2.0 * time)).sin(), 2.0, 0.0, 1.0]
    };

    let equations = Equations::euler(IdealGas::new(1.4)?, 2)?;
    let grid = Grid::new(&[[0.0, 1.0], [0.0, 0.1]], &[80, 8])?;
    let mut simulation = Simulation::builder(equations, grid)
        .initial(wave)
        .boundaries(Boundary::wall())
        .boundary(0, End::Low, Boundary::inflow(wave))
        .boundary(0, End::High, Boundary::outflow())
        .build()?;

    let (mut probe, mut largest_error) = ([0.0], 0.0f64);
    while simulation.time() < 1.0 {
        simulation.step(1.0)?;
        simulation.read(Quantity::Conserved(0), 40, &mut probe)?;

        // A cell holds an average, which damps a sine by this factor.
        let damping = (0.5 * TAU * grid.spacing(0)).sin() / (0.5 * TAU * grid.spacing(0));
        let exact =
            1.0 + damping * (wave([grid.centre(0, 40), 0.0, 0.0], simulation.time())[0] - 1.0);
        largest_error = largest_error.max((probe[0] - exact).abs());
    }
    println!(
        "{} steps; the probe was never off by more than {largest_error:.1e}",
        simulation.steps()
    );
    assert!(largest_error < 1e-7);
    Ok(())
}
