//! The reachable states of a yard or a Petri net, with every step between them.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use super::forest::Forest;
use super::node::NodeId;
use super::{
    Bound, Diagram, Direction, EventId, EventList, Events, Halt, Halting, Potential, Reachability,
    Set, System, WantedRuns,
};
use crate::base::Context;
use crate::explore::StepId;
use crate::explore::budgets::{Budget, FIRST_TRY};
use crate::graph::{Automaton, GuardedEdge, Location, Run};

/// An explored system, with what is needed to answer questions about it and to find runs in it.
pub(crate) struct Diagrams {
    pub(crate) sets: Reachability,
    /// This system has the events that `sets` was explored with, and then any events that reach no
    /// new state, such as the `arrived` loop of a yard.
    pub(crate) system: Arc<System>,
    /// This has the move or the transition that each event stands for. If an event stands for the
    /// same move of several interchangeable trains, it is any one of those moves.
    pub(crate) steps: Vec<StepId>,
    /// Every event is in one of these groups.
    pub(crate) groups: Vec<EventGroup>,
    /// A search for a shortest run tries these in turn. There is at least one.
    pub(crate) potentials: Vec<Potential>,
    /// Finding the reachable states took this many steps.
    pub(crate) explored_steps: u64,
}

/// Events that share a condition on the whole state, such as that no event of a higher priority is
/// enabled.
#[derive(Clone)]
pub(crate) struct EventGroup {
    pub(crate) events: Vec<EventId>,
    /// The condition holds in these reachable states.
    pub(crate) guard: Set,
    /// This is the condition itself, if it is a bound.
    pub(crate) bound: Option<Bound>,
}

/// Some events, such as all those with one label, ready to be fired in one direction.
pub(crate) struct Steps {
    direction: Direction,
    /// The events of each [`EventGroup`] that has any of them, with the guard of that group.
    pub(super) groups: Vec<(Events, Set)>,
}

impl Diagrams {
    /// Copies the states into a forest of their own, for work on another thread. That work halts
    /// once it has taken more steps than `limit` says.
    pub(crate) fn fork(&mut self, limit: &Arc<AtomicU64>, context: &Context) -> Halting<Self> {
        let mut sets = (self.sets).alike(self.sets.system(), self.sets.order().clone(), context);
        sets.forest.race_limit = Arc::clone(limit);
        self.copy_to(sets, |forest, diagram| forest.import(diagram, &[]))
    }

    /// Copies the states into a forest with the opposite order of levels, and with this `budget`.
    pub(crate) fn upside_down(&mut self, budget: Budget) -> Halting<Self> {
        let own = &self.sets;
        let context = own.forest.context.reserving(own.bytes());
        let mut sets = own.alike(own.system(), own.order().reversed(), &context);
        sets.forest.race_limit = Arc::clone(&own.forest.race_limit);
        sets.allow(budget);
        self.copy_to(sets, Forest::import_upside_down)
    }

    fn copy_to(
        &mut self,
        mut sets: Reachability,
        import: fn(&mut Forest, &Diagram) -> Halting<NodeId>,
    ) -> Halting<Self> {
        let own = &mut self.sets;
        let (states, is_confined) = (own.states(), own.is_confined());
        let mut copy = |set: &Set| {
            let diagram = own.diagram(set)?;
            sets.forest.compute(|forest| import(forest, &diagram))
        };
        let group = |group: &EventGroup| {
            let guard = copy(&group.guard)?;
            Ok(EventGroup {
                guard,
                ..group.clone()
            })
        };
        let groups = self.groups.iter().map(group).collect::<Halting<_>>()?;
        sets.states = copy(&states)?;
        sets.constraint = is_confined.then(|| (sets.states(), sets.system.bounds.len()));
        Ok(Self {
            sets,
            system: Arc::clone(&self.system),
            steps: self.steps.clone(),
            groups,
            potentials: vec![Potential::default()],
            explored_steps: self.explored_steps,
        })
    }

