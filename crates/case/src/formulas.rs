//! States and sources that are given by one expression for each variable.

use std::array::from_fn;

use grp4_solver::{Profile, Region, Regularity, Source, SourceBatch};

use crate::error::Result;
use crate::expression::{Program, Scope, TIME};
use crate::section::Section;

/// Primitive variables as expressions.
pub(crate) struct Formulas {
    program: Program,
    /// The size of a cell along each axis in use.
    spacings: Vec<f64>,
}

impl Formulas {
    /// Reads `variables` from a section. A velocity that is left out is 0.
    pub(crate) fn read(section: Section, variables: &[&str], scope: &mut Scope) -> Result<Self> {
        let mut outputs = Vec::new();
        for name in variables {
            outputs.push(match section.get(name) {
                None if is_motion(name) => scope.constant(0.0),
                _ => scope.expression(section.require(name, "1.0")?)?,
            });
        }
        Ok(Self { program: scope.program(&outputs), spacings: scope.spacings() })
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

/// Whether a variable is a velocity or a momentum, and so may be left out of any data.
pub(crate) fn is_motion(variable: &str) -> bool {
    variable.starts_with("velocity") || variable.starts_with("momentum")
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

/// The `[source]` section: rates of the conserved variables that it names.
#[derive(Clone)]
pub(crate) struct Rates {
    pub(crate) program: Program,
    /// The conserved variable of each of the program's outputs.
    pub(crate) variables: Vec<usize>,
}

impl Rates {
    pub(crate) fn read(
        section: Section,
        conserved: &[&str],
        scope: &mut Scope,
    ) -> Result<Option<Self>> {
        let (mut outputs, mut variables) = (Vec::new(), Vec::new());
        for (variable, name) in conserved.iter().enumerate() {
            let Some(node) = section.get(name) else { continue };
            let rate = scope.expression(node)?;
            if scope.value(rate) != Some(0.0) {
                outputs.push(rate);
                variables.push(variable);
            }
        }
        Ok((!outputs.is_empty()).then(|| Self { program: scope.program(&outputs), variables }))
    }
}

impl Source for Rates {
    fn add(&self, batch: &mut SourceBatch) {
        let positions: [&[f64]; 3] =
            from_fn(|axis| if self.program.uses(axis) { batch.position(axis) } else { &[] });
        let coordinate = |axis: usize, point: usize| positions[axis][point];
        self.program.run(batch.len(), coordinate, batch.time(), |output, first, values| {
            let rates = &mut batch.rate(self.variables[output])[first..];
            rates.iter_mut().zip(values).for_each(|(rate, value)| *rate += value);
        });
    }
}
