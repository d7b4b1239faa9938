//! The names of the state, as terms in the conserved variables.

use super::graph::{CONSERVED, DERIVATIVES, Graph, Id};
use super::operation::Operation::{self, *};

/// The names that a gas has besides those of its variables.
pub(crate) const DERIVED: [&str; 8] = [
    "temperature",
    "speed",
    "sound_speed",
    "mach",
    "gas_constant",
    "divergence",
    "density_gradient",
    "vorticity",
];

/// How much of the flow an expression needs, or a section offers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Flow {
    Nothing,
    State,
    Derivatives,
}

#[derive(Clone, Debug)]
pub(super) struct StateName {
    pub(super) name: String,
    pub(super) id: Id,
    pub(super) needs: Flow,
}

/// A stiffened gas: p = (γ − 1)ρe − γp∞, and T = (p + p∞)/(ρR).
#[derive(Clone, Copy, Debug)]
pub(crate) struct Gas {
    pub(crate) gamma: f64,
    pub(crate) p_infinity: f64,
    pub(crate) constant: f64,
}

impl Gas {
    /// The density at a pressure and temperature, or the temperature at a pressure and density.
    pub(crate) fn counterpart(&self, pressure: f64, other: f64) -> f64 {
        (pressure + self.p_infinity) / (other * self.constant)
    }

    /// The same as a term.
    pub(super) fn counterpart_term(&self, graph: &mut Graph, pressure: Id, other: Id) -> Id {
        let shifted = with_number(graph, Add, pressure, self.p_infinity);
        let scaled = with_number(graph, Multiply, other, self.constant);
        graph.binary(Divide, shifted, scaled)
    }
}

pub(super) fn of_scalar(graph: &mut Graph) -> Vec<StateName> {
    vec![StateName { name: "u".into(), id: graph.input(CONSERVED), needs: Flow::State }]
}

pub(super) fn of_gas(
    graph: &mut Graph,
    gas: Gas,
    dimensions: usize,
    [primitive, conserved]: [&[String]; 2],
) -> Vec<StateName> {
    let stored: Vec<Id> = (0..conserved.len()).map(|k| graph.input(CONSERVED + k)).collect();
    let (density, energy) = (stored[0], 1 + dimensions);
    // Velocities and mass fractions alike.
    let mut values: Vec<Id> = stored.iter().map(|&id| graph.binary(Divide, id, density)).collect();
    let mut squares = graph.binary(Multiply, values[1], values[1]);
    for &velocity in &values[2..energy] {
        let square = graph.binary(Multiply, velocity, velocity);
        squares = graph.binary(Add, squares, square);
    }
    let twice_kinetic = graph.binary(Multiply, density, squares);
    let kinetic = with_number(graph, Multiply, twice_kinetic, 0.5);
    let internal = graph.binary(Subtract, stored[energy], kinetic);
    let thermal = with_number(graph, Multiply, internal, gas.gamma - 1.0);
    let pressure = with_number(graph, Add, thermal, -gas.gamma * gas.p_infinity);
    (values[0], values[energy]) = (density, pressure);

    let temperature = gas.counterpart_term(graph, pressure, density);
    let sound_squared = with_number(graph, Multiply, temperature, gas.gamma * gas.constant);
    let [speed, sound_speed] = [squares, sound_squared].map(|id| graph.binary(Sqrt, id, id));
    let derived = [temperature, speed, sound_speed, graph.binary(Divide, speed, sound_speed)];

    let variables = primitive
        .iter()
        .zip(values)
        .chain(conserved[1..=energy].iter().zip(&stored[1..]).map(|(name, &id)| (name, id)));
    let state =
        variables.map(|(name, id)| (name.as_str(), id)).chain(DERIVED.into_iter().zip(derived));
    let named = |name: &str, id, needs| StateName { name: name.into(), id, needs };
    let mut names: Vec<_> = state.map(|(name, id)| named(name, id, Flow::State)).collect();
    names.push(named(DERIVED[4], graph.constant(gas.constant), Flow::Nothing));
    for (name, input) in DERIVED[5..].iter().zip(DERIVATIVES) {
        names.push(named(name, graph.input(input), Flow::Derivatives));
    }
    names
}

/// A sum or product with a number, which costs nothing if the number changes nothing.
fn with_number(graph: &mut Graph, operation: Operation, term: Id, number: f64) -> Id {
    if number == f64::from(operation == Multiply) {
        return term;
    }
    let number = graph.constant(number);
    graph.binary(operation, term, number)
}
