//! The hashed engine, applied to a yard.

use super::listed::ListedSpace;
use super::lower_bound::least_states;
use super::rules::TrainRules;
use crate::base::words::grouped;
use crate::base::{Context, EngineKind, Error, Result, message, shrink_advice};
use crate::explore::hashed::{EventId, Exploration, Outcome, Space};
use crate::explore::{
    Attempt, Budget, Census, Counts, Engine, Job, MoveLabels, NumberedStates, Run, StateSpace,
    Survey, Tracing,
};
use crate::lts::{LabelId, StateId, Transition};
use crate::net::{Marking, MoveId, Net};

/// Takes any net. A step of its budget is one state.
pub(in crate::explore) struct HashedEngine;

impl Engine for HashedEngine {
    fn kind(&self) -> EngineKind {
        EngineKind::Hashed
    }

    fn explore<'n>(
        &self,
        net: &'n Net,
        _: Job<'_>,
        budget: Budget,
        context: &Context,
    ) -> Result<Attempt<'n>> {
        let least = least_states(net);
        if least > budget.0 {
            return Ok(Attempt::Unfinished);
        }
        refuse_hopeless(least, context)?;
        let rules = TrainRules::new(net);
        let mut exploration = Exploration::new(&rules.start(), context);
        Ok(match exploration.run(&rules, budget.0, context)? {
            Outcome::Paused => Attempt::Unfinished,
            Outcome::Complete => Attempt::Explored(Box::new(exploration.finish(rules))),
        })
    }
}

/// Fails at once where a search of so many states would surely fail after filling the memory.
fn refuse_hopeless(states: u64, context: &Context) -> Result<()> {
    const LEAST_BYTES_A_STATE: u64 = 8;
    let what = || format!("a yard of at least {} states", grouped(states));
    if states > u32::MAX.into() {
        let apart = "; trains that share no endpoint and no section can be checked apart";
        let error = Error::limit(format!("{} is too large for 32-bit ids", what()));
        return Err(error.with_help(message![shrink_advice(), apart]));
    }
    context.require(states * LEAST_BYTES_A_STATE, what)
}

impl<'n> StateSpace<'n> for Space<TrainRules<'n>> {
    /// The search has kept a shortest run to every state, so the trace needs no budget.
    fn census(&mut self, _: Tracing, context: &Context) -> Result<Census> {
        let doomed = self.doomed(context)?;
        let end = self
            .nearest_deadlock()
            .or(doomed.first_one().map(StateId::new));
        let events = end.map_or_else(Vec::new, |end| self.trace(end));
        Ok(Census {
            engine: EngineKind::Hashed,
            counts: Counts {
                states: self.state_count().into(),
                transitions: self.transition_count().into(),
                deadlocks: self.deadlock_count().into(),
                doomed: (doomed.count_ones() as u64).into(),
            },
            run: Some(Run::shortest(
                events.iter().map(|event| MoveId(event.0)).collect(),
            )),
        })
    }

    fn survey(&mut self, context: &Context) -> Result<Survey<'_>> {
        ListedSpace::survey(self, context)
    }

    fn into_numbered(
        self: Box<Self>,
        labels: &MoveLabels,
        _: &Context,
    ) -> Result<Box<dyn NumberedStates + 'n>> {
        Ok(Box::new(LabelledSpace {
            space: *self,
            labels: labels.of_events(),
        }))
    }
}

struct LabelledSpace<'n> {
    space: Space<TrainRules<'n>>,
    /// The label of each event.
    labels: Vec<LabelId>,
}

impl NumberedStates for LabelledSpace<'_> {
    fn state_count(&self) -> u64 {
        self.space.state_count()
    }

    fn transition_count(&self) -> u64 {
        self.space.transition_count()
    }

    fn marking(&self, state: StateId) -> Marking {
        self.space.rules().unpack(self.space.marking(state))
    }

    fn chunk_count(&self) -> usize {
        self.space.chunk_count()
    }

    fn chunk_size(&self, chunk: usize) -> (usize, usize) {
        self.space.chunk_size(chunk)
    }

    fn visit_chunk(&self, chunk: usize, visit: &mut dyn FnMut(StateId, &[Transition])) {
        let label = |event: EventId| self.labels[event.index()];
        self.space.visit_chunk(chunk, label, visit);
    }
}
