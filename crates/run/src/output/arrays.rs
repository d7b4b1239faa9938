//! The arrays of a frame.

use grp4_case::{Case, Formula};
use grp4_io::Frame;
use grp4_solver::{Diagnostics, Quantity, Simulation};

use crate::folder::columns::is_velocity;
use crate::ranks::Field;

#[derive(PartialEq)]
pub(super) enum Variables {
    Primitive,
    All,
}

/// The current state, with what these formulas need. Collective.
pub(super) fn diagnostics<'a>(simulation: &'a Simulation, formulas: &[Formula]) -> Diagnostics<'a> {
    match formulas.iter().any(Formula::needs_derivatives) {
        true => simulation.diagnostics().with_derivatives(),
        false => simulation.diagnostics(),
    }
}

/// The current state as a frame, and the field behind each of its names.
pub(super) fn describe<'a>(
    case: &'a Case,
    simulation: &'a Simulation,
    diagnostics: &'a Diagnostics,
    variables: Variables,
) -> (Frame, Vec<Field<'a>>) {
    let equations = simulation.equations();
    let primitive = equations.primitive_names();
    let mut names: Vec<&str> = primitive.iter().map(String::as_str).collect();
    let velocity: Vec<usize> = (0..names.len()).filter(|&k| is_velocity(names[k])).collect();
    let mut quantities: Vec<Quantity> = (0..names.len()).map(Quantity::Primitive).collect();
    for (variable, name) in equations.conserved_names().iter().enumerate() {
        if variables == Variables::All && !primitive.contains(name) {
            names.push(name);
            quantities.push(Quantity::Conserved(variable));
        }
    }
    if simulation.has_solid() {
        names.push("solid");
        quantities.push(Quantity::Solid);
    }
    if simulation.cut().is_some() {
        names.push("fluid_fraction");
        quantities.push(Quantity::FluidFraction);
    }
    names.extend(case.fields().iter().map(Formula::name));
    let mut frame = Frame::new(*simulation.grid(), simulation.time(), names)
        .with_geometry(simulation.geometry().clone());
    if !velocity.is_empty() {
        frame = frame.with_vector("velocity", &velocity);
    }
    let held = quantities.into_iter().map(|quantity| Field::Held(simulation, quantity));
    let derived =
        case.fields().iter().map(|formula| Field::Derived(simulation, diagnostics, formula));
    (frame, held.chain(derived).collect())
}
