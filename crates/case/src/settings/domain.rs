//! The `[domain]` section.

use std::sync::Arc;

use grp4_solver::{Geometry, Grid};

use super::geometry::{self, SPACINGS};
use super::levels;
use super::values::per_axis;
use crate::document::{Node, Value};
use crate::error::{Origin, Result};
use crate::expression::{Program, Scope, TIME};
use crate::names::{AXES, short};
use crate::section::Section;

/// More cells along an axis than any machine holds, and few enough to count in an `f64`.
const MAX_CELLS: f64 = 1e15;

pub(crate) struct Domain {
    pub(crate) grid: Grid,
    pub(crate) geometry: Geometry,
    /// That geometry, and those of the finer levels.
    pub(crate) levels: Vec<Geometry>,
    pub(crate) solid: Option<Arc<Program>>,
    /// Where the number of cells was set.
    pub(crate) cells_origin: Origin,
}

impl Domain {
    pub(crate) fn section(root: Section<'_>) -> Result<Section<'_>> {
        let keys = ["x", "y", "z", "cells", "geometry", "area", "solid", "solid_wall"];
        root.required("domain", &[&keys[..], &SPACINGS].concat())
    }

    pub(crate) fn dimensions(section: Section) -> usize {
        AXES.iter().rposition(|axis| section.get(axis).is_some()).unwrap_or(0) + 1
    }

    pub(crate) fn read(root: Section, option: Option<&Origin>, scope: &mut Scope) -> Result<Self> {
        let section = Self::section(root)?;
        let dimensions = Self::dimensions(section);
        let bounds = AXES[..dimensions].iter().map(|axis| read_bounds(section, axis, scope));
        let bounds = bounds.collect::<Result<Vec<_>>>()?;
        let (cells, cells_origin) = match option {
            Some(option) => (cells_from_option(option, section, scope)?, option.clone()),
            None => read_cells(section, scope)?,
        };
        let grid = Grid::new(&bounds, &cells).map_err(|error| {
            cells_origin.error(error.to_string()).with_help("change the cells or the bounds")
        })?;
        let geometry = geometry::read(section, grid, scope)?;
        let levels = levels::read(root, geometry.clone(), scope)?;
        // So that all levels see the same data.
        scope.provide_widths(&levels[levels.len() - 1]);
        let solid = section.get("solid").map(|node| read_solid(node, scope)).transpose()?;
        Ok(Self { grid, geometry, levels, solid, cells_origin })
    }

    pub(crate) fn is_solid(&self, point: [f64; 3]) -> bool {
        self.solid.as_ref().is_some_and(|solid| solid.holds(point, 0.0))
    }
}

fn read_bounds(section: Section, axis: &str, scope: &mut Scope) -> Result<[f64; 2]> {
    let node = section.require(axis, "[0.0, 1.0]")?;
    let help = format!("write {axis} = [low, high], as in [0.0, 1.0]");
    let [low, high] = node.items() else {
        let message = format!("`{axis}` needs two numbers, not {}", node.items().len());
        return Err(node.origin.error(message).with_help(help));
    };
    let (low, high) = (scope.number(low)?, scope.number(high)?);
    if !(low < high && (high - low).is_finite()) {
        let message = format!("`{axis}` cannot run from {} to {}", short(low), short(high));
        return Err(node.origin.error(message).with_help(help));
    }
    Ok([low, high])
}

fn read_cells(section: Section, scope: &mut Scope) -> Result<(Vec<usize>, Origin)> {
    let dimensions = Domain::dimensions(section);
    let node = section.require("cells", &format!("{:?}", vec![100; dimensions]))?;
    let product = if let Value::Text(text) = &node.value { factors(text) } else { None };
    let numbers = match product {
        Some(numbers) if numbers.len() == dimensions => numbers,
        _ => {
            let items = per_axis(node, "cells", dimensions)?;
            items.iter().map(|item| scope.number(item)).collect::<Result<_>>()?
        }
    };
    Ok((counts(&numbers, &node.origin)?, node.origin.clone()))
}

fn cells_from_option(option: &Origin, section: Section, scope: &mut Scope) -> Result<Vec<usize>> {
    let dimensions = Domain::dimensions(section);
    // Read even where the option replaces them: a mistake in the file should not hide.
    let own = section.get("cells").map(|_| read_cells(section, scope)).transpose()?;
    let numbers = match (factors(option.text()).as_deref(), own) {
        (Some(numbers), _) if numbers.len() == dimensions => numbers.to_vec(),
        (Some(&[along_x]), Some((own, _))) => {
            let scaled = |&cells: &usize| match cells {
                1 => 1.0,
                _ => (cells as f64 * along_x / own[0] as f64).round().max(1.0),
            };
            [along_x].into_iter().chain(own[1..].iter().map(scaled)).collect()
        }
        _ => {
            let example = ["400", "960x240", "64x64x64"][dimensions - 1];
            let message = format!("`{}` is not a grid for a {dimensions}-D case", option.text());
            return Err(option
                .error(message)
                .with_help(format!("write it as in --cells {example}")));
        }
    };
    counts(&numbers, option)
}

/// The numbers of `960x240`.
fn factors(text: &str) -> Option<Vec<f64>> {
    text.split(['x', 'X', '×']).map(|factor| factor.trim().parse().ok()).collect()
}

fn counts(numbers: &[f64], origin: &Origin) -> Result<Vec<usize>> {
    let count = |&number: &f64| {
        // An expression such as "3/0.01" may miss a whole number by rounding.
        if !(number >= 0.5 && (number - number.round()).abs() < 1e-9) {
            let error = origin.error(format!("a grid cannot have {} cells", short(number)));
            return Err(error.with_help("give a whole number, 1 or more, for each axis"));
        }
        Ok(number.round() as usize)
    };
    let total: f64 = numbers.iter().product();
    if total > MAX_CELLS {
        let error = origin.error(format!("a grid of {} cells cannot fit in memory", short(total)));
        return Err(error.with_help("use fewer cells"));
    }
    numbers.iter().map(count).collect()
}

fn read_solid(node: &Node, scope: &mut Scope) -> Result<Arc<Program>> {
    let condition = scope.expression(node)?;
    let program = scope.program(&[condition]);
    if program.uses(TIME) {
        return Err(node.origin.error("a solid cannot move").with_help("remove `t` from it"));
    }
    Ok(Arc::new(program))
}
