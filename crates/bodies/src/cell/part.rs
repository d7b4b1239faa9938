//! A connected part of a cell's fluid, described by its boundary.

use super::tolerances::NEGLIGIBLE;
use crate::vector::{Vector, dot, length, minus, plus_scaled};

/// A flat piece of wall.
#[derive(Clone, Copy)]
pub(crate) struct Facet {
    pub(crate) shape: usize,
    /// Into the fluid.
    pub(crate) area: Vector,
    pub(crate) centroid: Vector,
    /// The true surface's unit normal nearby, in real coordinates; zero if unknown.
    pub(crate) facing: Vector,
}

/// A connected region of fluid on a face.
#[derive(Clone, Copy)]
pub(crate) struct Opening {
    /// Twice the axis, plus one for the upper face.
    pub(crate) face: usize,
    /// The region's number on the face, which is the same from either side.
    pub(crate) region: usize,
    pub(crate) area: f64,
    pub(crate) centroid: Vector,
}

#[derive(Clone, Default)]
pub(crate) struct Part {
    pub(crate) openings: Vec<Opening>,
    pub(crate) facets: Vec<Facet>,
    pub(crate) volume: f64,
    pub(crate) centroid: Vector,
}

impl Opening {
    /// 1 on an upper face, and -1 on a lower.
    pub(crate) fn outward(&self) -> f64 {
        if self.face % 2 == 1 { 1.0 } else { -1.0 }
    }

    /// This with another piece of the face added, or taken away if its area is negative.
    pub(crate) fn plus(self, area: f64, centroid: Vector) -> Self {
        let total = self.area + area;
        let weight = if total > 0.0 { area / total } else { 0.0 };
        Self {
            area: total,
            centroid: plus_scaled(self.centroid, weight, minus(centroid, self.centroid)),
            ..self
        }
    }
}

impl Part {
    pub(crate) fn whole(dimensions: usize) -> Self {
        let opening = |face: usize| {
            let mut centroid = [0.5; 3];
            centroid[face / 2] = (face % 2) as f64;
            Opening { face, region: 0, area: 1.0, centroid }
        };
        Self {
            openings: (0..2 * dimensions).map(opening).collect(),
            facets: Vec::new(),
            volume: 1.0,
            centroid: [0.5; 3],
        }
    }

    /// Finds the volume and centroid, as those of pyramids from one point to each piece of the boundary.
    pub(super) fn measure(&mut self, dimensions: usize) {
        // An apex on the wall keeps the digits of slivers.
        let apex = self.facets.first().map_or([0.5; 3], |facet| facet.centroid);
        let on_walls = self
            .facets
            .iter()
            .map(|facet| (-dot(facet.area, minus(facet.centroid, apex)), facet.centroid));
        let on_faces = self.openings.iter().map(|opening| {
            let axis = opening.face / 2;
            (
                opening.outward() * opening.area * (opening.centroid[axis] - apex[axis]),
                opening.centroid,
            )
        });
        let (mut prisms, mut moment) = (0.0, [0.0; 3]);
        for (prism, base) in on_walls.chain(on_faces) {
            prisms += prism;
            moment = plus_scaled(moment, prism, minus(base, apex));
        }
        let dimensions = dimensions as f64;
        self.volume = prisms / dimensions;
        self.centroid = plus_scaled(apex, dimensions / (dimensions + 1.0) / prisms, moment);
        self.shut_films();
    }

    /// A wall that lies on a face and looks out through it bounds the neighbour's fluid, not this.
    fn shut_films(&mut self) {
        let openings = &mut self.openings;
        self.facets.retain(|facet| {
            let lies_on = |opening: &&mut Opening| {
                let axis = opening.face / 2;
                (facet.centroid[axis] - (opening.face % 2) as f64).abs() < NEGLIGIBLE
                    && facet.area[axis] * opening.outward() > 0.999 * length(facet.area)
            };
            let distance = |opening: &Opening| length(minus(opening.centroid, facet.centroid));
            let nearest = openings
                .iter_mut()
                .filter(lies_on)
                .min_by(|a, b| distance(a).total_cmp(&distance(b)));
            nearest
                .map(|opening| *opening = opening.plus(-length(facet.area), facet.centroid))
                .is_none()
        });
    }
}
