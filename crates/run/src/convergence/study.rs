//! One case on several grids.

use std::collections::BTreeMap;

use grp4_case::Case;
use grp4_io::{ErrorNorms, Summary};
use serde::Serialize;

use super::difference::difference;
use crate::error::Error;
use crate::folder::Destination;
use crate::ranks::Ranks;
use crate::run::Run;
use crate::{setup, text};

/// The outcome of [`converge`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Study {
    /// The case's name.
    pub case: String,
    /// The scheme's name.
    pub scheme: String,
    /// What the errors are measured against.
    pub reference: Reference,
    /// From the coarsest grid to the finest.
    pub rows: Vec<StudyRow>,
}

/// What a grid's solution is compared with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Reference {
    /// The exact solution.
    Exact,
    /// The solution on the next finer grid.
    Successive,
}

/// One grid of a [`Study`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct StudyRow {
    /// Cells along each axis in use.
    pub cells: Vec<usize>,
    /// Steps taken.
    pub steps: u64,
    /// Seconds spent stepping.
    pub solve_seconds: f64,
    /// Each variable's error.
    pub errors: BTreeMap<String, ErrorNorms>,
    /// The errors' orders, from the row before to this one.
    pub orders: BTreeMap<String, ErrorNorms>,
}

/// Runs `cases`, which differ in their grids alone. `complete` takes each run to its end.
///
/// With a destination, each grid fills a subfolder of it. Only the first rank learns the errors
/// between successive grids.
pub fn converge(
    cases: &[Case],
    destination: Option<&Destination>,
    ranks: &Ranks,
    complete: &mut dyn FnMut(&mut Run) -> Result<Summary, Error>,
) -> Result<Study, Error> {
    let mut cases = cases.to_vec();
    cases.sort_by_key(|case| case.grid().cell_count());
    let first = cases.first().ok_or_else(|| Error::bad_input("there is no grid to run"))?;
    let reference = if first.exact().is_some() { Reference::Exact } else { Reference::Successive };
    check_grids(&cases, reference)?;
    let folder_of = |case: &Case| Some(destination?.subfolder(&text::grid(&case.grid())));
    for case in &cases {
        setup::partition(case, ranks)?;
        folder_of(case).map_or(Ok(()), |folder| folder.check(case, ranks))?;
    }

    let mut rows: Vec<StudyRow> = Vec::new();
    let mut coarser = None;
    for case in &cases {
        let mut run = Run::new(case, ranks)?;
        if let Some(folder) = folder_of(case) {
            run = run.writing_to(&folder)?;
        }
        let Summary { cells, steps, solve_seconds, errors, .. } = complete(&mut run)?;
        if let (Some(coarser), Some(row)) = (&coarser, rows.last_mut()) {
            row.errors = difference(coarser, run.simulation(), ranks)?;
        }
        coarser = (reference == Reference::Successive).then(|| run.into_simulation());
        rows.push(StudyRow { cells, steps, solve_seconds, errors, orders: BTreeMap::new() });
    }
    for index in 1..rows.len() {
        rows[index].orders = orders(&rows[index - 1], &rows[index]);
    }
    let (case, scheme) = (first.name().to_owned(), first.scheme().name().to_owned());
    Ok(Study { case, scheme, reference, rows })
}

fn check_grids(cases: &[Case], reference: Reference) -> Result<(), Error> {
    if cases.len() < 2 && reference == Reference::Successive {
        return Err(Error::bad_input(
            "the case has no exact solution, so --cells needs two grids for an error and three \
             for an order, such as 100,200,400",
        ));
    }
    for [coarse, fine] in cases.array_windows() {
        let (coarse_cells, fine_cells) = (coarse.grid().cells(), fine.grid().cells());
        let (coarse, fine) = (text::grid(&coarse.grid()), text::grid(&fine.grid()));
        if coarse_cells == fine_cells {
            return Err(Error::bad_input(format!("--cells has the grid {fine} twice")));
        }
        let is_nested = (0..3).all(|axis| fine_cells[axis].is_multiple_of(coarse_cells[axis]));
        if reference == Reference::Successive && !is_nested {
            return Err(Error::bad_input(format!(
                "the case has no exact solution, so each grid is compared with the next, but \
                 {fine} is not a whole multiple of {coarse}\n\
                 help: double the cells along each axis, as in --cells 100,200,400"
            )));
        }
    }
    Ok(())
}

fn orders(coarse: &StudyRow, fine: &StudyRow) -> BTreeMap<String, ErrorNorms> {
    // An axis that keeps its cells, as across a 1-D problem in a 2-D grid, has no say.
    let ratios =
        fine.cells.iter().zip(&coarse.cells).map(|(&fine, &coarse)| fine as f64 / coarse as f64);
    let refinement = ratios.fold(1.0, f64::max);
    let order = |coarse: f64, fine: f64| (coarse / fine).log(refinement);
    let both =
        fine.errors.iter().filter_map(|(name, fine)| Some((name, coarse.errors.get(name)?, fine)));
    both.map(|(name, coarse, fine)| {
        let (l1, mean) = (order(coarse.l1, fine.l1), order(coarse.mean, fine.mean));
        (name.clone(), ErrorNorms::new(l1, mean, order(coarse.max, fine.max)))
    })
    .collect()
}
