//! Selects the states in which a sum of terms of either sign keeps to a limit.

use hashbrown::HashMap;

use super::forest::{Edge, Forest};
use super::node::{EMPTY, NodeId};
use super::{Diagram, Halting, Reachability, Set, VariableId};

/// This gives what a value of a variable adds to a sum.
pub(crate) type Terms = Box<dyn Fn(VariableId, u32) -> i128 + Send + Sync>;

impl Diagram {
    /// Lists the values that occur on each level.
    pub(crate) fn values(&self) -> Vec<Vec<u32>> {
        let on_level = |level: usize| {
            let edges = self.level(level).flat_map(|node| self.edges(node));
            hashbrown::HashSet::<u32>::from_iter(edges.map(|edge| edge.0))
                .into_iter()
                .collect()
        };
        self.levels().map(on_level).collect()
    }

    /// Returns the largest value of a sum that has no negative terms.
    pub(crate) fn largest_of(&self, terms: &Terms) -> u64 {
        self.extremes_by(
            |variable| move |value| terms(variable, value) as u64,
            u64::max,
        )[0]
    }
}

impl Reachability {
    /// Returns the states of `set` in which the sum of `terms` is at most `limit`. `values` must have all
    /// the [values](Diagram::values) of the set.
    pub(crate) fn at_most(
        &mut self,
        set: &Set,
        terms: &(dyn Fn(VariableId, u32) -> i128 + Sync),
        limit: i128,
        values: &[Vec<u32>],
    ) -> Halting<Set> {
        let order = &self.order;
        let term = |level: usize, value: u32| terms(order.variable(level), value);
        let mut rests = vec![[0, 0]; values.len() + 1];
        for (level, values) in values.iter().enumerate().rev() {
            let terms = values.iter().map(|&value| term(level, value));
            let [least, most] = rests[level + 1];
            rests[level] = [
                least + terms.clone().min().unwrap_or(0),
                most + terms.max().unwrap_or(0),
            ];
        }
        let mut selection = Selection {
            term: &term,
            rests,
            known: HashMap::new(),
        };
        (self.forest).compute(|forest| selection.below(forest, 0, set.node(), limit))
    }
}

struct Selection<'s> {
    term: &'s (dyn Fn(usize, u32) -> i128 + Sync),
    /// The levels from each one down add at least the first of these to the sum, and at most the second.
    rests: Vec<[i128; 2]>,
    known: HashMap<(NodeId, i128), NodeId>,
}

impl Selection<'_> {
    fn below(
        &mut self,
        forest: &mut Forest,
        level: usize,
        node: NodeId,
        limit: i128,
    ) -> Halting<NodeId> {
        let [least, most] = self.rests[level];
        if limit < least || limit >= most {
            return Ok(if limit < least { EMPTY } else { node });
        } else if let Some(&known) = self.known.get(&(node, limit)) {
            return Ok(known);
        }
        forest.step()?;
        let base = forest.drafts.len();
        for cell in forest.span(node) {
            let Edge { value, child } = forest.cell(cell);
            let child = self.below(forest, level + 1, child, limit - (self.term)(level, value))?;
            forest.push(value, child);
        }
        let selected = forest.finish(base)?;
        forest.remember(&mut self.known, (node, limit), selected)?;
        Ok(selected)
    }
}
