//! A yard's LTS, produced on demand from an engine's states.

use super::{Job, LabelDetail, MoveLabels, NumberedStates, StateSpace, explore};
use crate::base::output::Sink;
use crate::base::{Context, Result};
use crate::lts::{Labels, Lts, Relabelling, Source, StateId, Stream, Transition, dot};
use crate::net::{Marking, Net};

/// Returns the LTS of `net`. Its initial state is 0, and every state is reachable.
pub fn unfold(
    net: &Net,
    detail: LabelDetail,
    relabelling: &Relabelling,
    context: &Context,
) -> Result<Lts> {
    Lts::from_source(&Unfolding::new(net, detail, relabelling, context)?, context)
}

/// Explores the states of `net`, and returns its LTS in a form that can be written without holding
/// the transitions. It is the LTS that [`unfold`] returns.
///
/// ```
/// use yardnet::lts::Relabelling;
/// use yardnet::{Context, LabelDetail, Net, Selection, Yard};
///
/// let yard = Yard::parse("train = [{ mission = [1, 2] }]", "one.toml")?;
/// let (net, context) = (Net::new(&yard, &Selection::default())?, Context::default());
/// let stream = yardnet::stream(&net, LabelDetail::Train, &Relabelling::default(), &context)?;
/// let mut aut = Vec::new();
/// stream.write_aut(&mut aut, &context)?;
/// assert_eq!(aut, b"des (0,2,2)\n(0,\"move(0)\",1)\n(1,\"arrived\",1)\n");
/// # Ok::<(), yardnet::Error>(())
/// ```
pub fn stream<'n>(
    net: &'n Net,
    detail: LabelDetail,
    relabelling: &Relabelling,
    context: &Context,
) -> Result<Stream<'n>> {
    Unfolding::new(net, detail, relabelling, context).map(Stream::new)
}

/// Holds the states but not the transitions, so a large LTS can be streamed to a file.
pub(crate) struct Unfolding<'n> {
    net: &'n Net,
    states: Box<dyn NumberedStates + 'n>,
    labels: Labels,
}

impl<'n> Unfolding<'n> {
    pub(crate) fn new(
        net: &'n Net,
        detail: LabelDetail,
        relabelling: &Relabelling,
        context: &Context,
    ) -> Result<Self> {
        let labels = MoveLabels::new(net, detail, relabelling, context)?;
        Self::labelled(net, labels, context)
    }

    pub(crate) fn labelled(net: &'n Net, labels: MoveLabels, context: &Context) -> Result<Self> {
        Self::of(net, explore(net, Job::Unfold, context)?, labels, context)
    }

    pub(super) fn of(
        net: &'n Net,
        space: Box<dyn StateSpace<'n> + 'n>,
        labels: MoveLabels,
        context: &Context,
    ) -> Result<Self> {
        Ok(Self {
            net,
            states: space.into_numbered(&labels, context)?,
            labels: labels.table,
        })
    }

    pub(crate) fn marking(&self, state: StateId) -> Marking {
        self.states.marking(state)
    }
}

impl Source for Unfolding<'_> {
    fn state_count(&self) -> u64 {
        self.states.state_count()
    }

    fn transition_count(&self) -> u64 {
        self.states.transition_count()
    }

    fn labels(&self) -> &Labels {
        &self.labels
    }

    fn chunk_count(&self) -> usize {
        self.states.chunk_count()
    }

    fn chunk_size(&self, chunk: usize) -> (usize, usize) {
        self.states.chunk_size(chunk)
    }

    fn visit_chunk(&self, chunk: usize, visit: &mut dyn FnMut(StateId, &[Transition])) {
        self.states.visit_chunk(chunk, visit);
    }

    /// Draws the LTS, with a line in each state for where each train stands.
    fn write_dot(&self, out: Sink<'_>, context: &Context) -> Result<()> {
        let positions = |state: StateId| {
            let (net, marking) = (self.net, self.marking(state));
            let line = |train| {
                format!(
                    "{}: {}",
                    net.train(train).name,
                    marking.location(net, train)
                )
            };
            net.train_ids().map(line).collect::<Vec<_>>().join("\n")
        };
        dot::write(&Lts::from_source(self, context)?, Some(&positions), out)
    }
}
