//! Measures of cuts, against those of the shapes.

use std::f64::consts::PI;

use fastrand::Rng;
use grp4_bodies::{Cut, Shape, Wall};

use crate::grid::{Grid, assert_near, length};
use crate::solids::{Brick, ball, condition, dot, globe, naca};

fn walls(cut: &Cut) -> impl Iterator<Item = &Wall> {
    cut.cells().iter().flat_map(|cell| &cell.walls)
}

fn wall_area(cut: &Cut) -> f64 {
    walls(cut).map(|wall| length(wall.area)).sum()
}

#[test]
fn a_turned_box_has_its_volume_area_and_centroid() {
    let mut random = Rng::with_seed(1);
    for _ in 0..30 {
        let brick = Brick::new(2, [0.2, 0.3, 0.0], [0.8, 0.7, 0.0]).turned_at_random(&mut random);
        let grid = Grid::stretched(2, 23);
        let cut = grid.cut(&[brick.faceted()]);
        // A corner may split a cell, whose lesser part is then solid.
        let excess = grid.solid_volume(&cut) - 0.24;
        assert!((-1e-13..1e-3).contains(&excess), "{excess}");
        let outline: f64 =
            cut.outline().iter().map(|[a, b]| (a[0] - b[0]).hypot(a[1] - b[1])).sum();
        assert_near(outline, 2.0, 1e-12);
    }
    let brick = Brick::new(3, [0.2, 0.3, 0.25], [0.8, 0.7, 0.75]).turned_at_random(&mut random);
    let grid = Grid::stretched(3, 20);
    for shape in brick.both_ways() {
        let cut = grid.cut(&[shape]);
        assert_near(grid.solid_volume(&cut), 0.12, 0.005 * 0.12);
        assert_near(wall_area(&cut), 1.48, 0.03 * 1.48);
    }
}

#[test]
fn a_polygon_with_many_points_in_a_cell_is_exact() {
    let wing =
        Shape::polygon(&naca(200, -0.1015)).unwrap().placed(0.8, 0.0, [0.11, 0.5, 0.0]).unwrap();
    let grid = Grid::uniform(2, 20);
    assert_near(
        grid.solid_volume(&grid.cut(std::slice::from_ref(&wing))),
        wing.volume().unwrap(),
        1e-14,
    );
}

#[test]
fn a_plane_is_exact_in_every_cell() {
    let mut random = Rng::with_seed(2);
    for dimensions in [2, 2, 2, 2, 3, 3] {
        let brick =
            Brick::new(dimensions, [-2.0; 3], [3.0, 0.5, 3.0]).turned_at_random(&mut random);
        for (grid, shape) in [Grid::uniform, Grid::stretched]
            .iter()
            .flat_map(|grid| brick.both_ways().map(|s| (grid(dimensions, 8), s)))
        {
            let cut = grid.cut(&[shape]);
            assert_near(grid.solid_volume(&cut), 0.5, 1e-13);
            for cell in
                cut.cells().iter().filter(|cell| (1e-6..1.0 - 1e-6).contains(&cell.fraction))
            {
                let [wall] = cell.walls[..] else { panic!("{cell:?}") };
                (0..3).for_each(|a| {
                    assert_near(wall.area[a] / length(wall.area), brick.axes[1][a], 1e-10)
                });
                assert_near(brick.local(wall.centroid)[1], 0.5, 1e-13);
            }
        }
    }
}

#[test]
fn a_corner_cut_off_a_cell_has_the_centroids_of_a_simplex() {
    for (dimensions, volume) in [(2, 0.125), (3, 0.125 / 6.0)] {
        let cut = Grid::uniform(dimensions, 1).cut(&[condition(|[x, y, z]| x + y + z > 0.5)]);
        let (cell, corners) = (&cut.cells()[0], dimensions as f64);
        assert_near(cell.fraction, volume, 1e-14);
        for axis in 0..dimensions {
            assert_near(cell.centroid[axis], 0.5 / (corners + 1.0), 1e-14);
            assert_near(cell.walls[0].centroid[axis], 0.5 / corners, 1e-14);
            assert_near(
                cell.apertures[axis][0].centroid[(axis + 1) % dimensions],
                0.5 / corners,
                1e-14,
            );
        }
    }
}

#[test]
fn boxes_on_faces_and_between_them_are_exact() {
    let spans = [[0.3, 0.7], [0.25, 0.7], [0.3, 0.62], [0.27, 0.73]];
    for (dimensions, x, y) in [2, 3]
        .into_iter()
        .flat_map(|d| spans.into_iter().flat_map(move |x| spans.map(|y| (d, x, y))))
    {
        let grid = Grid::uniform(dimensions, 10);
        let (a, b) = (x[1] - x[0], y[1] - y[0]);
        let (volume, area) = if dimensions == 2 {
            (a * b, 2.0 * (a + b))
        } else {
            (0.4 * a * b, 2.0 * a * b + 0.8 * (a + b))
        };
        for shape in Brick::new(dimensions, [x[0], y[0], 0.2], [x[1], y[1], 0.6]).both_ways() {
            let cut = grid.cut(&[shape]);
            assert_near(grid.solid_volume(&cut), volume, 1e-13);
            assert_near(wall_area(&cut), area, 1e-12);
            for cell in cut.cells() {
                // Each wall has its own cell's fluid before it.
                let room = |wall: &Wall, a: usize| {
                    grid.span(cell.index, a)[usize::from(wall.area[a] > 0.0)] - wall.centroid[a]
                };
                assert!(
                    cell.walls
                        .iter()
                        .all(|wall| dot(wall.area, [0, 1, 2].map(|a| room(wall, a))) > 1e-9),
                    "{cell:?}"
                );
            }
            if [x, y] == [spans[0]; 2] {
                assert!(
                    cut.cells().iter().all(|cell| cell.fraction == 1.0 && cell.walls.len() == 1)
                );
            }
        }
    }
}

