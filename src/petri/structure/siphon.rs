//! Finds a siphon that a run has emptied.

use crate::graph::Adjacency;
use crate::petri::model::{Link, PlaceId, PtNet, TransitionId};

/// The largest siphon within some places, from which places can be taken out and put back.
struct Siphon<'m> {
    model: &'m PtNet,
    /// These transitions need a token of each place.
    consumers: Adjacency<u32, TransitionId>,
    is_member: Vec<bool>,
    /// Each transition needs tokens of this many members.
    inputs: Vec<u32>,
    /// This many members have tokens at the start.
    marked: usize,
}

/// Returns a siphon that is empty in `marking` but not at the start, and has no smaller one like that.
pub(super) fn emptied(
    model: &PtNet,
    marking: &[u64],
) -> Option<impl Iterator<Item = PlaceId> + use<>> {
    let needs = model.transition_ids().flat_map(|id| {
        let links = model.transition(id).links.iter();
        links
            .filter(|link| link.needs() > 0)
            .map(move |link| (link.place.0, id))
    });
    let mut inputs = vec![0; model.transitions.len()];
    needs.clone().for_each(|(_, id)| inputs[id.index()] += 1);
    let mut siphon = Siphon {
        model,
        consumers: Adjacency::from_pairs(model.places.len(), needs),
        is_member: vec![true; model.places.len()],
        inputs,
        marked: model.places.iter().filter(|it| it.initial > 0).count(),
    };
    let places = (0..model.places.len()).map(PlaceId::new);
    let sources = (model.transition_ids()).filter(|id| siphon.inputs[id.index()] == 0);
    let filled = sources.flat_map(|id| outputs(model, id));
    let outside = filled.chain(places.clone().filter(|it| marking[it.index()] > 0));
    siphon.remove(outside.collect());
    if siphon.marked == 0 {
        return None;
    }
    for place in places.clone() {
        let removed = siphon.remove(vec![place]);
        if siphon.marked == 0 {
            siphon.restore(&removed);
        }
    }
    let is_member = siphon.is_member;
    Some(places.filter(move |place| is_member[place.index()]))
}

fn outputs(model: &PtNet, transition: TransitionId) -> impl Iterator<Item = PlaceId> {
    let links = model.transition(transition).links.iter();
    links
        .filter(|link| link.gives > 0)
        .map(|link: &Link| link.place)
}

impl Siphon<'_> {
    /// Takes out `places`, and each place that can then be filled from outside. Returns all those.
    fn remove(&mut self, mut places: Vec<PlaceId>) -> Vec<PlaceId> {
        let mut removed = Vec::new();
        while let Some(place) = places.pop() {
            if std::mem::take(&mut self.is_member[place.index()]) {
                removed.push(place);
                self.marked -= usize::from(self.model.place(place).initial > 0);
                for &consumer in self.consumers.row(place.0) {
                    self.inputs[consumer.index()] -= 1;
                    if self.inputs[consumer.index()] == 0 {
                        places.extend(outputs(self.model, consumer));
                    }
                }
            }
        }
        removed
    }

    fn restore(&mut self, places: &[PlaceId]) {
        for &place in places {
            self.is_member[place.index()] = true;
            self.marked += usize::from(self.model.place(place).initial > 0);
            (self.consumers.row(place.0).iter()).for_each(|it| self.inputs[it.index()] += 1);
        }
    }
}
