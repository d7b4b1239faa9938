//! The `[exact]` section.

mod advection;
mod burgers;
mod delay;
mod problem;
mod riemann;

use std::sync::Arc;

use grp4_solver::Profile;

use self::advection::Advected;
use self::burgers::Burgers;
use self::delay::delayed;
pub(crate) use self::problem::Problem;
use self::problem::Reason;
use self::riemann::ShockTube;
use crate::error::{CaseError, Result};
use crate::expression::Scope;
use crate::formulas::Formulas;
use crate::section::Section;
use crate::settings::Law;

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
        let variables = problem.physics.state_keys();
        let Some(section) = root.optional("exact", &[&variables[..], &["kind"]].concat())? else {
            return Ok(Self::None);
        };
        let Some(node) = section.get("kind") else {
            let profile = Formulas::read(section, problem.physics, scope)?;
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

fn solve(kind: &str, problem: &Problem) -> Result<Exact, Reason> {
    if kind == "none" {
        return Ok(Exact::None);
    }
    if problem.is_forced {
        return Err("it knows nothing of gravity, sources, sponges, diffusion or solids".into());
    }
    if problem.is_curved {
        return Err("it is for plane waves, not for a cylinder, a sphere or a duct".into());
    }
    let initial = problem.initial.profile().ok_or("it needs initial expressions or a table")?;
    let initial = problem.since_start(initial);
    let known =
        |profile, warning| Exact::Known { profile: delayed(profile, problem.start), warning };
    Ok(match problem.physics.law {
        Law::Euler { gas } if kind == "riemann" => {
            let tube = ShockTube::find(gas, &*initial, problem)?;
            let warning = tube.disturbance(problem);
            known(Arc::new(tube), warning)
        }
        Law::Euler { .. } => return Err("it is for advection and Burgers' equation".into()),
        Law::Advection { velocity } => {
            known(Arc::new(Advected::new(velocity, initial, problem)?), None)
        }
        Law::Burgers => known(Arc::new(Burgers::new(initial, problem)?), None),
    })
}
