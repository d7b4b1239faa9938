//! A loaded case, and the simulations that it sets up.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use grp4_solver::{
    Block, Builder, Equations, Geometry, Grid, Partition, Probe, Profile, Scheme, SetupError,
    Shape, Simulation, Surface,
};

use crate::bodies::Body;
use crate::boundary::Side;
use crate::builtin::builtin;
use crate::error::{CaseError, Origin};
use crate::initial::{Files, Initial};
use crate::measures::Formula;
use crate::names::short;
use crate::overrides::Overrides;
use crate::setup::Setup;
use crate::stored::Stored;
use crate::{edits, npz, text};

const MAX_MEGABYTES: usize = 1;

/// A problem to solve: equations, grid, data, scheme and output times, all checked.
///
/// It is cheap to clone.
#[derive(Clone)]
pub struct Case(Arc<Setup>);

impl Case {
    /// The file that [`Case::toml`] names in place of [arrays](Overrides::initial_array).
    pub const ARRAYS_FILE: &str = npz::ARRAYS_FILE;

    /// Loads the built-in case of this name, or else the file at this path.
    pub fn load(name_or_path: impl AsRef<Path>, overrides: &Overrides) -> Result<Self, CaseError> {
        let path = name_or_path.as_ref();
        let spelt = path.to_string_lossy();
        match builtin(&spelt) {
            Ok(builtin) => Self::parse(builtin.name(), builtin.text(), overrides),
            Err(error) if !path.exists() && !spelt.contains(['/', '\\', '.']) => {
                let with_extension = path.with_extension("toml");
                let error =
                    error.reworded(|_| format!("`{spelt}` is neither a built-in case nor a file"));
                Err(match with_extension.is_file() {
                    true => {
                        error.with_help(format!("did you mean `{}`?", with_extension.display()))
                    }
                    false => error,
                })
            }
            Err(_) => {
                let file = read_file(path)?;
                let name = path.file_stem().map_or(spelt.clone(), |stem| stem.to_string_lossy());
                let folder = path.parent().unwrap_or(Path::new(""));
                let mut setup = Setup::read(&name, &file, Files::Beside(folder), overrides)?;
                setup.inputs.extend(std::path::absolute(path));
                Ok(Self(Arc::new(setup)))
            }
        }
    }

    /// Reads a case from its text. A data file that it names is relative to the current folder.
    pub fn parse(name: &str, text: &str, overrides: &Overrides) -> Result<Self, CaseError> {
        text::check_size(text.len(), "the case file", MAX_MEGABYTES)?;
        let file = Origin::file(name, &text::normalise(text));
        Self::read(name, &file, Files::Beside(Path::new("")), overrides)
    }

    /// Reads what [`Case::to_bytes`] wrote. It needs no file, except a large one of a [body](Self::shapes).
    ///
    /// Only `time.end`, `time.steady`, `refinement.tolerance` and the keys of `[output]` may be overridden.
    pub fn from_bytes(bytes: &[u8], overrides: &Overrides) -> Result<Self, CaseError> {
        overrides.check_resumable()?;
        let case = Stored::decode(bytes)?;
        let file = Origin::file("the stored case", &case.toml);
        Self::read(&case.name, &file, Files::Stored(&case, None), overrides)
    }

    /// Like [`Case::from_bytes`], with the edits that were made to the file at `path` since it was
    /// written from [`Case::toml`]. There need be no such file.
    ///
    /// An edit to a key that may not be overridden is refused.
    pub fn from_bytes_with_edits(
        bytes: &[u8],
        path: impl AsRef<Path>,
        overrides: &Overrides,
    ) -> Result<Self, CaseError> {
        overrides.check_resumable()?;
        let case = Stored::decode(bytes)?;
        let (Stored { name, toml, .. }, files) =
            (&case, Files::Stored(&case, path.as_ref().parent()));
        let stored = Origin::file("the stored case", toml);
        if !path.as_ref().exists() {
            return Self::read(name, &stored, files, overrides);
        }
        let written = Self::read(name, &stored, files, &Overrides::new())?.toml().to_owned();
        let found = read_file(path.as_ref())?;
        // A machine that goes down can leave a new file empty.
        let is_edited = found.text() != written && !found.text().is_empty();
        let file = if is_edited { edits::resumable(&written, toml, found)? } else { stored };
        Self::read(name, &file, files, overrides)
    }

