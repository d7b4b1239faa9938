//! `list`, `show`, `check` and `riemann`.

use std::process::Command;

use assert_cmd::assert::OutputAssertExt;

use crate::common::{PROGRAM, Scratch};
use crate::stdout;

/// The numbers on the line that has `label`.
fn figures(text: &str, label: &str) -> Vec<f64> {
    let line = text.lines().find(|line| line.contains(label)).unwrap();
    line.split([' ', ',']).filter_map(|word| word.parse().ok()).collect()
}

#[test]
fn every_listed_case_shows_as_a_valid_file() {
    let scratch = Scratch::new();
    let list = stdout(scratch.grp4("list"));
    assert_eq!(list.lines().count(), grp4_case::builtins().len());
    for name in list.lines().map(|line| line.split(' ').next().unwrap()) {
        scratch.write("mine.toml", stdout(scratch.grp4(&format!("show {name}"))));
        assert!(stdout(scratch.grp4("check mine.toml --cells 24")).starts_with("mine is valid"));
    }
    assert_eq!(scratch.files(".").len(), 1);
}

#[test]
fn check_estimates_the_steps() {
    // Speed 1 for 2 time units, over cells of 2/100.
    let report = stdout(Scratch::new().grp4("check advection --cells 100 --cfl 0.25 --end 2"));
    assert!((figures(&report, "steps")[0] - 400.0).abs() <= 1.0, "{report}");
    assert!(report.contains("memory"));
}

/// The figures are those of Toro's book, test 1.
#[test]
fn riemann_gives_the_star_state_and_waves() {
    let scratch = Scratch::new();
    let report = stdout(scratch.grp4("riemann --left 1,0,1 --right 1/8,0,0.1"));
    for (label, expected) in [
        ("star pressure", 0.30313),
        ("star velocity", 0.92745),
        ("star density, left", 0.42632),
        ("star density, right", 0.26557),
        ("rarefaction", -1.4f64.sqrt()),
        ("shock", 1.75216),
    ] {
        assert!((figures(&report, label)[0] - expected).abs() < 1e-5, "{label} in {report}");
    }
    let report = stdout(scratch.grp4("riemann --left 1,-5,0.4 --right 1,5,0.4 --gamma 5/3"));
    assert!(report.contains("vacuum"));
}

#[test]
fn closed_pipes_do_no_harm() {
    let scratch = Scratch::new();
    for arguments in ["list", "show sod", "--help", "run sod --cells 20"] {
        let (_, closed) = std::io::pipe().unwrap();
        let mut command = Command::new(PROGRAM);
        command.args(arguments.split(' ')).current_dir(scratch.path("."));
        command.stdout(closed.try_clone().unwrap()).stderr(closed).assert().success();
    }
}
