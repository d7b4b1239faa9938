use crate::{Block, GHOSTS, Grid, MeshError};

/// A grid cut by planes into one block for each rank. Ranks are numbered with x running fastest.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Partition {
    /// For each axis, the cell indices at which blocks begin, and then the axis's length.
    cuts: [Vec<usize>; 3],
}

impl Partition {
    /// The most even partition among those with the least area between blocks.
    pub fn new(grid: &Grid, ranks: usize) -> Result<Self, MeshError> {
        let cells = grid.cells();
        let divisors =
            |number: usize| (1..=number).filter(move |&divisor| number.is_multiple_of(divisor));
        let shape = divisors(ranks)
            .flat_map(|x| divisors(ranks / x).map(move |y| [x, y, ranks / x / y]))
            .filter(|shape| {
                (0..3).all(|axis| shape[axis] == 1 || shape[axis] * GHOSTS <= cells[axis])
            })
            .min_by_key(|shape| {
                (0..3)
                    .map(|axis| (shape[axis] - 1) * (grid.cell_count() / cells[axis]))
                    .sum::<usize>()
            })
            .ok_or_else(|| MeshError::TooManyRanks {
                cells: cells[..grid.dimensions()].to_vec(),
                ranks,
                least: GHOSTS,
            })?;
        Ok(Self::even(cells, shape))
    }

    fn even(cells: [usize; 3], shape: [usize; 3]) -> Self {
        let cuts = |axis: usize| (0..=shape[axis]).map(|k| k * cells[axis] / shape[axis]).collect();
        Self { cuts: [0, 1, 2].map(cuts) }
    }

    /// The same grid and ranks with all cuts across one axis, if it has room for them.
    pub fn across(&self, axis: usize) -> Option<Self> {
        let shape = [0, 1, 2].map(|own| if own == axis { self.ranks() } else { 1 });
        (self.ranks() * GHOSTS <= *self.cells().get(axis)?).then(|| Self::even(self.cells(), shape))
    }

    /// The number of blocks along each axis.
    pub fn shape(&self) -> [usize; 3] {
        self.cuts.each_ref().map(|cuts| cuts.len() - 1)
    }

    /// The number of blocks in all.
    pub fn ranks(&self) -> usize {
        self.shape().iter().product()
    }

    /// The cells of one rank. A rank that does not exist has none.
    pub fn block(&self, rank: usize) -> Block {
        if rank >= self.ranks() {
            return Block::new([0; 3], [0; 3]);
        }
        let place = self.place(rank);
        let start = [0, 1, 2].map(|axis| self.cuts[axis][place[axis]]);
        Block::new(start, [0, 1, 2].map(|axis| self.cuts[axis][place[axis] + 1] - start[axis]))
    }

    /// The partition of the same shape whose slices along `axis` have equal shares of `costs`, one for
    /// each layer of cells. No slice grows beyond 1.5 times the mean, which bounds a rank's memory.
    /// Unless the costs fit the axis and add up to something, nothing changes.
    pub fn balanced(&self, axis: usize, costs: &[f64]) -> Self {
        let mut cuts = self.cuts.clone();
        let (slices, total) =
            (self.shape().get(axis).copied().unwrap_or(1), costs.iter().sum::<f64>());
        if slices > 1 && costs.len() == cuts[axis][slices] && total > 0.0 {
            let (mut layer, mut spent, widest) = (0, 0.0, (3 * costs.len()).div_ceil(2 * slices));
            for slice in 1..slices {
                let (begin, later) = (cuts[axis][slice - 1], slices - slice);
                let least = (begin + GHOSTS).max(costs.len().saturating_sub(later * widest));
                let most = (begin + widest).min(costs.len() - later * GHOSTS);
                let share = total * slice as f64 / slices as f64;
                while layer < least || (layer < most && spent + 0.5 * costs[layer] < share) {
                    spent += costs[layer];
                    layer += 1;
                }
                cuts[axis][slice] = layer;
            }
        }
        Self { cuts }
    }

    /// The cells of the whole grid along each axis.
    pub(crate) fn cells(&self) -> [usize; 3] {
        self.cuts.each_ref().map(|cuts| cuts[cuts.len() - 1])
    }

    fn place(&self, rank: usize) -> [usize; 3] {
        Block::new([0; 3], self.shape()).unflatten(rank)
    }
}
