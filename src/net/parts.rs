//! Splits a yard into the groups of trains that share nothing, which are separate problems.

use std::borrow::Cow;

use petgraph::unionfind::UnionFind;

use super::{
    Endpoint, EndpointId, Marking, MoveId, Net, Place, Section, SectionId, Train, TrainId,
};

/// Some trains that no other train can hinder, as a net of their own. It keeps the order of the
/// whole, and the lists give the id in the whole for each of its own ids.
pub(crate) struct Part<'n> {
    pub(crate) net: Cow<'n, Net>,
    pub(crate) trains: Vec<TrainId>,
    pub(crate) endpoints: Vec<EndpointId>,
    pub(crate) moves: Vec<MoveId>,
}

impl Part<'_> {
    /// Returns what a marking of the `whole` says of this part.
    pub(crate) fn marking(&self, whole: &Marking) -> Marking {
        let positions = self.trains.iter().map(|&it| whole.token(it).position);
        Marking {
            positions: positions.collect(),
        }
    }
}

/// The trains and the places of one part, by their ids in the whole.
#[derive(Default)]
struct Members {
    trains: Vec<TrainId>,
    endpoints: Vec<EndpointId>,
    sections: Vec<SectionId>,
}

impl Net {
    /// Returns the parts in order of their first trains, in linear time. Two trains are in one part if
    /// they claim or wait for the same endpoint or section. A net that does not fall apart is its own
    /// only part.
    pub(crate) fn split(&self) -> Vec<Part<'_>> {
        let (groups, new_ids) = self.members();
        let part = |members: &Members, net| Part {
            net,
            trains: members.trains.clone(),
            endpoints: members.endpoints.clone(),
            moves: Vec::from_iter(members.trains.iter().flat_map(|&it| self.moves_of(it))),
        };
        if groups.len() < 2 {
            let all = groups.into_iter().next().unwrap_or_default();
            return vec![part(&all, Cow::Borrowed(self))];
        }
        let train = |&id: &TrainId| {
            let mut train = self.train(id).clone();
            train.renumber(|place| new_ids[self.place_index(place)]);
            train
        };
        let cut_out = |members: &Members| {
            let endpoints = members.endpoints.iter().map(|&it| self.endpoint(it));
            let endpoints: Vec<Endpoint> = endpoints.cloned().collect();
            let sections = members.sections.iter().map(|&it| self.section(it));
            let sections: Vec<Section> = sections.cloned().collect();
            let trains: Vec<Train> = members.trains.iter().map(train).collect();
            let net = Self::assemble(&self.name, &endpoints, sections, trains);
            part(members, Cow::Owned(net))
        };
        groups.iter().map(cut_out).collect()
    }

    /// Returns the members of each part, and the id that each place has within its part. A section
    /// that no train uses is in no part.
    fn members(&self) -> (Vec<Members>, Vec<Option<Place>>) {
        let node = |place: Place| self.trains.len() + self.place_index(place);
        let mut joined = UnionFind::new(self.trains.len() + self.places().count());
        for token in self.tokens() {
            let position = self.position(token);
            let claims = position.claims.iter().map(|claim| claim.place);
            let needs = self.moves_from(token).flat_map(|id| &self.step(id).needs);
            let front = position.front.map(Place::Endpoint);
            for place in claims.chain(needs.map(|need| need.0)).chain(front) {
                joined.union(token.train.index(), node(place));
            }
        }
        let roots: Vec<usize> = joined.into_labeling();
        let (mut groups, mut of_roots) = (Vec::<Members>::new(), vec![None; roots.len()]);
        for train in self.train_ids() {
            let index = *of_roots[roots[train.index()]].get_or_insert(groups.len());
            groups.resize_with(groups.len().max(index + 1), Members::default);
            groups[index].trains.push(train);
        }
        let new_id = |place: Place| {
            let members = &mut groups[of_roots[roots[node(place)]]?];
            Some(match place {
                Place::Endpoint(id) => {
                    members.endpoints.push(id);
                    Place::Endpoint(EndpointId::new(members.endpoints.len() - 1))
                }
                Place::Section(id) => {
                    members.sections.push(id);
                    Place::Section(SectionId::new(members.sections.len() - 1))
                }
            })
        };
        let new_ids = self.places().map(new_id).collect();
        (groups, new_ids)
    }
}
