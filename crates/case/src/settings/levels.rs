//! The levels of a refined mesh, which the other sections need to know first.

use grp4_solver::{Geometry, Refinement};

use crate::document::Node;
use crate::error::Result;
use crate::expression::Scope;
use crate::names::short;
use crate::section::Section;

/// Those of `[refinement]`.
pub(crate) const KEYS: [&str; 4] = ["levels", "variables", "tolerance", "where"];

/// The geometry of each level.
pub(super) fn read(root: Section, geometry: Geometry, scope: &mut Scope) -> Result<Vec<Geometry>> {
    let Some(section) = root.optional("refinement", &KEYS)? else { return Ok(vec![geometry]) };
    let node = section.require("levels", "3")?;
    let count = whole_number(node, "levels", Refinement::MOST_LEVELS, scope)?;
    geometry.levels(count).map_err(|error| {
        node.origin.error(format!("on the finest level, {error}")).with_help("use fewer levels")
    })
}

pub(crate) fn whole_number(
    node: &Node,
    key: &str,
    most: usize,
    scope: &mut Scope,
) -> Result<usize> {
    let number = scope.number(node)?;
    if number.fract() != 0.0 || !(0.0..=most as f64).contains(&number) {
        let help = match most {
            0 => "without `levels` in [refinement] there is only level 0".to_owned(),
            _ => format!("give a whole number from 0 to {most}"),
        };
        return Err(node
            .origin
            .error(format!("`{key}` cannot be {}", short(number)))
            .with_help(help));
    }
    Ok(number as usize)
}
