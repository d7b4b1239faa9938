//! Finding the variables among the named columns of a table or the arrays of an NPZ file.

use crate::error::{CaseError, Result};
use crate::names::{self, AXES, fold};
use crate::settings::Physics;

/// Which of a file's names holds each variable.
#[derive(Clone, Debug)]
pub(crate) struct Columns {
    /// For each variable, its index among the names. A velocity, momentum or tracer may have none.
    pub(crate) indices: Vec<Option<usize>>,
    pub(crate) are_conserved: bool,
    /// Whether the temperature stands in for the density.
    pub(crate) has_temperature: bool,
}

impl Columns {
    /// Takes the primitive variables if they are there, and else the conserved ones.
    ///
    /// `noun` is what the file calls a name. A failure comes with the name at fault, if one is.
    pub(crate) fn find(
        names: &[String],
        physics: &Physics,
        noun: &str,
    ) -> Result<Self, (Option<usize>, CaseError)> {
        let (primitive, conserved) = (physics.variables(), physics.conserved_variables());
        let meanings: Vec<String> = names.iter().map(|name| meaning(name, &primitive)).collect();
        let position = |variable: &&str| meanings.iter().position(|name| name == variable);
        let last = physics.pressure();
        let are_conserved =
            position(&primitive[last]).is_none() && position(&conserved[last]).is_some();
        let has_temperature = physics.gas().is_some()
            && !are_conserved
            && position(&"density").is_none()
            && position(&"temperature").is_some();
        let mut primitive = primitive.clone();
        if has_temperature {
            primitive[0] = "temperature";
        }
        let (variables, others) =
            if are_conserved { (&conserved, &primitive) } else { (&primitive, &conserved) };
        let indices: Vec<_> = variables.iter().map(position).collect();

        let is_used = |name: &str| variables.contains(&name) || AXES.contains(&name);
        let is_repeat = |&i: &usize| is_used(&meanings[i]) && meanings[..i].contains(&meanings[i]);
        if let Some(index) = (0..names.len()).find(is_repeat) {
            let error = CaseError::new(format!("more than one {noun} holds `{}`", meanings[index]));
            return Err((Some(index), error.with_help("keep one of them")));
        }
        let is_known = |name: &str| {
            is_used(name)
                || others.contains(&name)
                || ["", "t", "time", "solid", "temperature"].contains(&name)
                || ["x_faces", "y_faces", "z_faces", "volume", "fluid_fraction"].contains(&name)
        };
        let unknown: Vec<usize> = (0..names.len()).filter(|&i| !is_known(&meanings[i])).collect();
        for variable in (0..=last).filter(|&variable| indices[variable].is_none()) {
            let name = variables[variable];
            // Gas with no velocity is at rest, unless something in the file may be that velocity.
            let similar = unknown.iter().find(|&&i| names::nearest(&names[i], &[name]).is_some());
            let twin = position(&others[variable]).filter(|_| is_motion(name));
            let suspect = twin.or(similar.or(unknown.first()).copied());
            if is_motion(name) && suspect.is_none() {
                continue;
            }
            let help = match (twin, similar) {
                (Some(_), _) => "give velocities with `pressure`, or momenta with `energy`".into(),
                (_, Some(&similar)) => format!("should `{}` be `{name}`?", names[similar]),
                _ if is_motion(name) => format!(
                    "add it, or for gas at rest remove `{}`, which might be it",
                    names[unknown[0]]
                ),
                _ => format!("name one `{name}`; the file has {}", names::listed(names)),
            };
            return Err((
                suspect,
                CaseError::new(format!("no {noun} holds `{name}`")).with_help(help),
            ));
        }
        Ok(Self { indices, are_conserved, has_temperature })
    }

    /// Makes a file's values a primitive or a conserved state, as [`Self::are_conserved`] says.
    pub(crate) fn complete(&self, values: &mut [f64], physics: &Physics) {
        if let Some(gas) = physics.gas().filter(|_| self.has_temperature) {
            values[0] = gas.counterpart(values[physics.pressure()], values[0]);
        } else if self.are_conserved {
            // A file holds a tracer as its mass fraction, whatever the other variables are.
            let density = values[0];
            values[physics.pressure() + 1..].iter_mut().for_each(|tracer| *tracer *= density);
        }
    }
}

/// Whether a variable is a velocity or a momentum, and so may be left out of any data.
fn is_motion(variable: &str) -> bool {
    variable.starts_with("velocity") || variable.starts_with("momentum")
}

/// The variable or axis that a name stands for, such as `density` for `Rho`.
pub(crate) fn meaning(name: &str, variables: &[&str]) -> String {
    let (is_gas, folded) = (variables.len() > 1, fold(name));
    let variable = variables.iter().copied().find(|variable| fold(variable) == folded);
    // A small `t` is the time.
    let symbol =
        if name.trim() == "T" { Some("temperature") } else { names::variable_for_symbol(&folded) };
    variable.or(symbol.filter(|_| is_gas)).map_or(folded, str::to_owned)
}
