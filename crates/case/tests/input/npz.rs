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
