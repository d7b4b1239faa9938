//! Figures of saved states, and their files.

use std::io::Write;
use std::path::Path;

use grp4_case::Case;
use grp4_plot::{Figure, format_number};

use super::still::Still;
use super::view::{ValueRange, View};
use super::{maps, profiles};
use crate::error::Error;
use crate::text;

/// The figure of one run, or of several in 1-D, and the range of each variable in it.
pub(super) fn figure(
    view: &View,
    stills: &mut [Still],
) -> Result<(Figure, Vec<ValueRange>), Error> {
    let mut figure = Figure::new().title(title(stills));
    let mut ranges = Vec::new();
    stills.iter_mut().for_each(|still| still.zoom(view));
    for (variable, &fixed) in view.variables.iter().zip(&view.ranges) {
        if stills[0].case.grid().dimensions() == 1 {
            let (chart, range) = profiles::chart(stills, variable, fixed, view.window[0])?;
            figure = figure.panel(chart);
            ranges.push(range);
        } else {
            let (maps, range) = maps::maps(&mut stills[0], variable, fixed, view)?;
            figure = maps.into_iter().fold(figure, Figure::panel);
            ranges.push(range);
        }
    }
    Ok((figure, ranges))
}

/// Names the case, its set-up and the time, as far as all runs share them.
fn title(stills: &[Still]) -> String {
    let shared = |part: fn(&Still) -> String| {
        Some(part(&stills[0])).filter(|first| stills.iter().all(|still| part(still) == *first))
    };
    let parts = [
        shared(|still| still.case.name().to_owned()),
        shared(|still| text::mesh(still.case)),
        shared(|still| format!("t = {}", format_number(still.time))),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}

/// Saves a figure as SVG if the name ends so, and else as PNG.
pub(crate) fn save(figure: &Figure, path: &Path) -> Result<(), Error> {
    let is_svg = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("svg"));
    let bytes = if is_svg { figure.svg().map(String::into_bytes) } else { figure.png() };
    let cannot_draw = |error| Error::failed(format!("cannot draw {}: {error}", path.display()));
    let bytes = bytes.map_err(cannot_draw)?;
    Ok(grp4_io::write_atomically(path, |file| file.write_all(&bytes))?)
}

/// Draws the picture that closes a run, from the NPZ file `data`.
pub fn draw_final(case: &Case, data: &Path, picture: &Path) -> Result<(), Error> {
    let still = Still::open(data, case, case.scheme().name().to_owned())?;
    save(&figure(&View::new(case, Vec::new()), &mut [still])?.0, picture)
}
