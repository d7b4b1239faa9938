//! Interval arithmetic, which tells where an expression is constant and where it may jump.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use super::operation::Operation::{self, *};
use super::operation::holds;

/// The values that a term takes over a box, and whether a jump or a kink may lie in it.
///
/// The ends are finite, except in a point and in [`Interval::UNKNOWN`]. They are not rounded
/// outwards: rounding is monotonic, so they bound what the same operations give at points.
#[derive(Clone, Copy, Debug)]
pub(super) struct Interval {
    low: f64,
    high: f64,
    is_rough: bool,
}

impl Interval {
    /// Any value, NaN included.
    const UNKNOWN: Self = Self { low: f64::NEG_INFINITY, high: f64::INFINITY, is_rough: true };
    const TRUE_OR_FALSE: Self = Self { low: 0.0, high: 1.0, is_rough: true };

    pub(super) fn point(value: f64) -> Self {
        Self { low: value, high: value, is_rough: false }
    }

    /// An overflow saturates, so that `1/(1 + exp(x/0.001))` is seen to be flat far from its step.
    pub(super) fn between(a: f64, b: f64) -> Self {
        if a.is_nan() || b.is_nan() {
            return Self::UNKNOWN;
        }
        let [low, high] = [a.min(b), a.max(b)].map(|end| end.clamp(f64::MIN, f64::MAX));
        Self { low, high, is_rough: low < high && (a.is_infinite() || b.is_infinite()) }
    }

    pub(super) fn is_point(self) -> bool {
        !(self.low < self.high)
    }

    pub(super) fn is_rough(self) -> bool {
        self.is_rough
    }

    pub(super) fn apply(operation: Operation, [a, b, c]: [Self; 3]) -> Self {
        if a.is_point() && b.is_point() && c.is_point() {
            return Self::point(operation.apply(a.low, b.low, c.low));
        }
        match operation {
            If => match a.truth() {
                Some(true) => b,
                Some(false) => c,
                None => b.hull(c).rough_if(true),
            },
            Not => Self::decided(a.truth() == Some(false), a.truth() == Some(true)),
            And | Or => {
                let decisive = Some(operation == Or);
                match [a.truth(), b.truth()] {
                    truths if truths.contains(&decisive) => Self::point(f64::from(operation == Or)),
                    [Some(_), Some(_)] => Self::point(f64::from(operation == And)),
                    _ => Self::TRUE_OR_FALSE,
                }
            }
            Less | LessOrEqual | Equal | NotEqual => Self::compare(operation, a, b),
            _ if operation != Power && (a.low.is_nan() || b.low.is_nan()) => Self::point(f64::NAN),
            _ if !(a.is_finite() && b.is_finite() && c.is_finite()) => Self::UNKNOWN,
            Min | Max if a.high <= b.low || b.high <= a.low => {
                if (a.high <= b.low) == (operation == Min) { a } else { b }
            }
            _ => {
                Self::arithmetic(operation, a, b, c).rough_if(a.is_rough | b.is_rough | c.is_rough)
            }
        }
    }

    fn compare(operation: Operation, a: Self, b: Self) -> Self {
        if a.low.is_nan() || b.low.is_nan() {
            return Self::point(f64::from(operation == NotEqual));
        }
        if !(a.is_finite() && b.is_finite()) {
            return Self::TRUE_OR_FALSE;
        }
        let are_apart = a.high < b.low || b.high < a.low;
        match operation {
            Less => Self::decided(a.high < b.low, a.low >= b.high),
            LessOrEqual => Self::decided(a.high <= b.low, a.low > b.high),
            Equal => Self::decided(false, are_apart),
            _ => Self::decided(are_apart, false),
        }
    }

