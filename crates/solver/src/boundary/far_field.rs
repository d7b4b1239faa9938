use super::open;
use crate::problem::boundary::Boundary;
use crate::problem::opening::{Data, Gas, Material, Opening, riemann};
use crate::problem::profile::Profile;

struct FarField(Box<dyn Profile>);

impl Boundary {
    /// Waves and vortices leave, and the mean flow is held to a primitive `state`.
    pub fn far_field(state: impl Profile + 'static) -> Self {
        open::side("far-field", FarField(Box::new(state)))
    }
}

impl Opening for FarField {
    fn data(&self) -> Data<'_> {
        Data::State(&*self.0)
    }

    fn solve(&self, material: Material, inside: Gas, given: Gas) -> Gas {
        riemann(material, inside, given)
    }

    fn radiates(&self) -> bool {
        true
    }
}
