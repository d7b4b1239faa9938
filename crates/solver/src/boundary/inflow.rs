use std::sync::Arc;

use crate::problem::boundary::Boundary;
use crate::problem::condition::{Condition, Crossing, Image};
use crate::problem::profile::Profile;

struct Inflow(Box<dyn Profile>);

impl Boundary {
    /// The state beyond is given. It is sampled in the three cells outside the domain.
    pub fn inflow(state: impl Profile + 'static) -> Self {
        Self::whole(Inflow(Box::new(state)))
    }
}

impl Condition for Inflow {
    fn name(&self) -> &'static str {
        "inflow"
    }

    fn image(&self, _ghost: &Crossing) -> Image {
        Image::Given
    }

    fn given(&self) -> Option<&dyn Profile> {
        Some(&*self.0)
    }

    fn holding(&self, state: &Arc<dyn Profile>) -> Option<Arc<dyn Condition>> {
        Some(Arc::new(Self(Box::new(state.clone()))))
    }

    fn drives_flow(&self) -> bool {
        !self.0.is_steady()
    }
}
