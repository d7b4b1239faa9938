//! Copying a tile and its surroundings out of the block's fields.

use grp4_lanes::{Lanes, Mask, each};
use grp4_mesh::Field;
use grp4_riemann::Grp;

use super::Sweep;
use super::frame::turned;
use super::sheet::{Marks, ROW, Sheet};

/// Rows are copied from this column on, in whole runs of [`RUN`] numbers.
const FIRST_COLUMN: isize = -4;
const RUN: usize = 8;

impl<L: Grp<N>, const N: usize, const D: usize> Sweep<'_, L, N, D> {
    /// Copies `N` planes of `field` from `first` on, with the momentum along `axis` swapped into first place.
    #[inline(always)]
    pub(super) fn gather<V: Lanes>(
        &self,
        zero: V,
        field: &Field,
        first: usize,
        axis: usize,
        sheet: &mut Sheet<N>,
    ) {
        let width = self.span.columns().len().next_multiple_of(RUN) + RUN;
        let planes: [&[f64]; N] = each!(k => field.plane(first + turned(L::MOMENTUM, axis, k)));
        for row in self.span.with_halo().rows() {
            let (place, targets) =
                (self.place(row, FIRST_COLUMN), sheet.window_mut(row.site(FIRST_COLUMN), width));
            for (plane, target) in planes.iter().zip(targets.chunks_mut(ROW)) {
                for (source, target) in plane[place..][..width]
                    .chunks_exact(V::COUNT)
                    .zip(target.chunks_exact_mut(V::COUNT))
                {
                    zero.load(source).store(target);
                }
            }
        }
    }

    /// Marks the cells whose number in `plane` is at least `least`.
    #[inline(always)]
    pub(super) fn gather_marks<V: Lanes>(
        &self,
        zero: V,
        plane: &[f64],
        least: f64,
        marks: &mut Marks,
    ) {
        let (span, width) =
            (self.span.with_halo(), self.span.columns().len().next_multiple_of(RUN) + RUN);
        for row in span.rows() {
            let mut bits = 0;
            for (vector, cells) in
                plane[self.place(row, FIRST_COLUMN)..][..width].chunks_exact(V::COUNT).enumerate()
            {
                let lanes = zero.constant(least).at_most(zero.load(cells)).bits();
                bits |= Marks::place(FIRST_COLUMN + (vector * V::COUNT) as isize, lanes);
            }
            marks.0[row.index as usize] = bits & span.column_bits();
        }
    }
}
