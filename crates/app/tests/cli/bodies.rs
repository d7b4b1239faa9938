//! Runs with bodies.

use std::fs;

use crate::common::{Scratch, assert_ends};
use crate::stdout;

/// Gas at rest in a closed box, around a right triangle of area 0.1.
const BOX: &str = r#"
equations = { kind = "euler" }
domain = { x = [0, 1], y = [0, 1], cells = [16, 16] }
time = { end = 0.02 }
initial = { density = 1, pressure = 1 }
boundary = { x_low = "wall", x_high = "wall", y_low = "wall", y_high = "wall" }
[[body]]
name = "Fin"
file = "fin.csv"
translate = [0.21, 0.33]
"#;
const FIN: &str = "x,y\n0,0\n0.5,0\n0,0.4\n";
const BLAST: &str = "--set initial.pressure=1+9*(x+y<0.3)";

fn scratch() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("box.toml", BOX);
    scratch.write("fin.csv", FIN);
    scratch
}

#[test]
fn the_outputs_describe_the_body_and_its_buoyancy() {
    let scratch = scratch();
    let heavy = "--set equations.gravity=[0,-1] --set initial.pressure=2-y";
    scratch.grp4(&format!("run box.toml {heavy} --set body.fin.scale=1.2 --out o")).success();
    let area = 0.1 * 1.2 * 1.2;
    let fluid: f64 = scratch.array("o/final.npz", "fluid_fraction").iter().sum();
    assert!((fluid / 256.0 - (1.0 - area)).abs() < 5e-4, "{fluid}");
    let lift = scratch.column("o/history.csv", "force_y_Fin").pop().unwrap();
    assert!((lift / area - 1.0).abs() < 0.01, "{lift}");

    let table = "o/surface-Fin.csv";
    assert!(scratch.text(table).starts_with("x,y,normal_x,normal_y,area,pressure\n"));
    let [p, up, size] = ["pressure", "normal_y", "area"].map(|name| scratch.column(table, name));
    assert!(((0..p.len()).map(|k| -p[k] * up[k] * size[k]).sum::<f64>() - lift).abs() < 1e-13);
    assert!(
        String::from_utf8_lossy(&scratch.files("o")["frame-0001.vti"]).contains("fluid_fraction")
    );

    for (flag, label) in [("--history", "force_x_Fin"), ("--surface", "pressure")] {
        scratch.grp4(&format!("plot o {flag} --out o.svg")).success();
        assert!(scratch.text("o.svg").contains(label));
    }
    assert_ends(scratch.grp4("plot o --surface --variable shear_x"), 2, &["no `shear_x`"]);
}

#[test]
fn a_resumed_run_keeps_its_shape_and_its_forces() {
    let scratch = scratch();
    let run = format!("run box.toml {BLAST} --set output.every=0.05");
    scratch.grp4(&format!("{run} --end 0.1 --out whole")).success();
    scratch.grp4(&format!("{run} --end 0.05 --out parts")).success();
    scratch.write("fin.csv", FIN.replace("0.4", "0.3"));
    assert_ends(scratch.grp4("resume parts --set body.fin.rotate=1"), 2, &["cannot change"]);
    assert_ends(scratch.grp4("resume parts --end 0.1"), 0, &["fin.csv", "has changed"]);
    scratch.assert_same_results("whole", "parts");
}

#[test]
fn a_stored_checkpoint_with_a_body_still_resumes() {
    let scratch = Scratch::new();
    fs::create_dir(scratch.path("old")).unwrap();
    scratch.write("old/checkpoint.bin", include_bytes!("../data/checkpoint-body.bin"));
    scratch.grp4("resume old --end 0.05").success();
    let fluid: f64 = scratch.array("old/final.npz", "fluid_fraction").iter().sum();
    assert!((fluid / 64.0 - 0.9).abs() < 2e-3, "{fluid}");
}

#[test]
fn a_large_file_is_found_again_and_never_copied() {
    let scratch = scratch();
    let large = FIN.to_owned() + &"# a note\n".repeat(40_000);
    scratch.write("fin.csv", &large);
    scratch.grp4("run box.toml --out o").success();
    assert!(scratch.files("o")["checkpoint.bin"].len() < large.len() / 10);
    scratch.write("fin.csv", large.replace("0.4", "0.3"));
    assert_ends(scratch.grp4("resume o --end 0.04"), 2, &["fin.csv", "has changed"]);
    fs::remove_file(scratch.path("fin.csv")).unwrap();
    assert_ends(scratch.grp4("plot o --out o.svg"), 0, &["has gone"]);
    scratch.write("o/fin.csv", large);
    scratch.grp4("resume o --end 0.04").success();
}

