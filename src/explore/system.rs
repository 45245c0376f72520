//! What a yard and a Petri net both offer the engines.

use std::borrow::Cow;

use oorandom::Rand32;

use super::hashed::{Rules, Space};
use super::symbolic::{Diagrams, EventId, Halting, Reachability, Set, Terms, Tournament};
use super::{Counts, Goal, LabelDetail, StepId, StepLabels};
use crate::base::{Context, Count, Result};
use crate::logic::{Sum, Vocabulary};
use crate::lts::{ExactSize, StateId};
use crate::net::Net;
use crate::petri::PlaceId;
use crate::petri::model::PtNet;

/// A yard or a Petri net, as the [`Explorer`](super::Explorer) sees it. A question that is written
/// against this trait works on both.
pub(crate) trait TransitionSystem: Sized + Vocabulary {
    /// This says which parts of the system run alike, so that diagrams need not tell them apart.
    type Symmetry;
    type Listed<'s>: ListedStates + 's
    where
        Self: 's;
    /// This says what the variables and the events of the symbolic engine stand for.
    type Encoding<'s>
    where
        Self: 's;
    type Symbolic<'s>: SymbolicStates
    where
        Self: 's;

    /// The system holds if it can reach no state of this kind.
    const TROUBLE: Goal;
    /// This says whether the system may have infinitely many states.
    const MAY_BE_UNBOUNDED: bool;

    /// Returns the label of each step. Only a yard's labels depend on `detail`.
    fn labels(&self, detail: LabelDetail, context: &Context) -> StepLabels;

    /// Returns the system as a yard, if it is one. Only yards can use the grid engine.
    fn as_yard(&self) -> Option<&Net> {
        None
    }

    /// Returns the system as a net whose transitions are its steps. The sums of its [`Vocabulary`] are
    /// over the places of that net.
    fn as_pt_net(&self) -> Cow<'_, PtNet>;

    /// Returns the number of kinds of step, times the number of trains or places. That is about the
    /// work of one run through the system.
    fn size(&self) -> u64;

    /// Returns a number of states that the system surely has, without exploring it.
    fn least_states(&self) -> u64 {
        1
    }

    /// Splits the system into parts that share nothing, so that any of them can step whatever the
    /// others do. Each comes with the step of the whole for each of its own steps. The list is empty
    /// if the system does not fall apart.
    fn parts(&self) -> Vec<(Self, Vec<StepId>)>;

    /// Returns the largest symmetry that swaps only steps of the same `class`.
    fn symmetry(&self, class: &dyn Fn(StepId) -> u32) -> Self::Symmetry;

    /// Says whether `symmetry` swaps only steps of the same `class`.
    fn respects(&self, symmetry: &Self::Symmetry, class: &dyn Fn(StepId) -> u32) -> bool;

    fn walker(&self) -> impl Walker;

    /// Starts the hashed engine, with only the initial state listed.
    fn start_listing(&self, context: &Context) -> Result<Self::Listed<'_>>;

    /// Starts the symbolic engine, with the encodings and the variable orders that are worth a try.
    fn start_saturation(
        &self,
        symmetry: &Self::Symmetry,
        context: &Context,
    ) -> Tournament<Self::Encoding<'_>>;

    /// Takes over the reachable states from the winner of that tournament.
    fn symbolic<'s>(
        &'s self,
        encoding: Self::Encoding<'s>,
        sets: Reachability,
    ) -> Halting<Self::Symbolic<'s>>;
}

/// The hashed engine's breadth-first search of a system, which may still be under way.
pub(crate) trait ListedStates {
    /// Event `k` of these rules is step `k` of the system.
    type Rules: Rules;

    fn space(&self) -> &Space<Self::Rules>;

    fn into_space(self) -> Space<Self::Rules>;

    /// Goes on until all states are listed, or just over `most_states`. A proof that the system is
    /// unbounded is an [`Input`](crate::ErrorKind::Input) error.
    fn explore(&mut self, most_states: u64, context: &Context) -> Result<()>;

    /// Estimates how many steps of a [`Budget`](super::Budget) listing one state costs.
    fn steps_per_state(&self) -> u64;

    /// Estimates how many such steps the search has cost so far.
    fn steps(&self) -> u64 {
        self.space().state_count() * self.steps_per_state()
    }

    /// Says whether many things happen side by side in the system.
    fn is_concurrent(&self) -> bool;

    /// Returns a function that gives the tokens on a place that a state predicate can count.
    fn tokens(&self) -> impl Fn(StateId, PlaceId) -> u64 + Sync;

    /// Counts the states, which must all be listed.
    fn counts(&mut self, context: &Context) -> Result<Counts>;

    /// Returns a state of this kind that is as near to the start as any. While the search is under
    /// way, `None` means only that no such state is known yet.
    fn nearest(&mut self, goal: Goal, context: &Context) -> Result<Option<StateId>>;
}

/// All the reachable states of a system, on decision diagrams. After a [`Halt`](super::symbolic::Halt)
/// at the budget, a method can be called again with a larger one.
pub(crate) trait SymbolicStates {
    fn diagrams(&mut self) -> &mut Diagrams;

    fn counts(&mut self, context: &Context) -> Halting<Counts>;

    /// Returns the numbers of states and of transitions, which may be far less work than all counts.
    fn size(&mut self, context: &Context) -> Halting<ExactSize> {
        self.counts(context).map(Counts::size)
    }

    /// Returns the number of the system's states that a set of reachable states stands for.
    fn count(&mut self, set: &Set, _: &Context) -> Halting<Count> {
        self.diagrams().sets.count(set)
    }

    /// Returns the reachable states of this kind.
    fn states(&mut self, goal: Goal, context: &Context) -> Halting<Set>;

    /// Returns the position of each train, or the tokens of each place, in one of the system's states
    /// that the reachable `state` stands for.
    fn parameters(&mut self, state: &[u32], context: &Context) -> Halting<Vec<u64>>;

    /// Returns what each value of each variable adds to `sum`. The sum must treat alike what the diagrams
    /// do not tell apart.
    fn terms(&self, sum: &Sum) -> Terms;

    /// Splits the `steps` of one train or transition into groups. While it does not move, it can do so
    /// all the time exactly if one of the groups is enabled all the time.
    fn standstills(&self, steps: Vec<StepId>) -> Vec<Vec<StepId>> {
        vec![steps]
    }

    /// Translates a run of events from the start into steps of the system.
    fn steps_of(&self, events: &[EventId]) -> Vec<StepId>;
}

/// One state of a system, and a way to choose its steps at random that tends to lead into trouble.
pub(crate) trait Walker {
    /// Goes back to the start for the walk with this number. Returns the most steps that it may take.
    fn restart(&mut self, number: u32, random: &mut Rand32) -> usize;

    /// Chooses a step and takes it, unless the system has stopped.
    fn step(&mut self, random: &mut Rand32) -> Option<StepId>;

    /// Says whether the last step has led to a state that shows by itself that it is a `goal`.
    fn is_at(&mut self, goal: Goal) -> bool;

    /// Returns how many trains, places, transitions and arcs all the walks have looked at.
    fn work(&self) -> u64;
}
