//! Presents the symbolic engine's sets of states, with a label for each event, to the logic.

use std::collections::HashMap;

use crate::base::Result;
use crate::explore::symbolic::{Diagrams, Direction, EventId, Halting, Set, Steps};
use crate::explore::{StepId, budgets};
use crate::graph::Run;
use crate::logic::{Counterexamples, LabelSet, StateSets};
use crate::lts::LabelId;

pub(super) struct LabelledDiagrams<'d> {
    pub(super) diagrams: &'d mut Diagrams,
    /// This has the label of each event.
    labels: Vec<LabelId>,
    of_steps: &'d [LabelId],
    /// This has the states in which each atom of the formula holds.
    atoms: Vec<Set>,
    /// For a set of labels, this has the matching events, ready to be fired backwards.
    prepared: HashMap<LabelSet, Steps>,
}

impl<'d> LabelledDiagrams<'d> {
    pub(super) fn new(
        diagrams: &'d mut Diagrams,
        of_steps: &'d [LabelId],
        atoms: Vec<Set>,
    ) -> Self {
        Self {
            labels: diagrams
                .steps
                .iter()
                .map(|it| of_steps[it.index()])
                .collect(),
            of_steps,
            atoms,
            diagrams,
            prepared: HashMap::new(),
        }
    }

    /// Returns one of these runs, and a shortest one if that is affordable. Returns `None` if the
    /// system has none of them.
    pub(super) fn find_run(
        &mut self,
        runs: &Counterexamples<'_, Set>,
    ) -> Halting<Option<Run<EventId>>> {
        let (start, budget) = (
            self.diagrams.system.initial.clone(),
            budgets::guided_search(self.diagrams.sets.steps()),
        );
        let reads = |wanted: &&LabelSet, step: StepId| wanted[self.of_steps[step.index()].index()];
        self.diagrams.find_run(start, runs, reads, budget)
    }

    fn prepare(&mut self, labels: &LabelSet) {
        if !self.prepared.contains_key(labels) {
            let is_wanted = |event: EventId| labels[self.labels[event.index()].index()];
            let steps = self.diagrams.prepare(Direction::Backward, is_wanted);
            self.prepared.insert(labels.clone(), steps);
        }
    }
}

impl StateSets for LabelledDiagrams<'_> {
    type Set = Set;

    fn all(&mut self) -> Set {
        self.diagrams.sets.states()
    }

    fn has_initial(&mut self, set: &Set) -> Result<bool> {
        let start = self.diagrams.sets.start()?;
        Ok(!self.intersection(&start, set)?.is_empty())
    }

    fn satisfying(&mut self, atom: usize) -> Set {
        self.atoms[atom].clone()
    }

    fn union(&mut self, one: &Set, other: &Set) -> Result<Set> {
        Ok(self.diagrams.sets.union(one, other)?)
    }

    fn intersection(&mut self, one: &Set, other: &Set) -> Result<Set> {
        Ok(self.diagrams.sets.intersection(one, other)?)
    }

    fn complement(&mut self, set: &Set) -> Result<Set> {
        let all = self.all();
        Ok(self.diagrams.sets.difference(&all, set)?)
    }

    fn before(&mut self, labels: &LabelSet, set: &Set) -> Result<Set> {
        self.prepare(labels);
        Ok(self.diagrams.step(&self.prepared[labels], set)?)
    }

    fn closure(&mut self, labels: &LabelSet, set: &Set, within: &Set) -> Result<Set> {
        // Saturation keeps only what lies within its constraint, so that must hold `set` too.
        let within = self.union(within, set)?;
        if self.labels.iter().all(|label| labels[label.index()]) {
            return Ok(self.diagrams.sets.leading_to(set, &within)?);
        }
        self.prepare(labels);
        Ok((self.diagrams).closure(&self.prepared[labels], set, Some(&within))?)
    }
}
