//! From a profile to a cell's state. Mirrored or transposed data give mirrored or transposed bits.

use std::sync::Arc;

use grp4_mesh::Geometry;
use grp4_reconstruction::GAUSS_OFFSET;

use super::description::Problem;
use super::equations::Equations;
use super::layer::Layer;
use super::profile::{Profile, Region, Regularity};

/// A box is sampled and asked about out to this share of its width, so a jump on its face is not inside.
const INSIDE: f64 = 1.0 - 1.0 / (1u64 << 28) as f64;

/// The nodes of a quadrature along one axis, in widths of the box from its centre.
type Rule = &'static [f64];

const MIDPOINT: Rule = &[0.0];
const GAUSS_2: Rule = &[-GAUSS_OFFSET, GAUSS_OFFSET];
/// ±√(3/5)/2.
const GAUSS_3: Rule = &[-0.387_298_334_620_741_7, 0.0, 0.387_298_334_620_741_7];
const FACES: [Rule; 2] = [&[-0.5 * INSIDE], &[0.5 * INSIDE]];

/// How often a cell with a jump in it is halved, once at least, for data that vary along one, two and three axes.
pub(crate) type Depths = [usize; 3];

/// For data that are averaged once.
pub(crate) const FINE: Depths = [24, 5, 3];
/// For data that are averaged in every stage.
pub(crate) const COARSE: Depths = [12, 2, 1];

/// A cell, or a cube within it. Offsets and widths are in cell widths.
#[derive(Clone, Copy)]
struct Part {
    cell: [isize; 3],
    centre: [f64; 3],
    width: f64,
}

/// What is being averaged.
#[derive(Clone, Copy)]
struct Data<'a> {
    profile: &'a dyn Profile,
    time: f64,
    varies: [bool; 3],
    /// Whether the mean is over the volume of a cell that is not like all others, and not over its index coordinates.
    is_weighted: bool,
}

/// Averages profiles over cells, in buffers that it keeps.
pub(crate) struct Averager {
    equations: Equations,
    geometry: Geometry,
    is_weighted: bool,
    layer: Option<Arc<Layer>>,
    depths: Depths,
    points: Vec<[f64; 3]>,
    /// A stack of conserved states, which is folded into their mean from the top.
    states: Vec<f64>,
}

impl Averager {
    /// For averages over the cells' volumes, as states store them.
    pub(crate) fn new(problem: &Problem, depths: Depths) -> Self {
        Self {
            is_weighted: !problem.geometry.is_uniform(),
            layer: problem.layer.clone(),
            ..Self::plain(problem, depths)
        }
    }

    /// For averages over the index coordinates, as stencils read them.
    pub(crate) fn plain(problem: &Problem, depths: Depths) -> Self {
        let (equations, geometry) = (problem.equations.clone(), problem.geometry.clone());
        let (points, states) =
            (Vec::with_capacity(27), Vec::with_capacity(128 * equations.variable_count()));
        Self { equations, geometry, is_weighted: false, layer: None, depths, points, states }
    }

    /// The region that the cells from `low` to `high` fill between two times.
    pub(crate) fn region(&self, low: [isize; 3], high: [isize; 3], times: [f64; 2]) -> Region {
        let corner = |cell, sign: f64| {
            self.point(Part { cell, centre: [0.0; 3], width: 1.0 }, [0.5 * INSIDE * sign; 3])
        };
        Region::new(corner(low, -1.0), corner(high, 1.0), times)
    }

    /// Writes a cell's conserved average to `state`, then its rise along each axis for which there is room.
    pub(crate) fn average(
        &mut self,
        profile: &dyn Profile,
        cell: [isize; 3],
        time: f64,
        state: &mut [f64],
    ) {
        let count = self.equations.variable_count();
        if let Some(cut) = self.layer.as_ref().and_then(|layer| layer.cut_cell(cell)) {
            // The value at the centroid is the fluid's mean to second order, as the wall layer is.
            state.fill(0.0);
            profile.sample(&[cut.centroid], time, &mut state[..count]);
            return self.equations.to_conserved(&mut state[..count]);
        }
        let varies =
            [0, 1, 2].map(|axis| axis < self.equations.dimensions() && profile.varies_along(axis));
        let (data, whole) = (
            Data { profile, time, varies, is_weighted: self.is_weighted },
            Part { cell, centre: [0.0; 3], width: 1.0 },
        );
        let depth = self.depths[varies.iter().filter(|&&varies| varies).count().max(1) - 1];
        let regularity = self.push_mean(data, whole, depth, GAUSS_3);
        state[..count].copy_from_slice(&self.states);
        let law = self.equations.law_count();
        for (axis, rise) in state[count..].chunks_exact_mut(law).enumerate() {
            rise.fill(0.0);
            if varies[axis] && regularity != Regularity::Constant {
                for face in FACES {
                    self.push_quadrature(
                        Data { is_weighted: false, ..data },
                        whole,
                        std::array::from_fn(|other| if other == axis { face } else { GAUSS_2 }),
                    );
                }
                let (low, high) = self.states[self.states.len() - 2 * count..].split_at(count);
                for k in 0..law {
                    // Data may be singular on a face and still have an average.
                    rise[k] = Some((high[k] - low[k]) / INSIDE)
                        .filter(|rise| rise.is_finite())
                        .unwrap_or(0.0);
                }
            }
        }
        self.states.clear();
    }

