//! What passes between the gas and a piece of wall: of a body, or of the domain.

use super::flow::Flow;
use super::setting::Setting;
use super::viscous::{QUANTITIES, Strain};
use crate::problem::layer::{Vector, Wall, dot, scaled, shifted};
use crate::problem::viscosity::NoSlip;

pub(super) struct Piece<'a> {
    pub(super) volume: usize,
    pub(super) centroid: Vector,
    pub(super) arm: Vector,
    /// Into the gas.
    pub(super) normal: Vector,
    pub(super) no_slip: Option<&'a NoSlip>,
}

/// What the gas does to a wall, per area.
#[derive(Default)]
pub(super) struct Load {
    /// p + p∞.
    pub(super) pressure: f64,
    pub(super) shear: Vector,
    pub(super) heat: f64,
    /// The work of the shear on a sliding wall.
    pub(super) work: f64,
}

impl<'a> Piece<'a> {
    pub(super) fn of_body(setting: Setting<'a>, wall: &Wall) -> Self {
        let Wall { centroid, arm, normal, .. } = *wall;
        let no_slip = setting.problem.bodies[wall.body].wall.as_ref();
        Self { volume: setting.layer.cells[wall.cell].volume, centroid, arm, normal, no_slip }
    }

    /// A volume that has fallen back to first order gives its `start` state, and no viscous load.
    pub(super) fn load(&self, setting: Setting, flow: &Flow, start: Option<&Flow>) -> Load {
        let volume = &setting.layer.volumes[self.volume];
        let gas = start
            .map_or_else(|| flow.gas_at(self.volume, self.arm), |start| start.gas(self.volume));
        let damping = if start.is_some() { 1.0 } else { 1.0 - flow.excess_damping(self.volume) };
        let speed = -dot(gas.velocity, self.normal) * volume.impact * damping;
        let pressure = gas.on_wall(setting.material.gamma, speed);
        let Some(law) = setting.viscosity().filter(|_| start.is_none()) else {
            return Load { pressure, ..Load::default() };
        };
        let mut strain = Strain::new(setting, flow, self.volume);
        let Some(wall) = self.no_slip else {
            let stress = dot(strain.traction(setting, self.centroid, self.normal), self.normal);
            return Load { pressure, shear: scaled(self.normal, stress), ..Load::default() };
        };

        let (velocity, temperature) =
            wall.sample(setting.problem.grid.dimensions(), self.centroid, setting.time);
        let [u, v, w] = shifted(velocity, -dot(velocity, self.normal), self.normal);
        let held = [
            Some(u),
            Some(v),
            Some(w),
            temperature.map(|held| held * setting.material.gas_constant),
        ];
        let height = -dot(self.arm, self.normal);
        let (aside, distance) =
            (shifted(self.arm, height, self.normal), height.max(volume.least_distance));
        for k in 0..QUANTITIES {
            let gradient = strain.gradients[k];
            let over_wall = strain.values[k] + dot(gradient, aside);
            let slope = held[k].map_or(0.0, |held| (over_wall - held) / distance);
            strain.gradients[k] =
                shifted(gradient, slope - dot(gradient, self.normal), self.normal);
            strain.values[k] = held[k].unwrap_or(over_wall);
        }
        let shear = strain.traction(setting, self.centroid, self.normal);
        let heat =
            if temperature.is_some() { strain.conduction(setting, law, self.normal) } else { 0.0 };
        Load { pressure, shear, heat, work: dot(shear, [u, v, w]) }
    }
}
