//! The `[refinement]` section, and `output.level`.

use grp4_solver::{Geometry, Refinement};

use crate::document::{Node, Value};
use crate::error::Result;
use crate::expression::Scope;
use crate::formulas::Formulas;
use crate::names::{self, fold};
use crate::section::Section;
use crate::settings::levels::{KEYS, whole_number};
use crate::settings::{Physics, positive};

/// The most cells of the uniform arrays that are written, by default and on request.
const OUTPUT_CELLS: [usize; 2] = [1 << 24, 1 << 32];

pub(crate) struct Adaptivity {
    pub(crate) refinement: Refinement,
    pub(crate) output_level: usize,
}

impl Adaptivity {
    pub(crate) fn read(
        root: Section,
        physics: &Physics,
        levels: &[Geometry],
        scope: &mut Scope,
    ) -> Result<Self> {
        let mut refinement = Refinement::new(levels.len() - 1);
        let section = root.optional("refinement", &KEYS)?;
        let get = |key| section.and_then(|section| section.get(key));
        if let Some(node) = get("variables") {
            let names = node.items().iter().map(|item| variable(item, physics));
            refinement = refinement.variables(names.collect::<Result<Vec<_>>>()?);
        }
        if let Some(node) = get("tolerance") {
            refinement = refinement.tolerance(positive(node, "tolerance", scope)?);
        }
        if let Some(node) = get("where") {
            let condition = scope.expression(node)?;
            refinement = refinement.region(Formulas::new(&[condition], scope));
        }
        Ok(Self { refinement, output_level: output_level(root, levels, scope)? })
    }
}

fn variable<'a>(node: &Node, physics: &'a Physics) -> Result<&'a str> {
    let Value::Text(text) = &node.value else {
        return Err(node.wrong_type("the name of a variable, in quotes"));
    };
    let known = physics.variables();
    known.iter().copied().find(|name| fold(name) == fold(text)).ok_or_else(|| {
        let error = node.origin.error(format!("there is no variable `{text}` to refine by"));
        error.with_help(names::suggest(text, &known))
    })
}

fn output_level(root: Section, levels: &[Geometry], scope: &mut Scope) -> Result<usize> {
    let [usual, most] = OUTPUT_CELLS.map(|cells| {
        levels.iter().rposition(|level| level.grid().cell_count() <= cells).unwrap_or(0)
    });
    let Some(node) = root.get("output").and_then(|output| output.get("level")) else {
        return Ok(usual);
    };
    let level = whole_number(node, "level", levels.len() - 1, scope)?;
    if level > most {
        let message = format!("the arrays of level {level} would have over 2^32 cells");
        return Err(node.origin.error(message).with_help(format!("use level {most} or less")));
    }
    Ok(level)
}
