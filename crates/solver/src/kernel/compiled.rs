use grp4_lanes::{InstructionSet, Lanes, Mask, each, on_lanes};
use grp4_mesh::Field;
use grp4_physics::Law;
use grp4_reconstruction::Weights;
use grp4_riemann::Grp;

use super::frame::Frame;
use super::{extremes, fallback, rates, rough, smooth, tolerance, update};
use crate::state::{Extremes, turned};
use crate::tile::{Buffer, Row, Scratch, Sweep, Targets, Tolerance, VECTOR, WrittenCells};

/// All that depends on the law's type.
pub(crate) trait Kernel: Send + Sync {
    fn tolerance(&self, extremes: &Extremes, viscous_speed: f64) -> Tolerance;
    /// Leaves the solution on the faces along one axis in `scratch.faces`.
    fn solve_faces(&self, sweep: &Sweep, axis: usize, scratch: &mut Scratch);
    /// Replaces it by a first-order one around troubled cells.
    fn fall_back(&self, sweep: &Sweep, axis: usize, scratch: &mut Scratch);
    /// See [`update::write_cells`].
    fn update(
        &self,
        sweep: &Sweep,
        scratch: &mut Scratch,
        targets: &mut Targets,
        failed: &mut [u128],
    );
    /// See [`update::check`].
    fn check(&self, sweep: &Sweep, scratch: &Scratch, targets: &mut Targets, failed: &mut [u128]);
    fn find_extremes(&self, set: InstructionSet, cells: &WrittenCells, extremes: &mut Extremes);

    /// See [`rates::add_to_faces`].
    fn add_face_rates(
        &self,
        sweep: &Sweep,
        axis: usize,
        row: Row,
        changes: &Buffer,
        scratch: &mut Scratch,
    );
    /// Marks the unphysical states in a row.
    fn unphysical(&self, sweep: &Sweep, row: &rates::RowOfStates) -> u128;

    fn to_conserved(&self, states: &mut [f64]);
    fn to_primitive(&self, states: &mut [f64]);
    /// The same for the first planes of a field, ghosts and padding included.
    fn field_to_primitive(&self, set: InstructionSet, field: &mut Field);
    fn admits(&self, state: &[f64]) -> bool;
    /// Whether the `states` that begin at some `places` would be physical twice as far from a `centre`.
    fn admits_twice_as_far(
        &self,
        set: InstructionSet,
        centre: &[f64],
        states: (&[f64], &[usize]),
    ) -> bool;
    fn signal_speed(&self, state: &[f64], axis: usize) -> f64;
}

/// The kernel for `N` laws in `D` dimensions.
pub(crate) struct Compiled<L, const N: usize, const D: usize>(pub(crate) L);

impl<L: Grp<N>, const N: usize, const D: usize> Kernel for Compiled<L, N, D> {
    fn tolerance(&self, extremes: &Extremes, viscous_speed: f64) -> Tolerance {
        tolerance::of::<L, N, D>(&self.0, extremes, viscous_speed)
    }

    fn solve_faces(&self, sweep: &Sweep, axis: usize, scratch: &mut Scratch) {
        let (method, frame) = (sweep.job.method, &Frame::<L, D>::new(&self.0, axis, sweep));
        let has_smooth_faces = method.weights == Weights::Z;
        scratch.rough.0.fill(0);
        if has_smooth_faces {
            smooth::solve_faces(sweep, frame, scratch);
        }
        if rough::mark(sweep, frame, scratch, !has_smooth_faces) {
            rough::solve_faces(sweep, frame, scratch);
        }
    }

    fn fall_back(&self, sweep: &Sweep, axis: usize, scratch: &mut Scratch) {
        let (set, frame) =
            (sweep.job.method.instruction_set, &Frame::<L, D>::new(&self.0, axis, sweep));
        on_lanes!(set, |zero| fallback::solve(zero, sweep, frame, scratch));
    }

