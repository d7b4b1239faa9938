//! What a run reports besides its state: `[probes]`, `[integrals]`, `[fields]` and its picture.

use grp4_solver::{CellRow, CellValue, Probe, Simulation};

use crate::bodies::Body;
use crate::document::{Entry, Node, Value};
use crate::error::{Origin, Result};
use crate::expression::{CONSERVED, DERIVATIVES, DERIVED, Flow, Program, Scope, TIME};
use crate::labels::{Labels, check_count};
use crate::names::{self, AXES, fold, short};
use crate::section::Section;
use crate::settings::{Domain, Physics, per_axis};

const MAX_PROBES: usize = 1000;
/// For the integrals, and for the fields.
const MAX_FORMULAS: usize = 100;
const MAX_PANELS: usize = 4;

/// A named expression of the state, from `[integrals]` or `[fields]`.
#[derive(Clone, Debug)]
pub struct Formula {
    name: String,
    program: Program,
}

impl Formula {
    /// Its name, as the case spells it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether it needs diagnostics [with derivatives](grp4_solver::Diagnostics::with_derivatives).
    pub fn needs_derivatives(&self) -> bool {
        self.program.inputs().any(|input| DERIVATIVES.contains(&input))
    }

    /// Writes its value in each cell of a row.
    pub fn evaluate(&self, cells: &CellRow, values: &mut [f64]) {
        const DERIVED: [CellValue; 3] =
            [CellValue::Divergence, CellValue::DensityGradient, CellValue::Vorticity];
        let read = |input: usize, first: usize, row: &mut [f64]| match input {
            ..TIME => cells.read(CellValue::Position(input), first, row),
            TIME => row.fill(cells.time()),
            CONSERVED.. => cells.read(CellValue::Conserved(input - CONSERVED), first, row),
            _ => cells.read(DERIVED[input - DERIVATIVES.start], first, row),
        };
        self.program.run_rows(values.len(), read, |_, first, results| {
            values[first..][..results.len()].copy_from_slice(results);
        });
    }
}

pub(crate) struct Measures {
    pub(crate) probe_names: Vec<String>,
    probe_points: Vec<([f64; 3], Origin)>,
    pub(crate) integrals: Vec<Formula>,
    pub(crate) fields: Vec<Formula>,
    /// The arrays that the final picture shows. Empty for the usual ones.
    pub(crate) picture: Vec<String>,
    pub(crate) window: Vec<[f64; 2]>,
}

impl Measures {
    pub(crate) fn read(
        root: Section,
        physics: &Physics,
        domain: &Domain,
        bodies: &[Body],
        scope: &mut Scope,
    ) -> Result<Self> {
        let variables = [physics.variables(), physics.conserved_variables()].concat();
        let totals = physics.conserved_variables().into_iter().map(|name| format!("total_{name}"));
        let minima = physics.variables().into_iter().map(|name| format!("min_{name}"));
        let own = ["step", "time", "step_size"].map(String::from).into_iter();
        let axes = &AXES[..domain.grid.dimensions()];
        let forces = bodies
            .iter()
            .flat_map(|body| axes.iter().map(|axis| format!("force_{axis}_{}", body.name)));
        let columns = Labels::new("integral")
            .reserving("a column of history.csv", own.chain(totals).chain(minima).chain(forces));
        let arrays = Labels::new("field")
            .reserving("a variable", variables.iter().chain(&["velocity"]))
            .reserving("an array of the output files", AXES.iter().chain(&names::GRID_ARRAYS));
        let mut measures = Self {
            probe_names: Vec::new(),
            probe_points: Vec::new(),
            integrals: read_formulas(root, "integrals", columns, scope)?,
            fields: read_formulas(root, "fields", arrays, scope)?,
            picture: Vec::new(),
            window: read_window(root, domain, scope)?,
        };
        let mut labels = Labels::new("probe");
        for entry in entries(root, "probes", MAX_PROBES)? {
            measures.probe_names.push(labels.claim(&entry.key, &entry.origin)?);
            let point = read_point(entry, domain, scope)?;
            measures.probe_points.push((point, entry.node.origin.clone()));
        }
        if let Some(node) = root.get("output").and_then(|output| output.get("picture")) {
            check_count(node.items().len(), MAX_PANELS, "pictures", &node.origin)?;
            for item in node.items() {
                let name = measures.array_for_picture(item, &variables, scope)?;
                measures.picture.push(name);
            }
        }
        Ok(measures)
    }

