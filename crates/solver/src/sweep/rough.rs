//! The nonlinear scheme, for the faces marked rough: weighted stencils in characteristic fields.

use grp4_lanes::{Lanes, Mask, Real, each};
use grp4_physics::{Law, Waves};
use grp4_reconstruction::{
    Face, FaceStencil, GAUSS_OFFSET, GaussPoints, GaussStencil, Weighting, Weights,
};
use grp4_riemann::{Grp, Solution};

use super::Sweep;
use super::cautions::{keep_physical, quiet_contact};
use super::frame::{Frame, mirror, mirror_slope, turn};
use super::scratch::{FaceSolution, Scratch};
use super::sheet::{Site, lanes_of, marked_vectors};
use super::spread::{Point, Spread, face_mean, twist};
use super::state::{add, mean, select, size, subtract, zero_where};
use super::walls::Line;

impl<L: Grp<N>, const N: usize, const D: usize> Sweep<'_, L, N, D> {
    /// Leaves both sides' averages and normal slopes on every face that a rough one reads.
    #[inline(always)]
    pub(super) fn reconstruct_rough<V: Lanes, const HERMITE: bool>(
        &self,
        zero: V,
        frame: &Frame<L, D>,
        scratch: &mut Scratch<N, D>,
    ) {
        let (law, stride, weights) =
            (&frame.laws[0].clone(), frame.strides[0], self.job.method.weights);
        let Scratch {
            cells,
            rises,
            states: [left, right],
            slopes: [left_slope, right_slope],
            solids,
            needed,
            ..
        } = scratch;
        let (cells, rises) = (cells.local(), rises.local());
        let mut sides = [(left.local(), left_slope.local()), (right.local(), right_slope.local())];
        for row in self.span.faces(frame.axes[0], 2).rows() {
            let beside_solid =
                if self.near_walls { solids.near(row.index, stride, -3..3) } else { 0 };
            for (column, _) in marked_vectors::<V>(needed.0[row.index as usize]) {
                let site = row.site(column);
                let line: Line<V, N, 6> =
                    if beside_solid != 0 && lanes_of::<V>(beside_solid, column) != 0 {
                        self.folded_line(
                            zero,
                            frame,
                            0,
                            [&cells, &rises],
                            solids,
                            site.step(stride, -3),
                            0,
                        )
                    } else {
                        Line::load(zero, [&cells, &rises], site.step(stride, -3), stride)
                    };
                let averages = [line.states[2], line.states[3]];
                let waves = law.waves(mean(averages[0], averages[1]));
                let scale = (law.scale(averages[0]) + law.scale(averages[1])) * 0.5;
                let weighting = Weighting::new(weights, scale);
                let steps: [[V; N]; 5] =
                    each!(k => waves.split(subtract(line.states[k + 1], line.states[k])));
                let rises: [[V; N]; 4] = each!(k => waves.split(line.slopes[k + 1]));
                let stencils: [FaceStencil<V>; N] = each!(k => if const { HERMITE } {
                    FaceStencil::hweno5(each!(j => steps[j + 1][k]), each!(j => rises[j][k]))
                } else {
                    FaceStencil::weno5(each!(j => steps[j][k]))
                });
                let mut weightings = [weighting; N];
                if const { !HERMITE && N > 1 } && weights == Weights::Js {
                    // In isentropic flow the entropy wave has an extremum on every face, where these weights lose accuracy.
                    let least: [V; N] = each!(k => stencils[k].least_smoothness());
                    weightings = each!(k => weighting.tolerating(size(least) - least[k]));
                }
                let mut fields: [Face<V>; N] = each!(k => stencils[k].weighted(&weightings[k]));
                if let Some(quiet) = quiet_contact(law, &line.states, &steps) {
                    for field in (0..N).filter(|&field| Some(field) != L::CONTACT) {
                        let Face { left, right, left_slope, right_slope, .. } = &mut fields[field];
                        [*left, *right, *left_slope, *right_slope] =
                            zero_where(quiet, [*left, *right, *left_slope, *right_slope]);
                    }
                }
                let offsets = [
                    waves.join(each!(k => fields[k].left)),
                    waves.join(each!(k => fields[k].right)),
                ];
                let slopes = [
                    waves.join(each!(k => fields[k].left_slope)),
                    waves.join(each!(k => fields[k].right_slope)),
                ];
                let kept: [_; 2] = each!(side => keep_physical(law, averages[side], add(averages[side], offsets[side])));
                for (side, (states, side_slopes)) in sides.iter_mut().enumerate() {
                    states.store(site, kept[side].0);
                    side_slopes.store(site, zero_where(kept[side].1, slopes[side]));
                }
            }
        }
    }

    #[inline(always)]
    pub(super) fn solve_rough<V: Lanes, const RATES: bool>(
        &self,
        zero: V,
        frame: &Frame<L, D>,
        scratch: &mut Scratch<N, D>,
    ) {
        let (frame, nothing) = (&frame.clone(), Solution::new([zero; N], [zero; N]));
        // For each Gauss point, the data on both sides and the solution.
        let mut data = [[Point { state: [zero; N], slopes: [[zero; N]; D] }; 2]; 4];
        let mut solutions = [FaceSolution { state: nothing, flux: nothing }; 4];
        for row in self.span.faces(frame.axes[0], 0).rows() {
            for (column, lanes) in marked_vectors::<V>(scratch.rough.0[row.index as usize]) {
                let (site, active) = (row.site(column), zero.mask(lanes));
                let cells = [site.step(frame.strides[0], -1), site];
                let walls: [u64; 2] = each!(side => if self.near_walls { scratch.walls.lanes::<V>(cells[side]) } else { 0 });

                let mut across_shock = zero.mask(0);
                for side in 0..2 {
                    let (spread, shocked) =
                        self.spread_rough::<V, RATES>(zero, frame, scratch, site, side);
                    across_shock = across_shock | (shocked & !zero.mask(walls[side]));
                    let _: [(); 4] = each!(number => if number < Self::POINTS {
                        data[number][side] = physical_point(&frame.laws[0], &spread, number);
                    });
                }
                for number in 0..Self::POINTS {
                    let sides = &mut data[number];
                    if walls[0] | walls[1] != 0 {
                        *sides = each!(side => behind_wall::<L, V, N, D>(zero.mask(walls[side]), sides[side], sides[1 - side]));
                    }
                    solutions[number] =
                        self.solve_point::<V, RATES>(frame, sides, active, across_shock);
                    if RATES && self.job.has_sources() {
                        scratch.points[number].store_where(
                            active,
                            site,
                            solutions[number].state.value,
                        );
                    }
                }
                scratch.faces[frame.axes[0]].store_where::<V, RATES>(
                    active,
                    site,
                    face_mean(&solutions[..Self::POINTS]),
                );
            }
        }
    }

    /// Spreads one side's data over the face, and tells where the face cuts across a strong shock.
    #[inline(always)]
    fn spread_rough<V: Lanes, const RATES: bool>(
        &self,
        zero: V,
        frame: &Frame<L, D>,
        scratch: &Scratch<N, D>,
        site: Site,
        side: usize,
    ) -> (Spread<V, N>, V::Mask) {
        let sheets = [&scratch.states[side], &scratch.slopes[side]];
        let cell = site.step(frame.strides[0], side as isize - 1);
        let mut spread = Spread::flat(sheets[0].load(zero, site), sheets[1].load(zero, site));
        let weighting = Weighting::new(self.job.method.weights, frame.laws[0].scale(spread.state));
        let (mut across_shock, mut least_trust) = (zero.mask(0), zero.constant(1.0));
        for direction in 1..D {
            let (law, stride) = (&frame.laws[direction], frame.strides[direction]);
            let beside_solid = self.near_walls
                && lanes_of::<V>(scratch.solids.near(cell.row, stride, -2..3), cell.column) != 0;
            let line: Line<V, N, 5> = if beside_solid {
                self.folded_line(
                    zero,
                    frame,
                    direction,
                    sheets,
                    &scratch.solids,
                    site.step(stride, -2),
                    side as isize - 1,
                )
            } else {
                Line::load(zero, sheets, site.step(stride, -2), stride)
            };
            let turned: [[V; N]; 5] = each!(k => turn::<L, V, N>(direction, line.states[k]));
            let waves = law.waves(turned[2]);
            across_shock = across_shock | law.strong_shock_between(turned[1], turned[3]);
            let steps: [[V; N]; 4] = each!(k => waves.split(subtract(turned[k + 1], turned[k])));
            let mut fields: [GaussPoints<V>; N] =
                each!(k => GaussStencil::new(each!(j => steps[j][k])).weighted(&weighting));
            if let Some(quiet) = quiet_contact(law, &turned, &steps) {
                for field in (0..N).filter(|&field| Some(field) != L::CONTACT) {
                    let GaussPoints { offset, slopes: [lower, upper], trust, .. } =
                        &mut fields[field];
                    [*offset, *lower, *upper, *trust] =
                        zero_where(quiet, [*offset, *lower, *upper, *trust]);
                }
            }
            let mut trust = fields[0].trust;
            for k in 1..N {
                trust = trust.min(fields[k].trust);
            }
            least_trust = least_trust.min(trust);
            let tangent = &mut spread.tangents[direction - 1];
            tangent.offset = turn::<L, V, N>(direction, waves.join(each!(k => fields[k].offset)));
            if const { RATES } {
                tangent.slopes = each!(end => turn::<L, V, N>(direction, waves.join(each!(k => fields[k].slopes[end]))));
                tangent.tilt = each!(k => (line.slopes[3][k] - line.slopes[1][k]) * (trust * (0.5 * GAUSS_OFFSET)));
            }
        }
        if const { D == 3 } {
            let twist = twist(zero, frame, sheets[0], site);
            spread.twist = each!(k => twist[k] * least_trust);
            if self.near_walls {
                let (first, second) = (frame.strides[D / 2], frame.strides[D - 1]);
                let around = (0..9).map(|k| cell.step(first, k % 3 - 1).step(second, k / 3 - 1));
                let beside_solid =
                    around.fold(0, |lanes, cell| lanes | scratch.solids.lanes::<V>(cell));
                spread.twist = zero_where(zero.mask(beside_solid), spread.twist);
            }
        }
        (spread, across_shock)
    }
}

