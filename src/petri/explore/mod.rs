//! The reachable markings of a place/transition net, and the questions that every engine answers.

mod choice;
mod hashed;
mod symbolic;
mod walks;

use bitvec::vec::BitVec;

use super::PetriCounts;
use super::model::{Marking, PlaceId, TransitionId};
use crate::base::{Context, EngineKind, Result};

pub(super) use choice::{Explored, explore};
pub(crate) use hashed::Widths;
pub(super) use hashed::{Markings, Search, first_widths, markings};
pub(crate) use symbolic::MarkingSets;
pub(super) use walks::walk_to_deadlock;

/// The reachable markings of a bounded net.
pub(super) trait StateSpace {
    fn engine(&self) -> EngineKind;

    fn counts(&self) -> PetriCounts;

    /// Returns the markings as a diagram, if that is how the engine holds them.
    fn into_sets(self: Box<Self>) -> Option<MarkingSets> {
        None
    }

    fn contains(&mut self, marking: &Marking) -> Result<bool>;

    /// Finds a run to a marking that `goal` describes, if one is reachable.
    fn run_to(&mut self, goal: Goal<'_>, context: &Context) -> Result<Option<Run>>;

    fn bounds(&mut self) -> Result<Bounds>;

    /// Returns a bit for each declared transition, which is set if it can ever fire.
    fn firable(&mut self) -> Result<BitVec>;

    /// Says which of the properties hold that speak of a net's whole future. `quasi_live` says
    /// whether every declared transition can fire.
    fn recurrence(&mut self, quasi_live: bool, context: &Context) -> Result<Recurrence>;
}

/// A kind of marking. Each variant has the final markings to which it refers.
#[derive(Clone, Copy)]
pub(super) enum Goal<'a> {
    /// The marking enables no transition, and is not final.
    Deadlock(&'a [Marking]),
    /// The marking has all the tokens of a final marking, and is not final.
    BeyondFinal(&'a [Marking]),
    /// No final marking can be reached from the marking.
    CannotFinish(&'a [Marking]),
}

impl Goal<'_> {
    /// Says whether a marking alone tells if it is a goal.
    fn is_local(self) -> bool {
        !matches!(self, Self::CannotFinish(_))
    }
}

/// A firing sequence from the initial marking.
#[derive(Clone)]
pub(super) struct Run {
    pub(super) transitions: Vec<TransitionId>,
    /// This says whether no shorter sequence reaches the same goal.
    pub(super) shortest: bool,
}

pub(super) struct Bounds {
    /// This has the most tokens that each place ever holds.
    pub(super) places: Vec<u64>,
    /// This is the most tokens that any one marking has.
    pub(super) marking: u64,
}

pub(super) struct Recurrence {
    /// Every declared transition can fire again, whatever has happened.
    pub(super) live: bool,
    /// The initial marking can be reached again, whatever has happened.
    pub(super) reversible: bool,
}

/// The proof that a net is unbounded: after `prefix`, `round` can be repeated for ever, and each
/// round adds tokens to `places`.
pub(super) struct Growth {
    pub(super) prefix: Vec<TransitionId>,
    pub(super) round: Vec<TransitionId>,
    pub(super) places: Vec<PlaceId>,
}
