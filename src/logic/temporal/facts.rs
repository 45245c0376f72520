//! What is known so far of the formulas of a call, and what follows from it without a look at the model.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use super::{Kind, Literal, Node, Queries, Query, SubformulaId, Subformulas};
use crate::graph::Table;

#[derive(Clone)]
pub(crate) struct Facts {
    /// This has the truth of each subformula, if that is the same in all reachable states.
    everywhere: Table<SubformulaId, Option<bool>>,
    /// This has its truth in the initial state. For a path formula, all runs from there must agree.
    at_start: Table<SubformulaId, Option<bool>>,
    /// For each query of a bound, the answer lies in this range.
    pub(crate) bounds: Vec<RangeInclusive<u64>>,
}

impl Facts {
    pub(crate) fn new(queries: &Queries) -> Self {
        let unknown: Table<_, _> = queries.subformulas.ids().map(|_| None).collect();
        let mut facts = Self {
            everywhere: unknown.clone(),
            at_start: unknown,
            bounds: vec![0..=u64::MAX; queries.all.len()],
        };
        facts.infer(&queries.subformulas);
        facts
    }

    /// Returns the truth of `literal` in the initial state, or else in all states, if it is known.
    pub(crate) fn get(&self, literal: Literal, is_at_start: bool) -> Option<bool> {
        let table = if is_at_start {
            &self.at_start
        } else {
            &self.everywhere
        };
        table[literal.id].map(|truth| truth != literal.is_negated)
    }

    /// Records that `literal` holds in the initial state, or else in all states. The consequences wait
    /// for [`infer`](Self::infer).
    pub(crate) fn learn(&mut self, literal: Literal, is_at_start: bool) {
        let table = if is_at_start {
            &mut self.at_start
        } else {
            &mut self.everywhere
        };
        table[literal.id] = Some(!literal.is_negated);
    }

    pub(crate) fn narrow(&mut self, query: usize, range: &RangeInclusive<u64>) {
        let own = &mut self.bounds[query];
        *own = *own.start().max(range.start())..=*own.end().min(range.end());
    }

    pub(crate) fn merge(&mut self, other: &Self, table: &Subformulas) {
        for id in table.ids() {
            self.everywhere[id] = self.everywhere[id].or(other.everywhere[id]);
            self.at_start[id] = self.at_start[id].or(other.at_start[id]);
        }
        (other.bounds.iter().enumerate()).for_each(|(query, range)| self.narrow(query, range));
        self.infer(table);
    }

    /// Works out what the facts about operands say about each subformula.
    pub(crate) fn infer(&mut self, table: &Subformulas) {
        for id in table.ids() {
            let [everywhere, at_start] = [false, true].map(|is_at_start| {
                let get = |literal: Literal| self.get(literal, is_at_start);
                match table[id] {
                    Node::Atom(_) | Node::Step(_) => None,
                    Node::And(ref parts) if parts.iter().any(|&it| get(it) == Some(false)) => {
                        Some(false)
                    }
                    Node::And(ref parts) => {
                        parts.iter().all(|&it| get(it).is_some()).then_some(true)
                    }
                    Node::Next(body) => self.get(body, false),
                    Node::Until(before, goal) => get(goal)
                        .filter(|&holds| holds || !is_at_start || get(before) == Some(false)),
                    Node::Exists(path, _) => get(path),
                }
            });
            self.everywhere[id] = self.everywhere[id].or(everywhere);
            self.at_start[id] = self.at_start[id].or(self.everywhere[id]).or(at_start);
        }
    }

    pub(crate) fn is_decided(&self, queries: &Queries, query: usize) -> bool {
        match queries.all[query] {
            Query::Truth { root, .. } => self.get(root, true).is_some(),
            Query::Bound(_) => self.bounds[query].start() == self.bounds[query].end(),
            Query::Refused(_) => true,
        }
    }

    pub(crate) fn undecided(&self, queries: &Queries) -> Vec<usize> {
        (0..queries.all.len())
            .filter(|&it| !self.is_decided(queries, it))
            .collect()
    }

    /// Lists the whole predicates and the subformulas `E f` on which the truth of `root` in the initial
    /// state still depends, each after those inside it. The flag says that only its truth there matters.
    pub(crate) fn open_parts(
        &self,
        table: &Subformulas,
        root: Literal,
    ) -> Vec<(SubformulaId, bool)> {
        let (mut seen, mut stack) = (BTreeMap::new(), vec![(root, true)]);
        while let Some((literal, is_at_start)) = stack.pop() {
            let is_seen = seen
                .get(&literal.id)
                .is_some_and(|&it: &bool| it <= is_at_start);
            if is_seen || self.get(literal, is_at_start).is_some() {
                continue;
            }
            // An until whose left side fails at the start comes down to its goal there.
            if let Node::Exists(path, _) = table[literal.id]
                && let Node::Until(before, goal) = table[path.id]
                && is_at_start
                && self.get(before, true) == Some(false)
                && table.kind(goal) != Kind::Path
            {
                stack.push((goal, true));
                continue;
            }
            seen.insert(literal.id, is_at_start);
            if table.kind(literal) != Kind::Predicate {
                let stays = is_at_start
                    && matches!(table[literal.id], Node::And(_))
                    && table.kind(literal) == Kind::State;
                stack.extend(
                    table[literal.id]
                        .operands()
                        .into_iter()
                        .map(|it| (it, stays)),
                );
            }
        }
        let is_part = |&(id, _): &(SubformulaId, bool)| {
            table.kind(Literal::of(id)) == Kind::Predicate || matches!(table[id], Node::Exists(..))
        };
        seen.into_iter().filter(is_part).collect()
    }
}
