//! The sides of the domain, each with one kind of boundary or several.

use std::sync::Arc;

use grp4_solver::{Boundary, End, Geometry, Grid, Patch, Profile};

use super::kind::Kind;
use crate::document::Node;
use crate::error::Result;
use crate::expression::{Program, Scope, TIME};
use crate::names::{self, AXES, short};
use crate::sample;
use crate::section::Section;
use crate::settings::{Domain, Physics, Schedule};

const SIDES: [&str; 6] = ["x_low", "x_high", "y_low", "y_high", "z_low", "z_high"];
pub(crate) const UNCOVERED_HELP: &str =
    "end the list with an entry that has no `where`, such as { kind = \"wall\" }";

/// One entry of a side, which holds wherever its condition does.
pub(crate) struct Stretch {
    pub(crate) kind: Kind,
    condition: Option<Arc<Program>>,
    pub(crate) node: Node,
}

impl Stretch {
    fn covers(&self, point: [f64; 3], time: f64) -> bool {
        self.condition.as_ref().is_none_or(|condition| condition.holds(point, time))
    }

    fn moves(&self) -> bool {
        self.condition.as_ref().is_some_and(|condition| condition.uses(TIME))
    }
}

/// One side of the domain.
pub(crate) struct Side {
    pub(crate) axis: usize,
    pub(crate) end: End,
    stretches: Vec<Stretch>,
    pub(crate) node: Node,
}

impl Side {
    /// Its place in a case's list of sides.
    pub(crate) fn index(axis: usize, end: End) -> usize {
        2 * axis + usize::from(end == End::High)
    }

    pub(crate) fn name(&self) -> &'static str {
        SIDES[Self::index(self.axis, self.end)]
    }

    pub(crate) fn coordinate(&self, grid: &Grid) -> f64 {
        grid.bounds(self.axis)[usize::from(self.end == End::High)]
    }

    /// The kind of the whole side, unless it is a mix.
    pub(crate) fn kind(&self) -> Option<&Kind> {
        match &self.stretches[..] {
            [only] => Some(&only.kind),
            _ => None,
        }
    }

    pub(crate) fn is_periodic(&self) -> bool {
        matches!(self.kind(), Some(Kind::Periodic))
    }

    pub(crate) fn holds_initial_data(&self) -> bool {
        self.stretches.iter().any(|stretch| stretch.kind.holds_initial_data())
    }

    pub(crate) fn has_no_slip(&self) -> bool {
        self.stretches.iter().any(|stretch| matches!(stretch.kind, Kind::NoSlip(_)))
    }

    pub(crate) fn stretch_at(&self, point: [f64; 3], time: f64) -> Option<&Stretch> {
        self.stretches.iter().find(|stretch| stretch.covers(point, time))
    }

    /// `initial` gives the initial data beyond this side, if they are needed.
    pub(crate) fn boundary(&self, initial: impl Fn() -> Arc<dyn Profile>) -> Boundary {
        let plain = |stretch: &Stretch| stretch.kind.boundary(&initial);
        let patch = |stretch: &Stretch| match stretch.condition.clone() {
            Some(condition) => {
                let patch = Patch::new(plain(stretch), move |point, t| condition.holds(point, t));
                if stretch.moves() { patch.moving() } else { patch }
            }
            None => Patch::everywhere(plain(stretch)),
        };
        match &self.stretches[..] {
            [only] if only.condition.is_none() => plain(only),
            stretches => Boundary::patches(stretches.iter().map(patch).collect()),
        }
    }

    /// The centres of a sample of the faces that touch the fluid.
    fn faces(&self, domain: &Domain) -> Vec<[f64; 3]> {
        let grid = &domain.grid;
        let layer = if self.end == End::Low { 0 } else { grid.cells()[self.axis] - 1 };
        let cells = sample::centres(&domain.geometry).into_iter().filter(|&cell| {
            cell[self.axis] == domain.geometry.centre(self.axis, layer) && !domain.is_solid(cell)
        });
        cells.map(|cell| sample::moved(cell, self.axis, self.coordinate(grid))).collect()
    }

    /// Refuses a kind that does not suit the radius or the duct.
    fn check_geometry(&self, geometry: &Geometry) -> Result<()> {
        let (name, axis, grid) = (self.name(), self.axis, geometry.grid());
        let is_radius = geometry.curved_axis() == Some(axis) && geometry.radial_power().is_some();
        let is_centre = is_radius && self.coordinate(grid) == 0.0;
        let [low, high] = grid.bounds(axis).map(|end| geometry.area(axis, end));
        for Stretch { kind, node, .. } in &self.stretches {
            let (message, help) = match kind {
                Kind::Periodic if is_radius => (
                    format!("`{name}` cannot be periodic: {} is the radius", AXES[axis]),
                    "use \"axis\" at radius 0, and another kind elsewhere",
                ),
                Kind::Periodic if (high - low).abs() > 1e-9 * high => (
                    format!(
                        "`{name}` cannot be periodic: the duct's ends have the areas {} and {}",
                        short(low),
                        short(high)
                    ),
                    "make `area` the same at both ends, or use another kind",
                ),
                Kind::Axis if !is_centre => (
                    format!("`{name}` cannot be the axis: it does not lie at radius 0"),
                    "the radius is the last axis of a cylindrical or spherical `geometry`; use \"wall\" elsewhere",
                ),
                Kind::Axis | Kind::Wall => continue,
                _ if is_centre => (
                    format!("`{name}` lies at radius 0, so it must be \"axis\""),
                    "change it, or start the radius above 0",
                ),
                _ => continue,
            };
            return Err(node.origin.error(message).with_help(help));
        }
        Ok(())
    }

    /// Looks for a gap between the entries, now or later, and for bad values at the start. The
    /// solver checks every face then.
    fn check(&self, physics: &Physics, domain: &Domain, schedule: &Schedule) -> Result<()> {
        let (faces, start, end) = (self.faces(domain), schedule.start, schedule.end);
        let place = |face| names::position(face, domain.grid.dimensions());
        let intervals = if self.stretches.iter().any(Stretch::moves) { 64 } else { 0 };
        for time in (0..=intervals).map(|step| start + (end - start) * f64::from(step) / 64.0) {
            if let Some(&face) = faces.iter().find(|&&face| self.stretch_at(face, time).is_none()) {
                let (name, place, time) = (self.name(), place(face), short(time));
                let message = format!("no entry of `{name}` covers {place} at t = {time}");
                return Err(self.node.origin.error(message).with_help(UNCOVERED_HELP));
            }
        }
        let normal = (self.axis, if self.end == End::Low { 1.0 } else { -1.0 });
        for face in faces {
            if let Some(Stretch { kind, node, .. }) = self.stretch_at(face, start) {
                kind.check(node, normal, (face, start), physics).map_err(|error| {
                    error.reworded(|fault| {
                        format!("{fault} on `{}`, at {}", self.name(), place(face))
                    })
                })?;
            }
        }
        Ok(())
    }
}

