/// One of the two ends of an axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum End {
    /// Where the coordinate is least.
    Low,
    /// Where the coordinate is greatest.
    High,
}

impl End {
    /// Both ends, the low one first.
    pub const BOTH: [Self; 2] = [Self::Low, Self::High];

    /// The outward normal's component along the axis.
    pub(crate) fn sign(self) -> f64 {
        if self == Self::Low { -1.0 } else { 1.0 }
    }
}
