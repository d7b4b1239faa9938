//! The kinds of boundary, and the values that each takes.

use std::sync::Arc;

use grp4_solver::{Boundary, Profile};

use super::no_slip::Wall;
use crate::document::{Node, Value};
use crate::error::Result;
use crate::expression::Scope;
use crate::formulas::{Formulas, Heat, or_zero};
use crate::sample;
use crate::section::Section;
use crate::settings::{Physics, per_axis};

const KINDS: [&str; 11] = [
    "periodic",
    "outflow",
    "wall",
    "axis",
    "initial",
    "inflow",
    "outlet",
    "reservoir",
    "inlet",
    "far-field",
    "no-slip",
];

#[derive(Clone)]
pub(crate) enum Kind {
    Periodic,
    Outflow,
    Wall,
    /// A wall that must lie at radius 0.
    Axis,
    Initial,
    Inflow(Arc<dyn Profile>),
    /// The pressure alone.
    Outlet(Arc<dyn Profile>),
    /// The stagnation state, with the direction in place of the velocity.
    Reservoir(Arc<dyn Profile>),
    /// A state that may start with its temperature, and have NaN for its pressure.
    Inlet {
        state: Arc<dyn Profile>,
        has_temperature: bool,
    },
    /// Without a state, it holds the initial data.
    FarField(Option<Arc<dyn Profile>>),
    NoSlip(Wall),
}

impl Kind {
    /// Reads one entry of the side `name`: a word, or a table.
    pub(super) fn read(
        node: &Node,
        name: &str,
        physics: &Physics,
        scope: &mut Scope,
    ) -> Result<Self> {
        let values = [physics.state_keys(), vec!["direction"]].concat();
        let keys = [&["kind", "where"], &values[..]].concat();
        let table = match node.value {
            Value::Table(_) => Some(Section::new(name, node, &keys)?),
            _ => None,
        };
        let kind_node = table.map_or(Ok(node), |table| table.require("kind", "\"inflow\""))?;
        let kind = kind_node.choice("boundary", &KINDS.map(|name| (name, name)))?;
        if physics.gas().is_none() && ["outlet", "reservoir", "inlet", "far-field"].contains(&kind)
        {
            let error = kind_node.origin.error(format!("\"{kind}\" is a boundary for a gas"));
            return Err(error.with_help("a scalar law takes \"inflow\" or \"outflow\""));
        }
        if let Some(table) = table {
            refuse_foreign_keys(table, kind, &values, physics)?;
        }
        let given = table.filter(|table| table.has_any(&values));
        Ok(match (kind, given) {
            ("periodic", _) => Self::Periodic,
            ("outflow", _) => Self::Outflow,
            ("wall", _) => Self::Wall,
            ("axis", _) => Self::Axis,
            ("initial", _) => Self::Initial,
            ("no-slip", _) => Self::NoSlip(Wall::read(kind_node, given, physics, scope)?),
            ("far-field", None) => Self::FarField(None),
            ("far-field", Some(table)) => {
                Self::FarField(Some(Formulas::read(table, physics, scope)?))
            }
            ("inflow", Some(table)) => Self::Inflow(Formulas::read(table, physics, scope)?),
            ("inlet", Some(table)) => read_inlet(table, physics, scope)?,
            ("outlet", Some(table)) => {
                let pressure = scope.expression(table.require("pressure", "1.0")?)?;
                Self::Outlet(Formulas::new(&[pressure], scope))
            }
            ("reservoir", Some(table)) if table.get("pressure").is_some() => {
                read_reservoir(table, physics, scope)?
            }
            _ => {
                let (message, help) = lack_of_values(kind, physics);
                return Err(node.origin.error(message).with_help(help));
            }
        })
    }

    pub(crate) fn holds_initial_data(&self) -> bool {
        matches!(self, Self::Initial | Self::FarField(None))
    }

    /// `initial` gives the initial data beyond the side, if they are needed.
    pub(super) fn boundary(&self, initial: impl Fn() -> Arc<dyn Profile>) -> Boundary {
        match self.clone() {
            Self::Periodic => Boundary::periodic(),
            Self::Outflow => Boundary::outflow(),
            Self::Wall | Self::Axis => Boundary::wall(),
            Self::Initial => Boundary::inflow(initial()),
            Self::Inflow(state) => Boundary::inflow(state),
            Self::Outlet(pressure) => Boundary::outlet(pressure),
            Self::Reservoir(state) => Boundary::reservoir(state),
            Self::Inlet { state, has_temperature: false } => Boundary::inlet(state),
            Self::Inlet { state, has_temperature: true } => Boundary::inlet_at_temperature(state),
            Self::FarField(state) => Boundary::far_field(state.unwrap_or_else(initial)),
            Self::NoSlip(wall) => Boundary::no_slip(wall.no_slip()),
        }
    }