    fn read(
        name: &str,
        file: &Origin,
        files: Files,
        overrides: &Overrides,
    ) -> Result<Self, CaseError> {
        Setup::read(name, file, files, overrides).map(|setup| Self(Arc::new(setup)))
    }

    /// The case for a checkpoint, with as much of its data files as a resumed run needs.
    pub fn to_bytes(&self) -> Vec<u8> {
        let Setup { name, resumable_toml, initial, sides, forcing, exact, bodies, .. } = &*self.0;
        let is_consulted = exact.is_some()
            || forcing.sponge.as_ref().is_some_and(|sponge| sponge.is_initial)
            || sides.iter().any(Side::holds_initial_data);
        Stored {
            name: name.clone(),
            toml: resumable_toml.clone(),
            attachment: initial.attachment(is_consulted),
            body_files: bodies
                .iter()
                .flat_map(|body| &body.file)
                .map(|file| file.record.clone())
                .collect(),
        }
        .encode()
    }

    /// The built-in name, or the file's name without its extension.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// The case file as it runs: with its comments, the overrides, and absolute paths.
    pub fn toml(&self) -> &str {
        &self.0.toml
    }

    /// The primitive variables that belong in [`Case::ARRAYS_FILE`], if the case has arrays.
    pub fn initial_arrays(&self) -> Option<Vec<Vec<f64>>> {
        let whole = Block::new([0; 3], self.grid().cells());
        Some(self.0.initial.arrays()?.primitive(whole, &self.0.physics))
    }

    /// Whether the file at `path` has the keys and values of [`Case::toml`], however it is laid out.
    pub fn is_described_by(&self, path: impl AsRef<Path>) -> bool {
        let edits = read_file(path.as_ref()).and_then(|file| edits::between(self.toml(), &file));
        edits.is_ok_and(|edits| edits.is_empty())
    }

    /// The files that the case was loaded from, as absolute paths.
    pub fn inputs(&self) -> &[PathBuf] {
        &self.0.inputs
    }

    /// What the user should know, though it does not stop the run.
    pub fn warnings(&self) -> &[String] {
        &self.0.warnings
    }

    /// The equations.
    pub fn equations(&self) -> &Equations {
        &self.0.physics.equations
    }

    /// The grid.
    pub fn grid(&self) -> Grid {
        self.0.domain.grid
    }

    /// Where the grid's cells lie, and their sizes.
    pub fn geometry(&self) -> &Geometry {
        &self.0.domain.geometry
    }

    /// The same for the grid and for each level of refinement above it.
    pub fn levels(&self) -> &[Geometry] {
        &self.0.domain.levels
    }

    /// The level of the uniform arrays that a run writes.
    pub fn output_level(&self) -> usize {
        self.0.adaptivity.output_level
    }

    /// The scheme.
    pub fn scheme(&self) -> Scheme {
        self.0.method.scheme
    }

    /// The CFL number: the case's own, or else the scheme's default.
    pub fn cfl(&self) -> f64 {
        self.0.method.cfl
    }

    /// The time of the initial state.
    pub fn start(&self) -> f64 {
        self.0.schedule.start
    }

    /// The relative change in a step below which the run is steady, and ends.
    pub fn steady(&self) -> Option<f64> {
        self.0.schedule.steady
    }

    /// The time at which the run ends.
    pub fn end(&self) -> f64 {
        self.0.schedule.end
    }

