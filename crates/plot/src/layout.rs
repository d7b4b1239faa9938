//! Where the panels of a figure go.

use crate::axes::{FOOT_MARGIN, SIDE_MARGIN};
use crate::error::PlotError;
use crate::map::BAR_MARGIN;
use crate::panel::Panel;
use crate::scene::Rect;

/// Leaves room for a title and a legend over one narrow map.
const LEAST_WIDTH: f64 = 520.0;
/// Leaves room for the labels of a colour bar beside a flat map.
const LEAST_BAR_HEIGHT: f64 = 170.0;
/// Leaves room for half of the last label under a panel.
const END_MARGIN: f64 = 28.0;

pub(crate) struct Place {
    pub area: Rect,
    /// The height of the panel's colour bar, if it has its own.
    pub bar_height: Option<f64>,
    /// Where its row begins, titles included.
    pub row_top: f64,
}

/// Panels in rows and columns, measured from the top left corner of the first.
pub(crate) struct Layout {
    pub places: Vec<Place>,
    pub size: [f64; 2],
}

impl Layout {
    pub(crate) fn new(panels: &[Panel], columns: Option<usize>) -> Result<Self, PlotError> {
        if panels.is_empty() {
            return Err(PlotError::Empty);
        }
        let columns = columns.unwrap_or_else(|| natural_columns(panels)).clamp(1, panels.len());
        let rows = panels.len().div_ceil(columns);
        let head = if panels.iter().any(Panel::has_title) { 40.0 } else { 18.0 };

        let mut places = Vec::new();
        let mut widths = vec![0.0_f64; columns];
        let mut heights = vec![0.0_f64; rows];
        for (index, panel) in panels.iter().enumerate() {
            let (row, column) = (index / columns, index % columns);
            let next = panels.get(index + 1).filter(|_| column + 1 < columns);
            let place = measure(panel, next, columns, rows)?;
            let end = if place.bar_height.is_some() { BAR_MARGIN } else { END_MARGIN };
            widths[column] = widths[column].max(SIDE_MARGIN + place.area.width + end);
            heights[row] = heights[row].max(place.area.height.max(place.bar_height.unwrap_or(0.0)));
            places.push(place);
        }

        let width: f64 = widths.iter().sum();
        let indent = (0.5 * (LEAST_WIDTH - width)).max(0.0).round();
        let top_of =
            |row: usize| heights[..row].iter().map(|h| head + h + FOOT_MARGIN).sum::<f64>();
        for (index, Place { area, row_top, .. }) in places.iter_mut().enumerate() {
            let (row, column) = (index / columns, index % columns);
            area.left = indent + widths[..column].iter().sum::<f64>() + SIDE_MARGIN;
            *row_top = top_of(row);
            area.top = *row_top + head + (0.5 * (heights[row] - area.height)).round();
        }
        Ok(Self { places, size: [width.max(LEAST_WIDTH), top_of(rows)] })
    }

    /// The top and the middle of a legend. Among maps it goes over the first charts, which it explains.
    pub(crate) fn legend_place(&self, panels: &[Panel]) -> [f64; 2] {
        let pairs = panels.iter().zip(&self.places);
        let charts = pairs.filter(|pair| matches!(pair.0, Panel::Chart(_))).map(|pair| pair.1);
        let Some(first) = charts.clone().next().filter(|_| charts.clone().count() < panels.len())
        else {
            return [0.0, 0.5 * self.size[0]];
        };
        let last =
            charts.take_while(|place| place.row_top == first.row_top).last().unwrap_or(first);
        [first.row_top, 0.5 * (first.area.left + last.area.right())]
    }
}

/// Wide maps are stacked. Other panels go up to three in a row.
fn natural_columns(panels: &[Panel]) -> usize {
    let is_wide =
        |panel: &Panel| matches!(panel, Panel::Map(map) if map.aspect().is_ok_and(|a| a > 2.5));
    match panels.len() {
        _ if panels.iter().all(is_wide) => 1,
        4 => 2,
        count => count.min(3),
    }
}

/// The size of a panel, given the one to its right and the shape of the figure.
fn measure(
    panel: &Panel,
    next: Option<&Panel>,
    columns: usize,
    rows: usize,
) -> Result<Place, PlotError> {
    let ([width, height], bar_height) = match panel {
        Panel::Chart(_) => match (columns, rows) {
            (1, 1) => ([820.0, 520.0], None),
            (1, _) => ([820.0, 260.0], None),
            (2, _) => ([540.0, 400.0], None),
            _ => ([420.0, 400.0], None),
        },
        Panel::Map(map) => {
            let size = map.size(match (columns, rows) {
                (1, 1) => [1200.0, 760.0],
                (1, _) => [1200.0, 480.0],
                (2, _) => [540.0, 540.0],
                _ => [400.0, 540.0],
            })?;
            let shares = matches!(next, Some(Panel::Map(next)) if map.shares_bar_with(next));
            (size, (!shares).then(|| size[1].max(LEAST_BAR_HEIGHT)))
        }
    };
    Ok(Place { area: Rect { left: 0.0, top: 0.0, width, height }, bar_height, row_top: 0.0 })
}
