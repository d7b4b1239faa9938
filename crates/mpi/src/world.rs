//! A run's messages, over MPI.

use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use grp4_run::{Error, Ranks};
use grp4_solver::{Exchange, Message};
use mpi::Threading;
use mpi::collective::SystemOperation;
use mpi::environment::Universe;
use mpi::request::{Request, Scope, scope};
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Source};

/// The tag of output: the largest that every MPI allows, far above the halos' tags.
const OUTPUT_TAG: i32 = 32767;
/// Many MPI libraries move data only while both ranks are in a call. Ranks start a swap at about the same
/// time, so they attend to it this long. Otherwise they would have to meet again in the middle of a stage.
const PATIENCE: Duration = Duration::from_micros(300);

/// MPI, from its start until this is dropped.
pub(crate) struct Runtime {
    universe: Universe,
    pub(crate) allows_threads: bool,
}

impl Runtime {
    pub(crate) fn start() -> Result<Self, Error> {
        let (universe, granted) = mpi::initialize_with_threading(Threading::Funneled)
            .ok_or_else(|| Error::failed("cannot start MPI"))?;
        Ok(Self { universe, allows_threads: granted >= Threading::Funneled })
    }

    /// Collective.
    pub(crate) fn ranks(&self) -> Ranks {
        let world = self.universe.world();
        Ranks::new(Arc::new(World {
            rank: world.rank() as usize,
            ranks: world.size() as usize,
            on_this_machine: world.split_shared(0).size() as usize,
        }))
    }
}

impl Drop for Runtime {
    fn drop(&mut self) {
        // This rank would wait for the others in MPI's shutdown, as they wait for it. A worker's
        // panic arrives here too, on the one thread that may call MPI.
        if thread::panicking() {
            self.universe.world().abort(1);
        }
    }
}

/// Holds no communicator, since those cannot pass between threads.
struct World {
    rank: usize,
    ranks: usize,
    on_this_machine: usize,
}

impl grp4_run::Communicator for World {
    fn ranks_on_this_machine(&self) -> usize {
        self.on_this_machine
    }

    fn send(&self, rank: usize, values: &[f64]) {
        SimpleCommunicator::world().process_at_rank(rank as i32).send_with_tag(values, OUTPUT_TAG);
    }

    fn receive(&self, rank: usize, values: &mut [f64]) {
        let world = SimpleCommunicator::world();
        world.process_at_rank(rank as i32).receive_into_with_tag(values, OUTPUT_TAG);
    }
}

impl Exchange for World {
    fn rank(&self) -> usize {
        self.rank
    }

    fn ranks(&self) -> usize {
        self.ranks
    }

    fn swap(&self, messages: &mut [Message], meanwhile: &mut dyn FnMut()) {
        post(messages, &mut || true, meanwhile);
    }

    fn max(&self, values: &mut [f64]) {
        reduce(values, SystemOperation::max());
    }

    fn sum(&self, values: &mut [f64]) {
        reduce(values, SystemOperation::sum());
    }
}

/// Recursion keeps the requests on the stack: all are posted on the way down, and waited for on the way up.
fn post(
    messages: &mut [Message],
    earlier_are_done: &mut dyn FnMut() -> bool,
    meanwhile: &mut dyn FnMut(),
) {
    let Some((message, rest)) = messages.split_first_mut() else {
        let started = Instant::now();
        while !earlier_are_done() && started.elapsed() < PATIENCE {}
        return meanwhile();
    };
    let world = SimpleCommunicator::world();
    let peer = world.process_at_rank(message.peer() as i32);
    let (send_tag, receive_tag) = (message.send_tag(), message.receive_tag());
    let (outgoing, incoming) = message.buffers();
    scope(|scope| {
        let receiving = (!incoming.is_empty())
            .then(move || peer.immediate_receive_into_with_tag(scope, incoming, receive_tag));
        let sending =
            (!outgoing.is_empty()).then(|| peer.immediate_send_with_tag(scope, outgoing, send_tag));
        let (mut receiving, mut sending) = (Pending(receiving), Pending(sending));
        post(rest, &mut || receiving.is_done() & sending.is_done() & earlier_are_done(), meanwhile);
    });
}

/// A request that is waited for when this is dropped.
struct Pending<'a, S: Scope<'a>>(Option<Request<'a, [f64], S>>);

impl<'a, S: Scope<'a>> Pending<'a, S> {
    fn is_done(&mut self) -> bool {
        self.0 = self.0.take().and_then(|request| request.test().err());
        self.0.is_none()
    }
}

impl<'a, S: Scope<'a>> Drop for Pending<'a, S> {
    fn drop(&mut self) {
        if let Some(request) = self.0.take() {
            request.wait_without_status();
        }
    }
}

/// rsmpi has no reduction in place, so the values pass through a copy on the stack.
fn reduce(values: &mut [f64], operation: SystemOperation) {
    let mut copy = [0.0; 512];
    for chunk in values.chunks_mut(copy.len()) {
        let own = &mut copy[..chunk.len()];
        own.copy_from_slice(chunk);
        SimpleCommunicator::world().all_reduce_into(&*own, chunk, operation);
    }
}
