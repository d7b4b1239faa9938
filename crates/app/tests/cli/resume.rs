//! No run is lost, however it stops.

use std::fs;

use grp4_io::{CheckpointReader, Status};

use crate::common::{Scratch, assert_ends};

#[test]
fn a_finished_run_extends_as_if_it_had_not_stopped() {
    let scratch = Scratch::new();
    let run = "run sod --cells 50 --set output.every=0.05";
    scratch.grp4(&format!("{run} --end 0.3 --out whole")).success();
    scratch.grp4(&format!("{run} --end 0.15 --out parts")).success();
    scratch.grp4("resume parts").success();
    assert_eq!(scratch.summary("parts").time, 0.15);
    scratch.grp4("resume parts --end 0.3").success();
    scratch.assert_same_results("whole", "parts");

    assert_ends(scratch.grp4("resume parts --end 0.1"), 2, &["t = 0.3", "--end"]);
    assert_ends(scratch.grp4("resume parts --set equations.gamma=2"), 2, &["gamma"]);
    scratch.assert_same_results("whole", "parts");
}

#[test]
fn an_edit_to_the_case_file_is_applied_or_refused_and_never_lost() {
    let scratch = Scratch::new();
    let run = "run sod --cells 20 --set output.times=[0.05,0.15]";
    scratch.grp4(&format!("{run} --end 0.1 --out a")).success();
    let written = scratch.text("a/case.toml");

    let other_gas = written.replace("gamma = 1.4", "gamma = 1.6");
    scratch.write("a/case.toml", &other_gas);
    assert_ends(scratch.grp4("resume a"), 2, &["a/case.toml:", "equations.gamma", "grp4 run"]);
    assert_eq!(scratch.text("a/case.toml"), other_gas);

    scratch.write("a/case.toml", written.replace("end = 0.1", "end = 0.25 # Longer."));
    scratch.grp4("resume a").success();
    assert_eq!(scratch.summary("a").time, 0.25);
    assert_eq!(scratch.array("a/frame-0003.npz", "time"), [0.15]);
    scratch.grp4("resume a --end 0.3").success();
    assert!(scratch.text("a/case.toml").contains("end = 0.3 # Longer."));
}

#[test]
fn the_history_and_the_timings_carry_over() {
    let scratch = Scratch::new();
    scratch.grp4("run sod --cells 400 --out a").success();
    let (history, first) = (scratch.text("a/history.csv"), scratch.summary("a"));
    scratch.write("a/history.csv", history.replace('\n', "\r\n"));
    scratch.grp4("resume a --end 0.2001").success();
    assert!(scratch.text("a/history.csv").starts_with(&history));
    let (before, after) = (first.seconds, scratch.summary("a").seconds);
    assert!(before.faces > 0.0 && before.update > 0.0 && before.output > 0.0, "{before:?}");
    assert!(after.faces > before.faces && after.ghosts > before.ghosts, "{after:?}");
}

#[test]
fn the_checkpoint_alone_is_enough() {
    let scratch = Scratch::new();
    scratch.write("ramp.csv", "x,u\n0,1\n1,2\n");
    scratch.write(
        "ramp.toml",
        "equations = { kind = 'burgers' }\ndomain = { x = [0, 1], cells = 20 }\ntime.end = 0.1\n\
         initial.file = 'ramp.csv'\nboundary = { x_low = 'initial', x_high = 'outflow' }\n",
    );
    scratch.grp4("run ramp.toml --end 0.2 --set output.times=[0.1] --out whole").success();
    scratch.grp4("run ramp.toml --out first").success();
    fs::create_dir(scratch.path("moved")).unwrap();
    fs::rename(scratch.path("first/checkpoint.bin"), scratch.path("moved/checkpoint.bin")).unwrap();
    for input in ["ramp.csv", "ramp.toml"] {
        fs::remove_file(scratch.path(input)).unwrap();
    }
    scratch.grp4("resume moved --end 0.2").success();
    assert_eq!(scratch.text("moved/final.csv"), scratch.text("whole/final.csv"));
}

#[test]
fn a_damaged_newer_or_missing_checkpoint_is_refused() {
    let scratch = Scratch::new();
    scratch.grp4("run sod --cells 20 --out a").success();
    let whole = fs::read(scratch.path("a/checkpoint.bin")).unwrap();
    let with_byte = |at: usize, byte| [&whole[..at], &[byte], &whole[at + 1..]].concat();
    let inside = whole.len() - 99;
    for (bytes, cause) in [
        (whole[..inside].to_vec(), "truncated"),
        (with_byte(inside, !whole[inside]), "checksum"),
        (with_byte(8, 3), "newer"),
    ] {
        scratch.write("a/checkpoint.bin", bytes);
        let before = scratch.files("a");
        assert_ends(scratch.grp4("resume a --end 1"), 2, &["checkpoint.bin", cause]);
        assert!(scratch.files("a") == before);
    }
    assert_ends(scratch.grp4("resume nowhere"), 2, &["no checkpoint"]);
}

