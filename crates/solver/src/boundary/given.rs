//! The states of the ghost cells that an inflow gives.

use std::ops::Range;

use grp4_lanes::symmetric_sum;

use crate::problem::Problem;
use crate::problem::averaging::{Averager, COARSE, FINE};
use crate::problem::fault::{Cause, Fault};
use crate::problem::profile::{Profile, Regularity};
use crate::state::End;
use crate::tile::nudge::limited_rate;

/// One inflow among the boundaries.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Feed {
    pub(crate) axis: usize,
    pub(crate) end: End,
    pub(crate) stretch: usize,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct GivenCell {
    pub(crate) feed: Feed,
    /// In the whole grid.
    pub(crate) cell: [isize; 3],
    /// In the block's planes.
    pub(crate) place: usize,
    /// 1 for the layer that touches the domain.
    pub(crate) depth: isize,
    /// How many inflows share this corner.
    pub(crate) sharers: usize,
}

/// The moment for which ghosts are wanted: the start of a step and a stage's Taylor weights.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Moment {
    pub(crate) start: f64,
    pub(crate) taylor: [f64; 3],
}

impl Moment {
    pub(crate) fn at(time: f64) -> Self {
        Self { start: time, taylor: [0.0; 3] }
    }

    fn time(self) -> f64 {
        self.start + self.taylor[0]
    }
}

/// Neighbouring cells of one inflow that share a state.
struct Run {
    cells: Range<usize>,
    /// The most cells that one of its signals crosses in unit time, or 0 if it does not touch the domain.
    cfl_rate: f64,
}

/// The runs of one inflow, with their states one after another.
#[derive(Default)]
struct Sampled {
    cells: Range<usize>,
    moment: Option<Moment>,
    runs: Vec<Run>,
    states: Vec<f64>,
}

pub(crate) struct GivenGhosts {
    pub(crate) cells: Vec<GivenCell>,
    /// Their places on their own, which are quicker to go through, and the numbers of those that inflows share.
    places: Vec<usize>,
    corners: Vec<usize>,
    /// For each inflow, in the order of `cells`.
    sampled: Vec<Sampled>,
    steady_averager: Averager,
    averager: Averager,
    /// Four states through the stage.
    course: Vec<f64>,
    planes: usize,
    /// For diffusion: how fast the averages of each of `cells` change.
    rates: Vec<f64>,
}

impl GivenGhosts {
    pub(crate) fn new(problem: &Problem) -> Self {
        let averager = |depths| Averager::plain(problem, depths);
        let (planes, cells, sampled) = (problem.variables().planes(), Vec::new(), Vec::new());
        Self {
            cells,
            places: Vec::new(),
            corners: Vec::new(),
            sampled,
            steady_averager: averager(FINE),
            averager: averager(COARSE),
            course: vec![0.0; 4 * planes],
            planes,
            rates: Vec::new(),
        }
    }

    /// Orders new `cells` along their sides, so that halving a range gives compact pieces.
    pub(crate) fn arrange(&mut self) {
        self.cells.sort_unstable_by_key(|ghost| {
            let mut along = ghost.cell;
            along[ghost.feed.axis] = 0;
            (ghost.feed, along[2], along[1], along[0], ghost.depth, ghost.place)
        });
        self.places.clear();
        self.places.extend(self.cells.iter().map(|ghost| ghost.place));
        self.corners.clear();
        self.corners.extend((0..self.cells.len()).filter(|&cell| self.cells[cell].sharers > 1));
        let groups = self.cells.chunk_by(|a, b| a.feed == b.feed);
        self.sampled.resize_with(groups.clone().count(), Sampled::default);
        let mut first = 0;
        for (sampled, cells) in self.sampled.iter_mut().zip(groups) {
            (sampled.cells, sampled.moment) = (first..first + cells.len(), None);
            first += cells.len();
            sampled.runs.clear();
            sampled.runs.reserve(cells.len());
            sampled.states.clear();
            sampled.states.reserve(cells.len() * self.planes);
        }
    }

    /// Brings the states to `moment`.
    pub(crate) fn sample(&mut self, problem: &Problem, moment: Moment) -> Result<(), Fault> {
        for sampled in &mut self.sampled {
            let cells = sampled.cells.clone();
            let Feed { axis, end, stretch } = self.cells[cells.start].feed;
            if let Some(profile) =
                problem.boundaries[axis][end as usize].stretches[stretch].condition.given()
            {
                let steady = profile.is_steady();
                let moment = if steady { Moment::at(0.0) } else { moment };
                if sampled.moment != Some(moment) {
                    sampled.moment = None;
                    sampled.runs.clear();
                    sampled.states.clear();
                    let averager =
                        if steady { &mut self.steady_averager } else { &mut self.averager };
                    let course = &mut self.course;
                    Sampler {
                        problem,
                        profile,
                        moment,
                        averager,
                        course,
                        cells: &self.cells,
                        sampled,
                    }
                    .sample(cells)?;
                    sampled.moment = Some(moment);
                }
            }
        }
        Ok(())
    }

