//! Runs the program in a scratch folder, and reads what it leaves.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;
use std::process::{Child, Command, Output, Stdio};
use std::time::{Duration, Instant};

use assert_cmd::assert::{Assert, OutputAssertExt};
use grp4_io::{CheckpointReader, Summary};
use tempfile::TempDir;

pub(crate) const PROGRAM: &str = env!("CARGO_BIN_EXE_grp4");

/// Reached only if the program hangs.
const PATIENCE: Duration = Duration::from_secs(120);

/// A run with frames and a moving boundary that never gets to its end by itself.
pub(crate) const ENDLESS: &str = "run double-mach --cells 48x12 --set output.every=1/32 --end 300";

/// A tube whose inflow pressure turns negative at t = 0.05, at its upper end.
pub(crate) const DOOMED: &str = r#"
[equations]
kind = "euler"
gamma = 1.4
[domain]
x = [0, 1]
cells = 96
[time]
end = 0.2
[initial]
density = 1
velocity_x = -3
pressure = 1
[boundary]
x_low = "outflow"
x_high = { kind = "inflow", density = 1, velocity_x = -3, pressure = "if(t < 0.05, 1, -1)" }
"#;

pub(crate) struct Scratch(TempDir);

impl Scratch {
    pub(crate) fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    /// Starts `command` in this folder, with `arguments` split at spaces.
    pub(crate) fn start(&self, mut command: Command, arguments: &str) -> Running {
        command.args(arguments.split_whitespace()).current_dir(&self.0);
        let command = command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        Running(Some(command.spawn().unwrap()))
    }

    pub(crate) fn grp4(&self, arguments: &str) -> Assert {
        self.start(Command::new(PROGRAM), arguments).finish()
    }

    pub(crate) fn wait_for(&self, name: &str) {
        wait_until(name, || self.path(name).exists());
    }

    pub(crate) fn summary(&self, folder: &str) -> Summary {
        Summary::read(self.path(folder).join("summary.json")).unwrap()
    }

    /// An end time for an [`ENDLESS`] run, a few frames past its checkpoint.
    pub(crate) fn end_after_checkpoint(&self, folder: &str) -> f64 {
        let file = CheckpointReader::open(self.path(folder).join("checkpoint.bin")).unwrap();
        ((file.checkpoint().time * 32.0).ceil() + 2.0) / 32.0
    }

    /// Every file in a folder, by name.
    pub(crate) fn files(&self, folder: &str) -> BTreeMap<String, Vec<u8>> {
        let entries = fs::read_dir(self.path(folder)).unwrap().map(Result::unwrap);
        let file = |entry: fs::DirEntry| {
            (entry.file_name().into_string().unwrap(), fs::read(entry.path()).unwrap())
        };
        entries.map(file).collect()
    }

    /// Requires the same files with the same bytes, apart from timings and the case's wording.
    pub(crate) fn assert_same_results(&self, left: &str, right: &str) {
        let [ours, theirs] = [left, right].map(|folder| self.files(folder));
        assert_eq!(Vec::from_iter(ours.keys()), Vec::from_iter(theirs.keys()));
        for (name, bytes) in &ours {
            if !["summary.json", "checkpoint.bin", "case.toml"].contains(&name.as_str()) {
                assert!(*bytes == theirs[name], "{name} differs between {left} and {right}");
            }
        }
        let [ours, theirs] = [left, right].map(|folder| {
            let mut file =
                CheckpointReader::open(self.path(folder).join("checkpoint.bin")).unwrap();
            let planes = file.read_block([0; 3], file.checkpoint().cells).unwrap();
            let Summary { status, time, steps, fallback_cells, errors, .. } = self.summary(folder);
            (planes, (status, time, steps, fallback_cells, errors))
        });
        assert_eq!(ours.1, theirs.1);
        assert!(ours.0 == theirs.0, "the checkpoints differ between {left} and {right}");
    }
}

/// A process that does not outlive its test.
pub(crate) struct Running(Option<Child>);

impl Running {
    pub(crate) fn signal(&self, name: &str) {
        let kill = format!("kill -{name} {}", self.0.as_ref().unwrap().id());
        Command::new("sh").args(["-c", &kill]).status().unwrap();
    }

    /// The program's output is short, so it cannot fill the pipes while we wait.
    pub(crate) fn finish(mut self) -> Assert {
        wait_until("the program to end", || self.0.as_mut().unwrap().try_wait().unwrap().is_some());
        self.0.take().unwrap().wait_with_output().map(Output::assert).unwrap()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        if self.0.is_some() {
            // SIGTERM, since `mpirun` must get to stop its ranks.
            self.signal("TERM");
        }
    }
}

fn wait_until(event: &str, mut has_happened: impl FnMut() -> bool) {
    let start = Instant::now();
    while !has_happened() {
        assert!(start.elapsed() < PATIENCE, "gave up waiting for {event}");
        std::thread::sleep(Duration::from_millis(1));
    }
}

/// Requires an exit status and some words on standard error, which is returned.
#[track_caller]
pub(crate) fn assert_ends(outcome: Assert, status: i32, words: &[&str]) -> String {
    let outcome = outcome.code(status);
    let text = String::from_utf8_lossy(&outcome.get_output().stderr).into_owned();
    for word in words {
        assert!(text.contains(word), "`{word}` is not in:\n{text}");
    }
    text
}