#[test]
fn only_a_runs_own_surface_tables_are_replaced() {
    let scratch = scratch();
    scratch.grp4("run box.toml --out o").success();
    scratch.write("o/surface-keel.csv", FIN);
    let own_input = "--set body.fin.file=o/surface-keel.csv --set body.fin.name=keel";
    assert_ends(scratch.grp4(&format!("run box.toml --out o --force {own_input}")), 2, &["reads"]);
    scratch.grp4("run box.toml --out o --force --set body.fin.name=hull").success();
    let tables = scratch.files("o").into_keys().filter(|name| name.starts_with("surface"));
    assert_eq!(Vec::from_iter(tables), ["surface-hull.csv", "surface-keel.csv"]);
}

#[test]
fn bad_bodies_are_refused_with_their_place() {
    let scratch = scratch();
    scratch.write("bow.csv", "0,0\n1,1\n1,0\n0,1\n");
    scratch.write("twice.toml", format!("{BOX}[[body]]\nname = 'FIN'\ninside = 'x < 0.1'"));
    assert_ends(scratch.grp4("run twice.toml"), 2, &["clashes", "twice.toml:12"]);
    for (change, words) in [
        ("body.fin.name=Y_low", "clashes with the surface table"),
        ("body.fin.name=../a", "not an identifier"),
        ("body.fun.scale=2", "did you mean `Fin`"),
        ("body.fin.rotat=2", "did you mean `rotate`"),
        ("body.fin.scale=0", "`scale` must be positive"),
        ("body.fin.translate=[1,2,3]", "3 value(s)"),
        ("body.fin.file=bow.csv", "crosses itself near"),
        ("body.fin.inside=x<t", "cannot move"),
        ("body.fin.inside=x<5", "`Fin` fills the whole domain"),
        ("body.fin.wall=no-slip", "needs a viscous gas"),
        ("domain.solid=x<0.1", "box.toml:7"),
        ("integrals.force_x_fin=1", "clashes"),
        ("probes.inner=[0.3,0.42]", "out of the body"),
        ("output.window=[2,3]", "not a part of the domain"),
    ] {
        assert_ends(scratch.grp4(&format!("run box.toml --set {change}")), 2, &[words, "-->"]);
    }
    assert!(!scratch.path("runs").exists());
}

#[test]
fn a_body_that_the_grid_misses_gets_a_warning() {
    for command in ["check", "run"] {
        let outcome = scratch().grp4(&format!("{command} box.toml --set body.fin.scale=0.01"));
        assert_ends(outcome, 0, &["warning", "`Fin`", "smaller than a cell"]);
    }
}

#[test]
fn data_need_not_be_physical_inside_a_body() {
    let hollow = "--set initial.density=1-2*(0.25<x<0.36)*(0.375<y<0.48)";
    scratch().grp4(&format!("check box.toml {hollow}")).success();
}

#[test]
fn a_restart_keeps_the_gas_in_cut_cells() {
    let scratch = scratch();
    scratch.grp4(&format!("run box.toml {BLAST} --end 0.15 --out first")).success();
    let energy = |folder: &str| scratch.column(&format!("{folder}/history.csv"), "total_energy")[0];
    let finer = "--cells 40 --set initial.resample=true";
    for (folder, options, limit) in [("same", "", 1e-13), ("finer", finer, 2e-3)] {
        let start = "--set initial.file=first/final.npz --end 0.001";
        scratch.grp4(&format!("run box.toml {start} {options} --out {folder}")).success();
        let change = energy(folder) / energy("first") - 1.0;
        assert!(change.abs() < limit, "{folder}: {change}");
    }
}

#[test]
fn successive_grids_compare_the_fluid_alone() {
    // A linear density has exact averages, so the grids agree only if cut cells count by their fluid.
    let slab = "--set body.fin.inside=x<0.1 --set initial.density=1+x --end 1e-12";
    let study = stdout(scratch().grp4(&format!("converge box.toml --cells 8,32 {slab} --json")));
    let study: serde_json::Value = serde_json::from_str(&study).unwrap();
    assert!(study["rows"][0]["errors"]["density"]["max"].as_f64().unwrap() < 1e-9, "{study}");
}
