//! The kinds of panel.

use crate::chart::Chart;
use crate::map::Map;

/// One part of a [`Figure`](crate::Figure).
#[derive(Clone, Debug)]
#[non_exhaustive]
#[expect(clippy::large_enum_variant, reason = "a figure has few panels, and callers match on them")]
pub enum Panel {
    /// Curves.
    Chart(Chart),
    /// A 2-D field.
    Map(Map),
}

impl From<Chart> for Panel {
    fn from(chart: Chart) -> Self {
        Self::Chart(chart)
    }
}

impl From<Map> for Panel {
    fn from(map: Map) -> Self {
        Self::Map(map)
    }
}

impl Panel {
    pub(crate) fn has_title(&self) -> bool {
        match self {
            Self::Chart(chart) => !chart.title.is_empty(),
            Self::Map(map) => !map.heading().is_empty(),
        }
    }
}
