//! Chooses a net's transitions so that it tends to stop. Each walk draws its own preferences among the
//! transitions, and many walks prefer those that remove tokens.

use oorandom::Rand32;

use super::TrackedMarking;
use crate::explore::{Goal, StepId, Walker};
use crate::petri::finals::final_markings;
use crate::petri::model::{Marking, PtNet, Transition, TransitionId};

/// The shortest walks have this many steps. A walk twice as long is taken half as often.
const SHORTEST_WALK: usize = 32;

pub(super) struct TokenWalker<'m> {
    model: &'m PtNet,
    finals: Vec<Marking>,
    start: TrackedMarking,
    now: TrackedMarking,
    preferences: Vec<u32>,
    /// Some walks mostly fire the `last` transition again while they can, which empties a place.
    repeats: bool,
    last: Option<TransitionId>,
    work: u64,
}

impl<'m> TokenWalker<'m> {
    pub(super) fn new(model: &'m PtNet) -> Self {
        let start = TrackedMarking::new(model);
        Self {
            model,
            finals: final_markings(model),
            now: start.clone(),
            start,
            preferences: Vec::new(),
            repeats: false,
            last: None,
            work: 0,
        }
    }
}

impl Walker for TokenWalker<'_> {
    fn restart(&mut self, number: u32, random: &mut Rand32) -> usize {
        (self.now, self.last) = (self.start.clone(), None);
        self.preferences = preferences(self.model, random);
        self.repeats = random.rand_range(0..3) == 0;
        self.work += (self.model.places.len() + 4 * self.model.transitions.len() + 1) as u64;
        SHORTEST_WALK << number.trailing_ones()
    }

    fn step(&mut self, random: &mut Rand32) -> Option<StepId> {
        let again = self
            .last
            .filter(|_| self.repeats && random.rand_range(0..32) > 0);
        let rank = |&id: &TransitionId| {
            let score = self.preferences[id.index()].saturating_add(random.rand_range(0..NOISE));
            (
                self.model.transition(id).priority,
                again == Some(id),
                score,
                id,
            )
        };
        let (.., chosen) = self.now.enabled.iter().map(rank).max()?;
        self.work += self.now.enabled.len() as u64;
        self.work += self.now.fire(self.model.transition(chosen));
        self.last = Some(chosen);
        Some(StepId(chosen.0))
    }

    fn is_at(&mut self, goal: Goal) -> bool {
        let is_wanted = || goal == Goal::Stopped || !self.finals.contains(&self.now.marking);
        self.now.enabled.is_empty() && goal != Goal::BeyondFinal && is_wanted()
    }

    fn work(&self) -> u64 {
        self.work
    }
}

/// At each step, a transition's preference is raised by a random number below this.
const NOISE: u32 = 1000;

/// In some walks the preferences are all alike, in some they fix an order of the transitions, and in
/// some they favour the transitions that take more tokens than they give.
fn preferences(model: &PtNet, random: &mut Rand32) -> Vec<u32> {
    const WEIGHTS: [u32; 4] = [0, NOISE / 2, 2 * NOISE, 100 * NOISE];
    let [spread, thrift] = [(); 2].map(|()| WEIGHTS[random.rand_range(0..4) as usize]);
    let preference = |transition: &Transition| {
        let gain: i64 = transition
            .links
            .iter()
            .map(|link| link.gain() as i64 - link.loss() as i64)
            .sum();
        random.rand_range(0..spread + 1) + thrift * (1 - gain.signum()) as u32
    };
    model.transitions.iter().map(preference).collect()
}
