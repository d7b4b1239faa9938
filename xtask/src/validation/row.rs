//! What a validation flow reports.

use std::fmt;

use anyhow::Result;
use grp4_plot::Figure;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Size {
    /// For the tests: a second or two.
    Small,
    Full,
}

impl Size {
    pub(super) fn pick<T>(self, small: T, full: T) -> T {
        if self == Self::Small { small } else { full }
    }
}

pub(super) struct Row {
    pub(super) name: &'static str,
    pub(super) setup: &'static str,
    pub(super) run: fn(Size) -> Result<Outcome>,
}

pub(super) struct Outcome {
    pub(super) checks: Vec<Check>,
    pub(super) figure: Option<Figure>,
}

impl Outcome {
    pub(super) fn of(checks: impl Into<Vec<Check>>) -> Self {
        Self { checks: checks.into(), figure: None }
    }

    /// The same figures beside their targets, from a grid too coarse to be held to them.
    pub(super) fn without_limits(mut self) -> Self {
        for check in &mut self.checks {
            check.measured += &format!(", against {}", std::mem::take(&mut check.limit));
            check.holds = true;
        }
        self
    }

    pub(super) fn with(self, figure: Figure) -> Self {
        Self { figure: Some(figure), ..self }
    }
}

/// A measured figure, against its limit.
#[derive(Clone, Debug)]
pub struct Check {
    pub(super) quantity: String,
    pub(super) measured: String,
    /// Empty for a figure that is only there to compare with.
    pub(super) limit: String,
    pub(super) holds: bool,
}

impl Check {
    /// Whether the figure is within its limit.
    pub fn holds(&self) -> bool {
        self.holds
    }

    fn new(quantity: &str, measured: String, limit: String, holds: bool) -> Self {
        Self { quantity: quantity.to_owned(), measured, limit, holds }
    }

    pub(super) fn under(quantity: &str, value: f64, limit: f64) -> Self {
        Self::new(quantity, digits(value, 3), format!("under {}", digits(limit, 3)), value < limit)
    }

    pub(super) fn percent_under(quantity: &str, share: f64, limit: f64) -> Self {
        Self::new(quantity, percent(share), format!("under {}", percent(limit)), share < limit)
    }

    pub(super) fn for_comparison(quantity: &str, share: f64) -> Self {
        Self::new(quantity, percent(share), String::new(), true)
    }

    pub(super) fn within(quantity: &str, value: f64, expected: f64, gap: f64) -> Self {
        let limit = format!("{} ± {}", digits(expected, 6), digits(gap, 3));
        Self::new(quantity, digits(value, 6), limit, (value - expected).abs() <= gap)
    }

    pub(super) fn near(quantity: &str, value: f64, expected: f64, share: f64) -> Self {
        let limit = format!("{} ± {}", digits(expected, 6), percent(share));
        Self::new(quantity, digits(value, 6), limit, (value / expected - 1.0).abs() <= share)
    }

    pub(super) fn between(quantity: &str, value: f64, [low, high]: [f64; 2]) -> Self {
        Self::new(
            quantity,
            digits(value, 4),
            format!("{low} to {high}"),
            (low..=high).contains(&value),
        )
    }

    /// From the errors on a grid and on one twice as fine.
    pub(super) fn order(quantity: &str, [coarse, fine]: [f64; 2], least: f64) -> Self {
        let order = (coarse / fine).log2();
        let measured = format!("{order:.2}, to an error of {}", digits(fine, 2));
        Self::new(quantity, measured, format!("{least} or more"), order >= least)
    }

    pub(super) fn yes(quantity: &str, holds: bool) -> Self {
        Self::new(quantity, if holds { "yes" } else { "no" }.into(), "yes".into(), holds)
    }
}

impl fmt::Display for Check {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.quantity, self.measured)?;
        match (self.limit.as_str(), self.holds) {
            ("", _) => Ok(()),
            (limit, true) => write!(f, " ({limit})"),
            (limit, false) => write!(f, " (MISSES {limit})"),
        }
    }
}

fn digits(value: f64, count: usize) -> String {
    grp4_run::text::rounded(value, count)
}

fn percent(share: f64) -> String {
    format!("{}%", digits(100.0 * share, 3))
}
