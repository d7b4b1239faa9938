//! Bodies that cut through cells.

pub(super) mod blunt;
pub(super) mod channels;
pub(super) mod clutter;
mod files;
pub(super) mod sharp;
pub(super) mod subsonic;
mod views;
