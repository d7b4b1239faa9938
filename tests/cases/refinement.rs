//! Refined meshes, with every other feature. A uniform grid of the finest cells is the reference.

use grp4_case::{Overrides, builtins};
use grp4_solver::{Block, Quantity, Scheme, StepFailure};

use crate::snapshots::small;
use crate::support::{Run, assert_at_most, assert_near, cells, last_above};

fn refined(overrides: Overrides, levels: usize) -> Overrides {
    overrides.set(&format!("refinement.levels={levels}"))
}

/// A quarter of the domain or so, off its middle, is on the finest level whatever the flow does.
fn with_patch(name: &str, overrides: Overrides, levels: usize) -> Overrides {
    let grid = Run::start(name, &overrides).case.grid();
    let inside = (0..grid.dimensions()).map(|axis| {
        let ([low, high], name) = (grid.bounds(axis), ["x", "y", "z"][axis]);
        format!("{} < {name} < {}", 0.7 * low + 0.3 * high, 0.5 * (low + high))
    });
    let inside = format!("refinement.where={}", inside.collect::<Vec<_>>().join(" and "));
    refined(overrides, levels).set("refinement.variables=[]").set(&inside)
}

impl Run {
    /// A conserved variable on the cells of a level.
    pub(crate) fn on_level(&self, level: usize, variable: usize) -> Vec<f64> {
        let block = Block::new([0; 3], self.case.levels()[level].grid().cells());
        let mut values = vec![0.0; block.cell_count()];
        self.simulation.read_box(Quantity::Conserved(variable), level, block, &mut values).unwrap();
        values
    }

    fn take_steps(mut self, steps: usize) -> Self {
        for _ in 0..steps {
            let step = self.simulation.step(self.case.end());
            step.unwrap_or_else(|error| panic!("{}: {error}", self.case.name()));
        }
        self
    }

    fn assert_has_coarse_cells(&self) {
        let (levels, name) = (self.simulation.levels(), self.case.name());
        let leaves = self.simulation.leaves(levels);
        assert!(leaves.iter().any(|leaf| leaf.level() < levels), "all of {name} is fine");
        assert!(leaves.iter().any(|leaf| leaf.level() == levels), "none of {name} is fine");
    }
}

fn differences(a: &[f64], b: &[f64]) -> [f64; 2] {
    let gaps = || a.iter().zip(b).map(|(a, b)| (a - b).abs());
    [gaps().sum::<f64>() / a.len() as f64, gaps().max_by(f64::total_cmp).unwrap()]
}

#[test]
fn a_mesh_that_is_fine_everywhere_is_the_uniform_grid() {
    for name in builtins().iter().map(|case| case.name()) {
        let grid = Run::start(name, &small(name)).case.grid();
        let counts = |factor: usize| {
            let counts = (0..grid.dimensions()).map(|axis| grid.cells()[axis].div_ceil(2).max(6));
            counts.map(|count| (factor * count).to_string()).collect::<Vec<_>>().join("x")
        };
        let uniform = Run::start(name, &small(name).cells(&counts(2))).take_steps(3);
        let everywhere = refined(small(name).cells(&counts(1)), 1).set("refinement.where=1");
        let run = Run::start(name, &everywhere).take_steps(3);
        if (0..grid.dimensions()).any(|axis| run.case.geometry().is_stretched(axis)) {
            // Halving stretched cells gives slightly other faces than twice as many cells have.
            continue;
        }
        let (expected, found) = (uniform.on_level(0, 0), run.on_level(1, 0));
        let size = expected.iter().fold(0.0, |size, value| value.abs().max(size));
        assert_at_most(name, differences(&expected, &found)[1], 1e-10 * size);
    }
}

