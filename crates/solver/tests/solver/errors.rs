//! Bad input and runs that cannot go on.

use grp4_solver::{
    Boundary, Builder, End, Equations, Grid, Patch, Quantity, ReadError, SetupError, Simulation,
    Snapshot, SourceBatch, StepFailure,
};

use crate::support::{air, planes, run};

fn still(_: [f64; 3], _: f64) -> [f64; 3] {
    [1.0, 0.0, 1.0]
}

fn tube() -> Builder {
    air(&[10]).initial(still).boundaries(Boundary::wall())
}

#[test]
fn bad_descriptions_name_their_cause() {
    let scalar = || {
        Simulation::builder(Equations::burgers(1).unwrap(), Grid::new(&[[0.0, 1.0]], &[4]).unwrap())
    };
    let uncovered = Boundary::patches(vec![Patch::new(Boundary::wall(), |_, _| false)]);
    let cases = [
        (air(&[10]).initial(still), "x_low has no boundary"),
        (air(&[10]).boundaries(Boundary::wall()), "no initial data were given"),
        (
            tube().boundary(0, End::High, Boundary::periodic()),
            "must cover the whole of both x_low and x_high",
        ),
        (tube().boundary(7, End::High, Boundary::wall()), "axis 7, but the grid is 1-D"),
        (tube().boundary(0, End::High, uncovered), "no entry of x_high covers the face at x = 1"),
        (
            tube().cfl(1.2),
            "cfl = 1.2 is outside the stable range of grp4-hweno5 in 1-D, which is 0 < cfl <= 1.05",
        ),
        (tube().cfl(f64::NAN), "outside the stable range"),
        (tube().gravity(&[0.0, 1.0]), "gravity needs 1 finite components"),
        (scalar().gravity(&[1.0]), "gravity acts only on the Euler equations"),
        (
            tube().initial(|_: [f64; 3], _: f64| [1.0]),
            "the initial data should have 3 variables, not 1",
        ),
        (
            tube().initial(|[x, _, _]: [f64; 3], _: f64| [1.0, 0.0, 0.5 - x]),
            "cell [5] at x = 0.55 is not physical: density = 1, velocity_x = 0, pressure = -0.05",
        ),
        (
            tube().boundaries(Boundary::inflow(|_: [f64; 3], _: f64| [0.0, 0.0, 1.0])),
            "beyond x_low at x = -0.05 is not physical: density = 0,",
        ),
        (tube().initial_cells(vec![vec![1.0; 9]; 3]), "should have 10 cells, not 9"),
        (
            tube().restore(Snapshot::new(0.0, 0, 0, vec![vec![1.0; 10]; 3])),
            "the snapshot should have 6 variables, not 3",
        ),
        (tube().restore(Snapshot::new(f64::NAN, 0, 0, Vec::new())), "must be finite"),
        (tube().solid(|_| true), "every cell is solid"),
    ];
    for (builder, expected) in cases {
        let message = builder.build().unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
    assert_eq!(Equations::burgers(4).unwrap_err(), SetupError::Dimensions(4));
    assert!(Equations::advection(&[f64::NAN]).is_err());
    let huge = Grid::new(&[[0.0, 1.0]; 3], &[50_000; 3]).unwrap();
    let builder =
        Simulation::builder(Equations::burgers(3).unwrap(), huge).boundaries(Boundary::wall());
    assert!(matches!(
        builder.initial(|_: [f64; 3], _: f64| [0.0]).build(),
        Err(SetupError::Memory { .. })
    ));
}

/// Steps until the run fails, and checks that the last good state survives.
fn failure(builder: Builder) -> (Simulation, StepFailure) {
    let mut simulation = builder.build().unwrap();
    loop {
        let (before, time, steps) = (planes(&simulation), simulation.time(), simulation.steps());
        if let Err(error) = simulation.step(10.0) {
            assert!(planes(&simulation) == before && (error.time, error.step) == (time, steps + 1));
            assert!(!matches!(*error.failure, StepFailure::Target { .. }) && steps < 100_000);
            return (simulation, *error.failure);
        }
    }
}

#[test]
fn an_inflow_that_turns_negative_stops_the_run() {
    let fading = Boundary::inflow(|_: [f64; 3], time: f64| [1.0, 0.0, 1.0 - time]);
    let (simulation, failure) = failure(tube().boundary(0, End::High, fading));
    assert!(
        matches!(failure, StepFailure::Inflow { axis: 0, end: End::High, ref state, .. } if state.values()[2] <= 0.0),
        "{failure}"
    );
    assert!((0.9..1.05).contains(&simulation.time()));
}

#[test]
fn a_source_that_drains_a_cell_or_is_not_a_number_stops_the_run() {
    for rate in [-1.0, f64::NAN] {
        let drain = move |batch: &mut SourceBatch| {
            batch.rate(0).iter_mut().for_each(|source| *source += rate)
        };
        let (simulation, failure) = failure(tube().source(drain));
        assert!(
            matches!(failure, StepFailure::Unphysical { .. } | StepFailure::Stalled { .. })
                && simulation.time() <= 1.0,
            "{failure}"
        );
    }
}

#[test]
fn an_inflow_that_blows_up_does_not_hang_the_run() {
    let runaway = Boundary::inflow(|_: [f64; 3], time: f64| [1.0, 0.0, (1.0 - time).powi(-2)]);
    let (simulation, failure) =
        failure(tube().boundaries(Boundary::outflow()).boundary(0, End::Low, runaway));
    assert!(matches!(failure, StepFailure::Stalled { .. }) && simulation.time() < 1.0, "{failure}");
}

#[test]
fn steps_land_exactly_and_only_go_forward() {
    for end in [1e-300, 1e-15, 0.1, 1.0 / 3.0] {
        let mut simulation = run(tube(), end);
        assert_eq!(simulation.time(), end);
        assert!([end, 0.0, f64::NAN].iter().all(|&until| simulation.step(until).is_err()));
        assert!(
            simulation.advance_to(f64::INFINITY).is_err() && simulation.advance_to(0.0).is_ok()
        );
    }
}

#[test]
fn errors_against_a_vacuum_are_finite() {
    let errors = tube().build().unwrap().errors(&|_: [f64; 3], _: f64| [0.0; 3]).unwrap();
    assert_eq!(errors[..3].iter().map(|error| error.max).collect::<Vec<_>>(), [1.0, 0.0, 1.0]);
}

#[test]
fn reads_are_checked() {
    let simulation = tube().build().unwrap();
    assert_eq!(
        simulation.read(Quantity::Primitive(3), 0, &mut []),
        Err(ReadError::Quantity(Quantity::Primitive(3)))
    );
    assert!(matches!(
        simulation.read(Quantity::Solid, usize::MAX, &mut [0.0]),
        Err(ReadError::Range { .. })
    ));
    assert!(
        simulation.values("entropy").is_none()
            && simulation.errors(&|_: [f64; 3], _: f64| [1.0]).is_err()
    );
}
