//! The scalar laws as one type, so that their sweep is compiled once.

use grp4_lanes::Real;
use grp4_physics::{Advection, Burgers, Law, Waves};
use grp4_riemann::{Grp, Side, Solution};

#[derive(Clone, Copy)]
pub(crate) enum Scalar {
    Advection(Advection),
    Burgers,
}

macro_rules! either {
    ($scalar:expr, |$law:ident| $work:expr) => {
        match (*$scalar, Burgers) {
            (Scalar::Advection($law), _) => $work,
            (Scalar::Burgers, $law) => $work,
        }
    };
}

impl Law<1> for Scalar {
    #[inline(always)]
    fn flux<V: Real>(&self, state: [V; 1]) -> [V; 1] {
        either!(self, |law| law.flux(state))
    }

    #[inline(always)]
    fn waves<V: Real>(&self, state: [V; 1]) -> impl Waves<V, 1> {
        Speed(either!(self, |law| law.waves(state).speeds()))
    }

    fn along(&self, axis: usize) -> Self {
        match self {
            Self::Advection(law) => Self::Advection(law.along(axis)),
            Self::Burgers => Self::Burgers,
        }
    }
}

impl Grp<1> for Scalar {
    #[inline(always)]
    fn nonlinear_grp<V: Real>(
        &self,
        left: Side<V, 1>,
        right: Side<V, 1>,
    ) -> Option<Solution<V, 1>> {
        either!(self, |law| law.nonlinear_grp(left, right))
    }

    #[inline(always)]
    fn is_tied<V: Real>(&self, left: [V; 1], right: [V; 1]) -> V::Mask {
        either!(self, |law| law.is_tied(left, right))
    }
}

#[derive(Clone, Copy)]
struct Speed<V>([V; 1]);

impl<V: Real> Waves<V, 1> for Speed<V> {
    #[inline(always)]
    fn speeds(&self) -> [V; 1] {
        self.0
    }

    #[inline(always)]
    fn split(&self, change: [V; 1]) -> [V; 1] {
        change
    }

    #[inline(always)]
    fn join(&self, amplitudes: [V; 1]) -> [V; 1] {
        amplitudes
    }
}
