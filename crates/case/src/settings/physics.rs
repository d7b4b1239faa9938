//! The `[equations]` section: which they are, and their variables.

use grp4_physics::StiffenedGas;
use grp4_solver::Equations;

use super::values::{per_axis, positive};
use crate::document::{Node, Value};
use crate::error::{CaseError, Result};
use crate::expression::{self, Gas, Scope};
use crate::labels::{Labels, check_count};
use crate::names::{self, fold, short};
use crate::section::Section;

const DEFAULT_GAMMA: f64 = 1.4;
const MAX_TRACERS: usize = 1000;

const GAS_KEYS: [&str; 5] = ["gamma", "p_infinity", "gas_constant", "tracers", "gravity"];
const VISCOUS_KEYS: [&str; 3] = ["viscosity", "prandtl", "schmidt"];
/// The keys that stand beside a state's variables in some table.
const KEYS_BESIDE_STATES: [&str; 6] = ["kind", "where", "file", "resample", "rate", "direction"];

#[derive(Clone, Copy)]
pub(crate) enum Law {
    Advection { velocity: [f64; 3] },
    Burgers,
    Euler { gas: StiffenedGas },
}

pub(crate) struct Physics {
    pub(crate) law: Law,
    pub(crate) equations: Equations,
    pub(crate) is_viscous: bool,
    gas_constant: f64,
}

