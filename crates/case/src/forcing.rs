//! What acts on the flow from outside: gravity, sources and a sponge, and the equilibrium that they
//! hold up.

use std::sync::Arc;

use grp4_solver::{Builder, Profile};

use crate::document::Node;
use crate::error::Result;
use crate::expression::Scope;
use crate::formulas::Formulas;
use crate::initial::Initial;
use crate::section::Section;
use crate::settings::{Physics, per_axis};
use crate::source::Rates;

pub(crate) struct Forcing {
    pub(crate) gravity: Option<Gravity>,
    pub(crate) source: Option<Rates>,
    pub(crate) sponge: Option<Sponge>,
    pub(crate) equilibrium: Option<Arc<Formulas>>,
}

pub(crate) enum Gravity {
    Uniform(Vec<f64>),
    Field(Arc<Formulas>),
}

pub(crate) struct Sponge {
    pub(crate) rate: Arc<Formulas>,
    pub(crate) state: Arc<dyn Profile>,
    /// Whether that state is the initial data.
    pub(crate) is_initial: bool,
}

impl Forcing {
    pub(crate) fn read(
        root: Section,
        physics: &Physics,
        initial: &Initial,
        scope: &mut Scope,
    ) -> Result<Self> {
        let gravity = Physics::section(root)?.get("gravity");
        let sponge = root.optional("sponge", &[physics.state_keys(), vec!["rate"]].concat())?;
        let equilibrium = root.optional("equilibrium", &physics.state_keys())?;
        Ok(Self {
            gravity: gravity.map(|node| read_gravity(node, physics, scope)).transpose()?,
            source: Rates::read(root, physics, scope)?,
            sponge: sponge.map(|table| read_sponge(table, physics, initial, scope)).transpose()?,
            equilibrium: (equilibrium.map(|table| read_equilibrium(table, physics, scope)))
                .transpose()?,
        })
    }

    /// Whether the right side of the equations is not zero.
    pub(crate) fn acts(&self) -> bool {
        let has_gravity = self.gravity.as_ref().is_some_and(|gravity| match gravity {
            Gravity::Uniform(components) => components.iter().any(|&g| g != 0.0),
            Gravity::Field(_) => true,
        });
        has_gravity || self.source.is_some() || self.sponge.is_some()
    }

    pub(crate) fn add_to(&self, mut builder: Builder) -> Builder {
        builder = match &self.gravity {
            Some(Gravity::Uniform(components)) => builder.gravity(components),
            Some(Gravity::Field(field)) => builder.gravity_field(field.clone()),
            None => builder,
        };
        if let Some(Sponge { rate, state, .. }) = &self.sponge {
            builder = builder.sponge(rate.clone(), state.clone());
        }
        builder = self.equilibrium.clone().into_iter().fold(builder, Builder::equilibrium);
        self.source.clone().into_iter().fold(builder, Builder::source)
    }
}

fn read_gravity(node: &Node, physics: &Physics, scope: &mut Scope) -> Result<Gravity> {
    let items = per_axis(node, "gravity", physics.equations.dimensions())?;
    let terms: Vec<_> = items.iter().map(|item| scope.expression(item)).collect::<Result<_>>()?;
    let field = Formulas::new(&terms, scope);
    if !field.is_steady() {
        let error = node.origin.error("`gravity` cannot depend on `t`");
        return Err(error.with_help("put a force that varies in time in [source]"));
    }
    let constants: Option<Vec<f64>> = terms.iter().map(|&term| scope.value(term)).collect();
    Ok(constants.map_or(Gravity::Field(field), Gravity::Uniform))
}

fn read_sponge(
    table: Section,
    physics: &Physics,
    initial: &Initial,
    scope: &mut Scope,
) -> Result<Sponge> {
    let rate = scope.expression(table.require("rate", "\"20*max(0, x - 4)^2\"")?)?;
    let is_initial = !table.has_any(&physics.state_keys());
    let state = match initial.profile() {
        _ if !is_initial => Formulas::read(table, physics, scope)?,
        Some(profile) => profile,
        None => {
            let error = table
                .node()
                .origin
                .error("[sponge] cannot relax the flow to an NPZ file or arrays");
            return Err(error.with_help("give the state here, as expressions"));
        }
    };
    Ok(Sponge { rate: Formulas::new(&[rate], scope), state, is_initial })
}

fn read_equilibrium(table: Section, physics: &Physics, scope: &mut Scope) -> Result<Arc<Formulas>> {
    let origin = &table.node().origin;
    if physics.gas().is_none() {
        return Err(origin.error("[equilibrium] is for a gas").with_help("remove it"));
    }
    let state = Formulas::read(table, physics, scope)?;
    if !state.is_steady() {
        let error = origin.error("[equilibrium] cannot depend on `t`");
        return Err(error.with_help("give a state that does not change"));
    }
    Ok(state)
}
