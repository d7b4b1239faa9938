use std::sync::Arc;

use grp4_mesh::Field;

use super::radiation::{Aim, steer};
use crate::problem::Problem;
use crate::problem::opening::{Data, Gas, Material, Opening, Outlook};
use crate::state::End;
use crate::terms::face::{Conserved, Face, Holds, shifted};
use crate::terms::term::{Needs, Term};
use crate::tile::nudge::{limited_rate, nudge};
use crate::tile::{Scratch, Sweep, Targets, with_numbers};

/// The state on a face is extrapolated from its cell only while that changes it by less than this share.
const GENTLE: f64 = 0.2;

/// Sets the faces of open sides, and keeps an outflow under gravity from running away.
pub(in crate::terms) struct OpenSides {
    problem: Arc<Problem>,
    material: Material,
}

impl OpenSides {
    pub(in crate::terms) fn new(problem: &Arc<Problem>) -> Option<Self> {
        let has_gravity = problem.method.gravity.is_some();
        let mut conditions = problem.stretches().map(|stretch| &stretch.condition);
        let acts = conditions.any(|condition| {
            condition.opening().is_some() || (has_gravity && condition.is_outflow())
        });
        Some(Self {
            problem: problem.clone(),
            material: problem.equations.material().filter(|_| acts)?,
        })
    }

    /// The tile's faces on the sides of the domain.
    fn faces<'a>(&'a self, sweep: &'a Sweep) -> impl Iterator<Item = (End, Face)> + 'a {
        let dimensions = self.problem.grid.dimensions();
        let sides = (0..dimensions).flat_map(|axis| End::BOTH.map(|end| (axis, end)));
        sides.flat_map(move |(axis, end)| {
            let (stride, is_high) = (sweep.span.stride(axis), end == End::High);
            sweep.cells_at_side(axis, end).map(move |(row, column)| {
                let cell = row.site(column);
                let face = Face {
                    material: self.material,
                    outlook: Outlook { dimensions, axis, sign: end.sign() },
                    position: self.problem.face_centre(sweep.cell(row, column), axis, end),
                    outer: cell.step(stride, isize::from(is_high)),
                    cell,
                    inner: cell.step(stride, isize::from(!is_high)),
                    place: sweep.place(row, column),
                };
                (end, face)
            })
        })
    }

    /// The data at a face. `primitive` keeps them as they were given.
    fn given(&self, opening: &dyn Opening, face: &Face, time: f64, primitive: &mut [f64]) -> Gas {
        opening.data().sample(face.outlook.dimensions, face.position, time, primitive);
        face.outlook.gas(self.material, primitive)
    }

    /// Solves the half Riemann problem on a face, now and after two nudges for its time derivative.
    fn impose(
        &self,
        sweep: &Sweep,
        opening: &dyn Opening,
        face: &Face,
        scratch: &mut Scratch,
        data: &mut [f64],
    ) {
        let job = sweep.job;
        // A troubled cell needs the same flux in every stage.
        let is_troubled = scratch.troubled.lanes::<f64>(face.cell) != 0;
        let (field, time) = if is_troubled {
            (sweep.inputs.start, job.time)
        } else {
            (sweep.inputs.input, job.stage.time)
        };
        let (inside, rate) = if is_troubled {
            (face.average(field), [0.0; 5])
        } else {
            extrapolated(sweep, face, scratch)
        };
        let nudge = nudge(job).filter(|_| !is_troubled);
        let mut course = [face.gas(inside); 3];
        for moment in (0..if nudge.is_some() { 3 } else { 1 }).rev() {
            let elapsed = moment as f64 * nudge.unwrap_or(0.0);
            let given = self.given(opening, face, time + elapsed, data);
            course[moment] =
                opening.solve(self.material, face.gas(shifted(inside, elapsed, rate)), given);
        }
        let with_rate = |course: [Conserved; 3]| {
            let rate = |k: usize| {
                nudge.map_or(0.0, |nudge| limited_rate(course.map(|values| values[k]), nudge))
            };
            [
                course[0],
                std::array::from_fn(|k| {
                    Some(rate(k)).filter(|rate| rate.is_finite()).unwrap_or(0.0)
                }),
            ]
        };
        let [value, value_rate] = with_rate(course.map(|gas| face.state(gas)));
        let [flux, flux_rate] = with_rate(course.map(|gas| face.flux(gas)));
        let faces = &mut scratch.faces[face.outlook.axis];
        face.write(&mut faces.value, Holds::States, value);
        face.write(&mut faces.value_rate, Holds::States, value_rate);
        face.write(&mut faces.flux, Holds::Fluxes, flux);
        face.write(&mut faces.flux_rate, Holds::Fluxes, flux_rate);
        carry_tracers(
            sweep,
            face,
            field,
            matches!(opening.data(), Data::State(_)).then_some(data),
            scratch,
        );
    }

