//! Viscosity, heat conduction and diffusion.

use grp4_solver::{Builder, Viscosity};

use super::physics::Physics;
use super::values::positive;
use crate::document::Node;
use crate::error::Result;
use crate::expression::{Program, Scope};
use crate::names::short;
use crate::section::Section;

pub(crate) enum Transport {
    None,
    Diffusivity(f64),
    Viscous { viscosity: Coefficient, prandtl: Option<f64>, schmidt: Option<f64> },
}

#[derive(Clone)]
pub(crate) enum Coefficient {
    Constant(f64),
    OfTemperature(Box<Program>),
}

impl Transport {
    pub(crate) fn read(equations: Section, physics: &Physics, scope: &mut Scope) -> Result<Self> {
        if let Some(node) = equations.get("diffusivity") {
            return not_negative(node, "diffusivity", scope.number(node)?).map(Self::Diffusivity);
        } else if !physics.is_viscous {
            return Ok(Self::None);
        }
        let node = equations.require("viscosity", "0.01")?;
        let (term, program) = scope.function_of_temperature(node, "viscosity")?;
        let viscosity = match scope.value(term) {
            Some(value) => Coefficient::Constant(not_negative(node, "viscosity", value)?),
            None => Coefficient::OfTemperature(Box::new(program)),
        };
        let mut number =
            |key| equations.get(key).map(|node| positive(node, key, scope)).transpose();
        Ok(Self::Viscous { viscosity, prandtl: number("prandtl")?, schmidt: number("schmidt")? })
    }

    /// Whether anything diffuses.
    pub(crate) fn acts(&self) -> bool {
        !matches!(
            self,
            Self::None
                | Self::Diffusivity(0.0)
                | Self::Viscous { viscosity: Coefficient::Constant(0.0), .. }
        )
    }

    /// The viscosity at a temperature, if it depends on that.
    pub(crate) fn viscosity_at(&self, temperature: f64) -> Option<f64> {
        let Self::Viscous { viscosity: Coefficient::OfTemperature(program), .. } = self else {
            return None;
        };
        let mut viscosity = [0.0];
        program.map(&[temperature], &mut viscosity);
        Some(viscosity[0])
    }

    pub(crate) fn add_to(&self, builder: Builder) -> Builder {
        match self {
            Self::None => builder,
            Self::Diffusivity(diffusivity) => builder.diffusivity(*diffusivity),
            Self::Viscous { viscosity, prandtl, schmidt } => {
                let viscosity = match viscosity.clone() {
                    Coefficient::Constant(value) => Viscosity::constant(value),
                    Coefficient::OfTemperature(program) => Viscosity::of_temperature(
                        move |temperatures: &[f64], values: &mut [f64]| {
                            program.map(temperatures, values);
                        },
                    ),
                };
                let viscosity = prandtl.iter().copied().fold(viscosity, Viscosity::prandtl);
                builder.viscosity(schmidt.iter().copied().fold(viscosity, Viscosity::schmidt))
            }
        }
    }
}

fn not_negative(node: &Node, what: &str, value: f64) -> Result<f64> {
    if value < 0.0 {
        let error = node.origin.error(format!("`{what}` is negative: {}", short(value)));
        return Err(error.with_help("give 0 or more"));
    }
    Ok(value)
}
