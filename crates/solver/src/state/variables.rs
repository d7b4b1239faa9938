//! The planes of a state.

/// One number for each cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Quantity {
    /// A primitive variable, computed from the cell's conserved averages.
    Primitive(usize),
    /// The average of a conserved variable.
    Conserved(usize),
    /// One plane of the whole state: the conserved averages and then, with HWENO5, their rises along
    /// x, y and z. A rise is the mean over the cell's upper face less that over its lower face.
    /// Tracers have no rises.
    Stored(usize),
    /// 1 in a solid cell, and 0 in a fluid one. Solid cells keep their initial state.
    Solid,
    /// The share of its volume that no body or solid takes. A cell that a body covers counts as solid.
    FluidFraction,
}

/// The order of a state's planes: the averages of the law's variables and of any tracers, and then
/// the former's rises along each axis.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Variables {
    /// The conserved variables, and those of them that the law has.
    pub(crate) count: usize,
    pub(crate) law: usize,
    /// The axes along which rises are stored: all of the grid's, or none.
    pub(crate) rise_axes: usize,
    /// The first component of the momentum.
    pub(crate) momentum: Option<usize>,
}

impl Variables {
    #[inline(always)]
    pub(crate) fn tracers(self) -> std::ops::Range<usize> {
        self.law..self.count
    }

    pub(crate) fn planes(self) -> usize {
        self.first_rise(self.rise_axes)
    }

    /// Without the rises, if a field has no planes for them.
    pub(crate) fn held_by(self, field: &grp4_mesh::Field) -> Self {
        Self {
            rise_axes: if field.planes().len() > self.count { self.rise_axes } else { 0 },
            ..self
        }
    }

    /// The plane of the first variable's rise along an axis.
    #[inline(always)]
    pub(crate) fn first_rise(self, axis: usize) -> usize {
        self.count + self.law * axis
    }

    /// The variable that a plane belongs to, and the axis if it holds a rise.
    pub(crate) fn of_plane(self, plane: usize) -> (usize, Option<usize>) {
        plane
            .checked_sub(self.count)
            .map_or((plane, None), |rise| (rise % self.law, Some(rise / self.law)))
    }

    /// The axis along which a variable is the momentum.
    #[inline(always)]
    pub(crate) fn momentum_axis(self, variable: usize, dimensions: usize) -> Option<usize> {
        variable.checked_sub(self.momentum?).filter(|&axis| axis < dimensions)
    }
}

/// The place of a variable once momentum component `direction` and the first are swapped.
#[inline(always)]
pub(crate) fn turned(momentum: Option<usize>, direction: usize, variable: usize) -> usize {
    match momentum {
        Some(first) if variable == first => first + direction,
        Some(first) if variable == first + direction => first,
        _ => variable,
    }
}
