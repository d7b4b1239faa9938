//! `grp4 converge`.

use std::collections::BTreeMap;

use grp4_case::Case;
use grp4_io::ErrorNorms;
use serde::Serialize;

use super::difference::difference;
use crate::arguments::ConvergeArguments;
use crate::failure::Failure;
use crate::ranks::Ranks;
use crate::run::{Run, folder, setup};
use crate::{console, machine};

#[derive(Serialize)]
struct Study<'a> {
    case: &'a str,
    scheme: &'a str,
    reference: Reference,
    rows: Vec<Row>,
}

/// What a grid's solution is compared with.
#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
enum Reference {
    Exact,
    /// The solution on the next finer grid.
    Successive,
}

#[derive(Serialize)]
struct Row {
    cells: Vec<usize>,
    steps: u64,
    solve_seconds: f64,
    errors: BTreeMap<String, ErrorNorms>,
    /// From the row before to this one.
    orders: BTreeMap<String, ErrorNorms>,
}

pub(crate) fn converge(arguments: &ConvergeArguments, ranks: &Ranks) -> Result<(), Failure> {
    let load = |cells: &String| {
        setup::load(&arguments.case.case, &arguments.case.overrides(Some(cells.trim())), ranks)
    };
    let mut cases = arguments.cells.iter().map(load).collect::<Result<Vec<_>, _>>()?;
    cases.sort_by_key(|case| case.grid().cell_count());
    let reference =
        if cases[0].exact().is_some() { Reference::Exact } else { Reference::Successive };
    check_grids(&cases, reference)?;
    let folder_of = |case: &Case| Some(arguments.out.as_ref()?.join(grid_name(case)));
    if !arguments.force {
        ranks.on_first(|| {
            cases.iter().filter_map(folder_of).try_for_each(|path| folder::check_unused(&path))
        })?;
    }
    machine::start_threads(arguments.execution.threads, ranks)?;

    let mut rows: Vec<Row> = Vec::new();
    let mut coarser = None;
    for case in &cases {
        let mut run = Run::new(case, setup::start(case, ranks)?, ranks);
        if let Some(path) = folder_of(case) {
            run = run.writing_to(&path, arguments.force)?;
        }
        let (simulation, summary) = run.complete(arguments.execution.quiet)?;
        if let (Some(coarser), Some(row)) = (&coarser, rows.last_mut()) {
            row.errors = difference(coarser, &simulation, ranks)?;
        }
        coarser = (reference == Reference::Successive).then_some(simulation);
        let grp4_io::Summary { cells, steps, solve_seconds, errors, .. } = summary;
        rows.push(Row { cells, steps, solve_seconds, errors, orders: BTreeMap::new() });
    }
    for index in 1..rows.len() {
        rows[index].orders = orders(&rows[index - 1], &rows[index]);
    }

    let study = Study { case: cases[0].name(), scheme: cases[0].scheme().name(), reference, rows };
    ranks.on_first(|| match arguments.json {
        true => {
            console::print(&(serde_json::to_string_pretty(&study).map_err(Failure::failed)? + "\n"))
        }
        false => console::print(&tables(&study, cases[0].equations().primitive_names())),
    })
}

fn grid_name(case: &Case) -> String {
    console::cells(&console::axis_cells(&case.grid()))
}

fn check_grids(cases: &[Case], reference: Reference) -> Result<(), Failure> {
    if cases.len() < 2 && reference == Reference::Successive {
        return Err(Failure::bad_input(
            "the case has no exact solution, so --cells needs two grids for an error and three \
             for an order, such as 100,200,400",
        ));
    }
    for [coarse, fine] in cases.array_windows() {
        let (coarse_cells, fine_cells) = (coarse.grid().cells(), fine.grid().cells());
        let (coarse, fine) = (grid_name(coarse), grid_name(fine));
        if coarse_cells == fine_cells {
            return Err(Failure::bad_input(format!("--cells has the grid {fine} twice")));
        }
        let is_nested = (0..3).all(|axis| fine_cells[axis].is_multiple_of(coarse_cells[axis]));
        if reference == Reference::Successive && !is_nested {
            return Err(Failure::bad_input(format!(
                "the case has no exact solution, so each grid is compared with the next, but \
                 {fine} is not a whole multiple of {coarse}\n\
                 help: double the cells along each axis, as in --cells 100,200,400"
            )));
        }
    }
    Ok(())
}

fn orders(coarse: &Row, fine: &Row) -> BTreeMap<String, ErrorNorms> {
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

fn tables(study: &Study, variables: &[String]) -> String {
    let reference = match study.reference {
        Reference::Exact => "the exact solution",
        Reference::Successive => "the next finer grid",
    };
    let mut text = format!("{} with {}: errors against {reference}\n", study.case, study.scheme);
    for variable in variables {
        let header = ["cells", "l1", "mean", "order", "max", "order", "steps", "seconds"];
        let mut lines = vec![header.map(String::from).to_vec()];
        for row in &study.rows {
            let error = |norm: fn(&ErrorNorms) -> f64| {
                row.errors.get(variable).map_or("-".into(), |norms| format!("{:.3e}", norm(norms)))
            };
            let order = |norm: fn(&ErrorNorms) -> f64| {
                let order = row.orders.get(variable).map(norm).filter(|order| order.is_finite());
                order.map_or("-".into(), |order| format!("{order:.2}"))
            };
            lines.push(vec![
                console::cells(&row.cells),
                error(|norms| norms.l1),
                error(|norms| norms.mean),
                order(|norms| norms.mean),
                error(|norms| norms.max),
                order(|norms| norms.max),
                row.steps.to_string(),
                console::rounded(row.solve_seconds, 2),
            ]);
        }
        text += &format!("\n{variable}\n{}", console::table(&lines));
    }
    text
}
