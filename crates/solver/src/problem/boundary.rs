use std::fmt;
use std::sync::Arc;

use super::condition::Condition;

/// What lies beyond one side of the domain.
#[derive(Clone)]
pub struct Boundary {
    pub(crate) stretches: Vec<Stretch>,
}

/// Part of a side: a boundary, and where it holds.
#[derive(Clone)]
pub struct Patch(Vec<Stretch>);

type Test = Arc<dyn Fn([f64; 3], f64) -> bool + Send + Sync>;

/// A condition that holds where all its tests do.
#[derive(Clone)]
pub(crate) struct Stretch {
    pub(crate) condition: Arc<dyn Condition>,
    tests: Vec<Test>,
    moving: bool,
}

impl Boundary {
    /// Different boundaries along one side. On each face the first patch that matches holds.
    pub fn patches(patches: Vec<Patch>) -> Self {
        Self { stretches: patches.into_iter().flat_map(|patch| patch.0).collect() }
    }

    pub(crate) fn whole(condition: impl Condition + 'static) -> Self {
        let condition = Arc::new(condition);
        Self { stretches: vec![Stretch { condition, tests: Vec::new(), moving: false }] }
    }

    /// The condition that holds on the whole side, if one does.
    pub(crate) fn uniform(&self) -> Option<&dyn Condition> {
        self.stretches
            .first()
            .filter(|stretch| stretch.tests.is_empty())
            .map(|stretch| &*stretch.condition)
    }

    pub(crate) fn is_periodic(&self) -> bool {
        self.uniform().is_some_and(Condition::is_periodic)
    }

    pub(crate) fn is_moving(&self) -> bool {
        self.stretches.iter().any(|stretch| stretch.moving)
    }

    pub(crate) fn condition_at(&self, face: [f64; 3], time: f64) -> Option<&dyn Condition> {
        self.stretch_at(|| face, time).map(|stretch| &*self.stretches[stretch].condition)
    }

    /// The number of the stretch that holds on a face.
    pub(crate) fn stretch_at(&self, face: impl Fn() -> [f64; 3], time: f64) -> Option<usize> {
        self.stretches
            .iter()
            .position(|stretch| stretch.tests.iter().all(|test| test(face(), time)))
    }
}

impl Patch {
    /// `boundary` on the faces whose centre passes `test`. Its second argument is the time.
    pub fn new(
        mut boundary: Boundary,
        test: impl Fn([f64; 3], f64) -> bool + Send + Sync + 'static,
    ) -> Self {
        let test: Test = Arc::new(test);
        boundary.stretches.iter_mut().for_each(|stretch| stretch.tests.push(test.clone()));
        Self(boundary.stretches)
    }

    /// `boundary` on every face that no earlier patch has taken.
    pub fn everywhere(boundary: Boundary) -> Self {
        Self(boundary.stretches)
    }

    /// Asks the test again at the start of every step, instead of once.
    pub fn moving(mut self) -> Self {
        self.0.iter_mut().for_each(|stretch| stretch.moving = true);
        self
    }
}

impl fmt::Debug for Boundary {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_tuple("Boundary").field(&self.stretches).finish()
    }
}

impl fmt::Debug for Patch {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_tuple("Patch").field(&self.0).finish()
    }
}

impl fmt::Debug for Stretch {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(self.condition.name())
    }
}
