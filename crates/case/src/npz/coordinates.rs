//! The arrays `x`, `y` and `z` of an NPZ file. They are optional, but must not contradict the grid.

use grp4_io::NpzReader;
use grp4_solver::{Geometry, Grid};

use crate::error::{CaseError, Result};
use crate::names::{AXES, fold, short};

/// For each axis of the grid, the index of an array that runs along it, counted from the last.
pub(super) type Order = [usize; 3];

/// `[z, y, x]`.
pub(super) const STANDARD: Order = [0, 1, 2];

/// The grid of a file that is resampled.
pub(super) struct OwnGrid {
    pub(super) grid: Grid,
    /// Along each axis whose cells differ in width. Else empty.
    pub(super) faces: [Vec<f64>; 3],
}

struct Coordinate {
    name: String,
    /// How many indices the array has.
    rank: usize,
    /// The index along which it varies, counted from the last, and its values along that one.
    place: usize,
    values: Vec<f64>,
}

impl Coordinate {
    /// `None` if the file has no such array, or one with a single value.
    fn read(reader: &mut NpzReader, axis: usize, grid: &Grid) -> Result<Option<Self>> {
        let Some(name) = reader.names().into_iter().find(|name| fold(name) == AXES[axis]) else {
            return Ok(None);
        };
        let rank = reader.shape(&name).map_err(unreadable)?.len();
        let mut lines: [Vec<f64>; 3] = Default::default();
        let collect = |cell: [usize; 3], value| {
            let on_line = |&place: &usize| cell[(place + 1) % 3] == 0 && cell[(place + 2) % 3] == 0;
            (0..3).filter(on_line).for_each(|place| lines[place].push(value));
        };
        reader.visit(&name, collect).map_err(unreadable)?;
        let varies = |(_, line): &(usize, Vec<f64>)| {
            let rounding = 1e-6 * grid.spacing(axis);
            line.iter().any(|value| !((value - line[0]).abs() <= rounding))
        };
        let is_list = rank == 1 && lines[0].len() == grid.cells()[axis];
        let mut varying =
            lines.into_iter().enumerate().filter(|line| varies(line) || (is_list && line.0 == 0));
        match (varying.next(), varying.next()) {
            (Some(_), Some(_)) => {
                let message = format!("the array `{name}` varies along more than one index");
                Err(CaseError::new(message).with_help("give the cells of a Cartesian grid"))
            }
            (line, _) => Ok(line.map(|(place, values)| Self { name, rank, place, values })),
        }
    }

    /// Centres and faces must each be in their place. Any other list must span the domain.
    fn check(&self, axis: usize, geometry: &Geometry) -> Result<()> {
        let Self { name, values, .. } = self;
        let (cells, [start, end]) = (geometry.grid().cells()[axis], geometry.grid().bounds(axis));
        let is_near = |value: f64, place: f64| {
            let spacing = geometry.width(axis, geometry.locate(axis, place) as isize);
            (value - place).abs() <= spacing + f64::from(f32::EPSILON) * place.abs()
        };
        let low = values.iter().copied().fold(f64::INFINITY, f64::min);
        let high = values.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let stray = |noun: &str, place: fn(&Geometry, usize, usize) -> f64| {
            let place = |index: usize| place(geometry, axis, index);
            let index = (0..values.len()).find(|&index| !is_near(values[index], place(index)))?;
            let [value, place] = [values[index], place(index)].map(short);
            Some(format!(": it has {name}[{index}] = {value}, but that {noun} lies at {place}"))
        };
        let detail = match values.len() {
            length if length == cells => stray("cell", Geometry::centre),
            length if length == cells + 1 => stray("face", Geometry::face),
            _ => (!is_near(low, start) || !is_near(high, end)).then(String::new),
        };
        let Some(detail) = detail else { return Ok(()) };
        let [low, high, start, end] = [low, high, start, end].map(short);
        Err(CaseError::new(format!(
            "the file's `{name}` runs from {low} to {high}, and the domain from {start} to {end}{detail}"
        ))
        .with_help(format!("make [domain] match the file, or remove the array `{name}`, or set resample = true")))
    }
}

/// The order of the file's arrays, which coordinates from `numpy.meshgrid` give away.
pub(super) fn order(reader: &mut NpzReader, grid: &Grid) -> Result<Order> {
    let axes = 0..grid.dimensions();
    let mut known = [None; 3];
    for axis in axes.clone() {
        let meshed = Coordinate::read(reader, axis, grid)?.filter(|found| found.rank == axes.len());
        known[axis] = meshed.map(|coordinate| coordinate.place);
    }
    if axes.clone().all(|axis| known[axis].is_none_or(|place| place == axis)) {
        return Ok(STANDARD);
    }
    let open: Vec<usize> = axes.clone().filter(|&axis| known[axis].is_none()).collect();
    let free: Vec<usize> = axes.filter(|&place| !known.contains(&Some(place))).collect();
    if open.len() != free.len() || open.len() > 1 {
        return Err(CaseError::new("the file's coordinates do not tell the order of its arrays")
            .with_help("save every array of numpy.meshgrid, or none and index arrays [z, y, x]"));
    }
    Ok(STANDARD.map(|axis| match known[axis] {
        Some(place) => place,
        None if open.contains(&axis) => free[0],
        None => axis,
    }))
}