    fn update(
        &self,
        sweep: &Sweep,
        scratch: &mut Scratch,
        targets: &mut Targets,
        failed: &mut [u128],
    ) {
        update::write_cells::<L, N, D>(&self.0, sweep, scratch, targets, failed);
    }

    fn check(&self, sweep: &Sweep, scratch: &Scratch, targets: &mut Targets, failed: &mut [u128]) {
        let set = sweep.job.method.instruction_set;
        on_lanes!(set, |zero| update::check(zero, &self.0, sweep, scratch, targets, failed));
    }

    fn find_extremes(&self, set: InstructionSet, cells: &WrittenCells, found: &mut Extremes) {
        on_lanes!(set, |zero| extremes::find::<L, _, N, D>(zero, &self.0, cells, found));
    }

    fn add_face_rates(
        &self,
        sweep: &Sweep,
        axis: usize,
        row: Row,
        changes: &Buffer,
        scratch: &mut Scratch,
    ) {
        let (set, frame) =
            (sweep.job.method.instruction_set, &Frame::<L, D>::new(&self.0, axis, sweep));
        on_lanes!(set, |zero| rates::add_to_faces(zero, sweep, frame, row, changes, scratch));
    }

    fn unphysical(&self, sweep: &Sweep, row: &rates::RowOfStates) -> u128 {
        let set = sweep.job.method.instruction_set;
        on_lanes!(set, |zero| rates::unphysical(zero, &self.0, sweep.span, row))
    }

    fn to_conserved(&self, states: &mut [f64]) {
        states.as_chunks_mut().0.iter_mut().for_each(|state| *state = self.0.to_conserved(*state));
    }

    fn to_primitive(&self, states: &mut [f64]) {
        states.as_chunks_mut().0.iter_mut().for_each(|state| *state = self.0.to_primitive(*state));
    }

    fn field_to_primitive(&self, set: InstructionSet, field: &mut Field) {
        let size = field.layout().plane_size();
        on_lanes!(set, |zero| planes_to_primitive(zero, &self.0, size, field.numbers_mut()));
    }

    fn admits(&self, state: &[f64]) -> bool {
        state.try_into().is_ok_and(|state: [f64; N]| self.0.admits(state))
    }

    fn admits_twice_as_far(
        &self,
        set: InstructionSet,
        centre: &[f64],
        states: (&[f64], &[usize]),
    ) -> bool {
        on_lanes!(set, |zero| admits_twice_as_far(zero, &self.0, centre, states))
    }

    fn signal_speed(&self, state: &[f64], axis: usize) -> f64 {
        if state.len() != N || axis >= D {
            return f64::NAN;
        }
        self.0
            .along(axis)
            .signal_speed(std::array::from_fn(|k| state[turned(L::MOMENTUM, axis, k)]))
    }
}

#[inline(always)]
fn admits_twice_as_far<V: Lanes, const N: usize>(
    zero: V,
    law: &impl Law<N>,
    centre: &[f64],
    (states, places): (&[f64], &[usize]),
) -> bool {
    for places in places.chunks(V::COUNT) {
        let mut variables = [[0.0; VECTOR]; N];
        for lane in 0..V::COUNT {
            let state = &states[places[lane.min(places.len() - 1)]..][..N];
            let _: [(); N] = each!(k => variables[k][lane] = state[k]);
        }
        if (!law.admits(each!(k => zero.load(&variables[k]) * 2.0 - centre[k]))).any() {
            return false;
        }
    }
    true
}

#[inline(always)]
fn planes_to_primitive<V: Lanes, const N: usize>(
    zero: V,
    law: &impl Law<N>,
    size: usize,
    planes: &mut [f64],
) {
    for place in (0..size).step_by(V::COUNT) {
        let state: [V; N] = each!(k => zero.load(&planes[k * size + place..]));
        for (k, value) in law.to_primitive(state).into_iter().enumerate() {
            value.store(&mut planes[k * size + place..]);
        }
    }
}