/// The file is from `grp4 run sod --cells 32 --end 0.05`. Never write it anew.
#[test]
fn a_version_1_checkpoint_loads_and_resumes() {
    let scratch = Scratch::new();
    scratch.write("checkpoint.bin", include_bytes!("../data/checkpoint-v1.bin"));
    let mut file = CheckpointReader::open(scratch.path("checkpoint.bin")).unwrap();
    let saved = file.checkpoint().clone();
    assert_eq!((saved.cells, saved.planes, saved.time, saved.steps), ([32, 1, 1], 6, 0.05, 6));
    assert_eq!(saved.frame_times, [0.0, 0.05]);
    let planes = file.read_block([0; 3], saved.cells).unwrap();
    assert_eq!(planes[0][16], 0.40116302534139847);

    scratch.grp4("resume .").success();
    for (plane, name) in ["density", "momentum_x", "energy"].into_iter().enumerate() {
        assert_eq!(scratch.array("final.npz", name), planes[plane]);
    }
    scratch.grp4("resume . --end 0.2").success();
    let summary = scratch.summary(".");
    assert_eq!((summary.status, summary.time), (Status::Finished, 0.2));
    assert!(summary.errors["density"].mean < 0.015);
}

#[cfg(unix)]
mod stopped {
    use std::process::Command;

    use super::*;
    use crate::common::{ENDLESS, PROGRAM};

    fn assert_resumes_as_unbroken(scratch: &Scratch) {
        let end = scratch.end_after_checkpoint("broken");
        scratch.grp4(&format!("resume broken --end {end} --threads 2")).success();
        let unbroken = ENDLESS.replace("300", &end.to_string());
        scratch.grp4(&format!("{unbroken} --out whole --threads 1")).success();
        scratch.assert_same_results("whole", "broken");
    }

    #[test]
    fn by_a_signal() {
        for signal in ["TERM", "INT", "XCPU"] {
            let scratch = Scratch::new();
            let run = scratch.start(Command::new(PROGRAM), &format!("{ENDLESS} --out broken"));
            scratch.wait_for("broken/frame-0002.npz");
            run.signal(signal);
            assert_ends(run.finish(), 130, &["grp4 resume broken"]);
            let summary = scratch.summary("broken");
            assert!(summary.status == Status::Interrupted && summary.time >= 2.0 / 32.0);
            assert_resumes_as_unbroken(&scratch);
        }
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn by_a_hang_up_unless_that_is_ignored() {
        for (disposition, is_ignored) in
            [("--default-signal=HUP", false), ("--ignore-signal=HUP", true)]
        {
            let scratch = Scratch::new();
            let mut command = Command::new("env");
            command.args([disposition, PROGRAM]);
            command.args(ENDLESS.split(' ')).args(["--out", "my run"]);
            let run = scratch.start(command, "");
            scratch.wait_for("my run/frame-0001.npz");
            run.signal("HUP");
            if is_ignored {
                let later = fs::read_dir(scratch.path("my run")).unwrap().count();
                scratch.wait_for(&format!("my run/frame-{later:04}.npz"));
                run.signal("TERM");
            }
            assert_ends(run.finish(), 130, &["grp4 resume 'my run'"]);
        }
    }

    #[test]
    fn by_a_kill_at_any_stage() {
        for (stage, checkpoint_seconds) in [
            ("checkpoint.bin", 300.0),
            ("frame-0005.npz", 300.0),
            ("frame-0001.npz", 1e-9),
            ("frame-0002.vti", 1e-9),
            ("frame-0004.npz", 3e-3),
        ] {
            let scratch = Scratch::new();
            let options =
                format!("--out broken --set output.checkpoint_seconds={checkpoint_seconds}");
            let run = scratch.start(Command::new(PROGRAM), &format!("{ENDLESS} {options}"));
            scratch.wait_for(&format!("broken/{stage}"));
            run.signal("KILL");
            run.finish().interrupted();
            assert_resumes_as_unbroken(&scratch);
        }
    }

    /// A limit on file size makes writes fail as a full disk does. `sh` counts blocks of 512 bytes.
    fn with_file_limit(kilobytes: u32) -> Command {
        let mut shell = Command::new("sh");
        shell.args(["-c", &format!(r#"ulimit -f {} && exec "$0" "$@""#, 2 * kilobytes), PROGRAM]);
        shell
    }

    #[test]
    fn by_a_full_disk() {
        let scratch = Scratch::new();
        let run = scratch.start(with_file_limit(80), &format!("{ENDLESS} --out broken"));
        assert_ends(run.finish(), 1, &["cannot write broken/history.csv", "resume"]);
        assert_eq!(scratch.summary("broken").status, Status::Failed);

        let before = scratch.files("broken");
        let run = scratch.start(with_file_limit(8), "resume broken --end 200");
        assert_ends(run.finish(), 1, &["cannot write broken/checkpoint.bin"]);
        assert!(scratch.files("broken") == before);
        assert_resumes_as_unbroken(&scratch);
    }

    #[test]
    fn but_not_by_a_second_run_in_its_folder() {
        let scratch = Scratch::new();
        let run = scratch.start(Command::new(PROGRAM), &format!("{ENDLESS} --out a"));
        scratch.wait_for("a/checkpoint.bin");
        run.signal("STOP");
        let intruders = ["resume a", "run sod --out a --force"].map(|other| scratch.grp4(other));
        run.signal("KILL");
        for outcome in intruders {
            assert_ends(outcome, 2, &["another grp4 is running"]);
        }
    }
}
