//! Shapes as anti-aliased pixels.

use tiny_skia::{
    Color, FillRule, LineCap, LineJoin, Paint, Path, PathBuilder, Pixmap, Stroke, Transform,
};

use super::indexed::Indexed;
use super::page::Page;
use crate::error::PlotError;
use crate::font;
use crate::scene::{Anchor, Bitmap, Colour, INK, PAPER, Pen, Point, Rect, Shape, Text};

pub(crate) fn rasterise(page: &Page) -> Result<Indexed, PlotError> {
    let [width, height] = page.size;
    let mut pixmap = Pixmap::new(width, height).ok_or(PlotError::Size { width, height })?;
    pixmap.fill(Color::from_rgba8(PAPER[0], PAPER[1], PAPER[2], u8::MAX));
    let mut canvas = Canvas { pixmap, zoom: page.zoom };
    for shape in &page.scene.shapes {
        match shape {
            Shape::Lines(lines, pen) => lines.iter().for_each(|line| canvas.line(line, pen)),
            Shape::Circles { centres, radius, pen, filled } => {
                centres.iter().for_each(|centre| canvas.circle(*centre, *radius, pen, *filled));
            }
            Shape::Text(text) => canvas.text(text),
            Shape::Image(area, bitmap) => canvas.image(area, bitmap),
        }
    }
    Ok(Indexed::new(page.size, canvas.pixmap.data().as_chunks::<4>().0))
}

struct Canvas {
    pixmap: Pixmap,
    zoom: f64,
}

impl Canvas {
    fn transform(&self) -> Transform {
        Transform::from_scale(self.zoom as f32, self.zoom as f32)
    }

    fn stroke(&mut self, path: &Path, pen: &Pen) {
        let stroke = Stroke {
            width: pen.width as f32,
            line_cap: LineCap::Round,
            line_join: LineJoin::Round,
            ..Stroke::default()
        };
        self.pixmap.stroke_path(
            path,
            &paint(pen.colour, pen.opacity),
            &stroke,
            self.transform(),
            None,
        );
    }

    fn line(&mut self, points: &[Point], pen: &Pen) {
        let mut path = PathBuilder::new();
        for &[x, y] in points {
            if path.is_empty() {
                path.move_to(x as f32, y as f32)
            } else {
                path.line_to(x as f32, y as f32)
            }
        }
        if let Some(path) = path.finish() {
            self.stroke(&path, pen);
        }
    }

    fn circle(&mut self, [x, y]: Point, radius: f64, pen: &Pen, filled: bool) {
        let Some(path) = PathBuilder::from_circle(x as f32, y as f32, radius as f32) else {
            return;
        };
        if filled {
            let paint = paint(pen.colour, pen.opacity);
            self.pixmap.fill_path(&path, &paint, FillRule::Winding, self.transform(), None);
        } else {
            self.stroke(&path, pen);
        }
    }

    fn text(&mut self, text: &Text) {
        let Some(path) = font::outline(&text.content, text.size) else { return };
        let share_before = match text.anchor {
            Anchor::Start => 0.0,
            Anchor::Middle => 0.5,
            Anchor::End => 1.0,
        };
        // A baseline on a pixel's edge keeps the letters sharp.
        let [x, y] = text.at.map(|at| ((at * self.zoom).round() / self.zoom) as f32);
        let transform = self
            .transform()
            .pre_translate(x, y)
            .pre_rotate(if text.upward { -90.0 } else { 0.0 })
            .pre_translate((-share_before * font::width(&text.content, text.size)) as f32, 0.0);
        self.pixmap.fill_path(&path, &paint(INK, 1.0), FillRule::Winding, transform, None);
    }

    /// Copies the nearest pixel: maps are painted at the page's resolution already.
    fn image(&mut self, area: &Rect, bitmap: &Bitmap) {
        let [left, top, width, height] = [area.left, area.top, area.width, area.height]
            .map(|at| (at * self.zoom).round() as usize);
        let [columns, rows] = bitmap.size.map(|side| side as usize);
        let stride = self.pixmap.width() as usize;
        let lines = self.pixmap.data_mut().as_chunks_mut::<4>().0.chunks_mut(stride);
        for (down, line) in lines.skip(top).take(height).enumerate() {
            let source = &bitmap.pixels[down * rows / height * columns..];
            for (across, pixel) in line.iter_mut().skip(left).take(width).enumerate() {
                let [red, green, blue] = source[across * columns / width];
                *pixel = [red, green, blue, u8::MAX];
            }
        }
    }
}

fn paint([red, green, blue]: Colour, opacity: f64) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, (255.0 * opacity) as u8);
    paint
}
