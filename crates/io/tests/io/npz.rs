//! The NPZ reader against files that NumPy wrote, and the writer against the reader.

use std::fs;
use std::path::{Path, PathBuf};

use grp4_io::{Error, Frame, NpzReader, write_npz};
use grp4_mesh::Grid;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::{block_indices, seeded};

const NUMPY_FILES: [&str; 2] = ["stored.npz", "compressed.npz"];

fn data(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data").join(name)
}

/// The formula of `make_numpy_files.py`.
fn numpy_values(indices: impl IntoIterator<Item = usize>) -> Vec<f64> {
    indices.into_iter().map(|i| (30 * (i / 12) + 10 * (i / 4 % 3) + i % 4) as f64 - 20.0).collect()
}

#[test]
fn every_type_and_order_gives_the_same_values() {
    for file in NUMPY_FILES {
        let mut npz = NpzReader::open(data(file)).unwrap();
        for name in
            ["little_f8", "big_f8", "little_f4", "big_f4_fortran", "f8_fortran", "i8", "big_i2"]
        {
            assert_eq!(npz.shape(name).unwrap(), [2, 3, 4]);
            assert_eq!(npz.read(name).unwrap(), numpy_values(0..24), "{file} {name}");
            let (start, cells) = ([1, 1, 0], [3, 2, 2]);
            let expected = numpy_values(block_indices([4, 3, 2], start, cells));
            assert_eq!(npz.read_block(name, start, cells).unwrap(), expected, "{file} {name}");
        }
        assert_eq!(npz.read("plane_fortran").unwrap(), numpy_values(0..12));
        assert_eq!(npz.read("mask").unwrap().iter().sum::<f64>(), 15.0);
        assert_eq!(npz.read("scalar").unwrap(), [0.25]);
    }
}

#[test]
fn errors_name_their_cause() {
    let mut npz = NpzReader::open(data("stored.npz")).unwrap();
    for (name, cause) in [("complex", "`<c16`"), ("four_axes", "4 axes"), ("absent", "little_f8")] {
        let message = npz.read(name).unwrap_err().to_string();
        assert!(message.contains(name) && message.contains(cause), "{message}");
    }
    assert!(matches!(npz.read_block("i8", [2, 0, 0], [3, 1, 1]), Err(Error::BlockOutside { .. })));
    assert!(matches!(NpzReader::open(data("make_numpy_files.py")), Err(Error::Invalid { .. })));
}

#[test]
fn a_field_of_several_chunks_reads_back() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.npz");
    let grid = Grid::new(&[[0.0, 50.0], [-31.0, 0.0], [1.0, 2.0]], &[50, 31, 23]).unwrap();
    let mut fields = vec![(0..grid.cell_count()).map(|cell| (cell as f64).sqrt()).collect()];
    write_npz(&path, &Frame::new(grid, 0.1, ["root"]), &mut fields).unwrap();

    let mut npz = NpzReader::open(&path).unwrap();
    assert_eq!(npz.names(), ["x", "y", "z", "time", "root", "x_faces", "y_faces", "z_faces"]);
    assert_eq!(npz.shape("root").unwrap(), [23, 31, 50]);
    assert_eq!(npz.read("root").unwrap(), fields[0]);
    assert_eq!(npz.read("y").unwrap()[..2], [-30.5, -29.5]);
    assert_eq!(npz.read("time").unwrap(), [0.1]);
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn damage_gives_an_error_or_the_true_values(
        file in select(&NUMPY_FILES[..]),
        at: Index,
        flip in 1u8..,
    ) {
        let mut bytes = fs::read(data(file)).unwrap();
        *at.get_mut(&mut bytes) ^= flip;
        let damaged = tempfile::NamedTempFile::new().unwrap();
        fs::write(&damaged, bytes).unwrap();
        for name in ["little_f8", "big_f4_fortran", "i8"] {
            if let Ok(values) = NpzReader::open(&damaged).and_then(|mut npz| npz.read(name)) {
                prop_assert_eq!(values, numpy_values(0..24));
            }
        }
    }
}
