//! The state as rows of cells, on either kind of mesh.

use std::ops::Range;

use grp4_mesh::{Block, Field};
use rayon::prelude::*;

use super::gradients::{self, Gradients};
use crate::driver::mesh::Mesh;
use crate::driver::simulation::Simulation;
use crate::level::{Level, Run};
use crate::problem::Problem;
use crate::problem::error::ReadError;
use crate::refinement::{Atlas, Excerpt, Shelf, Zone};
use crate::state::Kind;

/// The cells of a uniform grid that one thread measures at a time.
const BATCH: usize = 1 << 14;

/// Neighbours along x on one level.
#[derive(Clone)]
pub(crate) struct Row<'a> {
    pub(crate) problem: &'a Problem,
    pub(super) state: &'a Field,
    pub(super) places: Range<usize>,
    /// The first one's indices in the level's grid.
    pub(super) cell: [isize; 3],
    solids: Solids<'a>,
    pub(super) gradients: Option<&'a Gradients>,
}

/// A plane that tells solid from fluid.
#[derive(Clone, Copy)]
enum Solids<'a> {
    None,
    Kinds(&'a [f64]),
    Fractions(&'a [f64]),
}

/// What rows need to give derivatives.
pub(crate) enum Derivatives {
    /// Those of this rank's part of a uniform grid.
    Stored(Box<Gradients>),
    /// On a refined mesh they are found for one box at a time.
    OnDemand,
}

impl Row<'_> {
    pub(super) fn is_solid(&self, place: usize) -> bool {
        match self.solids {
            Solids::None => false,
            Solids::Kinds(kinds) => kinds[place] == Kind::Solid.number(),
            Solids::Fractions(fractions) => fractions[place] == 0.0,
        }
    }

    pub(super) fn has_solids(&self) -> bool {
        !matches!(self.solids, Solids::None)
    }

    pub(super) fn fluid_fraction(&self, place: usize, cell: [isize; 3]) -> f64 {
        match self.solids {
            Solids::Fractions(fractions) => fractions[place],
            _ => self.problem.fluid_fraction(cell),
        }
    }

    /// Each cell's place and indices.
    pub(super) fn cells(&self) -> impl Iterator<Item = (usize, [isize; 3])> + use<> {
        let [x, y, z] = self.cell;
        self.places.clone().zip(x..).map(move |(place, x)| (place, [x, y, z]))
    }

    pub(crate) fn fluid_cells(&self) -> impl Iterator<Item = (usize, [isize; 3])> {
        self.cells().filter(|cell| !self.is_solid(cell.0))
    }

    pub(crate) fn averages(&self, place: usize, state: &mut [f64]) {
        for (variable, value) in state.iter_mut().enumerate() {
            *value = self.state.plane(variable)[place];
        }
    }

    /// Multiplies a value for each cell by its fluid's share of the level's unit volume.
    pub(super) fn weigh(&self, values: &mut [f64]) {
        self.problem.weigh(self.cell, values);
        for (value, place) in
            values.iter_mut().zip(self.places.clone()).take_while(|_| self.has_solids())
        {
            if self.is_solid(place) {
                *value = 0.0;
            }
        }
    }
}