    /// The most cells that a signal of the first ghost layer crosses in unit time.
    pub(crate) fn cfl_rate(&self) -> f64 {
        self.runs().fold(0.0, |cfl_rate, (run, _)| run.cfl_rate.max(cfl_rate))
    }

    /// The cell and averages of the ghost that sets the [`cfl_rate`](Self::cfl_rate).
    pub(crate) fn fastest(&self) -> Option<(f64, [isize; 3], &[f64])> {
        let (run, state) = self.runs().max_by(|a, b| a.0.cfl_rate.total_cmp(&b.0.cfl_rate))?;
        Some((run.cfl_rate, self.cells[run.cells.start].cell, state))
    }

    /// To the `planes` from number `first` on.
    pub(crate) fn write(&self, first: usize, planes: &mut [&mut [f64]]) {
        for (run, state) in self.runs() {
            for (plane, &value) in planes.iter_mut().zip(&state[first..]) {
                self.places[run.cells.clone()].iter().for_each(|&place| plane[place] = value);
            }
        }
        for &corner in &self.corners {
            planes.iter_mut().for_each(|plane| plane[self.places[corner]] = 0.0);
        }
        let mut corners = self.corners.iter().peekable();
        for (run, state) in self.runs() {
            while let Some(&corner) = corners.next_if(|&&corner| corner < run.cells.end) {
                let GivenCell { place, sharers, .. } = self.cells[corner];
                let values = planes.iter_mut().zip(&state[first..]);
                values.for_each(|(plane, value)| plane[place] += value / sharers as f64);
            }
        }
    }

    /// Finds how fast the data change at `time`, from their course over two `nudge`s.
    pub(crate) fn sample_rates(&mut self, problem: &Problem, time: f64, nudge: Option<f64>) {
        let count = problem.equations.variable_count();
        self.rates.clear();
        self.rates.resize(count * self.cells.len(), 0.0);
        let Some(nudge) = nudge else { return };
        for (ghost, rates) in self.cells.iter().zip(self.rates.chunks_exact_mut(count)) {
            let Feed { axis, end, stretch } = ghost.feed;
            let profile =
                problem.boundaries[axis][end as usize].stretches[stretch].condition.given();
            let region = self.averager.region(ghost.cell, ghost.cell, [time, time + 2.0 * nudge]);
            if let Some(profile) = profile.filter(|profile| {
                !profile.is_steady() && profile.regularity(&region) == Regularity::Smooth
            }) {
                for (moment, state) in self.course.chunks_exact_mut(count).take(3).enumerate() {
                    self.averager.average(profile, ghost.cell, time + moment as f64 * nudge, state);
                }
                for (k, rate) in rates.iter_mut().enumerate() {
                    *rate = limited_rate(
                        [0, 1, 2].map(|moment| self.course[moment * count + k]),
                        nudge,
                    );
                }
            }
        }
    }

    /// Writes one plane of those rates. The rates that diffusion causes follow them, and are continued linearly from inside.
    pub(crate) fn write_rates(
        &self,
        problem: &Problem,
        strides: [usize; 3],
        number: usize,
        plane: &mut [f64],
    ) {
        let count = problem.equations.variable_count();
        self.cells.iter().for_each(|ghost| plane[ghost.place] = 0.0);
        for (ghost, rates) in self.cells.iter().zip(self.rates.chunks_exact(count)) {
            let rate = rates
                .get(number)
                .copied()
                .unwrap_or_else(|| continued(problem, ghost, strides, plane));
            plane[ghost.place] += if rate.is_finite() { rate / ghost.sharers as f64 } else { 0.0 };
        }
    }

    fn runs(&self) -> impl Iterator<Item = (&Run, &[f64])> {
        self.sampled
            .iter()
            .flat_map(|sampled| sampled.runs.iter().zip(sampled.states.chunks_exact(self.planes)))
    }
}

