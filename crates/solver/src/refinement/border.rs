//! Recording the fluxes that a tile finds on its seams.

use grp4_lanes::each;

use super::atlas::Atlas;
use super::numbers::Numbers;
use super::seams::{self, Seam};
use super::store::Shelf;
use super::zone::Zone;
use crate::level::Round;
use crate::state::turned;
use crate::tile::{Buffer, Flux, ROW, Sweep};

/// The stretch of a brick's seam that runs along one tile.
pub(super) struct Border {
    pub(super) brick: usize,
    pub(super) seam: Seam,
    pub(super) cells: Zone,
}

impl Border {
    /// Puts the weighted fluxes through its faces in its brick's `record`. A second pass adds to the first's.
    pub(super) fn record(
        &self,
        atlas: &Atlas,
        (sweep, round): (&Sweep, Round),
        ((flux, weight), faces): ((Flux, f64), &Buffer),
        record: &mut Numbers,
    ) {
        let (Self { brick, seam, .. }, variables) = (self, sweep.job.variables);
        let length = seams::face_length(atlas.finest());
        record.fit(seams::length(&atlas.seams[*brick], length));
        // The two stages' passages cancel in an equilibrium.
        let balanced = match flux {
            Flux::Passage => &[][..],
            _ => &atlas.store(Shelf::BalancedFluxes)[*brick],
        };
        let swept = Zone::of(sweep.tile).moved(Zone::of(sweep.inputs.block).low);
        let (record, stride) = (&mut record[..], sweep.span.stride(seam.axis));
        for cell in self.cells.indices() {
            // A sweep over less than the tile stands for all of it: the flow is uniform.
            let nearest = each!(axis => cell[axis].min(swept.high[axis] - 1));
            let face = sweep.span.site(swept.within(nearest)).step(stride, seam.end as isize);
            let values = faces.window(face, 0..variables.count, 1);
            let first = seam.place(cell, length) + flux as usize * variables.count;
            for (variable, own) in record[first..][..variables.count].iter_mut().enumerate() {
                let value = values[ROW * turned(variables.momentum, seam.axis, variable)];
                let base = match round {
                    Round::Second(_) => *own,
                    _ => -balanced.get(first + variable).unwrap_or(&0.0),
                };
                *own = base + weight * value;
            }
        }
    }
}
