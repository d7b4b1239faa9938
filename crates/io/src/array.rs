//! The named arrays that make up a frame, in an NPZ file or in memory.

use std::io;

use crate::frame::{AXIS_NAMES, Frame};
use crate::source::CellSource;

/// One of a frame's arrays, as its NPZ file holds it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Array {
    /// Slowest axis first, and empty for a single number.
    pub shape: Vec<usize>,
    /// In C order.
    pub values: Vec<f64>,
}

/// An array whose values have not been fetched yet.
pub(crate) struct Member<'a> {
    pub(crate) name: String,
    pub(crate) shape: Vec<usize>,
    pub(crate) content: Content<'a>,
}

pub(crate) enum Content<'a> {
    /// The value at each index in C order.
    Computed(Box<dyn Fn(usize) -> f64 + 'a>),
    /// A field of the [`CellSource`].
    Field(usize),
}

impl<'a> Member<'a> {
    fn computed(name: &str, shape: &[usize], value: impl Fn(usize) -> f64 + 'a) -> Self {
        Self { name: name.into(), shape: shape.into(), content: Content::Computed(Box::new(value)) }
    }

    pub(crate) fn value_count(&self) -> usize {
        self.shape.iter().product()
    }
}

impl Frame {
    /// Every array, in the order of the NPZ file.
    pub(crate) fn members(&self) -> Vec<Member<'_>> {
        let (cells, mut members) = (self.cells(), Vec::new());
        for (axis, &count) in cells.iter().enumerate() {
            let centre = move |index| self.geometry.centre(axis, index);
            members.push(Member::computed(AXIS_NAMES[axis], &[count], centre));
        }
        members.push(Member::computed("time", &[], |_| self.time));

        let shape: Vec<usize> = cells.into_iter().rev().collect();
        members.extend(self.names.iter().enumerate().map(|(field, name)| Member {
            name: name.clone(),
            shape: shape.clone(),
            content: Content::Field(field),
        }));
        let is_free = |member: &Member| !self.names.contains(&member.name);
        members.extend(self.geometry_members(&shape).filter(is_free));
        members.extend(self.block_members());
        members
    }

    /// A row for each block, with its level, first cell and size, and the cells of those that the arrays do not resolve.
    fn block_members(&self) -> impl Iterator<Item = Member<'_>> {
        let (dimensions, blocks) = (self.grid.dimensions(), &self.blocks);
        let columns = 1 + 2 * dimensions;
        let entry = move |k: usize| match (blocks[k / columns], k % columns) {
            ((level, _), 0) => level,
            ((_, block), column) if column <= dimensions => block.start()[column - 1],
            ((_, block), column) => block.cells()[column - 1 - dimensions],
        } as f64;
        let index = (!blocks.is_empty())
            .then(|| Member::computed("blocks/index", &[blocks.len(), columns], entry));
        let own = self.levels.iter().position(|level| *level.grid() == self.grid).unwrap_or(0);
        let count: usize =
            blocks.iter().filter(|block| block.0 > own).map(|block| block.1.cell_count()).sum();
        let fields = self.names.iter().zip(self.names.len()..).filter(move |_| count > 0);
        index.into_iter().chain(fields.map(move |(name, field)| Member {
            name: format!("blocks/{name}"),
            shape: vec![count],
            content: Content::Field(field),
        }))
    }

    /// The faces along each axis and, unless all cells are alike, their volumes.
    fn geometry_members(&self, shape: &[usize]) -> impl Iterator<Item = Member<'_>> {
        let (geometry, cells) = (&self.geometry, self.grid.cells());
        let faces = (0..shape.len()).map(move |axis| {
            let name = format!("{}_faces", AXIS_NAMES[axis]);
            Member::computed(&name, &[cells[axis] + 1], move |index| geometry.face(axis, index))
        });
        faces.chain((!geometry.is_uniform()).then(|| {
            let [x, y, z]: [Vec<f64>; 3] = [0, 1, 2]
                .map(|axis| (0..cells[axis]).map(|cell| geometry.size(axis, cell)).collect());
            Member::computed("volume", shape, move |cell| {
                let row = cell / x.len();
                x[cell % x.len()] * (y[row % y.len()] * z[row / y.len()])
            })
        }))
    }

    /// The names of the arrays that [`write_npz`](crate::write_npz) writes.
    pub fn array_names(&self) -> Vec<String> {
        self.members().into_iter().map(|member| member.name).collect()
    }

    /// One of those arrays, without any file.
    pub fn array(&self, name: &str, source: &mut impl CellSource) -> io::Result<Option<Array>> {
        let Some(member) = self.members().into_iter().find(|member| member.name == name) else {
            return Ok(None);
        };
        let mut values = Vec::new();
        values.try_reserve_exact(member.value_count())?;
        match &member.content {
            Content::Computed(value) => values.extend((0..member.value_count()).map(value)),
            Content::Field(field) => {
                values.resize(member.value_count(), 0.0);
                source.read(*field, 0, &mut values)?;
            }
        }
        Ok(Some(Array { shape: member.shape, values }))
    }
}
