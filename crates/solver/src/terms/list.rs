use std::sync::Arc;

use super::gravity::Gravity;
use super::solids::Solids;
use super::sources::Sources;
use super::term::{Needs, Term};
use crate::problem::Problem;
use crate::problem::source::Source;
use crate::tile::Tile;

/// A problem's terms, in the order in which they act.
pub(crate) struct Terms {
    list: Vec<Box<dyn Term>>,
    pub(crate) needs: Needs,
}

impl Terms {
    pub(crate) fn new(problem: &Problem) -> Self {
        let gravity = Gravity::of(problem).map(|gravity| Arc::new(gravity) as Arc<dyn Source>);
        let sources = problem.sources.iter().cloned().chain(gravity).collect();
        let list: Vec<_> = [boxed(Some(Solids)), boxed(Sources::new(problem, sources))]
            .into_iter()
            .flatten()
            .collect();
        let any = |need: fn(Needs) -> bool| list.iter().any(|term| need(term.needs()));
        let needs = Needs {
            values: any(|needs| needs.values),
            points: any(|needs| needs.points),
            source: any(|needs| needs.source),
        };
        Self { list, needs }
    }

    pub(crate) fn acting_on<'a>(&'a self, tile: &'a Tile) -> impl Iterator<Item = &'a dyn Term> {
        self.list.iter().map(|term| &**term).filter(|term| term.acts_on(tile))
    }
}

fn boxed(term: Option<impl Term + 'static>) -> Option<Box<dyn Term>> {
    term.map(|term| Box::new(term) as _)
}
