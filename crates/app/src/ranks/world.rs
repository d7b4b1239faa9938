//! The solver's exchange, over MPI.

use std::panic;
use std::sync::Arc;

use grp4_solver::{Exchange, Message};
use mpi::Threading;
use mpi::collective::SystemOperation;
use mpi::request::{WaitGuard, scope};
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Source};

use super::{Ranks, launcher};
use crate::failure::{Exit, Failure};

/// Starts MPI.
pub(super) fn join() -> Result<Ranks, Failure> {
    let (universe, _) = mpi::initialize_with_threading(Threading::Funneled)
        .ok_or_else(|| Failure::failed("cannot start MPI"))?;
    let world = universe.world();
    if world.size() == 1 {
        launcher::refuse_copies(
            "MPI did not connect them. Use the launcher of the MPI library that grp4 was built \
             with, or `srun --mpi=pmix`",
        )?;
    }
    // A rank that unwound would wait for the others in MPI's shutdown, as they wait for it.
    let report = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        report(panic);
        std::process::exit(Exit::Failed as i32);
    }));
    Ok(Ranks {
        exchange: Arc::new(World { rank: world.rank() as usize, ranks: world.size() as usize }),
        on_this_machine: world.split_shared(0).size() as usize,
        _universe: Some(universe),
    })
}

/// Holds no communicator, since those cannot pass between threads.
struct World {
    rank: usize,
    ranks: usize,
}

impl Exchange for World {
    fn rank(&self) -> usize {
        self.rank
    }

    fn ranks(&self) -> usize {
        self.ranks
    }

    /// Recursion keeps the requests on the stack: all are posted on the way down, and waited for
    /// on the way up.
    fn swap(&self, messages: &mut [Message], meanwhile: &mut dyn FnMut()) {
        let Some((message, rest)) = messages.split_first_mut() else {
            return meanwhile();
        };
        let world = SimpleCommunicator::world();
        let peer = world.process_at_rank(message.peer() as i32);
        let (send_tag, receive_tag) = (message.send_tag(), message.receive_tag());
        let (outgoing, incoming) = message.buffers();
        scope(|scope| {
            let _receiving = (!incoming.is_empty()).then(move || {
                WaitGuard::from(peer.immediate_receive_into_with_tag(scope, incoming, receive_tag))
            });
            let _sending = (!outgoing.is_empty())
                .then(|| WaitGuard::from(peer.immediate_send_with_tag(scope, outgoing, send_tag)));
            self.swap(rest, meanwhile);
        });
    }

    fn max(&self, values: &mut [f64]) {
        reduce(values, SystemOperation::max());
    }

    fn sum(&self, values: &mut [f64]) {
        reduce(values, SystemOperation::sum());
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
