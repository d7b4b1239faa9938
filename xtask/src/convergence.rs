//! The paper's error tables, measured again.

use std::fmt::Write;

use anyhow::{Context, Result, ensure};
use grp4_case::Overrides;
use grp4_plot::{Chart, Figure, Series};

use crate::paper::{CELLS, Column, TABLES, Table};
use crate::{docs, solve};

/// The rows of Table 4 that `--quick` runs.
const QUICK_ROWS: usize = 3;

const INTRODUCTION: &str = "\
# Convergence

Tables 1 to 4 of the paper, with our errors beside its own. `cargo xtask convergence` writes this page.

An error compares the cell averages of u, or of the density, with the exact cell averages. `l1` is its
integral, `mean` that integral over the domain's size, and `max` its largest value. All runs use `js`
weights and the CFL number that gives the paper's digits; see [the method](method.md#the-papers-misprints).

![Error against cells](images/convergence.png)
";

pub(crate) fn run(quick: bool) -> Result<()> {
    let (mut page, mut figure, mut misses) =
        (INTRODUCTION.to_owned(), Figure::new().columns(2).width(1000), 0);
    for table in &TABLES {
        let mut text = format!(
            "\n## {}\n\nThe case `{}` at CFL {}.\n{}",
            table.title, table.case, table.cfl, table.note
        );
        let mut chart = Chart::new("cells", "L1 error").title(table.title).log_x().log_y();
        for column in &table.columns {
            let rows = if quick && table.case == "isentropic-vortex" {
                QUICK_ROWS
            } else {
                column.errors.len()
            };
            let ours = CELLS[..rows]
                .iter()
                .map(|&cells| measure(table, column, cells))
                .collect::<Result<Vec<_>>>()?;
            misses += tabulate(column, &ours, &mut text)?;

            let cells: Vec<f64> = CELLS[..rows].iter().map(|&cells| cells as f64).collect();
            let l1 = |errors: &[[f64; 2]]| errors[..rows].iter().map(|error| error[0]).collect();
            let name = column.scheme.name();
            chart = chart.series(Series::line(name, cells.clone(), l1(&ours)));
            chart =
                chart.series(Series::points(format!("{name}, paper"), cells, l1(column.errors)));
        }
        print!("{text}");
        page += &text;
        figure = figure.panel(chart);
    }
    if !quick {
        std::fs::write(docs("convergence.md"), page)?;
        figure.save(docs("images/convergence.png"))?;
    }
    ensure!(misses == 0, "{misses} errors are out of tolerance");
    println!("\nEvery row is within its tolerance.");
    Ok(())
}

fn measure(table: &Table, column: &Column, cells: usize) -> Result<[f64; 2]> {
    let overrides =
        Overrides::new().cells(&cells.to_string()).cfl(table.cfl).scheme(column.scheme.name());
    let overrides =
        table.settings.iter().fold(overrides, |overrides, setting| overrides.set(setting));
    let (case, simulation) = solve(table.case, &overrides.set("scheme.weights=js"))?;
    let norms =
        simulation.errors(&*case.exact().context("the case has no exact solution")?)?.remove(0);
    Ok([if column.is_mean { norms.mean } else { norms.l1 }, norms.max])
}

/// Appends one scheme's table, and returns how many of its errors are out of tolerance.
fn tabulate(column: &Column, ours: &[[f64; 2]], text: &mut String) -> Result<usize> {
    let ([least, most], norm) = (column.tolerance, if column.is_mean { "mean" } else { "l1" });
    writeln!(
        text,
        "\n`{}`, where each ratio must lie between {least} and {most}:\n",
        column.scheme.name()
    )?;
    writeln!(
        text,
        "| Cells | `{norm}` | Order | Paper | Ratio | `max` | Order | Paper | Ratio |\n|{}",
        "--:|".repeat(9)
    )?;
    let mut misses = 0;
    for (row, (errors, paper)) in ours.iter().zip(column.errors).enumerate() {
        write!(text, "| {} |", CELLS[row])?;
        for k in 0..2 {
            let order = if row == 0 {
                String::new()
            } else {
                format!("{:.2}", (ours[row - 1][k] / errors[k]).log2())
            };
            let ratio = errors[k] / paper[k];
            let missed = !(least..=most).contains(&ratio);
            misses += usize::from(missed);
            write!(
                text,
                " {:.2e} | {order} | {:.2e} | {ratio:.3}{} |",
                errors[k],
                paper[k],
                if missed { " **out**" } else { "" }
            )?;
        }
        text.push('\n');
    }
    Ok(misses)
}
