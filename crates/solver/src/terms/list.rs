use std::sync::Arc;

use super::bodies::Bodies;
use super::diffusion::{Diffusion, SurfaceProbe};
use super::equilibrium::{Equilibrium, Interfaces, Recorder};
use super::geometry::{Centre, Curvature, PressureRate};
use super::gravity::Gravity;
use super::open::OpenSides;
use super::solids::Solids;
use super::sources::Sources;
use super::sponge::Sponge;
use super::stiffness::Stiffness;
use super::term::{Needs, Term};
use super::tracers::Tracers;
use crate::problem::Problem;
use crate::problem::source::Source;
use crate::tile::Sweep;

/// A problem's terms, in the order in which they act.
pub(crate) struct Terms {
    list: Vec<Box<dyn Term>>,
    pub(crate) needs: Needs,
    pub(crate) has_second_pass: bool,
    /// It is in the list too, but has work to do before the tiles.
    pub(crate) bodies: Option<Arc<Bodies>>,
}

impl Terms {
    pub(crate) fn new(problem: &Arc<Problem>) -> Self {
        Self::ending_with(problem, None)
    }

    pub(crate) fn recording(problem: &Arc<Problem>, recorder: Arc<Recorder>) -> Self {
        Self::ending_with(problem, boxed(Some(recorder)))
    }

    fn ending_with(problem: &Arc<Problem>, last: Option<Box<dyn Term>>) -> Self {
        let own = [shared(Gravity::of(problem)), shared(Sponge::of(problem))];
        let sources: Vec<_> =
            problem.sources.iter().cloned().chain(own.into_iter().flatten()).collect();
        let bodies = Bodies::new(problem, &sources).map(Arc::new);
        let list = [
            boxed(Some(Solids)),
            boxed(Centre::new(problem)),
            boxed(Tracers::new(problem)),
            boxed(Interfaces::new(problem)),
            boxed(OpenSides::new(problem)),
            boxed(Diffusion::new(problem)),
            boxed(bodies.clone()),
            boxed(Curvature::new(problem)),
            boxed(Stiffness::new(problem, &sources)),
            boxed(Sources::new(problem, sources)),
            boxed(PressureRate::new(problem)),
            boxed(Equilibrium::new(problem)),
            last,
        ];
        Self {
            has_second_pass: problem.rate_planes() > 0,
            bodies,
            ..Self::of(list.into_iter().flatten().collect())
        }
    }

    pub(crate) fn probing(probe: Arc<SurfaceProbe>) -> Self {
        Self::of(vec![Box::new(Solids), Box::new(probe)])
    }

    fn of(list: Vec<Box<dyn Term>>) -> Self {
        let any = |need: fn(Needs) -> bool| list.iter().any(|term| need(term.needs()));
        let needs = Needs {
            values: any(|needs| needs.values),
            fluxes: any(|needs| needs.fluxes),
            points: any(|needs| needs.points),
            point_rates: any(|needs| needs.point_rates),
            source: any(|needs| needs.source),
            own_source: any(|needs| needs.own_source),
            limits: any(|needs| needs.limits),
        };
        Self { list, needs, has_second_pass: false, bodies: None }
    }

    pub(crate) fn all(&self) -> impl Iterator<Item = &dyn Term> {
        self.list.iter().map(|term| &**term)
    }

    /// Asks each term once whether it acts on a tile.
    pub(crate) fn acting_on(
        &self,
        tile: &Sweep,
    ) -> impl Iterator<Item = &dyn Term> + Clone + use<'_> {
        let acts = self
            .all()
            .enumerate()
            .fold(0u32, |bits, (k, term)| bits | u32::from(term.acts_on(tile)) << k);
        let numbered = self.list.iter().enumerate().take_while(move |(k, _)| acts >> k != 0);
        numbered.filter(move |(k, _)| acts >> k & 1 == 1).map(|(_, term)| &**term)
    }
}

fn boxed(term: Option<impl Term + 'static>) -> Option<Box<dyn Term>> {
    term.map(|term| Box::new(term) as _)
}

fn shared(source: Option<impl Source + 'static>) -> Option<Arc<dyn Source>> {
    source.map(|source| Arc::new(source) as _)
}
