//! The state at a point, from the averages of the cells around it.

use std::array::from_fn;

use grp4_mesh::Block;

use crate::driver::mesh::Mesh;
use crate::driver::simulation::Simulation;
use crate::problem::Problem;
use crate::refinement::Zone;
use crate::tile::moments::Moments;

/// The most cells of a stencil along an axis. Four are enough for fourth order.
const WIDEST: usize = 5;
/// A point this close to a face, in cell widths, may belong to the cell on either side.
const ON_FACE: f64 = 1e-9;
/// Averages are smooth if their third differences stay under this share of their first. A sine
/// passes with 13 cells to its wavelength, and a captured shock does not.
const SMOOTH: f64 = 0.25;
/// Roughness below this share of a variable is not taken for a shock or contact. A momentum, which
/// may be zero, counts as √(density × energy).
const FAINT: f64 = 1e-3;

/// A point in the fluid.
#[derive(Clone, Debug)]
pub struct Probe {
    /// The cell of the finest level that holds it.
    cell: [usize; 3],
    /// For each level, if it has fluid there.
    stencils: Vec<Option<Stencil>>,
}

/// The box of cells from which a point's state is interpolated.
#[derive(Clone, Debug)]
struct Stencil {
    /// Their indices in the whole grid, x running fastest.
    cells: Vec<[usize; 3]>,
    lines: [Line; 3],
}

/// A stencil along one axis.
#[derive(Clone, Copy, Debug)]
struct Line {
    count: usize,
    /// Which of the cells holds the point.
    own: usize,
    weights: [f64; WIDEST],
}

/// Lays stencils on one level.
struct Surveyor<'a>(&'a Problem);

impl Surveyor<'_> {
    /// The cell that holds a point, and its stencil.
    fn stencil(&self, point: [f64; 3]) -> Option<([usize; 3], Stencil)> {
        let Problem { grid, geometry, metric, .. } = self.0;
        let position: [f64; 3] = from_fn(|axis| match axis < grid.dimensions() {
            true => geometry.locate(axis, point[axis]),
            false => 0.5,
        });
        let is_inside = |axis: usize| {
            (-ON_FACE..=grid.cells()[axis] as f64 + ON_FACE).contains(&position[axis])
        };
        let mut touching = (0..8).filter(|_| (0..3).all(is_inside)).map(|corner| {
            from_fn(|axis| {
                let nudge = if corner >> axis & 1 == 0 { ON_FACE } else { -ON_FACE };
                ((position[axis] + nudge) as usize).min(grid.cells()[axis] - 1)
            })
        });
        let own = touching.find(|&cell| self.fluid_beside(cell, [0; 3]).is_some())?;
        let (below, counts) = self.best_stencil(own);
        let cells = offsets(below, counts).filter_map(|offset| self.fluid_beside(own, offset));
        let line = |axis: usize| {
            let share = position[axis] - own[axis] as f64;
            let mut line = Line::new(counts[axis], below[axis], share);
            if let Some(metric) = metric.as_ref().filter(|metric| metric.varies[axis]) {
                let moments = Moments::new(geometry, axis, metric.periodic[axis]);
                let powers = from_fn(|power| (share - 0.5).powi(power as i32));
                line.weights = moments.weights(own[axis] as isize, line.own, line.count, powers);
            }
            line
        };
        Some((own, Stencil { cells: cells.collect(), lines: from_fn(line) }))
    }

    /// The cell at an offset from another, through periodic sides, if it is there and fluid.
    fn fluid_beside(&self, cell: [usize; 3], offset: [isize; 3]) -> Option<[usize; 3]> {
        let (size, periodic) = (self.0.grid.cells().map(|n| n as isize), self.0.periodic());
        let other: [isize; 3] = from_fn(|axis| {
            let index = cell[axis] as isize + offset[axis];
            if periodic[axis] { index.rem_euclid(size[axis]) } else { index }
        });
        let is_inside = (0..3).all(|axis| (0..size[axis]).contains(&other[axis]));
        // A cut cell's average lies off its centre, and its neighbour may be across a plate.
        let is_cut =
            |cell| self.0.layer.as_ref().is_some_and(|layer| layer.cut_cell(cell).is_some());
        let is_apart =
            offset != [0; 3] && (is_cut(other) || is_cut(cell.map(|index| index as isize)));
        (is_inside && !is_apart && !self.0.is_solid(other))
            .then(|| other.map(|index| index as usize))
    }

    /// The box of fluid around a cell that gives the highest order, and then is best centred: its
    /// cells below that one, and in all, along each axis.
    fn best_stencil(&self, cell: [usize; 3]) -> ([usize; 3], [usize; 3]) {
        let widest = [0, 1, 2].map(|axis| if axis < self.0.grid.dimensions() { WIDEST } else { 1 });
        let mut boxes: Vec<_> = indices(widest)
            .map(|extra| extra.map(|extra| extra + 1))
            .flat_map(|counts| indices(counts).map(move |below| (below, counts)))
            .collect();
        boxes.sort_by_key(|&(below, counts)| {
            let axes = 0..self.0.grid.dimensions();
            let lacking = axes.clone().map(|axis| (WIDEST - counts[axis]).pow(2));
            let lopsided = axes.map(|axis| (2 * below[axis] + 1).abs_diff(counts[axis]));
            (lacking.sum::<usize>(), lopsided.sum::<usize>())
        });
        let is_fluid = |&(below, counts): &_| {
            offsets(below, counts).all(|offset| self.fluid_beside(cell, offset).is_some())
        };
        boxes.into_iter().find(is_fluid).unwrap_or(([0; 3], [1; 3]))
    }
}

