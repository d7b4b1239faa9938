//! What must not change the answer: threads, units, orientation, stopping, and the instruction set.

use grp4_solver::{
    Boundary, Builder, End, Equations, Grid, InstructionSet, Profile, Scheme, Simulation, Snapshot,
};

use crate::accuracy::vortex;
use crate::support::{air, bits, gas, largest, planes, run, run_steps};

/// Shocks, shear and a near vacuum, so that every path of the sweep is taken.
pub(crate) fn storm([x, y, _]: [f64; 3], _: f64) -> [f64; 4] {
    match (x < 0.4, y < 0.55) {
        (true, true) => [1.0 + 0.1 * (9.0 * y).sin(), -9.0, 1.0, 0.4],
        (false, true) => [2.0, 8.0, -2.0, 0.1],
        (true, false) => [0.1, 3.0, 7.0, 10.0],
        (false, false) => [1.0, 0.0, 0.0, 1.0],
    }
}

#[test]
fn threads_do_not_change_a_bit() {
    let column = |[x, _, _]: [f64; 3], _: f64| [1.0, if x < 0.4 { -9.0 } else { 8.0 }, 0.4 + x];
    let ball = |[x, y, z]: [f64; 3], _: f64| {
        [1.0, 0.0, 9.0 * (z - 0.4).signum(), 0.0, if x * x + y * y < 0.2 { 9.0 } else { 0.1 }]
    };
    let problems: [&(dyn Fn() -> Builder + Sync); 5] = [
        &|| air(&[2500]).initial(column).boundaries(Boundary::wall()),
        &|| air(&[130, 70]).initial(storm).boundaries(Boundary::periodic()),
        // One slab, which all threads have to share.
        &|| air(&[500, 10]).initial(storm).boundaries(Boundary::wall()),
        &|| {
            air(&[130, 70])
                .initial(storm)
                .boundaries(Boundary::wall())
                .gravity(&[0.0, -1.0])
                .solid(|[x, y, _]| x + y > 1.6)
        },
        &|| air(&[12, 14, 30]).initial(ball).boundaries(Boundary::outflow()),
    ];
    for scheme in [Scheme::Grp4Hweno5, Scheme::Rk4Weno5] {
        for problem in problems {
            let [one, two, five] = [1, 2, 5].map(|threads| {
                let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
                let simulation = pool.install(|| run_steps(problem().scheme(scheme), 12));
                (
                    bits(&planes(&simulation)),
                    simulation.time(),
                    simulation.fallback_cells(),
                    pool.install(|| simulation.totals()),
                )
            });
            assert!(one == two && one == five, "{scheme:?}");
        }
    }
}

#[test]
fn a_restored_run_has_the_same_bits() {
    for &scheme in Scheme::ALL {
        let builder = || air(&[24, 20]).scheme(scheme).boundaries(Boundary::inflow(storm));
        let stopped = run_steps(builder().initial(storm), 10);
        let snapshot = Snapshot::new(
            stopped.time(),
            stopped.steps(),
            stopped.fallback_cells(),
            planes(&stopped),
        );
        let (resumed, unbroken) =
            (run_steps(builder().restore(snapshot), 10), run_steps(builder().initial(storm), 20));
        assert!(bits(&planes(&resumed)) == bits(&planes(&unbroken)));
        assert_eq!(
            (resumed.time(), resumed.steps(), resumed.fallback_cells()),
            (unbroken.time(), 20, unbroken.fallback_cells())
        );
    }
}

#[test]
fn units_scale_the_answer_and_nothing_else() {
    let solve = |[density, speed, length]: [f64; 3]| {
        let units = [density, speed, speed, density * speed * speed];
        let scaled = move |at: [f64; 3], _: f64| -> [f64; 4] {
            std::array::from_fn(|k| units[k] * storm(at.map(|x| x / length), 0.0)[k])
        };
        let builder = gas(1.4, &[[0.0, length]; 2], &[20, 20])
            .initial(scaled)
            .gravity(&[0.0, -speed * speed / length]);
        let simulation = run(builder.boundaries(Boundary::wall()), 0.06 * length / speed);
        let names = simulation.equations().primitive_names().iter().zip(units);
        names
            .flat_map(|(name, unit)| {
                simulation.values(name).unwrap().into_iter().map(move |value| value / unit)
            })
            .collect::<Vec<_>>()
    };
    let plain = solve([1.0; 3]);
    for powers in [
        [60, 0, 0],
        [-59, 0, 0],
        [0, 60, 0],
        [0, -59, 0],
        [0, 0, 60],
        [0, 0, -59],
        [60, 60, -60],
        [-60, -60, 60],
        [1, -1, 1],
    ] {
        assert!(solve(powers.map(|power| 2f64.powi(power))) == plain, "{powers:?}");
    }
}