    /// Refuses the values that `node` gives for a face across `axis`, whose `inward` normal is ±1.
    pub(super) fn check(
        &self,
        node: &Node,
        (axis, inward): (usize, f64),
        (point, time): ([f64; 3], f64),
        physics: &Physics,
    ) -> Result<()> {
        let (count, pressure) = (physics.equations.variable_count(), physics.pressure());
        let mut state = vec![1.0; count];
        match self {
            Self::NoSlip(wall) => return wall.check(node, Some(axis), (point, time), physics),
            Self::Outlet(given) => state[pressure] = sample::scalar(&**given, point, time),
            Self::Reservoir(given)
            | Self::FarField(Some(given))
            | Self::Inlet { state: given, .. } => {
                given.sample(&[point], time, &mut state);
            }
            _ => return Ok(()),
        }
        if let Some(direction) = node.get("direction").filter(|_| !(state[1 + axis] * inward > 0.0))
        {
            let error = direction.origin.error("`direction` does not point into the domain");
            return Err(error.with_help("give the way in which the gas enters, or remove it"));
        }
        if node.get("pressure").is_none() {
            state[pressure] = 1.0;
        }
        physics.fault_in(node, &state).map_or(Ok(()), Err)
    }
}

fn refuse_foreign_keys(table: Section, kind: &str, all: &[&str], physics: &Physics) -> Result<()> {
    let own = match kind {
        "inflow" | "inlet" | "far-field" => physics.state_keys(),
        "outlet" => vec!["pressure"],
        "reservoir" => {
            [vec!["pressure", "density", "temperature", "direction"], physics.tracers()].concat()
        }
        "no-slip" => Wall::keys(physics),
        _ => {
            let reason = "applies only to an inflow, or another kind that takes values";
            return table.forbid(all, reason, "remove it, or set kind = \"inflow\"");
        }
    };
    let foreign: Vec<&str> = all.iter().copied().filter(|key| !own.contains(key)).collect();
    let help = format!("remove it; this kind takes {}", crate::names::listed(&own));
    table.forbid(&foreign, &format!("does not apply to kind = \"{kind}\""), &help)
}

fn lack_of_values(kind: &str, physics: &Physics) -> (&'static str, String) {
    let example = |values: &str| format!("write {{ kind = \"{kind}\"{values} }}");
    match kind {
        "outlet" => ("an outlet needs its `pressure`", example(", pressure = 1")),
        "reservoir" => ("a reservoir needs its `pressure`", example(", pressure = 1, density = 1")),
        "inlet" => ("an inlet needs its state", example(", density = 1, velocity_x = 0.1")),
        _ => {
            let state: String =
                physics.variables().iter().map(|key| format!(", {key} = 1")).collect();
            ("an inflow needs its state", example(&state) + ", or use \"initial\"")
        }
    }
}

fn read_inlet(table: Section, physics: &Physics, scope: &mut Scope) -> Result<Kind> {
    let heat = Heat::read(table, scope)?;
    let (Heat::Density(first) | Heat::Temperature(first)) = heat;
    let mut state = or_zero(table, &physics.variables(), scope)?;
    state[0] = first;
    if table.get("pressure").is_none() {
        state[physics.pressure()] = scope.constant(f64::NAN);
    }
    let has_temperature = matches!(heat, Heat::Temperature(_));
    Ok(Kind::Inlet { state: Formulas::new(&state, scope), has_temperature })
}

fn read_reservoir(table: Section, physics: &Physics, scope: &mut Scope) -> Result<Kind> {
    let mut state = Formulas::terms(table, physics, scope)?;
    if let Some(node) = table.get("direction") {
        let components = per_axis(node, "direction", physics.equations.dimensions())?;
        for (term, component) in state[1..].iter_mut().zip(components) {
            *term = scope.expression(component)?;
        }
    }
    Ok(Kind::Reservoir(Formulas::new(&state, scope)))
}
