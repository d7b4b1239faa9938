//! The keys of `[domain]` that shape the cells: `geometry`, `area` and the spacings.

use grp4_solver::{Geometry, Grid, MeshError};

use crate::document::Node;
use crate::error::{CaseError, Result};
use crate::expression::{Program, Scope};
use crate::names::{AXES, short};
use crate::section::Section;

pub(super) const SPACINGS: [&str; 3] = ["x_spacing", "y_spacing", "z_spacing"];
/// Neighbouring cells whose widths differ by more than this factor get a warning.
const GENTLE: f64 = 1.2;

type Curve = fn(Geometry) -> Result<Geometry, MeshError>;

pub(super) fn read(section: Section, grid: Grid, scope: &mut Scope) -> Result<Geometry> {
    let mut geometry = Geometry::new(grid);
    if let Some(node) = section.get("geometry") {
        let kinds: [(&str, Curve); 3] = [
            ("cartesian", Ok),
            ("cylindrical", Geometry::cylindrical),
            ("spherical", Geometry::spherical),
        ];
        let curve = node.choice("geometry", &kinds)?;
        geometry = curve(geometry).map_err(|error| explain(error, node, section))?;
    }
    for (axis, key) in SPACINGS.into_iter().enumerate() {
        let Some(node) = section.get(key) else { continue };
        if axis >= grid.dimensions() {
            let name = AXES[axis];
            let error = node.origin.error(format!("`{key}` has no meaning without a {name} axis"));
            return Err(error.with_help(format!("remove it, or add `{name} = [low, high]`")));
        }
        let spacing = function_of(axis, key, node, scope)?;
        // A positive constant changes nothing.
        if spacing.uses(axis) || !(spacing.at(0.0) > 0.0) {
            let stretched = geometry.with_spacing(axis, |x| spacing.at(x));
            geometry = stretched.map_err(|error| explain(error, node, section))?;
        }
    }
    let Some(node) = section.get("area") else { return Ok(geometry) };
    if geometry.curved_axis().is_some() {
        let help = "a cylinder or sphere has its own; remove one of the two";
        return Err(node.origin.error("`area` cannot go with this `geometry`").with_help(help));
    }
    let area = function_of(0, "area", node, scope)?;
    geometry.with_area(move |x| area.at(x)).map_err(|error| explain(error, node, section))
}

fn function_of(axis: usize, key: &str, node: &Node, scope: &mut Scope) -> Result<Program> {
    let term = scope.expression(node)?;
    let program = scope.program(&[term]);
    if program.inputs().all(|input| input == axis) {
        return Ok(program);
    }
    let error = node.origin.error(format!("`{key}` may depend only on {}", AXES[axis]));
    Err(error.with_help("remove the other coordinates and `t` from it"))
}

fn explain(error: MeshError, node: &Node, section: Section) -> CaseError {
    let not_positive = |key: &str, axis: usize, position: f64, value: f64| {
        let (name, [value, position]) = (AXES[axis], [value, position].map(short));
        let message = format!("`{key}` must be positive, but is {value} at {name} = {position}");
        node.origin
            .error(message)
            .with_help(format!("keep it above 0 all along {name}, ends included"))
    };
    let plain = node.origin.error(error.to_string());
    match error {
        MeshError::Spacing { axis, position, value } => {
            not_positive(SPACINGS[axis], axis, position, value)
        }
        MeshError::Area { position, value } => not_positive("area", 0, position, value),
        MeshError::Radius { axis, .. } => {
            let bounds = &section.get(AXES[axis]).unwrap_or(node).origin;
            bounds.error(error.to_string()).with_help("start it at 0 or above")
        }
        MeshError::Geometry { .. } => {
            plain.with_help("a cylinder is 1-D or 2-D, and a sphere or a duct is 1-D")
        }
        _ => plain.with_help("use fewer cells, or a spacing that varies less"),
    }
}

/// Where neighbouring cells differ most in width along an axis, if that costs accuracy.
pub(crate) fn abrupt_spacing(
    geometry: &Geometry,
    axis: usize,
    is_periodic: bool,
) -> Option<String> {
    let cells = geometry.grid().cells()[axis];
    let ratio = |face: usize| {
        let [below, above] =
            [face - 1, face % cells].map(|cell| geometry.width(axis, cell as isize));
        (below.max(above) / below.min(above), face)
    };
    let faces = (1..cells + usize::from(is_periodic)).take_while(|_| geometry.is_stretched(axis));
    let (ratio, face) = faces.map(ratio).max_by(|a, b| a.0.total_cmp(&b.0))?;
    (ratio > GENTLE).then(|| {
        format!(
            "`{}` changes by {:.0}% from one cell to the next at {} = {}; more than 20% costs accuracy",
            SPACINGS[axis],
            (100.0 * (ratio - 1.0)).ceil(),
            AXES[axis],
            short(geometry.face(axis, face)),
        )
    })
}
