//! What the passes need of a geometry whose cells are not all alike, as tables along each axis.
//!
//! They work in the index coordinate ξ, in which cells have width 1. With the cross-section A, a
//! cell's averages and a face's fluxes are weighted by J = A x′(ξ) along each axis.

use std::array::from_fn;

use grp4_lanes::{Lanes, each};
use grp4_mesh::Geometry;
use grp4_reconstruction::GAUSS_OFFSET;

use super::moments::Moments;

/// The entries before a table's first cell, and after its last: ghosts, and a vector that runs over.
const PADDING: [usize; 2] = [4, 16];
/// A plain mean's correction is at most this many times what the least slope and bend would make it.
const ALLOWANCE: f64 = 2.0;
/// A duct's slope is a difference over this share of a cell.
const REACH: f64 = 1e-4;

/// What a table holds for each cell. V is the cell's size along the axis, and A± are its faces' areas.
#[derive(Clone, Copy)]
pub(crate) enum Table {
    /// (A₊ + A₋)/2V and (A₊ − A₋)/2V. A flux's divergence is the first times its rise, plus the
    /// second times its sum over both faces.
    InverseWidth,
    Spread,
    /// The weighted mean of ξ: a weighted mean exceeds the plain one by this times the rise.
    Tilt,
    /// It also does by this times the sum of the face values less twice the plain mean.
    Bend,
    /// ∫ ξ dA / V.
    AreaTilt,
    /// 1/x′ at a [`Place`].
    InverseSpacing(Place),
    /// A′/A at a [`Place`]. It is 0 at radius 0.
    Curvature(Place),
    /// The plain mean less the weighted one, as weights of the four steps between five cells.
    /// A fifth number bounds it, as a factor of the least slope and bend around the cell.
    Unweighting(usize),
}

#[derive(Clone, Copy)]
pub(crate) enum Place {
    LowerFace,
    LowerPoint,
    UpperPoint,
}

impl Place {
    pub(crate) const POINTS: [Self; 2] = [Self::LowerPoint, Self::UpperPoint];
}

const TABLES: usize = 16;

impl Table {
    #[inline(always)]
    fn number(self) -> usize {
        match self {
            Self::InverseWidth => 0,
            Self::Spread => 1,
            Self::Tilt => 2,
            Self::Bend => 3,
            Self::AreaTilt => 4,
            Self::InverseSpacing(place) => 5 + place as usize,
            Self::Curvature(place) => 8 + place as usize,
            Self::Unweighting(step) => 11 + step,
        }
    }
}

pub(crate) struct Metric {
    tables: [[Vec<f64>; TABLES]; 3],
    /// Each cell's size along each axis over the largest, and the volume for which all three are 1.
    shares: [Vec<f64>; 3],
    pub(crate) largest_volume: f64,
    /// Along each axis, the greatest [`Table::InverseWidth`].
    pub(crate) finest: [f64; 3],
    pub(crate) curved_axis: Option<usize>,
    /// Whether the curved axis starts at radius 0.
    pub(crate) has_centre: bool,
    /// The directions across the curved axis in which gas spreads. A duct counts as round.
    pub(crate) lateral_directions: f64,
    /// Along each axis, whether the cells differ, and whether its ends are joined.
    pub(crate) varies: [bool; 3],
    pub(crate) periodic: [bool; 3],
}

