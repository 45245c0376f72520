//! The hashed engine, applied to a yard.

use bitvec::vec::BitVec;

use super::listed::StateTable;
use super::lower_bound::least_states;
use super::rules::TrainRules;
use crate::base::words::grouped;
use crate::base::{Context, Error, Result, shrink_advice};
use crate::explore::hashed::{Exploration, Space};
use crate::explore::{Classification, Counts, Goal, ListedStates};
use crate::lts::StateId;
use crate::net::Net;
use crate::petri::PlaceId;

pub(crate) struct ListedYard<'n> {
    space: Space<TrainRules<'n>>,
    steps_per_state: u64,
    /// This says whether each state is doomed, once that has been asked.
    doomed: Option<BitVec>,
}

/// A state takes a few look-ups, and adding up the claims of eight trains costs one step more. A train
/// that counts in many sections at once costs as much as several.
fn steps_per_state(net: &Net) -> u64 {
    let claims: usize = net.tokens().map(|it| net.position(it).claims.len()).sum();
    let share = (claims / (4 * net.tokens().count()).max(1)).max(1);
    2 + (net.trains.len() * share / 8) as u64
}

impl<'n> ListedYard<'n> {
    /// Starts a search. It fails at once if a lower bound on the number of states shows that they
    /// cannot fit.
    pub(super) fn new(net: &'n Net, context: &Context) -> Result<Self> {
        let states = least_states(net);
        let what = || format!("a yard of at least {} states", grouped(states));
        if states > u32::MAX.into() {
            let error = Error::limit(format!("{} is too large for 32-bit ids", what()));
            return Err(error.with_help(shrink_advice()));
        }
        context.require(states * size_of::<u64>() as u64, what)?;
        let rules = TrainRules::new(net);
        let exploration = Exploration::new(&rules.start(), context);
        Ok(Self {
            space: Space { rules, exploration },
            steps_per_state: steps_per_state(net),
            doomed: None,
        })
    }

    pub(super) fn classify<'s>(&self, context: &Context) -> Result<Classification<'s>> {
        StateTable::classify(&self.space, context)
    }

    fn doomed(&mut self, context: &Context) -> Result<&BitVec> {
        let known = self.doomed.take();
        Ok((self.doomed).insert(known.map_or_else(|| self.space.doomed(context), Ok)?))
    }

    /// Lists the states that have the `arrived` loop, the nearest to the start first.
    fn arrived(&self) -> impl Iterator<Item = StateId> {
        let has_arrived =
            |&state: &StateId| self.space.rules.has_arrived(self.space.marking(state));
        self.space.states().filter(has_arrived)
    }
}

impl<'n> ListedStates for ListedYard<'n> {
    type Rules = TrainRules<'n>;

    fn space(&self) -> &Space<Self::Rules> {
        &self.space
    }

    fn into_space(self) -> Space<Self::Rules> {
        self.space
    }

    fn explore(&mut self, most_states: u64, context: &Context) -> Result<()> {
        let Space { rules, exploration } = &mut self.space;
        exploration.run(rules, most_states, context).map(drop)
    }

    fn steps_per_state(&self) -> u64 {
        self.steps_per_state
    }

    fn is_concurrent(&self) -> bool {
        true
    }

    fn tokens(&self) -> impl Fn(StateId, PlaceId) -> u64 + Sync {
        let (space, tokens) = (&self.space, Vec::from_iter(self.space.rules.net.tokens()));
        move |state, place| {
            let token = tokens[place.index()];
            let position =
                space.rules.packing.fields[token.train.index()].get(space.marking(state));
            (position == token.position as u64).into()
        }
    }

    fn counts(&mut self, context: &Context) -> Result<Counts> {
        Ok(Counts {
            doomed: (self.doomed(context)?.count_ones() as u64).into(),
            arrived: (self.arrived().count() as u64).into(),
            states: self.space.state_count().into(),
            transitions: self.space.transition_count().into(),
            deadlocks: self.space.deadlock_count().into(),
        })
    }

    fn nearest(&mut self, goal: Goal, context: &Context) -> Result<Option<StateId>> {
        let deadlock = self.space.nearest_deadlock();
        Ok(match goal {
            Goal::Deadlock => deadlock,
            Goal::Stopped => {
                // Only an expanded state is known to be the nearest. Before an unexpanded one,
                // there may be a deadlock that has not been found yet.
                let arrived = self
                    .arrived()
                    .next()
                    .filter(|&it| self.space.is_expanded(it));
                deadlock.into_iter().chain(arrived).min()
            }
            Goal::Doomed if self.space.is_complete() => {
                self.doomed(context)?.first_one().map(StateId::new)
            }
            Goal::Doomed | Goal::BeyondFinal => None,
        })
    }
}
