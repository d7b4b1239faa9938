//! Awkward bodies in a closed box.

use anyhow::Result;
use grp4_plot::Figure;

use super::files::start_with;
use crate::validation::flow::{Flow, largest};
use crate::validation::row::{Check, Outcome, Size};

const EMPTY: &str = r#"
equations = { kind = "euler", gamma = 1.4 }
domain = { x = [0, 1], y = [0, 1] }
time = { end = 1 }
initial = { density = "1.3 + x*y", pressure = 0.7 }
boundary = { x_low = "wall", x_high = "wall", y_low = "wall", y_high = "wall" }
fields = { mach = "mach" }
"#;

const BODIES: &str = r#"
body = [
    { name = "block", inside = "0.25 + 1e-10*dx < x < 0.5 and 0.125 < y < 0.25" },
    { name = "beyond_a_gap", inside = "x > 0.5 + dx/4 and y > 0.125 and x + y < 0.875" },
    { name = "through_corners", inside = "abs(x - 0.0625) + abs(y - 0.625) < 0.1875" },
    { name = "ball", inside = "hypot(x - 0.8, y - 0.6) < 0.13" },
    { name = "plate" },
]
"#;
const PLATE: &str = "0.4 0.9\n0.9 0.6\n0.9 0.6001\n0.4 0.9001\n";

pub(in crate::validation) fn bodies_in_a_box(size: Size) -> Result<Outcome> {
    let cells = size.pick("32x32", "64x64");
    let start =
        |changes: &[&str]| start_with(("plate", PLATE), &[EMPTY, BODIES].concat(), cells, changes);
    let (mut rest, mut empty) = (start(&[])?, Flow::start(EMPTY, cells, &[])?);
    for flow in [&mut rest, &mut empty] {
        flow.simulation.advance_to(size.pick(0.2, 2.0))?;
    }
    let least = rest.cut()?.cells().iter().map(|cell| cell.fraction).fold(1.0, f64::min);
    let steps = empty.simulation.steps() as f64 / rest.simulation.steps() as f64;

    let mut blast = start(&["initial.pressure=if(hypot(x - 0.5, y - 0.45) < 0.1, 1000, 0.01)"])?;
    let before = blast.simulation.totals();
    blast.simulation.advance_to(0.025)?;
    let after = blast.simulation.totals();
    Ok(Outcome::of([
        Check::under("Smallest cut, as a share of its cell", least, 2e-10),
        Check::under("At rest: largest Mach number", largest(rest.field(0)?), 1e-13),
        Check::between("The step, over that without bodies", steps, [0.8, 1.0]),
        Check::under("Blast: change in mass", (after[0] / before[0] - 1.0).abs(), 1e-12),
        Check::under("Blast: change in energy", (after[3] / before[3] - 1.0).abs(), 1e-12),
    ])
    .with(Figure::new().panel(blast.body_map("density", blast.values("density")?)?)))
}
