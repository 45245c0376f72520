//! Some of a net's markings: those near the start, and those on the walks that have found something.

use std::collections::{HashMap, VecDeque};

use bitvec::vec::BitVec;

use crate::base::Context;
use crate::explore::StepId;
use crate::graph::{Adjacency, Id};
use crate::logic::Atom;
use crate::logic::temporal::{Kripke, SubformulaId};
use crate::lts::{Interner, LabelId, StateId, Transition};
use crate::petri::model::{Marking, PtNet};
use crate::petri::{PlaceId, TrackedMarking};

pub(super) struct Sample<'n> {
    net: &'n PtNet,
    now: TrackedMarking,
    /// A marking is stored as the places where it differs from the initial one, with their tokens.
    markings: Interner<StateId, (PlaceId, u64)>,
    /// This is the graph of a [`Kripke`] structure.
    graph: Adjacency<StateId, Transition>,
    /// This many transitions have no target yet.
    missing: usize,
    /// These two are the state of a breadth-first search from the start.
    queue: VecDeque<StateId>,
    is_queued: BitVec,
    atoms: HashMap<SubformulaId, BitVec>,
}

impl<'n> Sample<'n> {
    pub(super) fn new(net: &'n PtNet) -> Self {
        let mut sample = Self {
            net,
            now: TrackedMarking::new(net),
            markings: Interner::default(),
            graph: Adjacency::default(),
            missing: 0,
            queue: [StateId(0)].into(),
            is_queued: BitVec::new(),
            atoms: HashMap::new(),
        };
        sample.add(&net.initial());
        sample.is_queued.set(0, true);
        sample
    }

    pub(super) fn len(&self) -> usize {
        self.graph.node_count()
    }

    pub(super) fn transition_count(&self) -> usize {
        self.graph.edge_count()
    }

    pub(super) fn is_complete(&self) -> bool {
        self.missing == 0
    }

    /// The tables grow by doubling, so this leaves room for that.
    pub(super) fn bytes(&self) -> u64 {
        2 * (self.markings.bytes() + self.graph.bytes())
            + (self.len() * (8 + self.atoms.len() / 8)) as u64
    }

    pub(super) fn marking(&self, state: StateId) -> Marking {
        let mut marking = self.net.initial();
        (self.markings.get(state).iter())
            .for_each(|&(place, tokens)| marking[place.index()] = tokens);
        marking
    }

    pub(super) fn tokens(&self, state: StateId, place: PlaceId) -> u64 {
        let changes = self.markings.get(state);
        let found = changes.binary_search_by_key(&place, |it| it.0);
        found.map_or(self.net.place(place).initial.into(), |index| {
            changes[index].1
        })
    }

    fn add(&mut self, marking: &[u64]) -> StateId {
        let places = (0..)
            .map(PlaceId)
            .zip(marking.iter().copied())
            .zip(&self.net.places);
        let changes = Vec::from_iter(
            places
                .filter(|(it, place)| it.1 != u64::from(place.initial))
                .map(|it| it.0),
        );
        let (state, is_new) = self.markings.intern(&changes);
        if is_new {
            self.now.go_to(marking);
            let transitions = self.now.firable(self.net).map(|it| Transition {
                label: LabelId(it.0),
                target: StateId::NONE,
            });
            self.graph.push(transitions);
            self.missing += self.graph.row(state).len();
            self.is_queued.push(false);
        }
        state
    }

    /// Takes `steps` from `state`, adds the markings on the way, and returns the last one.
    pub(super) fn follow(&mut self, mut state: StateId, steps: &[StepId]) -> StateId {
        let mut marking = self.marking(state);
        for step in steps {
            let found = self
                .graph
                .row(state)
                .binary_search_by_key(&step.0, |it| it.label.0);
            let index = self.graph.span(state).start + found.expect("the step is enabled");
            self.net.transitions[step.index()].fire(&mut marking);
            state = self.graph.all_edges()[index].target;
            if state == StateId::NONE {
                state = self.add(&marking);
                self.graph.all_edges_mut()[index].target = state;
                self.missing -= 1;
            }
        }
        state
    }

    /// Goes on with the breadth-first search, until it has taken about this many `steps`.
    pub(super) fn broaden(&mut self, steps: usize) {
        let mut taken = 0;
        while taken < steps
            && let Some(state) = self.queue.pop_front()
        {
            for index in self.graph.span(state) {
                let step = StepId(self.graph.all_edges()[index].label.0);
                let target = self.follow(state, &[step]);
                self.queue
                    .extend((!self.is_queued.replace(target.index(), true)).then_some(target));
                taken += 1;
            }
        }
    }

    /// Evaluates `atoms` in the markings that are new to them.
    pub(super) fn kripke(
        &mut self,
        atoms: &[(SubformulaId, &Atom)],
        context: &Context,
    ) -> Kripke<'_> {
        let mut truths = std::mem::take(&mut self.atoms);
        for (id, atom) in atoms {
            context.stop_if_cancelled();
            atom.evaluate(
                truths.entry(*id).or_default(),
                &self.graph,
                |state, place| self.tokens(state, place),
            );
        }
        self.atoms = truths;
        Kripke {
            graph: &self.graph,
            is_complete: self.is_complete(),
            starts: vec![StateId(0)],
            atoms: &self.atoms,
        }
    }
}
