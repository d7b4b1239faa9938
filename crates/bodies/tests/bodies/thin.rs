//! Plates, gaps and tips thinner than a cell.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4};

use fastrand::Rng;
use grp4_bodies::{Cut, Shape, Wall};

use crate::grid::{Grid, assert_near, length};
use crate::solids::{Brick, Point, condition};

fn centre(grid: &Grid, cell: [usize; 3]) -> Point {
    [0, 1, 2].map(|axis| grid.span(cell, axis)[0] + 0.5 * grid.width(cell, axis))
}

/// Asserts that fluid reaches all whole cells on one side of a wall, and none on the other.
fn assert_sealed(grid: &Grid, cut: &Cut, side: impl Fn(Point) -> bool) {
    let whole: Vec<_> = grid.cells().filter(|&cell| cut.fluid_fraction(cell) == 1.0).collect();
    let (here, there): (Vec<_>, Vec<_>) =
        whole.into_iter().partition(|&cell| side(centre(grid, cell)));
    let reached = grid.flood(cut, here[here.len() / 2]);
    assert!(2 * here.iter().filter(|&cell| reached.contains(cell)).count() > here.len());
    assert!(!there.is_empty() && there.iter().all(|cell| !reached.contains(cell)));
}

fn plate(dimensions: usize, middle: f64, thickness: f64) -> Brick {
    Brick::new(
        dimensions,
        [-2.0, middle - thickness / 2.0, -2.0],
        [3.0, middle + thickness / 2.0, 3.0],
    )
}

#[test]
fn plates_seal_at_any_angle() {
    let mut random = Rng::with_seed(3);
    for (dimensions, trials, thinnest_condition) in [(2, 100, 1.0 / 16.0), (3, 12, 0.25)] {
        let grid = Grid::uniform(dimensions, 8);
        for trial in 0..trials {
            let middle = [0.5, 0.5625, 0.45 + 0.1 * random.f64()][trial % 3];
            let [turn, tilt] = [0.0; 2].map(|_| {
                if trial < 6 { FRAC_PI_4 * (trial / 3) as f64 } else { 7.0 * random.f64() }
            });
            let brick = |cells: f64| plate(dimensions, middle, cells / 8.0).turned(turn, tilt);
            for shape in [
                brick(1e-10).faceted(),
                brick(0.3).faceted(),
                brick(1.001 * thinnest_condition).condition(),
            ] {
                assert_sealed(&grid, &grid.cut(&[shape]), |point| {
                    brick(1.0).local(point)[1] > middle
                });
            }
        }
    }
}

#[test]
fn plates_that_meet_seal_their_corner() {
    let mut random = Rng::with_seed(4);
    for (dimensions, trials) in [(2, 100), (3, 8)] {
        let grid = Grid::uniform(dimensions, 9);
        for _ in 0..trials {
            let (turn, tilt, at) =
                (7.0 * random.f64(), 7.0 * random.f64(), 0.45 + 0.1 * random.f64());
            let bar = plate(dimensions, at, 1e-3).turned(turn, tilt);
            let stem = Brick { low: [at, at + 5e-4, -2.0], high: [at + 1e-3, 3.0, 3.0], ..bar };
            let cut = grid.cut(&[bar.faceted(), stem.faceted()]);
            assert_sealed(&grid, &cut, |point| bar.local(point)[..2].iter().all(|&x| x > at));
        }
    }
}

#[test]
fn a_curved_shell_seals() {
    let ring = condition(|[x, y, _]| ((x - 0.5).hypot(y - 0.5) - 0.3).abs() < 0.004);
    let grid = Grid::uniform(2, 13);
    assert_sealed(&grid, &grid.cut(&[ring]), |[x, y, _]| (x - 0.5).hypot(y - 0.5) < 0.3);
}

#[test]
fn a_plate_through_the_middle_of_cells_leaves_them_all_one_side() {
    for (dimensions, turn) in
        [(2, 0.0), (2, FRAC_PI_2), (2, FRAC_PI_4), (2, -FRAC_PI_4), (3, 0.0), (3, FRAC_PI_4)]
    {
        let brick = plate(dimensions, 0.5, 1e-3).turned(turn, 0.0);
        let cut = Grid::uniform(dimensions, 9).cut(&[brick.faceted()]);
        let halves = cut.cells().iter().filter(|cell| cell.fraction < 0.5);
        let sides: Vec<bool> = halves.map(|cell| brick.local(cell.centroid)[1] > 0.5).collect();
        assert_eq!(sides, vec![sides[0]; 9_usize.pow(dimensions as u32 - 1)]);
    }
}

#[test]
fn a_plate_seals_across_periodic_ends() {
    // Its two ends are in one row of cells, which keep opposite sides of it.
    let plate = Shape::polygon(&[[-1.0, 0.52], [2.0, 0.58], [2.0, 0.61], [-1.0, 0.521]]).unwrap();
    let grid = Grid { periodic: [true, false, false], ..Grid::uniform(2, 10) };
    assert_sealed(&grid, &grid.cut(&[plate]), |[_, y, _]| y < 0.55);
}

#[test]
fn a_gap_stays_open_and_has_a_wall_on_each_side() {
    for dimensions in [2, 3] {
        let [below, above] =
            [-0.49, 1.54].map(|middle| plate(dimensions, middle, 2.0).turned(0.3, 0.2));
        for shapes in below.both_ways().into_iter().zip(above.both_ways()) {
            let grid = Grid::uniform(dimensions, 8);
            let cut = grid.cut(&<[Shape; 2]>::from(shapes));
            assert_eq!(grid.flood(&cut, cut.cells()[0].index).len(), cut.cells().len());
            let area = 1.0 / below.axes[1][1];
            assert_near(1.0 - grid.solid_volume(&cut), 0.03 * area, 1e-12);
            for shape in 0..2 {
                let walls = cut
                    .cells()
                    .iter()
                    .flat_map(|cell| &cell.walls)
                    .filter(|wall| wall.shape == shape);
                assert_near(walls.map(|wall| length(wall.area)).sum(), area, 1e-12);
            }
        }
    }
}

#[test]
fn a_sharp_tip_has_a_wall_on_each_side() {
    let polygon = Shape::polygon(&[[0.33, 0.55], [1.33, 0.45], [1.33, 0.65]]).unwrap();
    let wedge = condition(|[x, y, _]| (y - 0.55).abs() < 0.1 * (x - 0.33));
    let thick = condition(|[x, y, _]| (y - 0.55).abs() < 0.3 * (x - 0.33));
    for (dimensions, shape, slope) in [(2, polygon, 0.1), (2, wedge, 0.1), (3, thick, 0.3)] {
        let cut = Grid::uniform(dimensions, 10).cut(&[shape]);
        let tip = cut.cells().iter().find(|cell| cell.index == [3, 5, 0]).unwrap();
        assert_near(tip.fraction, 1.0 - slope * 0.7 * 0.7, 1e-9);
        // The next cell is split, and its lost part is a third wall, across x.
        let (flanks, step): (Vec<&Wall>, Vec<_>) =
            tip.walls.iter().partition(|wall| wall.area[1].abs() > 1e-9);
        assert_eq!((flanks.len(), step.len()), (2, 1));
        flanks.iter().for_each(|wall| assert_near(wall.area[0] / wall.area[1].abs(), -slope, 1e-8));
    }
}
