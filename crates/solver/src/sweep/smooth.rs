//! The linear scheme, for faces around which the flow is smooth. It marks all others as rough.
//!
//! With linear weights nothing needs projecting onto waves but the small jump at the face. That is
//! upwinded once, and a single state goes on to the Gauss points.

use grp4_lanes::{Lanes, Mask, each};
use grp4_physics::Waves;
use grp4_reconstruction::{Face, FaceStencil, GAUSS_OFFSET, GaussPoints, GaussStencil};
use grp4_riemann::{Grp, Solution, upwind};

use super::Sweep;
use super::frame::Frame;
use super::scratch::{FaceSolution, Scratch};
use super::sheet::{Marks, Sheet, Site, Stride, lanes_of};
use super::spread::{Spread, Tangent, face_mean, twist};
use super::state::{mean, scale, size, subtract, zero_where};

/// The flow is smooth where its fourth and fifth differences are below a share of the law's scale: the
/// first in a nearly uniform flow, and up to the second as the scale varies over the grid. So the
/// ripples that linear weights leave stay far below the flow's own features.
const TOLERANCES: [f64; 2] = [1e-3, 5e-3];
/// The jump between the two sides' linear values is this much smaller than the fifth difference.
const JUMP_WEIGHT: f64 = 10.0;

impl<L: Grp<N>, const N: usize, const D: usize> Sweep<'_, L, N, D> {
    /// Leaves each face's upwinded average and normal slope. The average is NaN if the face is
    /// rough, which makes every face rough that would read it.
    #[inline(always)]
    pub(super) fn reconstruct_smooth<V: Lanes, const HERMITE: bool>(
        &self,
        zero: V,
        frame: &Frame<L, D>,
        scratch: &mut Scratch<N, D>,
    ) {
        let (law, stride, span) =
            (frame.laws[0].clone(), frame.strides[0], self.span.faces(frame.axes[0], self.reach()));
        let Scratch {
            cells, rises, states: [states, _], slopes: [slopes, _], walls, solids, ..
        } = scratch;
        let tolerance = self.tolerance();
        let (cells, rises, mut states, mut slopes) =
            (cells.local(), rises.local(), states.local(), slopes.local());
        for row in span.rows() {
            let blocked = if self.near_walls {
                walls.near(row.index, stride, -1..1) | solids.near(row.index, stride, -3..3)
            } else {
                0
            };
            // Each eigensystem is started a vector early, so that its root and divisions overlap other work.
            let mut next_waves =
                law.waves(mean_across(zero, &cells, row.site(span.columns().start), stride));
            for column in span.vectors::<V>() {
                let site = row.site(column);
                let waves = std::mem::replace(
                    &mut next_waves,
                    law.waves(mean_across(
                        zero,
                        &cells,
                        row.site(column + V::COUNT as isize),
                        stride,
                    )),
                );
                let line: [[V; N]; 4] =
                    each!(k => cells.load(zero, site.step(stride, k as isize - 2)));
                let centre = mean(line[1], line[2]);
                let steps: [[V; N]; 3] = each!(k => subtract(line[k + 1], line[k]));
                let stencils: [FaceStencil<V>; N] = if const { HERMITE } {
                    let rises: [[V; N]; 4] =
                        each!(k => rises.load(zero, site.step(stride, k as isize - 2)));
                    each!(k => FaceStencil::hweno5(each!(j => steps[j][k]), each!(j => rises[j][k])))
                } else {
                    let below = subtract(line[0], cells.load(zero, site.step(stride, -3)));
                    let above = subtract(cells.load(zero, site.step(stride, 2)), line[3]);
                    each!(k => FaceStencil::weno5([below[k], steps[0][k], steps[1][k], steps[2][k], above[k]]))
                };
                let faces: [Face<V>; N] = each!(k => stencils[k].linear());
                let (left, right) = (
                    each!(k => line[1][k] + faces[k].left),
                    each!(k => line[2][k] + faces[k].right),
                );
                slopes.store(site, each!(k => faces[k].left_slope));

                let fourth = size(waves.split(each!(k => stencils[k].fourth_difference())));
                let roughness =
                    size(waves.split(subtract(right, left))).scale_add(JUMP_WEIGHT, fourth);
                let mut smooth = roughness.at_most(law.scale(centre) * tolerance);
                if blocked != 0 {
                    smooth = smooth & !zero.mask(lanes_of::<V>(blocked, column));
                }
                let mut state = upwind(&waves, left, right);
                state[0] = V::select(smooth, state[0], zero.constant(f64::NAN));
                states.store(site, state);
            }
        }
    }

    #[inline(always)]
    fn tolerance(&self) -> f64 {
        let (least, most) = (self.job.extremes.minimum(0), self.job.extremes.magnitude(0));
        let contrast = if L::POSITIVES > 0 { 1.0 - (least / most).clamp(0.0, 1.0) } else { 0.0 };
        TOLERANCES[0] + (TOLERANCES[1] - TOLERANCES[0]) * contrast * contrast
    }

    /// How far along a face the smooth scheme reads.
    #[inline(always)]
    fn reach(&self) -> isize {
        if self.job.method.scheme.integrator().uses_acceleration() { 3 } else { 2 }
    }

    #[inline(always)]
    pub(super) fn solve_smooth<V: Lanes, const RATES: bool>(
        &self,
        zero: V,
        frame: &Frame<L, D>,
        scratch: &mut Scratch<N, D>,
    ) {
        let (frame, span) = (&frame.clone(), self.span.faces(frame.axes[0], 0));
        let (law, needs_values, has_sources) =
            (&frame.laws[0], self.job.needs_values(), self.job.has_sources());
        let Scratch { states: [states, _], slopes: [slopes, _], faces, points, rough, .. } =
            scratch;
        let tolerance = self.tolerance();
        let (states, slopes, mut faces) =
            (states.local(), slopes.local(), faces[frame.axes[0]].local());
        for row in span.rows() {
            let mut rough_faces = 0;
            for column in span.vectors::<V>() {
                let site = row.site(column);
                if !states.load(zero, site)[0].finite().any() {
                    rough_faces |= Marks::place(column, (1 << V::COUNT) - 1);
                    continue;
                }
                let (spread, smooth) =
                    spread::<L, V, N, D, RATES>(zero, frame, &states, &slopes, site, tolerance);
                let nothing = Solution::new([zero; N], [zero; N]);
                let solutions: [FaceSolution<V, N>; 4] = each!(number => {
                    if number < Self::POINTS {
                        let state = spread.point::<D>(number).evolve(frame);
                        FaceSolution { state, flux: state.flux(law) }
                    } else {
                        FaceSolution { state: nothing, flux: nothing }
                    }
                });
                let face = face_mean(&solutions[..Self::POINTS]);
                if (!smooth).any() {
                    rough_faces |= Marks::place(column, (!smooth).bits());
                }
                if needs_values {
                    faces.value.store(site, spread.state);
                    faces.flux.store(site, face.flux.value);
                }
                if RATES {
                    faces.value_rate.store(site, face.state.rate);
                    faces.flux_rate.store(site, face.flux.rate);
                    if has_sources {
                        for number in 0..Self::POINTS {
                            points[number].store(site, solutions[number].state.value);
                        }
                    }
                }
            }
            rough.0[row.index as usize] = rough_faces & span.column_bits();
        }
    }
}

