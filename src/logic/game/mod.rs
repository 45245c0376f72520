//! Solves modal equations on an LTS, as a game on pairs of a node and a state.
//!
//! The player `true` moves at disjunctions and diamonds, and the player `false` at conjunctions and
//! boxes. The game is never stored: its edges are read from the equations and from the LTS. Blocks
//! are solved from the innermost out. One without alternation takes a single attractor, in linear
//! time (Cleaveland and Steffen, CAV 1991). The others are parity games.

mod explain;
mod parity;
mod scopes;

use bitvec::vec::BitVec;
use rayon::prelude::*;

use super::equations::{Block, Equations, NodeId, Recursion};
use crate::base::{Context, Result};
use crate::graph::{Adjacency, Table};
use crate::lts::{LabelId, Lts, StateId};
use scopes::{Scope, scopes};

type States = BitVec<usize>;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
struct Vertex {
    node: NodeId,
    state: StateId,
}

/// The equations and the LTS, seen as a graph.
#[derive(Clone, Copy)]
struct Arena<'a> {
    equations: &'a Equations,
    lts: &'a Lts,
}

/// What is known of one node, in every state.
#[derive(Clone, Default)]
struct Column {
    /// The node holds in these states. This is empty if the node has a [`Scope`].
    holds: States,
    /// Such a node has its usual value, except in these states.
    exceptions: Scope,
    /// These vertices belong to the subgame that is being solved.
    open: States,
    /// These vertices have joined the attractor that is being computed.
    attracted: States,
    /// For each state, the winning move: 1 plus the id of the chosen operand, or of the target state if
    /// the node is a modality. 0 means that any move to a vertex with the same winner will do.
    choices: Vec<u32>,
    /// This counts the moves by which the owner can still avoid the attractor, or is 0 if unknown.
    escapes: Vec<u32>,
    /// These nodes of the same block have this node as an operand.
    users: Vec<NodeId>,
    block: usize,
}

pub(super) struct Game<'a> {
    arena: Arena<'a>,
    columns: Table<NodeId, Column>,
    /// These are the [`Equations::continuations`].
    continuations: Table<NodeId, Option<NodeId>>,
    /// These are the transitions that enter each state.
    incoming: Adjacency<StateId, (LabelId, StateId)>,
}

impl<'a> Arena<'a> {
    fn owner(self, vertex: Vertex) -> bool {
        !self.equations.nodes[vertex.node].is_all
    }

    #[inline]
    fn successors(
        self,
        Vertex { node, state }: Vertex,
    ) -> impl Iterator<Item = Vertex> + Clone + use<'a> {
        let node = &self.equations.nodes[node];
        let labels = node.step.map(|step| self.equations.reads(step));
        let (operands, transitions) = match labels {
            None => (&node.operands[..], &[][..]),
            Some(_) => (&[][..], self.lts.outgoing(state)),
        };
        let steps = (transitions.iter())
            .filter(move |transition| labels.is_some_and(|reads| reads(transition.label)))
            .map(|transition| Vertex {
                node: node.operands[0],
                state: transition.target,
            });
        operands
            .iter()
            .map(move |&node| Vertex { node, state })
            .chain(steps)
    }

    /// Computes a set of states on all threads.
    fn states_where(self, is_member: impl Fn(StateId) -> bool + Sync) -> States {
        const BITS: usize = usize::BITS as usize;
        let count = self.lts.state_count();
        let word = |index: usize| {
            let states = index * BITS..count.min((index + 1) * BITS);
            states.fold(0, |word, state| {
                word | usize::from(is_member(StateId::new(state))) << (state % BITS)
            })
        };
        let words = (0..count.div_ceil(BITS))
            .into_par_iter()
            .with_min_len(64)
            .map(word);
        let mut states = States::from_vec(words.collect());
        states.truncate(count);
        states
    }
}

impl<'a> Game<'a> {
    /// `atoms` has the states in which each state predicate holds.
    pub(super) fn solve(
        equations: &'a Equations,
        lts: &'a Lts,
        atoms: &[States],
        context: &Context,
    ) -> Result<Self> {
        let blocks = equations.blocks();
        let mut game = Self {
            arena: Arena { equations, lts },
            columns: Table::filled(Column::default(), equations.nodes.len()),
            continuations: equations.continuations(),
            incoming: Adjacency::default(),
        };
        let mut scopes = scopes(game.arena, &blocks);
        context.require(memory_for(&blocks, &scopes, lts), || {
            "evaluating the formula".to_owned()
        })?;
        context.phase("evaluating the formula", "equations");
        if blocks
            .iter()
            .any(|block| block.recursion != Recursion::None)
        {
            game.incoming = lts
                .graph
                .reverse_with(|source, _, transition| Some((transition.label, source)));
        }
        for (index, block) in blocks.iter().enumerate() {
            match scopes[block.nodes[0]].take() {
                Some(scope) => game.evaluate_within(block.nodes[0], scope),
                None => game.solve_block(index, block)?,
            }
            if let Some((atom, is_negated)) = equations.nodes[block.nodes[0]].atom {
                let holds = atoms[atom].clone();
                game.columns[block.nodes[0]].holds = if is_negated { !holds } else { holds };
            }
            context.advance(block.nodes.len() as u64);
        }
        Ok(game)
    }

