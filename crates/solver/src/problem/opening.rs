//! What an open side has to say: one through whose faces gas passes at a stated condition.

use grp4_physics::StiffenedGas;
use grp4_riemann::{ExactRiemann, Primitive};

use super::profile::Profile;

/// A stiffened gas, which is an ideal one with p + p∞ for p.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Material {
    pub(crate) gamma: f64,
    pub(crate) p_infinity: f64,
    pub(crate) gas_constant: f64,
}

/// A state beside a side.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Gas {
    pub(crate) density: f64,
    /// Along the outward normal, and along the tangents.
    pub(crate) outward: f64,
    pub(crate) tangential: [f64; 2],
    /// p + p∞.
    pub(crate) pressure: f64,
}

impl Gas {
    pub(crate) fn sound(&self, material: Material) -> f64 {
        (material.gamma * self.pressure / self.density).sqrt()
    }

    pub(crate) fn speed_squared(&self) -> f64 {
        let [v, w] = self.tangential;
        self.outward * self.outward + (v * v + w * w)
    }

    pub(crate) fn is_physical(&self) -> bool {
        self.density > 0.0
            && self.pressure > 0.0
            && (self.density + self.pressure + self.speed_squared()).is_finite()
    }
}

/// An open side's data, as the user gives them.
#[derive(Clone, Copy)]
pub(crate) enum Data<'a> {
    Pressure(&'a dyn Profile),
    /// A whole primitive state. Gas that enters brings its tracers.
    State(&'a dyn Profile),
}

pub(crate) trait Opening: Send + Sync {
    fn data(&self) -> Data<'_>;

    /// Whether the data at a face make sense.
    fn accepts(&self, given: Gas) -> bool {
        given.is_physical()
    }

    /// The state on a face.
    fn solve(&self, material: Material, inside: Gas, given: Gas) -> Gas;

    /// The data with which the side would leave a state as it is.
    fn holding(&self, _material: Material, state: Gas) -> Gas {
        state
    }

    /// Whether waves that meet the side obliquely should leave too. Its data then hold only on average.
    fn radiates(&self) -> bool {
        false
    }
}

impl<'a> Data<'a> {
    pub(crate) fn profile(self) -> &'a dyn Profile {
        let (Self::Pressure(profile) | Self::State(profile)) = self;
        profile
    }

    /// Writes the data at a point as a primitive state of a gas in `dimensions`. A lone pressure comes with a unit density.
    pub(crate) fn sample(
        self,
        dimensions: usize,
        position: [f64; 3],
        time: f64,
        state: &mut [f64],
    ) {
        match self {
            Self::State(profile) => profile.sample(&[position], time, state),
            Self::Pressure(profile) => {
                state.fill(0.0);
                state[0] = 1.0;
                profile.sample(&[position], time, &mut state[dimensions + 1..][..1]);
            }
        }
    }
}

/// How a side sees the grid's axes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Outlook {
    pub(crate) dimensions: usize,
    pub(crate) axis: usize,
    /// 1 if the outward normal points along the axis, else −1.
    pub(crate) sign: f64,
}

impl Outlook {
    /// The grid's axes along the tangents.
    pub(crate) fn tangents(self) -> [usize; 2] {
        [1, 2].map(|tangent| if tangent == self.axis { 0 } else { tangent })
    }

    pub(crate) fn gas(self, material: Material, primitive: &[f64]) -> Gas {
        let velocity = |axis: usize| if axis < self.dimensions { primitive[1 + axis] } else { 0.0 };
        Gas {
            density: primitive[0],
            outward: self.sign * velocity(self.axis),
            tangential: self.tangents().map(velocity),
            pressure: primitive[self.dimensions + 1] + material.p_infinity,
        }
    }
}

/// The state on a face between two gases.
pub(crate) fn riemann(material: Material, inside: Gas, outside: Gas) -> Gas {
    let [left, right] = [inside, outside].map(|gas| Primitive {
        density: gas.density,
        velocity: gas.outward,
        pressure: gas.pressure,
    });
    let ideal = StiffenedGas::new(material.gamma, 0.0).ok();
    let Some(solution) = ideal.and_then(|ideal| ExactRiemann::new(ideal, left, right).ok()) else {
        return inside;
    };
    let Primitive { density, velocity, pressure } = solution.sample(0.0);
    let tangential = if velocity < 0.0 { outside.tangential } else { inside.tangential };
    Gas { density, outward: velocity, tangential, pressure }
}
