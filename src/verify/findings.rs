//! The verdicts and the runs that have been found for the formulas of CTL and LTL in one call.

use super::states::Evaluation;
use crate::base::Error;
use crate::explore::StepId;
use crate::logic::temporal::{Facts, Queries, Query, Witness};
use crate::logic::{Answer, NoRun, Run};
use crate::lts::{LabelId, Labels, StateId, Transition};

#[derive(Clone)]
pub(super) struct Findings {
    pub(super) facts: Facts,
    /// There is one for each query.
    pub(super) entries: Vec<Entry>,
}

#[derive(Clone, Default)]
pub(super) struct Entry {
    /// The facts have the verdict too, unless the model has several initial states.
    pub(super) holds: Option<bool>,
    /// The formula fails in the initial state of this name.
    pub(super) start: Option<String>,
    pub(super) witness: Option<Witness>,
    /// No better witness is looked for.
    pub(super) is_explained: bool,
    pub(super) is_symbolic: bool,
}

/// What has become of a formula.
pub(super) enum Outcome {
    Evaluated(Box<Evaluation>),
    Bound(u64),
    /// This has what stopped the engines, unless that was the time limit.
    Undecided(Option<Error>),
}

impl Entry {
    /// Keeps the better witness. A final one is best, and a lasso is better than a trace that is no shortest.
    pub(super) fn offer(&mut self, witness: Option<Witness>, is_final: bool) {
        let cost = |Witness { run, .. }: &Witness| (run.cycle_start.is_none(), run.steps.len());
        if let Some(new) = witness.filter(|_| !self.is_explained)
            && self
                .witness
                .as_ref()
                .is_none_or(|old| is_final || cost(&new) < cost(old))
        {
            self.witness = Some(new);
        }
        self.is_explained |= is_final;
    }
}

impl Findings {
    pub(super) fn new(queries: &Queries) -> Self {
        Self {
            facts: Facts::new(queries),
            entries: vec![Entry::default(); queries.all.len()],
        }
    }

    pub(super) fn verdict(&self, queries: &Queries, query: usize) -> Option<bool> {
        (self.entries[query].holds).or_else(|| self.facts.get(queries.root(query)?, true))
    }

    /// Lists the queries whose verdicts still lack a good run, each with its verdict.
    pub(super) fn unexplained(&self, queries: &Queries) -> Vec<(usize, bool)> {
        let open = (0..self.entries.len()).filter(|&query| !self.entries[query].is_explained);
        let decided = open.filter_map(|query| Some((query, self.verdict(queries, query)?)));
        decided
            .filter(|&(query, holds)| queries.witnesses(query, holds).is_some())
            .collect()
    }

    pub(super) fn merge(&mut self, other: &Self, queries: &Queries) {
        self.facts.merge(&other.facts, &queries.subformulas);
        for (own, other) in self.entries.iter_mut().zip(&other.entries) {
            own.offer(other.witness.clone(), other.is_explained);
        }
    }

    /// `labels` has the label of each step. `obstacle` is what stopped the engines, if anything did, and
    /// `no_run` is the reason for each run that is still missing.
    pub(super) fn into_outcomes(
        self,
        mut queries: Queries,
        (table, of_steps): (&Labels, &[LabelId]),
        obstacle: Option<Error>,
        no_run: NoRun,
    ) -> Vec<Outcome> {
        let warnings = std::mem::take(&mut queries.warnings);
        let outcome = |(query, warnings): (usize, Vec<Error>)| {
            let entry = &self.entries[query];
            let (holds, witnesses) = match (&queries.all[query], self.verdict(&queries, query)) {
                (Query::Truth { witnesses, .. }, Some(holds)) => {
                    (holds, &witnesses[usize::from(holds)])
                }
                (Query::Bound(_), _) if self.facts.is_decided(&queries, query) => {
                    return Outcome::Bound(*self.facts.bounds[query].start());
                }
                (Query::Refused(error), _) => return Outcome::Undecided(Some(error.duplicate())),
                _ => return Outcome::Undecided(obstacle.as_ref().map(Error::duplicate)),
            };
            let is_empty = |it: &Witness| it.run.steps.is_empty() && it.run.cycle_start.is_none();
            let witness = match (witnesses, &entry.witness) {
                (Err(reason), _) => Err(*reason),
                (Ok(all), Some(one)) if all.needs_steps && is_empty(one) => {
                    Err(NoRun::NeedsSeveralRuns)
                }
                (_, witness) => witness.as_ref().ok_or(no_run),
            };
            let transition = |step: StepId| Transition {
                label: of_steps[step.index()],
                target: StateId::default(),
            };
            let run = witness.ok().map(|Witness { run, settled_after }| {
                let mut run = run.clone().map(transition);
                let ends_in_deadlock = run
                    .cycle_start
                    .take_if(|it| *it == run.steps.len())
                    .is_some();
                let mut run = Run::new(table, run);
                (run.start, run.ends_in_deadlock) = (entry.start.clone(), ends_in_deadlock);
                run.settled_after = *settled_after;
                run
            });
            let answer = Answer {
                holds,
                no_run: witness.err().filter(|_| !holds),
                run,
                start: entry.start.clone(),
                warnings,
            };
            Outcome::Evaluated(Box::new(Evaluation {
                answer,
                steps: entry
                    .witness
                    .iter()
                    .flat_map(|it| it.run.steps.clone())
                    .collect(),
                is_symbolic: entry.is_symbolic,
                evidence: None,
                unrolled: None,
            }))
        };
        warnings.into_iter().enumerate().map(outcome).collect()
    }
}
