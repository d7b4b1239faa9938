//! From cells to their parents.

use grp4_lanes::{Lanes, Real, each, on_lanes};

use super::atlas::{Atlas, Resolution};
use super::halving::{Halving, sum_of_four};
use super::lattice::PART;
use super::numbers::Numbers;
use super::shuffles::unzip;
use super::store::Shelf;
use super::zone::Zone;
use crate::tile::VECTOR;

/// The sum over the corners of a line, square or cube, whose numbers' bits say on which side each
/// lies. Mirrors and swaps of axes keep its bits.
#[inline(always)]
pub(super) fn sum_of_corners<V: Real>(dimensions: usize, corner: impl Fn(usize) -> V) -> V {
    match dimensions {
        0 => corner(0),
        1 => corner(0) + corner(1),
        2 => (corner(0) + corner(3)) + (corner(1) + corner(2)),
        _ => sum_of_four(each!(k => corner(k) + corner(7 - k))),
    }
}

/// Gives a brick's covered cells the means of those that are `due` among the `children`, which begin with the brick numbered `first`.
pub(super) fn cover(
    atlas: &Atlas,
    shelf: Shelf,
    (first, children): (usize, &[Numbers]),
    (brick, parents): (usize, &mut Numbers),
    due: impl Iterator<Item = usize>,
) {
    let (forest, brick) = (&atlas.forest, &atlas.forest.bricks[brick]);
    let Resolution { problem, halving, .. } = &atlas.levels[brick.key.level];
    let (dimensions, [averages, rises]) = (forest.lattice.dimensions, shelf.planes(problem));
    let halving = Some(halving).filter(|halving| shelf.is_weighted() && !halving.is_even());
    parents.fit((averages + rises) * brick.zone.count());
    let parents = parents.split_at_mut(averages * brick.zone.count());
    for child in due {
        let zone = forest.bricks[child].zone;
        let restriction = Restriction { dimensions, child: zone, parent: brick.zone };
        let fluid = atlas.store(Shelf::Fluid).get(child).map(|fluid| &fluid[..]);
        let fluid = fluid.filter(|fluid| fluid.iter().any(|&share| share < 1.0));
        let children = children[child - first].split_at(averages * zone.count());
        let means = |children, factor, parents: &mut [f64]| {
            let set = problem.method.instruction_set;
            on_lanes!(set, |zero| restriction.means(zero, children, factor, parents));
        };
        if halving.is_some() || fluid.is_some() {
            restriction.weighted_means(children.0, &restriction.weights(halving, fluid), parents.0);
        } else {
            means(children.0, 1.0, parents.0);
        }
        means(children.1, 2.0, parents.1);
    }
}

/// A brick, and the one that holds its parents.
struct Restriction {
    dimensions: usize,
    child: Zone,
    parent: Zone,
}

impl Restriction {
    /// Each child's share of its parent's fluid, or of its volume if it has none.
    fn weights(&self, halving: Option<&Halving>, fluid: Option<&[f64]>) -> Vec<f64> {
        let share = |cell: [isize; 3], axis: usize| {
            let halving = halving.filter(|_| axis < self.dimensions);
            halving
                .map_or(1.0, |own| own.split(axis, cell[axis] >> 1).shares[cell[axis] as usize & 1])
        };
        let volume = |cell| share(cell, 0) * share(cell, 1) * share(cell, 2);
        let mut weights: Vec<f64> = self.child.indices().map(volume).collect();
        let (offsets, dimensions) = (self.offsets(), self.dimensions);
        for cell in self.child.coarser(dimensions, 1).indices() {
            let first = self.child.number(Zone::cell(cell).finer(dimensions, 1).low);
            let places = offsets.map(|offset| first + offset);
            let family = &places[..1 << dimensions];
            for fluid in fluid.into_iter().filter(|fluid| family.iter().any(|&k| fluid[k] > 0.0)) {
                family.iter().for_each(|&place| weights[place] *= fluid[place]);
            }
            let inverse = sum_of_corners(dimensions, |corner| weights[places[corner]]).recip();
            family.iter().for_each(|&place| weights[place] *= inverse);
        }
        weights
    }

