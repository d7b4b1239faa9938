//! What a figure shows.

use std::cell::OnceCell;

use grp4_case::Case;

use super::section::Section;

/// A 1-D picture shows this many variables at most, however many tracers there are.
const MOST_PROFILES: usize = 9;

/// The least and the greatest value of a variable.
pub(crate) type ValueRange = Option<[f64; 2]>;

/// What a figure shows.
pub(crate) struct View {
    pub(crate) variables: Vec<String>,
    /// A fixed scale for each variable, or `None` to fit the values.
    pub(crate) ranges: Vec<ValueRange>,
    pub(crate) window: [[f64; 2]; 3],
    /// In 3-D, the axis and coordinate of one slice to show instead of the three mid-planes.
    pub(crate) slice: Option<(usize, f64)>,
    pub(crate) contours: Option<usize>,
    pub(crate) schlieren: bool,
    pub(crate) blocks: bool,
    /// The bodies in each plane, once they have been cut. All variables and frames share them.
    pub(super) sections: OnceCell<Vec<Section>>,
}

impl View {
    /// The case's window, with `variables` or else the case's usual ones.
    pub(crate) fn new(case: &Case, mut variables: Vec<String>) -> Self {
        if variables.is_empty() {
            variables = case.picture().to_vec();
        }
        if variables.is_empty() {
            let most = if case.grid().dimensions() > 1 { 1 } else { MOST_PROFILES };
            variables = case.equations().primitive_names().iter().take(most).cloned().collect();
        }
        let mut window = [[f64::NEG_INFINITY, f64::INFINITY]; 3];
        window[..case.window().len()].copy_from_slice(case.window());
        Self {
            ranges: vec![None; variables.len()],
            variables,
            window,
            slice: None,
            contours: None,
            schlieren: false,
            blocks: false,
            sections: OnceCell::new(),
        }
    }
}

/// The range that covers two others.
pub(crate) fn widest(first: ValueRange, second: ValueRange) -> ValueRange {
    first.into_iter().chain(second).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
}
