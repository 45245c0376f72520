//! Expands state formulas, and each fixpoint once for each environment in which it is needed.

use std::collections::{HashMap, VecDeque};

use hashbrown::HashSet;

use super::modality::Modality;
use super::readers::Readers;
use crate::base::Context;
use crate::base::words::grouped;
use crate::logic::data::{Evaluator, Value};
use crate::logic::equations::{Equations, Node, NodeId};
use crate::logic::fault::{Fallible, Fault, settle};
use crate::logic::matching::Matching;
use crate::logic::memory;
use crate::logic::syntax::{Language, Operator, Term, TermId};
use crate::lts::Lts;

/// The parameters of fixpoints may take this many values, or one for each state of the LTS if that is more.
pub(super) const MOST_INSTANCES: usize = 1 << 12;

const MOST_NODES: usize = 1 << 20;

/// The context of a subformula: whether it lies under an odd number of negations, and the
/// [rank](Node::rank) of the nearest fixpoint around it.
#[derive(Clone, Copy, Default)]
struct Position {
    is_negated: bool,
    rank: u32,
}

impl Position {
    /// Returns the position within a fixpoint that is a greatest one once negations are pushed in.
    fn within(self, is_greatest: bool) -> Self {
        let rank = self.rank + u32::from(self.rank.is_multiple_of(2) != is_greatest);
        Self { rank, ..self }
    }
}

/// A `mu` or `nu` of the formula. `position` is that of its body, and `outer` counts the data variables
/// that are declared outside it.
#[derive(Clone, Copy)]
struct Binder<'a> {
    term: &'a Term,
    position: Position,
    outer: usize,
}

/// The number of a fixpoint, and whether it is negated. A fixpoint in the condition of an `if` is
/// expanded both ways: as it is for `then`, and negated for `else`.
type BinderKey = (usize, bool);

pub(super) struct Expander<'a> {
    pub(super) data: Evaluator<'a>,
    context: &'a Context,
    pub(super) equations: Equations,
    pub(super) steps: HashMap<Matching, usize>,
    /// The fixpoints that have been met.
    binders: HashMap<BinderKey, Binder<'a>>,
    /// The node of each fixpoint in each environment.
    known: HashMap<(BinderKey, Vec<Value>), NodeId>,
    /// The bodies of these nodes are still to be expanded.
    pending: hashbrown::HashMap<NodeId, (BinderKey, Vec<Value>)>,
    /// These nodes stand for formulas that have a fault, which counts only if a run reaches them.
    deferred: HashMap<NodeId, Fault>,
    /// The node of each condition in each environment, as it is or negated.
    conditions: HashMap<(TermId, bool, Vec<Value>), NodeId>,
    /// These terms are the state predicates, in order.
    predicates: Vec<TermId>,
    pub(super) readers: Readers,
    /// How many calls that expand a path with tests or variables are on the stack. It is limited, so
    /// that a long path cannot overflow the stack.
    pub(super) depth: usize,
    /// This counts the nodes that a recursion with new arguments has made.
    pub(super) instances: usize,
    /// The byte where the latest such recursion is written. An error about too many values points
    /// there.
    latest_recursion: usize,
}

impl<'a> Expander<'a> {
    pub(super) fn new(data: Evaluator<'a>, root: TermId, context: &'a Context) -> Fallible<Self> {
        let constant = |is_all| Node {
            is_all,
            ..Node::default()
        };
        let equations = Equations {
            nodes: [false, true].map(constant).into_iter().collect(),
            matchings: Vec::new(),
            bits: Vec::new(),
            root: NodeId::default(),
        };
        let is_predicate =
            |&id: &TermId| matches!(data.formula[id].operator, Operator::Predicate(_));
        let mut expander = Self {
            predicates: data.formula.ids().filter(is_predicate).collect(),
            readers: Readers::new(data.formula),
            data,
            context,
            equations,
            steps: HashMap::new(),
            binders: HashMap::new(),
            known: HashMap::new(),
            pending: hashbrown::HashMap::new(),
            deferred: HashMap::new(),
            conditions: HashMap::new(),
            depth: 0,
            instances: 0,
            latest_recursion: 0,
        };
        expander.equations.root = expander.state(root, &[], Position::default())?;
        Ok(expander)
    }

    fn require_instances(&self, most: usize) -> Fallible<()> {
        if self.instances <= most {
            return Ok(());
        }
        let cause = format!(
            "the parameters of this fixpoint take more than {} values",
            grouped(most)
        );
        Err(Fault::limit(self.latest_recursion, cause))
    }