    /// Writes the children's means, times a `factor`, to each plane of the parents.
    #[inline(always)]
    fn means<V: Lanes>(&self, zero: V, children: &[f64], factor: f64, parents: &mut [f64]) {
        // Known as constants, the usual rows become vectors.
        match (self.dimensions, self.child.cells()[0] / 2) {
            (2, PART) => self.combine(zero, PART, children, parents, mean(2, factor)),
            (3, PART) => self.combine(zero, PART, children, parents, mean(3, factor)),
            (dimensions, columns) => {
                self.combine(0.0, columns, children, parents, mean(dimensions, factor))
            }
        }
    }

    /// The same with [`weights`](Self::weights). Equal children keep their bits.
    fn weighted_means(&self, children: &[f64], weights: &[f64], parents: &mut [f64]) {
        let (offsets, dimensions) = (self.offsets(), self.dimensions);
        self.combine(0.0, self.child.cells()[0] / 2, children, parents, |first, child| {
            let mean = sum_of_corners(dimensions, |k| child[k] * weights[first + offsets[k]]);
            let own = child[..1 << dimensions].iter();
            let (least, most) = own.fold((child[0], child[0]), |(least, most), &value| {
                (Real::min(least, value), Real::max(most, value))
            });
            Real::max(Real::min(mean, most), least)
        });
    }

    /// From a parent's first child to each.
    #[inline(always)]
    fn offsets(&self) -> [usize; 8] {
        let [columns, rows, _] = self.child.cells();
        let row = if self.dimensions > 1 { columns } else { 0 };
        let layer = if self.dimensions > 2 { columns * rows } else { 0 };
        each!(child => (child & 1) + (child >> 1 & 1) * row + (child >> 2) * layer)
    }

    /// Gives each parent a function of its first child's place and of its children. Its rows have so many `columns`.
    #[inline(always)]
    fn combine<V: Lanes>(
        &self,
        zero: V,
        columns: usize,
        children: &[f64],
        parents: &mut [f64],
        value: impl Fn(usize, [V; 8]) -> V,
    ) {
        let (part, offsets) = (self.child.coarser(self.dimensions, 1), self.offsets());
        let ([_, rows, layers], [width, height, _]) = (part.cells(), self.parent.cells());
        let (corner, planes) =
            (self.parent.number(part.low), children.chunks_exact(self.child.count()));
        // A vector may be longer than a row of parents. Its other lanes then repeat the row.
        let (count, second) = (V::COUNT.min(columns), V::COUNT % (2 * columns));
        for (children, parents) in planes.zip(parents.chunks_exact_mut(self.parent.count())) {
            for z in 0..layers {
                for y in 0..rows {
                    let first = 2 * (y * offsets[2] + z * offsets[4]);
                    let lines: [&[f64]; 4] =
                        each!(k => &children[first + offsets[2 * k]..][..2 * columns]);
                    let row = &mut parents[corner + width * (y + height * z)..][..columns];
                    for x in (0..columns).step_by(count) {
                        let pairs: [[V; 2]; 4] = each!(k => unzip(zero.load(&lines[k][2 * x..]), zero.load(&lines[k][2 * x + second..])));
                        let mut values = [0.0; VECTOR];
                        value(first + 2 * x, each!(k => pairs[k >> 1][k & 1])).store(&mut values);
                        row[x..][..count].copy_from_slice(&values[..count]);
                    }
                }
            }
        }
    }
}

/// The mean of a parent's children times a `factor`, for [`Restriction::combine`].
#[inline(always)]
fn mean<V: Real>(dimensions: usize, factor: f64) -> impl Fn(usize, [V; 8]) -> V {
    let factor = factor / f64::from(1 << dimensions);
    #[inline(always)]
    move |_, child| sum_of_corners(dimensions, |k| child[k]) * factor
}
