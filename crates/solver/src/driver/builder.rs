use std::fmt;
use std::sync::Arc;

use grp4_lanes::InstructionSet;
use grp4_mesh::{Exchange, Geometry, Grid, Partition, Serial};
use grp4_reconstruction::Weights;

use super::initial::{Initial, Snapshot, StoredLeaves};
use super::mesh::Mesh;
use super::simulation::Simulation;
use super::{checks, equilibrium, refined};
use crate::boundary::check_body_walls;
use crate::level::Level;
use crate::problem::body::Body;
use crate::problem::boundary::Boundary;
use crate::problem::equations::Equations;
use crate::problem::error::SetupError;
use crate::problem::layer::Layer;
use crate::problem::profile::Profile;
use crate::problem::refinement::{Leaf, Refinement};
use crate::problem::source::Source;
use crate::problem::viscosity::{NoSlip, Viscosity};
use crate::problem::{Problem, Relaxation};
use crate::refinement::bytes_per_cell;
use crate::scheme::{Contacts, FaceSolver, Method, Scheme};
use crate::state::{End, Extremes, Limits};
use crate::terms::Terms;
use crate::timings::Clock;

/// The description of a problem. It needs initial data and boundaries; the rest has defaults.
#[must_use]
pub struct Builder {
    /// Without its CFL number, gravity and boundaries, which wait for the checks.
    problem: Problem,
    cfl: Option<f64>,
    gravity: Option<Vec<f64>>,
    /// In the order given: a later one replaces an earlier.
    boundaries: Vec<(usize, End, Boundary)>,
    initial: Option<Initial>,
    refinement: Option<Refinement>,
    memory_limit: f64,
}

impl Simulation {
    /// Starts to describe a problem.
    pub fn builder(equations: Equations, grid: Grid) -> Builder {
        Builder::new(equations, grid)
    }
}

impl Builder {
    fn new(equations: Equations, grid: Grid) -> Self {
        let method = Method {
            scheme: Scheme::default(),
            weights: Weights::default(),
            face_solver: FaceSolver::default(),
            contacts: Contacts::default(),
            instruction_set: InstructionSet::best(),
            is_viscous: false,
            gravity: None,
        };
        let problem = Problem {
            equations,
            grid,
            geometry: Geometry::new(grid),
            metric: None,
            method,
            cfl: f64::NAN,
            boundaries: Vec::new(),
            sources: Vec::new(),
            viscosity: None,
            diffusivity: None,
            gravity: None,
            sponge: None,
            equilibrium: None,
            start: 0.0,
            solid: None,
            solid_wall: None,
            bodies: Vec::new(),
            layer: None,
            exchange: Arc::new(Serial),
            widest_block: usize::MAX,
        };
        Self {
            problem,
            cfl: None,
            gravity: None,
            boundaries: Vec::new(),
            initial: None,
            refinement: None,
            memory_limit: f64::INFINITY,
        }
    }

    /// Stretches the grid, or makes it cylindrical, spherical or a duct. The geometry must be of the same grid.
    ///
    /// Cell averages are then means over the cells' volumes. The side at radius 0 must be a [wall](Boundary::wall).
    pub fn geometry(mut self, geometry: Geometry) -> Self {
        self.problem.geometry = geometry;
        self
    }

    /// Sets the time of the initial data. It is 0 otherwise.
    pub fn start(mut self, time: f64) -> Self {
        self.problem.start = time;
        self
    }

    /// Starts from the cell averages of a profile.
    pub fn initial(mut self, profile: impl Profile + 'static) -> Self {
        self.initial = Some(Initial::Profile(Arc::new(profile)));
        self
    }

    /// Starts from given cell averages: for each conserved variable, this rank's cells with x running fastest.
    pub fn initial_cells(mut self, averages: Vec<Vec<f64>>) -> Self {
        self.initial = Some(Initial::Cells(averages));
        self
    }

