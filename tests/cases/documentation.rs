//! The examples of the tutorial and of the reference pages.
//!
//! A `toml` block with `[equations]` and `[domain]` is a whole case. Any other replaces sections of the
//! whole case before it. A `csv` block is the table that the next case names.

use std::fs;

use grp4_case::Overrides;

use crate::support::Run;

fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n'))
}

fn with_sections(case: &str, replacements: &str) -> String {
    let mut is_replaced = false;
    let kept = case.lines().filter(|line| {
        if let Some((section, _)) = line.split_once(']').filter(|_| line.starts_with('[')) {
            is_replaced = replacements.lines().any(|line| line.starts_with(&format!("{section}]")));
        }
        !is_replaced
    });
    kept.chain(replacements.lines()).collect::<Vec<_>>().join("\n")
}

fn run_examples(page: &str) -> Vec<Run> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("example.toml");
    let (mut whole, mut runs) = ("", Vec::new());
    for (language, text) in blocks(page) {
        match language {
            "csv" => fs::write(folder.path().join("profile.csv"), text).unwrap(),
            "toml" => {
                whole = if text.contains("[domain]") && text.contains("[equations]") {
                    text
                } else {
                    whole
                };
                fs::write(&path, with_sections(whole, text)).unwrap();
                let run = Run::new(path.to_str().unwrap(), &Overrides::new());
                assert_eq!(run.case.warnings(), [] as [&str; 0], "in\n{text}");
                runs.push(run);
            }
            _ => {}
        }
    }
    runs
}

fn assert_close_to_exact(runs: &[Run]) {
    for run in runs.iter().filter(|run| run.case.exact().is_some()) {
        let error = run.errors(&run.case.equations().primitive_names()[0])[0];
        assert!(error < 0.02, "the mean error is {error} in\n{}", run.case.toml());
    }
}

#[test]
fn the_tutorial_runs() {
    let runs = run_examples(include_str!("../../docs/tutorial.md"));
    assert_eq!(runs.len(), 3);
    assert_close_to_exact(&runs);
}

#[test]
fn the_page_on_bodies_runs() {
    assert_eq!(run_examples(include_str!("../../docs/bodies.md")).len(), 1);
}

#[test]
fn the_page_on_refinement_runs() {
    assert_eq!(run_examples(include_str!("../../docs/refinement.md"))[0].simulation.levels(), 2);
}

#[test]
fn the_reference_runs() {
    let runs = run_examples(include_str!("../../docs/case-file.md"));
    assert!(runs.len() >= 6);
    assert_close_to_exact(&runs);
}

#[test]
fn the_pages_on_boundaries_grids_and_measuring_run() {
    assert_eq!(run_examples(include_str!("../../docs/grids.md")).len(), 1);
    assert_eq!(run_examples(include_str!("../../docs/boundaries.md")).len(), 4);
    assert_eq!(run_examples(include_str!("../../docs/measuring.md")).len(), 2);
}
