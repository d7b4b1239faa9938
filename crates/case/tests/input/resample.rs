//! Starting from another grid's cells.

use grp4_case::{Case, CaseError, Overrides};
use grp4_io::{Frame, write_npz};
use grp4_solver::{Quantity, Simulation};

use crate::support::{accepted, assert_close, assert_refused, settings};

const NAMES: [&str; 4] = ["density", "momentum_x", "momentum_y", "energy"];

fn start(name: &str, cells: &str) -> Simulation {
    accepted(accepted(Case::load(name, &Overrides::new().cells(cells))).simulation())
}

/// The case `name` on `cells`, from the state of `old`.
fn resampled<T>(
    old: &Simulation,
    name: &str,
    changes: &[&str],
    work: impl FnOnce(Result<Case, CaseError>) -> T,
) -> T {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("old.npz");
    let mut planes: Vec<_> = NAMES.iter().map(|name| old.values(name).unwrap()).collect();
    planes.push(vec![0.0; old.grid().cell_count()]);
    old.read(Quantity::Solid, 0, &mut planes[4]).unwrap();
    write_npz(
        &path,
        &Frame::new(*old.grid(), 0.0, NAMES.into_iter().chain(["solid"])),
        &mut planes,
    )
    .unwrap();
    let file = format!("initial.file='{}'", path.display());
    work(Case::load(name, &settings(&[&["initial.resample=true", &file], changes].concat())))
}

fn on(old: &Simulation, name: &str, cells: &str) -> Simulation {
    resampled(old, name, &[&format!("domain.cells={cells}")], |case| {
        accepted(accepted(case).simulation())
    })
}

#[test]
fn totals_are_kept_and_jumps_gain_no_extreme() {
    let mut old = start("sedov", "20");
    old.advance_to(0.05).unwrap();
    for cells in ["47x31", "13x7", "40x40"] {
        let new = on(&old, "sedov", cells);
        assert_close(&new.totals(), &old.totals(), 1e-14);
        let jumps = start("quadrants-a", "20");
        let least = on(&jumps, "quadrants-a", cells).minima()[0];
        assert_close(&[least], &[jumps.minima()[0]], 1e-14);
    }
    assert_eq!(on(&old, "sedov", "20x20").values("energy"), old.values("energy"));
}

#[test]
fn smooth_data_keep_second_order() {
    let error = |cells: usize| {
        let new = on(
            &start("isentropic-vortex", &cells.to_string()),
            "isentropic-vortex",
            &format!("[{0}, {0}]", 3 * cells / 2),
        );
        let exact = accepted(Case::load("isentropic-vortex", &Overrides::new())).exact().unwrap();
        new.errors(&*exact).unwrap()[0].mean
    };
    assert!((error(32) / error(64)).log2() > 1.8);
}

#[test]
fn a_solid_lends_nothing_to_the_fluid() {
    let marked =
        ["domain.cells=20x20", "domain.solid=x < 3.3", "initial.density=if(x < 3.5, 99, 1)"];
    let old = accepted(accepted(Case::load("isentropic-vortex", &settings(&marked))).simulation());
    let changes = ["domain.cells=100x20", marked[1]];
    let new = resampled(&old, "isentropic-vortex", &changes, |case| {
        accepted(accepted(case).simulation())
    });
    assert_close(&new.totals()[..1], &[67.0], 1e-12);
}

#[test]
fn a_file_must_cover_the_domain() {
    let old = start("sedov", "10");
    resampled(&old, "sedov", &["domain.x=[0, 2]"], |case| {
        assert_refused(case, &["covers x from 0 to 1.1"])
    });
    resampled(&old, "sedov", &["initial.resample=false"], |case| {
        assert_refused(case, &["resample = true"])
    });
    assert_refused(
        Case::load("sod", &settings(&["initial.resample=true"])),
        &["only to an NPZ file"],
    );
}
