//! What a run's files would hold, for a caller that wants it without them.

use grp4_case::Case;
use grp4_io::{Array, Table};
use grp4_solver::Simulation;

use super::arrays::{Format, describe, diagnostics};
use super::tables::Tables;
use crate::error::Error;
use crate::ranks::Ranks;

pub(crate) fn array_names(case: &Case, simulation: &Simulation) -> Vec<String> {
    describe(case, simulation, &simulation.diagnostics(), Format::Arrays).0.array_names()
}

/// Collective, and `None` on all ranks but the first.
pub(crate) fn array(
    name: &str,
    case: &Case,
    simulation: &Simulation,
    ranks: &Ranks,
) -> Result<Option<Array>, Error> {
    let formula =
        case.fields().iter().find(|formula| formula.name() == name.trim_start_matches("blocks/"));
    let diagnostics = diagnostics(simulation, formula.map_or(&[], std::slice::from_ref));
    let (frame, fields) = describe(case, simulation, &diagnostics, Format::Arrays);
    let mut array = None;
    ranks.gather(&fields, |cells| {
        array = frame.array(name, cells).map_err(Error::failed)?;
        Ok(())
    })?;
    Ok(array)
}

/// The history and the probes, under the names of their files.
pub(crate) struct KeptTables {
    source: Tables,
    pub(crate) tables: Vec<(String, Table)>,
}

impl KeptTables {
    /// Starts with the current state. Collective.
    pub(crate) fn new(case: &Case, simulation: &Simulation) -> Result<Self, Error> {
        let source = Tables::new(case, simulation)?;
        let tables = source.layouts(case).map(|(name, columns)| {
            (name.to_owned(), Table::new(["step".to_owned()].into_iter().chain(columns)))
        });
        let mut kept = Self { tables: tables.collect(), source };
        kept.record(case, simulation, 0.0);
        Ok(kept)
    }

    /// Collective.
    pub(crate) fn record(&mut self, case: &Case, simulation: &Simulation, size: f64) {
        let rows = self.source.rows(case, simulation, size);
        for ((_, table), row) in self.tables.iter_mut().zip(rows) {
            table.push([simulation.steps() as f64, simulation.time()].into_iter().chain(row));
        }
    }
}
