//! The linear scheme, for faces around which the flow is smooth. It marks all others as rough.
//!
//! With linear weights nothing needs projecting onto waves but the small jump at the face. That is
//! upwinded once, and a single state goes on to the Gauss points.

use grp4_lanes::{Lanes, Mask, each};
use grp4_physics::Waves;
use grp4_reconstruction::{FaceStencil, GAUSS_OFFSET, GaussStencil};
use grp4_riemann::{Grp, upwind};

use super::Sweep;
use super::frame::Frame;
use super::scratch::{FaceSolution, Scratch};
use super::sheet::{Marks, Sheet, Site, lanes_of};
use super::spread::{Spread, Tangent, face_mean, twist};
use super::state::{mean, scale, size, subtract};

/// The flow is smooth where its fourth and fifth differences are below this share of the law's scale.
const TOLERANCE: f64 = 1e-3;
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
            (&frame.laws[0], frame.strides[0], self.span.faces(frame.axes[0], 2));
        let Scratch {
            cells, rises, states: [states, _], slopes: [slopes, _], walls, solids, ..
        } = scratch;
        for row in span.rows() {
            let blocked = if self.near_walls {
                walls.near(row.index, stride, -1..1) | solids.near(row.index, stride, -3..3)
            } else {
                0
            };
            for column in span.vectors::<V>() {
                let site = row.site(column);
                let line: [[V; N]; 4] =
                    each!(k => cells.load(zero, site.step(stride, k as isize - 2)));
                let steps: [[V; N]; 3] = each!(k => subtract(line[k + 1], line[k]));
                let stencils: [FaceStencil<V>; N] = if HERMITE {
                    let rises: [[V; N]; 4] =
                        each!(k => rises.load(zero, site.step(stride, k as isize - 2)));
                    each!(k => FaceStencil::hweno5(each!(j => steps[j][k]), each!(j => rises[j][k])))
                } else {
                    let below = subtract(line[0], cells.load(zero, site.step(stride, -3)));
                    let above = subtract(cells.load(zero, site.step(stride, 2)), line[3]);
                    each!(k => FaceStencil::weno5([below[k], steps[0][k], steps[1][k], steps[2][k], above[k]]))
                };
                let left: [V; N] = each!(k => line[1][k] + stencils[k].linear().left);
                let right: [V; N] = each!(k => line[2][k] + stencils[k].linear().right);
                slopes.store(site, each!(k => stencils[k].linear().left_slope));

                let centre = mean(line[1], line[2]);
                let waves = law.waves(centre);
                let fourth = size(waves.split(each!(k => stencils[k].fourth_difference())));
                let roughness =
                    size(waves.split(subtract(right, left))).scale_add(JUMP_WEIGHT, fourth);
                let mut smooth = roughness.at_most(law.scale(centre) * TOLERANCE);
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
    pub(super) fn solve_smooth<V: Lanes, const RATES: bool>(
        &self,
        zero: V,
        frame: &Frame<L, D>,
        scratch: &mut Scratch<N, D>,
    ) {
        let (law, span) = (&frame.laws[0], self.span.faces(frame.axes[0], 0));
        let Scratch { states: [states, _], slopes: [slopes, _], faces, points, rough, .. } =
            scratch;
        let faces = &mut faces[frame.axes[0]];
        for row in span.rows() {
            let mut rough_faces = 0;
            for column in span.vectors::<V>() {
                let site = row.site(column);
                let (spread, smooth) = spread(zero, frame, states, slopes, site);
                let rough_lanes = (!smooth).bits();
                if rough_lanes != 0 {
                    rough_faces |= Marks::place(column, rough_lanes);
                    if !smooth.any() {
                        continue;
                    }
                }
                let solutions: [FaceSolution<V, N>; 4] = each!(number => {
                    let state = spread.point::<D>(number % Self::POINTS).evolve(frame);
                    FaceSolution { state, flux: state.flux(law) }
                });
                let face = face_mean(&solutions[..Self::POINTS]);
                if self.job.needs_values() {
                    faces.value.store(site, face.state.value);
                    faces.flux.store(site, face.flux.value);
                }
                if RATES {
                    faces.value_rate.store(site, face.state.rate);
                    faces.flux_rate.store(site, face.flux.rate);
                    if self.job.has_sources() {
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
fn spread<L: Grp<N>, V: Lanes, const N: usize, const D: usize>(
    zero: V,
    frame: &Frame<L, D>,
    states: &Sheet<N>,
    slopes: &Sheet<N>,
    site: Site,
) -> (Spread<V, N>, V::Mask) {
    let (law, state) = (&frame.laws[0], states.load(zero, site));
    let mut spread = Spread::flat(state, slopes.load(zero, site));
    let (waves, limit) = (law.waves(state), law.scale(state) * TOLERANCE);
    let mut smooth = state[0].finite();
    if D > 1 {
        let parts: [(Tangent<V, N>, V); 2] = each!(k => {
            let stride = frame.strides[(k + 1).min(D - 1)];
            let steps: [[V; N]; 4] = each!(j => states.rise(zero, site.step(stride, j as isize - 2), stride));
            let stencils: [GaussStencil<V>; N] = each!(k => GaussStencil::new(each!(j => steps[j][k])));
            let across = subtract(slopes.load(zero, site.step(stride, 1)), slopes.load(zero, site.step(stride, -1)));
            let tangent = Tangent {
                offsets: each!(side => each!(k => stencils[k].linear().offsets[side])),
                slopes: each!(side => each!(k => stencils[k].linear().slopes[side])),
                tilt: scale(across, 0.5 * GAUSS_OFFSET),
            };
            (tangent, size(waves.split(each!(k => stencils[k].fourth_difference()))))
        });
        spread.tangents = [parts[0].0, parts[1].0];
        smooth = parts[0].1.at_most(limit) & parts[1].1.at_most(limit);
    }
    if D == 3 {
        spread.twist = twist(zero, frame, states, site);
        smooth = smooth & spread.twist[0].finite();
    }
    (spread, smooth)
}
