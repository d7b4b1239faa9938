//! The plot of error against time.

use anyhow::Result;
use grp4_plot::{Chart, Figure, Series};

use crate::docs;

pub(crate) fn run() -> Result<()> {
    // Solver, cells along each axis, seconds and mean error.
    let rows: Vec<(String, usize, f64, f64)> =
        csv::Reader::from_path(docs("error-time.csv"))?.deserialize().collect::<Result<_, _>>()?;
    let mut chart = Chart::new("seconds on one core", "mean density error")
        .title("Isentropic vortex, t = 2")
        .log_x()
        .log_y();
    for runs in rows.chunk_by(|a, b| a.0 == b.0) {
        chart = chart.series(Series::line(
            &runs[0].0,
            runs.iter().map(|run| run.2).collect(),
            runs.iter().map(|run| run.3).collect(),
        ));
    }
    Ok(Figure::new().panel(chart).width(900).save(docs("images/error-time.png"))?)
}
