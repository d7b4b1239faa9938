//! Runs on stretched and curved grids.

use std::f64::consts::PI;

use crate::common::{Scratch, assert_ends};
use crate::stdout;

#[test]
fn a_stretched_run_describes_its_cells_and_resumes_only_on_them() {
    let scratch = Scratch::new();
    let run = "run round-jet --cells 12x16 --set output.every=0.1";
    scratch.grp4(&format!("{run} --end 0.2 --out whole")).success();
    scratch.grp4(&format!("{run} --end 0.1 --out parts")).success();

    let written = scratch.text("parts/case.toml");
    scratch.write("parts/case.toml", written.replace("(y/1.5)^2", "(y/2)^2"));
    assert_ends(scratch.grp4("resume parts --end 0.2"), 2, &["domain.y_spacing"]);
    scratch.write("parts/case.toml", written);
    assert_ends(scratch.grp4("resume parts --set domain.geometry=cartesian"), 2, &["geometry"]);
    scratch.grp4("resume parts --end 0.2").success();
    scratch.assert_same_results("whole", "parts");

    let [faces, centres, volume, density] =
        ["y_faces", "y", "volume", "density"].map(|name| scratch.array("whole/final.npz", name));
    assert_eq!((faces[0], faces[16], centres[15]), (0.0, 4.0, faces[15].midpoint(4.0)));
    assert!((volume.iter().sum::<f64>() - 96.0 * PI).abs() < 1e-12);
    let mass: f64 = volume.iter().zip(density).map(|(volume, density)| volume * density).sum();
    assert!(
        (scratch.column("whole/history.csv", "total_density").pop().unwrap() - mass).abs() < 1e-12
    );
    assert!(scratch.text("whole/solution.pvd").contains("frame-0002.vtr"));
    assert!(scratch.text("whole/frame-0002.vtr").contains("<Coordinates>"));
}

#[test]
fn successive_shells_converge_at_fourth_order() {
    let scratch = Scratch::new();
    let changes = "--set initial.pressure=1+exp(-30*r^2) --set domain.x_spacing=1+x^2 --end 0.1";
    let study =
        stdout(scratch.grp4(&format!("converge sedov-sphere --cells 50,100,200 {changes} --json")));
    let study: serde_json::Value = serde_json::from_str(&study).unwrap();
    assert!(study["rows"][1]["orders"]["density"]["l1"].as_f64().unwrap() > 3.8, "{study}");
}
