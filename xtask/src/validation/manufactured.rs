//! Cases whose sources make a chosen periodic flow solve the Navier-Stokes equations.

use std::fmt::Write;

use anyhow::Result;

use super::flow::Flow;
use super::row::{Check, Outcome, Size};

const AXES: [&str; 3] = ["x", "y", "z"];

/// `mean + size*sin(pi*k·x - frequency*t + phase)`. No two run the same way, so that no cross term
/// of the stress vanishes.
struct Wave {
    name: &'static str,
    mean: f64,
    size: f64,
    k: [f64; 3],
    frequency: f64,
    phase: f64,
}

const WAVES: [Wave; 5] = [
    Wave { name: "rho", mean: 1.0, size: 0.1, k: [1.0, 1.0, 1.0], frequency: 1.0, phase: 0.0 },
    Wave { name: "temp", mean: 1.0, size: 0.15, k: [1.0, -1.0, 1.0], frequency: 2.0, phase: 1.0 },
    Wave { name: "ux", mean: 0.4, size: 0.2, k: [1.0, -1.0, -1.0], frequency: -1.5, phase: 2.0 },
    Wave { name: "uy", mean: -0.3, size: 0.15, k: [1.0, 1.0, -1.0], frequency: 2.5, phase: 3.0 },
    Wave { name: "uz", mean: 0.2, size: 0.1, k: [-1.0, 1.0, 1.0], frequency: 0.5, phase: 4.0 },
];

/// Defines each wave and its derivatives, as `ux`, `ux_t`, `ux_y` and `ux_yz`.
fn define_waves(text: &mut String, axes: &[&str]) -> Result<()> {
    for Wave { name, mean, size, k, frequency, phase } in &WAVES[..2 + axes.len()] {
        let along: String =
            axes.iter().zip(k).map(|(axis, k)| format!(" + {k}*pi*{axis}")).collect();
        writeln!(text, "{name}_sin = '{size}*sin({phase} - {frequency}*t{along})'")?;
        writeln!(text, "{name}_cos = '{size}*cos({phase} - {frequency}*t{along})'")?;
        writeln!(text, "{name} = '{mean} + {name}_sin'\n{name}_t = '-{frequency}*{name}_cos'")?;
        for (i, k_i) in axes.iter().zip(k) {
            writeln!(text, "{name}_{i} = '{k_i}*pi*{name}_cos'")?;
            for (j, k_j) in axes.iter().zip(k) {
                writeln!(text, "{name}_{i}{j} = '{}*pi^2*{name}_sin'", -k_i * k_j)?;
            }
        }
    }
    Ok(())
}

/// Defines what the waves leave over in the equations for mass, velocity and heat.
fn define_residuals(text: &mut String, axes: &[&str]) -> Result<()> {
    let sum = |term: &dyn Fn(&str) -> String| {
        format!("({})", axes.iter().map(|axis| term(axis)).collect::<Vec<_>>().join(" + "))
    };
    let following = |name: &str| format!("({name}_t + {})", sum(&|j| format!("u{j}*{name}_{j}")));
    let strain = |i: &str, j: &str| format!("(u{i}_{j} + u{j}_{i} - {}*2/3*div)", u8::from(i == j));
    writeln!(text, "mu = '0.02*temp^1.5*1.4/(temp + 0.4)'")?;
    writeln!(text, "mu_slope = 'mu*(1.5/temp - 1/(temp + 0.4))'")?;
    writeln!(text, "div = '{}'", sum(&|j| format!("u{j}_{j}")))?;
    writeln!(text, "mass = '{} + rho*div'", following("rho"))?;
    for i in axes {
        let friction = sum(&|j| {
            format!("mu_slope*temp_{j}*{} + mu*(u{i}_{j}{j} + u{j}_{i}{j}/3)", strain(i, j))
        });
        let inertia = following(&format!("u{i}"));
        writeln!(text, "force_{i} = 'rho*{inertia} + rho_{i}*temp + rho*temp_{i} - {friction}'")?;
    }
    let dissipation = sum(&|i| sum(&|j| format!("{}*u{i}_{j}", strain(i, j))));
    let conduction = sum(&|j| format!("mu_slope*temp_{j}^2 + mu*temp_{j}{j}"));
    writeln!(
        text,
        "heat = 'rho*({} - gamma/0.72*{conduction}/rho)/(gamma - 1) + rho*temp*div - mu*{dissipation}'",
        following("temp")
    )?;
    writeln!(text, "work = '{}'", sum(&|i| format!("u{i}*(force_{i} + mass*u{i}/2)")))?;
    Ok(())
}

fn case(axes: &[&str]) -> Result<String> {
    let each =
        |line: fn(&str) -> String| axes.iter().map(|axis| line(axis) + "\n").collect::<String>();
    let state =
        each(|i| format!("velocity_{i} = 'u{i}'")) + "density = 'rho'\npressure = 'rho*temp'\n";
    let mut text = format!(
        "[equations]\nkind = 'navier-stokes'\nprandtl = 0.72\n\
         viscosity = '0.02*temperature^1.5*1.4/(temperature + 0.4)'\n\
         [time]\nend = 0.2\n[domain]\n{}[boundary]\n{}[initial]\n{state}[exact]\n{state}\
         [source]\ndensity = 'mass'\nenergy = 'heat + work + mass*temp/(gamma - 1)'\n{}[define]\n",
        each(|i| format!("{i} = [0, 2]")),
        each(|i| format!("{i}_low = 'periodic'\n{i}_high = 'periodic'")),
        each(|i| format!("momentum_{i} = 'force_{i} + mass*u{i}'")),
    );
    define_waves(&mut text, axes)?;
    define_residuals(&mut text, axes)?;
    Ok(text)
}

/// The order of the conserved variable that converges slowest.
fn order(dimensions: usize, cells: usize, changes: &[&str]) -> Result<Check> {
    let text = case(&AXES[..dimensions])?;
    let run = |cells: usize| {
        Flow::finished(&text, &vec![cells.to_string(); dimensions].join("x"), changes)
    };
    let (coarse, fine) = (run(cells)?, run(2 * cells)?);
    let mut worst = [f64::INFINITY, 1.0];
    for variable in fine.case.equations().conserved_names() {
        let errors = [coarse.error(variable)?, fine.error(variable)?];
        if !(errors[0] / errors[1] >= worst[0] / worst[1]) {
            worst = errors;
        }
    }
    let quantity = format!("Least order in {dimensions}-D, from {cells} to {} cells", 2 * cells);
    Ok(Check::order(&quantity, worst, 3.8))
}

pub(super) fn manufactured(size: Size) -> Result<Outcome> {
    Ok(match size {
        Size::Small => Outcome::of([order(2, 16, &["time.end=0.1"])?]),
        Size::Full => Outcome::of([order(2, 32, &[])?, order(3, 16, &["time.end=0.1"])?]),
    })
}
