//! `grp4 riemann`.

use clap::Args;
use grp4_physics::StiffenedGas;
use grp4_riemann::{ExactRiemann, Primitive, Wave};
use grp4_run::{Error, text};

use crate::console;

const DIGITS: usize = 12;

#[derive(Args)]
pub(crate) struct RiemannArguments {
    /// The state on the left, such as 1,0,1
    #[arg(long, value_name = "DENSITY,VELOCITY,PRESSURE", value_parser = state, allow_hyphen_values = true)]
    left: Primitive,
    /// The state on the right, such as 0.125,0,0.1
    #[arg(long, value_name = "DENSITY,VELOCITY,PRESSURE", value_parser = state, allow_hyphen_values = true)]
    right: Primitive,
    /// The ratio of specific heats, such as 5/3
    #[arg(long, value_name = "G", default_value = "1.4", value_parser = number, allow_hyphen_values = true)]
    gamma: f64,
    /// The stiffening pressure of a liquid
    #[arg(long, value_name = "P", default_value = "0", value_parser = number, allow_hyphen_values = true)]
    p_infinity: f64,
}

pub(super) fn number(text: &str) -> Result<f64, String> {
    grp4_case::evaluate(text).map_err(|error| error.message().to_owned())
}

fn state(text: &str) -> Result<Primitive, String> {
    match text.split(',').map(number).collect::<Result<Vec<_>, _>>()?[..] {
        [density, velocity, pressure] => Ok(Primitive { density, velocity, pressure }),
        _ => Err("give three numbers: density,velocity,pressure".into()),
    }
}

pub(crate) fn riemann(arguments: &RiemannArguments) -> Result<(), Error> {
    let gas = StiffenedGas::new(arguments.gamma, arguments.p_infinity).map_err(Error::bad_input)?;
    let solution =
        ExactRiemann::new(gas, arguments.left, arguments.right).map_err(Error::bad_input)?;

    let figure = |value| text::rounded(value, DIGITS);
    let describe = |wave| match wave {
        Wave::Shock { speed } => format!("shock, speed {}", figure(speed)),
        Wave::Rarefaction { head, tail } => {
            format!("rarefaction, head speed {}, tail speed {}", figure(head), figure(tail))
        }
    };
    let (mut rows, middle_wave) = match solution.star() {
        Some(star) => (
            vec![
                ("star pressure", figure(star.pressure)),
                ("star velocity", figure(star.velocity)),
                ("star density, left", figure(star.left_density)),
                ("star density, right", figure(star.right_density)),
            ],
            format!("contact, speed {}", figure(star.velocity)),
        ),
        None => {
            (vec![("star state", "vacuum".into())], "none: vacuum lies between the tails".into())
        }
    };
    rows.extend([
        ("left wave", describe(solution.left_wave())),
        ("middle wave", middle_wave),
        ("right wave", describe(solution.right_wave())),
    ]);
    let rows: Vec<_> = rows.into_iter().map(|(label, value)| vec![label.into(), value]).collect();
    console::print(&console::table(&rows))
}