#[test]
fn a_box_a_few_roundings_off_the_faces_keeps_its_corners() {
    let grid = Grid::uniform(2, 10);
    for offset in
        (-20..20).map(|roundings| f64::from(roundings) * f64::EPSILON / 2.0).chain([1e-13, 1e-11])
    {
        for shape in Brick::new(2, [0.3 + offset; 3], [0.7 + offset; 3]).both_ways() {
            assert_near(grid.solid_volume(&grid.cut(&[shape])), 0.16, 1e-12);
        }
    }
}

#[test]
fn a_side_on_the_edge_of_the_domain_is_no_wall() {
    let ramps = [[[0.2, 0.0], [1.0, 0.0], [1.0, 0.15]], [[0.2, 1.0], [1.0, 1.0], [1.0, 0.85]]];
    let cut = Grid::uniform(2, 10).cut(&ramps.map(|ramp| Shape::polygon(&ramp).unwrap()));
    assert_near(wall_area(&cut), 2.0 * f64::hypot(0.8, 0.15), 1e-13);
    assert!(cut.cells().iter().all(|cell| cell.walls.len() == 1));
}

#[test]
fn slivers_keep_their_size() {
    for dimensions in [2, 3] {
        for shape in Brick::new(dimensions, [-1.0; 3], [2.0, 0.5 - 1e-11, 2.0]).both_ways() {
            let cut = Grid::uniform(dimensions, 10).cut(&[shape]);
            assert_eq!(cut.cells().len(), 10_usize.pow(dimensions as u32 - 1));
            cut.cells().iter().for_each(|cell| assert_near(cell.fraction, 1e-10, 1e-14));
        }
    }
}

#[test]
fn round_walls_converge_at_second_order() {
    for (dimensions, cells, volume) in [(2, 40, PI * 0.16), (3, 12, PI * 0.064 * 4.0 / 3.0)] {
        let centre = [0.503, 0.489, if dimensions == 3 { 0.511 } else { 0.0 }];
        let errors = [cells, 2 * cells].map(|cells| {
            let grid = Grid::uniform(dimensions, cells);
            let cut = grid.cut(&[ball(centre, 0.4)]);
            let (mut distance, mut tilt) = (0.0, 0.0);
            for wall in walls(&cut) {
                let radial = [0, 1, 2].map(|a| wall.centroid[a] - centre[a]);
                let size = length(wall.area);
                distance += size * (length(radial) - 0.4).abs();
                tilt += length([0, 1, 2].map(|a| wall.area[a] - size * radial[a] / length(radial)));
            }
            [(grid.solid_volume(&cut) / volume - 1.0).abs(), distance, tilt]
        });
        println!("{errors:?}");
        assert!(errors[0][0] < 0.005);
        (0..3).for_each(|measure| {
            assert!(errors[1][measure] < errors[0][measure] / 3.4, "{errors:?}")
        });
    }
}

#[test]
fn a_sphere_of_triangles_keeps_its_volume() {
    for bands in [8, 60] {
        let sphere =
            Shape::triangles(&globe(1.0, bands)).unwrap().placed(0.4, 10.0, [0.5; 3]).unwrap();
        let (grid, volume) = (Grid::uniform(3, 16), sphere.volume().unwrap());
        assert_near(grid.solid_volume(&grid.cut(&[sphere])), volume, 0.005 * volume);
    }
}

#[test]
fn shapes_that_overlap_or_touch_are_united() {
    for dimensions in [2, 3] {
        let grid = Grid::uniform(dimensions, 10);
        let slab = |from, to| Brick::new(dimensions, [from, 0.23, -1.0], [to, 0.66, 2.0]);
        for (end, start) in [(0.5, 0.5), (0.54, 0.54), (0.62, 0.41)] {
            for shapes in slab(0.15, end).both_ways().into_iter().zip(slab(start, 0.85).both_ways())
            {
                let cut = grid.cut(&<[Shape; 2]>::from(shapes));
                assert_near(grid.solid_volume(&cut), 0.7 * 0.43, 1e-13);
                assert_near(wall_area(&cut), 2.0 * (0.7 + 0.43), 1e-12);
                assert!(
                    walls(&cut)
                        .all(|wall| [wall.centroid[0] < 0.7, wall.centroid[0] > 0.4][wall.shape])
                );
            }
        }
    }
}
