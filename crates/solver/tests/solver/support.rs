use grp4_solver::{Builder, Equations, Grid, IdealGas, Profile, Quantity, Simulation};

/// Air on the unit box.
pub(crate) fn air(cells: &[usize]) -> Builder {
    gas(1.4, &vec![[0.0, 1.0]; cells.len()], cells)
}

pub(crate) fn gas(gamma: f64, bounds: &[[f64; 2]], cells: &[usize]) -> Builder {
    let equations = Equations::euler(IdealGas::new(gamma).unwrap(), cells.len()).unwrap();
    Simulation::builder(equations, Grid::new(bounds, cells).unwrap())
}

pub(crate) fn run(builder: Builder, end: f64) -> Simulation {
    let mut simulation = builder.build().unwrap();
    simulation.advance_to(end).unwrap();
    simulation
}

pub(crate) fn run_steps(builder: Builder, steps: usize) -> Simulation {
    let mut simulation = builder.build().unwrap();
    for _ in 0..steps {
        simulation.step(f64::MAX).unwrap();
    }
    simulation
}

/// Every number that the simulation holds, plane by plane.
pub(crate) fn planes(simulation: &Simulation) -> Vec<Vec<f64>> {
    let read = |plane| {
        let mut values = vec![0.0; simulation.block().cell_count()];
        simulation.read(Quantity::Stored(plane), 0, &mut values).unwrap();
        values
    };
    (0..simulation.stored_planes()).map(read).collect()
}

pub(crate) fn bits(planes: &[Vec<f64>]) -> Vec<u64> {
    planes.iter().flatten().map(|value| value.to_bits()).collect()
}

pub(crate) fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().map(f64::abs).max_by(f64::total_cmp).unwrap()
}

/// The order of the first variable's mean and largest error, between `cells` and twice as many.
pub(crate) fn orders(
    cells: usize,
    exact: &impl Profile,
    solve: impl Fn(usize) -> Simulation,
) -> [f64; 2] {
    let [coarse, fine] =
        [cells, 2 * cells].map(|cells| solve(cells).errors(exact).unwrap().remove(0));
    let orders = [(coarse.mean / fine.mean).log2(), (coarse.max / fine.max).log2()];
    println!(
        "{cells} cells and twice as many: mean errors {:.2e}, {:.2e}; orders {orders:.2?}",
        coarse.mean, fine.mean
    );
    orders
}

/// Takes steps, and checks that the totals of `variables` keep their values to rounding.
#[track_caller]
pub(crate) fn assert_conserves(builder: Builder, steps: usize, variables: &[usize]) -> Simulation {
    let mut simulation = builder.build().unwrap();
    let before = simulation.totals();
    for _ in 0..steps {
        simulation.step(f64::MAX).unwrap();
    }
    let after = simulation.totals();
    for &k in variables {
        assert!(
            (after[k] / before[k] - 1.0).abs() < 1e-13,
            "total {k} went from {} to {}",
            before[k],
            after[k]
        );
    }
    simulation
}

/// A number in −1..1 that looks random, and is constant within each of `cells` cells a unit length.
pub(crate) fn noise(position: [f64; 3], cells: usize, seed: u64) -> f64 {
    let hash = position.iter().fold(seed, |hash, x| {
        let mixed = (hash ^ (x * cells as f64).floor() as i64 as u64)
            .wrapping_add(1)
            .wrapping_mul(0x9e37_79b9_7f4a_7c15);
        (mixed ^ mixed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9).rotate_left(32)
    });
    hash as i32 as f64 / 2f64.powi(31)
}
