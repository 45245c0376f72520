//! The reachability graph as an LTS that is walked without being held.

use super::explore::{self, Markings};
use super::model::{self, Model};
use super::{PetriNet, check};
use crate::base::{Context, EngineKind, Result};
use crate::lts::{
    Dialect, LabelId, Labels, Lts, Relabelling, Source, StateId, Stream, Transition, dot,
};

impl PetriNet {
    /// Returns the reachability graph, labelled with the names of the transitions. Invisible
    /// transitions are hidden. It fails on an unbounded net as [`check`](Self::check) does.
    pub fn unfold(&self, context: &Context) -> Result<Lts> {
        Lts::from_source(&self.explore(context)?, context)
    }

    /// Explores the markings, and returns the reachability graph in a form that can be written without
    /// holding its transitions. It fails on an unbounded net as [`check`](Self::check) does.
    pub fn stream(&self, relabelling: &Relabelling, context: &Context) -> Result<Stream<'static>> {
        let mut space = self.explore(context)?;
        space.relabel(relabelling, context)?;
        Ok(Stream::new(space, |space, out, context| {
            dot::write(&Lts::from_source(space, context)?, None, out)
        }))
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
        let (table, labels) = PetriSpace::labels_of(&self.model, context);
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

    fn explore(&self, context: &Context) -> Result<PetriSpace> {
        check::note_if_unmarked(&self.model, context);
        let markings =
            explore::markings(&self.model, context).map_err(|error| error.in_file(&self.file))?;
        Ok(PetriSpace::new(&self.model, markings, context))
    }
}

/// The reachable markings of a net, and the label of each of its transitions.
struct PetriSpace {
    markings: Markings,
    table: Labels,
    /// This has the label of each transition of the net.
    labels: Vec<LabelId>,
}

impl PetriSpace {
    fn new(model: &Model, markings: Markings, context: &Context) -> Self {
        let (table, labels) = Self::labels_of(model, context);
        Self {
            markings,
            table,
            labels,
        }
    }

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

    fn relabel(&mut self, relabelling: &Relabelling, context: &Context) -> Result<()> {
        let (table, new_ids) = relabelling.apply(&self.table, context)?;
        self.table = table;
        for label in &mut self.labels {
            *label = new_ids[label.index()];
        }
        Ok(())
    }
}

impl Source for PetriSpace {
    fn state_count(&self) -> u64 {
        self.markings.state_count()
    }

    fn transition_count(&self) -> u64 {
        self.markings.transition_count()
    }

    fn labels(&self) -> &Labels {
        &self.table
    }

    fn chunk_count(&self) -> usize {
        self.markings.chunk_count()
    }

    fn chunk_size(&self, chunk: usize) -> (usize, usize) {
        self.markings.chunk_size(chunk)
    }

    fn visit_chunk(&self, chunk: usize, visit: impl FnMut(StateId, &[Transition])) {
        (self.markings).visit_chunk(chunk, |by| self.labels[by.index()], visit);
    }
}
