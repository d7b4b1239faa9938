//! Blunt bodies in a supersonic stream.

use std::f64::consts::PI;

use anyhow::Result;
use grp4_plot::Figure;

use super::files::{sphere, start_with};
use crate::validation::flow::{Flow, largest};
use crate::validation::row::{Check, Outcome, Size};

const SPHERE: [&str; 4] =
    ["domain.geometry=cylindrical", "domain.x=[-1.5, 0]", "domain.y=[0, 2]", "time.end=3"];

/// Rayleigh's pitot formula.
fn stagnation_pressure(mach: f64) -> f64 {
    (1.2 * mach * mach).powf(3.5) * (6.0 / (7.0 * mach * mach - 1.0)).powf(2.5)
}

/// In one row of cells, the place where the pressure has made half of a normal shock's jump.
fn shock(flow: &Flow, row: usize, mach: f64) -> Result<f64> {
    flow.shock_in_row(row, 1f64.midpoint((7.0 * mach * mach - 1.0) / 6.0))
}

/// `fit` has the two numbers of Billig's fit.
fn nose(name: &str, flow: &mut Flow, mach: f64, fit: [f64; 2]) -> Result<[Check; 2]> {
    let (y, pressure) = flow.wall_pressure(1);
    let at_nose = y.iter().zip(pressure).min_by(|a, b| a.0.abs().total_cmp(&b.0.abs()));
    let at_nose = at_nose.map_or(f64::NAN, |piece| piece.1);
    let stand_off = -1.0 - shock(flow, flow.case.geometry().locate(1, 1e-9) as usize, mach)?;
    let billig = fit[0] * (fit[1] / (mach * mach)).exp();
    Ok([
        Check::near(
            &format!("{name}: stagnation pressure"),
            at_nose,
            stagnation_pressure(mach),
            0.02,
        ),
        Check::near(&format!("{name}: stand-off"), stand_off, billig, 0.08),
    ])
}

pub(in crate::validation) fn bow_shock(size: Size) -> Result<Outcome> {
    let mut cylinder = Flow::finished("bow-shock", size.pick("24", "64"), &[])?;
    let mut checks = Vec::from(nose("Cylinder", &mut cylinder, 3.0, [0.386, 4.67])?);
    if size == Size::Small {
        return Ok(Outcome::of(checks));
    }
    let mut ball = Flow::finished("bow-shock", "60x80", &SPHERE)?;
    checks.extend(nose("Sphere", &mut ball, 3.0, [0.143, 3.24])?);

    // Both halves, and a flaw on one side of the axis for a carbuncle to grow from.
    let hypersonic = [
        "define.stream=20",
        "domain.x=[-1.75, 0]",
        "domain.y=[-2.25, 2.25]",
        "boundary.y_low=outflow",
        "initial.density=gamma*(1 - 0.01*(0 < y < dy and x > -1.7))",
        "time.end=0.7",
    ];
    let mut fast = Flow::finished("bow-shock", "42x108", &hypersonic)?;
    checks.extend(nose("Mach 20", &mut fast, 20.0, [0.386, 4.67])?);
    let front = (42..66).map(|row| shock(&fast, row, 20.0)).collect::<Result<Vec<_>>>()?;
    let kinks = front.array_windows().map(|[a, b, c]| (b - a.midpoint(*c)) * 24.0);
    checks.push(Check::under("Mach 20: largest kink in the shock, in cells", largest(kinks), 0.5));

    let mut figure = Figure::new().columns(3);
    for (title, flow) in [("Cylinder", cylinder), ("Sphere", ball), ("Mach 20", fast)] {
        figure = figure.panel(flow.body_map("density", flow.values("density")?)?.title(title));
    }
    Ok(Outcome::of(checks).with(figure))
}

pub(in crate::validation) fn stl_sphere(size: Size) -> Result<Outcome> {
    let whole = ["domain.x=[-1.5, 1.5]", "domain.y=[0, 2]", "time.end=2.5"];
    let solid = [
        "domain.z=[0, 2]",
        "boundary.z_low=wall",
        "boundary.z_high=outflow",
        "domain.cells=[1, 1, 1]",
    ];
    let ((stl, volume), cells) = (sphere(size.pick(16, 64))?, size.pick("24x16x16", "42x28x28"));
    let mut quarter =
        start_with(("nose", &stl), "bow-shock", cells, &[&whole[..], &solid].concat())?;
    let fluid = quarter.simulation.totals()[0] / 1.4;
    let mut checks = vec![Check::near("Volume", 4.0 * (12.0 - fluid), volume, 0.005)];
    if size == Size::Small {
        return Ok(Outcome::of(checks));
    }
    quarter.simulation.advance_to(quarter.case.end())?;
    let rings = Flow::finished("bow-shock", "96x64", &[&SPHERE[..1], &whole].concat())?;
    let [found, expected] = [(&quarter, 4.0), (&rings, 1.0)]
        .map(|(flow, parts)| parts * flow.simulation.forces()[0][0] / (6.3 * PI));
    checks.push(Check::near(
        "Drag coefficient, against the cylindrical run's",
        found,
        expected,
        0.04,
    ));
    let mut figure = Figure::new();
    for (title, flow) in [("3-D, beside z = 0", &quarter), ("Cylindrical", &rings)] {
        let map = rings.lay_over(flow.fluid_map("pressure", flow.values("pressure")?)?)?;
        figure = figure.panel(map.title(title).range([0.0, 12.0]));
    }
    Ok(Outcome::of(checks).with(figure))
}
