//! Runs from the start to a set of states: a shortest one, or any one at less cost.

use std::collections::BTreeMap;

use hashbrown::{HashMap, HashSet};

use super::forest::{Forest, NodeId};
use super::relation::{Direction, END, LinkId, Relation};
use super::{EventId, Halt, Halting, Reachability, Set, WeightedSum};
use crate::explore::{Budget, Tracing};

/// An affordable search takes this many steps, and some times those of all the work before it.
const LEAST_STEPS: u64 = 1 << 22;
/// The first try with each potential takes this many steps.
const FIRST_TRY: u64 = 1 << 15;

/// Lets the search for a shortest run take many events at once.
///
/// The potential of a state is a sum that no event raises by more than 1. An event's reduced cost
/// is how far it falls short of that. The length of a run is then the potential that it gains plus
/// its reduced costs, and the events that cost nothing can be saturated.
pub(crate) struct Potential {
    pub(crate) sum: WeightedSum,
    /// The reduced cost of each event.
    pub(crate) costs: Vec<u64>,
}

impl Potential {
    /// The potential that is 0 everywhere, with which the search is breadth first.
    pub(crate) fn flat(events: usize) -> Self {
        Self {
            sum: WeightedSum::default(),
            costs: vec![1; events],
        }
    }
}

/// All the states that runs reach at a reduced cost of at most the first field.
type Layer = (u64, Set);

impl Reachability {
    /// Returns a shortest run to one of `targets` if that is affordable. It tries each of the
    /// `potentials` in turn, with ever more steps. If it gives up, it leaves a budget for
    /// [`any_run`](Self::any_run).
    pub(crate) fn affordable_shortest_run(
        &mut self,
        targets: &Set,
        potentials: &[&Potential],
        tracing: Tracing,
    ) -> Option<Vec<EventId>> {
        let affordable = LEAST_STEPS + 4 * self.steps();
        let mut steps = FIRST_TRY;
        'trying: while steps <= affordable || tracing == Tracing::Exhaustive {
            for potential in potentials {
                self.allow(Budget(steps));
                match self.shortest_run(targets, potential) {
                    Ok(events) => return Some(events),
                    Err(Halt::Budget) => {}
                    Err(_) => break 'trying,
                }
            }
            steps = steps.saturating_mul(4);
        }
        self.allow(Budget(affordable));
        None
    }

    /// A shortest run to one of `targets`, which are reachable and not empty.
    pub(crate) fn shortest_run(
        &mut self,
        targets: &Set,
        potential: &Potential,
    ) -> Halting<Vec<EventId>> {
        if self.has_priorities() {
            return self.run_by_layers(targets);
        }
        let (layers, end) = self.layers_towards(targets, potential)?;
        let (mut state, start) = (
            self.order.by_level(&end),
            self.order.by_level(&self.system.initial),
        );
        let backward = &self.backward;
        self.forest.run(|forest| {
            let mut run = Vec::new();
            while state != start {
                let layer =
                    layers.partition_point(|layer| !forest.contains(layer.1.node(), &state));
                let comes_last = |&&(event, link): &&(EventId, LinkId)| {
                    let Some(cost) = layers[layer].0.checked_sub(potential.costs[event.index()])
                    else {
                        return false;
                    };
                    let earlier = &layers[layers.partition_point(|layer| layer.0 <= cost) - 1].1;
                    forest.step_back(backward, link, 0, earlier.node(), &mut state)
                };
                // The last event is undone first, so that the run reads in the order of the events.
                let last = backward.events.iter().rev().find(comes_last);
                run.push(
                    last.expect("a state of a layer has a predecessor on a shortest run")
                        .0,
                );
                forest.charge(state.len() as u64 / 8)?;
            }
            run.reverse();
            Ok(run)
        })
    }

    /// Dijkstra's search on the reduced costs, until no later layer can hold a nearer target.
    /// Returns the layers and the nearest target.
    fn layers_towards(
        &mut self,
        targets: &Set,
        potential: &Potential,
    ) -> Halting<(Vec<Layer>, Vec<u32>)> {
        let mut by_cost: BTreeMap<u64, Vec<EventId>> = BTreeMap::from([(0, Vec::new())]);
        for (event, &cost) in self.system.event_ids().zip(&potential.costs) {
            by_cost.entry(cost).or_default().push(event);
        }
        let relation = |(cost, events)| {
            (
                cost,
                Relation::new(
                    &mut self.forest,
                    &self.system,
                    &self.order,
                    events,
                    Direction::Forward,
                ),
            )
        };
        let relations: Vec<(u64, Relation)> = by_cost.into_iter().map(relation).collect();
        let (free, costly) = (&relations[0].1, &relations[1..]);
        let lightest =
            |this: &mut Self, set: &Set| Ok(this.diagram(set)?.optimum(&potential.sum, u64::min));
        let least = lightest(self, targets)?.map_or(0, |target| target.1);

        let within = self.forward_constraint();
        let mut seeds = BTreeMap::from([(0, self.start()?)]);
        let (mut layers, mut best): (Vec<Layer>, Option<(Vec<u32>, u64)>) = (Vec::new(), None);
        while let Some((cost, mut layer)) = seeds.pop_first() {
            if best.as_ref().is_some_and(|best| best.1 <= cost + least) {
                break;
            }
            if let Some((_, last)) = layers.last() {
                layer = self.union(&layer, last)?;
                if layer == *last {
                    continue;
                }
            }
            if costly.is_empty() {
                layer = self.states();
            } else if !free.events.is_empty() {
                layer = self
                    .forest
                    .compute(|forest| forest.saturate(free, 0, layer.node(), within))?;
            }
            let hits = self.intersection(&layer, targets)?;
            let nearest = lightest(self, &hits)?.map(|(state, sum)| (state, cost + sum));
            best = best.into_iter().chain(nearest).min_by_key(|best| best.1);
            for (more, relation) in costly {
                if best
                    .as_ref()
                    .is_none_or(|best| best.1 > cost + more + least)
                {
                    let mut image = self
                        .forest
                        .compute(|forest| forest.image(relation, 0, layer.node(), within))?;
                    if let Some(earlier) = seeds.get(&(cost + more)) {
                        image = self.union(&image, earlier)?;
                    }
                    seeds.insert(cost + more, image);
                }
            }
            layers.push((cost, layer));
        }
        Ok((layers, best.expect("the targets are reachable").0))
    }

    /// A run to `end`, which is reachable, that passes no state twice. It retraces the work of
    /// saturation, and so is affordable where a breadth-first search is not.
    pub(crate) fn any_run(&mut self, end: &[u32]) -> Halting<Vec<EventId>> {
        if self.has_priorities() {
            let end = self.order.by_level(end);
            let end = self.forest.compute(|forest| forest.singleton(&end))?;
            return self.run_by_layers(&end);
        }
        let (start, within) = (self.start()?, self.forward_constraint());
        let mut retrace = Retrace {
            forward: &self.forward,
            backward: &self.backward,
            state: self.order.by_level(end),
            events: Vec::new(),
        };
        self.forest
            .run(|forest| retrace.back_to(forest, 0, start.node(), within))?;

        let mut states = vec![self.system.initial.clone()];
        let (mut run, mut places) = (
            Vec::new(),
            HashMap::<_, _>::from_iter([(states[0].clone(), 0)]),
        );
        for event in retrace.events.into_iter().rev() {
            let next = self.system.events[event.index()].after(&states[run.len()]);
            let next = next.expect("a retraced run is a real one");
            self.forest
                .require(8 * (states.len() * next.len()) as u64)?;
            if let Some(&place) = places.get(&next) {
                states
                    .drain(place + 1..)
                    .for_each(|state| _ = places.remove(&state));
                run.truncate(place);
            } else {
                run.push(event);
                places.insert(next.clone(), run.len());
                states.push(next);
            }
        }
        Ok(run)
    }
}

