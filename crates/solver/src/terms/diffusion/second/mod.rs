//! What diffusion does to the time derivatives: the primitives and their rates in the [`cells`], the
//! compact flux g and f′(u) V on the [`faces`], and the force of the [`hoop`] stress.

mod cells;
mod faces;
mod formulas;
mod hoop;
mod neighbours;
mod output;
mod pass;
mod update;

pub(super) use pass::run;
