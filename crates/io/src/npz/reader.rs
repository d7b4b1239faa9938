//! Reads NPZ files, ours or NumPy's.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::{Path, PathBuf};

use zip::ZipArchive;

use super::header::Header;
use crate::array::Array;
use crate::error::Error;
use crate::source::CHUNK_CELLS;

const FORMAT: &str = "NPZ file";

/// An open NPZ file, compressed or not.
///
/// Arrays may hold floats of 32 or 64 bits, integers or booleans, in either byte order and in C or
/// Fortran order; all come back as `f64`. An array's last axis is x, as in `[z, y, x]`. Values are
/// streamed, so reading takes no more memory than what is kept.
#[derive(Debug)]
pub struct NpzReader {
    path: PathBuf,
    names: Vec<String>,
    archive: ZipArchive<BufReader<File>>,
}

impl NpzReader {
    /// Opens a file and reads its list of arrays.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let file = File::open(path).map_err(Error::reading(path))?;
        let archive = ZipArchive::new(BufReader::new(file)).map_err(|error| {
            let problem = format!("it is cut short, or was not saved by numpy.savez ({error})");
            Error::invalid(path, FORMAT, problem)
        })?;
        let names = (archive.file_names().flatten())
            .filter_map(|member| member.strip_suffix(".npy").map(str::to_owned))
            .collect();
        Ok(Self { path: path.to_owned(), names, archive })
    }

    /// The arrays' names, in the file's order.
    pub fn names(&self) -> Vec<String> {
        self.names.clone()
    }

    /// An array's shape as NumPy gives it: slowest axis first, and empty for a single number.
    pub fn shape(&mut self, name: &str) -> Result<Vec<usize>, Error> {
        self.with_array(name, |header, _| Ok(header.shape))
    }

    /// A whole array of up to three axes, in C order.
    pub fn read(&mut self, name: &str) -> Result<Vec<f64>, Error> {
        let size = self.with_array(name, |header, _| size_along_axes(&header))?;
        self.read_block(name, [0; 3], size)
    }

    /// The same with its shape.
    pub fn array(&mut self, name: &str) -> Result<Array, Error> {
        Ok(Array { shape: self.shape(name)?, values: self.read(name)? })
    }

    /// The block of `cells` from `start`, both given as `[x, y, z]`, in C order.
    pub fn read_block(
        &mut self,
        name: &str,
        start: [usize; 3],
        cells: [usize; 3],
    ) -> Result<Vec<f64>, Error> {
        let (size, fortran_order) = self
            .with_array(name, |header, _| Ok((size_along_axes(&header)?, header.fortran_order)))?;
        Error::check_block(&self.path, size, start, cells)?;

        // The block grows as values arrive, so a false shape cannot claim memory.
        let mut block = Vec::new();
        self.visit(name, |cell, value| {
            if (0..3).all(|axis| cell[axis].wrapping_sub(start[axis]) < cells[axis]) {
                block.push(value);
            }
        })?;
        if !fortran_order {
            return Ok(block);
        }
        let [nx, ny, nz] = cells;
        let transposed = |i: usize| block[(i % nx * ny + i / nx % ny) * nz + i / (nx * ny)];
        Ok((0..block.len()).map(transposed).collect())
    }

    /// Calls `visit` with each value of an array and its cell `[x, y, z]`, in the file's order.
    pub fn visit(
        &mut self,
        name: &str,
        mut visit: impl FnMut([usize; 3], f64),
    ) -> Result<(), Error> {
        self.with_array(name, |header, values| {
            let size = size_along_axes(&header)?;
            let fastest_first = if header.fortran_order { [2, 1, 0] } else { [0, 1, 2] };
            let element = header.element;
            let mut bytes = vec![0; CHUNK_CELLS.min(header.value_count) * element.bytes];
            let mut cell = [0; 3];
            for first in (0..header.value_count).step_by(CHUNK_CELLS) {
                let chunk =
                    &mut bytes[..CHUNK_CELLS.min(header.value_count - first) * element.bytes];
                values.read_exact(chunk)?;
                for stored in chunk.chunks_exact(element.bytes) {
                    visit(cell, element.decode(stored));
                    for axis in fastest_first {
                        cell[axis] += 1;
                        if cell[axis] < size[axis] {
                            break;
                        }
                        cell[axis] = 0;
                    }
                }
            }
            // The archive compares its checksum only on reaching the member's end.
            match values.read(&mut [0])? {
                0 => Ok(()),
                _ => Err(io::Error::other("it has more values than its shape allows")),
            }
        })
    }

    fn with_array<T>(
        &mut self,
        name: &str,
        read: impl FnOnce(Header, &mut dyn Read) -> io::Result<T>,
    ) -> Result<T, Error> {
        if !self.names.iter().any(|known| known == name) {
            let (path, available) = (self.path.clone(), self.names());
            return Err(Error::MissingArray { path, name: name.to_owned(), available });
        }
        let invalid = |cause: &dyn Display| {
            Error::invalid(&self.path, FORMAT, format!("array `{name}`: {cause}"))
        };
        let mut member = self.archive.by_name(&format!("{name}.npy")).map_err(|e| invalid(&e))?;
        let result = Header::read(&mut member).and_then(|header| read(header, &mut member));
        result.map_err(|error| match error.kind() {
            io::ErrorKind::UnexpectedEof => invalid(&"it is cut short"),
            _ => invalid(&error),
        })
    }
}

/// The shape as `[x, y, z]`, with 1 for the axes that the array lacks.
fn size_along_axes(header: &Header) -> io::Result<[usize; 3]> {
    let axes = header.shape.len();
    if axes > 3 {
        return Err(io::Error::other(format!("it has {axes} axes, and a grid has at most 3")));
    }
    let mut sizes = header.shape.iter().rev().copied();
    Ok([(); 3].map(|()| sizes.next().unwrap_or(1)))
}
