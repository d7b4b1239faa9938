//! Several ranks, as threads that talk through channels.

use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex};

use grp4_solver::{Builder, Exchange, Message, Simulation, Snapshot, StepError};

use crate::support::{bits, planes, run_steps};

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
    pub(crate) fallback_cells: u64,
    totals: Vec<f64>,
    minima: Vec<f64>,
    pub(crate) outcome: Result<(), StepError>,
}

/// The report and the bits of the whole state.
pub(crate) fn solve(problem: &(dyn Fn() -> Builder + Sync), ranks: usize) -> (Report, Vec<u64>) {
    assemble(on_ranks(problem, ranks))
}

/// Each rank after 40 steps, which include looks at the balance.
pub(crate) fn on_ranks(
    problem: &(dyn Fn() -> Builder + Sync),
    ranks: usize,
) -> Vec<(Report, Simulation)> {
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

pub(crate) fn assemble(mut results: Vec<(Report, Simulation)>) -> (Report, Vec<u64>) {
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

/// Checks that neither blocks, ranks, threads nor a restart change a bit.
#[track_caller]
pub(crate) fn assert_reproducible(problem: &(dyn Fn() -> Builder + Sync)) {
    let whole = solve(problem, 1);
    assert_eq!(whole.0.outcome, Ok(()));
    assert!(solve(&|| problem().widest_block(5), 1) == whole, "in blocks");
    assert!(solve(problem, 4) == whole, "on ranks");
    let first = run_steps(problem(), 15);
    let snapshot =
        Snapshot::new(first.time(), first.steps(), first.fallback_cells(), planes(&first));
    assert!(
        bits(&planes(&run_steps(problem().restore(snapshot), 25))) == whole.1,
        "after a restart"
    );
}
