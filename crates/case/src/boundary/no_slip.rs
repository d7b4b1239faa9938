//! Viscous walls, on a side, on a body or around the solid cells.

use std::sync::Arc;

use grp4_solver::NoSlip;

use crate::document::{Node, Value};
use crate::error::Result;
use crate::expression::Scope;
use crate::formulas::{Formulas, or_zero};
use crate::names::short;
use crate::sample;
use crate::section::Section;
use crate::settings::Physics;

/// A no-slip wall. It is at rest and adiabatic unless it says otherwise.
#[derive(Clone)]
pub(crate) struct Wall {
    velocity: Option<Arc<Formulas>>,
    temperature: Option<Arc<Formulas>>,
}

impl Wall {
    pub(super) fn keys(physics: &Physics) -> Vec<&str> {
        [physics.velocities(), vec!["temperature"]].concat()
    }

    /// `kind` is where the wall is named, and `table` holds its values.
    pub(super) fn read(
        kind: &Node,
        table: Option<Section>,
        physics: &Physics,
        scope: &mut Scope,
    ) -> Result<Self> {
        if !physics.is_viscous {
            let error = kind.origin.error("a \"no-slip\" wall needs a viscous gas");
            let help = "use \"wall\", or set kind = \"navier-stokes\" and a `viscosity`";
            return Err(error.with_help(help));
        }
        let mut wall = Self { velocity: None, temperature: None };
        let Some(table) = table else { return Ok(wall) };
        let velocity = or_zero(table, &physics.velocities(), scope)?;
        if velocity.iter().any(|&component| scope.value(component) != Some(0.0)) {
            wall.velocity = Some(Formulas::new(&velocity, scope));
        }
        if let Some(node) = table.get("temperature") {
            wall.temperature = Some(Formulas::new(&[scope.expression(node)?], scope));
        }
        Ok(wall)
    }

    /// `domain.solid_wall`, unless it is a slip wall.
    pub(crate) fn of_solid(
        domain: Section,
        physics: &Physics,
        scope: &mut Scope,
    ) -> Result<Option<Self>> {
        if domain.get("solid").is_none() {
            domain.forbid(&["solid_wall"], "needs a solid", "add `solid`, or remove it")?;
        }
        let Some(node) = domain.get("solid_wall") else { return Ok(None) };
        Self::named("domain.solid_wall", node, physics, scope)
    }

    /// The wall that the key `name` gives, unless it is a slip wall.
    pub(crate) fn named(
        name: &str,
        node: &Node,
        physics: &Physics,
        scope: &mut Scope,
    ) -> Result<Option<Self>> {
        let values = Self::keys(physics);
        let keys = [&["kind"], &values[..]].concat();
        let table = match node.value {
            Value::Table(_) => Some(Section::new(name, node, &keys)?),
            _ => None,
        };
        let kind = table.map_or(Ok(node), |table| table.require("kind", "\"no-slip\""))?;
        if kind.choice("wall", &[("wall", false), ("no-slip", true)])? {
            return Self::read(kind, table, physics, scope).map(Some);
        }
        let help = "remove it, or set kind = \"no-slip\"";
        table.map_or(Ok(()), |table| {
            table.forbid(&values, "applies only to a no-slip wall", help)
        })?;
        Ok(None)
    }

    pub(crate) fn no_slip(&self) -> NoSlip {
        let wall = self.velocity.clone().into_iter().fold(NoSlip::new(), NoSlip::velocity);
        self.temperature.clone().into_iter().fold(wall, NoSlip::temperature)
    }

    /// Refuses the values at a point, which `node` gives. `normal` is the axis of a flat wall.
    pub(crate) fn check(
        &self,
        node: &Node,
        normal: Option<usize>,
        (point, time): ([f64; 3], f64),
        physics: &Physics,
    ) -> Result<()> {
        let refuse = |key: &str, value: f64, help: &str| {
            let message = format!("the wall's {key} is {}", short(value));
            Err(node.get(key).unwrap_or(node).origin.error(message).with_help(help))
        };
        let names = physics.velocities();
        let velocity = self.velocity.iter();
        let velocity = velocity.flat_map(|given| sample::state(&**given, names.len(), point, time));
        for (axis, value) in velocity.enumerate() {
            if !value.is_finite() {
                return refuse(names[axis], value, "it must be finite");
            } else if normal == Some(axis) && value != 0.0 {
                let help = "a wall can only slide along itself; to blow gas in, use an \"inlet\"";
                return refuse(names[axis], value, help);
            }
        }
        match self.temperature.as_ref().map(|given| sample::scalar(&**given, point, time)) {
            Some(value) if !(value > 0.0 && value.is_finite()) => {
                refuse("temperature", value, "it must be positive and finite")
            }
            _ => Ok(()),
        }
    }
}
