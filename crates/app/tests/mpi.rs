//! Runs under Open MPI's `mpirun`, on this machine alone and with more ranks than it has cores.

mod common;

use std::process::Command;
use std::sync::{Mutex, MutexGuard, PoisonError};

use assert_cmd::assert::Assert;
use common::{DOOMED, ENDLESS, PROGRAM, Scratch, assert_ends};
use grp4_io::Status;

/// A scratch folder, and the sole right to start ranks: they wait for each other by spinning.
fn take_turn() -> (Scratch, MutexGuard<'static, ()>) {
    static TURN: Mutex<()> = Mutex::new(());
    (Scratch::new(), TURN.lock().unwrap_or_else(PoisonError::into_inner))
}

fn mpirun(ranks: usize) -> Command {
    let mut command = Command::new("mpirun");
    command.args(["--oversubscribe", "--bind-to", "none", "--host", &format!("localhost:{ranks}")]);
    // Containers run as root, and forbid one process to read another's memory.
    command.envs([
        ("OMPI_ALLOW_RUN_AS_ROOT", "1"),
        ("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1"),
        ("OMPI_MCA_btl_vader_single_copy_mechanism", "none"),
        ("OMPI_MCA_pml", "ob1"),
        ("OMPI_MCA_btl", "self,vader"),
        ("OMPI_MCA_oob_tcp_if_include", "127.0.0.0/8"),
        ("OMPI_MCA_mpi_yield_when_idle", "1"),
    ]);
    command.args(["-n", &ranks.to_string(), PROGRAM]);
    command
}

fn on_ranks(scratch: &Scratch, ranks: usize, arguments: &str) -> Assert {
    scratch.start(mpirun(ranks), arguments).finish()
}

fn assert_ranks_change_nothing(case: &str) -> Scratch {
    let (scratch, _turn) = take_turn();
    scratch.grp4(&format!("run {case} --out serial")).success();
    for (ranks, threads) in [(1, 1), (2, 2), (3, 1), (4, 1), (8, 1)] {
        let folder = ranks.to_string();
        on_ranks(&scratch, ranks, &format!("run {case} --out {folder} --threads {threads}"))
            .success();
        assert_eq!(scratch.summary(&folder).ranks, ranks);
        scratch.assert_same_results("serial", &folder);
    }
    scratch
}

#[test]
fn double_mach() {
    assert_ranks_change_nothing("double-mach --cells 101x27 --set output.every=0.07");
}

#[test]
fn jet_with_its_fallback() {
    let scratch = assert_ranks_change_nothing("jet --cells 50x26 --end 0.0008");
    assert!(scratch.summary("serial").fallback_cells > 0);
}

#[test]
fn periodic_vortex() {
    assert_ranks_change_nothing("isentropic-vortex --cells 37x35 --end 2");
}

#[test]
fn diamond() {
    assert_ranks_change_nothing("diamond --cells 35x26 --end 0.3");
}

#[test]
fn forward_step() {
    assert_ranks_change_nothing("forward-step --cells 75x25 --end 0.6");
}

#[test]
fn measurements() {
    let (vortex, step) =
        ("isentropic-vortex --cells 37x35 --end 2", "forward-step --cells 75x25 --end 0.6");
    for (case, point) in [(vortex, "[0.1,4.9]"), (step, "[0.59,0.21]")] {
        assert_ranks_change_nothing(&format!(
            "{case} --set probes.a={point} --set integrals.enstrophy=vorticity^2 \
             --set fields.squeeze=divergence --set time.steady=1e-12"
        ));
    }
    assert_eq!(
        assert_ranks_change_nothing("duct --cells 24 --set time.steady=1e-4").summary("8").steady,
        Some(true)
    );
}

#[test]
fn a_surface() {
    assert_ranks_change_nothing("viscous-shock-tube --cells 30x15 --end 0.2");
}

/// Has more cells than the writers gather at once.
#[test]
fn three_dimensions() {
    assert_ranks_change_nothing("taylor-green --cells 27x26x25 --end 0.03");
}

#[test]
fn one_dimension() {
    assert_ranks_change_nothing("sod --cells 131");
}

#[test]
fn sigterm_leaves_a_checkpoint_for_any_number_of_ranks() {
    let (scratch, _turn) = take_turn();
    let mut patient = mpirun(3);
    // By default the kill follows in one second, which a busy disk can take to sync.
    patient.env("OMPI_MCA_odls_base_sigkill_timeout", "4");
    let run = scratch.start(patient, &format!("{ENDLESS} --out broken"));
    scratch.wait_for("broken/frame-0001.npz");
    run.signal("TERM");
    run.finish();
    assert_eq!(scratch.summary("broken").status, Status::Interrupted);

    let mut end = 0.0;
    for command in [mpirun(4), Command::new(PROGRAM), mpirun(2)] {
        end = scratch.end_after_checkpoint("broken");
        scratch.start(command, &format!("resume broken --end {end}")).finish().success();
    }
    scratch.grp4(&format!("{} --out whole", ENDLESS.replace("300", &end.to_string()))).success();
    scratch.assert_same_results("whole", "broken");
}

#[test]
fn a_failure_on_one_rank_ends_all_with_one_message() {
    let (scratch, _turn) = take_turn();
    scratch.write("doomed.toml", DOOMED);
    for (arguments, status, cause) in [
        ("run doomed.toml --out doomed", 1, "pressure"),
        ("run doomed.toml --out doomed", 2, "--force"),
        ("run sod --set initial.density=0.9-x", 2, "density"),
        ("run sod --cells 3", 2, "ranks"),
        ("run sod --bogus", 2, "--bogus"),
        ("resume nowhere", 2, "no checkpoint"),
    ] {
        let text = assert_ends(on_ranks(&scratch, 4, arguments), status, &[cause]);
        assert_eq!(text.matches("error: ").count(), 1, "{text}");
    }
    assert_eq!(scratch.summary("doomed").status, Status::Failed);
    assert!(!scratch.path("runs").exists());
}

#[test]
fn a_failed_write_ends_all_ranks() {
    let (scratch, _turn) = take_turn();
    let run = scratch.start(mpirun(3), &format!("{ENDLESS} --out a"));
    scratch.wait_for("a/frame-0001.npz");
    std::fs::rename(scratch.path("a"), scratch.path("gone")).unwrap();
    let text = assert_ends(run.finish(), 1, &["cannot write a/"]);
    assert_eq!(text.matches("error: ").count(), 1, "{text}");
}

#[test]
fn converge_compares_grids_that_are_split_differently() {
    let (scratch, _turn) = take_turn();
    let study = "converge double-mach --cells 32x8,64x16 --end 0.02 --json";
    let [serial, split] = [scratch.grp4(study), on_ranks(&scratch, 3, study)].map(|outcome| {
        let json = &outcome.success().get_output().stdout.clone();
        serde_json::from_slice::<serde_json::Value>(json).unwrap()["rows"][0]["errors"].clone()
    });
    assert!(serial["density"]["mean"].as_f64().unwrap() > 0.0);
    assert_eq!(serial, split);
}

#[test]
fn a_refined_mesh_resumes_on_other_ranks() {
    let (scratch, _turn) = take_turn();
    let run = "run double-mach --cells 48x12 --set refinement.levels=2 --set output.every=0.02";
    scratch.grp4(&format!("{run} --end 0.04 --out serial")).success();
    on_ranks(&scratch, 3, &format!("{run} --end 0.02 --out shared --threads 1")).success();
    on_ranks(&scratch, 2, "resume shared --end 0.04 --threads 1").success();
    scratch.assert_same_results("serial", "shared");
}
