//! Folds the copies that a quantifier has made of its body into few equations.
//!
//! Each equation is solved in each state, so one copy for each label makes `forall k. [true*.a(k)]f`
//! quadratic. First, equal equations are shared. Then each conjunction moves inward, by these laws, and
//! each disjunction by their duals:
//!
//! - `[A]f && [A]g` is `[A](f && g)`, and `[A]f && [B]f` is `[A || B]f`;
//! - `(f || g) && (f || h)` is `f || (g && h)`;
//! - a conjunction of greatest fixpoints is one greatest fixpoint, as in the subset construction.
//!
//! The example becomes `nu X. [true]X && [a(0) || a(1) || ...]f`.

use std::collections::BTreeMap;

use hashbrown::{HashMap, HashSet};

use super::equations::{Equations, Node, NodeId, Recursion};
use super::matching::Matching;
use super::memory::FEW_EQUATIONS;
use crate::graph::Table;

/// The subset construction can be exponential. It is given up when it has visited this many times the
/// operands that the equations have.
const MOST_PASSES: usize = 16;

/// Returns equations that have the same solution, and are fewer where that can be had.
pub(super) fn folded(mut equations: Equations) -> Equations {
    if equations.nodes.len() <= FEW_EQUATIONS {
        return equations;
    }
    share(&mut equations);
    let folding = Folding::new(&equations);
    // For a small gain, the formula keeps the shape that its author gave it.
    let most_nodes = FEW_EQUATIONS.max(folding.reachable * 3 / 4);
    let mut equations = folding.finish(most_nodes).unwrap_or(equations);
    gather(&mut equations);
    equations
}

/// Where a fixpoint has many operands from outside its block, puts them into one node. The game solves that
/// node once beforehand, and need not go through them all in each state.
fn gather(equations: &mut Equations) {
    const FEW_OPERANDS: usize = 4;
    let mut blocks = equations.blocks();
    blocks.retain(|block| block.recursion != Recursion::None);
    for block in &mut blocks {
        block.nodes.sort_unstable();
        for &id in &block.nodes {
            let node = &equations.nodes[id];
            let (mut inside, operands): (Vec<NodeId>, Vec<NodeId>) =
                (node.operands.iter()).partition(|it| block.nodes.binary_search(it).is_ok());
            if operands.len() > FEW_OPERANDS {
                let outside = Node {
                    is_all: node.is_all,
                    operands,
                    ..Node::default()
                };
                inside.push(equations.nodes.add(outside));
                equations.nodes[id].operands = inside;
            }
        }
    }
}

/// Of several equal blocks, leaves only one reachable. The copies of a subformula have their nodes in the
/// same order, so it is enough to compare them in that order.
fn share(equations: &mut Equations) {
    let mut first: Table<NodeId, NodeId> = equations.nodes.ids().collect();
    let mut known = HashMap::new();
    for mut block in equations.blocks() {
        block.nodes.sort_unstable();
        let mut shape = Vec::new();
        for &id in &block.nodes {
            let node = &mut equations.nodes[id];
            node.operands.iter_mut().for_each(|it| *it = first[*it]);
            node.operands.sort_unstable();
            node.operands.dedup();
            let place = |id: &NodeId| block.nodes.binary_search(id).map_err(|_| *id);
            let mut operands = Vec::from_iter(node.operands.iter().map(place));
            operands.sort_unstable();
            shape.push((node.is_all, node.step, node.atom, node.rank, operands));
        }
        let equal = known.entry(shape).or_insert_with(|| block.nodes.clone());
        (block.nodes.iter().zip(equal)).for_each(|(&id, equal)| first[id] = *equal);
    }
    equations.root = first[equations.root];
}

/// What a new equation stands for.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Meaning {
    /// An old equation, in its own shape.
    Copy(NodeId),
    /// The conjunction of some old equations if the flag is set, and else their disjunction.
    Junction(bool, Vec<NodeId>),
}

struct Folding<'e> {
    old: &'e Equations,
    /// This counts the old nodes that the root depends on.
    reachable: usize,
    /// This has the kind of each old node's block.
    recursion: Table<NodeId, Recursion>,
    /// This counts the nodes that have each old node as an operand.
    users: Table<NodeId, usize>,
    nodes: Table<NodeId, Node>,
    /// This numbers the new sets of labels.
    steps: HashMap<Matching, usize>,
    known: HashMap<Meaning, NodeId>,
    /// These new nodes have no operands yet.
    pending: Vec<(NodeId, Meaning)>,
    visits_left: usize,
}

impl<'e> Folding<'e> {
    fn new(old: &'e Equations) -> Self {
        let mut folding = Self {
            old,
            reachable: 0,
            recursion: Table::filled(Recursion::None, old.nodes.len()),
            users: Table::filled(0, old.nodes.len()),
            nodes: Table::default(),
            steps: HashMap::new(),
            known: HashMap::new(),
            pending: Vec::new(),
            visits_left: 0,
        };
        for block in old.blocks() {
            folding.reachable += block.nodes.len();
            for id in block.nodes {
                let operands = &old.nodes[id].operands;
                operands.iter().for_each(|&it| folding.users[it] += 1);
                folding.recursion[id] = block.recursion;
                folding.visits_left += MOST_PASSES * (1 + operands.len());
            }
        }
        folding
    }

