//! Translates a path formula into a generalised Büchi automaton with acceptance on its edges, by
//! Couvreur's tableau (FM 1999).
//!
//! A location is the set of formulas that the rest of the run must satisfy. Each way to split them into
//! what holds now and what must hold from the next state on is an edge. An edge may put off the goal of
//! an until, and a run is accepted if it puts off no until for ever.

use std::collections::{BTreeSet, HashMap};

use super::{Fairness, Kind, Literal, Node, StepSet, SubformulaId, Subformulas};
use crate::base::Context;
use crate::base::words::grouped;
use crate::graph::{Components, LocationId, Table};

const MOST_LOCATIONS: usize = 1 << 12;
const MOST_EDGES: usize = 1 << 16;
/// One location may have this many edges, each of which is compared with all the others.
const MOST_CHOICES: usize = 1 << 12;

pub(crate) struct Tableau {
    /// These are the edges that leave each location.
    pub(crate) edges: Table<LocationId, Vec<Edge>>,
    pub(crate) fairness: Option<Fairness>,
}

#[derive(Clone, Default)]
pub(crate) struct Edge {
    /// These state formulas must hold where the step starts.
    pub(crate) guard: Vec<Literal>,
    /// The step must be one of these. `None` allows any.
    pub(crate) steps: Option<StepSet>,
    /// Whether the edge can be taken in a deadlock, which then repeats.
    pub(crate) may_stay: bool,
    /// This has a bit for each until whose goal the edge puts off.
    pub(crate) postponed: u64,
    /// `None` accepts the run at once, before any step.
    pub(crate) target: Option<LocationId>,
}

/// One way to satisfy some formulas.
#[derive(Clone, Default, PartialEq, Eq)]
struct Choice {
    /// These are state formulas, and conditions on the step.
    now: BTreeSet<Literal>,
    next: BTreeSet<Literal>,
    postponed: u64,
}

struct Expansion<'t> {
    table: &'t Subformulas,
    /// The position of an until here is the number of its bit.
    untils: Vec<SubformulaId>,
    known: HashMap<Literal, Vec<Choice>>,
    context: &'t Context,
}

fn too_large(what: &str, most: usize) -> String {
    format!(
        "the automaton of this formula has more than {} {what}",
        grouped(most)
    )
}

impl Tableau {
    /// Fails with the cause if the automaton passes a limit.
    pub(super) fn new(
        table: &Subformulas,
        path: Literal,
        fairness: Option<Fairness>,
        context: &Context,
    ) -> Result<Self, String> {
        let mut expansion = Expansion {
            table,
            untils: Vec::new(),
            known: HashMap::new(),
            context,
        };
        let mut locations = vec![BTreeSet::from([path])];
        let mut ids = HashMap::from([(locations[0].clone(), LocationId::START)]);
        let (mut edges, mut count) = (Table::default(), 0);
        while let Some(location) = locations.get(edges.len()) {
            let choices = expansion.all(location.iter().copied())?;
            let edge = |choice: Choice| {
                let mut edge = choice.edge(table)?;
                if edge.steps.is_some() || !choice.next.is_empty() {
                    let id = ids
                        .entry(without_implied(table, &choice.next))
                        .or_insert_with_key(|next| {
                            locations.push(next.clone());
                            LocationId::new(locations.len() - 1)
                        });
                    edge.target = Some(*id);
                }
                Some(edge)
            };
            count += choices.len();
            edges.push(choices.into_iter().filter_map(edge).collect());
            if locations.len() > MOST_LOCATIONS {
                return Err(too_large("states", MOST_LOCATIONS));
            } else if count > MOST_EDGES {
                return Err(too_large("edges", MOST_EDGES));
            }
        }
        Ok(Self { edges, fairness })
    }

    /// Returns the automaton that accepts every fair run, but none before its end.
    pub(super) fn of_all_runs(fairness: Option<Fairness>) -> Self {
        let edge = Edge {
            may_stay: true,
            target: Some(LocationId::START),
            ..Edge::default()
        };
        let edges = Table::from_iter([vec![edge]]);
        Self { edges, fairness }
    }

    /// Lists the sets of locations in which an accepted run can stay for ever.
    pub(crate) fn accepting_components(&self) -> Vec<Vec<LocationId>> {
        let mut found = Vec::new();
        let targets = |at: LocationId, out: &mut Vec<_>| {
            out.extend(self.edges[at].iter().filter_map(|it| it.target))
        };
        Components::search(
            self.edges.len(),
            [LocationId::START],
            targets,
            |component| {
                let members = BTreeSet::from_iter(component.members.iter().copied());
                let edges = members.iter().flat_map(|&at| &self.edges[at]);
                let inner =
                    edges.filter(|edge| edge.target.is_some_and(|it| members.contains(&it)));
                if component.cyclic && inner.fold(u64::MAX, |all, edge| all & edge.postponed) == 0 {
                    found.push(members.into_iter().collect());
                }
                false
            },
        );
        found
    }
}