/// The grid of a file whose arrays have these `cells`. It must cover the case's `grid`.
pub(super) fn own_grid(reader: &mut NpzReader, cells: [usize; 3], grid: &Grid) -> Result<OwnGrid> {
    let (mut bounds, mut faces): (Vec<[f64; 2]>, [Vec<f64>; 3]) = Default::default();
    for axis in 0..grid.dimensions() {
        let (name, count, domain) = (AXES[axis], cells[axis], grid.bounds(axis));
        let mut values = match uneven_faces(reader, axis, count)? {
            Some(faces) => faces,
            None => Coordinate::read(reader, axis, grid)?.map_or(Vec::new(), |found| found.values),
        };
        if count == 1 && values.len() <= 1 && reader.names().iter().any(|own| fold(own) == name) {
            bounds.push(domain);
            continue;
        } else if values.len() < 2 || ![count, count + 1].contains(&values.len()) {
            let message = format!("the file cannot be resampled without its coordinates `{name}`");
            let help = format!("save the cells' centres or faces as `{name}`, as final.npz does");
            return Err(CaseError::new(message).with_help(help));
        }
        let (first, last) = (values[0], values[values.len() - 1]);
        let spacing = (last - first) / (values.len() - 1) as f64;
        let (slack, is_stretched) = (slack(&values), !is_even(&values));
        let rises = values.array_windows().all(|[low, high]| low < high);
        if !(spacing > 0.0) || is_stretched && !(rises && values.len() > count) {
            let message = format!("the file's `{name}` does not rise in equal steps");
            let help = format!("save a stretched grid's faces in rising order, as `{name}_faces`");
            return Err(CaseError::new(message).with_help(help));
        }
        let reach = if values.len() == count { 0.5 * spacing } else { 0.0 };
        // An end that is the domain's but for rounding must lose none of its cell.
        let [low, high] = [(first - reach, domain[0]), (last + reach, domain[1])]
            .map(|(own, other)| if (own - other).abs() <= slack { other } else { own });
        if low > domain[0] || high < domain[1] {
            let [low, high, start, end] = [low, high, domain[0], domain[1]].map(short);
            return Err(CaseError::new(format!(
                "the file covers {name} from {low} to {high}, but the domain runs from {start} to {end}"
            ))
            .with_help("keep the domain within the file's"));
        }
        bounds.push([low, high]);
        if is_stretched {
            (values[0], values[count]) = (low.min(first), high.max(last));
            faces[axis] = values;
        }
    }
    let grid = Grid::new(&bounds, &cells[..bounds.len()])
        .map_err(|error| CaseError::new(format!("the file's grid is unusable: {error}")))?;
    Ok(OwnGrid { grid, faces })
}

/// How far rounding may have moved any of a list of coordinates.
fn slack(values: &[f64]) -> f64 {
    let (first, last) = (values[0], values[values.len() - 1]);
    1e-3 * (last - first) / (values.len() - 1) as f64
        + 2.0 * f64::from(f32::EPSILON) * first.abs().max(last.abs())
}

fn is_even(values: &[f64]) -> bool {
    let spacing = (values[values.len() - 1] - values[0]) / (values.len() - 1) as f64;
    let places = (0..).map(|k: u64| values[0] + k as f64 * spacing);
    values.iter().zip(places).all(|(value, place)| (value - place).abs() <= slack(values))
}

/// The array `x_faces`, or that for another axis, if the file has one for `count` cells.
fn faces(reader: &mut NpzReader, axis: usize, count: usize) -> Result<Option<Vec<f64>>> {
    let wanted = format!("{}_faces", AXES[axis]);
    match reader.names().into_iter().find(|name| fold(name) == wanted) {
        Some(name) if count > 0 && reader.shape(&name).map_err(unreadable)? == [count + 1] => {
            reader.read(&name).map(Some).map_err(unreadable)
        }
        _ => Ok(None),
    }
}

fn uneven_faces(reader: &mut NpzReader, axis: usize, count: usize) -> Result<Option<Vec<f64>>> {
    Ok(faces(reader, axis, count)?.filter(|faces| !is_even(faces)))
}

/// Refuses faces that are spaced otherwise than the grid's.
fn check_spacing(reader: &mut NpzReader, axis: usize, geometry: &Geometry) -> Result<()> {
    let faces = faces(reader, axis, geometry.grid().cells()[axis])?;
    let faces = faces.filter(|faces| geometry.is_stretched(axis) || !is_even(faces));
    for (index, &face) in faces.iter().flatten().enumerate() {
        let (name, own) = (AXES[axis], geometry.face(axis, index));
        let slack =
            0.01 * geometry.width(axis, index as isize) + f64::from(f32::EPSILON) * own.abs();
        if !((face - own).abs() <= slack) {
            let [face, own] = [face, own].map(short);
            let message =
                format!("the file has {name}_faces[{index}] = {face}, but that face lies at {own}");
            let help = format!("make `{name}_spacing` match the file, or set resample = true");
            return Err(CaseError::new(message).with_help(help));
        }
    }
    Ok(())
}

/// Refuses coordinates that are not the grid's.
pub(super) fn check(reader: &mut NpzReader, geometry: &Geometry) -> Result<()> {
    (0..geometry.grid().dimensions()).try_for_each(|axis| {
        check_spacing(reader, axis, geometry)?;
        let found = Coordinate::read(reader, axis, geometry.grid())?;
        found.map_or(Ok(()), |found| found.check(axis, geometry))
    })
}

pub(super) fn unreadable(error: grp4_io::Error) -> CaseError {
    CaseError::new(error.to_string()).with_help("save arrays of numbers with numpy.savez")
}
