//! A checkpoint reads back exactly, or is refused.

use std::sync::LazyLock;
use std::{fs, io};

use grp4_io::{Checkpoint, CheckpointReader, Error};
use proptest::prelude::*;
use proptest::sample::Index;
use tempfile::NamedTempFile;

use crate::{block_indices, seeded};

fn example(cells: [usize; 3]) -> (Checkpoint, Vec<Vec<f64>>) {
    let mut checkpoint = Checkpoint::new(cells, 2);
    checkpoint.time = 0.1;
    checkpoint.steps = 7;
    checkpoint.frame_times = vec![0.0, 0.05];
    checkpoint.case = b"[time]".to_vec();
    checkpoint.attachments.insert("later".into(), vec![1, 2, 3]);
    let count: usize = cells.iter().product();
    let planes = [1.0, -3.0].map(|scale| (0..count).map(|cell| cell as f64 / scale).collect());
    (checkpoint, planes.to_vec())
}

static EXAMPLE_BYTES: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let file = NamedTempFile::new().unwrap();
    let (checkpoint, mut planes) = example([3, 2, 1]);
    checkpoint.write(&file, &mut planes).unwrap();
    fs::read(&file).unwrap()
});

fn open(bytes: &[u8]) -> Result<Vec<Vec<f64>>, Error> {
    let file = NamedTempFile::new().unwrap();
    fs::write(&file, bytes).unwrap();
    let mut reader = CheckpointReader::open(&file)?;
    reader.read_block([0; 3], reader.checkpoint().cells)
}

#[test]
fn every_truncation_and_every_flipped_bit_is_refused() {
    assert!(open(&EXAMPLE_BYTES).is_ok());
    for at in 0..EXAMPLE_BYTES.len() {
        let message = open(&EXAMPLE_BYTES[..at]).unwrap_err().to_string();
        assert!(message.contains("truncated"), "{message}");
        for bit in 0..8 {
            let mut bytes = EXAMPLE_BYTES.clone();
            bytes[at] ^= 1 << bit;
            assert!(open(&bytes).is_err(), "byte {at}, bit {bit}");
        }
    }
    assert!(open(&[&EXAMPLE_BYTES[..], &[0]].concat()).is_err());
}

#[test]
fn a_later_format_is_named_as_such() {
    let mut bytes = EXAMPLE_BYTES.clone();
    bytes[8] = 3;
    assert!(matches!(open(&bytes), Err(Error::NewerCheckpoint { version: 3, supported: 2, .. })));
}

#[test]
fn a_failed_write_leaves_the_last_checkpoint_and_no_litter() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("checkpoint.bin");
    fs::write(&path, &*EXAMPLE_BYTES).unwrap();
    let mut failing = |plane: usize, _: usize, _: &mut [f64]| match plane {
        0 => Ok(()),
        _ => Err(io::ErrorKind::StorageFull.into()),
    };
    let result = example([200, 100, 1]).0.write(&path, &mut failing);
    assert!(matches!(result, Err(Error::Write { .. })));
    assert_eq!(fs::read(&path).unwrap(), *EXAMPLE_BYTES);
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn any_block_reads_back(size in [1..60usize, 1..40usize, 1..20usize], corners: [[Index; 2]; 3]) {
        let start = [0, 1, 2].map(|axis| corners[axis][0].index(size[axis]));
        let cells = [0, 1, 2].map(|axis| 1 + corners[axis][1].index(size[axis] - start[axis]));
        let file = NamedTempFile::new().unwrap();
        let (checkpoint, mut planes) = example(size);
        checkpoint.write(&file, &mut planes).unwrap();

        let mut reader = CheckpointReader::open(&file).unwrap();
        prop_assert_eq!(reader.checkpoint(), &checkpoint);
        let indices = block_indices(size, start, cells);
        let expected: Vec<Vec<f64>> =
            planes.iter().map(|plane| indices.iter().map(|&cell| plane[cell]).collect()).collect();
        prop_assert_eq!(reader.read_block(start, cells).unwrap(), expected);
    }
}

proptest! {
    #![proptest_config(seeded(3000))]

    /// Bytes from 251 up announce bincode's long integers, and so make huge lengths.
    #[test]
    fn a_false_header_with_a_true_checksum_yields_no_more_than_the_file_holds(
        edits in prop::collection::vec((12..80usize, prop_oneof![any::<u8>(), 251u8.., 0..4u8]), 1..6),
    ) {
        let mut bytes = EXAMPLE_BYTES[..EXAMPLE_BYTES.len() - 4].to_vec();
        for (at, byte) in edits {
            bytes[at] = byte;
        }
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        if let Ok(planes) = open(&bytes) {
            prop_assert!(8 * planes.concat().len() < bytes.len());
        }
    }
}
