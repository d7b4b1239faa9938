//! The colours of a figure's series, and the key to them.

use crate::axes::LABEL_SIZE;
use crate::font::{self, HALF_HEIGHT};
use crate::scene::{Anchor, Colour, INK, Rect, Scene, Text};
use crate::series::{Series, Style};

/// Okabe and Ito's colours, which colour-blind readers can tell apart, then four darker ones.
const COLOURS: [Colour; 10] = [
    [0, 114, 178],
    [213, 94, 0],
    [0, 158, 115],
    [204, 121, 167],
    [230, 159, 0],
    [86, 180, 233],
    [51, 34, 136],
    [136, 34, 85],
    [153, 153, 51],
    [128, 128, 128],
];

const ROW_HEIGHT: f64 = 28.0;
const SAMPLE_WIDTH: f64 = 32.0;
const GAP: f64 = 8.0;
const SPACING: f64 = 28.0;

struct Entry<'a> {
    label: &'a str,
    style: Style,
    colour: Colour,
}

impl Entry<'_> {
    fn width(&self) -> f64 {
        SAMPLE_WIDTH + GAP + font::width(self.label, LABEL_SIZE) + SPACING
    }
}

pub(crate) struct Legend<'a> {
    entries: Vec<Entry<'a>>,
}

impl<'a> Legend<'a> {
    pub(crate) fn new(series: impl Iterator<Item = &'a Series>) -> Self {
        let mut entries: Vec<Entry> = Vec::new();
        for Series { label, style, .. } in series {
            if entries.iter().all(|entry| entry.label != label) {
                // Rings count apart from lines, so that the nth of each go together.
                let earlier = entries.iter().filter(|entry| entry.style == *style).count();
                entries.push(Entry {
                    label,
                    style: *style,
                    colour: COLOURS[earlier % COLOURS.len()],
                });
            }
        }
        Self { entries }
    }

    pub(crate) fn colour(&self, series: &Series) -> Colour {
        let entry = self.entries.iter().find(|entry| entry.label == series.label);
        entry.map_or(INK, |entry| entry.colour)
    }

    /// The entries, wrapped to the width. A lone series needs no key.
    fn rows(&self, width: f64) -> Vec<Vec<&Entry<'a>>> {
        let mut rows: Vec<Vec<&Entry>> = Vec::new();
        let shown = |entry: &&Entry| !entry.label.is_empty() && self.entries.len() > 1;
        for entry in self.entries.iter().filter(shown) {
            match rows.last_mut() {
                Some(row) if row_width(row) + entry.width() <= width => row.push(entry),
                _ => rows.push(vec![entry]),
            }
        }
        rows
    }

    pub(crate) fn height(&self, width: f64) -> f64 {
        ROW_HEIGHT * self.rows(width).len() as f64
    }

    pub(crate) fn draw(&self, scene: &mut Scene, [top, centre]: [f64; 2], width: f64) {
        for (index, row) in self.rows(width).iter().enumerate() {
            let middle = top + (index as f64 + 0.5) * ROW_HEIGHT;
            let length = row_width(row) - SPACING;
            let mut left = (centre - 0.5 * length).min(width - length - GAP).max(GAP);
            for entry in row {
                // The outer points fall outside the sample's box, so only the middle one is marked.
                let sample = Rect { left, top: middle - 1.0, width: SAMPLE_WIDTH, height: 2.0 };
                let points = [-1.0, 0.5, 2.0].map(|across| sample.at(across, 0.5));
                entry.style.draw(scene, &points, sample, entry.colour);
                let start = [sample.right() + GAP, middle + HALF_HEIGHT * LABEL_SIZE];
                let label = Text::new(entry.label, start, LABEL_SIZE, Anchor::Start);
                scene.text(label.within(width - start[0] - GAP));
                left += entry.width();
            }
        }
    }
}

fn row_width(row: &[&Entry]) -> f64 {
    row.iter().map(|entry| entry.width()).sum()
}
