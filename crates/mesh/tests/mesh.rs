//! Grids and partitions. The solver's tests run halos on several ranks.

use grp4_mesh::{GHOSTS, Grid, MeshError, Partition};

#[test]
fn bad_grids_are_refused() {
    assert!(matches!(Grid::new(&[], &[]), Err(MeshError::Dimensions { .. })));
    assert!(matches!(Grid::new(&[[0.0, 1.0]], &[2, 2]), Err(MeshError::Dimensions { .. })));
    for bounds in [[1.0, 1.0], [1.0, 0.0], [0.0, f64::NAN], [0.0, f64::INFINITY], [-1e308, 1e308]] {
        assert!(matches!(Grid::new(&[bounds], &[4]), Err(MeshError::Bounds { axis: 0, .. })));
    }
    assert!(matches!(Grid::new(&[[0.0, 1.0]; 2], &[4, 0]), Err(MeshError::Cells { axis: 1, .. })));
    assert!(matches!(Grid::new(&[[1e15, 1e15 + 1.0]], &[100]), Err(MeshError::Cells { .. })));
    assert!(matches!(
        Grid::new(&[[0.0, 1.0]; 3], &[usize::MAX; 3]),
        Err(MeshError::TooLarge { .. })
    ));
}

#[test]
fn positions_are_mirror_images_about_the_middle() {
    for (bounds, cells) in [
        ([0.0, 0.3], 200),
        ([0.0, 1.0], 77),
        ([-5.0, 5.0], 33),
        ([-7.3, -0.1], 50),
        ([-0.2, 1.1], 9),
    ] {
        let (grid, middle) =
            (Grid::new(&[bounds], &[cells]).unwrap(), 0.5 * (bounds[0] + bounds[1]));
        for index in -3..cells as isize + 3 {
            let (here, image) = (
                grid.position(0, index, 0.2887),
                grid.position(0, cells as isize - 1 - index, -0.2887),
            );
            assert_eq!(here - middle, middle - image);
            assert!((here - (bounds[0] + (index as f64 + 0.7887) * grid.spacing(0))).abs() < 1e-14);
        }
    }
}

#[test]
fn blocks_cover_the_grid_once() {
    let grid = Grid::new(&[[0.0, 1.0]; 3], &[23, 10, 7]).unwrap();
    for ranks in [1, 2, 3, 4, 7, 8, 12, 42] {
        let even = Partition::new(&grid, ranks).unwrap();
        let costs: Vec<f64> = (0..23).map(|layer| if layer < 2 { 100.0 } else { 0.0 }).collect();
        for partition in [even.balanced(0, &costs), even] {
            let mut owners = vec![0; grid.cell_count()];
            for block in (0..ranks).map(|rank| partition.block(rank)) {
                assert!(block.cells().iter().all(|&cells| cells >= GHOSTS));
                for [x, y, z] in (0..block.cell_count()).map(|number| block.unflatten(number)) {
                    let start = block.start();
                    owners[start[0] + x + 23 * (start[1] + y + 10 * (start[2] + z))] += 1;
                }
            }
            assert!(owners.iter().all(|&count| count == 1));
        }
    }
    for ranks in [0, 11, 43] {
        assert!(matches!(Partition::new(&grid, ranks), Err(MeshError::TooManyRanks { .. })));
    }
}

#[test]
fn balancing_evens_the_cost_within_a_bound_on_memory() {
    let partition = Partition::new(&Grid::new(&[[0.0, 1.0]], &[100]).unwrap(), 2).unwrap();
    let front = |width: usize, cost: f64| {
        (0..100).map(|layer| if layer < width { cost } else { 1.0 }).collect::<Vec<_>>()
    };
    assert_eq!(partition.balanced(0, &front(20, 2.0)).block(0).cells()[0], 40);
    assert_eq!(partition.balanced(0, &front(5, 1000.0)).block(1).cells()[0], 75);
}

#[test]
fn a_linear_spacing_gives_an_exponential_map() {
    let grid = Grid::new(&[[0.0, 1.0]], &[40]).unwrap();
    let geometry = grp4_mesh::Geometry::new(grid).with_spacing(0, |x| 1.0 + 30.0 * x).unwrap();
    let exact = |cells: f64| (31f64.powf(cells / 40.0) - 1.0) / 30.0;
    for face in 0..=40 {
        assert!((geometry.face(0, face) - exact(face as f64)).abs() < 1e-14);
    }
    for cell in -3..43 {
        let (place, x) = (cell as f64 + 0.8, geometry.position(0, cell, 0.3));
        assert!((x - exact(place)).abs() < 1e-7 * geometry.width(0, cell));
        assert!((geometry.locate(0, x) - place).abs() < 1e-12);
    }
}

#[test]
fn a_spacing_may_jump() {
    let grid = Grid::new(&[[0.0, 1.0]], &[10]).unwrap();
    let spacing = |x: f64| if x < 1.0 / 3.0 { 1.0 } else { 8.0 };
    let geometry = grp4_mesh::Geometry::new(grid).with_spacing(0, spacing).unwrap();
    for cell in 0..10 {
        let exact = if cell < 8 { 1.0 / 24.0 } else { 1.0 / 3.0 };
        assert!((geometry.width(0, cell) - exact).abs() < 1e-10);
        assert!([-0.5, 0.0, 0.5].iter().all(|&offset| geometry.spacing(0, cell, offset) > 0.0));
    }
}
