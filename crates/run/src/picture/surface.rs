//! The pressure, or another column of the surface tables, along the walls of a 2-D run.

use std::f64::consts::TAU;

use grp4_io::Table;
use grp4_plot::{Chart, Figure, Series};

use super::still::AXES;
use crate::error::Error;
use crate::folder::{Results, files};

/// As many as have colours of their own.
const MOST_CURVES: usize = 10;

/// One of a run's surface tables.
struct Surface {
    name: String,
    label: String,
    table: Table,
    is_cylindrical: bool,
}

/// A panel for each column that is `wanted`. The names of surfaces among them choose those.
pub(super) fn figure(
    runs: &[Results],
    wanted: &[String],
    window: Option<[f64; 2]>,
    range: Option<[f64; 2]>,
) -> Result<Figure, Error> {
    let mut surfaces = read(runs)?;
    let wanted = wanted.iter().map(|name| name.trim().to_lowercase());
    let (chosen, mut columns): (Vec<_>, Vec<_>) =
        wanted.partition(|name| surfaces.iter().any(|own| own.name.to_lowercase() == *name));
    surfaces.retain(|own| chosen.is_empty() || chosen.contains(&own.name.to_lowercase()));
    if surfaces.len() > MOST_CURVES {
        return Err(Error::bad_input(format!(
            "a figure shows at most {MOST_CURVES} surfaces\nhelp: choose some with --variable, such as {}",
            surfaces[0].name
        )));
    }
    if columns.is_empty() {
        columns.push("pressure".into());
    }
    let [width, height] = [0, 1].map(|axis| extent(&surfaces, AXES[axis]));
    let axis = AXES[usize::from(width < height / 4.0)];

    let orders: Vec<_> = surfaces.iter().map(Surface::order).collect::<Result<_, _>>()?;
    let mut figure = Figure::new().title(runs[0].case().name());
    for column in &columns {
        let mut chart = Chart::new(axis, column);
        for (surface, order) in surfaces.iter().zip(&orders) {
            let in_order = |values: &[f64]| {
                order.iter().map(|row| row.map_or(f64::NAN, |row| values[row])).collect()
            };
            let [x, y] = [surface.column(axis)?, surface.column(column)?].map(in_order);
            chart = chart.series(Series::line(&surface.label, x, y));
        }
        chart = window.into_iter().fold(chart, Chart::x_range);
        figure = figure.panel(range.into_iter().fold(chart, Chart::y_range));
    }
    Ok(figure)
}

fn read(runs: &[Results]) -> Result<Vec<Surface>, Error> {
    let mut surfaces = Vec::new();
    for run in runs {
        let (case, dir) = (run.case(), &run.dir);
        let walls = files::surfaces(case);
        if case.grid().dimensions() != 2 || walls.is_empty() {
            return Err(Error::bad_input(
                "--surface is for 2-D runs with a body or a no-slip wall",
            ));
        }
        for (name, _) in walls {
            let path = dir.join(files::surface_name(name));
            if !path.exists() {
                let path = path.display();
                return Err(Error::bad_input(format!(
                    "there is no {path}; a run writes it as it ends"
                )));
            }
            let run = dir.file_name().unwrap_or(dir.as_os_str()).display();
            surfaces.push(Surface {
                name: name.to_owned(),
                label: if runs.len() == 1 { name.to_owned() } else { format!("{run} {name}") },
                table: Table::read(path, false)?,
                is_cylindrical: case.geometry().curved_axis().is_some(),
            });
        }
    }
    Ok(surfaces)
}

fn extent(surfaces: &[Surface], column: &str) -> f64 {
    let values = || surfaces.iter().flat_map(|surface| surface.column(column)).flatten().copied();
    values().fold(f64::MIN, f64::max) - values().fold(f64::MAX, f64::min)
}

impl Surface {
    fn column(&self, name: &str) -> Result<&[f64], Error> {
        let found = self.table.columns().find(|column| column.0 == name);
        found.map(|column| column.1).ok_or_else(|| {
            let known = self.table.columns().map(|column| column.0).collect::<Vec<_>>().join(", ");
            Error::bad_input(format!(
                "the surface `{}` has no `{name}`; choose from {known}",
                self.name
            ))
        })
    }

    /// The rows in their order along the wall, with `None` between its separate stretches.
    fn order(&self) -> Result<Vec<Option<usize>>, Error> {
        let [x, y, across, up, area] =
            ["x", "y", "normal_x", "normal_y", "area"].map(|name| self.column(name));
        let (x, y, across, up, area) = (x?, y?, across?, up?, area?);
        let piece = |k: usize| {
            let length = if self.is_cylindrical { area[k] / (TAU * y[k]) } else { area[k] };
            [-0.5, 0.5].map(|end| [x[k] + end * length * up[k], y[k] - end * length * across[k]])
        };
        Ok(chain(&(0..x.len()).map(piece).collect::<Vec<_>>()))
    }
}

/// Joins segments that point the same way round, each to the one that starts nearest to its end.
fn chain(segments: &[[[f64; 2]; 2]]) -> Vec<Option<usize>> {
    let distance =
        |a: [f64; 2], b: [f64; 2]| ((a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2)).sqrt();
    let reach = 0.5 * segments.iter().map(|&[from, to]| distance(from, to)).fold(0.0, f64::max);
    let (mut left, mut order): (Vec<_>, _) = ((0..segments.len()).collect(), Vec::new());
    while let Some(first) = left.pop() {
        let mut stretch = vec![first];
        // Onwards from its end, and then backwards from its start.
        for end in [1, 0] {
            loop {
                let tip = segments[stretch[stretch.len() - 1]][end];
                let gaps = left.iter().map(|&other| distance(tip, segments[other][1 - end]));
                match gaps.enumerate().min_by(|a, b| a.1.total_cmp(&b.1)) {
                    Some((place, gap)) if gap < reach => stretch.push(left.swap_remove(place)),
                    _ => break,
                }
            }
            stretch.reverse();
        }
        let is_closed =
            distance(segments[stretch[0]][0], segments[stretch[stretch.len() - 1]][1]) < reach;
        stretch.extend(is_closed.then_some(stretch[0]));
        order.extend(stretch.into_iter().map(Some).chain([None]));
    }
    order
}
