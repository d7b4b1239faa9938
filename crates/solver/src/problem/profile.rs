use std::sync::Arc;

/// Primitive variables as a function of position and time: initial, inflow or exact data.
///
/// Any closure `|position: [f64; 3], time: f64| -> [f64; N]` is one. The solver averages it over
/// cells by Gauss quadrature, which is of sixth order, and exact for a jump that lies on a face.
pub trait Profile: Send + Sync {
    /// Writes the state at each point, one after another.
    fn sample(&self, points: &[[f64; 3]], time: f64, states: &mut [f64]);

    /// What is known of the data within a region. It decides how they are sampled there.
    fn regularity(&self, _region: &Region) -> Regularity {
        Regularity::Smooth
    }

    /// Whether the data are the same at all times. A steady inflow is sampled only once.
    fn is_steady(&self) -> bool {
        false
    }

    /// Whether the data can vary along an axis. They are not sampled along one that says no.
    fn varies_along(&self, _axis: usize) -> bool {
        true
    }

    /// The numbers in a state, if known, so that a mismatch with the equations is reported as such.
    fn variable_count(&self) -> Option<usize> {
        None
    }
}

/// How data behave within a [`Region`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Regularity {
    /// One value throughout, so one sample is enough.
    Constant,
    /// No jump or kink, so Gauss quadrature is accurate.
    Smooth,
    /// A jump or kink may lie inside, so the region is halved, up to 24 times in 1-D. Say it only near
    /// the jump: data that are rough everywhere take very long to average.
    Rough,
}

/// A box of space and time, edges included.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Region {
    low: [f64; 3],
    high: [f64; 3],
    times: [f64; 2],
}

impl Region {
    /// The box between two corners and two times.
    pub fn new(low: [f64; 3], high: [f64; 3], times: [f64; 2]) -> Self {
        Self { low, high, times }
    }

    /// Its lowest corner.
    pub fn low(&self) -> [f64; 3] {
        self.low
    }

    /// Its highest corner.
    pub fn high(&self) -> [f64; 3] {
        self.high
    }

    /// Its first and last time.
    pub fn times(&self) -> [f64; 2] {
        self.times
    }
}

impl<F: Fn([f64; 3], f64) -> [f64; N] + Send + Sync, const N: usize> Profile for F {
    fn sample(&self, points: &[[f64; 3]], time: f64, states: &mut [f64]) {
        for (state, &point) in states.as_chunks_mut().0.iter_mut().zip(points) {
            *state = self(point, time);
        }
    }

    fn variable_count(&self) -> Option<usize> {
        Some(N)
    }
}

impl<P: Profile + ?Sized> Profile for Arc<P> {
    fn sample(&self, points: &[[f64; 3]], time: f64, states: &mut [f64]) {
        (**self).sample(points, time, states);
    }

    fn regularity(&self, region: &Region) -> Regularity {
        (**self).regularity(region)
    }

    fn is_steady(&self) -> bool {
        (**self).is_steady()
    }

    fn varies_along(&self, axis: usize) -> bool {
        (**self).varies_along(axis)
    }

    fn variable_count(&self) -> Option<usize> {
        (**self).variable_count()
    }
}

/// The same numbers everywhere and always.
pub(crate) struct Uniform(pub(crate) Vec<f64>);

impl Profile for Uniform {
    fn sample(&self, _points: &[[f64; 3]], _time: f64, states: &mut [f64]) {
        states.chunks_exact_mut(self.0.len()).for_each(|state| state.copy_from_slice(&self.0));
    }

    fn is_steady(&self) -> bool {
        true
    }

    fn varies_along(&self, _axis: usize) -> bool {
        false
    }
}
