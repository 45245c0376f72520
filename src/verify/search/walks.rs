//! Random walks that follow an automaton, in the hope of a run that it accepts.
//!
//! A walk stores no markings, and proves nothing. One that seems to succeed is added to the
//! [`Sample`](super::sample::Sample), where the formula is then evaluated.

use std::collections::BinaryHeap;

use hashbrown::HashMap;
use oorandom::Rand32;

use super::condition::Condition;
use crate::base::Context;
use crate::explore::StepId;
use crate::graph::{LocationId, Table};
use crate::logic::temporal::Edge;
use crate::petri::model::PtNet;
use crate::petri::{TrackedMarking, TransitionId};

/// The shortest walks have this many steps. A walk twice as long is taken half as often.
const SHORTEST_WALK: usize = 64;

/// An automaton whose guards are conditions on a marking.
pub(super) struct Route<'t> {
    pub(super) edges: Table<LocationId, Vec<(Condition, &'t Edge)>>,
    pub(super) accepts_cycles: bool,
    /// The state equation suggests to fire each transition this often. The list may be empty.
    pub(super) firings: Vec<u32>,
}

pub(super) struct Walk {
    pub(super) steps: Vec<StepId>,
    pub(super) is_accepted: bool,
    /// After this many steps, the walk was nearest to an edge that it aimed at.
    pub(super) nearest: usize,
}

/// Which of the enabled transitions a walk tries first. Those without chance soon close a cycle.
#[derive(Clone, Copy)]
enum Preference {
    Random,
    /// The walk has a fixed order of the transitions, which this seed gives.
    Fixed(u64),
    /// That order is mostly kept to.
    Leaning(u64),
    /// The transition that has waited longest goes first, which is fair.
    Oldest,
    /// The last transition mostly fires again, which empties or fills a place.
    Repeating,
}

pub(super) struct Walker<'n> {
    net: &'n PtNet,
    now: TrackedMarking,
    random: Rand32,
    /// This counts looks at a place, a transition or an arc. It serves as the clock too.
    pub(super) work: u64,
    last_fired: Vec<u64>,
}

fn mixed(number: u64) -> u64 {
    let number = (number ^ number >> 31).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (number ^ number >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9)
}

impl<'n> Walker<'n> {
    pub(super) fn new(net: &'n PtNet) -> Self {
        Self {
            net,
            now: TrackedMarking::new(net),
            random: Rand32::new(0),
            work: 0,
            last_fired: vec![0; net.transitions.len()],
        }
    }

    pub(super) fn below(&mut self, count: usize) -> usize {
        self.random.rand_range(0..count.max(1) as u32) as usize
    }

