//! Random unions of awkward shapes. `Grid` checks each cut.

use std::array::from_fn;
use std::f64::consts::{FRAC_PI_4, TAU};

use fastrand::Rng;
use grp4_bodies::{CutError, Shape};

use crate::grid::{Grid, assert_near};
use crate::solids::{Brick, ball, condition, globe};

/// A face of a grid of ten cells or the middle of a cell, exactly or very nearly; or anywhere.
fn awkward(random: &mut Rng) -> f64 {
    let offsets =
        [0.0, 0.0, 0.0, 0.05, 2e-16, 7e-16, 4e-15, 1e-13, 1e-11, 1e-7, 0.1 * random.f64()];
    0.1 * f64::from(random.i32(-1..=11))
        + random.choice(offsets).unwrap() * if random.bool() { 1.0 } else { -1.0 }
}

fn any_shape(random: &mut Rng, dimensions: usize) -> Shape {
    let low: [f64; 3] = from_fn(|_| awkward(random));
    let centre = from_fn(|axis| if axis < dimensions { low[axis] } else { 0.0 });
    let high = low.map(|x| x + random.choice([1e-9, 0.01, 0.1, 0.2, 0.3, 0.5, 0.5, 2.0]).unwrap());
    let mut angle = || {
        let angles = [0.0, 0.0, FRAC_PI_4, 1e-15, 1e-9, TAU * random.f64()];
        random.choice(angles).unwrap()
    };
    let brick = Brick::new(dimensions, low, high).turned(angle(), angle());
    let radius = 0.05 * f64::from(random.u8(1..=10));
    match random.u8(..8) {
        0..3 => brick.faceted(),
        3 | 4 => brick.condition(),
        5 => ball(centre, radius),
        6 => condition(move |[x, y, z]| {
            (20.0 * x / radius).sin() + (31.0 * y).sin() + (17.0 * z).sin() > 1.0
        }),
        _ if dimensions == 3 => {
            Shape::triangles(&globe(radius, 4)).unwrap().placed(1.0, 0.0, centre).unwrap()
        }
        _ => star(random).placed(radius, 0.0, centre).unwrap(),
    }
}

fn star(random: &mut Rng) -> Shape {
    let point = |i| {
        let (radius, angle) = (0.1 + random.f64(), TAU * f64::from(i) / 24.0);
        [radius * angle.cos(), radius * angle.sin()]
    };
    Shape::polygon(&(0..24).map(point).collect::<Vec<_>>()).unwrap()
}

fn check_random_unions(dimensions: usize, seeds: u64) {
    let mut cut_cells = 0;
    for seed in 0..seeds {
        println!("seed {seed}");
        let mut random = Rng::with_seed(seed);
        let mut grid = if seed % 4 == 0 {
            Grid::stretched(dimensions, 7)
        } else {
            Grid::uniform(dimensions, 10)
        };
        grid.periodic = from_fn(|_| random.bool());
        let shapes: Vec<Shape> =
            (0..random.u8(1..=4)).map(|_| any_shape(&mut random, dimensions)).collect();
        match grid.try_cut(&shapes) {
            Ok(cut) => cut_cells += cut.cells().len() as u64,
            Err(error) => assert_eq!(error, CutError::NoFluid),
        }
    }
    assert!(cut_cells > 10 * seeds);
}

#[test]
fn invariants_hold_in_2d() {
    check_random_unions(2, 1000);
}

#[test]
fn invariants_hold_in_3d() {
    check_random_unions(3, 60);
}

#[test]
fn a_cut_is_repeatable() {
    let mut random = Rng::with_seed(5);
    let shapes: Vec<Shape> = (0..6).map(|_| any_shape(&mut random, 3)).collect();
    let cut = || Grid::uniform(3, 10).cut(&shapes);
    let elsewhere = std::thread::scope(|scope| scope.spawn(cut).join().unwrap());
    assert!(!elsewhere.cells().is_empty());
    assert_eq!(cut().cells(), elsewhere.cells());
}

#[test]
fn periodic_ends_take_the_lesser_opening() {
    let grid = Grid { periodic: [true, false, false], ..Grid::uniform(2, 4) };
    let cut = grid.cut(&[Brick::new(2, [-1.0; 3], [0.3, 0.35, 0.0]).faceted()]);
    let far_end: Vec<_> = cut.cells().iter().filter(|cell| cell.index[0] == 3).collect();
    assert_eq!(far_end.len(), 2);
    for (cell, open) in far_end.into_iter().zip([0.0, 0.6]) {
        assert_eq!(cell.fraction, 1.0);
        assert_near(cell.apertures[0][1].fraction, open, 1e-14);
        assert_eq!(cell.walls[0].centroid[0], 1.0);
    }
}

#[test]
fn unusable_grids_are_refused() {
    let square = Brick::new(2, [0.0; 3], [1.0; 3]);
    let refusal = |grid: Grid, shapes: &[Shape]| grid.try_cut(shapes).unwrap_err();
    assert_eq!(refusal(Grid::uniform(1, 4), &[]), CutError::Dimensions(1));
    assert_eq!(
        refusal(Grid::uniform(3, 4), &[square.faceted()]),
        CutError::ShapeDimensions { shape: 0, dimensions: 2 }
    );
    for faces in [vec![0.0], vec![0.0, 1.0, 1.0], vec![0.0, f64::NAN], vec![0.0, f64::INFINITY]] {
        assert_eq!(
            refusal(Grid { faces: vec![vec![0.0, 1.0], faces], periodic: [false; 3] }, &[]),
            CutError::Faces(1)
        );
    }
    for shape in square.both_ways() {
        assert_eq!(refusal(Grid::uniform(2, 4), &[shape]), CutError::NoFluid);
    }
}

#[test]
fn shapes_that_the_grid_misses_are_reported() {
    let shapes = [
        ball([0.5, 0.5, 0.0], 0.2),
        ball([0.5, 0.5, 0.0], 0.1),
        ball([3.0, 0.5, 0.0], 0.2),
        ball([0.15, 0.15, 0.0], 0.02),
        ball([0.9, 0.9, 0.0], 0.03),
        condition(|[_, y, _]| y < 0.01),
    ];
    assert_eq!(Grid::uniform(2, 10).cut(&shapes).unseen(), [1, 2, 3, 4]);
}
