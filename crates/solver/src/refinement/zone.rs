use grp4_lanes::each;
use grp4_mesh::{Block, Layout};

/// A box of one level's cells, which may reach beyond the domain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Zone {
    pub(crate) low: [isize; 3],
    /// Just past its last cell.
    pub(crate) high: [isize; 3],
}

impl Zone {
    pub(crate) fn of(block: Block) -> Self {
        let low = block.start().map(|index| index as isize);
        Self { low, high: [0, 1, 2].map(|axis| low[axis] + block.cells()[axis] as isize) }
    }

    pub(crate) fn cell(cell: [isize; 3]) -> Self {
        Self { low: cell, high: cell.map(|index| index + 1) }
    }

    /// It must lie in the domain.
    pub(crate) fn block(self) -> Block {
        Block::new(self.low.map(|index| index as usize), self.cells())
    }

    #[inline]
    pub(crate) fn cells(self) -> [usize; 3] {
        let Self { low, high } = self;
        [(high[0] - low[0]) as usize, (high[1] - low[1]) as usize, (high[2] - low[2]) as usize]
    }

    #[inline]
    pub(crate) fn count(self) -> usize {
        let [x, y, z] = self.cells();
        x * y * z
    }

    /// The cells of some that do not meet.
    pub(crate) fn total(zones: &[Self]) -> usize {
        zones.iter().map(|zone| zone.count()).sum()
    }

    #[inline]
    fn map(mut self, dimensions: usize, ends: impl Fn(isize, isize) -> (isize, isize)) -> Self {
        for axis in 0..dimensions {
            (self.low[axis], self.high[axis]) = ends(self.low[axis], self.high[axis]);
        }
        self
    }

    pub(crate) fn moved(self, way: [isize; 3]) -> Self {
        let [low, high] = each!(end => each!(axis => [self.low, self.high][end][axis] + way[axis]));
        Self { low, high }
    }

    pub(crate) fn grown(self, dimensions: usize, reach: isize) -> Self {
        self.map(dimensions, |low, high| (low - reach, high + reach))
    }

    /// The cells that it touches, so many `levels` coarser.
    pub(crate) fn coarser(self, dimensions: usize, levels: usize) -> Self {
        self.map(dimensions, |low, high| (low >> levels, ((high - 1) >> levels) + 1))
    }

    pub(crate) fn finer(self, dimensions: usize, levels: usize) -> Self {
        self.map(dimensions, |low, high| (low << levels, high << levels))
    }

    /// Its outermost layer of cells at one end of an axis.
    pub(crate) fn side(mut self, axis: usize, end: usize) -> Self {
        self.low[axis] = [self.low[axis], self.high[axis] - 1][end];
        self.high[axis] = self.low[axis] + 1;
        self
    }

    #[inline]
    pub(crate) fn meet(self, other: Self) -> Option<Self> {
        let low = each!(axis => self.low[axis].max(other.low[axis]));
        let high = each!(axis => self.high[axis].min(other.high[axis]));
        (0..3).all(|axis| low[axis] < high[axis]).then_some(Self { low, high })
    }

    /// The least zone that holds both.
    #[inline]
    pub(crate) fn hull(self, other: Self) -> Self {
        Self {
            low: each!(axis => self.low[axis].min(other.low[axis])),
            high: each!(axis => self.high[axis].max(other.high[axis])),
        }
    }

    /// Whether it and a zone that it does not meet fill their hull.
    pub(crate) fn makes_a_box_with(self, other: Self) -> bool {
        self.hull(other).count() == self.count() + other.count()
    }

    #[inline]
    pub(crate) fn holds(self, cell: [isize; 3]) -> bool {
        (0..3).all(|axis| self.low[axis] <= cell[axis] && cell[axis] < self.high[axis])
    }

    /// A cell's indices, counted from its first.
    #[inline]
    pub(crate) fn within(self, cell: [isize; 3]) -> [isize; 3] {
        [cell[0] - self.low[0], cell[1] - self.low[1], cell[2] - self.low[2]]
    }

    /// A cell's number, with x running fastest.
    #[inline]
    pub(crate) fn number(self, cell: [isize; 3]) -> usize {
        let ([x, y, z], [columns, rows, _]) = (self.within(cell), self.cells());
        x as usize + columns * (y as usize + rows * z as usize)
    }

    /// The first cell of each row.
    #[inline]
    pub(crate) fn rows(self) -> impl Iterator<Item = [isize; 3]> + Clone {
        Self { high: [self.low[0] + 1, self.high[1], self.high[2]], ..self }.indices()
    }

    /// Every cell, with x running fastest.
    #[inline]
    pub(crate) fn indices(self) -> impl Iterator<Item = [isize; 3]> + Clone {
        let Self { low, high } = self;
        std::iter::successors(Some(low), move |&[x, y, z]| {
            if x + 1 < high[0] {
                Some([x + 1, y, z])
            } else if y + 1 < high[1] {
                Some([low[0], y + 1, z])
            } else {
                (z + 1 < high[2]).then_some([low[0], low[1], z + 1])
            }
        })
    }
}

/// Leaves the cells of some zones that do not meet in fewer of them.
pub(super) fn merge(zones: &mut Vec<Zone>) {
    let mut merged = 0;
    for next in 0..zones.len() {
        let mut zone = zones[next];
        while let Some(other) = zones[..merged].iter().position(|own| own.makes_a_box_with(zone)) {
            merged -= 1;
            (zone, zones[other]) = (zone.hull(zones[other]), zones[merged]);
        }
        zones[merged] = zone;
        merged += 1;
    }
    zones.truncate(merged);
}

/// Where a box begins in a plane, and the distances between its rows and layers.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Places(pub(super) [usize; 3]);

impl Places {
    /// In a plane without ghosts.
    pub(super) fn dense(whole: Zone, part: Zone) -> Self {
        let [columns, rows, _] = whole.cells();
        Self([whole.number(part.low), columns, columns * rows])
    }

    /// In a field whose own cells are `own`.
    pub(super) fn padded(layout: &Layout, own: Zone, part: Zone) -> Self {
        Self([layout.index(own.within(part.low)), layout.strides()[1], layout.strides()[2]])
    }

    /// Shows where each row of a box of `cells` begins in two planes.
    #[inline(always)]
    pub(super) fn pair_rows(
        [Self(a), Self(b)]: [Self; 2],
        cells: [usize; 3],
        mut visit: impl FnMut([usize; 2]),
    ) {
        for layer in 0..cells[2] {
            let mut row = [a[0] + layer * a[2], b[0] + layer * b[2]];
            for _ in 0..cells[1] {
                visit(row);
                row = [row[0] + a[1], row[1] + b[1]];
            }
        }
    }
}
