use super::open;
use super::wave::Wave;
use crate::problem::boundary::Boundary;
use crate::problem::opening::{Data, Gas, Material, Opening};
use crate::problem::profile::Profile;

struct Reservoir(Box<dyn Profile>);

impl Boundary {
    /// Gas is drawn from a stagnation state, at up to the speed of sound. Gas that flows back meets an outlet at its pressure.
    ///
    /// `state` is a whole primitive state. Its velocity gives only the direction, which must point
    /// inward; zeros stand for the normal.
    pub fn reservoir(state: impl Profile + 'static) -> Self {
        open::side("reservoir", Reservoir(Box::new(state)))
    }
}

impl Opening for Reservoir {
    fn data(&self) -> Data<'_> {
        Data::State(&*self.0)
    }

    fn accepts(&self, given: Gas) -> bool {
        given.is_physical() && (given.outward < 0.0 || given.speed_squared() == 0.0)
    }

    fn solve(&self, material: Material, inside: Gas, given: Gas) -> Gas {
        let wave = Wave::new(material, inside);
        let leaving = wave.leaving(given.pressure);
        if leaving.outward >= 0.0 {
            return leaving;
        }
        let length = given.speed_squared().sqrt();
        wave.drawing(if given.outward < 0.0 {
            Gas {
                outward: given.outward / length,
                tangential: given.tangential.map(|part| part / length),
                ..given
            }
        } else {
            Gas { outward: -1.0, tangential: [0.0; 2], ..given }
        })
    }

    fn holding(&self, material: Material, state: Gas) -> Gas {
        let gamma = material.gamma;
        let mach_squared = if state.outward < 0.0 {
            state.speed_squared() / state.sound(material).powi(2)
        } else {
            0.0
        };
        let heating = 1.0 + 0.5 * (gamma - 1.0) * mach_squared;
        let compression = heating.powf(1.0 / (gamma - 1.0));
        Gas {
            density: state.density * compression,
            pressure: state.pressure * compression * heating,
            ..state
        }
    }
}
