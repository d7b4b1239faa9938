//! A picture as a list of shapes, which every output format draws alike.
//!
//! Lengths are in pixels of the unzoomed picture, from its top left corner.

use crate::font;

pub(crate) type Point = [f64; 2];
pub(crate) type Colour = [u8; 3];

pub(crate) const INK: Colour = [32, 32, 32];
pub(crate) const PAPER: Colour = [255, 255, 255];

#[derive(Clone, Copy, Debug)]
pub(crate) struct Rect {
    pub left: f64,
    pub top: f64,
    pub width: f64,
    pub height: f64,
}

impl Rect {
    pub(crate) fn right(&self) -> f64 {
        self.left + self.width
    }

    pub(crate) fn bottom(&self) -> f64 {
        self.top + self.height
    }

    /// The point at the given fractions of the width and height, from the bottom left corner.
    pub(crate) fn at(&self, across: f64, up: f64) -> Point {
        [self.left + across * self.width, self.bottom() - up * self.height]
    }

    pub(crate) fn contains(&self, [x, y]: Point) -> bool {
        (self.left..=self.right()).contains(&x) && (self.top..=self.bottom()).contains(&y)
    }
}

/// Pixels, row by row from the top.
pub(crate) struct Bitmap {
    pub size: [u32; 2],
    pub pixels: Vec<Colour>,
}

#[derive(Clone, Copy)]
pub(crate) struct Pen {
    pub colour: Colour,
    pub width: f64,
    pub opacity: f64,
}

impl Pen {
    pub(crate) const fn solid(colour: Colour, width: f64) -> Self {
        Self { colour, width, opacity: 1.0 }
    }
}

/// Which part of a text lies at its position.
#[derive(Clone, Copy)]
pub(crate) enum Anchor {
    Start,
    Middle,
    End,
}

pub(crate) struct Text {
    pub content: String,
    /// A point of the baseline.
    pub at: Point,
    pub size: f64,
    pub anchor: Anchor,
    /// Whether it reads from bottom to top.
    pub upward: bool,
}

impl Text {
    pub(crate) fn new(content: &str, at: Point, size: f64, anchor: Anchor) -> Self {
        // XML forbids these characters, and the font has no shape for them.
        let unprintable = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
        Self { content: content.replace(unprintable, " "), at, size, anchor, upward: false }
    }

    pub(crate) fn upward(self) -> Self {
        Self { upward: true, ..self }
    }

    /// Shrinks the text, if need be, to the given length.
    pub(crate) fn within(self, room: f64) -> Self {
        let length = font::width(&self.content, self.size);
        Self { size: self.size * (room / length).min(1.0), ..self }
    }
}

pub(crate) enum Shape {
    Lines(Vec<Vec<Point>>, Pen),
    /// Circles of one radius, filled with the pen's colour or only outlined.
    Circles {
        centres: Vec<Point>,
        radius: f64,
        pen: Pen,
        filled: bool,
    },
    Text(Text),
    Image(Rect, Bitmap),
}

#[derive(Default)]
pub(crate) struct Scene {
    pub shapes: Vec<Shape>,
}

impl Scene {
    pub(crate) fn lines(&mut self, lines: Vec<Vec<Point>>, pen: Pen) {
        if !lines.is_empty() {
            self.shapes.push(Shape::Lines(lines, pen));
        }
    }

    pub(crate) fn text(&mut self, text: Text) {
        if !text.content.is_empty() {
            self.shapes.push(Shape::Text(text));
        }
    }
}
