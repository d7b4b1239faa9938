//! Reservoirs, outlets, inlets and far fields.

use std::ops::ControlFlow;

use anyhow::Result;
use grp4_plot::{Chart, Figure, Series};
use grp4_run::{Ranks, Run};

use super::flow::{Flow, largest, load};
use super::row::{Check, Outcome, Size};

const LOUDSPEAKER: &str = r#"
equations = { kind = "euler" }
domain = { x = [0, 1] }
time = { end = 2.5 }
initial = { density = 1, pressure = 1 }
probes = { listener = 0.7 }
[boundary]
x_low = { kind = "inlet", density = 1, velocity_x = "0.001*sin(20*t)" }
x_high = "far-field"
"#;

const VORTEX: &str = r#"
equations = { kind = "euler" }
domain = { x = [0, 10], y = [0, 10] }
time = { end = "10/drift_x" }
[define]
drift_x = 0.5
drift_y = 0
bump = "exp((1 - (x - 5)^2 - (y - 5)^2)/2)"
cooled = "1 - (gamma - 1)*25/(8*gamma*pi^2)*bump^2"
[initial]
temperature = "cooled"
velocity_x = "drift_x - 5/(2*pi)*bump*(y - 5)"
velocity_y = "drift_y + 5/(2*pi)*bump*(x - 5)"
pressure = "cooled^(gamma/(gamma - 1))"
[boundary]
x_low = "far-field"
x_high = "far-field"
y_low = "far-field"
y_high = "far-field"
"#;

const BLAST: &str = r#"
equations = { kind = "euler" }
domain = { x = [0, 1], y = [0, 1] }
time = { end = 10 }
initial = { density = 1, pressure = "if(hypot(x, y) < 0.2, 10, 1)" }
boundary = { x_low = "wall", x_high = "far-field", y_low = "wall", y_high = "far-field" }
"#;

const OUTFLOWS: [&str; 4] = [
    "boundary.x_high=outflow",
    "boundary.y_high=outflow",
    "boundary.x_low=outflow",
    "boundary.y_low=outflow",
];

/// Runs `duct` until it is steady: whether it got there, and the state at its probe.
fn settle(cells: &str, changes: &[&str]) -> Result<(bool, [f64; 3])> {
    let case = load("duct", cells, changes)?;
    let mut run = Run::new(&case, &Ranks::single())?;
    run.complete(&mut |_| ControlFlow::Continue(()))?;
    let state = run.simulation().sample(&case.probes(run.simulation())?);
    Ok((run.is_steady(), state[..].try_into()?))
}

pub(super) fn duct(size: Size) -> Result<Outcome> {
    let cells = size.pick("12", "50");
    let (is_steady, [density, velocity, pressure]) = settle(cells, &[])?;
    let (_, choked) =
        settle(cells, &["define.back_pressure=0.3", size.pick("time.end=40", "time.end=200")])?;
    Ok(Outcome::of([
        Check::yes("Stops as steady", is_steady),
        Check::within("Mach number", velocity / (1.4 * pressure / density).sqrt(), 0.57372, 1e-4),
        Check::within("Mass flux", density * velocity, 0.56066, 1e-4),
        Check::near(
            "Choked mass flux, with the outlet at 0.3",
            choked[0] * choked[1],
            0.68473,
            0.01,
        ),
    ]))
}

pub(super) fn liquid_throttle(size: Size) -> Result<Outcome> {
    let water = [
        "equations.gamma=4.4",
        "equations.p_infinity=6e8",
        "time.end=0.5",
        "initial.density=1000",
        "initial.pressure=1e7",
        "boundary.x_low={ kind = 'reservoir', pressure = 1e7, density = 1000 }",
        "define.back_pressure=3e6",
    ];
    let (_, [_, velocity, pressure]) = settle(size.pick("8", "50"), &water)?;
    Ok(Outcome::of([
        Check::near("Pressure, in bar", pressure / 1e5, 30.0, 0.01),
        Check::near("Velocity, in m/s", velocity, 118.0, 0.01),
    ]))
}

pub(super) fn loudspeaker(size: Size) -> Result<Outcome> {
    let listen = |changes: &[&str]| -> Result<(f64, Vec<f64>, Vec<f64>)> {
        let mut flow = Flow::start(LOUDSPEAKER, size.pick("120", "200"), changes)?;
        let (mut times, mut velocities) = (Vec::new(), Vec::new());
        while flow.step()? {
            times.push(flow.simulation.time());
            velocities.push(flow.probes()?[1]);
        }
        // By then any echo of the far side has come back too.
        let late = &velocities[times.partition_point(|&time| time < 1.8)..];
        Ok((largest(late.iter().copied()), times, velocities))
    };
    let inlet = listen(&[])?;
    let inflow = listen(&["boundary.x_low.kind=inflow", "boundary.x_low.pressure=1"])?;
    let chart = Chart::new("time", "velocity at x = 0.7")
        .series(Series::line("inlet", inlet.1, inlet.2))
        .series(Series::line("inflow", inflow.1, inflow.2));
    let checks = [
        Check::near("Amplitude", inlet.0, 0.001, 0.01),
        Check::for_comparison("Share of it from `\"inflow\"`", inflow.0 / 0.001),
    ];
    Ok(Outcome::of(checks).with(Figure::new().panel(chart)))
}

