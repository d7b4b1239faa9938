//! The new states of the cut and merged volumes.

use std::sync::Arc;

use grp4_lanes::each;
use grp4_time::Stage;

use super::faces::{FLUX, Flows};
use super::flow::Flow;
use super::gas::{Conserved, GAS, LAST, Point};
use super::records::Records;
use super::setting::Setting;
use super::viscous::Strain;
use super::walls::Piece;
use crate::problem::layer::{Cell, Vector, dot};
use crate::problem::source::{Source, SourceBatch};
use crate::tile::{ROW, with_numbers};

/// What a volume's record holds, each for all variables: its rate in this stage and in the first, and its new states.
pub(super) const RATE: usize = 0;
const FIRST_RATE: usize = 1;
pub(super) const PROBE: usize = 2;
pub(super) const RESULT: usize = 3;
pub(super) const PARTS: usize = 4;

/// Merged cells follow their volume's slopes only while each keeps this share of its density and pressure.
const KEPT_SHARE: f64 = 0.5;

/// What stands for a time derivative in a stage, as a factor of the change since the first stage.
pub(super) fn midpoint_factor(stage: &Stage, step: f64) -> f64 {
    let is_second = stage.index > 0 && stage.result.acceleration != 0.0;
    if is_second { step / stage.result.acceleration } else { 0.0 }
}

pub(super) struct Update<'a> {
    pub(super) setting: Setting<'a>,
    pub(super) flows: Flows<'a>,
    pub(super) faces: &'a Records,
    pub(super) sources: &'a [Arc<dyn Source>],
    pub(super) stage: &'a Stage,
    pub(super) step: f64,
}

impl Update<'_> {
    pub(super) fn advance(&self, volume: usize, record: &mut [f64]) {
        if !self.setting.layer.volumes[volume].is_irregular {
            return;
        }
        let (count, stage, start) =
            (self.setting.count(), self.stage, self.flows.start.conserved(volume));
        self.find_rate(volume, &mut record[..count]);
        for k in 0..count {
            let rate = record[RATE * count + k];
            if stage.index == 0 {
                (record[FIRST_RATE * count + k], record[RESULT * count + k]) = (rate, start[k]);
            }
            let acceleration =
                (rate - record[FIRST_RATE * count + k]) * midpoint_factor(stage, self.step);
            record[RESULT * count + k] +=
                stage.result.rate * rate + stage.result.acceleration * acceleration;
            record[PROBE * count + k] =
                start[k] + stage.probe.map_or(0.0, |probe| probe.rate * rate);
        }
    }

    /// Pressures count from the volume's own linear pressure, whose force is known exactly. That keeps
    /// gas at rest beside a curved wall, under gravity too, and is the hoop force on a cylindrical grid.
    fn find_rate(&self, number: usize, rate: &mut [f64]) {
        let (setting, flow, start) = (self.setting, self.flows.now, self.flows.fallback(number));
        let (layer, count) = (setting.layer, setting.count());
        let (volume, own) = (&layer.volumes[number], start.unwrap_or(flow).gas(number).pressure);
        let change =
            |arm: Vector| if start.is_some() { 0.0 } else { flow.change(number, LAST, arm) };
        rate.fill(0.0);
        for &(face, side) in &volume.faces {
            let (flux, face) = (&self.faces[face][FLUX * count..][..count], &layer.faces[face]);
            let (inward, pressure) =
                (if side == 0 { -face.area } else { face.area }, own + change(face.arms[side]));
            (0..count).for_each(|k| {
                rate[k] += inward * if k == 1 + face.axis { flux[k] - pressure } else { flux[k] }
            });
        }
        for wall in volume.walls.iter().map(|&wall| &layer.walls[wall]) {
            let load = Piece::of_body(setting, wall).load(setting, flow, start);
            let excess = load.pressure - (own + change(wall.arm));
            (0..3)
                .for_each(|k| rate[1 + k] += wall.area * (excess * wall.normal[k] - load.shear[k]));
            rate[LAST] -= wall.area * (load.heat + load.work);
        }
        rate.iter_mut().for_each(|rate| *rate /= volume.size);
        (0..3).for_each(|k| rate[1 + k] -= change(each!(axis => f64::from(axis == k))));
        if let Some(axis) = setting.problem.geometry.curved_axis()
            && setting.viscosity().is_some()
            && start.is_none()
        {
            let stress = Strain::new(setting, flow, number).hoop_stress(setting, volume.centroid);
            rate[1 + axis] -= stress / volume.centroid[axis];
        }
        if !self.sources.is_empty() {
            self.add_sources(number, rate);
        }
    }

    fn add_sources(&self, volume: usize, rate: &mut [f64]) {
        let (setting, state) = (self.setting, self.flows.now.conserved(volume));
        let variables = setting.problem.variables();
        with_numbers(2 * variables.count * ROW, |numbers| {
            let (states, rates) = numbers.split_at_mut(variables.count * ROW);
            for variable in 0..variables.count {
                (states[variable * ROW], rates[variable * ROW]) =
                    (state[setting.slot(variable)], 0.0);
            }
            states[(variables.law - 1) * ROW] += setting.material.p_infinity;
            let positions =
                setting.layer.volumes[volume].centroid.each_ref().map(std::slice::from_ref);
            let (time, momentum) = (setting.time, variables.momentum);
            let mut batch = SourceBatch { time, positions, states, rates, momentum, axis: 0 };
            self.sources.iter().for_each(|source| source.add(&mut batch));
            (0..variables.count)
                .for_each(|variable| rate[setting.slot(variable)] += rates[variable * ROW]);
        });
    }
}

/// The gas in one cell of a volume whose new state is `mean`. The cells together hold just that.
pub(super) fn share_out(setting: Setting, flow: &Flow, cell: &Cell, mean: &[f64]) -> Conserved {
    let (layer, gamma, gas) = (setting.layer, setting.material.gamma, flow.gas(cell.volume));
    let sloped = |cell: &Cell| -> Conserved {
        let change: [f64; GAS] = each!(k => flow.change(cell.volume, k, cell.offset));
        let Point { density, velocity, pressure } = Point::new(&change);
        let kinetic = 0.5 * density * dot(gas.velocity, gas.velocity)
            + gas.density * dot(gas.velocity, velocity);
        each!(k => mean[k] + match k {
            0 => density,
            LAST => pressure / (gamma - 1.0) + kinetic,
            _ => density * gas.velocity[k - 1] + gas.density * velocity[k - 1],
        })
    };
    let (members, whole) = (&layer.volumes[cell.volume].members, Point::of_conserved(gamma, mean));
    let fits = |&member: &usize| {
        Point::of_conserved(gamma, &sloped(&layer.cells[member])).exceeds(KEPT_SHARE, whole)
    };
    if members.len() > 1 && members.iter().all(fits) { sloped(cell) } else { each!(k => mean[k]) }
}
