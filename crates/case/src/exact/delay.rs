//! Data on another clock, so that each kind of exact solution can start at t = 0.

use std::sync::Arc;

use grp4_solver::{Profile, Region, Regularity};

struct Delayed {
    profile: Arc<dyn Profile>,
    delay: f64,
}

/// The profile whose state at `t + delay` is that of `profile` at `t`.
pub(super) fn delayed(profile: Arc<dyn Profile>, delay: f64) -> Arc<dyn Profile> {
    if delay == 0.0 { profile } else { Arc::new(Delayed { profile, delay }) }
}

impl Profile for Delayed {
    fn sample(&self, points: &[[f64; 3]], time: f64, states: &mut [f64]) {
        self.profile.sample(points, time - self.delay, states);
    }

    fn regularity(&self, region: &Region) -> Regularity {
        let times = region.times().map(|time| time - self.delay);
        self.profile.regularity(&Region::new(region.low(), region.high(), times))
    }

    fn is_steady(&self) -> bool {
        self.profile.is_steady()
    }

    fn varies_along(&self, axis: usize) -> bool {
        self.profile.varies_along(axis)
    }
}
