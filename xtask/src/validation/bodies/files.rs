//! The files of bodies, made from formulas.

use std::f64::consts::PI;
use std::fmt::Write;

use anyhow::Result;

use crate::validation::flow::Flow;

/// Starts a flow whose `body` is read from a file with this `content`.
pub(super) fn start_with(
    (body, content): (&str, &str),
    source: &str,
    cells: &str,
    changes: &[&str],
) -> Result<Flow> {
    let file = tempfile::NamedTempFile::new()?;
    std::fs::write(&file, content)?;
    let change = format!("body.{body}.file={}", file.path().display());
    Flow::start(source, cells, &[changes, &[&change]].concat())
}

/// In Selig's layout, with a closed trailing edge.
pub(super) fn naca_0012() -> String {
    let point = |k: i32| {
        let x = 0.5 + 0.5 * (PI * f64::from(k) / 200.0).cos();
        let half = 0.2969 * x.sqrt() - x * (0.126 + x * (0.3516 - x * (0.2843 - x * 0.1036)));
        format!("{x:.8} {:.8}\n", if k <= 200 { 0.6 * half } else { -0.6 * half })
    };
    "NACA 0012\n".to_owned() + &(0..=400).map(point).collect::<String>()
}

/// A sphere of radius 1 as a text STL, and the volume within its triangles.
pub(super) fn sphere(bands: u32) -> Result<(String, f64)> {
    let corner = |band: u32, sector: u32| {
        let [polar, around] =
            [band, sector % (2 * bands)].map(|k| PI * f64::from(k) / f64::from(bands));
        let radius = if band == bands { 0.0 } else { polar.sin() };
        [radius * around.cos(), radius * around.sin(), polar.cos()]
    };
    let (mut text, mut volume) = ("solid sphere\n".to_owned(), 0.0);
    for (i, j) in (0..bands).flat_map(|i| (0..2 * bands).map(move |j| (i, j))) {
        let [p, q, r, s] = [corner(i, j), corner(i + 1, j), corner(i + 1, j + 1), corner(i, j + 1)];
        for [a, b, c] in [[p, q, r], [p, r, s]] {
            let cross =
                |k: usize| b[(k + 1) % 3] * c[(k + 2) % 3] - b[(k + 2) % 3] * c[(k + 1) % 3];
            volume += (0..3).map(|k| a[k] * cross(k)).sum::<f64>() / 6.0;
            text += "facet normal 0 0 0\nouter loop\n";
            [a, b, c].iter().try_for_each(|[x, y, z]| writeln!(text, "vertex {x} {y} {z}"))?;
            text += "endloop\nendfacet\n";
        }
    }
    Ok((text + "endsolid sphere\n", volume))
}