#[test]
fn symmetric_data_stay_symmetric_to_the_bit() {
    let blast = |[x, y, z]: [f64; 3], _: f64| {
        let [x, y, z] = [x - 0.5, y - 0.5, z - 0.5];
        let mut squares = [x * x, y * y, z * z];
        squares.sort_by(f64::total_cmp);
        let radius = squares.iter().sum::<f64>();
        [1.0 + radius, 20.0 * x, 20.0 * y, 20.0 * z, if radius < 0.1 { 10.0 } else { 0.01 }]
    };
    let flat = move |[x, y, _]: [f64; 3], _: f64| {
        let [density, u, v, _, pressure] = blast([x, y, 0.5], 0.0);
        [density, u, v, pressure]
    };
    for set in InstructionSet::available() {
        for &scheme in Scheme::ALL {
            for boundary in [
                Boundary::wall(),
                Boundary::outflow(),
                Boundary::periodic(),
                Boundary::inflow(flat),
            ] {
                let builder = air(&[21, 21])
                    .initial(flat)
                    .boundaries(boundary)
                    .scheme(scheme)
                    .instruction_set(set);
                assert_symmetric(&run_steps(builder, 30));
            }
        }
        assert_symmetric(&run_steps(
            air(&[12; 3]).initial(blast).boundaries(Boundary::wall()).instruction_set(set),
            12,
        ));
    }
}

#[track_caller]
fn assert_symmetric(simulation: &Simulation) {
    let (block, cells) = (simulation.block(), simulation.grid().cells());
    let number = |[x, y, z]: [usize; 3]| x + cells[0] * (y + cells[1] * z);
    for values in ["density", "pressure"].map(|name| simulation.values(name).unwrap()) {
        for cell in 0..values.len() {
            let [x, y, z] = block.unflatten(cell);
            let images = [
                [cells[0] - 1 - x, y, z],
                [y, x, z],
                if cells[2] > 1 { [x, z, y] } else { [x, y, z] },
            ];
            assert!(
                images.iter().all(|&image| values[number(image)] == values[cell]),
                "{simulation:?} at {:?}",
                [x, y, z]
            );
        }
    }
}

#[test]
fn a_standing_burgers_shock_stays_antisymmetric() {
    let builder = Simulation::builder(
        Equations::burgers(1).unwrap(),
        Grid::new(&[[-1.0, 1.0]], &[40]).unwrap(),
    );
    let builder = builder
        .initial(|[x, _, _]: [f64; 3], _: f64| [x * (x * x - 1.0)])
        .boundaries(Boundary::periodic());
    let u = run(builder, 3.0).values("u").unwrap();
    assert!(u.iter().zip(u.iter().rev()).all(|(a, b)| *a == -b) && u[19] > 0.2);
}

/// A 2-D flow along two chosen axes of a grid. Axis 3 stands for none.
struct Laid {
    axes: [usize; 2],
    dimensions: usize,
}

impl Profile for Laid {
    fn sample(&self, points: &[[f64; 3]], time: f64, states: &mut [f64]) {
        for (point, state) in points.iter().zip(states.chunks_mut(self.dimensions + 2)) {
            let [x, y] = self.axes.map(|axis| point.get(axis).copied().unwrap_or(0.2));
            let flow = storm([x, y + 0.1 * x, 0.0], time);
            state.fill(0.0);
            (state[0], state[self.dimensions + 1]) = (flow[0], flow[3]);
            (0..2)
                .filter(|&k| self.axes[k] < 3)
                .for_each(|k| state[1 + self.axes[k]] = flow[1 + k]);
        }
    }

    fn varies_along(&self, axis: usize) -> bool {
        self.axes.contains(&axis)
    }
}

