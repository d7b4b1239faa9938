//! Names: the built-in ones, the state's, and the case's own definitions.

use std::collections::{BTreeMap, HashSet};
use std::f64::consts::PI;

use grp4_solver::{Equations, Geometry};

use super::graph::{Graph, Id, TEMPERATURE, TIME};
use super::operation::FUNCTIONS;
use super::program::Program;
use super::state::{self, Flow, Gas, StateName};
use super::syntax::{self, Term};
use crate::document::{Entry, Node, Value};
use crate::error::{CaseError, Origin, Result};
use crate::names::{self, AXES};

pub(crate) const BUILT_IN: [&str; 10] = ["x", "y", "z", "t", "pi", "π", "gamma", "dx", "dy", "dz"];
/// The most terms that an expression may have with its definitions written out in full.
const MAX_EXPANSION: u64 = 10_000_000;
/// The most distinct terms in a case, which bounds the time and memory of an evaluation.
const MAX_TERMS: usize = 100_000;

#[derive(Clone, Copy, Debug)]
struct Resolved {
    id: Id,
    expansion: u64,
    /// The most of the flow that it needs, and the name of the state that needs it.
    needs: (Flow, usize),
}

impl Resolved {
    fn leaf(id: Id) -> Self {
        Self { id, expansion: 1, needs: (Flow::Nothing, 0) }
    }
}

/// Turns a case's expressions into constants and programs.
#[derive(Debug)]
pub(crate) struct Scope<'a> {
    graph: Graph,
    dimensions: usize,
    definitions: &'a [Entry],
    /// Indices into `definitions`, by lower-case name.
    index: BTreeMap<String, Vec<usize>>,
    resolved: Vec<Option<Resolved>>,
    /// `gamma`, once it is known.
    parameters: Vec<(String, f64)>,
    /// The names of the state, once the equations are known.
    state: Vec<StateName>,
}

enum Meaning {
    Definition(usize),
    BuiltIn(&'static str),
    State(usize),
}

/// An expression that is part-way through being added to the graph.
struct Pending<'n> {
    text: &'n str,
    origin: &'n Origin,
    terms: Vec<Term>,
    done: Vec<Resolved>,
    definition: Option<usize>,
}

impl<'n> Pending<'n> {
    fn new(node: &'n Node, definition: Option<usize>) -> Result<Self> {
        let (text, terms) = match &node.value {
            Value::Text(text) => (text.as_str(), syntax::parse(text, &node.origin)?),
            Value::Number(value) => ("", vec![Term::Number(*value)]),
            _ => return Err(node.wrong_type("a number, or an expression in quotes")),
        };
        Ok(Self { text, origin: &node.origin, terms, done: Vec::new(), definition })
    }
}

impl<'a> Scope<'a> {
    pub(crate) fn new(definitions: &'a [Entry], dimensions: usize) -> Result<Self> {
        let mut index = BTreeMap::<_, Vec<_>>::new();
        for (number, Entry { key, origin, .. }) in definitions.iter().enumerate() {
            if BUILT_IN.contains(&key.as_str()) {
                let error = origin.error(format!("`{key}` is built in and cannot be redefined"));
                return Err(error.with_help("choose another name"));
            }
            if !syntax::is_name(key) {
                let help = "a name has letters, digits and `_`, and starts with a letter";
                return Err(origin.error(format!("`{key}` cannot be a name")).with_help(help));
            }
            index.entry(key.to_lowercase()).or_default().push(number);
        }
        let resolved = vec![None; definitions.len()];
        let (graph, parameters, state) = Default::default();
        Ok(Self { graph, dimensions, definitions, index, resolved, parameters, state })
    }

    pub(crate) fn provide(&mut self, name: &str, value: f64) {
        self.parameters.push((name.to_owned(), value));
    }

    /// Gives `dx`, `dy` and `dz` their meaning.
    pub(crate) fn provide_widths(&mut self, geometry: &Geometry) {
        self.graph.geometry = Some(geometry.clone());
    }

    pub(crate) fn provide_state(&mut self, equations: &Equations, gas: Option<Gas>) {
        let names = [equations.primitive_names(), equations.conserved_names()];
        self.state = match gas {
            Some(gas) => state::of_gas(&mut self.graph, gas, self.dimensions, names),
            None => state::of_scalar(&mut self.graph),
        };
    }

    /// The term for a name of the state, whatever `[define]` says.
    pub(crate) fn state_term(&self, name: &str) -> Option<Id> {
        self.state.iter().find(|known| known.name == name).map(|known| known.id)
    }

    /// The density of a gas at a pressure and temperature.
    pub(crate) fn density(&mut self, gas: Gas, pressure: Id, temperature: Id) -> Id {
        gas.counterpart_term(&mut self.graph, pressure, temperature)
    }

    /// The mean size of a cell along each axis, once the grid is known.
    pub(crate) fn spacings(&self) -> Vec<f64> {
        let grids = self.graph.geometry.iter().map(Geometry::grid);
        grids.flat_map(|grid| (0..grid.dimensions()).map(|axis| grid.spacing(axis))).collect()
    }

