//! The states that the hashed engine has listed, with the rules that give their transitions.

use super::exploration::Exploration;
use super::rules::{EventId, Rules, Successors, by_width, width};
use super::store::hash;
use crate::base::words::counted;
use crate::base::{Context, Result};
use crate::graph::{Adjacency, Component, Components, Id, Progress};
use crate::lts::{LabelId, StateId, Transition, require_ids, size_in_words};

/// The markings that a search has met. A state further from the initial one, which is 0, has a larger
/// id. Only the states that the search has expanded count for transitions and deadlocks.
pub(crate) struct Space<R> {
    pub(crate) rules: R,
    pub(crate) exploration: Exploration,
}

impl Exploration {
    /// Joins the search with the rules that it is run with.
    pub(crate) fn finish<R: Rules>(self, rules: R) -> Space<R> {
        let exploration = self;
        Space { rules, exploration }
    }
}

impl<R: Rules> Space<R> {
    /// Says whether every reachable state is listed and expanded.
    pub(crate) fn is_complete(&self) -> bool {
        self.exploration.tally.states == self.exploration.state_count()
    }

    pub(crate) fn is_expanded(&self, state: StateId) -> bool {
        state.index() < self.exploration.tally.states
    }

    /// Lists the states, the nearest to the start first.
    pub(crate) fn states(&self) -> impl Iterator<Item = StateId> + use<R> {
        (0..self.exploration.state_count()).map(StateId::new)
    }

    /// Returns the memory that the states take.
    pub(crate) fn bytes(&self) -> u64 {
        self.exploration.store.bytes()
    }

    pub(crate) fn state_count(&self) -> u64 {
        self.exploration.store.len() as u64
    }

    pub(crate) fn transition_count(&self) -> u64 {
        let chunks = &self.exploration.tally.chunk_transitions;
        chunks.iter().sum::<usize>() as u64
    }

    pub(crate) fn deadlock_count(&self) -> u64 {
        self.exploration.tally.deadlocks
    }

    /// Returns a deadlock that is as near to the initial state as any.
    pub(crate) fn nearest_deadlock(&self) -> Option<StateId> {
        self.exploration.tally.first_deadlock
    }

    pub(crate) fn marking(&self, state: StateId) -> &[u64] {
        self.exploration.store.marking(state)
    }

    /// Finds the strongly connected components, and marks those for which `marks` is true. `marks`
    /// sees a component only after all the components that it leads to. `job` names the work in
    /// progress reports and errors, as `finding doomed states` does.
    pub(crate) fn components(
        &self,
        job: &str,
        mut marks: impl FnMut(Component<StateId>) -> bool,
        context: &Context,
    ) -> Result<Components<StateId>> {
        context.phase(job, "states");
        let count = self.state_count() as usize;
        let require = |bytes: u64| {
            let what = || format!("{job} among {}", counted(count, "state"));
            context.require(self.bytes() + count as u64 / 8 + bytes, what)
        };
        require((count * size_of::<StateId>()) as u64)?;
        let mut walker = self.walker();
        let successors = |state: StateId, out: &mut Vec<StateId>| {
            out.extend(walker.outgoing(state).iter().map(|edge| edge.1))
        };
        let report = |progress: Progress| {
            context.advance(progress.nodes);
            require(progress.bytes)
        };
        Components::try_search(count, [StateId(0)], successors, |it| Ok(marks(it)), report)
    }

    /// Stores the expanded states and their transitions, each with the number of its event as its label. One
    /// that leads to another state has the target [`NONE`](Id::NONE).
    pub(crate) fn event_graph(&self, context: &Context) -> Result<Adjacency<StateId, Transition>> {
        let (states, transitions) = (
            self.exploration.tally.states as u64,
            self.transition_count(),
        );
        require_ids(states, transitions)?;
        let what = || format!("an LTS of {}", size_in_words(states, transitions));
        context.require(self.bytes() + 4 * states + 8 * transitions, what)?;
        Ok(Adjacency::from_fns(
            states as usize,
            transitions as usize,
            || {
                let mut walker = self.walker();
                context.stop_if_cancelled();
                move |state, row: &mut Vec<Transition>| {
                    let transition = |&(EventId(label), target): &_| Transition {
                        label: LabelId(label),
                        target: if self.is_expanded(target) {
                            target
                        } else {
                            StateId::NONE
                        },
                    };
                    row.extend(walker.outgoing(state).iter().map(transition));
                }
            },
        ))
    }

    pub(crate) fn walker(&self) -> Walker<'_, R> {
        Walker {
            space: self,
            scratch: self.rules.scratch(),
            successors: Successors::default(),
            hashes: Vec::new(),
            outgoing: Vec::new(),
        }
    }
}

/// Works out the transitions of any state again.
pub(crate) struct Walker<'s, R: Rules> {
    space: &'s Space<R>,
    scratch: R::Scratch,
    successors: Successors,
    hashes: Vec<u64>,
    outgoing: Vec<(EventId, StateId)>,
}

impl<R: Rules> Walker<'_, R> {
    /// Returns the transitions that leave `state`, in order of event.
    pub(crate) fn outgoing(&mut self, state: StateId) -> &[(EventId, StateId)] {
        by_width!(self.space.exploration.store.words(), W => self.look_up::<W>(state));
        &self.outgoing
    }

    fn look_up<const W: usize>(&mut self, state: StateId) {
        let (rules, store) = (&self.space.rules, &self.space.exploration.store);
        let words = width::<W>(store.words());
        self.successors.clear();
        let source = &store.marking(state)[..words];
        let fired = rules.successors::<W>(source, None, &mut self.scratch, &mut self.successors);
        assert!(fired.is_ok(), "the search has expanded every state");
        let markings = self.successors.markings.chunks_exact(words);
        self.hashes.clear();
        self.hashes.extend(markings.clone().map(hash));
        store.fetch_first::<W>(&self.hashes);
        let targets = markings.zip(&self.hashes).map(|(marking, &hash)| {
            let target = store.find::<W>(marking, hash);
            target.expect("the search has stored every successor")
        });
        self.outgoing.clear();
        self.outgoing
            .extend(self.successors.moves.iter().copied().zip(targets));
    }
}
