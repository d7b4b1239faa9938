//! What counts as rounding, and what as a curve.

/// Areas and volumes below this share of a cell's are rounding.
pub(crate) const NEGLIGIBLE: f64 = 1e-14;
/// Normals with a lesser cosine, 25° apart, have a corner between them and not a curve.
pub(super) const SMOOTH: f64 = 0.9;
/// The share of the way from a chord to its tangents' meeting that gives the area under a parabola.
pub(super) const BULGE: f64 = 2.0 / 3.0;

/// A coordinate within the cell, and exactly on a face if it is nearly so.
pub(super) fn onto_cell(share: f64) -> f64 {
    match share {
        ..1e-12 => 0.0,
        _ if share > 1.0 - 1e-12 => 1.0,
        _ => share,
    }
}
