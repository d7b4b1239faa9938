//! Moving cells between ranks.

use crate::{Block, Exchange, Field, GHOSTS, Message, Partition};

/// The 26 neighbours and the block itself.
const DIRECTIONS: usize = 27;

/// Cells within a field, ghosts allowed.
#[derive(Clone, Copy, Debug)]
struct Window {
    start: [isize; 3],
    cells: [usize; 3],
}

impl Window {
    fn of(part: Block, block: Block) -> Self {
        Self {
            start: [0, 1, 2].map(|axis| (part.start()[axis] - block.start()[axis]) as isize),
            cells: part.cells(),
        }
    }

    fn size(&self, field: &Field) -> usize {
        self.cells.iter().product::<usize>() * field.plane_count()
    }

    fn pack(&self, field: &Field, buffer: &mut Vec<f64>) {
        buffer.clear();
        if self.size(field) > 0 {
            for plane in field.planes() {
                for row in field.layout().rows(self.start, self.cells) {
                    buffer.extend_from_slice(&plane[row..row + self.cells[0]]);
                }
            }
        }
    }

    fn unpack(&self, buffer: &[f64], field: &mut Field) {
        if !buffer.is_empty() {
            let (layout, mut chunks) = (*field.layout(), buffer.chunks_exact(self.cells[0]));
            for plane in field.planes_mut() {
                for (row, chunk) in layout.rows(self.start, self.cells).zip(&mut chunks) {
                    plane[row..row + chunk.len()].copy_from_slice(chunk);
                }
            }
        }
    }
}

/// Fills the ghosts of one block that are cells of other blocks, edges and corners included.
#[derive(Debug)]
pub struct Halo {
    messages: Vec<Message>,
    /// For each message, the cells that go and the ghosts that come.
    windows: Vec<[Window; 2]>,
    linked: [[bool; 2]; 3],
}

impl Halo {
    /// The halo of `rank`. A `periodic` axis links its last block to its first, unless they are one and the same.
    pub fn new(partition: &Partition, rank: usize, periodic: [bool; 3]) -> Self {
        let (shape, place, cells) =
            (partition.shape(), partition.place(rank), partition.block(rank).cells());
        let linked = [0, 1, 2].map(|axis| {
            let wraps = periodic[axis] && shape[axis] > 1;
            [wraps || place[axis] > 0, wraps || place[axis] + 1 < shape[axis]]
        });
        let mut halo = Self { messages: Vec::new(), windows: Vec::new(), linked };
        for direction in (0..DIRECTIONS).filter(|&direction| direction != DIRECTIONS / 2) {
            // 0 is below, 1 level and 2 above.
            let side = Block::new([0; 3], [3; 3]).unflatten(direction);
            if (0..3).any(|axis| side[axis] != 1 && !linked[axis][side[axis] / 2]) {
                continue;
            }
            let [x, y, z] =
                [0, 1, 2].map(|axis| (place[axis] + shape[axis] + side[axis] - 1) % shape[axis]);
            let window = |below: isize, above: isize| Window {
                start: [0, 1, 2].map(|axis| [below, 0, cells[axis] as isize + above][side[axis]]),
                cells: [0, 1, 2].map(|axis| if side[axis] == 1 { cells[axis] } else { GHOSTS }),
            };
            halo.windows.push([window(0, -(GHOSTS as isize)), window(-(GHOSTS as isize), 0)]);
            halo.messages.push(Message {
                peer: x + shape[0] * (y + shape[1] * z),
                send_tag: direction as i32,
                receive_tag: (DIRECTIONS - 1 - direction) as i32,
                outgoing: Vec::new(),
                incoming: Vec::new(),
            });
        }
        halo
    }

    /// For each axis, whether another rank lies below and above.
    pub fn linked(&self) -> [[bool; 2]; 3] {
        self.linked
    }

    /// Fills the ghosts of `field`. While the data travel, `meanwhile` may work on the cells that need none of them.
    pub fn fill(
        &mut self,
        field: &mut Field,
        exchange: &dyn Exchange,
        mut meanwhile: impl FnMut(&Field),
    ) {
        for (message, [outgoing, incoming]) in self.messages.iter_mut().zip(&self.windows) {
            outgoing.pack(field, &mut message.outgoing);
            message.incoming.resize(incoming.size(field), 0.0);
        }
        exchange.swap(&mut self.messages, &mut || meanwhile(field));
        for (message, [_, incoming]) in self.messages.iter().zip(&self.windows) {
            incoming.unpack(&message.incoming, field);
        }
    }
}

/// Moves the cells of `source`, held as `from` shares them out, into `target`, held as `to` does.
pub fn redistribute(
    source: &Field,
    from: &Partition,
    target: &mut Field,
    to: &Partition,
    exchange: &dyn Exchange,
) {
    let (old, new) = (from.block(exchange.rank()), to.block(exchange.rank()));
    let (mut messages, mut windows) = (Vec::new(), Vec::new());
    for peer in 0..exchange.ranks() {
        let (going, coming) = (
            Window::of(old.overlap(&to.block(peer)), old),
            Window::of(new.overlap(&from.block(peer)), new),
        );
        let mut outgoing = Vec::new();
        going.pack(source, &mut outgoing);
        if peer == exchange.rank() {
            coming.unpack(&outgoing, target);
        } else if going.size(source) + coming.size(target) > 0 {
            let (tag, incoming) = (DIRECTIONS as i32, vec![0.0; coming.size(target)]);
            messages.push(Message { peer, send_tag: tag, receive_tag: tag, outgoing, incoming });
            windows.push(coming);
        }
    }
    exchange.swap(&mut messages, &mut || ());
    for (message, window) in messages.iter().zip(windows) {
        window.unpack(&message.incoming, target);
    }
}