impl Simulation {
    /// Prepares to [`sample`](Self::sample) a point, unless it lies outside the fluid.
    pub fn probe(&self, point: [f64; 3]) -> Option<Probe> {
        let found: Vec<_> = (0..=self.levels())
            .map(|level| Surveyor(self.problem_on(level)).stencil(point))
            .collect();
        let cell = found.last()?.as_ref()?.0;
        Some(Probe { cell, stencils: found.into_iter().map(|found| Some(found?.1)).collect() })
    }

    /// The primitive state at each probe, one after another. On several ranks, all must call it.
    ///
    /// It is of fourth order where the flow is smooth. At a jump it stays within the range of the
    /// nearest cells.
    pub fn sample(&self, probes: &[Probe]) -> Vec<f64> {
        let count = self.equations().variable_count();
        let stencils: Vec<_> = probes.iter().map(|probe| self.stencil_now(probe)).collect();
        let cells = stencils.iter().flatten().flat_map(|&(level, is_own, stencil)| {
            stencil
                .cells
                .iter()
                .map(move |cell| is_own.then_some((level, cell.map(|index| index as isize))))
        });
        let mut averages = vec![0.0; count * cells.clone().count()];
        for (cell, state) in cells.zip(averages.chunks_mut(count)) {
            cell.inspect(|&(level, cell)| self.read_cell(level, cell, state));
            // The sum over ranks turns -0 into 0, so one rank must too.
            state.iter_mut().for_each(|value| *value += 0.0);
        }
        self.problem.exchange.sum(&mut averages);

        let (mut states, mut rest) = (vec![f64::NAN; count * probes.len()], &mut averages[..]);
        for (stencil, state) in stencils.iter().zip(states.chunks_mut(count)) {
            let Some((.., stencil)) = stencil else { continue };
            let own;
            (own, rest) = rest.split_at_mut(count * stencil.cells.len());
            self.interpolate(stencil, own, state);
        }
        states
    }

