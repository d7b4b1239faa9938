//! A panel that shows a 2-D field.

mod contour;
mod cover;
mod draw;
mod field;
mod levels;
mod settings;

pub(crate) use draw::BAR_MARGIN;
pub use settings::Map;
