//! Refusing data that are plainly wrong on a sample of the cells, before any grid is set up.

use grp4_solver::Profile;

use crate::bodies::SampledCut;
use crate::document::Node;
use crate::error::{CaseError, Result};
use crate::expression::{CONSERVED, TIME};
use crate::forcing::Gravity;
use crate::names::{self, short};
use crate::sample;
use crate::setup::Setup;

impl Setup {
    pub(crate) fn check_data(&self) -> Result<()> {
        let cut = self.sampled_cut();
        let points = self.fluid_centres(cut.as_ref());
        let initial = self.initial.profile();
        let states =
            initial.map(|initial| self.physical("initial", &*initial, &points)).transpose()?;
        if let Some(equilibrium) = &self.forcing.equilibrium {
            self.physical("equilibrium", &**equilibrium, &points)?;
        }
        self.check_gravity(&points)?;
        self.check_sponge(&points)?;
        self.check_solid_wall(&points)?;
        cut.iter().try_for_each(|cut| self.check_body_walls(cut))?;
        if let Some(states) = &states {
            self.check_viscosity(&points, states)?;
        }
        self.check_source(&points, states)
    }

    /// The primitive states that a section gives at the start, unless one is not physical.
    fn physical(
        &self,
        section: &str,
        profile: &dyn Profile,
        points: &[[f64; 3]],
    ) -> Result<Vec<Vec<f64>>> {
        let checked = |&point: &[f64; 3]| {
            let count = self.physics.equations.variable_count();
            let state = sample::state(profile, count, point, self.schedule.start);
            self.physics.fault_in(self.section(section), &state).map_or(Ok(state), |error| {
                Err(error
                    .reworded(|fault| format!("the {section} {fault} at {}", self.position(point))))
            })
        };
        points.iter().map(checked).collect()
    }

    fn check_gravity(&self, points: &[[f64; 3]]) -> Result<()> {
        let Some(Gravity::Field(field)) = &self.forcing.gravity else { return Ok(()) };
        for &point in points {
            let gravity = sample::state(&**field, self.domain.grid.dimensions(), point, 0.0);
            if let Some(&value) = gravity.iter().find(|value| !value.is_finite()) {
                return Err(self.bad_value("equations", "gravity", value, point));
            }
        }
        Ok(())
    }

    fn check_sponge(&self, points: &[[f64; 3]]) -> Result<()> {
        let Some(sponge) = &self.forcing.sponge else { return Ok(()) };
        let mut inside = Vec::new();
        for &point in points {
            match sample::scalar(&*sponge.rate, point, self.schedule.start) {
                0.0 => {}
                0.0..f64::INFINITY => inside.push(point),
                rate => return Err(self.bad_value("sponge", "rate", rate, point)),
            }
        }
        self.physical("sponge", &*sponge.state, &inside).map(drop)
    }

    /// Looks at the centres of the solid cells that touch the fluid.
    fn check_solid_wall(&self, points: &[[f64; 3]]) -> Result<()> {
        let node = self.section("domain").get("solid_wall");
        let (Some(wall), Some(node), grid) = (&self.solid_wall, node, self.domain.grid) else {
            return Ok(());
        };
        for &point in points {
            for (axis, sign) in (0..grid.dimensions()).flat_map(|axis| [(axis, -1.0), (axis, 1.0)])
            {
                let cell = self.domain.geometry.locate(axis, point[axis]) as isize;
                let at = |cells: f64| {
                    sample::moved(
                        point,
                        axis,
                        self.domain.geometry.position(axis, cell, sign * cells),
                    )
                };
                let [low, high] = grid.bounds(axis);
                if (low..high).contains(&at(1.0)[axis]) && self.domain.is_solid(at(1.0)) {
                    let checked =
                        wall.check(node, None, (at(0.5), self.schedule.start), &self.physics);
                    let place = |fault: &str| format!("{fault} at {}", self.position(at(0.5)));
                    checked.map_err(|error| error.reworded(place))?;
                }
            }
        }
        Ok(())
    }

    fn check_body_walls(&self, cut: &SampledCut) -> Result<()> {
        for (body, point) in cut.walls().map(|(number, point)| (&self.bodies[number], point)) {
            if let (Some(wall), Some(node)) = (&body.wall, body.node.get("wall")) {
                let place = |fault: &str| format!("{fault} at {}", self.position(point));
                wall.check(node, None, (point, self.schedule.start), &self.physics)
                    .map_err(|error| error.reworded(place))?;
            }
        }
        Ok(())
    }

