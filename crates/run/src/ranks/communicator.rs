//! What a run needs of a message-passing library.

use grp4_solver::Exchange;

/// The solver's [`Exchange`], and the messages that bring cells to the first rank for output.
pub trait Communicator: Exchange {
    /// How many ranks share this rank's memory and cores, itself included.
    fn ranks_on_this_machine(&self) -> usize;

    /// Sends values to a rank. It may wait until they are received.
    fn send(&self, rank: usize, values: &[f64]);

    /// Waits for the next values that a rank sends, which fill `values`.
    fn receive(&self, rank: usize, values: &mut [f64]);
}
