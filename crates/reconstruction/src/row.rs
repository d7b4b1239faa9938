use std::array::from_fn;

use crate::{Face, FaceStencil, Weighting, Weights};

/// Why a row cannot be reconstructed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RowError {
    /// The row is shorter than one stencil.
    #[error("the stencil needs {needed} cells, but the row has {cells}")]
    TooShort {
        /// The row's length.
        cells: usize,
        /// The stencil's width.
        needed: usize,
    },
    /// The cells do not have one rise each.
    #[error("{averages} averages came with {rises} rises")]
    Mismatch {
        /// How many averages were given.
        averages: usize,
        /// How many rises were given.
        rises: usize,
    },
}

/// HWENO5 at every face that has two cells on each side. The first lies between cells 1 and 2.
///
/// A cell's rise is the value on its upper face less that on its lower face.
pub fn hweno5<'a>(
    averages: &'a [f64],
    rises: &'a [f64],
    weights: Weights,
) -> Result<impl ExactSizeIterator<Item = Face<f64>> + 'a, RowError> {
    if averages.len() != rises.len() {
        return Err(RowError::Mismatch { averages: averages.len(), rises: rises.len() });
    }
    Ok(windows(averages, 4)?.zip(rises.windows(4)).map(move |(cells, rises)| {
        let stencil =
            FaceStencil::hweno5(from_fn(|k| cells[k + 1] - cells[k]), from_fn(|k| rises[k]));
        reconstruct(stencil, cells[1], cells[2], weights)
    }))
}

/// WENO5 at every face that has three cells on each side. The first lies between cells 2 and 3.
pub fn weno5(
    averages: &[f64],
    weights: Weights,
) -> Result<impl ExactSizeIterator<Item = Face<f64>> + '_, RowError> {
    Ok(windows(averages, 6)?.map(move |cells| {
        reconstruct(
            FaceStencil::weno5(from_fn(|k| cells[k + 1] - cells[k])),
            cells[2],
            cells[3],
            weights,
        )
    }))
}

fn windows(averages: &[f64], needed: usize) -> Result<std::slice::Windows<'_, f64>, RowError> {
    if averages.len() < needed {
        return Err(RowError::TooShort { cells: averages.len(), needed });
    }
    Ok(averages.windows(needed))
}

fn reconstruct(stencil: FaceStencil<f64>, below: f64, above: f64, weights: Weights) -> Face<f64> {
    let face = stencil.weighted(&Weighting::new(weights, 0.5 * (below.abs() + above.abs())));
    Face { left: below + face.left, right: above + face.right, ..face }
}