    /// The primitive state that best shows why a cell's `average` is not physical.
    pub(crate) fn culprit(
        &self,
        profile: &dyn Profile,
        cell: [isize; 3],
        time: f64,
        average: &[f64],
    ) -> Vec<f64> {
        let mut centre = vec![0.0; average.len()];
        profile.sample(
            &[self.point(Part { cell, centre: [0.0; 3], width: 1.0 }, [0.0; 3])],
            time,
            &mut centre,
        );
        let mut state = centre.clone();
        self.equations.to_conserved(&mut state);
        if !self.equations.is_admissible(&state) {
            return centre;
        }
        state.copy_from_slice(average);
        self.equations.to_primitive(&mut state);
        state
    }

    fn point(&self, part: Part, offsets: [f64; 3]) -> [f64; 3] {
        std::array::from_fn(|axis| self.coordinate(part, axis, offsets[axis]))
    }

    fn coordinate(&self, part: Part, axis: usize, offset: f64) -> f64 {
        let offset = part.centre[axis] + offset * part.width;
        if axis < self.equations.dimensions() {
            self.geometry.position(axis, part.cell[axis], offset)
        } else {
            0.0
        }
    }

    /// The volume per index coordinate along an axis.
    fn jacobian(&self, part: Part, axis: usize, offset: f64) -> f64 {
        let within = part.centre[axis] + offset * part.width;
        self.geometry.area(axis, self.coordinate(part, axis, offset))
            * self.geometry.spacing(axis, part.cell[axis], within)
    }

    fn push_mean(&mut self, data: Data, part: Part, depth: usize, rule: Rule) -> Regularity {
        let reach = 0.5 * INSIDE;
        let region = Region::new(
            self.point(part, [-reach; 3]),
            self.point(part, [reach; 3]),
            [data.time; 2],
        );
        let regularity = data.profile.regularity(&region);
        match regularity {
            Regularity::Constant => self.push_quadrature(data, part, [MIDPOINT; 3]),
            Regularity::Rough => {
                let first = self.states.len();
                for corner in (0..8).filter(|corner| {
                    (0..3).all(|axis| data.varies[axis] || corner >> axis & 1 == 0)
                }) {
                    let shift = |axis: usize| {
                        if data.varies[axis] { f64::from(corner >> axis & 1) - 0.5 } else { 0.0 }
                    };
                    let centre = std::array::from_fn(|axis| {
                        part.centre[axis] + 0.5 * part.width * shift(axis)
                    });
                    let child = Part { centre, width: 0.5 * part.width, ..part };
                    // Asking whether the smallest parts are constant would cost more than it saves.
                    match depth {
                        1 => self.push_quadrature(data, child, [GAUSS_2; 3]),
                        _ => _ = self.push_mean(data, child, depth - 1, GAUSS_2),
                    }
                }
                let half = |axis: usize, upper: usize| {
                    let centre = 0.5 * upper as f64 - 0.25;
                    line_mean(3, |node| self.jacobian(part, axis, centre + 0.5 * GAUSS_3[node]))
                };
                let shape = data.varies.map(|varies| 1 + usize::from(varies));
                let weights = data.is_weighted.then(|| lattice_weights(shape, half));
                self.fold_from(first, shape, weights);
            }
            _ => self.push_quadrature(data, part, [rule; 3]),
        }
        regularity
    }

    fn push_quadrature(&mut self, data: Data, part: Part, rules: [Rule; 3]) {
        let rules: [Rule; 3] =
            std::array::from_fn(|axis| if data.varies[axis] { rules[axis] } else { MIDPOINT });
        let mut coordinates = [[0.0; 3]; 3];
        for axis in 0..3 {
            coordinates[axis]
                .iter_mut()
                .zip(rules[axis])
                .for_each(|(place, &node)| *place = self.coordinate(part, axis, node));
        }
        let (shape, first) = (rules.map(<[f64]>::len), self.states.len());
        self.points.clear();
        for &z in &coordinates[2][..shape[2]] {
            for &y in &coordinates[1][..shape[1]] {
                self.points.extend(coordinates[0][..shape[0]].iter().map(|&x| [x, y, z]));
            }
        }
        self.states.resize(first + self.points.len() * self.equations.variable_count(), 0.0);
        data.profile.sample(&self.points, data.time, &mut self.states[first..]);
        self.equations.to_conserved(&mut self.states[first..]);
        if self.points.len() == 1 {
            // As in a mean, −0 becomes 0.
            return self.states[first..].iter_mut().for_each(|value| *value += 0.0);
        }
        let jacobian = |axis: usize, node: usize| self.jacobian(part, axis, rules[axis][node]);
        let weights = data.is_weighted.then(|| lattice_weights(shape, jacobian));
        self.fold_from(first, shape, weights);
    }

