//! The exact solution of initial data that are two uniform states, side by side along any axis.

use grp4_physics::StiffenedGas;
use grp4_riemann::{ExactRiemann, Primitive, Wave};
use grp4_solver::{Geometry, Profile, Region, Regularity};

use super::problem::{Problem, Reason};
use crate::boundary::{Kind, Side};
use crate::sample::{self, moved};

pub(super) struct ShockTube {
    axis: usize,
    /// The pressure's place in a state.
    pressure: usize,
    diaphragm: f64,
    /// The primitive states below and above the diaphragm.
    states: [Vec<f64>; 2],
    solution: ExactRiemann,
    /// The lowest and highest speed of the left wave, the contact and the right wave.
    waves: [[f64; 2]; 3],
}

impl ShockTube {
    /// Finds the two states and the plane between them by looking at the initial data.
    pub(super) fn find(
        gas: StiffenedGas,
        initial: &dyn Profile,
        problem: &Problem,
    ) -> Result<Self, Reason> {
        let (grid, pressure) = (&problem.grid, problem.physics.pressure());
        let count = problem.physics.equations.variable_count();
        let state = |point| sample::state(initial, count, point, 0.0);
        let points = sample::centres(&Geometry::new(*grid));
        let (first, last) = (points[0], points[points.len() - 1]);
        let states = [state(first), state(last)];
        let differs = |&axis: &usize| state(moved(first, axis, last[axis])) != states[0];
        let axis = (0..grid.dimensions()).find(differs).unwrap_or(0);

        let (mut below, mut diaphragm) = (first[axis], last[axis]);
        let between =
            |low: f64, high: f64| Some(low.midpoint(high)).filter(|&x| low < x && x < high);
        while let Some(middle) = between(below, diaphragm) {
            let is_below = state(moved(first, axis, middle)) == states[0];
            *if is_below { &mut below } else { &mut diaphragm } = middle;
        }
        let fits = |&point: &[f64; 3]| {
            point[axis] == diaphragm || state(point) == states[usize::from(point[axis] > diaphragm)]
        };
        if !points.iter().all(fits) {
            return Err(
                "the initial data are not two uniform states with one jump along an axis".into()
            );
        }

        let [left, right] = states.each_ref().map(|state| Primitive {
            density: state[0],
            velocity: state[1 + axis],
            pressure: state[pressure],
        });
        let solution = ExactRiemann::new(gas, left, right).map_err(|error| error.to_string())?;
        let (left, right) = (speeds(solution.left_wave()), speeds(solution.right_wave()));
        let contact = solution.star().map_or(left[1].midpoint(right[0]), |star| star.velocity);
        Ok(Self { axis, pressure, diaphragm, states, solution, waves: [left, [contact; 2], right] })
    }

    /// A warning if a boundary sends in waves, of which this solution knows nothing.
    pub(super) fn disturbance(&self, problem: &Problem) -> Option<String> {
        let count = self.states[0].len();
        let centres = sample::centres(&Geometry::new(problem.grid));
        let disturbs = |side: &&Side| {
            let face = |centre| moved(centre, side.axis, side.coordinate(&problem.grid));
            [centres[0], centres[centres.len() - 1]].map(face).into_iter().any(|point| {
                let [start, end] =
                    [0.0, problem.duration].map(|t| sample::state(self, count, point, t));
                match side.kind() {
                    Some(Kind::Outflow) => false,
                    Some(Kind::Periodic) => {
                        side.axis == self.axis && self.states[0] != self.states[1]
                    }
                    Some(Kind::Wall) => start[1 + side.axis] != 0.0 || end[1 + side.axis] != 0.0,
                    Some(Kind::Initial | Kind::FarField(None)) => start != end,
                    Some(Kind::Inflow(data) | Kind::FarField(Some(data))) => {
                        sample::state(&**data, count, point, problem.start + problem.duration)
                            != end
                    }
                    _ => true,
                }
            })
        };
        let side = problem.sides.iter().find(disturbs)?.name();
        Some(format!(
            "the exact solution is that of an endless tube, but `{side}` disturbs the flow, \
             so the errors will include that difference"
        ))
    }

    /// The similarity variable x/t. At t = 0 it is beyond every wave.
    fn speed(&self, x: f64, time: f64) -> f64 {
        let offset = x - self.diaphragm;
        if time > 0.0 {
            (offset / time).clamp(f64::MIN, f64::MAX)
        } else {
            f64::MAX.copysign(offset)
        }
    }
}

fn speeds(wave: Wave) -> [f64; 2] {
    match wave {
        Wave::Shock { speed } => [speed; 2],
        Wave::Rarefaction { head, tail } => [head.min(tail), head.max(tail)],
    }
}

impl Profile for ShockTube {
    fn sample(&self, points: &[[f64; 3]], time: f64, states: &mut [f64]) {
        let [left, [contact, _], right] = self.waves;
        for (point, state) in points.iter().zip(states.chunks_mut(self.states[0].len())) {
            let speed = self.speed(point[self.axis], time);
            // Tracers and velocities along the diaphragm change only at the contact.
            state.copy_from_slice(&self.states[usize::from(speed > contact)]);
            if (left[0]..=right[1]).contains(&speed) {
                let Primitive { density, velocity, pressure } = self.solution.sample(speed);
                (state[0], state[1 + self.axis], state[self.pressure]) =
                    (density, velocity, pressure);
            }
        }
    }

    fn varies_along(&self, axis: usize) -> bool {
        axis == self.axis
    }

    fn regularity(&self, region: &Region) -> Regularity {
        let speeds = |x: f64| region.times().map(|time| self.speed(x, time));
        let ([a, b], [c, d]) = (speeds(region.low()[self.axis]), speeds(region.high()[self.axis]));
        let (slowest, fastest) = (a.min(b), c.max(d));
        if self.waves.as_flattened().iter().any(|edge| (slowest..=fastest).contains(edge)) {
            Regularity::Rough
        } else if self.waves.iter().any(|&[low, high]| low < slowest && fastest < high) {
            Regularity::Smooth
        } else {
            Regularity::Constant
        }
    }
}
