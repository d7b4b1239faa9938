//! VTK's XML formats, for ParaView and VisIt.

use std::io::{self, Write};
use std::path::Path;

use base64::engine::general_purpose::STANDARD;
use base64::write::EncoderWriter;

use crate::atomic::write_atomically;
use crate::error::Error;
use crate::frame::{AXIS_NAMES, Frame};
use crate::source::{CHUNK_CELLS, CellSource, stream_field};

const XML_DECLARATION: &str = r#"<?xml version="1.0" encoding="UTF-8"?>"#;
const FILE_ATTRIBUTES: &str = r#"version="1.0" byte_order="LittleEndian" header_type="UInt64""#;

/// Writes a frame as VTK image data (`.vti`), with the fields as float64 cell data.
///
/// Image data have equal cells, so a stretched geometry is refused.
pub fn write_vti(
    path: impl AsRef<Path>,
    frame: &Frame,
    source: &mut impl CellSource,
) -> Result<(), Error> {
    write_grid(path.as_ref(), frame, false, source)
}

/// Writes a frame as a VTK rectilinear grid (`.vtr`), which lists the faces along each axis.
pub fn write_vtr(
    path: impl AsRef<Path>,
    frame: &Frame,
    source: &mut impl CellSource,
) -> Result<(), Error> {
    write_grid(path.as_ref(), frame, true, source)
}

