//! Shapes as anti-aliased pixels.

use tiny_skia::{
    Color, FillRule, LineCap, LineJoin, Paint, Path, PathBuilder, Pixmap, Stroke, Transform,
};

use super::indexed::Indexed;
use super::page::Page;
use super::runs::Runs;
use crate::error::PlotError;
use crate::font;
use crate::scene::{Anchor, Bitmap, Colour, INK, PAPER, Pen, Point, Rect, Shape, Text};

/// A page is drawn in so many parts. All its pixels at once would take more memory than a small run does.
const BANDS: u32 = 8;

pub(crate) fn rasterise(page: Page) -> Result<Indexed, PlotError> {
    let (size, runs) = (page.size, draw(page, BANDS)?);
    Ok(Indexed::new(size, &runs))
}

fn draw(page: Page, bands: u32) -> Result<Runs, PlotError> {
    let ([width, height], mut runs) = (page.size, Runs::default());
    let rows = height.div_ceil(bands);
    let pixmap = Pixmap::new(width, rows).ok_or(PlotError::Size { width, height })?;
    let mut band = Band { pixmap, top: 0, zoom: page.zoom };
    while band.top < height {
        band.pixmap.fill(Color::from_rgba8(PAPER[0], PAPER[1], PAPER[2], u8::MAX));
        page.scene.shapes.iter().for_each(|shape| band.shape(shape));
        let count = width as usize * rows.min(height - band.top) as usize;
        runs.extend(&band.pixmap.data().as_chunks::<4>().0[..count]);
        band.top += rows;
    }
    Ok(runs)
}

/// Some rows of a page, from number `top` on.
struct Band {
    pixmap: Pixmap,
    top: u32,
    zoom: f64,
}

impl Band {
    fn shape(&mut self, shape: &Shape) {
        match shape {
            Shape::Lines(lines, pen) => lines.iter().for_each(|line| self.line(line, pen)),
            Shape::Circles { centres, radius, pen, filled } => {
                centres.iter().for_each(|centre| self.circle(*centre, *radius, pen, *filled));
            }
            Shape::Text(text) => self.text(text),
            Shape::Image(area, bitmap) => self.image(area, bitmap),
        }
    }

    fn transform(&self) -> Transform {
        Transform::from_scale(self.zoom as f32, self.zoom as f32)
            .post_translate(0.0, -(self.top as f32))
    }

    /// Whether ink that spreads so far from some `points` can reach it.
    fn is_reached(&self, points: &[Point], spread: f64) -> bool {
        let [top, bottom] = [self.top, self.top + self.pixmap.height()].map(f64::from);
        points.iter().any(|point| (point[1] + spread) * self.zoom + 1.0 > top)
            && points.iter().any(|point| (point[1] - spread) * self.zoom - 1.0 < bottom)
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
        let (mut path, mut is_drawing) = (PathBuilder::new(), false);
        for ends in points.windows(2) {
            let (is_seen, [from, to]) =
                (self.is_reached(ends, pen.width), [0, 1].map(|k| ends[k].map(|at| at as f32)));
            if is_seen && !is_drawing {
                path.move_to(from[0], from[1]);
            }
            if is_seen {
                path.line_to(to[0], to[1]);
            }
            is_drawing = is_seen;
        }
        if let Some(path) = path.finish() {
            self.stroke(&path, pen);
        }
    }

    fn circle(&mut self, [x, y]: Point, radius: f64, pen: &Pen, filled: bool) {
        let is_seen = self.is_reached(&[[x, y]], radius + pen.width);
        let path = is_seen.then(|| PathBuilder::from_circle(x as f32, y as f32, radius as f32));
        let Some(path) = path.flatten() else { return };
        if filled {
            let paint = paint(pen.colour, pen.opacity);
            self.pixmap.fill_path(&path, &paint, FillRule::Winding, self.transform(), None);
        } else {
            self.stroke(&path, pen);
        }
    }

    fn text(&mut self, text: &Text) {
        let is_seen = text.upward || self.is_reached(&[text.at], 2.0 * text.size);
        let path = is_seen.then(|| font::outline(&text.content, text.size));
        let Some(path) = path.flatten() else { return };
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
        let lines = (self.top as usize..).zip(lines);
        for (row, line) in lines.filter(|line| (top..top + height).contains(&line.0)) {
            let source = &bitmap.pixels[(row - top) * rows / height * columns..];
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scene::Scene;

    fn pixels(bands: u32) -> Vec<Colour> {
        let (mut scene, pen) = (Scene::default(), Pen::solid([200, 30, 0], 3.0));
        let pixels = (0..35).map(|k| [7 * k, 0, 255 - k]).collect();
        let area = Rect { left: 60.0, top: 9.0, width: 30.0, height: 70.0 };
        scene.shapes.push(Shape::Image(area, Bitmap { size: [5, 7], pixels }));
        let wave = (0..90).map(f64::from).map(|x| [x, 45.0 + 40.0 * (x / 5.0).sin()]).collect();
        scene.lines(vec![wave, vec![[3.0, -20.0], [50.0, 200.0]]], pen);
        let centres = (0..9).map(f64::from).map(|k| [9.0 * k, 11.0 * k]).collect();
        scene.shapes.push(Shape::Circles { centres, radius: 4.0, pen, filled: false });
        scene.text(Text::new("Density, kg", [5.0, 50.0], 14.0, Anchor::Start));
        scene.text(Text::new("Pressure", [20.0, 85.0], 14.0, Anchor::Start).upward());
        let runs = draw(Page { scene, size: [200, 181], zoom: 2.0 }, bands).unwrap();
        runs.iter().flat_map(|(colour, length)| vec![colour; length]).collect()
    }

    #[test]
    fn bands_join_without_a_seam() {
        let whole = pixels(1);
        for bands in [2, BANDS, 60] {
            let parts = pixels(bands);
            assert_eq!(parts.len(), 200 * 181);
            let pairs = whole.as_flattened().iter().zip(parts.as_flattened());
            let worst = pairs.map(|(a, b)| a.abs_diff(*b)).max().unwrap();
            // A clipped edge may round to the next of a pixel's four samples along x.
            assert!(worst <= 64, "{bands} bands differ by {worst}");
        }
    }
}
