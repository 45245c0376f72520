//! Selects the states in which a weighted sum lies in a range.

use std::ops::RangeInclusive;

use hashbrown::HashMap;

use super::forest::Forest;
use super::node::{EMPTY, NodeId, TERMINAL};
use super::{Bound, Diagram, Halting, Reachability, Set, WeightedSum};
use crate::base::Context;

/// A set with a flat copy of its diagram. Making the copy costs far more than weighing it does, so one copy
/// should serve many sums.
pub(crate) struct Exported {
    /// Holding the set keeps its nodes from being collected.
    _set: Set,
    diagram: Diagram,
    /// This has the forest's node for each of the diagram's.
    originals: Vec<NodeId>,
}

impl Reachability {
    pub(crate) fn exported(&mut self, set: &Set) -> Halting<Exported> {
        let mut originals = Vec::new();
        let note = |nodes: &[NodeId]| originals.extend_from_slice(nodes);
        Ok(Exported {
            _set: set.clone(),
            diagram: self.forest.export_noting(set.node(), &self.order, note)?,
            originals,
        })
    }

    /// Returns the states of `set` in which `sum` lies in `range`.
    pub(crate) fn between(
        &mut self,
        set: &Exported,
        sum: &WeightedSum,
        range: RangeInclusive<u64>,
    ) -> Halting<Set> {
        self.forest
            .compute(|forest| restricted(forest, &set.diagram, &set.originals, sum, range))
    }

    /// Returns the states of `set` that keep to all `bounds`.
    pub(crate) fn within(&mut self, set: &Set, bounds: &[Bound]) -> Halting<Set> {
        let mut bounds = (bounds.iter()).filter(|it| !it.sum.terms.iter().all(Vec::is_empty));
        let Some(first) = bounds.next() else {
            return Ok(set.clone());
        };
        let exported = self.exported(set)?;
        let mut kept = self.between(&exported, &first.sum, 0..=first.limit)?;
        for Bound { sum, limit } in bounds {
            if kept.is_empty() {
                break;
            }
            let over = self.between(&exported, sum, limit + 1..=u64::MAX)?;
            kept = self.difference(&kept, &over)?;
        }
        Ok(kept)
    }
}

impl Diagram {
    /// Returns the states that keep to `bound`.
    pub(crate) fn within(&self, bound: &Bound, context: &Context) -> Halting<Self> {
        Forest::new(self.order().len(), &context.silent()).run(|forest| {
            let node = restricted(forest, self, &[], &bound.sum, 0..=bound.limit)?;
            forest.export(node, self.order())
        })
    }
}

/// Copies the states of `diagram` in which `sum` lies in `range` into the forest. If the diagram comes from
/// this forest, `originals` has the node for each of its own, and only what changes is built anew.
fn restricted(
    forest: &mut Forest,
    diagram: &Diagram,
    originals: &[NodeId],
    sum: &WeightedSum,
    range: RangeInclusive<u64>,
) -> Halting<NodeId> {
    /// Both passes over this many nodes take as long as one step.
    const NODES_PER_STEP: u64 = 8;
    if diagram.is_empty() {
        return Ok(EMPTY);
    }
    forest.charge(diagram.node_count() as u64 / NODES_PER_STEP)?;
    let mut restriction = Restriction {
        diagram,
        originals,
        sum,
        lightest: diagram.extremes(sum, u64::min),
        heaviest: diagram.extremes(sum, u64::max),
        copies: HashMap::new(),
    };
    restriction.copy(forest, 0, 0, range.into_inner())
}

struct Restriction<'a> {
    diagram: &'a Diagram,
    originals: &'a [NodeId],
    sum: &'a WeightedSum,
    /// These have, for each node of the diagram, the least and the greatest sum of a path down from it.
    lightest: Vec<u64>,
    heaviest: Vec<u64>,
    copies: HashMap<(u32, (u64, u64)), NodeId>,
}

impl Restriction<'_> {
    /// Returns the paths down from `node` whose sum is at least `least` and at most `most`.
    fn copy(
        &mut self,
        forest: &mut Forest,
        level: usize,
        node: u32,
        (least, most): (u64, u64),
    ) -> Halting<NodeId> {
        let all = (self.lightest[node as usize], self.heaviest[node as usize]);
        let range @ (least, most) = (least.max(all.0), most.min(all.1));
        if least > most {
            return Ok(EMPTY);
        }
        if level == forest.levels {
            return Ok(TERMINAL);
        }
        let whole = self.originals.get(node as usize).filter(|_| range == all);
        if let Some(&known) = whole.or_else(|| self.copies.get(&(node, range))) {
            return Ok(known);
        }
        forest.step()?;
        let base = forest.drafts.len();
        let terms = self.sum.row(self.diagram.variable(level));
        for &(value, child) in self.diagram.edges(node) {
            let term = terms(value);
            if let Some(most) = most.checked_sub(term) {
                let rest = (least.saturating_sub(term), most);
                let child = self.copy(forest, level + 1, child, rest)?;
                forest.push(value, child);
            }
        }
        let copy = forest.finish(base)?;
        forest.remember(&mut self.copies, (node, range), copy)?;
        Ok(copy)
    }
}