    /// A name of the state that is no array yet, such as `mach`, becomes a field.
    fn array_for_picture(
        &mut self,
        node: &Node,
        variables: &[&str],
        scope: &Scope,
    ) -> Result<String> {
        let Value::Text(text) = &node.value else {
            return Err(node.wrong_type("the name of a variable or a field, in quotes"));
        };
        let fields = self.fields.iter().map(Formula::name);
        let arrays: Vec<&str> = variables.iter().copied().chain(fields).collect();
        if let Some(name) = arrays.iter().find(|name| fold(name) == fold(text)) {
            return Ok((*name).to_owned());
        }
        let Some(term) = scope.state_term(&fold(text)) else {
            let derived = DERIVED.into_iter().filter(|name| scope.state_term(name).is_some());
            let mut known: Vec<&str> = arrays.into_iter().chain(derived).collect();
            known.sort_unstable();
            known.dedup();
            let error =
                node.origin.error(format!("there is no variable or field `{text}` to draw"));
            return Err(error.with_help(names::suggest(text, &known)));
        };
        self.fields.push(Formula { name: fold(text), program: scope.program(&[term]) });
        Ok(fold(text))
    }

    pub(crate) fn probes(&self, simulation: &Simulation) -> Result<Vec<Probe>> {
        let place = |(name, (point, origin)): (&String, &([f64; 3], Origin))| {
            simulation.probe(*point).ok_or_else(|| {
                let place = names::position(*point, simulation.grid().dimensions());
                let message =
                    format!("the probe `{name}` is outside the fluid: {place} is in a solid cell");
                let solid = if simulation.cut().is_some() { "the body" } else { "`domain.solid`" };
                origin.error(message).with_help(format!("move it out of {solid}"))
            })
        };
        self.probe_names.iter().zip(&self.probe_points).map(place).collect()
    }

    /// The numbers for each cell that measuring needs for a moment.
    pub(crate) fn planes(&self, dimensions: usize) -> usize {
        let has_derivatives =
            self.integrals.iter().chain(&self.fields).any(Formula::needs_derivatives);
        usize::from(!self.integrals.is_empty()) + if has_derivatives { 2 + dimensions } else { 0 }
    }
}

fn entries<'a>(root: Section<'a>, section: &str, most: usize) -> Result<&'a [Entry]> {
    let Some(node) = root.get(section) else { return Ok(&[]) };
    check_count(node.entries()?.len(), most, section, &node.origin)?;
    node.entries()
}

fn read_formulas(
    root: Section,
    section: &str,
    mut labels: Labels,
    scope: &mut Scope,
) -> Result<Vec<Formula>> {
    let formula = |entry: &Entry| {
        let name = labels.claim(&entry.key, &entry.origin)?;
        let term = scope.expression_of(Flow::Derivatives, &entry.node)?;
        Ok(Formula { name, program: scope.program(&[term]) })
    };
    entries(root, section, MAX_FORMULAS)?.iter().map(formula).collect()
}

fn read_window(root: Section, domain: &Domain, scope: &mut Scope) -> Result<Vec<[f64; 2]>> {
    let Some(node) = root.get("output").and_then(|output| output.get("window")) else {
        return Ok(Vec::new());
    };
    let numbers = node.items().iter().map(|item| scope.number(item)).collect::<Result<Vec<_>>>()?;
    let (window, leftover) = numbers.as_chunks();
    let shows_some = |(axis, &[low, high]): (usize, &[f64; 2])| {
        let [start, end] = domain.grid.bounds(axis);
        high.min(end) - low.max(start) > 1e-9 * (end - start)
    };
    let fits = leftover.is_empty() && window.len() <= domain.grid.dimensions();
    if fits && window.iter().enumerate().all(shows_some) {
        return Ok(window.to_vec());
    }
    let help = "give a lower and an upper bound for each axis, as in [2, 3, 0, 0.5]";
    Err(node.origin.error("`window` is not a part of the domain").with_help(help))
}

fn read_point(entry: &Entry, domain: &Domain, scope: &mut Scope) -> Result<[f64; 3]> {
    let (mut point, grid) = ([0.0; 3], &domain.grid);
    for (axis, item) in per_axis(&entry.node, &entry.key, grid.dimensions())?.iter().enumerate() {
        let (value, [low, high]) = (scope.number(item)?, grid.bounds(axis));
        point[axis] = value.clamp(low, high);
        if (value - point[axis]).abs() > 1e-9 * grid.spacing(axis) {
            let (name, axis, [value, low, high]) =
                (&entry.key, AXES[axis], [value, low, high].map(short));
            let message = format!("the probe `{name}` is outside the fluid, at {axis} = {value}");
            let help = format!("the domain's {axis} runs from {low} to {high}");
            return Err(item.origin.error(message).with_help(help));
        }
    }
    Ok(point)
}
