//! Presents a place/transition net to the engines, and asks them what only such a net is asked.

mod answers;
mod hashed;
mod symbolic;
mod system;
mod tracked;
mod walker;

use bitvec::vec::BitVec;

use super::model::{Marking, PtNet};
use crate::base::{Context, Result};
use crate::explore::{Explorer, Question, StateSpace};

pub(super) use answers::{Bounds, Growth, Recurrence, unbounded_error};
pub(crate) use hashed::Widths;
pub(super) use hashed::first_widths;
pub(crate) use tracked::TrackedMarking;

/// Evaluates `$answer` with `$markings` bound to the markings, whichever engine holds them.
macro_rules! ask {
    ($explorer:expr, $context:expr, $markings:ident => $answer:expr) => {
        match $explorer.explore(Question::Counts, $context)? {
            StateSpace::Hashed($markings) => Ok($answer?),
            StateSpace::Symbolic($markings) => Ok($answer?),
            StateSpace::Grid(_) => unreachable!("the grid takes only yards"),
        }
    };
}

impl Explorer<'_, PtNet> {
    pub(super) fn contains(&mut self, marking: &Marking, context: &Context) -> Result<bool> {
        ask!(self, context, markings => markings.contains(marking))
    }

    pub(super) fn bounds(&mut self, context: &Context) -> Result<Bounds> {
        ask!(self, context, markings => markings.bounds())
    }

    /// Returns a bit for each declared transition, which is set if it can ever fire.
    pub(super) fn firable(&mut self, context: &Context) -> Result<BitVec> {
        ask!(self, context, markings => markings.firable())
    }

    /// Says whether the net is live and reversible. `quasi_live` says whether every declared
    /// transition can fire at all.
    pub(super) fn recurrence(&mut self, quasi_live: bool, context: &Context) -> Result<Recurrence> {
        let counts = self.counts(context)?;
        if !counts.deadlocks.is_zero() {
            return Ok(Recurrence {
                live: self.system.origins.is_empty(),
                reversible: counts.states.saturated() == 1,
            });
        }
        ask!(self, context, markings => markings.recurrence(quasi_live, context))
    }
}
