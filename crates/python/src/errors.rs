//! The program's errors as exceptions.

use std::any::Any;

use grp4_run::{Error, ErrorKind};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::{PyErr, create_exception};

create_exception!(grp4, CaseError, PyValueError, "Bad input. The message names the cause.");
create_exception!(grp4, RunError, PyRuntimeError, "A run could not go on, or write its files.");

pub(crate) fn exception(error: Error) -> PyErr {
    match error.kind() {
        ErrorKind::BadInput => CaseError::new_err(error.to_string()),
        _ => RunError::new_err(error.to_string()),
    }
}

pub(crate) fn from_panic(payload: Box<dyn Any + Send>) -> Error {
    let text = payload.downcast_ref::<String>().map(String::as_str);
    let text = text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no message");
    Error::failed(format!("grp4 has met a bug of its own: {text}"))
}
