//! A few cells of one shelf, each with all its numbers side by side, so that these fill the lanes.

use std::ops::Range;

use grp4_lanes::{InstructionSet, Lanes, on_lanes};
use grp4_mesh::{Field, GHOSTS};

use super::numbers::Numbers;
use super::shuffles::transpose;
use super::store::Shelf;
use super::zone::{Places, Zone};
use crate::tile::{Loan, VECTOR, stretch};

pub(super) struct Cells {
    pub(super) zone: Zone,
    pub(super) shelf: Shelf,
    /// The averages of a cell, and the rises that follow them.
    pub(super) planes: [usize; 2],
    pub(super) pitch: usize,
    pub(super) numbers: Loan,
}

impl Cells {
    /// With stale contents.
    pub(super) fn new(zone: Zone, shelf: Shelf, planes: [usize; 2]) -> Self {
        let pitch = (planes[0] + planes[1]).next_multiple_of(VECTOR);
        Self { zone, shelf, planes, pitch, numbers: Loan::new(pitch * zone.count()) }
    }

    /// The distances between neighbours' numbers.
    pub(super) fn strides(&self) -> [usize; 3] {
        let [columns, rows, _] = self.zone.cells();
        [self.pitch, self.pitch * columns, self.pitch * columns * rows]
    }

    /// Takes the `shared` cells from the planes of a brick.
    pub(super) fn read_brick(&mut self, numbers: &[f64], brick: Zone, shared: Zone) {
        let pairing = self.pairing(shared, Places::dense(brick, shared), brick.count());
        let cells = &mut *self.numbers;
        on_lanes!(pairing.set(), |zero| pairing.read(zero, numbers, cells));
    }

    pub(super) fn read_cells(&mut self, other: &Self, shared: Zone) {
        let length = shared.cells()[0] * self.pitch;
        for row in shared.rows() {
            let [from, to] = [other.zone, self.zone].map(|zone| zone.number(row) * self.pitch);
            self.numbers[to..][..length].copy_from_slice(&other.numbers[from..][..length]);
        }
    }

    /// To a field whose own cells are `zone`, as far as it has room.
    pub(super) fn write_field(&self, zone: Zone, field: &mut Field) {
        let layout = *field.layout();
        let dimensions = layout.ghosts().iter().filter(|&&layers| layers > 0).count();
        let Some(shared) = self.zone.meet(zone.grown(dimensions, GHOSTS as isize)) else { return };
        let pairing =
            self.pairing(shared, Places::padded(&layout, zone, shared), layout.plane_size());
        self.write(pairing, field.numbers_mut());
    }

    /// All of it, as the planes of a brick.
    pub(super) fn into_brick(self) -> Numbers {
        let (zone, [averages, rises]) = (self.zone, self.planes);
        let mut numbers = Numbers::zeros((averages + rises) * zone.count());
        self.write(self.pairing(zone, Places::dense(zone, zone), zone.count()), &mut numbers);
        numbers
    }

    fn write(&self, pairing: Pairing, planes: &mut [f64]) {
        on_lanes!(pairing.set(), |zero| pairing.write(zero, &self.numbers, planes));
    }

    fn pairing(&self, shared: Zone, in_plane: Places, plane_size: usize) -> Pairing {
        Pairing {
            places: [Places::dense(self.zone, shared), in_plane],
            cells: shared.cells(),
            pitch: self.pitch,
            plane_size,
            planes: self.planes[0] + self.planes[1],
        }
    }
}

/// Where a box lies among some [`Cells`], and in planes that follow each other.
struct Pairing {
    places: [Places; 2],
    cells: [usize; 3],
    pitch: usize,
    plane_size: usize,
    planes: usize,
}

/// One vector of each of some planes, or one of each of as many cells.
struct Square {
    /// The place of the first plane's vector, and how many planes there are.
    in_planes: usize,
    planes: usize,
    /// The lanes of those vectors that lie in the box, and the place of the first such cell's vector.
    lanes: Range<usize>,
    in_cells: usize,
}

impl Pairing {
    fn set(&self) -> InstructionSet {
        if self.plane_size < VECTOR { InstructionSet::PORTABLE } else { InstructionSet::best() }
    }

    #[inline(always)]
    fn for_each_square<V: Lanes>(&self, mut visit: impl FnMut(Square)) {
        let last_start = self.plane_size - V::COUNT;
        for first in (0..self.planes).step_by(V::COUNT) {
            let (planes, origin) = (V::COUNT.min(self.planes - first), first * self.plane_size);
            Places::pair_rows(
                self.places,
                self.cells,
                #[inline(always)]
                |[cell, place]| {
                    let (mut x, columns) = (0, self.cells[0]);
                    while x < columns {
                        // No vector may reach beyond its plane.
                        let start = (place + x).min(last_start);
                        let (in_planes, in_cells) =
                            (origin + start, (cell + x) * self.pitch + first);
                        let (lane, count) = (place + x - start, V::COUNT.min(columns - x));
                        // Known as constants, the sizes of a whole square leave no branches.
                        if count == V::COUNT && planes == V::COUNT {
                            visit(Square {
                                in_planes,
                                planes: V::COUNT,
                                lanes: 0..V::COUNT,
                                in_cells,
                            });
                        } else {
                            visit(Square {
                                in_planes,
                                planes,
                                lanes: lane..lane + count,
                                in_cells,
                            });
                        }
                        x += V::COUNT;
                    }
                },
            );
        }
    }

    #[inline(always)]
    fn read<V: Lanes>(&self, zero: V, planes: &[f64], cells: &mut [f64]) {
        self.for_each_square::<V>(
            #[inline(always)]
            |square| {
                let mut vectors = [zero; VECTOR];
                for plane in 0..V::COUNT {
                    if plane < square.planes {
                        let place = square.in_planes + plane * self.plane_size;
                        zero.prefetch(planes, place + V::COUNT * self.plane_size);
                        vectors[plane] = zero.load(&planes[stretch(place, V::COUNT)]);
                    }
                }
                transpose(&mut vectors);
                for lane in 0..V::COUNT {
                    if square.lanes.contains(&lane) {
                        let place = square.in_cells + (lane - square.lanes.start) * self.pitch;
                        vectors[lane].store(&mut cells[stretch(place, V::COUNT)]);
                    }
                }
            },
        );
    }

    #[inline(always)]
    fn write<V: Lanes>(&self, zero: V, cells: &[f64], planes: &mut [f64]) {
        self.for_each_square::<V>(
            #[inline(always)]
            |square| {
                let mut vectors = [zero; VECTOR];
                for lane in 0..V::COUNT {
                    if square.lanes.contains(&lane) {
                        let place = square.in_cells + (lane - square.lanes.start) * self.pitch;
                        vectors[lane] = zero.load(&cells[stretch(place, V::COUNT)]);
                    }
                }
                transpose(&mut vectors);
                let in_box = zero.mask((1 << square.lanes.end) - (1 << square.lanes.start));
                for plane in 0..V::COUNT {
                    if plane < square.planes {
                        let place = square.in_planes + plane * self.plane_size;
                        zero.prefetch(planes, place + V::COUNT * self.plane_size);
                        let target = &mut planes[stretch(place, V::COUNT)];
                        match square.lanes.len() == V::COUNT {
                            true => vectors[plane].store(target),
                            false => {
                                V::select(in_box, vectors[plane], zero.load(target)).store(target)
                            }
                        }
                    }
                }
            },
        );
    }
}
