//! Looking at data on a sample of the cells, to refuse what is plainly wrong before any run.

use grp4_solver::{Geometry, Profile};

/// The centres of a few thousand cells from all over the grid, or of all if it has fewer.
pub(crate) fn centres(geometry: &Geometry) -> Vec<[f64; 3]> {
    let grid = geometry.grid();
    let most = [4096, 64, 16][grid.dimensions() - 1];
    let mut points = vec![[0.0; 3]];
    for axis in 0..grid.dimensions() {
        let cells = grid.cells()[axis];
        let count = cells.min(most);
        let layer = |step: usize| {
            let centre = geometry.centre(axis, step * (cells - 1) / (count - 1).max(1));
            points.iter().map(move |&point| moved(point, axis, centre))
        };
        points = (0..count).flat_map(layer).collect();
    }
    points
}

pub(crate) fn moved(mut point: [f64; 3], axis: usize, coordinate: f64) -> [f64; 3] {
    point[axis] = coordinate;
    point
}

pub(crate) fn state(
    profile: &dyn Profile,
    variables: usize,
    point: [f64; 3],
    time: f64,
) -> Vec<f64> {
    let mut state = vec![0.0; variables];
    profile.sample(&[point], time, &mut state);
    state
}

/// The value of a scalar law's one variable.
pub(crate) fn scalar(profile: &dyn Profile, point: [f64; 3], time: f64) -> f64 {
    let mut value = [0.0];
    profile.sample(&[point], time, &mut value);
    value[0]
}
