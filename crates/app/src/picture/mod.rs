//! Turns saved states into figures.

mod maps;
mod profiles;
mod still;

use std::io::Write;
use std::path::Path;

use grp4_case::Case;
use grp4_plot::{Figure, format_number};

pub(crate) use still::{AXES, Still};

use crate::console;
use crate::failure::Failure;

/// The least and the greatest value of a variable.
pub(crate) type ValueRange = Option<[f64; 2]>;

/// What a figure shows.
pub(crate) struct View {
    pub(crate) variables: Vec<String>,
    /// A fixed scale for each variable, or `None` to fit the values.
    pub(crate) ranges: Vec<ValueRange>,
    pub(crate) window: [[f64; 2]; 3],
    /// In 3-D, the axis and coordinate of one slice to show instead of the three mid-planes.
    pub(crate) slice: Option<(usize, f64)>,
    pub(crate) contours: Option<usize>,
    pub(crate) schlieren: bool,
}

impl View {
    /// The whole domain, with `variables` or else the case's usual ones.
    pub(crate) fn new(case: &Case, mut variables: Vec<String>) -> Self {
        if variables.is_empty() {
            variables = case.equations().primitive_names().to_vec();
            if case.grid().dimensions() > 1 {
                variables.truncate(1);
            }
        }
        Self {
            ranges: vec![None; variables.len()],
            variables,
            window: [[f64::NEG_INFINITY, f64::INFINITY]; 3],
            slice: None,
            contours: None,
            schlieren: false,
        }
    }

    /// The figure of one run, or of several in 1-D, and the range of each variable in it.
    pub(crate) fn figure(
        &self,
        stills: &mut [Still],
    ) -> Result<(Figure, Vec<ValueRange>), Failure> {
        let mut figure = Figure::new().title(title(stills));
        let mut ranges = Vec::new();
        for (variable, &fixed) in self.variables.iter().zip(&self.ranges) {
            if stills[0].case.grid().dimensions() == 1 {
                let (chart, range) = profiles::chart(stills, variable, fixed, self.window[0])?;
                figure = figure.panel(chart);
                ranges.push(range);
            } else {
                let (maps, range) = maps::maps(&mut stills[0], variable, fixed, self)?;
                figure = maps.into_iter().fold(figure, Figure::panel);
                ranges.push(range);
            }
        }
        Ok((figure, ranges))
    }
}

/// The range that covers two others.
pub(crate) fn widest(first: ValueRange, second: ValueRange) -> ValueRange {
    first.into_iter().chain(second).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
}

/// Names the case, its set-up and the time, as far as all runs share them.
fn title(stills: &[Still]) -> String {
    let shared = |text: fn(&Still) -> String| {
        Some(text(&stills[0])).filter(|first| stills.iter().all(|still| text(still) == *first))
    };
    let parts = [
        shared(|still| still.case.name().to_owned()),
        shared(|still| {
            format!("{} cells", console::cells(&console::axis_cells(&still.case.grid())))
        }),
        shared(|still| format!("t = {}", format_number(still.time))),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}

/// Saves a figure as SVG if the name ends so, and else as PNG.
pub(crate) fn save(figure: &Figure, path: &Path) -> Result<(), Failure> {
    let is_svg = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("svg"));
    let bytes = if is_svg { figure.svg().map(String::into_bytes) } else { figure.png() };
    let cannot_draw = |error| Failure::failed(format!("cannot draw {}: {error}", path.display()));
    let bytes = bytes.map_err(cannot_draw)?;
    Ok(grp4_io::write_atomically(path, |file| file.write_all(&bytes))?)
}

/// Draws the picture that closes a run.
pub(crate) fn draw_final(case: &Case, data: &Path, picture: &Path) -> Result<(), Failure> {
    let still = Still::open(data, case, case.scheme().name().to_owned())?;
    save(&View::new(case, Vec::new()).figure(&mut [still])?.0, picture)
}
