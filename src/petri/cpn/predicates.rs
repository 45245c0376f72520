//! Presents the markings of a coloured net to formulas that ask about states.

use std::sync::Arc;

use super::CpnNet;
use super::multisets::size;
use crate::base::{Context, Result};
use crate::explore::StepId;
use crate::explore::hashed::EventId;
use crate::logic::{Meanings, Vocabulary};
use crate::lts::{LabelId, Relabelling, StateId};
use crate::petri::PlaceId;
use crate::petri::vocabulary::Nodes;
use crate::verify::Listed;

/// The steps of such a net are the bindings that its search has met.
struct Bindings<'n> {
    net: &'n CpnNet,
    /// This has the transition of each.
    transitions: Vec<u32>,
}

impl Vocabulary for Bindings<'_> {
    fn actors(&self) -> Vec<Option<u32>> {
        self.transitions.iter().copied().map(Some).collect()
    }

    fn meanings(&self) -> Meanings<'_> {
        let (places, transitions) = (
            self.net.places.iter().map(|it| &it.name),
            &self.net.transitions,
        );
        let bindings = self
            .transitions
            .iter()
            .map(|&it| (&transitions[it as usize].name, it));
        Nodes::meanings(move |is_place| match is_place {
            true => Nodes::new(places.clone(), &[], places.clone().zip(0..)),
            false => Nodes::new(transitions.iter().map(|it| &it.name), &[], bindings.clone()),
        })
    }
}

impl CpnNet {
    /// Returns a vocabulary that knows the net's names, though none of its steps yet.
    pub(crate) fn names(&self) -> impl Vocabulary {
        let transitions = Vec::new();
        Bindings {
            net: self,
            transitions,
        }
    }

    /// Lists all the markings, or about the `most` that are nearest to the start.
    pub(crate) fn listed(
        &self,
        most: Option<u64>,
        relabelling: &Relabelling,
        context: &Context,
    ) -> Result<Listed<'_>> {
        let space = most.map_or_else(
            || self.markings(false, context),
            |most| self.first_markings(most, context),
        )?;
        let (graph, mut labels) = (
            space.event_graph(context)?,
            self.labels(&space, relabelling, context)?,
        );
        let tables = space.rules.tables();
        // Each transition gets one more step, for the bindings that the search has not met.
        let unmet = 0..self.transitions.len() as u32;
        let transitions = Vec::from_iter(tables.events.iter().map(|it| it.transition).chain(unmet));
        labels.of_steps.resize(transitions.len(), LabelId::HIDDEN);
        let sizes = tables.places.iter().map(|place| {
            Vec::from_iter(
                (0..place.multisets.len() as u32).map(|it| size(place.multisets.get(it))),
            )
        });
        let sizes = Vec::from_iter(sizes);
        drop(tables);
        let space = Arc::new(space);
        let shared = Arc::clone(&space);
        let unrolled = move |steps: &[StepId]| {
            (shared.rules).unrolled(&Vec::from_iter(steps.iter().map(|it| EventId(it.0))))
        };
        let tokens = move |state: StateId, place: PlaceId| {
            sizes[place.index()]
                [space.rules.packing.fields[place.index()].get(space.marking(state)) as usize]
        };
        Ok(Listed {
            graph,
            labels,
            vocabulary: Box::new(Bindings {
                net: self,
                transitions,
            }),
            tokens: Box::new(tokens),
            unrolled: Box::new(unrolled),
        })
    }
}
