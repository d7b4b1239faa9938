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
}
