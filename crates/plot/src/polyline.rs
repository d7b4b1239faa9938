//! Cutting lines down to what can be seen.

use crate::scene::{Point, Rect};

/// The pieces of a line that lie in the area. A point that is not finite breaks the line.
pub(crate) fn clip(points: impl IntoIterator<Item = Point>, area: Rect) -> Vec<Vec<Point>> {
    let mut pieces: Vec<Vec<Point>> = Vec::new();
    let mut previous = [f64::NAN; 2];
    let mut joined = false;
    for point in points {
        let visible = clip_segment(previous, point, area);
        if let Some([start, end]) = visible {
            match pieces.last_mut() {
                Some(piece) if joined => piece.push(end),
                _ => pieces.push(vec![start, end]),
            }
        }
        joined = visible.is_some() && area.contains(point);
        previous = point;
    }
    pieces.iter_mut().for_each(thin);
    pieces
}

/// Liang and Barsky's method: narrow the segment's parameter range by each pair of sides.
fn clip_segment(from: Point, to: Point, area: Rect) -> Option<[Point; 2]> {
    let sides = [[area.left, area.right()], [area.top, area.bottom()]];
    let [mut enter, mut leave] = [0.0_f64, 1.0_f64];
    for (axis, [low, high]) in sides.into_iter().enumerate() {
        let change = to[axis] - from[axis];
        if !change.is_finite() || from[axis].max(to[axis]) < low || from[axis].min(to[axis]) > high
        {
            return None;
        }
        if change != 0.0 {
            let [a, b] = [(low - from[axis]) / change, (high - from[axis]) / change];
            enter = enter.max(a.min(b));
            leave = leave.min(a.max(b));
        }
    }
    let along = |t: f64, axis: usize| {
        (from[axis] + t * (to[axis] - from[axis])).clamp(sides[axis][0], sides[axis][1])
    };
    (enter <= leave).then(|| [enter, leave].map(|t| [along(t, 0), along(t, 1)]))
}

/// Drops the points that lie within a tenth of a pixel of the line through the others
/// (Douglas and Peucker's method).
fn thin(points: &mut Vec<Point>) {
    const TOLERANCE: f64 = 0.1;
    // The method is quadratic on a zigzag, so it works on stretches of bounded length.
    const STRETCH: usize = 256;
    let end = points.len() - 1;
    let mut spans: Vec<_> = (0..end).step_by(STRETCH).map(|i| [i, end.min(i + STRETCH)]).collect();
    let mut keep = vec![false; points.len()];
    while let Some([first, last]) = spans.pop() {
        (keep[first], keep[last]) = (true, true);
        let farthest = (first + 1..last)
            .map(|index| (distance_squared(points[index], points[first], points[last]), index))
            .max_by(|a, b| a.0.total_cmp(&b.0));
        if let Some((_, index)) = farthest.filter(|far| far.0 > TOLERANCE * TOLERANCE) {
            spans.extend([[first, index], [index, last]]);
        }
    }
    let mut keep = keep.into_iter();
    points.retain(|_| keep.next() == Some(true));
}

/// From a point to the segment between `a` and `b`.
fn distance_squared(point: Point, a: Point, b: Point) -> f64 {
    let [dx, dy] = [b[0] - a[0], b[1] - a[1]];
    let [x, y] = [point[0] - a[0], point[1] - a[1]];
    let t = ((x * dx + y * dy) / (dx * dx + dy * dy).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
    (x - t * dx).powi(2) + (y - t * dy).powi(2)
}

/// Keeps the ends and extremes of each run of points in one half-pixel column: the same picture
/// from a number of points that does not grow with the data.
pub(crate) fn envelope(points: &[Point]) -> impl Iterator<Item = Point> {
    let column = |point: &Point| (2.0 * point[0]).floor();
    let together =
        move |a: &Point, b: &Point| column(a) == column(b) && a[1].is_finite() == b[1].is_finite();
    points.chunk_by(together).flat_map(|run| {
        let by_height = |a: &usize, b: &usize| run[*a][1].total_cmp(&run[*b][1]);
        let lowest = (0..run.len()).min_by(by_height).unwrap_or(0);
        let highest = (0..run.len()).max_by(by_height).unwrap_or(0);
        [0, lowest.min(highest), lowest.max(highest), run.len() - 1].map(|index| run[index])
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    const AREA: Rect = Rect { left: 0.0, top: 0.0, width: 8.0, height: 8.0 };

    #[test]
    fn a_line_is_cut_where_it_leaves_the_area_or_has_a_gap() {
        let line = [[0.0, 0.0], [2.0, 16.0], [4.0, 0.0], [5.0, f64::NAN], [6.0, 1.0], [7.0, 1.0]];
        let pieces = [[[0.0, 0.0], [1.0, 8.0]], [[3.0, 8.0], [4.0, 0.0]], [[6.0, 1.0], [7.0, 1.0]]];
        assert_eq!(clip(line, AREA), pieces);
    }

    #[test]
    fn a_long_line_shrinks_but_keeps_a_lone_spike() {
        let point = |i| [f64::from(i) * 8e-5, if i == 31_416 { 7.0 } else { 1.0 }];
        let points: Vec<Point> = (0..100_000).map(point).collect();
        let pieces = clip(envelope(&points), AREA);
        assert!(pieces[0].len() <= 6 && pieces[0].iter().any(|point| point[1] == 7.0));
    }
}
