//! Case files for the grp4 solver: the TOML format, its expressions, initial data from tables and
//! NPZ files, exact solutions, and the built-in cases.
//!
//! A [`Case`] is checked as it loads, and then sets up a [`grp4_solver::Simulation`]:
//!
//! ```
//! use grp4_case::{Case, Overrides};
//!
//! let case = Case::load("sod", &Overrides::new().cells("100").set("scheme.weights=js"))?;
//! let mut simulation = case.simulation()?;
//! simulation.advance_to(case.end())?;
//!
//! let exact = case.exact().expect("a shock tube has an exact solution");
//! assert!(simulation.errors(&*exact)?[0].mean < 0.005);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Bad input gives a [`CaseError`], which points at the line and says what to change.

mod adaptivity;
mod bodies;
mod boundary;
mod builtin;
mod case;
mod cell_arrays;
mod checks;
mod columns;
mod document;
mod edits;
mod error;
mod exact;
mod explain;
mod expression;
mod forcing;
mod formulas;
mod initial;
mod labels;
mod measures;
mod names;
mod npz;
mod overrides;
mod sample;
mod section;
mod settings;
mod setup;
mod source;
mod stored;
mod table;
mod text;

pub use builtin::{Builtin, builtin, builtins};
pub use case::Case;
pub use error::{CaseError, Location};
pub use measures::Formula;
pub use overrides::Overrides;

/// The value of a constant expression, such as `5/3` or `1/pi`.
pub fn evaluate(expression: &str) -> Result<f64, CaseError> {
    let value = document::Value::Text(expression.to_owned());
    let origin = error::Origin::option("expression", expression);
    expression::Scope::new(&[], 3)?.number(&document::Node { value, origin })
}