impl Metric {
    /// There is none if all cells are alike.
    pub(crate) fn new(geometry: &Geometry, periodic: [bool; 3]) -> Option<Self> {
        if geometry.is_uniform() {
            return None;
        }
        let (grid, curved_axis) = (geometry.grid(), geometry.curved_axis());
        let sizes: [Vec<f64>; 3] =
            from_fn(|axis| (0..grid.cells()[axis]).map(|cell| geometry.size(axis, cell)).collect());
        let greatest = |values: &Vec<f64>| values.iter().copied().fold(0.0, f64::max);
        let largest = sizes.each_ref().map(greatest);
        let tables: [_; 3] =
            from_fn(|axis| tables(&Moments::new(geometry, axis, periodic[axis]), &sizes[axis]));
        Some(Self {
            finest: from_fn(|axis| greatest(&tables[axis][Table::InverseWidth.number()])),
            tables,
            shares: from_fn(|axis| sizes[axis].iter().map(|size| size / largest[axis]).collect()),
            largest_volume: largest.iter().product(),
            curved_axis,
            has_centre: curved_axis.is_some_and(|axis| Moments::has_centre(geometry, axis)),
            lateral_directions: f64::from(geometry.radial_power().unwrap_or(2)),
            varies: from_fn(|axis| geometry.is_stretched(axis) || curved_axis == Some(axis)),
            periodic,
        })
    }

    /// The bytes that it needs.
    pub(crate) fn memory(geometry: &Geometry) -> f64 {
        let cells: usize = geometry.grid().cells().iter().sum();
        if geometry.is_uniform() { 0.0 } else { 8.0 * (TABLES + 7) as f64 * cells as f64 }
    }

    /// An entry for a vector of cells, from the first one's indices in the whole grid.
    #[inline(always)]
    pub(crate) fn get<V: Lanes>(&self, zero: V, table: Table, axis: usize, cell: [isize; 3]) -> V {
        let table = &self.tables[axis][table.number()];
        let place = PADDING[0].wrapping_add_signed(cell[axis]) as u32 as usize;
        if axis == 0 {
            zero.load(&table[place..place + V::COUNT])
        } else {
            zero.constant(table[place])
        }
    }

    /// The entries for `count` cells along x, from the one with this index on.
    #[inline(always)]
    pub(crate) fn along_x(&self, table: Table, first: isize, count: usize) -> &[f64] {
        &self.tables[0][table.number()][PADDING[0].wrapping_add_signed(first)..][..count]
    }

    /// What changes from one vector of faces across `axis` to the next, if x is stretched: from the cell with index `first` on.
    #[inline(always)]
    pub(crate) fn course(&self, axis: usize, first: isize, count: usize) -> Option<Course<'_>> {
        let places = if axis == 0 { [Place::LowerFace; 2] } else { Place::POINTS };
        let third = if axis == 0 { Table::Curvature(Place::LowerFace) } else { Table::Tilt };
        let tables = [Table::InverseSpacing(places[0]), Table::InverseSpacing(places[1]), third];
        if self.varies[0] {
            Some(Course {
                direction: axis,
                tables: each!(k => self.along_x(tables[k], first, count)),
            })
        } else {
            None
        }
    }

    /// The volumes of the cells from this one on along x, as shares of the largest.
    pub(crate) fn volume_shares(&self, [x, y, z]: [isize; 3]) -> impl Iterator<Item = f64> {
        let across = self.shares[1][y as usize] * self.shares[2][z as usize];
        self.shares[0][x as usize..].iter().map(move |share| share * across)
    }

    /// For a vector of faces, from the grid axes of their normal and tangents and the first cell above them.
    #[inline(always)]
    pub(crate) fn on_faces<V: Lanes, const D: usize>(
        &self,
        zero: V,
        axes: [usize; D],
        cell: [isize; 3],
    ) -> FaceMetric<V, D> {
        let normal = self.get(zero, Table::InverseSpacing(Place::LowerFace), axes[0], cell);
        let mut metric = FaceMetric::new(
            each!(k => each!(end => match k {
                0 => normal,
                _ => self.get(zero, Table::InverseSpacing(Place::POINTS[end]), axes[k], cell),
            })),
            each!(k => if k == 0 { zero } else { self.skew(zero, axes[k], cell) }),
        );
        if const { D < 3 } && self.curved_axis.is_some() {
            let is_normal = axes[0] == D - 1;
            let places = if is_normal { [Place::LowerFace; 2] } else { Place::POINTS };
            metric.curved_direction = Some(usize::from(!is_normal));
            metric.curvatures =
                each!(end => self.get(zero, Table::Curvature(places[end]), D - 1, cell));
        }
        metric
    }

    /// A cell's two Gauss points along an axis have the weights 1/2 ∓ this.
    #[inline(always)]
    pub(crate) fn skew<V: Lanes>(&self, zero: V, axis: usize, cell: [isize; 3]) -> V {
        self.get(zero, Table::Tilt, axis, cell) * (0.5 / GAUSS_OFFSET)
    }
}

