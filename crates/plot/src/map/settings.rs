//! A map's data, and the choices of how to show them.

use super::cover::Cover;
use super::field::Field;
use crate::error::PlotError;
use crate::scale::{extent, overlap};

/// More lines than this cannot be told apart.
const MOST_CONTOURS: usize = 200;

/// A panel that shows a field on a uniform 2-D grid, in colour with contours or as a schlieren view.
///
/// It is true to aspect, unless one side is over 20 times the other. Then the short side is
/// stretched, and the panel says so.
#[derive(Clone, Debug)]
#[must_use]
pub struct Map {
    pub(super) name: String,
    pub(super) field: Field,
    pub(super) cover: Option<Cover>,
    pub(super) boxes: Vec<[[f64; 2]; 2]>,
    pub(super) title: String,
    pub(super) axes: [String; 2],
    pub(super) window: [[f64; 2]; 2],
    pub(super) range: Option<[f64; 2]>,
    pub(super) contours: usize,
    pub(super) schlieren: bool,
    /// The length of a solid mask that does not fit the grid, kept to be reported on drawing.
    pub(super) misfit_mask: Option<usize>,
}

impl Map {
    /// A map of `values[j * cells[0] + i]` over the x and y `bounds`. `name` labels the colour bar.
    /// Cells whose values are not finite are drawn as solid.
    ///
    /// # Errors
    ///
    /// If the values do not fill the grid, or the bounds are not finite and increasing.
    pub fn new(
        name: impl Into<String>,
        bounds: [[f64; 2]; 2],
        cells: [usize; 2],
        mut values: Vec<f64>,
    ) -> Result<Self, PlotError> {
        let name = name.into();
        if values.is_empty() || cells[0].checked_mul(cells[1]) != Some(values.len()) {
            return Err(PlotError::Shape { name, cells, found: values.len() });
        }
        let axes = ["x", "y"].map(String::from);
        for (axis, range) in axes.iter().zip(bounds) {
            if !(range[0] < range[1] && (range[1] - range[0]).is_normal()) {
                return Err(PlotError::Range {
                    name: axis.clone(),
                    range,
                    needed: "finite and increasing",
                });
            }
        }
        values.iter_mut().filter(|value| value.is_infinite()).for_each(|value| *value = f64::NAN);
        Ok(Self {
            name,
            field: Field { bounds, cells, faces: Default::default(), values },
            cover: None,
            boxes: Vec::new(),
            title: String::new(),
            axes,
            window: bounds,
            range: None,
            contours: 20,
            schlieren: false,
            misfit_mask: None,
        })
    }

    /// Gives the cells along the horizontal (0) or vertical (1) axis different widths, from their `faces`.
    ///
    /// # Errors
    ///
    /// If there is not one more face than cells, or they do not rise from one bound to the other.
    pub fn faces(mut self, axis: usize, faces: Vec<f64>) -> Result<Self, PlotError> {
        let (axis, rises) = (axis.min(1), faces.array_windows().all(|[low, high]| low < high));
        let range = self.field.bounds[axis];
        if faces.len() != self.field.cells[axis] + 1 {
            let (name, cells) = ("faces".into(), self.field.cells);
            return Err(PlotError::Shape { name, cells, found: faces.len() });
        } else if !rises || [faces[0], faces[faces.len() - 1]] != range {
            let (name, needed) = (self.axes[axis].clone(), "that of faces in rising order");
            return Err(PlotError::Range { name, range, needed });
        }
        self.field.faces[axis] = faces;
        Ok(self)
    }

    /// Marks the solid cells, in the order of the values. They are hatched in grey, and take no part
    /// in the colour range, the contours or the gradient.
    pub fn solid(mut self, solid: Vec<bool>) -> Self {
        self.misfit_mask = Some(solid.len()).filter(|&length| length != self.field.values.len());
        for (value, _) in self.field.values.iter_mut().zip(solid).filter(|(_, solid)| *solid) {
            *value = f64::NAN;
        }
        self
    }

