//! A run: its set-up, its loop of steps, and the folder that it fills.

mod driver;
pub(crate) mod folder;
mod output;
mod progress;
pub(crate) mod setup;
mod signals;
mod summary;

pub(crate) use driver::Run;
