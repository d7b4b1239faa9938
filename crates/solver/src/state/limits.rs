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

/// The places of what a [`Limits`] holds. Each tracer's largest fraction follows.
#[derive(Clone, Copy)]
enum Entry {
    DiffusionRate,
    SourceRate,
    Viscosity,
    KinematicViscosity,
    FaultyTemperature,
    ViscosityCeiling,
    IsRarefied,
    Fractions,
}

/// The extremes that terms find in a state. They combine over tiles and ranks by their maximum.
#[derive(Clone, Debug)]
pub(crate) struct Limits(pub(crate) Vec<f64>);

impl Limits {
    pub(crate) fn new(tracers: usize) -> Self {
        Self(vec![0.0; Entry::Fractions as usize + tracers])
    }

    pub(crate) fn clear(&mut self) {
        self.0.fill(0.0);
    }

    pub(crate) fn include(&mut self, other: &Self) {
        self.0.iter_mut().zip(&other.0).for_each(|(own, other)| *own = own.max(*other));
    }

    #[inline]
    fn get(&self, entry: Entry) -> f64 {
        self.0[entry as usize]
    }

    fn raise(&mut self, place: usize, value: f64) {
        self.0[place] = self.0[place].max(value);
    }

    /// The inverse of the longest step that diffusion alone allows.
    pub(crate) fn diffusion_rate(&self) -> f64 {
        self.get(Entry::DiffusionRate)
    }

    pub(crate) fn set_diffusion_rate(&mut self, rate: f64) {
        self.0[Entry::DiffusionRate as usize] = rate;
    }

    /// The inverse of the longest step that the sources allow.
    pub(crate) fn source_rate(&self) -> f64 {
        self.get(Entry::SourceRate)
    }

    pub(crate) fn include_source_rate(&mut self, rate: f64) {
        self.raise(Entry::SourceRate as usize, rate);
    }

    /// The largest dynamic and kinematic viscosity.
    pub(crate) fn viscosities(&self) -> [f64; 2] {
        [self.get(Entry::Viscosity), self.get(Entry::KinematicViscosity)]
    }

    /// A temperature at which the viscosity is negative or not finite.
    pub(crate) fn faulty_temperature(&self) -> Option<f64> {
        Some(self.get(Entry::FaultyTemperature)).filter(|&temperature| temperature > 0.0)
    }

    /// Both [`viscosities`](Self::viscosities), and a [`faulty_temperature`](Self::faulty_temperature) or 0.
    pub(crate) fn include_viscosities(&mut self, found: [f64; 3]) {
        (Entry::Viscosity as usize..)
            .zip(found)
            .for_each(|(place, value)| self.raise(place, value));
    }

    /// The most kinematic viscosity that a face may have.
    #[inline]
    pub(crate) fn viscosity_ceiling(&self) -> f64 {
        self.get(Entry::ViscosityCeiling)
    }

    /// Whether some cell's own lies above that.
    pub(crate) fn is_rarefied(&self) -> bool {
        self.get(Entry::IsRarefied) > 0.0
    }

    pub(crate) fn set_viscosity_ceiling(&mut self, ceiling: f64, is_rarefied: bool) {
        self.0[Entry::ViscosityCeiling as usize..][..2]
            .copy_from_slice(&[ceiling, f64::from(is_rarefied)]);
    }

    /// A tracer's largest mass fraction, or 0 if that is more.
    #[inline]
    pub(crate) fn largest_fraction(&self, tracer: usize) -> f64 {
        self.0[Entry::Fractions as usize + tracer]
    }

    pub(crate) fn include_fraction(&mut self, tracer: usize, fraction: f64) {
        self.raise(Entry::Fractions as usize + tracer, fraction);
    }
}
