//! Presents the symbolic engine's sets of states, with a label for each event, to the logic.

use std::collections::HashMap;
use std::sync::Arc;

use crate::base::Result;
use crate::explore::symbolic::{EventId, Events, Halting, Potential, Reachability, Set, System};
use crate::explore::{Budget, Tracing};
use crate::logic::{LabelSet, StateSets};
use crate::lts::LabelId;

pub(super) struct Diagrams {
    pub(super) sets: Reachability,
    /// This system has every event, also those that `sets` was explored without.
    system: Arc<System>,
    /// This has the label of each event of `system`.
    labels: Vec<LabelId>,
    /// The events of each priority, with the states where it is their turn.
    ranks: Vec<(Vec<EventId>, Set)>,
    /// These states have a loop with this label, which is no event.
    pub(super) loops: Option<(LabelId, Set)>,
    /// The events that have one of some labels, rank by rank, ready to be fired backwards.
    prepared: HashMap<LabelSet, Vec<Events>>,
}

impl Diagrams {
    pub(super) fn new(
        sets: Reachability,
        system: Arc<System>,
        labels: Vec<LabelId>,
        ranks: Vec<(Vec<EventId>, Set)>,
    ) -> Self {
        Self {
            sets,
            system,
            labels,
            ranks,
            loops: None,
            prepared: HashMap::new(),
        }
    }

    fn prepare(&mut self, labels: &LabelSet) {
        if !self.prepared.contains_key(labels) {
            let backwards = |(events, _): &(Vec<EventId>, Set)| {
                let wanted = events
                    .iter()
                    .filter(|event| labels[self.labels[event.index()].index()]);
                self.sets.backwards_in(&self.system, wanted.copied())
            };
            let events = self.ranks.iter().map(backwards).collect();
            self.prepared.insert(labels.clone(), events);
        }
    }

    /// Returns a run to `ends` and whether it is a shortest one, unless no run is affordable. The
    /// search is guided by each of the `potentials` in turn.
    pub(super) fn run_to(
        &mut self,
        ends: &Set,
        potentials: &[Potential],
    ) -> Option<(Vec<EventId>, bool)> {
        let potentials: Vec<&Potential> = potentials.iter().collect();
        let shortest = (self.sets).affordable_shortest_run(ends, &potentials, Tracing::Affordable);
        if let Some(events) = shortest {
            return Some((events, true));
        }
        let end = self.sets.diagram(ends).ok()?.sample(1).pop()?;
        Some((self.sets.any_run(&end).ok()?, false))
    }

    /// Finds a step with one of `labels` that can follow `run`, and returns its label and its event.
    pub(super) fn step_after(
        &mut self,
        run: &[EventId],
        labels: &LabelSet,
    ) -> Halting<Option<(LabelId, Option<EventId>)>> {
        self.sets.allow(Budget::UNLIMITED);
        let (explored, all, mut end) = (self.sets.system(), self.sets.states(), self.sets.start()?);
        for &event in run {
            let forwards = self.sets.forwards(&explored, [event]);
            end = self.sets.step(&forwards, &end, &all)?;
        }
        for (events, turn) in &self.ranks {
            let source = self.sets.intersection(&end, turn)?;
            for &event in events
                .iter()
                .filter(|event| labels[self.labels[event.index()].index()])
            {
                let forwards = self.sets.forwards(&self.system, [event]);
                if !self.sets.step(&forwards, &source, &all)?.is_empty() {
                    return Ok(Some((self.labels[event.index()], Some(event))));
                }
            }
        }
        Ok(self.loops.as_ref().map(|loops| (loops.0, None)))
    }
}

impl StateSets for Diagrams {
    type Set = Set;

    fn all(&mut self) -> Set {
        self.sets.states()
    }

    fn has_initial(&mut self, set: &Set) -> Result<bool> {
        let start = self.sets.start()?;
        Ok(!self.sets.intersection(&start, set)?.is_empty())
    }

    fn union(&mut self, one: &Set, other: &Set) -> Result<Set> {
        Ok(self.sets.union(one, other)?)
    }

    fn intersection(&mut self, one: &Set, other: &Set) -> Result<Set> {
        Ok(self.sets.intersection(one, other)?)
    }

    fn complement(&mut self, set: &Set) -> Result<Set> {
        Ok(self.sets.difference(&self.sets.states(), set)?)
    }

    fn before(&mut self, labels: &LabelSet, set: &Set) -> Result<Set> {
        self.prepare(labels);
        let mut sources = match &self.loops {
            Some((label, states)) if labels[label.index()] => {
                self.sets.intersection(set, states)?
            }
            _ => self.sets.difference(set, set)?,
        };
        for (events, (_, turn)) in self.prepared[labels].iter().zip(&self.ranks) {
            let more = self.sets.step(events, set, turn)?;
            sources = self.sets.union(&sources, &more)?;
        }
        Ok(sources)
    }

    fn closure(&mut self, labels: &LabelSet, set: &Set, within: &Set) -> Result<Set> {
        // Saturation keeps only what lies within its constraint, so that must hold `set` too.
        if self.labels.iter().all(|label| labels[label.index()]) {
            let within = self.sets.union(within, set)?;
            return Ok(self.sets.leading_to(set, &within)?);
        }
        self.prepare(labels);
        let (mut reached, mut is_stable) = (set.clone(), false);
        while !std::mem::replace(&mut is_stable, true) {
            for (events, (_, turn)) in self.prepared[labels].iter().zip(&self.ranks) {
                let allowed = self.sets.intersection(within, turn)?;
                let allowed = self.sets.union(&allowed, &reached)?;
                let more = self.sets.closure(events, &reached, &allowed)?;
                is_stable &= more == reached || self.ranks.len() == 1;
                reached = more;
            }
        }
        Ok(reached)
    }
}