    /// The times of the frames after the initial one. They increase, and the last is the end.
    pub fn output_times(&self) -> &[f64] {
        &self.0.schedule.times
    }

    /// Whether the case asks for frames, by `output.times` or `output.every`.
    pub fn has_frames(&self) -> bool {
        self.0.schedule.has_frames
    }

    /// The wall-clock time between checkpoints. 0 asks for one after every step.
    pub fn checkpoint_seconds(&self) -> f64 {
        self.0.schedule.checkpoint_seconds
    }

    /// The exact solution in primitive variables, if the case has one.
    pub fn exact(&self) -> Option<Arc<dyn Profile>> {
        self.0.exact.clone()
    }

    /// The names of the probes.
    pub fn probe_names(&self) -> &[String] {
        &self.0.measures.probe_names
    }

    /// The probes in a simulation of this case, in that order. One in a solid cell is refused.
    pub fn probes(&self, simulation: &Simulation) -> Result<Vec<Probe>, CaseError> {
        self.0.measures.probes(simulation)
    }

    /// What to integrate over the fluid after each step.
    pub fn integrals(&self) -> &[Formula] {
        &self.0.measures.integrals
    }

    /// The arrays to write beside the variables.
    pub fn fields(&self) -> &[Formula] {
        &self.0.measures.fields
    }

    /// The variables or fields that the final picture shows. It is empty for the usual ones.
    pub fn picture(&self) -> &[String] {
        &self.0.measures.picture
    }

    /// The part of the domain that pictures show: two bounds for each of the first axes, or none.
    pub fn window(&self) -> &[[f64; 2]] {
        &self.0.measures.window
    }

    /// Whether the equations are those of a viscous gas.
    pub fn is_viscous(&self) -> bool {
        self.0.physics.is_viscous
    }

    /// The names of the bodies, in the order in which a simulation numbers them.
    pub fn body_names(&self) -> Vec<&str> {
        self.0.bodies.iter().map(|body| body.name.as_str()).collect()
    }

    /// The shapes of the bodies, in their places.
    ///
    /// It fails only for a [stored](Self::from_bytes) case, if a large file has gone or changed.
    /// No simulation can be built then.
    pub fn shapes(&self) -> Result<Vec<Shape>, CaseError> {
        self.0.bodies.iter().map(|body| body.shape.clone()).collect()
    }

    /// The surfaces that are no-slip, in whole or in part, each under its side's name or `solid`.
    pub fn surfaces(&self) -> Vec<(&'static str, Surface)> {
        let sides = self.0.sides.iter().filter(|side| side.has_no_slip());
        let solid = self.0.solid_wall.as_ref().map(|_| ("solid", Surface::Solid));
        sides.map(|side| (side.name(), Surface::Side(side.axis, side.end))).chain(solid).collect()
    }

    /// The bytes that a run of the whole grid needs, with its measurements, if none of it is refined.
    pub fn memory_estimate(&self) -> f64 {
        let (grid, count) = (self.grid(), self.equations().variable_count());
        let planes = self.0.measures.planes(grid.dimensions()) + self.steady().map_or(0, |_| count);
        let running =
            self.builder().memory_estimate() + 8.0 * planes as f64 * grid.cell_count() as f64;
        let Initial::Cells(file) = &self.0.initial else { return running };
        // The file's cells, and the first of the stages between them and the grid's.
        running.max(16.0 * (count + 1) as f64 * file.resampled_cells(self.geometry()) as f64)
    }

