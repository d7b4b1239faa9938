//! Stretched and curved grids. With a cross-section A(r), the law is
//!
//! ```text
//! u_t + (1/A) (A f)_r + … = (A′/A) p e_r
//! ```
//!
//! Cells store averages over their volumes. A stage first finds their [`plain`] averages in the
//! index coordinates, on which the sweep runs as on a uniform grid, with the tables of
//! [`Metric`](crate::tile::metric::Metric) for its widths and curvature. Where A varies, the [`term`]
//! adds what that does to the [`cells`], and another takes care of the [`centre`].

mod cells;
mod centre;
mod plain;
mod term;

pub(super) use cells::add_spreading;
pub(super) use centre::Centre;
pub(crate) use plain::write_plain_averages;
pub(super) use term::{Curvature, PressureRate};
