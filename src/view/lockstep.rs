//! Compares two versions of one system, such as a yard with and without its sections, by running them
//! side by side.
//!
//! Each event of the one is paired with the event of the other that has the same name and label. If,
//! in every pair of states that paired events reach, the second system can follow each step of the
//! first, then it simulates the first. That takes one exploration, however little is hidden.

use std::collections::HashMap;
use std::sync::Arc;

use super::event_labels;
use crate::base::{Context, Result};
use crate::explore::symbolic::{
    Bound, Diagrams, Direction, Effect, Event, EventId, Halting, Order, Reachability, Set, System,
    VariableId, WeightedSum,
};
use crate::explore::{
    Explorer, LabelDetail, Question, StepLabels, SymbolicStates, TransitionSystem, budgets,
};
use crate::lts::LabelId;
use crate::reduce::{Equivalence, Side};

/// What running two systems side by side has proved.
pub(crate) enum Proof {
    /// The two are strongly bisimilar, or the second simulates the first where that is enough.
    Follows,
    /// Only the system on this side has this trace, and no shorter trace tells them apart.
    Trace(Side, Vec<LabelId>),
}

/// One of the two systems.
struct Party<'d> {
    diagrams: &'d mut Diagrams,
    labels: Vec<LabelId>,
    /// This has the variable of the product that holds each of the system's own.
    variables: Vec<VariableId>,
    /// This has the event of the other system that each event is paired with.
    partners: Vec<Option<EventId>>,
}

