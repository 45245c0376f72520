//! One set of states, copied out of its forest into flat arrays.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use super::forest::{Forest, Halting};
use super::{Order, VariableId, WeightedSum};
use crate::base::Context;
use crate::graph::Adjacency;

/// A read-only decision diagram. The nodes are numbered level by level, so the root is 0 and the
/// terminal node is the last. The empty set is a root with no edges.
#[derive(Clone)]
pub(crate) struct Diagram {
    order: Arc<Order>,
    /// Each edge has a value and a child. A node's edges are in order of value.
    nodes: Adjacency<u32, (u32, u32)>,
    level_starts: Vec<u32>,
}

impl Diagram {
    pub(super) fn new(
        order: Arc<Order>,
        nodes: Adjacency<u32, (u32, u32)>,
        level_starts: Vec<u32>,
    ) -> Self {
        Self {
            order,
            nodes,
            level_starts,
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.nodes.edge_count() == 0
    }

    pub(crate) fn node_count(&self) -> usize {
        self.nodes.node_count()
    }

    /// The levels above the terminal node. The empty set has none.
    pub(super) fn levels(&self) -> Range<usize> {
        0..self.level_starts.len() - 2
    }

    pub(super) fn level(&self, level: usize) -> Range<u32> {
        self.level_starts[level]..self.level_starts[level + 1]
    }

    pub(super) fn order(&self) -> &Arc<Order> {
        &self.order
    }

    pub(super) fn variable(&self, level: usize) -> VariableId {
        self.order.variable(level)
    }

    #[inline]
    pub(super) fn edges(&self, node: u32) -> &[(u32, u32)] {
        self.nodes.row(node)
    }

    #[inline]
    pub(super) fn child(&self, node: u32, value: u32) -> Option<u32> {
        let edges = self.edges(node);
        let index = edges.binary_search_by_key(&value, |edge| edge.0).ok()?;
        Some(edges[index].1)
    }

    pub(crate) fn contains(&self, state: &[u32]) -> bool {
        let step = |node: u32, level: usize| self.child(node, state[self.variable(level).index()]);
        !self.is_empty() && self.levels().try_fold(0, step).is_some()
    }

    /// The state that is found by taking the edge that `pick` chooses at each level and node.
    fn descend(&self, mut pick: impl FnMut(usize, u32) -> (u32, u32)) -> Vec<u32> {
        let (mut state, mut node) = (vec![0; self.levels().len()], 0);
        for level in self.levels() {
            (state[self.variable(level).index()], node) = pick(level, node);
        }
        state
    }

    /// For each node, returns the best value that `sum` has on a path from there down. `better`
    /// picks the better of two values, and is `u64::min` or `u64::max`.
    pub(super) fn extremes(&self, sum: &WeightedSum, better: impl Fn(u64, u64) -> u64) -> Vec<u64> {
        self.extremes_by(|variable| sum.row(variable), better)
    }

    /// Like [`extremes`](Self::extremes), where `terms` gives what each value of a variable adds.
    pub(super) fn extremes_by<Term: Fn(u32) -> u64>(
        &self,
        terms: impl Fn(VariableId) -> Term,
        better: impl Fn(u64, u64) -> u64,
    ) -> Vec<u64> {
        let mut extremes = vec![0; self.node_count()];
        for level in self.levels().rev() {
            let term = terms(self.variable(level));
            for node in self.level(level) {
                let sums = self
                    .edges(node)
                    .iter()
                    .map(|&(value, child)| term(value) + extremes[child as usize]);
                extremes[node as usize] = sums.reduce(&better).unwrap_or(0);
            }
        }
        extremes
    }

    /// Returns a state with the best value of `sum`, and that value. `better` picks the better of
    /// two values, and is `u64::min` or `u64::max`.
    pub(crate) fn optimum(
        &self,
        sum: &WeightedSum,
        better: impl Fn(u64, u64) -> u64,
    ) -> Option<(Vec<u32>, u64)> {
        let extremes = self.extremes(sum, better);
        let best_edge = |level: usize, node: u32| {
            let term = sum.row(self.variable(level));
            let is_best = |&&(value, child): &&(u32, u32)| {
                term(value) + extremes[child as usize] == extremes[node as usize]
            };
            *self
                .edges(node)
                .iter()
                .find(is_best)
                .expect("some edge gave the node its sum")
        };
        (!self.is_empty()).then(|| (self.descend(best_edge), extremes[0]))
    }

    /// Up to `most` different states, evenly spread. If there are no more, it returns them all.
    pub(crate) fn sample(&self, most: usize) -> Vec<Vec<u32>> {
        if self.is_empty() {
            return Vec::new();
        }
        // The sizes are floats, which are exact up to 2^53 states. Beyond that, rounding only
        // changes which states are picked.
        let mut sizes = vec![1.0_f64; self.node_count()];
        for node in (0..self.node_count() as u32 - 1).rev() {
            let size: f64 = self
                .edges(node)
                .iter()
                .map(|edge| sizes[edge.1 as usize])
                .sum();
            sizes[node as usize] = size.min(f64::MAX);
        }
        let count = sizes[0].min(most as f64);
        let pick = |index: usize| {
            let mut rank = (sizes[0] / count * index as f64).floor();
            self.descend(|_, node| {
                let (last, others) = self
                    .edges(node)
                    .split_last()
                    .expect("every node has an edge");
                let mut is_under = |edge: &&(u32, u32)| {
                    let size = sizes[edge.1 as usize];
                    let is_under = rank < size;
                    rank -= if is_under { 0.0 } else { size };
                    is_under
                };
                *others.iter().find(&mut is_under).unwrap_or(last)
            })
        };
        let mut sample: Vec<Vec<u32>> = (0..count as usize).map(pick).collect();
        sample.dedup();
        sample
    }

    /// If the variable of `level` is listed in `freed`, returns the number of values that it is
    /// listed with.
    pub(super) fn freed_values(&self, level: usize, freed: &[(VariableId, u32)]) -> Option<u32> {
        let found = freed.iter().find(|it| it.0 == self.variable(level));
        found.map(|it| it.1)
    }

    /// Returns a state of the set that agrees with `state` on all variables but those in `freed`.
    pub(crate) fn complete(&self, state: &[u32], freed: &[(VariableId, u32)]) -> Option<Vec<u32>> {
        let mut found = BTreeMap::from([(0, state.to_vec())]);
        for level in self.levels() {
            let variable = self.variable(level).index();
            let is_free = self.freed_values(level, freed).is_some();
            for (node, mut values) in std::mem::take(&mut found) {
                for &(value, child) in self
                    .edges(node)
                    .iter()
                    .filter(|edge| is_free || edge.0 == state[variable])
                {
                    values[variable] = value;
                    found.entry(child).or_insert_with(|| values.clone());
                }
            }
        }
        found.into_values().next().filter(|_| !self.is_empty())
    }

    /// Returns the states that agree with some state of `other` on all variables but those in
    /// `freed`. `other` must have the same variable order, and only one value for each freed
    /// variable.
    pub(crate) fn matching(
        &self,
        other: &Self,
        freed: &[(VariableId, u32)],
        context: &Context,
    ) -> Halting<Self> {
        Forest::new(self.order.len(), &context.silent()).run(|forest| {
            let (own, other) = (forest.import(self, &[])?, forest.import(other, freed)?);
            let node = forest.intersection(own, other)?;
            forest.export(node, &self.order)
        })
    }
}
