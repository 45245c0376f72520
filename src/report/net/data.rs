//! The firing rule as data, which `script/net/rules.js` plays with.

use hashbrown::HashMap;
use serde::Serialize;

use super::Game;
use super::part::Part;
use crate::petri::model::{self, PlaceId, TransitionId};

#[derive(Serialize)]
pub(super) struct Rules<'a> {
    /// If this is false, there are only the transitions of the run.
    playable: bool,
    places: Vec<Place<'a>>,
    transitions: Vec<Transition<'a>>,
    /// These are the ids of the `transitions`, in order.
    #[serde(skip)]
    ids: Vec<TransitionId>,
}

#[derive(Serialize)]
struct Place<'a> {
    name: &'a str,
    tokens: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    colour: Option<&'a str>,
    /// This is the circle that the place is drawn as, if any.
    #[serde(skip_serializing_if = "Option::is_none")]
    node: Option<usize>,
}

#[derive(Serialize)]
struct Transition<'a> {
    name: &'a str,
    priority: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    node: Option<usize>,
    links: Vec<Link>,
}

/// A place, the least and the most tokens at which it lets the transition fire, whether firing
/// empties it, and what firing then adds. Every kind of arc, and every capacity, comes down to this.
#[derive(Serialize)]
struct Link(usize, u64, Option<u64>, bool, i64);

impl<'a> Rules<'a> {
    pub(super) fn of(game: &'a Game<'_>, part: &Part, run: &[TransitionId]) -> Self {
        let (net, playable) = (&*game.net, game.only_replays.is_none());
        let mut ids = match playable {
            true => net.transition_ids().collect(),
            false => run.to_vec(),
        };
        ids.sort_unstable();
        ids.dedup();
        let circle =
            |place: &model::Place| part.place_indices.get(&PlaceId(place.origin.0)).copied();
        // A place matters if a transition touches it, or if its tokens are seen.
        let seen = (0..net.places.len()).map(PlaceId::new);
        let seen = seen.filter(|&id| net.place(id).initial > 0 && circle(net.place(id)).is_some());
        let touched = ids.iter().flat_map(|&id| &net.transition(id).links);
        let mut places: Vec<PlaceId> = touched.map(|link| link.place).chain(seen).collect();
        places.sort_unstable();
        places.dedup();
        let boxes: HashMap<TransitionId, usize> =
            part.transitions.iter().copied().zip(0..).collect();
        let link = |link: &model::Link| {
            let (least, most) = net.enabling(link).into_inner();
            Link(
                places.partition_point(|&other| other < link.place),
                least,
                (most < u64::MAX).then_some(most),
                link.resets,
                link.gain() as i64 - link.loss() as i64,
            )
        };
        let transition = |it: &'a model::Transition| Transition {
            name: &it.name,
            priority: it.priority,
            node: boxes.get(&TransitionId(it.origin.0)).copied(),
            links: it.links.iter().map(link).collect(),
        };
        let place = |it: &'a model::Place| Place {
            name: &it.name,
            tokens: it.initial,
            colour: game.colour(it),
            node: circle(it),
        };
        Self {
            playable,
            transitions: ids
                .iter()
                .map(|&id| transition(net.transition(id)))
                .collect(),
            places: places.iter().map(|&id| place(net.place(id))).collect(),
            ids,
        }
    }

    /// Returns the index in the data of a transition that the run fires.
    pub(super) fn index(&self, id: TransitionId) -> usize {
        self.ids.partition_point(|&other| other < id)
    }
}
