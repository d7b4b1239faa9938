//! Symmetric cases stay symmetric bit for bit.

use grp4_case::Overrides;

use crate::contacts::sharp;
use crate::support::{Run, cells};

type Cell = [usize; 3];

/// Checks that `variable` in each cell equals `sign` times `partner` in the cell's image.
fn assert_images(
    run: &Run,
    image: impl Fn(Cell) -> Cell,
    variable: &str,
    partner: &str,
    sign: f64,
) {
    let [nx, ny, _] = run.case.grid().cells();
    let (values, partners) = (run.values(variable), run.values(partner));
    assert!(values.iter().any(|&value| value != values[0]), "{variable} is uniform");
    for (index, value) in values.into_iter().enumerate() {
        let cell = [index % nx, index / nx % ny, index / (nx * ny)];
        let [i, j, k] = image(cell);
        let mirrored = sign * partners[(k * ny + j) * nx + i];
        assert_eq!(value, mirrored, "{variable} of {} in {cell:?}", run.case.name());
    }
}

fn assert_swap(run: &Run, a: usize, b: usize) {
    let swap = |mut cell: Cell| {
        cell.swap(a, b);
        cell
    };
    let momenta = ["momentum_x", "momentum_y", "momentum_z"];
    assert_images(run, swap, "density", "density", 1.0);
    assert_images(run, swap, "energy", "energy", 1.0);
    assert_images(run, swap, momenta[a], momenta[b], 1.0);
}

fn check_rayleigh_taylor(overrides: &Overrides) {
    let run = Run::new("rayleigh-taylor", overrides);
    let last = run.case.grid().cells()[0] - 1;
    for (variable, sign) in
        [("density", 1.0), ("momentum_x", -1.0), ("momentum_y", 1.0), ("energy", 1.0)]
    {
        assert_images(&run, |[i, j, k]| [last - i, j, k], variable, variable, sign);
    }
}

fn check_explosion(overrides: &Overrides) {
    let run = Run::new("explosion-3d", overrides);
    for (a, b) in [(0, 1), (0, 2), (1, 2)] {
        assert_swap(&run, a, b);
    }
}

#[test]
fn quadrants_a() {
    assert_swap(&Run::new("quadrants-a", &cells("100")), 0, 1);
}

#[test]
fn implosion() {
    assert_swap(&Run::new("implosion", &cells("36")), 0, 1);
}

#[test]
fn rayleigh_taylor() {
    check_rayleigh_taylor(&cells("16"));
    check_rayleigh_taylor(&cells("15x61"));
}

#[test]
fn explosion() {
    check_explosion(&cells("20"));
}

#[test]
fn with_sharp_contacts() {
    assert_swap(&Run::new("implosion", &sharp(cells("24").end("0.5"))), 0, 1);
    check_rayleigh_taylor(&sharp(cells("10")));
    check_explosion(&sharp(cells("12")));
}

#[test]
#[ignore = "takes minutes"]
fn implosion_at_full_size() {
    assert_swap(&Run::default("implosion"), 0, 1);
}

#[test]
#[ignore = "takes minutes"]
fn the_others_at_full_size() {
    assert_swap(&Run::default("quadrants-a"), 0, 1);
    check_rayleigh_taylor(&Overrides::new());
    check_explosion(&Overrides::new());
}
