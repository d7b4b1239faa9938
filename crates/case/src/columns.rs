//! Finding the variables among the named columns of a table or the arrays of an NPZ file.

use crate::error::{CaseError, Result};
use crate::formulas::is_motion;
use crate::names::{self, AXES, fold};
use crate::settings::Physics;

/// Which of a file's names holds each variable.
#[derive(Clone, Debug)]
pub(crate) struct Columns {
    /// For each variable, its index among the names. A velocity or momentum may have none.
    pub(crate) indices: Vec<Option<usize>>,
    pub(crate) are_conserved: bool,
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
        let last = primitive.len() - 1;
        let are_conserved =
            position(&primitive[last]).is_none() && position(&conserved[last]).is_some();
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
            is_used(name) || others.contains(&name) || ["", "t", "time", "solid"].contains(&name)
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
        Ok(Self { indices, are_conserved })
    }
}

/// The variable or axis that a name stands for, such as `density` for `Rho`.
pub(crate) fn meaning(name: &str, variables: &[&str]) -> String {
    let name = fold(name);
    let synonym = names::variable_for_symbol(&name).filter(|_| variables.len() > 1);
    synonym.map_or(name, str::to_owned)
}
