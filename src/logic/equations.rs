//! A formula without data, negations or regular formulas: a system of modal equations.

use super::alphabet::LabelSet;
use super::matching::Matching;
use crate::base::typed_id;
use crate::graph::{Components, Table, impl_id};
use crate::lts::LabelId;

typed_id! {
    /// An equation in a system of [`Equations`].
    pub(crate) NodeId
}
impl_id!(NodeId);

impl NodeId {
    /// The empty disjunction is false, and the empty conjunction is true.
    pub(super) fn constant(truth: bool) -> Self {
        Self(truth.into())
    }
}

/// A conjunction or a disjunction of other nodes. With a `step`, it is a box or a diamond instead,
/// and has one operand.
#[derive(Clone, Debug, Default)]
pub(super) struct Node {
    pub(super) is_all: bool,
    /// This is an index into [`Equations::matchings`].
    pub(super) step: Option<usize>,
    pub(super) operands: Vec<NodeId>,
    /// The node is the formula's [atom](super::Formula::atoms) with this index, or its negation if the flag
    /// is set. It then counts as a disjunction with no operands, so a run ends where it fails.
    pub(super) atom: Option<(usize, bool)>,
    /// A fixpoint has an even rank if it is a greatest one. An outer fixpoint has no higher rank than
    /// an inner one, so the lowest rank on a cycle decides it. Every cycle has a fixpoint.
    pub(super) rank: Option<u32>,
}

pub(crate) struct Equations {
    pub(super) nodes: Table<NodeId, Node>,
    /// These are the distinct sets of labels in the modalities.
    pub(super) matchings: Vec<Matching>,
    /// These are the same sets as bits, once the expansion is complete. For the game on an LTS, a small set
    /// among many has none.
    pub(super) bits: Vec<LabelSet>,
    pub(super) root: NodeId,
}

/// Nodes that all depend on each other.
pub(super) struct Block {
    pub(super) nodes: Vec<NodeId>,
    pub(super) recursion: Recursion,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Recursion {
    /// The block is one node that does not depend on itself.
    None,
    /// The fixpoints are all least, or all greatest.
    Uniform {
        is_least: bool,
    },
    Alternating,
}

impl Equations {
    /// Returns a test for the labels of a step, which uses their bits if there are any.
    #[inline]
    pub(super) fn reads(&self, step: usize) -> impl Fn(LabelId) -> bool + Copy {
        let (bits, matching) = (&self.bits[step], &self.matchings[step]);
        move |label| (bits.get(label.index())).map_or_else(|| matching.contains(label), |bit| *bit)
    }

    /// Lists the blocks that the root depends on, each after those that it depends on itself.
    pub(super) fn blocks(&self) -> Vec<Block> {
        let mut blocks = Vec::new();
        let operands = |id: NodeId, out: &mut Vec<NodeId>| out.extend(&self.nodes[id].operands);
        Components::search(self.nodes.len(), [self.root], operands, |component| {
            let ranks = component
                .members
                .iter()
                .filter_map(|&id| self.nodes[id].rank);
            let has = |parity| ranks.clone().any(|rank| rank % 2 == parity);
            let recursion = match (has(0), has(1)) {
                _ if !component.cyclic => Recursion::None,
                (true, true) => Recursion::Alternating,
                (_, is_least) => Recursion::Uniform { is_least },
            };
            blocks.push(Block {
                nodes: component.members.to_vec(),
                recursion,
            });
            false
        });
        blocks
    }

    /// Returns, for each disjunction, the operand with which a counterexample goes on. All operands
    /// of a false disjunction are false, but one run can follow only one of them. So a run goes on if
    /// just one operand has a fixpoint, as `X` does in `[a]false || X`, and else it ends there.
    pub(super) fn continuations(&self) -> Table<NodeId, Option<NodeId>> {
        let mut is_recursive: Table<NodeId, bool> = Table::filled(false, self.nodes.len());
        for block in self.blocks() {
            for &id in &block.nodes {
                is_recursive[id] = block.recursion != Recursion::None
                    || (self.nodes[id].operands.iter()).any(|&operand| is_recursive[operand]);
            }
        }
        let continuation = |node: &Node| {
            let mut recursive = node.operands.iter().filter(|&&it| is_recursive[it]);
            let only = recursive.next().filter(|_| recursive.next().is_none());
            only.copied().filter(|_| node.step.is_none())
        };
        self.nodes.iter().map(continuation).collect()
    }

    /// Says whether an empty run can show why the formula fails. It cannot if the formula is a diamond
    /// or a disjunction at its top: `<a>true` fails because of every step that is missing, not because
    /// of one run.
    pub(crate) fn can_fail_without_steps(&self) -> bool {
        self.nodes[self.root].is_all || self.nodes[self.root].atom.is_some()
    }

    pub(crate) fn is_alternation_free(&self) -> bool {
        self.blocks()
            .iter()
            .all(|block| block.recursion != Recursion::Alternating)
    }

    /// Says for each modality whether it matches `label`. The formula cannot tell two labels apart
    /// if they agree in this.
    pub(crate) fn signature(&self, label: LabelId) -> Vec<bool> {
        let steps = 0..self.matchings.len();
        steps.map(|step| self.reads(step)(label)).collect()
    }
}
