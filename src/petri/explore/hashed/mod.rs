//! Presents a place/transition net to the hashed engine.
//!
//! A marking is packed into words, with a bit field for each place. The bounds of the places are not
//! known beforehand, so the fields start narrow, and the markings are repacked when one overflows.

mod commuting;
mod coverability;
mod enabling;
mod firing;
mod space;
mod widths;

use std::mem;

use self::commuting::Commuting;
use self::coverability::Coverability;
use self::firing::{FiringRules, Overflow};
use super::{Goal, Growth, Run};
use crate::base::{Context, EngineKind, Result};
use crate::explore::declined;
use crate::explore::hashed::{Exploration, Outcome, Rules, Space};
use crate::lts::StateId;
use crate::petri::Unbounded;
use crate::petri::model::{Model, PlaceId, TransitionId};

pub(super) use space::HashedSpace;
pub(crate) use widths::Widths;

pub(in crate::petri) type Markings = Space<FiringRules>;

/// A proof of unboundedness is sought at this many states, and again at each doubling.
const FIRST_PAUSE: u64 = 256;

/// Lists all the markings of a net, or fails because it is unbounded.
pub(in crate::petri) fn markings(model: &Model, context: &Context) -> Result<Markings> {
    if let Some(engine) = context
        .engine()
        .filter(|&engine| engine != EngineKind::Hashed)
    {
        return Err(declined(
            engine,
            "it cannot list the markings of a Petri net",
        ));
    }
    let mut search = Search::new(model, context)?;
    match search.run(u64::MAX, context)? {
        Progress::Unbounded(growth) => Err(Unbounded::new(model, &growth).error()),
        Progress::Complete | Progress::Paused => Ok(search.finish()),
    }
}

/// Returns the widths that the first markings of a net need, or fails because those markings prove it
/// unbounded. They take a few megabytes at most.
pub(in crate::petri) fn first_widths(model: &Model, context: &Context) -> Result<Widths> {
    const MOST_FIELDS: u64 = 1 << 20;
    let mut search = Search::new(model, context)?;
    let most_states = MOST_FIELDS / model.places.len().max(16) as u64;
    match search.run(most_states.max(FIRST_PAUSE), context)? {
        Progress::Unbounded(growth) => Err(Unbounded::new(model, &growth).error()),
        Progress::Complete | Progress::Paused => Ok(search.widths),
    }
}

/// A breadth-first search of the markings, which can be paused and taken up again.
pub(in crate::petri) struct Search<'m> {
    model: &'m Model,
    widths: Widths,
    rules: FiringRules,
    exploration: Exploration,
    coverability: Coverability<'m>,
    /// The next proof of unboundedness is sought at this many states.
    next_proof: u64,
}

/// Why [`Search::run`] returned.
pub(super) enum Progress {
    Complete,
    /// There are more markings than were asked for.
    Paused,
    Unbounded(Growth),
}

impl<'m> Search<'m> {
    pub(super) fn new(model: &'m Model, context: &Context) -> Result<Self> {
        let widths = Widths::new(model);
        let (mut rules, initial) = widths.rules(model, context)?;
        rules.commuting = Commuting::new(model);
        Ok(Self {
            model,
            widths,
            rules,
            exploration: Exploration::new(&initial, context),
            coverability: Coverability::new(model),
            next_proof: FIRST_PAUSE,
        })
    }

    /// Goes on until all is explored, the net is proved unbounded, or `most_states` is passed.
    pub(super) fn run(&mut self, most_states: u64, context: &Context) -> Result<Progress> {
        loop {
            let complete = self.advance(self.next_proof.min(most_states), context);
            if let Ok(true) = complete {
                return Ok(Progress::Complete);
            }
            if let Some(growth) = self
                .coverability
                .find_growth(&self.exploration, &self.rules)
            {
                return Ok(Progress::Unbounded(growth));
            }
            complete.map_err(|limit| {
                self.coverability
                    .explain(&limit, &self.exploration, &self.rules)
            })?;
            let states = self.exploration.state_count() as u64;
            self.next_proof = 2 * states;
            if states > most_states {
                return Ok(Progress::Paused);
            }
        }
    }

