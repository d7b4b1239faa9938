//! From cell averages to the means of a primitive and its normal slope on the faces along one axis.

use grp4_lanes::{Lanes, Real, each, on_lanes};

use super::stencil::{SLOPE, VALUE};
use crate::terms::diffusion::model::Pass;
use crate::terms::tracers::Bounds;
use crate::tile::{Site, Span, Stack, Stride, Strip};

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

/// Writes each primitive's value and slope on a span of faces. `P` is `D + 1`.
#[inline(never)]
pub(super) fn across<const D: usize, const P: usize>(
    pass: &Pass,
    (axis, span): (usize, Span),
    cells: &Stack<1>,
    means: &mut Stack<2>,
) {
    let set = pass.sweep.job.method.instruction_set;
    if pass.is_gas() {
        on_lanes!(set, |zero| of_gas::<_, D, P>(zero, pass, (axis, span), cells, means));
    }
    let viscosity = pass.uniform.is_none().then_some(0);
    for variable in pass.passive().map(|passive| passive.0).chain(viscosity) {
        on_lanes!(set, |zero| of_one(zero, pass, (axis, span, variable), cells, means));
    }
}

/// For the velocity and θ. Only the velocity has slopes along the faces, which read two of its values.
/// Nothing reads θ's own value.
#[inline(always)]
fn of_gas<V: Lanes, const D: usize, const P: usize>(
    zero: V,
    pass: &Pass,
    (axis, span): (usize, Span),
    cells: &Stack<1>,
    means: &mut Stack<2>,
) {
    let inner = pass.sweep.span.faces(axis, 1);
    for row in span.rows() {
        let first = row.site(span.columns().start);
        let lines: [_; P] = each!(k => line(cells, first, span.stride(axis), 1 + k));
        let (_, mut means) = means.strips_mut::<P>(first);
        if !inner.has_row(row) {
            for at in span.aligned_places::<V>() {
                let _: [(); D] = each!(k => means[k].set(at, VALUE, on_face(each!(j => lines[k][j].get(zero, at, 0)), None)[VALUE]));
            }
            continue;
        }
        for at in span.aligned_places::<V>() {
            let found: [_; P] = each!(k => on_face(each!(j => lines[k][j].get(zero, at, 0)), (k == D).then_some(Bounds::POSITIVE)));
            let _: [(); D] = each!(k => means[k].store(at, found[k]));
            means[D].set(at, SLOPE, found[D][SLOPE]);
        }
    }
}

#[inline(always)]
fn of_one<V: Lanes>(
    zero: V,
    pass: &Pass,
    (axis, span, variable): (usize, Span, usize),
    cells: &Stack<1>,
    means: &mut Stack<2>,
) {
    let (inner, bounds) = (pass.sweep.span.faces(axis, 1), bounds_of(pass, variable));
    for row in span.rows().filter(|&row| inner.has_row(row)) {
        let first = row.site(inner.columns().start);
        let line = line(cells, first, span.stride(axis), variable);
        let mut means = means.strip_mut(first, variable);
        for at in inner.aligned_places::<V>() {
            means.store(at, on_face(each!(k => line[k].get(zero, at, 0)), bounds));
        }
    }
}

/// The two cells on each side of a row of faces.
#[inline(always)]
fn line<'a>(
    cells: &'a Stack<1>,
    first: Site,
    stride: Stride,
    variable: usize,
) -> [Strip<'a, 1>; 4] {
    each!(k => cells.strip(first.step(stride, k as isize - 2), variable))
}
