//! Where the lines along one axis hit a shape of which only inside and outside are known.

use super::hit::{Hit, Tangent};
use crate::lattice::Lattice;
use crate::shape::Condition;
use crate::vector::{Vector, unit};

/// The most points in one call of the condition.
const BATCH: usize = 4096;
/// How far from a hit its tangents are sought, in cells.
const PROBE: f64 = 1e-4;
/// The precision of a tangent's direction. Rounding allows little more.
const TANGENT_PRECISION: f64 = 1e-10;
/// A detour that meets the surface further from its middle has found it within 0.6° of the line.
const GRAZING: f64 = 0.99;

/// A range of a path's parameter in which the condition changes.
#[derive(Clone, Copy)]
struct Bracket {
    low: f64,
    high: f64,
    inside_at_high: bool,
}

impl Bracket {
    fn middle(&self) -> f64 {
        0.5 * (self.low + self.high)
    }
}

pub(super) fn hits(lattice: &Lattice, axis: usize, shape: usize, inside: &Condition) -> Vec<Hit> {
    let samples = sample_positions(lattice, axis);
    let unknown = Tangent { shape, normal: [0.0; 3], polygon_edge: None };
    let mut hits = Vec::new();
    let (mut lines, mut brackets) = (Vec::new(), Vec::new());
    let (mut points, mut flags) = (Vec::new(), Vec::new());
    let lines_at_once = (BATCH / samples.len()).max(1);
    for first in (0..lattice.line_count(axis)).step_by(lines_at_once) {
        points.clear();
        for line in first..lattice.line_count(axis).min(first + lines_at_once) {
            let mut point = lattice.point_on_line(axis, line, 0.0);
            points.extend(samples.iter().map(|&position| {
                point[axis] = position;
                point
            }));
        }
        evaluate(inside, &points, &mut flags);
        for (line, flags) in (first..).zip(flags.chunks(samples.len())) {
            for i in (1..flags.len()).filter(|&i| flags[i - 1] != flags[i]) {
                lines.push(line);
                brackets.push(Bracket {
                    low: samples[i - 1],
                    high: samples[i],
                    inside_at_high: flags[i],
                });
            }
            if flags[0] {
                hits.push(Hit {
                    line,
                    position: f64::NEG_INFINITY,
                    enters: true,
                    surface: unknown,
                });
            }
            if flags[flags.len() - 1] {
                hits.push(Hit { line, position: f64::INFINITY, enters: false, surface: unknown });
            }
        }
    }
    bisect(inside, &mut brackets, lattice.rounding[axis], |i, position| {
        lattice.point_on_line(axis, lines[i], position)
    });
    // The high end is never on the node before, so the hit stays in the edge where it was found.
    let found = lines.iter().zip(&brackets);
    let mut found: Vec<Hit> = found
        .map(|(&line, bracket)| Hit {
            line,
            position: bracket.high,
            enters: bracket.inside_at_high,
            surface: unknown,
        })
        .collect();
    find_normals(lattice, axis, inside, &mut found);
    hits.extend(found);
    hits
}

fn sample_positions(lattice: &Lattice, axis: usize) -> Vec<f64> {
    let count = if lattice.dimensions == 2 { 16 } else { 4 };
    let nodes = &lattice.lines[axis];
    let edge = |pair: &[f64]| {
        let (start, step) = (pair[0], (pair[1] - pair[0]) / f64::from(count));
        (0..count).map(move |i| start + f64::from(i) * step)
    };
    nodes.windows(2).flat_map(edge).chain(nodes.last().copied()).collect()
}

fn evaluate(inside: &Condition, points: &[Vector], flags: &mut Vec<bool>) {
    flags.clear();
    flags.resize(points.len(), false);
    points
        .chunks(BATCH)
        .zip(flags.chunks_mut(BATCH))
        .for_each(|(points, flags)| inside(points, flags));
}

