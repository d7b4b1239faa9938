//! `grp4 plot`.

use std::io;
use std::path::{Path, PathBuf};

use clap::{Args, value_parser};
use grp4_case::{Case, Overrides};
use grp4_io::CheckpointReader;
use grp4_plot::Animation;

use super::riemann::number;
use crate::console;
use crate::failure::Failure;
use crate::picture::{self, AXES, Still, View};
use crate::run::folder;

const MOST_VARIABLES: usize = 4;

#[derive(Args)]
pub(crate) struct PlotArguments {
    /// The output folders of runs; several 1-D runs are overlaid
    #[arg(required = true, value_name = "DIR")]
    dirs: Vec<PathBuf>,
    #[command(flatten)]
    choices: Choices,
    /// The file to write: .png, .svg or .gif [default: in the first DIR]
    #[arg(long, short, value_name = "FILE", alias = "output")]
    out: Option<PathBuf>,
}

#[derive(Args, Default, PartialEq)]
struct Choices {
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
    /// In 3-D, one slice instead of the mid-planes, such as z=0.25
    #[arg(long, value_name = "AXIS=VALUE", value_parser = slice)]
    slice: Option<(usize, f64)>,
    /// Make a GIF of all the frames
    #[arg(long)]
    animate: bool,
    /// The animation's frames a second [default: 10]
    #[arg(long, value_name = "N", requires = "animate", value_parser = value_parser!(u8).range(1..=50))]
    fps: Option<u8>,
}

fn range(text: &str) -> Result<[f64; 2], String> {
    match text.split(',').map(number).collect::<Result<Vec<_>, _>>()?[..] {
        [low, high] if low < high => Ok([low, high]),
        _ => Err("give two numbers, the lower first, such as 0,1.5".into()),
    }
}

fn slice(text: &str) -> Result<(usize, f64), String> {
    let (name, value) = text.split_once('=').unwrap_or_default();
    let axis = AXES.iter().position(|axis| axis.eq_ignore_ascii_case(name.trim()));
    Ok((axis.ok_or("give an axis and a coordinate, such as z=0.25")?, number(value)?))
}

/// A run's output folder.
struct Results<'a> {
    dir: &'a Path,
    case: Case,
    label: String,
    frames: Vec<(usize, PathBuf)>,
}

impl<'a> Results<'a> {
    fn open(dir: &'a Path, is_alone: bool) -> Result<Self, Failure> {
        let frames = folder::frames(dir)?;
        if frames.is_empty() && !dir.join(folder::FINAL_NPZ).exists() {
            return Err(Failure::bad_input(format!("{} holds no results to draw", dir.display())));
        }
        // The checkpoint's copy of the case needs no input files, but users delete big files.
        let case = match CheckpointReader::open_unverified(dir.join(folder::CHECKPOINT)) {
            Ok(file) => Case::from_bytes(&file.checkpoint().case, &Overrides::new())?,
            Err(_) => Case::load(dir.join(folder::CASE), &Overrides::new())?,
        };
        let name = dir.file_name().unwrap_or(dir.as_os_str()).display();
        let scheme = case.scheme().name();
        let label = if is_alone { scheme.to_owned() } else { format!("{name} ({scheme})") };
        Ok(Self { dir, case, label, frames })
    }

    /// A frame by its number, or else the last state.
    fn still(&self, frame: Option<usize>) -> Result<Still<'_>, Failure> {
        let final_state = self.dir.join(folder::FINAL_NPZ);
        let path = match (frame, self.frames.last()) {
            (None, Some((_, last))) if !final_state.exists() => last,
            (None, _) => &final_state,
            (Some(frame), last) => {
                let found = self.frames.iter().find(|(number, _)| *number == frame);
                let missing = || {
                    let hint =
                        last.map_or(String::new(), |(last, _)| format!("; its last is {last}"));
                    Failure::bad_input(format!("{} has no frame {frame}{hint}", self.dir.display()))
                };
                &found.ok_or_else(missing)?.1
            }
        };
        Still::open(path, &self.case, self.label.clone())
    }
}

pub(crate) fn plot(arguments: &PlotArguments) -> Result<(), Failure> {
    let choices = &arguments.choices;
    let runs = arguments.dirs.iter().map(|dir| Results::open(dir, arguments.dirs.len() == 1));
    let runs = runs.collect::<Result<Vec<_>, _>>()?;
    let view = view(choices, &runs)?;
    let path = destination(arguments)?;
    if choices.animate {
        animate(&runs, view, choices.fps.unwrap_or(10), &path)?;
    } else {
        picture::save(&view.figure(&mut stills(&runs, choices.frame)?)?.0, &path)?;
    }
    console::print(&format!("{}\n", path.display()))
}

