//! Pictures on request, from output folders.

use std::io;
use std::path::{Path, PathBuf};

use grp4_io::PARTIAL_SUFFIX;
use grp4_plot::Animation;

use super::figure::{figure, save};
use super::still::Still;
use super::view::{View, widest};
use super::{history, surface};
use crate::error::Error;
use crate::folder::{Results, files};

const MOST_VARIABLES: usize = 4;

/// What to draw. The default is a run's `final.png`.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Plot {
    /// By default the case's `output.picture`, or the primitive variables in 1-D, and else the
    /// first of them.
    pub variables: Vec<String>,
    /// A lower and an upper bound along x, then optionally y and z.
    pub window: Vec<f64>,
    /// A frame instead of the last state; 0 is the initial state.
    pub frame: Option<usize>,
    /// The ends of the colour bar, or of the vertical axis in 1-D.
    pub range: Option<[f64; 2]>,
    /// How many contours to draw.
    pub contours: Option<usize>,
    /// Whether to shade the size of the gradient.
    pub schlieren: bool,
    /// Whether to outline the blocks of a refined mesh.
    pub blocks: bool,
    /// In 3-D, the axis and coordinate of one slice to show instead of the mid-planes.
    pub slice: Option<(usize, f64)>,
    /// Makes a GIF of all frames, with this many a second.
    pub animation_rate: Option<u8>,
    /// Draws probes, integrals and forces against time instead. `variables` then chooses among them, and
    /// `window` is in time.
    pub history: bool,
    /// Draws the pressure along the bodies and no-slip walls of 2-D runs instead. `variables` then
    /// chooses surfaces and other columns of their tables, and `window` is along the horizontal axis.
    pub surface: bool,
    /// The `.png`, `.svg` or `.gif` to write. By default it goes in the first run's folder.
    pub out: Option<PathBuf>,
}

impl Plot {
    /// Draws one run, or several 1-D runs over each other, and returns the picture's path.
    pub fn draw(&self, runs: &[Results]) -> Result<PathBuf, Error> {
        if runs.is_empty() {
            return Err(Error::bad_input("there is no run to draw"));
        }
        if self.history || self.surface {
            return draw_tables(self, runs);
        }
        let view = view(self, runs)?;
        let path = destination(self, runs)?;
        match self.animation_rate {
            Some(rate) => animate(runs, view, rate, &path)?,
            None => save(&figure(&view, &mut stills(runs, self.frame)?)?.0, &path)?,
        }
        Ok(path)
    }
}

fn draw_tables(choices: &Plot, runs: &[Results]) -> Result<PathBuf, Error> {
    let Plot { variables, window, range, out, history, .. } = choices.clone();
    let (flag, ends) = if history { ("--history", "times") } else { ("--surface", "positions") };
    if *choices
        != (Plot { variables, window, range, out, history, surface: !history, ..Plot::default() })
    {
        return Err(Error::bad_input(format!(
            "{flag} goes only with --variable, --window, --range and --out"
        )));
    }
    let window = match choices.window[..] {
        [] => None,
        [from, to] if from < to => Some([from, to]),
        _ => {
            return Err(Error::bad_input(format!(
                "with {flag}, --window takes two {ends}, such as 0,2"
            )));
        }
    };
    let path = destination(choices, runs)?;
    let figure = if history { history::figure } else { surface::figure };
    save(&figure(runs, &choices.variables, window, choices.range)?, &path)?;
    Ok(path)
}

fn stills(runs: &[Results], frame: Option<usize>) -> Result<Vec<Still<'_>>, Error> {
    let label = |run: &Results| {
        let name = run.dir.file_name().unwrap_or(run.dir.as_os_str()).display();
        let scheme = run.case().scheme().name();
        if runs.len() == 1 { scheme.to_owned() } else { format!("{name} ({scheme})") }
    };
    runs.iter().map(|run| Still::open(&run.state_file(frame)?, run.case(), label(run))).collect()
}

