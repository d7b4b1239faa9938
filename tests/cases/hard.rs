//! Cases on which high-order schemes are known to fail. Every run checks positivity at each step.

use grp4_case::Overrides;
use grp4_solver::Scheme;

use crate::support::{Run, assert_at_most, assert_density_error, assert_near, last_above};

#[test]
fn double_rarefaction() {
    assert_density_error("double-rarefaction", 5e-3);
}

#[test]
fn vacuum() {
    assert_density_error("vacuum", 7.5e-3);
}

#[test]
fn noh() {
    assert_density_error("noh", 3.2e-2);
}

#[test]
fn leblanc() {
    assert_density_error("leblanc", 5.5e-4);
}

#[test]
fn sedov() {
    let run = Run::default("sedov");
    let density = run.values("density");
    for (line, stride, stretch) in [("axis", 1, 1.0), ("diagonal", 51, 2f64.sqrt())] {
        let along = |step: &usize| density[step * stride];
        let peak = (0..50).max_by(|a, b| along(a).total_cmp(&along(b))).unwrap();
        assert_near(&format!("sedov front on the {line}"), stretch * run.x(peak), 1.0, 0.04);
    }
}

#[test]
fn jet() {
    let run = Run::default("jet");
    let head = last_above(run.values("density").chunks(100).nth(25).unwrap(), 1.0);
    assert_near("jet head", run.x(head), 0.69, 0.05);
}

#[test]
fn odd_even() {
    let row_difference = |run: &Run| {
        let (density, pressure) = (run.values("density"), run.values("pressure"));
        let entropy = |cell: usize| pressure[cell] / density[cell].powf(5.0 / 3.0);
        (128..density.len())
            .map(|cell| (entropy(cell) - entropy(cell - 128)).abs())
            .fold(0.0, f64::max)
    };
    let run = Run::start("odd-even", &Overrides::new());
    let density = run.values("density");
    let disturbed: Vec<usize> = (0..256).filter(|&cell| density[cell] == 3.557).collect();
    assert_eq!(disturbed, [50], "of the first two rows, one has a disturbed 51st column");
    assert_at_most("odd-even", row_difference(&run.finish()), 0.05);
}

fn run_other_schemes(cases: &[(&str, &str)]) {
    for scheme in Scheme::ALL.iter().filter(|&&scheme| scheme != Scheme::Grp4Hweno5) {
        for (name, cells) in cases {
            let run = Run::new(name, &Overrides::new().cells(cells).scheme(scheme.name()));
            assert_eq!(run.simulation.time(), run.case.end());
        }
    }
}

#[test]
fn the_other_schemes_stay_positive_in_one_dimension() {
    run_other_schemes(&[
        ("double-rarefaction", "200"),
        ("vacuum", "200"),
        ("noh", "200"),
        ("leblanc", "900"),
        ("blast-waves", "400"),
        ("pressure-ratio", "400"),
    ]);
}

#[test]
fn the_other_schemes_stay_positive_in_two_dimensions() {
    run_other_schemes(&[
        ("sedov", "24"),
        ("jet", "40"),
        ("odd-even", "64"),
        ("implosion", "20"),
        ("forward-step", "30"),
        ("corner-diffraction", "26"),
    ]);
}

#[test]
#[ignore = "takes minutes"]
fn the_other_schemes_stay_positive_at_full_size() {
    run_other_schemes(&[("sedov", "50"), ("jet", "100"), ("odd-even", "128")]);
}
