//! A run as a library's caller drives it.

use std::ops::ControlFlow;

use grp4_case::{Case, Overrides};
use grp4_run::{Destination, ErrorKind, Ranks, Results, Run, Summary};

fn start() -> Run {
    let case = Case::load("sod", &Overrides::new().cells("40").set("output.every=0.05")).unwrap();
    Run::new(&case, &Ranks::single()).unwrap()
}

#[test]
fn stepping_by_hand_and_interrupting_change_nothing() {
    let mut whole = start();
    let expected = whole.complete(&mut |_| ControlFlow::Continue(())).unwrap();

    let folder = tempfile::tempdir().unwrap();
    let mut run = start().writing_to(&Destination::new(folder.path())).unwrap();
    while run.simulation().time() < 0.1 {
        run.step(f64::INFINITY).unwrap();
    }
    assert_eq!(run.step(0.0).unwrap_err().kind(), ErrorKind::BadInput);
    let error = run.complete(&mut |_| ControlFlow::Break(())).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Interrupted);
    let saved = Summary::read(folder.path().join("summary.json")).unwrap();
    assert_eq!(saved.steps, run.simulation().steps());

    let summary = run.complete(&mut |_| ControlFlow::Continue(())).unwrap();
    assert_eq!((summary.steps, summary.errors), (expected.steps, expected.errors));
    assert_eq!(run.simulation().values("energy"), whole.simulation().values("energy"));
    let results = Results::open(&folder).unwrap();
    assert!(results.state_file(Some(4)).is_ok() && results.state_file(Some(5)).is_err());
}

#[test]
fn a_run_can_move_to_another_thread() {
    let mut run = start();
    let summary = std::thread::spawn(move || run.finish()).join().unwrap().unwrap();
    assert_eq!((summary.time, summary.steps), (0.0, 0));
}

#[test]
fn memory_holds_what_the_folder_does_and_arrays_run_again_from_it() {
    let density = (0..32).map(|cell| 1.0 + 0.01 * f64::from(cell)).collect();
    let overrides = Overrides::new().cells("4x8").end("0.05").set("probes.middle=[0.01, 0.5]");
    let overrides = overrides.set("fields.spin=vorticity").set("exact.kind=none");
    let case =
        Case::load("couette", &overrides.initial_array("density", &[8, 4], density)).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let run = Run::new(&case, &Ranks::single()).unwrap().keeping_tables().unwrap();
    let mut run = run.writing_to(&Destination::new(folder.path())).unwrap();
    run.complete(&mut |_| ControlFlow::Continue(())).unwrap();

    let tables = run.tables();
    assert_eq!(tables.len(), 4);
    assert_eq!(tables, Results::open(&folder).unwrap().tables().unwrap());

    let saved = Case::load(folder.path().join("case.toml"), &Overrides::new()).unwrap();
    let mut again = Run::new(&saved, &Ranks::single()).unwrap();
    again.complete(&mut |_| ControlFlow::Continue(())).unwrap();
    let mut file = grp4_io::NpzReader::open(folder.path().join("final.npz")).unwrap();
    assert_eq!(again.array_names(), file.names());
    for name in file.names() {
        assert_eq!(again.array(&name).unwrap(), Some(file.array(&name).unwrap()), "{name}");
    }
}