    /// A finite number, which may be written as an expression.
    pub(crate) fn number(&mut self, node: &Node) -> Result<f64> {
        let id = self.expression(node)?;
        self.graph.value(id).ok_or_else(|| {
            let error = node.origin.error("this value must be a constant");
            error.with_help("it cannot depend on x, y, z or t, or on the size of a stretched cell")
        })
    }

    /// An expression in position and time.
    pub(crate) fn expression(&mut self, node: &Node) -> Result<Id> {
        self.expression_of(Flow::Nothing, node)
    }

    /// The value of the key `what`, which may depend on the temperature and on nothing else.
    pub(crate) fn function_of_temperature(
        &mut self,
        node: &Node,
        what: &str,
    ) -> Result<(Id, Program)> {
        let id = self.expression_of(Flow::Derivatives, node)?;
        let program = Program::new(&self.graph, &[id], self.state_term("temperature"));
        if program.inputs().all(|input| input == TEMPERATURE) {
            return Ok((id, program));
        }
        let help = match self.index.contains_key("temperature") {
            true => "`temperature` in [define] hides the gas's own; rename it",
            false => "it cannot depend on position, time or another variable",
        };
        let message = format!("`{what}` must be a number or an expression of `temperature`");
        Err(node.origin.error(message).with_help(help))
    }

    /// An expression that may also use as much of the flow as is `offered`.
    pub(crate) fn expression_of(&mut self, offered: Flow, node: &Node) -> Result<Id> {
        let Resolved { id, needs: (needed, name), .. } = self.resolve(node, None)?;
        if needed > offered {
            let (what, sections) = match needed {
                Flow::Derivatives => ("a derivative of the state", "[integrals] and [fields]"),
                _ => ("a name of the state", "[source], [integrals] and [fields]"),
            };
            let message = format!("`{}` is {what}, which has no value here", self.state[name].name);
            let help = format!("only {sections} know it; name a value of your own under [define]");
            return Err(node.origin.error(message).with_help(help));
        }
        match self.graph.value(id) {
            Some(value) if !value.is_finite() => Err(node
                .origin
                .error(format!("this value is {value}"))
                .with_help("give a finite number; look for a division by zero or a negative root")),
            _ => Ok(id),
        }
    }

    pub(crate) fn constant(&mut self, value: f64) -> Id {
        self.graph.constant(value)
    }

    pub(crate) fn value(&self, id: Id) -> Option<f64> {
        self.graph.value(id)
    }

    pub(crate) fn program(&self, outputs: &[Id]) -> Program {
        Program::new(&self.graph, outputs, None)
    }