    /// Prepares the events that are `wanted`.
    pub(crate) fn prepare(
        &mut self,
        direction: Direction,
        wanted: impl Fn(EventId) -> bool,
    ) -> Steps {
        let mut groups = Vec::new();
        for EventGroup { events, guard, .. } in &self.groups {
            let events: Vec<EventId> = events.iter().copied().filter(|&it| wanted(it)).collect();
            if !events.is_empty() {
                let relation = self.sets.relation(&self.system, &events, direction);
                groups.push((Events(relation), guard.clone()));
            }
        }
        Steps { direction, groups }
    }

    /// Returns the reachable states that one of `steps` leads to from `set`, in their direction.
    pub(crate) fn step(&mut self, steps: &Steps, set: &Set) -> Halting<Set> {
        let mut reached = self.sets.empty();
        for (events, guard) in &steps.groups {
            let more = self.guarded_step(steps.direction, events, guard, set)?;
            reached = self.sets.union(&reached, &more)?;
        }
        Ok(reached)
    }

    /// Returns the states of `within` from which one of the `backward` steps leads to `set`.
    pub(crate) fn sources(&mut self, backward: &Steps, set: &Set, within: &Set) -> Halting<Set> {
        let mut sources = self.sets.empty();
        for (events, guard) in &backward.groups {
            let within = self.restricted(within, guard)?;
            let more = self.sets.step(events, set, &within)?;
            sources = self.sets.union(&sources, &more)?;
        }
        Ok(sources)
    }

    /// Returns the states of `set` in which none of the `forward` steps is possible.
    pub(crate) fn disabling(&mut self, forward: &Steps, set: &Set) -> Halting<Set> {
        let (mut disabling, within) = (set.clone(), self.sets.forward_constraint());
        for (events, guard) in &forward.groups {
            let allowed = self.restricted(&disabling, guard)?;
            let held = self.sets.difference(&disabling, &allowed)?;
            let dead =
                (self.sets.forest).compute(|it| it.dead(&events.0, 0, allowed.node(), within))?;
            disabling = self.sets.union(&held, &dead)?;
        }
        Ok(disabling)
    }

    /// Returns the intersection of two sets of reachable states, at no cost if one of them has all.
    pub(crate) fn restricted(&mut self, one: &Set, other: &Set) -> Halting<Set> {
        match [one, other].map(|it| *it == self.sets.states) {
            [_, true] => Ok(one.clone()),
            [true, _] => Ok(other.clone()),
            _ => self.sets.intersection(one, other),
        }
    }

    /// Returns the state that `event` leads to from a reachable `state`, if it can happen there.
    pub(crate) fn after(&self, state: &[u32], event: EventId) -> Option<Vec<u32>> {
        let next = self.system.events[event.index()].after(state)?;
        let group = self
            .groups
            .iter()
            .find(|it| it.events.binary_search(&event).is_ok())?;
        (self.sets.contains(&group.guard, state) && self.sets.contains(&self.sets.states, &next))
            .then_some(next)
    }

    fn guarded_step(
        &mut self,
        direction: Direction,
        events: &Events,
        guard: &Set,
        set: &Set,
    ) -> Halting<Set> {
        let sets = &mut self.sets;
        if direction == Direction::Backward {
            return sets.step(events, set, guard);
        }
        let within = sets.forest.hold(sets.forward_constraint());
        match *guard == sets.states {
            true => sets.step(events, set, &within),
            false => (sets.intersection(set, guard)).and_then(|it| sets.step(events, &it, &within)),
        }
    }

    /// Returns all that any number of `steps` lead to from `set`, in their direction, without leaving
    /// `within`. That must include `set`, and by default it has all reachable states.
    pub(crate) fn closure(
        &mut self,
        steps: &Steps,
        set: &Set,
        within: Option<&Set>,
    ) -> Halting<Set> {
        let within = match (within, steps.direction) {
            (Some(within), _) => within.clone(),
            (None, Direction::Backward) => self.sets.states(),
            (None, Direction::Forward) => self.sets.forest.hold(self.sets.forward_constraint()),
        };
        let (mut reached, mut is_stable) = (set.clone(), false);
        while !std::mem::replace(&mut is_stable, true) {
            for (index, (events, guard)) in steps.groups.iter().enumerate() {
                // Saturation cannot ask for a guard, so guarded events go one step at a time.
                let is_free = *guard == self.sets.states;
                let more = if is_free {
                    self.sets.closure(events, &reached, &within)?
                } else {
                    let next = self.guarded_step(steps.direction, events, guard, &reached)?;
                    let next = self.sets.intersection(&next, &within)?;
                    self.sets.union(&reached, &next)?
                };
                is_stable &= more == reached || is_free && index == 0;
                reached = more;
            }
        }
        Ok(reached)
    }

