//! Drawing a map: its colours, contours, axes and colour bar.

use super::field::Field;
use super::settings::Map;
use super::{contour, levels};
use crate::axes::{Axis, SIDE_MARGIN, Side, draw_frame};
use crate::error::PlotError;
use crate::polyline;
use crate::scale::{Scale, check_range, is_flat};
use crate::scene::{Bitmap, Colour, Pen, Rect, Scene, Shape};

const BAR_GAP: f64 = 22.0;
const BAR_WIDTH: f64 = 20.0;
/// The room that a colour bar takes.
pub(crate) const BAR_MARGIN: f64 = BAR_GAP + BAR_WIDTH + SIDE_MARGIN;

/// Beyond this ratio of its sides, a map true to aspect would be a line.
const MOST_ASPECT: f64 = 20.0;
/// A schlieren view darkens exponentially, by this many factors of e over its range.
const SCHLIEREN_DEPTH: f64 = 4.0;
/// Over a pixel wide, since thinner lines are rasterised by a rougher method.
const CONTOUR: Pen = Pen { colour: [0, 0, 0], width: 1.05, opacity: 0.5 };
const BOX: Pen = Pen { colour: [235, 60, 60], width: 1.05, opacity: 0.7 };
const OUTLINE: Pen = Pen::solid([0, 0, 0], 1.6);

impl Map {
    /// The width over the height of what is shown.
    pub(crate) fn aspect(&self) -> Result<f64, PlotError> {
        let [width, height] = self.view()?.map(|[low, high]| high - low);
        Ok(width / height)
    }

    /// The largest size of the right shape that fits the room.
    pub(crate) fn size(&self, [width, height]: [f64; 2]) -> Result<[f64; 2], PlotError> {
        let aspect = self.aspect()?.clamp(1.0 / MOST_ASPECT, MOST_ASPECT);
        Ok([width.min(height * aspect), height.min(width / aspect)].map(f64::round))
    }

    /// The title, and a warning if the map is stretched.
    pub(crate) fn heading(&self) -> String {
        let stretched = self.aspect().is_ok_and(|a| a.max(1.0 / a) > MOST_ASPECT * (1.0 + 1e-9));
        let note = if stretched { "(not to scale)" } else { "" };
        format!("{} {note}", self.title).trim().into()
    }

    /// Draws into `area`, with `zoom` pixels to a unit of length, and a colour bar of the given
    /// height if there is one.
    pub(crate) fn draw(
        &self,
        scene: &mut Scene,
        area: Rect,
        bar_height: Option<f64>,
        zoom: f64,
    ) -> Result<(), PlotError> {
        if let Some(found) = self.misfit_mask {
            return Err(PlotError::Shape { name: "solid".into(), cells: self.field.cells, found });
        }
        let view = self.view()?;
        let range = self.range.or_else(|| self.value_range()).unwrap_or([0.0; 2]);
        let flat = is_flat(check_range(&self.name, range)?);
        let colours = Scale::linear(if flat && self.schlieren { [0.0, 1.0] } else { range });

        let size = [area.width, area.height].map(|side| (side * zoom).round().max(1.0) as u32);
        let field = self.field.coarsen(view, size, |i, j| self.shown(i, j));
        scene.shapes.push(Shape::Image(area, self.paint(&field, view, size, &colours)));

        let fraction = |at: f64, [low, high]: [f64; 2]| (at - low) / (high - low);
        let place = |[x, y]: [f64; 2]| area.at(fraction(x, view[0]), fraction(y, view[1]));
        if !(flat || self.schlieren || self.contours == 0) {
            let lines =
                contour::trace(&field, &levels::choose(&field, colours.ends, self.contours));
            let visible = lines
                .into_iter()
                .map(|line| self.cover.iter().fold(line, |line, cover| cover.interrupt(&line)))
                .flat_map(|line| polyline::clip(line.into_iter().map(place), area));
            scene.lines(visible.collect(), CONTOUR);
        }
        let corners = |&[x, y]: &[[f64; 2]; 2]| {
            [[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]].map(|[i, j]| place([x[i], y[j]]))
        };
        scene.lines(
            self.boxes.iter().flat_map(|own| polyline::clip(corners(own), area)).collect(),
            BOX,
        );
        let outline = self.cover.iter().flat_map(|cover| &cover.outline);
        scene.lines(
            outline.flat_map(|ends| polyline::clip(ends.map(place), area)).collect(),
            OUTLINE,
        );

        for (axis, side) in [Side::Bottom, Side::Left].into_iter().enumerate() {
            Axis::new(&self.axes[axis], &Scale::linear(view[axis]), area, side).draw(scene);
        }
        draw_frame(scene, area, &self.heading());
        if let Some(height) = bar_height {
            let top = area.top + (0.5 * (area.height - height)).round();
            let bar = Rect { left: area.right() + BAR_GAP, top, width: BAR_WIDTH, height };
            self.draw_bar(scene, bar, &colours);
        }
        Ok(())
    }

    /// The colour at a fraction of the range.
    fn colour(&self, fraction: f64) -> Colour {
        let fraction = fraction.clamp(0.0, 1.0);
        if self.schlieren {
            let darkness = (-SCHLIEREN_DEPTH * fraction).exp_m1() / (-SCHLIEREN_DEPTH).exp_m1();
            [(255.0 * (1.0 - darkness)).round() as u8; 3]
        } else {
            colorous::VIRIDIS.eval_continuous(fraction).as_array()
        }
    }

    fn paint(&self, field: &Field, view: [[f64; 2]; 2], size: [u32; 2], colours: &Scale) -> Bitmap {
        let [columns, rows] = [0, 1].map(|axis| {
            let [low, high] = view[axis];
            let centre =
                |pixel| low + (high - low) * ((f64::from(pixel) + 0.5) / f64::from(size[axis]));
            (0..size[axis]).map(centre).map(|at| (at, field.straddle(axis, at))).collect::<Vec<_>>()
        });
        let mut pixels = Vec::with_capacity(columns.len() * rows.len());
        for (down, y) in rows.iter().rev().enumerate() {
            pixels.extend(columns.iter().enumerate().map(|(across, x)| {
                let value = field.interpolate(&x.1, &y.1);
                if value.is_nan()
                    || self.cover.as_ref().is_some_and(|cover| cover.hides([x.0, y.0]))
                {
                    hatching(across + down)
                } else {
                    self.colour(colours.fraction(value))
                }
            }));
        }
        Bitmap { size, pixels }
    }

    fn draw_bar(&self, scene: &mut Scene, bar: Rect, colours: &Scale) {
        let rows = bar.height as u32;
        let shade = |row| self.colour((f64::from(row) + 0.5) / f64::from(rows));
        let bitmap = Bitmap { size: [1, rows], pixels: (0..rows).rev().map(shade).collect() };
        scene.shapes.push(Shape::Image(bar, bitmap));
        let name = if self.schlieren { format!("|∇ {}|", self.name) } else { self.name.clone() };
        Axis::new(&name, colours, bar, Side::Right).draw(scene);
        draw_frame(scene, bar, "");
    }
}

/// Stripes tell a solid from the greys of a schlieren view.
fn hatching(diagonal: usize) -> Colour {
    if diagonal % 12 < 2 { [140; 3] } else { [185; 3] }
}