    /// Lists the vertices of the initial states in which the formula has the value `truth`.
    fn starts(&self, truth: bool) -> impl Iterator<Item = Vertex> {
        let (node, states) = (self.arena.equations.root, self.arena.lts.initial_states());
        let starts = states.map(move |state| Vertex { node, state });
        starts.filter(move |&start| self.winner(start) == truth)
    }

    /// Says whether the formula holds in every initial state.
    pub(super) fn holds(&self) -> bool {
        self.starts(false).next().is_none()
    }

    #[inline]
    fn winner(&self, vertex: Vertex) -> bool {
        let column = &self.columns[vertex.node];
        match column.holds.get(vertex.state.index()) {
            Some(bit) => *bit,
            None => column.exceptions.usual != column.exceptions.has(vertex.state),
        }
    }

    #[inline]
    fn is_open(&self, vertex: Vertex) -> bool {
        self.columns[vertex.node]
            .open
            .get(vertex.state.index())
            .is_some_and(|bit| *bit)
    }

    fn solve_block(&mut self, index: usize, block: &Block) -> Result<()> {
        let (arena, count) = (self.arena, self.arena.lts.state_count());
        block
            .nodes
            .iter()
            .for_each(|&node| self.columns[node].block = index + 1);
        if block.recursion == Recursion::None {
            self.evaluate(block.nodes[0]);
            return Ok(());
        }
        let is_uniform = block.recursion != Recursion::Alternating;
        let player = block.recursion == Recursion::Uniform { is_least: true };
        for &node in &block.nodes {
            let column = &mut self.columns[node];
            (column.holds, column.open) = (
                States::repeat(!player, count),
                States::repeat(is_uniform, count),
            );
            (column.choices, column.escapes) = (vec![0; count], vec![0; count]);
            column.attracted = States::repeat(false, count);
            for &operand in &arena.equations.nodes[node].operands {
                if self.columns[operand].block == index + 1 {
                    self.columns[operand].users.push(node);
                }
            }
        }
        if is_uniform {
            let mut seeds = Vec::new();
            for &node in &block.nodes {
                let states =
                    arena.states_where(|state| self.is_won_outside(player, Vertex { node, state }));
                seeds.extend(states.iter_ones().map(|state| Vertex {
                    node,
                    state: StateId::new(state),
                }));
            }
            self.attract_from_outside(player, seeds);
        } else {
            self.solve_parity(&block.nodes)?;
        }
        for &node in &block.nodes {
            let column = &mut self.columns[node];
            (column.open, column.attracted, column.escapes) = Default::default();
        }
        Ok(())
    }

    /// Computes a vertex whose successors are all known.
    #[inline]
    fn value(&self, vertex: Vertex) -> bool {
        let (owner, mut successors) = (self.arena.owner(vertex), self.arena.successors(vertex));
        successors.any(|next| self.winner(next) == owner) == owner
    }

    /// Computes a node whose operands are all known.
    fn evaluate(&mut self, id: NodeId) {
        let (arena, node) = (self.arena, &self.arena.equations.nodes[id]);
        if node.step.is_some() {
            self.columns[id].holds =
                arena.states_where(|state| self.value(Vertex { node: id, state }));
            return;
        }
        let mut holds = States::repeat(node.is_all, arena.lts.state_count());
        for operand in node.operands.iter().map(|&operand| &self.columns[operand]) {
            // An operand with a scope is neutral outside it, or this node would have a scope too.
            (operand.exceptions.states.iter()).for_each(|it| holds.set(it.index(), !node.is_all));
            match node.is_all {
                _ if operand.holds.is_empty() => {}
                true => holds &= &operand.holds,
                false => holds |= &operand.holds,
            }
        }
        self.columns[id].holds = holds;
    }

    fn evaluate_within(&mut self, node: NodeId, mut scope: Scope) {
        (scope.states).retain(|&state| self.value(Vertex { node, state }) != scope.usual);
        self.columns[node].exceptions = scope;
    }

