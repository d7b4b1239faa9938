//! The table of a wall's pressure, shear and heat flux.

use grp4_case::Case;
use grp4_io::Table;
use grp4_solver::{Simulation, SurfacePiece};

use crate::folder::files;

/// Each surface's table, under the name of its file. Collective.
pub(crate) fn tables(case: &Case, simulation: &mut Simulation) -> Vec<(String, Table)> {
    let dimensions = case.grid().dimensions();
    (case.surfaces().into_iter())
        .map(|(name, wall)| {
            (files::surface_name(name), table(&simulation.surface(wall), dimensions))
        })
        .collect()
}

fn table(pieces: &[SurfacePiece], dimensions: usize) -> Table {
    let vector =
        |stem: &str| ["x", "y", "z"].map(|axis| format!("{stem}{axis}"))[..dimensions].join(",");
    let [position, normal, shear] = ["", "normal_", "shear_"].map(vector);
    let header = format!("{position},{normal},area,pressure,{shear},heat_flux");
    let mut table = Table::new(header.split(','));
    for SurfacePiece { position, normal, area, pressure, shear, heat_flux, .. } in pieces {
        let [position, normal, shear] = [position, normal, shear].map(|v| &v[..dimensions]);
        let values = position.iter().chain(normal).chain([area, pressure]).chain(shear);
        table.push(values.chain([heat_flux]).copied());
    }
    table
}