    fn finish(mut self, most_nodes: usize) -> Option<Equations> {
        let root = self.node(self.old.root)?;
        while let Some((id, meaning)) = self.pending.pop() {
            match meaning {
                Meaning::Copy(old) => {
                    let mut node = self.old.nodes[old].clone();
                    node.step = (node.step).map(|step| self.step(self.old.matchings[step].clone()));
                    let operands = node.operands.iter().map(|&operand| self.node(operand));
                    node.operands = distinct(operands.collect::<Option<_>>()?);
                    self.nodes[id] = node;
                }
                Meaning::Junction(is_all, parts) => {
                    self.nodes[id].operands = self.operands(is_all, &parts)?;
                }
            }
            (self.nodes.len() <= most_nodes).then_some(())?;
        }
        let mut steps = Vec::from_iter(self.steps);
        steps.sort_unstable_by_key(|step| step.1);
        Some(Equations {
            nodes: self.nodes,
            matchings: steps.into_iter().map(|step| step.0).collect(),
            bits: Vec::new(),
            root,
        })
    }

    /// Says whether an old node may lose its identity in a junction. A conjunction or a box may if all
    /// cycles through it are of greatest fixpoints, since it then does not matter which of them a play takes.
    fn merges(&self, id: NodeId, is_all: bool) -> bool {
        let (node, is_least) = (&self.old.nodes[id], !is_all);
        node.is_all == is_all
            && node.atom.is_none()
            && [Recursion::None, Recursion::Uniform { is_least }].contains(&self.recursion[id])
    }

    fn meaning(&mut self, meaning: Meaning) -> NodeId {
        *self.known.entry(meaning).or_insert_with_key(|meaning| {
            let id = self.nodes.add(Node::default());
            self.pending.push((id, meaning.clone()));
            id
        })
    }

    fn step(&mut self, labels: Matching) -> usize {
        let fresh = self.steps.len();
        *self.steps.entry(labels).or_insert(fresh)
    }

    fn add(&mut self, is_all: bool, step: Option<usize>, operands: Vec<NodeId>) -> NodeId {
        self.nodes.add(Node {
            is_all,
            step,
            operands,
            ..Node::default()
        })
    }

    /// Returns the new node for an old one. This and the methods below fail when the visits are used up.
    fn node(&mut self, id: NodeId) -> Option<NodeId> {
        let (node, copy) = (&self.old.nodes[id], Meaning::Copy(id));
        if node.step.is_some() || !self.merges(id, node.is_all) || self.known.contains_key(&copy) {
            return Some(self.meaning(copy));
        }
        let junction = self.flattened(node.is_all, vec![id])?;
        self.known.insert(copy, junction);
        Some(junction)
    }

    /// Returns the new node for a conjunction or a disjunction of old ones.
    fn junction(&mut self, is_all: bool, parts: Vec<NodeId>) -> Option<NodeId> {
        match parts[..] {
            [only] => self.node(only),
            _ => self.flattened(is_all, parts),
        }
    }

    /// Opens up the junctions of the same kind among the parts, and returns the node for what is left.
    fn flattened(&mut self, is_all: bool, mut stack: Vec<NodeId>) -> Option<NodeId> {
        let (mut seen, mut parts, mut has_fixpoint) = (HashSet::new(), Vec::new(), false);
        while let Some(id) = stack.pop() {
            self.visits_left = self.visits_left.checked_sub(1)?;
            let (node, merges) = (&self.old.nodes[id], self.merges(id, is_all));
            has_fixpoint |= merges && node.rank.is_some();
            match node.step {
                _ if !seen.insert(id) => {}
                None if merges => stack.extend(&node.operands),
                _ => parts.push(id),
            }
        }
        parts.sort_unstable();
        let id = self.meaning(Meaning::Junction(is_all, parts));
        let node = &mut self.nodes[id];
        node.is_all = is_all;
        node.rank = node.rank.or(has_fixpoint.then_some(u32::from(!is_all)));
        Some(id)
    }

    /// Applies the laws to the `parts` of a junction. The names are those of a conjunction.
    fn operands(&mut self, is_all: bool, parts: &[NodeId]) -> Option<Vec<NodeId>> {
        let (old, mut operands) = (self.old, Vec::new());
        let mut boxes: BTreeMap<usize, Vec<NodeId>> = BTreeMap::new();
        let mut disjunctions: BTreeMap<Vec<NodeId>, Vec<[NodeId; 2]>> = BTreeMap::new();
        for &id in parts {
            let node = &old.nodes[id];
            match node.step {
                Some(step) if self.merges(id, is_all) => {
                    boxes.entry(step).or_default().push(node.operands[0]);
                }
                None if self.recursion[id] == Recursion::None && node.operands.len() > 1 => {
                    self.visits_left = self.visits_left.checked_sub(node.operands.len())?;
                    // What tells the copies apart is the operand that the fewest others have.
                    let mut common = node.operands.clone();
                    let rarest = (0..common.len()).min_by_key(|&at| self.users[common[at]])?;
                    let own = common.remove(rarest);
                    disjunctions.entry(common).or_default().push([id, own]);
                }
                _ => operands.push(self.node(id)?),
            }
        }
        let mut by_target: BTreeMap<NodeId, Vec<Matching>> = BTreeMap::new();
        for (step, targets) in boxes {
            let target = self.junction(is_all, targets)?;
            (by_target.entry(target).or_default()).push(old.matchings[step].clone());
        }
        for (target, sets) in by_target {
            let step = self.step(sets.into_iter().reduce(|all, set| all | set)?);
            operands.push(self.add(is_all, Some(step), vec![target]));
        }
        for (common, copies) in disjunctions {
            operands.push(match copies[..] {
                [[only, _]] => self.node(only)?,
                _ => {
                    let common = self.junction(!is_all, common)?;
                    let own = self.junction(is_all, copies.iter().map(|it| it[1]).collect())?;
                    self.add(!is_all, None, distinct(vec![common, own]))
                }
            });
        }
        Some(distinct(operands))
    }
}

fn distinct(mut nodes: Vec<NodeId>) -> Vec<NodeId> {
    nodes.sort_unstable();
    nodes.dedup();
    nodes
}
