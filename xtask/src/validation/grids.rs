//! Stretched and curved grids: smooth flows.

use anyhow::{Context, Result};
use grp4_plot::{Chart, Figure, Series};

use super::flow::{Flow, errors, largest};
use super::row::{Check, Outcome, Size};

const REST: &str = r#"
equations = { kind = "euler", gamma = 1.4 }
domain = { x = [0, 1] }
time = { end = 1 }
boundary = { x_low = "wall", x_high = "wall" }
initial = { density = 1.3, pressure = 0.7 }
fields = { mach = "mach" }
"#;
const WITH_Y: [&str; 3] = ["domain.y=[0, 1]", "boundary.y_low=wall", "boundary.y_high=wall"];
const WITH_Z: [&str; 3] = ["domain.z=[0, 1]", "boundary.z_low=wall", "boundary.z_high=wall"];

/// d'Alembert's solution for a spherical bump, with a speed of sound of 1.
const SOUND: &str = r#"
equations = { kind = "euler", gamma = 1.4 }
domain = { x = [0, 1.5] }
time = { end = 0.25 }
boundary = { x_low = "wall", x_high = "wall" }
initial = { density = "1 + bump", pressure = "1/gamma + bump" }
exact = { density = "1 + wave", pressure = "1/gamma + wave" }
[define]
r = "x"
bump = "1e-7*exp(-16*r^2)"
wave = "1e-7*((r - t)*exp(-16*(r - t)^2) + (r + t)*exp(-16*(r + t)^2))/(2*r)"
"#;

/// The force gives Mach 0.1 on the axis.
const PIPE: &str = r#"
equations = { kind = "navier-stokes", gamma = 1.4, viscosity = 0.05, gravity = [0.02, 0] }
domain = { geometry = "cylindrical", x = [0, 1], y = [0, 1] }
time = { end = 30 }
initial = { density = 1, pressure = "1/gamma" }
exact = { density = 1, pressure = "1/gamma", velocity_x = "0.1*(1 - y^2)" }
[boundary]
x_low = "periodic"
x_high = "periodic"
y_low = "axis"
y_high = { kind = "no-slip", temperature = "1/gamma" }
"#;

pub(super) fn rest(size: Size) -> Result<Outcome> {
    let [x, y, z] = ["x", "y", "z"].map(|axis| format!("domain.{axis}_spacing=1 + 3*{axis}^2"));
    let (cylinder, sphere) = ("domain.geometry=cylindrical", "domain.geometry=spherical");
    let viscous = ["equations.kind=navier-stokes", "equations.viscosity=1e-3", cylinder, &x, &y];
    let grids: [(&str, Vec<&str>); 8] = [
        ("40", vec![&x]),
        ("40", vec![cylinder]),
        ("40", vec![sphere, &x]),
        ("40", vec!["domain.area=2 + sin(9*x)", &x]),
        ("12x12", [&WITH_Y[..], &[&x, &y]].concat()),
        ("12x12", [&WITH_Y[..], &[cylinder, &x, &y]].concat()),
        ("12x12", [&WITH_Y[..], &viscous].concat()),
        ("5x5x5", [&WITH_Y[..], &WITH_Z, &[&x, &y, &z]].concat()),
    ];
    let mut speeds = Vec::new();
    for (cells, changes) in grids {
        // Uniform gas is not solved at all, unless it is viscous. Heat conduction would stir any other.
        let is_viscous = changes.contains(&viscous[0]);
        let density = if is_viscous { "initial.density=1.3" } else { "initial.density=1.3 + x" };
        let changes = [&changes[..], &[density, size.pick("time.end=0.3", "time.end=5")]];
        speeds.extend(Flow::finished(REST, cells, &changes.concat())?.field(0)?);
    }
    Ok(Outcome::of([Check::under("Largest Mach number", largest(speeds), 1e-13)]))
}

