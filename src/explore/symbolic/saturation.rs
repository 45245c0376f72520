//! Firing events on whole sets: saturation, single steps, and the states where nothing can fire.
//!
//! Saturation (Ciardo, Lüttgen and Siminiceanu, TACAS 2001) closes each node under all the events
//! that start at its level or below, before the node is ever stored. The diagrams on the way then
//! stay near the size of the result. Every operation here also takes a set to stay `within`, which
//! it follows down level by level, as in constrained saturation (Zhao and Ciardo, ATVA 2009).

use hashbrown::HashSet;

use super::forest::{Edge, Forest, Halting};
use super::node::{EMPTY, NodeId};
use super::relation::{END, Link, LinkId, Operation, Relation};

impl Forest {
    /// All that `node`, which is at `level`, leads to by the events that start there or below.
    #[inline(always)]
    pub(super) fn saturate(
        &mut self,
        relation: &Relation,
        level: usize,
        node: NodeId,
        within: NodeId,
    ) -> Halting<NodeId> {
        if level >= relation.depth || node == EMPTY || within == EMPTY || within == node {
            return self.intersection(node, within);
        }
        match self
            .cache
            .get((relation.code(Operation::Saturate, END), node, within))
        {
            Some(known) => Ok(known),
            None => self.saturate_anew(relation, level, node, within),
        }
    }

    #[inline(never)]
    fn saturate_anew(
        &mut self,
        relation: &Relation,
        level: usize,
        node: NodeId,
        within: NodeId,
    ) -> Halting<NodeId> {
        self.step()?;
        self.collect_if_due()?;
        let base = self.drafts.len();
        self.saturate_children(relation, level, node, within)?;
        if relation.has_starts(level) {
            match self.has_counters {
                true => self.close_by_sweeps(relation, level, base, within)?,
                false => self.close(relation, level, base, within)?,
            }
        }
        let (saturated, code) = (self.finish(base)?, relation.code(Operation::Saturate, END));
        if saturated != node && self.cache.get((code, saturated, within)).is_none() {
            self.cache.put((code, saturated, within), saturated);
        }
        Ok(self.cache.put((code, node, within), saturated))
    }

    /// Saturates each child of `node`, and pushes the resulting edges as drafts.
    #[inline(always)]
    pub(super) fn saturate_children(
        &mut self,
        relation: &Relation,
        level: usize,
        node: NodeId,
        within: NodeId,
    ) -> Halting<()> {
        for cell in self.span(node) {
            let Edge { value, child } = self.cell(cell);
            let child = self.saturate(relation, level + 1, child, self.child(within, value))?;
            self.push(value, child);
        }
        Ok(())
    }

    /// Fires the events of `level` on the drafts from `base` on, in rounds, until they add nothing.
    ///
    /// The published algorithm saturates the result of each event separately. Here all that a round
    /// adds to a child is first joined with that child, and saturated once. On yards that takes up
    /// to three times fewer steps, as a union of many sets tends to be simpler than its parts.
    fn close(
        &mut self,
        relation: &Relation,
        level: usize,
        base: usize,
        within: NodeId,
    ) -> Halting<()> {
        let first_grown = self.grown.len();
        self.grown
            .extend(self.drafts[base..].iter().map(|edge| edge.value));
        while self.grown.len() > first_grown {
            // What the round adds is drafted as a second node, after the first.
            let mut end = self.drafts.len();
            for index in first_grown..self.grown.len() {
                let value = self.grown[index];
                let edge = Edge {
                    value,
                    child: self.drafted(base..end, value).1,
                };
                for link in relation.starting(level, value) {
                    self.fire_edge(relation, end, edge, link, within)?;
                }
            }
            self.grown.truncate(first_grown);
            while let Some(&Edge {
                value,
                child: added,
            }) = self.drafts[end..].last()
            {
                let (slot, old) = self.drafted(base..end, value);
                let child = self.union(old, added)?;
                self.drafts.pop();
                if child != old {
                    self.place(slot, old, Edge { value, child })?;
                    end += usize::from(old == EMPTY);
                    self.drafts[slot].child =
                        self.saturate(relation, level + 1, child, self.child(within, value))?;
                    self.grown.push(value);
                }
            }
        }
        Ok(())
    }