    /// Goes on as far as `most_states` and the memory allow, in a net whose boundedness is settled.
    pub(in crate::petri) fn run_without_proof(&mut self, most_states: u64, context: &Context) {
        // The markings that were listed before the memory ran out are as good as any.
        let _ = self.advance(most_states, context);
    }

    /// Explores just past `most_states`, and says whether all is explored.
    fn advance(&mut self, most_states: u64, context: &Context) -> Result<bool> {
        loop {
            match self.exploration.run(&self.rules, most_states, context)? {
                Outcome::Complete => return Ok(true),
                Outcome::Paused => return Ok(false),
                Outcome::Fault(Overflow(place)) => self.widen(place, context)?,
            }
        }
    }

    /// Moves the rules and the markings to a packing with a wider field for `place`. After a
    /// failure, both keep the old packing.
    fn widen(&mut self, place: PlaceId, context: &Context) -> Result<()> {
        let Self {
            rules, exploration, ..
        } = self;
        self.coverability.scan(exploration, rules);
        self.widths.widen(
            place,
            &rules.packing,
            self.coverability.bits(),
            exploration.state_count(),
        );
        let wider = FiringRules::new(
            self.model,
            self.widths.packing(),
            mem::take(&mut rules.commuting),
            context,
        )?;
        let convert =
            |old: &[u64], new: &mut [u64]| wider.packing.pack(rules.packing.unpack(old), new);
        exploration.repack(wider.packing.words, convert, context)?;
        *rules = wider;
        Ok(())
    }

    pub(super) fn state_count(&self) -> u64 {
        self.exploration.state_count() as u64
    }

    /// Estimates how many steps of the symbolic engine take as long as expanding one marking.
    pub(super) fn steps_a_state(&self) -> u64 {
        const SAMPLES: usize = 16;
        let (mut enabled, mut scratch) = (0, self.rules.scratch());
        for sample in 0..SAMPLES {
            let state = StateId::new(self.exploration.state_count() * sample / SAMPLES);
            self.rules
                .for_each_enabled(self.exploration.marking(state), &mut scratch, |_| {
                    enabled += 1
                });
        }
        let (words, tables) = (
            self.rules.words(),
            self.model.transitions.len().div_ceil(256),
        );
        (1 + enabled * (3 + words) / (SAMPLES * 32) + tables * words / 8) as u64
    }

    /// Estimates how many steps of the symbolic engine take as long as the search has so far.
    pub(super) fn steps(&self) -> u64 {
        const FIELDS_A_STEP: u64 = 64;
        self.state_count() * self.steps_a_state() + self.widths.spent_in_all / FIELDS_A_STEP
    }

    /// Says whether most of the markings that have been met are still waiting to be expanded.
    pub(super) fn is_exploding(&self) -> bool {
        let newest = StateId::new(self.exploration.state_count() - 1);
        let last_step = self.exploration.run_back(newest).next();
        last_step.is_some_and(|step| step.parent.index() < newest.index() / 3)
    }

    /// Finds a shortest run to a goal among the markings that are listed so far.
    pub(in crate::petri) fn run_to(&self, goal: Goal<'_>) -> Option<Run> {
        let mut is_goal = self.rules.goal_test(goal);
        let mut states = (0..self.exploration.state_count()).map(StateId::new);
        let found = states.find(|&state| is_goal(self.exploration.marking(state)))?;
        Some(Run {
            transitions: transitions_to(found, &self.exploration),
            shortest: true,
        })
    }

    /// Returns the markings, once [`run`](Self::run) has said that the search is complete.
    pub(super) fn finish(self) -> Markings {
        self.exploration.finish(self.rules)
    }
}

fn transitions_to(state: StateId, exploration: &Exploration) -> Vec<TransitionId> {
    let mut run: Vec<TransitionId> = exploration
        .run_back(state)
        .map(|step| TransitionId::new(step.by.index()))
        .collect();
    run.reverse();
    run
}
