//! `grp4 plot`.

use std::fs;

use crate::common::{Scratch, assert_ends};
use crate::stdout;

#[test]
fn drawing_again_gives_the_picture_of_the_run() {
    let scratch = Scratch::new();
    scratch.grp4("run forward-step --cells 30x10 --end 0.2 --out a").success();
    let picture = scratch.files("a").remove("final.png").unwrap();
    assert!(picture.starts_with(b"\x89PNG"));
    fs::remove_file(scratch.path("a/final.png")).unwrap();
    assert_eq!(stdout(scratch.grp4("plot a")), "a/final.png\n");
    assert!(scratch.files("a")["final.png"] == picture);

    let mut seen = vec![picture];
    for choice in
        ["--variable Pressure", "--window 0,1,0,1/2", "--frame 0", "--schlieren", "--range 0,9"]
    {
        scratch.grp4(&format!("plot a {choice}")).success();
        let picture = scratch.files("a").remove("plot.png").unwrap();
        assert!(!seen.contains(&picture), "{choice} changed nothing");
        seen.push(picture);
    }
    assert!(scratch.files("a")["final.png"] == seen[0]);

    scratch.grp4("plot a --animate").success();
    assert!(scratch.files("a")["animation.gif"].starts_with(b"GIF89a"));

    for (choice, cause) in [
        ("--variable rho", "density"),
        ("--window 4,5", "from 0 to 3"),
        ("--window 1", "--window"),
        ("--frame 7", "last is 1"),
        ("--slice z=0", "3-D"),
        ("--out a.jpg", ".svg"),
        ("a", "1-D"),
    ] {
        assert_ends(scratch.grp4(&format!("plot a {choice}")), 2, &[cause]);
    }
}

#[test]
fn runs_are_overlaid_on_the_exact_solution() {
    let scratch = Scratch::new();
    scratch.grp4("run sod --cells 20 --out coarse").success();
    scratch.grp4("run sod --cells 40 --scheme rk4-weno5 --out fine").success();
    fs::remove_file(scratch.path("fine/checkpoint.bin")).unwrap();
    scratch.grp4("plot coarse fine --variable energy --out both.svg").success();
    let svg = scratch.text("both.svg");
    for text in ["coarse (grp4-hweno5)", "fine (rk4-weno5)", "exact", "energy", "t = 0.2"] {
        assert!(svg.contains(text), "{text}");
    }
}

#[test]
fn a_slice_is_named_after_the_cells_that_it_shows() {
    let scratch = Scratch::new();
    scratch
        .grp4("run explosion-3d --cells 4x4x4 --set domain.y=[0,4] --end 0.01 --out a")
        .success();
    scratch.grp4("plot a --slice y=2.9 --out slice.svg").success();
    assert!(scratch.text("slice.svg").contains("y = 2.5"));
}
