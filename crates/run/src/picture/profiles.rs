//! Charts of 1-D runs.

use grp4_plot::{Chart, Series, format_number};

use super::still::Still;
use super::view::{ValueRange, widest};
use crate::error::Error;

const EXACT_POINTS: usize = 2000;
/// The most points that a profile takes in one call.
const BATCH: usize = 64;

/// One variable of all runs, over the exact solution if a run has one.
pub(super) fn chart(
    stills: &mut [Still],
    variable: &str,
    fixed: ValueRange,
    window: [f64; 2],
) -> Result<(Chart, ValueRange), Error> {
    let domain = stills.iter().map(|still| Some(still.case.grid().bounds(0))).fold(None, widest);
    let [start, end] = domain.unwrap_or(window);
    let visible = [window[0].max(start), window[1].min(end)];
    let times_differ = stills.iter().any(|still| still.time != stills[0].time);

    let mut chart = Chart::new("x", variable).x_range(visible);
    let mut range = None;
    for still in stills.iter_mut() {
        let region = [[still.span(0, window)?, still.span(1, window)?, still.span(2, window)?]];
        let mut values = still.means(variable, &region)?.concat();
        for (value, is_solid) in
            values.iter_mut().zip(still.solids(&region)?.unwrap_or_default().concat())
        {
            if is_solid {
                *value = f64::NAN;
            }
        }
        range = values
            .iter()
            .filter(|value| value.is_finite())
            .map(|&value| Some([value; 2]))
            .fold(range, widest);
        let label = match times_differ {
            true => format!("{}, t = {}", still.label, format_number(still.time)),
            false => still.label.clone(),
        };
        let x = match still.faces(0, &region[0][0]) {
            Some(faces) => faces.array_windows().map(|[low, high]| low.midpoint(*high)).collect(),
            None => midpoints(still.bounds(0, &region[0][0]), values.len()),
        };
        chart = chart.series(Series::line(label, x, values));
    }
    let x = midpoints(visible, EXACT_POINTS);
    if let Some(values) = stills.iter().find_map(|still| exact(still, variable, &x)) {
        chart = chart.series(Series::reference("exact", x, values));
    }
    if let Some([low, high]) = fixed {
        let margin = 0.03 * (high - low);
        chart = chart.y_range([low - margin, high + margin]);
    }
    Ok((chart, range))
}

fn midpoints([low, high]: [f64; 2], count: usize) -> Vec<f64> {
    (0..count).map(|index| low + (high - low) * (index as f64 + 0.5) / count as f64).collect()
}

fn exact(still: &Still, variable: &str, x: &[f64]) -> Option<Vec<f64>> {
    let (profile, equations) = (still.case.exact()?, still.case.equations());
    let count = equations.variable_count();
    let points: Vec<[f64; 3]> = x.iter().map(|&x| [x, 0.0, 0.0]).collect();
    let mut states = vec![0.0; count * points.len()];
    for (points, states) in points.chunks(BATCH).zip(states.chunks_mut(BATCH * count)) {
        profile.sample(points, still.time, states);
    }
    let mut names = equations.primitive_names().iter().chain(equations.conserved_names());
    let index = names.position(|name| name == variable)?;
    if index >= count {
        states.chunks_mut(count).for_each(|state| equations.to_conserved(state));
    }
    Some(states.chunks(count).map(|state| state[index % count]).collect())
}