impl Physics {
    pub(crate) fn section(root: Section<'_>) -> Result<Section<'_>> {
        let keys = [&["kind", "velocity", "diffusivity"][..], &GAS_KEYS, &VISCOUS_KEYS].concat();
        root.required("equations", &keys)
    }

    pub(crate) fn read(section: Section, dimensions: usize, scope: &mut Scope) -> Result<Self> {
        let kind = section.require("kind", "\"euler\"")?;
        let kinds = ["euler", "navier-stokes", "advection", "burgers"].map(|name| (name, name));
        let name = kind.choice("kind of equations", &kinds)?;
        refuse_foreign_keys(section, name)?;
        let law = match name {
            "advection" => {
                let node = section.require("velocity", &format!("{:?}", vec![1.0; dimensions]))?;
                let mut velocity = [0.0; 3];
                for (axis, item) in per_axis(node, "velocity", dimensions)?.iter().enumerate() {
                    velocity[axis] = scope.number(item)?;
                }
                Law::Advection { velocity }
            }
            "burgers" => Law::Burgers,
            _ => read_gas(section, scope)?,
        };
        let gas_constant = section.get("gas_constant");
        let gas_constant =
            gas_constant.map_or(Ok(1.0), |node| positive(node, "gas_constant", scope))?;
        let equations = match law {
            Law::Advection { velocity } => Equations::advection(&velocity[..dimensions]),
            Law::Burgers => Equations::burgers(dimensions),
            Law::Euler { gas } => Equations::euler(gas, dimensions)
                .and_then(|equations| equations.with_gas_constant(gas_constant)),
        };
        let mut equations = equations.map_err(|error| kind.origin.error(error.to_string()))?;
        if let Some(node) = section.get("tracers") {
            let tracers = equations.with_tracers(&read_tracers(node)?);
            equations = tracers.map_err(|error| node.origin.error(error.to_string()))?;
        }
        let physics = Self { law, equations, is_viscous: name == "navier-stokes", gas_constant };
        scope.provide_state(&physics.equations, physics.gas());
        Ok(physics)
    }

    pub(crate) fn gas(&self) -> Option<Gas> {
        let Law::Euler { gas } = self.law else { return None };
        Some(Gas { gamma: gas.gamma(), p_infinity: gas.p_infinity(), constant: self.gas_constant })
    }

    pub(crate) fn variables(&self) -> Vec<&str> {
        self.equations.primitive_names().iter().map(String::as_str).collect()
    }

    pub(crate) fn conserved_variables(&self) -> Vec<&str> {
        self.equations.conserved_names().iter().map(String::as_str).collect()
    }

    /// The keys that give a state.
    pub(crate) fn state_keys(&self) -> Vec<&str> {
        self.variables().into_iter().chain(self.gas().map(|_| "temperature")).collect()
    }

    /// The last variable before the tracers: a gas's pressure or energy, or a scalar law's `u`.
    pub(crate) fn pressure(&self) -> usize {
        self.equations.variable_count() - self.equations.tracer_count() - 1
    }

    pub(crate) fn velocities(&self) -> Vec<&str> {
        self.variables().into_iter().take(self.pressure()).skip(1).collect()
    }

    pub(crate) fn tracers(&self) -> Vec<&str> {
        self.variables().split_off(self.pressure() + 1)
    }

    /// The first variable of a primitive state that is not physical, and what is wrong with it.
    pub(crate) fn fault(&self, state: &[f64]) -> Option<(usize, CaseError)> {
        let names = self.equations.primitive_names();
        state.iter().zip(names).enumerate().find_map(|(index, (&value, name))| {
            let help = match (name.as_str(), self.law) {
                _ if !value.is_finite() => {
                    "it must be finite; look for a division by zero or a negative root".to_owned()
                }
                ("pressure", Law::Euler { gas }) if gas.p_infinity() > 0.0 => {
                    let least = -gas.p_infinity();
                    (value <= least).then(|| format!("it must be above {}", short(least)))?
                }
                ("density" | "pressure", _) if value <= 0.0 => format!("{name} must be positive"),
                _ => return None,
            };
            Some((index, CaseError::new(format!("{name} is {}", short(value))).with_help(help)))
        })
    }

    /// The same for a state whose density follows from a temperature, which then takes the blame.
    pub(crate) fn fault_at_temperature(&self, state: &[f64]) -> Option<(usize, CaseError)> {
        let temperature = || {
            let error = CaseError::new("temperature is out of range");
            self.fault(state).map(|_| (0, error.with_help("it must be positive and finite")))
        };
        self.fault(&[&[1.0], &state[1..]].concat()).or_else(temperature)
    }

    /// What is wrong with a state that `table` gave, pointing at the key.
    pub(crate) fn fault_in(&self, table: &Node, state: &[f64]) -> Option<CaseError> {
        let (mut keys, has_temperature) = (self.variables(), table.get("temperature").is_some());
        let (variable, error) =
            if has_temperature { self.fault_at_temperature(state) } else { self.fault(state) }?;
        if has_temperature {
            keys[0] = "temperature";
        }
        Some(error.at(&table.get(keys[variable]).or(table.get("file")).unwrap_or(table).origin))
    }
}

fn refuse_foreign_keys(section: Section, kind: &str) -> Result<()> {
    let foreign = format!("does not apply to kind = \"{kind}\"");
    if ["euler", "navier-stokes"].contains(&kind) {
        let help = "a gas diffuses with kind = \"navier-stokes\" and a `viscosity`";
        section.forbid(&["diffusivity"], &foreign, help)?;
    } else {
        section.forbid(&GAS_KEYS, &foreign, "remove it")?;
        section.forbid(&VISCOUS_KEYS, &foreign, "a scalar law takes a `diffusivity`")?;
    }
    if kind == "euler" {
        section.forbid(&VISCOUS_KEYS, &foreign, "remove it, or set kind = \"navier-stokes\"")?;
    }
    if kind != "advection" {
        section.forbid(&["velocity"], &foreign, "remove it; [initial] sets the flow")?;
    }
    Ok(())
}

fn read_gas(section: Section, scope: &mut Scope) -> Result<Law> {
    let mut number = |key, default| section.get(key).map_or(Ok(default), |node| scope.number(node));
    let gamma = number("gamma", DEFAULT_GAMMA)?;
    scope.provide("gamma", gamma);
    let p_infinity = section.get("p_infinity").map_or(Ok(0.0), |node| scope.number(node))?;
    let gas = StiffenedGas::new(gamma, p_infinity).map_err(|error| {
        let (key, help) = match StiffenedGas::new(gamma, 0.0) {
            Ok(_) => ("p_infinity", "water has about 6e8 Pa, and an ideal gas 0"),
            Err(_) => ("gamma", "air has 1.4, and a monatomic gas \"5/3\""),
        };
        section.get(key).unwrap_or(section.node()).origin.error(error.to_string()).with_help(help)
    })?;
    Ok(Law::Euler { gas })
}

/// A tracer's name is a key, a name in expressions, and an array in files, so it must suit them all.
fn read_tracers(node: &Node) -> Result<Vec<String>> {
    check_count(node.items().len(), MAX_TRACERS, "tracers", &node.origin)?;
    let mut labels = Labels::new("tracer")
        .reserving("a variable", ["density", "pressure", "energy"])
        .reserving("a name in expressions", expression::BUILT_IN.iter().chain(&expression::DERIVED))
        .reserving("a key of the case file", KEYS_BESIDE_STATES)
        .reserving("an array of the output files", names::GRID_ARRAYS);
    let claim = |item: &Node| {
        let Value::Text(name) = &item.value else {
            return Err(item.wrong_type("names in quotes, as in [\"dye\", \"fuel\"]"));
        };
        let folded = fold(name);
        let is_motion = ["velocity_", "momentum_"].iter().any(|stem| folded.starts_with(stem));
        if is_motion || names::variable_for_symbol(&folded).is_some() {
            let message = format!("the tracer's name `{name}` clashes with a variable");
            return Err(item.origin.error(message).with_help("choose another name"));
        }
        labels.claim(name, &item.origin)
    };
    node.items().iter().map(claim).collect()
}