    /// Looks for the edge with `value` in this range of the drafts. Returns its index and its
    /// child, or else the index where it would be inserted and [`EMPTY`].
    #[inline(always)]
    pub(super) fn drafted(&self, drafts: std::ops::Range<usize>, value: u32) -> (usize, NodeId) {
        match self.drafts[drafts.clone()].binary_search_by_key(&value, |edge| edge.value) {
            Ok(index) => (
                drafts.start + index,
                self.drafts[drafts.start + index].child,
            ),
            Err(index) => (drafts.start + index, EMPTY),
        }
    }

    /// Stores `edge` among the drafts. `slot` and `old` are what [`drafted`](Self::drafted)
    /// returned for its value.
    #[inline(always)]
    pub(super) fn place(&mut self, slot: usize, old: NodeId, edge: Edge) -> Halting<()> {
        /// Shifting this many drafts along takes about as long as one step.
        const DRAFTS_PER_STEP: usize = 256;
        if old != EMPTY {
            self.drafts[slot] = edge;
            return Ok(());
        }
        self.drafts.insert(slot, edge);
        // An unbounded counter keeps adding edges to one node, and computes little else. Inserting
        // into a node with large values therefore counts as work, so that the budget stops it.
        if edge.value as usize > DRAFTS_PER_STEP {
            self.charge(((self.drafts.len() - slot) / DRAFTS_PER_STEP) as u64)?;
        }
        Ok(())
    }

    /// Fires the rest of an event, from `link` on, on the states of `node`, and returns their
    /// targets.
    #[inline(always)]
    fn fire(
        &mut self,
        relation: &Relation,
        level: usize,
        node: NodeId,
        link: LinkId,
        within: NodeId,
    ) -> Halting<NodeId> {
        if link == END || within == EMPTY {
            return self.intersection(node, within);
        }
        let key = (relation.code(Operation::Fire, link), node, within);
        if let Some(known) = self.cache.get(key) {
            return Ok(known);
        }
        let fired = self.fire_anew(relation, level, node, link, within)?;
        Ok(self.cache.put(key, fired))
    }

    #[inline(never)]
    fn fire_anew(
        &mut self,
        relation: &Relation,
        level: usize,
        node: NodeId,
        id: LinkId,
        within: NodeId,
    ) -> Halting<NodeId> {
        self.step()?;
        let (base, link) = (self.drafts.len(), relation.link(id));
        for cell in self.span(node) {
            let edge = self.cell(cell);
            if link.level != level {
                let child = self.fire(
                    relation,
                    level + 1,
                    edge.child,
                    id,
                    self.child(within, edge.value),
                )?;
                self.push(edge.value, child);
            } else if link.enabling.contains(&edge.value) {
                self.fire_edge(relation, base, edge, link, within)?;
            }
        }
        self.finish(base)
    }

    /// Fires `link` and the rest of its event on the states under `edge`, and adds their targets to
    /// the node whose drafts start at `base`.
    #[inline(always)]
    pub(super) fn fire_edge(
        &mut self,
        relation: &Relation,
        base: usize,
        edge: Edge,
        link: &Link,
        within: NodeId,
    ) -> Halting<()> {
        let targets = link.targets(edge.value)?;
        if targets.start() == targets.end() {
            let (value, child) = (*targets.start(), self.child(within, *targets.start()));
            return self.fire_into(relation, base, edge.child, link, Edge { value, child });
        }
        for cell in self.span(within) {
            let target = self.cell(cell);
            if targets.contains(&target.value) {
                self.fire_into(relation, base, edge.child, link, target)?;
            }
        }
        Ok(())
    }

    /// Fires the links after `link` on `source`, and adds the result to the drafts under
    /// `target.value`, which is the value that `link` leads to. The result must stay within
    /// `target.child`.
    #[inline(always)]
    fn fire_into(
        &mut self,
        relation: &Relation,
        base: usize,
        source: NodeId,
        link: &Link,
        target: Edge,
    ) -> Halting<()> {
        let Edge {
            value,
            child: within,
        } = target;
        let fired = self.fire(relation, link.level + 1, source, link.next, within)?;
        if fired == EMPTY {
            return Ok(());
        }
        let (slot, old) = self.drafted(base..self.drafts.len(), value);
        let child = self.union(old, fired)?;
        self.place(slot, old, Edge { value, child })
    }

