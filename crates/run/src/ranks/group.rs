//! Decisions and work that all ranks share.

use std::sync::Arc;

use grp4_solver::{Exchange, Serial};

use super::communicator::Communicator;
use super::gather::{self, Cells, Field};
use crate::error::{Error, ErrorKind};

/// The processes that share a run: one, or many under MPI. It is cheap to clone.
///
/// All ranks make the same calls. Only the first writes files and talks to the user. Whatever can
/// fail on some ranks alone passes through [`Ranks::agree`], so that none is left waiting.
#[derive(Clone)]
pub struct Ranks {
    exchange: Arc<dyn Exchange>,
    communicator: Option<Arc<dyn Communicator>>,
}

impl Ranks {
    /// This process alone.
    pub fn single() -> Self {
        Self { exchange: Arc::new(Serial), communicator: None }
    }

    /// The processes that a communicator connects.
    pub fn new(communicator: Arc<dyn Communicator>) -> Self {
        Self { exchange: communicator.clone(), communicator: Some(communicator) }
    }

    pub(crate) fn rank(&self) -> usize {
        self.exchange.rank()
    }

    /// How many there are.
    pub fn count(&self) -> usize {
        self.exchange.ranks()
    }

    /// Whether this is the rank that writes files.
    pub fn is_first(&self) -> bool {
        self.rank() == 0
    }

    /// How many ranks share this rank's memory and cores, itself included.
    pub(crate) fn on_this_machine(&self) -> usize {
        self.communicator.as_ref().map_or(1, |communicator| communicator.ranks_on_this_machine())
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
    pub fn agree<T>(&self, result: Result<T, impl Into<Error>>) -> Result<T, Error> {
        const KINDS: [ErrorKind; 3] =
            [ErrorKind::Failed, ErrorKind::BadInput, ErrorKind::Interrupted];
        let vote = |kind: ErrorKind| f64::from(kind as u8 + 1);
        let result = result.map_err(Into::into);
        let error = result.as_ref().err();
        let precedence = (self.count() - self.rank()) as f64;
        let mut votes = [
            error.map_or(0.0, |error| vote(error.kind)),
            error.and_then(Error::message).map_or(0.0, |_| precedence),
        ];
        self.exchange.max(&mut votes);
        let [outcome, speaker] = votes;
        let Some(kind) = KINDS.into_iter().find(|&kind| vote(kind) == outcome) else {
            return result;
        };
        let message = result.err().and_then(|error| error.message);
        Err(Error { kind, message: message.filter(|_| speaker == precedence) })
    }

    /// Does `work` on the first rank, and shares its outcome. Collective.
    pub fn on_first(&self, work: impl FnOnce() -> Result<(), Error>) -> Result<(), Error> {
        self.agree(if self.is_first() { work() } else { Ok(()) })
    }

    /// Like [`on_first`](Self::on_first), and `work` may read any cells of `fields`, whichever
    /// rank holds them. Collective.
    pub(crate) fn gather(
        &self,
        fields: &[Field],
        work: impl FnOnce(&mut Cells) -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.agree(match self.communicator.as_deref() {
            Some(communicator) if !self.is_first() => gather::serve(communicator, fields),
            communicator => gather::lead(communicator, fields, work),
        })
    }
}
