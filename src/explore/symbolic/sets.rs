//! Union, intersection and difference, and copying between a forest and a [`Diagram`].

use std::ops::RangeInclusive;
use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use super::cache::{DIFFERENCE, INTERSECTION, UNION};
use super::diagram::Diagram;
use super::forest::{Edge, Forest, Halting};
use super::node::{EMPTY, EVERYTHING, NodeId, TERMINAL};
use super::{Order, VariableId};
use crate::graph::Adjacency;

impl Forest {
    #[inline]
    pub(super) fn union(&mut self, one: NodeId, other: NodeId) -> Halting<NodeId> {
        if one == other || one == EMPTY || other == EMPTY {
            return Ok(one.max(other));
        }
        self.combine::<UNION>(one.min(other), one.max(other))
    }

    /// One diagram may have more levels than the other, as a [partition](super::partition) has. Where
    /// the shorter one ends, it allows all that the longer one has below.
    #[inline]
    pub(super) fn intersection(&mut self, one: NodeId, other: NodeId) -> Halting<NodeId> {
        let (low, high) = (one.min(other), one.max(other));
        match low {
            EMPTY => Ok(EMPTY),
            _ if high == EVERYTHING => Ok(low),
            _ if low == high || low <= EVERYTHING => Ok(high),
            _ => self.combine::<INTERSECTION>(low, high),
        }
    }

    #[inline]
    pub(super) fn difference(&mut self, one: NodeId, other: NodeId) -> Halting<NodeId> {
        if one == other || one == EMPTY || other == EVERYTHING {
            return Ok(EMPTY);
        }
        if other == EMPTY {
            return Ok(one);
        }
        self.combine::<DIFFERENCE>(one, other)
    }

    /// Merges the edges of two different nodes of one level.
    fn combine<const CODE: u32>(&mut self, one: NodeId, other: NodeId) -> Halting<NodeId> {
        if let Some(known) = self.cache.get((CODE, one, other)) {
            return Ok(known);
        }
        self.step()?;
        let (base, mut left, mut right) = (self.drafts.len(), self.span(one), self.span(other));
        while !left.is_empty() && !right.is_empty() {
            let (first, second) = (self.cell(left.start), self.cell(right.start));
            let value = first.value.min(second.value);
            let take = |edge: Edge, cells: &mut std::ops::Range<usize>| {
                cells.start += usize::from(edge.value == value);
                if edge.value == value {
                    edge.child
                } else {
                    EMPTY
                }
            };
            let (first, second) = (take(first, &mut left), take(second, &mut right));
            let child = match CODE {
                UNION => self.union(first, second),
                INTERSECTION => self.intersection(first, second),
                _ => self.difference(first, second),
            }?;
            self.push(value, child);
        }
        let rest = match CODE {
            UNION if left.is_empty() => right,
            INTERSECTION => 0..0,
            _ => left,
        };
        for cell in rest {
            let Edge { value, child } = self.cell(cell);
            self.push(value, child);
        }
        let node = self.finish(base)?;
        Ok(self.cache.put((CODE, one, other), node))
    }

    /// The set of one state, whose `values` are given by level.
    pub(super) fn singleton(&mut self, values: &[u32]) -> Halting<NodeId> {
        (values.iter().rev()).try_fold(TERMINAL, |child, &value| self.single(value, child))
    }

    /// Returns the node that has only this edge.
    pub(super) fn single(&mut self, value: u32, child: NodeId) -> Halting<NodeId> {
        let base = self.drafts.len();
        self.push(value, child);
        self.finish(base)
    }

    /// The states under `node` whose value at each level is among the `allowed` ones.
    pub(super) fn select(
        &mut self,
        node: NodeId,
        allowed: &[RangeInclusive<u32>],
        known: &mut HashMap<NodeId, NodeId>,
    ) -> Halting<NodeId> {
        let Some((values, below)) = allowed.split_first() else {
            return Ok(node);
        };
        if let Some(&known) = known.get(&node) {
            return Ok(known);
        }
        self.step()?;
        let base = self.drafts.len();
        for cell in self.span(node) {
            let Edge { value, child } = self.cell(cell);
            if values.contains(&value) {
                let child = self.select(child, below, known)?;
                self.push(value, child);
            }
        }
        let selected = self.finish(base)?;
        known.insert(node, selected);
        Ok(selected)
    }

