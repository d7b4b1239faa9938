//! Whole steps of built-in cases. An element is one cell-step.

use std::cell::LazyCell;
use std::time::{Duration, Instant};

use criterion::{Criterion, SamplingMode, Throughput};
use grp4_case::{Case, Overrides};

/// The case, its cells, the scheme, the threads, and the share of the run that passes before the timing starts.
const RUNS: [(&str, &str, &str, usize, f64); 12] = [
    ("density-wave", "800", "grp4-hweno5", 1, 0.0),
    ("blast-waves", "800", "grp4-hweno5", 1, 0.5),
    ("blast-waves", "800", "grp4-hweno5", 2, 0.5),
    ("blast-waves", "800", "rk4-weno5", 1, 0.5),
    ("isentropic-vortex", "160x160", "grp4-hweno5", 1, 0.0),
    ("isentropic-vortex", "160x160", "grp4-hweno5", 2, 0.0),
    ("isentropic-vortex", "160x160", "rk4-weno5", 1, 0.0),
    ("isentropic-vortex", "1280x1280", "grp4-hweno5", 1, 0.0),
    ("double-mach", "480x120", "grp4-hweno5", 1, 0.25),
    ("double-mach", "480x120", "grp4-hweno5", 2, 0.25),
    ("taylor-green", "64x64x64", "grp4-hweno5", 1, 0.0),
    ("explosion-3d", "48x48x48", "grp4-hweno5", 1, 0.25),
];

fn main() {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    let mut group = criterion.benchmark_group("steps");
    group
        .sampling_mode(SamplingMode::Flat)
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_secs(2));
    for (name, cells, scheme, threads, lead_in) in RUNS {
        let overrides = Overrides::new().cells(cells).scheme(scheme);
        let case = Case::load(name, &overrides).expect("a built-in case loads");
        let pool =
            rayon::ThreadPoolBuilder::new().num_threads(threads).build().expect("threads start");
        // Lazy, so that a benchmark which is filtered out costs nothing.
        let mut simulation = LazyCell::new(|| {
            pool.install(|| {
                let mut simulation = case.simulation().expect("a built-in case builds");
                simulation.advance_to(lead_in * case.end()).expect("a built-in case runs");
                simulation
            })
        });
        group.throughput(Throughput::Elements(case.grid().cell_count() as u64));
        group.bench_function(format!("{name}/{cells}/{scheme}/threads-{threads}"), |bencher| {
            let simulation = &mut *simulation;
            bencher.iter_custom(|steps| {
                pool.install(|| {
                    let start = Instant::now();
                    for _ in 0..steps {
                        simulation.step(f64::MAX).expect("a built-in case runs");
                    }
                    start.elapsed()
                })
            });
        });
    }
    group.finish();
    criterion.final_summary();
}
