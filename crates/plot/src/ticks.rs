//! Round values along an axis, and short labels for them at any scale.

use crate::scale::Scale;

/// A number to four significant digits with no trailing zeros, as in `0.2`, `1250` or `1e-15`.
pub fn format_number(value: f64) -> String {
    let rounded: f64 = format!("{value:.3e}").parse().unwrap_or(value);
    shortest(rounded)
}

fn shortest(value: f64) -> String {
    if value == 0.0 {
        "0".into()
    } else if (1e-3..1e5).contains(&value.abs()) {
        value.to_string()
    } else {
        format!("{value:e}")
    }
}

pub(crate) struct Tick {
    pub fraction: f64,
    /// Empty for a minor tick.
    pub label: String,
}

pub(crate) struct Ticks {
    pub marks: Vec<Tick>,
    /// The axis's name, with any offset or power of ten that the labels leave out.
    pub caption: String,
}

impl Ticks {
    /// The two ends of a linear scale, for an axis too short to hold two round values.
    pub(crate) fn ends(name: &str, scale: &Scale) -> Option<Self> {
        let labels = scale.ends.map(|end| format_number(end).replace('-', "−"));
        let usable = labels[0] != labels[1] && labels.iter().all(|l| l.chars().count() <= 7);
        let marks =
            [0.0, 1.0].into_iter().zip(labels).map(|(fraction, label)| Tick { fraction, label });
        (usable && !scale.logarithmic)
            .then(|| Self { marks: marks.collect(), caption: name.into() })
    }

    /// Ticks that part the scale into at most about `intervals` pieces.
    pub(crate) fn new(name: &str, scale: &Scale, intervals: f64) -> Self {
        if !scale.logarithmic {
            linear(name, scale, scale.ends, intervals)
        } else if scale.ends[1] - scale.ends[0] < 0.8 {
            linear(name, scale, scale.ends.map(|end| 10f64.powf(end)), intervals)
        } else {
            Self { marks: decades(scale, intervals), caption: name.into() }
        }
    }
}

fn linear(name: &str, scale: &Scale, [low, high]: [f64; 2], intervals: f64) -> Ticks {
    let (step, step_exponent) = round_step((high - low) / intervals.max(1.0));
    let mut caption = name.to_owned();

    // Where the labels would share their leading digits, those go into the caption.
    let mut offset = 0.0;
    if low.abs().max(high.abs()) > 2e4 * 10f64.powi(step_exponent) {
        offset = roundest(low, high);
        let sign = if offset > 0.0 { '−' } else { '+' };
        caption = format!("{name} {sign} {}", shortest(offset.abs()));
    }

    let size = (low - offset).abs().max((high - offset).abs());
    let mut exponent = 0;
    if size >= 1e5 || step_exponent < -4 || size < 2e-3 {
        exponent = (size.log10() + 1e-9).floor() as i32;
        caption = format!("{caption}  (×{})", power_of_ten(exponent));
    }

    let decimals = (exponent - step_exponent).max(0) as usize;
    let first = ((low - offset) / step - 1e-6).ceil() as i64;
    let last = ((high - offset) / step + 1e-6).floor() as i64;
    let marks = (first..=last).map(|multiple| {
        let value = multiple as f64 * step;
        let label = format!("{:.decimals$}", value / 10f64.powi(exponent));
        Tick { fraction: scale.fraction(offset + value), label: label.replace('-', "−") }
    });
    Ticks { marks: marks.collect(), caption }
}

/// The least of 1, 2 or 5 times a power of ten that reaches `least`, and that power's exponent.
fn round_step(least: f64) -> (f64, i32) {
    let exponent = least.log10().floor() as i32;
    [(1.0, exponent), (2.0, exponent), (5.0, exponent)]
        .into_iter()
        .map(|(digit, exponent)| (digit * 10f64.powi(exponent), exponent))
        .find(|(step, _)| *step >= least * (1.0 - 1e-9))
        .unwrap_or((10f64.powi(exponent + 1), exponent + 1))
}

