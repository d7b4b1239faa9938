//! Shapes as SVG elements.

use base64::prelude::{BASE64_STANDARD, Engine};

use super::indexed::Indexed;
use super::page::Page;
use super::runs::Runs;
use crate::error::PlotError;
use crate::font;
use crate::scene::{Anchor, Bitmap, Colour, INK, PAPER, Pen, Point, Rect, Shape, Text};

pub(crate) fn svg(page: &Page) -> Result<String, PlotError> {
    let [width, height] = page.size;
    let [right, bottom] = page.size.map(|side| short(f64::from(side) / page.zoom));
    let mut elements = vec![
        r#"<?xml version="1.0" encoding="UTF-8"?>"#.to_owned(),
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" width="{width}" height="{height}" viewBox="0 0 {right} {bottom}">"#
        ),
        format!(r#"<rect width="{right}" height="{bottom}" fill="{}"/>"#, hex(PAPER)),
        format!(
            r#"<g font-family="{}" fill="{}" stroke-linecap="round" stroke-linejoin="round">"#,
            font::FAMILY,
            hex(INK)
        ),
    ];
    for shape in &page.scene.shapes {
        elements.push(match shape {
            Shape::Lines(lines, pen) => path(lines, pen),
            Shape::Circles { centres, radius, pen, filled } => {
                circles(centres, *radius, pen, *filled)
            }
            Shape::Text(content) => text(content),
            Shape::Image(area, bitmap) => image(area, bitmap)?,
        });
    }
    elements.push("</g>\n</svg>\n".into());
    Ok(elements.join("\n"))
}

/// Rounds to what the eye can see, to keep the file small.
fn short(length: f64) -> f64 {
    (length * 10.0).round() / 10.0
}

fn hex([red, green, blue]: Colour) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

fn stroke(Pen { colour, width, opacity }: &Pen) -> String {
    format!(
        r#"fill="none" stroke="{}" stroke-width="{width}" stroke-opacity="{opacity}""#,
        hex(*colour)
    )
}

fn path(lines: &[Vec<Point>], pen: &Pen) -> String {
    let piece = |line: &Vec<Point>| {
        let points: Vec<_> =
            line.iter().map(|[x, y]| format!("{},{}", short(*x), short(*y))).collect();
        format!("M{}", points.join(" "))
    };
    format!(r#"<path {} d="{}"/>"#, stroke(pen), lines.iter().map(piece).collect::<String>())
}

fn circles(centres: &[Point], radius: f64, pen: &Pen, filled: bool) -> String {
    let style = if filled { format!(r#"fill="{}""#, hex(pen.colour)) } else { stroke(pen) };
    let circle =
        |[x, y]: &Point| format!(r#"<circle cx="{}" cy="{}" r="{radius}"/>"#, short(*x), short(*y));
    format!("<g {style}>{}</g>", centres.iter().map(circle).collect::<String>())
}

fn text(text: &Text) -> String {
    let [x, y] = text.at.map(short);
    let anchor = match text.anchor {
        Anchor::Start => "start",
        Anchor::Middle => "middle",
        Anchor::End => "end",
    };
    let turn =
        if text.upward { format!(r#" transform="rotate(-90 {x} {y})""#) } else { String::new() };
    let content = text.content.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    let size = short(text.size);
    format!(
        r#"<text x="{x}" y="{y}" font-size="{size}" text-anchor="{anchor}"{turn}>{content}</text>"#
    )
}

fn image(Rect { left, top, width, height }: &Rect, bitmap: &Bitmap) -> Result<String, PlotError> {
    let mut runs = Runs::default();
    runs.extend(&bitmap.pixels);
    let data = BASE64_STANDARD.encode(Indexed::new(bitmap.size, &runs).png()?);
    Ok(format!(
        r#"<image x="{left}" y="{top}" width="{width}" height="{height}" preserveAspectRatio="none" xlink:href="data:image/png;base64,{data}"/>"#
    ))
}
