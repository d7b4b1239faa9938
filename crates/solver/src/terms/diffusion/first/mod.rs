//! The diffusive flux G, to fourth order: averages of the primitives in the [`cells`], their [`means`]
//! on the faces, and the [`fluxes`] there. A curved grid adds the force of the [`hoop`] stress to div G.

mod cells;
mod fluxes;
mod hoop;
mod means;
mod pass;
mod stencil;
mod update;
mod walls;

pub(super) use pass::{inspect, run};
pub(super) use update::store_rates;
