//! Stencils along a face, which keep clear of walls.

use grp4_lanes::{Lanes, each};

use super::model::Pass;
use super::numbers::{Dual, OnFace};
use crate::tile::{Buffer, Marks, Row, Site, Stride, lanes_of};

/// The marks that decide how a face is treated.
#[derive(Clone, Copy)]
pub(super) struct Obstacles<'a> {
    pub(super) walls: &'a Marks<'a>,
    /// Faces of no-slip walls.
    pub(super) sticky: &'a Marks<'a>,
    pub(super) troubled: &'a Marks<'a>,
    pub(super) layer: &'a Marks<'a>,
}

/// The faces along one axis, with the ways to their neighbours.
#[derive(Clone, Copy)]
pub(super) struct Faces<'a, const D: usize> {
    /// Along the normal and the tangents.
    strides: [Stride; D],
    pub(super) axes: [usize; D],
    obstacles: Obstacles<'a>,
    near_walls: bool,
}

/// A vector of faces. A stencil along a tangent reads only faces of the same sort: fluid on both
/// sides, or the same kind of wall. The others are `foreign`, and are extrapolated.
#[derive(Clone, Copy)]
pub(super) struct Stencil<V, const D: usize> {
    pub(super) zero: V,
    pub(super) site: Site,
    pub(super) strides: [Stride; D],
    /// Two and one faces below, and one and two above, along each tangent; and then any corner.
    foreign: Option<([[u64; 4]; D], u64)>,
}

impl<'a, const D: usize> Faces<'a, D> {
    #[inline(always)]
    pub(super) fn new(pass: &Pass, axis: usize, obstacles: Obstacles<'a>) -> Self {
        let mut axes = [0, 1, 2];
        axes.swap(0, axis);
        let strides = each!(k => pass.sweep.span.stride(axes[k]));
        Self { strides, axes: each!(k => axes[k]), obstacles, near_walls: pass.sweep.near_walls }
    }

    /// The faces of the row from `own` on whose neighbour, some strides away along the two tangents, is of another sort.
    fn foreign(&self, own: Site, [first, second]: [isize; 2]) -> u128 {
        let Obstacles { walls, sticky, .. } = self.obstacles;
        let other = own.step(self.strides[D / 2], first).step(self.strides[D - 1], second);
        let differs = |marks: &Marks, shift: isize| {
            bits_from(marks, own.step(self.strides[0], shift))
                ^ bits_from(marks, other.step(self.strides[0], shift))
        };
        differs(walls, -1) | differs(walls, 0) | differs(sticky, 0)
    }

    /// The same for every neighbour that a stencil reads, and for any of them.
    #[inline(never)]
    pub(super) fn foreign_rows(&self, row: Site) -> ([[u128; 4]; D], u128, u128) {
        let mut lines = [[0; 4]; D];
        if !self.near_walls {
            return (lines, 0, 0);
        }
        for (tangent, line) in lines.iter_mut().enumerate().skip(1) {
            *line = [-2, -1, 1, 2]
                .map(|count| self.foreign(row, if tangent == 1 { [count, 0] } else { [0, count] }));
        }
        let corners = [[-1, -1], [-1, 1], [1, -1], [1, 1]]
            .into_iter()
            .filter(|_| D == 3)
            .fold(0, |bits, at| bits | self.foreign(row, at));
        (lines, corners, lines.iter().flatten().fold(corners, |bits, line| bits | line))
    }

    /// For the faces from `site` on, which is number `column` of that row.
    #[inline(always)]
    pub(super) fn stencil<V: Lanes>(
        &self,
        zero: V,
        site: Site,
        column: isize,
        (lines, corners, any): &([[u128; 4]; D], u128, u128),
    ) -> Stencil<V, D> {
        let mut stencil = Stencil { zero, site, strides: self.strides, foreign: None };
        if *any != 0 && lanes_of::<V>(*any, column) != 0 {
            stencil.foreign = Some((
                each!(t => each!(k => lanes_of::<V>(lines[t][k], column))),
                lanes_of::<V>(*corners, column),
            ));
        }
        stencil
    }

    /// The faces of a row that carry nothing: they have fallen back to first order, or belong to the wall layer.
    #[inline(always)]
    pub(super) fn idle(&self, row: Row) -> u128 {
        let Obstacles { troubled, layer, .. } = self.obstacles;
        troubled.near(row.index, self.strides[0], -1..1) | layer.between(row.index, self.strides[0])
    }
}

