//! The module `grp4._native`, which the Python package wraps. `_native.pyi` states its types.

mod arrays;
mod errors;
mod folder;
mod riemann;
mod run;
mod workers;

#[pyo3::pymodule]
mod _native {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::errors::{CaseError, RunError};
    #[pymodule_export]
    use crate::folder::{draw, load};
    #[pymodule_export]
    use crate::riemann::Riemann;
    #[pymodule_export]
    use crate::run::Run;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// The name and summary of each built-in case.
    #[pyfunction]
    fn cases() -> Vec<(&'static str, &'static str)> {
        grp4_case::builtins().iter().map(|case| (case.name(), case.summary())).collect()
    }

    /// Runs the program, and gives its exit status.
    #[pyfunction]
    fn main(py: Python, command_line: Vec<OsString>) -> u8 {
        py.detach(|| grp4::main(command_line))
    }
}
