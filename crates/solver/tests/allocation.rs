//! A step allocates nothing. This test has a process of its own, since it counts every thread's allocations.

use std::alloc::System;

use grp4_solver::{Boundary, End, Equations, Grid, IdealGas, Simulation};
use stats_alloc::{INSTRUMENTED_SYSTEM, Region, StatsAlloc};

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

/// The allocations and reallocations in so many steps after the first.
fn allocations(threads: usize, steps: usize) -> usize {
    let parting = |[x, y, _]: [f64; 3], time: f64| {
        [1.0 + 0.1 * (y + time).sin(), 9.0f64.copysign(x), 0.0, 0.4]
    };
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
        let grid = Grid::new(&[[-1.0, 1.0]; 2], &[64, 48]).unwrap();
        let builder =
            Simulation::builder(Equations::euler(IdealGas::new(1.4).unwrap(), 2).unwrap(), grid);
        let builder = builder.initial(parting).boundaries(Boundary::wall()).boundary(
            0,
            End::Low,
            Boundary::inflow(parting),
        );
        let mut simulation =
            builder.gravity(&[0.0, -1.0]).solid(|[x, y, _]| x > 0.5 && y > 0.5).build().unwrap();
        // The first step makes the thread's scratch space.
        simulation.step(1.0).unwrap();

        let (region, fallback_cells) = (Region::new(ALLOCATOR), simulation.fallback_cells());
        for _ in 0..steps {
            simulation.step(1.0).unwrap();
        }
        assert!(simulation.fallback_cells() > fallback_cells, "the safeguards should have acted");
        region.change().allocations + region.change().reallocations
    })
}

#[test]
fn a_step_allocates_nothing() {
    assert_eq!(allocations(1, 20), 0);
    // A second thread may make its scratch space in any step, but only once.
    assert!(allocations(2, 100) < 50);
}
