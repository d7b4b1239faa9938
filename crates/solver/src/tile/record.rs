//! What is kept of a tile from stage to stage.

use std::ops::Range;

use grp4_mesh::Block;

use super::calm::Calm;
use super::marks::marked_columns;
use crate::scheme::MOST_STATES;
use crate::state::{Extremes, Limits, Variables};

pub(crate) struct Tile {
    /// Within its block.
    pub(crate) block: Block,
    /// Whether it may read a wall or a solid, or a cell that has fallen back to first order.
    pub(crate) near_walls: bool,
    pub(crate) near_trouble: bool,
    /// Whether the last stage marked one of its own cells.
    pub(crate) has_trouble: bool,
    /// Whether it reads cells of another rank.
    pub(crate) at_seam: bool,
    /// Whether it borders on another level, and so has its fluxes tapped.
    pub(crate) is_tapped: bool,
    /// Whether finer fluxes correct some of its block's cells after each stage.
    pub(crate) is_corrected: bool,
    /// The columns in which the flow is not uniform, so far in this step.
    pub(crate) busy: Range<usize>,
    /// For each of its block's states.
    pub(crate) calm: [Calm; MOST_STATES],
    /// The cells that the last stage left unphysical: a row of marks for each row of cells.
    pub(crate) failed: Vec<u128>,
    pub(crate) extremes: Extremes,
    pub(crate) limits: Limits,
    /// The time spent on it since the last look at the balance between ranks.
    pub(crate) seconds: f64,
    /// The time that faces, terms and update took since they were last booked.
    pub(crate) laps: [f64; 3],
}

impl Tile {
    pub(crate) fn new(ranges: [Range<usize>; 3], variables: Variables) -> Self {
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
            is_tapped: false,
            is_corrected: false,
            busy: 0..0,
            calm: Default::default(),
            extremes: Extremes::new(variables.count),
            limits: Limits::new(variables.tracers().len()),
            seconds: 0.0,
            laps: [0.0; 3],
        }
    }

    pub(crate) fn book(&mut self, laps: [f64; 3]) {
        self.laps.iter_mut().zip(laps).for_each(|(sum, lap)| *sum += lap);
        self.seconds += laps.iter().sum::<f64>();
    }

    /// Hands over each cell that the last stage left unphysical, by its indices in the block.
    pub(crate) fn take_failures(&mut self, mut take: impl FnMut([isize; 3])) {
        let ([x, y, z], rows) =
            (self.block.start().map(|index| index as isize), self.block.cells()[1]);
        for (row, marks) in self.failed.iter_mut().enumerate().filter(|(_, marks)| **marks != 0) {
            for column in marked_columns(std::mem::take(marks)) {
                take([x + column, y + (row % rows) as isize, z + (row / rows) as isize]);
            }
            self.has_trouble = true;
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