impl Simulation {
    /// Lets `add` see every row of this rank's leaves on one level. Each batch of them has its own result.
    pub(crate) fn fold_rows<T: Send>(
        &self,
        level: usize,
        derivatives: Option<&Derivatives>,
        start: &(dyn Fn() -> T + Sync),
        add: &(dyn Fn(&mut T, &Row) + Sync),
    ) -> Vec<T> {
        let leaves = self.mesh.hierarchy().into_iter().flat_map(|hierarchy| hierarchy.own_leaves());
        let zones: Vec<Zone> =
            leaves.filter_map(|(own, zone)| (own == level).then_some(zone)).collect();
        let batch_size = match &self.mesh {
            Mesh::Uniform(..) => BATCH,
            Mesh::Refined(_) => BATCH * zones.len() / Zone::total(&zones).max(1),
        };
        let (count, batch_size) = (
            self.mesh.hierarchy().map_or(self.block().cell_count(), |_| zones.len()),
            batch_size.max(1),
        );
        let fold = |batch: usize| {
            let (mut result, numbers) =
                (start(), batch * batch_size..count.min((batch + 1) * batch_size));
            let visit = &mut |row: &Row| add(&mut result, row);
            match &self.mesh {
                Mesh::Uniform(own, _) => self.visit_runs(own, numbers, derivatives, visit),
                Mesh::Refined(mesh) => zones[numbers].iter().for_each(|&zone| {
                    visit_zone(&mesh.hierarchy.atlas, level, zone, derivatives.is_some(), visit);
                }),
            }
            result
        };
        (0..count.div_ceil(batch_size)).into_par_iter().map(fold).collect()
    }

    fn visit_runs(
        &self,
        level: &Level,
        numbers: Range<usize>,
        derivatives: Option<&Derivatives>,
        visit: &mut dyn FnMut(&Row),
    ) {
        let gradients = match derivatives {
            Some(Derivatives::Stored(gradients)) => Some(&**gradients),
            _ => None,
        };
        for Run { block, places, cell } in level.runs(numbers) {
            let (block, problem) = (&level.blocks[block], &*self.problem);
            let solids = if problem.has_solid() {
                Solids::Kinds(block.kinds.plane(0))
            } else {
                Solids::None
            };
            visit(&Row { problem, state: block.state(), places, cell, solids, gradients });
        }
    }

    /// Lets `fill` write the values of this rank's [block](Self::block) from number `first` on, a row at a time.
    pub(super) fn fill_stretch(
        &self,
        derivatives: Option<&Derivatives>,
        (first, values): (usize, &mut [f64]),
        fill: &dyn Fn(&Row, &mut [f64]),
    ) -> Result<(), ReadError> {
        let (whole, wanted) = (Zone::of(self.block()), first..first.saturating_add(values.len()));
        if wanted.end > whole.count() {
            return Err(ReadError::Range { first, count: values.len(), cells: whole.count() });
        }
        let mut visit = |row: &Row| {
            let start = whole.number(row.cell);
            let shared = start.max(wanted.start)..wanted.end.min(start + row.places.len());
            if !shared.is_empty() {
                let (skipped, [x, y, z]) = (shared.start - start, row.cell);
                let places = row.places.start + skipped..row.places.start + skipped + shared.len();
                let row = Row { places, cell: [x + skipped as isize, y, z], ..row.clone() };
                fill(&row, &mut values[shared.start - first..][..shared.len()]);
            }
        };
        match &self.mesh {
            Mesh::Uniform(level, _) => {
                self.visit_runs(level, wanted.clone(), derivatives, &mut visit)
            }
            Mesh::Refined(mesh) => {
                for zone in mesh.hierarchy.own_roots() {
                    let [low, high] =
                        [zone.low, zone.high.map(|index| index - 1)].map(|cell| whole.number(cell));
                    if low < wanted.end && wanted.start <= high {
                        visit_zone(
                            &mesh.hierarchy.atlas,
                            0,
                            zone,
                            derivatives.is_some(),
                            &mut visit,
                        );
                    }
                }
            }
        }
        Ok(())
    }

    /// The same for a box of one level's cells within a leaf.
    pub(super) fn fill_box(
        &self,
        derivatives: Option<&Derivatives>,
        (level, block, values): (usize, Block, &mut [f64]),
        fill: &dyn Fn(&Row, &mut [f64]),
    ) -> Result<(), ReadError> {
        let zone = self.own_zone(level, block, values.len())?;
        let visit =
            &mut |row: &Row| fill(row, &mut values[zone.number(row.cell)..][..row.places.len()]);
        match &self.mesh {
            Mesh::Uniform(own, _) => {
                zone.rows().map(|row| Zone::of(own.extent).number(row)).for_each(|first| {
                    self.visit_runs(own, first..first + block.cells()[0], derivatives, visit);
                })
            }
            Mesh::Refined(mesh) => {
                visit_zone(&mesh.hierarchy.atlas, level, zone, derivatives.is_some(), visit)
            }
        }
        Ok(())
    }