/// The pressure less 1 in one quadrant of `pulse`'s own box, every 0.05 in time, from the box
/// between `low` and `high`. If that starts at 0, its mirror images are left out.
fn pulse_frames(size: Size, [low, high]: [f64; 2], changes: &[&str]) -> Result<Vec<Vec<f64>>> {
    let bounds = ["x", "y"].map(|axis| format!("domain.{axis}=[{low}, {high}]"));
    let mirrors =
        if low == 0.0 { &["boundary.x_low=wall", "boundary.y_low=wall"][..] } else { &[] };
    let cells = ((high - low) * 40.0).round().to_string();
    let mut flow =
        Flow::start("pulse", &cells, &[&[&*bounds[0], &bounds[1]], changes, mirrors].concat())?;
    let is_inside: Vec<bool> = flow.centres(0).iter().map(|x| (0.0..1.0).contains(x)).collect();
    let frame = |number: u8| {
        flow.simulation.advance_to(0.05 * f64::from(number))?;
        let marks = is_inside.iter().flat_map(|y| is_inside.iter().map(move |x| x & y));
        Ok(flow
            .field(0)?
            .into_iter()
            .zip(marks)
            .filter_map(|(p, mark)| mark.then_some(p))
            .collect())
    };
    // The small size stops once the front has passed the corners.
    (0..=size.pick(30, 52)).map(frame).collect()
}

pub(super) fn pulse(size: Size) -> Result<Outcome> {
    let open = pulse_frames(size, [0.0, size.pick(1.6, 2.25)], &[])?;
    let height = largest(open[16].iter().copied());
    let mut chart = Chart::new("time", "echo, against the wave at t = 0.8");
    let mut echo = |label: &str, bounds: [f64; 2], changes: &[&str]| -> Result<f64> {
        let frames = pulse_frames(size, bounds, changes)?;
        let gap =
            |(a, b): (&Vec<f64>, &Vec<f64>)| largest(a.iter().zip(b).map(|(a, b)| a - b)) / height;
        let echoes: Vec<f64> = frames.iter().zip(&open).map(gap).collect();
        let times = (0..echoes.len()).map(|frame| 0.05 * frame as f64).collect();
        chart = chart.clone().series(Series::line(label, times, echoes.clone()));
        Ok(largest(echoes))
    };
    let sponge = "sponge.rate=20*(max(0, abs(x) - 1)^2 + max(0, abs(y) - 1)^2)";
    let mut checks = vec![
        Check::percent_under(
            "Echo from far-field sides",
            echo("far-field", [-1.0, 1.0], &[])?,
            0.1,
        ),
        Check::percent_under(
            "Echo with a sponge",
            echo("sponge", [size.pick(0.0, -1.5), 1.5], &[sponge])?,
            0.05,
        ),
    ];
    if size == Size::Full {
        checks.push(Check::for_comparison(
            "Echo from `\"outflow\"`",
            echo("outflow", [-1.0, 1.0], &OUTFLOWS)?,
        ));
    }
    Ok(Outcome::of(checks).with(Figure::new().panel(chart)))
}

/// The largest departure of the pressure from 1.
fn disturbance(flow: &Flow) -> Result<f64> {
    Ok(largest(flow.values("pressure")?.into_iter().map(|pressure| pressure - 1.0)))
}

pub(super) fn leaving_vortex(size: Size) -> Result<Outcome> {
    let left_behind = |changes: &[&str]| -> Result<f64> {
        let mut flow = Flow::start(VORTEX, size.pick("32x32", "64x64"), changes)?;
        let dip = disturbance(&flow)?;
        // The centre is four of its radii beyond the side by then.
        flow.simulation.advance_to(0.9 * flow.case.end())?;
        let mut remains = Vec::new();
        while flow.step()? {
            remains.push(disturbance(&flow)?);
        }
        Ok(largest(remains) / dip)
    };
    let mut checks = vec![Check::percent_under(
        "Share of the dip left, at a drift of (0.5, 0)",
        left_behind(&[])?,
        0.2,
    )];
    if size == Size::Full {
        let fast = ["define.drift_x=1", "define.drift_y=1"];
        checks.extend([
            Check::percent_under("At (1, 0)", left_behind(&fast[..1])?, 0.2),
            Check::percent_under("At (1, 1)", left_behind(&fast)?, 0.2),
            Check::for_comparison("At (0.5, 0), with `\"outflow\"`", left_behind(&OUTFLOWS)?),
        ]);
    }
    Ok(Outcome::of(checks))
}

pub(super) fn blast_in_the_open(size: Size) -> Result<Outcome> {
    let gap = |changes| disturbance(&Flow::finished(BLAST, size.pick("16x16", "50x50"), changes)?);
    let mut checks = vec![Check::percent_under("Largest departure from ambient", gap(&[])?, 0.005)];
    if size == Size::Full {
        checks.push(Check::for_comparison("With `\"outflow\"`", gap(&OUTFLOWS[..2])?));
    }
    Ok(Outcome::of(checks))
}
