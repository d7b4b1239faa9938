//! What diffusion takes from the fluxes of a tile, and the rate at which that changes its cells.

use grp4_lanes::{Lanes, each};

use super::model::Pass;
use crate::terms::divergence::{Divergence, Sides};
use crate::tile::arithmetic::zero_where;
use crate::tile::{
    Buffer, Flux, Row, Scratch, Site, Span, Strip, Targets, lanes_of, marked_columns,
};

/// On the faces along each axis, and then the hoop stress's force in the cells.
pub(super) struct Taken<'a, const D: usize> {
    pub(super) fluxes: [Buffer<'a>; D],
    pub(super) force: Option<Buffer<'a>>,
    span: Span,
    /// Whether it only has the faces of one layer of cells across the last axis. Those stay in the cache.
    is_passing: bool,
}

impl<'a, const D: usize> Taken<'a, D> {
    /// Those of all its buffers.
    pub(super) fn variables(pass: &Pass) -> usize {
        D * pass.variables.count + usize::from(pass.curved().is_some())
    }

    pub(super) fn take(numbers: &mut &'a mut [f64], pass: &Pass, is_passing: bool) -> Self {
        let (span, rows) = (pass.sweep.span, pass.sweep.span.buffer_rows());
        Self {
            span,
            is_passing,
            fluxes: std::array::from_fn(|_| Buffer::take(numbers, rows, pass.variables.count)),
            force: pass.curved().map(|_| Buffer::take(numbers, rows, 1)),
        }
    }

    /// Where the faces at one `end` of a row of cells begin.
    #[inline(always)]
    pub(super) fn site(&self, axis: usize, row: Row, end: usize) -> Site {
        let site = row.site(0).step(self.span.stride(axis), end as isize);
        if D == 1 || !self.is_passing {
            return site;
        }
        let layer = if D == 3 { row.z } else { row.y };
        let way = if axis == D - 1 { (layer + end as isize) & !1 } else { layer };
        site.step(self.span.stride(D - 1), -way)
    }

    pub(super) fn clear_idle_faces(
        &mut self,
        pass: &Pass,
        Scratch { troubled, layer, .. }: &Scratch,
        (axis, span): (usize, Span),
    ) {
        if !pass.has_idle_faces() {
            return;
        }
        let stride = span.stride(axis);
        for row in span.rows() {
            let idle = troubled.near(row.index, stride, -1..1) | layer.between(row.index, stride);
            for column in marked_columns(idle & span.column_bits()) {
                let site = Site { column, ..self.site(axis, row, 0) };
                (0..pass.variables.count)
                    .for_each(|variable| self.fluxes[axis].set(site, variable, 0.0));
            }
        }
    }

    /// Shows the fluxes, times a `weight`, to any tap.
    pub(super) fn show(&mut self, pass: &Pass, targets: &mut Targets, flux: Flux, weight: f64) {
        let Some(tap) = targets.tap.as_mut().filter(|_| weight != 0.0) else { return };
        for (axis, fluxes) in self.fluxes.iter_mut().enumerate() {
            // No mass diffuses, so nothing has written its passage.
            let span = pass.sweep.span.faces(axis, 0);
            for row in span.rows().take_while(|_| flux == Flux::Passage && pass.is_gas()) {
                fluxes.window_mut(row.site(0), 0..1, span.columns().len()).fill(0.0);
            }
            tap(pass.sweep, (flux, weight), axis, fluxes);
        }
    }

    #[inline(always)]
    pub(super) fn around<'b>(&'b self, pass: &Pass<'b>, row: Row) -> Around<'b, D> {
        Around {
            sides: Sides::between(
                pass.sweep,
                each!(axis => each!(end => self.fluxes[axis].band(self.site(axis, row, end)))),
                row,
            ),
            force: self.force.as_ref().map(
                #[inline(always)]
                |force| force.strip(row.site(0), 0),
            ),
        }
    }
}

/// The same for a row of cells.
pub(super) struct Around<'a, const D: usize> {
    sides: Sides<'a, D>,
    force: Option<Strip<'a, 1>>,
}

impl<'a, const D: usize> Around<'a, D> {
    /// As in [`Sides::of`].
    #[inline(always)]
    pub(super) fn of<const COUNT: usize>(&self, first: usize) -> Gain<'a, D, COUNT> {
        Gain(self.sides.of(first), self.force)
    }
}

/// The rate at which some variables grow along that row.
pub(super) struct Gain<'a, const D: usize, const COUNT: usize>(
    Divergence<'a, D, COUNT>,
    Option<Strip<'a, 1>>,
);

impl<const D: usize, const COUNT: usize> Gain<'_, D, COUNT> {
    #[inline(always)]
    pub(super) fn at<V: Lanes>(&self, zero: V, at: usize) -> [V; COUNT] {
        let mut gains = self.0.whole(zero, at);
        // The force acts on the momentum along the last axis.
        if const { D < 3 && COUNT > 1 }
            && let Some(force) = self.1
        {
            gains[D - 1] = gains[D - 1] + force.get(zero, at, 0);
        }
        gains
    }
}

#[inline(always)]
pub(super) fn unless_idle<V: Lanes, const COUNT: usize>(
    values: [V; COUNT],
    idle: u128,
    at: usize,
) -> [V; COUNT] {
    match idle {
        0 => values,
        _ => zero_where(values[0].mask(lanes_of::<V>(idle, at as isize)), values),
    }
}
