//! What all open sides share. Their ghosts continue the flow, and a term sets their faces.

use std::sync::Arc;

use crate::problem::boundary::Boundary;
use crate::problem::condition::{Condition, Crossing, Image};
use crate::problem::opening::{Data, Gas, Material, Opening};
use crate::problem::profile::Profile;

struct Open {
    name: &'static str,
    opening: Arc<dyn Opening>,
}

pub(super) fn side(name: &'static str, opening: impl Opening + 'static) -> Boundary {
    Boundary::whole(Open { name, opening: Arc::new(opening) })
}

impl Condition for Open {
    fn name(&self) -> &'static str {
        self.name
    }

    fn image(&self, ghost: &Crossing) -> Image {
        Image::Extrapolated(ghost.index.clamp(0, ghost.count - 1))
    }

    fn opening(&self) -> Option<&dyn Opening> {
        Some(&*self.opening)
    }

    fn drives_flow(&self) -> bool {
        true
    }

    fn holding(&self, state: &Arc<dyn Profile>) -> Option<Arc<dyn Condition>> {
        let opening = Arc::new(Holding { opening: self.opening.clone(), state: state.clone() });
        Some(Arc::new(Self { name: self.name, opening }))
    }
}

/// An opening with the data that suit a state.
struct Holding {
    opening: Arc<dyn Opening>,
    state: Arc<dyn Profile>,
}

impl Opening for Holding {
    fn data(&self) -> Data<'_> {
        Data::State(&*self.state)
    }

    fn solve(&self, material: Material, inside: Gas, state: Gas) -> Gas {
        self.opening.solve(material, inside, self.opening.holding(material, state))
    }

    fn radiates(&self) -> bool {
        self.opening.radiates()
    }
}
