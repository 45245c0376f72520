//! The initials of each state, which are the labels of its transitions.

use super::graph::Graph;
use super::ids::SetId;
use crate::graph::Table;
use crate::lts::{Interner, LabelId, StateId};

/// States with the same initials share one set, so that equal initials have equal ids.
pub(super) struct Initials {
    pub(super) of: Table<StateId, SetId>,
    sets: Interner<SetId, LabelId>,
}

impl Initials {
    /// The rows of `graph` must be sorted.
    pub(super) fn new(graph: &Graph) -> Self {
        let (mut sets, mut labels) = (Interner::default(), Vec::new());
        let intern = |state| {
            labels.clear();
            labels.extend(graph.outgoing(state).iter().map(|step| step.label));
            labels.dedup();
            sets.intern(&labels).0
        };
        let of = graph.states().map(intern).collect();
        Self { of, sets }
    }

    /// Returns the initials of `state`, in order.
    pub(super) fn labels(&self, state: StateId) -> &[LabelId] {
        self.sets.get(self.of[state])
    }

    /// Lists the labels that `state` can take and `other` cannot.
    pub(super) fn beyond(&self, state: StateId, other: StateId) -> impl Iterator<Item = LabelId> {
        let others = self.labels(other);
        (self.labels(state).iter().copied()).filter(|label| others.binary_search(label).is_err())
    }

    /// Says whether `other` can take every label that `state` can.
    #[inline]
    pub(super) fn are_within(&self, state: StateId, other: StateId) -> bool {
        self.of[state] == self.of[other]
            || (self.labels(state).len() < self.labels(other).len()
                && self.beyond(state, other).next().is_none())
    }

    pub(super) fn bytes(&self) -> u64 {
        self.sets.bytes() + size_of_val(self.of.as_slice()) as u64
    }
}
