//! Numbers to and from NumPy, as bytes in this machine's order, which tie us to no NumPy release.

use grp4_run::{Array, Table};
use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;
use pyo3::types::PyByteArray;

pub(crate) type Numbers<'py> = Bound<'py, PyByteArray>;
/// A shape, and the values in C order.
pub(crate) type Shaped<'py> = (Vec<usize>, Numbers<'py>);
pub(crate) type Named<T> = Vec<(String, T)>;

pub(crate) fn to_python<'py>(py: Python<'py>, values: &[f64]) -> PyResult<Numbers<'py>> {
    PyByteArray::new_with(py, size_of_val(values), |bytes| {
        let slots = bytes.as_chunks_mut().0.iter_mut();
        slots.zip(values).for_each(|(slot, value)| *slot = value.to_ne_bytes());
        Ok(())
    })
}

pub(crate) fn from_python(bytes: &[u8]) -> PyResult<Vec<f64>> {
    let (numbers, mut values) = (bytes.as_chunks().0, Vec::new());
    values.try_reserve_exact(numbers.len()).map_err(|e| PyMemoryError::new_err(e.to_string()))?;
    values.extend(numbers.iter().copied().map(f64::from_ne_bytes));
    Ok(values)
}

pub(crate) fn shaped(py: Python, array: Array) -> PyResult<Shaped> {
    Ok((array.shape, to_python(py, &array.values)?))
}

pub(crate) fn columns(py: Python, tables: Named<Table>) -> PyResult<Named<Named<Numbers>>> {
    let column = |(name, values): (&str, &[f64])| Ok((name.to_owned(), to_python(py, values)?));
    (tables.into_iter())
        .map(|(name, table)| Ok((name, table.columns().map(column).collect::<PyResult<_>>()?)))
        .collect()
}
