//! Every built-in case on a small grid, to catch any change in its result.
//!
//! A snapshot holds averages over 8 bands along each axis, to 3 digits of the variable's size.
//! That hides the rounding in which instruction sets differ. After a deliberate change, review and
//! accept with `INSTA_UPDATE=always cargo test -p grp4-tests snapshots`.

use std::fmt::Write;

use grp4_case::{Case, Overrides, builtins};
use grp4_solver::InstructionSet;

use crate::support::{Run, cells};

const BANDS: usize = 8;

pub(crate) fn small(name: &str) -> Overrides {
    match name {
        // These flows magnify rounding as they go, so they stop early.
        "titarev-toro" => cells("80").end("2"),
        "quadrants-a" => cells("24").end("0.01"),
        "double-mach" => cells("64x16").end("0.1"),
        "jet" => cells("40x20").end("2e-4"),
        "odd-even" => cells("64x8").end("0.1"),
        "implosion" => cells("24").end("0.2"),
        "rayleigh-taylor" => cells("8x32").end("0.5"),
        "forward-step" => cells("45x15").end("0.1"),
        "corner-diffraction" => cells("26x22").end("1"),
        "taylor-green" => cells("9").end("0.3"),
        "taylor-green-1600" => cells("8").end("0.2"),
        "shock-bubble" => cells("48x12").end("0.3"),
        "viscous-shock-tube" => cells("32x16").end("0.15"),
        "detonation" => cells("200").end("0.3").set("domain.x=[10, 30]"),
        "wedge" | "cone" => cells("24").end("0.3"),
        "diamond" => cells("28x20").end("0.3"),
        "bow-shock" => cells("16").end("0.3"),
        "airfoil" => cells("40x24").end("0.3"),
        "cylinder" => cells("32x24").end("1"),
        // These take many steps to settle.
        "duct" => cells("16").end("2"),
        "nozzle" => cells("32").end("3"),
        "flat-plate" => cells("16x12").end("0.3"),
        "sedov-sphere" => cells("32").end("0.3"),
        "round-jet" => cells("24x16").end("0.8"),
        "couette" => cells("8x12").end("0.3"),
        "pulse" => cells("24").end("0.8"),
        // Rounding would show in the faint bump's third digit.
        "atmosphere" => cells("24").set("define.bump=1e-4"),
        _ => {
            let dimensions = Case::load(name, &Overrides::new()).unwrap().grid().dimensions();
            cells(["80", "24", "12"][dimensions - 1])
        }
    }
}

/// Averages over bands along an axis, weighted unevenly across it so that waves do not cancel.
fn bands(values: &[f64], counts: [usize; 3], axis: usize) -> [f64; BANDS] {
    let mut bands = [(0.0, 0.0); BANDS];
    for (flat, value) in values.iter().enumerate() {
        let cell = [flat % counts[0], flat / counts[0] % counts[1], flat / (counts[0] * counts[1])];
        let across = (0..3).filter(|&other| other != axis);
        let weight =
            across.map(|other| 1 + 4 * cell[other] / counts[other]).product::<usize>().pow(2);
        let (sum, total) = &mut bands[cell[axis] * BANDS / counts[axis]];
        (*sum, *total) = (*sum + weight as f64 * value, *total + weight as f64);
    }
    bands.map(|(sum, total)| sum / total)
}

fn describe(run: &Run) -> String {
    let grid = run.case.grid();
    let counts = grid.cells();
    let mut text =
        format!("cells {:?}, t = {:.4e}\n", &counts[..grid.dimensions()], run.simulation.time());
    let equations = run.case.equations();
    let size = |name: &String| run.values(name).into_iter().map(f64::abs).fold(0.0, f64::max);
    // Momenta share one scale, so that one which is only rounding noise shows as zero.
    let is_momentum = |name: &&String| name.starts_with("momentum");
    let momentum =
        equations.conserved_names().iter().filter(is_momentum).map(size).fold(0.0, f64::max);
    for name in equations.conserved_names() {
        let size = if is_momentum(&name) { momentum } else { size(name) };
        // The factor keeps round sizes such as 1 away from a change of exponent.
        let exponent = (1.0371 * size).log10().floor() as i32 - 2;
        let values = run.values(name);
        writeln!(text, "{name}, in units of 1e{exponent}").unwrap();
        for axis in 0..grid.dimensions() {
            write!(text, "  {}", ["x", "y", "z"][axis]).unwrap();
            for average in bands(&values, counts, axis) {
                // The offset keeps round values such as 0.125 away from a tie.
                let rounded = (average / 10f64.powi(exponent) + 0.0137).round();
                write!(text, " {:5}", rounded as i64).unwrap();
            }
            text.push('\n');
        }
    }
    text
}

#[test]
fn every_built_in_case() {
    let mut settings = insta::Settings::clone_current();
    settings.set_prepend_module_to_snapshot(false);
    settings.set_omit_expression(true);
    for case in builtins() {
        let run = Run::new(case.name(), &small(case.name()));
        settings.bind(|| insta::assert_snapshot!(case.name(), describe(&run)));

        let builder = run.case.initial_builder(0, 1).unwrap();
        let simulation = builder.instruction_set(InstructionSet::PORTABLE).build().unwrap();
        let portable = Run { case: run.case.clone(), simulation }.finish();
        assert_eq!(describe(&portable), describe(&run), "{} without SIMD", case.name());
    }
}
