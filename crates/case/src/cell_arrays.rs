//! An `[initial]` section in which some variables are arrays in memory.

use std::sync::Arc;

use grp4_solver::{Block, Geometry, Grid, Profile};

use crate::document::{CellArray, Entry, Node, Value};
use crate::error::Result;
use crate::expression::Scope;
use crate::formulas::{Formulas, or_zero};
use crate::section::Section;
use crate::settings::Physics;

pub(crate) struct CellArrays {
    /// One for each primitive variable.
    planes: Vec<Plane>,
    /// Whether the first is the temperature instead.
    has_temperature: bool,
    geometry: Geometry,
    start: f64,
}

enum Plane {
    Given(Arc<CellArray>),
    /// An expression, which is taken at the cells' centres.
    Sampled(Arc<Formulas>),
}

impl CellArrays {
    /// `None` if the section holds no array.
    pub(crate) fn read(
        section: Section,
        physics: &Physics,
        geometry: &Geometry,
        start: f64,
        scope: &mut Scope,
    ) -> Result<Option<Self>> {
        let is_array = |entry: &Entry| matches!(entry.node.value, Value::Array(_));
        let mut entries = section.node().entries()?.to_vec();
        if !entries.iter().any(is_array) {
            return Ok(None);
        }
        // With numbers in their place, the rules for a state's keys apply as they stand.
        for entry in entries.iter_mut().filter(|entry| is_array(entry)) {
            entry.node.value = Value::Number(1.0);
        }
        let plain = Node { value: Value::Table(entries), origin: section.node().origin.clone() };
        let valid = [&physics.state_keys()[..], &["resample"]].concat();
        Formulas::terms(Section::new("initial", &plain, &valid)?, physics, scope)?;

        let (mut keys, has_temperature) =
            (physics.variables(), section.get("temperature").is_some());
        if has_temperature {
            keys[0] = "temperature";
        }
        let plane = |key| match section.get(key) {
            Some(node @ Node { value: Value::Array(array), .. }) => {
                check_shape(key, node, array, geometry.grid()).map(|()| Plane::Given(array.clone()))
            }
            _ => Ok(Plane::Sampled(Formulas::new(&or_zero(section, &[key], scope)?, scope))),
        };
        let planes = keys.into_iter().map(plane).collect::<Result<_>>()?;
        Ok(Some(Self { planes, has_temperature, geometry: geometry.clone(), start }))
    }

    /// The primitive variables over a block, with x fastest.
    pub(crate) fn primitive(&self, block: Block, physics: &Physics) -> Vec<Vec<f64>> {
        let mut planes: Vec<_> = self.planes.iter().map(|plane| self.over(block, plane)).collect();
        if let Some(gas) = physics.gas().filter(|_| self.has_temperature) {
            for cell in 0..block.cell_count() {
                planes[0][cell] =
                    gas.counterpart(planes[physics.pressure()][cell], planes[0][cell]);
            }
        }
        planes
    }

    fn over(&self, block: Block, plane: &Plane) -> Vec<f64> {
        let (start, [width, height, _]) = (block.start(), block.cells());
        let ([nx, ny, _], mut values) =
            (self.geometry.grid().cells(), vec![0.0; block.cell_count()]);
        for (index, row) in values.chunks_mut(width).enumerate() {
            let (y, z) = (start[1] + index % height, start[2] + index / height);
            match plane {
                Plane::Given(array) => {
                    row.copy_from_slice(&array.values[(z * ny + y) * nx + start[0]..][..width]);
                }
                Plane::Sampled(formula) => {
                    let centres: Vec<_> =
                        (start[0]..).take(width).map(|x| self.centre([x, y, z])).collect();
                    formula.sample(&centres, self.start, row);
                }
            }
        }
        values
    }

    fn centre(&self, cell: [usize; 3]) -> [f64; 3] {
        let mut point = [0.0; 3];
        (0..self.geometry.grid().dimensions())
            .for_each(|axis| point[axis] = self.geometry.centre(axis, cell[axis]));
        point
    }
}

fn check_shape(key: &str, node: &Node, array: &CellArray, grid: &Grid) -> Result<()> {
    let CellArray { shape, values } = array;
    let expected: Vec<usize> = grid.cells()[..grid.dimensions()].iter().rev().copied().collect();
    let (fault, help) = if *shape != expected {
        let help = match shape.iter().rev().eq(&expected) {
            true => "arrays are indexed [z, y, x]: transpose it",
            false => "arrays are indexed [z, y, x] and are not resampled: make `cells` match",
        };
        (format!("has shape {shape:?}, but the grid needs {expected:?}"), help)
    } else if values.len() != grid.cell_count() {
        (format!("has {} values, but the shape {shape:?}", values.len()), "give one for each cell")
    } else {
        return Ok(());
    };
    Err(node.origin.error(format!("the array `{key}` {fault}")).with_help(help))
}
