//! The checkpoint file. All numbers are little-endian.
//!
//! | Bytes | Content |
//! |---|---|
//! | 8 | the magic `GRP4CKPT` |
//! | 4 | format version |
//! | 8 | the header's length |
//! | that length | [`Checkpoint`] in bincode's standard encoding |
//! | 8 a cell a plane | the planes in turn, each over the whole grid with x fastest |
//! | 4 | CRC-32 of all that comes before |
//!
//! Version 2 is written only for a refined mesh. Its planes run over one block after another, and its
//! attachment `blocks` has seven `u64` for each: the level, the first cell and the size.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use grp4_mesh::Block;
use serde::{Deserialize, Serialize};

use crate::atomic::write_atomically;
use crate::error::Error;
use crate::source::{CellSource, stream_field};

const FORMAT: &str = "checkpoint";
const MAGIC: &[u8; 8] = b"GRP4CKPT";
const VERSION: u32 = 2;
const BLOCKS: &str = "blocks";
const PREFIX_BYTES: u64 = 8 + 4 + 8;
const CHECKSUM_BYTES: u64 = 4;
const VALUE_BYTES: u64 = 8;
const LARGEST_HEADER: usize = 1 << 31;

/// All that a checkpoint holds besides its planes of cell values.
// The fields' order and types are format version 1. Later data go in `attachments`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Checkpoint {
    /// Cells along x, y and z. Those of a refined mesh count as one row.
    pub cells: [usize; 3],
    /// How many values are stored for each cell.
    pub planes: usize,
    /// The time reached.
    pub time: f64,
    /// Steps taken.
    pub steps: u64,
    /// How often the positivity safeguards have acted.
    pub fallback_cells: u64,
    /// Seconds spent stepping.
    pub solve_seconds: f64,
    /// The times of the frames written so far.
    pub frame_times: Vec<f64>,
    /// The problem being solved, in whatever form the caller reads back.
    pub case: Vec<u8>,
    /// Further data by name. A reader passes over names that it does not know.
    pub attachments: BTreeMap<String, Vec<u8>>,
}

impl Checkpoint {
    /// A checkpoint at time 0 of `planes` values in each of `cells`.
    pub fn new(cells: [usize; 3], planes: usize) -> Self {
        Self { cells, planes, ..Self::default() }
    }

    /// Makes it one of a refined mesh, whose cells are those of these blocks, each with its level.
    pub fn set_blocks(&mut self, blocks: &[(usize, Block)]) {
        let numbers = |&(level, block): &(usize, Block)| {
            [level].into_iter().chain(block.start()).chain(block.cells())
        };
        let bytes =
            blocks.iter().flat_map(numbers).flat_map(|number| (number as u64).to_le_bytes());
        self.attachments.insert(BLOCKS.to_owned(), bytes.collect());
        self.cells = [blocks.iter().map(|block| block.1.cell_count()).sum(), 1, 1];
    }

    /// Those blocks, if it has any and they account for its cells.
    pub fn blocks(&self) -> Option<Vec<(usize, Block)>> {
        let (mut blocks, mut left) = (Vec::new(), self.cells[0]);
        for numbers in self.attachments.get(BLOCKS)?.as_chunks().0.as_chunks::<7>().0 {
            let [level, x, y, z, columns, rows, layers] =
                numbers.map(|bytes| u64::from_le_bytes(bytes) as usize);
            left = left.checked_sub(columns.checked_mul(rows)?.checked_mul(layers)?)?;
            blocks.push((level, Block::new([x, y, z], [columns, rows, layers])));
        }
        (left == 0).then_some(blocks)
    }

    /// Writes the file, with fields `0..planes` of `source` as the planes. It is on the disk
    /// before it replaces an earlier one.
    pub fn write(&self, path: impl AsRef<Path>, source: &mut impl CellSource) -> Result<(), Error> {
        write_atomically(path, |file| {
            self.plane_bytes().ok_or_else(|| io::Error::other("the grid is empty or too large"))?;
            let header = bincode::serde::encode_to_vec(self, bincode::config::standard())
                .map_err(io::Error::other)?;
            let mut checksum = crc32fast::Hasher::new();
            let mut write = |bytes: &[u8]| {
                checksum.update(bytes);
                file.write_all(bytes)
            };
            write(MAGIC)?;
            write(&if self.attachments.contains_key(BLOCKS) { VERSION } else { 1 }.to_le_bytes())?;
            write(&(header.len() as u64).to_le_bytes())?;
            write(&header)?;
            for plane in 0..self.planes {
                stream_field(source, plane, self.cells.iter().product(), &mut write)?;
            }
            file.write_all(&checksum.finalize().to_le_bytes())?;
            file.flush()?;
            file.get_ref().sync_all()
        })
    }

    /// The size of all planes together, unless the grid is empty or the size overflows.
    fn plane_bytes(&self) -> Option<u64> {
        let cell_count = self.cells.iter().try_fold(1usize, |count, &n| count.checked_mul(n));
        let cell_count = cell_count.filter(|&count| count > 0)?;
        (cell_count.checked_mul(self.planes)? as u64).checked_mul(VALUE_BYTES)
    }
}

