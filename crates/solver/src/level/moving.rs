//! Moving the cuts between ranks. That happens often, so the new blocks take over the old ones' memory.

use std::mem::replace;

use grp4_mesh::{Field, Partition, Transfer};

use super::block::{MeshBlock, Slot};
use super::blocks::Level;
use crate::problem::Problem;

impl Level {
    /// Takes the state to another partition, with boundaries for `time`. All ranks must call it.
    pub(super) fn redistribute(&mut self, problem: &Problem, partition: Partition, time: f64) {
        let mut old = replace(self, Self::bare(problem, partition));
        let mut transfer = Transfer::between(&old.list, &self.list, problem.exchange.rank());
        // The state goes where the result was, so the move needs no more memory than a step.
        old.blocks.iter_mut().for_each(MeshBlock::swap_result);
        let take = |block: &mut MeshBlock| {
            let empty = Field::new(block.layout(), 0);
            replace(block.result_mut(), empty)
        };
        let states: Vec<Field> = old.blocks.iter_mut().map(take).collect();
        self.blocks.iter_mut().zip(&mut old.blocks).for_each(|(new, old)| new.swap_fields(old));
        let residuals: Vec<Field> = old.blocks.into_iter().filter_map(|old| old.residual).collect();

        for block in &mut self.blocks {
            let layout = block.layout();
            block.states[0].reshape(layout, problem.variables().planes());
            block.residual = residuals.first().map(|old| Field::new(layout, old.plane_count()));
        }
        let exchange = &*problem.exchange;
        transfer.carry(exchange, &states, self.blocks.iter_mut().map(|new| &mut new.states[0]));
        if !residuals.is_empty() {
            let new = self.blocks.iter_mut().flat_map(|new| &mut new.residual);
            transfer.carry(exchange, &residuals, new);
        }

        for (block, spent) in self.blocks.iter_mut().zip(states) {
            *block.result_mut() = spent;
        }
        for block in &mut self.blocks {
            block.shape_fields(problem);
            block.field_mut(Slot::Rates).planes_mut().for_each(|plane| plane.fill(0.0));
        }
        // Every ghost was traced without fault on the rank that held it before.
        self.try_each(|block| block.plan_boundaries(problem, time));
    }
}
