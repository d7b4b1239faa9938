//! What diffusion takes from the fluxes of a tile, and the rate at which that changes its cells.

use grp4_lanes::{Lanes, each};

use super::model::Pass;
use crate::terms::divergence::{Divergence, Sides};
use crate::tile::{Buffer, Flux, Row, Scratch, Span, Strip, Targets, lanes_of, marked_columns};

/// On the faces along each axis, and then the hoop stress's force in the cells.
pub(super) struct Taken<'a, const D: usize> {
    pub(super) fluxes: [Buffer<'a>; D],
    pub(super) force: Option<Buffer<'a>>,
}

impl<'a, const D: usize> Taken<'a, D> {
    /// Those of all its buffers.
    pub(super) fn variables(pass: &Pass) -> usize {
        D * pass.variables.count + usize::from(pass.curved().is_some())
    }

    pub(super) fn take(numbers: &mut &'a mut [f64], pass: &Pass) -> Self {
        let rows = pass.sweep.span.buffer_rows();
        Self {
            fluxes: std::array::from_fn(|_| Buffer::take(numbers, rows, pass.variables.count)),
            force: pass.curved().map(|_| Buffer::take(numbers, rows, 1)),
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
            sides: Sides::new(pass.sweep, each!(axis => &self.fluxes[axis]), row),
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
    /// The force acts on the momentum along the last axis.
    #[inline(always)]
    pub(super) fn of(&self, variable: usize) -> Gain<'a, D> {
        Gain(self.sides.of(variable), if variable == D { self.force } else { None })
    }
}

/// The rate at which one variable grows along that row.
pub(super) struct Gain<'a, const D: usize>(Divergence<'a, D>, Option<Strip<'a, 1>>);

impl<const D: usize> Gain<'_, D> {
    #[inline(always)]
    pub(super) fn at<V: Lanes>(&self, zero: V, at: usize) -> V {
        let divergence = self.0.whole(zero, at);
        match self.1 {
            Some(force) if D < 3 => divergence + force.get(zero, at, 0),
            _ => divergence,
        }
    }
}

/// Some faces carry nothing: they have fallen back to first order, or belong to the wall layer.
pub(super) fn clear_idle_faces(
    pass: &Pass,
    Scratch { troubled, layer, .. }: &Scratch,
    (axis, span): (usize, Span),
    buffer: &mut Buffer,
) {
    if !pass.sweep.near_trouble && pass.model.problem.layer.is_none() {
        return;
    }
    let stride = span.stride(axis);
    for row in span.rows() {
        let idle = troubled.near(row.index, stride, -1..1) | layer.between(row.index, stride);
        for column in marked_columns(idle & span.column_bits()) {
            (0..pass.variables.count)
                .for_each(|variable| buffer.set(row.site(column), variable, 0.0));
        }
    }
}

#[inline(always)]
pub(super) fn unless_idle<V: Lanes>(value: V, idle: u128, at: usize) -> V {
    match idle {
        0 => value,
        _ => V::select(value.mask(lanes_of::<V>(idle, at as isize)), value.zero(), value),
    }
}