pub(super) fn sound_from_a_centre(size: Size) -> Result<Outcome> {
    let ring = ["domain.y=[0, 1.5]", "domain.geometry=cylindrical", "define.r=hypot(x, y)"];
    let rings = size.pick(["24x24", "48x48"], ["40x40", "80x80"]);
    let runs = [
        ("Spherical", ["40", "80"], vec!["domain.geometry=spherical"]),
        ("Cylindrical", rings, [&WITH_Y[..], &ring].concat()),
    ];
    let mut checks = Vec::new();
    for (name, grids, changes) in runs {
        let [coarse, fine] =
            grids.map(|cells| Flow::finished(SOUND, cells, &changes)?.norms("density"));
        let (coarse, fine) = (coarse?, fine?);
        let (means, largest) = ([coarse.mean, fine.mean], [coarse.max, fine.max]);
        checks.extend([
            Check::order(&format!("{name}: order of the mean error"), means, 3.8),
            Check::order(&format!("{name}: order of the largest error"), largest, 3.8),
        ]);
    }
    Ok(Outcome::of(checks))
}

pub(super) fn stretched_vortex(size: Size) -> Result<Outcome> {
    let changes = [
        "domain.x_spacing=2 + cos(pi*x/5)",
        "domain.y_spacing=2 + cos(pi*(y - 1)/5)",
        size.pick("time.end=0.2", "time.end=2"),
    ];
    let grids = size.pick(["32", "64"], ["64", "128"]);
    let (density, _) = errors("isentropic-vortex", grids, &changes, "density")?;
    Ok(Outcome::of([Check::order("Order of the density", density, 3.8)]))
}

pub(super) fn pipe(size: Size) -> Result<Outcome> {
    let flow = Flow::finished(PIPE, size.pick("1x8", "1x24"), &[])?;
    let (radii, exact) =
        (0..=100).map(|k| 0.01 * f64::from(k)).map(|r| (r, 0.1 * (1.0 - r * r))).unzip();
    let chart = Chart::new("radius", "velocity")
        .series(Series::points("grp4", flow.centres(1), flow.values("velocity_x")?))
        .series(Series::reference("Poiseuille", radii, exact));
    let gap = flow.norms("velocity_x")?.max / 0.1;
    Ok(Outcome::of([Check::percent_under("Largest error, over the speed on the axis", gap, 0.005)])
        .with(Figure::new().panel(chart)))
}

pub(super) fn flat_plate(size: Size) -> Result<Outcome> {
    let changes = size.pick(&["time.end=1", "domain.x_spacing=1"][..], &[]);
    let mut flow = Flow::finished("flat-plate", size.pick("6x32", "48x32"), changes)?;
    let (_, plate) = flow.case.surfaces().pop().context("there is no plate")?;
    // In the case ρ = 1, U = 0.2 and ν = 2e-5, so that Re = 10⁴ x.
    if size == Size::Small {
        // Until gas from the leading edge arrives, the layer is that of Stokes' first problem.
        let last = flow.simulation.surface(plate).pop().context("there is no plate")?;
        let exact = 0.2 * (2e-5 / std::f64::consts::PI).sqrt();
        return Ok(Outcome::of([Check::near("Shear at t = 1", last.shear[0], exact, 0.04)]));
    }
    let (x, friction): (Vec<f64>, Vec<f64>) = (flow.simulation.surface(plate).iter())
        .map(|piece| (piece.position[0], piece.shear[0] / 0.02 * (1e4 * piece.position[0]).sqrt()))
        .unzip();
    let middle = x.iter().zip(&friction).filter(|(x, _)| (0.25..0.75).contains(*x));
    let gap = largest(middle.map(|(_, friction)| friction / 0.664 - 1.0));
    let chart = Chart::new("x", "c_f √Re_x")
        .series(Series::points("grp4", x, friction))
        .series(Series::reference("Blasius", vec![0.0, 1.0], vec![0.664; 2]))
        .y_range([0.4, 0.9]);
    let map = flow.map("velocity_x", flow.values("velocity_x")?)?.window([[-0.1, 1.0], [0.0, 0.2]]);
    Ok(Outcome::of([Check::percent_under(
        "Largest gap from 0.664 over the middle half",
        gap,
        0.04,
    )])
    .with(Figure::new().columns(1).panel(map).panel(chart)))
}
