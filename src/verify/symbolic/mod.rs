//! Evaluates CTL and LTL on decision diagrams.

mod cycles;
mod lasso;
mod product;

use std::collections::HashMap;
use std::sync::Arc;

use super::findings::Findings;
use crate::base::{Context, Result};
use crate::explore::symbolic::{Diagrams, Direction, EventId, Halt, Halting, Set, Steps};
use crate::explore::{Budget, StepId, SymbolicStates, budgets};
use crate::graph::{LocationId, Run};
use crate::logic::Atom;
use crate::logic::temporal::{
    Facts, Kind, Literal, Node, Queries, Query, StepSet, Tableau, Witness,
};
use crate::petri::model::PtNet;
use cycles::Progress;
use product::{Product, allows};

/// Finds the states that satisfy atoms, and keeps the events that it has prepared.
pub(super) struct Predicates {
    /// These are the values that occur on each level.
    values: Vec<Vec<u32>>,
    /// Every cycle has one of these steps. They are in order.
    feedback: Vec<StepId>,
    /// `None` stands for all steps.
    prepared: HashMap<(Option<Vec<StepId>>, Direction), Arc<Steps>>,
}

/// What is kept from one round to the next.
pub(super) struct Solver {
    predicates: Predicates,
    /// These are the states in which subformulas hold.
    known: HashMap<Literal, Set>,
    /// This is kept for the automaton at each address.
    progress: HashMap<usize, Progress>,
    /// Each formula gets this many steps in the next round.
    budget: u64,
    /// These queries have passed a limit.
    failed: Vec<(usize, Halt)>,
}

/// The work of one round.
struct Evaluation<'e> {
    space: &'e mut dyn SymbolicStates,
    solver: &'e mut Solver,
    queries: &'e Queries,
    facts: &'e mut Facts,
}

impl Predicates {
    pub(super) fn new(diagrams: &mut Diagrams) -> Halting<Self> {
        let mut feedback = Vec::from_iter(
            diagrams
                .feedback_events()
                .iter()
                .map(|it| diagrams.steps[it.index()]),
        );
        feedback.sort_unstable();
        Ok(Self {
            feedback,
            values: diagrams.sets.diagram(&diagrams.sets.states())?.values(),
            prepared: HashMap::new(),
        })
    }

    /// Prepares the events of `steps`, which are in order.
    fn prepare(
        &mut self,
        diagrams: &mut Diagrams,
        steps: Option<Vec<StepId>>,
        direction: Direction,
    ) -> Arc<Steps> {
        let prepared = self
            .prepared
            .entry((steps, direction))
            .or_insert_with_key(|(steps, _)| {
                let wanted = Vec::from_iter(diagrams.steps.iter().map(|&it| allows(steps, it)));
                diagrams
                    .prepare(direction, |event| wanted[event.index()])
                    .into()
            });
        Arc::clone(prepared)
    }

    /// Returns the states of `set` in which `atom` has the value `truth`.
    pub(super) fn select(
        &mut self,
        space: &mut dyn SymbolicStates,
        atom: &Atom,
        truth: bool,
        set: &Set,
    ) -> Halting<Set> {
        match atom {
            Atom::AtMost(sum, limit) => {
                let (terms, sign) = (space.terms(sum), if truth { 1 } else { -1 });
                let terms = |variable, value| sign * terms(variable, value);
                (space.diagrams().sets).at_most(
                    set,
                    &terms,
                    sign * limit - i128::from(!truth),
                    &self.values,
                )
            }
            Atom::Enabled(steps) | Atom::Disabled(steps) => {
                let diagrams = space.diagrams();
                let steps = self.prepare(diagrams, Some(steps.clone()), Direction::Forward);
                let disabling = diagrams.disabling(&steps, set)?;
                match truth == matches!(atom, Atom::Disabled(_)) {
                    true => Ok(disabling),
                    false => diagrams.sets.difference(set, &disabling),
                }
            }
        }
    }
}

/// Lists the steps of a set, unless it has them all.
fn listed(steps: Option<&StepSet>) -> Option<Vec<StepId>> {
    steps
        .filter(|it| !it.all())
        .map(|it| it.iter_ones().map(StepId::new).collect())
}

impl Solver {
    pub(super) fn new(space: &mut dyn SymbolicStates) -> Halting<Self> {
        Ok(Self {
            predicates: Predicates::new(space.diagrams())?,
            known: HashMap::new(),
            progress: HashMap::new(),
            budget: budgets::FIRST_EVALUATION,
            failed: Vec::new(),
        })
    }

