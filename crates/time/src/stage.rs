/// One evaluation of the operator within a step, and what to do with it.
///
/// The first stage evaluates at the start state. Each later one evaluates at the *probe* that the
/// stage before it wrote. The *result* begins as the start state, and every stage adds to it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Stage {
    /// Its place in the step, from 0.
    pub index: usize,
    /// The time of the state that it evaluates.
    pub time: f64,
    /// That state is u + c₀u′ + c₁u″ + c₂u‴, with derivatives at the start of the step, if L is linear.
    /// Boundary data must follow this polynomial, not their exact course, to keep fourth order.
    pub taylor: [f64; 3],
    /// The next probe is the start state plus this update. The last stage has none.
    pub probe: Option<Update>,
    /// What it adds to the result.
    pub result: Update,
}

/// The weights with which one evaluation enters a state.
///
/// The state gains `rate` · L + `acceleration` · dL/dt. An operator may also yield a by-product w
/// and dw/dt, such as values on cell faces. Its value at the state's time is the sum, from zero, of
/// `value` · w + `drift` · dw/dt. The Runge-Kutta step has no derivatives, and so no such value.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Update {
    /// The weight of L.
    pub rate: f64,
    /// The weight of dL/dt.
    pub acceleration: f64,
    /// The weight of w.
    pub value: f64,
    /// The weight of dw/dt.
    pub drift: f64,
}

impl Update {
    /// Taylor's series over `span`, to the derivatives at hand.
    pub(crate) fn taylor(span: f64) -> Self {
        Self { rate: span, acceleration: 0.5 * span * span, value: 1.0, drift: span }
    }

    pub(crate) fn euler(span: f64) -> Self {
        Self { rate: span, ..Self::default() }
    }
}
