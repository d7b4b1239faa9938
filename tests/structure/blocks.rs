//! Cutting a grid into blocks changes no bit, in any built-in case and with any scheme.

use grp4_case::{Case, Overrides, builtins};
use grp4_solver::{Quantity, Scheme};

fn bits_after_steps(case: &Case, widest_block: usize) -> Vec<u64> {
    let builder = case.initial_builder(0, 1).unwrap().widest_block(widest_block);
    let mut simulation = builder.build().unwrap();
    for _ in 0..6 {
        simulation.step(f64::MAX).unwrap();
    }
    let mut numbers = simulation.totals();
    let mut plane = vec![0.0; case.grid().cell_count()];
    for index in 0..simulation.stored_planes() {
        simulation.read(Quantity::Stored(index), 0, &mut plane).unwrap();
        numbers.extend(&plane);
    }
    numbers.into_iter().map(f64::to_bits).collect()
}

#[test]
fn every_built_in_case_with_every_scheme() {
    for name in builtins().iter().map(|case| case.name()) {
        let dimensions = Case::load(name, &Overrides::new()).unwrap().grid().dimensions();
        for scheme in Scheme::ALL {
            let overrides = Overrides::new().cells(["50", "26x15", "9x8x7"][dimensions - 1]);
            let case = Case::load(name, &overrides.scheme(scheme.name())).unwrap();
            if *scheme == Scheme::Grp2Hweno5 && !case.body_names().is_empty() {
                // The solver refuses these two together.
                continue;
            }
            let widest = [17, 9, 5][dimensions - 1];
            let is_same = bits_after_steps(&case, widest) == bits_after_steps(&case, usize::MAX);
            assert!(is_same, "{name} with {}", scheme.name());
        }
    }
}