    /// Lets waves out of a subsonic face, and lets the far state's entropy and shear in.
    fn radiate(
        &self,
        sweep: &Sweep,
        opening: &dyn Opening,
        face: &Face,
        scratch: &mut Scratch,
        data: &mut [f64],
    ) {
        let (job, material) = (sweep.job, self.material);
        let nudge =
            nudge(job).or(Some(job.step / 512.0)).filter(|_| !opening.data().profile().is_steady());
        let course = nudge.map(|nudge| {
            [1.0, 2.0].map(|count| self.given(opening, face, job.stage.time + count * nudge, data))
        });
        let (far, inside) = (
            self.given(opening, face, job.stage.time, data),
            face.gas(extrapolated(sweep, face, scratch).0),
        );
        let mut aim =
            Aim::far_field(sweep, face, [inside, opening.solve(material, inside, far), far]);
        if let Some((nudge, [soon, later])) = nudge.zip(course) {
            let impedance = far.density * far.sound(material);
            aim.drift += limited_rate(
                [far, soon, later].map(|gas| gas.pressure - impedance * gas.outward),
                nudge,
            );
        }

        let faces = &mut scratch.faces[face.outlook.axis];
        let own = face.gas(face.read(&faces.value, face.outer, Holds::States));
        if own.outward < 0.0 && own.is_physical() {
            let density = far.density * (own.pressure / far.pressure).powf(1.0 / material.gamma);
            let change = shifted(
                face.flux(Gas { density, tangential: far.tangential, ..own }),
                -1.0,
                face.flux(own),
            );
            let flux = face.read(&faces.flux, face.outer, Holds::Fluxes);
            face.write(&mut faces.flux, Holds::Fluxes, shifted(flux, 1.0, change));
        }
        steer(sweep, face, aim, scratch);
        carry_tracers(sweep, face, sweep.inputs.input, Some(data), scratch);
    }

    /// Whether a face is left to [`radiate`](Self::radiate). In one dimension, and where gas enters
    /// faster than sound, the Riemann problem is exact.
    fn is_radiating(
        &self,
        sweep: &Sweep,
        opening: &dyn Opening,
        face: &Face,
        data: &mut [f64],
    ) -> bool {
        let is_subsonic = |gas: Gas| gas.outward > -gas.sound(self.material);
        opening.radiates()
            && face.outlook.dimensions > 1
            && is_subsonic(face.gas(face.average(sweep.inputs.start)))
            && is_subsonic(self.given(opening, face, sweep.job.time, data))
    }
}

impl Term for OpenSides {
    fn needs(&self) -> Needs {
        Needs { values: true, ..Needs::default() }
    }

    fn acts_on(&self, sweep: &Sweep) -> bool {
        let sides = self.problem.boundaries.iter().enumerate();
        sides.flat_map(|(axis, ends)| ends.iter().zip(End::BOTH).map(move |side| (axis, side))).any(
            |(axis, (boundary, end))| {
                let mut conditions = boundary.stretches.iter().map(|stretch| &stretch.condition);
                sweep.cells_at_side(axis, end).next().is_some()
                    && conditions
                        .any(|condition| condition.opening().is_some() || condition.is_outflow())
            },
        )
    }

