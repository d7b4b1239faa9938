//! The `[scheme]` section, and the CFL number.

use grp4_solver::{FaceSolver, Scheme, Weights};

use crate::error::Result;
use crate::expression::Scope;
use crate::names::short;
use crate::section::Section;

pub(crate) struct Method {
    pub(crate) scheme: Scheme,
    pub(crate) weights: Weights,
    pub(crate) face_solver: FaceSolver,
    pub(crate) cfl: f64,
}

impl Method {
    pub(crate) fn read(
        root: Section,
        time: Section,
        dimensions: usize,
        scope: &mut Scope,
    ) -> Result<Self> {
        let section = root.optional("scheme", &["name", "weights", "solver"])?;
        let schemes: Vec<_> = Scheme::ALL.iter().map(|scheme| (scheme.name(), *scheme)).collect();
        let weights = [("z", Weights::Z), ("js", Weights::Js)];
        let solvers = [("nonlinear", FaceSolver::Nonlinear), ("acoustic", FaceSolver::Acoustic)];
        let scheme = choose(section, "name", "scheme", &schemes)?.unwrap_or(Scheme::Grp4Hweno5);
        Ok(Self {
            scheme,
            weights: choose(section, "weights", "weights", &weights)?.unwrap_or(Weights::Z),
            face_solver: choose(section, "solver", "solver", &solvers)?
                .unwrap_or(FaceSolver::Nonlinear),
            cfl: read_cfl(time, scheme, dimensions, scope)?,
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

fn read_cfl(time: Section, scheme: Scheme, dimensions: usize, scope: &mut Scope) -> Result<f64> {
    let (default, max) = (scheme.default_cfl(dimensions), scheme.max_cfl(dimensions));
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
