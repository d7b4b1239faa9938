//! Time derivatives of functions that can only be evaluated.

use grp4_lanes::Real;

use super::sweep::Job;

/// A function is differenced over this share of the step. Its errors of rounding and of truncation both stay near 1e-13.
const NUDGE: f64 = 1.0 / 512.0;

/// The time over which to difference, if the stage has use for derivatives and the clock resolves it.
pub(crate) fn nudge(job: &Job) -> Option<f64> {
    let nudge = (job.stage.time + NUDGE * job.step) - job.stage.time;
    (job.has_rates() && nudge > 0.0).then_some(nudge)
}

/// The second-order forward difference, limited so that a function which switches on or off has none.
#[inline(always)]
pub(crate) fn limited_rate<V: Real>([now, soon, later]: [V; 3], nudge: f64) -> V {
    let (first, second) = (soon - now, later - soon);
    let bound = first.abs().min(second.abs()) * 2.0;
    (first * 1.5 - second * 0.5).min(bound).max(-bound) / nudge
}