fn write_grid(
    path: &Path,
    frame: &Frame,
    is_rectilinear: bool,
    source: &mut impl CellSource,
) -> Result<(), Error> {
    write_atomically(path, |file| {
        let (grid, cell_count) = (&frame.grid, frame.grid.cell_count());
        if !is_rectilinear && (0..3).any(|axis| frame.geometry.is_stretched(axis)) {
            return Err(io::Error::other("image data cannot hold a stretched grid"));
        }
        let each_axis = |text: &dyn Fn(usize) -> String, unused: &str| {
            let used = |axis| if axis < grid.dimensions() { text(axis) } else { unused.to_owned() };
            [0, 1, 2].map(used).join(" ")
        };
        let extent = each_axis(&|axis| format!("0 {}", grid.cells()[axis]), "0 0");
        let origin = each_axis(&|axis| format!("{:?}", grid.bounds(axis)[0]), "0");
        let spacing = each_axis(&|axis| format!("{:?}", grid.spacing(axis)), "1");
        let (kind, placement) = match is_rectilinear {
            true => ("RectilinearGrid", String::new()),
            false => ("ImageData", format!(r#" Origin="{origin}" Spacing="{spacing}""#)),
        };
        write_head(file, kind, &format!(r#" WholeExtent="{extent}"{placement}"#), frame.time)?;
        writeln!(file, r#"<Piece Extent="{extent}">"#)?;
        write_cell_data(file, frame, cell_count, source)?;
        writeln!(file, "</CellData>")?;
        if is_rectilinear {
            write_coordinates(file, frame)?;
        }
        writeln!(file, "</Piece>\n</{kind}>\n</VTKFile>")
    })
}

/// All that comes before the first piece.
pub(crate) fn write_head(
    file: &mut impl Write,
    kind: &str,
    attributes: &str,
    time: f64,
) -> io::Result<()> {
    writeln!(
        file,
        r#"{XML_DECLARATION}
<VTKFile type="{kind}" {FILE_ATTRIBUTES}>
<{kind}{attributes}>
<FieldData>
<DataArray type="Float64" Name="TimeValue" NumberOfTuples="1" format="ascii">{time:?}</DataArray>
</FieldData>"#
    )
}

/// Opens a piece's cell data, and writes the fields and vectors.
pub(crate) fn write_cell_data(
    file: &mut impl Write,
    frame: &Frame,
    cell_count: usize,
    source: &mut impl CellSource,
) -> io::Result<()> {
    let shown_first = escape(frame.names.first().map_or("", String::as_str));
    writeln!(file, r#"<CellData Scalars="{shown_first}">"#)?;
    for (field, name) in frame.names.iter().enumerate() {
        write_array(file, name, 1, cell_count, |data| {
            stream_field(source, field, cell_count, |bytes| data.write_all(bytes))
        })?;
    }
    for (name, components) in &frame.vectors {
        write_array(file, name, 3, cell_count, |data| {
            stream_vector(source, components, cell_count, data)
        })?;
    }
    Ok(())
}

/// An axis that is not in use has the one coordinate 0.
fn write_coordinates(file: &mut impl Write, frame: &Frame) -> io::Result<()> {
    writeln!(file, "<Coordinates>")?;
    for (axis, name) in AXIS_NAMES.into_iter().enumerate() {
        let face = |index| frame.geometry.face(axis, index);
        let faces: Vec<f64> = match axis < frame.grid.dimensions() {
            true => (0..=frame.grid.cells()[axis]).map(face).collect(),
            false => vec![0.0],
        };
        write_array(file, name, 1, faces.len(), |data| {
            faces.iter().try_for_each(|face| data.write_all(&face.to_le_bytes()))
        })?;
    }
    writeln!(file, "</Coordinates>")
}

/// Writes a collection (`.pvd`) that makes a time series of VTK files. Each comes with its time,
/// and its name relative to the collection.
pub fn write_pvd(
    path: impl AsRef<Path>,
    frames: impl IntoIterator<Item = (f64, impl AsRef<str>)>,
) -> Result<(), Error> {
    write_atomically(path, |file| {
        writeln!(file, "{XML_DECLARATION}")?;
        writeln!(file, "<VTKFile type=\"Collection\" {FILE_ATTRIBUTES}>\n<Collection>")?;
        for (time, name) in frames {
            let name = escape(name.as_ref());
            writeln!(file, r#"<DataSet timestep="{time:?}" part="0" file="{name}"/>"#)?;
        }
        writeln!(file, "</Collection>\n</VTKFile>")
    })
}

fn write_array(
    file: &mut impl Write,
    name: &str,
    components: usize,
    cell_count: usize,
    write_values: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let bytes = cell_count * components * size_of::<f64>();
    write_typed_array(file, ("Float64", name, components), bytes, write_values)
}

/// Writes the values as inline base64, since some ParaView builds reject appended raw data.
pub(crate) fn write_typed_array(
    file: &mut impl Write,
    (kind, name, components): (&str, &str, usize),
    bytes: usize,
    write_values: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let name = escape(name);
    write!(
        file,
        r#"<DataArray type="{kind}" Name="{name}" NumberOfComponents="{components}" format="binary">"#
    )?;
    let mut data = EncoderWriter::new(file, &STANDARD);
    data.write_all(&(bytes as u64).to_le_bytes())?;
    write_values(&mut data)?;
    writeln!(data.finish()?, "</DataArray>")
}

/// Interleaves up to three fields. VTK's vectors always have three components; the rest are 0.
fn stream_vector(
    source: &mut impl CellSource,
    components: &[usize],
    cell_count: usize,
    data: &mut dyn Write,
) -> io::Result<()> {
    let mut values = vec![0.0; CHUNK_CELLS.min(cell_count)];
    let mut vectors = vec![[0f64.to_le_bytes(); 3]; values.len()];
    for first_cell in (0..cell_count).step_by(CHUNK_CELLS) {
        let count = CHUNK_CELLS.min(cell_count - first_cell);
        for (axis, &field) in components.iter().take(3).enumerate() {
            source.read(field, first_cell, &mut values[..count])?;
            for (vector, value) in vectors.iter_mut().zip(&values) {
                vector[axis] = value.to_le_bytes();
            }
        }
        data.write_all(vectors[..count].as_flattened().as_flattened())?;
    }
    Ok(())
}

/// Makes text safe inside an XML attribute. XML has no way to hold most control characters.
fn escape(text: &str) -> String {
    let printable = text.replace(char::is_control, " ");
    printable.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
