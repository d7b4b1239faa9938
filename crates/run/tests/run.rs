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
