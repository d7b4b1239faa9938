//! When a run starts and ends, and the `[output]` section.

use super::values::positive;
use crate::document::Node;
use crate::error::{CaseError, Result};
use crate::expression::Scope;
use crate::names::short;
use crate::section::Section;

/// Frames are numbered with four digits, and frame 0 is the initial state.
const MAX_FRAMES: usize = 9999;
const DEFAULT_CHECKPOINT_SECONDS: f64 = 300.0;

pub(crate) struct Schedule {
    pub(crate) start: f64,
    pub(crate) end: f64,
    /// The relative change in a step below which the run ends sooner.
    pub(crate) steady: Option<f64>,
    /// Increasing, and ending with `end`.
    pub(crate) times: Vec<f64>,
    pub(crate) has_frames: bool,
    /// Whether `output.times` reaches past a start or end that was moved.
    pub(crate) is_cut_short: bool,
    pub(crate) checkpoint_seconds: f64,
}

impl Schedule {
    pub(crate) fn read(
        root: Section,
        time: Section,
        is_resumed: bool,
        scope: &mut Scope,
    ) -> Result<Self> {
        let end_node = time.require("end", "1.0")?;
        // Adding 0 turns -0 into 0.
        let start = time.get("start").map_or(Ok(0.0), |node| scope.number(node))? + 0.0;
        let end = read_end(end_node, start, scope)?;
        let steady = time.get("steady").map(|node| read_steady(node, scope)).transpose()?;
        let output = root.optional(
            "output",
            &["times", "every", "checkpoint_seconds", "picture", "window", "level"],
        )?;
        let get = |key| output.and_then(|output| output.get(key));
        let mut times = match (get("times"), get("every")) {
            (Some(_), Some(every)) => {
                let error = every.origin.error("[output] has both `times` and `every`");
                return Err(error.with_help("keep one of them"));
            }
            (Some(times), _) => {
                let is_moved =
                    end_node.origin.is_option() || (is_resumed && !times.origin.is_option());
                let earliest = match time.get("start") {
                    Some(node) if node.origin.is_option() || is_resumed => f64::NEG_INFINITY,
                    _ => start,
                };
                listed(times, [earliest, if is_moved { f64::INFINITY } else { end }], scope)?
            }
            (_, Some(every)) => regular(every, start, end, scope)?,
            _ => Vec::new(),
        };
        let is_cut_short = times.iter().any(|&time| time < start || is_before(end, time));
        times.retain(|&time| is_before(start, time) && is_before(time, end));
        times.push(end);
        let frames = get("times").or(get("every"));
        if let Some(node) = frames.filter(|_| times.len() > MAX_FRAMES) {
            return Err(too_many(node, times.len() as f64));
        }
        let checkpoint_seconds = match get("checkpoint_seconds") {
            Some(node) if scope.number(node)? == 0.0 => 0.0,
            Some(node) => positive(node, "checkpoint_seconds", scope)?,
            None => DEFAULT_CHECKPOINT_SECONDS,
        };
        let has_frames = frames.is_some();
        Ok(Self { start, end, steady, times, has_frames, is_cut_short, checkpoint_seconds })
    }
}

fn read_end(node: &Node, start: f64, scope: &mut Scope) -> Result<f64> {
    let end = if start == 0.0 { positive(node, "end", scope)? } else { scope.number(node)? + 0.0 };
    if !(is_before(start, end) && (end - start).is_finite()) {
        let message = format!("the run cannot go from t = {} to {}", short(start), short(end));
        return Err(node.origin.error(message).with_help("`end` must come after `start`"));
    }
    Ok(end)
}

fn read_steady(node: &Node, scope: &mut Scope) -> Result<f64> {
    let change = scope.number(node)?;
    if !(0.0..1.0).contains(&change) {
        let error = node.origin.error(format!("`steady` cannot be {}", short(change)));
        return Err(error.with_help("give a small relative change, such as 1e-9, or 0 to run on"));
    }
    Ok(change)
}

/// Whether `a` comes before `b` by more than rounding.
fn is_before(a: f64, b: f64) -> bool {
    b - a > 1e-12 * b.abs()
}

fn listed(node: &Node, [earliest, latest]: [f64; 2], scope: &mut Scope) -> Result<Vec<f64>> {
    let mut times = Vec::new();
    for item in node.items() {
        let time = scope.number(item)? + 0.0;
        if time < earliest || is_before(latest, time) {
            let message = format!("the output time {} is outside the run", short(time));
            return Err(item
                .origin
                .error(message)
                .with_help("give times from the start to `time.end`"));
        }
        times.push(time);
    }
    times.sort_by(f64::total_cmp);
    times.dedup_by(|later, earlier| !is_before(*earlier, *later));
    Ok(times)
}

fn regular(node: &Node, start: f64, end: f64, scope: &mut Scope) -> Result<Vec<f64>> {
    let every = positive(node, "every", scope)?;
    let count = ((end - start) / every).floor();
    if count > MAX_FRAMES as f64 {
        return Err(too_many(node, count));
    }
    let multiples = (1..=count as usize).map(|frame| nearest_decimal(start + frame as f64 * every));
    let mut times: Vec<f64> = multiples.filter(|&time| time < end).collect();
    times.dedup();
    Ok(times)
}

/// Makes 3 × 0.05 exactly 0.15, so that a run which ends there and resumes takes the same steps.
fn nearest_decimal(time: f64) -> f64 {
    let decimal: f64 = format!("{time:.11e}").parse().unwrap_or(time);
    if (decimal - time).abs() <= 2.0 * f64::EPSILON * time.abs() { decimal } else { time }
}

fn too_many(node: &Node, count: f64) -> CaseError {
    let message = format!("{} frames are more than the limit of {MAX_FRAMES}", short(count));
    node.origin.error(message).with_help("ask for fewer output times")
}
