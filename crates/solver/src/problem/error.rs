use std::fmt;
use std::sync::Arc;

use grp4_bodies::CutError;
use grp4_mesh::{Block, MeshError};

use crate::scheme::Scheme;
use crate::state::{End, Quantity};

const AXES: [&str; 3] = ["x", "y", "z"];

/// Primitive variables with their names, as an error reports them.
#[derive(Clone, Debug, PartialEq)]
pub struct State {
    pub(crate) names: Arc<[String]>,
    pub(crate) values: Box<[f64]>,
}

impl State {
    /// The variables' names.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// Their values.
    pub fn values(&self) -> &[f64] {
        &self.values
    }
}

impl fmt::Display for State {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&assignments(self.names.iter(), &self.values))
    }
}

/// Why a simulation cannot be built. Cells and positions have one entry for each dimension.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its fields")]
pub enum SetupError {
    #[error("equations have 1, 2 or 3 dimensions, not {0}")]
    Dimensions(usize),
    #[error("the equations are {equations}-D, but the grid is {grid}-D")]
    DimensionMismatch { equations: usize, grid: usize },
    #[error("{name} needs {dimensions} finite components, but is {given:?}")]
    Vector { name: &'static str, given: Vec<f64>, dimensions: usize },
    #[error("gravity acts only on the Euler equations")]
    GravityWithoutGas,
    #[error("cfl = {cfl} is outside the stable range of {} in {dimensions}-D, which is 0 < cfl <= {max}", scheme.name())]
    Cfl { cfl: f64, max: f64, scheme: Scheme, dimensions: usize },
    #[error("a boundary was given for axis {axis}, but the grid is {dimensions}-D")]
    NoSuchAxis { axis: usize, dimensions: usize },
    #[error("{} has no boundary", side(*axis, *end))]
    MissingBoundary { axis: usize, end: End },
    #[error("a periodic boundary must cover the whole of both {} and {}", side(*axis, End::Low), side(*axis, End::High))]
    OneSidedPeriodic { axis: usize },
    #[error("no entry of {} covers the face at {}", side(*axis, *end), place(position))]
    Uncovered { axis: usize, end: End, position: Vec<f64> },
    #[error("no initial data were given")]
    MissingInitial,
    #[error("the {what} should have {expected} {unit}, not {given}")]
    Size { what: &'static str, unit: &'static str, expected: usize, given: usize },
    #[error("the time to restore must be finite, but is {0}")]
    Time(f64),
    #[error("the initial state in cell {cell:?} at {} is not physical: {state}", place(position))]
    InitialState { cell: Vec<isize>, position: Vec<f64>, state: State },
    #[error("the state given beyond {} at {} is not physical: {state}", side(*axis, *end), place(position))]
    InflowState { axis: usize, end: End, position: Vec<f64>, state: State },
    #[error("the system refused the {:.3} GB that this rank's part of the grid needs", bytes / 1e9)]
    Memory { bytes: f64 },
    #[error("{}", outgrown(*cells, *bytes))]
    MeshMemory { cells: f64, bytes: f64 },
    #[error("the stored leaves cannot be read, do not fill the domain, or are not physical")]
    Leaves,
    #[error("there is no primitive variable `{0}` to refine by")]
    Variable(String),
    #[error("{name} must be {requirement}, but is {}", number(*value))]
    Parameter { name: &'static str, requirement: &'static str, value: f64 },
    #[error("{name} must be {requirement}, but is {} at {}", number(*value), place(position))]
    Field { name: &'static str, requirement: &'static str, value: f64, position: Vec<f64> },
    #[error("{feature} cannot be used with {with}")]
    Combination { feature: &'static str, with: &'static str },
    #[error("a tracer cannot be called `{0}`: another variable has that name")]
    TracerName(String),
    #[error("the equilibrium is not one: at {}, {:.2}% of the terms in the equation for {variable} are left over", place(position), 100.0 * share)]
    Equilibrium { position: Vec<f64>, variable: String, share: f64 },
    #[error("the equilibrium at {} is not physical: {state}", place(position))]
    EquilibriumState { position: Vec<f64>, state: State },
    #[error("the viscosity must be finite and not negative, but is {} at the temperature {}", number(*value), number(*temperature))]
    Viscosity { value: f64, temperature: f64 },
    #[error(transparent)]
    Bodies(#[from] CutError),
    #[error("every cell is solid")]
    AllSolid,
    #[error(transparent)]
    Mesh(#[from] MeshError),
}

/// Why a step could not be taken. The simulation still holds the state from before it.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[error("step {step} from t = {} failed: {failure}", number(*time))]
pub struct StepError {
    /// The number of the step, from 1.
    pub step: u64,
    /// The time at which it began.
    pub time: f64,
    /// What went wrong.
    pub failure: Box<StepFailure>,
}

/// What went wrong in a step. Cells and positions have one entry for each dimension.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its fields")]
pub enum StepFailure {
    #[error(
        "cell {cell:?} at {} does not stay physical even in a tiny first-order step; it would reach {state}",
        place(position)
    )]
    Unphysical { cell: Vec<isize>, position: Vec<f64>, state: State },
    #[error("the state given beyond {}, in cell {cell:?} at {}, is not physical: {state}", side(*axis, *end), place(position))]
    Inflow { axis: usize, end: End, cell: Vec<isize>, position: Vec<f64>, state: State },
    #[error("no entry of {} covers the face at {}", side(*axis, *end), place(position))]
    Uncovered { axis: usize, end: End, position: Vec<f64> },
    #[error("the step has shrunk to {}, too small to advance the time; the fastest signal is in cell {cell:?} at {}, with {state}", number(*size), place(position))]
    Stalled { size: f64, cell: Vec<isize>, position: Vec<f64>, state: State },
    #[error("the viscosity must be finite and not negative, but is {} at the temperature {}", number(*value), number(*temperature))]
    Viscosity { value: f64, temperature: f64 },
    #[error("{name} must be {requirement}, but is {} at {}", number(*value), place(position))]
    Field { name: &'static str, requirement: &'static str, value: f64, position: Vec<f64> },
    #[error("{}", outgrown(*cells, *bytes))]
    Memory { cells: f64, bytes: f64 },
    #[error("it cannot end at t = {until}: the end must lie ahead, and be finite if nothing moves")]
    Target { until: f64 },
}

/// Why values cannot be read.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its fields")]
pub enum ReadError {
    #[error("this simulation has no {0:?}")]
    Quantity(Quantity),
    #[error("{count} cells from number {first} on do not lie within the block's {cells}")]
    Range { first: usize, count: usize, cells: usize },
    #[error(
        "this rank does not hold {block:?} on level {level}, or there is not one value for each of its cells"
    )]
    Leaf { level: usize, block: Block },
}

fn outgrown(cells: f64, bytes: f64) -> String {
    let (cells, gigabytes) = (number(cells), bytes / 1e9);
    format!(
        "the refined mesh outgrows the memory: {cells} cells or more would need {gigabytes:.3} GB on one rank"
    )
}

fn side(axis: usize, end: End) -> String {
    format!("{}_{}", AXES[axis.min(2)], if end == End::Low { "low" } else { "high" })
}

fn place(position: &[f64]) -> String {
    assignments(AXES.iter(), position)
}

fn assignments(names: impl Iterator<Item = impl fmt::Display>, values: &[f64]) -> String {
    names
        .zip(values)
        .map(|(name, &value)| format!("{name} = {}", number(value)))
        .collect::<Vec<_>>()
        .join(", ")
}

/// Six significant digits, without trailing zeros.
fn number(value: f64) -> String {
    let rounded = format!("{value:.5e}").parse().unwrap_or(value) + 0.0;
    if rounded == 0.0 || (1e-4..1e7).contains(&rounded.abs()) {
        format!("{rounded}")
    } else {
        format!("{rounded:e}")
    }
}
