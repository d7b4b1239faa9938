//! The parts of fluid in a 2-D cell.

use super::face::regions;
use super::part::{Facet, Opening, Part};
use crate::crossings::Crossings;
use crate::vector::{length, mean, minus, unit};

/// The face of the cell that each side of the square is.
const FACES: [usize; 4] = [2, 1, 3, 0];

pub(super) fn parts(
    crossings: &Crossings,
    cell: [usize; 3],
    outline: &mut Vec<[[f64; 2]; 2]>,
) -> Vec<Part> {
    let lattice = crossings.lattice;
    let widths = lattice.widths(cell);
    let in_space = |[x, y]: [f64; 2]| [x, y, 0.5];
    let mut parts = Vec::new();
    for region in regions(crossings, 2, cell) {
        let mut part = Part::default();
        for stretch in &region.stretches {
            let area = length(minus(stretch.ends[1], stretch.ends[0]));
            if area > 0.0 {
                let centroid = in_space(mean(stretch.ends));
                part.openings.push(Opening {
                    face: FACES[stretch.side],
                    region: stretch.number,
                    area,
                    centroid,
                });
            }
        }
        for chord in &region.chords {
            for (number, (a, b)) in chord.points().zip(chord.points().skip(1)).enumerate() {
                let area = [a[1] - b[1], b[0] - a[0], 0.0];
                part.facets.push(Facet {
                    shape: if number == 0 {
                        chord.from.surface.shape
                    } else {
                        chord.to.surface.shape
                    },
                    area,
                    centroid: in_space(mean([a, b])),
                    facing: unit([area[0] * widths[1], area[1] * widths[0], 0.0]),
                });
                if a != b {
                    outline.push(
                        [a, b]
                            .map(|end| lattice.point(cell, in_space(end)))
                            .map(|[x, y, _]| [x, y]),
                    );
                }
            }
        }
        parts.push(part);
    }
    renumber(&mut parts);
    parts
}

/// Numbers each face's openings from zero, so that the two ends of a periodic axis number them alike.
fn renumber(parts: &mut [Part]) {
    let mut openings: Vec<&mut Opening> =
        parts.iter_mut().flat_map(|part| &mut part.openings).collect();
    openings.sort_by_key(|opening| (opening.face, opening.region));
    for on_face in openings.chunk_by_mut(|a, b| a.face == b.face) {
        on_face.iter_mut().enumerate().for_each(|(number, opening)| opening.region = number);
    }
}
