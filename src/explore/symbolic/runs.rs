//! A shortest run that an automaton accepts.

use std::collections::BTreeMap;
use std::sync::Arc;

use hashbrown::HashMap;

use super::node::{EMPTY, NodeId};
use super::relation::{Direction, Relation};
use super::{EventId, Halting, Reachability, Set, System, WeightedSum};
use crate::graph::{Automaton, GuardedEdge, Location, LocationId, Table};

/// The events that one edge of an automaton reads, in rising order.
pub(crate) type EventList = Arc<[EventId]>;

/// The runs that a search looks for.
pub(crate) struct WantedRuns {
    /// The events of the explored system come first in this one. It may have more, which lead to no
    /// new state.
    pub(crate) system: Arc<System>,
    /// The runs start in this reachable state.
    pub(crate) start: Vec<u32>,
    pub(crate) automaton: Automaton<EventList, Set>,
}

/// A measure of progress that speeds up the search for a shortest run, as in A*. In a yard it is
/// the total distance that the trains have come along their missions.
///
/// The potential of a state is a weighted sum that no event raises by more than 1. An event's
/// *reduced cost* is 1 minus what it adds to the potential, so a move straight ahead costs 0. The
/// length of a run is the potential that it gains plus its reduced costs. The search goes by
/// reduced cost, and can saturate the events that cost 0 instead of taking them one step at a time.
#[derive(Default)]
pub(crate) struct Potential {
    /// The default is 0 in every state, which makes the search a breadth-first one.
    pub(crate) sum: WeightedSum,
    /// This has the reduced cost of each event. A missing entry is 1.
    pub(crate) costs: Vec<u64>,
}

impl Potential {
    pub(super) fn cost(&self, event: EventId) -> u64 {
        self.costs.get(event.index()).copied().unwrap_or(1)
    }
}

/// For each location of the automaton, this lists pairs of a reduced cost and a set, by rising
/// cost. The set has all states in which a run of at most that cost can be at the location.
type Layers = Table<LocationId, Vec<(u64, Set)>>;

/// The location and the state in which a run ends.
pub(super) type End = (LocationId, Vec<u32>);

impl Reachability {
    /// Describes the runs that end in one of `targets`.
    pub(crate) fn runs_to(&mut self, targets: &Set) -> Halting<WantedRuns> {
        let (ranks, states) = (self.system.ranks().into_iter(), self.states());
        let guards = self.ranks.guards(&mut self.forest, &states)?;
        let edge = |(events, guard): (Vec<EventId>, Set)| GuardedEdge {
            steps: events.into(),
            guard,
            target: LocationId::START,
        };
        let location = Location {
            accepting: targets.clone(),
            edges: ranks.zip(guards).map(edge).collect(),
        };
        Ok(WantedRuns {
            system: self.system(),
            start: self.system.initial.clone(),
            automaton: Table::from_iter([location]),
        })
    }

