//! Stencils along a face, which keep clear of walls.

use grp4_lanes::{Lanes, each};

use crate::terms::diffusion::model::{Pass, reach, turn, way};
use crate::terms::diffusion::numbers::OnFace;
use crate::tile::{Marks, Site, Stack, Window, lanes_of};

/// The ways to a face's neighbours along a tangent, and to those across its corners: first the two on the rising diagonal.
const COUNTS: [isize; 4] = [-2, -1, 1, 2];
const CORNERS: [[isize; 2]; 4] = [[-1, -1], [1, 1], [-1, 1], [1, -1]];

/// The parts of [`Room::means`].
pub(super) const VALUE: usize = 0;
pub(super) const SLOPE: usize = 1;

/// The room that the first pass works in.
pub(super) struct Room<'a> {
    /// The density, and the primitives of each cell's averages.
    pub(super) raw: Stack<'a, 1>,
    /// The cell averages of the viscosity and of the primitives.
    pub(super) cells: Stack<'a, 1>,
    /// Their means on the faces along one axis, and their normal slopes per cell width.
    pub(super) means: Stack<'a, 2>,
    /// Those faces that belong to no-slip walls.
    pub(super) sticky: Marks<'a>,
}

impl Room<'_> {
    /// One primitive's means around a row of faces.
    #[inline(always)]
    pub(super) fn around<const D: usize>(
        &self,
        axis: usize,
        first: Site,
        variable: usize,
    ) -> Window<'_, 2> {
        self.means.window(first, variable, reach::<D>(axis, 0, 2))
    }

    /// The faces of the row from `first` on whose stencils have a face of another sort, if there are any.
    #[inline(never)]
    pub(super) fn foreign(
        &self,
        pass: &Pass,
        walls: &Marks,
        axis: usize,
        first: Site,
    ) -> Option<Foreign<u128>> {
        let strides = turn(axis, [0, 1, 2]).map(|axis| pass.sweep.span.stride(axis));
        let foreign = |[near, far]: [isize; 2]| {
            let other = first.step(strides[1], near).step(strides[2], far);
            let differs = |marks: &Marks, shift: isize| {
                marks.row_from(first.step(strides[0], shift))
                    ^ marks.row_from(other.step(strides[0], shift))
            };
            differs(walls, -1) | differs(walls, 0) | differs(&self.sticky, 0)
        };
        let mut lines = [[0; 4]; 2];
        for (tangent, line) in lines.iter_mut().enumerate().take(pass.dimensions - 1) {
            *line = COUNTS.map(|count| foreign(if tangent == 0 { [count, 0] } else { [0, count] }));
        }
        let corners = CORNERS
            .into_iter()
            .filter(|_| pass.dimensions == 3)
            .fold(0, |bits, way| bits | foreign(way));
        let any = lines.iter().flatten().fold(corners, |bits, line| bits | line);
        (any != 0).then_some(Foreign { lines, corners, any })
    }
}

/// A stencil along a tangent reads only faces of the same sort: fluid on both sides, or the same kind
/// of wall. These marks tell where the others lie, which are extrapolated.
#[derive(Clone, Copy)]
pub(super) struct Foreign<T> {
    /// Two and one faces below, and one and two above, along each tangent.
    lines: [[T; 4]; 2],
    corners: T,
    any: T,
}

/// A vector of faces across an axis.
#[derive(Clone, Copy)]
pub(super) struct Stencil<V, const D: usize, const AXIS: usize> {
    pub(super) zero: V,
    at: usize,
    foreign: Option<Foreign<u64>>,
}

impl<V: Lanes, const D: usize, const AXIS: usize> Stencil<V, D, AXIS> {
    /// Those `at` a place of a row.
    #[inline(always)]
    pub(super) fn new(zero: V, at: usize, row: &Option<Foreign<u128>>) -> Self {
        let mut foreign = None;
        if let Some(Foreign { lines, corners, any }) = row
            && lanes_of::<V>(*any, at as isize) != 0
        {
            let [corners, any] = each!(k => lanes_of::<V>([*corners, *any][k], at as isize));
            let lines = each!(t => each!(k => lanes_of::<V>(lines[t][k], at as isize)));
            foreign = Some(Foreign { lines, corners, any });
        }
        Self { zero, at, foreign }
    }

