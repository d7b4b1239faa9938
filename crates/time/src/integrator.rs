use crate::{Stage, Update};

/// A problem that keeps its own start, probe and result states. See [`Stage`].
pub trait Operator {
    /// Why a stage can fail.
    type Error;

    /// Evaluates L, and dL/dt if the integrator uses it, and applies the stage's updates.
    fn apply(&mut self, stage: &Stage) -> Result<(), Self::Error>;
}

/// A one-step method.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Integrator {
    /// Fourth order in two stages: u* = u + (k/2) L + (k²/8) L′, then u + k L + (k²/6)(L′ + 2 L′*).
    TwoStage,
    /// Second order in one stage: u + k L + (k²/2) L′.
    LaxWendroff,
    /// The classical fourth-order method in four stages, which needs no L′.
    RungeKutta4,
}

impl Integrator {
    /// How many times a step evaluates the operator.
    pub fn stage_count(self) -> usize {
        match self {
            Self::TwoStage => 2,
            Self::LaxWendroff => 1,
            Self::RungeKutta4 => 4,
        }
    }

    /// Whether the stages use dL/dt.
    pub fn uses_acceleration(self) -> bool {
        self != Self::RungeKutta4
    }

    /// Takes `operator` through one step of size `step` from `time`, and stops at its first error.
    pub fn step<O: Operator>(self, operator: &mut O, time: f64, step: f64) -> Result<(), O::Error> {
        self.stages(time, step).try_for_each(|stage| operator.apply(&stage))
    }

    /// The stages of that step, in order.
    pub fn stages(self, time: f64, step: f64) -> impl Iterator<Item = Stage> {
        (0..self.stage_count()).map(move |index| self.stage(index, time, step))
    }

    fn stage(self, index: usize, time: f64, k: f64) -> Stage {
        let half = 0.5 * k;
        let (taylor, probe, result) = match (self, index) {
            (Self::TwoStage, 0) => (
                [0.0; 3],
                Some(Update::taylor(half)),
                Update { rate: k, acceleration: k * k / 6.0, value: 1.0, drift: 0.0 },
            ),
            (Self::TwoStage, _) => (
                [half, k * k / 8.0, 0.0],
                None,
                Update { rate: 0.0, acceleration: k * k / 3.0, value: 0.0, drift: k },
            ),
            (Self::LaxWendroff, _) => ([0.0; 3], None, Update::taylor(k)),
            (Self::RungeKutta4, 0) => ([0.0; 3], Some(Update::euler(half)), Update::euler(k / 6.0)),
            (Self::RungeKutta4, 1) => {
                ([half, 0.0, 0.0], Some(Update::euler(half)), Update::euler(k / 3.0))
            }
            (Self::RungeKutta4, 2) => {
                ([half, half * half, 0.0], Some(Update::euler(k)), Update::euler(k / 3.0))
            }
            (Self::RungeKutta4, _) => {
                ([k, k * half, k * half * half], None, Update::euler(k / 6.0))
            }
        };
        Stage { index, time: time + taylor[0], taylor, probe, result }
    }
}
