//! Tracing a state that is not physical back to the expression that gave it.

use grp4_solver::{Profile, SetupError};

use crate::boundary::{Kind, Side, UNCOVERED_HELP};
use crate::document::Node;
use crate::error::{CaseError, Origin, Result};
use crate::names::{self, short};
use crate::probe::{self, moved};
use crate::setup::Setup;

impl Setup {
    pub(crate) fn check_initial(&self) -> Result<()> {
        let Some(profile) = self.initial.profile() else { return Ok(()) };
        for point in self.fluid_centres() {
            let state =
                probe::state(&*profile, self.physics.equations.variable_count(), point, 0.0);
            if let Some((variable, error)) = self.physics.fault(&state) {
                let place = self.position(point);
                let error = error.reworded(|fault| format!("the initial {fault} at {place}"));
                return Err(error.at(self.origin_of(self.section("initial"), variable)));
            }
        }
        Ok(())
    }

    pub(crate) fn check_source(&self) -> Result<()> {
        let Some(source) = &self.source else { return Ok(()) };
        let (points, mut fault) = (self.fluid_centres(), None);
        source.program.run(
            points.len(),
            |axis, i| points[i][axis],
            0.0,
            |output, first, rates| {
                if let Some(offset) = rates.iter().position(|rate| !rate.is_finite()) {
                    fault.get_or_insert((
                        source.variables[output],
                        rates[offset],
                        points[first + offset],
                    ));
                }
            },
        );
        fault.map_or(Ok(()), |(variable, value, point)| {
            let name = self.physics.conserved_variables()[variable];
            Err(self.not_finite("source", name, value, point, 0.0))
        })
    }

    pub(crate) fn check_exact(&self, exact: &dyn Profile) -> Result<()> {
        let (variables, end) = (self.physics.variables(), self.schedule.end);
        if self.section("exact").get("kind").is_some() {
            return Ok(());
        }
        for point in self.fluid_centres() {
            let state = probe::state(exact, variables.len(), point, end);
            if let Some(variable) = state.iter().position(|value| !value.is_finite()) {
                return Err(self.not_finite(
                    "exact",
                    variables[variable],
                    state[variable],
                    point,
                    end,
                ));
            }
        }
        Ok(())
    }

    pub(crate) fn explain(&self, error: SetupError) -> CaseError {
        let plain = CaseError::new(error.to_string());
        let blame = |table: &Node, state: &[f64]| match self.physics.fault(state) {
            Some((variable, fault)) => {
                fault.reworded(|_| error.to_string()).at(self.origin_of(table, variable))
            }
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
                match side.stretch_at(face, 0.0) {
                    Some(stretch) if matches!(stretch.kind, Kind::Inflow(_)) => {
                        blame(&stretch.node, state.values())
                    }
                    _ => blame(self.section("initial"), state.values()).with_help(format!(
                        "`{}` needs the initial data to be physical a few cells beyond it",
                        side.name()
                    )),
                }
            }
            SetupError::Uncovered { axis, end, .. } => plain
                .with_help(UNCOVERED_HELP)
                .at(&self.sides[Side::index(*axis, *end)].node.origin),
            SetupError::Mesh(_) => plain.at(&self.domain.cells_origin),
            SetupError::Memory { .. } => {
                plain.with_help("use fewer cells").at(&self.domain.cells_origin)
            }
            SetupError::AllSolid => {
                let domain = self.section("domain");
                let help = "`solid` should hold only inside the bodies";
                plain.with_help(help).at(&domain.get("solid").unwrap_or(domain).origin)
            }
            _ => plain,
        }
    }

    fn not_finite(
        &self,
        section: &str,
        key: &str,
        value: f64,
        point: [f64; 3],
        time: f64,
    ) -> CaseError {
        let (table, place, time) = (self.section(section), self.position(point), short(time));
        let message = format!("`{key}` in [{section}] is {value} at {place}, t = {time}");
        let help = "it must be finite; look for a division by zero or a negative root";
        table.get(key).unwrap_or(table).origin.error(message).with_help(help)
    }

    fn fluid_centres(&self) -> Vec<[f64; 3]> {
        let mut points = probe::centres(&self.domain.grid);
        points.retain(|&point| !self.domain.is_solid(point));
        points
    }

    fn position(&self, point: [f64; 3]) -> String {
        names::position(point, self.domain.grid.dimensions())
    }

    fn section(&self, name: &str) -> &Node {
        self.root.get(name).unwrap_or(&self.root)
    }

    /// Where a table of states sets a primitive variable.
    fn origin_of<'a>(&self, table: &'a Node, variable: usize) -> &'a Origin {
        let node = table.get(self.physics.variables()[variable]).or(table.get("file"));
        &node.unwrap_or(table).origin
    }
}
