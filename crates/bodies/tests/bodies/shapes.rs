//! Which polygons and surfaces are taken, and how they are placed.

use grp4_bodies::{Shape, ShapeError};

use crate::grid::{Grid, assert_near};
use crate::solids::{Brick, Point, naca};

fn cube(low: f64, high: f64) -> Vec<[Point; 3]> {
    Brick::new(3, [low; 3], [high; 3]).triangles()
}

fn reversed(triangles: Vec<[Point; 3]>) -> Vec<[Point; 3]> {
    triangles.into_iter().map(|[a, b, c]| [c, b, a]).collect()
}

fn cut_volume(triangles: &[[Point; 3]]) -> f64 {
    let grid = Grid::uniform(3, 8);
    grid.solid_volume(&grid.cut(&[Shape::triangles(triangles).unwrap()]))
}

#[test]
fn winding_and_repeated_points_do_not_matter() {
    let grid = Grid::uniform(2, 5);
    let [a, b, c] = [[0.1, 0.1], [0.9, 0.2], [0.5, 0.7]];
    let plain = grid.cut(&[Shape::polygon(&[a, b, c]).unwrap()]);
    for points in [&[c, b, a][..], &[a, b, c, a], &[b, b, a, c, c]] {
        assert_eq!(grid.cut(&[Shape::polygon(points).unwrap()]).cells(), plain.cells());
    }
    assert_near(Shape::polygon(&naca(200, -0.1036)).unwrap().volume().unwrap(), 0.081706, 1e-5);
}

#[test]
fn bad_polygons_are_refused_with_the_place() {
    let refusal = |points: &[[f64; 2]]| Shape::polygon(points).unwrap_err();
    let bow = refusal(&[[0.0, 0.0], [2.0, 2.0], [2.0, 0.0], [0.0, 2.0]]);
    assert!(
        matches!(bow, ShapeError::CrossesItself { first: 1, second: 3, near: [1.0, 1.0], .. }),
        "{bow}"
    );
    let spike = refusal(&[[0.0, 0.0], [2.0, 0.0], [1.0, 0.0], [1.0, 1.0]]);
    assert!(matches!(spike, ShapeError::CrossesItself { near: [2.0, 0.0], .. }), "{spike}");
    assert!(matches!(
        refusal(&[[0.0, 0.0], [1.0, f64::NAN], [1.0, 0.0]]),
        ShapeError::NotFinite { number: 2, .. }
    ));
    assert!(matches!(refusal(&[[0.0, 0.0], [1.0, 1.0], [2.0, 2.0]]), ShapeError::Empty));
    assert!(matches!(refusal(&[]), ShapeError::Empty));
}

#[test]
fn triangles_may_be_wound_any_way() {
    for flips in [0b0, 0b1, 0b1010_0110_1001, 0b1111_1111_1111] {
        let mut triangles = cube(0.25, 0.75);
        (0..12).filter(|i| flips >> i & 1 == 1).for_each(|i| triangles[i].reverse());
        assert_eq!(Shape::triangles(&triangles).unwrap().volume(), Some(0.125));
        assert_near(cut_volume(&triangles), 0.125, 1e-14);
    }
}

#[test]
fn shells_unite_or_hollow_one_another() {
    let hollow = [cube(0.125, 0.875), reversed(cube(0.25, 0.75))].concat();
    assert_near(cut_volume(&hollow), 19.0 / 64.0, 1e-14);
    assert_near(cut_volume(&reversed(hollow)), 19.0 / 64.0, 1e-14);
    assert_near(
        cut_volume(&[cube(0.0, 0.5), reversed(cube(0.25, 0.75))].concat()),
        15.0 / 64.0,
        1e-14,
    );
    let beside = Brick::new(3, [0.5, 0.0, 0.0], [1.0, 0.5, 0.5]).triangles();
    assert_near(cut_volume(&[cube(0.0, 0.5), beside].concat()), 0.25, 1e-14);
}

#[test]
fn bad_surfaces_are_refused_with_the_place() {
    let mut triangles = cube(0.0, 1.0);
    let missing = triangles.remove(7);
    let Err(ShapeError::Hole { triangle, edge }) = Shape::triangles(&triangles) else {
        panic!("no hole found")
    };
    assert!(edge.iter().all(|end| missing.contains(end) && triangles[triangle - 1].contains(end)));
    triangles[4][1][2] = f64::INFINITY;
    assert!(matches!(Shape::triangles(&triangles), Err(ShapeError::NotFinite { number: 5, .. })));
    assert!(matches!(Shape::triangles(&[]), Err(ShapeError::Empty)));

    // The projective plane on six points is closed, but has one side.
    let faces = [
        [0, 1, 2],
        [0, 2, 3],
        [0, 3, 4],
        [0, 4, 5],
        [0, 5, 1],
        [1, 2, 4],
        [2, 3, 5],
        [3, 4, 1],
        [4, 5, 2],
        [5, 1, 3],
    ];
    let one_sided = faces.map(|face| face.map(f64::from).map(|t| [t, t * t, t * t * t]));
    assert!(matches!(Shape::triangles(&one_sided), Err(ShapeError::NoInside { .. })));
}

#[test]
fn placing_scales_then_turns_then_moves() {
    for dimensions in [2, 3] {
        let grid = Grid::uniform(dimensions, 4);
        for shape in Brick::new(dimensions, [0.0; 3], [1.0, 0.5, 0.5]).both_ways() {
            let placed = shape.placed(0.5, 90.0, [0.75, 0.25, 0.0]).unwrap();
            assert_eq!(
                placed.volume(),
                shape.dimensions().map(|d| if d == 2 { 0.125 } else { 0.03125 })
            );
            let cut = grid.cut(&[placed]);
            assert_eq!(
                grid.cells().filter(|&cell| cut.is_covered(cell)).collect::<Vec<_>>(),
                [[2, 1, 0], [2, 2, 0]]
            );
            for (scale, angle, x) in
                [(0.0, 0.0, 0.0), (-1.0, 0.0, 0.0), (1.0, f64::NAN, 0.0), (1.0, 0.0, f64::INFINITY)]
            {
                assert!(matches!(
                    shape.placed(scale, angle, [x, 0.0, 0.0]),
                    Err(ShapeError::Placement(_))
                ));
            }
        }
    }
}
