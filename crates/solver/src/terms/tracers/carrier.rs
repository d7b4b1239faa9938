//! The density and the momentum that carry a tracer through the faces just solved. `P` is `D + 1`.
//!
//! Smooth faces do not keep them at their Gauss points, for finding them again costs less than storing them.

use grp4_lanes::{Lanes, Real, each};
use grp4_reconstruction::GAUSS_OFFSET;

use super::face::Pass;
use crate::tile::arithmetic::{gauss_mean, select, side_of};
use crate::tile::{Buffer, Marks, Row, Scratch, Site, Strip, lanes_of};

/// Those on one row of faces.
pub(super) struct Carrier<'a, const D: usize, const P: usize> {
    /// The means over smooth faces, and over their neighbours along each tangent.
    own: Strip<'a, P>,
    beside: [[Strip<'a, P>; 2]; 2],
    points: [Strip<'a, P>; 4],
    rough: u128,
}

impl<'a, const D: usize, const P: usize> Carrier<'a, D, P> {
    #[inline(always)]
    pub(super) fn new(
        pass: &Pass,
        means: &'a Buffer,
        points: &'a [Buffer; 4],
        rough: &Marks,
        row: Row,
    ) -> Self {
        let first = row.site(0);
        let beside = |tangent: usize, count| {
            if tangent < D { first.step(pass.strides[tangent], count) } else { first }
        };
        Self {
            own: means.strip(first, 0),
            beside: each!(t => each!(end => means.strip(beside(t + 1, 2 * end as isize - 1), 0))),
            points: each!(number => points[number % (1 << (D - 1))].strip(first, 0)),
            rough: rough.0[row.index as usize],
        }
    }

    #[inline(always)]
    pub(super) fn at_points<V: Lanes>(&self, zero: V, at: usize) -> [[V; P]; 4] {
        let own = self.own.load(zero, at);
        let spans: [[V; P]; 2] = each!(t => each!(k => self.beside[t][1].get(zero, at, k) - self.beside[t][0].get(zero, at, k)));
        let smooth = each!(number => each!(k => match D {
            1 => own[k],
            _ => along_tangents::<V, D>(each!(t => spans[t][k] * side_of(number, t))).scale_add(0.5 * GAUSS_OFFSET, own[k]),
        }));
        match self.rough {
            0 => smooth,
            rough => {
                let rough = zero.mask(lanes_of::<V>(rough, at as isize));
                each!(number => select(rough, self.points[number].load(zero, at), smooth[number]))
            }
        }
    }
}

/// One variable's mean over a vector of faces.
#[inline(always)]
pub(super) fn mean<V: Lanes, const D: usize>(
    zero: V,
    scratch: &Scratch,
    site: Site,
    variable: usize,
) -> V {
    let [rough] = gauss_mean(
        1 << (D - 1),
        #[inline(always)]
        |number| [scratch.points[number].get(zero, site, variable)],
    );
    V::select(
        zero.mask(scratch.rough.lanes::<V>(site)),
        rough,
        scratch.means.get(zero, site, variable),
    )
}

/// The sum of a term for each tangent.
#[inline(always)]
pub(super) fn along_tangents<V: Real, const D: usize>(terms: [V; 2]) -> V {
    if D == 3 { terms[0] + terms[1] } else { terms[0] }
}
