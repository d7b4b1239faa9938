//! The choice of contour levels.
//!
//! A level that meets a nearly uniform region traces every ripple in it. So levels are evenly
//! spaced, except that one which would cut many ripples moves aside, by less than half a spacing.

use super::field::Field;

/// Candidate levels in one spacing.
const STEPS: usize = 10;

/// `count` levels between the ends of the range, or none if the field is nothing but noise.
pub(super) fn choose(field: &Field, [low, high]: [f64; 2], count: usize) -> Vec<f64> {
    let step = (high - low) / (count * STEPS) as f64;
    // How many ripples each candidate level cuts.
    let mut cuts = vec![0_usize; count * STEPS];
    let mut zigzags = 0;
    let mut tally = |from: f64, to: f64| {
        let [bottom, top] = [from.min(to), from.max(to)].map(|value| (value - low) / step);
        if top - bottom < 0.5 * STEPS as f64 {
            let cut = bottom.ceil() as usize..((top + 1.0) as usize).min(count * STEPS);
            cut.for_each(|candidate| cuts[candidate] += 1);
        } else {
            zigzags += 1;
        }
    };
    let [columns, rows] = field.cells;
    (0..rows).for_each(|j| monotone_runs((0..columns).map(|i| field.get(i, j)), &mut tally));
    (0..columns).for_each(|i| monotone_runs((0..rows).map(|j| field.get(i, j)), &mut tally));
    // White noise turns at two cells in three, along both axes.
    if zigzags > columns * rows {
        return Vec::new();
    }

    let place = |level: usize| {
        let even = level * STEPS + STEPS / 2;
        let nearest_first = (0..STEPS / 2).flat_map(|shift| [even - shift, even + shift]);
        let fewest = nearest_first.clone().map(|candidate| cuts[candidate]).min().unwrap_or(0);
        let quiet = nearest_first.clone().find(|&candidate| cuts[candidate] <= 2 * fewest + 4);
        low + quiet.unwrap_or(even) as f64 * step
    };
    (0..count).map(place).collect()
}

/// Reports the ends of each rise or fall that ends in a turn.
fn monotone_runs(values: impl Iterator<Item = f64>, report: &mut impl FnMut(f64, f64)) {
    let [mut start, mut previous] = [f64::NAN; 2];
    for value in values {
        if previous.is_nan() {
            start = value;
        } else if (previous > start && value < previous) || (previous < start && value > previous) {
            report(start, previous);
            start = previous;
        }
        previous = value;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn field(value: impl Fn(f64, f64) -> f64) -> Field {
        let values = (0..2500).map(|k| value(f64::from(k % 50) / 49.0, f64::from(k / 50) / 49.0));
        Field {
            bounds: [[0.0, 1.0]; 2],
            cells: [50, 50],
            faces: Default::default(),
            values: values.collect(),
        }
    }

    fn noise(x: f64, y: f64) -> f64 {
        (1e4 * (91.7 * x + 37.3 * y).sin()).fract()
    }

    #[test]
    fn a_smooth_field_has_even_levels() {
        let hill = field(|x, y| (-20.0 * ((x - 0.5).powi(2) + (y - 0.5).powi(2))).exp());
        assert_eq!(choose(&hill, [0.0, 1.0], 4), [5.0, 15.0, 25.0, 35.0].map(|k| k * 0.025));
    }

    #[test]
    fn a_level_avoids_a_rippled_plateau() {
        for ripple in [1e-14, 1e-6, 0.02] {
            let terraces = field(|x, y| (2.0 * x).round() / 2.0 + ripple * noise(x, y));
            let levels = choose(&terraces, [0.0, 1.0], 5);
            assert_eq!(levels.len(), 5);
            assert!(levels.iter().all(|level| (level - 0.5).abs() >= 0.99 * ripple), "{levels:?}");
        }
    }

    #[test]
    fn pure_noise_has_no_levels() {
        assert!(choose(&field(noise), [-1.0, 1.0], 20).is_empty());
    }
}
