//! Finds some run that an automaton accepts, for when finding a shortest one costs too much.
//!
//! A breadth-first search makes large diagrams, and saturation does not. So this search saturates
//! wherever the automaton has a loop. It then picks an end state, and undoes events one by one
//! until it is back at the start.

use std::collections::VecDeque;

use hashbrown::HashMap;

use super::forest::Forest;
use super::node::NodeId;
use super::relation::{Direction, Relation};
use super::runs::{End, EventList};
use super::{EventId, Halting, Potential, Reachability, Set, System, WantedRuns};
use crate::graph::{GuardedEdge, LocationId, Table};

/// A record of the forward search: taking `edge` from the location `from` found new states at the
/// edge's target.
struct Advance<'w> {
    from: LocationId,
    edge: &'w GuardedEdge<EventList, Set>,
    /// The operation started in these states.
    sources: Set,
    /// These states had been found at the edge's target before.
    known: Set,
    /// The edge is a loop, and was taken any number of times rather than once.
    is_repeated: bool,
}

impl Reachability {
    /// Returns one of the wanted runs, or `None` if the system has none. Among the first accepted
    /// states that the search finds, the run ends in one with the lowest `potential`.
    pub(crate) fn any_run(
        &mut self,
        wanted: &WantedRuns,
        potential: &Potential,
    ) -> Halting<Option<Vec<EventId>>> {
        let (advances, Some((mut at, end))) = self.advances_towards(wanted, potential)? else {
            return Ok(None);
        };
        let (mut state, mut parts) = (self.order.by_level(&end), Vec::new());
        for advance in advances.iter().rev() {
            let (edge, sources) = (advance.edge, advance.sources.node());
            if edge.target != at || self.forest.contains(advance.known.node(), &state) {
                continue;
            }
            let [forward, backward] = [Direction::Forward, Direction::Backward]
                .map(|direction| self.relation(&wanted.system, &edge.steps, direction));
            let within = self.guard(edge).unwrap_or(self.forward_constraint());
            let mut retrace = Retrace {
                forward: &forward,
                backward: &backward,
                state,
                events: Vec::new(),
            };
            self.forest.run(|forest| {
                if advance.is_repeated {
                    return retrace.back_to(forest, 0, sources, within);
                }
                let last = (backward.events.iter())
                    .find(|it| forest.step_back(&backward, it.1, 0, sources, &mut retrace.state));
                (retrace.events).push(last.expect("a step of the edge led to the state").0);
                Ok(())
            })?;
            (at, state) = (advance.from, retrace.state);
            retrace.events.reverse();
            if advance.is_repeated {
                let first = self.order.by_variable(&state);
                retrace.events = self.without_cycles(&wanted.system, first, &retrace.events)?;
            }
            parts.push(retrace.events);
        }
        Ok(Some(parts.into_iter().rev().flatten().collect()))
    }

    /// Returns a run to the state of `ends` with the lowest `potential`, unless there are no ends. The system
    /// must have no cycle and no priorities. Then any reachable predecessor is a step towards the start, so
    /// nothing need be searched.
    pub(crate) fn acyclic_run(
        &mut self,
        ends: &Set,
        potential: &Potential,
    ) -> Halting<Option<Vec<EventId>>> {
        let Some((end, _)) = self.diagram(ends)?.optimum(&potential.sum, u64::min) else {
            return Ok(None);
        };
        let (mut state, states) = (self.order.by_level(&end), self.states.node());
        self.forest.run(|forest| {
            // The last event is undone first, so that the run reads in the order of the events.
            let undo = || {
                (self.backward.events.iter().rev())
                    .find(|it| forest.step_back(&self.backward, it.1, 0, states, &mut state))
            };
            let undone = Vec::from_iter(std::iter::from_fn(undo));
            Ok(Some(undone.into_iter().rev().map(|it| it.0).collect()))
        })
    }