    pub(super) fn expand_all(&mut self, most_instances: usize) -> Fallible<()> {
        let (mut seen, mut stack) = (HashSet::new(), vec![self.equations.root]);
        while let Some(id) = stack.pop() {
            self.expand(id)?;
            self.require_instances(most_instances)?;
            stack.extend(
                self.equations.nodes[id]
                    .operands
                    .iter()
                    .filter(|&&operand| seen.insert(operand)),
            );
        }
        Ok(())
    }

    /// Expands the nodes that are needed in some state. The others keep an arbitrary constant value.
    pub(super) fn expand_along(&mut self, lts: &Lts) -> Fallible<()> {
        const BYTES_PER_PAIR: u64 = 32;
        let starts = lts.initial_states().map(|it| (self.equations.root, it));
        let (mut seen, mut queue) = (HashSet::new(), VecDeque::from_iter(starts));
        while let Some((id, state)) = queue.pop_front() {
            self.expand(id)?;
            self.require_instances(MOST_INSTANCES.max(lts.state_count()))?;
            if !self.context.allows(seen.len() as u64 * BYTES_PER_PAIR) {
                let cause =
                    "the values of this fixpoint's parameters do not fit in the memory limit";
                let fault = Fault::limit(self.latest_recursion, cause.to_owned());
                return Err(fault.with_help(memory::advice()));
            }
            let node = &self.equations.nodes[id];
            let mut visit = |pair| queue.extend(seen.insert(pair).then_some(pair));
            match node.step {
                Some(step) => (lts.outgoing(state).iter())
                    .filter(|transition| self.equations.matchings[step].contains(transition.label))
                    .for_each(|transition| visit((node.operands[0], transition.target))),
                None => node
                    .operands
                    .iter()
                    .for_each(|&operand| visit((operand, state))),
            }
        }
        Ok(())
    }

    fn expand(&mut self, id: NodeId) -> Fallible<()> {
        let Some((binder, environment)) = self.pending.remove(&id) else {
            return self.deferred.get(&id).cloned().map_or(Ok(()), Err);
        };
        let Binder { term, position, .. } = self.binders[&binder];
        let body = self.state(
            term.operands[term.operands.len() - 1],
            &environment,
            position,
        )?;
        self.define(id, body);
        Ok(())
    }

    pub(super) fn has_deferred(&self) -> bool {
        !self.deferred.is_empty()
    }

    /// MCL evaluates what follows a path only where the path exists, so that `[ GET ] X (n - 1)` is
    /// in order if no `GET` is possible while `n` is 0. So a fault there becomes a node.
    pub(super) fn deferring(
        &mut self,
        after: Fallible<NodeId>,
        modality: Modality,
    ) -> Fallible<NodeId> {
        match after {
            Err(fault) if !fault.is_limit() && self.data.alphabet.language == Language::Mcl => {
                let id = self.fixpoint(fault.at, modality.rank)?;
                self.deferred.insert(id, fault);
                Ok(id)
            }
            other => other,
        }
    }

    /// Expands the condition of an `if`, a `case` or a `while`. It uses no fixpoint variable from
    /// outside, so the ranks of its own fixpoints can start from 0.
    pub(super) fn condition(
        &mut self,
        id: TermId,
        environment: &[Value],
        is_negated: bool,
    ) -> Fallible<NodeId> {
        let key = (id, is_negated, environment.to_vec());
        if let Some(&node) = self.conditions.get(&key) {
            return Ok(node);
        }
        self.data
            .spend(self.data.formula[id].at, 8 * environment.len())?;
        let node = self.state(
            id,
            environment,
            Position {
                is_negated,
                rank: 0,
            },
        )?;
        self.conditions.insert(key, node);
        Ok(node)
    }

    /// Adds a node for a fixpoint. Its body may refer to that node, and so is filled in later by
    /// [`define`](Self::define).
    pub(super) fn fixpoint(&mut self, at: usize, rank: u32) -> Fallible<NodeId> {
        let rank = Some(rank);
        self.add(
            at,
            Node {
                rank,
                ..Node::default()
            },
        )
    }

    /// Makes `body` the right-hand side of a fixpoint. Copying it saves the solver a node.
    pub(super) fn define(&mut self, fixpoint: NodeId, body: NodeId) {
        let nodes = &mut self.equations.nodes;
        let rank = nodes[fixpoint].rank;
        nodes[fixpoint] = match nodes[body].rank {
            None => Node {
                rank,
                ..nodes[body].clone()
            },
            Some(_) => Node {
                is_all: true,
                operands: vec![body],
                rank,
                ..Node::default()
            },
        };
    }

    pub(super) fn add(&mut self, at: usize, node: Node) -> Fallible<NodeId> {
        self.data.spend(at, node.operands.len())?;
        if self.equations.nodes.len() == MOST_NODES {
            return Err(Fault::limit(
                at,
                format!(
                    "the formula expands to more than {} equations",
                    grouped(MOST_NODES)
                ),
            ));
        }
        self.context.advance(1);
        Ok(self.equations.nodes.add(node))
    }

