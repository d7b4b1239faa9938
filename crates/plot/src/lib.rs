//! Pictures of gridded data: line charts, colour maps with contours, and schlieren views.
//!
//! A [`Figure`] lays out panels, each a [`Chart`] or a [`Map`], and becomes a PNG, an SVG or one
//! frame of an [`Animation`]. The crate takes plain numbers and carries its own font, so it needs
//! nothing from the solver or the system.
//!
//! ```
//! use grp4_plot::{Chart, Figure, Map, Series};
//!
//! let x: Vec<f64> = (0..40).map(|cell| (f64::from(cell) + 0.5) / 40.0).collect();
//! let bump: Vec<f64> = x.iter().map(|x| (-30.0 * (x - 0.5) * (x - 0.5)).exp()).collect();
//! let hill = bump.iter().flat_map(|a| bump.iter().map(move |b| a * b)).collect();
//!
//! let figure = Figure::new()
//!     .title("A Gaussian")
//!     .panel(Map::new("height", [[0.0, 1.0]; 2], [40, 40], hill)?)
//!     .panel(Chart::new("x", "height").series(Series::line("y = 0.5", x, bump)));
//! assert!(figure.png()?.starts_with(b"\x89PNG")); // or figure.save("hill.png")?
//! # Ok::<(), grp4_plot::PlotError>(())
//! ```

mod animation;
mod axes;
mod chart;
mod error;
mod figure;
mod font;
mod layout;
mod legend;
mod map;
mod panel;
mod polyline;
mod render;
mod scale;
mod scene;
mod series;
mod ticks;

pub use animation::Animation;
pub use chart::Chart;
pub use error::PlotError;
pub use figure::Figure;
pub use map::Map;
pub use panel::Panel;
pub use series::Series;
pub use ticks::format_number;
