//! Saved results, and their picture.

use std::path::PathBuf;

use grp4_case::{Case, Overrides};
use grp4_io::NpzReader;
use grp4_run::Results;
use pyo3::prelude::*;

use crate::arrays::{self, Named, Numbers, Shaped};
use crate::workers::work;

/// The case as `draw` takes it, the arrays of a state, and the tables.
type Contents<'py> = (Vec<u8>, Named<Shaped<'py>>, Named<Named<Numbers<'py>>>);

/// Reads an output folder, with one of its frames or else its last state.
#[pyfunction]
pub(crate) fn load(py: Python, folder: PathBuf, frame: Option<usize>) -> PyResult<Contents> {
    let (case, mut file, tables) = work(py, 1, || {
        let results = Results::open(folder)?;
        let file = NpzReader::open(results.state_file(frame)?)?;
        Ok((results.case().to_bytes(), file, results.tables()?))
    })?;
    let mut state = Vec::new();
    for name in file.names() {
        let array = work(py, 1, || Ok(file.array(&name)?))?;
        state.push((name, arrays::shaped(py, array)?));
    }
    Ok((case, state, arrays::columns(py, tables)?))
}

/// Draws a case's `final.png` from the NPZ file `data`.
#[pyfunction]
pub(crate) fn draw(py: Python, case: &[u8], data: PathBuf, picture: PathBuf) -> PyResult<()> {
    work(py, 1, || {
        grp4_run::draw_final(&Case::from_bytes(case, &Overrides::new())?, &data, &picture)
    })
}