    /// The definitions that nothing has used so far, once they are checked too.
    pub(crate) fn unused_definitions(&mut self) -> Result<Vec<&'a Entry>> {
        let definitions = self.definitions;
        let unused: Vec<usize> =
            (0..definitions.len()).filter(|&n| self.resolved[n].is_none()).collect();
        for &number in &unused {
            self.resolve(&definitions[number].node, Some(number))?;
        }
        Ok(unused.into_iter().map(|number| &definitions[number]).collect())
    }

    /// Adds `node` and the definitions it needs. Chains of them may be long, so the stack is ours.
    fn resolve(&mut self, node: &Node, definition: Option<usize>) -> Result<Resolved> {
        let mut current = Pending::new(node, definition)?;
        let mut waiting = Vec::new();
        let mut started: HashSet<usize> = definition.into_iter().collect();
        loop {
            let Some(term) = current.terms.get(current.done.len()) else {
                let result = self.finish(&current)?;
                match waiting.pop() {
                    Some(outer) => current = outer,
                    None => return Ok(result),
                }
                continue;
            };
            let resolved = match term {
                Term::Number(value) => Resolved::leaf(self.graph.constant(*value)),
                Term::Apply(operation, operands) => {
                    let id = self.graph.apply(*operation, operands.map(|i| current.done[i].id));
                    let [a, b, c] = operands.map(|i| current.done[i].needs);
                    Resolved { needs: a.max(b).max(c), ..Resolved::leaf(id) }
                }
                Term::Name(span) => {
                    let name = &current.text[span.clone()];
                    let here = || current.origin.inside_string(current.text, span.clone());
                    match self.meaning(name).map_err(|error| error.at(&here()))? {
                        Meaning::BuiltIn(name) => {
                            let id = self.built_in(name).map_err(|error| error.at(&here()))?;
                            Resolved::leaf(id)
                        }
                        Meaning::State(number) => {
                            let StateName { id, needs, .. } = self.state[number];
                            Resolved { needs: (needs, number), ..Resolved::leaf(id) }
                        }
                        Meaning::Definition(number) => match self.resolved[number] {
                            Some(resolved) => resolved,
                            None if started.insert(number) => {
                                let node = &self.definitions[number].node;
                                let inner = Pending::new(node, Some(number))?;
                                waiting.push(std::mem::replace(&mut current, inner));
                                continue;
                            }
                            None => {
                                let chain = waiting.iter().chain([&current]);
                                return Err(self.circle(chain, number).at(&here()));
                            }
                        },
                    }
                }
            };
            current.done.push(resolved);
        }
    }

    fn finish(&mut self, pending: &Pending) -> Result<Resolved> {
        let expansion = pending.done.iter().map(|term| term.expansion).sum();
        if expansion > MAX_EXPANSION {
            let message = "the definitions expand past the limit of 10 million terms";
            let help = "each use of a name counts as its whole definition; nest fewer of them";
            return Err(pending.origin.error(message).with_help(help));
        }
        if self.graph.nodes().len() > MAX_TERMS {
            let message = format!("the expressions pass the limit of {MAX_TERMS} distinct terms");
            let help = "put the data in a table or an NPZ file, named by `initial.file`";
            return Err(pending.origin.error(message).with_help(help));
        }
        let result = Resolved { expansion, ..pending.done[pending.done.len() - 1] };
        if let Some(number) = pending.definition {
            self.resolved[number] = Some(result);
        }
        Ok(result)
    }

    /// An exact spelling wins, so that `T` and `t`, or `R` and `r`, can differ.
    fn meaning(&self, name: &str) -> Result<Meaning> {
        let lower = name.to_lowercase();
        let similar = self.index.get(&lower).map_or(&[][..], Vec::as_slice);
        let exact = similar.iter().find(|&&number| self.definitions[number].key == name);
        let built_in = BUILT_IN.into_iter().find(|known| *known == lower);
        match (exact, built_in, similar) {
            (Some(&number), ..) | (_, None, &[number]) => Ok(Meaning::Definition(number)),
            (_, Some(known), _) if known == name || similar.is_empty() => {
                Ok(Meaning::BuiltIn(known))
            }
            (_, None, []) => {
                let found = self.state.iter().position(|known| known.name.to_lowercase() == lower);
                found.map(Meaning::State).ok_or_else(|| self.unknown(name))
            }
            _ => Err(CaseError::new(format!("`{name}` matches several names but for letter case"))
                .with_help("spell it exactly as it is defined")),
        }
    }

    fn built_in(&mut self, name: &str) -> Result<Id> {
        let axis = AXES.iter().position(|axis| *axis == name.trim_start_matches('d'));
        let parameter = self.parameters.iter().find(|(known, _)| known == name);
        match (name, axis, parameter) {
            (.., Some(&(_, value))) => Ok(self.graph.constant(value)),
            ("pi" | "π", ..) => Ok(self.graph.constant(PI)),
            ("t", ..) => Ok(self.graph.input(TIME)),
            (_, Some(axis), _) if axis >= self.dimensions => {
                let axis = AXES[axis];
                Err(CaseError::new(format!("`{name}` has no meaning without a {axis} axis"))
                    .with_help(format!("remove it, or add `{axis} = [low, high]` to [domain]")))
            }
            ("x" | "y" | "z", Some(axis), _) => Ok(self.graph.input(axis)),
            (_, Some(axis), _) if let Some(geometry) = &self.graph.geometry => {
                let (is_stretched, width) = (geometry.is_stretched(axis), geometry.width(axis, 0));
                Ok(if is_stretched { self.graph.width(axis) } else { self.graph.constant(width) })
            }
            ("gamma", ..) => Err(CaseError::new("`gamma` has no value here")
                .with_help("only a gas has one, and it cannot depend on itself")),
            _ => Err(CaseError::new(format!("`{name}` has no value here"))
                .with_help("the grid and `gamma` cannot depend on the size of a cell")),
        }
    }

    fn unknown(&self, name: &str) -> CaseError {
        let defined = self.definitions.iter().map(|entry| entry.key.as_str());
        let state = self.state.iter().map(|known| known.name.as_str());
        let known: Vec<&str> = defined.chain(BUILT_IN).chain(state).collect();
        let lower = name.to_lowercase();
        let help = if FUNCTIONS.iter().any(|(function, _)| *function == lower) {
            format!("a function needs brackets: {lower}(...)")
        } else if lower == "e" {
            "write exp(a) for a power of e".to_owned()
        } else if let Some(nearest) = names::nearest(name, &known) {
            format!("did you mean `{nearest}`?")
        } else {
            "name it under [define], or use x, y, z, t, pi, gamma, dx, dy or dz".to_owned()
        };
        CaseError::new(format!("unknown name `{name}`")).with_help(help)
    }

    fn circle<'p>(&self, chain: impl Iterator<Item = &'p Pending<'p>>, first: usize) -> CaseError {
        let circle = chain.filter_map(|pending| pending.definition).skip_while(|&n| n != first);
        let names: Vec<&str> = circle.chain([first]).map(|n| &*self.definitions[n].key).collect();
        CaseError::new(format!("circular definition: {}", names.join(" -> ")))
            .with_help("a definition cannot use itself, even through others")
    }
}
