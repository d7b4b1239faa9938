//! From cells to their children: conservative, of fourth order where the data are smooth, and physical.
//!
//! A child is its parent, plus a share of the difference between the halves along each axis, plus
//! shares of the mixed differences. A rise is a slope's average times the width, so it halves as well.

use grp4_lanes::{Lanes, Mask, Real, each, on_lanes};

use super::cells::Cells;
use super::halving::{EVEN, Halving, Split, sum_of_four};
use super::zone::Zone;
use crate::problem::Problem;

/// The cells to each side that a parent reads.
pub(super) const REACH: isize = 2;

impl Cells {
    /// The children of some `parents` whose stencils are here. `problem` is that of their level.
    pub(super) fn children(&self, parents: Zone, problem: &Problem, halving: &Halving) -> Self {
        let dimensions = problem.grid.dimensions();
        let mut children = Self::new(parents.finer(dimensions, 1), self.shelf, self.planes);
        let division = Division { problem, halving, parents: self };
        let set = problem.method.instruction_set;
        match dimensions {
            1 => on_lanes!(set, |zero| division.run::<_, 1>(zero, parents, &mut children)),
            2 => on_lanes!(set, |zero| division.run::<_, 2>(zero, parents, &mut children)),
            _ => on_lanes!(set, |zero| division.run::<_, 3>(zero, parents, &mut children)),
        }
        children
    }
}

struct Division<'a> {
    problem: &'a Problem,
    halving: &'a Halving,
    parents: &'a Cells,
}

/// A parent among its neighbours.
struct Stencil<'a, const D: usize> {
    numbers: &'a [f64],
    place: usize,
    pitch: usize,
    strides: [usize; 3],
    /// How many of the cells below and above it lie in the domain.
    room: [[isize; 2]; D],
}

impl Division<'_> {
    #[inline(always)]
    fn run<V: Lanes, const D: usize>(&self, zero: V, zone: Zone, children: &mut Cells) {
        let Self { problem, halving, parents } = *self;
        let (counts, periodic) = (problem.grid.cells(), problem.periodic());
        let (strides, child_strides) = (parents.strides(), children.strides());
        let mut offsets = [0; 8];
        for (child, offset) in offsets.iter_mut().enumerate() {
            *offset = (0..D).map(|axis| (child >> axis & 1) * child_strides[axis]).sum();
        }
        let is_even = halving.is_even() || !parents.shelf.is_weighted();
        let (numbers, families) = (&*parents.numbers, &mut *children.numbers);
        for cell in zone.indices() {
            let room: [[isize; 2]; D] = each!(axis => match periodic[axis] {
                true => [REACH; 2],
                false => [cell[axis].min(REACH), (counts[axis] as isize - 1 - cell[axis]).min(REACH)],
            });
            let place = parents.zone.number(cell) * parents.pitch;
            let stencil = Stencil { numbers, place, pitch: parents.pitch, strides, room };
            let first = children.zone.number(Zone::cell(cell).finer(D, 1).low) * parents.pitch;
            let (family, offsets) = (&mut families[first..], &offsets[..1 << D]);
            let least_room = room.as_flattened().iter().fold(REACH, |least, &own| least.min(own));
            let varies = if least_room < 0 {
                offsets.iter().for_each(|&offset| family[offset..][..parents.pitch].fill(0.0));
                false
            } else if is_even && least_room == REACH {
                // Known as constants, the usual room and splits leave no branches.
                let stencil = Stencil { room: [[REACH; 2]; D], ..stencil };
                stencil.divide_all(zero, parents, None, (family, offsets))
            } else {
                let splits = (!is_even).then(|| each!(axis => halving.split(axis, cell[axis])));
                stencil.divide_all(zero, parents, splits, (family, offsets))
            };
            if varies && parents.shelf.is_state() {
                keep_physical(problem, &stencil, (family, offsets));
            }
        }
    }
}

/// The children's numbers, and where each child begins among them.
type Family<'a> = (&'a mut [f64], &'a [usize]);