/// The number with the fewest digits in or close to the interval.
fn roundest(low: f64, high: f64) -> f64 {
    let middle = low.midpoint(high);
    (0..17)
        .filter_map(|digits| format!("{middle:.digits$e}").parse::<f64>().ok())
        .find(|candidate| (candidate - middle).abs() <= 2.0 * (high - low))
        .unwrap_or(middle)
}

fn decades(scale: &Scale, intervals: f64) -> Vec<Tick> {
    let [low, high] = scale.ends;
    let stride = ((high - low) / (1.3 * intervals).max(1.0)).ceil() as i32;
    let few_decades = high - low < 2.0;
    let mut marks = Vec::new();
    for exponent in low.floor() as i32..=high.ceil() as i32 {
        for digit in 1..=if stride == 1 { 9 } else { 1 } {
            let value = f64::from(digit) * 10f64.powi(exponent);
            let label = match digit {
                1 | 2 | 5 if few_decades => format_number(value),
                1 if exponent % stride == 0 => power_of_ten(exponent),
                _ => String::new(),
            };
            marks.push(Tick { fraction: scale.fraction(value), label });
        }
    }
    marks.retain(|mark| (-1e-9..=1.0 + 1e-9).contains(&mark.fraction));
    marks
}

fn power_of_ten(exponent: i32) -> String {
    const RAISED: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    let raise = |c: char| c.to_digit(10).map_or('⁻', |digit| RAISED[digit as usize]);
    "10".chars().chain(exponent.to_string().chars().map(raise)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(range: [f64; 2], logarithmic: bool) -> String {
        let ticks = Ticks::new("p", &Scale::new(range, logarithmic), 5.0);
        let labels = ticks.marks.into_iter().map(|mark| mark.label).filter(|l| !l.is_empty());
        format!("{}: {}", ticks.caption, labels.collect::<Vec<_>>().join(" "))
    }

    #[test]
    fn labels_are_round_and_short() {
        assert_eq!(labels([0.0, 1.0], false), "p: 0.0 0.2 0.4 0.6 0.8 1.0");
        assert_eq!(labels([-5.0, 5.0], false), "p: −4 −2 0 2 4");
        assert_eq!(labels([1e5, 1e9], false), "p  (×10⁹): 0.2 0.4 0.6 0.8 1.0");
        assert_eq!(labels([0.0, 4e-15], false), "p  (×10⁻¹⁵): 0 1 2 3 4");
        assert_eq!(labels([1.4 - 2.2e-8, 1.4 + 2.2e-8], false), "p − 1.4  (×10⁻⁸): −2 −1 0 1 2");
        assert_eq!(labels([3.0, 3.0], false), "p: 2.8 3.0 3.2");
        assert_eq!(labels([1e-9, 1e-5], true), "p: 10⁻⁹ 10⁻⁸ 10⁻⁷ 10⁻⁶ 10⁻⁵");
        assert_eq!(labels([40.0, 640.0], true), "p: 50 100 200 500");
    }

    #[test]
    fn every_range_gets_distinct_labels_that_fit_the_margin() {
        for exponent in (-320..=307).step_by(3).chain(-6..7) {
            for centre in [0.0, 1.0, -7.3] {
                for reach in [0.0, 1e-15, 3e-12, 1e-7, 1.7e-4, 0.002, 0.3, 9.0] {
                    let range = [centre - reach, centre + reach].map(|x| x * 10f64.powi(exponent));
                    let marks = Ticks::new("p", &Scale::linear(range), 6.0).marks;
                    assert!((2..=7).contains(&marks.len()), "{range:?}");
                    assert!(marks.windows(2).all(|pair| pair[0].label != pair[1].label));
                    for mark in marks {
                        assert!(mark.label.chars().count() <= 7, "{range:?}: {}", mark.label);
                        assert!((-1e-3..1.001).contains(&mark.fraction), "{range:?}");
                    }
                }
            }
        }
    }

    #[test]
    fn numbers_keep_four_digits() {
        let values = [0.1 + 0.2, -0.0, 1e-15, 1250.4, 6e8, 1.0 / 3.0];
        assert_eq!(values.map(format_number), ["0.3", "0", "1e-15", "1250", "6e8", "0.3333"]);
    }
}
