//! What each feature does to the time of a cell-step. Arguments choose rows by a part of their labels.
//!
//! The two simulations take turns many times a second, and on the same thread where both have one. So a
//! busy machine slows both alike.

use std::time::Instant;

use grp4_case::{Case, Overrides};
use grp4_solver::Simulation;
use rayon::{ThreadPool, ThreadPoolBuilder};

/// The least time of one turn, and the turns of each simulation.
const TURN_SECONDS: f64 = 0.04;
const TURNS: usize = 61;

/// A built-in case, its cells, the time at which the timing starts, and changes to it.
type Flow = (&'static str, &'static str, f64, &'static [&'static str]);

const VORTEX: Flow = ("isentropic-vortex", "240", 0.0, &[]);
/// The vortex in a pipe, or a channel.
const CHANNEL: Flow = (
    "isentropic-vortex",
    "240",
    0.0,
    &["boundary.y_low=wall", "boundary.y_high=outflow", "initial.velocity_y=swirl*east"],
);
const TAYLOR_GREEN: Flow = ("taylor-green", "32", 0.0, &[]);
const DOUBLE_MACH: Flow = ("double-mach", "240x60", 0.05, &[]);
const IMPLOSION: Flow = ("implosion", "120", 0.05, &[]);

const VISCOUS: &[&str] = &["equations.kind=navier-stokes", "equations.viscosity=1e-4"];
const SHARP: &[&str] = &["scheme.contacts=sharp"];
const STRETCHED: &[&str] =
    &["domain.x_spacing=2 + cos(pi*x/5)", "domain.y_spacing=2 + cos(pi*y/5)"];
const CYLINDRICAL: &[&str] = &["domain.geometry=cylindrical"];
const TRACER: &str = "equations.tracers=['dye']";

const FEATURES: [(&str, Flow, &[&str]); 11] = [
    ("viscosity", VORTEX, VISCOUS),
    ("viscosity", TAYLOR_GREEN, VISCOUS),
    ("smooth tracer", VORTEX, &[TRACER, "initial.dye=0.5 + 0.4*sin(pi*x/5)"]),
    ("tracer with a front", DOUBLE_MACH, &[TRACER, "initial.dye=x > 0.5"]),
    ("stretched", VORTEX, STRETCHED),
    ("stretched", IMPLOSION, STRETCHED),
    ("cylindrical", CHANNEL, CYLINDRICAL),
    ("cylindrical", IMPLOSION, CYLINDRICAL),
    ("sharp contacts", ("blast-waves", "800", 0.01, &[]), SHARP),
    ("sharp contacts", ("titarev-toro", "1000", 1.0, &[]), SHARP),
    ("sharp contacts", DOUBLE_MACH, SHARP),
];

/// These get one more level in a fixed region. Each goes against uniform grids with so many cells.
const REFINED: [(&str, Flow, &str, &[&str]); 3] = [
    ("refined disc", VORTEX, "refinement.where=hypot(x - 5, y - 5) < 3", &["240", "480"]),
    ("refined small ball", TAYLOR_GREEN, BALL, &["32", "64"]),
    ("refined large ball", ("taylor-green", "64", 0.0, &[]), BALL, &["64"]),
];
const BALL: &str = "refinement.where=x^2 + y^2 + z^2 < 4";

/// These go on two threads, against one.
const THREADED: [(&str, Flow); 2] = [
    ("two threads", ("double-mach", "960x240", 0.06, &[])),
    ("two threads, refined", ("double-mach", "120x30", 0.06, &["refinement.levels=3"])),
];

fn main() {
    let chosen: Vec<_> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let [single, double] = &[1, 2].map(|threads| {
        ThreadPoolBuilder::new().num_threads(threads).build().expect("threads start")
    });
    let compare = |label: &str, plain: Flow, (flow, changes, pool): (Flow, &[&str], _)| {
        let label = format!("{label}, {} {}", plain.0, plain.1);
        if chosen.is_empty() || chosen.iter().any(|part| label.contains(part)) {
            let ratios =
                ratios([Runner::new(plain, &[], single), Runner::new(flow, changes, pool)]);
            let [low, median, high] = [1, 2, 3].map(|quarter| ratios[quarter * TURNS / 4]);
            println!("{label}: {median:.3} ({low:.3} to {high:.3})");
        }
    };
    for (label, flow, changes) in FEATURES {
        compare(label, flow, (flow, changes, single));
    }
    for (label, flow, region, grids) in REFINED {
        let changes = &["refinement.levels=1", "refinement.variables=[]", region];
        for &cells in grids {
            compare(label, (flow.0, cells, flow.2, flow.3), (flow, changes, single));
        }
    }
    for (label, flow) in THREADED {
        compare(label, flow, (flow, &[], double));
    }
}

/// For each pair of turns, the second one's time for a cell-step over the first one's, from the least on.
fn ratios(mut runners: [Runner; 2]) -> Vec<f64> {
    let mut steps = 1;
    let mut turn = || {
        if runners.iter().any(Runner::is_over) {
            runners.iter_mut().for_each(Runner::restart);
        }
        // Both take as many steps, so that they stay at about the same time.
        let seconds = runners.each_mut().map(|runner| runner.time(steps));
        steps = (steps as f64 * TURN_SECONDS / seconds[0]).ceil() as usize;
        let [first, second] =
            [0, 1].map(|k| seconds[k] / runners[k].simulation.cell_count() as f64);
        second / first
    };
    // The first turn also pays for fresh memory.
    turn();
    let mut ratios: Vec<f64> = (0..TURNS).map(|_| turn()).collect();
    ratios.sort_by(f64::total_cmp);
    ratios
}

struct Runner<'a> {
    pool: &'a ThreadPool,
    case: Case,
    start: f64,
    simulation: Simulation,
}

impl<'a> Runner<'a> {
    fn new((name, cells, start, common): Flow, changes: &[&str], pool: &'a ThreadPool) -> Self {
        let settings = common.iter().chain(changes);
        let overrides = settings.fold(Overrides::new().cells(cells), |all, one| all.set(one));
        let case = Case::load(name, &overrides).expect("a built-in case loads");
        Self { pool, simulation: pool.install(|| started(&case, start)), case, start }
    }

    /// Past its end a case is no longer the flow that its users run.
    fn is_over(&self) -> bool {
        self.simulation.time() > self.case.end()
    }

    fn restart(&mut self) {
        self.simulation = self.pool.install(|| started(&self.case, self.start));
    }

    /// The seconds that so many more steps take.
    fn time(&mut self, steps: usize) -> f64 {
        self.pool.install(|| {
            let started = Instant::now();
            for _ in 0..steps {
                self.simulation.step(f64::MAX).expect("a built-in case runs");
            }
            started.elapsed().as_secs_f64()
        })
    }
}

fn started(case: &Case, start: f64) -> Simulation {
    let mut simulation = case.simulation().expect("a built-in case builds");
    simulation.advance_to(start).expect("a built-in case runs");
    simulation
}