impl<'a, const D: usize> Stencil<'a, D> {
    /// The numbers of the cell that a `way` leads to.
    #[inline(always)]
    fn cell(&self, way: isize) -> &'a [f64] {
        &self.numbers[self.place.wrapping_add_signed(way)..][..self.pitch]
    }

    /// The way to the neighbour at one end of an axis.
    #[inline(always)]
    fn toward(&self, axis: usize, end: usize) -> isize {
        (2 * end as isize - 1) * self.strides[axis] as isize
    }

    /// Cut to one length here, they share their bounds checks later.
    #[inline(always)]
    fn neighbours(&self) -> Neighbours<'a, D> {
        let (own, way) = (self.cell(0), |axis: usize, end: usize| self.toward(axis % D, end));
        Neighbours {
            lines: each!(axis => each!(k => self.cell((k as isize - 2) * way(axis, 1)))),
            quadrants: each!(pair => each!(k => match pair < D * (D - 1) / 2 {
                true => self.cell(way(pair, k & 1) + way(pair + 1, k >> 1)),
                false => own,
            })),
            diagonals: each!(k => each!(end => match D {
                3 => self.cell((2 * end as isize - 1) * (way(0, 1) + way(1, k & 1) + way(2, k >> 1))),
                _ => own,
            })),
            room: self.room,
        }
    }

    /// Writes all numbers of each child, and tells whether their averages differ. Those alone follow any uneven `splits`.
    #[inline(always)]
    fn divide_all<V: Lanes>(
        &self,
        zero: V,
        parents: &Cells,
        splits: Option<[&Split; D]>,
        (children, offsets): Family,
    ) -> bool {
        let ([averages, rises], neighbours) = (parents.planes, self.neighbours());
        let mut varies = false;
        for at in (0..averages + rises).step_by(V::COUNT) {
            let is_average = zero.mask((1 << averages.saturating_sub(at).min(V::COUNT)) - 1);
            let factor = V::select(is_average, zero.constant(1.0), zero.constant(0.5));
            let (mut values, mut spread) = ([zero; 8], zero);
            if splits.is_none() || at + V::COUNT > averages {
                (values, spread) = neighbours.divide(zero, at, [&EVEN; D]);
            }
            if let Some(splits) = splits.filter(|_| at < averages) {
                let uneven;
                (uneven, spread) = neighbours.divide(zero, at, splits);
                values = each!(child => V::select(is_average, uneven[child], values[child]));
            }
            varies |= (spread.above_zero() & is_average).any();
            let _: [(); 8] = each!(child => if child < 1 << D {
                (values[child] * factor).store(&mut children[offsets[child] + at..]);
            });
        }
        varies
    }
}

