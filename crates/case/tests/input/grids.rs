//! Spacings, geometries and areas.

use std::f64::consts::PI;

use grp4_case::{Case, CaseError};
use grp4_io::{Frame, write_npz};
use grp4_solver::Simulation;

use crate::support::{
    TUBE, accepted, assert_close, assert_refused, initial_values, settings, with_data,
};

fn tube(changes: &[&str]) -> Result<Case, CaseError> {
    Case::parse("tube", TUBE, &settings(changes))
}

#[test]
fn a_geometry_that_makes_no_sense_is_refused_by_name() {
    let (sphere, axis) = ("domain.geometry=spherical", "boundary.x_low=axis");
    let periodic = ["boundary.x_low=periodic", "boundary.x_high=periodic"];
    let plane = ["domain.y=[0, 1]", "domain.cells=[8, 8]"];
    let cases: &[(&[&str], &str)] = &[
        (&[sphere, "domain.x=[-1, 1]"], "the radius cannot be negative"),
        (&[sphere, "domain.x=[1, 2]", periodic[0], periodic[1]], "x is the radius"),
        (&[sphere], "`x_low` lies at radius 0"),
        (&[axis], "`x_low` cannot be the axis"),
        (&[sphere, plane[0], plane[1]], "a 2-D grid cannot have a spherical geometry"),
        (&[sphere, axis, "domain.area=1 + x"], "`area` cannot go with"),
        (&[sphere, axis, "exact.kind=riemann"], "plane waves"),
        (&["domain.geometry=cylindrcal"], "did you mean `cylindrical`?"),
        (&["domain.area=0.5 - x"], "`area` must be positive"),
        (&["domain.area=1 + t"], "`area` may depend only on x"),
        (&["domain.area=1 + x", periodic[0], periodic[1]], "the areas 1 and 2"),
        (&["domain.area=1", plane[0], plane[1]], "a 2-D grid cannot have a duct's area"),
        (&["domain.x_spacing=x"], "`x_spacing` must be positive, but is 0 at x = 0"),
        (&["domain.x_spacing=-1"], "`x_spacing` must be positive"),
        (&["domain.x_spacing=1 + dx"], "`dx` has no value here"),
        (&["domain.y_spacing=1"], "without a y axis"),
        (&["domain.x_spacing=1 + x", "time.end=dx"], "must be a constant"),
    ];
    for (changes, phrase) in cases {
        assert_refused(tube(changes), &[phrase]);
    }
}

#[test]
fn an_abrupt_spacing_gets_a_warning() {
    // Over 8 cells the widths of the first grow by 4^(1/8), which is 19%, and of the second by 22%.
    assert_eq!(accepted(tube(&["domain.x_spacing=1 + 3*x"])).warnings(), [""; 0]);
    let case = accepted(tube(&["domain.x_spacing=1 + 4*x"]));
    assert!(case.warnings()[0].starts_with("`x_spacing` changes by 23%"), "{:?}", case.warnings());
    let seam = ["domain.x_spacing=1 + x", "boundary.x_low=periodic", "boundary.x_high=periodic"];
    assert!(accepted(tube(&seam)).warnings()[0].contains("at x = 1"));
}

#[test]
fn dx_is_each_cell_s_own_width() {
    let case = accepted(tube(&["domain.x_spacing=1 + 3*x", "initial.density=dx"]));
    let face = |k: i32| (4f64.powf(f64::from(k) / 8.0) - 1.0) / 3.0;
    let widths: Vec<f64> = (0..8).map(|k| face(k + 1) - face(k)).collect();
    assert_close(&initial_values(&case, "density"), &widths, 1e-13);
}

#[test]
fn expressions_and_tables_are_averaged_over_volumes() {
    let ball = ["domain.geometry=spherical", "boundary.x_low=axis", "domain.x_spacing=1 + x^2"];
    let mass = |case: Result<Case, CaseError>| accepted(accepted(case).simulation()).totals()[0];
    assert_close(&[mass(tube(&ball))], &[4.0 / 3.0 * PI * (0.125 + 0.875 * 0.125)], 1e-6);
    // The density is 2 up to r = 0.3, and then 1.7 + r.
    let table = b"x,density,pressure\n0,2,1\n0.3,2,1\n1,2.7,1\n";
    let (_folder, case) = with_data("table.csv", table, &ball);
    let exact = 4.0 * PI * (0.018 + 1.7 * 0.973 / 3.0 + 0.9919 / 4.0);
    assert_close(&[mass(case)], &[exact], 1e-6);
}

fn npz(simulation: &Simulation) -> Vec<u8> {
    let (folder, names) = (tempfile::tempdir().unwrap(), ["density", "momentum_x", "energy"]);
    let frame =
        Frame::new(*simulation.grid(), 0.0, names).with_geometry(simulation.geometry().clone());
    let mut planes = names.map(|name| simulation.values(name).unwrap()).to_vec();
    write_npz(folder.path().join("old.npz"), &frame, &mut planes).unwrap();
    std::fs::read(folder.path().join("old.npz")).unwrap()
}

#[test]
fn a_stretched_file_fits_its_own_grid_and_is_resampled_onto_others() {
    let ball = ["domain.geometry=spherical", "boundary.x_low=axis", "domain.x_spacing=1 + x^2"];
    let old =
        accepted(accepted(tube(&[&ball[..], &["initial.density=1 + x"]].concat())).simulation());
    let bytes = npz(&old);
    let (_folder, same) = with_data("old.npz", &bytes, &ball);
    assert_eq!(initial_values(&accepted(same), "density"), old.values("density").unwrap());
    assert_refused(with_data("old.npz", &bytes, &ball[..2]).1, &["x_faces[1]", "resample = true"]);

    for spacing in ["domain.x_spacing=1", "domain.x_spacing=3 - x"] {
        let changes = [ball[0], ball[1], spacing, "domain.cells=[19]"];
        let (_folder, case) =
            with_data("old.npz", &bytes, &[&changes[..], &["initial.resample=true"]].concat());
        let new = accepted(accepted(case).simulation());
        assert_close(&new.totals(), &old.totals(), 1e-13);
        // A line stays that line.
        let direct = accepted(tube(&[&changes[..], &["initial.density=1 + x"]].concat()));
        assert_close(&new.values("density").unwrap(), &initial_values(&direct, "density"), 1e-5);
    }
}