    #[inline(always)]
    pub(super) fn meets_walls(&self) -> bool {
        self.foreign.is_some()
    }

    #[inline(always)]
    pub(super) fn value(&self, means: &Window<2>) -> OnFace<V, D> {
        self.with_rises(means, VALUE)
    }

    /// Per cell width, like the next.
    #[inline(always)]
    pub(super) fn normal_slope(&self, means: &Window<2>) -> OnFace<V, D> {
        self.with_rises(means, SLOPE)
    }

    #[inline(always)]
    pub(super) fn slope(&self, means: &Window<2>, tangent: usize) -> OnFace<V, D> {
        let Self { zero, at, .. } = *self;
        let mut line: [V; 5] =
            each!(k => means.get(zero, at, way(AXIS, 0, tangent, k as isize - 2), VALUE));
        if let Some(foreign) = &self.foreign {
            let (own, foreign) = (line, foreign.lines[tangent - 1]);
            line = zero.isolate(
                #[inline(always)]
                move || extrapolated(own, foreign),
            );
        }
        let (inner, outer) = (line[3] - line[1], line[4] - line[0]);
        let mut mixed = zero;
        if const { D == 3 } {
            let corners: [V; 4] = each!(k => means.get(zero, at, turn(AXIS, [0, CORNERS[k][0], CORNERS[k][1]]), VALUE));
            mixed = ((corners[0] + corners[1]) - (corners[2] + corners[3])) * 0.25;
            if let Some(foreign) = &self.foreign {
                mixed = V::select(zero.mask(foreign.corners), zero, mixed);
            }
        }
        OnFace(each!(k => match k {
            0 => inner.scale_add(8.0 / 12.0, outer * (-1.0 / 12.0)),
            _ if k == tangent => line[2].scale_add(-2.0, line[3] + line[1]),
            _ => mixed,
        }))
    }

    /// One of the means and its rises, which are central or else one-sided.
    #[inline(always)]
    fn with_rises(&self, means: &Window<2>, part: usize) -> OnFace<V, D> {
        let Self { zero, at, .. } = *self;
        let own = means.get(zero, at, [0; 3], part);
        OnFace(each!(tangent => if tangent == 0 { own } else {
            let [lower, upper] = each!(end => means.get(zero, at, way(AXIS, 0, tangent, 2 * end as isize - 1), part));
            match &self.foreign {
                None => (upper - lower) * 0.5,
                Some(foreign) => {
                    let [_, below, above, _] = each!(k => zero.mask(foreign.lines[tangent - 1][k]));
                    let span = V::select(above, own, upper) - V::select(below, own, lower);
                    V::select(below | above, span, span * 0.5)
                }
            }
        }))
    }
}

/// Replaces the `foreign` ends of a line by the parabola, line or constant through the rest.
#[inline(always)]
fn extrapolated<V: Lanes>(line: [V; 5], foreign: [u64; 4]) -> [V; 5] {
    let zero = line[2].zero();
    let [far_below, below, above, far_above] =
        [foreign[0] | foreign[1], foreign[1], foreign[2], foreign[3] | foreign[2]];
    let [lower, upper]: [_; 2] = each!(end => {
        let ([next, far], [no_next, no_far]) = ([[line[3], line[4]], [line[1], line[0]]][end], [[above, far_above], [below, far_below]][end]);
        let curved = V::select(zero.mask(no_far), line[2] * 2.0 - next, (line[2] - next) * 3.0 + far);
        V::select(zero.mask([below, above][end]), V::select(zero.mask(no_next), line[2], curved), line[1 + 2 * end])
    });
    [
        V::select(zero.mask(far_below), (lower - line[2]) * 3.0 + upper, line[0]),
        lower,
        line[2],
        upper,
        V::select(zero.mask(far_above), (upper - line[2]) * 3.0 + lower, line[4]),
    ]
}
