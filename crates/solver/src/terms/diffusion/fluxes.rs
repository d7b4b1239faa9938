//! What diffusion takes from the flux on each face: G in the first pass, and G_t − f′(u) V in the second.

use grp4_lanes::{Lanes, Mask, each};
use grp4_physics::viscous_flux;
use grp4_reconstruction::GAUSS_OFFSET;

use super::model::{Pass, Room};
use super::numbers::{Dual, OnFace};
use crate::problem::opening::Material;
use crate::problem::viscosity::Viscosity;
use crate::tile::metric::{Metric, Place, Table};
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
    axes: [usize; D],
    inverse_spacing: [f64; D],
    obstacles: Obstacles<'a>,
    near_walls: bool,
}

/// A vector of faces. A stencil along a tangent reads only faces of the same sort: fluid on both
/// sides, or the same kind of wall. The others are `foreign`, and are extrapolated.
#[derive(Clone, Copy)]
pub(super) struct Stencil<V, const D: usize> {
    zero: V,
    pub(super) site: Site,
    strides: [Stride; D],
    /// Two and one faces below, and one and two above, along each tangent; and then any corner.
    foreign: Option<([[u64; 4]; D], u64)>,
}

/// What the fluxes on a vector of faces need of the metric. A pair is a mean and a rise along its direction.
#[derive(Clone, Copy)]
struct Shape<V, const D: usize> {
    /// 1/x′ along the normal and the tangents.
    scales: [[V; 2]; D],
    /// Unless all cells are alike.
    tilts: Option<[V; D]>,
    /// The direction of any curved axis, and A′/A.
    curvature: Option<(usize, [V; 2])>,
}

impl<V: Lanes, const D: usize> Shape<V, D> {
    /// A quantity times one that varies along one direction only.
    #[inline(always)]
    fn times<const K: usize>(
        &self,
        face: OnFace<Dual<V, K>, D>,
        direction: usize,
        [mean, rise]: [V; 2],
    ) -> OnFace<Dual<V, K>, D> {
        let mut product = face.map(
            #[inline(always)]
            |dual| dual.times(mean),
        );
        if direction > 0 && self.tilts.is_some() {
            product.0[0] = product.0[0] + face.0[direction].times(rise * (1.0 / 12.0));
            product.0[direction] = product.0[direction] + face.0[0].times(rise);
        }
        product
    }

    /// The mean over the face's area: of the value, or of the time derivative if there is one.
    #[inline(always)]
    fn mean<const K: usize>(&self, face: OnFace<Dual<V, K>, D>) -> V {
        let parts: [V; D] = each!(k => face.0[k].0[K - 1]);
        match self.tilts {
            Some(tilts) => {
                dot::<V, D>(each!(k => if k == 0 { parts[0] } else { parts[k] * tilts[k] }))
            }
            None => parts[0],
        }
    }
}

/// A quantity's mean over a cell and its rise across it, from its tables for the two Gauss points.
#[inline(always)]
pub(super) fn across_cell<V: Lanes>(
    zero: V,
    metric: &Metric,
    tables: [Table; 2],
    axis: usize,
    cell: [isize; 3],
) -> [V; 2] {
    let [lower, upper]: [V; 2] = each!(k => metric.get(zero, tables[k], axis, cell));
    [(lower + upper) * 0.5, (upper - lower) * (0.5 / GAUSS_OFFSET)]
}

