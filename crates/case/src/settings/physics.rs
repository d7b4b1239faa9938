//! The `[equations]` section.

use grp4_physics::StiffenedGas;
use grp4_solver::Equations;

use super::values::per_axis;
use crate::document::Node;
use crate::error::{CaseError, Result};
use crate::expression::Scope;
use crate::names::short;
use crate::section::Section;

const DEFAULT_GAMMA: f64 = 1.4;

#[derive(Clone, Copy)]
pub(crate) enum Law {
    Advection { velocity: [f64; 3] },
    Burgers,
    Euler { gas: StiffenedGas },
}

pub(crate) struct Physics {
    pub(crate) law: Law,
    pub(crate) equations: Equations,
    pub(crate) gravity: Option<Vec<f64>>,
}

impl Physics {
    pub(crate) fn read(root: Section, dimensions: usize, scope: &mut Scope) -> Result<Self> {
        let section =
            root.required("equations", &["kind", "gamma", "p_infinity", "gravity", "velocity"])?;
        let kind = section.require("kind", "\"euler\"")?;
        let kinds = ["euler", "advection", "burgers"].map(|name| (name, name));
        let name = kind.choice("kind of equations", &kinds)?;
        let foreign = format!("does not apply to kind = \"{name}\"");
        if name != "euler" {
            section.forbid(&["gamma", "p_infinity", "gravity"], &foreign, "remove it")?;
        }
        if name != "advection" {
            section.forbid(&["velocity"], &foreign, "remove it; [initial] sets the flow")?;
        }
        let law = match name {
            "euler" => read_gas(section, scope)?,
            "advection" => {
                let node = section.require("velocity", &format!("{:?}", vec![1.0; dimensions]))?;
                let mut velocity = [0.0; 3];
                velocity[..dimensions]
                    .copy_from_slice(&vector(node, "velocity", dimensions, scope)?);
                Law::Advection { velocity }
            }
            _ => Law::Burgers,
        };
        let equations = match law {
            Law::Advection { velocity } => Equations::advection(&velocity[..dimensions]),
            Law::Burgers => Equations::burgers(dimensions),
            Law::Euler { gas } => Equations::euler(gas, dimensions),
        };
        let equations = equations.map_err(|error| kind.origin.error(error.to_string()))?;
        let gravity = section.get("gravity").map(|node| vector(node, "gravity", dimensions, scope));
        Ok(Self { law, equations, gravity: gravity.transpose()? })
    }

    pub(crate) fn variables(&self) -> Vec<&str> {
        self.equations.primitive_names().iter().map(String::as_str).collect()
    }

    pub(crate) fn conserved_variables(&self) -> Vec<&str> {
        self.equations.conserved_names().iter().map(String::as_str).collect()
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

fn vector(node: &Node, what: &str, dimensions: usize, scope: &mut Scope) -> Result<Vec<f64>> {
    per_axis(node, what, dimensions)?.iter().map(|item| scope.number(item)).collect()
}
