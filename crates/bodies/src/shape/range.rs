//! The coordinates that can be computed with.

use crate::ShapeError;

pub(super) const OUT_OF_RANGE: ShapeError =
    ShapeError::Placement("the placed shape has coordinates above 1e50");

/// Whether products of a few such numbers stay finite.
pub(super) fn is_usable(numbers: &[f64]) -> bool {
    numbers.iter().all(|x| x.abs() < 1e50)
}