impl<'a, const D: usize> Faces<'a, D> {
    #[inline(always)]
    pub(super) fn new(pass: &Pass, axis: usize, obstacles: Obstacles<'a>) -> Self {
        let mut axes = [0, 1, 2];
        axes.swap(0, axis);
        let (strides, inverse_spacing) = (
            each!(k => pass.sweep.span.stride(axes[k])),
            each!(k => pass.sweep.job.inverse_spacing[axes[k]]),
        );
        Self {
            strides,
            axes: each!(k => axes[k]),
            inverse_spacing,
            obstacles,
            near_walls: pass.sweep.near_walls,
        }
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

    /// The metric of a vector of faces.
    #[inline(always)]
    fn shape<V: Lanes>(&self, zero: V, pass: &Pass, row: Row, column: isize) -> Shape<V, D> {
        let Some(metric) = pass.sweep.job.metric else {
            let scales = each!(k => [zero.constant(self.inverse_spacing[k]), zero]);
            return Shape { scales, tilts: None, curvature: None };
        };
        let (cell, axes) = (pass.sweep.cell(row, column), self.axes);
        let curvature = match pass.curved() {
            None => None,
            Some(_) if axes[0] == D - 1 => {
                Some((0, [metric.get(zero, Table::Curvature(Place::LowerFace), D - 1, cell), zero]))
            }
            Some(_) => Some((
                D - 1,
                across_cell(
                    zero,
                    metric,
                    each!(end => Table::Curvature(Place::POINTS[end])),
                    D - 1,
                    cell,
                ),
            )),
        };
        Shape {
            scales: each!(k => match k {
                0 => [metric.get(zero, Table::InverseSpacing(Place::LowerFace), axes[0], cell), zero],
                _ => across_cell(zero, metric, each!(end => Table::InverseSpacing(Place::POINTS[end])), axes[k], cell),
            }),
            tilts: Some(each!(k => metric.get(zero, Table::Tilt, axes[k], cell))),
            curvature,
        }
    }

    /// The faces of a row that carry nothing: they have fallen back to first order, or belong to the wall layer.
    #[inline(always)]
    fn idle(&self, row: Row) -> u128 {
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
    fn slope<const K: usize>(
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

#[inline(always)]
fn store<V: Lanes>(taken: &mut Buffer, site: Site, quantity: usize, value: V, idle: u128) {
    let value = if idle == 0 {
        value
    } else {
        V::select(value.mask(lanes_of::<V>(idle, site.column)), value.zero(), value)
    };
    taken.set(site, quantity, value);
}

/// The viscosity on a face. At a jump the thinner side must not get the other's, which the step does not allow for.
#[inline(always)]
pub(super) fn face_viscosity<V: Lanes, const K: usize, const D: usize>(
    pass: &Pass,
    stencil: &Stencil<V, D>,
    walls: &Marks,
    room: &Room,
) -> OnFace<Dual<V, K>, D> {
    let (zero, cells) = (stencil.zero, [stencil.site.step(stencil.strides[0], -1), stencil.site]);
    let [viscosity] = stencil.on_face::<K, 1>(&room.values, pass.count);
    let [lower, upper]: [V; 2] = each!(side => {
        let density = room.raw.get(zero, cells[side], K * pass.count);
        if pass.sweep.near_walls { V::select(zero.mask(walls.lanes::<V>(cells[side])), zero.constant(f64::MAX), density) } else { density }
    });
    let (own, most) =
        (viscosity.mean().value(), lower.min(upper) * pass.sweep.job.limits.viscosity_ceiling());
    let fits = own.above_zero() & own.less(most);
    if !(!fits).any() {
        return viscosity;
    }
    let limited = Dual::steady(own.min(most).max(zero));
    OnFace(
        each!(k => Dual::select(fits, viscosity.0[k], if k == 0 { limited } else { limited.zero() })),
    )
}

/// `P` is `D + 1`.
#[inline(always)]
pub(super) fn of_gas<V: Lanes, const K: usize, const D: usize, const P: usize>(
    zero: V,
    pass: &Pass,
    (gas, viscosity): (Material, &Viscosity),
    (axis, obstacles): (usize, Obstacles),
    room: &Room,
    taken: &mut Buffer,
) {
    let (faces, span) = (Faces::<D>::new(pass, axis, obstacles), pass.sweep.span.faces(axis, 0));
    let heat_capacity = gas.gamma / (gas.gamma - 1.0);
    let (conduction, schmidt) = (heat_capacity / viscosity.prandtl, viscosity.schmidt);
    for row in span.rows() {
        let (foreign, idle) = (faces.foreign_rows(row.site(0)), faces.idle(row));
        for column in span.vectors::<V>() {
            let stencil = faces.stencil(zero, row.site(column), column, &foreign);
            let shape = faces.shape(zero, pass, row, column);
            let (scales, normal) = (shape.scales, shape.scales[0][0]);
            let (values, slopes) = (
                stencil.on_face::<K, P>(&room.values, 0),
                stencil.on_face::<K, P>(&room.slopes, 0),
            );
            let mut along_tangents = [[values[0]; 2]; D];
            if const { D > 1 } {
                along_tangents[D - 1] = each!(k => shape.times(stencil.slope(&room.values, k * (D - 1), D - 1), D - 1, scales[D - 1]));
            }
            if const { D > 2 } {
                along_tangents[D / 2] = each!(k => shape.times(stencil.slope(&room.values, k * (D / 2), D / 2), D / 2, scales[D / 2]));
            }
            let (mut stress, mut energy) = viscous_flux(
                each!(k => values[k]),
                each!(k => shape.times(slopes[k], 0, scales[0])),
                along_tangents,
                shape.times(slopes[D], 0, [normal * conduction, zero]),
            );
            if const { D < 3 }
                && let Some((curved, curvature)) = shape.curvature
            {
                // The part of div v that is due to the cross-section.
                let spreading = match curved {
                    0 => shape.times(values[0], 0, curvature),
                    _ => shape.times(values[D - 1], D - 1, curvature),
                } * (2.0 / 3.0);
                (stress[0], energy) = (stress[0] - spreading, energy - values[0] * spreading);
            }
            let unit: [_; P] = each!(k => if k < D { stress[k] } else { energy });
            let (mut fluxes, mut viscosity): ([V; P], _) =
                (each!(k => shape.mean(unit[k]) * pass.uniform.unwrap_or(0.0)), None);
            if pass.uniform.is_none() {
                let varying = face_viscosity(pass, &stencil, obstacles.walls, room);
                (fluxes, viscosity) = (each!(k => shape.mean(varying * unit[k])), Some(varying));
            }

            // f′(u) V, with V = (0, force, power).
            let (state, rates): ([_; P], [OnFace<Dual<V, 1>, D>; P]) = (
                each!(k => values[k].map(#[inline(always)] |dual| Dual([dual.value()]))),
                if const { K > 1 } {
                    stencil.on_face(&room.face_rates, 0)
                } else {
                    [OnFace([Dual([zero]); D]); P]
                },
            );
            if const { K > 1 } {
                let pressure =
                    (rates[D] - dot::<_, D>(each!(k => state[k] * rates[k]))) * (gas.gamma - 1.0);
                let enthalpy =
                    state[D] * heat_capacity + dot::<_, D>(each!(k => state[k] * state[k])) * 0.5;
                fluxes = each!(k => fluxes[k] - shape.mean(match k {
                    0 => state[0] * rates[0] * 2.0 + pressure,
                    _ if k < D => state[k] * rates[0] + state[0] * rates[k],
                    _ => enthalpy * rates[0] + state[0] * (rates[D] + pressure),
                }));
            }
            store(taken, stencil.site, 0, -shape.mean(rates[0]), idle);
            let _: [(); P] = each!(k => store(taken, stencil.site, 1 + k, fluxes[k], idle));

            for tracer in pass.tracers() {
                let diffusion = if let Some(schmidt) = schmidt { normal / schmidt } else { zero };
                let slope = shape.times(
                    stencil.on_face::<K, 1>(&room.slopes, tracer)[0],
                    0,
                    [diffusion, zero],
                );
                let mut flux = match viscosity {
                    Some(varying) => shape.mean(varying * slope),
                    None => shape.mean(slope) * pass.uniform.unwrap_or(0.0),
                };
                if const { K > 1 } {
                    let fraction = stencil.on_face::<1, 1>(&room.values, K * tracer)[0];
                    flux = flux
                        - shape.mean(
                            fraction * rates[0]
                                + state[0] * stencil.on_face::<1, 1>(&room.face_rates, tracer)[0],
                        );
                }
                store(taken, stencil.site, 1 + tracer, flux, idle);
            }
        }
    }
}

/// The sum of a vector's products, with the tangents' first.
#[inline(always)]
fn dot<T: Copy + std::ops::Add<Output = T>, const D: usize>(products: [T; D]) -> T {
    match D {
        1 => products[0],
        2 => products[0] + products[D - 1],
        _ => products[0] + (products[D / 2] + products[D - 1]),
    }
}

#[inline(always)]
pub(super) fn of_scalar<V: Lanes, const K: usize, const D: usize>(
    zero: V,
    pass: &Pass,
    (axis, obstacles): (usize, Obstacles),
    room: &Room,
    taken: &mut Buffer,
) {
    let (faces, span) = (Faces::<D>::new(pass, axis, obstacles), pass.sweep.span.faces(axis, 0));
    // Both scalar laws have a wave speed that is linear in u.
    let [drift, steepening] = pass.model.problem.equations.scalar_speed(axis).unwrap_or_default();
    for row in span.rows() {
        let (foreign, idle) = (faces.foreign_rows(row.site(0)), faces.idle(row));
        for column in span.vectors::<V>() {
            let stencil = faces.stencil(zero, row.site(column), column, &foreign);
            let shape = faces.shape(zero, pass, row, column);
            let mut flux = shape.mean(stencil.on_face::<K, 1>(&room.slopes, 0)[0])
                * (shape.scales[0][0] * pass.uniform.unwrap_or(0.0));
            if const { K > 1 } {
                let ([value], [rate]) = (
                    stencil.on_face::<1, 1>(&room.values, 0),
                    stencil.on_face::<1, 1>(&room.face_rates, 0),
                );
                flux = flux - shape.mean(rate * drift + value * rate * steepening);
            }
            store(taken, stencil.site, 0, flux, idle);
        }
    }
}
