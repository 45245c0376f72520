//! A net as its author drew it, before colours and choices were expanded.

use std::collections::BTreeMap;

use hashbrown::HashMap;

use super::model::{ArcKind, Link, Place, PlaceId, PtNet, Transition, TransitionId};

/// An outline is only drawn, and never fired.
#[derive(Clone, Debug, Default)]
pub(crate) struct Outline {
    /// This has a place for each [`Place::origin`] of the net that fires, and a transition for each
    /// [`Transition::origin`].
    pub(crate) net: PtNet,
    /// In a coloured net, these stand on the arcs in place of weights.
    pub(crate) inscriptions: HashMap<(TransitionId, PlaceId, ArcKind), String>,
    pub(crate) guards: HashMap<TransitionId, String>,
}

impl Outline {
    /// Returns the outline that the reader has left, or else joins the nodes that share an origin.
    pub(crate) fn of(model: &PtNet) -> Self {
        // Monitor places may have been added since the net was read.
        let fits = |it: &&Self| it.net.places.len() == model.place_origins.len();
        if let Some(outline) = model.outline.as_deref().filter(fits) {
            return outline.clone();
        }
        let mut net = PtNet {
            places: vec![Place::default(); model.place_origins.len()],
            transitions: vec![Transition::default(); model.origins.len()],
            ..PtNet::default()
        };
        for place in &model.places {
            net.places[place.origin.index()] = place.clone();
        }
        let mut links = vec![BTreeMap::<PlaceId, Link>::new(); model.origins.len()];
        let origin = |place: PlaceId| PlaceId(model.place(place).origin.0);
        for transition in &model.transitions {
            net.transitions[transition.origin.index()] = transition.clone();
            for link in &transition.links {
                let place = origin(link.place);
                let sum = links[transition.origin.index()].entry(place).or_default();
                *sum = Link {
                    place,
                    takes: sum.takes.max(link.takes),
                    gives: sum.gives.max(link.gives),
                    reads: sum.reads.max(link.reads),
                    inhibits: sum.inhibits.or(link.inhibits),
                    resets: sum.resets || link.resets,
                };
            }
        }
        for (place, name) in net.places.iter_mut().zip(&model.place_origins) {
            place.name.clone_from(name);
        }
        for ((transition, name), links) in net.transitions.iter_mut().zip(&model.origins).zip(links)
        {
            (transition.name, transition.links) = (name.clone(), links.into_values().collect());
        }
        for (&(transition, place, kind), bends) in &model.bends {
            let transition = TransitionId(model.transition(transition).origin.0);
            (net.bends).insert((transition, origin(place), kind), bends.clone());
        }
        Self {
            net,
            ..Self::default()
        }
    }

    /// Writes `text` on an arc. Parallel arcs are drawn as one, with the sum of their inscriptions.
    pub(super) fn inscribe(&mut self, arc: (TransitionId, PlaceId, ArcKind), text: &str) {
        let sum = self.inscriptions.entry(arc).or_default();
        *sum += if sum.is_empty() { "" } else { " ++ " };
        *sum += text.trim();
    }
}