#[test]
fn rest_and_uniform_flow_stay_as_they_are() {
    let stream = ["initial.density=1.3", "initial.pressure=0.7", "exact.kind=none"];
    let moving = [&stream[..], &["initial.velocity_x=0.4", "initial.velocity_y=-2"]].concat();
    let stretched = [&moving[..], &["domain.x_spacing=2 + sin(pi*x/5)"]].concat();
    let rings = [&stream[..], &["domain.geometry=cylindrical", "boundary.y_low=axis"]].concat();
    for (name, grid, changes) in [
        ("isentropic-vortex", "24", &moving[..]),
        ("isentropic-vortex", "24", &stretched),
        ("taylor-green", "12", &moving),
        ("sedov-sphere", "32", &stream),
        ("implosion", "24", &rings),
        ("atmosphere", "24", &["define.bump=0"]),
        (
            "atmosphere",
            "24",
            &["define.bump=0", "equations.kind=navier-stokes", "equations.viscosity=0.01"],
        ),
    ] {
        let levels = if name == "taylor-green" { 1 } else { 2 };
        let overrides = changes.iter().copied().fold(cells(grid), Overrides::set);
        let run = Run::start(name, &with_patch(name, overrides, levels));
        run.assert_has_coarse_cells();
        let variables = 0..run.case.equations().variable_count();
        let state = |run: &Run| -> Vec<f64> {
            variables.clone().flat_map(|k| run.on_level(levels, k)).collect()
        };
        let before = state(&run);
        assert_at_most(name, differences(&before, &state(&run.take_steps(6)))[1], 1e-13);
    }
}

#[test]
fn closed_boxes_keep_their_mass_and_energy() {
    let rings = ["domain.geometry=cylindrical", "boundary.y_low=axis", "time.end=0.06"];
    let dyed = ["equations.tracers=['dye']", "initial.dye=x < 0.1", "time.end=0.06"];
    let solid = ["domain.solid=x > 0.1 and x < 0.13 and y < 0.06", "time.end=0.06"];
    let stretched = ["domain.x_spacing=1 + 3*x", "time.end=0.06"];
    let viscous = ["equations.kind=navier-stokes", "equations.viscosity=1e-4", "time.end=0.06"];
    let all = [&rings[..], &dyed, &solid, &stretched, &viscous];
    let cases = all.map(|changes| (changes, Scheme::Grp4Hweno5));
    let schemes = Scheme::ALL.iter().skip(1).map(|&scheme| (&["time.end=0.02"][..], scheme));
    for (changes, scheme) in cases.into_iter().chain(schemes) {
        let overrides = changes.iter().copied().fold(cells("24"), Overrides::set);
        let run = Run::start("implosion", &refined(overrides.scheme(scheme.name()), 1));
        run.assert_has_coarse_cells();
        let before = run.simulation.totals();
        let after = run.finish().simulation.totals();
        for k in (0..before.len()).filter(|k| ![1, 2].contains(k)) {
            let what = format!("total {k} with {changes:?} and {}", scheme.name());
            assert_at_most(&what, (after[k] / before[k] - 1.0).abs(), 1e-13);
        }
    }
}

#[test]
fn a_viscous_shock_crosses_a_seam_at_fourth_order() {
    let [coarse, fine] = ["64", "128"].map(|grid| {
        let overrides = refined(cells(grid), 1).set("refinement.variables=[]");
        let run = Run::new("viscous-shock", &overrides.set("refinement.where=x > 0"));
        run.assert_has_coarse_cells();
        run.errors("density")[0]
    });
    assert_at_most("the error", fine, coarse / 2f64.powf(3.8));
}