/// A plane's linear continuation to a ghost, from the nearest cell of the domain.
fn continued(problem: &Problem, ghost: &GivenCell, strides: [usize; 3], plane: &[f64]) -> f64 {
    let nearest = problem.nearest_cell(ghost.cell);
    let depths = [0, 1, 2].map(|axis| ghost.cell[axis] - nearest[axis]);
    let place = (0..3).fold(ghost.place, |place, axis| {
        place.wrapping_add_signed(-depths[axis] * strides[axis] as isize)
    });
    let gains = [0, 1, 2].map(|axis| {
        let (inward, mut inner) = (-depths[axis].signum(), nearest);
        inner[axis] += inward;
        let is_known = inward != 0 && problem.grid.cells()[axis] > 1 && !problem.is_solid(inner);
        if is_known {
            depths[axis].abs() as f64
                * (plane[place] - plane[place.wrapping_add_signed(inward * strides[axis] as isize)])
        } else {
            0.0
        }
    });
    plane[place] + symmetric_sum(gains)
}

struct Sampler<'a> {
    problem: &'a Problem,
    profile: &'a dyn Profile,
    moment: Moment,
    averager: &'a mut Averager,
    course: &'a mut [f64],
    cells: &'a [GivenCell],
    sampled: &'a mut Sampled,
}

impl Sampler<'_> {
    /// Halves the range until the data are constant on it, so that only the cells near a moving front cost anything.
    fn sample(&mut self, range: Range<usize>) -> Result<(), Fault> {
        let cells = &self.cells[range.clone()];
        let (low, high) =
            cells.iter().fold(([isize::MAX; 3], [isize::MIN; 3]), |(low, high), ghost| {
                (
                    [0, 1, 2].map(|axis| low[axis].min(ghost.cell[axis])),
                    [0, 1, 2].map(|axis| high[axis].max(ghost.cell[axis])),
                )
            });
        let regularity = self.profile.regularity(&self.averager.region(
            low,
            high,
            [self.moment.start, self.moment.time()],
        ));
        if regularity != Regularity::Constant && range.len() > 1 {
            let middle = range.start + range.len() / 2;
            return self.sample(range.start..middle).and_then(|()| self.sample(middle..range.end));
        }

        let equations = &self.problem.equations;
        let (ghost, count, planes) = (cells[0], equations.variable_count(), self.course.len() / 4);
        let (earlier, exact) = self.course.split_at_mut(3 * planes);
        self.averager.average(self.profile, ghost.cell, self.moment.time(), exact);
        if !equations.is_admissible(&exact[..count]) {
            let primitive = self.averager.culprit(
                self.profile,
                ghost.cell,
                self.moment.time(),
                &exact[..count],
            );
            return Err(Fault {
                cause: Cause::Inflow(ghost.feed.axis, ghost.feed.end),
                cell: ghost.cell,
                primitive,
            });
        }
        let first = self.sampled.states.len();
        self.sampled.states.extend_from_slice(exact);
        let state = &mut self.sampled.states[first..];
        if regularity == Regularity::Smooth && self.moment.taylor[0] > 0.0 {
            for (third, sample) in earlier.chunks_exact_mut(planes).enumerate() {
                let time = self.moment.start + self.moment.taylor[0] * third as f64 / 3.0;
                self.averager.average(self.profile, ghost.cell, time, sample);
            }
            for plane in 0..planes {
                let course = [
                    earlier[plane],
                    earlier[planes + plane],
                    earlier[2 * planes + plane],
                    exact[plane],
                ];
                // The scheme advances rises with their first derivative only.
                let taylor = if plane < count {
                    self.moment.taylor
                } else {
                    [self.moment.taylor[0], 0.0, 0.0]
                };
                state[plane] = stage_value(course, taylor);
            }
            if !equations.is_admissible(&state[..count]) {
                state.copy_from_slice(exact);
            }
        }
        let touching = cells.iter().filter(|ghost| ghost.depth == 1);
        let cfl_rate = touching
            .take(if self.problem.metric.is_some() { cells.len() } else { 1 })
            .map(|ghost| self.problem.cfl_rate(&exact[..count], ghost.cell))
            .fold(0.0, f64::max);
        self.sampled.runs.push(Run { cells: range, cfl_rate });
        Ok(())
    }
}

/// What a stage makes of a quantity whose exact `course` is known at four even times from the start
/// of the step to the stage. Exact values would not match the interior's, and cost an order.
fn stage_value(course: [f64; 4], taylor: [f64; 3]) -> f64 {
    let steps = [course[1] - course[0], course[2] - course[1], course[3] - course[2]];
    let (second, third) = (steps[1] - steps[0], (steps[2] - steps[1]) - (steps[1] - steps[0]));
    if !(2.0 * third.abs() < steps.iter().map(|step| step.abs()).sum()) {
        // A jump in time has no Taylor series.
        return course[3];
    }
    let rate = 3.0 / taylor[0];
    let derivatives = [steps[0] - second / 2.0 + third / 3.0, second - third, third];
    course[0]
        + 3.0 * derivatives[0]
        + taylor[1] * rate * rate * derivatives[1]
        + taylor[2] * rate * rate * rate * derivatives[2]
}