fn stills<'a>(runs: &'a [Results], frame: Option<usize>) -> Result<Vec<Still<'a>>, Failure> {
    runs.iter().map(|run| run.still(frame)).collect()
}

fn view(choices: &Choices, runs: &[Results]) -> Result<View, Failure> {
    let refuse = |message: &str| Err(Failure::bad_input(message));
    let case = &runs[0].case;
    let (grid, equations) = (case.grid(), case.equations());
    if runs.len() > 1 && runs.iter().any(|run| run.case.grid().dimensions() > 1) {
        return refuse("only 1-D runs can be overlaid; draw the others one at a time");
    }
    if grid.dimensions() == 1 && (choices.schlieren || choices.contours.is_some()) {
        return refuse("--schlieren and --contours are for 2-D and 3-D runs");
    }
    if let Some((axis, coordinate)) = choices.slice {
        if grid.dimensions() < 3 {
            return refuse("--slice is for 3-D runs");
        }
        let [start, end] = grid.bounds(axis);
        if !(start..=end).contains(&coordinate) {
            return refuse(&format!("--slice must lie between {start} and {end}"));
        }
    }
    let (window, leftover) = choices.window.as_chunks::<2>();
    if !leftover.is_empty()
        || window.len() > grid.dimensions()
        || window.iter().any(|[a, b]| a >= b)
    {
        return refuse(
            "--window takes a lower and an upper bound for each axis, such as 2,3,0,0.5",
        );
    }
    if grid.dimensions() == 3 && choices.variable.len() > MOST_VARIABLES {
        return refuse(&format!("a figure of slices holds at most {MOST_VARIABLES} variables"));
    }

    let mut known = equations.primitive_names().to_vec();
    known.extend(
        equations
            .conserved_names()
            .iter()
            .filter(|name| !equations.primitive_names().contains(name))
            .cloned(),
    );
    let variables: Vec<String> =
        choices.variable.iter().map(|name| name.trim().to_lowercase()).collect();
    if let Some(name) = variables.iter().find(|name| !known.contains(name)) {
        return refuse(&format!("there is no variable `{name}`; choose from {}", known.join(", ")));
    }

    let mut view = View::new(case, variables);
    view.window[..window.len()].copy_from_slice(window);
    view.ranges.fill(choices.range);
    view.slice = choices.slice;
    view.contours = choices.contours.map(usize::from);
    view.schlieren = choices.schlieren;
    Ok(view)
}

/// `final.png` is replaced only by the same picture drawn again.
fn destination(arguments: &PlotArguments) -> Result<PathBuf, Failure> {
    let (dir, choices) = (&arguments.dirs[0], &arguments.choices);
    let is_plain = *choices == Choices::default() && arguments.dirs.len() == 1;
    let (name, extensions) = match choices.animate {
        true => ("animation.gif", &["gif"][..]),
        false if is_plain && dir.join(folder::FINAL_NPZ).exists() => {
            (folder::FINAL_PICTURE, &["png", "svg"][..])
        }
        false => ("plot.png", &["png", "svg"][..]),
    };
    let path = arguments.out.clone().unwrap_or_else(|| dir.join(name));
    let extension = path.extension().unwrap_or_default();
    if !extensions.iter().any(|known| extension.eq_ignore_ascii_case(known)) {
        return Err(Failure::bad_input(
            "--out must end in .png or .svg, or with --animate in .gif",
        ));
    }
    Ok(path)
}

fn animate(runs: &[Results], mut view: View, rate: u8, path: &Path) -> Result<(), Failure> {
    let frames = || runs[0].frames.iter().map(|&(number, _)| Some(number));
    if frames().len() == 0 {
        return Err(Failure::bad_input(format!("{} has no frames", runs[0].dir.display())));
    }
    // A first pass finds scales that hold still.
    let mut extremes = vec![None; view.ranges.len()];
    for frame in frames() {
        let ranges = view.figure(&mut stills(runs, frame)?)?.1;
        extremes = extremes.into_iter().zip(ranges).map(|(a, b)| picture::widest(a, b)).collect();
    }
    for (fixed, extremes) in view.ranges.iter_mut().zip(extremes) {
        *fixed = fixed.or(extremes.filter(|[low, high]| low < high));
    }
    Ok(grp4_io::write_atomically(path, |file| {
        let mut animation = Animation::new(file, rate.into());
        for frame in frames() {
            let drawn = stills(runs, frame).and_then(|mut stills| view.figure(&mut stills));
            let (figure, _) =
                drawn.map_err(|failure| io::Error::other(failure.message.unwrap_or_default()))?;
            animation.push(&figure).map_err(io::Error::other)?;
        }
        animation.finish().map(drop).map_err(io::Error::other)
    })?)
}
