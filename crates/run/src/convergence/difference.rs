//! The difference between solutions on two nested grids, a row of cells at a time.

use std::collections::BTreeMap;
use std::io;

use grp4_io::{CellSource, ErrorNorms};
use grp4_solver::{Quantity, Simulation};

use crate::error::Error;
use crate::ranks::{Cells, Field, Ranks};

/// The norms of `coarse` less `fine` for each variable, on the first rank. Collective.
///
/// The fine cells' conserved averages are merged into the coarse cells, which is exact and so
/// does not limit the order. Cells that touch a solid on either grid are left out. Where a body cuts
/// them, their parts of fluid are merged.
pub(super) fn difference(
    coarse: &Simulation,
    fine: &Simulation,
    ranks: &Ranks,
) -> Result<BTreeMap<String, ErrorNorms>, Error> {
    let (grid, equations) = (coarse.grid(), coarse.equations());
    let count = equations.variable_count();
    let is_cut = coarse.cut().is_some();
    let last = if is_cut { Quantity::FluidFraction } else { Quantity::Solid };
    let quantities = || (0..count).map(Quantity::Conserved).chain([last]);
    let fields: Vec<Field> = [coarse, fine]
        .into_iter()
        .flat_map(|simulation| quantities().map(move |quantity| Field::held(simulation, quantity)))
        .collect();

    let sizes = [coarse, fine].map(sizes);
    // The primitive variables, then the conserved ones.
    let mut norms = vec![ErrorNorms::default(); 2 * count];
    let mut fluid_volume = 0.0;
    ranks.gather(&fields, |cells| {
        let size = grid.cells();
        for row in 0..size[1] * size[2] {
            let mut read = |which: usize| {
                let fields = which * (count + 1)..(which + 1) * (count + 1);
                merged_row(cells, fields, is_cut, &sizes[which], size, row).map_err(Error::failed)
            };
            let rows = [read(0)?, read(1)?];
            let fluid = |row: &[Vec<f64>], x: usize| {
                if is_cut { row[count][x] } else { f64::from(row[count][x] == 0.0) }
            };
            for x in (0..size[0]).filter(|&x| rows.iter().all(|row| fluid(row, x) > 0.0)) {
                let [ours, theirs] = rows.each_ref().map(|row| {
                    let mut state: Vec<f64> =
                        (0..2 * count).map(|v| row[v % count][x] / fluid(row, x)).collect();
                    equations.to_primitive(&mut state[..count]);
                    state
                });
                let cell = [x, row % size[1], row / size[1]];
                let whole: f64 = (0..3).map(|axis| sizes[0][axis][cell[axis]]).product();
                let volume = whole * fluid(&rows[0], x);
                for (variable, norms) in norms.iter_mut().enumerate() {
                    let gap = (ours[variable] - theirs[variable]).abs();
                    norms.l1 += gap * volume;
                    norms.max = norms.max.max(gap);
                }
                fluid_volume += volume;
            }
        }
        Ok(())
    })?;

    let names = equations.primitive_names().iter().chain(equations.conserved_names()).cloned();
    let with_mean =
        |norms: ErrorNorms| ErrorNorms::new(norms.l1, norms.l1 / fluid_volume, norms.max);
    // Backwards, so that a tracer's name keeps the error of its mass fraction.
    let named: Vec<_> = names.zip(norms.into_iter().map(with_mean)).collect();
    Ok(named.into_iter().rev().collect())
}

/// The cells' sizes along each axis.
fn sizes(simulation: &Simulation) -> [Vec<f64>; 3] {
    let (geometry, cells) = (simulation.geometry(), simulation.grid().cells());
    [0, 1, 2].map(|axis| (0..cells[axis]).map(|cell| geometry.size(axis, cell)).collect())
}

/// Each field's means over one row of a grid of `coarse` cells, read from a grid whose cells have these `sizes`.
///
/// If it `is_cut`, the last field is the fluid fraction, and the others are multiplied by it.
fn merged_row(
    cells: &mut Cells,
    fields: std::ops::Range<usize>,
    is_cut: bool,
    sizes: &[Vec<f64>; 3],
    coarse: [usize; 3],
    row: usize,
) -> io::Result<Vec<Vec<f64>>> {
    let fine = sizes.each_ref().map(Vec::len);
    let ratio = [0, 1, 2].map(|axis| fine[axis] / coarse[axis]);
    // A fine cell's share of its coarse one, along an axis.
    let share = |axis: usize, cell: usize| {
        let siblings = &sizes[axis][cell - cell % ratio[axis]..][..ratio[axis]];
        sizes[axis][cell] / siblings.iter().sum::<f64>()
    };
    let (first_y, first_z) = (row % coarse[1] * ratio[1], row / coarse[1] * ratio[2]);
    let (mut fine_row, mut fluid, last) = (vec![0.0; fine[0]], vec![1.0; fine[0]], fields.end - 1);
    let merge = |field| {
        let mut means = vec![0.0; coarse[0]];
        for z in first_z..first_z + ratio[2] {
            for y in first_y..first_y + ratio[1] {
                cells.read(field, (z * fine[1] + y) * fine[0], &mut fine_row)?;
                if is_cut && field != last {
                    cells.read(last, (z * fine[1] + y) * fine[0], &mut fluid)?;
                    fine_row.iter_mut().zip(&fluid).for_each(|(value, fluid)| *value *= fluid);
                }
                let weight = share(1, y) * share(2, z);
                fine_row.iter_mut().enumerate().for_each(|(x, value)| *value *= share(0, x));
                for (mean, parts) in means.iter_mut().zip(fine_row.chunks(ratio[0])) {
                    *mean += weight * parts.iter().sum::<f64>();
                }
            }
        }
        Ok(means)
    };
    fields.map(merge).collect()
}
