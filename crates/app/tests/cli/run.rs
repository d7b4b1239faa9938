//! `grp4 run` and the folder that it fills.

use grp4_io::{CheckpointReader, NpzReader, Status};

use crate::common::{DOOMED, Scratch, assert_ends};
use crate::stdout;

#[test]
fn a_tube_leaves_every_file_and_hits_its_output_times() {
    let scratch = Scratch::new();
    let closing = stdout(scratch.grp4("run sod --cells 100 --set output.times=[0.03,0.1]"));
    assert!(closing.contains("runs/sod"), "{closing}");
    assert_eq!(
        Vec::from_iter(scratch.files("runs/sod").into_keys()).join(" "),
        "case.toml checkpoint.bin final.csv final.npz final.png frame-0000.npz frame-0001.npz \
         frame-0002.npz frame-0003.npz history.csv summary.json"
    );
    for (frame, time) in [0.0, 0.03, 0.1, 0.2].into_iter().enumerate() {
        assert_eq!(scratch.array(&format!("runs/sod/frame-000{frame}.npz"), "time"), [time]);
    }
    for name in ["x", "density", "velocity_x", "pressure", "momentum_x", "energy"] {
        let values = scratch.array("runs/sod/final.npz", name);
        assert_eq!(values, scratch.column("runs/sod/final.csv", name));
    }
    // The star pressure of Sod's problem, at x = 0.605.
    assert!((scratch.array("runs/sod/final.npz", "pressure")[60] - 0.30313).abs() < 2e-3);

    let summary = scratch.summary("runs/sod");
    assert_eq!(
        (summary.status, summary.time, &summary.cells[..]),
        (Status::Finished, 0.2, &[100][..])
    );
    assert!(summary.solve_seconds > 0.0 && summary.errors["density"].mean < 5e-3);
    let history = |name| scratch.column("runs/sod/history.csv", name);
    assert_eq!(history("step"), Vec::from_iter((0..=summary.steps).map(|step| step as f64)));
    assert!((history("step_size").iter().sum::<f64>() - 0.2).abs() < 1e-14);
    assert!(history("total_density").iter().all(|mass| (mass - 0.5625).abs() < 1e-9));
    assert!((history("min_pressure")[0] - 0.1).abs() < 1e-15);
}

#[test]
fn the_saved_case_repeats_the_run_on_other_threads() {
    let scratch = Scratch::new();
    let options = "--cells 40x10 --scheme rk4-weno5 --cfl 0.3 --end 0.02 --threads 1";
    scratch
        .grp4(&format!("run double-mach {options} --out a --quiet"))
        .success()
        .stdout("")
        .stderr("");
    std::fs::copy(scratch.path("a/case.toml"), scratch.path("double-mach.toml")).unwrap();
    scratch.grp4("run double-mach.toml --threads 3 --out b").success();
    scratch.assert_same_results("a", "b");
    let summary = scratch.summary("b");
    assert_eq!((summary.scheme.as_str(), summary.cfl, summary.threads), ("rk4-weno5", 0.3, 3));
}

#[test]
fn solid_cells_are_marked_and_arrays_run_z_y_x() {
    let scratch = Scratch::new();
    scratch.grp4("run forward-step --cells 15x5 --end 0.1 --out a").success();
    let step = (0..75).map(|cell| f64::from((3..15).contains(&cell)));
    assert_eq!(scratch.array("a/final.npz", "solid"), Vec::from_iter(step));
    assert!(scratch.text("a/frame-0001.vti").contains(r#"Name="solid""#));
    assert!(
        scratch.text("a/solution.pvd").contains(r#"timestep="0.1" part="0" file="frame-0001.vti""#)
    );

    scratch.grp4("run explosion-3d --cells 6x5x4 --end 0.01 --out b").success();
    let mut data = NpzReader::open(scratch.path("b/final.npz")).unwrap();
    assert_eq!(data.shape("momentum_z").unwrap(), [4, 5, 6]);
    assert!(scratch.path("b/final.png").exists());
}

#[test]
fn results_are_replaced_only_by_force_and_only_ours() {
    let scratch = Scratch::new();
    scratch.grp4("run sod --cells 20 --set output.every=0.05 --out a").success();
    let theirs = ["notes.txt", "frame-0001.png", "frame-1.npz", "final.npz.bak"];
    theirs.iter().for_each(|name| scratch.write(&format!("a/{name}"), "mine"));
    let pictures = ["a/plot.png", "a/animation.gif"];
    pictures.iter().for_each(|name| scratch.write(name, "of the old run"));
    let before = scratch.files("a");
    assert_ends(scratch.grp4("run lax --out a"), 2, &["--force", "resume"]);
    assert_ends(scratch.grp4("run lax --out a --force --set initial.density=-1"), 2, &["density"]);
    assert!(scratch.files("a") == before);

    scratch.grp4("run lax --cells 20 --out a --force").success();
    assert_eq!(scratch.summary("a").case, "lax");
    assert!(!scratch.path("a/frame-0002.npz").exists());
    assert!(pictures.iter().all(|name| !scratch.path(name).exists()));
    assert!(theirs.iter().all(|name| scratch.text(&format!("a/{name}")) == "mine"));
}

#[test]
fn a_run_that_cannot_go_on_saves_its_last_good_state() {
    let scratch = Scratch::new();
    scratch.write("doomed.toml", DOOMED);
    assert_ends(scratch.grp4("run doomed.toml --out a"), 1, &["step", "pressure", "final.npz"]);
    let summary = scratch.summary("a");
    assert_eq!(summary.status, Status::Failed);
    assert!((0.04..=0.05).contains(&summary.time), "{}", summary.time);
    assert_eq!(scratch.array("a/final.npz", "time"), [summary.time]);
    assert!(scratch.array("a/final.npz", "pressure").iter().all(|p| (p - 1.0).abs() < 1e-12));
    let saved = CheckpointReader::open(scratch.path("a/checkpoint.bin")).unwrap();
    assert_eq!(saved.checkpoint().steps, summary.steps);
}

#[test]
fn every_command_that_loads_a_case_warns_once() {
    let scratch = Scratch::new();
    let case = "sod --set boundary.x_high=wall --end 0.4";
    for command in [
        &format!("run {case} --cells 20 --out a --quiet")[..],
        &format!("check {case}"),
        &format!("converge {case} --cells 10,20"),
        "resume a",
        "plot a",
    ] {
        let text = assert_ends(scratch.grp4(command), 0, &["x_high"]);
        assert_eq!(text.matches("warning: ").count(), 1, "{command}: {text}");
    }
    assert_ends(scratch.grp4("check sod --set initial.density=1+x"), 0, &["[exact] is left out"]);
}
