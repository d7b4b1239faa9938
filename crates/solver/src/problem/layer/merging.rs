//! Small cells join their neighbours, until no volume has more open area for its size than a whole cell.

use std::array::from_fn;
use std::collections::BTreeMap;

use super::cells::Lattice;
use super::mesh::{Layer, Role, Volume};
use super::vector::{Vector, difference, shifted};

/// Two are nearly always enough. More would only string cells together along a gap.
const MOST_ROUNDS: usize = 5;
/// Lets a half cell pass, whatever the rounding.
const SLACK: f64 = 1e-6;
/// A volume's walls act on it as if they had at most this much area for its size, over the least cell width.
const STIFFEST_IMPACT: f64 = 2.0;
/// The same for their area over their distance, times Σ h⁻².
const STIFFEST_FRICTION: f64 = 6.0;

impl Layer {
    pub(super) fn merge(
        &mut self,
        lattice: Lattice,
        is_wall: &dyn Fn([usize; 3], usize, usize) -> bool,
    ) {
        let mut wall_areas = vec![0.0; self.cells.len()];
        self.walls.iter().for_each(|wall| wall_areas[wall.cell] += wall.area);
        let mut open_sides = vec![0.0; self.cells.len()];
        for face in &self.faces {
            if let [Some(cell), None] | [None, Some(cell)] = face.sides {
                let end = usize::from(face.sides[1].is_none());
                let is_wall = is_wall(self.cells[cell].index, face.axis, end);
                (if is_wall { &mut wall_areas } else { &mut open_sides })[cell] += face.area;
            }
        }
        let mut leaders: Vec<usize> = (0..self.cells.len()).collect();
        for _ in 0..MOST_ROUNDS {
            self.join_small_groups(lattice, &open_sides, &mut leaders);
        }

        let mut numbers = vec![0; leaders.len()];
        for cell in (0..leaders.len()).filter(|&cell| leaders[cell] == cell) {
            numbers[cell] = self.volumes.len();
            self.volumes.push(Volume { members: vec![cell], ..Volume::default() });
        }
        for (cell, &leader) in leaders.iter().enumerate() {
            self.cells[cell].volume = numbers[leader];
            self.volumes[numbers[leader]].members.extend(Some(cell).filter(|&cell| cell != leader));
        }
        (0..self.volumes.len()).for_each(|volume| self.measure(lattice, volume, &wall_areas));
        self.attach();
    }

    /// Each group that is too small joins the one with which it shares the most area.
    fn join_small_groups(&self, lattice: Lattice, open_sides: &[f64], leaders: &mut [usize]) {
        let (mut sizes, mut areas) = (vec![0.0; leaders.len()], vec![0.0; leaders.len()]);
        for (number, cell) in self.cells.iter().enumerate() {
            sizes[leaders[number]] += cell.size;
            areas[leaders[number]] += open_sides[number];
        }
        let links = || {
            let pairs =
                self.faces.iter().filter_map(|face| Some((face.sides[0]?, face.sides[1]?, face)));
            pairs.flat_map(|(lower, upper, face)| [(lower, upper, face), (upper, lower, face)])
        };
        let mut at_rim = vec![false; leaders.len()];
        for (own, other, face) in links().filter(|link| leaders[link.0] != leaders[link.1]) {
            areas[leaders[own]] += face.area;
            at_rim[other] |= face.is_swept;
        }
        let is_small = |group: usize| {
            let widths = lattice.widths(self.cells[group].index);
            let allowed: f64 = widths[..lattice.dimensions()].iter().map(|width| 2.0 / width).sum();
            self.cells[group].role == Role::Cut
                && areas[group] > sizes[group] * allowed * (1.0 + SLACK)
        };
        let mut shared = BTreeMap::new();
        for (own, other, face) in links() {
            let (group, partner) = (leaders[own], leaders[other]);
            if group != partner && !at_rim[other] && is_small(group) {
                *shared.entry((group, partner)).or_insert(0.0) += face.area;
            }
        }
        let mut partners: BTreeMap<usize, ([f64; 2], usize)> = BTreeMap::new();
        for ((group, partner), area) in shared {
            let offer = ([area, sizes[partner]], partner);
            let best = partners.entry(group).or_insert(offer);
            if offer.0 > best.0 {
                *best = offer;
            }
        }
        for (group, (_, partner)) in partners {
            let [a, b] = [group, partner].map(|cell| root(leaders, cell));
            let [large, small] =
                if self.cells[a].size > self.cells[b].size { [a, b] } else { [b, a] };
            leaders[small] = large;
        }
        (0..leaders.len()).for_each(|cell| leaders[cell] = root(leaders, cell));
    }

    fn measure(&mut self, lattice: Lattice, number: usize, wall_areas: &[f64]) {
        let (volume, cells) = (&mut self.volumes[number], &mut self.cells);
        let leader = &cells[volume.members[0]];
        let (origin, widths) = (leader.centroid, lattice.widths(leader.index));
        volume.is_irregular = leader.role == Role::Cut || volume.members.len() > 1;
        volume.size = volume.members.iter().map(|&cell| cells[cell].size).sum();
        let mut centre = [0.0; 3];
        for &member in &volume.members {
            let cell = &mut cells[member];
            cell.offset = nearest_image(lattice, difference(cell.centroid, origin));
            centre = shifted(centre, cell.size / volume.size, cell.offset);
        }
        volume.centroid = shifted(origin, 1.0, centre);
        for &member in &volume.members {
            cells[member].offset = difference(cells[member].offset, centre);
        }

        let closeness =
            volume.members.iter().map(|&cell| wall_areas[cell]).sum::<f64>() / volume.size;
        let inverse_widths = widths[..lattice.dimensions()].iter().map(|width| width.recip());
        let finest = inverse_widths.clone().fold(0.0, f64::max);
        volume.impact = (STIFFEST_IMPACT * finest / closeness).min(1.0);
        volume.least_distance = closeness
            / (STIFFEST_FRICTION * inverse_widths.map(|inverse| inverse * inverse).sum::<f64>());
    }

    /// Hands the faces and walls from the cells to their volumes.
    fn attach(&mut self) {
        for (number, face) in self.faces.iter_mut().enumerate() {
            for side in 0..2 {
                if let Some(cell) = face.sides[side].map(|cell| &self.cells[cell]) {
                    face.sides[side] = Some(cell.volume);
                    face.arms[side] = shifted(face.arms[side], 1.0, cell.offset);
                }
            }
            face.spacing = face.spacing.max(face.arms[0][face.axis] - face.arms[1][face.axis]);
            for side in (0..2).filter(|_| face.sides[0] != face.sides[1]) {
                face.sides[side]
                    .iter()
                    .for_each(|&volume| self.volumes[volume].faces.push((number, side)));
            }
        }
        for (number, wall) in self.walls.iter_mut().enumerate() {
            let cell = &self.cells[wall.cell];
            wall.arm = shifted(wall.arm, 1.0, cell.offset);
            self.volumes[cell.volume].walls.push(number);
        }
    }
}

fn root(leaders: &[usize], mut cell: usize) -> usize {
    while leaders[cell] != cell {
        cell = leaders[cell];
    }
    cell
}

/// The shortest way between two points, which may lead through a periodic side.
fn nearest_image(lattice: Lattice, way: Vector) -> Vector {
    from_fn(|axis| {
        let [low, high] = lattice.geometry.grid().bounds(axis);
        let turns = if lattice.periodic[axis] { (way[axis] / (high - low)).round() } else { 0.0 };
        way[axis] - turns * (high - low)
    })
}
