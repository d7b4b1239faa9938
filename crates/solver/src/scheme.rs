use std::sync::Arc;

use grp4_lanes::InstructionSet;
use grp4_reconstruction::Weights;
use grp4_time::Integrator;

/// The most states that a scheme stores: the input of each stage, and the result.
pub(crate) const MOST_STATES: usize = 5;

/// A time step with a reconstruction.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scheme {
    /// The two-stage fourth-order step with HWENO5.
    #[default]
    Grp4Hweno5,
    /// The two-stage fourth-order step with WENO5.
    Grp4Weno5,
    /// One second-order Lax-Wendroff stage with HWENO5.
    Grp2Hweno5,
    /// Classical Runge-Kutta with WENO5.
    Rk4Weno5,
}

impl Scheme {
    /// Every scheme, the default first.
    pub const ALL: &[Self] = &[Self::Grp4Hweno5, Self::Grp4Weno5, Self::Grp2Hweno5, Self::Rk4Weno5];

    /// Its name in case files, such as `grp4-hweno5`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Grp4Hweno5 => "grp4-hweno5",
            Self::Grp4Weno5 => "grp4-weno5",
            Self::Grp2Hweno5 => "grp2-hweno5",
            Self::Rk4Weno5 => "rk4-weno5",
        }
    }

    /// The scheme with this name, in any letter case.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|scheme| scheme.name().eq_ignore_ascii_case(name))
    }

    /// The CFL number that a gas takes unless another is given.
    pub fn default_cfl(self, dimensions: usize) -> f64 {
        self.cfl_table()[0][dimensions.clamp(1, 3) - 1]
    }

    /// The largest CFL number that is accepted: the measured limit of stability, rounded down.
    pub fn max_cfl(self, dimensions: usize) -> f64 {
        self.cfl_table()[1][dimensions.clamp(1, 3) - 1]
    }

    /// The defaults and the limits in one, two and three dimensions.
    fn cfl_table(self) -> [[f64; 3]; 2] {
        match self {
            Self::Grp4Hweno5 => [[0.5, 0.8, 0.8], [1.05, 0.95, 0.95]],
            Self::Grp4Weno5 => [[0.5, 0.5, 0.4], [1.35, 0.8, 0.57]],
            Self::Grp2Hweno5 => [[0.25, 0.14, 0.09], [0.3, 0.14, 0.09]],
            Self::Rk4Weno5 => [[0.5, 0.5, 0.4], [1.7, 0.86, 0.57]],
        }
    }

    /// The bound on oblique waves, which lets the CFL number be large. The other schemes' limits hold without one.
    pub(crate) fn most_oblique_cfl(self) -> f64 {
        if self == Self::Grp4Hweno5 { 1.35 } else { f64::INFINITY }
    }

    #[inline]
    pub(crate) fn integrator(self) -> Integrator {
        match self {
            Self::Grp4Hweno5 | Self::Grp4Weno5 => Integrator::TwoStage,
            Self::Grp2Hweno5 => Integrator::LaxWendroff,
            Self::Rk4Weno5 => Integrator::RungeKutta4,
        }
    }

    /// Whether each cell carries its rise along each axis as well as its average.
    #[inline]
    pub(crate) fn is_hermite(self) -> bool {
        matches!(self, Self::Grp4Hweno5 | Self::Grp2Hweno5)
    }
}

/// What solves the faces with large jumps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum FaceSolver {
    /// The nonlinear GRP, if the equations have one.
    #[default]
    Nonlinear,
    /// The acoustic GRP everywhere.
    Acoustic,
}

/// How contact discontinuities and the fronts of tracers are reconstructed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Contacts {
    /// Like every other wave, so that they spread slowly.
    #[default]
    Plain,
    /// Steepened, so that they stay about three cells wide.
    Sharp,
}

/// Every choice that the sweep follows.
#[derive(Clone)]
pub(crate) struct Method {
    pub(crate) scheme: Scheme,
    pub(crate) weights: Weights,
    pub(crate) face_solver: FaceSolver,
    pub(crate) contacts: Contacts,
    pub(crate) instruction_set: InstructionSet,
    /// Gravity acts through a term, but walls need to know of it too.
    pub(crate) gravity: Option<VectorField>,
    /// Then velocity and density have slopes at walls.
    pub(crate) is_viscous: bool,
}

/// What a smooth face makes of the small jump between its two sides.
#[derive(Clone, Copy)]
pub(crate) struct Damping {
    /// How far its value goes from the sides' mean toward the upwind one.
    pub(crate) upwind_share: f64,
    /// The multiple of the jump that joins its normal slope, per cell width.
    pub(crate) penalty: f64,
}

impl Damping {
    pub(crate) const UPWIND: Self = Self { upwind_share: 1.0, penalty: 0.0 };

    /// Upwinding adds to the error, and a penalty in the first stage damps short waves with less of it.
    /// The numbers come from a von Neumann analysis: with less of either, oblique waves grow.
    ///
    /// With an equilibrium all stages must treat a face alike, for one record serves them all.
    pub(crate) fn of_gas(scheme: Scheme, stage: usize, has_equilibrium: bool) -> Self {
        match scheme {
            Scheme::Grp4Hweno5 if has_equilibrium => Self { upwind_share: 0.6, penalty: 0.0 },
            Scheme::Grp4Hweno5 => {
                Self { upwind_share: 0.3, penalty: if stage == 0 { 2.0 } else { 0.0 } }
            }
            _ => Self::UPWIND,
        }
    }
}

pub(crate) type VectorField = Arc<dyn Fn([f64; 3]) -> [f64; 3] + Send + Sync>;

impl Method {
    pub(crate) fn gravity_at(&self, position: [f64; 3]) -> [f64; 3] {
        self.gravity.as_ref().map_or([0.0; 3], |gravity| gravity(position))
    }
}
