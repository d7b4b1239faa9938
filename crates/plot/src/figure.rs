//! A whole picture: a title, panels and a legend.

use std::{fs, path::Path};

use crate::error::PlotError;
use crate::layout::{Layout, Place};
use crate::legend::Legend;
use crate::panel::Panel;
use crate::render::{self, Page};
use crate::scene::{Anchor, Rect, Scene, Text};

const TITLE_SIZE: f64 = 23.0;
const TITLE_HEIGHT: f64 = 42.0;

/// Panels in rows under one title, with one legend for all their series.
///
/// Ranges, windows and lengths are checked when the figure is drawn.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Figure {
    title: String,
    panels: Vec<Panel>,
    columns: Option<usize>,
    width: Option<u32>,
}

impl Figure {
    /// A figure with no panels yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the text above all panels.
    pub fn title(mut self, title: impl Into<String>) -> Self {
        self.title = title.into();
        self
    }

    /// Adds a [`Chart`](crate::Chart) or a [`Map`](crate::Map). Panels fill each row from the left.
    pub fn panel(mut self, panel: impl Into<Panel>) -> Self {
        self.panels.push(panel.into());
        self
    }

    /// Sets the number of panels in a row, which otherwise follows from their number and shape.
    pub fn columns(mut self, columns: usize) -> Self {
        self.columns = Some(columns);
        self
    }

    /// Scales the whole picture, text included, to this many pixels across.
    pub fn width(mut self, pixels: u32) -> Self {
        self.width = Some(pixels);
        self
    }

    /// The picture as a PNG file.
    ///
    /// # Errors
    ///
    /// If there is no panel, a panel's settings do not suit its data, or the size is out of range.
    pub fn png(&self) -> Result<Vec<u8>, PlotError> {
        render::rasterise(self.compose(None)?)?.png()
    }

    /// The picture as an SVG file. Lines and text are vectors; a map's colours are an embedded image.
    ///
    /// # Errors
    ///
    /// As for [`png`](Self::png).
    pub fn svg(&self) -> Result<String, PlotError> {
        render::svg(&self.compose(None)?)
    }

    /// Writes a PNG or an SVG file, as the path's extension says.
    ///
    /// # Errors
    ///
    /// As for [`png`](Self::png), or if the extension is neither, or the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), PlotError> {
        let path = path.as_ref();
        let bytes = match path.extension() {
            Some(extension) if extension.eq_ignore_ascii_case("png") => self.png()?,
            Some(extension) if extension.eq_ignore_ascii_case("svg") => self.svg()?.into_bytes(),
            _ => return Err(PlotError::Format(path.into())),
        };
        fs::write(path, bytes).map_err(|cause| PlotError::File { path: path.into(), cause })
    }

    /// Draws the figure at its own size, or fitted into the given one.
    pub(crate) fn compose(&self, size: Option<[u32; 2]>) -> Result<Page, PlotError> {
        let layout = Layout::new(&self.panels, self.columns)?;
        let legend = Legend::new(self.panels.iter().flat_map(|panel| match panel {
            Panel::Chart(chart) => chart.series.as_slice(),
            Panel::Map(_) => &[],
        }));
        let width = layout.size[0];
        let top = if self.title.is_empty() { 4.0 } else { TITLE_HEIGHT };
        let [legend_top, legend_centre] = layout.legend_place(&self.panels);
        let height = top + legend.height(width) + layout.size[1];

        let zoom = match size {
            Some(size) => (f64::from(size[0]) / width).min(f64::from(size[1]) / height),
            None => self.width.map_or(1.0, |pixels| f64::from(pixels) / width),
        };
        let size = size.unwrap_or([width, height].map(|side| (side * zoom).round() as u32));
        if !size.iter().all(|side| (16..=8192).contains(side)) {
            return Err(PlotError::Size { width: size[0], height: size[1] });
        }

        let mut scene = Scene::default();
        let title = Text::new(&self.title, [0.5 * width, 32.0], TITLE_SIZE, Anchor::Middle);
        scene.text(title.within(width - 24.0));
        legend.draw(&mut scene, [top + legend_top, legend_centre], width);
        for (panel, Place { area, bar_height, row_top }) in self.panels.iter().zip(layout.places) {
            let room = if row_top >= legend_top { legend.height(width) } else { 0.0 };
            let area = Rect { top: top + room + area.top, ..area };
            match panel {
                Panel::Chart(chart) => chart.draw(&mut scene, area, &legend)?,
                Panel::Map(map) => map.draw(&mut scene, area, bar_height, zoom)?,
            }
        }
        Ok(Page { scene, size, zoom })
    }
}