    fn arithmetic(operation: Operation, a: Self, b: Self, c: Self) -> Self {
        let monotonic = |a: Self| a.corners(b, operation);
        match operation {
            Add => Self::between(a.low + b.low, a.high + b.high),
            Subtract => Self::between(a.low - b.high, a.high - b.low),
            Divide if b.contains(0.0) => Self::UNKNOWN,
            Multiply | Divide => monotonic(a),
            Min | Max => monotonic(a).rough_if(true),
            Power => a.power(b),
            Square | Cosh => a.magnitude().ends(operation),
            Abs => a.magnitude().rough_if(a.low < 0.0 && a.high > 0.0),
            Sign | Floor | Ceil | Round => a.ends(operation).rough_if(true),
            Mod if Self::apply(Floor, [Self::apply(Divide, [a, b, b]); 3]).is_point() => {
                monotonic(a)
            }
            Mod if b.contains(0.0) => Self::UNKNOWN,
            // Rounding can carry a remainder a little past either end.
            Mod => {
                let slack = 4.0 * f64::EPSILON * (a.magnitude().high + b.magnitude().high);
                Self::between(b.low.min(0.0) - slack, b.high.max(0.0) + slack).rough_if(true)
            }
            Hypot => {
                let [a, b, c] = [a, b, c].map(Self::magnitude);
                let nearest = Hypot.apply(a.low, b.low, c.low);
                Self::between(nearest, Hypot.apply(a.high, b.high, c.high)).rough_if(nearest == 0.0)
            }
            Sqrt | Log | Log2 | Log10 if a.high < 0.0 => Self::point(f64::NAN),
            Asin | Acos if a.magnitude().low > 1.0 => Self::point(f64::NAN),
            Sqrt | Cbrt => a.ends(operation).rough_if(a.contains(0.0)),
            Asin | Acos | Acosh => a.ends(operation).rough_if(a.contains(1.0) || a.contains(-1.0)),
            Sin => a.wave(Sin, FRAC_PI_2),
            Cos => a.wave(Cos, 0.0),
            Tan if a.contains_one_of(FRAC_PI_2, PI) => Self::UNKNOWN,
            Atan2 if a.contains(0.0) && b.low <= 0.0 => Self::between(-PI, PI).rough_if(true),
            Atan2 => monotonic(a),
            _ => a.ends(operation),
        }
    }

    fn power(self, exponent: Self) -> Self {
        let is_whole = exponent.is_point() && exponent.low.fract() == 0.0;
        if self.low > 0.0 || (is_whole && self.high < 0.0) {
            self.corners(exponent, Power)
        } else if is_whole && exponent.low >= 0.0 {
            let is_even = exponent.low % 2.0 == 0.0;
            if is_even { self.magnitude() } else { self }.corners(exponent, Power)
        } else if self.low == 0.0 && exponent.low > 0.0 {
            self.corners(exponent, Power).rough_if(true)
        } else if self.high < 0.0 && exponent.is_point() {
            Self::point(f64::NAN)
        } else {
            Self::UNKNOWN
        }
    }

    /// The range of a sine or cosine that has a maximum at `crest`.
    fn wave(self, operation: Operation, crest: f64) -> Self {
        let ends = self.ends(operation);
        let low = if self.contains_one_of(crest + PI, TAU) { -1.0 } else { ends.low };
        let high = if self.contains_one_of(crest, TAU) { 1.0 } else { ends.high };
        Self::between(low, high)
    }

    /// The range of a monotonic function of one operand.
    fn ends(self, operation: Operation) -> Self {
        Self::between(operation.apply(self.low, 0.0, 0.0), operation.apply(self.high, 0.0, 0.0))
    }

    /// The range of a function that is monotonic in each of two operands.
    fn corners(self, other: Self, operation: Operation) -> Self {
        let edge = |a| {
            Self::between(operation.apply(a, other.low, 0.0), operation.apply(a, other.high, 0.0))
        };
        edge(self.low).hull(edge(self.high))
    }

    fn hull(self, other: Self) -> Self {
        if self.is_finite() && other.is_finite() {
            Self::between(self.low.min(other.low), self.high.max(other.high))
                .rough_if(self.is_rough || other.is_rough)
        } else {
            Self::UNKNOWN
        }
    }

    fn magnitude(self) -> Self {
        let ends = Self::between(self.low.abs(), self.high.abs());
        if self.contains(0.0) { Self { low: 0.0, ..ends } } else { ends }
    }

    fn truth(self) -> Option<bool> {
        if self.is_point() { Some(holds(self.low)) } else { (!self.contains(0.0)).then_some(true) }
    }

    fn decided(is_true: bool, is_false: bool) -> Self {
        if is_true || is_false { Self::point(f64::from(is_true)) } else { Self::TRUE_OR_FALSE }
    }

    fn rough_if(self, condition: bool) -> Self {
        Self { is_rough: (self.is_rough || condition) && !self.is_point(), ..self }
    }

    fn is_finite(self) -> bool {
        self.low.is_finite() && self.high.is_finite()
    }

    fn contains(self, value: f64) -> bool {
        self.low <= value && value <= self.high
    }

    /// Whether it contains `first + n * period` for a whole `n`.
    fn contains_one_of(self, first: f64, period: f64) -> bool {
        ((self.low - first) / period).ceil() <= ((self.high - first) / period).floor()
    }
}
