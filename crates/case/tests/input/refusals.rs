use grp4_case::{Case, Overrides};

use crate::support::{TUBE, assert_refused, load, settings};

#[test]
fn an_error_shows_its_line_and_what_to_change() {
    let error = Case::parse("mine.toml", &TUBE.replace("density", "desnity"), &Overrides::new());
    let expected = r#"unknown key `desnity` in [initial]
  --> mine.toml:10:1
   |
10 | desnity = "if(x < 0.5, 1, 0.125)"
   | ^^^^^^^
help: did you mean `density`?"#;
    assert_eq!(error.unwrap_err().to_string(), expected);
}

#[test]
fn faults_in_a_file_are_located() {
    let cases: &[(&str, &str, &[&str])] = &[
        ("[time]", "[tiem]", &[":7:2", "did you mean `time`?"]),
        ("\"euler\"", "\"eular\"", &[":2:8", "did you mean `euler`?"]),
        ("\"euler\"", "\"burgers\"", &[":3:1", "does not apply"]),
        ("1.4", "1", &[":3:9", "air has 1.4"]),
        ("1.4", "nan", &[":3:9", "NaN"]),
        ("1.4", "1,4", &[":3:", "a number has a point"]),
        ("1.4", "1.4\nGamma = 2", &[":4:1", "twice"]),
        ("1.4", "1.4\ncfl = 0.3", &[":4:1", "belongs in [time]"]),
        ("1.4", "1.4\ngravity = [0, 1]", &[":4:11", "1-D"]),
        ("[0.0, 1.0]", "[1, 0]", &[":5:5", "from 1 to 0"]),
        ("[8]", "[0]", &[":6:9", "whole number"]),
        ("[8]", "2.5", &[":6:9", "whole number"]),
        ("[8]", "1e18", &[":6:9", "memory"]),
        ("[8]", "[8]\nsolid = 'x > t'", &[":7:9", "cannot move"]),
        ("[8]", "[8]\nsolid = 'x > -1'", &[":7:9", "every cell"]),
        ("end = 0.1", "end = 1/pi", &[":8:", "in quotes"]),
        ("end = 0.1", "end = -1", &[":8:7", "positive"]),
        ("end = 0.1", "", &[":7:1", "`end` is missing"]),
        ("end = 0.1", "end = 0.1\ncfl = 9", &[":9:7", "0 < cfl <="]),
        ("x < 0.5", "y < 0.5", &[":10:15", "without a y axis"]),
        ("0.125", "-0.125", &[":10:11", "density is -0.125 at x = 0.5625"]),
        (
            "pressure = 1",
            "pressure = 'sqrt(0.3 - x)'",
            &[":11:12", "pressure is NaN at x = 0.3125"],
        ),
        ("pressure = 1", "pressure = 1\nvelocity_y = 0", &[":12:1", "add `y = "]),
        ("pressure = 1", "pressure = 1\nfile = 'a'", &[":10:1", "cannot go with `file`"]),
        ("\"outflow\"", "\"periodic\"", &[":13:9", "`x_high` is not"]),
        ("\"wall\"", "\"reflecting\"", &[":14:10", "did you mean `wall`?"]),
        ("\"wall\"", "\"inflow\"", &[":14:10", "needs its state"]),
        ("\"wall\"", "{ kind = 'wall', density = 1 }", &[":14:27", "only to an inflow"]),
        ("\"wall\"", "{ kind = 'inflow', density = 1, pressure = -1 }", &[":14:53", "x_high"]),
        ("\"wall\"", "[{ kind = 'wall', where = 't < 0.05' }]", &[":14:10", "x = 1 at t = 0.05"]),
        ("\"wall\"", "['wall', 'outflow']", &[":14:19", "never apply"]),
        ("[time]", "[define]\na = 'b'\nb = '1 + a'\n[time]", &[":9:10", "a -> b -> a"]),
        ("[time]", "[define]\nx = 1\n[time]", &[":8:1", "built in"]),
        ("[time]", "[output]\nevery = 1e-9\n[time]", &[":8:9", "limit of 9999"]),
        ("[time]", "[output]\ntimes = [0.05, 2]\n[time]", &[":8:16", "outside the run"]),
        ("[time]", "[source]\nenergy = 'log(x - 2)'\n[time]", &[":8:10", "NaN"]),
        ("[time]", "[exact]\nkind = 'characteristics'\n[time]", &[":8:8", "does not apply"]),
    ];
    for (old, new, phrases) in cases {
        assert_refused(
            Case::parse("mine.toml", &TUBE.replace(old, new), &Overrides::new()),
            phrases,
        );
    }
}

#[test]
fn faults_in_options_are_located() {
    let cases = [
        ("sod", "time.ned=1", "did you mean `end`?"),
        ("sod", "tim.end=1", "did you mean `time`?"),
        ("sod", "end=1", "section.key=VALUE"),
        ("sod", "scheme.name=grp4", "grp4-hweno5"),
        ("sod", "boundary.x_low.kind=wall", "not a table"),
        ("sod", "initial.pressure=-1", "pressure is -1"),
        ("shock-vortex", "define.mahc=2", "did you mean `mach`?"),
        ("jet", "boundary.x_low={ kind = 'wall', where = 'y < 0' }", "covers x = 0, y = 0.005"),
    ];
    for (name, assignment, phrase) in cases {
        assert_refused(Case::load(name, &settings(&[assignment])), &["--set:1:", phrase]);
    }
    assert_refused(Case::load("sod", &Overrides::new().cells("8x8")), &["--cells:1:1", "1-D"]);
    assert_refused(Case::load("sodd", &Overrides::new()), &["did you mean `sod`?"]);
}

#[test]
fn what_is_too_large_is_refused() {
    let long = format!("{TUBE}#{}", "x".repeat(1_000_000));
    assert_refused(Case::parse("long", &long, &Overrides::new()), &["1 MB"]);

    let case = load("explosion-3d", &["domain.cells=2000x2000x2000"]);
    assert!(case.check_memory(1, 1e11).unwrap_err().message().contains("cannot fit in memory"));
    assert!(case.check_memory(1000, 1e11).is_ok());
}

#[test]
fn the_memory_of_a_rank_counts_its_ghosts() {
    let case = Case::load("taylor-green", &Overrides::new().cells("80")).unwrap();
    let whole =
        grp4_solver::Simulation::memory_estimate(case.equations(), &case.grid(), case.scheme());
    // With three layers of ghosts, a block of 8³ has five times its own cells.
    assert!(case.check_memory(1000, 4.0 * whole / 1000.0).is_err());
    assert!(case.check_memory(1000, 6.0 * whole / 1000.0).is_ok());
}
