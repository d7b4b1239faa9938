//! Reading a whole case, section by section.

use std::path::PathBuf;
use std::sync::Arc;

use grp4_solver::Profile;

use crate::adaptivity::Adaptivity;
use crate::bodies::{self, Body};
use crate::boundary::{self, Side, Wall};
use crate::document::{Entry, Node};
use crate::error::{Origin, Result};
use crate::exact::{Exact, Problem};
use crate::expression::Scope;
use crate::forcing::Forcing;
use crate::initial::{Files, Initial};
use crate::measures::Measures;
use crate::names;
use crate::npz::ARRAYS_FILE;
use crate::overrides::{Draft, Overrides};
use crate::section::Section;
use crate::settings::{Domain, Method, Physics, Schedule, Transport, abrupt_spacing};

/// All that a case says, checked.
pub(crate) struct Setup {
    pub(crate) name: String,
    pub(crate) physics: Physics,
    pub(crate) domain: Domain,
    pub(crate) adaptivity: Adaptivity,
    pub(crate) method: Method,
    pub(crate) schedule: Schedule,
    pub(crate) initial: Initial,
    pub(crate) sides: Vec<Side>,
    pub(crate) solid_wall: Option<Wall>,
    pub(crate) bodies: Vec<Body>,
    pub(crate) transport: Transport,
    pub(crate) forcing: Forcing,
    pub(crate) measures: Measures,
    pub(crate) exact: Option<Arc<dyn Profile>>,
    pub(crate) warnings: Vec<String>,
    pub(crate) inputs: Vec<PathBuf>,
    /// The values with their places, for errors that only the solver finds.
    pub(crate) root: Node,
    /// The case as it runs.
    pub(crate) toml: String,
    /// The same with any output times past the end, which a longer run will want.
    pub(crate) resumable_toml: String,
}

impl Setup {
    pub(crate) fn read(
        name: &str,
        file: &Origin,
        files: Files,
        overrides: &Overrides,
    ) -> Result<Self> {
        let mut draft = Draft::parse(file)?;
        overrides.apply(&mut draft)?;
        let tree = draft.root().clone();
        let root = Section::root(&tree)?;
        let is_resumed = matches!(files, Files::Stored(..));

        let (region, equations) = (Domain::section(root)?, Physics::section(root)?);
        let dimensions = Domain::dimensions(region);
        let definitions = root.get("define").map_or(Ok(&[][..]), Node::entries)?;
        let scope = &mut Scope::new(definitions, dimensions)?;
        let physics = Physics::read(equations, dimensions, scope)?;
        let domain = Domain::read(root, overrides.cells_option(), scope)?;
        let transport = Transport::read(equations, &physics, scope)?;
        let time = root.required("time", &["start", "end", "cfl", "steady"])?;
        let schedule = Schedule::read(root, time, is_resumed, scope)?;
        let method = Method::read(root, time, &physics.equations, scope)?;
        let sides = boundary::read(root, &physics, &domain, &schedule, scope)?;
        let solid_wall = Wall::of_solid(region, &physics, scope)?;
        let bodies = bodies::read(root, files, &physics, scope)?;
        let initial =
            Initial::read(root, files, &physics, &domain.levels, &sides, schedule.start, scope)?;
        let forcing = Forcing::read(root, &physics, &initial, scope)?;
        let measures = Measures::read(root, &physics, &domain, &bodies, scope)?;
        let adaptivity = Adaptivity::read(root, &physics, &domain.levels, scope)?;
        let data_file = initial.path().filter(|_| !is_resumed);
        let body_files = bodies.iter().flat_map(|body| &body.file).map(|file| file.path.clone());
        let inputs =
            data_file.into_iter().flat_map(std::path::absolute).chain(body_files).collect();
        let warnings = bodies.iter().filter_map(Body::warning).collect();
        let mut setup = Self {
            name: name.to_owned(),
            physics,
            domain,
            adaptivity,
            method,
            schedule,
            initial,
            sides,
            solid_wall,
            bodies,
            transport,
            forcing,
            measures,
            exact: None,
            warnings,
            inputs,
            root: tree.clone(),
            toml: String::new(),
            resumable_toml: String::new(),
        };
        setup.check_data()?;
        for (axis, ends) in setup.sides.chunks(2).enumerate() {
            setup.warnings.extend(abrupt_spacing(
                &setup.domain.geometry,
                axis,
                ends[0].is_periodic(),
            ));
        }

        let is_changed = overrides.changes_any_of(&[
            "equations",
            "domain",
            "define",
            "initial",
            "boundary",
            "body",
            "source",
            "sponge",
        ]);
        match Exact::read(root, &setup.problem(), scope)? {
            Exact::None => {}
            Exact::Known { profile, warning } => {
                setup.check_exact(&*profile)?;
                setup.exact = Some(profile);
                setup.warnings.extend(warning);
            }
            // Trying something out on a built-in case should not be refused over its [exact].
            Exact::Inapplicable(error) if is_changed && !overrides.changes_any_of(&["exact"]) => {
                setup.warnings.push(format!("[exact] is left out, because {}", error.message()));
                draft.remove("exact", |_| true);
            }
            Exact::Inapplicable(error) => return Err(error),
        }
        for definition in scope.unused_definitions()? {
            refuse_if_option(definition, definitions)?;
            if !is_changed && !is_resumed {
                setup.warnings.push(format!("nothing uses the definition `{}`", definition.key));
            }
        }
        setup.write_toml(draft, overrides, is_resumed)?;
        Ok(setup)
    }

