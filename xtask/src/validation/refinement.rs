//! Refined meshes, against uniform grids.

use anyhow::Result;
use grp4_plot::{Figure, Map};
use grp4_solver::{Block, Leaf, Quantity};

use super::flow::{Flow, errors, largest};
use super::row::{Check, Outcome, Size};

const THREE_LEVELS: &str = "refinement.levels=3";

impl Flow {
    /// The density on the cells of the finest level.
    fn finest_density(&self) -> Result<Vec<f64>> {
        let level = self.simulation.levels();
        let block = Block::new([0; 3], self.case.levels()[level].grid().cells());
        let mut values = vec![0.0; block.cell_count()];
        self.simulation.read_box(Quantity::Conserved(0), level, block, &mut values)?;
        Ok(values)
    }

    /// Runs to the end, and gives the larger change of mass and energy as a share of each.
    fn drift(&mut self) -> Result<f64> {
        let before = self.simulation.totals();
        self.simulation.advance_to(self.case.end())?;
        let after = self.simulation.totals();
        Ok(largest([0, before.len() - 1].map(|k| after[k] / before[k] - 1.0)))
    }

    fn map_with_blocks(&self) -> Result<Map> {
        let level = self.simulation.levels();
        let grid = self.case.levels()[level].grid();
        let (bounds, cells) = ([0, 1].map(|k| grid.bounds(k)), [0, 1].map(|k| grid.cells()[k]));
        let outline = |leaf: Leaf| {
            [0, 1].map(|axis| {
                let (start, geometry) =
                    (leaf.block().start()[axis], &self.case.levels()[leaf.level()]);
                [start, start + leaf.block().cells()[axis]].map(|face| geometry.face(axis, face))
            })
        };
        let boxes = self.simulation.leaves(level).into_iter().map(outline).collect();
        Ok(Map::new("density", bounds, cells, self.finest_density()?)?.contours(0).boxes(boxes))
    }
}

/// The mean difference of `coarse` from the averages of `fine`, whose rows have `factor` times `row` cells.
fn difference(coarse: &[f64], fine: &[f64], row: usize, factor: usize) -> f64 {
    let (mut gaps, share) = (coarse.to_vec(), coarse.len() as f64 / fine.len() as f64);
    for (cell, value) in fine.iter().enumerate() {
        gaps[cell / (factor * factor * row) * row + cell % (factor * row) / factor] -=
            share * value;
    }
    gaps.iter().map(|gap| gap.abs()).sum::<f64>() / gaps.len() as f64
}

pub(super) fn vortex(size: Size) -> Result<Outcome> {
    let patch = "refinement.where=6 < x < 8 and 4 < y < 8";
    let changes = ["refinement.levels=1", "refinement.variables=[]", patch];
    let grids = size.pick(["24", "48"], ["80", "160"]);
    let (with_patch, _) = errors("isentropic-vortex", grids, &changes, "density")?;
    let without = Flow::finished("isentropic-vortex", grids[1], &[])?.error("density")?;
    let mut checks = vec![Check::order("Order", with_patch, 3.8)];
    if size == Size::Full {
        checks.push(Check::under(
            "Error over that without the patch",
            with_patch[1] / without,
            1.0,
        ));
    }
    Ok(Outcome::of(checks))
}

pub(super) fn blast_waves(size: Size) -> Result<Outcome> {
    let (cells, factor) = size.pick((50, 4), (100, 8));
    let mut adaptive = Flow::start("blast-waves", &cells.to_string(), &[THREE_LEVELS])?;
    let drift = adaptive.drift()?;
    let uniform = |factor: usize| {
        Flow::finished("blast-waves", &(8 * cells * factor).to_string(), &[])?.finest_density()
    };
    let reference = uniform(factor)?;
    let [with_levels, without] = [adaptive.finest_density()?, uniform(1)?]
        .map(|density| difference(&density, &reference, 8 * cells, factor));
    Ok(Outcome::of([
        Check::under("Change in mass and energy", drift, 1e-12),
        Check::under("Error over the uniform grid's", with_levels / without, 1.3),
    ]))
}

pub(super) fn implosion(size: Size) -> Result<Outcome> {
    let (cells, end) = size.pick((10, "time.end=0.03"), (16, "time.end=0.3"));
    let mut adaptive = Flow::start("implosion", &cells.to_string(), &[THREE_LEVELS, end])?;
    let (drift, row) = (adaptive.drift()?, 8 * cells);
    let density = adaptive.finest_density()?;
    let is_symmetric = (0..row * row).all(|k| density[k] == density[k % row * row + k / row]);
    let mut checks = vec![
        Check::under("Change in mass and energy", drift, 1e-12),
        Check::yes("Symmetric, bit for bit", is_symmetric),
    ];
    if size == Size::Full {
        let uniform = |row: usize| Flow::finished("implosion", &row.to_string(), &[end]);
        let reference = uniform(2 * row)?.finest_density()?;
        let [with_levels, without] = [density, uniform(row)?.finest_density()?]
            .map(|density| difference(&density, &reference, row, 2));
        checks.push(Check::under("Error over the uniform grid's", with_levels / without, 1.3));
    }
    Ok(Outcome::of(checks).with(Figure::new().panel(adaptive.map_with_blocks()?)))
}

pub(super) fn double_mach(size: Size) -> Result<Outcome> {
    let (rows, end) = size.pick((8, "time.end=0.04"), (30, "time.end=0.2"));
    let run = |factor: usize, changes: &[&str]| {
        Flow::finished("double-mach", &format!("{}x{}", 4 * factor * rows, factor * rows), changes)
    };
    let (adaptive, fine) = (run(1, &["refinement.levels=2", end])?, run(4, &[end])?);
    let (fine, between) = (fine.finest_density()?, run(2, &[end])?.finest_density()?);
    let gap = difference(&adaptive.finest_density()?, &fine, 16 * rows, 1);
    let check = Check::under(
        "Distance from the finest grid, over that of the one between",
        gap / difference(&between, &fine, 8 * rows, 2),
        1.0,
    );
    Ok(Outcome::of([check]).with(Figure::new().panel(adaptive.map_with_blocks()?)))
}
