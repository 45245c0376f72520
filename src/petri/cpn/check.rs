//! Answers the questions of `check` from the markings of a coloured net.

use bitvec::bitvec;
use bitvec::vec::BitVec;

use super::CpnNet;
use super::firing::Firing;
use super::ml::Quotes;
use super::multisets::size;
use super::search::Search;
use crate::base::{Context, EngineKind, Result};
use crate::explore::hashed::Space;
use crate::graph::Component;
use crate::lts::StateId;
use crate::petri::model::PtNet;
use crate::petri::{
    Analysis, FiringSequence, PetriCounts, PetriVerdict, Properties, Questions, Unbounded,
};

impl CpnNet {
    /// Says whether the net has no deadlock. It stops soon after it has met one.
    pub(crate) fn holds(&self, context: &Context) -> Result<bool> {
        Ok(self.markings(true, context)?.deadlock_count() == 0)
    }

    pub(crate) fn analyse(&self, questions: Questions, context: &Context) -> Result<Analysis> {
        Ok(self.analyse_and_unroll(questions, context)?.0)
    }

    /// Also returns the [unrolled](Firing::unrolled) net of the run to a deadlock.
    pub(crate) fn analyse_and_unroll(
        &self,
        questions: Questions,
        context: &Context,
    ) -> Result<(Analysis, PtNet)> {
        if questions.workflow {
            return Err(Self::unsuited("the question of soundness").in_file(&self.file));
        }
        let Search { space, unbounded } = self.search(false, context)?;
        let deadlock = space.nearest_deadlock().map(|it| sequence(&space, it));
        let run = space
            .nearest_deadlock()
            .map(|it| space.exploration.trace(it));
        let unrolled = space.rules.unrolled(&run.unwrap_or_default());
        if let Some(proof) = unbounded {
            let unbounded = Some(Unbounded { deadlock, ..proof });
            let analysis = Analysis {
                unbounded,
                ..Analysis::default()
            };
            return Ok((analysis, unrolled));
        }
        let (states, transitions, deadlocks) = (
            space.state_count(),
            space.transition_count(),
            space.deadlock_count(),
        );
        let (trace, end, colours) = deadlock
            .map(|it| (it.trace, it.end, it.colours))
            .unwrap_or_default();
        let verdict = PetriVerdict {
            states,
            transitions,
            deadlocks,
            counts: PetriCounts {
                states: states.into(),
                transitions: transitions.into(),
                deadlocks: deadlocks.into(),
            },
            engine: EngineKind::Hashed,
            final_deadlocks: 0,
            declares_final: false,
            trace,
            shortest: true,
            end,
            colours,
        };
        let properties = questions.properties.then(|| properties(&space, context));
        let analysis = Analysis {
            verdict: Some(verdict),
            properties: properties
                .transpose()
                .map_err(|it| it.in_file(&self.file))?,
            ..Analysis::default()
        };
        Ok((analysis, unrolled))
    }
}

fn sequence(space: &Space<Firing<'_>>, state: StateId) -> FiringSequence {
    let (mut end, mut colours) = (Vec::new(), Vec::new());
    for (place, number) in space.rules.packing.unpack(space.marking(state)).enumerate() {
        if let (count @ 1.., text) = space.rules.tokens(place, number, Quotes::Double) {
            end.push((space.rules.net.places[place].name.clone(), count));
            colours.push(text);
        }
    }
    FiringSequence {
        trace: space.rules.run_texts(&space.exploration.trace(state)),
        end,
        colours,
        shortest: true,
    }
}

fn properties(space: &Space<Firing<'_>>, context: &Context) -> Result<Properties> {
    let (firing, net) = (&space.rules, space.rules.net);
    let tables = firing.tables();
    let bounds = Vec::from_iter(tables.places.iter().map(|it| it.most_tokens));
    let tokens = |state: StateId| -> u64 {
        let multisets = firing
            .packing
            .unpack(space.marking(state))
            .zip(&tables.places);
        multisets
            .map(|(number, place)| size(place.multisets.get(number as u32)))
            .sum()
    };
    let max_in_marking = space.states().map(tokens).max().unwrap_or(0);
    let mut has_fired = bitvec![0; net.transitions.len()];
    for event in tables.events.iter().filter(|it| it.changes.is_some()) {
        has_fired.set(event.transition as usize, true);
    }
    drop(tables);

    // Every run can go on into a strongly connected component that it cannot leave, so the net is live
    // exactly when each such component enables every transition.
    let mut live = has_fired.all();
    let close = |component: Component<StateId>| {
        live = live && (component.leads_to_marked || enabled_in(space, component.members).all());
        true
    };
    let components = space.components("finding components", close, context)?;
    Ok(Properties {
        max_in_place: bounds.iter().copied().max().unwrap_or(0),
        max_in_marking,
        bounds: net
            .places
            .iter()
            .map(|it| it.name.clone())
            .zip(bounds)
            .collect(),
        dead_transitions: has_fired
            .iter_zeros()
            .map(|it| net.transitions[it].name.clone())
            .collect(),
        quasi_live: has_fired.all(),
        live,
        reversible: components.count() == 1,
    })
}

/// Returns a bit for each transition, which is set if one of `states` enables it under some binding.
fn enabled_in(space: &Space<Firing<'_>>, states: &[StateId]) -> BitVec {
    let (mut walker, mut enabled) = (
        space.walker(),
        bitvec![0; space.rules.net.transitions.len()],
    );
    for &state in states {
        let outgoing = walker.outgoing(state);
        let tables = space.rules.tables();
        (outgoing.iter())
            .for_each(|it| enabled.set(tables.events[it.0.index()].transition as usize, true));
        if enabled.all() {
            break;
        }
    }
    enabled
}