/// The numbers of the cells that a parent reads. Pair k is of the axes k and k + 1. In 2-D both pairs are the same.
struct Neighbours<'a, const D: usize> {
    lines: [[&'a [f64]; 5]; D],
    quadrants: [[&'a [f64]; 4]; D],
    /// The two ends of each diagonal through the cube.
    diagonals: [[&'a [f64]; 2]; 4],
    room: [[isize; 2]; D],
}

impl<const D: usize> Neighbours<'_, D> {
    /// One vector of each child, and a size that is 0 where they are alike.
    #[inline(always)]
    fn divide<V: Lanes>(&self, zero: V, at: usize, splits: [&Split; D]) -> ([V; 8], V) {
        let lines: [[V; 5]; D] = each!(axis => each!(k => load(zero, self.lines[axis][k], at)));
        let halves: [V; D] = each!(axis => {
            let steps = continued(each!(k => lines[axis][k + 1] - lines[axis][k]), self.room[axis]);
            let ([a, b, c, d], weights) = (steps, splits[axis].weights);
            let linear = (a * weights[0] + d * weights[3]) + (b * weights[1] + c * weights[2]);
            within(linear, common([b, c]) + bend(steps))
        });
        let slopes: [f64; D] = each!(axis => {
            let [a, b, c, d] = splits[axis].weights;
            (a + d) + (b + c)
        });
        let mixed: [V; D] = each!(pair => {
            if pair >= D * (D - 1) / 2 {
                return zero;
            }
            let axes = [pair, (pair + 1) % D];
            let (mean, least) = self.mixed_difference(at, axes, each!(k => lines[axes[k]]));
            let bound = (halves[axes[0]].abs() + halves[axes[1]].abs()) + least;
            within(mean * (slopes[axes[0]] * slopes[axes[1]]), bound)
        });
        let mut threefold = zero;
        if D == 3 && self.room.as_flattened().iter().all(|&room| room > 0) {
            let diagonals = each!(k => {
                let [low, high] = each!(end => load(zero, self.diagonals[k][end], at));
                if k & 1 == k >> 1 { high - low } else { -(high - low) }
            });
            let bound = sum_of::<V, D>(each!(pair => mixed[pair].abs()));
            threefold =
                within(sum_of_four(diagonals) * (slopes.iter().product::<f64>() / 8.0), bound);
        }

        let differences = Differences { halves, mixed, threefold };
        let (is_even, last) =
            (splits.iter().all(|split| split.shares == EVEN.shares), (1 << D) - 1);
        let (mut children, mut spread) = ([zero; 8], zero);
        let _: [(); 4] = each!(child => if 2 * child < last {
            let [linear, bilinear, trilinear] = differences.in_child(splits, child);
            let opposite = match is_even {
                true => [-linear, bilinear, -trilinear],
                false => differences.in_child(splits, last - child),
            };
            [children[child], children[last - child]] = each!(side => {
                let [linear, bilinear, trilinear] = [[linear, bilinear, trilinear], opposite][side];
                lines[0][2] + [linear, linear + bilinear, linear + (bilinear + trilinear)][D - 1]
            });
        });
        let _: [(); D] = each!(k => spread = spread + (halves[k].abs() + mixed[k].abs()));
        (children, spread)
    }

    /// The mean of the mixed differences in the quadrants that lie in the domain, and the least of their sizes.
    #[inline(always)]
    fn mixed_difference<V: Lanes>(
        &self,
        at: usize,
        axes: [usize; 2],
        lines: [[V; 5]; 2],
    ) -> (V, V) {
        let (own, mut count) = (lines[0][2], 0.0);
        let mut least = own.constant(f64::MAX);
        let quadrants: [V; 4] = each!(quadrant => {
            let ends = [quadrant & 1, quadrant >> 1];
            if self.room[axes[0]][ends[0]] == 0 || self.room[axes[1]][ends[1]] == 0 {
                return own.zero();
            }
            let corner = load(own, self.quadrants[axes[0]][quadrant], at);
            let difference = (corner + own) - (lines[0][1 + 2 * ends[0]] + lines[1][1 + 2 * ends[1]]);
            (least, count) = (least.min(difference.abs()), count + 1.0);
            difference
        });
        let sum = (quadrants[0] + quadrants[3]) - (quadrants[1] + quadrants[2]);
        (sum * (1.0 / f64::max(count, 1.0)), least)
    }
}

#[inline(always)]
fn load<V: Lanes>(zero: V, cell: &[f64], at: usize) -> V {
    zero.load(&cell[at..])
}

/// As [`grp4_lanes::symmetric_sum`], for finite terms.
#[inline(always)]
fn sum_of<V: Real, const D: usize>(terms: [V; D]) -> V {
    let [a, b, c] = [terms[0], terms[D / 2], terms[D - 1]];
    let (low, high) = (a.min(b), a.max(b));
    [a, a + b, (low.min(c) + high.max(c)) + low.max(high.min(c))][D - 1]
}

/// Those between a parent's halves: along each axis, each pair of axes, and all three.
struct Differences<V, const D: usize> {
    halves: [V; D],
    mixed: [V; D],
    threefold: V,
}

impl<V: Real, const D: usize> Differences<V, D> {
    /// What each kind adds to one child.
    #[inline(always)]
    fn in_child(&self, splits: [&Split; D], child: usize) -> [V; 3] {
        let shares: [f64; D] = each!(axis => match child >> axis & 1 {
            0 => -splits[axis].shares[1],
            _ => splits[axis].shares[0],
        });
        let pairs: [V; D] =
            each!(pair => self.mixed[pair] * (shares[pair] * shares[(pair + 1) % D]));
        [
            sum_of::<V, D>(each!(axis => self.halves[axis] * shares[axis])),
            if D == 3 { sum_of(pairs) } else { pairs[0] },
            self.threefold * shares.iter().product::<f64>(),
        ]
    }
}

/// Flattens children unless each keeps half its parent's density and pressure, and bounds their tracers.
fn keep_physical<const D: usize>(
    problem: &Problem,
    stencil: &Stencil<D>,
    (children, offsets): Family,
) {
    let (parent, pitch, variables) = (stencil.cell(0), stencil.pitch, problem.variables());
    let (equations, set) = (&problem.equations, problem.method.instruction_set);
    if equations.has_positives
        && !equations.kernel.admits_twice_as_far(set, parent, (children, offsets))
    {
        for &offset in offsets {
            let (averages, rises) = children[offset..][..pitch].split_at_mut(variables.count);
            averages.copy_from_slice(&parent[..variables.count]);
            rises.fill(0.0);
        }
        return;
    }
    for tracer in variables.tracers() {
        let (own, [low, high]) = (parent[tracer] / parent[0], fraction_range(stencil, tracer));
        let excess = |child: &[f64]| child[tracer] - own * child[0];
        let share = offsets.iter().map(|&offset| &children[offset..]).fold(1.0, |share, child| {
            let room = if excess(child) < 0.0 { low - own } else { high - own };
            // `min` passes over the 0/0 of a child that has no excess.
            f64::min(share, (room * child[0] / excess(child)).abs())
        });
        for &offset in offsets.iter().filter(|_| share < 1.0) {
            let child = &mut children[offset..];
            child[tracer] = own * child[0] + share * excess(child);
        }
    }
}

/// The range of a tracer's mass fraction in a cell and its neighbours. A smooth extremum widens it, but not past 0 or 1.
fn fraction_range<const D: usize>(stencil: &Stencil<D>, tracer: usize) -> [f64; 2] {
    let fraction = |way: isize| stencil.cell(way)[tracer] / stencil.cell(way)[0];
    let own = fraction(0);
    let (mut low, mut high, mut margin) = (own, own, 0.0f64);
    for (axis, room) in stencil.room.into_iter().enumerate() {
        let line: [f64; 5] = each!(k => fraction((k as isize - 2) * stencil.toward(axis, 1)));
        let steps = continued(each!(k => line[k + 1] - line[k]), room);
        for end in 0..2 {
            match room[end] {
                0 => margin = margin.max(steps[1 + end].abs()),
                _ => (low, high) = (low.min(line[1 + 2 * end]), high.max(line[1 + 2 * end])),
            }
        }
        margin = margin.max(bend(steps));
    }
    [(low - margin).max(low.min(0.0)), (high + margin).min(high.max(1.0))]
}

/// Replaces the steps beyond a side of the domain by continuing the others.
#[inline(always)]
fn continued<V: Real>(mut steps: [V; 4], room: [isize; 2]) -> [V; 4] {
    if room == [REACH; 2] {
        return steps;
    }
    let end = usize::from(room[1] == 0);
    if room[end] == 0 && room[1 - end] < REACH {
        return [steps[0].zero(); 4];
    } else if room[end] == 0 {
        let (near, next) = if end == 0 { (steps[2], steps[3]) } else { (steps[1], steps[0]) };
        steps[1 + end] = within(near * 2.0 - next, near.abs().min(next.abs()) * 2.0);
    }
    [
        if room[0] < REACH { steps[1] * 2.0 - steps[2] } else { steps[0] },
        steps[1],
        steps[2],
        if room[1] < REACH { steps[2] * 2.0 - steps[1] } else { steps[3] },
    ]
}

/// The size of the second difference that three cells have in common. It vanishes beside a jump.
#[inline(always)]
fn bend<V: Real>([a, b, c, d]: [V; 4]) -> V {
    common([b - a, c - b, d - c])
}

/// The least size of some values if all have the same sign, and else 0.
#[inline(always)]
fn common<V: Real, const N: usize>(values: [V; N]) -> V {
    let (mut least, mut most) = (values[0], values[0]);
    for k in 1..N {
        (least, most) = (least.min(values[k]), most.max(values[k]));
    }
    least.max(-most).max(least.zero())
}

#[inline(always)]
fn within<V: Real>(value: V, bound: V) -> V {
    value.min(bound).max(-bound)
}