/// Narrows all brackets together. `path` gives the point of a bracket's index and a parameter.
fn bisect(
    inside: &Condition,
    brackets: &mut [Bracket],
    precision: f64,
    path: impl Fn(usize, f64) -> Vector,
) {
    let (mut points, mut flags) = (Vec::new(), Vec::new());
    for (first, batch) in (0..).step_by(BATCH).zip(brackets.chunks_mut(BATCH)) {
        let widest = batch.iter().fold(0.0, |most, bracket| (bracket.high - bracket.low).max(most));
        for _ in 0..(widest / precision).log2().ceil() as u32 {
            points.clear();
            points.extend(
                (first..).zip(&*batch).map(|(index, bracket)| path(index, bracket.middle())),
            );
            evaluate(inside, &points, &mut flags);
            for (bracket, &flag) in batch.iter_mut().zip(&flags) {
                let middle = bracket.middle();
                *(if flag == bracket.inside_at_high {
                    &mut bracket.high
                } else {
                    &mut bracket.low
                }) = middle;
            }
        }
    }
}

/// A small path round a hit, from the line before it to the line after it, by way of another axis.
#[derive(Clone, Copy)]
struct Detour {
    centre: Vector,
    enters: bool,
    /// Its reach along the line, and its signed reach along the other axis.
    reach: [f64; 2],
}

/// Where each detour meets the surface: from -1 at its start to 1 at its end.
fn meet_surface(inside: &Condition, [axis, other]: [usize; 2], detours: &[Detour]) -> Vec<f64> {
    let whole = |detour: &Detour| Bracket { low: -1.0, high: 1.0, inside_at_high: detour.enters };
    let mut brackets: Vec<Bracket> = detours.iter().map(whole).collect();
    bisect(inside, &mut brackets, TANGENT_PRECISION, |index, along| {
        let Detour { centre: mut point, reach, .. } = detours[index];
        point[axis] += along * reach[0];
        point[other] += (1.0 - along.abs()) * reach[1];
        point
    });
    brackets.iter().map(Bracket::middle).collect()
}

/// Finds the normals from a tangent toward each other axis.
fn find_normals(lattice: &Lattice, axis: usize, inside: &Condition, hits: &mut [Hit]) {
    for hit in hits.iter_mut() {
        hit.surface.normal[axis] = if hit.enters { -1.0 } else { 1.0 };
    }
    for other in (0..lattice.dimensions).filter(|&other| other != axis) {
        let detour = |hit: &Hit| {
            let centre = lattice.point_on_line(axis, hit.line, hit.position);
            let [along, aside] =
                [axis, other].map(|a| PROBE * lattice.width(a, lattice.cell_at(a, centre[a])));
            // Go to the side that the line was moved to, which is clear of a corner on the face.
            let is_last = lattice.lines[other].last() == Some(&centre[other]);
            Detour {
                centre,
                enters: hit.enters,
                reach: [along, if is_last { -aside } else { aside }],
            }
        };
        let mut detours: Vec<Detour> = hits.iter().map(detour).collect();
        let mut meetings = meet_surface(inside, [axis, other], &detours);

        // A surface that seems to run along the line may be the far side of a corner. Look the other way.
        let doubtful: Vec<usize> =
            (0..hits.len()).filter(|&index| meetings[index].abs() > GRAZING).collect();
        let mirror =
            |detour: Detour| Detour { reach: [detour.reach[0], -detour.reach[1]], ..detour };
        let mirrored: Vec<Detour> = doubtful.iter().map(|&index| mirror(detours[index])).collect();
        for (index, meeting) in
            doubtful.into_iter().zip(meet_surface(inside, [axis, other], &mirrored))
        {
            if meeting.abs() <= GRAZING {
                (detours[index], meetings[index]) = (mirror(detours[index]), meeting);
            } else if meeting * meetings[index] > 0.0 {
                // It turns back on both sides: a tip finer than the probe, with no one normal.
                hits[index].surface.normal = [0.0; 3];
            }
        }

        for ((hit, Detour { reach, .. }), along) in hits.iter_mut().zip(detours).zip(meetings) {
            let normal = &mut hit.surface.normal;
            if along.abs() > TANGENT_PRECISION + 4.0 * lattice.rounding[axis] / reach[0] {
                normal[other] = -normal[axis] * along * reach[0] / ((1.0 - along.abs()) * reach[1]);
            }
        }
    }
    for hit in hits {
        hit.surface.normal = unit(hit.surface.normal);
    }
}
