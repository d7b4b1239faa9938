//! One body: its name, its shape and place, and its wall.

use grp4_solver::{Shape, ShapeError};

use super::file::BodyFile;
use crate::boundary::Wall;
use crate::document::{Node, Value};
use crate::error::{CaseError, Result};
use crate::expression::{Scope, TIME, holds};
use crate::initial::Files;
use crate::labels::{Labels, check_count};
use crate::names::AXES;
use crate::section::Section;
use crate::settings::{Physics, per_axis, positive};

const KEYS: [&str; 7] = ["name", "inside", "file", "wall", "scale", "rotate", "translate"];
const MAX_BODIES: usize = 1000;

pub(crate) struct Body {
    pub(crate) name: String,
    /// Only a stored case can lack it: its results stay readable when a large file has gone.
    pub(crate) shape: Result<Shape>,
    pub(crate) file: Option<BodyFile>,
    /// Unless the gas slips.
    pub(crate) wall: Option<Wall>,
    pub(crate) node: Node,
}

pub(crate) fn read(
    root: Section,
    files: Files,
    physics: &Physics,
    scope: &mut Scope,
) -> Result<Vec<Body>> {
    let Some(list) = root.get("body") else { return Ok(Vec::new()) };
    check_count(list.items().len(), MAX_BODIES, "bodies", &list.origin)?;
    let sides = AXES.iter().flat_map(|axis| ["low", "high"].map(|end| format!("{axis}_{end}")));
    let mut labels = Labels::new("body")
        .reserving("the surface table of a side", sides)
        .reserving("the surface table of the solid cells", ["solid"]);
    let mut bodies: Vec<Body> = Vec::new();
    for node in list.items() {
        if !matches!(node.value, Value::Table(_)) {
            return Err(node.wrong_type("a table, with its keys on the lines below [[body]]"));
        }
        let section = Section::new("[body]", node, &KEYS)?;
        let name = section.require("name", "\"wing\"")?;
        let Value::Text(text) = &name.value else {
            return Err(name.wrong_type("a name in quotes"));
        };
        let name = labels.claim(text, &name.origin)?;
        let earlier_files = bodies.iter().filter(|body| body.file.is_some()).count();
        bodies.push(Body::read(name, section, (files, earlier_files), physics, scope)?);
    }
    Ok(bodies)
}

impl Body {
    fn read(
        name: String,
        section: Section,
        (files, number): (Files, usize),
        physics: &Physics,
        scope: &mut Scope,
    ) -> Result<Self> {
        let (node, dimensions) = (section.node().clone(), physics.equations.dimensions());
        if dimensions == 1 {
            let error = node.origin.error("a body cannot be used with a 1-D grid");
            return Err(error.with_help("give the domain a `y`, or use `domain.area` for a duct"));
        }
        let (file, shape) = match (section.get("file"), section.get("inside")) {
            (Some(path), _) => {
                section.forbid(&["inside"], "cannot go with `file`", "give one of the two")?;
                let (file, shape) = BodyFile::read(path, &name, (files, number), dimensions)?;
                (Some(file), shape)
            }
            (None, Some(inside)) => (None, Ok(condition(inside, scope)?)),
            (None, None) => {
                let help = "add inside = \"hypot(x, y) < 0.5\", or file = \"wing.dat\"";
                let error = node.origin.error(format!("the body `{name}` has no shape"));
                return Err(error.with_help(help));
            }
        };
        let (scale, rotate, translate) = placement(section, dimensions, scope)?;
        let misplaced = |error: ShapeError| {
            CaseError::new(format!("the body `{name}` cannot be placed: {error}")).at(&node.origin)
        };
        let shape = match shape {
            Ok(shape) if section.has_any(&["scale", "rotate", "translate"]) => {
                Ok(shape.placed(scale, rotate, translate).map_err(misplaced)?)
            }
            unplaced => unplaced,
        };
        let wall = section.get("wall").map(|wall| Wall::named("body.wall", wall, physics, scope));
        Ok(Self { name, shape, file, wall: wall.transpose()?.flatten(), node })
    }

    /// The key that gives the shape.
    pub(crate) fn shape_node(&self) -> &Node {
        self.node.get("inside").or(self.node.get("file")).unwrap_or(&self.node)
    }

    /// Without its shape it fills the domain, so that no simulation can be built that lacks it.
    pub(crate) fn for_solver(&self) -> grp4_solver::Body {
        let everywhere = |_| Shape::condition(|_, inside| inside.fill(true));
        let body = grp4_solver::Body::new(self.shape.clone().unwrap_or_else(everywhere));
        self.wall.iter().map(Wall::no_slip).fold(body, grp4_solver::Body::no_slip)
    }

    pub(crate) fn warning(&self) -> Option<String> {
        let lost = self.shape.as_ref().err().map(|error| error.message().to_owned());
        lost.or_else(|| self.file.as_ref()?.warning.clone())
    }
}

fn condition(node: &Node, scope: &mut Scope) -> Result<Shape> {
    let condition = scope.expression(node)?;
    let program = scope.program(&[condition]);
    if program.uses(TIME) {
        return Err(node.origin.error("a body cannot move").with_help("remove `t` from `inside`"));
    }
    Ok(Shape::condition(move |points, inside| {
        program.run(
            points.len(),
            |axis, point| points[point][axis],
            0.0,
            |_, first, values| {
                let flags = inside[first..].iter_mut().zip(values);
                flags.for_each(|(flag, value)| *flag = holds(*value));
            },
        );
    }))
}

/// The scale, the angle and the translation.
fn placement(
    section: Section,
    dimensions: usize,
    scope: &mut Scope,
) -> Result<(f64, f64, [f64; 3])> {
    let scale = section.get("scale").map_or(Ok(1.0), |node| positive(node, "scale", scope))?;
    let rotate = section.get("rotate").map_or(Ok(0.0), |node| scope.number(node))?;
    let mut translate = [0.0; 3];
    if let Some(node) = section.get("translate") {
        for (shift, item) in translate.iter_mut().zip(per_axis(node, "translate", dimensions)?) {
            *shift = scope.number(item)?;
        }
    }
    Ok((scale, rotate, translate))
}
