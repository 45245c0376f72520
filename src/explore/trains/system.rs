//! A yard as a [`TransitionSystem`].

use std::borrow::Cow;
use std::sync::Arc;

use super::Symmetry;
use super::encoding::{Encoding, Sections};
use super::hashed::ListedYard;
use super::labels::labels;
use super::lower_bound::least_states;
use super::ordering::orders;
use super::symbolic::SymbolicYard;
use super::walker::TrainWalker;
use crate::base::{Context, Result};
use crate::explore::symbolic::{Halting, Reachability, Tournament};
use crate::explore::{
    Classification, Explorer, Goal, LabelDetail, Question, StateSpace, StepId, StepLabels,
    TransitionSystem, Walker,
};
use crate::net::{Net, Part};
use crate::petri::model::PtNet;

/// The encoding that gives each section a counter runs at this fraction of the pace of the other. It
/// wins only where the yard would be far larger without its sections.
const COUNTERS_HANDICAP: u64 = 16;

impl TransitionSystem for Net {
    type Symmetry = Symmetry;
    type Listed<'n> = ListedYard<'n>;
    type Encoding<'n> = Encoding<'n>;
    type Symbolic<'n> = SymbolicYard<'n>;

    const TROUBLE: Goal = Goal::Doomed;
    const MAY_BE_UNBOUNDED: bool = false;

    fn labels(&self, detail: LabelDetail, _: &Context) -> StepLabels {
        labels(self, detail)
    }

    fn as_yard(&self) -> Option<&Net> {
        Some(self)
    }

    fn as_pt_net(&self) -> Cow<'_, PtNet> {
        Cow::Owned(super::places::pt_net(self))
    }

    fn size(&self) -> u64 {
        self.moves().len() as u64 * self.trains.len() as u64
    }

    fn least_states(&self) -> u64 {
        least_states(self)
    }

    fn parts(&self) -> Vec<(Self, Vec<StepId>)> {
        let parts = self.split();
        let falls_apart = parts.len() > 1;
        let with_steps = |part: Part<'_>| {
            let steps = part.moves.iter().map(|id| StepId(id.0)).collect();
            (part.net.into_owned(), steps)
        };
        let parts = parts.into_iter().filter(|_| falls_apart);
        parts.map(with_steps).collect()
    }

    fn symmetry(&self, class: &dyn Fn(StepId) -> u32) -> Symmetry {
        Symmetry::of_colours(self, |id| class(StepId(id.0)))
    }

    fn respects(&self, symmetry: &Symmetry, class: &dyn Fn(StepId) -> u32) -> bool {
        let classes = |token| self.moves_from(token).map(|id| class(StepId(id.0)));
        self.tokens().all(|token| {
            let first = symmetry.alike(token).next().unwrap_or(token);
            classes(token).eq(classes(first))
        })
    }

    fn walker(&self) -> impl Walker {
        TrainWalker::new(self)
    }

    fn start_listing(&self, context: &Context) -> Result<ListedYard<'_>> {
        ListedYard::new(self, context)
    }

    fn start_saturation(&self, symmetry: &Symmetry, context: &Context) -> Tournament<Encoding<'_>> {
        let mut tournament = Tournament::new();
        for (sections, handicap) in [
            (Sections::Bounds, 1),
            (Sections::Counters, COUNTERS_HANDICAP),
        ] {
            let encoding = Encoding::new(self, symmetry.clone(), sections);
            let system = Arc::clone(&encoding.system);
            let runners =
                orders(&encoding).map(|it| Reachability::new(Arc::clone(&system), it, context));
            tournament.enter(encoding, runners, handicap);
            if system.bounds.is_empty() {
                break;
            }
        }
        tournament
    }

    fn symbolic<'n>(
        &'n self,
        encoding: Encoding<'n>,
        sets: Reachability,
    ) -> Halting<SymbolicYard<'n>> {
        SymbolicYard::new(encoding, sets)
    }
}

impl Explorer<'_, Net> {
    /// Divides the states into safe and doomed ones. The caller will hold `copies` more such sets, and
    /// all its monitors treat the trains of each line of the [symmetry](Self::set_symmetry) alike.
    pub(crate) fn classify(
        &mut self,
        copies: u64,
        context: &Context,
    ) -> Result<Classification<'_>> {
        match self.explore(Question::Classification { copies }, context)? {
            StateSpace::Grid(grid) => Ok(grid.classify(context)),
            StateSpace::Hashed(listed) => listed.classify(context),
            StateSpace::Symbolic(space) => Ok(space.classify(context)?),
        }
    }
}
