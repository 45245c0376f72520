//! The semantics of a yard, straight from its definition: the twin of the engines.

use std::collections::{BTreeSet, HashMap};
use std::hash::Hash;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{Dfs, EdgeRef, Reversed};

use super::random_yard::RandomYard;

/// Each train's position.
pub type State = Vec<usize>;

pub struct NaiveSpace<S = State> {
    /// Nodes are in breadth-first order. An edge holds the train that moves, or none for `arrived`.
    pub graph: DiGraph<S, Option<usize>>,
    pub depth: Vec<usize>,
    pub doomed: Vec<bool>,
}

/// The state after `train` moves, if it may.
pub fn step(yard: &RandomYard, state: &State, train: usize) -> Option<State> {
    let mover = &yard.trains[train];
    if !mover.cyclic && state[train] + 1 == mover.route.len() {
        return None;
    }
    let mut next = state.clone();
    next[train] = (state[train] + 1) % mover.route.len();
    let free = yard
        .trains
        .iter()
        .zip(state)
        .all(|(other, &at)| other.route[at] != mover.route[next[train]]);
    let within = yard.limits.iter().enumerate().all(|(section, &limit)| {
        yard.trains
            .iter()
            .zip(&next)
            .map(|(train, &at)| train.weights[section][at])
            .sum::<u32>()
            <= limit
    });
    (free && within).then_some(next)
}

impl NaiveSpace {
    pub fn of(yard: &RandomYard) -> Self {
        let finished = |state: &State| {
            yard.trains
                .iter()
                .zip(state)
                .all(|(train, &at)| train.cyclic || at + 1 == train.route.len())
        };
        let cyclic: Vec<bool> = yard.trains.iter().map(|train| train.cyclic).collect();
        let moves = |state: &State, train| Vec::from_iter(step(yard, state, train));
        Self::search(vec![0; cyclic.len()], &cyclic, moves, finished)
    }
}

impl<S: Clone + Hash + Ord> NaiveSpace<S> {
    /// Lists every state. `moves` gives the states that one train's moves lead to, and `finished`
    /// says whether all one-way trains have finished.
    pub fn search(
        start: S,
        is_cyclic: &[bool],
        moves: impl Fn(&S, usize) -> Vec<S>,
        finished: impl Fn(&S) -> bool,
    ) -> Self {
        let cyclic: Vec<usize> = (0..is_cyclic.len()).filter(|&t| is_cyclic[t]).collect();
        let mut graph = DiGraph::new();
        let mut nodes = HashMap::from([(start.clone(), graph.add_node(start))]);
        let mut depth = vec![0];
        let mut done = 0;
        while done < graph.node_count() {
            let node = NodeIndex::new(done);
            for train in 0..is_cyclic.len() {
                for next in moves(&graph[node], train) {
                    let target = *nodes.entry(next.clone()).or_insert_with(|| {
                        depth.push(depth[done] + 1);
                        graph.add_node(next)
                    });
                    graph.add_edge(node, target, Some(train));
                }
            }
            if cyclic.is_empty() && finished(&graph[node]) {
                graph.add_edge(node, node, None);
            }
            done += 1;
        }

        // A good run ends up in one component, where one-way trains are done and all others move.
        let mut backwards = Dfs::empty(Reversed(&graph));
        for mut component in kosaraju_scc(&graph) {
            component.sort();
            let moves_within = |train: &usize| {
                let mut edges = component.iter().flat_map(|&node| graph.edges(node));
                edges.any(|edge| {
                    *edge.weight() == Some(*train)
                        && component.binary_search(&edge.target()).is_ok()
                })
            };
            if finished(&graph[component[0]]) && cyclic.iter().all(moves_within) {
                backwards.stack.push(component[0]);
            }
        }
        let mut doomed = vec![true; graph.node_count()];
        while let Some(node) = backwards.next(Reversed(&graph)) {
            doomed[node.index()] = false;
        }
        Self {
            graph,
            depth,
            doomed,
        }
    }

    /// Returns the numbers of states, transitions, deadlocks and doomed states.
    pub fn counts(&self) -> [u64; 4] {
        [
            self.graph.node_count(),
            self.graph.edge_count(),
            self.deadlocks().len(),
            self.doomed_states().len(),
        ]
        .map(|count| count as u64)
    }

    pub fn deadlocks(&self) -> Vec<NodeIndex> {
        self.graph.externals(petgraph::Outgoing).collect()
    }

    pub fn doomed_states(&self) -> Vec<NodeIndex> {
        self.graph
            .node_indices()
            .filter(|node| self.doomed[node.index()])
            .collect()
    }

    pub fn safe_states(&self) -> BTreeSet<S> {
        let safe = self
            .graph
            .node_indices()
            .filter(|node| !self.doomed[node.index()]);
        safe.map(|node| self.graph[node].clone()).collect()
    }

    /// The states where a counterexample may end: deadlocks if there are any, else doomed states.
    pub fn bad_ends(&self) -> Vec<NodeIndex> {
        Some(self.deadlocks())
            .filter(|deadlocks| !deadlocks.is_empty())
            .unwrap_or_else(|| self.doomed_states())
    }
}
