//! Turns saved states into pictures.

mod figure;
mod history;
mod maps;
mod plot;
mod profiles;
mod still;
mod view;

pub use figure::draw_final;
pub use plot::Plot;
