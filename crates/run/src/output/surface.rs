//! The table of a wall's pressure, shear and heat flux.

use std::io::Write;
use std::path::Path;

use grp4_solver::SurfacePiece;

use crate::error::Error;

pub(super) fn write(path: &Path, pieces: &[SurfacePiece], dimensions: usize) -> Result<(), Error> {
    let vector =
        |stem: &str| ["x", "y", "z"].map(|axis| format!("{stem}{axis}"))[..dimensions].join(",");
    Ok(grp4_io::write_atomically(path, |file| {
        let [position, normal, shear] = ["", "normal_", "shear_"].map(vector);
        writeln!(file, "{position},{normal},area,pressure,{shear},heat_flux")?;
        for SurfacePiece { position, normal, area, pressure, shear, heat_flux, .. } in pieces {
            let [position, normal, shear] = [position, normal, shear].map(|v| &v[..dimensions]);
            let values = position.iter().chain(normal).chain([area, pressure]).chain(shear);
            values.into_iter().try_for_each(|value| write!(file, "{value:?},"))?;
            writeln!(file, "{heat_flux:?}")?;
        }
        Ok(())
    })?)
}
