//! The `[exact]` section.

mod advection;
mod burgers;
mod riemann;

use std::sync::Arc;

use grp4_solver::{Grid, Profile};

use self::advection::Advected;
use self::burgers::Burgers;
use self::riemann::ShockTube;
use crate::boundary::{Kind, Side};
use crate::error::{CaseError, Result};
use crate::expression::Scope;
use crate::formulas::Formulas;
use crate::initial::Initial;
use crate::section::Section;
use crate::settings::{Law, Physics};

/// The problem that an exact solution is to solve.
pub(crate) struct Problem<'a> {
    pub(crate) physics: &'a Physics,
    pub(crate) grid: Grid,
    pub(crate) initial: &'a Initial,
    pub(crate) sides: &'a [Side],
    pub(crate) end: f64,
    /// Whether gravity, a source or a solid acts on the flow.
    pub(crate) is_forced: bool,
}

pub(crate) enum Exact {
    None,
    Known {
        profile: Arc<dyn Profile>,
        warning: Option<String>,
    },
    /// The `kind` that the case asks for does not solve its problem.
    Inapplicable(CaseError),
}

impl Exact {
    pub(crate) fn read(root: Section, problem: &Problem, scope: &mut Scope) -> Result<Self> {
        let variables = problem.physics.variables();
        let Some(section) = root.optional("exact", &[&variables[..], &["kind"]].concat())? else {
            return Ok(Self::None);
        };
        let Some(node) = section.get("kind") else {
            let profile = Arc::new(Formulas::read(section, &variables, scope)?);
            return Ok(Self::Known { profile, warning: None });
        };
        section.forbid(&variables, "cannot go with `kind`", "give either a kind or expressions")?;
        let kinds = ["riemann", "characteristics", "none"].map(|name| (name, name));
        let kind = node.choice("kind of exact solution", &kinds)?;
        Ok(solve(kind, problem).unwrap_or_else(|reason| {
            let error = node.origin.error(format!("kind = \"{kind}\" does not apply: {reason}"));
            Self::Inapplicable(
                error.with_help("remove [exact], or give the solution as expressions"),
            )
        }))
    }
}

/// Why a kind of exact solution does not solve a problem.
type Reason = String;

fn solve(kind: &str, problem: &Problem) -> Result<Exact, Reason> {
    if kind == "none" {
        return Ok(Exact::None);
    }
    if problem.is_forced {
        return Err("it knows nothing of gravity, sources or solids".into());
    }
    let initial = problem.initial.profile().ok_or("it needs initial expressions or a table")?;
    let known = |profile| Exact::Known { profile, warning: None };
    Ok(match problem.physics.law {
        Law::Euler { gas } if kind == "riemann" => {
            let tube = ShockTube::find(gas, &*initial, &problem.grid)?;
            Exact::Known { warning: tube.disturbance(problem), profile: Arc::new(tube) }
        }
        Law::Euler { .. } => return Err("it is for advection and Burgers' equation".into()),
        Law::Advection { velocity } => known(Arc::new(Advected::new(velocity, initial, problem)?)),
        Law::Burgers => known(Arc::new(Burgers::new(initial, problem)?)),
    })
}

/// What a characteristic of a scalar law finds when it is followed back through a side.
enum Beyond {
    OtherSide,
    /// The initial value at the side, which an outflow keeps.
    Edge,
    Data(Arc<dyn Profile>),
}

impl Beyond {
    fn of(side: &Side, initial: &Initial) -> Result<Self, Reason> {
        match side.kind() {
            Some(Kind::Periodic) => Ok(Self::OtherSide),
            Some(Kind::Outflow) => Ok(Self::Edge),
            Some(Kind::Initial) => Ok(Self::Data(initial.beyond(side))),
            Some(Kind::Inflow(profile)) => Ok(Self::Data(profile.clone())),
            Some(Kind::Wall) | None => {
                Err(format!("`{}` is a wall or a mix of kinds", side.name()))
            }
        }
    }
}

/// The periodic image of `x` that lies within the bounds.
fn wrap(x: f64, [low, high]: [f64; 2]) -> f64 {
    if (low..=high).contains(&x) { x } else { low + (x - low).rem_euclid(high - low) }
}
