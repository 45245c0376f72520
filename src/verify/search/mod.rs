//! Decides formulas of CTL and LTL without finding all the states, which may be infinitely many.
//!
//! It works on the system as a place/transition net. A [`Sample`] of the markings grows breadth first and
//! along promising [walks](walks), and the formulas are evaluated on it in three values. Where the sample
//! has never seen a predicate hold, the [state equation](state_equation) may show that it never does.

mod condition;
mod sample;
mod state_equation;
mod walks;

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::findings::Findings;
use crate::base::{Context, Result};
use crate::explore::budgets::LOOKS_PER_STEP;
use crate::graph::{LocationId, Table};
use crate::logic::temporal::{
    Edge, Evaluator, Facts, Kind, Literal, Node, Queries, Query, SubformulaId, Tableau,
};
use crate::logic::{Atom, Sum, value_of};
use crate::lts::StateId;
use crate::petri::model::PtNet;
use condition::Condition;
use sample::Sample;
use state_equation::{Attempt, StateEquation};
use walks::{Route, Walker};

/// The edges of an automaton that waits for a condition, and then accepts.
static WAITING: [Edge; 2] = [waiting(None, 0), waiting(Some(LocationId::START), 1)];

const fn waiting(target: Option<LocationId>, postponed: u64) -> Edge {
    Edge {
        guard: Vec::new(),
        steps: None,
        may_stay: false,
        postponed,
        target,
    }
}

pub(super) struct Search<'s> {
    net: &'s PtNet,
    queries: &'s Queries,
    wants_runs: bool,
    sample: Sample<'s>,
    walker: Walker<'s>,
    /// This counts the walks that have been taken for each target.
    walks: HashMap<Target, u32>,
    /// For each query of a bound, this has the marking with the most tokens so far.
    fullest: HashMap<usize, StateId>,
    /// The bounds have been worked out on this many markings.
    measured: usize,
    /// The sample has never seen these predicates hold.
    unseen: BTreeSet<Literal>,
    equation: Option<StateEquation<'s>>,
    /// The state equation allows each of these, after about these firings. A bound comes with its value.
    allowed: HashMap<(Target, u64), Vec<u32>>,
}

/// What walks look for, and what the state equation may rule out.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Target {
    /// A run for this subformula `E f`, from the start if the flag is set.
    Run(SubformulaId, bool),
    /// A marking in which this predicate holds.
    Marking(Literal),
    /// A marking with more tokens, for this query.
    Bound(usize),
    /// The rest of the lasso for this query, from this marking.
    Lasso(usize, StateId),
}

impl<'s> Search<'s> {
    pub(super) fn new(net: &'s PtNet, queries: &'s Queries, wants_runs: bool) -> Self {
        Self {
            net,
            queries,
            wants_runs,
            sample: Sample::new(net),
            walker: Walker::new(net),
            walks: HashMap::new(),
            fullest: HashMap::new(),
            measured: 0,
            unseen: BTreeSet::new(),
            equation: None,
            allowed: HashMap::new(),
        }
    }

    pub(super) fn bytes(&self) -> u64 {
        self.sample.bytes()
    }

    /// Works for about `budget` steps. A lack of memory only keeps it from finding more.
    pub(super) fn turn(&mut self, findings: &mut Findings, budget: u64, context: &Context) {
        let atoms = self.queries.atoms(self.open(findings));
        let terms = atoms.iter().map(|it| match it.1 {
            Atom::AtMost(sum, _) => 1 + sum.len(),
            _ => 4,
        });
        // A marking costs its atoms once, and a look at its transitions for each subformula in each turn.
        let runs = self.targets(findings).len();
        let row = self.sample.transition_count() / self.sample.len();
        let cost = 8 + self.net.places.len() / 16 + terms.sum::<usize>() / 4 + runs * (2 + row / 8);
        let is_full = !context.allows(2 * self.bytes()) || self.sample.transition_count() > 1 << 28;
        let room = if is_full {
            0
        } else {
            budget as usize / 4 / cost
        };
        self.sample
            .broaden(room.max(usize::from(self.sample.len() == 1)));
        self.refute(&mut findings.facts, budget / 4, context);
        if !self.sample.is_complete() {
            self.walk(findings, budget / 2, self.sample.len() + room, context);
        }
        let _ = self.evaluate(findings, context);
    }

    /// Lists the queries that lack a verdict, or a run if runs are wanted.
    fn open(&self, findings: &Findings) -> Vec<usize> {
        let unexplained = findings
            .unexplained(self.queries)
            .into_iter()
            .filter(|_| self.wants_runs);
        unexplained
            .map(|it| it.0)
            .chain(findings.facts.undecided(self.queries))
            .collect()
    }

