//! The frame round a plot, with its ticks and captions.

use crate::font::{self, HALF_HEIGHT};
use crate::scale::Scale;
use crate::scene::{Anchor, INK, Pen, Rect, Scene, Text};
use crate::ticks::{Tick, Ticks};

pub(crate) const LABEL_SIZE: f64 = 17.0;
pub(crate) const CAPTION_SIZE: f64 = 19.0;

/// The room that a vertical axis takes. It is fixed, so that an animation's frames line up.
pub(crate) const SIDE_MARGIN: f64 = 112.0;
/// The room that a horizontal axis takes.
pub(crate) const FOOT_MARGIN: f64 = 68.0;

const FRAME: Pen = Pen::solid(INK, 1.0);
const GRID: Pen = Pen::solid([230, 230, 230], 1.0);
const TICK_LENGTH: f64 = 6.0;
/// From the frame to the labels.
const LABEL_GAP: f64 = 10.0;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Side {
    Bottom,
    Left,
    Right,
}

pub(crate) struct Axis {
    ticks: Ticks,
    area: Rect,
    side: Side,
}

impl Axis {
    /// An axis with as many ticks as leave its labels clear of one another.
    pub(crate) fn new(name: &str, scale: &Scale, area: Rect, side: Side) -> Self {
        let length = if side == Side::Bottom { area.width } else { area.height };
        let room = |tick: &Tick| match side {
            Side::Bottom => font::width(&tick.label, LABEL_SIZE) + 14.0,
            Side::Left | Side::Right => LABEL_SIZE + 2.0,
        };
        let is_clear = |ticks: &Ticks| {
            let labelled: Vec<_> = ticks.marks.iter().filter(|t| !t.label.is_empty()).collect();
            labelled.len() > 1
                && labelled.windows(2).all(|pair| {
                    (pair[1].fraction - pair[0].fraction) * length
                        >= room(pair[0]).midpoint(room(pair[1]))
                })
        };
        let most = (length / 50.0).clamp(5.0, 9.0) as u32;
        let ticks = (2..=most)
            .rev()
            .map(|intervals| Ticks::new(name, scale, f64::from(intervals)))
            .chain(Ticks::ends(name, scale))
            .find(is_clear)
            .unwrap_or_else(|| Ticks::new(name, scale, 1.0));
        Self { ticks, area, side }
    }

    /// Where a tick lies along the axis: in the middle of a pixel, so that it comes out sharp.
    fn position(&self, tick: &Tick) -> f64 {
        let [x, y] = self.area.at(tick.fraction, tick.fraction);
        let (position, start) =
            if self.side == Side::Bottom { (x, self.area.left) } else { (y, self.area.top) };
        let position = (position + 1e-6).floor();
        if position <= start { start - 0.5 } else { position + 0.5 }
    }

    fn labelled(&self) -> impl Iterator<Item = &Tick> {
        self.ticks.marks.iter().filter(|tick| !tick.label.is_empty())
    }

    pub(crate) fn draw_grid(&self, scene: &mut Scene) {
        let area = self.area;
        let lines = self.labelled().map(|tick| self.position(tick)).map(|at| match self.side {
            Side::Bottom => vec![[at, area.top], [at, area.bottom()]],
            Side::Left | Side::Right => vec![[area.left, at], [area.right(), at]],
        });
        scene.lines(lines.collect(), GRID);
    }

    pub(crate) fn draw(&self, scene: &mut Scene) {
        let area = self.area;
        let point = |along: f64, outward: f64| match self.side {
            Side::Bottom => [along, area.bottom() + outward],
            Side::Left => [area.left - outward, along],
            Side::Right => [area.right() + outward, along],
        };
        let marks = self.ticks.marks.iter().map(|tick| {
            let length = if tick.label.is_empty() { 0.5 * TICK_LENGTH } else { TICK_LENGTH };
            vec![point(self.position(tick), 0.5), point(self.position(tick), length)]
        });
        scene.lines(marks.collect(), FRAME);

        let half = HALF_HEIGHT * LABEL_SIZE;
        for tick in self.labelled() {
            let along = self.position(tick);
            let (at, anchor) = match self.side {
                Side::Bottom => (point(along, LABEL_GAP + 2.0 * half + 2.0), Anchor::Middle),
                Side::Left => (point(along + half, LABEL_GAP), Anchor::End),
                Side::Right => (point(along + half, LABEL_GAP), Anchor::Start),
            };
            scene.text(Text::new(&tick.label, at, LABEL_SIZE, anchor));
        }

        let widest = self.labelled().map(|t| font::width(&t.label, LABEL_SIZE)).fold(0.0, f64::max);
        let [middle_x, middle_y] = area.at(0.5, 0.5);
        let caption = |at| Text::new(&self.ticks.caption, at, CAPTION_SIZE, Anchor::Middle);
        let upward = |outward| {
            caption(point(middle_y, outward)).upward().within(area.height.max(60.0) + 30.0)
        };
        scene.text(match self.side {
            Side::Bottom => caption(point(middle_x, 50.0)).within(area.width + SIDE_MARGIN),
            Side::Left => upward(LABEL_GAP + widest + 12.0),
            Side::Right => upward(LABEL_GAP + widest + 24.0),
        });
    }
}

/// Draws a line just outside the area, and a title above it.
pub(crate) fn draw_frame(scene: &mut Scene, area: Rect, title: &str) {
    let [left, right] = [area.left - 0.5, area.right() + 0.5];
    let [top, bottom] = [area.top - 0.5, area.bottom() + 0.5];
    let corners = vec![[left, top], [right, top], [right, bottom], [left, bottom], [left, top]];
    scene.lines(vec![corners], FRAME);
    let above = [left.midpoint(right), top - 11.0];
    scene.text(Text::new(title, above, CAPTION_SIZE, Anchor::Middle).within(area.width + 50.0));
}
