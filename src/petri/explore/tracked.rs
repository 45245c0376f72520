//! A marking whose enabled transitions are kept up to date, for walks through a net.

use std::sync::Arc;

use crate::graph::Adjacency;
use crate::petri::model::{Marking, PlaceId, PtNet, Transition, TransitionId};

/// The row of a place has the transitions that test it, each with the least and the most tokens.
type Users = Adjacency<u32, (TransitionId, (u64, u64))>;

#[derive(Clone)]
pub(crate) struct TrackedMarking {
    users: Arc<Users>,
    pub(crate) marking: Marking,
    /// For each transition, this counts the places that disable it.
    obstacles: Vec<u32>,
    /// The arcs let these transitions fire. They are in order, and priorities are not considered.
    pub(crate) enabled: Vec<TransitionId>,
}

impl TrackedMarking {
    pub(crate) fn new(model: &PtNet) -> Self {
        let conditions = model.transition_ids().flat_map(|id| {
            let links = model.transition(id).links.iter();
            let ranges =
                links.map(move |link| (link.place.0, (id, model.enabling(link).into_inner())));
            ranges.filter(|(_, (_, range))| *range != (0, u64::MAX))
        });
        let users: Users = Adjacency::from_pairs(model.places.len(), conditions);
        let (marking, mut obstacles) = (model.initial(), vec![0; model.transitions.len()]);
        for (place, tokens) in users.nodes().zip(&marking) {
            for &(transition, (least, most)) in users.row(place) {
                obstacles[transition.index()] += u32::from(!(least..=most).contains(tokens));
            }
        }
        let enabled = model
            .transition_ids()
            .filter(|id| obstacles[id.index()] == 0)
            .collect();
        Self {
            users: users.into(),
            marking,
            obstacles,
            enabled,
        }
    }

    /// Lists the transitions that may fire, which are the enabled ones of the highest priority.
    pub(crate) fn firable(&self, model: &PtNet) -> impl Iterator<Item = TransitionId> {
        let priority = move |&id: &TransitionId| model.transition(id).priority;
        let highest = self.enabled.iter().map(priority).max();
        (self.enabled.iter().copied()).filter(move |id| Some(priority(id)) == highest)
    }

    /// Fires an enabled transition, and returns the number of arcs that had to be looked at.
    pub(crate) fn fire(&mut self, transition: &Transition) -> u64 {
        let links = transition.links.iter();
        let work = links
            .map(|link| self.put(link.place, link.after(self.marking[link.place.index()])))
            .sum();
        self.tidy();
        work
    }

    /// Changes to any other marking, and returns the work as [`fire`](Self::fire) does.
    pub(crate) fn go_to(&mut self, marking: &[u64]) -> u64 {
        let work = (0..)
            .zip(marking)
            .map(|(place, &tokens)| self.put(PlaceId(place), tokens))
            .sum();
        self.tidy();
        work
    }

    #[inline]
    fn put(&mut self, place: PlaceId, after: u64) -> u64 {
        let before = std::mem::replace(&mut self.marking[place.index()], after);
        let row = if after == before {
            &[]
        } else {
            self.users.row(place.0)
        };
        for &(user, (least, most)) in row {
            let (range, obstacles) = (least..=most, &mut self.obstacles[user.index()]);
            *obstacles =
                *obstacles + u32::from(range.contains(&before)) - u32::from(range.contains(&after));
            self.enabled
                .extend((*obstacles == 0 && !range.contains(&before)).then_some(user));
        }
        1 + row.len() as u64
    }

    fn tidy(&mut self) {
        self.enabled.retain(|id| self.obstacles[id.index()] == 0);
        self.enabled.sort_unstable();
        self.enabled.dedup();
    }
}
