//! What terms have to say about the size of a step.

/// What holds the size of a step down most.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StepLimit {
    /// The fastest wave, through the CFL number.
    Waves,
    /// Viscosity, heat conduction or diffusion.
    Diffusion,
    /// A stiff source.
    Source,
}

/// The extremes that terms find in a state. They combine over tiles and ranks by their maximum.
#[derive(Clone, Debug)]
pub(crate) struct Limits(pub(crate) Vec<f64>);

impl Limits {
    pub(crate) fn new(tracers: usize) -> Self {
        Self(vec![0.0; 2 + tracers])
    }

    pub(crate) fn clear(&mut self) {
        self.0.fill(0.0);
    }

    pub(crate) fn include(&mut self, other: &Self) {
        self.0.iter_mut().zip(&other.0).for_each(|(own, other)| *own = own.max(*other));
    }

    /// The inverse of the longest step that diffusion alone allows.
    pub(crate) fn diffusion_rate(&self) -> f64 {
        self.0[0]
    }

    pub(crate) fn include_diffusion_rate(&mut self, rate: f64) {
        self.0[0] = self.0[0].max(rate);
    }

    /// The inverse of the longest step that the sources allow.
    pub(crate) fn source_rate(&self) -> f64 {
        self.0[1]
    }

    pub(crate) fn include_source_rate(&mut self, rate: f64) {
        self.0[1] = self.0[1].max(rate);
    }

    /// A tracer's largest mass fraction, or 0 if that is more.
    pub(crate) fn largest_fraction(&self, tracer: usize) -> f64 {
        self.0[2 + tracer]
    }

    pub(crate) fn include_fraction(&mut self, tracer: usize, fraction: f64) {
        self.0[2 + tracer] = self.0[2 + tracer].max(fraction);
    }
}
