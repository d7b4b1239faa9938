//! The processes that share a run: one, or many under MPI.
//!
//! All ranks run the same code. Only the first writes files and talks to the user. Whatever can
//! fail on some ranks alone passes through [`Ranks::agree`], so that none is left waiting.

#[cfg(feature = "mpi")]
mod gather;
mod launcher;
#[cfg(feature = "mpi")]
mod world;

use std::io;
use std::sync::Arc;

use grp4_io::CellSource;
use grp4_solver::{Exchange, Quantity, Serial, Simulation};

use crate::failure::{Exit, Failure};

/// A quantity over a simulation's whole grid.
pub(crate) type Field<'a> = (&'a Simulation, Quantity);

pub(crate) struct Ranks {
    exchange: Arc<dyn Exchange>,
    on_this_machine: usize,
    /// Ends MPI when dropped.
    #[cfg(feature = "mpi")]
    _universe: Option<mpi::environment::Universe>,
}

impl Ranks {
    /// Joins the other processes that a launcher started, if any.
    pub(crate) fn join() -> Result<Self, Failure> {
        // MPI is slow to start, so a lone process does without.
        #[cfg(feature = "mpi")]
        if launcher::is_present() {
            return world::join();
        }
        launcher::refuse_copies(
            "this grp4 was built without MPI. Build it with `--features mpi`, or start one copy \
             and use --threads",
        )?;
        Ok(Self {
            exchange: Arc::new(Serial),
            on_this_machine: 1,
            #[cfg(feature = "mpi")]
            _universe: None,
        })
    }

    pub(crate) fn rank(&self) -> usize {
        self.exchange.rank()
    }

    pub(crate) fn count(&self) -> usize {
        self.exchange.ranks()
    }

    pub(crate) fn is_first(&self) -> bool {
        self.rank() == 0
    }

    /// How many ranks share this rank's memory and cores, itself included.
    pub(crate) fn on_this_machine(&self) -> usize {
        self.on_this_machine
    }

    pub(crate) fn exchange(&self) -> Arc<dyn Exchange> {
        Arc::clone(&self.exchange)
    }

    /// Whether each flag is set on any rank. Collective.
    pub(crate) fn any<const N: usize>(&self, flags: [bool; N]) -> [bool; N] {
        let mut values = flags.map(f64::from);
        self.exchange.max(&mut values);
        values.map(|value| value > 0.0)
    }

    /// Fails on every rank if `result` is a failure on any. One rank keeps the message. Collective.
    pub(crate) fn agree<T>(&self, result: Result<T, impl Into<Failure>>) -> Result<T, Failure> {
        let result = result.map_err(Into::into);
        let failure = result.as_ref().err();
        let precedence = (self.count() - self.rank()) as f64;
        let mut votes = [
            failure.map_or(0.0, |failure| f64::from(failure.exit as u8)),
            failure.and_then(|failure| failure.message.as_ref()).map_or(0.0, |_| precedence),
        ];
        self.exchange.max(&mut votes);
        let [status, speaker] = votes;
        let exits = [Exit::Failed, Exit::BadInput, Exit::Interrupted];
        let Some(exit) = exits.into_iter().find(|&exit| f64::from(exit as u8) == status) else {
            return result;
        };
        let message = result.err().and_then(|failure| failure.message);
        Err(Failure { exit, message: message.filter(|_| speaker == precedence) })
    }

    /// Does `work` on the first rank, and shares its outcome. Collective.
    pub(crate) fn on_first(
        &self,
        work: impl FnOnce() -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        self.agree(if self.is_first() { work() } else { Ok(()) })
    }

    /// Like [`on_first`](Self::on_first), and `work` may read any cells of `fields`, whichever
    /// rank holds them. Collective.
    pub(crate) fn gather(
        &self,
        fields: &[Field],
        work: impl FnOnce(&mut Cells) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        #[cfg(feature = "mpi")]
        if self.count() > 1 {
            let result =
                if self.is_first() { gather::lead(fields, work) } else { gather::serve(fields) };
            return self.agree(result);
        }
        work(&mut Cells(&mut |field, first_cell, values| {
            let (simulation, quantity) = fields[field];
            simulation.read(quantity, first_cell, values).map_err(io::Error::other)
        }))
    }
}

/// The fields of a [`Ranks::gather`], with cells numbered over the whole grid.
pub(crate) struct Cells<'a>(&'a mut ReadCells<'a>);

type ReadCells<'a> = dyn FnMut(usize, usize, &mut [f64]) -> io::Result<()> + 'a;

impl CellSource for Cells<'_> {
    fn read(&mut self, field: usize, first_cell: usize, values: &mut [f64]) -> io::Result<()> {
        (self.0)(field, first_cell, values)
    }
}