    /// Goes on from a stored state, with the same bits as if the run had never stopped.
    pub fn restore(mut self, snapshot: Snapshot) -> Self {
        self.initial = Some(Initial::Snapshot(snapshot));
        self
    }

    /// The same for a refined mesh, from the [leaves](Simulation::leaves) of its finest level. The snapshot's own planes are not used.
    ///
    /// `read` gives the stored planes of the leaf with a given number, for those that this rank needs.
    pub fn restore_leaves(
        mut self,
        snapshot: Snapshot,
        leaves: Vec<Leaf>,
        read: impl Fn(usize) -> Option<Vec<Vec<f64>>> + Send + Sync + 'static,
    ) -> Self {
        self.initial =
            Some(Initial::Leaves(snapshot, StoredLeaves { leaves, read: Box::new(read) }));
        self
    }

    /// Refines the grid where the flow needs it. A profile is averaged afresh on each level, and given cells are interpolated.
    pub fn refinement(mut self, refinement: Refinement) -> Self {
        self.refinement = Some(refinement).filter(|refinement| refinement.levels > 0);
        self
    }

    /// Refuses any refined mesh that would take more bytes than these on this rank, at the start or in a step.
    pub fn memory_limit(mut self, bytes: f64) -> Self {
        self.memory_limit = bytes;
        self
    }

    /// Sets one side's boundary.
    pub fn boundary(mut self, axis: usize, end: End, boundary: Boundary) -> Self {
        self.boundaries.push((axis, end, boundary));
        self
    }

    /// Sets every side's boundary. A later [`boundary`](Builder::boundary) replaces it on one side.
    pub fn boundaries(self, boundary: Boundary) -> Self {
        let sides =
            (0..self.problem.grid.dimensions()).flat_map(|axis| End::BOTH.map(|end| (axis, end)));
        sides.fold(self, |builder, (axis, end)| builder.boundary(axis, end, boundary.clone()))
    }

    /// Chooses the scheme.
    pub fn scheme(mut self, scheme: Scheme) -> Self {
        self.problem.method.scheme = scheme;
        self
    }

    /// Chooses the reconstruction's weights.
    pub fn weights(mut self, weights: Weights) -> Self {
        self.problem.method.weights = weights;
        self
    }

    /// Chooses the solver for large jumps.
    pub fn face_solver(mut self, face_solver: FaceSolver) -> Self {
        self.problem.method.face_solver = face_solver;
        self
    }

    /// Chooses how contacts are reconstructed. Only a law that has a contact can make it sharp.
    pub fn contacts(mut self, contacts: Contacts) -> Self {
        self.problem.method.contacts = contacts;
        self
    }

    /// Sets the CFL number: the most cells that a signal crosses in one step, along any axis.
    pub fn cfl(mut self, cfl: f64) -> Self {
        self.cfl = Some(cfl);
        self
    }

    /// Turns the Euler equations of an ideal or stiffened gas into the Navier-Stokes equations.
    pub fn viscosity(mut self, viscosity: Viscosity) -> Self {
        self.problem.viscosity = Some(viscosity);
        self
    }

    /// Adds κ Δu to the right side of advection or the Burgers equation.
    pub fn diffusivity(mut self, diffusivity: f64) -> Self {
        self.problem.diffusivity = Some(diffusivity);
        self
    }

    /// Accelerates a gas by a constant vector, which has a component for each dimension.
    pub fn gravity(mut self, gravity: &[f64]) -> Self {
        (self.gravity, self.problem.gravity) = (Some(gravity.to_vec()), None);
        self
    }

    /// Accelerates a gas by a steady field instead, which has a number for each dimension.
    pub fn gravity_field(mut self, gravity: impl Profile + 'static) -> Self {
        (self.gravity, self.problem.gravity) = (None, Some(Arc::new(gravity) as _));
        self
    }

