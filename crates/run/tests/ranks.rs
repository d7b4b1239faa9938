//! Several ranks, as threads that talk through channels, write the files of one.

use std::ops::ControlFlow;
use std::path::Path;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex};
use std::time::Duration;
use std::{fs, thread};

use grp4_case::{Case, Overrides};
use grp4_run::{Communicator, Destination, Ranks, Run};
use grp4_solver::{Exchange, Message};

/// All ranks make their calls in one order, so one queue from each peer needs no tags.
struct Post {
    rank: usize,
    to: Vec<Sender<Vec<f64>>>,
    from: Vec<Mutex<Receiver<Vec<f64>>>>,
}

impl Post {
    fn reduce(&self, values: &mut [f64], start: f64, combine: fn(f64, f64) -> f64) {
        (0..self.ranks()).for_each(|peer| self.send(peer, values));
        let mut theirs = values.to_vec();
        values.fill(start);
        for peer in 0..self.ranks() {
            self.receive(peer, &mut theirs);
            values.iter_mut().zip(&theirs).for_each(|(own, other)| *own = combine(*own, *other));
        }
    }
}

impl Communicator for Post {
    fn ranks_on_this_machine(&self) -> usize {
        self.ranks()
    }

    fn send(&self, rank: usize, values: &[f64]) {
        self.to[rank].send(values.to_vec()).unwrap();
    }

    fn receive(&self, rank: usize, values: &mut [f64]) {
        let letter = self.from[rank].lock().unwrap().recv_timeout(Duration::from_secs(60));
        values.copy_from_slice(&letter.expect("the ranks are out of step"));
    }
}

impl Exchange for Post {
    fn rank(&self) -> usize {
        self.rank
    }

    fn ranks(&self) -> usize {
        self.to.len()
    }

    fn swap(&self, messages: &mut [Message], meanwhile: &mut dyn FnMut()) {
        messages.iter_mut().for_each(|message| self.send(message.peer(), message.buffers().0));
        meanwhile();
        messages.iter_mut().for_each(|message| self.receive(message.peer(), message.buffers().1));
    }

    fn max(&self, values: &mut [f64]) {
        self.reduce(values, f64::NEG_INFINITY, f64::max);
    }

    fn sum(&self, values: &mut [f64]) {
        self.reduce(values, 0.0, |a, b| a + b);
    }
}

fn run(case: &Case, ranks: usize, folder: &Path) {
    let mut posts: Vec<_> =
        (0..ranks).map(|rank| Post { rank, to: Vec::new(), from: Vec::new() }).collect();
    for (sender, receiver) in (0..ranks).flat_map(|a| (0..ranks).map(move |b| (a, b))) {
        let (to, from) = channel();
        posts[sender].to.push(to);
        posts[receiver].from.push(Mutex::new(from));
    }
    thread::scope(|scope| {
        for post in posts {
            scope.spawn(|| {
                let run = Run::new(case, &Ranks::new(Arc::new(post))).unwrap();
                let mut run = run.writing_to(&Destination::new(folder)).unwrap();
                run.complete(&mut |_| ControlFlow::Continue(())).unwrap();
            });
        }
    });
}

fn assert_ranks_change_nothing(name: &str, changes: &[&str], files: &[&str]) -> tempfile::TempDir {
    let case = Case::load(name, &changes.iter().copied().fold(Overrides::new(), Overrides::set));
    let (case, folder) = (case.unwrap(), tempfile::tempdir().unwrap());
    let path = |ranks: usize| folder.path().join(ranks.to_string());
    [1, 4].into_iter().for_each(|ranks| run(&case, ranks, &path(ranks)));
    for file in ["history.csv", "final.npz"].iter().chain(files) {
        let [alone, shared] = [1, 4].map(|ranks| fs::read(path(ranks).join(file)).unwrap());
        let [a, b] = [&alone, &shared].map(|bytes| String::from_utf8_lossy(bytes));
        let lines =
            || a.lines().zip(b.lines()).find(|(a, b)| a != b).filter(|_| file.ends_with("csv"));
        assert!(alone == shared, "{file} of {name} differs: {:#?}", lines());
    }
    folder
}

#[test]
fn measurements_and_a_resampled_start() {
    let measured = [
        "domain.cells=14x13",
        "domain.solid=hypot(x - 0.4, y - 0.5) < 0.15",
        "domain.solid_wall=no-slip",
        "time.end=0.1",
        "probes.seam=[0.01, 0.48]",
        "integrals.enstrophy=vorticity^2",
        "fields.squeeze=divergence",
    ];
    let files = ["probes.csv", "frame-0001.vti", "surface-y_high.csv", "surface-solid.csv"];
    let coarse = assert_ranks_change_nothing("couette", &measured, &files);

    let file = format!("initial.file='{}'", coarse.path().join("1/final.npz").display());
    let finer = ["domain.cells=23x17", "time.end=0.01", &file, "initial.resample=true"];
    assert_ranks_change_nothing("couette", &[&measured[..], &finer].concat(), &files);
}

#[test]
fn forces_and_surfaces_of_a_body() {
    let changes = ["domain.cells=30x22", "time.end=1"];
    assert_ranks_change_nothing("cylinder", &changes, &["surface-cylinder.csv", "final.png"]);
}

/// The cuts between ranks move as the run goes on.
#[test]
fn a_steady_stop() {
    let changes = ["domain.cells=40", "time.steady=1e-3"];
    assert_ranks_change_nothing("duct", &changes, &["probes.csv"]);
}

#[test]
fn refined_meshes() {
    let probed = ["domain.cells=32x8", "time.end=0.03", "probes.foot=[0.4, 0.02]"];
    let probed = [&probed[..], &["refinement.levels=2", "output.level=1"]].concat();
    assert_ranks_change_nothing("double-mach", &probed, &["probes.csv", "final.png"]);
    let body = ["domain.cells=28x20", "time.end=0.1", "refinement.levels=1"];
    assert_ranks_change_nothing("diamond", &body, &["surface-diamond.csv"]);
    let ball = ["domain.cells=12x12x12", "time.end=0.03", "refinement.levels=1"];
    assert_ranks_change_nothing("explosion-3d", &ball, &[]);
    assert_ranks_change_nothing("sod", &["domain.cells=40", "refinement.levels=3"], &["final.csv"]);
}

/// Where the mesh is cut among the ranks depends on their timing, so a long run tries many cuts.
#[test]
fn refined_meshes_with_other_features() {
    let viscous = ["domain.cells=72x20", "time.end=0.01", "domain.x_spacing=1 + x"];
    let dyed = ["domain.cells=80x20", "time.end=0.15", "scheme.contacts=sharp"];
    let held = ["domain.cells=70x40", "time.end=0.02", "refinement.where=abs(x - y) < 0.1 + 4*t"];
    let periodic = ["domain.cells=130", "time.end=0.3", "refinement.where=x < 0.2 + t"];
    for (name, changes) in [
        ("viscous-shock-tube", viscous),
        ("shock-bubble", dyed),
        ("atmosphere", held),
        ("density-wave", periodic),
    ] {
        assert_ranks_change_nothing(name, &[&changes[..], &["refinement.levels=1"]].concat(), &[]);
    }
}