    /// Returns the states of `set` from which the `backward` steps can go on for ever inside it.
    pub(crate) fn endless(&mut self, backward: &Steps, set: &Set) -> Halting<Set> {
        let mut endless = set.clone();
        loop {
            let sources = self.step(backward, &endless)?;
            let fewer = self.sets.intersection(&endless, &sources)?;
            if fewer == endless {
                return Ok(endless);
            }
            endless = fewer;
        }
    }

    /// Says whether there is a better way to a shortest run than a breadth-first search.
    pub(crate) fn is_guided(&self) -> bool {
        self.potentials.len() > 1
    }

    /// Returns a run from `start` that `automaton` accepts, or `None` if there is none. It is a shortest
    /// one if that is found within `budget`. `reads` says whether an edge can be taken for a step.
    pub(crate) fn find_run<T>(
        &mut self,
        start: Vec<u32>,
        automaton: &Automaton<T, Set>,
        reads: impl Fn(&T, StepId) -> bool,
        budget: Budget,
    ) -> Halting<Option<Run<EventId>>> {
        let mut locations = Vec::new();
        for location in automaton.iter() {
            let mut edges = Vec::new();
            for edge in &location.edges {
                for group in &self.groups {
                    let is_read = |event: &EventId| reads(&edge.steps, self.steps[event.index()]);
                    let steps: EventList = group.events.iter().copied().filter(is_read).collect();
                    let (guard, target) = (
                        self.sets.intersection(&edge.guard, &group.guard)?,
                        edge.target,
                    );
                    if !steps.is_empty() && !guard.is_empty() {
                        edges.push(GuardedEdge {
                            steps,
                            guard,
                            target,
                        });
                    }
                }
            }
            let accepting = location.accepting.clone();
            locations.push(Location { accepting, edges });
        }
        let wanted = WantedRuns {
            system: Arc::clone(&self.system),
            start,
            automaton: locations.into(),
        };
        let shortest = self.shortest_run(&wanted, budget);
        let is_shortest = shortest.is_ok();
        let events = shortest.or_else(|_| self.any_run(&wanted, Budget::UNLIMITED))?;
        Ok(events.map(|events| Run::finite(events, is_shortest)))
    }

    /// Returns a shortest of the wanted runs, or `None` if the system has none. Nobody can tell which
    /// potential will be the quickest, so they take turns with ever more steps, up to `budget`.
    pub(crate) fn shortest_run(
        &mut self,
        wanted: &WantedRuns,
        budget: Budget,
    ) -> Halting<Option<Vec<EventId>>> {
        let first = if self.is_guided() {
            FIRST_TRY
        } else {
            budget.0
        };
        let tries = std::iter::successors(Some(first), |steps| steps.checked_mul(4));
        for steps in tries.take_while(|&steps| steps <= budget.0) {
            for potential in &self.potentials {
                match (self.sets)
                    .within_budget(Budget(steps), |it| it.shortest_run(wanted, potential))
                {
                    Err(Halt::Budget) => {}
                    outcome => return outcome,
                }
            }
        }
        Err(Halt::Budget)
    }

    /// Returns one of the wanted runs, or `None` if the system has none.
    pub(crate) fn any_run(
        &mut self,
        wanted: &WantedRuns,
        budget: Budget,
    ) -> Halting<Option<Vec<EventId>>> {
        // The potential with the most costs is the most informative. It helps to choose an end
        // state that is near to the start.
        let potential = self.potentials.iter().max_by_key(|it| it.costs.len());
        let potential = potential.expect("there is a potential");
        (self.sets).within_budget(budget, |sets| sets.any_run(wanted, potential))
    }
}
