use std::io::{Cursor, Write};

use grp4_case::{Case, Overrides};
use zip::write::SimpleFileOptions;

use crate::support::{accepted, assert_close, assert_refused, initial_values, with_data};

const PLANE: [&str; 5] = [
    "domain.y=[0, 1]",
    "domain.cells=3x2",
    "boundary.y_low=wall",
    "boundary.y_high=initial",
    "boundary.x_low=initial",
];
const RAMP: [f64; 6] = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0];

/// An NPZ file of arrays, each with a name, a shape and values.
fn archive(arrays: &[(&str, &str, &[f64])]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, shape, values) in arrays {
        let options =
            SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
        zip.start_file(format!("{name}.npy"), options).unwrap();
        let header = format!("{{'descr': '<f8', 'fortran_order': False, 'shape': ({shape}), }}");
        zip.write_all(b"\x93NUMPY\x01\x00\x76\x00").unwrap();
        writeln!(zip, "{header:117}").unwrap();
        values.iter().for_each(|value| zip.write_all(&value.to_le_bytes()).unwrap());
    }
    zip.finish().unwrap().into_inner()
}

#[test]
fn primitive_or_conserved_arrays_become_the_cells() {
    let primitive = archive(&[
        ("Density", "2, 3", &RAMP),
        ("v", "2, 3", &[2.0; 6]),
        ("pressure", "2, 3", &RAMP),
    ]);
    let (momentum, energy) = (RAMP.map(|density| 2.0 * density), RAMP.map(|density| 4.5 * density));
    let conserved = archive(&[
        ("density", "2, 3", &RAMP),
        ("momentum_y", "2, 3", &momentum),
        ("energy", "2, 3", &energy),
    ]);
    for bytes in [primitive, conserved] {
        let (_folder, case) = with_data("cells.npz", &bytes, &PLANE);
        let case = accepted(case);
        assert_eq!(initial_values(&case, "density"), RAMP);
        assert_eq!(initial_values(&case, "velocity_x"), [0.0; 6]);
        assert_eq!(initial_values(&case, "velocity_y"), [2.0; 6]);
        assert_close(&initial_values(&case, "pressure"), &RAMP, 1e-14);
    }
}

#[test]
fn a_stored_case_keeps_the_cells_that_its_boundaries_hold() {
    let bytes = archive(&[("density", "2, 3", &RAMP), ("pressure", "2, 3", &RAMP)]);
    let (folder, case) = with_data("cells.npz", &bytes, &PLANE);
    let case = accepted(case);
    let mut original = accepted(case.simulation());
    drop(folder);
    let names = case.equations().conserved_names();
    let planes = names.iter().map(|name| original.values(name).unwrap()).collect();
    let stored = accepted(Case::from_bytes(&case.to_bytes(), &Overrides::new()));
    let mut copy = stored.builder().initial_cells(planes).build().unwrap();
    original.advance_to(0.1).unwrap();
    copy.advance_to(0.1).unwrap();
    assert_eq!(copy.values("density"), original.values("density"));
}

#[test]
fn faults_name_the_array() {
    let negative = RAMP.map(|value| 4.5 - value);
    let density = ("density", "2, 3", &RAMP[..]);
    let cases = [
        (archive(&[density, ("pressure", "3, 2", &RAMP)]), "transpose"),
        (archive(&[density, ("pressure", "6,", &RAMP)]), "needs [2, 3]"),
        (archive(&[density]), "no array holds `pressure`"),
        (archive(&[density, ("pressure", "2, 3", &negative)]), "cell [1, 1]"),
        (archive(&[density, ("p", "2, 3", &RAMP), ("x", "3,", &RAMP[..3])]), "x[0] = 1"),
        (b"not an archive".to_vec(), "cells.npz"),
    ];
    for (bytes, phrase) in cases {
        let (_folder, case) = with_data("cells.npz", &bytes, &PLANE);
        assert_refused(case, &["tube.toml:10:8", phrase]);
    }
}

#[test]
fn a_single_number_fills_the_grid_unless_it_is_a_note() {
    let with = |extra: &[(&str, &str, &[f64])]| {
        let arrays = [&[("density", "2, 3", &RAMP[..]), ("pressure", "1,", &[3.0])], extra];
        with_data("cells.npz", &archive(&arrays.concat()), &PLANE)
    };
    let (_folder, case) =
        with(&[("velocity_x", "", &[2.0]), ("gamma", "", &[1.4]), ("rho", "", &[9.0])]);
    let case = accepted(case);
    assert_eq!(initial_values(&case, "density"), RAMP);
    assert_eq!(initial_values(&case, "velocity_x"), [2.0; 6]);
    assert_close(&initial_values(&case, "pressure"), &[3.0; 6], 1e-14);
    assert_refused(with(&[("velocty_x", "", &[2.0])]).1, &["velocty_x"]);
}

#[test]
fn meshed_coordinates_tell_the_order() {
    let walls = ["y_low", "y_high", "z_low", "z_high"].map(|side| format!("boundary.{side}=wall"));
    for cells in [[3, 3, 3], [2, 3, 4]] {
        let count: usize = cells.iter().product();
        // The grid's axis for each index of the arrays, slowest first.
        for axes in [[2, 1, 0], [2, 0, 1], [1, 2, 0], [1, 0, 2], [0, 2, 1], [0, 1, 2]] {
            let [a, b, c] = axes.map(|axis| cells[axis]);
            let index = |i: usize, axis| {
                [i / (b * c), i / c % b, i % c][axes.iter().position(|&a| a == axis).unwrap()]
            };
            let array = |value: &dyn Fn(usize) -> f64| Vec::from_iter((0..count).map(value));
            let [x, y, z] = [0, 1, 2]
                .map(|axis| array(&|i| (index(i, axis) as f64 + 0.5) / cells[axis] as f64));
            let density = array(&|i| {
                (1 + index(i, 0) + cells[0] * (index(i, 1) + cells[1] * index(i, 2))) as f64
            });
            let shape = &format!("{a}, {b}, {c}")[..];
            let bytes = archive(&[
                ("x", shape, &x),
                ("y", shape, &y),
                ("z", shape, &z),
                ("density", shape, &density),
                ("pressure", "", &[1.0]),
            ]);
            let grid = format!("domain.cells={cells:?}");
            let mut settings = vec!["domain.y=[0, 1]", "domain.z=[0, 1]", &grid];
            settings.extend(walls.iter().map(String::as_str));
            let (_folder, case) = with_data("cells.npz", &bytes, &settings);
            assert_eq!(initial_values(&accepted(case), "density"), array(&|i| (i + 1) as f64));
        }
    }
}

#[test]
fn coordinates_of_another_domain_are_refused_in_any_form() {
    let with = |shape: &str, x: &[f64]| {
        let bytes = archive(&[("rho", "2, 3", &RAMP), ("p", "2, 3", &RAMP), ("x", shape, x)]);
        with_data("cells.npz", &bytes, &PLANE)
    };
    accepted(with("4,", &[0.0, 1.0 / 3.0, 2.0 / 3.0, 1.0]).1);
    for (shape, x) in [
        ("4,", &[5.0, 6.3, 7.7, 9.0][..]),
        ("2,", &[5.0, 9.0]),
        ("1, 3", &[5.0, 7.0, 9.0]),
        ("2, 3", &[5.0, 7.0, 9.0, 5.0, 7.0, 9.0]),
    ] {
        assert_refused(with(shape, x).1, &["from 5 to 9", "from 0 to 1"]);
    }
}