/// An open checkpoint file.
#[derive(Debug)]
pub struct CheckpointReader {
    path: PathBuf,
    file: File,
    checkpoint: Checkpoint,
    planes_offset: u64,
}

impl CheckpointReader {
    /// Opens a checkpoint, and refuses one that is cut short, altered or of a later format.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::open_with(path.as_ref(), true)
    }

    /// Like [`open`](Self::open), without the pass over the whole file that checks its checksum.
    /// For a look at the header, or when another process has checked the file.
    pub fn open_unverified(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::open_with(path.as_ref(), false)
    }

    fn open_with(path: &Path, verify: bool) -> Result<Self, Error> {
        let invalid = |problem: &str| Error::invalid(path, FORMAT, problem);
        let failed = |error: io::Error| match error.kind() {
            io::ErrorKind::UnexpectedEof => invalid("it is truncated"),
            _ => Error::reading(path)(error),
        };
        let mut file = File::open(path).map_err(failed)?;
        let file_bytes = file.metadata().map_err(failed)?.len();

        if read_array(&mut file).map_err(failed)? != *MAGIC {
            return Err(invalid("it does not start as a grp4 checkpoint does"));
        }
        match u32::from_le_bytes(read_array(&mut file).map_err(failed)?) {
            0 => return Err(invalid("it is corrupt: there is no format version 0")),
            1..=VERSION => {}
            version => {
                let path = path.to_owned();
                return Err(Error::NewerCheckpoint { path, version, supported: VERSION });
            }
        }
        let header_bytes = u64::from_le_bytes(read_array(&mut file).map_err(failed)?);
        let planes_offset = header_bytes.saturating_add(PREFIX_BYTES);
        if planes_offset.saturating_add(CHECKSUM_BYTES) > file_bytes {
            return Err(invalid("it is truncated or corrupt: it ends inside its header"));
        }
        if verify && !checksum_matches(&file, file_bytes).map_err(failed)? {
            return Err(invalid("it is truncated or corrupt: its checksum does not match"));
        }

        let mut header = Vec::new();
        file.seek(SeekFrom::Start(PREFIX_BYTES)).map_err(failed)?;
        (&file).take(header_bytes).read_to_end(&mut header).map_err(failed)?;
        // The limit keeps a false length inside the header from exhausting memory.
        let encoding = bincode::config::standard().with_limit::<LARGEST_HEADER>();
        let (checkpoint, _): (Checkpoint, _) = bincode::serde::decode_from_slice(&header, encoding)
            .map_err(|_| invalid("its header is corrupt"))?;
        if checkpoint.plane_bytes() != Some(file_bytes - planes_offset - CHECKSUM_BYTES) {
            return Err(invalid("it is truncated or corrupt: its size does not fit its grid"));
        }
        Ok(Self { path: path.to_owned(), file, checkpoint, planes_offset })
    }

    /// The header.
    pub fn checkpoint(&self) -> &Checkpoint {
        &self.checkpoint
    }

    /// Reads the block of `cells` from `start`, both given as `[x, y, z]`: one `Vec` a plane, with
    /// x fastest. The rest of the file is skipped.
    pub fn read_block(
        &mut self,
        start: [usize; 3],
        cells: [usize; 3],
    ) -> Result<Vec<Vec<f64>>, Error> {
        Error::check_block(&self.path, self.checkpoint.cells, start, cells)?;
        let planes = (0..self.checkpoint.planes).map(|plane| self.read_plane(plane, start, cells));
        planes.collect::<io::Result<_>>().map_err(Error::reading(&self.path))
    }

    fn read_plane(
        &self,
        plane: usize,
        start: [usize; 3],
        cells: [usize; 3],
    ) -> io::Result<Vec<f64>> {
        let [nx, ny, nz] = self.checkpoint.cells;
        let mut file = &self.file;
        let mut values = Vec::with_capacity(cells.iter().product());
        let mut row = vec![[0; VALUE_BYTES as usize]; cells[0]];
        for z in start[2]..start[2] + cells[2] {
            for y in start[1]..start[1] + cells[1] {
                let first_value = ((plane * nz + z) * ny + y) * nx + start[0];
                file.seek(SeekFrom::Start(self.planes_offset + first_value as u64 * VALUE_BYTES))?;
                file.read_exact(row.as_flattened_mut())?;
                values.extend(row.iter().map(|&bytes| f64::from_le_bytes(bytes)));
            }
        }
        Ok(values)
    }
}

fn read_array<const N: usize>(file: &mut impl Read) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    file.read_exact(&mut bytes)?;
    Ok(bytes)
}

fn checksum_matches(mut file: &File, file_bytes: u64) -> io::Result<bool> {
    file.rewind()?;
    let mut content = BufReader::with_capacity(1 << 16, file.take(file_bytes - CHECKSUM_BYTES));
    let mut checksum = crc32fast::Hasher::new();
    while let bytes @ [_, ..] = content.fill_buf()? {
        checksum.update(bytes);
        let length = bytes.len();
        content.consume(length);
    }
    Ok(checksum.finalize() == u32::from_le_bytes(read_array(&mut file)?))
}