    /// Refuses a grid whose share on each of `ranks` would need more than `available_bytes`.
    ///
    /// A share counts the ghost cells around it.
    pub fn check_memory(&self, ranks: usize, available_bytes: f64) -> Result<(), CaseError> {
        let estimate = |grid| Simulation::memory_estimate(self.equations(), &grid, self.scheme());
        let share = largest_block(&self.grid(), ranks)
            .map_or(1.0 / ranks.max(1) as f64, |block| estimate(block) / estimate(self.grid()));
        let needed = share * self.memory_estimate();
        if needed <= available_bytes {
            return Ok(());
        }
        let [needed, available] =
            [needed, available_bytes].map(|bytes| short((bytes / 1e7).round() / 100.0));
        let each = if ranks > 1 { " on each rank" } else { "" };
        let message = format!(
            "the grid cannot fit in memory: it needs {needed} GB{each}, and {available} GB are available"
        );
        Err(self
            .0
            .domain
            .cells_origin
            .error(message)
            .with_help("use fewer cells, or more machines"))
    }

    /// A builder with everything but initial data: the one to restore a checkpoint into.
    pub fn builder(&self) -> Builder {
        let Setup { physics, domain, method, initial, sides, transport, forcing, .. } = &*self.0;
        let mut builder = Simulation::builder(physics.equations.clone(), domain.grid)
            .geometry(domain.geometry.clone())
            .start(self.start())
            .scheme(method.scheme)
            .weights(method.weights)
            .face_solver(method.face_solver)
            .contacts(method.contacts)
            .cfl(method.cfl)
            .refinement(self.0.adaptivity.refinement.clone());
        for side in sides {
            builder = builder.boundary(side.axis, side.end, side.boundary(|| initial.beyond(side)));
        }
        if let Some(solid) = domain.solid.clone() {
            builder = builder.solid(move |point| solid.holds(point, 0.0));
        }
        if let Some(wall) = &self.0.solid_wall {
            builder = builder.solid_wall(wall.no_slip());
        }
        builder = self.0.bodies.iter().map(Body::for_solver).fold(builder, Builder::body);
        forcing.add_to(transport.add_to(builder))
    }

    /// [`Case::builder`] with the initial data for one of `ranks`.
    ///
    /// Of an NPZ file it keeps only that rank's block.
    pub fn initial_builder(&self, rank: usize, ranks: usize) -> Result<Builder, CaseError> {
        Ok(match &self.0.initial {
            Initial::Formulas(formulas) => self.builder().initial(formulas.clone()),
            Initial::Table { on_grid, .. } => self.builder().initial(on_grid.clone()),
            Initial::Cells(file) => {
                if rank >= ranks {
                    return Err(CaseError::new(format!("there is no rank {rank} among {ranks}")));
                }
                let grid = self.grid();
                let partition = Partition::new(&grid, ranks);
                let block =
                    partition.map_err(|error| self.explain(SetupError::Mesh(error)))?.block(rank);
                let planes = file.block(block, &self.0.physics, self.geometry())?;
                self.builder().initial_cells(planes)
            }
        })
    }

    /// Points an error from [`Builder::build`] at the place in the case that caused it.
    pub fn explain(&self, error: SetupError) -> CaseError {
        self.0.explain(error)
    }

    /// The simulation at its start, in one process.
    pub fn simulation(&self) -> Result<Simulation, CaseError> {
        let simulation =
            self.initial_builder(0, 1)?.build().map_err(|error| self.explain(error))?;
        self.probes(&simulation).map(|_| simulation)
    }
}

fn read_file(path: &Path) -> Result<Origin, CaseError> {
    Ok(Origin::file(&path.to_string_lossy(), &text::read(path, "the case file", MAX_MEGABYTES)?))
}

/// A grid with as many cells as any of `ranks` starts with.
fn largest_block(grid: &Grid, ranks: usize) -> Option<Grid> {
    let shape = Partition::new(grid, ranks).ok()?.shape();
    let axes = 0..grid.dimensions();
    let cells: Vec<_> = axes.clone().map(|axis| grid.cells()[axis].div_ceil(shape[axis])).collect();
    Grid::new(&axes.map(|axis| grid.bounds(axis)).collect::<Vec<_>>(), &cells).ok()
}

impl fmt::Debug for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Case").field("name", &self.name()).field("toml", &self.toml()).finish()
    }
}
