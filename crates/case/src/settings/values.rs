//! Checks on values that several sections share.

use crate::document::Node;
use crate::error::Result;
use crate::expression::Scope;
use crate::names::short;

pub(crate) fn positive(node: &Node, what: &str, scope: &mut Scope) -> Result<f64> {
    let value = scope.number(node)?;
    if value > 0.0 {
        return Ok(value);
    }
    let error = node.origin.error(format!("`{what}` must be positive, not {}", short(value)));
    Err(error.with_help("give a number above 0"))
}

/// The items of a list that has one for each axis.
pub(crate) fn per_axis<'a>(node: &'a Node, what: &str, dimensions: usize) -> Result<&'a [Node]> {
    let items = node.items();
    if items.len() == dimensions {
        return Ok(items);
    }
    let message = format!("`{what}` has {} value(s) in a {dimensions}-D case", items.len());
    Err(node
        .origin
        .error(message)
        .with_help(format!("give a list of {dimensions}, one for each axis of [domain]")))
}
