//! The extremes of a tile's state: what the step size and the history need.

use grp4_lanes::{Lanes, Task, each};
use grp4_mesh::{Block, Grid, Layout};
use grp4_physics::Law;

use super::frame::turn;

/// Numbers that combine over tiles and ranks by their maximum, whatever the order.
#[derive(Clone, Debug)]
pub(crate) struct Extremes(pub(crate) Vec<f64>);

impl Extremes {
    pub(crate) fn new(variables: usize) -> Self {
        Self(vec![f64::NEG_INFINITY; 2 + 2 * variables])
    }

    pub(crate) fn clear(&mut self) {
        self.0.fill(f64::NEG_INFINITY);
    }

    pub(crate) fn include(&mut self, other: &Self) {
        self.0.iter_mut().zip(&other.0).for_each(|(own, other)| *own = own.max(*other));
    }

    /// The most cells that a signal crosses in unit time.
    pub(crate) fn pace(&self) -> f64 {
        self.0[0].max(0.0)
    }

    pub(crate) fn include_pace(&mut self, pace: f64) {
        self.0[0] = self.0[0].max(pace);
    }

    /// Whether the boundary data have a fault somewhere.
    pub(crate) fn has_fault(&self) -> bool {
        self.0[1] > 0.0
    }

    pub(crate) fn include_fault(&mut self) {
        self.0[1] = 1.0;
    }

    /// The least value of a primitive variable.
    pub(crate) fn minimum(&self, variable: usize) -> f64 {
        -self.0[2 + 2 * variable] + 0.0
    }

    /// The largest absolute value of a conserved variable.
    pub(crate) fn magnitude(&self, variable: usize) -> f64 {
        self.0[3 + 2 * variable].max(0.0)
    }
}

/// Where a survey looks.
pub(crate) struct Survey<'a> {
    pub(crate) grid: &'a Grid,
    pub(crate) layout: &'a Layout,
    pub(crate) tile: Block,
    /// The planes of the state, from place `first` on.
    pub(crate) planes: &'a [&'a mut [f64]],
    pub(crate) first: usize,
    /// The plane of cell kinds, if the tile may hold solids.
    pub(crate) kinds: Option<&'a [f64]>,
}

pub(super) struct SurveyTask<'a, L, const N: usize, const D: usize> {
    pub(super) law: &'a L,
    pub(super) survey: &'a Survey<'a>,
    pub(super) extremes: &'a mut Extremes,
}

impl<L: Law<N>, const N: usize, const D: usize> Task for SurveyTask<'_, L, N, D> {
    type Output = ();

    #[inline(always)]
    fn run<V: Lanes>(self, zero: V) {
        let Survey { grid, layout, tile, planes, first, kinds } = *self.survey;
        let laws: [L; D] = std::array::from_fn(|axis| self.law.along(axis));
        let nothing = zero.constant(f64::NEG_INFINITY);
        let (mut speeds, mut lows, mut magnitudes) = ([nothing; D], [nothing; N], [nothing; N]);
        let (columns, width) = (tile.cells()[0], tile.cells()[0].next_multiple_of(V::COUNT));
        for place in layout.rows(tile.start().map(|index| index as isize), tile.cells()) {
            let rows: [&[f64]; N] = each!(k => &planes[k][place - first..][..width]);
            for column in (0..width).step_by(V::COUNT) {
                let state: [V; N] = each!(k => zero.load(&rows[k][column..]));
                let primitive = self.law.to_primitive(state);
                let mut speed: [V; D] =
                    each!(axis => laws[axis].signal_speed(turn::<L, V, N>(axis, state)));
                let (mut low, mut magnitude): ([V; N], [V; N]) =
                    (each!(k => -primitive[k]), each!(k => state[k].abs()));
                if kinds.is_some() || column + V::COUNT > columns {
                    let mut fluid = zero.mask((1 << (columns - column).min(V::COUNT)) - 1);
                    if let Some(kinds) = kinds {
                        fluid = fluid & zero.load(&kinds[place + column..]).at_most(zero);
                    }
                    speed = each!(axis => V::select(fluid, speed[axis], nothing));
                    low = each!(k => V::select(fluid, low[k], nothing));
                    magnitude = each!(k => V::select(fluid, magnitude[k], nothing));
                }
                speeds = each!(axis => speeds[axis].max(speed[axis]));
                lows = each!(k => lows[k].max(low[k]));
                magnitudes = each!(k => magnitudes[k].max(magnitude[k]));
            }
        }
        self.extremes.clear();
        for axis in 0..D {
            self.extremes.include_pace(largest_lane(speeds[axis]) / grid.spacing(axis));
        }
        for k in 0..N {
            self.extremes.0[2 + 2 * k..][..2]
                .copy_from_slice(&[largest_lane(lows[k]), largest_lane(magnitudes[k])]);
        }
    }
}

#[inline(always)]
fn largest_lane<V: Lanes>(vector: V) -> f64 {
    let mut lanes = [f64::NEG_INFINITY; 8];
    vector.store(&mut lanes);
    lanes[..V::COUNT].iter().fold(f64::NEG_INFINITY, |largest, &lane| largest.max(lane))
}
