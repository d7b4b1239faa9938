//! Cutting a block into cache-sized tiles, and sharing them among threads.
//!
//! Tiles are grouped into slabs along the last axis. A slab is one stretch of every plane, so threads
//! can write to theirs without locks. No result depends on the cuts.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use grp4_mesh::{Block, Field, GHOSTS, Layout};
use smallvec::SmallVec;

use crate::crew::Crew;
use crate::sweep::{Extremes, MOST_COLUMNS};

/// The largest tile in one, two and three dimensions.
const TILE_CELLS: [[usize; 3]; 3] = [[MOST_COLUMNS, 1, 1], [MOST_COLUMNS, 32, 1], [32, 12, 12]];
/// Tiles begin on multiples of this along x, so that no vector reaches into the next one.
pub(crate) const VECTOR: usize = 8;
/// Below this many cells, waking another thread costs more than it saves.
const LEAST_CELLS_TO_SHARE: usize = 2000;
/// The thinnest slab in one, two and three dimensions. Thinner ones would mostly repeat their neighbours' work.
const LEAST_THICKNESS: [usize; 3] = [4 * MOST_COLUMNS, 6, 4];
/// The thickness of the tiles that wait for the halo. Many MPI libraries move data only while both
/// ranks wait, so uneven work after the wait cannot make up for uneven work before it.
const SEAM: usize = VECTOR;

pub(crate) struct Tile {
    /// Within the rank's block.
    pub(crate) block: Block,
    /// Whether it may read a wall or a solid, or a cell that has fallen back to first order.
    pub(crate) near_walls: bool,
    pub(crate) near_trouble: bool,
    /// Whether the last stage marked one of its own cells.
    pub(crate) has_trouble: bool,
    /// Whether it reads cells of another rank.
    pub(crate) at_seam: bool,
    /// The columns in which the flow is not uniform, so far in this step.
    pub(crate) busy: Range<usize>,
    /// The cells that the last stage left unphysical: a row of marks for each row of cells.
    pub(crate) failed: Vec<u128>,
    pub(crate) extremes: Extremes,
    /// The time spent on it since the ranks were last balanced.
    pub(crate) seconds: f64,
}

pub(crate) type Planes<'a> = SmallVec<[&'a mut [f64]; 20]>;

/// The stretch of the probe's and the result's planes that one slab may write.
pub(crate) struct Targets<'a> {
    /// The place in a whole plane at which the stretch begins.
    pub(crate) first: usize,
    pub(crate) probe: Planes<'a>,
    pub(crate) result: Planes<'a>,
}

impl<'a> Targets<'a> {
    fn split_off(&mut self, end: usize) -> Self {
        let count = end - self.first;
        let take = |planes: &mut Planes<'a>| {
            planes.iter_mut().filter_map(|plane| plane.split_off_mut(..count)).collect()
        };
        let front = Self {
            first: self.first,
            probe: take(&mut self.probe),
            result: take(&mut self.result),
        };
        self.first = end;
        front
    }
}

pub(crate) struct Tiling {
    pub(crate) tiles: Vec<Tile>,
    /// For each slab, how many tiles it has and where its stretch of the planes ends.
    slabs: Vec<(usize, usize)>,
    crew: Crew,
}

impl Tiling {
    /// `linked` tells at which ends of each axis another rank lies.
    pub(crate) fn new(
        layout: &Layout,
        dimensions: usize,
        variables: usize,
        linked: [[bool; 2]; 3],
    ) -> Self {
        let (cells, last) = (layout.cells(), dimensions - 1);
        let cutters = [0, 1, 2]
            .map(|axis| Cutter::new(axis, cells[axis], TILE_CELLS[last][axis], linked[axis]));
        let shared = cells.iter().product::<usize>() >= LEAST_CELLS_TO_SHARE;
        let threads = if shared { rayon::current_num_threads() } else { 1 };
        let mut tiling = Self { tiles: Vec::new(), slabs: Vec::new(), crew: Crew::new() };
        let mut begin = 0;
        while begin < cells[last] {
            // Slabs get thinner toward the end, so that all threads finish together.
            let left = cells[last] - begin;
            let wanted =
                if threads == 1 { left } else { (left / (2 * threads)).max(LEAST_THICKNESS[last]) };
            let end = cells[last]
                .min(begin + if last == 0 { wanted.next_multiple_of(VECTOR) } else { wanted });

            // Beyond one dimension, each layer of tiles is a slab of its own.
            let layers = if last == 0 {
                std::iter::once(begin..end).collect()
            } else {
                cutters[last].pieces(begin..end)
            };
            for layer in layers {
                let mut ranges = cells.map(|count| 0..count);
                ranges[last] = layer;
                tiling.add_slab(layout, &cutters, ranges, last, variables);
            }
            begin = end;
        }
        if !shared {
            tiling.slabs = vec![(tiling.tiles.len(), layout.plane_size())];
        }
        tiling
    }

