//! Placing faces so that the cells' widths follow a function s(x): they cut ∫ dx/s into equal parts.

/// Gauss' five points on [−1/2, 1/2], with their weights.
const GAUSS: [[f64; 2]; 5] = [
    [-0.453_089_922_969_332, 0.118_463_442_528_094_54],
    [-0.269_234_655_052_841_55, 0.239_314_335_249_683_24],
    [0.0, 0.284_444_444_444_444_44],
    [0.269_234_655_052_841_55, 0.239_314_335_249_683_24],
    [0.453_089_922_969_332, 0.118_463_442_528_094_54],
];
/// The panels do not depend on the number of cells, so a grid shares its faces with one twice as fine.
const FIRST_PANELS: usize = 512;
const MOST_PANELS: usize = 1 << 16;
const TOLERANCE: f64 = 1e-13;

/// A position at which the function is not positive and finite, and its value there.
pub(crate) type Offence = [f64; 2];

pub(crate) fn positive(function: &dyn Fn(f64) -> f64, x: f64) -> Result<f64, Offence> {
    let value = function(x);
    if value > 0.0 && value.is_finite() { Ok(value) } else { Err([x, value]) }
}

/// The integral of a function from `low` to `high`.
pub(crate) fn integral<E>(
    function: impl Fn(f64) -> Result<f64, E>,
    [low, high]: [f64; 2],
) -> Result<f64, E> {
    let term = |&[node, weight]: &[f64; 2]| {
        Ok(weight * function(low.midpoint(high) + node * (high - low))?)
    };
    Ok(GAUSS.iter().map(term).sum::<Result<f64, E>>()? * (high - low))
}

/// The faces of `cells` cells between two bounds.
pub(crate) fn faces(
    spacing: &dyn Fn(f64) -> f64,
    [low, high]: [f64; 2],
    cells: usize,
) -> Result<Vec<f64>, Offence> {
    let density = |x: f64| positive(spacing, x).map(f64::recip);
    let ends = panels(&density, [low, high])?;
    let total = ends[ends.len() - 1][1];
    let mut faces = vec![low];
    for face in 1..cells {
        let wanted = total * (face as f64 / cells as f64);
        let panel = ends.partition_point(|end| end[1] <= wanted).clamp(1, ends.len() - 1);
        let ([start, before], [end, after]) = (ends[panel - 1], ends[panel]);
        let mut x = start + (end - start) * ((wanted - before) / (after - before));
        // Newton's method. The function hardly varies within a panel.
        for _ in 0..8 {
            let change = ((wanted - before) - integral(density, [start, x])?) / density(x)?;
            x = (x + change).clamp(start, end);
            if change.abs() <= 1e-9 * (end - start) {
                break;
            }
        }
        faces.push(x);
    }
    faces.push(high);
    Ok(faces)
}

/// The ends of panels on which the quadrature is exact to rounding, each with the integral up to it.
fn panels(
    density: &dyn Fn(f64) -> Result<f64, Offence>,
    [low, high]: [f64; 2],
) -> Result<Vec<[f64; 2]>, Offence> {
    density(low)?;
    let cut = |panel: usize| low + (high - low) * (panel as f64 / FIRST_PANELS as f64);
    let mut ahead: Vec<f64> = [high].into_iter().chain((1..FIRST_PANELS).rev().map(cut)).collect();
    let mut ends = vec![[low, 0.0]];
    while let Some(&end) = ahead.last() {
        density(end)?;
        let [start, before] = ends[ends.len() - 1];
        let middle = start.midpoint(end);
        let halves = integral(density, [start, middle])? + integral(density, [middle, end])?;
        let error = (halves - integral(density, [start, end])?).abs();
        let is_least = end - start <= TOLERANCE * (high - low) || ends.len() > MOST_PANELS;
        if error <= TOLERANCE * halves || is_least || middle <= start || middle >= end {
            ends.push([end, before + halves]);
            ahead.pop();
        } else {
            ahead.push(middle);
        }
    }
    Ok(ends)
}
