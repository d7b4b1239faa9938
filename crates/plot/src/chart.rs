//! A panel of curves.

use crate::axes::{Axis, Side, draw_frame};
use crate::error::PlotError;
use crate::legend::Legend;
use crate::scale::{Scale, check_range, extent, overlap};
use crate::scene::{Rect, Scene};
use crate::series::{Series, Style};

/// A panel of curves on linear or logarithmic axes.
#[derive(Clone, Debug)]
#[must_use]
pub struct Chart {
    pub(crate) title: String,
    pub(crate) series: Vec<Series>,
    x: Coordinate,
    y: Coordinate,
}

#[derive(Clone, Debug)]
struct Coordinate {
    label: String,
    range: Option<[f64; 2]>,
    logarithmic: bool,
}

impl Coordinate {
    fn new(label: String) -> Self {
        Self { label, range: None, logarithmic: false }
    }

    /// The extent of the values that this axis can show.
    fn extent(&self, values: impl Iterator<Item = f64>) -> [f64; 2] {
        extent(values.filter(|value| !self.logarithmic || *value > 0.0)).unwrap_or([1.0; 2])
    }

    fn scale(&self, range: [f64; 2]) -> Result<Scale, PlotError> {
        if self.logarithmic && range[0] <= 0.0 {
            let needed = "positive on a logarithmic axis";
            return Err(PlotError::Range { name: self.label.clone(), range, needed });
        }
        Ok(Scale::new(check_range(&self.label, range)?, self.logarithmic))
    }
}

impl Chart {
    /// An empty chart with these captions on its axes.
    pub fn new(x_label: impl Into<String>, y_label: impl Into<String>) -> Self {
        Self {
            title: String::new(),
            series: Vec::new(),
            x: Coordinate::new(x_label.into()),
            y: Coordinate::new(y_label.into()),
        }
    }

    /// Adds a curve.
    pub fn series(mut self, series: Series) -> Self {
        self.series.push(series);
        self
    }

    /// Sets the text above the panel.
    pub fn title(mut self, title: impl Into<String>) -> Self {
        self.title = title.into();
        self
    }

    /// Shows only this interval of x, and fits y to it. An infinite end stands for the data's own.
    pub fn x_range(mut self, range: [f64; 2]) -> Self {
        self.x.range = Some(range);
        self
    }

    /// Fits y to this interval, with a small margin, instead of to the data.
    pub fn y_range(mut self, range: [f64; 2]) -> Self {
        self.y.range = Some(range);
        self
    }

    /// Makes x logarithmic. Points that are not positive are left out.
    pub fn log_x(mut self) -> Self {
        self.x.logarithmic = true;
        self
    }

    /// Makes y logarithmic. Points that are not positive are left out.
    pub fn log_y(mut self) -> Self {
        self.y.logarithmic = true;
        self
    }

    fn x_scale(&self) -> Result<Scale, PlotError> {
        let data = self.x.extent(self.series.iter().flat_map(|series| series.x.iter().copied()));
        let Some(window) = self.x.range else {
            return Ok(self.x.scale(data)?.padded());
        };
        let shown = overlap(&self.x.label, window, data)?;
        self.x.scale(
            [0, 1].map(|end| if window[end].is_infinite() { shown[end] } else { window[end] }),
        )
    }

    fn y_scale(&self, x_scale: &Scale) -> Result<Scale, PlotError> {
        let pairs = || self.series.iter().flat_map(Series::pairs);
        let in_window = |(x, _): &(f64, f64)| (0.0..=1.0).contains(&x_scale.fraction(*x));
        // A window between two points still shows the line that joins them.
        let holds_points = pairs().any(|pair| in_window(&pair));
        let visible = pairs().filter(|pair| !holds_points || in_window(pair)).map(|(_, y)| y);
        Ok(self.y.scale(self.y.range.unwrap_or_else(|| self.y.extent(visible)))?.padded())
    }

    pub(crate) fn draw(
        &self,
        scene: &mut Scene,
        area: Rect,
        legend: &Legend,
    ) -> Result<(), PlotError> {
        if let Some(Series { label, x, y, .. }) =
            self.series.iter().find(|s| s.x.len() != s.y.len())
        {
            return Err(PlotError::Lengths { label: label.clone(), x: x.len(), y: y.len() });
        }
        let x_scale = self.x_scale()?;
        let y_scale = self.y_scale(&x_scale)?;
        let axes = [
            Axis::new(&self.x.label, &x_scale, area, Side::Bottom),
            Axis::new(&self.y.label, &y_scale, area, Side::Left),
        ];
        axes.iter().for_each(|axis| axis.draw_grid(scene));

        let mut in_order: Vec<&Series> = self.series.iter().collect();
        in_order.sort_by_key(|series| series.style == Style::Reference);
        for series in in_order {
            let place = |(x, y)| area.at(x_scale.fraction(x), y_scale.fraction(y));
            let points: Vec<_> = series.pairs().map(place).collect();
            series.style.draw(scene, &points, area, legend.colour(series));
        }

        axes.iter().for_each(|axis| axis.draw(scene));
        draw_frame(scene, area, &self.title);
        Ok(())
    }
}
