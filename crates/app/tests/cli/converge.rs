//! `grp4 converge`.

use serde_json::Value;

use crate::common::Scratch;
use crate::stdout;

fn study(scratch: &Scratch, arguments: &str) -> Value {
    serde_json::from_str(&stdout(scratch.grp4(&format!("converge {arguments} --json")))).unwrap()
}

fn mean(study: &Value, row: usize, kind: &str, variable: &str) -> f64 {
    study["rows"][row][kind][variable]["mean"].as_f64().unwrap()
}

#[test]
fn against_an_exact_solution_the_errors_are_those_of_single_runs() {
    let scratch = Scratch::new();
    let study = study(&scratch, "advection --cells 80,20,40 --out kept");
    assert_eq!(study["reference"], "exact");
    assert!(mean(&study, 2, "orders", "u") > 3.8);
    scratch.grp4("run advection --cells 40 --out single").success();
    scratch.assert_same_results("single", "kept/40");
    assert_eq!(mean(&study, 1, "errors", "u"), scratch.summary("single").errors["u"].mean);

    let table = stdout(scratch.grp4("converge advection --cells 40,80"));
    assert!(table.contains(&format!("{:.2}", mean(&study, 2, "orders", "u"))), "{table}");
}

#[test]
fn successive_grids_estimate_the_true_error() {
    let scratch = Scratch::new();
    let wave = "equations = { kind = 'advection', velocity = [1, 0.5] }\ntime.end = 0.5\n\
        domain = { x = [0, 2], y = [0, 1], cells = [16, 12] }\n\
        initial.u = 'sin(pi*(x - t)) * cos(2*pi*(y - t/2))'\n[boundary]\n\
        x_low = 'periodic'\nx_high = 'periodic'\ny_low = 'periodic'\ny_high = 'periodic'\n";
    scratch.write("blind.toml", wave);
    scratch
        .write("known.toml", format!("{wave}[exact]\nu = 'sin(pi*(x - t)) * cos(2*pi*(y - t/2))'"));
    let blind = study(&scratch, "blind.toml --cells 16,32,64");
    let known = study(&scratch, "known.toml --cells 16,32");
    assert_eq!(blind["reference"], "successive");
    for row in 0..2 {
        let ratio = mean(&blind, row, "errors", "u") / mean(&known, row, "errors", "u");
        assert!((0.85..1.15).contains(&ratio), "{ratio}");
    }
    assert!(mean(&blind, 1, "orders", "u") > 3.8);
    assert_eq!(scratch.files(".").len(), 2);
}