    /// Replaces the states from number `first` on with their weighted mean. They lie on a lattice with
    /// `shape` nodes along the axes, x running fastest, and may have further `weights`.
    fn fold_from(&mut self, first: usize, shape: [usize; 3], weights: Option<[f64; 27]>) {
        let count = self.equations.variable_count();
        let states = &mut self.states[first..];
        let mut values = [0.0; 27];
        for variable in 0..count {
            values
                .iter_mut()
                .zip(states.chunks_exact(count))
                .for_each(|(value, state)| *value = state[variable]);
            states[variable] = 0.0
                + match &weights {
                    Some(weights) => weighted_mean(values, weights, shape),
                    None => lattice_mean(&values, shape),
                };
        }
        self.states.truncate(first + count);
    }
}

/// Whether a cell's planes make a physical state. A solid cell may hold anything: it loses its rises, and gets a harmless state if need be.
pub(crate) fn settle_cell(problem: &Problem, is_solid: bool, state: &mut [f64]) -> bool {
    let (equations, variables) = (&problem.equations, problem.variables());
    let is_physical = equations.is_admissible(&state[..variables.count])
        && state.iter().all(|value| value.is_finite());
    if is_solid {
        let (averages, rises) = state.split_at_mut(variables.count);
        if !is_physical {
            for (variable, value) in averages.iter_mut().enumerate() {
                *value =
                    f64::from(variables.momentum_axis(variable, equations.dimensions()).is_none());
            }
            equations.to_conserved(averages);
        }
        rises.fill(0.0);
    }
    is_physical || is_solid
}

/// The products of a weight for each axis and node, x running fastest.
fn lattice_weights(shape: [usize; 3], weight: impl Fn(usize, usize) -> f64) -> [f64; 27] {
    let [x, y, z]: [[f64; 3]; 3] = std::array::from_fn(|axis| {
        std::array::from_fn(|node| {
            if 1 < shape[axis] && node < shape[axis] { weight(axis, node) } else { 1.0 }
        })
    });
    std::array::from_fn(|k| {
        x[k % shape[0]] * y[k / shape[0] % shape[1]] * z[k / (shape[0] * shape[1]) % shape[2]]
    })
}

/// It averages the excess over the value nearest to zero, so that equal values keep their bits.
fn weighted_mean(values: [f64; 27], weights: &[f64; 27], shape: [usize; 3]) -> f64 {
    let nodes = values[..shape.iter().product()].iter().copied();
    let (least, most) =
        (nodes.clone().fold(f64::INFINITY, f64::min), nodes.fold(f64::NEG_INFINITY, f64::max));
    let base = least.max(most.min(0.0));
    let excess = std::array::from_fn(|k| (values[k] - base) * weights[k]);
    base + lattice_mean(&excess, shape) / lattice_mean(weights, shape)
}

/// The quadrature of values on a lattice of one, two or three Gauss nodes along each axis.
///
/// Mirror images are added first and the axes are taken in every order, so neither mirrors nor swaps
/// alter the bits. Equal values keep theirs.
fn lattice_mean(values: &[f64; 27], shape: [usize; 3]) -> f64 {
    let strides = [1, shape[0], shape[0] * shape[1]];
    let along = |a: usize, b: usize, c: usize| {
        line_mean(shape[a], |i| {
            line_mean(shape[b], |j| {
                line_mean(shape[c], |k| values[i * strides[a] + j * strides[b] + k * strides[c]])
            })
        })
    };
    let both = |a: usize, b: usize, c: usize| 0.5 * along(a, b, c) + 0.5 * along(a, c, b);
    match shape.map(|nodes| nodes > 1) {
        [true, true, true] => {
            let [a, b, c] = [both(0, 1, 2), both(1, 2, 0), both(2, 0, 1)];
            // The median, which drops a NaN unless all three have it. They do.
            a.min(b).max(a.max(b).min(c))
        }
        [false, true, true] => both(0, 1, 2),
        [true, false, true] => both(1, 2, 0),
        [true, true, false] => both(2, 0, 1),
        _ => along(0, 1, 2),
    }
}

fn line_mean(nodes: usize, value: impl Fn(usize) -> f64) -> f64 {
    if nodes == 1 {
        return value(0);
    }
    let ends = 0.5 * value(0) + 0.5 * value(nodes - 1);
    if nodes == 2 { ends } else { ends + 4.0 / 9.0 * (value(1) - ends) }
}
