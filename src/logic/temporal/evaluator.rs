//! Evaluates CTL* on listed states, which may be only a part of the model.
//!
//! Where some steps lead out of the listed part, a subformula has three values. It *surely* holds in a
//! state if no missing state can change that, and it *possibly* holds unless its negation surely does.

use std::collections::HashMap;
use std::rc::Rc;

use bitvec::vec::BitVec;

use super::product::Product;
use super::{Facts, Literal, Node, Queries, SubformulaId, Tableau, Witness};
use crate::base::{Context, Result};
use crate::graph::{Adjacency, Run};
use crate::lts::{StateId, Transition};

/// A lasso of this many steps is easy to read, so no shorter one is looked for.
const SHORT_LASSO: usize = 24;

/// Listed states, with what holds in them.
pub(crate) struct Kripke<'g> {
    /// Each state has a transition for each enabled step, whose label is the number of that step. Its
    /// target is [`NONE`](crate::graph::Id::NONE) if it is not listed.
    pub(crate) graph: &'g Adjacency<StateId, Transition>,
    pub(crate) is_complete: bool,
    pub(crate) starts: Vec<StateId>,
    /// This has the states in which each atom holds.
    pub(crate) atoms: &'g HashMap<SubformulaId, BitVec>,
}

pub(crate) struct Evaluator<'e> {
    pub(super) kripke: Kripke<'e>,
    pub(super) queries: &'e Queries,
    pub(crate) facts: &'e mut Facts,
    pub(super) context: &'e Context,
    /// These are the results of [`surely`](Self::surely).
    known: HashMap<(Literal, bool), Rc<BitVec>>,
}

impl<'e> Evaluator<'e> {
    pub(crate) fn new(
        kripke: Kripke<'e>,
        queries: &'e Queries,
        facts: &'e mut Facts,
        context: &'e Context,
    ) -> Self {
        let known = HashMap::new();
        Self {
            kripke,
            queries,
            facts,
            context,
            known,
        }
    }

    /// Learns what the listed states say about a formula. Returns an initial state in which it fails.
    pub(crate) fn decide(&mut self, root: Literal) -> Result<Option<StateId>> {
        let (table, starts) = (&self.queries.subformulas, self.kripke.starts.clone());
        // The facts are about one initial state. With several, they get only the verdict.
        let mut parts = self.facts.open_parts(table, root);
        parts.retain(|_| starts.len() == 1);
        for (id, is_at_start) in parts {
            if self.facts.get(root, true).is_some() {
                break;
            }
            for literal in [Literal::of(id), !Literal::of(id)] {
                if self.facts.get(literal, true).is_none()
                    && self.surely(literal, is_at_start)?[starts[0].index()]
                {
                    self.facts.learn(literal, true);
                    self.facts.infer(table);
                }
            }
        }
        if starts.len() == 1 {
            return Ok(Some(starts[0]).filter(|_| self.facts.get(root, true) == Some(false)));
        }
        let holds = self.surely(root, true)?;
        Ok(starts.into_iter().find(|start| !holds[start.index()]))
    }

    /// Returns the states in which a state formula surely holds. With `is_at_start`, the result need be
    /// right only in the initial states.
    pub(crate) fn surely(&mut self, literal: Literal, is_at_start: bool) -> Result<Rc<BitVec>> {
        let count = self.kripke.graph.node_count();
        let known = [false, is_at_start]
            .into_iter()
            .find_map(|it| self.known.get(&(literal, it)));
        if let Some(known) = known {
            return Ok(Rc::clone(known));
        }
        let states = match (
            self.facts.get(literal, false),
            &self.queries.subformulas[literal.id],
        ) {
            (Some(truth), _) => BitVec::repeat(truth, count),
            (_, Node::Atom(_)) if !literal.is_negated => self.kripke.atoms[&literal.id].clone(),
            (_, node)
                if literal.is_negated
                    && (self.kripke.is_complete || matches!(node, Node::Atom(_))) =>
            {
                !(*self.surely(!literal, is_at_start)?).clone()
            }
            (_, Node::And(parts)) => {
                let mut whole = BitVec::repeat(!literal.is_negated, count);
                for part in parts {
                    let part = self.surely(part.negated_if(literal.is_negated), is_at_start)?;
                    if literal.is_negated {
                        whole |= &*part
                    } else {
                        whole &= &*part
                    }
                }
                whole
            }
            _ => {
                let product =
                    self.product(&self.queries.tableaux[&literal.id], literal.is_negated)?;
                let accepting = match is_at_start {
                    true => product.accepting(self.kripke.starts.iter().copied())?,
                    false => product.accepting(self.kripke.graph.nodes())?,
                };
                if literal.is_negated {
                    !accepting
                } else {
                    accepting
                }
            }
        };
        let bytes = self.kripke.graph.bytes() + (self.known.len() * count / 8) as u64;
        self.context
            .require(bytes, || "evaluating the formula".to_owned())?;
        Ok(Rc::clone(
            self.known
                .entry((literal, is_at_start))
                .or_insert(states.into()),
        ))
    }

    /// An optimistic product accepts the runs that are possible, and else only those that are sure.
    fn product(&mut self, tableau: &'e Tableau, is_optimistic: bool) -> Result<Product<'e>> {
        let mut guards = HashMap::new();
        for &literal in tableau.edges.iter().flatten().flat_map(|edge| &edge.guard) {
            guards.insert(
                literal,
                self.surely(literal.negated_if(is_optimistic), false)?,
            );
        }
        Product::new(self, tableau, &guards, is_optimistic)
    }

    /// Looks for a run from `start` that shows the verdict `holds` of a query. The flag says that no
    /// better one need be looked for.
    pub(crate) fn witness(
        &mut self,
        query: usize,
        holds: bool,
        start: StateId,
    ) -> Result<Option<(Witness, bool)>> {
        let Some(tableau) = self.queries.witnesses(query, holds) else {
            return Ok(None);
        };
        let Some((mut run, end)) = self.product(tableau, false)?.run(start)? else {
            return Ok(None);
        };
        let (is_complete, mut settled_after) = (self.kripke.is_complete, None);
        if let (Some(continuation), None) = (self.queries.continuation(query), run.cycle_start) {
            let rest = self.product(continuation, false)?.run(end)?.map(|it| it.0);
            run.is_shortest &= is_complete;
            settled_after = rest.as_ref().map(|_| run.steps.len());
            run = rest.into_iter().fold(run, Run::followed_by);
        } else if run.is_shortest && !is_complete {
            let possible = self.product(tableau, true)?.trace(start);
            run.is_shortest = possible.is_none_or(|it| it.0.steps.len() >= run.steps.len());
        }
        let is_short_lasso = run.cycle_start.is_some() && run.steps.len() <= SHORT_LASSO;
        let is_final = is_complete || run.is_shortest || is_short_lasso;
        Ok(Some((Witness { run, settled_after }, is_final)))
    }
}