    fn targets(&mut self, findings: &Findings) -> Vec<Target> {
        let (table, mut targets) = (&self.queries.subformulas, BTreeSet::new());
        for query in findings.facts.undecided(self.queries) {
            let Some(root) = self.queries.root(query) else {
                targets.insert(Target::Bound(query));
                continue;
            };
            let parts = findings.facts.open_parts(table, root).into_iter();
            targets.extend(
                parts
                    .filter(|it| matches!(table[it.0], Node::Exists(..)))
                    .map(|it| Target::Run(it.0, it.1)),
            );
        }
        for (query, _) in findings
            .unexplained(self.queries)
            .into_iter()
            .filter(|_| self.wants_runs)
        {
            if let (Some(witness), Some(_)) = (
                &findings.entries[query].witness,
                self.queries.continuation(query),
            ) && witness.run.cycle_start.is_none()
                && witness.run.steps.len() <= self.sample.len()
            {
                targets.insert(Target::Lasso(
                    query,
                    self.sample.follow(StateId(0), &witness.run.steps),
                ));
            }
        }
        targets.into_iter().collect()
    }

    fn condition(&self, literal: Literal, facts: &Facts) -> Condition {
        Condition::of(literal, &self.queries.subformulas, facts, self.net)
    }

    fn sum(&self, query: usize) -> &'s Sum {
        match &self.queries.all[query] {
            Query::Bound(sum) => sum,
            _ => unreachable!("the target is a bound"),
        }
    }

    fn route(&self, target: Target, facts: &Facts) -> Route<'s> {
        let follow = |tableau: &'s Tableau| {
            let guard = |edge: &Edge| {
                Condition::All(
                    edge.guard
                        .iter()
                        .map(|&it| self.condition(it, facts))
                        .collect(),
                )
            };
            let edges = tableau
                .edges
                .iter()
                .map(|edges| edges.iter().map(|it| (guard(it), it)).collect());
            // A predicate that has not been seen yet is mostly what holds the walks up.
            let mut guards = tableau.edges.iter().flatten().flat_map(|it| &it.guard);
            let firings = guards.find_map(|it| {
                self.allowed
                    .get(&(Target::Marking(*it), 0))
                    .filter(|_| self.unseen.contains(it))
            });
            Route {
                edges: edges.collect(),
                accepts_cycles: !tableau.accepting_components().is_empty(),
                firings: firings.cloned().unwrap_or_default(),
            }
        };
        match target {
            Target::Run(id, _) => follow(&self.queries.tableaux[&id]),
            Target::Lasso(query, _) => follow(
                self.queries
                    .continuation(query)
                    .expect("the run must go on"),
            ),
            Target::Marking(_) => unreachable!("walks follow whole subformulas"),
            Target::Bound(query) => {
                let conditions = [
                    Condition::exceeding(self.sum(query), u32::MAX.into()),
                    Condition::All(Vec::new()),
                ];
                let firings = self.allowed.get(&(target, *facts.bounds[query].start()));
                Route {
                    edges: Table::from_iter([conditions.into_iter().zip(&WAITING).collect()]),
                    accepts_cycles: false,
                    firings: firings.cloned().unwrap_or_default(),
                }
            }
        }
    }

    /// Walks for each target in turn. Those inside a formula add markings only while the sample has fewer
    /// than `most`, since any number of their walks may succeed.
    fn walk(&mut self, findings: &mut Findings, budget: u64, most: usize, context: &Context) {
        let targets = self.targets(findings);
        let routes = BTreeMap::from_iter(
            targets
                .iter()
                .map(|&it| (it, self.route(it, &findings.facts))),
        );
        // The outer subformulas go first, since the inner ones matter most where their runs end.
        let mut ends = vec![StateId(0)];
        for (&target, route) in routes.iter().rev() {
            let limit = self.walker.work + budget * LOOKS_PER_STEP / targets.len() as u64;
            while self.walker.work < limit && context.allows(self.bytes()) {
                let state = match target {
                    Target::Run(_, false) if self.sample.len() >= most => break,
                    Target::Run(_, false) if self.walker.below(2) == 0 => {
                        ends[self.walker.below(ends.len())]
                    }
                    Target::Run(_, false) => {
                        let nearest = self.sample.len()
                            >> self.walker.below(self.sample.len().ilog2() as usize + 1);
                        StateId::new(self.walker.below(nearest + 1).min(self.sample.len() - 1))
                    }
                    Target::Bound(query) if self.walker.below(2) == 0 => {
                        self.fullest.get(&query).copied().unwrap_or_default()
                    }
                    Target::Lasso(_, state) => state,
                    _ => StateId(0),
                };
                let number = self
                    .walks
                    .entry(target)
                    .and_modify(|it| *it += 1)
                    .or_default();
                let mut marking = self.sample.marking(state);
                // All of a walk may join the sample, and must then fit beside it.
                let (bytes, room) = (self.sample.bytes(), context.max_memory() / 2);
                let longest = room.saturating_sub(bytes) / (128 + bytes / self.sample.len() as u64);
                let walk = self
                    .walker
                    .walk(route, &marking, *number, [longest, limit], context);
                if let Target::Bound(query) = target {
                    let steps = &walk.steps[..walk.nearest];
                    steps
                        .iter()
                        .for_each(|step| self.net.transitions[step.index()].fire(&mut marking));
                    let value = value_of(self.sum(query), |place| marking[place.index()]) as u64;
                    if value > *findings.facts.bounds[query].start() {
                        findings.facts.narrow(query, &(value..=u64::MAX));
                        self.fullest.insert(query, self.sample.follow(state, steps));
                    }
                } else if walk.is_accepted {
                    ends.push(self.sample.follow(state, &walk.steps));
                    if !matches!(target, Target::Run(_, false))
                        && (self.is_decisive(target) || self.sample.len() >= most)
                    {
                        break;
                    }
                }
            }
        }
    }

    /// Says whether one accepted walk is all that `target` needs.
    fn is_decisive(&self, target: Target) -> bool {
        let tableau = match target {
            Target::Run(id, _) => Some(&self.queries.tableaux[&id]),
            Target::Lasso(query, _) => self.queries.continuation(query),
            _ => None,
        };
        tableau.is_some_and(|tableau| {
            let mut guards = tableau.edges.iter().flatten().flat_map(|it| &it.guard);
            tableau.fairness.is_none()
                && guards.all(|&it| self.queries.subformulas.kind(it) == Kind::Predicate)
        })
    }

    /// Asks the state equation about the predicates that have never held, and about the bounds.
    fn refute(&mut self, facts: &mut Facts, budget: u64, context: &Context) {
        let bounds = facts
            .undecided(self.queries)
            .into_iter()
            .filter(|&it| self.queries.root(it).is_none());
        let bounds = bounds.map(|query| (Target::Bound(query), *facts.bounds[query].start()));
        let markings = self
            .unseen
            .iter()
            .filter(|&&it| facts.get(it, false).is_none());
        let mut targets =
            Vec::from_iter(bounds.chain(markings.map(|&it| (Target::Marking(it), 0))));
        targets.retain(|it| !self.allowed.contains_key(it));
        if targets.is_empty() || budget < StateEquation::cost(self.net) {
            return;
        }
        let Some(mut equation) = self
            .equation
            .take()
            .or_else(|| StateEquation::new(self.net, context))
        else {
            return;
        };
        // Each turn starts with another target, since the budget may not last for all.
        let (limit, share, first) = (
            equation.steps + budget,
            budget / targets.len() as u64,
            self.walker.below(targets.len()),
        );
        targets.rotate_left(first);
        for (target, value) in targets {
            let condition = match target {
                _ if equation.steps > limit => break,
                Target::Bound(query) => Condition::exceeding(self.sum(query), value.into()),
                Target::Marking(literal) => self.condition(literal, facts),
                _ => unreachable!("only markings are refuted"),
            };
            match (equation.refute(&condition, share, context), target) {
                (Attempt::Refuted, Target::Bound(query)) => facts.narrow(query, &(0..=value)),
                (Attempt::Refuted, Target::Marking(literal)) => facts.learn(!literal, false),
                (Attempt::Allowed(firings), Target::Bound(query)) => {
                    let most = equation.firings_for_most(&Condition::exceeding(
                        self.sum(query),
                        value.saturating_mul(64).max(1 << 16).into(),
                    ));
                    self.allowed
                        .insert((target, value), most.unwrap_or(firings));
                }
                (Attempt::Allowed(firings), _) => _ = self.allowed.insert((target, value), firings),
                _ => {}
            }
        }
        facts.infer(&self.queries.subformulas);
        self.equation = Some(equation);
    }

    /// Learns what the sample says about each open query, and takes the runs that it has.
    fn evaluate(&mut self, findings: &mut Findings, context: &Context) -> Result<()> {
        let (queries, open, table) = (self.queries, self.open(findings), &self.queries.subformulas);
        for &query in open.iter().filter(|&&it| queries.root(it).is_none()) {
            let value = |state: StateId| {
                value_of(self.sum(query), |place| self.sample.tokens(state, place)) as u64
            };
            let most = (self.measured..self.sample.len())
                .map(StateId::new)
                .map(value)
                .max()
                .unwrap_or(0);
            let most = most.max(*findings.facts.bounds[query].start());
            (findings.facts).narrow(
                query,
                &(most..=if self.sample.is_complete() {
                    most
                } else {
                    u64::MAX
                }),
            );
        }
        self.measured = self.sample.len();
        let context = &context.reserving(self.bytes());
        let kripke = self
            .sample
            .kripke(&queries.atoms(open.iter().copied()), context);
        let mut evaluator = Evaluator::new(kripke, queries, &mut findings.facts, context);
        self.unseen.clear();
        for (query, root) in open
            .into_iter()
            .filter_map(|it| Some((it, queries.root(it)?)))
        {
            evaluator.decide(root)?;
            let parts = evaluator
                .facts
                .open_parts(table, root)
                .into_iter()
                .map(|it| Literal::of(it.0));
            for literal in parts
                .filter(|&it| table.kind(it) == Kind::Predicate)
                .flat_map(|it| [it, !it])
            {
                self.unseen.extend(
                    evaluator
                        .surely(literal, false)?
                        .not_any()
                        .then_some(literal),
                );
            }
            if let Some(holds) = evaluator.facts.get(root, true).filter(|_| self.wants_runs)
                && let Some((witness, is_final)) = evaluator.witness(query, holds, StateId(0))?
            {
                findings.entries[query].offer(Some(witness), is_final);
            }
        }
        Ok(())
    }
}
