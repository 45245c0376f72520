//! Turns a place/transition net into a system of variables and events, and leaves out the places
//! and transitions that make no difference.
//!
//! Three structural reductions keep the reachability graph exactly as it is. A transition is
//! dropped if the tokens that it needs can never come. A place is dropped if no remaining
//! transition changes it. Places that start alike and have the same arcs share one variable.

use std::ops::RangeInclusive;

use hashbrown::{HashMap, HashSet};

use crate::explore::StepId;
use crate::explore::symbolic::{Effect, Event, System, Update, VariableId};
use crate::graph::Adjacency;
use crate::petri::model::{Link, PlaceId, PtNet, TransitionId};

pub(crate) struct Reduction {
    /// This has the variable of each place. A place with none keeps its initial tokens.
    pub(super) variables: Vec<Option<VariableId>>,
    /// This system has an event for each transition that may be able to fire.
    pub(crate) system: System,
    /// This has the transition that each event stands for.
    pub(crate) steps: Vec<StepId>,
    /// Only the first this many events can reach new states. The rest change nothing or repeat an
    /// earlier event, and matter only as transitions.
    needed: usize,
}

impl Reduction {
    pub(crate) fn new(model: &PtNet) -> Self {
        let transitions = possibly_firable(model);
        let links = transitions.iter().flat_map(|&id| {
            let links = model.transition(id).links.iter();
            links.map(move |link| {
                (
                    link.place.0,
                    (
                        id,
                        model.enabling(link).into_inner(),
                        link.resets,
                        link.gain(),
                        link.loss(),
                    ),
                )
            })
        });
        let links = Adjacency::<u32, _>::from_pairs(model.places.len(), links);
        let (mut known, mut initial, mut owners) = (HashMap::new(), Vec::new(), Vec::new());
        let variable = |place: u32| {
            let (row, tokens) = (links.row(place), model.places[place as usize].initial);
            row.iter()
                .any(|&(_, _, resets, gain, loss)| resets || gain + loss > 0)
                .then(|| {
                    *known.entry((tokens, row)).or_insert_with(|| {
                        initial.push(tokens);
                        owners.push(PlaceId(place));
                        VariableId::new(initial.len() - 1)
                    })
                })
        };
        let variables: Vec<Option<VariableId>> = links.nodes().map(variable).collect();
        let event = |&id: &TransitionId| {
            let update = |link: &Link| {
                let variable =
                    variables[link.place.index()].filter(|it| owners[it.index()] == link.place)?;
                let effect = match link.resets {
                    true => Effect::Set(link.gives),
                    false => Effect::Add(link.change()),
                };
                Some(Update::new(
                    variable,
                    narrowed(model.enabling(link)),
                    effect,
                ))
            };
            let transition = model.transition(id);
            let updates = transition.links.iter().filter_map(update).collect();
            (Event { updates }, transition.priority)
        };
        let events: Vec<(Event, u32)> = transitions.iter().map(event).collect();
        // An event that changes nothing reaches no new state, and nor does the copy of another. With
        // priorities, the former may still hold other events back.
        let (mut seen, has_priorities) = (HashSet::new(), model.has_priorities());
        let is_needed = |&(index, _): &(usize, TransitionId)| {
            let entry = &events[index];
            let changes = (entry.0.updates.iter()).any(|update| update.effect != Effect::Add(0));
            (changes || has_priorities) && seen.insert(entry)
        };
        let (needed, others): (Vec<_>, Vec<_>) =
            transitions.into_iter().enumerate().partition(is_needed);
        let (mut system, all) = (System::new(initial), needed.iter().chain(&others));
        (system.events, system.priorities) = all.clone().map(|it| events[it.0].clone()).unzip();
        Self {
            variables,
            system,
            steps: all.map(|it| StepId(it.1.0)).collect(),
            needed: needed.len(),
        }
    }

    /// Returns the system with only the events that exploring needs.
    pub(crate) fn explored_system(&self) -> System {
        let mut system = System::new(self.system.initial.clone());
        system.events = self.system.events[..self.needed].to_vec();
        system.priorities = self.system.priorities[..self.needed].to_vec();
        system
    }

    /// Translates groups of places into groups of variables, in which each variable occurs exactly
    /// once. A variable goes to the first group that has one of its places, or else gets a group of
    /// its own.
    pub(crate) fn groups(&self, groups: &[Vec<PlaceId>]) -> Vec<Vec<u32>> {
        let mut seen = vec![false; self.system.initial.len()];
        let group = |places: &Vec<PlaceId>| {
            let variables = places
                .iter()
                .filter_map(|place| self.variables[place.index()]);
            variables
                .filter(|it| !std::mem::replace(&mut seen[it.index()], true))
                .map(|it| it.0)
                .collect()
        };
        let mut groups: Vec<Vec<u32>> = groups.iter().map(group).collect();
        groups.extend((0..).zip(&seen).filter(|it| !it.1).map(|it| vec![it.0]));
        groups.retain(|group| !group.is_empty());
        groups
    }
}

/// Cuts a range of counts down to 32 bits. The engine halts where a count would outgrow those.
pub(super) fn narrowed(counts: RangeInclusive<u64>) -> RangeInclusive<u32> {
    match u32::try_from(*counts.start()) {
        Ok(least) => least..=u32::try_from(*counts.end()).unwrap_or(u32::MAX),
        Err(_) => RangeInclusive::new(1, 0),
    }
}

/// Lists the transitions that are not obviously dead. A place is taken to hold any higher count once
/// some listed transition adds to it, and any lower count once one takes from it.
fn possibly_firable(model: &PtNet) -> Vec<TransitionId> {
    // A transition that is disabled at the start waits for some places to change. Row `2 * p` of
    // `waiting` lists those that need place `p` to gain tokens, and row `2 * p + 1` those that need
    // it to lose some. `obstacles` counts the places that still disable each transition.
    let (mut waiting, mut obstacles) = (Vec::new(), vec![0; model.transitions.len()]);
    for id in model.transition_ids() {
        for link in &model.transition(id).links {
            let enabling = model.enabling(link);
            let tokens = u64::from(model.place(link.place).initial);
            obstacles[id.index()] += u32::from(!enabling.contains(&tokens));
            if !enabling.is_empty() && !enabling.contains(&tokens) {
                waiting.push((2 * link.place.0 + u32::from(tokens > *enabling.end()), id));
            }
        }
    }
    let waiting =
        Adjacency::<u32, TransitionId>::from_pairs(2 * model.places.len(), waiting.iter().copied());
    let mut firable: Vec<TransitionId> = model
        .transition_ids()
        .filter(|id| obstacles[id.index()] == 0)
        .collect();
    let (mut happened, mut next) = (vec![false; waiting.node_count()], 0);
    while let Some(&id) = firable.get(next) {
        next += 1;
        for link in &model.transition(id).links {
            for (node, happens) in [
                (2 * link.place.0, link.gain() > 0),
                (2 * link.place.0 + 1, link.resets || link.loss() > 0),
            ] {
                if happens && !std::mem::replace(&mut happened[node as usize], true) {
                    for &other in waiting.row(node) {
                        obstacles[other.index()] -= 1;
                        firable.extend((obstacles[other.index()] == 0).then_some(other));
                    }
                }
            }
        }
    }
    firable.sort_unstable();
    firable
}
