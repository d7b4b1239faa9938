//! Cutting a block into cache-sized tiles.
//!
//! Tiles are grouped into slabs along the last axis. A slab is one stretch of every plane, so threads
//! can write to different ones at once. No result depends on the cuts.

use std::ops::Range;

use grp4_mesh::{Block, Field, GHOSTS, Layout};

use crate::problem::Problem;
use crate::state::Variables;
use crate::tile::{MOST_COLUMNS, SharedTargets, Targets, Tile, VECTOR};

/// The largest tile in one, two and three dimensions.
const TILE_CELLS: [[usize; 3]; 3] = [[MOST_COLUMNS, 1, 1], [MOST_COLUMNS, 24, 1], [64, 8, 8]];
/// The thinnest slab in one, two and three dimensions. Thinner ones would mostly repeat their neighbours' work.
const LEAST_THICKNESS: [usize; 3] = [4 * MOST_COLUMNS, 6, 4];
/// So many threads can share a slab's tiles before they wait for each other to write.
const MOST_SHARERS: usize = 3;

#[derive(Default)]
pub(crate) struct Tiling {
    pub(crate) tiles: Vec<Tile>,
    /// For each slab, how many tiles it has and where its stretch of the planes ends.
    slabs: Vec<(usize, usize)>,
    /// How many slabs at the end get thinner and thinner.
    pub(super) tapering: usize,
}

impl Tiling {
    /// `linked` tells at which ends of each axis another rank lies.
    pub(crate) fn new(
        layout: &Layout,
        problem: &Problem,
        linked: [[bool; 2]; 3],
        threads: usize,
    ) -> Self {
        let (dimensions, variables) = (problem.grid.dimensions(), problem.variables());
        let (cells, last) = (layout.cells(), dimensions - 1);
        let cutters = Cutter::all(dimensions);
        let across: usize =
            (0..last).map(|axis| cutters[axis].pieces(0..cells[axis]).count()).product();
        // A second pass writes all the time.
        let sharers = if problem.rate_planes() > 0 { 1 } else { across.min(MOST_SHARERS) };
        let mut tiling = Self::default();
        let mut begin = 0;
        while begin < cells[last] {
            // Unless all threads can share one, slabs get thinner toward the end, so that they finish together.
            let left = cells[last] - begin;
            let wanted = if threads <= sharers {
                left
            } else {
                (2 * left * sharers / (3 * threads)).max(LEAST_THICKNESS[last])
            };
            let thickness = match last {
                0 => wanted.next_multiple_of(VECTOR),
                _ if threads <= sharers => wanted,
                _ => wanted.min(cutters[last].largest),
            };
            let end = cells[last].min(begin + thickness);
            let tapers = threads > sharers && (last == 0 || thickness < cutters[last].largest);
            tiling.tapering += usize::from(tapers);

            // Beyond one dimension, each layer of tiles is a slab of its own.
            let layers: Vec<_> = if last == 0 {
                std::iter::once(begin..end).collect()
            } else {
                cutters[last].pieces(begin..end).collect()
            };
            for layer in layers {
                let mut ranges = cells.map(|count| 0..count);
                ranges[last] = layer;
                tiling.add_slab(layout, &cutters, ranges, last, variables);
            }
            begin = end;
        }
        for tile in &mut tiling.tiles {
            tile.at_seam = tile.is_near_ends(cells, linked, GHOSTS);
        }
        tiling
    }

    /// One slab, of some boxes only.
    pub(super) fn of_boxes(
        layout: &Layout,
        dimensions: usize,
        variables: Variables,
        boxes: impl Iterator<Item = Block>,
    ) -> Self {
        let (cutters, mut tiling) = (Cutter::all(dimensions), Self::default());
        for own in boxes {
            let ranges =
                [0, 1, 2].map(|axis| own.start()[axis]..own.start()[axis] + own.cells()[axis]);
            tiling.add_tiles(&cutters, &ranges, variables);
        }
        tiling.slabs.push((tiling.tiles.len(), layout.plane_size()));
        tiling
    }

    fn add_tiles(
        &mut self,
        cutters: &[Cutter; 3],
        ranges: &[Range<usize>; 3],
        variables: Variables,
    ) {
        let pieces = |axis: usize| cutters[axis].pieces(ranges[axis].clone());
        for z in pieces(2) {
            for y in pieces(1) {
                self.tiles
                    .extend(pieces(0).map(|x| Tile::new([x, y.clone(), z.clone()], variables)));
            }
        }
    }

    fn add_slab(
        &mut self,
        layout: &Layout,
        cutters: &[Cutter; 3],
        ranges: [Range<usize>; 3],
        last: usize,
        variables: Variables,
    ) {
        let count = self.tiles.len();
        self.add_tiles(cutters, &ranges, variables);
        let mut next = [0; 3];
        next[last] = ranges[last].end as isize;
        let end = if ranges[last].end == layout.cells()[last] {
            layout.plane_size()
        } else {
            layout.index(next)
        };
        self.slabs.push((self.tiles.len() - count, end));
    }

    pub(crate) fn slab_count(&self) -> usize {
        self.slabs.len()
    }

    /// The tiles of each slab, with its stretch of the planes.
    pub(crate) fn slabs<'a>(
        &'a mut self,
        probe: Option<&'a mut Field>,
        result: &'a mut Field,
        rates: Option<&'a mut Field>,
    ) -> impl Iterator<Item = (&'a mut [Tile], SharedTargets<'a>)> {
        let mut rest = Targets::default();
        probe.into_iter().for_each(|field| rest.probe.extend(field.planes_mut()));
        rest.result.extend(result.planes_mut());
        rates.into_iter().for_each(|field| rest.rates.extend(field.planes_mut()));
        let mut tiles = &mut self.tiles[..];
        let slab = move |&(count, end)| {
            Some((tiles.split_off_mut(..count)?, SharedTargets::new(rest.split_off(end))))
        };
        self.slabs.iter().filter_map(slab)
    }
}

/// How one axis of a block is cut into tiles.
struct Cutter {
    largest: usize,
    /// Every cut is a multiple of this.
    unit: usize,
}

impl Cutter {
    fn all(dimensions: usize) -> [Self; 3] {
        let largest = TILE_CELLS[dimensions - 1];
        [0, 1, 2]
            .map(|axis| Self { largest: largest[axis], unit: if axis == 0 { VECTOR } else { 1 } })
    }

    /// The fewest pieces, as even as the unit allows.
    fn pieces(&self, range: Range<usize>) -> impl Iterator<Item = Range<usize>> + use<> {
        let (unit, units) = (self.unit, range.len().div_ceil(self.unit));
        let count = units.div_ceil(self.largest / unit);
        let cut = move |piece: usize| {
            (range.start + unit * (piece * units).div_ceil(count)).min(range.end)
        };
        (0..count).map(move |piece| cut(piece)..cut(piece + 1))
    }
}
