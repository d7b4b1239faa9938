//! One curve of a chart.

use crate::polyline;
use crate::scene::{Colour, Pen, Point, Rect, Scene, Shape};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Style {
    Line,
    Reference,
    Points,
}

/// Points to draw in a [`Chart`](crate::Chart). A NaN leaves a gap.
///
/// Series with the same label share their colour and their entry in the figure's legend. An empty
/// label has no entry.
#[derive(Clone, Debug)]
pub struct Series {
    pub(crate) label: String,
    pub(crate) x: Vec<f64>,
    pub(crate) y: Vec<f64>,
    pub(crate) style: Style,
}

impl Series {
    /// A coloured line. Its points are marked if there is room to tell them apart.
    pub fn line(label: impl Into<String>, x: Vec<f64>, y: Vec<f64>) -> Self {
        Self { label: label.into(), x, y, style: Style::Line }
    }

    /// A thin black line over the others, for an exact solution.
    pub fn reference(label: impl Into<String>, x: Vec<f64>, y: Vec<f64>) -> Self {
        Self { style: Style::Reference, ..Self::line(label, x, y) }
    }

    /// Coloured rings with no line, for published or measured values.
    pub fn points(label: impl Into<String>, x: Vec<f64>, y: Vec<f64>) -> Self {
        Self { style: Style::Points, ..Self::line(label, x, y) }
    }

    pub(crate) fn pairs(&self) -> impl Iterator<Item = (f64, f64)> {
        self.x.iter().copied().zip(self.y.iter().copied())
    }
}

impl Style {
    /// Draws the part of a curve that lies in the area.
    pub(crate) fn draw(self, scene: &mut Scene, points: &[Point], area: Rect, colour: Colour) {
        let pen = match self {
            Self::Reference => Pen::solid([0; 3], 1.1),
            Self::Line | Self::Points => Pen::solid(colour, 1.8),
        };
        if self != Self::Points {
            scene.lines(polyline::clip(polyline::envelope(points), area), pen);
        }
        let visible = || points.iter().copied().filter(|point| area.contains(*point));
        let spacing = area.width / visible().count() as f64;
        let radius = match self {
            Self::Points => 6.5,
            Self::Line if spacing >= 20.0 => 3.6,
            Self::Line if spacing >= 1.9 => 2.1,
            Self::Line | Self::Reference => return,
        };
        let filled = self == Self::Line;
        scene.shapes.push(Shape::Circles { centres: visible().collect(), radius, pen, filled });
    }
}
