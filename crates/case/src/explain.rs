//! Tracing what the solver refuses back to the place in the case that gave it.

use grp4_solver::{CutError, SetupError};

use crate::bodies::filling;
use crate::boundary::{Kind, Side, UNCOVERED_HELP};
use crate::document::Node;
use crate::error::CaseError;
use crate::sample::moved;
use crate::setup::Setup;

impl Setup {
    pub(crate) fn explain(&self, error: SetupError) -> CaseError {
        if let Some(lost) = self.bodies.iter().find_map(|body| body.shape.as_ref().err()) {
            return lost.clone();
        }
        let plain = CaseError::new(error.to_string());
        let blame = |table: &Node, state: &[f64]| match self.physics.fault_in(table, state) {
            Some(fault) => fault.reworded(|_| error.to_string()),
            None => {
                let help = "a value overflows, or the kinetic energy swamps the pressure";
                plain.clone().with_help(help).at(&table.origin)
            }
        };
        match &error {
            SetupError::InitialState { state, .. } => {
                blame(self.section("initial"), state.values())
            }
            SetupError::InflowState { axis, end, position, state, .. } => {
                let side = &self.sides[Side::index(*axis, *end)];
                let ghost = std::array::from_fn(|axis| position.get(axis).copied().unwrap_or(0.0));
                let face = moved(ghost, *axis, side.coordinate(&self.domain.grid));
                match side.stretch_at(face, self.schedule.start) {
                    Some(stretch) if matches!(stretch.kind, Kind::Inflow(_)) => {
                        blame(&stretch.node, state.values())
                    }
                    Some(stretch) if !stretch.kind.holds_initial_data() => plain
                        .with_help("its values must be physical all along the side")
                        .at(&stretch.node.origin),
                    _ => blame(self.section("initial"), state.values()).with_help(format!(
                        "`{}` needs the initial data to be physical a few cells beyond it",
                        side.name()
                    )),
                }
            }
            SetupError::Uncovered { axis, end, .. } => plain
                .with_help(UNCOVERED_HELP)
                .at(&self.sides[Side::index(*axis, *end)].node.origin),
            SetupError::Equilibrium { .. } => plain
                .with_help("the pressure's gradient must be the density times `gravity`")
                .at(&self.section("equilibrium").origin),
            SetupError::EquilibriumState { state, .. } => {
                blame(self.section("equilibrium"), state.values())
            }
            SetupError::Field { name, .. } => {
                let equations = self.section("equations");
                let mut keys =
                    ["gravity", "viscosity"].into_iter().filter(|key| name.contains(key));
                let node = keys.find_map(|key| equations.get(key));
                let sponge = name.contains("sponge").then(|| self.section("sponge"));
                let plain = plain.with_help("mend its expression, which fails only in some cells");
                node.or(sponge).into_iter().fold(plain, |error, node| error.at(&node.origin))
            }
            SetupError::Combination { feature: "a body", .. } => {
                plain.with_help("remove one of the two").at(&self.section("body").origin)
            }
            SetupError::Combination { feature: "sharp contacts", .. } => {
                plain.with_help("remove `contacts`").at(&self.section("scheme").origin)
            }
            SetupError::Bodies(CutError::NoFluid) => {
                let help = "`inside` should hold only within the body; a file may need a `scale`";
                match filling(&self.bodies, &self.domain.geometry) {
                    Some(body) => (body.shape_node().origin)
                        .error(format!("the body `{}` fills the whole domain", body.name))
                        .with_help(help),
                    None => plain.with_help(help).at(&self.section("body").origin),
                }
            }
            SetupError::Bodies(_) => plain.at(&self.domain.cells_origin),
            SetupError::Combination { .. } => plain.with_help("remove one of the two"),
            SetupError::Mesh(_) => plain.at(&self.domain.cells_origin),
            SetupError::Memory { .. } => {
                plain.with_help("use fewer cells").at(&self.domain.cells_origin)
            }
            SetupError::MeshMemory { .. } => plain
                .with_help(
                    "use fewer `levels`, a larger `tolerance`, a smaller `where`, or more machines",
                )
                .at(&self.section("refinement").origin),
            SetupError::AllSolid => {
                let domain = self.section("domain");
                let help = "`solid` should hold only inside the bodies";
                plain.with_help(help).at(&domain.get("solid").unwrap_or(domain).origin)
            }
            _ => plain,
        }
    }
}