fn view(choices: &Plot, runs: &[Results]) -> Result<View, Error> {
    let refuse = |message: &str| Err(Error::bad_input(message));
    let case = runs[0].case();
    let (grid, equations) = (case.grid(), case.equations());
    if runs.len() > 1 && runs.iter().any(|run| run.case().grid().dimensions() > 1) {
        return refuse("only 1-D runs can be overlaid; draw the others one at a time");
    }
    if grid.dimensions() == 1 && (choices.schlieren || choices.contours.is_some()) {
        return refuse("--schlieren and --contours are for 2-D and 3-D runs");
    }
    if choices.blocks && case.levels().len() == 1 {
        return refuse("--blocks is for runs with [refinement]");
    } else if choices.blocks && grid.dimensions() == 1 {
        return refuse("--blocks is for 2-D and 3-D runs; in 1-D, draw --variable level");
    }
    if let Some((axis, coordinate)) = choices.slice {
        if grid.dimensions() < 3 || axis >= 3 {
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
    if grid.dimensions() == 3 && choices.variables.len() > MOST_VARIABLES {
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
    known.extend(case.fields().iter().map(|field| field.name().to_owned()));
    known.extend((!case.body_names().is_empty()).then(|| "fluid_fraction".to_owned()));
    known.extend((case.levels().len() > 1).then(|| "level".to_owned()));
    let mut variables = Vec::new();
    for name in choices.variables.iter().map(|name| name.trim().to_lowercase()) {
        let Some(found) = known.iter().find(|known| known.to_lowercase() == name) else {
            return refuse(&format!(
                "there is no variable `{name}`; choose from {}",
                known.join(", ")
            ));
        };
        variables.push(found.clone());
    }

    let mut view = View::new(case, variables);
    view.window[..window.len()].copy_from_slice(window);
    view.ranges.fill(choices.range);
    view.slice = choices.slice;
    view.contours = choices.contours;
    view.schlieren = choices.schlieren;
    view.blocks = choices.blocks;
    Ok(view)
}

/// `final.png` is replaced only by the same picture drawn again.
fn destination(choices: &Plot, runs: &[Results]) -> Result<PathBuf, Error> {
    let dir = &runs[0].dir;
    let is_plain = *choices == Plot::default() && runs.len() == 1;
    let (name, extensions) = match choices.animation_rate.is_some() {
        true => (files::ANIMATION, &["gif"][..]),
        false if choices.history => (files::HISTORY_PLOT, &["png", "svg"][..]),
        false if choices.surface => (files::SURFACE_PLOT, &["png", "svg"][..]),
        false if is_plain && dir.join(files::FINAL_NPZ).exists() => {
            (files::FINAL_PICTURE, &["png", "svg"][..])
        }
        false => (files::PLOT, &["png", "svg"][..]),
    };
    let path = choices.out.clone().unwrap_or_else(|| dir.join(name));
    let extension = path.extension().unwrap_or_default();
    if !extensions.iter().any(|known| extension.eq_ignore_ascii_case(known)) {
        return Err(Error::bad_input("--out must end in .png or .svg, or with --animate in .gif"));
    }
    let inputs: Vec<PathBuf> = runs.iter().flat_map(Results::inputs).collect();
    let mut partial = path.clone().into_os_string();
    partial.push(PARTIAL_SUFFIX);
    match files::input_at(&path, &inputs).or(files::input_at(partial.as_ref(), &inputs)) {
        Some(input) => Err(Error::bad_input(format!(
            "the picture would replace {}, which it is drawn from\nhelp: name another file with --out",
            input.display()
        ))),
        None => Ok(path),
    }
}

fn animate(runs: &[Results], mut view: View, rate: u8, path: &Path) -> Result<(), Error> {
    let frames = || runs[0].frames.iter().map(|&(number, _)| Some(number));
    if frames().len() == 0 {
        return Err(Error::bad_input(format!("{} has no frames", runs[0].dir.display())));
    }
    // A first pass finds scales that hold still.
    let mut extremes = vec![None; view.ranges.len()];
    for frame in frames() {
        let ranges = figure(&view, &mut stills(runs, frame)?)?.1;
        extremes = extremes.into_iter().zip(ranges).map(|(a, b)| widest(a, b)).collect();
    }
    for (fixed, extremes) in view.ranges.iter_mut().zip(extremes) {
        *fixed = fixed.or(extremes.filter(|[low, high]| low < high));
    }
    Ok(grp4_io::write_atomically(path, |file| {
        let mut animation = Animation::new(file, rate.into());
        for frame in frames() {
            let drawn = stills(runs, frame).and_then(|mut stills| figure(&view, &mut stills));
            let (figure, _) = drawn.map_err(io::Error::other)?;
            animation.push(&figure).map_err(io::Error::other)?;
        }
        animation.finish().map(drop).map_err(io::Error::other)
    })?)
}
