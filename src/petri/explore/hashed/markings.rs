//! The breadth-first search of a net's markings, which watches for a place that grows without limit.

use std::mem;

use super::Widths;
use super::commuting::Commuting;
use super::coverability::Coverability;
use super::firing::{FiringRules, Overflow};
use crate::base::{Context, Result};
use crate::explore::hashed::{Exploration, Outcome, Rules, Space};
use crate::explore::{Counts, Goal, ListedStates};
use crate::graph::Component;
use crate::lts::StateId;
use crate::petri::explore::Growth;
use crate::petri::finals::final_markings;
use crate::petri::model::{PlaceId, PtNet};

/// A proof of unboundedness is sought at this many states, and again at each doubling.
const FIRST_PAUSE: u64 = 256;

/// Explores the first few megabytes of a net's markings, and returns the field widths that they
/// need. Fails if those markings prove the net unbounded.
pub(in crate::petri) fn first_widths(model: &PtNet, context: &Context) -> Result<Widths> {
    const MOST_FIELDS: u64 = 1 << 20;
    let mut listed = ListedMarkings::new(model, context)?;
    let most_states = MOST_FIELDS / model.places.len().max(16) as u64;
    listed.explore(most_states.max(FIRST_PAUSE), context)?;
    Ok(listed.widths)
}

pub(crate) struct ListedMarkings<'m> {
    pub(super) model: &'m PtNet,
    widths: Widths,
    pub(super) space: Space<FiringRules>,
    coverability: Coverability<'m>,
    /// The next proof of unboundedness is sought at this many states.
    next_proof: u64,
    /// This is the proof of unboundedness, once one has been found.
    pub(in crate::petri) growth: Option<Growth>,
}

impl<'m> ListedMarkings<'m> {
    pub(in crate::petri) fn new(model: &'m PtNet, context: &Context) -> Result<Self> {
        let widths = Widths::new(model);
        let (mut rules, initial) = widths.rules(model, context)?;
        rules.commuting = Commuting::new(model);
        Ok(Self {
            model,
            widths,
            space: Exploration::new(&initial, context).finish(rules),
            coverability: Coverability::new(model),
            next_proof: FIRST_PAUSE,
            growth: None,
        })
    }

    /// Lists markings until there are just over `most_states`, with no search for a proof of growth.
    pub(in crate::petri) fn advance(&mut self, most_states: u64, context: &Context) -> Result<()> {
        loop {
            match (self.space.exploration).run(&self.space.rules, most_states, context)? {
                Outcome::Complete | Outcome::Paused => return Ok(()),
                Outcome::Fault(Overflow(place)) => self.widen(place, context)?,
            }
        }
    }

    /// Moves the rules and the markings to a packing with a wider field for `place`. After a
    /// failure, both keep the old packing.
    fn widen(&mut self, place: PlaceId, context: &Context) -> Result<()> {
        let Space { rules, exploration } = &mut self.space;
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
}

impl ListedStates for ListedMarkings<'_> {
    type Rules = FiringRules;

    fn space(&self) -> &Space<FiringRules> {
        &self.space
    }

    fn into_space(self) -> Space<FiringRules> {
        self.space
    }

    fn explore(&mut self, most_states: u64, context: &Context) -> Result<()> {
        while !self.space.is_complete() && self.space.state_count() <= most_states {
            let outcome = self.advance(self.next_proof.min(most_states), context);
            if self.space.is_complete() {
                break;
            }
            let Space { rules, exploration } = &self.space;
            if let Some(growth) = self.coverability.find_growth(exploration, rules) {
                return Err(self.growth.insert(growth).error(self.model));
            }
            outcome.map_err(|limit| self.coverability.explain(&limit, exploration, rules))?;
            self.next_proof = 2 * self.space.state_count();
        }
        Ok(())
    }

    /// The cost grows with the transitions that are enabled, and with the length of a marking.
    fn steps_per_state(&self) -> u64 {
        const SAMPLES: usize = 16;
        let Space { rules, exploration } = &self.space;
        let (mut enabled, mut scratch) = (0, rules.scratch());
        for sample in 0..SAMPLES {
            let state = StateId::new(exploration.state_count() * sample / SAMPLES);
            rules.for_each_enabled(exploration.marking(state), &mut scratch, |_| enabled += 1);
        }
        let (words, tables) = (rules.words(), self.model.transitions.len().div_ceil(256));
        (1 + enabled * (3 + words) / (SAMPLES * 32) + tables * words / 8) as u64
    }

    /// The work so far includes the repacking of the markings after overflows.
    fn steps(&self) -> u64 {
        const FIELDS_PER_STEP: u64 = 64;
        self.space.state_count() * self.steps_per_state()
            + self.widths.spent_in_all / FIELDS_PER_STEP
    }

    /// A net counts as concurrent if over two thirds of the markings met so far are still waiting
    /// to be expanded, since independent transitions make the search that wide.
    fn is_concurrent(&self) -> bool {
        let newest = StateId::new(self.space.exploration.state_count() - 1);
        let last_step = self.space.exploration.run_back(newest).next();
        last_step.is_some_and(|step| step.parent.index() < newest.index() / 3)
    }

    fn tokens(&self) -> impl Fn(StateId, PlaceId) -> u64 + Sync {
        let space = &self.space;
        |state, place| space.rules.packing.fields[place.index()].get(space.marking(state))
    }

    fn counts(&mut self, _: &Context) -> Result<Counts> {
        let space = &self.space;
        let (states, transitions) = (space.state_count(), space.transition_count());
        Ok(Counts::without_missions(
            states.into(),
            transitions.into(),
            space.deadlock_count().into(),
        ))
    }

    fn nearest(&mut self, goal: Goal, context: &Context) -> Result<Option<StateId>> {
        let (space, rules) = (&self.space, &self.space.rules);
        let finals = match goal {
            Goal::Stopped => Vec::new(),
            _ => final_markings(self.model),
        };
        let finals: Vec<Vec<u64>> = finals.iter().filter_map(|it| rules.pack(it)).collect();
        let is_final = |&state: &StateId| finals.iter().any(|it| it == space.marking(state));
        let mut others = space.states().filter(|state| !is_final(state));
        Ok(match goal {
            Goal::Stopped | Goal::Deadlock => {
                // The search has seen the first deadlock among the markings that it has expanded.
                let (first, mut scratch) = (space.nearest_deadlock(), rules.scratch());
                let is_before =
                    |&it: &StateId| first.map_or(space.is_expanded(it), |first| it < first);
                others.skip_while(is_before).find(|&state| {
                    let mut has_stopped = true;
                    rules.for_each_enabled(space.marking(state), &mut scratch, |_| {
                        has_stopped = false
                    });
                    has_stopped
                })
            }
            Goal::BeyondFinal => others.find(|&state| {
                finals
                    .iter()
                    .any(|it| rules.covers(space.marking(state), it))
            }),
            Goal::Doomed if space.is_complete() => {
                let can_finish = |part: Component<StateId>| {
                    part.leads_to_marked || part.members.iter().any(is_final)
                };
                let components = space.components("finding doomed states", can_finish, context)?;
                others.find(|&state| !components.is_marked(state))
            }
            Goal::Doomed => None,
        })
    }
}
