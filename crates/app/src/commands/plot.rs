//! `grp4 plot`.

use std::path::PathBuf;

use clap::{Args, value_parser};
use grp4_run::{Error, Plot, Ranks, Results};

use super::riemann::number;
use crate::console;

#[derive(Args)]
pub(crate) struct PlotArguments {
    /// The output folders of runs; several 1-D runs are overlaid
    #[arg(required = true, value_name = "DIR")]
    dirs: Vec<PathBuf>,
    /// What to show, such as pressure or density,energy [default: the primitive variables in 1-D,
    /// else the first]
    #[arg(long, value_name = "NAME", value_delimiter = ',', alias = "var")]
    variable: Vec<String>,
    /// The part of the domain to show
    #[arg(long, value_name = "X0,X1[,Y0,Y1[,Z0,Z1]]", value_delimiter = ',', value_parser = number, allow_hyphen_values = true)]
    window: Vec<f64>,
    /// The frame to show; 0 is the initial state [default: the last state]
    #[arg(long, value_name = "N", conflicts_with = "animate")]
    frame: Option<usize>,
    /// The ends of the colour bar, or of the vertical axis in 1-D
    #[arg(long, value_name = "LOW,HIGH", value_parser = range, allow_hyphen_values = true)]
    range: Option<[f64; 2]>,
    /// How many contours to draw; 0 for none
    #[arg(long, value_name = "N", value_parser = value_parser!(u8))]
    contours: Option<u8>,
    /// Shade the size of the gradient, as a schlieren photograph does
    #[arg(long)]
    schlieren: bool,
    /// Outline the blocks of a refined mesh
    #[arg(long)]
    blocks: bool,
    /// In 3-D, one slice instead of the mid-planes, such as z=0.25
    #[arg(long, value_name = "AXIS=VALUE", value_parser = slice)]
    slice: Option<(usize, f64)>,
    /// Draw the probes, integrals and forces against time
    #[arg(long)]
    history: bool,
    /// Draw the pressure along the bodies and no-slip walls of 2-D runs
    #[arg(long)]
    surface: bool,
    /// Make a GIF of all the frames
    #[arg(long)]
    animate: bool,
    /// The animation's frames a second [default: 10]
    #[arg(long, value_name = "N", requires = "animate", value_parser = value_parser!(u8).range(1..=50))]
    fps: Option<u8>,
    /// The file to write: .png, .svg or .gif [default: in the first DIR]
    #[arg(long, short, value_name = "FILE", alias = "output")]
    out: Option<PathBuf>,
}

fn range(text: &str) -> Result<[f64; 2], String> {
    match text.split(',').map(number).collect::<Result<Vec<_>, _>>()?[..] {
        [low, high] if low < high => Ok([low, high]),
        _ => Err("give two numbers, the lower first, such as 0,1.5".into()),
    }
}

fn slice(text: &str) -> Result<(usize, f64), String> {
    let (name, value) = text.split_once('=').unwrap_or_default();
    let axis = ["x", "y", "z"].iter().position(|axis| axis.eq_ignore_ascii_case(name.trim()));
    Ok((axis.ok_or("give an axis and a coordinate, such as z=0.25")?, number(value)?))
}

pub(crate) fn plot(arguments: PlotArguments, ranks: &Ranks) -> Result<(), Error> {
    let runs = arguments.dirs.iter().map(Results::open).collect::<Result<Vec<_>, _>>()?;
    console::warn(runs.iter().flat_map(|run| run.case().warnings()), ranks);
    let mut plot = Plot::default();
    plot.variables = arguments.variable;
    plot.window = arguments.window;
    plot.frame = arguments.frame;
    plot.range = arguments.range;
    plot.contours = arguments.contours.map(usize::from);
    plot.schlieren = arguments.schlieren;
    plot.blocks = arguments.blocks;
    plot.slice = arguments.slice;
    plot.animation_rate = arguments.animate.then_some(arguments.fps.unwrap_or(10));
    plot.history = arguments.history;
    plot.surface = arguments.surface;
    plot.out = arguments.out;
    console::print(&format!("{}\n", plot.draw(&runs)?.display()))
}
