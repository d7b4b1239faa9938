//! The interval that an axis or a colour bar spans.

use crate::error::PlotError;

/// Values that differ by less than this fraction of their size differ by round-off alone.
pub(crate) const ROUND_OFF: f64 = 1e-12;

/// Sizes are kept within this factor of one, so that spans and tick steps stay representable.
const LIMIT: f64 = 1e300;

/// The least and greatest of the finite values.
pub(crate) fn extent(values: impl IntoIterator<Item = f64>) -> Option<[f64; 2]> {
    let finite = values.into_iter().filter(|value| value.is_finite());
    finite.map(|value| [value; 2]).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
}

/// Whether an interval is one value, but for round-off.
pub(crate) fn is_flat([low, high]: [f64; 2]) -> bool {
    high - low <= (ROUND_OFF * low.abs().max(high.abs())).max(1.0 / LIMIT)
}

/// Refuses an interval that runs backwards or has an end that is not finite.
pub(crate) fn check_range(name: &str, range: [f64; 2]) -> Result<[f64; 2], PlotError> {
    if range[0] <= range[1] && range.iter().all(|end| end.is_finite()) {
        return Ok(range);
    }
    Err(PlotError::Range { name: name.into(), range, needed: "finite and increasing" })
}

/// The part of `bounds` that lies in `window`.
pub(crate) fn overlap(
    axis: &str,
    window: [f64; 2],
    bounds: [f64; 2],
) -> Result<[f64; 2], PlotError> {
    if !(window[0] < window[1]) {
        return Err(PlotError::Range { name: axis.into(), range: window, needed: "increasing" });
    }
    if window[0] >= bounds[1] || window[1] <= bounds[0] {
        return Err(PlotError::Window { axis: axis.into(), window, bounds });
    }
    Ok([window[0].max(bounds[0]), window[1].min(bounds[1])])
}

/// A map from values to fractions of an axis's length.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scale {
    /// The ends, or their decimal logarithms if `logarithmic`. They always differ.
    pub ends: [f64; 2],
    pub logarithmic: bool,
}

impl Scale {
    /// A flat range is widened, so that its value lies in the middle.
    pub(crate) fn new(range: [f64; 2], logarithmic: bool) -> Self {
        let range = range.map(|end| end.clamp(-LIMIT, LIMIT));
        let mut ends =
            if logarithmic { range.map(|end| end.max(1.0 / LIMIT).log10()) } else { range };
        if is_flat(range) || is_flat(ends) {
            let middle = ends[0].midpoint(ends[1]);
            let has_own_size = !logarithmic && middle.abs() > 100.0 / LIMIT;
            let reach = if has_own_size { 0.1 * middle.abs() } else { 1.0 };
            ends = [middle - reach, middle + reach];
        }
        Self { ends, logarithmic }
    }

    pub(crate) fn linear(range: [f64; 2]) -> Self {
        Self::new(range, false)
    }

    /// Leaves a margin at both ends, so that no curve runs along the frame.
    pub(crate) fn padded(self) -> Self {
        let margin = 0.05 * (self.ends[1] - self.ends[0]);
        Self { ends: [self.ends[0] - margin, self.ends[1] + margin], ..self }
    }

    /// 0 at the low end and 1 at the high end; not finite for a value that cannot be shown.
    pub(crate) fn fraction(&self, value: f64) -> f64 {
        let value = if self.logarithmic { value.log10() } else { value };
        (value - self.ends[0]) / (self.ends[1] - self.ends[0])
    }
}