#[test]
fn a_flow_laid_along_any_axes_of_a_larger_grid_is_the_same() {
    let solve = |axes: [usize; 2], dimensions: usize, others: usize| {
        let cells: Vec<usize> =
            (0..dimensions).map(|axis| if axes.contains(&axis) { 18 } else { others }).collect();
        let mut builder = air(&cells)
            .initial(Laid { axes, dimensions })
            .cfl(0.4)
            .boundaries(Boundary::periodic());
        for axis in axes.into_iter().filter(|&axis| axis < 3) {
            builder = builder.boundary(axis, End::Low, Boundary::wall()).boundary(
                axis,
                End::High,
                Boundary::outflow(),
            );
        }
        let (density, strides) = (
            run_steps(builder, 25).values("density").unwrap(),
            [1, cells[0], cells.iter().take(2).product(), 0],
        );
        (0..18 * 18)
            .map(|cell| density[cell % 18 * strides[axes[0]] + cell / 18 * strides[axes[1]]])
            .collect::<Vec<_>>()
    };
    let (line, plane) = (solve([0, 3], 1, 1), solve([0, 1], 2, 1));
    for others in [1, 3] {
        for (axis, dimensions) in [(0, 2), (1, 2), (2, 3)] {
            assert!(solve([axis, 3], dimensions, others) == line, "along axis {axis}");
        }
        for axes in [[0, 1], [1, 2], [2, 0]] {
            assert!(solve(axes, 3, others) == plane, "in the plane of {axes:?}");
        }
    }
}

#[test]
fn instruction_sets_agree_to_rounding() {
    let solve = |set| {
        let smooth = run_steps(
            gas(1.4, &[[0.0, 10.0]; 2], &[30; 2])
                .initial(vortex)
                .boundaries(Boundary::periodic())
                .instruction_set(set),
            20,
        );
        let rough = run_steps(
            air(&[30; 2]).initial(storm).boundaries(Boundary::wall()).instruction_set(set),
            5,
        );
        [smooth, rough].map(|simulation| simulation.values("density").unwrap())
    };
    let portable = solve(InstructionSet::PORTABLE);
    for set in InstructionSet::available() {
        for ((ours, theirs), limit) in solve(set).iter().zip(&portable).zip([1e-13, 1e-7]) {
            let difference = largest(ours.iter().zip(theirs).map(|(a, b)| a - b));
            assert!(difference < limit, "{}: {difference:e}", set.name());
        }
    }
}

#[test]
fn vectors_of_any_width_give_the_same_bits() {
    let solve = |set| {
        let builder = air(&[37, 30]).initial(storm).boundaries(Boundary::wall());
        bits(&planes(&run_steps(builder.instruction_set(set), 10)))
    };
    let widest = solve(InstructionSet::best());
    for set in InstructionSet::available().skip(1) {
        assert!(solve(set) == widest, "{}", set.name());
    }
}

/// A restored simulation remembers nothing of where its flow was uniform.
#[test]
fn remembering_uniform_cells_does_not_change_a_bit() {
    let spots = |[x, y, _]: [f64; 3], _: f64| match (x - 0.3).hypot((y - 0.2) / 4.0) {
        0.0..0.03 => storm([10.0 * (x - 0.26), 2.75 * y, 0.0], 0.0),
        _ => [if x < 0.7 { 1.0 } else { 3.0 }, 0.0, 0.0, 1.0],
    };
    let late = |_: [f64; 3], time: f64| [3.0, if time < 0.002 { 0.0 } else { -4.0 }, 0.0, 1.0];
    for &scheme in Scheme::ALL {
        let builder = || {
            let builder = air(&[163, 50]).scheme(scheme).boundaries(Boundary::outflow());
            builder.boundary(0, End::High, Boundary::inflow(late))
        };
        let mut forgetful = run_steps(builder().initial(spots), 1);
        for _ in 1..24 {
            let (time, steps) = (forgetful.time(), forgetful.steps());
            let snapshot = Snapshot::new(time, steps, 0, planes(&forgetful));
            forgetful = run_steps(builder().restore(snapshot), 1);
        }
        let unbroken = run_steps(builder().initial(spots), 24);
        assert!(bits(&planes(&forgetful)) == bits(&planes(&unbroken)), "{scheme:?}");
    }
}