impl<V: Lanes, const D: usize> Stencil<V, D> {
    #[inline(always)]
    fn at<const K: usize>(
        &self,
        buffer: &Buffer,
        number: usize,
        tangent: usize,
        count: isize,
    ) -> Dual<V, K> {
        Dual::get(self.zero, buffer, self.site.step(self.strides[tangent], count), number)
    }

    /// A quantity and its rises, which are central or else one-sided.
    #[inline(always)]
    pub(super) fn on_face<const K: usize, const COUNT: usize>(
        &self,
        buffer: &Buffer,
        first: usize,
    ) -> [OnFace<Dual<V, K>, D>; COUNT] {
        let own: [Dual<V, K>; COUNT] = Dual::load(self.zero, buffer, self.site, first);
        let mut faces = each!(n => OnFace([own[n]; D]));
        if const { D > 1 } {
            let _: [(); D] = each!(tangent => if tangent > 0 {
                let [mut lower, mut upper]: [[Dual<V, K>; COUNT]; 2] =
                    each!(end => Dual::load(self.zero, buffer, self.site.step(self.strides[tangent], 2 * end as isize - 1), first));
                let mut share = self.zero.constant(0.5);
                if let Some((lines, _)) = &self.foreign {
                    let [_, below, above, _] = each!(k => self.zero.mask(lines[tangent][k]));
                    (lower, upper) = (each!(n => Dual::select(below, own[n], lower[n])), each!(n => Dual::select(above, own[n], upper[n])));
                    share = V::select(below | above, self.zero.constant(1.0), share);
                }
                let _: [(); COUNT] = each!(n => faces[n].0[tangent] = Dual(each!(k => (upper[n].0[k] - lower[n].0[k]) * share)));
            });
        }
        faces
    }

    /// A quantity's slope along a tangent, per cell width.
    #[inline(always)]
    pub(super) fn slope<const K: usize>(
        &self,
        buffer: &Buffer,
        number: usize,
        tangent: usize,
    ) -> OnFace<Dual<V, K>, D> {
        let mut line: [Dual<V, K>; 5] =
            each!(k => self.at(buffer, number, tangent, k as isize - 2));
        if let Some((lines, _)) = &self.foreign {
            line = self.zero.isolate(
                #[inline(always)]
                || extrapolated(line, lines[tangent]),
            );
        }
        let (inner, outer) = (line[3] - line[1], line[4] - line[0]);
        let mut slope = OnFace([inner * (8.0 / 12.0) - outer * (1.0 / 12.0); D]);
        slope.0[tangent] = (line[3] + line[1]) - line[2] * 2.0;
        if const { D == 3 } {
            let corners: [Dual<V, K>; 4] = each!(k => {
                let site = self.site.step(self.strides[D / 2], [-1, 1, -1, 1][k]).step(self.strides[D - 1], [-1, 1, 1, -1][k]);
                Dual::get(self.zero, buffer, site, number)
            });
            let mut mixed = ((corners[0] + corners[1]) - (corners[2] + corners[3])) * 0.25;
            if let Some((_, corners)) = self.foreign {
                mixed = Dual::select(self.zero.mask(corners), mixed.zero(), mixed);
            }
            slope.0[D - tangent] = mixed;
        }
        slope
    }
}

/// A row of marks, moved so that `site` lies in column 0.
fn bits_from(marks: &Marks, site: Site) -> u128 {
    let bits = marks.0[site.row as usize];
    if site.column >= 0 { bits >> site.column } else { bits << -site.column }
}

/// Replaces the `foreign` ends of a line by the parabola, line or constant through the rest.
#[inline(always)]
fn extrapolated<V: Lanes, const K: usize>(
    line: [Dual<V, K>; 5],
    foreign: [u64; 4],
) -> [Dual<V, K>; 5] {
    let zero = line[2].value().zero();
    let [far_below, below, above, far_above] =
        [foreign[0] | foreign[1], foreign[1], foreign[2], foreign[3] | foreign[2]];
    let [lower, upper]: [_; 2] = each!(end => {
        let ([next, far], [no_next, no_far]) = ([[line[3], line[4]], [line[1], line[0]]][end], [[above, far_above], [below, far_below]][end]);
        let curved = Dual::select(zero.mask(no_far), line[2] * 2.0 - next, (line[2] - next) * 3.0 + far);
        Dual::select(zero.mask([below, above][end]), Dual::select(zero.mask(no_next), line[2], curved), line[1 + 2 * end])
    });
    [
        Dual::select(zero.mask(far_below), (lower - line[2]) * 3.0 + upper, line[0]),
        lower,
        line[2],
        upper,
        Dual::select(zero.mask(far_above), (upper - line[2]) * 3.0 + lower, line[4]),
    ]
}
