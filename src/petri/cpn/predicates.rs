//! Presents the markings of a coloured net to formulas that ask about states.

use super::CpnNet;
use super::firing::size;
use crate::base::{Context, Result};
use crate::logic::{Meanings, Vocabulary};
use crate::lts::{Relabelling, StateId};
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

    pub(crate) fn listed(
        &self,
        relabelling: &Relabelling,
        context: &Context,
    ) -> Result<Listed<'_>> {
        let space = self.markings(false, context)?;
        let (graph, labels) = (
            space.event_graph(context)?,
            self.labels(&space, relabelling, context)?,
        );
        let tables = space.rules.tables();
        let transitions = tables.events.iter().map(|it| it.transition).collect();
        let sizes = tables.places.iter().map(|place| {
            Vec::from_iter(
                (0..place.multisets.len() as u32).map(|it| size(place.multisets.get(it))),
            )
        });
        let sizes = Vec::from_iter(sizes);
        drop(tables);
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
        })
    }
}
