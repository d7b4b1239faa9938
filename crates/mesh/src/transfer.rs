//! Copying boxes of cells between blocks, on one rank or across several.

use std::collections::BTreeMap;

use crate::{Block, BlockList, Exchange, Field, GHOSTS, Message};

/// A box of cells that one block sends or receives.
#[derive(Clone, Copy, Debug)]
struct Piece {
    /// From the block's start, ghosts allowed.
    start: [isize; 3],
    cells: [usize; 3],
    /// The message that carries it, unless it stays on this rank.
    message: Option<usize>,
    /// The cells before it in that message.
    first: usize,
}

/// A plan for copying cells between blocks, with one message for each other rank that takes part.
///
/// Every rank [`pack`](Self::pack)s its blocks, calls [`swap`](Self::swap) and unpacks. What stays
/// on a rank can be unpacked before the swap.
#[derive(Debug)]
pub struct Transfer {
    /// For each of this rank's blocks.
    outgoing: Vec<Vec<Piece>>,
    incoming: Vec<Vec<Piece>>,
    messages: Vec<Message>,
    /// The cells that go and come in each message.
    message_cells: Vec<[usize; 2]>,
    local: Vec<f64>,
    local_cells: usize,
}

impl Transfer {
    /// Fills the ghosts that are cells of other blocks, edges and corners included.
    pub fn halos(list: &BlockList, rank: usize, periodic: [bool; 3]) -> Self {
        Self::plan(list, list, rank, GHOSTS, periodic)
    }

    /// Moves all cells from the blocks of one list into those of another.
    pub fn between(from: &BlockList, to: &BlockList, rank: usize) -> Self {
        Self::plan(from, to, rank, 0, [false; 3])
    }

    /// Both ranks of a message list its pieces in the same order: that of the two lists.
    fn plan(
        from: &BlockList,
        to: &BlockList,
        rank: usize,
        ghosts: usize,
        periodic: [bool; 3],
    ) -> Self {
        let mut transfer = Self {
            outgoing: vec![Vec::new(); from.of_rank(rank).count()],
            incoming: vec![Vec::new(); to.of_rank(rank).count()],
            messages: Vec::new(),
            message_cells: Vec::new(),
            local: Vec::new(),
            local_cells: 0,
        };
        let (sources, mut routes) = (numbered(from, rank), BTreeMap::new());
        for (target, target_rank, receiver) in numbered(to, rank) {
            let periods = [0, 1, 2].map(|axis| {
                let all = to.grid_cells[axis];
                if periodic[axis] && target.cells()[axis] < all { all } else { 0 }
            });
            for &(source, source_rank, sender) in &sources {
                if (sender.is_none() && receiver.is_none()) || (ghosts > 0 && source == target) {
                    continue;
                }
                for (starts, cells) in overlaps(source, target, ghosts, periods) {
                    let peer = if sender.is_some() { target_rank } else { source_rank };
                    let message = (peer != rank).then(|| {
                        *routes.entry(peer).or_insert_with(|| transfer.open_message(peer))
                    });
                    let count = match message {
                        Some(message) => {
                            &mut transfer.message_cells[message][usize::from(sender.is_none())]
                        }
                        None => &mut transfer.local_cells,
                    };
                    let first = std::mem::replace(count, *count + cells.iter().product::<usize>());
                    let [going, coming] =
                        starts.map(|start| Piece { start, cells, message, first });
                    sender.inspect(|&block| transfer.outgoing[block].push(going));
                    receiver.inspect(|&block| transfer.incoming[block].push(coming));
                }
            }
        }
        transfer
    }

    fn open_message(&mut self, peer: usize) -> usize {
        self.messages.push(Message::new(peer, Vec::new(), 0));
        self.message_cells.push([0; 2]);
        self.messages.len() - 1
    }

