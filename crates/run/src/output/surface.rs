//! The table of a wall's pressure, shear and heat flux.

use grp4_case::Case;
use grp4_io::Table;
use grp4_solver::{Simulation, SurfacePiece};

use crate::folder::files;

/// Each surface's table, under the name of its file. Collective.
pub(crate) fn tables(case: &Case, simulation: &mut Simulation) -> Vec<(String, Table)> {
    (files::surfaces(case).into_iter())
        .map(|(name, wall)| (files::surface_name(name), table(&simulation.surface(wall), case)))
        .collect()
}

fn table(pieces: &[SurfacePiece], case: &Case) -> Table {
    let dimensions = case.grid().dimensions();
    let vector =
        |stem: &str| ["x", "y", "z"].map(|axis| format!("{stem}{axis}"))[..dimensions].join(",");
    let [position, normal, shear] = ["", "normal_", "shear_"].map(vector);
    let header = format!("{position},{normal},area,pressure,{shear},heat_flux");
    let count = if case.is_viscous() { 3 * dimensions + 3 } else { 2 * dimensions + 2 };
    let mut table = Table::new(header.split(',').take(count));
    for SurfacePiece { position, normal, area, pressure, shear, heat_flux, .. } in pieces {
        let [position, normal, shear] = [position, normal, shear].map(|v| &v[..dimensions]);
        let values = position.iter().chain(normal).chain([area, pressure]).chain(shear);
        table.push(values.chain([heat_flux]).take(count).copied());
    }
    table
}
