//! Turns saved states into pictures.

mod detail;
mod figure;
mod history;
mod maps;
mod plot;
mod profiles;
mod section;
mod still;
mod surface;
mod view;

pub use figure::draw_final;
pub use plot::Plot;
