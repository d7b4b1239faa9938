//! One function a command.

mod builtins;
mod check;
mod converge;
mod plot;
mod riemann;
mod run;

pub(crate) use builtins::{list, show};
pub(crate) use check::check;
pub(crate) use converge::converge;
pub(crate) use plot::{PlotArguments, plot};
pub(crate) use riemann::{RiemannArguments, riemann};
pub(crate) use run::{resume, run};