    /// Whether `node` has the state with these `values`, which are given from the node's level down.
    pub(super) fn contains(&self, node: NodeId, values: &[u32]) -> bool {
        let step = |node, &value| Some(self.child(node, value)).filter(|&child| child != EMPTY);
        node != EMPTY && values.iter().try_fold(node, step).is_some()
    }

    /// Finds a state under `node` whose value at each level is among the `allowed` ones, and writes
    /// it to `values`. The `barren` nodes are known to have none.
    pub(super) fn find(
        &self,
        node: NodeId,
        allowed: &[RangeInclusive<u32>],
        values: &mut [u32],
        barren: &mut HashSet<NodeId>,
    ) -> bool {
        let Some((wanted, below)) = allowed.split_first() else {
            return true;
        };
        let edges = self.edges(node);
        let first = edges.partition_point(|edge| edge.value < *wanted.start());
        for edge in edges[first..]
            .iter()
            .take_while(|edge| edge.value <= *wanted.end())
        {
            if !barren.contains(&edge.child)
                && self.find(edge.child, below, &mut values[1..], barren)
            {
                values[0] = edge.value;
                return true;
            }
        }
        barren.insert(node);
        false
    }

    /// Copies the set under `root` out of the forest.
    pub(super) fn export(&mut self, root: NodeId, order: &Arc<Order>) -> Halting<Diagram> {
        self.export_noting(root, order, |_| {})
    }

    /// Does the same, and shows `note` the forest's nodes level by level, in the order of their copies.
    pub(super) fn export_noting(
        &mut self,
        root: NodeId,
        order: &Arc<Order>,
        mut note: impl FnMut(&[NodeId]),
    ) -> Halting<Diagram> {
        let (mut offsets, mut edges, mut level_starts) = (vec![0], Vec::new(), vec![0]);
        let (mut level, mut numbers) = (vec![root], HashMap::new());
        while !level.is_empty() {
            let next_start = level_starts[level_starts.len() - 1] + level.len() as u32;
            let count: usize = level.iter().map(|&node| self.span(node).len()).sum();
            // In addition to the copy itself, this leaves room for the tables that a pass over it
            // needs, such as a count for each node.
            self.require(16 * (edges.len() + count) as u64 + 80 * u64::from(next_start))?;
            self.charge(count as u64 / 4)?;
            let mut next = Vec::new();
            for &node in &level {
                for &Edge { value, child } in self.edges(node) {
                    let number = numbers.entry(child).or_insert_with(|| {
                        next.push(child);
                        next_start + next.len() as u32 - 1
                    });
                    edges.push((value, *number));
                }
                offsets.push(edges.len() as u32);
            }
            note(&level);
            level_starts.push(next_start);
            level = next;
            numbers.clear();
        }
        Ok(Diagram::new(
            Arc::clone(order),
            Adjacency::from_parts(offsets, edges),
            level_starts,
        ))
    }

    /// Copies `diagram` into the forest. For each entry `(variable, n)` of `freed`, the variable
    /// has only one value in `diagram`, and gets every value below `n` in the copy.
    pub(super) fn import(
        &mut self,
        diagram: &Diagram,
        freed: &[(VariableId, u32)],
    ) -> Halting<NodeId> {
        if diagram.is_empty() {
            return Ok(EMPTY);
        }
        let mut copies = vec![TERMINAL; diagram.node_count()];
        for level in (0..self.levels).rev() {
            let width = diagram.freed_values(level, freed);
            for node in diagram.level(level) {
                self.step()?;
                let base = self.drafts.len();
                for &(value, child) in diagram.edges(node) {
                    let values = width.map_or(value..=value, |width| 0..=width - 1);
                    values.for_each(|value| self.push(value, copies[child as usize]));
                }
                copies[node as usize] = self.finish(base)?;
            }
        }
        Ok(copies[0])
    }

    /// Copies `diagram` into a forest that has the same variables in the opposite order.
    pub(super) fn import_upside_down(&mut self, diagram: &Diagram) -> Halting<NodeId> {
        // For each node of the diagram, this has the paths from there up to the root.
        let mut paths = vec![EMPTY; diagram.node_count()];
        paths[0] = if diagram.is_empty() { EMPTY } else { TERMINAL };
        for node in 0..diagram.node_count() {
            for &(value, child) in diagram.edges(node as u32) {
                let more = self.single(value, paths[node])?;
                paths[child as usize] = self.union(paths[child as usize], more)?;
            }
        }
        Ok(paths[paths.len() - 1])
    }
}