    /// Takes what others need from the `fields` of this rank's blocks, which have equally many planes.
    pub fn pack<'a>(&mut self, fields: impl IntoIterator<Item = &'a Field>) {
        self.pack_pieces(fields, true);
    }

    /// Does a whole transfer into other fields. What stays on this rank passes through no buffer.
    pub fn carry<'a>(
        &mut self,
        exchange: &dyn Exchange,
        from: &[Field],
        to: impl IntoIterator<Item = &'a mut Field>,
    ) {
        self.pack_pieces(from, false);
        self.swap(exchange, &mut || ());
        let mut to: Vec<_> = to.into_iter().collect();
        self.unpack_remote(to.iter_mut().map(|field| &mut **field));
        let is_local = |piece: &&Piece| piece.message.is_none();
        let going = from.iter().zip(&self.outgoing).flat_map(|(field, pieces)| {
            pieces.iter().filter(is_local).map(move |piece| (piece.first, (field, piece.start)))
        });
        let sources: BTreeMap<_, _> = going.collect();
        for (target, pieces) in to.into_iter().zip(&self.incoming) {
            for &Piece { start, cells, first, .. } in pieces.iter().filter(is_local) {
                let ((source, origin), layout) = (sources[&first], *target.layout());
                for (old, new) in source.planes().zip(target.planes_mut()) {
                    for (a, b) in source.layout().rows(origin, cells).zip(layout.rows(start, cells))
                    {
                        new[b..b + cells[0]].copy_from_slice(&old[a..a + cells[0]]);
                    }
                }
            }
        }
    }

    fn pack_pieces<'a>(&mut self, fields: impl IntoIterator<Item = &'a Field>, local: bool) {
        for (field, pieces) in fields.into_iter().zip(&self.outgoing) {
            let planes = field.plane_count();
            self.local.resize(if local { planes * self.local_cells } else { 0 }, 0.0);
            for (message, [going, coming]) in self.messages.iter_mut().zip(&self.message_cells) {
                message.outgoing.resize(planes * going, 0.0);
                message.incoming.resize(planes * coming, 0.0);
            }
            for piece in pieces.iter().filter(|piece| local || piece.message.is_some()) {
                let buffer =
                    piece.message.map_or(&mut self.local, |k| &mut self.messages[k].outgoing);
                let mut chunks = buffer[planes * piece.first..].chunks_exact_mut(piece.cells[0]);
                for plane in field.planes() {
                    for (row, chunk) in
                        field.layout().rows(piece.start, piece.cells).zip(&mut chunks)
                    {
                        copy_row(&plane[row..], chunk);
                    }
                }
            }
        }
    }

    /// Sends and receives what was packed, and runs `meanwhile` while the data travel.
    pub fn swap(&mut self, exchange: &dyn Exchange, meanwhile: &mut dyn FnMut()) {
        exchange.swap(&mut self.messages, meanwhile);
    }

    /// Writes what came from this rank's own blocks.
    pub fn unpack_local<'a>(&self, fields: impl IntoIterator<Item = &'a mut Field>) {
        self.unpack(fields, false);
    }

    /// Writes what came from other ranks.
    pub fn unpack_remote<'a>(&self, fields: impl IntoIterator<Item = &'a mut Field>) {
        self.unpack(fields, true);
    }

    fn unpack<'a>(&self, fields: impl IntoIterator<Item = &'a mut Field>, remote: bool) {
        for (field, pieces) in fields.into_iter().zip(&self.incoming) {
            for piece in pieces.iter().filter(|piece| piece.message.is_some() == remote) {
                let (layout, planes) = (*field.layout(), field.plane_count());
                let buffer = piece.message.map_or(&self.local, |k| &self.messages[k].incoming);
                let mut chunks = buffer[planes * piece.first..].chunks_exact(piece.cells[0]);
                for plane in field.planes_mut() {
                    for (row, chunk) in layout.rows(piece.start, piece.cells).zip(&mut chunks) {
                        copy_row(chunk, &mut plane[row..row + chunk.len()]);
                    }
                }
            }
        }
    }
}

/// Fills `target` from the start of `source`.
#[inline(always)]
fn copy_row(source: &[f64], target: &mut [f64]) {
    // A halo across x has so short rows that a call for each would cost more than the copying.
    match target.len() {
        GHOSTS => target.copy_from_slice(&source[..GHOSTS]),
        count => target.copy_from_slice(&source[..count]),
    }
}

/// Each block with its rank and, if that is `rank`, its number there.
fn numbered(list: &BlockList, rank: usize) -> Vec<(Block, usize, Option<usize>)> {
    let mut numbers = 0..;
    let own = |owner| if owner == rank { numbers.next() } else { None };
    let owners = list.blocks.iter().map(|block| block.1);
    list.blocks
        .iter()
        .zip(owners.map(own))
        .map(|(&(block, owner), number)| (block, owner, number))
        .collect()
}

/// The boxes in which `source`, or its image one period away, meets `target` and its `ghosts`:
/// where each starts in both blocks, and its cells.
fn overlaps(
    source: Block,
    target: Block,
    ghosts: usize,
    periods: [usize; 3],
) -> impl Iterator<Item = ([[isize; 3]; 2], [usize; 3])> {
    let along = move |axis: usize| {
        let [from, to, period, ghosts] =
            [source.start()[axis], target.start()[axis], periods[axis], ghosts].map(|n| n as isize);
        [0, -period, period].into_iter().take(if period > 0 { 3 } else { 1 }).filter_map(
            move |shift| {
                let low = (from + shift).max(to - ghosts);
                let high = (from + shift + source.cells()[axis] as isize)
                    .min(to + target.cells()[axis] as isize + ghosts);
                (low < high).then(|| ([low - from - shift, low - to], (high - low) as usize))
            },
        )
    };
    along(2).flat_map(move |z| {
        along(1).flat_map(move |y| {
            along(0).map(move |x| {
                ([0, 1].map(|block| [x.0[block], y.0[block], z.0[block]]), [x.1, y.1, z.1])
            })
        })
    })
}