    fn check_viscosity(&self, points: &[[f64; 3]], states: &[Vec<f64>]) -> Result<()> {
        let Some(gas) = self.physics.gas() else { return Ok(()) };
        for (&point, state) in points.iter().zip(states) {
            let temperature = gas.counterpart(state[self.physics.pressure()], state[0]);
            let viscosity = self.transport.viscosity_at(temperature);
            if let Some(value) = viscosity.filter(|value| !(0.0..f64::INFINITY).contains(value)) {
                let error = self.bad_value("equations", "viscosity", value, point);
                let cause = format!(", where the temperature is {}", short(temperature));
                return Err(error.reworded(|message| message.to_owned() + &cause));
            }
        }
        Ok(())
    }

    /// A source that needs the state is left to the solver if that lies in an NPZ file.
    fn check_source(&self, points: &[[f64; 3]], states: Option<Vec<Vec<f64>>>) -> Result<()> {
        let Some(source) = &self.forcing.source else { return Ok(()) };
        if states.is_none() && source.program.inputs().any(|input| input >= CONSERVED) {
            return Ok(());
        }
        let (mut states, mut fault) = (states.unwrap_or_default(), None);
        states.iter_mut().for_each(|state| self.physics.equations.to_conserved(state));
        let read = |input: usize, first: usize, row: &mut [f64]| {
            for (value, point) in row.iter_mut().zip(first..) {
                *value = match input {
                    TIME => self.schedule.start,
                    CONSERVED.. => states[point][input - CONSERVED],
                    axis => points[point][axis],
                };
            }
        };
        source.program.run_rows(points.len(), read, |output, first, rates| {
            if let Some(offset) = rates.iter().position(|rate| !rate.is_finite()) {
                fault.get_or_insert((source.variables[output], rates[offset], first + offset));
            }
        });
        fault.map_or(Ok(()), |(variable, value, point)| {
            let name = self.physics.conserved_variables()[variable];
            Err(self.bad_value_at("source", name, value, points[point], self.schedule.start))
        })
    }

    pub(crate) fn check_exact(&self, exact: &dyn Profile) -> Result<()> {
        let (variables, end) = (self.physics.variables(), self.schedule.end);
        if self.section("exact").get("kind").is_some() {
            return Ok(());
        }
        for point in self.fluid_centres(self.sampled_cut().as_ref()) {
            let state = sample::state(exact, variables.len(), point, end);
            if let Some(k) = state.iter().position(|value| !value.is_finite()) {
                return Err(self.bad_value_at("exact", variables[k], state[k], point, end));
            }
        }
        Ok(())
    }

    fn bad_value_at(
        &self,
        section: &str,
        key: &str,
        value: f64,
        point: [f64; 3],
        time: f64,
    ) -> CaseError {
        let error = self.bad_value(section, key, value, point);
        error.reworded(|message| format!("{message}, t = {}", short(time)))
    }

    /// For a value that is not finite, or else negative.
    fn bad_value(&self, section: &str, key: &str, value: f64, point: [f64; 3]) -> CaseError {
        let (table, place) = (self.section(section), self.position(point));
        let message = format!("`{key}` in [{section}] is {} at {place}", short(value));
        let help = match value.is_finite() {
            true => "it cannot be negative",
            false => "it must be finite; look for a division by zero or a negative root",
        };
        table.get(key).unwrap_or(table).origin.error(message).with_help(help)
    }

    fn sampled_cut(&self) -> Option<SampledCut> {
        let geometry = &self.domain.geometry;
        (!self.bodies.is_empty())
            .then(|| SampledCut::new(&self.bodies, geometry, &sample::centres(geometry)))
    }

    /// Cut cells are left to the solver: their centres may lie in a body.
    fn fluid_centres(&self, cut: Option<&SampledCut>) -> Vec<[f64; 3]> {
        let mut points = sample::centres(&self.domain.geometry);
        points.retain(|&point| {
            !self.domain.is_solid(point) && cut.is_none_or(|cut| cut.is_clear(point))
        });
        points
    }

    fn position(&self, point: [f64; 3]) -> String {
        names::position(point, self.domain.grid.dimensions())
    }

    pub(crate) fn section(&self, name: &str) -> &Node {
        self.root.get(name).unwrap_or(&self.root)
    }
}