    fn add_slab(
        &mut self,
        layout: &Layout,
        cutters: &[Cutter; 3],
        ranges: [Range<usize>; 3],
        last: usize,
        variables: usize,
    ) {
        let count = self.tiles.len();
        let pieces = |axis: usize| cutters[axis].pieces(ranges[axis].clone());
        for z in pieces(2) {
            for y in pieces(1) {
                self.tiles.extend(
                    pieces(0).into_iter().map(|x| Tile::new([x, y.clone(), z.clone()], variables)),
                );
            }
        }
        let mut next = [0; 3];
        next[last] = ranges[last].end as isize;
        let end = if ranges[last].end == layout.cells()[last] {
            layout.plane_size()
        } else {
            layout.index(next)
        };
        self.slabs.push((self.tiles.len() - count, end));
    }

    /// Runs `work` on every tile, with the threads of the current pool taking one slab after another.
    pub(crate) fn for_each(
        &mut self,
        probe: Option<&mut Field>,
        result: &mut Field,
        work: &(dyn Fn(&mut Tile, &mut Targets) + Sync),
    ) {
        let probe = probe.into_iter().flat_map(Field::planes_mut).collect();
        let (mut rest, mut tiles) = (
            Targets { first: 0, probe, result: result.planes_mut().collect() },
            &mut self.tiles[..],
        );
        let slabs = self
            .slabs
            .iter()
            .filter_map(|&(count, end)| Some((tiles.split_off_mut(..count)?, rest.split_off(end))));
        let queue = Mutex::new(slabs);
        let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
        let workers = if self.slabs.len() == 1 {
            1
        } else {
            rayon::current_num_threads().min(self.slabs.len())
        };
        self.crew.run(workers, &|| {
            while let Some((tiles, mut targets)) = next() {
                tiles.iter_mut().for_each(|tile| work(tile, &mut targets));
            }
        });
    }
}

impl Tile {
    fn new(ranges: [Range<usize>; 3], variables: usize) -> Self {
        Self {
            failed: vec![0; ranges[1].len() * ranges[2].len()],
            block: Block::new(
                ranges.clone().map(|range| range.start),
                ranges.map(|range| range.len()),
            ),
            near_walls: false,
            near_trouble: false,
            has_trouble: false,
            at_seam: false,
            busy: 0..0,
            extremes: Extremes::new(variables),
            seconds: 0.0,
        }
    }

    /// Whether it lies within `reach` cells of `other` along every axis.
    pub(crate) fn is_within(&self, other: Block, reach: usize) -> bool {
        let before = |a: Block, b: Block, axis: usize| {
            a.start()[axis] < b.start()[axis] + b.cells()[axis] + reach
        };
        (0..3).all(|axis| before(self.block, other, axis) && before(other, self.block, axis))
    }

    /// Whether it reads beyond any of the chosen `ends` of a block of `cells`, when it reads `reach` cells far.
    pub(crate) fn is_near_ends(
        &self,
        cells: [usize; 3],
        ends: [[bool; 2]; 3],
        reach: usize,
    ) -> bool {
        let (start, own) = (self.block.start(), self.block.cells());
        (0..3).any(|axis| {
            (ends[axis][0] && start[axis] < reach)
                || (ends[axis][1] && start[axis] + own[axis] + reach > cells[axis])
        })
    }
}

/// How one axis of a block is cut into tiles.
struct Cutter {
    largest: usize,
    /// Every cut is a multiple of this.
    unit: usize,
    /// The cells that lie in neither end's seam.
    inner: Range<usize>,
}

impl Cutter {
    fn new(axis: usize, cells: usize, largest: usize, linked: [bool; 2]) -> Self {
        let [below, above] = linked.map(|linked| linked && cells.min(largest) >= 4 * SEAM);
        let end = if above { (cells - GHOSTS) / SEAM * SEAM } else { cells };
        Self {
            largest,
            unit: if axis == 0 { VECTOR } else { 1 },
            inner: if below { SEAM } else { 0 }..end,
        }
    }

    fn pieces(&self, range: Range<usize>) -> Vec<Range<usize>> {
        let [start, end] =
            [self.inner.start, self.inner.end].map(|cut| cut.clamp(range.start, range.end));
        [range.start..start, start..end, end..range.end]
            .into_iter()
            .flat_map(|part| self.even_pieces(part))
            .collect()
    }

    /// The fewest pieces, as even as the unit allows.
    fn even_pieces(&self, range: Range<usize>) -> impl Iterator<Item = Range<usize>> {
        let (unit, units) = (self.unit, range.len().div_ceil(self.unit));
        let count = units.div_ceil(self.largest / unit);
        let cut = move |piece: usize| {
            (range.start + unit * (piece * units).div_ceil(count)).min(range.end)
        };
        (0..count).map(move |piece| cut(piece)..cut(piece + 1))
    }
}
