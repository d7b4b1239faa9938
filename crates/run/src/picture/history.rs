//! Probes, integrals and forces against time.

use std::collections::BTreeSet;

use grp4_io::History;
use grp4_plot::{Chart, Figure, Series};

use crate::error::Error;
use crate::folder::columns::{force_columns, history_columns, probe_columns};
use crate::folder::{Results, files};

/// As many as stay legible, and as have colours of their own.
const MOST_PANELS: usize = 24;
const MOST_LABELS: usize = 10;

/// One column of a run's tables.
struct Curve<'a> {
    run: &'a Results,
    file: &'static str,
    column: String,
}

impl Curve<'_> {
    /// The probe, if it is one's, and the quantity.
    fn parts(&self) -> (&str, &str) {
        self.column.split_once('.').unwrap_or(("", &self.column))
    }

    fn panel(&self) -> (&str, &str) {
        (self.file, self.parts().1)
    }

    fn answers_to(&self, name: &str) -> bool {
        let (probe, quantity) = self.parts();
        let names = [&self.column, probe, quantity];
        !name.is_empty() && names.iter().any(|own| own.to_lowercase() == name.to_lowercase())
    }

    fn label(&self, is_alone: bool) -> String {
        let (dir, probe) = (&self.run.dir, self.parts().0);
        let run = dir.file_name().unwrap_or(dir.as_os_str()).display();
        if is_alone { probe.to_owned() } else { format!("{run} {probe}").trim_end().to_owned() }
    }
}

/// A panel for each quantity. By default they are the probes', the integrals and the forces, or else the totals.
pub(super) fn figure(
    runs: &[Results],
    wanted: &[String],
    window: Option<[f64; 2]>,
    range: Option<[f64; 2]>,
) -> Result<Figure, Error> {
    let curves = choose(runs, wanted)?;
    let mut panels: Vec<(&str, &str)> = Vec::new();
    for panel in curves.iter().map(Curve::panel) {
        if !panels.contains(&panel) {
            panels.push(panel);
        }
    }
    let labels: BTreeSet<_> = curves.iter().map(|curve| curve.label(runs.len() == 1)).collect();
    if panels.len() > MOST_PANELS
        || labels.iter().filter(|label| !label.is_empty()).count() > MOST_LABELS
    {
        return Err(Error::bad_input(format!(
            "a history shows at most {MOST_PANELS} quantities and {MOST_LABELS} probes or runs\n\
             help: choose some with --variable, such as {}",
            curves[0].column
        )));
    }

    let mut charts: Vec<Chart> = panels.iter().map(|panel| Chart::new("time", panel.1)).collect();
    for table in curves.chunk_by(|a, b| a.file == b.file && std::ptr::eq(a.run, b.run)) {
        let names: Vec<&str> = table.iter().map(|curve| &*curve.column).chain(["time"]).collect();
        let mut columns = History::read(table[0].run.dir.join(table[0].file), &names)?;
        let times = columns.pop().unwrap_or_default();
        for (curve, values) in table.iter().zip(columns) {
            let panel = panels.iter().position(|&panel| panel == curve.panel()).unwrap_or(0);
            let series = Series::line(curve.label(runs.len() == 1), times.clone(), values);
            let chart = charts.remove(panel).series(series);
            charts.insert(panel, chart);
        }
    }
    let bounded = |chart: Chart| {
        range.into_iter().fold(window.into_iter().fold(chart, Chart::x_range), Chart::y_range)
    };
    let figure = Figure::new().title(runs[0].case().name());
    Ok(charts.into_iter().map(bounded).fold(figure, Figure::panel))
}

fn choose<'a>(runs: &'a [Results], wanted: &[String]) -> Result<Vec<Curve<'a>>, Error> {
    let mut curves = Vec::new();
    for run in runs {
        let case = run.case();
        for (file, columns) in
            [(files::PROBES, probe_columns(case)), (files::HISTORY, history_columns(case))]
        {
            curves.extend(columns.into_iter().skip(1).map(|column| Curve { run, file, column }));
        }
    }
    let is_known = |name: &&String| curves.iter().any(|curve| curve.answers_to(name.trim()));
    if let Some(name) = wanted.iter().find(|name| !is_known(name)) {
        let case = runs[0].case();
        let known = [case.probe_names(), &history_columns(case)[1..]].concat().join(", ");
        return Err(Error::bad_input(format!("the history has no `{name}`; choose from {known}")));
    }
    let is_measured = |curve: &Curve| {
        let (case, integrals) = (curve.run.case(), curve.run.case().integrals());
        curve.file == files::PROBES
            || force_columns(case).contains(&curve.column)
            || integrals.iter().any(|own| own.name() == curve.column)
    };
    let has_measures = curves.iter().any(is_measured);
    curves.retain(|curve| match wanted {
        [] if has_measures => is_measured(curve),
        [] => curve.column.starts_with("total_"),
        _ => wanted.iter().any(|name| curve.answers_to(name.trim())),
    });
    Ok(curves)
}
