//! Where the finest level lies whatever the flow does: in the user's region, and around walls.

use rayon::prelude::*;

use super::atlas::Atlas;
use super::forest::Keys;
use super::lattice::{Key, Lattice};
use super::zone::Zone;
use crate::problem::Problem;
use crate::problem::profile::{Profile, Region, Regularity};

/// No coarser leaf reads a cell this near to a wall. A body's wall layer takes the first four.
const WALL_MARGIN: isize = 7;
const LAYER_DEPTH: isize = 4;
/// A lone jump has smooth data this many cells away.
const LONE: isize = 12;
/// The cells on both sides of such a jump that are refined with it.
const JUMP_MARGIN: isize = 2;
/// The most points that a profile takes in one call.
const BATCH: usize = 64;

/// What is known of a brick before its cells are looked at.
enum Verdict {
    Outside,
    Inside,
    Unknown,
}

/// A descent from level 0 to the finest, which gives up beyond the `most` bricks.
struct Search<'a> {
    lattice: &'a Lattice,
    finest: usize,
    most: usize,
    judge: &'a (dyn Fn(Key) -> Verdict + Sync),
    /// Which cells of the finest level are wanted for a brick of it.
    inspect: &'a (dyn Fn(Zone) -> Option<Zone> + Sync),
}

impl Search<'_> {
    fn run(&self) -> Keys {
        let roots: Vec<Key> =
            self.lattice.cover(0, self.lattice.domain(0)).map(|root| root.key).collect();
        let descend = |mut found: Keys, &root: &Key| {
            self.descend(root, false, &mut found);
            found
        };
        let merge = |mut first: Keys, second: Keys| {
            if first.len() <= self.most {
                first.extend(second);
            }
            first
        };
        roots.par_iter().fold(Keys::default, descend).reduce(Keys::default, merge)
    }

    fn descend(&self, key: Key, is_inside: bool, found: &mut Keys) {
        let is_inside = match if is_inside { Verdict::Inside } else { (self.judge)(key) } {
            _ if found.len() > self.most => return,
            Verdict::Outside => return,
            verdict => matches!(verdict, Verdict::Inside),
        };
        if key.level < self.finest {
            self.lattice.children(key).for_each(|child| self.descend(child, is_inside, found));
        } else if is_inside {
            found.insert(key);
        } else if let Some(zone) = (self.inspect)(self.lattice.zone(key)) {
            found.extend(self.lattice.cover(key.level, zone).map(|overlap| overlap.key));
        }
    }
}

/// The box between the centres of a zone's outermost cells, or between its `faces`.
fn region(problem: &Problem, zone: Zone, are_faces: bool, times: [f64; 2]) -> Region {
    let corner = |cell: [isize; 3], sign: f64| {
        [0, 1, 2].map(|axis| match are_faces && axis < problem.grid.dimensions() {
            true => problem.geometry.position(axis, cell[axis], 0.5 * sign),
            false => problem.coordinate(axis, cell[axis]),
        })
    };
    Region::new(corner(zone.low, -1.0), corner(zone.high.map(|index| index - 1), 1.0), times)
}

/// The finest bricks that have a cell's centre in a region at either of two `times`. The search ends once there are more than the `most`.
pub(super) fn within(atlas: &Atlas, inside: &dyn Profile, times: [f64; 2], most: usize) -> Keys {
    let (problem, lattice, finest) =
        (atlas.finest(), &*atlas.forest.lattice, atlas.levels.len() - 1);
    let holds = |points: &[[f64; 3]]| {
        let mut values = [0.0; BATCH];
        times.iter().take(if inside.is_steady() { 1 } else { 2 }).any(|&time| {
            inside.sample(points, time, &mut values[..points.len()]);
            values.iter().any(|value| value.abs() > 0.0)
        })
    };
    let judge = |key: Key| {
        let region = region(
            problem,
            lattice.zone(key).finer(lattice.dimensions, finest - key.level),
            false,
            times,
        );
        match inside.regularity(&region) {
            Regularity::Constant if holds(&[region.low()]) => Verdict::Inside,
            Regularity::Constant => Verdict::Outside,
            _ => Verdict::Unknown,
        }
    };
    let inspect = |zone: Zone| {
        let centres: Vec<_> = zone.indices().map(|cell| problem.centre(cell)).collect();
        centres.chunks(BATCH).any(holds).then_some(zone)
    };
    Search { lattice, finest, most, judge: &judge, inspect: &inspect }.run()
}

/// The finest bricks around the surfaces of bodies and solids.
pub(super) fn around_walls(atlas: &Atlas, most: usize) -> Keys {
    let (problem, lattice, finest) =
        (atlas.finest(), &*atlas.forest.lattice, atlas.levels.len() - 1);
    let (dimensions, mut keys) = (lattice.dimensions, Keys::default());
    for cell in problem.layer.iter().flat_map(|layer| &layer.cells) {
        let near = Zone::cell(cell.index.map(|index| index as isize))
            .grown(dimensions, WALL_MARGIN - LAYER_DEPTH);
        keys.extend(lattice.cover(finest, near).map(|overlap| overlap.key));
    }
    let inspect = |zone: Zone| {
        let wide = zone.grown(dimensions, 1);
        let is_solid: Vec<bool> =
            wide.indices().map(|cell| problem.is_solid(problem.nearest_cell(cell))).collect();
        let is_at_wall = |&cell: &[isize; 3]| {
            let mut around = Zone::cell(cell).grown(dimensions, 1).indices();
            around.any(|other| is_solid[wide.number(other)] != is_solid[wide.number(cell)])
        };
        is_solid.contains(&!is_solid[0]).then_some(())?;
        let walls = zone.indices().filter(is_at_wall).map(Zone::cell).reduce(Zone::hull)?;
        Some(walls.grown(dimensions, WALL_MARGIN))
    };
    if problem.solid.is_some() {
        keys.extend(
            Search { lattice, finest, most, judge: &|_| Verdict::Unknown, inspect: &inspect }.run(),
        );
    }
    keys
}

/// Adds the bricks that cover a zone of leaves where initial data may have a jump, however small the cells make it look.
pub(super) fn at_jumps(
    atlas: &Atlas,
    profile: &dyn Profile,
    level: usize,
    zone: Zone,
    wanted: &mut Vec<Key>,
) {
    let (problem, lattice) = (&*atlas.levels[level].problem, &atlas.forest.lattice);
    let is_rough = |zone: Zone| {
        let near = zone.grown(lattice.dimensions, JUMP_MARGIN).meet(lattice.domain(level));
        near.is_some_and(|near| {
            profile.regularity(&region(problem, near, true, [problem.start; 2]))
                == Regularity::Rough
        })
    };
    // A table is rough all over, and has no lone jump to find.
    let is_lone = |part: Zone| {
        let beside = |axis: usize, cells: isize| {
            let [low, high] = [part.low, part.high].map(|mut end| {
                end[axis] += cells;
                end
            });
            is_rough(Zone { low, high })
        };
        is_rough(part)
            && !(0..lattice.dimensions).all(|axis| beside(axis, -LONE) && beside(axis, LONE))
    };
    if level + 1 < atlas.levels.len() && is_rough(zone) {
        let parts = lattice.cover(level + 1, zone.finer(lattice.dimensions, 1));
        wanted.extend(parts.map(|part| part.key).filter(|&key| is_lone(lattice.part(key))));
    }
}
