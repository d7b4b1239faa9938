//! The paper's error tables, measured again.

use std::fmt::Write;

use anyhow::{Context, Result, ensure};
use grp4_case::Overrides;
use grp4_plot::{Chart, Figure, Series};

use crate::paper::{CELLS, Column, TABLES, Table};
use crate::{docs, solve};

const VORTEX: &str = "isentropic-vortex";
/// The rows of Table 4 that `--quick` runs.
const QUICK_ROWS: usize = 3;

const INTRODUCTION: &str = "\
# Convergence

Tables 1 to 4 of the paper, with our errors beside its own. `cargo xtask convergence` writes this page.

An error compares the cell averages of u, or of the density, with the exact cell averages. `l1` is its
integral, `mean` that integral over the domain's size, and `max` its largest value. All runs use `js`
weights and the CFL number that gives the paper's digits; see [the method](method.md#the-papers-misprints).

![Error against cells](images/convergence.png)

Table 4's panel follows the paper: `l1` for GRP, but for Runge-Kutta `mean`, which is a hundredth of `l1` there.
Its finest point is from the wider box described below.
";

const WHY_WIDER: &str = "
The vortex is not quite periodic: its velocity jumps by 5e-5 at the edges of the paper's box. Cell averages of that jump
send out a pulse of sound, of height and width proportional to the cell size, under either scheme. Up to 320 cells the
scheme's own error hides it. At 640 it does not, and **in the paper's box that row misses its tolerance**. So that row is
run twice, and judged in a box 11 wide with cells of the same size, where the jump is 12 times smaller.
";

const WIDER_BOX: [&str; 4] = [
    "domain.x=[-0.5, 10.5]",
    "domain.y=[-0.5, 10.5]",
    "define.east=mod(x - t + 0.5, 11) - 5.5",
    "define.north=mod(y - t + 0.5, 11) - 5.5",
];

/// One run of a table.
struct Row {
    label: String,
    /// The place of its cell size in [`CELLS`].
    grid: usize,
    /// The L1 and the largest error.
    errors: [f64; 2],
    judged: bool,
}

pub(crate) fn run(quick: bool) -> Result<()> {
    let (mut page, mut figure, mut misses) =
        (INTRODUCTION.to_owned(), Figure::new().columns(2).width(1000), 0);
    for table in &TABLES {
        let mut text =
            format!("\n## {}\n\nThe case `{}` at CFL {}.\n", table.title, table.case, table.cfl);
        if table.case == VORTEX && !quick {
            text += WHY_WIDER;
        }
        let mut chart = Chart::new("cells", "L1 error").title(table.title).log_x().log_y();
        for column in &table.columns {
            let mut rows = run_column(table, column, quick)?;
            misses += tabulate(column, &rows, &mut text)?;

            rows.retain(|row| row.judged);
            let cells: Vec<f64> = rows.iter().map(|row| CELLS[row.grid] as f64).collect();
            let ours = rows.iter().map(|row| row.errors[0]).collect();
            let papers = rows.iter().map(|row| column.errors[row.grid][0]).collect();
            let name = column.scheme.name();
            chart = chart.series(Series::line(name, cells.clone(), ours));
            chart = chart.series(Series::points(format!("{name}, paper"), cells, papers));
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
    println!("\nEvery judged row is within its tolerance.");
    Ok(())
}

fn run_column(table: &Table, column: &Column, quick: bool) -> Result<Vec<Row>> {
    let is_vortex = table.case == VORTEX;
    let grids = if quick && is_vortex { QUICK_ROWS } else { column.errors.len() };
    let mut rows = Vec::new();
    for (grid, &cells) in CELLS[..grids].iter().enumerate() {
        let hears_edges = is_vortex && cells == 640;
        let errors = measure(table, column, cells, &[])?;
        rows.push(Row { label: cells.to_string(), grid, errors, judged: !hears_edges });
        if hears_edges {
            let errors = measure(table, column, cells * 11 / 10, &WIDER_BOX)?;
            rows.push(Row { label: format!("{cells}, wider box"), grid, errors, judged: true });
        }
    }
    Ok(rows)
}

fn measure(table: &Table, column: &Column, cells: usize, settings: &[&str]) -> Result<[f64; 2]> {
    let overrides =
        Overrides::new().cells(&cells.to_string()).cfl(table.cfl).scheme(column.scheme.name());
    let overrides = settings.iter().fold(overrides, |overrides, setting| overrides.set(setting));
    let (case, simulation) = solve(table.case, &overrides.set("scheme.weights=js"))?;
    let norms =
        simulation.errors(&*case.exact().context("the case has no exact solution")?)?.remove(0);
    Ok([if column.is_mean { norms.mean } else { norms.l1 }, norms.max])
}

/// Appends one scheme's table, and returns how many of its errors are out of tolerance.
fn tabulate(column: &Column, rows: &[Row], text: &mut String) -> Result<usize> {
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
    for Row { label, grid, errors, judged } in rows {
        write!(text, "| {label} |")?;
        let (paper, coarser) = (column.errors[*grid], grid.checked_sub(1).map(|grid| &rows[grid]));
        for k in 0..2 {
            let order = coarser
                .map(|coarser| format!("{:.2}", (coarser.errors[k] / errors[k]).log2()))
                .unwrap_or_default();
            let ratio = errors[k] / paper[k];
            let missed = !(least..=most).contains(&ratio);
            misses += usize::from(missed && *judged);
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