    /// Lets `read` fill a box at once if it lies within a leaf, and else each leaf's part of it.
    pub(super) fn by_leaves(
        &self,
        (level, block, values): (usize, Block, &mut [f64]),
        read: impl Fn(Block, &mut [f64]) -> Result<(), ReadError>,
    ) -> Result<(), ReadError> {
        let whole =
            self.zone_on(level, block, values.len()).ok_or(ReadError::Leaf { level, block })?;
        if self.own_zone(level, block, values.len()).is_ok() {
            return read(block, values);
        }
        let mut own = Vec::new();
        for leaf in self.leaves(level) {
            let zone =
                Zone::of(leaf.block).finer(self.problem.grid.dimensions(), level - leaf.level);
            let Some(part) = zone.meet(whole) else { continue };
            own.resize(part.count(), 0.0);
            read(part.block(), &mut own)?;
            for (row, own) in part.rows().zip(own.chunks_exact(part.cells()[0])) {
                values[whole.number(row)..][..own.len()].copy_from_slice(own);
            }
        }
        Ok(())
    }

    /// A block of `count` cells, if it lies within a level's grid.
    fn zone_on(&self, level: usize, block: Block, count: usize) -> Option<Zone> {
        let limits = self.level_geometry(level).grid().cells();
        let fits = |axis: usize| {
            (1..=limits[axis].saturating_sub(block.start()[axis])).contains(&block.cells()[axis])
        };
        (level <= self.levels() && (0..3).all(fits) && count == block.cell_count())
            .then(|| Zone::of(block))
    }

    /// A block of `count` cells, unless this rank cannot read it.
    pub(super) fn own_zone(
        &self,
        level: usize,
        block: Block,
        count: usize,
    ) -> Result<Zone, ReadError> {
        let is_own = |&zone: &Zone| match self.mesh.hierarchy() {
            Some(hierarchy) => hierarchy.atlas.has_whole(level, zone, self.problem.exchange.rank()),
            None => Zone::of(self.block()).meet(zone) == Some(zone),
        };
        self.zone_on(level, block, count).filter(is_own).ok_or(ReadError::Leaf { level, block })
    }
}

fn visit_zone(
    atlas: &Atlas,
    level: usize,
    zone: Zone,
    has_derivatives: bool,
    visit: &mut dyn FnMut(&Row),
) {
    let (problem, reach) =
        (&*atlas.levels[level].problem, if has_derivatives { gradients::REACH } else { 0 });
    let Excerpt { averages, fluid } = &atlas.excerpt(Shelf::State(0), level, zone, reach);
    let solids = fluid.as_ref().map_or(Solids::None, |fluid| Solids::Fractions(fluid.plane(0)));
    let rows = |part: Zone| {
        let firsts = averages.layout().rows(zone.within(part.low), part.cells());
        part.rows().zip(firsts).map(move |(cell, first)| Row {
            problem,
            state: averages,
            places: first..first + part.cells()[0],
            cell,
            solids,
            gradients: None,
        })
    };
    let gradients = has_derivatives.then(|| {
        let (mut around, mut gradients) =
            (zone.grown(problem.grid.dimensions(), reach), Gradients::blank(problem, zone.block()));
        for axis in (0..3).filter(|&axis| !problem.periodic()[axis]) {
            around.low[axis] = around.low[axis].max(0);
            around.high[axis] = around.high[axis].min(problem.grid.cells()[axis] as isize);
        }
        rows(around).for_each(|row| {
            gradients.take(row.state, row.places.clone(), row.cell, &|place| row.is_solid(place))
        });
        gradients
    });
    rows(zone).for_each(|row| visit(&Row { gradients: gradients.as_ref(), ..row }));
}
