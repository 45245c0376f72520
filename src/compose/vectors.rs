//! The one form that every operator is turned into: LTSs, and synchronisation vectors over them.
//!
//! A vector names a label for each of some components, and the label of the step in which they all
//! take those labels at once. For example, it may say that `send` of component 0 and `recv` of
//! component 2 together make `pass`. A label that is in no vector is blocked. If a few components
//! are composed into one, the result is again a system of this form, which is what stepwise
//! minimisation needs.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::base::typed_id;
use crate::graph::{Adjacency, Table, impl_id};
use crate::lts::{LabelId, Labels, Lts};

typed_id! {
    /// An input, or the composition of several inputs that has taken the place of the first of them.
    pub(super) ComponentId
}

impl_id!(ComponentId);

/// The label that one component takes in a joint step. It is an id in that component's own table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Part {
    pub(super) component: ComponentId,
    pub(super) label: LabelId,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Vector {
    /// The parts are in order of component, and no component has two.
    pub(super) parts: Vec<Part>,
    pub(super) result: LabelId,
}

impl Vector {
    /// Makes the vector by which a component takes a step alone.
    pub(super) fn alone(component: ComponentId, label: LabelId, result: LabelId) -> Self {
        let parts = vec![Part { component, label }];
        Self { parts, result }
    }
}

/// An LTS in which each state's transitions are sorted and distinct.
#[derive(Debug)]
pub(super) struct Component {
    pub(super) lts: Lts,
    /// This has the number of transitions with each label.
    pub(super) counts: Table<LabelId, u32>,
}

impl Component {
    pub(super) fn new(lts: Lts) -> Self {
        let mut lts = lts.with_one_initial_state();
        let is_distinct = lts.graph.change_rows(|row| {
            row.sort_unstable();
            row.is_sorted_by(|a, b| a < b)
        });
        if !is_distinct {
            lts.graph =
                Adjacency::from_fn(lts.state_count(), lts.transition_count(), |state, row| {
                    row.extend(lts.outgoing(state));
                    row.dedup();
                });
        }
        let mut counts = Table::filled(0, lts.labels.len());
        (lts.graph.all_edges().iter()).for_each(|transition| counts[transition.label] += 1);
        Self { lts, counts }
    }
}

/// Components, and the vectors that say how they move.
#[derive(Clone, Debug)]
pub(super) struct System {
    pub(super) components: BTreeMap<ComponentId, Arc<Component>>,
    pub(super) vectors: Vec<Vector>,
    /// The results of the vectors are labels of this table.
    pub(super) labels: Arc<Labels>,
}

impl System {
    /// Returns the memory that the components hold.
    pub(super) fn bytes(&self) -> u64 {
        self.components
            .values()
            .map(|own| own.lts.graph.bytes())
            .sum()
    }
}