    fn in_cells(&self, sweep: &Sweep, scratch: &mut Scratch, _: &mut Targets) {
        with_numbers(sweep.job.variables.count, |data| {
            // Radiating faces read their cell's other faces, so those come first.
            for is_late in [false, true] {
                for (end, face) in self.faces(sweep) {
                    let axis = face.outlook.axis;
                    let condition = self.problem.boundaries[axis][end as usize]
                        .condition_at(face.position, sweep.job.time);
                    let Some(condition) =
                        condition.filter(|_| scratch.solids.lanes::<f64>(face.cell) == 0)
                    else {
                        continue;
                    };
                    let is_troubled = scratch.troubled.lanes::<f64>(face.cell) != 0;
                    if let Some(opening) = condition.opening() {
                        match (
                            !is_troubled && self.is_radiating(sweep, opening, &face, data),
                            is_late,
                        ) {
                            (true, true) => self.radiate(sweep, opening, &face, scratch, data),
                            (false, false) => self.impose(sweep, opening, &face, scratch, data),
                            _ => (),
                        }
                    } else if is_late
                        && !is_troubled
                        && condition.is_outflow()
                        && sweep.job.method.gravity_at(face.position)[axis] != 0.0
                    {
                        // Nothing else holds the pressure, so the least imbalance would drain or fill the domain.
                        steer(sweep, &face, Aim::default(), scratch);
                        carry_tracers(sweep, &face, sweep.inputs.input, None, scratch);
                    }
                }
            }
        });
    }
}

/// The state just inside a face, and its time derivative, from the cell and the face across it.
fn extrapolated(sweep: &Sweep, face: &Face, scratch: &Scratch) -> (Conserved, Conserved) {
    let (faces, average) = (&scratch.faces[face.outlook.axis], face.average(sweep.inputs.input));
    let state = shifted(
        average,
        1.0,
        shifted(average, -1.0, face.read(&faces.value, face.inner, Holds::States)),
    );
    let (cell, edge) = (face.gas(average), face.gas(state));
    let changes = [
        edge.density / cell.density - 1.0,
        edge.pressure / cell.pressure - 1.0,
        (edge.outward - cell.outward) / cell.sound(face.material),
    ];
    if !changes.iter().all(|change| change.abs() < GENTLE) {
        return (average, [0.0; 5]);
    }
    let rate = if sweep.job.has_rates() {
        face.read(&faces.value_rate, face.inner, Holds::States)
    } else {
        [0.0; 5]
    };
    if cell.outward >= 0.0 {
        return (state, rate);
    }
    // What an inflow carries must not be extrapolated against it.
    if cell.outward <= -cell.sound(face.material) {
        return (average, [0.0; 5]);
    }
    let density = cell.density * (edge.pressure / cell.pressure).powf(1.0 / face.material.gamma);
    (face.state(Gas { density, tangential: cell.tangential, ..edge }), rate)
}

/// Gives the tracers the face's mass flux, with the fractions of a `given` primitive state where gas enters, and else the cell's.
fn carry_tracers(
    sweep: &Sweep,
    face: &Face,
    field: &Field,
    given: Option<&[f64]>,
    scratch: &mut Scratch,
) {
    let (faces, variables) = (&mut scratch.faces[face.outlook.axis], sweep.job.variables);
    let given = given.filter(|_| face.outlook.sign * faces.flux.get(0.0, face.outer, 0) < 0.0);
    for variable in variables.tracers() {
        let own = field.plane(variable)[face.place] / field.plane(0)[face.place];
        let fraction = given.map_or(own, |given| given[variable]);
        for buffer in
            [&mut faces.value, &mut faces.value_rate, &mut faces.flux, &mut faces.flux_rate]
        {
            buffer.set(face.outer, variable, buffer.get(0.0, face.outer, 0) * fraction);
        }
    }
}
