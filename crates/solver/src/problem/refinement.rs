//! What the user asks of a refined mesh, and the problem on each of its levels.

use std::fmt;
use std::sync::Arc;

use grp4_mesh::{Block, Geometry};

use super::description::Problem;
use super::equations::{Equations, check_count};
use super::error::SetupError;
use super::profile::Profile;
use crate::tile::metric::Metric;

/// Solid cells are found by looking at every cell of the finest level, of which there may be this many.
const MOST_SOLID_CELLS: usize = 1 << 32;

/// How the mesh is refined. Walls within the domain always lie on the finest level.
///
/// ```
/// use grp4_solver::{Boundary, Equations, Grid, IdealGas, Refinement, Simulation};
///
/// let equations = Equations::euler(IdealGas::new(1.4)?, 1)?;
/// let mut sod = Simulation::builder(equations, Grid::new(&[[0.0, 1.0]], &[100])?)
///     .initial(|[x, _, _]: [f64; 3], _: f64| if x < 0.5 { [1.0, 0.0, 1.0] } else { [0.125, 0.0, 0.1] })
///     .boundaries(Boundary::outflow())
///     .refinement(Refinement::new(3))
///     .build()?;
/// sod.advance_to(0.2)?;
///
/// assert!(sod.cell_count() < 400);
/// assert!(sod.leaves(3).iter().any(|leaf| leaf.level() == 3));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Refinement {
    pub(crate) levels: usize,
    pub(crate) variables: Option<Vec<String>>,
    pub(crate) tolerance: f64,
    pub(crate) region: Option<Arc<dyn Profile>>,
    pub(crate) memory_limit: f64,
}

impl Refinement {
    /// The most levels above the grid.
    pub const MOST_LEVELS: usize = 20;

    /// Up to this many levels above the grid, each with cells of half the size, where the flow needs them.
    pub fn new(levels: usize) -> Self {
        Self { levels, variables: None, tolerance: 0.05, region: None, memory_limit: f64::INFINITY }
    }

    /// The primitive variables that decide. Otherwise they are a gas's density and pressure, or all
    /// those of another law. With none, the mesh does not follow the flow.
    pub fn variables(self, names: impl IntoIterator<Item: Into<String>>) -> Self {
        Self { variables: Some(names.into_iter().map(Into::into).collect()), ..self }
    }

    /// The second difference, as a share of its variable, above which a cell is refined. It is 0.05 otherwise.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// Keeps the cells on the finest level at whose centres a profile of one number is not zero.
    ///
    /// It is sampled at every such centre, in every step unless it [is steady](Profile::is_steady), except where it says that it is constant.
    pub fn region(self, inside: impl Profile + 'static) -> Self {
        Self { region: Some(Arc::new(inside)), ..self }
    }

    /// The numbers of the variables that decide.
    pub(crate) fn watched(&self, equations: &Equations) -> Result<Vec<usize>, SetupError> {
        let (known, law) = (equations.primitive_names(), equations.law_count());
        let find = |name: &String| {
            known
                .iter()
                .position(|own| own == name)
                .ok_or_else(|| SetupError::Variable(name.clone()))
        };
        match &self.variables {
            Some(names) => names.iter().map(find).collect(),
            None if equations.is_gas => Ok(vec![0, law - 1]),
            None => Ok((0..law).collect()),
        }
    }

    /// Checks it, and gives the geometry of each level.
    pub(crate) fn geometries(&self, problem: &Problem) -> Result<Vec<Geometry>, SetupError> {
        let refuse =
            |name, requirement, value| Err(SetupError::Parameter { name, requirement, value });
        if self.levels > Self::MOST_LEVELS {
            return refuse("the number of levels", "at most 20", self.levels as f64);
        } else if !(self.tolerance > 0.0 && self.tolerance.is_finite()) {
            return refuse("the refinement's tolerance", "positive and finite", self.tolerance);
        }
        self.watched(&problem.equations)?;
        self.region.iter().try_for_each(|region| check_count("refined region", region, 1))?;
        let geometries = problem.geometry.levels(self.levels)?;
        if problem.solid.is_some() && geometries[self.levels].grid().cell_count() > MOST_SOLID_CELLS
        {
            let with = "over 2^32 cells on the finest level; give the solid as a body";
            return Err(SetupError::Combination { feature: "solid cells", with });
        }
        Ok(geometries)
    }
}

impl fmt::Debug for Refinement {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let mut summary = formatter.debug_struct("Refinement");
        summary.field("levels", &self.levels).field("variables", &self.variables);
        summary.field("tolerance", &self.tolerance).finish_non_exhaustive()
    }
}

/// A box of one level's cells that no finer ones cover.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Leaf {
    pub(crate) level: usize,
    pub(crate) block: Block,
    pub(crate) rank: usize,
}

impl Leaf {
    /// One that was stored.
    pub fn new(level: usize, block: Block) -> Self {
        Self { level, block, rank: 0 }
    }

    /// Its level, from 0.
    pub fn level(&self) -> usize {
        self.level
    }

    /// Its cells, within that level's grid.
    pub fn block(&self) -> Block {
        self.block
    }

    /// The rank that holds it.
    pub fn rank(&self) -> usize {
        self.rank
    }
}

impl Problem {
    /// The same on another level's cells, without its wall layer.
    pub(crate) fn on(&self, geometry: Geometry) -> Self {
        let metric = Metric::new(&geometry, self.periodic()).map(Arc::new);
        Self { grid: *geometry.grid(), geometry, metric, layer: None, ..self.clone() }
    }

    /// The same on a level that is so many `levels` coarser. Its leaves keep clear of walls, so all
    /// that is left of solids and bodies is the cells within them.
    pub(crate) fn coarser(self: &Arc<Self>, geometry: Geometry, levels: usize) -> Self {
        let (finest, own) = (self.clone(), geometry.clone());
        let is_solid = move |centre: [f64; 3]| {
            let dimensions = own.grid().dimensions();
            (0..1 << dimensions).all(|corner| {
                finest.is_solid(finest.nearest_cell([0, 1, 2].map(|axis| {
                    let (cell, end) = (own.locate(axis, centre[axis]) as isize, corner >> axis & 1);
                    if axis < dimensions { ((cell + end) << levels) - end } else { 0 }
                })))
            })
        };
        let solid = self.has_solid().then(|| Arc::new(is_solid) as _);
        Self { solid, solid_wall: None, bodies: Vec::new(), ..self.on(geometry) }
    }
}
