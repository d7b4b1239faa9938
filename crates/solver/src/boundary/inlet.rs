use super::open;
use super::wave::Wave;
use crate::problem::boundary::Boundary;
use crate::problem::opening::{Data, Gas, Material, Opening, riemann};
use crate::problem::profile::Profile;

struct Inlet {
    state: Box<dyn Profile>,
    /// Whether the state has the temperature in the density's place.
    has_temperature: bool,
}

impl Boundary {
    /// Gas enters with the density, velocity and tracers of a whole primitive `state`. The pressure comes from inside.
    ///
    /// The state's own pressure may be NaN. If it is given, it holds while the inflow is supersonic.
    /// Where the velocity points outward, gas is sucked out at it, or at the speed of sound if that is less.
    pub fn inlet(state: impl Profile + 'static) -> Self {
        open::side("inlet", Inlet { state: Box::new(state), has_temperature: false })
    }

    /// An [`inlet`](Self::inlet) whose `state` has the temperature in the density's place.
    pub fn inlet_at_temperature(state: impl Profile + 'static) -> Self {
        open::side("inlet", Inlet { state: Box::new(state), has_temperature: true })
    }
}

impl Inlet {
    fn at_pressure(&self, material: Material, given: Gas, pressure: f64) -> Gas {
        let density = if self.has_temperature {
            pressure / (material.gas_constant * given.density)
        } else {
            given.density
        };
        Gas { density, pressure, ..given }
    }
}

impl Opening for Inlet {
    fn data(&self) -> Data<'_> {
        Data::State(&*self.state)
    }

    fn accepts(&self, given: Gas) -> bool {
        Gas { pressure: if given.pressure.is_nan() { 1.0 } else { given.pressure }, ..given }
            .is_physical()
    }

    fn solve(&self, material: Material, inside: Gas, given: Gas) -> Gas {
        let stated = self.at_pressure(material, given, given.pressure);
        if stated.outward <= -stated.sound(material) {
            return riemann(material, inside, stated);
        }
        let wave = Wave::new(material, inside);
        let pressure = wave.pressure_at(given.outward);
        if given.outward > 0.0 {
            wave.leaving(pressure)
        } else {
            self.at_pressure(material, given, pressure)
        }
    }

    fn holding(&self, material: Material, state: Gas) -> Gas {
        // Density and temperature are each p/R over the other.
        self.at_pressure(material, state, state.pressure)
    }
}
