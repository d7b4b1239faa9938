//! The blocks of a refined mesh, as the pieces of one VTK unstructured grid.

use std::io::{self, Write};
use std::path::Path;

use grp4_mesh::Block;

use crate::atomic::write_atomically;
use crate::error::Error;
use crate::frame::Frame;
use crate::source::CellSource;
use crate::vtk::{write_cell_data, write_head, write_typed_array};

/// VTK's numbers for lines, pixels and voxels, whose corners have x running fastest.
const CELL_TYPES: [u8; 3] = [3, 8, 11];

/// Writes a frame's [blocks](Frame::with_blocks) as a VTK unstructured grid (`.vtu`), one piece for each.
///
/// The source numbers its cells one block after another. Unless a field has that name, `block` tells the pieces apart.
pub fn write_vtu(
    path: impl AsRef<Path>,
    frame: &Frame,
    source: &mut impl CellSource,
) -> Result<(), Error> {
    write_atomically(path, |file| {
        write_head(file, "UnstructuredGrid", "", frame.time)?;
        let (dimensions, mut first) = (frame.grid.dimensions(), 0);
        for (number, &(level, block)) in frame.blocks.iter().enumerate() {
            let geometry =
                frame.levels.get(level).ok_or_else(|| io::Error::other("a block has no level"))?;
            let corners = Block::new(
                [0; 3],
                [0, 1, 2].map(|axis| block.cells()[axis] + usize::from(axis < dimensions)),
            );
            let (points, count) = (corners.cell_count(), block.cell_count());
            writeln!(file, r#"<Piece NumberOfPoints="{points}" NumberOfCells="{count}">"#)?;
            let own = &mut |field, cell: usize, values: &mut [f64]| {
                source.read(field, first + cell, values)
            };
            write_cell_data(file, frame, count, own)?;
            if !frame.names.iter().any(|name| name == "block") {
                write_numbers(
                    file,
                    ("UInt32", "block", 1),
                    (0..count).map(|_| (number as u32).to_le_bytes()),
                )?;
            }
            writeln!(file, "</CellData>\n<Points>")?;
            let coordinate = |k: usize| match (k % 3, corners.unflatten(k / 3)) {
                (axis, corner) if axis < dimensions => {
                    geometry.face(axis, block.start()[axis] + corner[axis])
                }
                _ => 0.0,
            };
            write_numbers(
                file,
                ("Float64", "Points", 3),
                (0..3 * points).map(|k| coordinate(k).to_le_bytes()),
            )?;
            writeln!(file, "</Points>\n<Cells>")?;
            let point = |k: usize| {
                let cell = block.unflatten(k >> dimensions);
                (0..dimensions).rev().fold(0, |point, axis| {
                    point * corners.cells()[axis] + cell[axis] + (k >> axis & 1)
                })
            };
            let index = |number: usize| (number as u32).to_le_bytes();
            write_numbers(
                file,
                ("Int32", "connectivity", 1),
                (0..count << dimensions).map(point).map(index),
            )?;
            write_numbers(
                file,
                ("Int32", "offsets", 1),
                (1..=count).map(|cell| index(cell << dimensions)),
            )?;
            write_numbers(
                file,
                ("UInt8", "types", 1),
                (0..count).map(|_| [CELL_TYPES[dimensions - 1]]),
            )?;
            writeln!(file, "</Cells>\n</Piece>")?;
            first += count;
        }
        writeln!(file, "</UnstructuredGrid>\n</VTKFile>")
    })
}

/// An array of a type, name and number of components.
fn write_numbers<const BYTES: usize>(
    file: &mut impl Write,
    kind: (&str, &str, usize),
    numbers: impl Iterator<Item = [u8; BYTES]>,
) -> io::Result<()> {
    let bytes = numbers.collect::<Vec<_>>().into_flattened();
    write_typed_array(file, kind, bytes.len(), |data| data.write_all(&bytes))
}
