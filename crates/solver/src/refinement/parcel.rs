//! The part of a brick that travels to another rank.

use std::ops::Range;

use super::numbers::Numbers;
use super::zone::{Places, Zone};

/// Some `cells` of a brick, in all planes.
#[derive(Clone, Copy)]
pub(super) struct Parcel {
    pub(super) brick: usize,
    /// All cells of the brick.
    pub(super) whole: Zone,
    pub(super) cells: Zone,
}

impl Parcel {
    pub(super) fn whole(brick: usize, whole: Zone) -> Self {
        Self { brick, whole, cells: whole }
    }

    /// A record of so many numbers, as a single plane.
    pub(super) fn record(brick: usize, length: usize) -> Self {
        Self::whole(brick, Zone { low: [0; 3], high: [length as isize, 1, 1] })
    }

    /// Adds it to a `message`.
    pub(super) fn pack(&self, planes: usize, numbers: &[f64], message: &mut Vec<f64>) {
        self.for_each_run(planes, |run| message.extend_from_slice(&numbers[run]));
    }

    /// Takes it from the front of a `message`. The brick's other cells stay as they are.
    pub(super) fn unpack(&self, planes: usize, numbers: &mut Numbers, message: &mut &[f64]) {
        numbers.fit(planes * self.whole.count());
        let numbers = &mut numbers[..];
        self.for_each_run(planes, |run| {
            let own;
            (own, *message) = message.split_at(run.len());
            numbers[run].copy_from_slice(own);
        });
    }

    /// Shows its places in the brick. Rows that follow each other come as one.
    fn for_each_run(&self, planes: usize, mut visit: impl FnMut(Range<usize>)) {
        let ([columns, rows, layers], [width, height, _]) =
            (self.cells.cells(), self.whole.cells());
        let runs = match (columns == width, rows == height) {
            (false, _) => [columns, rows, layers],
            (true, false) => [columns * rows, 1, layers],
            (true, true) => [columns * rows * layers, 1, 1],
        };
        let places = [Places::dense(self.whole, self.cells); 2];
        for plane in (0..planes).map(|plane| plane * self.whole.count()) {
            Places::pair_rows(places, runs, |[row, _]| visit(plane + row..plane + row + runs[0]));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_parcel_carries_its_cells_and_no_others() {
        let whole = Zone { low: [8, 16, 4], high: [13, 20, 7] };
        let sent: Vec<f64> = (1..=2 * whole.count()).map(|number| number as f64).collect();
        for cuts in 0..8 {
            let low = [0, 1, 2].map(|axis| whole.low[axis] + (cuts >> axis & 1));
            let parcel = Parcel { brick: 0, whole, cells: Zone { low, ..whole } };
            let (mut message, mut received) = (Vec::new(), Numbers::default());
            parcel.pack(2, &sent, &mut message);
            assert_eq!(message.len(), 2 * parcel.cells.count());
            parcel.unpack(2, &mut received, &mut &message[..]);
            for (place, cell) in whole.indices().chain(whole.indices()).enumerate() {
                let expected = if parcel.cells.holds(cell) { sent[place] } else { 0.0 };
                assert_eq!(received[place], expected, "{cell:?}");
            }
        }
    }
}
