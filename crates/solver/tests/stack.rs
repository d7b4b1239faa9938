//! The deepest passes fit their stacks. This is at stake with `--profile unoptimised`.

use grp4_solver::{Boundary, Equations, Grid, IdealGas, InstructionSet, Scheme, Simulation};

#[test]
fn a_blast_around_a_solid_under_gravity_takes_a_step() {
    for set in InstructionSet::available() {
        for &scheme in Scheme::ALL {
            let equations = Equations::euler(IdealGas::new(1.4).unwrap(), 3).unwrap();
            let grid = Grid::new(&[[0.0, 1.0]; 3], &[4; 3]).unwrap();
            let mut blast = Simulation::builder(equations, grid)
                .initial(|[x, ..]: [f64; 3], _| {
                    [1.0, 0.0, 0.0, 0.0, if x < 0.5 { 1e3 } else { 1.0 }]
                })
                .boundaries(Boundary::wall())
                .solid(|[x, y, _]| x > 0.75 && y > 0.75)
                .gravity(&[0.0, 0.0, -1.0])
                .scheme(scheme)
                .instruction_set(set)
                .build()
                .unwrap();
            blast.step(1.0).unwrap();
            let totals = blast.totals();
            assert!((totals[0] - 15.0 / 16.0).abs() < 1e-14 && totals[1] > 0.0, "{totals:?}");
        }
    }
}