/// Tries to decide whether the first system refines the second, or with `both_ways` whether they are
/// equivalent. The labels of both must be ids of one table.
pub(crate) fn lockstep<'s, S: TransitionSystem>(
    mut systems: [(&mut Explorer<'s, S>, &StepLabels); 2],
    equivalence: Equivalence,
    both_ways: bool,
    context: &Context,
) -> Result<Option<Proof>> {
    let mut are_small = context.engine().is_none();
    for (explorer, _) in &mut systems {
        are_small = are_small && explorer.is_small(Question::Listing, context)?;
    }
    let (mut parties, mut names) = (Vec::new(), Vec::new());
    for (explorer, labels) in systems.iter_mut().filter(|_| !are_small) {
        let steps = explorer.system.labels(LabelDetail::Step, &context.silent());
        explorer.tell_apart(&labels.classes());
        let space = explorer.diagrams(budgets::BEFORE_LOCKSTEP, context)?;
        let Some(diagrams) = space
            .map(|it| it.diagrams())
            .filter(|it| !it.system.has_priorities())
        else {
            return Ok(None);
        };
        let labels = event_labels(diagrams, labels);
        let texts = event_labels(diagrams, &steps)
            .into_iter()
            .map(|it| steps.table.text(it).to_vec());
        names.push(Vec::from_iter(texts.zip(labels.iter().copied())));
        let variables = (0..diagrams.system.initial.len())
            .map(VariableId::new)
            .collect();
        let partners = vec![None; labels.len()];
        parties.push(Party {
            diagrams,
            labels,
            variables,
            partners,
        });
    }
    let Ok(mut parties) = <[Party<'_>; 2]>::try_from(parties) else {
        return Ok(None);
    };
    // Where several events have one name, they are paired in order.
    let mut waiting: HashMap<_, Vec<EventId>> = HashMap::new();
    for (index, name) in names[1].iter().enumerate().rev() {
        waiting.entry(name).or_default().push(EventId::new(index));
    }
    let mut pairs = Vec::new();
    for (own, name) in names[0].iter().enumerate() {
        if let Some(other) = waiting.get_mut(name).and_then(Vec::pop) {
            parties[0].partners[own] = Some(other);
            parties[1].partners[other.index()] = Some(EventId::new(own));
            pairs.push([EventId::new(own), other]);
        }
    }
    context.phase("comparing", "steps");
    // A limit only means that another method must decide.
    Ok(
        decide(&mut parties, &pairs, equivalence, both_ways, context)
            .ok()
            .flatten(),
    )
}

fn decide(
    parties: &mut [Party<'_>; 2],
    pairs: &[[EventId; 2]],
    equivalence: Equivalence,
    both_ways: bool,
    context: &Context,
) -> Halting<Option<Proof>> {
    let (system, order) = product(parties, pairs);
    let held = parties.iter().map(|it| it.diagrams.sets.bytes()).sum();
    let mut sets =
        (parties[0].diagrams.sets).alike(Arc::new(system), order, &context.reserving(held));
    let explored = parties.iter().map(|it| it.diagrams.explored_steps).sum();
    sets.allow(budgets::lockstep(explored));
    sets.explore()?;
    let enabled = [
        parties[0].enabled(&mut sets)?,
        parties[1].enabled(&mut sets)?,
    ];
    // Each of these has a side, one of its events, and the states where the other side cannot follow it.
    let (mut misses, mut any_miss, mut is_followed) = (Vec::new(), sets.empty(), true);
    // A simulation says nothing of what the second system refuses, so the other preorders need more.
    let is_simulation_enough =
        !both_ways && (equivalence.is_of_traces() || equivalence == Equivalence::Simulation);
    for side in 0..2 - usize::from(is_simulation_enough) {
        for (event, partner) in parties[side].partners.iter().enumerate() {
            let followed = partner.map_or(sets.empty(), |it| enabled[1 - side][it.index()].clone());
            let missed = sets.difference(&enabled[side][event], &followed)?;
            is_followed &= missed.is_empty();
            if side == 0 || both_ways {
                any_miss = sets.union(&any_miss, &missed)?;
                misses.push((side, event, missed));
            }
        }
    }
    let has_hidden = |party: &Party<'_>| party.labels.contains(&LabelId::HIDDEN);
    if is_followed {
        return Ok(Some(Proof::Follows));
    } else if any_miss.is_empty()
        || !equivalence.counts_hidden_steps() && parties.iter().any(has_hidden)
    {
        return Ok(None);
    }
    let wanted = sets.runs_to(&any_miss)?;
    let run = sets
        .shortest_run(&wanted, &Default::default())?
        .expect("the states are reachable");
    let (system, mut end) = (sets.system(), sets.system().initial.clone());
    run.iter()
        .for_each(|pair| _ = system.events[pair.index()].fire(&mut end));
    let found = misses.iter().find(|miss| sets.contains(&miss.2, &end));
    let &(side, event, _) = found.expect("the run ends where a step is missed");
    let mut trace = Vec::from_iter(
        run.iter()
            .map(|pair| parties[0].labels[pairs[pair.index()][0].index()]),
    );
    trace.push(parties[side].labels[event]);
    // The other system may still have the trace, through events that are not the paired ones.
    let is_proof = !parties[1 - side].has_trace(&trace)?;
    Ok(is_proof.then(|| Proof::Trace([Side::First, Side::Second][side], trace)))
}

/// Builds the system whose events are the `pairs`, with an order of its variables.
fn product(parties: &mut [Party<'_>; 2], pairs: &[[EventId; 2]]) -> (System, Order) {
    // Two variables that start alike, and that the same pairs change alike, are always equal.
    let [own, other] = [0, 1].map(|side| {
        let system = &parties[side].diagrams.system;
        let mut histories = Vec::from_iter(system.initial.iter().map(|&it| (it, Vec::new())));
        for (index, pair) in pairs.iter().enumerate() {
            let updates = system.events[pair[side].index()].updates.iter();
            for update in updates.filter(|it| it.effect != Effect::Add(0)) {
                histories[update.variable.index()]
                    .1
                    .push((index, update.effect));
            }
        }
        histories
    });
    let mut twins: HashMap<_, Vec<VariableId>> = HashMap::new();
    for (history, &variable) in own.iter().zip(&parties[0].variables).rev() {
        twins.entry(history).or_default().push(variable);
    }
    let (first, order) = (
        &parties[0].diagrams.system,
        parties[0].diagrams.sets.order(),
    );
    let mut system = System::new(first.initial.clone());
    let mut levels = Vec::from_iter(parties[0].variables.iter().map(|&it| order.level(it)));
    let variable = |history: &(u32, Vec<(usize, Effect)>)| {
        twins
            .get_mut(history)
            .and_then(Vec::pop)
            .unwrap_or_else(|| {
                // A variable of the second system alone goes among those that change together with it.
                let events = history
                    .1
                    .iter()
                    .map(|it| &first.events[pairs[it.0][0].index()]);
                let mut near = Vec::from_iter(
                    events
                        .flat_map(|it| &it.updates)
                        .map(|it| order.level(it.variable)),
                );
                near.sort_unstable();
                levels.push(near.get(near.len() / 2).copied().unwrap_or(0));
                system.initial.push(history.0);
                VariableId::new(levels.len() - 1)
            })
    };
    parties[1].variables = other.iter().map(variable).collect();
    for &[own, other] in pairs {
        let event = system.events.push_mut(parties[0].event(own));
        for update in parties[1].event(other).updates {
            match event
                .updates
                .iter_mut()
                .find(|it| it.variable == update.variable)
            {
                None => event.updates.push(update),
                Some(both) => {
                    let (one, other) = (&both.enabling, update.enabling);
                    both.enabling = *one.start().max(other.start())..=*one.end().min(other.end());
                }
            }
        }
    }
    system.bounds = parties.iter().flat_map(Party::bounds).collect();
    let mut variables = Vec::from_iter((0..levels.len()).map(VariableId::new));
    variables.sort_by_key(|variable| levels[variable.index()]);
    (system, Order::new(variables))
}

impl Party<'_> {
    /// Returns an event of this system, in terms of the product's variables.
    fn event(&self, event: EventId) -> Event {
        let mut event = self.diagrams.system.events[event.index()].clone();
        for update in &mut event.updates {
            update.variable = self.variables[update.variable.index()];
        }
        event
    }

    fn bound(&self, bound: &Bound) -> Bound {
        let mut terms =
            vec![Vec::new(); self.variables.iter().max().map_or(0, |it| it.index() + 1)];
        for (row, variable) in bound.sum.terms.iter().zip(&self.variables) {
            terms[variable.index()].clone_from(row);
        }
        Bound {
            sum: WeightedSum { terms },
            limit: bound.limit,
        }
    }

    fn bounds(&self) -> impl Iterator<Item = Bound> {
        self.diagrams.system.bounds.iter().map(|it| self.bound(it))
    }

    /// Returns, for each event, the states of the product in which this system could take it alone.
    fn enabled(&self, product: &mut Reachability) -> Halting<Vec<Set>> {
        let events = Vec::from_iter(self.diagrams.system.event_ids().map(|it| self.event(it)));
        let (states, everything) = (product.states(), product.everything());
        let forward = product.events_of(events.clone(), Direction::Forward);
        let targets = product.step(&forward, &states, &everything)?;
        let targets = product.within(&targets, &Vec::from_iter(self.bounds()))?;
        let mut enabled = vec![product.empty(); events.len()];
        for group in &self.diagrams.groups {
            let guard = group
                .bound
                .as_ref()
                .map(|it| product.within(&states, &[self.bound(it)]));
            let guard = guard.unwrap_or(Ok(states.clone()))?;
            for event in &group.events {
                let backward =
                    product.events_of(vec![events[event.index()].clone()], Direction::Backward);
                enabled[event.index()] = product.step(&backward, &targets, &guard)?;
            }
        }
        Ok(enabled)
    }

    fn has_trace(&mut self, trace: &[LabelId]) -> Halting<bool> {
        let mut reached = self.diagrams.sets.start()?;
        for &label in trace {
            let steps =
                (self.diagrams).prepare(Direction::Forward, |it| self.labels[it.index()] == label);
            reached = self.diagrams.step(&steps, &reached)?;
        }
        Ok(!reached.is_empty())
    }
}