/// See [`Metric::course`].
#[derive(Clone, Copy)]
pub(crate) struct Course<'a> {
    /// That of x.
    direction: usize,
    /// 1/x′ at both points, and then the tilt or, across x, the curvature.
    tables: [&'a [f64]; 3],
}

/// The metric of a vector of faces. Direction 0 is their normal, and the others are their tangents.
#[derive(Clone, Copy)]
pub(crate) struct FaceMetric<V, const D: usize> {
    /// 1/x′ along each direction, at its lower and upper Gauss point.
    inverse_spacing: [[V; 2]; D],
    skews: [V; D],
    /// Each Gauss point's share of the area.
    weights: [V; 4],
    /// The direction of any curved axis, and A′/A at each Gauss point.
    pub(crate) curved_direction: Option<usize>,
    pub(crate) curvatures: [V; 2],
}

impl<V: Lanes, const D: usize> FaceMetric<V, D> {
    #[inline(always)]
    pub(crate) fn uniform(zero: V, inverse_spacing: [f64; D]) -> Self {
        let inverse_spacing = each!(k => [zero.constant(inverse_spacing[k]); 2]);
        Self {
            inverse_spacing,
            skews: [zero; D],
            weights: [zero.constant(2.0 / (1 << D) as f64); 4],
            curved_direction: None,
            curvatures: [zero; 2],
        }
    }

    #[inline(always)]
    fn new(inverse_spacing: [[V; 2]; D], skews: [V; D]) -> Self {
        let (weights, curvatures) = (Self::weights(skews), [skews[0].zero(); 2]);
        Self { inverse_spacing, skews, weights, curved_direction: None, curvatures }
    }

    #[inline(always)]
    fn weights(skews: [V; D]) -> [V; 4] {
        let shares: [[V; 2]; D] = each!(k => [-skews[k] + 0.5, skews[k] + 0.5]);
        each!(point => match D {
            3 => shares[D / 2][point & 1] * shares[D - 1][point >> 1],
            _ => shares[D - 1][point & 1],
        })
    }

    /// Goes on to the faces that lie `at` a place of their row's course.
    #[inline(always)]
    pub(crate) fn follow(&mut self, course: &Course, at: usize) {
        let [lower, upper, third]: [V; 3] =
            each!(k => self.skews[0].load(&course.tables[k][at..at + V::COUNT]));
        let _: [(); D] = each!(k => if k == course.direction {
            self.inverse_spacing[k] = [lower, upper];
            if k > 0 {
                self.skews[k] = third * (0.5 / GAUSS_OFFSET);
                self.weights = Self::weights(self.skews);
            } else if const { D == 1 } {
                self.curvatures = [third; 2];
            }
        });
    }

    /// The mean over the area. With equal weights it has the bits of the plain mean.
    #[inline(always)]
    pub(crate) fn mean<const N: usize>(&self, point: impl Fn(usize) -> [V; N]) -> [V; N] {
        let last = (1 << (D - 1)) - 1;
        let pairs: [[V; N]; 2] = each!(low => if 2 * low < last {
            let (a, b) = (point(low), point(last - low));
            each!(k => a[k].mul_add(self.weights[low], b[k] * self.weights[last - low]))
        } else {
            point(0)
        });
        if D == 3 { each!(k => pairs[0][k] + pairs[1][k]) } else { pairs[0] }
    }

