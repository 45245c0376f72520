//! Expands the regular formula of a modality into single steps and fixpoints.

use super::expander::Expander;
use super::modality::Modality;
use crate::logic::data::Value;
use crate::logic::equations::{Node, NodeId};
use crate::logic::fault::{Fallible, Fault, decide};
use crate::logic::matching::Matching;
use crate::logic::syntax::{Operator, TermId};
use crate::lts::LabelId;

impl Expander<'_> {
    /// Says whether no sequence of the LTS's labels matches a regular formula. What follows it then
    /// needs no value, which is what makes most quantifiers over numbers exact.
    pub(super) fn is_impossible(&self, id: TermId, environment: &[Value]) -> Fallible<bool> {
        let term = &self.data.formula[id];
        let parts = term
            .operands
            .iter()
            .map(|&part| self.is_impossible(part, environment));
        match term.operator {
            Operator::Star | Operator::Repeat => Ok(false),
            Operator::Sequence | Operator::Plus => decide(false, parts),
            Operator::Choice => decide(true, parts),
            _ => Ok(!self.data.labels(id, environment)?.any()),
        }
    }

    /// Returns the node of `[id]after` or of `<id>after`.
    pub(super) fn path(
        &mut self,
        id: TermId,
        environment: &[Value],
        modality: Modality,
        after: NodeId,
    ) -> Fallible<NodeId> {
        let (term, is_all) = (&self.data.formula[id], modality.is_box());
        if after == NodeId::constant(is_all) {
            return Ok(after);
        }
        if term.tests_or_binds {
            return self.path_then(id, environment, modality, &mut |_, _| Ok(after));
        }
        let round =
            |this: &mut Self, next| this.path(term.operands[0], environment, modality, next);
        match term.operator {
            Operator::Sequence => (term.operands.iter()).try_rfold(after, |after, &part| {
                self.path(part, environment, modality, after)
            }),
            Operator::Choice => {
                let parts = term
                    .operands
                    .iter()
                    .map(|&part| self.path(part, environment, modality, after));
                let parts = parts.collect::<Fallible<_>>()?;
                self.join(term.at, is_all, parts)
            }
            Operator::Star => Ok(self.iteration(term.at, modality, after, round)?[0]),
            Operator::Plus => Ok(self.iteration(term.at, modality, after, round)?[1]),
            Operator::Repeat => {
                let least = self.count(term.operands[1], environment)?;
                let (mut node, most) = match term.operands.get(2) {
                    Some(&most) => (after, self.count(most, environment)?),
                    None => (self.iteration(term.at, modality, after, round)?[0], least),
                };
                // By CADP's manual, `R { 3 ... 2 }`, whose lower bound exceeds its upper one, is the
                // empty path.
                let rounds = if least <= most { most } else { 0 };
                for index in (0..rounds).rev() {
                    self.data.spend(term.at, 8)?;
                    node = round(self, node)?;
                    if index >= least {
                        node = self.join(term.at, is_all, vec![after, node])?;
                    }
                }
                Ok(node)
            }
            _ => {
                let labels = self.data.labels(id, environment)?;
                self.visible_step(term.at, labels, modality, after)
            }
        }
    }

    fn count(&self, id: TermId, environment: &[Value]) -> Fallible<usize> {
        let at = self.data.formula[id].at;
        match self.data.whole_number(id, environment)? {
            ..0 => Err(Fault::new(at, "this number of rounds is below 0")),
            count => Ok(count.try_into().unwrap_or(usize::MAX)),
        }
    }

    /// Returns the nodes for `R*` and for `R+`, each followed by `after`. `round` expands one `R` in
    /// front of a given node.
    fn iteration(
        &mut self,
        at: usize,
        modality: Modality,
        after: NodeId,
        round: impl FnOnce(&mut Self, NodeId) -> Fallible<NodeId>,
    ) -> Fallible<[NodeId; 2]> {
        let again = self.fixpoint(at, modality.rank)?;
        let once = round(self, again)?;
        let body = self.join(at, modality.is_box(), vec![after, once])?;
        self.define(again, body);
        Ok([again, once])
    }

    /// Returns the node for one step of the regular formula.
    pub(super) fn visible_step(
        &mut self,
        at: usize,
        labels: Matching,
        modality: Modality,
        after: NodeId,
    ) -> Fallible<NodeId> {
        let after = self.hidden_steps(at, modality, after)?;
        self.step(at, labels, modality.is_box(), after)
    }

    /// Puts any number of hidden steps before `after`, if the modality is weak.
    pub(super) fn hidden_steps(
        &mut self,
        at: usize,
        modality: Modality,
        after: NodeId,
    ) -> Fallible<NodeId> {
        if !modality.is_weak || after == NodeId::constant(modality.is_box()) {
            return Ok(after);
        }
        let hidden = self.data.alphabet.set_of([LabelId::HIDDEN]);
        let round = |this: &mut Self, next| this.step(at, hidden, modality.is_box(), next);
        Ok(self.iteration(at, modality, after, round)?[0])
    }

    fn step(
        &mut self,
        at: usize,
        labels: Matching,
        is_all: bool,
        after: NodeId,
    ) -> Fallible<NodeId> {
        if !labels.any() || after == NodeId::constant(is_all) {
            return Ok(NodeId::constant(is_all));
        }
        let steps = &mut self.equations.matchings;
        let step = *self.steps.entry(labels).or_insert_with_key(|labels| {
            steps.push(labels.clone());
            steps.len() - 1
        });
        self.add(
            at,
            Node {
                is_all,
                step: Some(step),
                operands: vec![after],
                ..Node::default()
            },
        )
    }
}