    /// Keeps a steady state of a gas to round-off, so that small disturbances of it can be followed.
    ///
    /// Gravity must hold it, or else gravity and the sources at t = 0. It doubles the memory.
    pub fn equilibrium(mut self, state: impl Profile + 'static) -> Self {
        self.problem.equilibrium = Some(Arc::new(state));
        self
    }

    /// Draws the flow to a primitive `state`, at a `rate` of one number that is not negative.
    pub fn sponge(mut self, rate: impl Profile + 'static, state: impl Profile + 'static) -> Self {
        self.problem.sponge = Some(Relaxation { rate: Arc::new(rate), state: Arc::new(state) });
        self
    }

    /// Adds a source term. Several add up.
    pub fn source(mut self, source: impl Source + 'static) -> Self {
        self.problem.sources.push(Arc::new(source));
        self
    }

    /// Makes the cells solid whose centres pass `test`. Their faces are slip walls, unless they are given a [`solid_wall`](Self::solid_wall).
    pub fn solid(mut self, test: impl Fn([f64; 3]) -> bool + Send + Sync + 'static) -> Self {
        self.problem.solid = Some(Arc::new(test));
        self
    }

    /// Makes a viscous gas stick to the solid cells.
    pub fn solid_wall(mut self, wall: NoSlip) -> Self {
        self.problem.solid_wall = Some(wall);
        self
    }

    /// Puts a body in a gas, in 2-D or 3-D. Bodies are numbered from 0, and may touch, overlap and reach out of the domain.
    ///
    /// A cell that it cuts holds the average over its fluid part. Within three cells of it the scheme is of second order.
    pub fn body(mut self, body: Body) -> Self {
        self.problem.bodies.push(body);
        self
    }

    /// Shares the run among the ranks of an exchange. They start with the blocks of [`Partition::new`].
    pub fn exchange(mut self, exchange: Arc<dyn Exchange>) -> Self {
        self.problem.exchange = exchange;
        self
    }

    /// Stores each rank's cells in blocks of at most this many along an axis, instead of in one. No result depends on it.
    pub fn widest_block(mut self, cells: usize) -> Self {
        self.problem.widest_block = cells;
        self
    }

    /// Runs on this instruction set instead of the best one.
    pub fn instruction_set(mut self, instruction_set: InstructionSet) -> Self {
        self.problem.method.instruction_set = instruction_set;
        self
    }

    /// The bytes that the simulation of the whole grid will need, if none of it is refined.
    pub fn memory_estimate(&self) -> f64 {
        checks::memory(&self.problem)
    }

    /// The same if all of it is.
    pub fn greatest_memory(&self) -> f64 {
        let Some(Refinement { levels, .. }) = self.refinement else {
            return self.memory_estimate();
        };
        let grid = &self.problem.grid;
        let growth: f64 =
            (0..=levels).map(|level| ((level * grid.dimensions()) as f64).exp2()).sum();
        self.memory_estimate()
            .max(growth * grid.cell_count() as f64 * bytes_per_cell(&self.problem))
    }

