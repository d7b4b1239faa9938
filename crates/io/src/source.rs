//! Where the writers get their values.

use std::io;

/// How many cells a writer asks for at once: small enough to stay in cache.
pub(crate) const CHUNK_CELLS: usize = 1 << 14;

/// Hands out the values of several fields a stretch of cells at a time, so that no writer needs a
/// whole field in memory. Implemented for closures and for one `Vec` a field.
pub trait CellSource {
    /// Fills `values` from field number `field`, starting at `first_cell`. Cells are numbered
    /// with x fastest, then y, then z.
    fn read(&mut self, field: usize, first_cell: usize, values: &mut [f64]) -> io::Result<()>;
}

impl<F: FnMut(usize, usize, &mut [f64]) -> io::Result<()>> CellSource for F {
    fn read(&mut self, field: usize, first_cell: usize, values: &mut [f64]) -> io::Result<()> {
        self(field, first_cell, values)
    }
}

impl CellSource for Vec<Vec<f64>> {
    fn read(&mut self, field: usize, first_cell: usize, values: &mut [f64]) -> io::Result<()> {
        let stored = self.get(field).and_then(|cells| cells.get(first_cell..)?.get(..values.len()));
        let missing = || format!("field {field} is missing, or is shorter than the grid");
        let stored =
            stored.ok_or_else(|| io::Error::new(io::ErrorKind::InvalidInput, missing()))?;
        values.copy_from_slice(stored);
        Ok(())
    }
}

/// Passes a whole field to `write` in chunks of little-endian bytes.
pub(crate) fn stream_field(
    source: &mut impl CellSource,
    field: usize,
    cell_count: usize,
    mut write: impl FnMut(&[u8]) -> io::Result<()>,
) -> io::Result<()> {
    let mut values = vec![0.0; CHUNK_CELLS.min(cell_count)];
    let mut bytes = Vec::with_capacity(values.len());
    for first_cell in (0..cell_count).step_by(CHUNK_CELLS) {
        let values = &mut values[..CHUNK_CELLS.min(cell_count - first_cell)];
        source.read(field, first_cell, values)?;
        bytes.clear();
        bytes.extend(values.iter().map(|value| value.to_le_bytes()));
        write(bytes.as_flattened())?;
    }
    Ok(())
}
