use std::fmt;
use std::sync::Arc;

use grp4_lanes::InstructionSet;
use grp4_mesh::{Exchange, Grid, Partition, Serial};
use grp4_reconstruction::Weights;

use super::initial::{Initial, Snapshot};
use super::simulation::Simulation;
use crate::level::{Balance, Level};
use crate::problem::boundary::Boundary;
use crate::problem::equations::Equations;
use crate::problem::error::SetupError;
use crate::problem::fault::Fault;
use crate::problem::profile::Profile;
use crate::problem::source::Source;
use crate::problem::{Problem, SolidTest};
use crate::scheme::{FaceSolver, Method, Scheme};
use crate::state::{End, Extremes};
use crate::terms::Terms;
use crate::timings::Clock;

/// The description of a problem. It needs initial data and boundaries; the rest has defaults.
#[must_use]
pub struct Builder {
    equations: Equations,
    grid: Grid,
    method: Method,
    cfl: Option<f64>,
    gravity: Option<Vec<f64>>,
    /// In the order given: a later one replaces an earlier.
    boundaries: Vec<(usize, End, Boundary)>,
    sources: Vec<Arc<dyn Source>>,
    widest_block: usize,
    solid: Option<SolidTest>,
    exchange: Arc<dyn Exchange>,
    initial: Option<Initial>,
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
            instruction_set: InstructionSet::best(),
            gravity: [0.0; 3],
        };
        let (boundaries, exchange) = (Vec::new(), Arc::new(Serial));
        Self {
            equations,
            grid,
            method,
            cfl: None,
            gravity: None,
            boundaries,
            sources: Vec::new(),
            widest_block: usize::MAX,
            solid: None,
            exchange,
            initial: None,
        }
    }

    /// Starts at time 0 from the cell averages of a profile.
    pub fn initial(mut self, profile: impl Profile + 'static) -> Self {
        self.initial = Some(Initial::Profile(Arc::new(profile)));
        self
    }

    /// Starts at time 0 from given cell averages: for each conserved variable, this rank's cells with x running fastest.
    pub fn initial_cells(mut self, averages: Vec<Vec<f64>>) -> Self {
        self.initial = Some(Initial::Cells(averages));
        self
    }

    /// Goes on from a stored state, with the same bits as if the run had never stopped.
    pub fn restore(mut self, snapshot: Snapshot) -> Self {
        self.initial = Some(Initial::Snapshot(snapshot));
        self
    }

    /// Sets one side's boundary.
    pub fn boundary(mut self, axis: usize, end: End, boundary: Boundary) -> Self {
        self.boundaries.push((axis, end, boundary));
        self
    }

    /// Sets every side's boundary. A later [`boundary`](Builder::boundary) replaces it on one side.
    pub fn boundaries(self, boundary: Boundary) -> Self {
        let sides = (0..self.grid.dimensions()).flat_map(|axis| End::BOTH.map(|end| (axis, end)));
        sides.fold(self, |builder, (axis, end)| builder.boundary(axis, end, boundary.clone()))
    }

    /// Chooses the scheme.
    pub fn scheme(mut self, scheme: Scheme) -> Self {
        self.method.scheme = scheme;
        self
    }

    /// Chooses the reconstruction's weights.
    pub fn weights(mut self, weights: Weights) -> Self {
        self.method.weights = weights;
        self
    }

    /// Chooses the solver for large jumps.
    pub fn face_solver(mut self, face_solver: FaceSolver) -> Self {
        self.method.face_solver = face_solver;
        self
    }

    /// Sets the CFL number: the most cells that a signal crosses in one step, along any axis.
    pub fn cfl(mut self, cfl: f64) -> Self {
        self.cfl = Some(cfl);
        self
    }

    /// Accelerates a gas by a constant vector, which has a component for each dimension.
    pub fn gravity(mut self, gravity: &[f64]) -> Self {
        self.gravity = Some(gravity.to_vec());
        self
    }

    /// Adds a source term. Several add up.
    pub fn source(mut self, source: impl Source + 'static) -> Self {
        self.sources.push(Arc::new(source));
        self
    }

    /// Makes the cells solid whose centres pass `test`. Their faces are slip walls.
    pub fn solid(mut self, test: impl Fn([f64; 3]) -> bool + Send + Sync + 'static) -> Self {
        self.solid = Some(Arc::new(test));
        self
    }

    /// Shares the run among the ranks of an exchange. They start with the blocks of [`Partition::new`].
    pub fn exchange(mut self, exchange: Arc<dyn Exchange>) -> Self {
        self.exchange = exchange;
        self
    }

    /// Stores each rank's cells in blocks of at most this many along an axis, instead of in one. No result depends on it.
    pub fn widest_block(mut self, cells: usize) -> Self {
        self.widest_block = cells;
        self
    }

    /// Runs on this instruction set instead of the best one.
    pub fn instruction_set(mut self, instruction_set: InstructionSet) -> Self {
        self.method.instruction_set = instruction_set;
        self
    }

    /// Checks the description and sets up the state. On several ranks, all must call it.
    pub fn build(mut self) -> Result<Simulation, SetupError> {
        let initial = self.initial.take();
        let problem = self.into_problem()?;
        let initial = initial.ok_or(SetupError::MissingInitial)?;
        let (time, steps, fallback_cells) = initial.progress();
        if !time.is_finite() {
            return Err(SetupError::Time(time));
        }
        let partition = Partition::new(&problem.grid, problem.exchange.ranks())?;
        check_memory(&problem)?;
        let mut level = Level::new(&problem, partition);
        let fault = level.try_each(|block| block.plan_boundaries(&problem, time));
        if let Some(fault) = Fault::agree(fault, &problem) {
            return Err(fault.at_setup(&problem));
        }
        initial.fill(&problem, &mut level)?;

        let count = problem.equations.variable_count();
        let (extremes, minima) = ([Extremes::new(count), Extremes::new(count)], vec![0.0; count]);
        let mut simulation = Simulation {
            terms: Terms::new(&problem),
            problem,
            level,
            time,
            steps,
            fallback_cells,
            extremes,
            minima,
            boundary_fault: None,
            balance: Balance::default(),
            clock: Clock::new(),
        };
        match simulation.look_ahead(time) {
            Some(fault) if steps == 0 => return Err(fault.at_setup(&simulation.problem)),
            fault => simulation.arrive(time, fault),
        }
        if simulation.minima[0] == f64::INFINITY {
            Err(SetupError::AllSolid)
        } else {
            Ok(simulation)
        }
    }

    fn into_problem(self) -> Result<Problem, SetupError> {
        let Self {
            equations,
            grid,
            mut method,
            cfl,
            gravity,
            boundaries,
            sources,
            solid,
            exchange,
            widest_block,
            ..
        } = self;
        let (dimensions, scheme) = (grid.dimensions(), method.scheme);
        if equations.dimensions() != dimensions {
            return Err(SetupError::DimensionMismatch {
                equations: equations.dimensions(),
                grid: dimensions,
            });
        }
        let (cfl, max) =
            (cfl.unwrap_or(scheme.default_cfl(dimensions)), scheme.max_cfl(dimensions));
        if !(cfl > 0.0 && cfl <= max) {
            return Err(SetupError::Cfl { cfl, max, scheme, dimensions });
        }
        if let Some(given) = gravity {
            if given.len() != dimensions || !given.iter().all(|component| component.is_finite()) {
                return Err(SetupError::Vector { name: "gravity", given, dimensions });
            } else if !equations.is_gas {
                return Err(SetupError::GravityWithoutGas);
            } else if given.iter().any(|&component| component != 0.0) {
                method.gravity[..dimensions].copy_from_slice(&given);
            }
        }
        if let Some(&(axis, ..)) = boundaries.iter().find(|side| side.0 >= dimensions) {
            return Err(SetupError::NoSuchAxis { axis, dimensions });
        }
        let boundaries = (0..dimensions)
            .map(|axis| both_ends(&equations, &boundaries, axis))
            .collect::<Result<_, _>>()?;
        Ok(Problem {
            equations,
            grid,
            method,
            cfl,
            boundaries,
            sources,
            solid,
            exchange,
            widest_block,
        })
    }
}

