//! The operators and functions, and their values at a point.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Operation {
    Negate,
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Square,
    Less,
    LessOrEqual,
    Equal,
    NotEqual,
    And,
    Or,
    Not,
    If,
    Abs,
    Sign,
    Min,
    Max,
    Floor,
    Ceil,
    Round,
    Mod,
    Sqrt,
    Cbrt,
    Hypot,
    Exp,
    Log,
    Log2,
    Log10,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Atan2,
    Sinh,
    Cosh,
    Tanh,
    Asinh,
    Acosh,
    Atanh,
    Erf,
    Erfc,
}

use Operation::*;

pub(super) const FUNCTIONS: &[(&str, Operation)] = &[
    ("if", If),
    ("abs", Abs),
    ("sign", Sign),
    ("min", Min),
    ("max", Max),
    ("floor", Floor),
    ("ceil", Ceil),
    ("round", Round),
    ("mod", Mod),
    ("pow", Power),
    ("sqrt", Sqrt),
    ("cbrt", Cbrt),
    ("hypot", Hypot),
    ("exp", Exp),
    ("log", Log),
    ("ln", Log),
    ("log2", Log2),
    ("log10", Log10),
    ("sin", Sin),
    ("cos", Cos),
    ("tan", Tan),
    ("asin", Asin),
    ("acos", Acos),
    ("atan", Atan),
    ("atan2", Atan2),
    ("sinh", Sinh),
    ("cosh", Cosh),
    ("tanh", Tanh),
    ("asinh", Asinh),
    ("acosh", Acosh),
    ("atanh", Atanh),
    ("erf", Erf),
    ("erfc", Erfc),
];

/// Whether a condition holds. NaN does not.
pub(crate) fn holds(value: f64) -> bool {
    value.abs() > 0.0
}

impl Operation {
    /// The fewest and the most arguments that the function takes.
    pub(super) fn arguments(self) -> (usize, usize) {
        match self {
            If => (3, 3),
            Min | Max => (2, usize::MAX),
            Hypot => (2, 3),
            Mod | Power | Atan2 => (2, 2),
            _ => (1, 1),
        }
    }

    /// The value for these operands. Those beyond the operation's own are ignored.
    #[inline(always)]
    pub(super) fn apply(self, a: f64, b: f64, c: f64) -> f64 {
        match self {
            Negate => -a,
            Add => a + b,
            Subtract => a - b,
            Multiply => a * b,
            Divide => a / b,
            Power => a.powf(b),
            Square => a * a,
            Less => f64::from(a < b),
            LessOrEqual => f64::from(a <= b),
            Equal => f64::from(a == b),
            NotEqual => f64::from(a != b),
            And => f64::from(holds(a) && holds(b)),
            Or => f64::from(holds(a) || holds(b)),
            Not => f64::from(!holds(a)),
            If if holds(a) => b,
            If => c,
            Abs => a.abs(),
            Sign if a == 0.0 => 0.0,
            Sign => a.signum(),
            // `f64::min` would hide a NaN from the checks on the data.
            Min | Max if a.is_nan() || b.is_nan() => f64::NAN,
            Min => a.min(b),
            Max => a.max(b),
            Floor => a.floor(),
            Ceil => a.ceil(),
            Round => a.round(),
            Mod => a - b * (a / b).floor(),
            Sqrt => a.sqrt(),
            Cbrt => a.cbrt(),
            Hypot => {
                // Summed in order of size, so that swapping axes changes no bit.
                let mut squares = [a * a, b * b, c * c];
                squares.sort_unstable_by(f64::total_cmp);
                (squares[0] + squares[1] + squares[2]).sqrt()
            }
            Exp => a.exp(),
            Log => a.ln(),
            Log2 => a.log2(),
            Log10 => a.log10(),
            Sin => a.sin(),
            Cos => a.cos(),
            Tan => a.tan(),
            Asin => a.asin(),
            Acos => a.acos(),
            Atan => a.atan(),
            Atan2 => a.atan2(b),
            Sinh => a.sinh(),
            Cosh => a.cosh(),
            Tanh => a.tanh(),
            Asinh => a.asinh(),
            Acosh => a.acosh(),
            Atanh => libm::atanh(a),
            Erf => libm::erf(a),
            Erfc => libm::erfc(a),
        }
    }

    /// Applies the operation along rows of operands.
    pub(super) fn apply_to_rows(self, [a, b, c]: [&[f64]; 3], results: &mut [f64]) {
        let rows = results.iter_mut().zip(a).zip(b).zip(c);
        // Cheap operations get a loop each, which vectorises. The others share one.
        macro_rules! loops {
            ($($cheap:ident)*) => {
                match self {
                    $($cheap => rows.for_each(|(((r, a), b), c)| *r = $cheap.apply(*a, *b, *c)),)*
                    _ => rows.for_each(|(((r, a), b), c)| *r = self.apply(*a, *b, *c)),
                }
            };
        }
        loops!(Negate Add Subtract Multiply Divide Square Sqrt Abs Min Max Less LessOrEqual And Or If);
    }
}
