//! From a profile to a cell's state. Mirrored or transposed data give mirrored or transposed bits.

use grp4_mesh::Grid;
use grp4_reconstruction::GAUSS_OFFSET;

use crate::{Equations, Profile, Region, Regularity};

/// A box is sampled and asked about out to this share of its width, so a jump on its face is not inside.
const INSIDE: f64 = 1.0 - 1.0 / (1u64 << 28) as f64;

/// A quadrature rule along one axis: offsets in widths of the box, and weights.
type Rule = &'static [(f64, f64)];

const MIDPOINT: Rule = &[(0.0, 1.0)];
const GAUSS_2: Rule = &[(-GAUSS_OFFSET, 0.5), (GAUSS_OFFSET, 0.5)];
/// The weights are in eighteenths, so that their products are exact in any order.
const GAUSS_3: Rule =
    &[(-0.387_298_334_620_741_7, 5.0), (0.0, 8.0), (0.387_298_334_620_741_7, 5.0)];
const FACES: [Rule; 2] = [&[(-0.5 * INSIDE, 1.0)], &[(0.5 * INSIDE, 1.0)]];

/// How often a cell with a jump in it is halved, for data that vary along one, two and three axes.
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
}

/// Averages profiles over cells, in buffers that it keeps.
pub(crate) struct Averager {
    equations: Equations,
    grid: Grid,
    depths: Depths,
    points: Vec<[f64; 3]>,
    weights: Vec<f64>,
    /// A stack of conserved states, which is folded into their mean from the top.
    states: Vec<f64>,
    terms: Vec<f64>,
}

impl Averager {
    pub(crate) fn new(equations: &Equations, grid: Grid, depths: Depths) -> Self {
        let states = Vec::with_capacity(128 * equations.variable_count());
        let (points, weights, terms) =
            (Vec::with_capacity(27), Vec::with_capacity(128), Vec::with_capacity(27));
        Self { equations: equations.clone(), grid, depths, points, weights, states, terms }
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
        let varies =
            [0, 1, 2].map(|axis| axis < self.grid.dimensions() && profile.varies_along(axis));
        let (data, whole) =
            (Data { profile, time, varies }, Part { cell, centre: [0.0; 3], width: 1.0 });
        let depth = self.depths[varies.iter().filter(|&&varies| varies).count().max(1) - 1];
        let regularity = self.push_mean(data, whole, depth, GAUSS_3);
        state[..count].copy_from_slice(&self.states);
        for (axis, rise) in state[count..].chunks_exact_mut(count).enumerate() {
            rise.fill(0.0);
            if varies[axis] && regularity != Regularity::Constant {
                for face in FACES {
                    self.push_quadrature(
                        data,
                        whole,
                        std::array::from_fn(|other| if other == axis { face } else { GAUSS_2 }),
                    );
                }
                let (low, high) = self.states[self.states.len() - 2 * count..].split_at(count);
                for k in 0..count {
                    // Data may be singular on a face and still have an average.
                    rise[k] = Some((high[k] - low[k]) / INSIDE)
                        .filter(|rise| rise.is_finite())
                        .unwrap_or(0.0);
                }
            }
        }
        self.states.clear();
        self.weights.clear();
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
        std::array::from_fn(|axis| {
            let offset = part.centre[axis] + offsets[axis] * part.width;
            if axis < self.grid.dimensions() {
                self.grid.position(axis, part.cell[axis], offset)
            } else {
                0.0
            }
        })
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
            Regularity::Rough if depth > 0 => {
                let first = self.weights.len();
                for corner in (0..8).filter(|corner| {
                    (0..3).all(|axis| data.varies[axis] || corner >> axis & 1 == 0)
                }) {
                    let shift = |axis: usize| {
                        if data.varies[axis] { f64::from(corner >> axis & 1) - 0.5 } else { 0.0 }
                    };
                    let centre = std::array::from_fn(|axis| {
                        part.centre[axis] + 0.5 * part.width * shift(axis)
                    });
                    self.push_mean(
                        data,
                        Part { centre, width: 0.5 * part.width, ..part },
                        depth - 1,
                        GAUSS_2,
                    );
                }
                self.fold_from(first);
            }
            _ => self.push_quadrature(data, part, [rule; 3]),
        }
        regularity
    }

    fn push_quadrature(&mut self, data: Data, part: Part, rules: [Rule; 3]) {
        let [along_x, along_y, along_z] =
            [0, 1, 2].map(|axis| if data.varies[axis] { rules[axis] } else { MIDPOINT });
        let (first, start) = (self.weights.len(), self.states.len());
        self.points.clear();
        for z in along_z {
            for y in along_y {
                for x in along_x {
                    self.points.push(self.point(part, [x.0, y.0, z.0]));
                    self.weights.push(x.1 * y.1 * z.1);
                }
            }
        }
        self.states.resize(self.weights.len() * self.equations.variable_count(), 0.0);
        data.profile.sample(&self.points, data.time, &mut self.states[start..]);
        self.equations.to_conserved(&mut self.states[start..]);
        self.fold_from(first);
    }

    /// Replaces the states from number `first` on with their weighted mean.
    ///
    /// The terms are sorted and paired from both ends, so neither their order nor a change of sign
    /// alters the bits. They are taken from the middle of their range, so equal states keep their value.
    fn fold_from(&mut self, first: usize) {
        let count = self.equations.variable_count();
        let (weights, states) = (&self.weights[first..], &mut self.states[first * count..]);
        let total: f64 = weights.iter().sum();
        for variable in 0..count {
            let values = states[variable..].iter().step_by(count);
            let (low, high) = values.clone().fold((f64::MAX, f64::MIN), |(low, high), &value| {
                (low.min(value), high.max(value))
            });
            let middle = 0.5 * low + 0.5 * high;
            self.terms.clear();
            self.terms.extend(values.zip(weights).map(|(value, weight)| (value - middle) * weight));
            self.terms.sort_unstable_by(f64::total_cmp);
            let doubled: f64 =
                self.terms.iter().zip(self.terms.iter().rev()).map(|(low, high)| low + high).sum();
            states[variable] = middle + doubled / (2.0 * total) + 0.0;
        }
        self.states.truncate((first + 1) * count);
        self.weights.truncate(first + 1);
        self.weights[first] = 1.0;
    }
}
