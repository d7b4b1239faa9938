//! The `[scheme]` section, and the CFL number.

use grp4_solver::{Contacts, Equations, FaceSolver, Scheme, Weights};

use crate::error::Result;
use crate::expression::Scope;
use crate::names::short;
use crate::section::Section;

pub(crate) struct Method {
    pub(crate) scheme: Scheme,
    pub(crate) weights: Weights,
    pub(crate) face_solver: FaceSolver,
    pub(crate) contacts: Contacts,
    pub(crate) cfl: f64,
}

impl Method {
    pub(crate) fn read(
        root: Section,
        time: Section,
        equations: &Equations,
        scope: &mut Scope,
    ) -> Result<Self> {
        let section = root.optional("scheme", &["name", "weights", "solver", "contacts"])?;
        let schemes: Vec<_> = Scheme::ALL.iter().map(|scheme| (scheme.name(), *scheme)).collect();
        let weights = [("z", Weights::Z), ("js", Weights::Js)];
        let solvers = [("nonlinear", FaceSolver::Nonlinear), ("acoustic", FaceSolver::Acoustic)];
        let contacts = [("plain", Contacts::Plain), ("sharp", Contacts::Sharp)];
        let scheme = choose(section, "name", "scheme", &schemes)?.unwrap_or(Scheme::Grp4Hweno5);
        Ok(Self {
            scheme,
            weights: choose(section, "weights", "weights", &weights)?.unwrap_or(Weights::Z),
            face_solver: choose(section, "solver", "solver", &solvers)?
                .unwrap_or(FaceSolver::Nonlinear),
            contacts: choose(section, "contacts", "contacts", &contacts)?.unwrap_or_default(),
            cfl: read_cfl(time, scheme, equations, scope)?,
        })
    }
}

fn choose<T: Copy>(
    section: Option<Section>,
    key: &str,
    what: &str,
    options: &[(&str, T)],
) -> Result<Option<T>> {
    section.and_then(|section| section.get(key)).map(|node| node.choice(what, options)).transpose()
}

fn read_cfl(
    time: Section,
    scheme: Scheme,
    equations: &Equations,
    scope: &mut Scope,
) -> Result<f64> {
    let dimensions = equations.dimensions();
    let (default, max) = (equations.default_cfl(scheme), scheme.max_cfl(dimensions));
    let Some(node) = time.get("cfl") else { return Ok(default) };
    let range = format!("{} is stable in {dimensions}-D for 0 < cfl <= {max}", scheme.name());
    let help = format!("{range}; the default is {default}");
    let cfl = scope.number(node)?;
    if !(cfl > 0.0 && cfl <= max) {
        let message = format!("a CFL number of {} is outside the stable range", short(cfl));
        return Err(node.origin.error(message).with_help(help));
    }
    Ok(cfl)
}