    /// Works on each open query for one round, or finds the runs if none is left. Returns the steps that
    /// this took. It fails at the end if a query has passed a limit.
    pub(super) fn turn(
        &mut self,
        space: &mut dyn SymbolicStates,
        (queries, net): (&Queries, &PtNet),
        findings: &mut Findings,
        wants_runs: bool,
        context: &Context,
    ) -> Result<u64> {
        let (mut open, before) = (
            findings.facts.undecided(queries),
            space.diagrams().sets.steps(),
        );
        let failure = self
            .failed
            .iter()
            .find(|it| open.contains(&it.0))
            .map(|it| it.1);
        open.retain(|&query| self.failed.iter().all(|it| it.0 != query));
        let unexplained = if wants_runs && open.is_empty() {
            findings.unexplained(queries)
        } else {
            Vec::new()
        };
        let (budget, Findings { facts, entries }) = (Budget(self.budget), findings);
        self.budget = self.budget.saturating_mul(2);
        let mut evaluation = Evaluation {
            space,
            solver: self,
            queries,
            facts,
        };
        context.phase("evaluating the formula", "steps");
        for &query in &open {
            evaluation.space.diagrams().sets.allow(budget);
            let outcome = evaluation.decide(query);
            evaluation.space.diagrams().sets.allow(Budget::UNLIMITED);
            match outcome {
                Ok(()) => entries[query].is_symbolic = true,
                Err(Halt::Budget) => {}
                Err(halt) => evaluation.solver.failed.push((query, halt)),
            }
        }
        for (query, holds) in unexplained {
            context.phase("looking for a run", "steps");
            // Where the search has a run already, a better one is worth only so much work.
            let diagrams = evaluation.space.diagrams();
            let patience = entries[query]
                .witness
                .as_ref()
                .map(|it| match it.run.cycle_start {
                    Some(_) => budgets::SHORTER_LASSO,
                    None => budgets::better_run(diagrams.explored_steps),
                });
            diagrams.sets.cap(patience.unwrap_or(Budget::UNLIMITED));
            let witness = evaluation.witness(query, holds, net).ok().flatten();
            evaluation.space.diagrams().sets.cap(Budget::UNLIMITED);
            let is_shortest = witness.as_ref().is_some_and(|it| it.run.is_shortest);
            entries[query].offer(witness, is_shortest);
            entries[query].is_explained = true;
        }
        match failure {
            Some(halt) if open.is_empty() => Err(halt.into()),
            _ => Ok(space.diagrams().sets.steps() - before),
        }
    }
}