/// Asks for the memory once in a way that can fail, since a failed allocation would abort the process.
fn check_memory(problem: &Problem) -> Result<(), SetupError> {
    let whole =
        Simulation::memory_estimate(&problem.equations, &problem.grid, problem.method.scheme);
    let bytes = whole / problem.exchange.ranks() as f64;
    let mut probe = Vec::<u8>::new();
    let mut refused = [f64::from(probe.try_reserve_exact(bytes as usize).is_err())];
    drop(std::hint::black_box(probe));
    problem.exchange.max(&mut refused);
    if refused[0] > 0.0 { Err(SetupError::Memory { bytes }) } else { Ok(()) }
}

fn both_ends(
    equations: &Equations,
    given: &[(usize, End, Boundary)],
    axis: usize,
) -> Result<[Boundary; 2], SetupError> {
    let find = |end| {
        let side = given.iter().rfind(|side| (side.0, side.1) == (axis, end));
        side.map(|side| side.2.clone()).ok_or(SetupError::MissingBoundary { axis, end })
    };
    let ends = [find(End::Low)?, find(End::High)?];
    for stretch in ends.iter().flat_map(|boundary| &boundary.stretches) {
        if stretch.condition.is_periodic() && !ends.iter().all(Boundary::is_periodic) {
            return Err(SetupError::OneSidedPeriodic { axis });
        }
        if let Some(profile) = stretch.condition.given() {
            equations.check_variables("inflow", profile)?;
        }
    }
    Ok(ends)
}

impl fmt::Debug for Builder {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter
            .debug_struct("Builder")
            .field("equations", &self.equations)
            .field("grid", &self.grid)
            .finish_non_exhaustive()
    }
}
