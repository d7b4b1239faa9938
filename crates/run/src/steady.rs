//! Telling when a flow has stopped changing.

use grp4_case::Case;
use grp4_io::Checkpoint;
use grp4_solver::{ChangeMeter, Simulation};

/// The checkpoint's attachment that holds the last step's change, as a little-endian `f64`.
const ATTACHMENT: &str = "change";
/// A step below this share of a full one changes the flow by little more than rounding.
const LEAST_SHARE: f64 = 1e-4;

/// The watch that `time.steady` asks for.
pub(crate) struct Steadiness {
    meter: ChangeMeter,
    tolerance: f64,
    /// The relative change in the last step, had it been of full size.
    change: f64,
}

impl Steadiness {
    pub(crate) fn new(
        case: &Case,
        simulation: &Simulation,
        checkpoint: Option<&Checkpoint>,
    ) -> Option<Self> {
        let stored = checkpoint.and_then(|checkpoint| checkpoint.attachments.get(ATTACHMENT));
        let stored = stored.and_then(|bytes| bytes[..].try_into().ok());
        let (tolerance, change) =
            (case.steady()?, stored.map_or(f64::INFINITY, f64::from_le_bytes));
        Some(Self { meter: ChangeMeter::new(simulation), tolerance, change })
    }

    /// Takes note of a step that had this `share` of the full size: one that an output time cuts
    /// short must not pass for steady. Collective.
    pub(crate) fn update(&mut self, simulation: &Simulation, share: f64) {
        let change = self.meter.measure(simulation);
        self.change = if share < LEAST_SHARE { f64::INFINITY } else { change / share.min(1.0) };
    }

    pub(crate) fn is_reached(&self) -> bool {
        self.change < self.tolerance
    }

    /// Lets a run that is killed after its last step end there when it resumes.
    pub(crate) fn store(watch: Option<&Self>, checkpoint: &mut Checkpoint) {
        checkpoint.attachments.remove(ATTACHMENT);
        let change = watch.map(|watch| watch.change.to_le_bytes().to_vec());
        checkpoint.attachments.extend(change.map(|bytes| (ATTACHMENT.to_owned(), bytes)));
    }
}
