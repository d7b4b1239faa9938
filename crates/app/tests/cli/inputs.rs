//! No command changes a file that it reads.

use std::fs;
use std::os::unix::fs::symlink;

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};

use crate::common::{Scratch, assert_ends};

const CASE: &str = "# Mine.\nequations.kind = 'burgers'\ndomain = { x = [0, 1], cells = 8 }\n\
    time.end = 0.01\ninitial.u = 1\nboundary = { x_low = 'outflow', x_high = 'outflow' }\n";
const TABLE: &str = "x,u\n0,1\n1,2\n";

/// Names that a run or a plot writes, and one that none does.
const NAMES: &[&str] = &[
    "case.toml",
    "final.csv",
    "final.npz",
    "final.png",
    "history.csv",
    "checkpoint.bin",
    "summary.json",
    "frame-0007.npz",
    "case.toml.partial",
    "final.png.partial",
    "plot.png",
    "animation.gif",
    "mine.txt",
];

/// How the file that a command is given comes to be in its output folder.
#[derive(Clone, Copy, Debug)]
enum Route {
    Itself,
    Detour,
    LinkIntoFolder,
    LinkOutOfFolder,
    HardLink,
}

const ROUTES: &[Route] =
    &[Route::Itself, Route::Detour, Route::LinkIntoFolder, Route::LinkOutOfFolder, Route::HardLink];

/// Makes `content` appear as `name` in the folder `out/8`, and returns the path to give for it.
fn plant(scratch: &Scratch, name: &str, route: Route, content: &str) -> String {
    fs::create_dir_all(scratch.path("out/8")).unwrap();
    symlink("out", scratch.path("alias")).unwrap();
    let inside = format!("out/8/{name}");
    let (target, outside) = (scratch.path(&inside), scratch.path("given.txt"));
    let given = match route {
        Route::Itself => inside,
        Route::Detour => format!("./alias/8/../8/{name}"),
        _ => "given.txt".to_owned(),
    };
    fs::write(if let Route::LinkOutOfFolder = route { &outside } else { &target }, content)
        .unwrap();
    match route {
        Route::LinkIntoFolder => symlink(target, outside).unwrap(),
        Route::LinkOutOfFolder => symlink(outside, target).unwrap(),
        Route::HardLink => fs::hard_link(target, outside).unwrap(),
        Route::Itself | Route::Detour => {}
    }
    given
}

proptest! {
    #![proptest_config(Config {
        cases: 64,
        rng_seed: RngSeed::Fixed(4),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn no_run_changes_its_case_or_its_data(
        name in select(NAMES),
        route in select(ROUTES),
        is_data: bool,
        command in select(&[
            "run --out out/8",
            "run --out alias/8/ --end 0.02",
            "run --out new/../out/8",
            "converge --cells 4,8 --out alias",
        ][..]),
        force in select(&["", "--force", "--force"][..]),
    ) {
        let scratch = Scratch::new();
        let content = if is_data { TABLE } else { CASE };
        let given = plant(&scratch, name, route, content);
        scratch.write("plain.toml", CASE);
        let case = if is_data { format!("plain.toml --set initial.file={given}") } else { given.clone() };
        let status = scratch.grp4(&format!("{command} {case} {force}")).get_output().status.code();
        prop_assert_eq!(scratch.text(&given), content);
        prop_assert!(status == Some(0) || status == Some(2));
        prop_assert!(name != "mine.txt" || status == Some(0));
    }

    #[test]
    fn no_plot_changes_what_it_draws(
        name in select(&["plot.png", "plot.png.partial", "animation.gif", "mine.svg"][..]),
        route in select(ROUTES),
        options in select(&["--frame 0", "--animate", "--out alias/8/mine.svg"][..]),
    ) {
        let scratch = Scratch::new();
        scratch.write("plain.toml", CASE);
        scratch.grp4("run plain.toml --out out/8").success();
        let given = plant(&scratch, name, route, TABLE);
        // Without a checkpoint, `plot` reads the case file and its data.
        fs::remove_file(scratch.path("out/8/checkpoint.bin")).unwrap();
        let file = format!("file = '{}'", scratch.path(&given).display());
        scratch.write("out/8/case.toml", CASE.replace("u = 1", &file));
        let before = scratch.files("out/8");
        let status = scratch.grp4(&format!("plot out/8 {options}")).get_output().status.code();
        prop_assert!(status == Some(0) || status == Some(2));
        prop_assert_eq!(scratch.text(&given), TABLE);
        let after = scratch.files("out/8");
        prop_assert!(before.iter().all(|(name, bytes)| after[name] == *bytes));
    }
}

#[test]
fn a_result_is_not_replaced_by_the_run_that_starts_from_it() {
    let scratch = Scratch::new();
    scratch.grp4("run sod --cells 20 --out s").success();
    let before = scratch.files("s");
    let again = scratch.grp4("run sod --cells 20 --set initial.file=s/final.npz --out s --force");
    assert_ends(again, 2, &["s/final.npz", "--out"]);
    assert!(scratch.files("s") == before);
}

#[test]
fn a_case_file_that_runs_unchanged_stays_in_its_folder() {
    let scratch = Scratch::new();
    let text = CASE.replace('\n', "\r\n");
    scratch.write("case.toml", &text);
    for command in ["run case.toml --out .", "run case.toml --out . --force", "resume ."] {
        scratch.grp4(command).success();
        assert_eq!(scratch.text("case.toml"), text);
    }
}
