//! The fluid fraction of every cell, stored as runs of equal values along x.

#[derive(Clone, Debug)]
pub(super) struct Fractions {
    counts: [usize; 3],
    /// Where each row's runs start, and where the last row's end.
    rows: Vec<usize>,
    /// The first cell of each run, and its fraction.
    runs: Vec<(usize, f64)>,
}

impl Fractions {
    /// `listed` is sorted by z, y and x. Any other cell is covered or whole.
    pub(super) fn new(
        counts: [usize; 3],
        listed: &[([usize; 3], f64)],
        is_covered: impl Fn([usize; 3]) -> bool,
    ) -> Self {
        let (mut rows, mut runs) = (vec![0], Vec::new());
        let mut listed = listed.iter().peekable();
        for row in 0..counts[1] * counts[2] {
            let (y, z) = (row % counts[1], row / counts[1]);
            let mut previous = None;
            for x in 0..counts[0] {
                let fraction = match listed.next_if(|(index, _)| *index == [x, y, z]) {
                    Some(&(_, fraction)) => fraction,
                    None => f64::from(!is_covered([x, y, z])),
                };
                if previous.replace(fraction) != Some(fraction) {
                    runs.push((x, fraction));
                }
            }
            rows.push(runs.len());
        }
        Self { counts, rows, runs }
    }

    pub(super) fn get(&self, index: [usize; 3]) -> f64 {
        assert!(
            (0..3).all(|axis| index[axis] < self.counts[axis]),
            "cell {index:?} is outside the grid"
        );
        let row = index[1] + self.counts[1] * index[2];
        let runs = &self.runs[self.rows[row]..self.rows[row + 1]];
        runs[runs.partition_point(|run| run.0 <= index[0]) - 1].1
    }

    pub(super) fn has_fluid(&self) -> bool {
        self.runs.iter().any(|run| run.1 > 0.0)
    }
}
