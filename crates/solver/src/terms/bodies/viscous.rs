//! Stress and conduction in the layer.

use grp4_lanes::each;

use super::flow::Flow;
use super::gas::{GAS, LAST};
use super::setting::Setting;
use crate::problem::layer::{Face, Vector, difference, dot, scaled, shifted};
use crate::problem::viscosity::Viscosity;

/// The three components of the velocity, and θ = RT.
pub(super) const QUANTITIES: usize = 4;

/// Those quantities at a point, with their gradients and the viscosity.
pub(super) struct Strain {
    pub(super) values: [f64; QUANTITIES],
    pub(super) gradients: [Vector; QUANTITIES],
    viscosity: f64,
}

impl Strain {
    /// At a volume's centroid.
    pub(super) fn new(setting: Setting, flow: &Flow, volume: usize) -> Self {
        let (gas, gradient) = (flow.gas(volume), |k: usize| flow.gradient(volume, k));
        let heat = scaled(shifted(gradient(LAST), -gas.theta(), gradient(0)), gas.density.recip());
        Self {
            values: [gas.velocity[0], gas.velocity[1], gas.velocity[2], gas.theta()],
            gradients: [gradient(1), gradient(2), gradient(3), heat],
            viscosity: flow.viscosities[volume]
                .max(0.0)
                .min(gas.density * setting.limits.viscosity_ceiling()),
        }
    }

    pub(super) fn velocity(&self) -> Vector {
        [self.values[0], self.values[1], self.values[2]]
    }

    /// The rate of strain around the axis of a cylindrical grid.
    fn hoop_rate(&self, setting: Setting, position: Vector) -> f64 {
        match setting.problem.geometry.curved_axis() {
            Some(axis) if position[axis] > 0.0 => self.values[axis] / position[axis],
            _ => 0.0,
        }
    }

    fn expansion(&self, setting: Setting, position: Vector) -> f64 {
        (0..3).map(|axis| self.gradients[axis][axis]).sum::<f64>()
            + self.hoop_rate(setting, position)
    }

    /// τ·n.
    pub(super) fn traction(&self, setting: Setting, position: Vector, normal: Vector) -> Vector {
        let mut traction = scaled(normal, -2.0 / 3.0 * self.expansion(setting, position));
        for k in 0..3 {
            traction = shifted(traction, normal[k], self.gradients[k]);
            traction[k] += dot(self.gradients[k], normal);
        }
        scaled(traction, self.viscosity)
    }

    pub(super) fn hoop_stress(&self, setting: Setting, position: Vector) -> f64 {
        let rate = self.hoop_rate(setting, position);
        self.viscosity * (2.0 * rate - 2.0 / 3.0 * self.expansion(setting, position))
    }

    /// The heat that flows against a normal.
    pub(super) fn conduction(&self, setting: Setting, law: &Viscosity, normal: Vector) -> f64 {
        let gamma = setting.material.gamma;
        self.viscosity * gamma / ((gamma - 1.0) * law.prandtl) * dot(self.gradients[3], normal)
    }
}

/// Writes what diffusion takes from the flux on an open face. On a side, the gas inside goes on as it is.
pub(super) fn take(setting: Setting, flow: &Flow, law: &Viscosity, face: &Face, taken: &mut [f64]) {
    let (lower, upper, is_inner) = match face.sides {
        [Some(lower), Some(upper)] => (lower, upper, true),
        [Some(only), None] | [None, Some(only)] => (only, only, false),
        [None, None] => return,
    };
    let (ends, way) = ([lower, upper], difference(face.arms[0], face.arms[1]));
    // The step between the two volumes decides the slope across the face, which keeps them coupled.
    let across = |values: [f64; 2], gradients: [Vector; 2]| {
        let mut gradient = scaled(shifted(gradients[0], 1.0, gradients[1]), 0.5);
        if is_inner {
            gradient[face.axis] += (values[1] - values[0] - dot(gradient, way)) / face.spacing;
        }
        gradient
    };
    let [below, above] = ends.map(|volume| Strain::new(setting, flow, volume));
    let gradients: [Vector; QUANTITIES] = each!(k => across([below.values[k], above.values[k]], [below.gradients[k], above.gradients[k]]));
    let arm = scaled(shifted(face.arms[0], 1.0, face.arms[1]), if is_inner { 0.5 } else { 1.0 });
    let thinnest = flow.gas(lower).density.min(flow.gas(upper).density);
    let strain = Strain {
        values: each!(k => 0.5 * (below.values[k] + above.values[k]) + dot(gradients[k], arm)),
        gradients,
        viscosity: below
            .viscosity
            .midpoint(above.viscosity)
            .min(thinnest * setting.limits.viscosity_ceiling()),
    };
    let normal = each!(axis => f64::from(axis == face.axis));
    let traction = strain.traction(setting, face.centroid, normal);
    taken[1..LAST].copy_from_slice(&traction);
    taken[LAST] = dot(traction, strain.velocity()) + strain.conduction(setting, law, normal);
    if let Some(schmidt) = law.schmidt.filter(|_| is_inner) {
        for k in GAS..taken.len() {
            let gradient = across(
                ends.map(|end| flow.primitive(end)[k]),
                ends.map(|end| flow.gradient(end, k)),
            );
            taken[k] = strain.viscosity / schmidt * gradient[face.axis];
        }
    }
}
