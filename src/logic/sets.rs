//! Solves alternation-free equations on sets of states, for a system that is too large to list.
//!
//! Plain iteration moves a set one step at a time, which makes decision diagrams large. So wherever
//! a fixpoint returns to itself through one diamond (or through one box, if it is a greatest one),
//! all those steps are taken at once by [`StateSets::closure`].

use std::collections::{BTreeMap, HashMap};

use super::alphabet::LabelSet;
use super::equations::{Equations, NodeId, Recursion};
use crate::base::Result;
use crate::graph::{Automaton, GuardedEdge, Location, LocationId, Table};

/// Operations on sets of the reachable states of a labelled system.
pub(crate) trait StateSets {
    type Set: Clone + PartialEq;

    fn all(&mut self) -> Self::Set;
    fn has_initial(&mut self, set: &Self::Set) -> Result<bool>;
    /// Returns the states that satisfy the formula's [atom](super::Formula::atoms) with this index.
    fn satisfying(&mut self, atom: usize) -> Self::Set;
    fn union(&mut self, one: &Self::Set, other: &Self::Set) -> Result<Self::Set>;
    fn intersection(&mut self, one: &Self::Set, other: &Self::Set) -> Result<Self::Set>;
    fn complement(&mut self, set: &Self::Set) -> Result<Self::Set>;
    /// Returns the states from which a step with one of `labels` leads to `set`.
    fn before(&mut self, labels: &LabelSet, set: &Self::Set) -> Result<Self::Set>;
    /// Returns `set`, and the states from which such steps lead there through states of `within`.
    fn closure(
        &mut self,
        labels: &LabelSet,
        set: &Self::Set,
        within: &Self::Set,
    ) -> Result<Self::Set>;
}

/// Describes the finite runs that refute a formula. Each edge reads a step with one of some labels.
pub(crate) type Counterexamples<'e, Set> = Automaton<&'e LabelSet, Set>;

/// For each node, a truth value and the set of states in which the node has that value. Storing the
/// states where a node is false, when those are at hand, avoids most complements of sets.
struct Solver<'e, 'a, S: StateSets> {
    equations: &'e Equations,
    sets: &'a mut S,
    known: Table<NodeId, (bool, S::Set)>,
    empty: S::Set,
}

impl Equations {
    /// Evaluates the equations, which must be alternation-free. Returns `None` if they hold.
    pub(crate) fn refute_on<S: StateSets>(
        &self,
        sets: &mut S,
    ) -> Result<Option<Counterexamples<'_, S::Set>>> {
        let all = sets.all();
        let empty = sets.complement(&all)?;
        let known = Table::filled((true, empty.clone()), self.nodes.len());
        let mut solver = Solver {
            equations: self,
            sets,
            known,
            empty,
        };
        let (mut blocks, invariant) = (self.blocks(), self.invariant());
        // Every state is reachable, so an invariant needs no fixpoint of its own.
        let invariant =
            invariant.filter(|_| blocks.pop_if(|block| block.nodes.len() == 2).is_some());
        for block in &blocks {
            match block.recursion {
                Recursion::Uniform { is_least } => solver.iterate(&block.nodes, is_least)?,
                _ => {
                    let (id, node) = (block.nodes[0], &self.nodes[block.nodes[0]]);
                    solver.known[id] = (!node.is_all, solver.evaluate(id, !node.is_all)?);
                }
            }
        }
        let holds = match invariant {
            Some(conditions) => solver.combine(&conditions, false, true)? == solver.empty,
            None => {
                let (truth, set) = &solver.known[self.root];
                solver.sets.has_initial(set)? == *truth
            }
        };
        (!holds).then(|| solver.counterexamples()).transpose()
    }

    /// Returns the conjuncts of `f` if the root is `nu X. f && [true]X`.
    fn invariant(&self) -> Option<Vec<NodeId>> {
        let root = &self.nodes[self.root];
        let (steps, mut conditions): (Vec<NodeId>, Vec<NodeId>) =
            root.operands.iter().partition(|&&id| {
                let node = &self.nodes[id];
                node.is_all
                    && node.rank.is_none()
                    && node.operands == [self.root]
                    && node.step.is_some_and(|step| self.bits[step].all())
            });
        conditions.retain(|&id| id != self.root);
        (root.is_all && root.step.is_none() && root.rank?.is_multiple_of(2) && steps.len() == 1)
            .then_some(conditions)
    }
}

