use grp4_lanes::{Real, each};

/// How candidate stencils are weighted by their smoothness β.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Weights {
    /// 1 + |β₀ − β₂|/(β + ε), after Borges et al. (2008), with ε relative so that units do not matter.
    #[default]
    Z,
    /// 1/(10⁻⁶ + β)², after Jiang and Shu (1996).
    Js,
}

/// [`Weights`] for data of a given size.
#[derive(Clone, Copy, Debug)]
pub struct Weighting<V> {
    weights: Weights,
    /// Makes β dimensionless.
    normaliser: V,
    epsilon: V,
    /// Factors above this share of the largest count as equal.
    leniency: Option<f64>,
}

const Z_EPSILON: f64 = 1e-24;
const JS_EPSILON: f64 = 1e-6;
/// Below this relative β all candidates are smooth. Without the rule, extrema lose two orders.
const Z_SMOOTH: f64 = 1e-6;
/// Keeps products of four β, and the square of 1/scale, in range.
const BETA_CEILING: f64 = 1e70;
const SCALE_FLOOR: f64 = 1e-150;
/// The ratio of factors up to which the high-order slope is trusted in full.
const TRUSTED_RATIO: f64 = 1000.0;

impl<V: Real> Weighting<V> {
    /// The weights for data whose size is about `scale`. [`Weights::Js`] ignores it.
    #[inline(always)]
    pub fn new(weights: Weights, scale: V) -> Self {
        let (normaliser, epsilon) = match weights {
            Weights::Z => ((scale * scale + SCALE_FLOOR * SCALE_FLOOR).recip(), Z_EPSILON),
            Weights::Js => (scale.constant(1.0), JS_EPSILON),
        };
        Self { weights, normaliser, epsilon: scale.constant(epsilon), leniency: None }
    }

    /// The same with ε raised by `smoothness`, so that a smaller β makes little difference.
    #[inline(always)]
    pub fn tolerating(self, smoothness: V) -> Self {
        Self { epsilon: smoothness.mul_add(self.normaliser, self.epsilon), ..self }
    }

    /// The same, but candidates keep their linear weights unless their factors are below this `share` of the largest.
    #[inline(always)]
    pub fn lenient(self, share: f64) -> Self {
        Self { leniency: Some(share), ..self }
    }

    /// What multiplies each linear weight. A common denominator is left out, which saves three divisions.
    #[inline(always)]
    pub(crate) fn factors(&self, smoothness: [V; 3]) -> [V; 3] {
        let (unit, epsilon) = (self.normaliser, self.epsilon);
        let beta: [V; 3] =
            each!(k => smoothness[k].mul_add(unit, epsilon).min(unit.constant(BETA_CEILING)));
        let others = [beta[1] * beta[2], beta[0] * beta[2], beta[0] * beta[1]];
        let factors: [V; 3] = match self.weights {
            Weights::Z => {
                let smooth = beta[0].max(beta[2]).max(beta[1]).less(unit.constant(Z_SMOOTH));
                let tau = V::select(smooth, unit.zero(), (beta[0] - beta[2]).abs());
                let common = others[1] * beta[1];
                each!(k => tau.mul_add(others[k], common))
            }
            Weights::Js => each!(k => others[k] * others[k]),
        };
        let Some(share) = self.leniency else { return factors };
        let ceiling = factors[0].max(factors[2]).max(factors[1]) * share;
        each!(k => factors[k].min(ceiling))
    }
}

/// How far the high-order slope can be trusted: 1 in smooth data, and near 0 at a jump.
#[inline(always)]
pub(crate) fn trust<V: Real>([a, b, c]: [V; 3]) -> V {
    (a.min(c).min(b) * TRUSTED_RATIO / a.max(c).max(b)).min(a.constant(1.0))
}

/// `trusted` in the share `trust`, and `cautious` in the rest.
#[inline(always)]
pub(crate) fn blend<V: Real>(trust: V, trusted: V, cautious: V) -> V {
    trust.mul_add(trusted - cautious, cautious)
}

/// The smoothness of a parabola from its slope at the cell's centre and its second difference.
#[inline(always)]
pub(crate) fn smoothness<V: Real>(slope: V, curvature: V) -> V {
    (curvature * (13.0 / 12.0)).mul_add(curvature, slope * slope)
}
