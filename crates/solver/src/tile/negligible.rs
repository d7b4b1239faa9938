//! How small a momentum or rise must be to become zero.
//!
//! Rounding never absorbs such traces where the true value is zero. So they would run ahead of every
//! wave, a cell further for each power of ten, keep uniform tiles from idling, and end as slow subnormal numbers.

use crate::state::{Extremes, Variables};

/// A share of the variable's largest value, for any law.
const OF_LARGEST: f64 = 1e-40;
/// A share of a gas's least density, pressure, or momentum of sound. Rounding makes more in any cell that changes.
const OF_LEAST: f64 = f64::EPSILON / 8.0;

/// The sizes for a gas's density, momentum and energy, or zeros.
#[derive(Clone, Copy, Default)]
pub(crate) struct Negligible([f64; 3]);

impl Negligible {
    pub(crate) fn of_gas(extremes: &Extremes, variables: Variables) -> Self {
        // A liquid under tension has no such scale.
        let (density, pressure) =
            (extremes.minimum(0), extremes.minimum(variables.law - 1).max(0.0));
        let momentum = density * (pressure / extremes.maximum(0)).sqrt();
        Self(
            [density, momentum, pressure]
                .map(|size| if size.is_finite() { OF_LEAST * size } else { 0.0 }),
        )
    }

    #[inline(always)]
    pub(super) fn size(self, extremes: &Extremes, variables: Variables, variable: usize) -> f64 {
        let Self([density, momentum, energy]) = self;
        let own = match variables.law.saturating_sub(variable) {
            0 => 0.0,
            1 => energy,
            _ if variable == 0 => density,
            _ => momentum,
        };
        own.max(OF_LARGEST * extremes.magnitude(variable))
    }
}
