//! States and other data that are given by one expression for each number.

use std::array::from_fn;
use std::sync::Arc;

use grp4_solver::{Profile, Region, Regularity};

use crate::error::Result;
use crate::expression::{Id, Program, Scope, TIME};
use crate::section::Section;
use crate::settings::Physics;

/// Expressions in position and time, such as those of the primitive variables.
pub(crate) struct Formulas {
    program: Program,
    /// The size of a cell along each axis in use.
    spacings: Vec<f64>,
}

/// Whichever of the two a state gives.
#[derive(Clone, Copy)]
pub(crate) enum Heat {
    Density(Id),
    Temperature(Id),
}

impl Heat {
    pub(crate) fn read(section: Section, scope: &mut Scope) -> Result<Self> {
        let Some(temperature) = section.get("temperature") else {
            let node = section.require("density", "1.0");
            let node =
                node.map_err(|error| error.with_help("add it, or `temperature` in its place"))?;
            return scope.expression(node).map(Self::Density);
        };
        section.forbid(&["density"], "cannot go with `temperature`", "give one of the two")?;
        scope.expression(temperature).map(Self::Temperature)
    }
}

/// The terms of these keys. One that is left out is 0.
pub(crate) fn or_zero(section: Section, keys: &[&str], scope: &mut Scope) -> Result<Vec<Id>> {
    let term = |key: &&str| match section.get(key) {
        Some(node) => scope.expression(node),
        None => Ok(scope.constant(0.0)),
    };
    keys.iter().map(term).collect()
}

impl Formulas {
    pub(crate) fn new(terms: &[Id], scope: &Scope) -> Arc<Self> {
        Arc::new(Self { program: scope.program(terms), spacings: scope.spacings() })
    }

    /// Reads a state from a section.
    pub(crate) fn read(
        section: Section,
        physics: &Physics,
        scope: &mut Scope,
    ) -> Result<Arc<Self>> {
        Ok(Self::new(&Self::terms(section, physics, scope)?, scope))
    }

    /// The primitive variables of a section's state. A velocity or tracer that is left out is 0.
    pub(crate) fn terms(section: Section, physics: &Physics, scope: &mut Scope) -> Result<Vec<Id>> {
        let heat = physics.gas().map(|_| Heat::read(section, scope)).transpose()?;
        let (variables, pressure) = (physics.variables(), physics.pressure());
        let mut terms = or_zero(section, &variables, scope)?;
        section.require(variables[pressure], "1.0")?;
        if let (Some(gas), Some(Heat::Temperature(temperature))) = (physics.gas(), heat) {
            terms[0] = scope.density(gas, terms[pressure], temperature);
        }
        Ok(terms)
    }

    /// Whether a tiny rough region has rough ones far to both sides, so that it holds no lone jump.
    ///
    /// Intervals cannot see that `min(x, abs(x))` is smooth for x > 0, however narrow they are, and
    /// the solver would halve every cell millions of times.
    fn is_rough_all_around(&self, region: &Region) -> bool {
        let (low, high) = (region.low(), region.high());
        let is_tiny = |axis: usize| high[axis] - low[axis] < self.spacings[axis] / 500.0;
        let is_rough = |widths: f64| {
            let shift =
                |end: [f64; 3]| from_fn(|axis| end[axis] + widths * (high[axis] - low[axis]));
            let beside = Region::new(shift(low), shift(high), region.times());
            self.program.regularity(&beside) == Regularity::Rough
        };
        (0..self.spacings.len()).any(|axis| self.varies_along(axis) && is_tiny(axis))
            && is_rough(-64.0)
            && is_rough(64.0)
    }
}

impl Profile for Formulas {
    fn sample(&self, points: &[[f64; 3]], time: f64, states: &mut [f64]) {
        let stride = self.program.output_count();
        let coordinate = |axis: usize, point: usize| points[point][axis];
        self.program.run(points.len(), coordinate, time, |variable, first, values| {
            for (offset, value) in values.iter().enumerate() {
                states[(first + offset) * stride + variable] = *value;
            }
        });
    }

    fn regularity(&self, region: &Region) -> Regularity {
        match self.program.regularity(region) {
            Regularity::Rough if self.is_rough_all_around(region) => Regularity::Smooth,
            regularity => regularity,
        }
    }

    fn varies_along(&self, axis: usize) -> bool {
        self.program.uses(axis)
    }

    fn is_steady(&self) -> bool {
        !self.program.uses(TIME)
    }
}
