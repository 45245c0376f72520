//! Expands the regular formulas of MCL that test states or pass on variables.
//!
//! What follows such a path is expanded only if the path can be taken, and once for each combination
//! of the values that it still needs.

use std::collections::{BTreeMap, HashMap};

use super::expander::Expander;
use super::modality::Modality;
use crate::logic::data::Value;
use crate::logic::equations::NodeId;
use crate::logic::fault::{DEEPEST, Fallible, Fault};
use crate::logic::syntax::{Operator, TermId};

/// Expands what follows a path, in the environment that the path ends with.
pub(super) type Continuation<'c, 'a> =
    &'c mut dyn FnMut(&mut Expander<'a>, &[Value]) -> Fallible<NodeId>;

/// A sequence that is being expanded.
struct Sequence<'s> {
    parts: &'s [TermId],
    /// This counts the variables that are in scope before the sequence.
    outer: usize,
    modality: Modality,
    /// The node for the parts from each index on, in each environment.
    known: HashMap<(usize, Vec<Value>), NodeId>,
}

impl<'a> Expander<'a> {
    /// Returns the node of `[id]f` or of `<id>f`, where `then` expands `f`.
    pub(super) fn path_then(
        &mut self,
        id: TermId,
        environment: &[Value],
        modality: Modality,
        then: Continuation<'_, 'a>,
    ) -> Fallible<NodeId> {
        let term = &self.data.formula[id];
        if term.tests_or_binds {
            return self.deeper(term.at, |it| {
                it.binding_path(id, environment, modality, then)
            });
        }
        if self.is_impossible(id, environment)? {
            return Ok(NodeId::constant(modality.is_box()));
        }
        let after = then(self, environment)?;
        self.path(id, environment, modality, after)
    }

    /// Runs `work` one level deeper, or fails at the limit on nesting. Each part of a sequence expands
    /// the next one by recursion, so even the flat `a . b . c` goes three levels deep.
    fn deeper(
        &mut self,
        at: usize,
        work: impl FnOnce(&mut Self) -> Fallible<NodeId>,
    ) -> Fallible<NodeId> {
        self.data.spend(at, 1)?;
        self.depth += 1;
        let node = (self.depth <= DEEPEST).then(|| work(self));
        self.depth -= 1;
        node.unwrap_or_else(|| Err(Fault::too_deep(at)))
    }

    fn binding_path(
        &mut self,
        id: TermId,
        environment: &[Value],
        modality: Modality,
        then: Continuation<'_, 'a>,
    ) -> Fallible<NodeId> {
        let (terms, is_all) = (self.data.formula, modality.is_box());
        let (term, outer) = (&terms[id], environment.len());
        let (first, mut parts) = (term.operands[0], Vec::new());
        match &term.operator {
            Operator::Sequence => {
                let mut sequence = Sequence {
                    parts: &term.operands,
                    outer,
                    modality,
                    known: HashMap::new(),
                };
                return self.rest_of(&mut sequence, 0, environment, then);
            }
            Operator::Choice => {
                for &part in &term.operands {
                    parts.push(self.path_then(part, environment, modality, then)?);
                }
            }
            Operator::Plus => {
                let again = self.fixpoint(term.at, modality.rank)?;
                let once = self.path_then(first, environment, modality, &mut |this, inner| {
                    let after = then(this, inner)?;
                    this.join(term.at, is_all, vec![again, after])
                })?;
                self.define(again, once);
                return Ok(again);
            }
            Operator::Keep(places) => {
                return self.path_then(first, environment, modality, &mut |this, inner| {
                    let kept = places.iter().map(|&place| &inner[place]);
                    then(
                        this,
                        &Vec::from_iter(environment.iter().chain(kept).cloned()),
                    )
                });
            }
            &Operator::Test { is_negated } => {
                // A box holds where its test fails, and a diamond needs its test to pass.
                let test = self.condition(first, environment, is_negated != is_all)?;
                if test == NodeId::constant(is_all) {
                    return Ok(test);
                }
                let after = then(self, environment)?;
                return self.join(term.at, !is_all, vec![test, after]);
            }
            Operator::Assign(variables) => {
                let values = self.data.assigned(variables, &term.operands, environment)?;
                return then(self, &[environment, &values].concat());
            }
            Operator::Among => {
                for value in self.data.range([first, term.operands[1]], environment)? {
                    parts.push(then(self, &[environment, &[value]].concat())?);
                }
            }
            _ => {
                // Labels that lead to the same node share one step.
                let mut by_node: BTreeMap<NodeId, Vec<_>> = BTreeMap::new();
                let matches = self.data.matches(term, environment)?;
                self.data.record_match(id, !matches.is_empty());
                for (label, mut inner) in matches {
                    self.readers.forget(&mut inner, outer, id, modality);
                    by_node.entry(then(self, &inner)?).or_default().push(label);
                }
                for (after, labels) in by_node {
                    let labels = self.data.alphabet.set_of(labels);
                    parts.push(self.visible_step(term.at, labels, modality, after)?);
                }
            }
        }
        self.join(term.at, is_all, parts)
    }

    /// Expands the parts of a sequence from `index` on.
    fn rest_of(
        &mut self,
        sequence: &mut Sequence<'_>,
        index: usize,
        environment: &[Value],
        then: Continuation<'_, 'a>,
    ) -> Fallible<NodeId> {
        let Some(&part) = sequence.parts.get(index) else {
            return then(self, environment);
        };
        let (at, modality) = (self.data.formula[part].at, sequence.modality);
        self.path_then(part, environment, modality, &mut |this, inner| {
            let mut key = (index + 1, inner.to_vec());
            this.data.spend(at, inner.len())?;
            (this.readers).forget(&mut key.1, sequence.outer, part, modality);
            if let Some(&node) = sequence.known.get(&key) {
                return Ok(node);
            }
            let rest = this.deeper(at, |this| this.rest_of(sequence, key.0, &key.1, then));
            let node = this.deferring(rest, modality)?;
            sequence.known.insert(key, node);
            Ok(node)
        })
    }
}