    /// Lays bodies over the map. `open` is the share that they leave free in each cell of another
    /// grid, given as for [`Map::new`]. They are hatched, and the segments of their `outline` drawn.
    ///
    /// # Errors
    ///
    /// As for [`Map::new`].
    pub fn bodies(
        mut self,
        bounds: [[f64; 2]; 2],
        cells: [usize; 2],
        open: Vec<f64>,
        outline: Vec<[[f64; 2]; 2]>,
    ) -> Result<Self, PlotError> {
        self.cover = Some(Cover { open: Self::new("bodies", bounds, cells, open)?.field, outline });
        Ok(self)
    }

    /// Outlines some rectangles, each given by its x and y bounds.
    pub fn boxes(mut self, boxes: Vec<[[f64; 2]; 2]>) -> Self {
        self.boxes = boxes;
        self
    }

    /// Names the horizontal and vertical axes, which are otherwise `x` and `y`.
    pub fn axes(mut self, horizontal: impl Into<String>, vertical: impl Into<String>) -> Self {
        self.axes = [horizontal.into(), vertical.into()];
        self
    }

    /// Sets the text above the panel.
    pub fn title(mut self, title: impl Into<String>) -> Self {
        self.title = title.into();
        self
    }

    /// Shows only the part of the grid inside these intervals, whose ends may be infinite.
    pub fn window(mut self, window: [[f64; 2]; 2]) -> Self {
        self.window = window;
        self
    }

    /// Fixes the ends of the colour bar, which are otherwise the [`value_range`](Self::value_range).
    /// Neighbouring maps with the same name and fixed range share one bar.
    pub fn range(mut self, range: [f64; 2]) -> Self {
        self.range = Some(range);
        self
    }

    /// Sets the number of contour levels: 20 by default, 200 at most, 0 for none.
    ///
    /// They are evenly spaced, except that a level moves aside from a nearly uniform region, where
    /// it would trace noise.
    pub fn contours(mut self, count: usize) -> Self {
        self.contours = count.min(MOST_CONTOURS);
        self
    }

    /// Shows the size of the gradient instead, darker where it is steeper, with no contours.
    /// [`range`](Self::range) and [`value_range`](Self::value_range) then refer to that size.
    pub fn schlieren(mut self) -> Self {
        self.schlieren = true;
        self
    }

    /// The least and greatest value shown, or `None` if the window holds no fluid.
    ///
    /// A schlieren view's range starts at 0 and ends at four times the root mean square at most, so
    /// that shocks saturate and the weaker waves beside them show.
    pub fn value_range(&self) -> Option<[f64; 2]> {
        let window = self.view().ok()?;
        let [columns, rows] = [0, 1].map(|axis| self.field.covering(axis, window[axis]));
        let values = || rows.clone().flat_map(|j| columns.clone().map(move |i| self.shown(i, j)));
        let [low, high] = extent(values())?;
        if !self.schlieren {
            return Some([low, high]);
        }
        // Slopes are taken relative to the steepest, so that their squares cannot overflow.
        let (count, squares) = values()
            .map(|slope| slope / high)
            .filter(|share| share.is_finite())
            .fold((0.0, 0.0), |(count, sum), share| (count + 1.0, sum + share * share));
        Some([0.0, high * (4.0 * f64::sqrt(squares / count)).min(1.0)])
    }

    pub(super) fn shown(&self, i: usize, j: usize) -> f64 {
        if self.schlieren { self.field.slope(i, j) } else { self.field.get(i, j) }
    }

    /// The part of the window that the grid covers.
    pub(super) fn view(&self) -> Result<[[f64; 2]; 2], PlotError> {
        let along =
            |axis: usize| overlap(&self.axes[axis], self.window[axis], self.field.bounds[axis]);
        Ok([along(0)?, along(1)?])
    }

    pub(crate) fn shares_bar_with(&self, other: &Self) -> bool {
        self.range.is_some()
            && (&self.name, self.range, self.schlieren)
                == (&other.name, other.range, other.schlieren)
    }
}