    /// Picks an edge from `at` that gets the automaton further, if there is one.
    fn aim<'r, 't>(
        &mut self,
        route: &'r Route<'t>,
        at: LocationId,
    ) -> Option<&'r (Condition, &'t Edge)> {
        let mut edges = Vec::from_iter(&route.edges[at]);
        let is_waiting = |it: &&(Condition, &Edge)| it.1.target == Some(at) && it.1.postponed != 0;
        if !edges.iter().all(is_waiting) && (!route.accepts_cycles || self.below(8) > 0) {
            edges.retain(|it| !is_waiting(it));
        }
        edges.get(self.below(edges.len())).copied()
    }

    /// Takes the walk with this `number` from `marking`. It stops early after `most_steps`, or once its
    /// work has passed `limit`.
    pub(super) fn walk(
        &mut self,
        route: &Route<'_>,
        marking: &[u64],
        number: u32,
        [most_steps, limit]: [u64; 2],
        context: &Context,
    ) -> Walk {
        let seed = u64::from(self.random.rand_u32()) << 32;
        let preferences = [
            Preference::Random,
            Preference::Fixed(seed),
            Preference::Leaning(seed),
            Preference::Oldest,
            Preference::Repeating,
        ];
        let (preference, tries) = (
            preferences[self.below(preferences.len())],
            [1, 4, 32][self.below(3)],
        );
        let mut firings = if self.below(2) == 0 {
            route.firings.clone()
        } else {
            Vec::new()
        };
        let longest = (SHORTEST_WALK << number.trailing_ones())
            + firings.iter().map(|&it| it as usize).sum::<usize>();
        let longest = longest.min(most_steps as usize);
        self.work += self.now.go_to(marking) / 2 + firings.len() as u64 / 8 + 64;
        let mut walk = Walk {
            steps: Vec::new(),
            is_accepted: false,
            nearest: 0,
        };
        let (mut at, mut aim, mut least) = (
            LocationId::START,
            self.aim(route, LocationId::START),
            u64::MAX,
        );
        // A cycle is noticed by a hash of the marking. It is accepted if it has put off no until all the way.
        let (mut hash, mut seen, mut postponed) = (0_u64, HashMap::new(), Vec::new());
        while let Some(wanted) = aim
            && postponed.len() < longest
            && self.work < limit
        {
            if postponed.len() % 1024 == 0 {
                context.stop_if_cancelled();
            }
            if route.accepts_cycles
                && let Some(earlier) = seen.insert((hash, at), postponed.len())
            {
                self.work += (postponed.len() - earlier) as u64 / 8;
                walk.is_accepted = postponed[earlier..]
                    .iter()
                    .fold(u64::MAX, |all, it| all & it)
                    == 0;
                if walk.is_accepted {
                    break;
                }
            }
            let mut best = None;
            for edge in &route.edges[at] {
                let (distance, is_aim) = (
                    edge.0.distance(&self.now.marking, &mut self.work),
                    std::ptr::eq(edge, wanted),
                );
                if is_aim && distance < least {
                    (least, walk.nearest) = (distance, walk.steps.len());
                }
                let rank = (edge.1.target.is_none(), is_aim, edge.1.target == Some(at));
                best = best
                    .into_iter()
                    .chain((distance == 0).then_some((rank, edge.1)))
                    .max_by_key(|it| it.0);
            }
            let Some(((_, is_aim, _), edge)) = best else {
                break;
            };
            let Some(next) = edge.target else {
                walk.is_accepted = true;
                break;
            };
            if is_aim || next != at {
                aim = self.aim(route, next);
            }
            postponed.push(edge.postponed);
            let chosen = aim.and_then(|aim| {
                self.choose(
                    (edge, &route.edges[next]),
                    &aim.0,
                    (preference, tries),
                    &firings,
                )
            });
            match chosen {
                None if self.now.enabled.is_empty()
                    && edge.may_stay
                    && (next != at || edge.postponed == 0) => {}
                None => break,
                Some(id) => {
                    let transition = self.net.transition(id);
                    for link in &transition.links {
                        let tokens = self.now.marking[link.place.index()];
                        let change = link.after(tokens).wrapping_sub(tokens);
                        hash = hash
                            .wrapping_add(change.wrapping_mul(mixed(u64::from(link.place.0) + 1)));
                    }
                    self.work += self.now.fire(transition) + 16;
                    self.last_fired[id.index()] = self.work;
                    (firings.get_mut(id.index()).iter_mut())
                        .for_each(|left| **left = left.saturating_sub(1));
                    walk.steps.push(StepId(id.0));
                }
            }
            at = next;
        }
        walk
    }

    /// Picks a transition for `edge`, after which one of the `next` edges can be taken. Of the first few
    /// such, it is the one that gets nearest to `aim`.
    fn choose(
        &mut self,
        (edge, next): (&Edge, &[(Condition, &Edge)]),
        aim: &Condition,
        (preference, tries): (Preference, usize),
        firings: &[u32],
    ) -> Option<TransitionId> {
        let allowed = self
            .now
            .firable(self.net)
            .filter(|id| edge.steps.as_ref().is_none_or(|it| it[id.index()]));
        let latest = self
            .now
            .enabled
            .iter()
            .map(|it| self.last_fired[it.index()])
            .max();
        let rank = |id: TransitionId| {
            let (chance, fixed) = (u64::from(self.random.rand_u32()), |seed: u64| {
                mixed(seed + u64::from(id.0)) >> 32
            });
            let score = match preference {
                Preference::Fixed(seed) => fixed(seed),
                Preference::Leaning(seed) => 4 * fixed(seed) + chance,
                Preference::Oldest => u64::MAX - self.last_fired[id.index()],
                Preference::Repeating if Some(self.last_fired[id.index()]) == latest => chance * 64,
                _ => chance,
            };
            (
                firings.get(id.index()).is_some_and(|&left| left > 0),
                score,
                id,
            )
        };
        let mut candidates = BinaryHeap::from_iter(allowed.map(rank));
        self.work += 3 * candidates.len() as u64;
        let is_guided = candidates.peek()?.0;
        let (mut best, mut tried, mut saved): (Option<(u64, TransitionId)>, _, _) =
            (None, 0, Vec::new());
        while tried < tries
            && let Some((_, _, id)) = candidates
                .pop()
                .filter(|it| it.0 == is_guided || best.is_none())
        {
            let (transition, marking) = (self.net.transition(id), &mut self.now.marking);
            saved.clear();
            saved.extend(transition.links.iter().map(|it| marking[it.place.index()]));
            transition.fire(marking);
            self.work += 8 + 2 * saved.len() as u64;
            if next
                .iter()
                .any(|it| it.0.distance(marking, &mut self.work) == 0)
            {
                let distance = if tries > 1 {
                    aim.distance(marking, &mut self.work)
                } else {
                    0
                };
                best = best.filter(|it| it.0 <= distance).or(Some((distance, id)));
                tried = if distance == 0 { tries } else { tried + 1 };
            }
            (transition.links.iter().zip(&saved))
                .for_each(|(link, &tokens)| marking[link.place.index()] = tokens);
        }
        best.map(|it| it.1)
    }
}
