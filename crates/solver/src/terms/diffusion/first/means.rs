//! From cell averages to the means of a primitive and its normal slope on the faces along one axis.

use grp4_lanes::{Lanes, Real, each, on_lanes};

use crate::terms::diffusion::model::Pass;
use crate::terms::tracers::Bounds;
use crate::tile::{Stack, Strip};

/// Beside a jump, the fourth-order part of a slope would drain a cell that has nothing to give. It is
/// held to these shares of the two-point slope and of what the poorer cell has.
const GREATEST_CORRECTION: [f64; 2] = [0.5, 0.2];

/// The value and the slope per cell width, from four averages. The latter is limited if there are `bounds`.
#[inline(always)]
pub(super) fn on_face<V: Real>(line: [V; 4], bounds: Option<Bounds>) -> [V; 2] {
    let (inner, outer) = (line[1] + line[2], line[0] + line[3]);
    let compact = line[2] - line[1];
    let mut correction = compact.scale_add(0.25, (line[0] - line[3]) * (1.0 / 12.0));
    if let Some(bounds) = bounds {
        let room = bounds.room(line[1].min(line[2]))[0].min(bounds.room(line[1].max(line[2]))[1]);
        let most = compact.abs().scale_add(GREATEST_CORRECTION[0], room * GREATEST_CORRECTION[1]);
        correction = correction.max(-most).min(most);
    }
    [inner.scale_add(7.0 / 12.0, outer * (-1.0 / 12.0)), compact + correction]
}

/// What a primitive must stay within.
#[inline(always)]
pub(super) fn bounds_of(pass: &Pass, variable: usize) -> Option<Bounds> {
    if variable >= pass.variables.law {
        Some(Bounds::new(pass.sweep.job, variable))
    } else {
        (variable == 1 + pass.dimensions).then_some(Bounds::POSITIVE)
    }
}

/// Writes each primitive's value and slope, two faces beyond the tile along the tangents.
#[inline(never)]
pub(super) fn across(pass: &Pass, axis: usize, cells: &Stack<1>, means: &mut Stack<2>) {
    on_lanes!(pass.sweep.job.method.instruction_set, |zero| fill(zero, pass, axis, cells, means));
}

#[inline(always)]
fn fill<V: Lanes>(zero: V, pass: &Pass, axis: usize, cells: &Stack<1>, means: &mut Stack<2>) {
    for variable in pass.primitives() {
        // Only the velocity has slopes along the faces.
        let is_velocity = pass.variables.momentum_axis(variable, pass.dimensions).is_some();
        let (span, bounds) =
            (pass.sweep.span.faces(axis, 1 + isize::from(is_velocity)), bounds_of(pass, variable));
        for row in span.rows() {
            let first = row.site(span.columns().start);
            let line: [Strip<1>; 4] =
                each!(k => cells.strip(first.step(span.stride(axis), k as isize - 2), variable));
            let mut means = means.strip_mut(first, variable);
            for at in span.aligned_places::<V>() {
                means.store(at, on_face(each!(k => line[k].get(zero, at, 0)), bounds));
            }
        }
    }
}