    /// 1/x′ along each direction at the centre, and how far the Gauss points' weights are from equal.
    #[inline(always)]
    pub(crate) fn at_centre(&self) -> ([V; D], V) {
        let spacing = each!(k => (self.inverse_spacing[k][0] + self.inverse_spacing[k][1]) * 0.5);
        (spacing, self.skews[D / 2].abs().max(self.skews[D - 1].abs()))
    }

    /// 1/x′ along each direction, at one Gauss point.
    #[inline(always)]
    pub(crate) fn at(&self, point: usize) -> [V; D] {
        each!(k => self.inverse_spacing[k][(point << 1) >> k & 1])
    }
}

/// The tables along one axis. Beyond a side they hold the mirror image, or the other end of a periodic axis.
fn tables(moments: &Moments, sizes: &[f64]) -> [Vec<f64>; TABLES] {
    let (geometry, axis, cells) = (moments.geometry, moments.axis, sizes.len() as isize);
    let face = |index: isize| if moments.is_periodic { index % cells } else { index } as usize;
    let area = |index: isize| geometry.area(axis, geometry.face(axis, face(index)));
    let mut tables: [Vec<f64>; TABLES] = Default::default();
    for index in -(PADDING[0] as isize)..cells + PADDING[1] as isize {
        let cell = moments.image(index).0 as isize;
        let ([lower, upper], size) = ([area(cell), area(cell + 1)], sizes[cell as usize]);
        let mut put = |table: Table, value: f64| tables[table.number()].push(value);
        put(Table::InverseWidth, 0.5 * (upper + lower) / size);
        put(Table::Spread, 0.5 * (upper - lower) / size);
        let [_, tilt, square, ..] = moments.of(cell);
        let bend = 3.0 * (square - 1.0 / 12.0);
        put(Table::Tilt, tilt);
        put(Table::Bend, bend);
        put(Table::Unweighting(4), ALLOWANCE * (tilt.abs() + bend.abs()));
        put(Table::AreaTilt, moments.mean_area_deficit(cell, [lower, upper]) / size);
        for (step, weight) in moments.unweighting(cell).into_iter().enumerate() {
            put(Table::Unweighting(step), weight);
        }
        for (place, offset) in Place::POINTS.into_iter().zip([-GAUSS_OFFSET, GAUSS_OFFSET]) {
            put(Table::InverseSpacing(place), geometry.spacing(axis, cell, offset).recip());
            put(Table::Curvature(place), curvature(geometry, axis, cell, offset));
        }
        // Both ends of a periodic axis are one face, and must get the same flux.
        let above = if moments.is_periodic { cell } else { index.clamp(0, cells) };
        let below = if moments.is_periodic { (above + cells - 1) % cells } else { above - 1 };
        let spacings = [geometry.spacing(axis, below, 0.5), geometry.spacing(axis, above, -0.5)];
        put(Table::InverseSpacing(Place::LowerFace), 2.0 / (spacings[0] + spacings[1]));
        put(Table::Curvature(Place::LowerFace), curvature(geometry, axis, above, -0.5));
    }
    tables
}

/// A′/A at an offset from a cell's centre.
pub(crate) fn curvature(geometry: &Geometry, axis: usize, cell: isize, offset: f64) -> f64 {
    if geometry.curved_axis() != Some(axis) {
        return 0.0;
    }
    let ([low, high], width) = (geometry.grid().bounds(axis), geometry.width(axis, cell));
    let x = geometry.position(axis, cell, offset);
    if let Some(power) = geometry.radial_power() {
        return if x > REACH * width { f64::from(power) / x } else { 0.0 };
    }
    let [from, to] = [-REACH, REACH].map(|share| (x + share * width).clamp(low, high));
    let slope = (geometry.area(axis, to) / geometry.area(axis, from)).ln() / (to - from);
    // Where the area jumps, its slope means nothing.
    if slope.abs() * width < 2.0 { slope } else { 0.0 }
}
