//! Stretched and curved grids. With a cross-section A(r), the law is
//!
//! ```text
//! u_t + (1/A) (A f)_r + … = (A′/A) p e_r
//! ```
//!
//! Cells store averages over their volumes. A stage first finds their [`plain`] averages in the
//! index coordinates, on which the sweep runs as on a uniform grid, with the tables of
//! [`Metric`](crate::tile::metric::Metric) for its widths. Where A varies, the [`term`] adds what
//! that does to the [`faces`] and the [`cells`].

mod cells;
mod faces;
mod plain;
mod term;

pub(super) use cells::add_spreading;
pub(crate) use plain::write_plain_averages;
pub(super) use term::{Curvature, Expansion, PressureRate};
