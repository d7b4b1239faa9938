//! The files of a refined run, and what is refused.

use grp4_io::{CheckpointReader, Status};

use crate::common::{Scratch, assert_ends};
use crate::stdout;

#[test]
fn a_refined_run_extends_as_if_it_had_not_stopped() {
    for run in [
        "double-mach --cells 32x8 --set refinement.levels=2",
        "diamond --cells 28x20 --set refinement.levels=1",
        "atmosphere --cells 24 --set refinement.levels=1 --set refinement.where=x<0.2+9*t",
    ] {
        let (scratch, run) = (Scratch::new(), format!("run {run} --set output.every=0.02"));
        scratch.grp4(&format!("{run} --end 0.04 --out whole --threads 1")).success();
        scratch.grp4(&format!("{run} --end 0.02 --out parts")).success();
        scratch.grp4("resume parts --end 0.04").success();
        let [whole, parts] = ["whole", "parts"].map(|folder| scratch.files(folder));
        for name in ["final.npz", "history.csv", "frame-0002.vtu", "final.png"] {
            assert!(whole[name] == parts[name], "{name} of {run}");
        }
    }
}

#[cfg(unix)]
#[test]
fn a_refined_run_outlasts_a_kill() {
    let scratch = Scratch::new();
    let run = "run implosion --cells 12 --set refinement.levels=2 --set output.every=0.02";
    let endless = format!("{run} --end 100 --set output.checkpoint_seconds=0.02 --out broken");
    let process = scratch.start(std::process::Command::new(crate::common::PROGRAM), &endless);
    scratch.wait_for("broken/frame-0003.npz");
    process.signal("KILL");
    process.finish();
    let end = scratch.end_after_checkpoint("broken");
    scratch.grp4(&format!("resume broken --end {end}")).success();
    scratch.grp4(&format!("{run} --end {end} --out whole")).success();
    let [whole, broken] = ["whole", "broken"].map(|folder| scratch.files(folder));
    for name in ["final.npz", "history.csv"] {
        assert!(whole[name] == broken[name], "{name}");
    }
}

#[test]
fn arrays_are_on_the_level_that_is_asked_for() {
    let scratch = Scratch::new();
    for (level, folder) in [(3, "fine"), (1, "coarse")] {
        let options = format!("--set refinement.levels=3 --set output.level={level}");
        scratch.grp4(&format!("run sod --cells 50 {options} --out {folder}")).success();
    }
    let [fine, coarse] =
        ["fine/final.npz", "coarse/final.npz"].map(|f| scratch.array(f, "density"));
    assert_eq!((fine.len(), coarse.len()), (400, 100));
    for (children, parent) in fine.chunks(4).zip(coarse) {
        assert!((children.iter().sum::<f64>() / 4.0 - parent).abs() < 1e-14);
    }
    // The exact shock is at x = 0.85, and nothing has happened at x = 0.01.
    let levels = scratch.array("fine/final.npz", "level");
    assert_eq!((levels[340], levels[4]), (3.0, 0.0));
    let summary = scratch.summary("fine");
    assert!((50..400).contains(&summary.peak_cells), "{summary:?}");
    assert!(summary.cell_steps <= summary.steps * summary.peak_cells);
}

/// The file is from `grp4 run sod --cells 32 --end 0.05 --set refinement.levels=2`. Never write it anew.
#[test]
fn a_version_2_checkpoint_loads_and_resumes() {
    let (scratch, stored) = (Scratch::new(), include_bytes!("../data/checkpoint-v2.bin"));
    assert_eq!(stored[8], 2);
    scratch.write("checkpoint.bin", stored);
    let file = CheckpointReader::open(scratch.path("checkpoint.bin")).unwrap();
    let blocks = file.checkpoint().blocks().unwrap();
    let finest_cells: usize =
        blocks.iter().map(|(level, own)| own.cell_count() << (2 - level)).sum();
    assert_eq!((finest_cells, file.checkpoint().time), (128, 0.05));
    scratch.grp4("resume . --end 0.2").success();
    let summary = scratch.summary(".");
    assert_eq!((summary.status, summary.time), (Status::Finished, 0.2));
    // The limit for 200 uniform cells, scaled to 128.
    assert!(summary.errors["density"].mean < 1.8e-3 * 200.0 / 128.0);
    let density = scratch.array("final.npz", "density");
    assert!((density.iter().sum::<f64>() / 128.0 - 0.5625).abs() < 1e-9);
}

#[test]
fn check_gives_the_range_of_memory() {
    let text =
        stdout(Scratch::new().grp4("check double-mach --cells 64x16 --set refinement.levels=3"));
    let memory = text.lines().find(|line| line.to_lowercase().contains("memory")).unwrap();
    assert!(memory.contains(" to ") && memory.matches("B").count() >= 2, "{text}");
}

#[test]
fn bad_settings_are_refused_by_name() {
    for (setting, words) in [
        ("refinement.levels=21", &["levels", "20"][..]),
        ("refinement.levels=-1", &["levels"]),
        ("refinement.tolerance=0", &["tolerance", "positive"]),
        ("refinement.variables=['densty']", &["densty", "density"]),
        ("refinement.where=density>1", &["density"]),
        ("output.level=3", &["level", "2"]),
    ] {
        let scratch = Scratch::new();
        let run = format!("run sod --set refinement.levels=2 --set {setting} --out a");
        assert_ends(scratch.grp4(&run), 2, words);
        assert!(!scratch.path("a").exists());
    }
}