    /// Checks the description and sets up the state. On several ranks, all must call it.
    pub fn build(self) -> Result<Simulation, SetupError> {
        let Self { mut problem, cfl, gravity, boundaries, initial, refinement, memory_limit } =
            self;
        checks::complete(&mut problem, cfl, gravity, &boundaries)?;
        let initial = initial.ok_or(SetupError::MissingInitial)?;
        let (time, steps, fallback_cells) = initial.progress(problem.start);
        if !time.is_finite() {
            return Err(SetupError::Time(time));
        }
        let partition = Partition::new(&problem.grid, problem.exchange.ranks())?;
        checks::reserve_memory(&problem)?;
        let geometries = match &refinement {
            Some(refinement) => refinement.geometries(&problem)?,
            None => vec![problem.geometry.clone()],
        };
        let levels = on_each_level(&Problem { start: time, ..problem }, geometries)?;
        let problem = levels[levels.len() - 1].clone();
        check_body_walls(&problem, time, true).map_err(|fault| fault.at_setup(&problem))?;
        let (terms, mesh) = match refinement {
            Some(settings) => {
                let mesh = refined::build(
                    &levels,
                    Refinement { memory_limit, ..settings },
                    partition,
                    initial,
                )?;
                (
                    mesh.hierarchy.atlas.levels[levels.len() - 1].terms.clone(),
                    Mesh::Refined(Box::new(mesh)),
                )
            }
            None => {
                let level = uniform_level(&problem, partition, initial)?;
                (Arc::new(Terms::new(&problem)), Mesh::Uniform(Box::new(level), Box::default()))
            }
        };

        let (count, tracers) =
            (problem.equations.variable_count(), problem.equations.tracer_count());
        let mut simulation = Simulation {
            problem,
            terms,
            mesh,
            time,
            steps,
            fallback_cells,
            extremes: [Extremes::new(count), Extremes::new(count)],
            limits: [Limits::new(tracers), Limits::new(tracers)],
            minima: vec![0.0; count],
            boundary_fault: None,
            clock: Clock::new(),
        };
        match simulation.look_ahead(time) {
            Some(fault) if steps == 0 => return Err(fault.at_setup(&simulation.problem)),
            fault => simulation.arrive(time, fault),
        }
        if let Some([value, temperature]) = simulation.faulty_viscosity().filter(|_| steps == 0) {
            return Err(SetupError::Viscosity { value, temperature });
        }
        if simulation.minima[0] == f64::INFINITY {
            Err(SetupError::AllSolid)
        } else {
            Ok(simulation)
        }
    }
}

/// From the coarsest. Only the finest has the bodies' wall layer.
fn on_each_level(
    problem: &Problem,
    mut geometries: Vec<Geometry>,
) -> Result<Vec<Arc<Problem>>, SetupError> {
    let finest = problem.on(geometries.pop().unwrap_or_else(|| problem.geometry.clone()));
    let (finest, count) =
        (Arc::new(Problem { layer: wall_layer(&finest)?, ..finest }), geometries.len());
    let coarser = |(level, geometry)| Arc::new(finest.coarser(geometry, count - level));
    Ok(geometries.into_iter().enumerate().map(coarser).chain([finest.clone()]).collect())
}

fn uniform_level(
    problem: &Arc<Problem>,
    partition: Partition,
    initial: Initial,
) -> Result<Level, SetupError> {
    let (mut level, levels) = (Level::new(problem, partition), std::slice::from_ref(problem));
    checks::fields(levels, &|_| Box::new(level.fluid_cells()))?;
    level.plan_boundaries(problem)?;
    if let Some(state) = &problem.equilibrium {
        let holding = equilibrium::holding(levels, state, &|_| Box::new(level.fluid_cells()))?;
        equilibrium::record(&holding[0], state, &mut level)?;
        // That drops the ghosts that the equilibrium gave.
        level.plan_boundaries(problem)?;
    }
    initial.fill(problem, &mut level)?;
    Ok(level)
}

fn wall_layer(problem: &Problem) -> Result<Option<Arc<Layer>>, SetupError> {
    if problem.bodies.is_empty() {
        return Ok(None);
    }
    let shapes: Vec<_> = problem.bodies.iter().map(|body| body.shape.clone()).collect();
    // At one fixed time, so that a resumed run merges the same cells.
    let is_wall = |cell: [usize; 3], axis: usize, end: usize| {
        let face = problem.face_centre(cell.map(|index| index as isize), axis, End::BOTH[end]);
        problem.boundaries[axis][end]
            .condition_at(face, 0.0)
            .is_some_and(|condition| condition.is_mirror())
    };
    Ok(Some(Arc::new(Layer::new(&problem.geometry, problem.periodic(), &shapes, &is_wall)?)))
}

impl fmt::Debug for Builder {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter
            .debug_struct("Builder")
            .field("equations", &self.problem.equations)
            .field("grid", &self.problem.grid)
            .finish_non_exhaustive()
    }
}