    pub(super) fn join(&mut self, at: usize, is_all: bool, parts: Vec<NodeId>) -> Fallible<NodeId> {
        let mut operands = Vec::new();
        for part in parts {
            match &self.equations.nodes[part] {
                _ if part == NodeId::constant(!is_all) => return Ok(part),
                node @ Node {
                    step: None,
                    rank: None,
                    atom: None,
                    ..
                } if node.is_all == is_all => operands.extend(&node.operands),
                _ => operands.push(part),
            }
        }
        operands.sort_unstable();
        operands.dedup();
        match operands[..] {
            [] => Ok(NodeId::constant(is_all)),
            [only] => Ok(only),
            _ => self.add(
                at,
                Node {
                    is_all,
                    operands,
                    ..Node::default()
                },
            ),
        }
    }

    fn state(&mut self, id: TermId, environment: &[Value], position: Position) -> Fallible<NodeId> {
        let terms = self.data.formula;
        let (term, is_negated) = (&terms[id], position.is_negated);
        match term.operator {
            Operator::Literal(_) => Ok(NodeId::constant(
                self.data.truth(terms, id, &[])? != is_negated,
            )),
            Operator::Val => Ok(NodeId::constant(
                self.data.truth(terms, term.operands[0], environment)? != is_negated,
            )),
            Operator::Predicate(_) => {
                let atom = Some((self.predicates.partition_point(|&it| it < id), is_negated));
                self.add(
                    term.at,
                    Node {
                        atom,
                        ..Node::default()
                    },
                )
            }
            Operator::Modality { is_box, is_weak } => {
                let position = position.within(is_box != is_negated);
                let (rank, body) = (position.rank, term.operands[1]);
                let (modality, mut known) = (Modality { id, rank, is_weak }, HashMap::new());
                let node = self.path_then(
                    term.operands[0],
                    environment,
                    modality,
                    &mut |this, inner| {
                        let passed_on = &inner[environment.len()..];
                        if let Some(&node) = known.get(passed_on) {
                            return Ok(node);
                        }
                        let after = this.state(body, inner, position);
                        let after = this.deferring(after, modality)?;
                        known.insert(passed_on.to_vec(), after);
                        Ok(after)
                    },
                )?;
                self.hidden_steps(term.at, modality, node)
            }
            Operator::Fixpoint {
                is_greatest,
                number,
                ..
            } => {
                let (position, outer) = (
                    position.within(is_greatest != is_negated),
                    environment.len(),
                );
                self.binders.insert(
                    (number, is_negated),
                    Binder {
                        term,
                        position,
                        outer,
                    },
                );
                self.instance(
                    (number, is_negated),
                    &term.operands[..term.operands.len() - 1],
                    environment,
                )
            }
            Operator::Recursion(number) => {
                let before = self.known.len();
                let node = self.instance((number, is_negated), &term.operands, environment)?;
                if self.known.len() > before {
                    (self.instances, self.latest_recursion) = (self.instances + 1, term.at);
                }
                Ok(node)
            }
            _ => {
                let (is_all, operands) = self.data.junction(terms, term, environment)?;
                let is_all = is_all != is_negated;
                let nodes = operands.map(|(operand, environment, flips)| {
                    let position = Position {
                        is_negated: is_negated != flips,
                        ..position
                    };
                    Ok(vec![self.state(operand, &environment, position)?])
                });
                let append = |mut all: Vec<NodeId>, more: Vec<NodeId>| {
                    all.extend(more);
                    all
                };
                let parts = settle(nodes, Vec::new(), append, |all| {
                    all.last() == Some(&NodeId::constant(!is_all))
                })?;
                self.join(term.at, is_all, parts)
            }
        }
    }

    /// Returns the node of a fixpoint whose parameters have the values of `arguments`.
    fn instance(
        &mut self,
        binder: BinderKey,
        arguments: &[TermId],
        environment: &[Value],
    ) -> Fallible<NodeId> {
        let Binder {
            term,
            position,
            outer,
        } = self.binders[&binder];
        let mut values = environment[..outer].to_vec();
        values.extend(
            self.data
                .assigned(term.operator.declared(), arguments, environment)?,
        );
        self.data.spend(term.at, 8 * values.len())?;
        let key = (binder, values);
        if let Some(&id) = self.known.get(&key) {
            return Ok(id);
        }
        let id = self.fixpoint(term.at, position.rank)?;
        self.known.insert(key.clone(), id);
        self.pending.insert(id, key);
        Ok(id)
    }
}
