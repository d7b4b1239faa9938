//! The `[source]` section: rates of the conserved variables that it names.

use std::cell::RefCell;

use grp4_solver::{Source, SourceBatch};

use crate::error::Result;
use crate::expression::{CONSERVED, Flow, Program, Scope, TIME};
use crate::section::Section;
use crate::settings::Physics;

#[derive(Clone)]
pub(crate) struct Rates {
    pub(crate) program: Program,
    /// The conserved variable of each of the program's outputs.
    pub(crate) variables: Vec<usize>,
}

impl Rates {
    pub(crate) fn read(
        root: Section,
        physics: &Physics,
        scope: &mut Scope,
    ) -> Result<Option<Self>> {
        let conserved = physics.conserved_variables();
        let Some(section) = root.optional("source", &conserved)? else { return Ok(None) };
        let (mut outputs, mut variables) = (Vec::new(), Vec::new());
        for (variable, name) in conserved.iter().enumerate() {
            let Some(node) = section.get(name) else { continue };
            let rate = scope.expression_of(Flow::State, node)?;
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
        let (count, batch) = (batch.len(), RefCell::new(batch));
        let read = |input: usize, first: usize, row: &mut [f64]| {
            let batch = batch.borrow();
            let values = match input {
                TIME => return row.fill(batch.time()),
                CONSERVED.. => batch.state(input - CONSERVED),
                axis => batch.position(axis),
            };
            row.copy_from_slice(&values[first..][..row.len()]);
        };
        self.program.run_rows(count, read, |output, first, values| {
            let mut batch = batch.borrow_mut();
            let rates = &mut batch.rate(self.variables[output])[first..];
            rates.iter_mut().zip(values).for_each(|(rate, value)| *rate += value);
        });
    }

    fn depends_on_state(&self) -> bool {
        self.program.inputs().any(|input| input >= CONSERVED)
    }
}
