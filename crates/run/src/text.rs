//! Numbers and grids as messages spell them.

use std::path::Path;

use grp4_case::Case;
use grp4_solver::Grid;

/// A number rounded to `digits` significant digits, with an exponent only if it is far from 1.
pub fn rounded(value: f64, digits: usize) -> String {
    // Adding 0 turns -0 into 0.
    let value = format!("{value:.*e}", digits.saturating_sub(1)).parse().unwrap_or(value) + 0.0;
    if value == 0.0 || (1e-4..1e7).contains(&value.abs()) {
        format!("{value}")
    } else {
        format!("{value:e}")
    }
}

/// Counts of cells as `--cells` takes them, such as `960x240`.
pub fn cells(cells: &[usize]) -> String {
    cells.iter().map(usize::to_string).collect::<Vec<_>>().join("x")
}

/// A grid's [`cells`].
pub fn grid(grid: &Grid) -> String {
    cells(&axis_cells(grid))
}

/// A case's grid, and how many levels of refinement it has.
pub fn mesh(case: &Case) -> String {
    match (grid(&case.grid()), case.levels().len() - 1) {
        (cells, 0) => format!("{cells} cells"),
        (cells, 1) => format!("{cells} cells and 1 level"),
        (cells, levels) => format!("{cells} cells and {levels} levels"),
    }
}

/// Cells along each axis in use.
pub(crate) fn axis_cells(grid: &Grid) -> Vec<usize> {
    grid.cells()[..grid.dimensions()].to_vec()
}

/// A path as an argument that can be pasted into a shell.
pub(crate) fn argument(path: &Path) -> String {
    let mut text = path.display().to_string();
    if text.starts_with('-') {
        text.insert_str(0, "./");
    }
    if cfg!(windows) {
        return format!("\"{text}\"");
    }
    shlex::try_quote(&text).map_or_else(|_| text.clone(), Into::into)
}