    /// Searches forwards through the product of the system and the automaton, until a location
    /// accepts one of its states. Returns the advances that were made, and that location and state.
    fn advances_towards<'w>(
        &mut self,
        WantedRuns {
            system,
            start,
            automaton,
        }: &'w WantedRuns,
        potential: &Potential,
    ) -> Halting<(Vec<Advance<'w>>, Option<End>)> {
        let mut reached: Table<LocationId, Set> = Table::filled(self.empty(), automaton.len());
        reached[LocationId::START] = self.singleton(start)?;
        let (mut advances, mut relations) = (Vec::new(), HashMap::new());
        let mut queue = VecDeque::from([LocationId::START]);
        while let Some(from) = queue.pop_front() {
            let hits = self.intersection(&reached[from], &automaton[from].accepting)?;
            if let Some((end, _)) = self.diagram(&hits)?.optimum(&potential.sum, u64::min) {
                return Ok((advances, Some((from, end))));
            }
            let edges = automaton[from].edges.iter();
            let loops = edges.clone().filter(|edge| edge.target == from);
            for (edge, is_repeated) in loops
                .map(|it| (it, true))
                .chain(edges.map(|it| (it, false)))
            {
                let known = reached[edge.target].clone();
                if known == self.states() {
                    continue;
                }
                let forwards = || self.relation(system, &edge.steps, Direction::Forward);
                let relation = relations.entry(&edge.steps).or_insert_with(forwards);
                let found = match is_repeated {
                    true => self.repeat_edge(edge, relation, &reached[from])?,
                    false => self.take_edge(edge, relation, &reached[from])?,
                };
                let sources = self.guarded(edge, &reached[from])?;
                reached[edge.target] = self.union(&known, &found)?;
                if reached[edge.target] != known {
                    queue.extend((!queue.contains(&edge.target)).then_some(edge.target));
                    advances.push(Advance {
                        from,
                        edge,
                        sources,
                        known,
                        is_repeated,
                    });
                }
            }
        }
        Ok((advances, None))
    }

    /// Shortens a run from `first`: wherever it visits a state twice, the events in between are
    /// removed.
    fn without_cycles(
        &self,
        system: &System,
        first: Vec<u32>,
        events: &[EventId],
    ) -> Halting<Vec<EventId>> {
        let mut indices = HashMap::<_, _>::from_iter([(first.clone(), 0)]);
        let (mut states, mut run) = (vec![first], Vec::new());
        for &event in events {
            let next = system.events[event.index()].after(&states[run.len()]);
            let next = next.expect("a retraced run is a real one");
            self.forest
                .require(8 * (states.len() * next.len()) as u64)?;
            if let Some(&index) = indices.get(&next) {
                (states.drain(index + 1..)).for_each(|state| _ = indices.remove(&state));
                run.truncate(index);
            } else {
                run.push(event);
                indices.insert(next.clone(), run.len());
                states.push(next);
            }
        }
        Ok(run)
    }
}

/// Finds the events that led to a state, by undoing a saturation level by level.
struct Retrace<'a> {
    forward: &'a Relation,
    backward: &'a Relation,
    /// The state, by level.
    state: Vec<u32>,
    /// The events that have been undone, the last of the run first.
    events: Vec<EventId>,
}

impl Retrace<'_> {
    /// Undoes events until the part of the state from `level` down is in the node `from`. It uses
    /// only events whose first link is at `level` or below, and those must be able to lead from
    /// `from` to the state.
    fn back_to(
        &mut self,
        forest: &mut Forest,
        level: usize,
        from: NodeId,
        within: NodeId,
    ) -> Halting<()> {
        if forest.contains(from, &self.state[level..]) {
            return Ok(());
        }
        // Each round fires the events of this level once, and then saturates the levels below.
        let mut rounds = vec![(
            forest.hold(from),
            self.saturate_below(forest, level, from, within)?,
        )];
        while let Some((_, reached)) = rounds
            .last()
            .filter(|last| !forest.contains(last.1.node(), &self.state[level..]))
        {
            let base = forest.drafts.len();
            let fired = forest.finish_with_level_image(
                self.forward,
                level,
                base,
                reached.node(),
                within,
            )?;
            let fired = forest.union(reached.node(), fired)?;
            assert!(fired != reached.node(), "the state is reachable");
            rounds.push((
                forest.hold(fired),
                self.saturate_below(forest, level, fired, within)?,
            ));
        }
        while let Some((fired, _)) = rounds.pop() {
            let earlier = rounds.last().map(|round| round.1.node());
            if earlier.is_some_and(|earlier| forest.contains(earlier, &self.state[level..])) {
                continue;
            }
            let [fired, within] =
                [fired.node(), within].map(|node| forest.child(node, self.state[level]));
            self.back_to(forest, level + 1, fired, within)?;
            if let Some(earlier) = earlier {
                let mut starts = self
                    .backward
                    .events
                    .iter()
                    .filter(|event| self.backward.link(event.1).level == level);
                let last = starts.find(|event| {
                    forest.step_back(self.backward, event.1, level, earlier, &mut self.state)
                });
                self.events
                    .push(last.expect("an event of this level led to the state").0);
                forest.charge(self.state.len() as u64 / 8)?;
            }
        }
        Ok(())
    }

    fn saturate_below(
        &self,
        forest: &mut Forest,
        level: usize,
        node: NodeId,
        within: NodeId,
    ) -> Halting<Set> {
        let base = forest.drafts.len();
        forest.saturate_children(self.forward, level, node, within)?;
        forest.finish(base).map(|node| forest.hold(node))
    }
}
