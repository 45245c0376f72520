//! Finds the equations that need to be solved in only a few states.
//!
//! `forall k. [true*.a(k)]<b(k)>true` has a box and a diamond for each `k`. The box holds wherever `a(k)`
//! cannot happen, and the diamond matters only just after it. Solving both in every state would be
//! quadratic.

use super::{Arena, Vertex};
use crate::graph::{Adjacency, Table};
use crate::logic::equations::{Block, NodeId, Recursion};
use crate::logic::memory::FEW_EQUATIONS;
use crate::lts::StateId;

/// The states in which a node is solved. In any other, it has the value `usual` or no play gets there.
#[derive(Clone, Default)]
pub(super) struct Scope {
    pub(super) usual: bool,
    /// These are sorted.
    pub(super) states: Vec<StateId>,
}

impl Scope {
    fn new(usual: bool, mut states: Vec<StateId>) -> Self {
        states.sort_unstable();
        states.dedup();
        Self { usual, states }
    }

    #[cold]
    pub(super) fn has(&self, state: StateId) -> bool {
        self.states.binary_search(&state).is_ok()
    }
}

/// Returns the scope of each node that has one. The others are solved in every state.
pub(super) fn scopes(arena: Arena<'_>, blocks: &[Block]) -> Table<NodeId, Option<Scope>> {
    let Arena { equations, lts } = arena;
    let mut scopes: Table<NodeId, Option<Scope>> = Table::filled(None, equations.nodes.len());
    if equations.nodes.len() <= FEW_EQUATIONS {
        return scopes;
    }
    // A longer list would take about as much memory as a bit for each state.
    let most = 4 + lts.state_count() / 64;
    let transitions = (0..lts.state_count()).map(StateId::new).flat_map(|source| {
        (lts.outgoing(source).iter()).map(move |step| (step.label, [source, step.target]))
    });
    let by_label = Adjacency::from_pairs(lts.labels.len(), transitions);
    // This lists the sources, or else the targets, of a modality's transitions, if they are few.
    let ends = |step: Option<usize>, end: usize| {
        let labels = equations.matchings[step?].members()?;
        let transitions = labels.flat_map(|label| by_label.row(label));
        let ends = Vec::from_iter(transitions.take(most + 1).map(|ends| ends[end]));
        (ends.len() <= most).then_some(ends)
    };

    let single = |block: &Block| (block.recursion == Recursion::None).then(|| block.nodes[0]);
    for id in blocks.iter().filter_map(single) {
        let node = &equations.nodes[id];
        let mut operands = node.operands.iter().filter_map(|&it| scopes[it].as_ref());
        scopes[id] = match node.step {
            Some(_) => ends(node.step, 0).map(|sources| Scope::new(node.is_all, sources)),
            // A conjunction is false wherever one of its operands is, and dually.
            None => operands.find(|it| it.usual != node.is_all).cloned(),
        };
    }

    // This has the states in which plays reach each node, or `None` if they are many.
    let mut reached = Table::filled(Some(Vec::new()), equations.nodes.len());
    reached[equations.root] = None;
    for block in blocks.iter().rev() {
        for &id in &block.nodes {
            let node = &equations.nodes[id];
            let own = (reached[id].take()).filter(|_| block.recursion == Recursion::None);
            let own = own.map(|states| Scope::new(false, states));
            let next = own.as_ref().map(|own| {
                let after = |&state: &StateId| arena.successors(Vertex { node: id, state });
                match node.step {
                    Some(_) => (own.states.iter().flat_map(after).map(|it| it.state)).collect(),
                    None => own.states.clone(),
                }
            });
            let next = next.or_else(|| ends(node.step, 1));
            for &operand in &node.operands {
                match (&mut reached[operand], &next) {
                    (Some(all), Some(next)) if all.len() + next.len() <= most => all.extend(next),
                    (all, _) => *all = None,
                }
            }
            // A node that few plays reach may not be solved elsewhere, since its operands are not.
            scopes[id] = own.or(scopes[id].take());
        }
    }
    scopes
}