/// The adaptive run must be much nearer to the uniform fine grid's than the grid between is.
#[test]
fn every_feature_gains_the_accuracy_of_the_finest_cells() {
    for (name, [coarse, fine], end) in [
        ("detonation", ["200", "400"], "0.5"),
        ("sedov-sphere", ["60", "120"], "0.3"),
        ("shock-bubble", ["64x16", "128x32"], "0.15"),
        ("viscous-shock-tube", ["40x20", "80x40"], "0.05"),
        ("wedge", ["32x24", "64x48"], "0.2"),
        ("cone", ["32x24", "64x48"], "0.2"),
        ("forward-step", ["45x15", "90x30"], "0.2"),
        ("round-jet", ["32x16", "64x32"], "0.5"),
    ] {
        let [coarse, fine, adaptive] = [cells(coarse), cells(fine), refined(cells(coarse), 1)]
            .map(|overrides| Run::new(name, &overrides.end(end)));
        adaptive.assert_has_coarse_cells();
        let row = coarse.case.grid().cells()[0];
        let children = fine.on_level(0, 0);
        let parent = |cell: usize| cell / (4 * row) * row + cell % (2 * row) / 2;
        let parents = coarse.on_level(0, 0);
        let spread: Vec<f64> = (0..children.len()).map(|cell| parents[parent(cell)]).collect();
        let gap = differences(&children, &adaptive.on_level(1, 0))[0];
        assert_at_most(name, gap, 0.2 * differences(&children, &spread)[0]);
    }
}

#[test]
fn the_hard_cases_finish_with_three_levels() {
    for (name, grid, limit) in [
        ("double-rarefaction", "25", 5e-3),
        ("vacuum", "25", 7.5e-3),
        ("noh", "25", 3.2e-2),
        ("leblanc", "113", 5.5e-4),
    ] {
        let run = Run::new(name, &refined(cells(grid), 3));
        assert_at_most(name, run.errors("density")[0], 1.3 * limit);
    }
    let sedov = Run::new("sedov", &refined(cells("6"), 3));
    let front = last_above(&sedov.on_level(3, 0)[..48], 2.0) as f64 + 0.5;
    assert_near("sedov front", front * 1.1 / 48.0, 1.0, 0.04);
    for (name, grid, end) in [("jet", "12x6", "3e-4"), ("odd-even", "16x2", "0.1")] {
        let run = Run::new(name, &refined(cells(grid).end(end), 3));
        assert_eq!(run.simulation.time(), run.case.end());
    }
}

#[test]
fn a_moving_region_is_always_on_the_finest_level() {
    let region = "refinement.where=abs(x - 0.3 - 3*t) < 0.05";
    let overrides = refined(cells("64"), 3).set("refinement.variables=[]").set(region);
    let mut run = Run::start("density-wave", &overrides);
    for tenths in 0..5 {
        run.advance_to(0.1 * f64::from(tenths));
        let (centre, leaves) = (0.3 + 0.3 * f64::from(tenths), run.simulation.leaves(3));
        let is_fine = |x: f64| {
            let cell = (256.0 * x) as usize;
            let mut finest =
                leaves.iter().filter(|leaf| leaf.level() == 3).map(|leaf| leaf.block());
            finest.any(|block| (0..block.cells()[0]).any(|k| block.start()[0] + k == cell))
        };
        assert!(is_fine(centre - 0.047) && is_fine(centre + 0.047) && !is_fine(centre + 0.4));
        assert!(tenths == 0 || !is_fine(centre - 0.3));
    }
}

#[test]
fn a_mesh_that_outgrows_its_memory_stops_with_its_last_state() {
    let Run { case, simulation } = Run::start("sedov", &refined(cells("16"), 2));
    // Four times the first mesh's cells, each with three states of twelve numbers.
    let bytes = 4.0 * 288.0 * simulation.cell_count() as f64;
    let mut limited = case.initial_builder(0, 1).unwrap().memory_limit(bytes).build().unwrap();
    let error = limited.advance_to(case.end()).unwrap_err();
    assert!(matches!(*error.failure, StepFailure::Memory { .. }), "{error}");
    assert!(limited.steps() > 0);
    assert_at_most("mass", (limited.totals()[0] / simulation.totals()[0] - 1.0).abs(), 1e-13);
}

#[test]
fn threads_do_not_change_a_bit() {
    for (name, grid) in [("shock-bubble", "48x12"), ("diamond", "28x20"), ("explosion-3d", "12")] {
        let [one, three] = [1, 3].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| {
                let run = Run::start(name, &refined(cells(grid), 1)).take_steps(8);
                (run.on_level(1, 0), run.simulation.totals(), run.simulation.leaves(1))
            })
        });
        assert!(one == three, "{name}");
    }
}