/// A face's data at its Gauss points, and where they are smooth.
#[inline(always)]
fn spread<L: Grp<N>, V: Lanes, const N: usize, const D: usize, const RATES: bool>(
    zero: V,
    frame: &Frame<L, D>,
    states: &Sheet<N>,
    slopes: &Sheet<N>,
    site: Site,
    tolerance: f64,
) -> (Spread<V, N>, V::Mask) {
    let (law, state) = (&frame.laws[0], states.load(zero, site));
    let (waves, limit) = (law.waves(state), law.scale(state) * tolerance);
    let mut spread = Spread::flat(state, slopes.load(zero, site));
    let mut smooth = state[0].finite();
    if const { D > 1 } {
        (spread.tangents[0], smooth) =
            tangent::<V, N, RATES>(&waves, limit, states, slopes, site, frame.strides[D / 2]);
    }
    if const { D == 3 } {
        let also_smooth;
        (spread.tangents[1], also_smooth) =
            tangent::<V, N, RATES>(&waves, limit, states, slopes, site, frame.strides[D - 1]);
        spread.twist = twist(zero, frame, states, site);
        smooth = smooth & also_smooth & spread.twist[0].finite();
    }
    (spread, smooth)
}

/// How the data vary along one tangent, and where that is smooth.
#[inline(always)]
fn tangent<V: Lanes, const N: usize, const RATES: bool>(
    waves: &impl Waves<V, N>,
    limit: V,
    states: &Sheet<N>,
    slopes: &Sheet<N>,
    site: Site,
    stride: Stride,
) -> (Tangent<V, N>, V::Mask) {
    let line: [[V; N]; 5] = each!(j => states.load(limit, site.step(stride, j as isize - 2)));
    let stencils: [GaussStencil<V>; N] =
        each!(k => GaussStencil::new(each!(j => line[j + 1][k] - line[j][k])));
    let points: [GaussPoints<V>; N] = each!(k => stencils[k].linear());
    let mut tangent =
        Tangent { offset: each!(k => points[k].offset), slopes: [line[2]; 2], tilt: line[2] };
    if const { RATES } {
        // With a fourth-order slope alone, HWENO5 amplifies oblique waves by up to 0.3% a step.
        let span = subtract(
            states.load(limit, site.step(stride, 3)),
            states.load(limit, site.step(stride, -3)),
        );
        let correction = each!(k => stencils[k].slope_correction(span[k]));
        let correction =
            zero_where(!size(waves.split(correction)).at_most(limit * (1.0 / 30.0)), correction);
        let across = subtract(
            slopes.load(limit, site.step(stride, 1)),
            slopes.load(limit, site.step(stride, -1)),
        );
        tangent.slopes = each!(end => each!(k => points[k].slopes[end] + correction[k]));
        tangent.tilt = scale(across, 0.5 * GAUSS_OFFSET);
    }
    (tangent, size(waves.split(each!(k => stencils[k].fourth_difference()))).at_most(limit))
}

#[inline(always)]
fn mean_across<V: Lanes, const N: usize>(
    zero: V,
    cells: &Sheet<N>,
    face: Site,
    stride: Stride,
) -> [V; N] {
    mean(cells.load(zero, face.step(stride, -1)), cells.load(zero, face))
}