/// Reads every side, in the order of [`Side::index`].
pub(crate) fn read(
    root: Section,
    physics: &Physics,
    domain: &Domain,
    schedule: &Schedule,
    scope: &mut Scope,
) -> Result<Vec<Side>> {
    let names = &SIDES[..2 * domain.grid.dimensions()];
    let section = root.required("boundary", names)?;
    let mut sides = Vec::new();
    for (index, name) in names.iter().enumerate() {
        let node = section.require(name, "\"outflow\"")?;
        let stretches = read_stretches(node, &format!("boundary.{name}"), physics, scope)?;
        let (axis, end) = (index / 2, [End::Low, End::High][index % 2]);
        let side = Side { axis, end, stretches, node: node.clone() };
        side.check_geometry(&domain.geometry)?;
        side.check(physics, domain, schedule)?;
        sides.push(side);
    }
    if let Some(pair) = sides.chunks(2).find(|pair| pair[0].is_periodic() != pair[1].is_periodic())
    {
        let periodic = usize::from(pair[1].is_periodic());
        let (side, other) = (&pair[periodic], &pair[1 - periodic]);
        let message = format!("`{}` is periodic but `{}` is not", side.name(), other.name());
        let help = format!("make both ends of {} periodic, or neither", AXES[side.axis]);
        // The side that an option changed is the one to look at.
        let blamed = if other.node.origin.is_option() { other } else { side };
        return Err(blamed.node.origin.error(message).with_help(help));
    }
    Ok(sides)
}

fn read_stretches(
    side: &Node,
    name: &str,
    physics: &Physics,
    scope: &mut Scope,
) -> Result<Vec<Stretch>> {
    let mut stretches: Vec<Stretch> = Vec::new();
    for node in side.items() {
        if stretches.last().is_some_and(|last| last.condition.is_none()) {
            let help = "the first match holds, so only the last entry may lack a `where`";
            return Err(node.origin.error("this entry can never apply").with_help(help));
        }
        let stretch = read_stretch(node, name, physics, scope)?;
        let is_partial = stretch.condition.is_some() || side.items().len() > 1;
        if is_partial && matches!(stretch.kind, Kind::Periodic) {
            let error = node.origin.error("part of a side cannot be periodic");
            return Err(error.with_help("make the whole side \"periodic\", or use another kind"));
        }
        stretches.push(stretch);
    }
    if stretches.is_empty() {
        return Err(side.origin.error("this side has no entry").with_help(UNCOVERED_HELP));
    }
    Ok(stretches)
}

fn read_stretch(node: &Node, name: &str, physics: &Physics, scope: &mut Scope) -> Result<Stretch> {
    let kind = Kind::read(node, name, physics, scope)?;
    let condition = node.get("where").map(|node| scope.expression(node)).transpose()?;
    let condition = condition.map(|id| Arc::new(scope.program(&[id])));
    Ok(Stretch { kind, condition, node: node.clone() })
}
