/// A box of cells within a grid. Its cells are ordered with x running fastest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Block {
    start: [usize; 3],
    cells: [usize; 3],
}

impl Block {
    /// The box of `cells` cells whose lowest is `start`.
    pub fn new(start: [usize; 3], cells: [usize; 3]) -> Self {
        Self { start, cells }
    }

    /// The indices of its lowest cell.
    pub fn start(&self) -> [usize; 3] {
        self.start
    }

    /// The number of cells along each axis.
    pub fn cells(&self) -> [usize; 3] {
        self.cells
    }

    /// The number of cells in all.
    pub fn cell_count(&self) -> usize {
        self.cells.iter().product()
    }

    /// The indices of the cell that is number `flat` in this block, counted from the block's start.
    pub fn unflatten(&self, flat: usize) -> [usize; 3] {
        let [nx, ny, _] = self.cells.map(|count| count.max(1));
        [flat % nx, flat / nx % ny, flat / nx / ny]
    }
}
