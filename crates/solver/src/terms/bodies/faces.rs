//! The fluxes on the layer's faces.

use grp4_lanes::each;

use super::flow::Flow;
use super::gas::{Conserved, Dissipation, GAS, LAST, Point, between, with_less_sound};
use super::setting::Setting;
use super::viscous;
use super::walls::Piece;
use crate::problem::layer::{Face, scaled};
use crate::problem::opening::{Data, Outlook};
use crate::state::End;
use crate::tile::with_numbers;

/// What a face's record holds, each for all variables.
pub(super) const FLUX: usize = 0;
pub(super) const VALUE: usize = 1;
/// What diffusion has taken from the flux.
pub(super) const TAKEN: usize = 2;
pub(super) const PARTS: usize = 3;

/// The gas in this stage, and at the start of the step.
#[derive(Clone, Copy)]
pub(super) struct Flows<'a> {
    pub(super) now: &'a Flow,
    pub(super) start: &'a Flow,
}

impl Flows<'_> {
    /// The start state, if a volume has fallen back to first order. Its fluxes are then the same in every stage.
    pub(super) fn fallback(&self, volume: usize) -> Option<&Flow> {
        self.now.is_troubled(volume).then_some(self.start)
    }
}

pub(super) fn solve(setting: Setting, flows: Flows, face: &Face, record: &mut [f64]) {
    if face.is_swept {
        return;
    }
    record.fill(0.0);
    let (count, mut volumes) = (setting.count(), face.sides.into_iter().flatten());
    let start = volumes.find_map(|volume| flows.fallback(volume));
    let view = View { setting, flow: flows.now, start, face };
    let is_open = match face.sides {
        [Some(lower), Some(upper)] => view.solve_inner([lower, upper], record),
        [Some(volume), None] => view.solve_side(volume, End::High, record),
        [None, Some(volume)] => view.solve_side(volume, End::Low, record),
        [None, None] => false,
    };
    let (flux, taken) = record.split_at_mut(TAKEN * count);
    if let Some(law) = setting.viscosity().filter(|_| start.is_none()) {
        if is_open {
            viscous::take(setting, flows.now, law, face, taken);
        }
        (0..count).for_each(|k| flux[k] -= taken[k]);
    }
}

struct View<'a> {
    setting: Setting<'a>,
    flow: &'a Flow,
    start: Option<&'a Flow>,
    face: &'a Face,
}

impl View<'_> {
    #[inline]
    fn gas(&self, volume: usize, side: usize) -> Point {
        match self.start {
            Some(start) => start.gas(volume),
            None => self.flow.gas_at(volume, self.face.arms[side]),
        }
    }

    fn fraction(&self, volume: usize, side: usize, k: usize) -> f64 {
        match self.start {
            Some(start) => start.primitive(volume)[k],
            None => {
                self.flow.primitive(volume)[k] + self.flow.change(volume, k, self.face.arms[side])
            }
        }
    }

    fn dissipation(&self, volumes: [usize; 2]) -> Dissipation {
        match self.start {
            Some(_) => Dissipation::Rusanov,
            None if volumes.into_iter().any(|volume| self.flow.is_shocked(volume)) => {
                Dissipation::Hll
            }
            None => Dissipation::Hllc,
        }
    }

    /// Writes a flux and a value. The tracers go with the mass.
    #[inline]
    fn write(&self, solution: [Conserved; 2], fraction: impl Fn(usize) -> f64, record: &mut [f64]) {
        let count = self.setting.count();
        for part in [FLUX, VALUE] {
            record[part * count..][..GAS].copy_from_slice(&solution[part]);
            (GAS..count).for_each(|k| record[part * count + k] = solution[part][0] * fraction(k));
        }
    }

    /// Like [`solve_side`](Self::solve_side), it tells whether gas can pass.
    fn solve_inner(&self, volumes: [usize; 2], record: &mut [f64]) -> bool {
        let mut sides = each!(side => self.gas(volumes[side], side));
        let excess = self.flow.excess_damping(volumes[0]).max(self.flow.excess_damping(volumes[1]));
        if excess > 0.0 && self.start.is_none() {
            sides = with_less_sound(self.setting.material.gamma, sides, self.face.axis, excess);
        }
        let solution =
            between(self.setting.material.gamma, sides, self.face.axis, self.dissipation(volumes));
        let upwind = usize::from(solution[FLUX][0] < 0.0);
        self.write(solution, |k| self.fraction(volumes[upwind], upwind, k), record);
        true
    }

    fn solve_side(&self, volume: usize, end: End, record: &mut [f64]) -> bool {
        let (Setting { problem, material, .. }, &Face { axis, centroid, arms, .. }) =
            (self.setting, self.face);
        let (side, dimensions, gamma) =
            (1 - end as usize, problem.grid.dimensions(), material.gamma);
        let (inside, own) = (self.gas(volume, side), |k| self.fraction(volume, side, k));
        let of = |gas: Point| [gas.flux(gas.conserved(gamma), axis), gas.conserved(gamma)];
        let condition =
            problem.boundaries[axis][end as usize].condition_at(centroid, self.setting.start);
        if let Some(condition) = condition.filter(|condition| condition.is_mirror()) {
            let normal = each!(k => if k == axis { -end.sign() } else { 0.0 });
            let piece =
                Piece { volume, centroid, arm: arms[side], normal, no_slip: condition.no_slip() };
            let (load, mut gas) = (piece.load(self.setting, self.flow, self.start), inside);
            (gas.velocity[axis], gas.pressure) = (0.0, load.pressure);
            self.write(of(gas), own, record);
            let taken = &mut record[TAKEN * self.setting.count()..];
            taken[1..LAST].copy_from_slice(&scaled(load.shear, -end.sign()));
            taken[LAST] = (load.heat + load.work) * -end.sign();
            return false;
        }
        let opening = condition.and_then(|condition| condition.opening());
        let given = condition.and_then(|condition| condition.given());
        let Some(data) = opening.map(|opening| opening.data()).or(given.map(Data::State)) else {
            // Gas that came in with extrapolated values would feed on itself.
            let is_leaving = inside.velocity[axis] * end.sign() > 0.0;
            self.write(
                of(if is_leaving { inside } else { self.start.unwrap_or(self.flow).gas(volume) }),
                own,
                record,
            );
            return true;
        };
        with_numbers(problem.equations.variable_count(), |primitive| {
            let time = if self.start.is_some() { self.setting.start } else { self.setting.time };
            data.sample(dimensions, centroid, time, primitive);
            let outlook = Outlook { dimensions, axis, sign: end.sign() };
            let given = outlook.gas(material, primitive);
            let solution = match opening {
                Some(opening) => {
                    of(Point::seen(outlook, opening.solve(material, inside.beside(outlook), given)))
                }
                None => {
                    let sides =
                        each!(k => if k == side { inside } else { Point::seen(outlook, given) });
                    between(gamma, sides, axis, self.dissipation([volume; 2]))
                }
            };
            let enters = solution[FLUX][0] * end.sign() < 0.0 && matches!(data, Data::State(_));
            self.write(
                solution,
                |k| if enters { primitive[k + dimensions - 3] } else { own(k) },
                record,
            );
        });
        true
    }
}