impl Evaluation<'_> {
    /// Evaluates one part of a query after another, for as long as its verdict depends on any.
    fn decide(&mut self, query: usize) -> Halting<()> {
        let table = &self.queries.subformulas;
        let root = match &self.queries.all[query] {
            Query::Truth { root, .. } => *root,
            Query::Refused(_) => return Ok(()),
            Query::Bound(sum) => {
                let (terms, sets) = (self.space.terms(sum), &mut self.space.diagrams().sets);
                let most = sets.diagram(&sets.states())?.largest_of(&terms);
                self.facts.narrow(query, &(most..=most));
                return Ok(());
            }
        };
        let simplest = |it: &(_, bool)| table.kind(Literal::of(it.0));
        while let Some((id, is_at_start)) = self
            .facts
            .open_parts(table, root)
            .into_iter()
            .filter(|it| {
                let literal = Literal::of(it.0);
                it.1 || ![literal, !literal]
                    .iter()
                    .any(|it| self.solver.known.contains_key(it))
            })
            .min_by_key(simplest)
        {
            let (literal, sets) = (Literal::of(id), &mut self.space.diagrams().sets);
            let (start, initial) = (sets.start()?, sets.system().initial.clone());
            let holds = match table[id] {
                Node::Exists(path, _)
                    if is_at_start && !self.solver.known.contains_key(&literal) =>
                {
                    match table
                        .as_finally(path)
                        .filter(|&goal| table.kind(goal) != Kind::Path)
                    {
                        // Every state is reachable.
                        Some(goal) => !self.states(goal)?.is_empty(),
                        None => self
                            .product(&self.queries.tableaux[&id])?
                            .accepts(&initial)?,
                    }
                }
                _ if is_at_start => !self.select(literal, &start)?.is_empty(),
                _ => {
                    let states = self.states(literal)?;
                    self.space.diagrams().sets.contains(&states, &initial)
                }
            };
            self.facts.learn(literal.negated_if(!holds), true);
            self.facts.infer(table);
        }
        Ok(())
    }

    /// Returns the states in which a state formula holds.
    fn states(&mut self, literal: Literal) -> Halting<Set> {
        if let Some(known) = self.solver.known.get(&literal) {
            return Ok(known.clone());
        }
        let all = self.space.diagrams().sets.states();
        let states = match self.queries.subformulas[literal.id] {
            Node::Exists(..) if !literal.is_negated && self.facts.get(literal, false).is_none() => {
                self.product(&self.queries.tableaux[&literal.id])?
                    .accepting()?
            }
            _ => self.select(literal, &all)?,
        };
        if states.is_empty() || states == all {
            self.facts
                .learn(literal.negated_if(states.is_empty()), false);
        }
        let sets = &self.space.diagrams().sets;
        (self.facts).learn(
            literal.negated_if(!sets.contains(&states, &sets.system().initial)),
            true,
        );
        self.solver.known.insert(literal, states.clone());
        Ok(states)
    }

    /// Returns the states of `set` in which a state formula holds. A conjunction narrows the set operand
    /// by operand, which keeps the diagrams small.
    fn select(&mut self, literal: Literal, set: &Set) -> Halting<Set> {
        let (node, is_known) = (&self.queries.subformulas[literal.id], |it| {
            self.solver.known.contains_key(&it)
        });
        let excluded = match (self.facts.get(literal, false), node) {
            (Some(true), _) => return Ok(set.clone()),
            (Some(false), _) => set.clone(),
            _ if set.is_empty() => set.clone(),
            _ if is_known(literal) || matches!(node, Node::Exists(..)) && !literal.is_negated => {
                let states = self.states(literal)?;
                return self.space.diagrams().restricted(set, &states);
            }
            _ if is_known(!literal) || matches!(node, Node::Exists(..)) => self.states(!literal)?,
            (_, Node::Atom(atom)) => {
                return self
                    .solver
                    .predicates
                    .select(self.space, atom, !literal.is_negated, set);
            }
            (_, Node::And(parts)) if !literal.is_negated => {
                return parts
                    .iter()
                    .try_fold(set.clone(), |set, &part| self.select(part, &set));
            }
            _ => self.select(!literal, set)?,
        };
        self.space.diagrams().sets.difference(set, &excluded)
    }

    fn product<'p>(&'p mut self, tableau: &'p Tableau) -> Halting<Product<'p>> {
        let mut guards = Vec::new();
        for edge in tableau.edges.iter().flatten() {
            let all = self.space.diagrams().sets.states();
            guards.push(edge.guard.iter().try_fold(all, |set, &literal| {
                let states = self.states(literal)?;
                self.space.diagrams().restricted(&set, &states)
            })?);
        }
        Product::new(
            self.space,
            (
                &mut self.solver.predicates,
                self.solver
                    .progress
                    .entry(std::ptr::from_ref(tableau).addr())
                    .or_default(),
            ),
            (tableau, guards),
            &self.queries.actors,
        )
    }

    fn witness(&mut self, query: usize, holds: bool, net: &PtNet) -> Halting<Option<Witness>> {
        let Some(tableau) = self.queries.witnesses(query, holds) else {
            return Ok(None);
        };
        let system = Arc::clone(&self.space.diagrams().system);
        let Some(mut run) = self
            .product(tableau)?
            .run((system.initial.clone(), LocationId::START))?
        else {
            return Ok(None);
        };
        let mut settled_after = None;
        if let (Some(continuation), None) = (self.queries.continuation(query), run.cycle_start) {
            let mut end = system.initial.clone();
            (run.steps.iter()).for_each(|event| _ = system.events[event.index()].fire(&mut end));
            let rest = self.product(continuation)?.run((end, LocationId::START))?;
            settled_after = rest.as_ref().map(|_| run.steps.len());
            run = rest.into_iter().fold(run, Run::followed_by);
        }
        let run = self.steps_of(run, net);
        Ok(Some(Witness { run, settled_after }))
    }

    /// Translates a run of events into steps. Where the diagrams do not tell some trains apart, a cycle
    /// may swap them, and is then repeated until each is back where it was.
    fn steps_of(&self, run: Run<EventId>, net: &PtNet) -> Run<StepId> {
        let start = run.cycle_start.unwrap_or(run.steps.len());
        let (cycle, mut events) = (&run.steps[start..], run.steps.clone());
        loop {
            let (mut steps, mut marking) = (self.space.steps_of(&events), net.initial());
            if cycle.is_empty() {
                return Run {
                    steps,
                    cycle_start: run.cycle_start,
                    is_shortest: run.is_shortest,
                };
            }
            let mut seen = HashMap::new();
            for count in 0..=steps.len() {
                if count >= start
                    && (count - start).is_multiple_of(cycle.len())
                    && let cycle_start @ Some(_) = seen.insert(marking.clone(), count)
                {
                    steps.truncate(count);
                    return Run {
                        steps,
                        cycle_start,
                        is_shortest: false,
                    };
                }
                (steps.get(count).iter())
                    .for_each(|step| net.transitions[step.index()].fire(&mut marking));
            }
            events.extend_from_within(start..);
        }
    }
}
