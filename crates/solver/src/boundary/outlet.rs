use super::open;
use super::wave::Wave;
use crate::problem::boundary::Boundary;
use crate::problem::opening::{Data, Gas, Material, Opening};
use crate::problem::profile::Profile;

struct Outlet(Box<dyn Profile>);

impl Boundary {
    /// Holds the static `pressure`, a profile of one number, where gas leaves below the speed of sound.
    ///
    /// A supersonic flow feels it only if it is high enough to drive a shock inward. Gas that flows
    /// back is drawn from that pressure, with the entropy and tracers of the gas inside.
    pub fn outlet(pressure: impl Profile + 'static) -> Self {
        open::side("outlet", Outlet(Box::new(pressure)))
    }
}

impl Opening for Outlet {
    fn data(&self) -> Data<'_> {
        Data::Pressure(&*self.0)
    }

    fn solve(&self, material: Material, inside: Gas, given: Gas) -> Gas {
        let wave = Wave::new(material, inside);
        let leaving = wave.leaving(given.pressure);
        if leaving.outward >= 0.0 {
            leaving
        } else {
            wave.drawing(Gas { outward: -1.0, tangential: [0.0; 2], ..leaving })
        }
    }
}
