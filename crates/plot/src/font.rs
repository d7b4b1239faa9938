//! The embedded font: the widths and outlines of texts.

use std::sync::LazyLock;

use tiny_skia::{Path, PathBuilder};
use ttf_parser::{Face, GlyphId, OutlineBuilder};

pub(crate) const FAMILY: &str = "DejaVu Sans, Verdana, sans-serif";

/// Half the height of a digit, in units of the font's size.
pub(crate) const HALF_HEIGHT: f64 = 0.365;

static FACE: LazyLock<Face<'static>> =
    LazyLock::new(|| Face::parse(dejavu::sans::regular(), 0).expect("the embedded font is valid"));

/// Each character's glyph and its advance, in the font's own units.
fn glyphs(text: &str) -> impl Iterator<Item = (GlyphId, f32)> {
    text.chars().map(|character| {
        let glyph = FACE.glyph_index(character).unwrap_or_default();
        (glyph, f32::from(FACE.glyph_hor_advance(glyph).unwrap_or(0)))
    })
}

pub(crate) fn width(text: &str, size: f64) -> f64 {
    let advance: f32 = glyphs(text).map(|(_, advance)| advance).sum();
    f64::from(advance) * size / f64::from(FACE.units_per_em())
}

/// The shape of a text whose baseline starts at the origin. A blank text has none.
pub(crate) fn outline(text: &str, size: f64) -> Option<Path> {
    let mut tracer = Tracer { path: PathBuilder::new(), start: 0.0 };
    for (glyph, advance) in glyphs(text) {
        FACE.outline_glyph(glyph, &mut tracer);
        tracer.start += advance;
    }
    let scale = size as f32 / f32::from(FACE.units_per_em());
    tracer.path.finish()?.transform(tiny_skia::Transform::from_scale(scale, -scale))
}

struct Tracer {
    path: PathBuilder,
    /// Where the current glyph begins along the baseline.
    start: f32,
}

impl OutlineBuilder for Tracer {
    fn move_to(&mut self, x: f32, y: f32) {
        self.path.move_to(self.start + x, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.path.line_to(self.start + x, y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.path.quad_to(self.start + x1, y1, self.start + x, y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.path.cubic_to(self.start + x1, y1, self.start + x2, y2, self.start + x, y);
    }

    fn close(&mut self) {
        self.path.close();
    }
}
