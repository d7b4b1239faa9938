//! Bad input exits 2, names its cause and writes nothing.

use std::process::Command;

use crate::common::{PROGRAM, Scratch, assert_ends};

#[test]
fn bad_input_writes_nothing() {
    let scratch = Scratch::new();
    for (arguments, cause) in [
        ("run sodd", "sod"),
        ("run missing.toml", "missing.toml"),
        ("run sod --cells 0", "cells"),
        ("run sod --scheme weno", "grp4-hweno5"),
        ("run sod --cfl 9", "9"),
        ("run sod --end -1", "end"),
        ("run sod --threads 0", "--threads"),
        ("run sod --set time.ned=1", "ned"),
        ("run sod --set initial.pressure=x-0.5", "pressure"),
        ("run sod --set output.every=1e-12", "frames"),
        ("run explosion-3d --cells 50000x50000x50000", "memory"),
        ("check sod --set initial.density=-1", "density"),
        ("converge sod --cells 40,40", "twice"),
        ("converge shu-osher --cells 40", "two grids"),
        ("converge shu-osher --cells 40,60 --out a", "multiple"),
        ("show sodd", "sod"),
        ("plot nowhere", "nowhere"),
        ("riemann --left 1,0 --right 1,0,1", "three numbers"),
        ("riemann --left -1,0,1 --right 1,0,1", "density"),
        ("riemann --left 1,0,1 --right 1,0,1 --gamma 1", "gamma"),
        ("", "Usage"),
    ] {
        assert_ends(scratch.grp4(arguments), 2, &[cause]);
        assert!(scratch.files(".").is_empty(), "{arguments}");
    }
}

#[test]
fn a_file_is_no_output_folder() {
    let scratch = Scratch::new();
    scratch.write("taken", "mine");
    assert_ends(scratch.grp4("run sod --out taken --force"), 2, &["taken"]);
    assert_eq!(scratch.text("taken"), "mine");
}

fn run_with_variable(scratch: &Scratch, name: &str) -> assert_cmd::assert::Assert {
    let mut command = Command::new(PROGRAM);
    command.env(name, "4");
    scratch.start(command, "run sod --cells 20").finish()
}

#[test]
#[cfg(not(feature = "mpi"))]
fn a_build_without_mpi_refuses_to_be_one_of_several() {
    let scratch = Scratch::new();
    for size in ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"] {
        assert_ends(run_with_variable(&scratch, size), 2, &["without MPI", "--features mpi"]);
        assert!(scratch.files(".").is_empty());
    }
}

#[test]
fn a_batch_script_with_several_tasks_may_start_one_copy() {
    run_with_variable(&Scratch::new(), "SLURM_NTASKS").success();
}

#[test]
fn an_interactive_slurm_shell_may_run_anything() {
    let scratch = Scratch::new();
    for arguments in ["--version", "run sod --cells 20", "resume runs/sod", "plot runs/sod"] {
        let mut command = Command::new(PROGRAM);
        command.envs([("SLURM_STEP_NUM_TASKS", "4"), ("SLURM_PTY_PORT", "1")]);
        scratch.start(command, arguments).finish().success();
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_grid_that_barely_fits_is_refused() {
    let mut shell = Command::new("sh");
    shell.args(["-c", r#"ulimit -v 205000 && exec "$0" "$@""#, PROGRAM]);
    let scratch = Scratch::new();
    let run = scratch.start(shell, "run isentropic-vortex --cells 800x800 --threads 1");
    assert_ends(run.finish(), 2, &["cannot fit in memory"]);
}
