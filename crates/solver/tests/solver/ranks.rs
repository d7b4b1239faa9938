//! Several ranks and blocks give the bits of one.

use grp4_solver::{Boundary, Builder, End, Patch, Scheme, SourceBatch};

use crate::post::{assemble, on_ranks, solve};
use crate::robustness::parting_storm as storm;
use crate::support::air;

#[test]
fn ranks_do_not_change_a_bit() {
    let jet = Patch::new(
        Boundary::inflow(|_: [f64; 3], time: f64| [5.0, 800.0 + 1e4 * time, 0.0, 0.4]),
        |[_, y, _], _| (y - 0.5).abs() < 0.1,
    );
    let ball = |[x, y, z]: [f64; 3], _: f64| {
        let pressure = if x * x + y * y < 0.2 { 9.0 } else { 1e-6 };
        [1.0, 90.0 * (x - 0.4).signum(), 50.0 * z, 90.0 * (z - 0.4).signum(), pressure]
    };
    let problems: [&(dyn Fn() -> Builder + Sync); 6] = [
        &|| {
            air(&[50])
                .initial(|[x, _, _]: [f64; 3], _: f64| [1.0, 9.0f64.copysign(x - 0.5), 0.4])
                .boundaries(Boundary::periodic())
        },
        &|| air(&[29, 23]).initial(storm).boundaries(Boundary::periodic()),
        &|| {
            air(&[29, 23])
                .initial(storm)
                .boundaries(Boundary::inflow(storm))
                .scheme(Scheme::Rk4Weno5)
        },
        &|| {
            air(&[29, 23])
                .initial(storm)
                .boundaries(Boundary::wall())
                .gravity(&[0.0, -1.0])
                .solid(|[x, y, _]| x > 0.5 && y < 0.3)
        },
        &|| {
            let builder = air(&[30, 30])
                .initial(|_: [f64; 3], _: f64| [0.5, 0.0, 0.0, 0.4])
                .boundaries(Boundary::outflow());
            builder.boundary(
                0,
                End::Low,
                Boundary::patches(vec![jet.clone(), Patch::everywhere(Boundary::wall())]),
            )
        },
        &|| air(&[9, 8, 10]).initial(ball).boundaries(Boundary::periodic()),
    ];
    for (number, problem) in problems.into_iter().enumerate() {
        let serial = solve(problem, 1);
        assert!(
            serial.0.outcome.is_ok() && serial.0.fallback_cells > 0,
            "problem {number}: {:?}",
            serial.0
        );
        for ranks in [2, 3, 8] {
            let shared = solve(problem, ranks);
            assert_eq!(shared.0, serial.0, "problem {number} on {ranks} ranks");
            assert!(shared.1 == serial.1, "problem {number} on {ranks} ranks");
        }
    }
}

#[test]
fn a_failure_on_one_rank_reaches_all() {
    let problem = || {
        let builder =
            air(&[30]).initial(|_: [f64; 3], _: f64| [1.0, 0.0, 1.0]).boundaries(Boundary::wall());
        builder.boundary(
            0,
            End::High,
            Boundary::inflow(|_: [f64; 3], time: f64| [1.0, 0.0, 1.0 - 5.0 * time]),
        )
    };
    let serial = solve(&problem, 1);
    assert!(serial.0.outcome.is_err() && solve(&problem, 3) == serial);
}

#[test]
fn blocks_do_not_change_a_bit_on_any_ranks() {
    for boundary in [Boundary::periodic(), Boundary::wall(), Boundary::inflow(storm)] {
        let problem = |widest| {
            let builder = air(&[29, 23]).initial(storm).boundaries(boundary.clone());
            builder.solid(|[x, y, _]| x > 0.5 && y < 0.3).widest_block(widest)
        };
        let whole = solve(&|| problem(usize::MAX), 1);
        assert!(whole.0.outcome.is_ok() && whole.0.fallback_cells > 0);
        for (widest, ranks) in [(3, 1), (8, 3)] {
            assert!(solve(&|| problem(widest), ranks) == whole, "{boundary:?}, {widest}, {ranks}");
        }
    }
}

#[test]
fn cells_move_away_from_a_slow_rank_and_keep_their_bits() {
    // No load on the machine can hide that the lower half costs far more than the rest.
    let dawdle = |batch: &mut SourceBatch| {
        if batch.position(1)[0] < 0.5 && batch.position(0)[0] < 0.05 {
            std::thread::sleep(std::time::Duration::from_micros(20));
        }
    };
    let problem = |widest| {
        air(&[8, 48])
            .initial(|[x, y, _]: [f64; 3], _: f64| [1.0 + x * y, 0.5, 0.3, 1.0])
            .boundaries(Boundary::periodic())
            .source(dawdle)
            .widest_block(widest)
    };
    let serial = solve(&|| problem(usize::MAX), 1);
    assert_eq!(serial.0.outcome, Ok(()));
    for widest in [usize::MAX, 6] {
        let simulations = on_ranks(&|| problem(widest), 2);
        let rows = simulations[0].1.block().cells()[1];
        assert!(rows < 24, "the cut should have moved down from row 24, but lies at {rows}");
        assert!(assemble(simulations) == serial);
    }
}

#[test]
fn cuts_turn_when_the_work_gathers_at_one_end() {
    let dawdle = |batch: &mut SourceBatch| {
        if batch.position(0)[0] < 0.05 {
            std::thread::sleep(std::time::Duration::from_micros(20));
        }
    };
    let problem = || {
        let wave = |[x, y, _]: [f64; 3], _: f64| [1.0 + x * y, 0.5, 0.3, 1.0];
        air(&[80, 64]).initial(wave).boundaries(Boundary::periodic()).source(dawdle)
    };
    let simulations = on_ranks(&problem, 2);
    assert_eq!(simulations[0].1.partition().shape(), [1, 2, 1]);
    assert!(assemble(simulations) == solve(&problem, 1));
}