impl<'e, S: StateSets> Solver<'e, '_, S> {
    /// Describes the runs that the game on a listed LTS would give. Such a run picks an operand at
    /// each conjunction, takes a step at each box, and ends at a diamond or a disjunction that is
    /// false, unless that has a [continuation](Equations::continuations).
    ///
    /// The automaton has a location for the root, and one for the operand of each box.
    fn counterexamples(&mut self) -> Result<Counterexamples<'e, S::Set>> {
        let (equations, continuations) = (self.equations, self.equations.continuations());
        let (mut entries, mut locations) = (vec![equations.root], Vec::new());
        let mut ids = HashMap::from([(equations.root, LocationId::START)]);
        while let Some(&entry) = entries.get(locations.len()) {
            // This has the states in which a run gets from `entry` to each node, without a step.
            let mut guards: BTreeMap<NodeId, S::Set> = BTreeMap::new();
            let (mut stack, mut accepting) = (vec![(entry, self.sets.all())], self.empty.clone());
            while let Some((id, mut guard)) = stack.pop() {
                let node = &equations.nodes[id];
                if !node.is_all {
                    let failing = self.states(id, false)?;
                    guard = self.sets.intersection(&guard, &failing)?;
                }
                let known = guards.get(&id).unwrap_or(&self.empty);
                guard = self.sets.union(&guard, known)?;
                if guard == *known {
                    continue;
                }
                match (node.is_all, node.step, continuations[id]) {
                    (true, Some(_), _) => {}
                    (true, None, _) => {
                        stack.extend(node.operands.iter().map(|&it| (it, guard.clone())))
                    }
                    (false, _, Some(next)) => stack.push((next, guard.clone())),
                    (false, _, None) => accepting = self.sets.union(&accepting, &guard)?,
                }
                guards.insert(id, guard);
            }
            let edge = |(id, guard): (NodeId, S::Set)| {
                let node = &equations.nodes[id];
                let steps = &equations.bits[node.step.filter(|_| node.is_all)?];
                let target = *ids.entry(node.operands[0]).or_insert_with_key(|&operand| {
                    entries.push(operand);
                    LocationId::new(entries.len() - 1)
                });
                Some(GuardedEdge {
                    steps,
                    guard,
                    target,
                })
            };
            let edges = guards.into_iter().filter_map(edge).collect();
            locations.push(Location { accepting, edges });
        }
        Ok(locations.into_iter().collect())
    }

    fn states(&mut self, id: NodeId, truth: bool) -> Result<S::Set> {
        match &self.known[id] {
            (own, set) if *own == truth => Ok(set.clone()),
            (_, set) => self.sets.complement(set),
        }
    }

    /// Returns the states where any of `nodes`, or else all of them, have the value `truth`.
    fn combine(&mut self, nodes: &[NodeId], truth: bool, is_any: bool) -> Result<S::Set> {
        let mut whole = None;
        for &id in nodes {
            let part = self.states(id, truth)?;
            whole = Some(match whole {
                None => part,
                Some(whole) if is_any => self.sets.union(&whole, &part)?,
                Some(whole) => self.sets.intersection(&whole, &part)?,
            });
        }
        Ok(whole.unwrap_or_else(|| {
            if is_any {
                self.empty.clone()
            } else {
                self.sets.all()
            }
        }))
    }

    /// Returns the states where a node has the value `truth`, by what is known of its operands.
    fn evaluate(&mut self, id: NodeId, truth: bool) -> Result<S::Set> {
        let node = &self.equations.nodes[id];
        if let Some((atom, is_negated)) = node.atom {
            let set = self.sets.satisfying(atom);
            return if truth == is_negated {
                self.sets.complement(&set)
            } else {
                Ok(set)
            };
        }
        let Some(step) = node.step else {
            return self.combine(&node.operands, truth, node.is_all != truth);
        };
        let after = self.states(node.operands[0], !node.is_all)?;
        let before = self.sets.before(&self.equations.bits[step], &after)?;
        if node.is_all == truth {
            self.sets.complement(&before)
        } else {
            Ok(before)
        }
    }

    /// Grows the states where the nodes of a block have the value `truth`, until they are stable.
    fn iterate(&mut self, nodes: &[NodeId], truth: bool) -> Result<()> {
        nodes
            .iter()
            .for_each(|&id| self.known[id] = (truth, self.empty.clone()));
        let mut is_stable = false;
        while !std::mem::replace(&mut is_stable, true) {
            for &id in nodes.iter().rev() {
                let found = self.evaluate(id, truth)?;
                let mut set = self.sets.union(&found, &self.known[id].1)?;
                if set == self.known[id].1 {
                    continue;
                }
                for (labels, conditions) in self.loops(id, truth) {
                    let within = self.combine(&conditions, truth, false)?;
                    set = self.sets.closure(&labels, &set, &within)?;
                }
                (self.known[id].1, is_stable) = (set, false);
            }
        }
        Ok(())
    }

    /// Lists the ways in which one step to a state where `fixpoint` has the value `truth` gives it that
    /// value before the step. Each has the step's labels, and the nodes that must have the value too.
    fn loops(&self, fixpoint: NodeId, truth: bool) -> Vec<(LabelSet, Vec<NodeId>)> {
        /// Loops only speed the iteration up, so the search for them may be cut short.
        const MOST_VISITS: usize = 256;
        let mut loops: Vec<(LabelSet, Vec<NodeId>)> = Vec::new();
        let mut stack = vec![(fixpoint, Vec::new())];
        for _ in 0..MOST_VISITS {
            let Some((id, conditions)) = stack.pop() else {
                break;
            };
            let node = &self.equations.nodes[id];
            match node.step {
                Some(step) if node.is_all != truth && node.operands == [fixpoint] => {
                    let labels = &self.equations.bits[step];
                    match loops.iter_mut().find(|known| known.1 == conditions) {
                        Some(known) => known.0 |= labels,
                        None => loops.push((labels.clone(), conditions)),
                    }
                }
                Some(_) => {}
                None => {
                    let inner = node
                        .operands
                        .iter()
                        .filter(|&&operand| self.equations.nodes[operand].rank.is_none());
                    for &operand in inner.take(MOST_VISITS) {
                        let others = node
                            .operands
                            .iter()
                            .filter(|&&other| other != operand && node.is_all == truth);
                        stack.push((operand, conditions.iter().chain(others).copied().collect()));
                    }
                }
            }
        }
        loops
    }
}