    fn problem(&self) -> Problem<'_> {
        Problem {
            physics: &self.physics,
            grid: self.domain.grid,
            initial: &self.initial,
            sides: &self.sides,
            start: self.schedule.start,
            duration: self.schedule.end - self.schedule.start,
            is_forced: self.forcing.acts()
                || self.transport.acts()
                || self.domain.solid.is_some()
                || !self.bodies.is_empty(),
            is_curved: self.domain.geometry.curved_axis().is_some(),
        }
    }

    /// Writes what only reading has settled, so that the text runs alone from any folder.
    fn write_toml(
        &mut self,
        mut draft: Draft,
        overrides: &Overrides,
        is_resumed: bool,
    ) -> Result<()> {
        let (origin, grid) = (&self.root.origin, self.domain.grid);
        if overrides.cells_option().is_some() {
            let cells = grid.cells().into_iter().take(grid.dimensions());
            draft.set(&["domain", "cells"], cells.map(|cells| cells as i64).collect(), origin)?;
        }
        if let Some(path) = self.initial.path().filter(|_| !is_resumed) {
            let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
            draft.set(&["initial", "file"], path.to_string_lossy().as_ref().into(), origin)?;
        }
        for (body, file) in self.bodies.iter().filter_map(|body| Some((body, body.file.as_ref()?)))
        {
            let path = file.path.to_string_lossy();
            draft.set(&["body", &body.name, "file"], path.as_ref().into(), origin)?;
        }
        if self.initial.arrays().is_some() {
            draft.remove("initial", |_| true);
            draft.set(&["initial", "file"], ARRAYS_FILE.into(), origin)?;
        }
        self.resumable_toml = draft.to_toml();
        if self.schedule.is_cut_short {
            draft.set(
                &["output", "times"],
                self.schedule.times.iter().copied().collect(),
                origin,
            )?;
        }
        self.toml = draft.to_toml();
        Ok(())
    }
}

/// An option that defines what nothing uses has almost surely misspelt a name.
fn refuse_if_option(unused: &Entry, definitions: &[Entry]) -> Result<()> {
    if !unused.node.origin.is_option() {
        return Ok(());
    }
    let others =
        definitions.iter().map(|entry| entry.key.as_str()).filter(|key| *key != unused.key);
    let others: Vec<&str> = others.collect();
    let help =
        if others.is_empty() { "remove it".into() } else { names::suggest(&unused.key, &others) };
    Err(unused
        .node
        .origin
        .error(format!("nothing uses the definition `{}`", unused.key))
        .with_help(help))
}
