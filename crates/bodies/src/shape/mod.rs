//! The kinds of solid, checked and placed.

mod polygon;
mod range;
mod surface;
mod weld;

use std::fmt;
use std::sync::Arc;

pub(crate) use polygon::Polygon;
use range::is_usable;
pub(crate) use surface::Surface;

use crate::ShapeError;
use crate::vector::{Vector, minus, plus_scaled, scaled};

/// Sets each flag to whether its point is inside.
pub(crate) type Condition = dyn Fn(&[Vector], &mut [bool]) + Send + Sync;

/// A solid in two or three dimensions. Clones share their data.
#[derive(Clone)]
pub struct Shape(pub(crate) Kind);

#[derive(Clone)]
pub(crate) enum Kind {
    Condition(Arc<Condition>),
    Polygon(Arc<Polygon>),
    Surface(Arc<Surface>),
}

impl Shape {
    /// The points for which `inside` sets the flag. It is called on batches; in 2-D, z is 0.
    ///
    /// Each edge of the grid is sampled 16 times in 2-D and 4 times in 3-D. So plates seal, and gaps
    /// stay open, down to 1/16 of a cell in 2-D and 1/4 in 3-D.
    pub fn condition(inside: impl Fn(&[[f64; 3]], &mut [bool]) + Send + Sync + 'static) -> Self {
        Self(Kind::Condition(Arc::new(inside)))
    }

    /// The inside of a polygon of either winding. The last point is joined to the first, or may repeat it.
    ///
    /// # Errors
    /// If it crosses itself, has no area, or has a point that is not finite.
    pub fn polygon(points: &[[f64; 2]]) -> Result<Self, ShapeError> {
        Ok(Self(Kind::Polygon(Arc::new(Polygon::new(points)?))))
    }

    /// The inside of a closed surface, whose triangles may be wound either way.
    ///
    /// Separate shells are united, but one that is inside another and wound against it is a cavity.
    /// Cracks narrower than a millionth of the surface's size are closed.
    ///
    /// # Errors
    /// If it has a hole, no volume or no clear inside, or a point that is not finite.
    pub fn triangles(triangles: &[[[f64; 3]; 3]]) -> Result<Self, ShapeError> {
        Ok(Self(Kind::Surface(Arc::new(Surface::new(triangles)?))))
    }

    /// The shape scaled about the origin, then turned anticlockwise about z, then moved.
    ///
    /// # Errors
    /// If the scale is not positive, a number is not finite, or a polygon is moved along z.
    pub fn placed(
        &self,
        scale: f64,
        rotate_degrees: f64,
        translate: [f64; 3],
    ) -> Result<Self, ShapeError> {
        if !(scale > 0.0 && is_usable(&[scale, 1.0 / scale])) {
            return Err(ShapeError::Placement("the scale must be a positive, finite number"));
        }
        if !is_usable(&[rotate_degrees]) || !is_usable(&translate) {
            return Err(ShapeError::Placement("the rotation and the translation must be finite"));
        }
        let (sin, cos) = sin_cos_degrees(rotate_degrees);
        let turn =
            |[x, y, z]: Vector, sin: f64, cos: f64| [cos * x - sin * y, sin * x + cos * y, z];
        let place = |point| plus_scaled(translate, scale, turn(point, sin, cos));
        let kind = match &self.0 {
            Kind::Condition(inside) => {
                let inside = Arc::clone(inside);
                let restore = move |&point: &Vector| {
                    scaled(turn(minus(point, translate), -sin, cos), 1.0 / scale)
                };
                return Ok(Self::condition(move |points, flags| {
                    inside(&points.iter().map(restore).collect::<Vec<_>>(), flags);
                }));
            }
            Kind::Polygon(_) if translate[2] != 0.0 => {
                return Err(ShapeError::Placement("a polygon cannot be moved along z"));
            }
            Kind::Polygon(polygon) => Kind::Polygon(Arc::new(polygon.moved(place, scale)?)),
            Kind::Surface(surface) => Kind::Surface(Arc::new(surface.moved(place, scale)?)),
        };
        Ok(Self(kind))
    }

    /// 2 for a polygon and 3 for triangles. A condition suits either.
    pub fn dimensions(&self) -> Option<usize> {
        match self.0 {
            Kind::Condition(_) => None,
            Kind::Polygon(_) => Some(2),
            Kind::Surface(_) => Some(3),
        }
    }

    /// The area of a polygon, or the volume within triangles; shells that overlap each count in full.
    pub fn volume(&self) -> Option<f64> {
        match &self.0 {
            Kind::Condition(_) => None,
            Kind::Polygon(polygon) => Some(polygon.area),
            Kind::Surface(surface) => Some(surface.volume),
        }
    }
}

impl fmt::Debug for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Kind::Condition(_) => write!(f, "Shape(a condition)"),
            Kind::Polygon(polygon) => write!(f, "Shape({} points)", polygon.points.len()),
            Kind::Surface(surface) => write!(f, "Shape({} triangles)", surface.triangles.len()),
        }
    }
}

/// Exact at right angles, so that a box stays on the grid's faces.
fn sin_cos_degrees(degrees: f64) -> (f64, f64) {
    let (sin, cos) = (degrees % 360.0).to_radians().sin_cos();
    if degrees % 90.0 == 0.0 { (sin.round(), cos.round()) } else { (sin, cos) }
}