/// One side's data at a Gauss point, kept physical.
#[inline(always)]
fn physical_point<V: Real, const N: usize, const D: usize>(
    law: &impl Law<N>,
    spread: &Spread<V, N>,
    number: usize,
) -> Point<V, N, D> {
    let point = spread.point::<D>(number);
    if D == 1 {
        return point;
    }
    let (state, moved) = keep_physical(law, spread.state, point.state);
    if moved.any() {
        Point { state, slopes: each!(k => zero_where(moved, point.slopes[k])) }
    } else {
        point
    }
}

/// A side's `own` data, or the image of the `other` side's where it lies behind a wall. The GRP
/// between a state and its image lets nothing through.
#[inline(always)]
fn behind_wall<L: Law<N>, V: Real, const N: usize, const D: usize>(
    wall: V::Mask,
    own: Point<V, N, D>,
    other: Point<V, N, D>,
) -> Point<V, N, D> {
    let image: [[V; N]; D] = each!(k => if k == 0 { mirror_slope::<L, V, N>(0, other.slopes[0]) } else { mirror::<L, V, N>(0, other.slopes[k]) });
    Point {
        state: select(wall, mirror::<L, V, N>(0, other.state), own.state),
        slopes: each!(k => select(wall, image[k], own.slopes[k])),
    }
}
