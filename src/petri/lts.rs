//! The reachability graph as an LTS that is walked without being held.

use std::sync::Arc;

use super::model::{self, Model};
use super::{PetriNet, check, explore};
use crate::base::{Context, EngineKind, Result};
use crate::explore::hashed::Labelled;
use crate::lts::{Dialect, LabelId, Labels, Lts, Relabelling, Stream};

impl PetriNet {
    /// Returns the reachability graph, labelled with the names of the transitions. Invisible
    /// transitions are hidden. It fails on an unbounded net as [`check`](Self::check) does.
    pub fn unfold(&self, context: &Context) -> Result<Lts> {
        let markings = self.explore(context)?;
        let (table, labels) = labels_of(&self.model, context);
        Lts::from_source(&Labelled::new(markings, Arc::new(table), labels), context)
    }

    /// Explores the markings, and returns the reachability graph in a form that can be written without
    /// holding its transitions. It fails on an unbounded net as [`check`](Self::check) does.
    pub fn stream(&self, relabelling: &Relabelling, context: &Context) -> Result<Stream<'static>> {
        let markings = self.explore(context)?;
        let (table, labels) = self.transition_labels(relabelling, context)?;
        Ok(Stream::new(Labelled::new(
            markings,
            Arc::new(table),
            labels,
        )))
    }

    /// Returns the markings as a diagram, if there are at least `least` and the symbolic engine is the
    /// first to find them all.
    pub(crate) fn marking_sets(
        &self,
        least: u64,
        context: &Context,
    ) -> Result<Option<explore::MarkingSets>> {
        let explored = explore::explore(&self.model, context);
        match explored.map_err(|error| error.in_file(&self.file))? {
            explore::Explored::Bounded(space) if space.counts().states.saturated() >= least => {
                Ok(space.into_sets())
            }
            explore::Explored::Bounded(_) => Ok(None),
            // Listing the markings gives the error that names the growing places.
            explore::Explored::Unbounded(..) => self
                .unfold(&context.clone().with_engine(EngineKind::Hashed))
                .map(|_| None),
        }
    }

    /// Returns the labels of the reachability graph, and the label of each transition.
    pub(crate) fn transition_labels(
        &self,
        relabelling: &Relabelling,
        context: &Context,
    ) -> Result<(Labels, Vec<LabelId>)> {
        let (table, labels) = labels_of(&self.model, context);
        let (table, renamed) = relabelling.apply(&table, context)?;
        Ok((
            table,
            labels.iter().map(|label| renamed[label.index()]).collect(),
        ))
    }

    /// Returns the widths with which to start a search that is made elsewhere. It fails on a net that
    /// its first markings prove unbounded.
    pub(crate) fn first_widths(&self, context: &Context) -> Result<explore::Widths> {
        check::note_if_unmarked(&self.model, context);
        explore::first_widths(&self.model, context).map_err(|error| error.in_file(&self.file))
    }

    fn explore(&self, context: &Context) -> Result<explore::Markings> {
        check::note_if_unmarked(&self.model, context);
        explore::markings(&self.model, context).map_err(|error| error.in_file(&self.file))
    }
}

/// Returns the names of the transitions as labels, and the label of each transition.
fn labels_of(model: &Model, context: &Context) -> (Labels, Vec<LabelId>) {
    let mut table = Labels::new(Dialect::Mcrl2);
    let mut notes = Vec::new();
    let label = |transition: &model::Transition| {
        if transition.invisible {
            return LabelId::HIDDEN;
        }
        let name = transition.label();
        let label = table.intern(name.as_bytes());
        if label == LabelId::HIDDEN {
            notes.push(format!(
                "a transition named {name} is taken for the hidden action; \
                 to see it, give it another name in the net"
            ));
        } else if table.text(label) != name.as_bytes() {
            let twin = table.display(label);
            notes.push(format!("{name} and {twin} are one multi-action"));
        }
        label
    };
    let labels = model.transitions.iter().map(label).collect();
    notes.sort_unstable();
    notes.dedup();
    notes.iter().for_each(|note| context.note(note));
    (table, labels)
}
