/// How the processes of one run talk to each other. Every rank makes the same calls in the same
/// order, from the thread that drives the run.
pub trait Exchange: Send + Sync {
    /// This process's number, from 0.
    fn rank(&self) -> usize;
    /// How many processes there are.
    fn ranks(&self) -> usize;
    /// Starts to send and receive every message, runs `meanwhile`, and waits for them all.
    fn swap(&self, messages: &mut [Message], meanwhile: &mut dyn FnMut());
    /// Replaces each value with its maximum over all ranks.
    fn max(&self, values: &mut [f64]);
    /// Replaces each value with its sum over all ranks, added in any order.
    fn sum(&self, values: &mut [f64]);
}

/// What goes to another rank, and what comes back from it.
#[derive(Debug)]
pub struct Message {
    pub(crate) peer: usize,
    pub(crate) send_tag: i32,
    pub(crate) receive_tag: i32,
    pub(crate) outgoing: Vec<f64>,
    pub(crate) incoming: Vec<f64>,
}

impl Message {
    /// With the tags 0, and room for so many `incoming` numbers.
    pub fn new(peer: usize, outgoing: Vec<f64>, incoming: usize) -> Self {
        Self { peer, send_tag: 0, receive_tag: 0, outgoing, incoming: vec![0.0; incoming] }
    }

    /// The other rank.
    pub fn peer(&self) -> usize {
        self.peer
    }

    /// Tells the outgoing data from others that go to the same rank. It is below 100.
    pub fn send_tag(&self) -> i32 {
        self.send_tag
    }

    /// The tag of the incoming data.
    pub fn receive_tag(&self) -> i32 {
        self.receive_tag
    }

    /// The data to send, and the room for those to receive. Either may be empty.
    pub fn buffers(&mut self) -> (&[f64], &mut [f64]) {
        (&self.outgoing, &mut self.incoming)
    }
}

/// The exchange of a run with one process.
#[derive(Clone, Copy, Debug, Default)]
pub struct Serial;

impl Exchange for Serial {
    fn rank(&self) -> usize {
        0
    }

    fn ranks(&self) -> usize {
        1
    }

    fn swap(&self, _messages: &mut [Message], meanwhile: &mut dyn FnMut()) {
        meanwhile();
    }

    fn max(&self, _values: &mut [f64]) {}

    fn sum(&self, _values: &mut [f64]) {}
}