    /// Returns a shortest of the wanted runs, or `None` if the system has none of them.
    pub(crate) fn shortest_run(
        &mut self,
        wanted: &WantedRuns,
        potential: &Potential,
    ) -> Halting<Option<Vec<EventId>>> {
        let (layers, Some((mut at, end))) = self.layers_towards(wanted, potential)? else {
            return Ok(None);
        };
        let (mut incoming, mut backward) = (HashMap::<_, Vec<_>>::new(), HashMap::new());
        for source in layers.ids().filter(|&source| !layers[source].is_empty()) {
            for edge in &wanted.automaton[source].edges {
                let undo = || self.relation(&wanted.system, &edge.steps, Direction::Backward);
                let relation = Arc::clone(backward.entry(&edge.steps).or_insert_with(undo));
                let entry = (source, self.guard(edge), relation);
                incoming.entry(edge.target).or_default().push(entry);
            }
        }
        let [mut state, start] = [&end, &wanted.start].map(|it| self.order.by_level(it));
        self.forest.run(|forest| {
            let mut run = Vec::new();
            'undoing: while at != LocationId::START || state != start {
                forest.charge(state.len() as u64 / 8)?;
                let layer = layers[at].partition_point(|it| !forest.contains(it.1.node(), &state));
                let cost = layers[at][layer].0;
                for (source, guard, backward) in &incoming[&at] {
                    // The last event is undone first, so that the run reads in the order of the events.
                    for &(event, link) in backward.events.iter().rev() {
                        let is_early = |it: &(u64, Set)| it.0 + potential.cost(event) <= cost;
                        let early = &layers[*source][..layers[*source].partition_point(is_early)];
                        let mut earlier = early.last().map_or(EMPTY, |layer| layer.1.node());
                        if let Some(guard) = *guard {
                            earlier = forest.intersection(earlier, guard)?;
                        }
                        if earlier != EMPTY
                            && forest.step_back(backward, link, 0, earlier, &mut state)
                        {
                            run.push(event);
                            at = *source;
                            continue 'undoing;
                        }
                    }
                }
                unreachable!("a state of a layer has a predecessor on a shortest run");
            }
            run.reverse();
            Ok(Some(run))
        })
    }

    /// Runs Dijkstra's search on the reduced costs, until no later layer can hold a nearer end.
    /// Returns the layers and the nearest end.
    fn layers_towards(
        &mut self,
        WantedRuns {
            system,
            start,
            automaton,
        }: &WantedRuns,
        potential: &Potential,
    ) -> Halting<(Layers, Option<End>)> {
        let lightest =
            |this: &mut Self, set: &Set| Ok(this.diagram(set)?.optimum(&potential.sum, u64::min));
        let mut ends = self.empty();
        for location in automaton.iter() {
            ends = self.union(&ends, &location.accepting)?;
        }
        let mut layers: Layers = Table::filled(Vec::new(), automaton.len());
        let Some((_, least)) = lightest(self, &ends)? else {
            return Ok((layers, None));
        };
        let mut relations: HashMap<&EventList, BTreeMap<u64, Arc<Relation>>> = HashMap::new();
        let mut seeds = BTreeMap::from([((0, LocationId::START), self.singleton(start)?)]);
        let mut best: Option<(End, u64)> = None;
        let can_beat = |best: &Option<(End, u64)>, cost: u64| {
            best.as_ref().is_none_or(|best| best.1 > cost + least)
        };
        while let Some(((cost, at), mut layer)) = seeds.pop_first()
            && can_beat(&best, cost)
        {
            if let Some((_, last)) = layers[at].last() {
                layer = self.union(&layer, last)?;
                if layer == *last {
                    continue;
                }
            }
            let edges = &automaton[at].edges;
            for edge in edges {
                let by_cost = || self.relations_by_cost(system, &edge.steps, potential);
                let free = relations.entry(&edge.steps).or_insert_with(by_cost).get(&0);
                if let Some(free) = free.filter(|_| edge.target == at) {
                    let closed = self.repeat_edge(edge, free, &layer)?;
                    layer = self.union(&layer, &closed)?;
                }
            }
            let hits = self.intersection(&layer, &automaton[at].accepting)?;
            let nearest = lightest(self, &hits)?.map(|(state, sum)| ((at, state), cost + sum));
            best = best.into_iter().chain(nearest).min_by_key(|best| best.1);
            for edge in edges {
                // If the only edge is an unguarded loop, the layer is already closed under its
                // events of cost 0, so they are skipped.
                let is_closed = edges.len() == 1 && edge.target == at && self.guard(edge).is_none();
                for (&more, relation) in relations[&edge.steps].range(u64::from(is_closed)..) {
                    if can_beat(&best, cost + more) {
                        let image = self.take_edge(edge, relation, &layer)?;
                        if !image.is_empty() {
                            let seed = seeds.entry((cost + more, edge.target));
                            let seed = seed.or_insert_with(|| image.clone());
                            *seed = self.union(seed, &image)?;
                        }
                    }
                }
            }
            layers[at].push((cost, layer));
        }
        Ok((layers, best.map(|best| best.0)))
    }

    /// Groups `events` by their reduced cost, and prepares each group to be fired forwards.
    fn relations_by_cost(
        &mut self,
        system: &System,
        events: &[EventId],
        potential: &Potential,
    ) -> BTreeMap<u64, Arc<Relation>> {
        let mut groups: BTreeMap<u64, Vec<EventId>> = BTreeMap::new();
        for &event in events {
            groups.entry(potential.cost(event)).or_default().push(event);
        }
        let prepared = |(cost, events): (u64, Vec<EventId>)| {
            (cost, self.relation(system, &events, Direction::Forward))
        };
        groups.into_iter().map(prepared).collect()
    }

    /// Returns the guard of `edge`, unless it allows every reachable state.
    pub(super) fn guard(&self, edge: &GuardedEdge<EventList, Set>) -> Option<NodeId> {
        (edge.guard != self.states()).then(|| edge.guard.node())
    }

    /// Returns the states that one step of `relation` leads to from `set`, along `edge`.
    pub(super) fn take_edge(
        &mut self,
        edge: &GuardedEdge<EventList, Set>,
        relation: &Relation,
        set: &Set,
    ) -> Halting<Set> {
        let (sources, within) = (self.guarded(edge, set)?, self.forward_constraint());
        (self.forest).compute(|forest| forest.image(relation, 0, sources.node(), within))
    }

    /// Returns the states that any number of steps of `relation` lead to from `set`, without
    /// leaving the guard of `edge`.
    pub(super) fn repeat_edge(
        &mut self,
        edge: &GuardedEdge<EventList, Set>,
        relation: &Arc<Relation>,
        set: &Set,
    ) -> Halting<Set> {
        let (sources, guard) = (self.guarded(edge, set)?, self.guard(edge));
        let start = self.order.by_level(&self.system.initial);
        if guard.is_none()
            && Arc::ptr_eq(relation, &self.forward)
            && self.forest.contains(set.node(), &start)
        {
            return Ok(self.states());
        }
        let within = guard.unwrap_or(self.forward_constraint());
        (self.forest).compute(|forest| forest.saturate(relation, 0, sources.node(), within))
    }

    /// Returns the states of `set` in which `edge` may be taken.
    pub(super) fn guarded(
        &mut self,
        edge: &GuardedEdge<EventList, Set>,
        set: &Set,
    ) -> Halting<Set> {
        match self.guard(edge) {
            Some(_) => self.intersection(set, &edge.guard),
            None => Ok(set.clone()),
        }
    }
}
