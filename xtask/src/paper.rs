//! Tables 1 to 4 of Li and Du (SIAM J. Sci. Comput. 38, 2016), and the settings that give their digits.

use grp4_solver::Scheme;

/// The cells along each axis in the rows of every table.
pub(crate) const CELLS: [usize; 5] = [40, 80, 160, 320, 640];

pub(crate) struct Table {
    pub(crate) title: &'static str,
    pub(crate) case: &'static str,
    pub(crate) cfl: &'static str,
    pub(crate) columns: [Column; 2],
}

pub(crate) struct Column {
    pub(crate) scheme: Scheme,
    /// Whether its "L1" is the mean error, and not the integral.
    pub(crate) is_mean: bool,
    /// The least and the greatest accepted ratio of our error to the paper's.
    pub(crate) tolerance: [f64; 2],
    /// The L1 and the largest error of each row.
    pub(crate) errors: &'static [[f64; 2]],
}

const WITHIN_2_PERCENT: [f64; 2] = [0.98, 1.02];
const WITHIN_10_PERCENT: [f64; 2] = [0.9, 1.1];
const AT_MOST_15_PERCENT_ABOVE: [f64; 2] = [0.0, 1.15];

const fn grp(tolerance: [f64; 2], errors: &'static [[f64; 2]]) -> Column {
    Column { scheme: Scheme::Grp4Hweno5, is_mean: false, tolerance, errors }
}

const fn rk(tolerance: [f64; 2], errors: &'static [[f64; 2]]) -> Column {
    Column { scheme: Scheme::Rk4Weno5, ..grp(tolerance, errors) }
}

#[rustfmt::skip]
pub(crate) const TABLES: [Table; 4] = [
    Table { title: "Table 1: linear advection", case: "advection", cfl: "0.4", columns: [
        grp(WITHIN_2_PERCENT, &[[1.67e-4, 1.60e-4], [5.28e-6, 5.10e-6], [1.79e-7, 1.60e-7], [7.19e-9, 5.68e-9], [3.60e-10, 2.86e-10]]),
        rk(WITHIN_2_PERCENT, &[[4.47e-4, 3.81e-4], [1.40e-5, 1.27e-5], [4.37e-7, 3.97e-7], [1.37e-8, 1.25e-8], [4.30e-10, 3.77e-10]]),
    ] },
    Table { title: "Table 2: the Burgers equation", case: "burgers", cfl: "0.4", columns: [
        grp(WITHIN_2_PERCENT, &[[9.07e-6, 4.32e-5], [5.53e-7, 3.01e-6], [2.48e-8, 1.83e-7], [8.91e-10, 2.97e-9], [4.93e-11, 1.96e-10]]),
        rk(WITHIN_2_PERCENT, &[[3.60e-5, 1.74e-4], [1.84e-6, 8.17e-6], [7.06e-8, 4.31e-7], [1.84e-9, 9.53e-9], [4.63e-11, 2.94e-10]]),
    ] },
    Table { title: "Table 3: a density wave", case: "density-wave", cfl: "0.8", columns: [
        grp(WITHIN_2_PERCENT, &[[3.33e-5, 3.13e-5], [1.04e-6, 9.86e-7], [3.31e-8, 3.05e-8], [1.12e-9, 1.01e-9], [4.37e-11, 4.19e-11]]),
        rk(WITHIN_10_PERCENT, &[[8.92e-5, 7.64e-5], [2.78e-6, 2.53e-6], [8.61e-8, 7.83e-8], [2.59e-9, 2.23e-9], [7.07e-11, 6.15e-11]]),
    ] },
    Table { title: "Table 4: the isentropic vortex", case: "isentropic-vortex", cfl: "0.5", columns: [
        grp(AT_MOST_15_PERCENT_ABOVE, &[[7.70e-3, 1.92e-3], [3.47e-4, 1.26e-4], [1.05e-5, 3.26e-6], [3.47e-7, 1.54e-7], [1.03e-8, 5.33e-9]]),
        Column { is_mean: true, ..rk(AT_MOST_15_PERCENT_ABOVE, &[[1.79e-4, 3.29e-3], [6.92e-6, 1.96e-4], [2.03e-7, 4.95e-6], [7.83e-9, 1.96e-7]]) },
    ] },
];
