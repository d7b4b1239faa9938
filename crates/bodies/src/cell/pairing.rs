//! Decides which crossings round a face belong to the same piece of surface.

/// The partner of each of an even number of points on a loop: of all pairings whose chords do not
/// cross, the one of least total `cost`. The cost is asked for an odd and an even point, the lesser first.
pub(super) fn cheapest_pairs(count: usize, cost: impl Fn(usize, usize) -> f64) -> Vec<usize> {
    if count == 2 {
        return vec![1, 0];
    }
    // best[start][end] is the least cost of the points start..end, and the partner of the first.
    let mut best = vec![vec![(0.0, 0); count + 1]; count + 1];
    for start in (0..count).rev() {
        for partner in (start + 1..count).step_by(2) {
            let enclosed = cost(start, partner) + best[start + 1][partner].0;
            for end in (partner + 1..=count).step_by(2) {
                let total = enclosed + best[partner + 1][end].0;
                if partner == start + 1 || total < best[start][end].0 {
                    best[start][end] = (total, partner);
                }
            }
        }
    }
    let mut partners = vec![0; count];
    let mut ranges = vec![(0, count)];
    while let Some((start, end)) = ranges.pop() {
        if start < end {
            let partner = best[start][end].1;
            (partners[start], partners[partner]) = (partner, start);
            ranges.extend([(start + 1, partner), (partner + 1, end)]);
        }
    }
    partners
}
