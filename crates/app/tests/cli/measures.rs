//! Probes, integrals, fields, surfaces and steady runs, in the files that they fill.

use std::fs;
use std::process::Command;

use crate::common::{ENDLESS, PROGRAM, Scratch, assert_ends};
use crate::stdout;

const MEASURES: &str =
    "--set probes.Nose=[0.5,0] --set integrals.spin=vorticity --set fields.p=pressure/2";

#[test]
fn measurements_reach_their_files() {
    let scratch = Scratch::new();
    scratch
        .grp4(&format!(
            "run sedov --cells 16 --end 0.05 {MEASURES} --set output.picture=mach --out a"
        ))
        .success();
    let header = "step,time,Nose.density,Nose.velocity_x,Nose.velocity_y,Nose.pressure\n0,0.0,1.0,";
    assert!(scratch.text("a/probes.csv").starts_with(header));
    assert_eq!(scratch.column("a/probes.csv", "time"), scratch.column("a/history.csv", "time"));
    assert_eq!(scratch.column("a/history.csv", "spin")[0], 0.0);
    let [half, whole] = ["p", "pressure"].map(|name| scratch.array("a/final.npz", name));
    assert!(half.iter().zip(whole).all(|(half, whole)| (2.0 * half - whole).abs() < 1e-12));
    assert!(scratch.text("a/frame-0001.vti").contains("Name=\"mach\""));

    scratch.grp4("plot a --variable P").success();
    assert!(stdout(scratch.grp4("plot a --history")).ends_with("history.png\n"));
    scratch.grp4("plot a --history --variable nose.pressure,spin --out some.svg").success();
    let picture = scratch.text("some.svg");
    assert!(picture.contains("Nose") && picture.contains("spin") && !picture.contains("density"));
    assert_ends(scratch.grp4("plot a --history --variable tail"), 2, &["no `tail`", "Nose"]);
    assert_ends(scratch.grp4("plot a --history --frame 0"), 2, &["--history"]);

    scratch.grp4("run sedov --cells 24 --set initial.file=a/final.npz --set initial.resample=true --set time.start=0.05 --end 0.06 --out b").success();
    let [coarse, fine] =
        ["a", "b"].map(|run| scratch.column(&format!("{run}/history.csv"), "total_energy"));
    assert!((fine[0] / coarse[coarse.len() - 1] - 1.0).abs() < 1e-13);
    assert_eq!(scratch.column("b/history.csv", "time")[0], 0.05);

    scratch.grp4("run sod --cells 20 --out a --force").success();
    assert!(!scratch.path("a/probes.csv").exists() && !scratch.path("a/history.png").exists());
}

#[test]
fn a_probe_in_a_solid_is_refused_before_anything_is_written() {
    let scratch = Scratch::new();
    for command in ["run", "check"] {
        let arguments = format!("{command} forward-step --cells 30 --set probes.nose=[1,0.1]");
        assert_ends(scratch.grp4(&arguments), 2, &["`nose` is outside the fluid"]);
    }
    assert!(!scratch.path("runs").exists());
}

#[cfg(unix)]
#[test]
fn measurements_outlast_a_kill() {
    let scratch = Scratch::new();
    let endless = format!("{ENDLESS} {MEASURES} --set output.checkpoint_seconds=0.02");
    let run = scratch.start(Command::new(PROGRAM), &format!("{endless} --out broken"));
    scratch.wait_for("broken/frame-0003.npz");
    run.signal("KILL");
    run.finish();
    let end = scratch.end_after_checkpoint("broken");
    scratch.grp4(&format!("resume broken --end {end}")).success();
    scratch
        .grp4(&format!("{} --out whole --threads 2", endless.replace("300", &end.to_string())))
        .success();
    scratch.assert_same_results("whole", "broken");
}

#[test]
fn a_steady_run_ends_at_the_same_step_however_it_is_resumed() {
    let scratch = Scratch::new();
    let duct = "run duct --cells 10 --set output.every=5 --set time.steady=1e-6";
    assert!(stdout(scratch.grp4(&format!("{duct} --out whole"))).contains(", steady"));
    let summary = scratch.summary("whole");
    assert!(summary.steady == Some(true) && summary.time < 100.0);
    let last = format!("whole/frame-{:04}.npz", (summary.time / 5.0).ceil());
    assert_eq!(scratch.array(&last, "time"), [summary.time]);

    scratch.grp4(&format!("{duct} --end 5 --out broken")).success();
    assert_eq!(scratch.summary("broken").steady, Some(false));
    scratch.grp4("resume broken --end 200").success();
    // As a kill just after the last checkpoint leaves it.
    fs::remove_file(scratch.path("broken/final.npz")).unwrap();
    scratch.grp4("resume broken").success();
    scratch.assert_same_results("whole", "broken");

    scratch.grp4("resume broken --set time.steady=1e-8").success();
    assert!(scratch.summary("broken").steps > summary.steps);
}

#[test]
fn a_sliver_of_a_step_does_not_pass_for_steady() {
    let scratch = Scratch::new();
    scratch
        .grp4("run sod --cells 20 --set time.steady=1e-3 --set output.times=[1e-5,1e-15] --out a")
        .success();
    assert_eq!((scratch.summary("a").steady, scratch.summary("a").time), (Some(false), 0.2));
}

#[test]
fn each_no_slip_wall_writes_its_loads() {
    let scratch = Scratch::new();
    scratch.grp4("run couette --cells 2x8 --end 12 --out a").success();
    for (side, normal) in [("y_low", 1.0), ("y_high", -1.0)] {
        let file = format!("a/surface-{side}.csv");
        assert!(
            scratch
                .text(&file)
                .starts_with("x,y,normal_x,normal_y,area,pressure,shear_x,shear_y,heat_flux\n")
        );
        assert_eq!(scratch.column(&file, "normal_y"), [normal; 2]);
        for (column, exact) in [("pressure", 1.0), ("shear_x", 0.1 * normal), ("heat_flux", 0.05)] {
            assert!((scratch.column(&file, column)[0] / exact - 1.0).abs() < 0.01, "{column}");
        }
    }
    scratch.grp4("run couette --cells 8x8 --end 0.1 --set domain.solid=hypot(x-0.5,y-0.5)<0.1 --set domain.solid_wall=no-slip --out b").success();
    assert_eq!(scratch.column("b/surface-solid.csv", "area"), [0.125; 8]);
}

#[test]
fn check_says_what_limits_the_step() {
    let scratch = Scratch::new();
    for (case, limit) in [
        ("sod", "waves"),
        ("couette", "diffusion"),
        ("sod --set source.momentum_x=-1e6*momentum_x", "a source"),
    ] {
        let report = stdout(scratch.grp4(&format!("check {case}")));
        assert!(report.contains(&format!("limited by {limit}")), "{report}");
    }
}
