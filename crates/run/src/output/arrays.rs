//! The arrays of a frame.

use grp4_case::{Case, Formula};
use grp4_io::Frame;
use grp4_solver::{Block, Diagnostics, Quantity, Simulation};

use crate::folder::columns::is_velocity;
use crate::ranks::{Field, Order, Values};

#[derive(PartialEq)]
pub(super) enum Format {
    /// The primitive variables, in the blocks of a refined mesh.
    Vtk,
    /// All variables, as uniform arrays.
    Arrays,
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
    format: Format,
) -> (Frame, Vec<Field<'a>>) {
    let equations = simulation.equations();
    let primitive = equations.primitive_names();
    let mut names: Vec<&str> = primitive.iter().map(String::as_str).collect();
    let velocity: Vec<usize> = (0..names.len()).filter(|&k| is_velocity(names[k])).collect();
    let mut quantities: Vec<Quantity> = (0..names.len()).map(Quantity::Primitive).collect();
    for (variable, name) in equations.conserved_names().iter().enumerate() {
        if format == Format::Arrays && !primitive.contains(name) {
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
    let mut values: Vec<Values> = quantities.into_iter().map(Values::Held).collect();
    if simulation.levels() > 0 {
        names.push("level");
        values.push(Values::Level);
    }
    names.extend(case.fields().iter().map(Formula::name));
    values.extend(case.fields().iter().map(|formula| Values::Derived(diagnostics, formula)));

    let level = case.output_level();
    let mut frame = Frame::new(*simulation.grid(), simulation.time(), names)
        .with_geometry(simulation.level_geometry(level).clone());
    if !velocity.is_empty() {
        frame = frame.with_vector("velocity", &velocity);
    }
    if simulation.levels() > 0 {
        frame = frame.with_blocks(case.levels().to_vec(), blocks(simulation));
    }
    let orders = match format {
        Format::Vtk => vec![Order::Leaves(0)],
        Format::Arrays => vec![Order::Level(level), Order::Leaves(level + 1)],
    };
    let in_order = |order| values.iter().map(move |&values| Field { simulation, values, order });
    (frame, orders.into_iter().flat_map(in_order).collect())
}

/// The leaves of a refined mesh, each with its level.
pub(super) fn blocks(simulation: &Simulation) -> Vec<(usize, Block)> {
    simulation.leaves(simulation.levels()).iter().map(|leaf| (leaf.level(), leaf.block())).collect()
}
