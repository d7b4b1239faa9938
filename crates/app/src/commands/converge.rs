//! `grp4 converge`.

use grp4_run::{Destination, Error, ErrorNorms, Ranks, Reference, Study, text};

use crate::arguments::ConvergeArguments;
use crate::{console, progress, signals};

pub(crate) fn converge(arguments: &ConvergeArguments, ranks: &Ranks) -> Result<(), Error> {
    let load = |cells: &String| arguments.case.load(Some(cells.trim()), ranks);
    let cases = arguments.cells.iter().map(load).collect::<Result<Vec<_>, _>>()?;
    console::warn(cases.iter().flat_map(|case| case.warnings()), ranks);
    let destination =
        arguments.out.as_ref().map(|out| Destination::new(out).force(arguments.force));
    if destination.is_some() {
        signals::listen();
    }
    let study = grp4_run::converge(&cases, destination.as_ref(), ranks, &mut |run| {
        progress::complete(run, ranks, arguments.execution.quiet)
    })?;
    ranks.on_first(|| match arguments.json {
        true => {
            console::print(&(serde_json::to_string_pretty(&study).map_err(Error::failed)? + "\n"))
        }
        false => console::print(&tables(&study, cases[0].equations().primitive_names())),
    })
}

fn tables(study: &Study, variables: &[String]) -> String {
    let reference = match study.reference {
        Reference::Exact => "the exact solution",
        _ => "the next finer grid",
    };
    let mut report = format!("{} with {}: errors against {reference}\n", study.case, study.scheme);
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
                text::cells(&row.cells),
                error(|norms| norms.l1),
                error(|norms| norms.mean),
                order(|norms| norms.mean),
                error(|norms| norms.max),
                order(|norms| norms.max),
                row.steps.to_string(),
                text::rounded(row.solve_seconds, 2),
            ]);
        }
        report += &format!("\n{variable}\n{}", console::table(&lines));
    }
    report
}