/// Walks a state back to the start, one level at a time.
struct Retrace<'a> {
    forward: &'a Relation,
    backward: &'a Relation,
    /// The state, by level.
    state: Vec<u32>,
    /// The events that have been undone, the last of the run first.
    events: Vec<EventId>,
}

impl Retrace<'_> {
    /// Walks back until the state is in `from`, a node at `level`. It undoes only events that
    /// start there or below, and `from` must lead to the state by those.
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

impl Forest {
    /// Undoes one event, whose backward chain starts with `link`, if that takes `state` into `node`.
    /// The node is at `level`, and the state is given by level.
    pub(super) fn step_back(
        &self,
        backward: &Relation,
        link: LinkId,
        level: usize,
        node: NodeId,
        state: &mut [u32],
    ) -> bool {
        let ids = std::iter::successors(Some(link), |&id| {
            Some(backward.link(id).next).filter(|&next| next != END)
        });
        let chain = ids.map(|id| backward.link(id));
        if !chain
            .clone()
            .all(|link| link.enabling.contains(&state[link.level]))
        {
            return false;
        }
        let mut allowed: Vec<_> = state.iter().map(|&value| value..=value).collect();
        for link in chain {
            let Ok(sources) = link.targets(state[link.level]) else {
                return false;
            };
            allowed[link.level] = sources;
        }
        self.find(
            node,
            &allowed[level..],
            &mut state[level..],
            &mut HashSet::new(),
        )
    }
}