    #[inline]
    fn is_settled_for(&self, player: bool, vertex: Vertex) -> bool {
        !self.is_open(vertex) && self.winner(vertex) == player
    }

    /// Says whether the vertices that are already solved make `player` win at `vertex`.
    fn is_won_outside(&self, player: bool, vertex: Vertex) -> bool {
        let mut successors = self.arena.successors(vertex);
        match self.arena.owner(vertex) == player {
            true => successors.any(|next| self.is_settled_for(player, next)),
            false => successors.all(|next| self.is_settled_for(player, next)),
        }
    }

    fn choose(&mut self, vertex: Vertex, next: Vertex) {
        let is_step = self.arena.equations.nodes[vertex.node].step.is_some();
        self.columns[vertex.node].choices[vertex.state.index()] =
            1 + if is_step { next.state.0 } else { next.node.0 };
    }

    /// Gives the player `seeds`, which it wins by a move out of the subgame, and all vertices from
    /// which it can force the play there.
    fn attract_from_outside(&mut self, player: bool, seeds: Vec<Vertex>) {
        let arena = self.arena;
        for &seed in seeds.iter().filter(|&&seed| arena.owner(seed) == player) {
            if let Some(next) = arena
                .successors(seed)
                .find(|&next| self.is_settled_for(player, next))
            {
                self.choose(seed, next);
            }
        }
        self.attract(player, seeds, true);
    }

    /// Gives `player` the open vertices from which it can force the play to `region`, and closes them.
    /// If `may_leave`, the opponent can escape to a closed vertex that it has won.
    fn attract(&mut self, player: bool, mut region: Vec<Vertex>, may_leave: bool) {
        let (arena, incoming) = (self.arena, std::mem::take(&mut self.incoming));
        for seed in &region {
            self.columns[seed.node]
                .attracted
                .set(seed.state.index(), true);
        }
        let (mut counted, mut done) = (Vec::new(), 0);
        while let Some(&next) = region.get(done) {
            done += 1;
            for index in 0..self.columns[next.node].users.len() {
                let node = self.columns[next.node].users[index];
                let mut reach = |state: StateId| {
                    let (vertex, at) = (Vertex { node, state }, state.index());
                    if !self.columns[node].open[at] || self.columns[node].attracted[at] {
                        return;
                    }
                    if arena.owner(vertex) == player {
                        self.choose(vertex, next);
                    } else {
                        if self.columns[node].escapes[at] == 0 {
                            let is_escape = |&to: &Vertex| {
                                self.is_open(to) || may_leave && self.winner(to) != player
                            };
                            self.columns[node].escapes[at] =
                                arena.successors(vertex).filter(is_escape).count() as u32;
                            counted.extend((self.columns[node].escapes[at] > 1).then_some(vertex));
                        }
                        self.columns[node].escapes[at] -= 1;
                        if self.columns[node].escapes[at] > 0 {
                            return;
                        }
                    }
                    self.columns[node].attracted.set(at, true);
                    region.push(vertex);
                };
                match arena.equations.nodes[node].step {
                    None => reach(next.state),
                    Some(step) => (incoming.row(next.state).iter())
                        .filter(|(label, _)| arena.equations.reads(step)(*label))
                        .for_each(|&(_, source)| reach(source)),
                }
            }
        }
        for vertex in counted {
            self.columns[vertex.node].escapes[vertex.state.index()] = 0;
        }
        for vertex in region {
            let (column, at) = (&mut self.columns[vertex.node], vertex.state.index());
            column.holds.set(at, player);
            column.open.set(at, false);
            column.attracted.set(at, false);
        }
        self.incoming = incoming;
    }
}

/// Estimates the peak: the LTS and its reverse, the columns, and the work on the largest block.
fn memory_for(blocks: &[Block], scopes: &Table<NodeId, Option<Scope>>, lts: &Lts) -> u64 {
    let (mut bits, mut working_bytes) = (0, 0);
    for block in blocks.iter().filter(|it| scopes[it.nodes[0]].is_none()) {
        let (kept, working) = match block.recursion {
            Recursion::None => (1, 0),
            Recursion::Uniform { .. } => (33, 16),
            Recursion::Alternating => (33, 56),
        };
        bits += kept * block.nodes.len() as u64;
        working_bytes = working_bytes.max(working * block.nodes.len() as u64);
    }
    let scoped: usize = scopes
        .iter()
        .flatten()
        .map(|it| size_of_val(&*it.states))
        .sum();
    2 * lts.graph.bytes()
        + scoped as u64
        + (bits.div_ceil(8) + working_bytes) * lts.state_count() as u64
}