    /// The level of the leaf that holds a probe, whether this rank reads its cells, and their stencil.
    fn stencil_now<'a>(&self, probe: &'a Probe) -> Option<(usize, bool, &'a Stencil)> {
        let (rank, cell) = (self.problem.exchange.rank(), probe.cell.map(|index| index as isize));
        let (level, owner) =
            self.mesh.hierarchy().map_or((0, rank), |own| own.atlas.home(self.levels(), cell));
        Some((level, owner == rank, probe.stencils.get(level)?.as_ref()?))
    }

    /// It leaves the averages alone if another rank has that cell of a uniform grid.
    fn read_cell(&self, level: usize, cell: [isize; 3], averages: &mut [f64]) {
        match &self.mesh {
            Mesh::Refined(mesh) => mesh.hierarchy.atlas.read_cell(level, cell, averages),
            Mesh::Uniform(own, _) => {
                for block in own.blocks.iter().filter(|block| Zone::of(block.extent).holds(cell)) {
                    let place = block.layout().index(Zone::of(block.extent).within(cell));
                    let planes = averages.iter_mut().zip(block.state().planes());
                    planes.for_each(|(value, plane)| *value = plane[place]);
                }
            }
        }
    }

    fn interpolate(&self, probe: &Stencil, averages: &mut [f64], state: &mut [f64]) {
        let (equations, count) = (self.equations(), state.len());
        let own = probe.lines.iter().rev().fold(0, |flat, line| flat * line.count + line.own);
        let size = |variable: usize| match 1 + equations.dimensions() {
            energy if equations.is_gas && (1..energy).contains(&variable) => {
                (averages[own * count] * averages[own * count + energy]).sqrt()
            }
            _ => averages[own * count + variable].abs(),
        };
        let (mut values, mut has_jump) = ([0.0; WIDEST.pow(3)], false);
        for variable in 0..count {
            let mut length = probe.cells.len();
            (0..length).for_each(|cell| values[cell] = averages[cell * count + variable]);
            let mut roughness = 0.0f64;
            for line in probe.lines.iter().filter(|line| line.count > 1) {
                length /= line.count;
                for row in 0..length {
                    let (value, rough) = line.value(&values[row * line.count..][..line.count]);
                    (values[row], roughness) = (value, roughness.max(rough));
                }
            }
            state[variable] = values[0];
            let is_tracer = variable >= count - equations.tracer_count();
            has_jump |= !is_tracer && roughness > FAINT * size(variable);
        }
        // Conserved values that are each in range can still make a wild pressure or velocity.
        let is_doubtful = has_jump || !equations.is_admissible(state);
        equations.to_primitive(state);
        if is_doubtful {
            equations.to_primitive(averages);
            let stencil = offsets(probe.lines.map(|l| l.own), probe.lines.map(|l| l.count));
            let nearest: Vec<&[f64]> = (stencil.zip(averages.chunks(count)))
                .filter_map(|(offset, cell)| offset.iter().all(|k| k.abs() <= 1).then_some(cell))
                .collect();
            for (variable, value) in state.iter_mut().enumerate() {
                *value = within(*value, nearest.iter().map(|cell| cell[variable]));
            }
        }
    }
}

impl Line {
    /// For the point that lies `share` of the way through cell `own`. The weights differentiate the
    /// polynomial through the running sums of the averages.
    fn new(count: usize, own: usize, share: f64) -> Self {
        let point = own as f64 + share;
        let slope = |node: usize| -> f64 {
            let others = || (0..=count).filter(move |&other| other != node);
            let product = |left_out: usize| -> f64 {
                let rest = others().filter(|&other| other != left_out);
                rest.map(|other| point - other as f64).product()
            };
            let scale: f64 = others().map(|other| node as f64 - other as f64).product();
            others().map(product).sum::<f64>() / scale
        };
        Self { count, own, weights: from_fn(|cell| (cell + 1..=count).map(slope).sum()) }
    }

    /// The value at the point, and the size of the roughness that limited it, or else 0.
    fn value(&self, averages: &[f64]) -> (f64, f64) {
        let own = averages[self.own];
        let change: f64 = averages.iter().zip(self.weights).map(|(u, w)| w * (u - own)).sum();
        let first = averages.array_windows().map(|[a, b]| (b - a).abs()).fold(0.0, f64::max);
        let thirds = averages.array_windows().map(|[a, b, c, d]| (d - a - 3.0 * (c - b)).abs());
        let third = thirds.reduce(f64::max).unwrap_or(first);
        if third <= SMOOTH * first {
            return (own + change, 0.0);
        }
        let nearest = &averages[self.own.saturating_sub(1)..self.count.min(self.own + 2)];
        (within(own + change, nearest.iter().copied()), third)
    }
}

/// The nearest to `value` in the range of `others`. A NaN becomes the least of them.
fn within(value: f64, others: impl Iterator<Item = f64> + Clone) -> f64 {
    let least = others.clone().fold(f64::INFINITY, f64::min);
    value.max(least).min(others.fold(f64::NEG_INFINITY, f64::max))
}

fn indices(counts: [usize; 3]) -> impl Iterator<Item = [usize; 3]> {
    let block = Block::new([0; 3], counts);
    (0..block.cell_count()).map(move |number| block.unflatten(number))
}

/// The cells of a box, counted from the one that has `below` cells under it along each axis.
fn offsets(below: [usize; 3], counts: [usize; 3]) -> impl Iterator<Item = [isize; 3]> {
    indices(counts).map(move |cell| from_fn(|axis| cell[axis] as isize - below[axis] as isize))
}
