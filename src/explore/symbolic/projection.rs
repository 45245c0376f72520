//! Makes a diagram smaller for questions about weighted sums: by merging the values that always weigh
//! the same, and by keeping only the minimal states.

use hashbrown::{HashMap, HashSet};

use super::forest::{Forest, Halting};
use super::node::{EMPTY, NodeId, TERMINAL};
use super::{Diagram, VariableId};
use crate::base::Context;

/// Gives the value that takes the place of a variable's value.
pub(crate) type Renaming<'a> = &'a (dyn Fn(VariableId, u32) -> u32 + Sync);

/// Says whether the first of two different values of a variable dominates the second. It must be a
/// strict partial order.
pub(crate) type Dominance<'a> = &'a (dyn Fn(VariableId, u32, u32) -> bool + Sync);

impl Diagram {
    /// Returns the states that `rename` makes of these.
    pub(crate) fn renamed(&self, rename: Renaming<'_>, context: &Context) -> Halting<Self> {
        self.rebuilt(context, |forest, level, edges| {
            let mut merged: Vec<(u32, NodeId)> = Vec::new();
            for &(value, child) in edges {
                let value = rename(self.variable(level), value);
                match merged.binary_search_by_key(&value, |edge| edge.0) {
                    Ok(index) => merged[index].1 = forest.union(merged[index].1, child)?,
                    Err(index) => merged.insert(index, (value, child)),
                }
            }
            Ok(merged)
        })
    }

    /// Says whether some state has only values that `fit`. It tries the lowest values first, and stops at
    /// the first such state.
    pub(crate) fn has_state(&self, fits: impl Fn(VariableId, u32) -> bool) -> bool {
        let (mut path, mut barren) = (Vec::with_capacity(self.levels().len() + 1), HashSet::new());
        path.extend((!self.is_empty()).then(|| (0, self.edges(0).iter())));
        while let Some(level) = path.len().checked_sub(1) {
            if level == self.levels().len() {
                return true;
            }
            let (variable, (node, edges)) = (self.variable(level), &mut path[level]);
            match edges.find(|edge| fits(variable, edge.0) && !barren.contains(&edge.1)) {
                Some(&(_, child)) => path.push((child, self.edges(child).iter())),
                None => {
                    barren.insert(*node);
                    path.pop();
                }
            }
        }
        false
    }

    /// Returns the states that no other dominates. One state dominates another if each of its values
    /// is the same as the other's, or dominates it. So `<` leaves the minimal states.
    pub(crate) fn undominated(&self, dominates: Dominance<'_>, context: &Context) -> Halting<Self> {
        let mut filter = Filter {
            diagram: self,
            dominates,
            known: HashMap::new(),
        };
        self.rebuilt(context, |forest, level, edges| {
            let kept = |&(value, mut child): &(u32, NodeId)| {
                for &(other, rivals) in edges {
                    if other != value && dominates(self.variable(level), other, value) {
                        child = filter.apply(forest, level + 1, child, rivals)?;
                    }
                }
                Ok((value, child))
            };
            edges.iter().map(kept).collect()
        })
    }

    /// Makes a new diagram from the bottom up. `edit` gets the level of each node, and its edges with
    /// their new children. It returns the new edges, in order of value.
    fn rebuilt(
        &self,
        context: &Context,
        mut edit: impl FnMut(&mut Forest, usize, &[(u32, NodeId)]) -> Halting<Vec<(u32, NodeId)>> + Send,
    ) -> Halting<Self> {
        if self.is_empty() {
            return Ok(self.clone());
        }
        Forest::new(self.levels().len(), &context.silent()).run(|forest| {
            let mut copies = vec![TERMINAL; self.node_count()];
            for level in self.levels().rev() {
                for node in self.level(level) {
                    forest.step()?;
                    let copy = |&(value, child): &(u32, u32)| (value, copies[child as usize]);
                    let edges = Vec::from_iter(self.edges(node).iter().map(copy));
                    let (edges, base) = (edit(forest, level, &edges)?, forest.drafts.len());
                    for (value, child) in edges {
                        forest.push(value, child);
                    }
                    copies[node as usize] = forest.finish(base)?;
                }
            }
            forest.export(copies[0], self.order())
        })
    }
}

/// The work of [`Diagram::undominated`].
struct Filter<'a> {
    diagram: &'a Diagram,
    dominates: Dominance<'a>,
    known: HashMap<(NodeId, NodeId), NodeId>,
}

impl Filter<'_> {
    /// Returns the states under `node` that no state under `rivals` equals or dominates.
    fn apply(
        &mut self,
        forest: &mut Forest,
        level: usize,
        node: NodeId,
        rivals: NodeId,
    ) -> Halting<NodeId> {
        if node == EMPTY || node == rivals {
            return Ok(EMPTY);
        } else if rivals == EMPTY {
            return Ok(node);
        } else if let Some(&known) = self.known.get(&(node, rivals)) {
            return Ok(known);
        }
        forest.step()?;
        let (variable, base) = (self.diagram.variable(level), forest.drafts.len());
        for cell in forest.span(node) {
            let mut edge = forest.cell(cell);
            for cell in forest.span(rivals) {
                let rival = forest.cell(cell);
                if rival.value == edge.value || (self.dominates)(variable, rival.value, edge.value)
                {
                    edge.child = self.apply(forest, level + 1, edge.child, rival.child)?;
                }
            }
            forest.push(edge.value, edge.child);
        }
        let left = forest.finish(base)?;
        forest.remember(&mut self.known, (node, rivals), left)?;
        Ok(left)
    }
}