    /// Returns the successors of the states of `node`, under the events whose first link is at
    /// `level` or below.
    pub(super) fn image(
        &mut self,
        relation: &Relation,
        level: usize,
        node: NodeId,
        within: NodeId,
    ) -> Halting<NodeId> {
        if level >= relation.depth || node == EMPTY || within == EMPTY {
            return Ok(EMPTY);
        }
        let key = (relation.code(Operation::Image, END), node, within);
        if let Some(known) = self.cache.get(key) {
            return Ok(known);
        }
        self.step()?;
        let base = self.drafts.len();
        for cell in self.span(node) {
            let Edge { value, child } = self.cell(cell);
            let child = self.image(relation, level + 1, child, self.child(within, value))?;
            self.push(value, child);
        }
        let image = self.finish_with_level_image(relation, level, base, node, within)?;
        Ok(self.cache.put(key, image))
    }

    /// Fires each event whose first link is at `level` once on `node`. It adds the results to the
    /// drafts from `base` on, and returns the finished node.
    pub(super) fn finish_with_level_image(
        &mut self,
        relation: &Relation,
        level: usize,
        base: usize,
        node: NodeId,
        within: NodeId,
    ) -> Halting<NodeId> {
        for cell in self.span(node) {
            let edge = self.cell(cell);
            for link in relation.starting(level, edge.value) {
                self.fire_edge(relation, base, edge, link, within)?;
            }
        }
        self.finish(base)
    }

    /// The states of `node` where no event of a forward relation can fire and stay `within`.
    pub(super) fn dead(
        &mut self,
        relation: &Relation,
        level: usize,
        node: NodeId,
        within: NodeId,
    ) -> Halting<NodeId> {
        if level >= relation.depth || node == EMPTY || within == EMPTY {
            return Ok(node);
        }
        let key = (relation.code(Operation::Disable, END), node, within);
        if let Some(known) = self.cache.get(key) {
            return Ok(known);
        }
        self.step()?;
        let base = self.drafts.len();
        for cell in self.span(node) {
            let Edge { value, child } = self.cell(cell);
            let mut child = self.dead(relation, level + 1, child, self.child(within, value))?;
            for link in relation.starting(level, value) {
                let within = self.child(within, *link.targets(value)?.start());
                child = self.disabled(relation, level + 1, child, link.next, within)?;
            }
            self.push(value, child);
        }
        let dead = self.finish(base)?;
        Ok(self.cache.put(key, dead))
    }

    /// The states of `node` where the chain from `id` cannot fire and stay `within`.
    fn disabled(
        &mut self,
        relation: &Relation,
        level: usize,
        node: NodeId,
        id: LinkId,
        within: NodeId,
    ) -> Halting<NodeId> {
        if id == END || node == EMPTY || within == EMPTY {
            return self.difference(node, within);
        }
        let key = (relation.code(Operation::Disable, id), node, within);
        if let Some(known) = self.cache.get(key) {
            return Ok(known);
        }
        self.step()?;
        let (base, link) = (self.drafts.len(), relation.link(id));
        for cell in self.span(node) {
            let Edge { value, child } = self.cell(cell);
            let (next, within) = match link.level == level {
                false => (id, self.child(within, value)),
                true if link.enabling.contains(&value) => {
                    (link.next, self.child(within, *link.targets(value)?.start()))
                }
                true => (END, EMPTY),
            };
            let child = self.disabled(relation, level + 1, child, next, within)?;
            self.push(value, child);
        }
        let disabled = self.finish(base)?;
        Ok(self.cache.put(key, disabled))
    }

    /// Undoes one event, whose backward chain starts with `link`. If that can take `state` to a
    /// predecessor in `node`, it changes `state` to that one and returns true. `node` is at
    /// `level`, and `state` has a value for each level.
    pub(super) fn step_back(
        &self,
        backward: &Relation,
        link: LinkId,
        level: usize,
        node: NodeId,
        state: &mut [u32],
    ) -> bool {
        let ids = std::iter::successors(Some(link), |&id| {
            Some(backward.link(id).next).filter(|&next| next != END)
        });
        let chain = ids.map(|id| backward.link(id));
        if !chain
            .clone()
            .all(|link| link.enabling.contains(&state[link.level]))
        {
            return false;
        }
        let mut allowed: Vec<_> = state.iter().map(|&value| value..=value).collect();
        for link in chain {
            let Ok(sources) = link.targets(state[link.level]) else {
                return false;
            };
            allowed[link.level] = sources;
        }
        self.find(
            node,
            &allowed[level..],
            &mut state[level..],
            &mut HashSet::new(),
        )
    }
}
