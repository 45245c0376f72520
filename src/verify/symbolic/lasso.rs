//! Finds one accepted run in a product on decision diagrams.

use std::collections::BTreeSet;
use std::rc::Rc;

use oorandom::Rand32;

use super::cycles::Demand;
use super::product::{Arrow, Product, Region, Vertex, allows, is_empty};
use crate::explore::symbolic::{Direction, EventId, Halting};
use crate::explore::{Budget, budgets};
use crate::graph::{GuardedEdge, Location, LocationId, Run};

/// A walk of this many steps mostly ends in a component that it cannot leave.
const DESCENT: usize = 1 << 10;

impl Product<'_> {
    fn contains(&mut self, region: &Region, (state, at): &Vertex) -> bool {
        self.diagrams().sets.contains(&region[*at], state)
    }

    /// Lists the vertices that `event` leads to from `vertex`, along any of `arrows`.
    fn after(&mut self, (state, at): &Vertex, event: EventId, arrows: &[Arrow]) -> Vec<Vertex> {
        let diagrams = self.diagrams();
        let Some(next) = diagrams.after(state, event) else {
            return Vec::new();
        };
        let is_open = |it: &&Arrow| {
            it.source == *at
                && allows(&it.steps, diagrams.steps[event.index()])
                && diagrams.sets.contains(&it.guard, state)
        };
        arrows
            .iter()
            .filter(is_open)
            .map(|it| (next.clone(), it.target))
            .collect()
    }

    /// Returns a step along one of `arrows` that stays in `region`. The events are tried from `first` on.
    fn step(
        &mut self,
        vertex: &Vertex,
        arrows: &[Arrow],
        region: &Region,
        first: usize,
    ) -> Option<(EventId, Vertex)> {
        let count = self.diagrams().steps.len();
        (0..count)
            .map(|it| EventId::new((it + first) % count))
            .find_map(|event| {
                let mut targets = self.after(vertex, event, arrows).into_iter();
                Some((event, targets.find(|it| self.contains(region, it))?))
            })
    }

    /// Returns a strongly connected component that no arrow leaves for another vertex of `region`, which
    /// must not be empty.
    fn last_component(&mut self, mut region: Region) -> Halting<Region> {
        let (arrows, mut random) = (Rc::clone(&self.arrows), Rand32::new(0));
        loop {
            let at = region
                .ids()
                .find(|&at| !region[at].is_empty())
                .expect("the region has a vertex");
            let mut vertex = (self.diagrams().sets.pick(&region[at]), at);
            for _ in 0..DESCENT {
                let first = random.rand_u32() as usize / 2;
                let Some((_, next)) = self.step(&vertex, &arrows, &region, first) else {
                    break;
                };
                self.diagrams().sets.charge(next.0.len() as u64 / 8)?;
                vertex = next;
            }
            let one = self.singleton(&vertex)?;
            let ahead = self.closure(Direction::Forward, &one, &region)?;
            let component = self.closure(Direction::Backward, &one, &ahead)?;
            region = self.difference(&ahead, &component)?;
            if is_empty(&region) {
                return Ok(component);
            }
        }
    }

    /// Returns a strongly connected part of `region` that has a fair, accepted cycle, with all that this
    /// cycle must meet.
    pub(super) fn fair_component(
        &mut self,
        region: &Region,
    ) -> Halting<Option<(Region, Vec<Demand>)>> {
        for locations in self.tableau.accepting_components() {
            let mut part = self.at(&locations, region)?;
            if let found @ Some(_) = self.fair_component_at(&locations, &mut part)? {
                return Ok(found);
            }
        }
        Ok(None)
    }

    /// Does that among some `locations`, and cuts `region` down on the way without losing any such cycle.
    ///
    /// Pruning for every train or transition is costly. So the region is pruned only for those to which a
    /// component that was tried is unfair.
    pub(super) fn fair_component_at(
        &mut self,
        locations: &[LocationId],
        region: &mut Region,
    ) -> Halting<Option<(Region, Vec<Demand>)>> {
        let (mut demands, mut others) = (self.acceptance(locations)?, self.fairness());
        loop {
            *region = self.prune(region.clone(), &demands)?;
            if is_empty(region) {
                return Ok(None);
            }
            let (component, known) = (self.last_component(region.clone())?, demands.len());
            for demand in std::mem::take(&mut others) {
                let [sources, excused] = self.meeting(&demand, &component)?;
                let is_excused = if self.is_strong() {
                    *excused == *component
                } else {
                    !is_empty(&excused)
                };
                let list = if is_excused || !is_empty(&sources) {
                    &mut others
                } else {
                    &mut demands
                };
                list.push(demand);
            }
            if demands.len() == known {
                return Ok(Some((component, [demands, others].concat())));
            }
        }
    }

    /// Returns a run from a vertex through `within` to one of `goals`, which it must be able to reach, and
    /// moves the vertex there.
    fn path(
        &mut self,
        vertex: &mut Vertex,
        goals: &Region,
        within: &Region,
        budget: Budget,
    ) -> Halting<Run<EventId>> {
        if self.contains(goals, vertex) {
            return Ok(Run::finite(Vec::new(), true));
        }
        // A search starts at the first location, so the two swap their numbers.
        let (arrows, first) = (Rc::clone(&self.arrows), vertex.1);
        let swapped = |at: LocationId| match at {
            LocationId::START => first,
            _ if at == first => LocationId::START,
            _ => at,
        };
        let location = |at: LocationId| {
            let mut edges = Vec::new();
            for arrow in arrows
                .iter()
                .filter(|it| it.source == at && !within[it.target].is_empty())
            {
                edges.push(GuardedEdge {
                    steps: &arrow.steps,
                    guard: self.diagrams().restricted(&arrow.guard, &within[at])?,
                    target: swapped(arrow.target),
                });
            }
            let accepting = goals[at].clone();
            Ok(Location { accepting, edges })
        };
        let automaton = goals
            .ids()
            .map(swapped)
            .map(location)
            .collect::<Halting<_>>()?;
        let run = (self.diagrams()).find_run(
            vertex.0.clone(),
            &automaton,
            |it, step| allows(it, step),
            budget,
        )?;
        let run = run.expect("the goals can be reached");
        let mut vertices = BTreeSet::from([vertex.clone()]);
        for &event in &run.steps {
            vertices = vertices
                .iter()
                .flat_map(|it| self.after(it, event, &arrows))
                .collect();
        }
        *vertex = (vertices.into_iter().find(|it| self.contains(goals, it)))
            .expect("the run ends in a goal");
        Ok(run)
    }

    /// Returns an accepted run from `vertex`: one that is accepted before its end if there is one, else one
    /// to a deadlock, and else a lasso.
    pub(super) fn run(&mut self, mut vertex: Vertex) -> Halting<Option<Run<EventId>>> {
        let reached = self.reachable_from(&vertex)?;
        let budget = budgets::guided_search(self.diagrams().explored_steps);
        let ends = self.intersection(&self.ends.clone(), &reached)?;
        if !is_empty(&ends) {
            return self.path(&mut vertex, &ends, &reached, budget).map(Some);
        }
        let deadlocks = self.accepted_deadlocks(&reached)?;
        let (goals, demands) = match is_empty(&deadlocks) {
            false => (deadlocks, None),
            true => match self.fair_component(&reached)? {
                Some((component, demands)) => (component, Some(demands)),
                None => return Ok(None),
            },
        };
        let mut run = self.path(&mut vertex, &goals, &reached, budgets::STRETCH)?;
        (run.cycle_start, run.is_shortest) = (Some(run.steps.len()), false);
        if let Some(demands) = demands {
            run.steps.extend(self.cycle(vertex, &goals, &demands)?);
        }
        Ok(Some(run))
    }

    /// Returns a cycle from `entry` in a strongly connected `component`, which meets all `demands`.
    fn cycle(
        &mut self,
        entry: Vertex,
        component: &Region,
        demands: &[Demand],
    ) -> Halting<Vec<EventId>> {
        let (mut vertex, mut cycle) = (entry.clone(), Vec::<EventId>::new());
        for demand in demands {
            let steps = &self.diagrams().steps;
            let is_by_actor = |event: &EventId| {
                demand
                    .arrows
                    .iter()
                    .any(|it| allows(&it.steps, steps[event.index()]))
            };
            if demand.unless_disabled.is_some() && cycle.iter().any(is_by_actor) {
                continue;
            }
            let [goals, _] = self.goals(demand, component)?;
            if !is_empty(&goals) {
                cycle.extend(
                    self.path(&mut vertex, &goals, component, budgets::STRETCH)?
                        .steps,
                );
                if let Some((event, next)) = self.step(&vertex, &demand.arrows, component, 0) {
                    cycle.push(event);
                    vertex = next;
                }
            }
        }
        if cycle.is_empty() {
            let step = self.step(&vertex, &Rc::clone(&self.arrows), component, 0);
            let (event, next) = step.expect("each vertex has a successor");
            (cycle, vertex) = (vec![event], next);
        }
        let entry = self.singleton(&entry)?;
        cycle.extend(
            self.path(&mut vertex, &entry, component, budgets::STRETCH)?
                .steps,
        );
        Ok(cycle)
    }
}
