use std::convert::Infallible;
use std::ops::{Add, Mul};

use crate::{Integrator, Operator, Stage, Update};

/// An ordinary differential equation du/dt = L(t, u).
pub trait Ode {
    /// The unknown: `f64`, a vector, or anything else that can be added and scaled.
    type State: Clone + Add<Output = Self::State> + Mul<f64, Output = Self::State>;

    /// L(t, u).
    fn rate(&self, time: f64, state: &Self::State) -> Self::State;

    /// The derivative of L along a solution, ∂L/∂t + (∂L/∂u) · `rate`. Runge-Kutta never asks for it.
    fn acceleration(&self, time: f64, state: &Self::State, rate: &Self::State) -> Self::State;
}

impl Integrator {
    /// The state one step of size `step` after `state`, which holds at `time`.
    pub fn advance<O: Ode>(self, ode: &O, time: f64, step: f64, state: &O::State) -> O::State {
        let mut stepper = Stepper {
            integrator: self,
            ode,
            start: state,
            probe: state.clone(),
            result: state.clone(),
        };
        let Ok(()) = self.step(&mut stepper, time, step);
        stepper.result
    }
}

struct Stepper<'a, O: Ode> {
    integrator: Integrator,
    ode: &'a O,
    start: &'a O::State,
    probe: O::State,
    result: O::State,
}

impl<O: Ode> Operator for Stepper<'_, O> {
    type Error = Infallible;

    fn apply(&mut self, stage: &Stage) -> Result<(), Infallible> {
        let rate = self.ode.rate(stage.time, &self.probe);
        let acceleration = self
            .integrator
            .uses_acceleration()
            .then(|| self.ode.acceleration(stage.time, &self.probe, &rate));
        let change = |update: Update| match &acceleration {
            Some(acceleration) => {
                rate.clone() * update.rate + acceleration.clone() * update.acceleration
            }
            None => rate.clone() * update.rate,
        };
        if let Some(update) = stage.probe {
            self.probe = self.start.clone() + change(update);
        }
        self.result = self.result.clone() + change(stage.result);
        Ok(())
    }
}