/// Leaves out each formula that another one of the set asks for anyway, as `G F a` does `F a`.
fn without_implied(table: &Subformulas, formulas: &BTreeSet<Literal>) -> BTreeSet<Literal> {
    let mut kept = formulas.clone();
    for formula in formulas.iter().filter(|it| it.is_negated) {
        if let Node::Until(_, goal) = table[formula.id] {
            kept.remove(&!goal);
            if let (Node::And(parts), true) = (&table[goal.id], goal.is_negated) {
                kept.retain(|it| !parts.contains(it));
            }
        }
    }
    kept
}

impl Choice {
    fn asks_no_more_than(&self, other: &Self) -> bool {
        self.postponed & !other.postponed == 0
            && self.now.is_subset(&other.now)
            && self.next.is_subset(&other.next)
    }

    /// Returns an edge with no target yet, unless nothing satisfies the conditions on the step.
    fn edge(&self, table: &Subformulas) -> Option<Edge> {
        let mut edge = Edge {
            may_stay: true,
            postponed: self.postponed,
            ..Edge::default()
        };
        for &literal in &self.now {
            if let Node::Step(steps) = &table[literal.id] {
                let allowed = if literal.is_negated {
                    !steps.clone()
                } else {
                    steps.clone()
                };
                edge.steps = Some(edge.steps.iter().fold(allowed, |own, others| own & others));
                edge.may_stay &= literal.is_negated;
            } else {
                edge.guard.push(literal);
            }
        }
        (edge.may_stay || edge.steps.as_ref().is_some_and(|it| it.any())).then_some(edge)
    }
}

impl Expansion<'_> {
    /// Lists the ways to satisfy all of `formulas`.
    fn all(&mut self, formulas: impl IntoIterator<Item = Literal>) -> Result<Vec<Choice>, String> {
        let one = vec![Choice::default()];
        formulas.into_iter().try_fold(one, |all, formula| {
            let more = self.choices(formula)?;
            self.both(&all, &more)
        })
    }

    fn both(&self, one: &[Choice], other: &[Choice]) -> Result<Vec<Choice>, String> {
        let pairs = one
            .iter()
            .flat_map(|one| other.iter().map(move |other| (one, other)));
        let joined = pairs.map(|(one, other)| Choice {
            now: &one.now | &other.now,
            next: &one.next | &other.next,
            postponed: one.postponed | other.postponed,
        });
        let is_consistent = |set: &BTreeSet<Literal>| set.iter().all(|&it| !set.contains(&!it));
        self.weakest(joined.filter(|it| is_consistent(&it.now) && is_consistent(&it.next)))
    }

    /// Leaves out each choice that asks for more than another.
    fn weakest(&self, choices: impl Iterator<Item = Choice>) -> Result<Vec<Choice>, String> {
        let mut kept: Vec<Choice> = Vec::new();
        for (count, choice) in choices.enumerate() {
            self.context.stop_if_cancelled();
            if !kept.iter().any(|it| it.asks_no_more_than(&choice)) {
                kept.retain(|it| !choice.asks_no_more_than(it));
                kept.push(choice);
            }
            if kept.len() > MOST_CHOICES || count > MOST_EDGES {
                return Err(too_large("edges from one state", MOST_CHOICES));
            }
        }
        Ok(kept)
    }

    fn choices(&mut self, formula: Literal) -> Result<Vec<Choice>, String> {
        if let Some(known) = self.known.get(&formula) {
            return Ok(known.clone());
        }
        let later = |next: Literal, postponed: u64| Choice {
            next: [next].into(),
            postponed,
            ..Choice::default()
        };
        let choices = match (&self.table[formula.id], formula.is_negated) {
            _ if formula == Literal::TRUE => vec![Choice::default()],
            _ if formula == !Literal::TRUE => Vec::new(),
            (node, _)
                if self.table.kind(formula) != Kind::Path || matches!(node, Node::Step(_)) =>
            {
                let now = [formula].into();
                vec![Choice {
                    now,
                    ..Choice::default()
                }]
            }
            (Node::And(parts), false) => self.all(parts.iter().copied())?,
            (Node::And(parts), true) => {
                let each = parts.iter().map(|&it| self.choices(!it));
                let each = each.collect::<Result<Vec<_>, _>>()?;
                self.weakest(each.into_iter().flatten())?
            }
            (&Node::Next(body), is_negated) => vec![later(body.negated_if(is_negated), 0)],
            (&Node::Until(before, goal), false) => {
                let bit = self.untils.len();
                self.untils.push(formula.id);
                let bit = 1_u64.checked_shl(bit as u32);
                let waiting = later(
                    formula,
                    bit.ok_or_else(|| too_large("acceptance sets", 64))?,
                );
                let (before, goal) = (self.choices(before)?, self.choices(goal)?);
                self.weakest(goal.into_iter().chain(self.both(&before, &[waiting])?))?
            }
            (&Node::Until(before, goal), true) => {
                let (mut ends, kept) = (self.choices(!before)?, self.choices(!goal)?);
                ends.push(later(formula, 0));
                self.both(&kept, &ends)?
            }
            _ => unreachable!("the other subformulas are state formulas"),
        };
        self.known.insert(formula, choices.clone());
        Ok(choices)
    }
}
