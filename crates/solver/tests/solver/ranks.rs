//! Several ranks, as threads that talk through channels, give the bits of one.

use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex};

use grp4_solver::{
    Boundary, Builder, End, Exchange, Message, Patch, Scheme, Simulation, SourceBatch, StepError,
};

use crate::invariance::storm;
use crate::support::{air, planes};

/// Sender, tag and data.
type Letter = (usize, i32, Vec<f64>);

struct Post {
    rank: usize,
    peers: Vec<Sender<Letter>>,
    inbox: Mutex<(Receiver<Letter>, Vec<Letter>)>,
}

impl Post {
    fn receive(&self, peer: usize, tag: i32) -> Vec<f64> {
        let (inbox, waiting) = &mut *self.inbox.lock().unwrap();
        loop {
            match waiting.iter().position(|letter| (letter.0, letter.1) == (peer, tag)) {
                Some(found) => return waiting.remove(found).2,
                None => waiting.push(
                    inbox
                        .recv_timeout(std::time::Duration::from_secs(60))
                        .expect("the ranks are out of step"),
                ),
            }
        }
    }

    fn reduce(&self, values: &mut [f64], combine: fn(f64, f64) -> f64) {
        self.peers.iter().for_each(|peer| peer.send((self.rank, -1, values.to_vec())).unwrap());
        let all = (0..self.ranks()).map(|peer| self.receive(peer, -1));
        values.copy_from_slice(
            &all.reduce(|a, b| a.into_iter().zip(b).map(|(a, b)| combine(a, b)).collect()).unwrap(),
        );
    }
}

impl Exchange for Post {
    fn rank(&self) -> usize {
        self.rank
    }

    fn ranks(&self) -> usize {
        self.peers.len()
    }

    fn swap(&self, messages: &mut [Message], meanwhile: &mut dyn FnMut()) {
        for message in messages.iter_mut() {
            self.peers[message.peer()]
                .send((self.rank, message.send_tag(), message.buffers().0.to_vec()))
                .unwrap();
        }
        meanwhile();
        for message in messages {
            let data = self.receive(message.peer(), message.receive_tag());
            message.buffers().1.copy_from_slice(&data);
        }
    }

    fn max(&self, values: &mut [f64]) {
        self.reduce(values, f64::max);
    }

    fn sum(&self, values: &mut [f64]) {
        self.reduce(values, |a, b| a + b);
    }
}

/// What every rank must agree on.
#[derive(Debug, PartialEq)]
pub(crate) struct Report {
    time: f64,
    fallback_cells: u64,
    totals: Vec<f64>,
    minima: Vec<f64>,
    pub(crate) outcome: Result<(), StepError>,
}

/// The report and the bits of the whole state.
pub(crate) fn solve(problem: &(dyn Fn() -> Builder + Sync), ranks: usize) -> (Report, Vec<u64>) {
    assemble(on_ranks(problem, ranks))
}

/// Each rank after 40 steps, which include one look at the balance.
fn on_ranks(problem: &(dyn Fn() -> Builder + Sync), ranks: usize) -> Vec<(Report, Simulation)> {
    let (peers, inboxes): (Vec<_>, Vec<_>) = (0..ranks).map(|_| channel()).unzip();
    let work = |rank, inbox| {
        let post = Post { rank, peers: peers.clone(), inbox: Mutex::new((inbox, Vec::new())) };
        let mut simulation = problem().exchange(Arc::new(post)).build().unwrap();
        let outcome = (0..40).try_for_each(|_| simulation.step(f64::MAX).map(drop));
        let (totals, minima) = (simulation.totals(), simulation.minima().to_vec());
        (
            Report {
                time: simulation.time(),
                fallback_cells: simulation.fallback_cells(),
                totals,
                minima,
                outcome,
            },
            simulation,
        )
    };
    std::thread::scope(|scope| {
        let threads: Vec<_> = inboxes
            .into_iter()
            .enumerate()
            .map(|(rank, inbox)| scope.spawn(move || work(rank, inbox)))
            .collect();
        threads.into_iter().map(|thread| thread.join().unwrap()).collect()
    })
}

fn assemble(mut results: Vec<(Report, Simulation)>) -> (Report, Vec<u64>) {
    let (grid, count) = (*results[0].1.grid(), results[0].1.stored_planes());
    let mut whole = vec![0; count * grid.cell_count()];
    for (report, simulation) in &results {
        assert_eq!(*report, results[0].0);
        let (block, [nx, ny, nz]) = (simulation.block(), grid.cells());
        for (plane, values) in planes(simulation).iter().enumerate() {
            for (number, value) in values.iter().enumerate() {
                let [x, y, z] =
                    [0, 1, 2].map(|axis| block.start()[axis] + block.unflatten(number)[axis]);
                whole[x + nx * (y + ny * (z + nz * plane))] = value.to_bits();
            }
        }
    }
    (results.swap_remove(0).0, whole)
}

#[test]
fn ranks_do_not_change_a_bit() {
    let jet = Patch::new(
        Boundary::inflow(|_: [f64; 3], time: f64| [5.0, 800.0 + 1e4 * time, 0.0, 0.4]),
        |[_, y, _], _| (y - 0.5).abs() < 0.1,
    );
    let ball = |[x, y, z]: [f64; 3], _: f64| {
        [1.0, 1.0, 0.0, 9.0 * (z - 0.4).signum(), if x * x + y * y < 0.2 { 9.0 } else { 0.1 }]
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
        for (widest, ranks) in [(1, 1), (10, 1), (7, 2), (8, 3)] {
            assert!(solve(&|| problem(widest), ranks) == whole, "{boundary:?}, {widest}, {ranks}");
        }
    }
}

#[test]
fn cells_move_away_from_a_slow_rank_and_keep_their_bits() {
    // No load on the machine can hide that the first quarter costs far more than the rest.
    let dawdle = |batch: &mut SourceBatch| {
        if batch.position(1)[0] < 0.25 {
            std::thread::sleep(std::time::Duration::from_micros(20));
        }
    };
    let problem = |widest| {
        air(&[8, 48])
            .initial(storm)
            .boundaries(Boundary::periodic())
            .source(dawdle)
            .widest_block(widest)
    };
    let serial = solve(&|| problem(usize::MAX), 1);
    for widest in [usize::MAX, 6] {
        let simulations = on_ranks(&|| problem(widest), 2);
        let rows = simulations[0].1.block().cells()[1];
        assert!(rows < 24, "the cut should have moved down from row 24, but lies at {rows}");
        assert!(assemble(simulations) == serial);
    }
}
