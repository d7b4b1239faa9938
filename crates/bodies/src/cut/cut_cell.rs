//! What is known of one cut cell.

/// The fluid's share of a face.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Aperture {
    /// From 0 to 1. Both cells of a face have the same bits.
    pub fraction: f64,
    /// Of the open part; the face's centre if it is shut.
    pub centroid: [f64; 3],
}

/// A piece of a shape's surface in one cell.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Wall {
    /// The index of the shape.
    pub shape: usize,
    /// The area times the unit normal into the fluid. In 2-D the area is a length.
    pub area: [f64; 3],
    /// The centre of the area.
    pub centroid: [f64; 3],
}

/// A cell with one connected part of fluid, and a wall. In 2-D, every z is 0.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CutCell {
    /// Along x, y and z.
    pub index: [usize; 3],
    /// The fluid's share of the volume, above 0 and at most 1.
    pub fraction: f64,
    /// Of the fluid.
    pub centroid: [f64; 3],
    /// The lower and upper face along each axis. In 2-D, those along z repeat the cell's fraction and centroid.
    pub apertures: [[Aperture; 2]; 3],
    /// One for each shape and direction; directions within 60° count as one. Along each axis their
    /// areas sum to the upper aperture less the lower, times the face's area.
    pub walls: Vec<Wall>,
}
