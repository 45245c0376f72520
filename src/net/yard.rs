//! The [`Net`] itself, and what can be looked up in it.

use std::ops::Range;

use petgraph::visit::EdgeRef;

use super::monitor::Monitor;
use super::moves::{Move, MoveId, MoveTable, Track};
use super::place::{self, Endpoint, EndpointId, Place, Section, SectionId};
use super::train::{Position, Token, Train, TrainId};

/// A yard as a coloured net. Its tokens are trains at positions, and its places are the endpoints
/// and the sections.
#[derive(Clone, Debug)]
pub struct Net {
    pub(crate) name: String,
    /// These are the endpoints that some train holds. Numbered ones come first, in order, and then
    /// the named ones, in the order in which the file first mentions them.
    pub(crate) endpoints: Vec<Endpoint>,
    pub(crate) sections: Vec<Section>,
    /// The trains are in order of number. There may be none.
    pub(crate) trains: Vec<Train>,
    /// The table follows from the other fields, so a changed net is made by [`Net::assemble`].
    table: MoveTable,
}

impl Net {
    /// Makes the net of `trains`, whose ids point into `endpoints` and `sections`. The endpoints
    /// that no train holds are left out, and the others get new ids.
    pub(crate) fn assemble(
        name: &str,
        endpoints: &[Endpoint],
        sections: Vec<Section>,
        mut trains: Vec<Train>,
    ) -> Self {
        let positions = trains.iter().flat_map(Train::positions);
        let mut held: Vec<EndpointId> = positions
            .flat_map(|position| position.endpoints().chain(position.front))
            .collect();
        held.sort_unstable_by_key(|&id| (endpoints[id.index()].number.unwrap_or(u64::MAX), id));
        held.dedup();
        let mut new_ids = vec![None; endpoints.len()];
        for (new, old) in held.iter().enumerate() {
            new_ids[old.index()] = Some(Place::Endpoint(EndpointId::new(new)));
        }
        for train in &mut trains {
            train.renumber(|place| match place {
                Place::Endpoint(old) => new_ids[old.index()],
                Place::Section(_) => Some(place),
            });
        }
        let mut net = Self {
            name: name.to_owned(),
            endpoints: held
                .iter()
                .map(|id| endpoints[id.index()].clone())
                .collect(),
            sections,
            trains,
            table: MoveTable::default(),
        };
        net.table = MoveTable::of(&net.trains, net.endpoints.len(), &|place| {
            net.capacity(place)
        });
        net
    }

    /// Returns the same net with only the `kept` trains.
    pub(crate) fn with_trains(&self, kept: impl Fn(TrainId) -> bool) -> Self {
        let kept = self.train_ids().filter(|&train| kept(train));
        let trains = kept.map(|train| self.train(train).clone()).collect();
        Self::assemble(&self.name, &self.endpoints, self.sections.clone(), trains)
    }

    /// Returns the same net with the limit that `limit` gives to each section. A section that gets
    /// none is left out.
    pub(crate) fn with_limits(&self, limit: impl Fn(SectionId) -> Option<u32>) -> Self {
        let (mut sections, mut new_ids) = (Vec::new(), Vec::new());
        for (id, section) in self.section_ids().zip(&self.sections) {
            let name = section.name.clone();
            new_ids.push(limit(id).map(|_| Place::Section(SectionId::new(sections.len()))));
            sections.extend(limit(id).map(|limit| Section { name, limit }));
        }
        let mut trains = self.trains.clone();
        for train in &mut trains {
            train.renumber(|place| match place {
                Place::Section(old) => new_ids[old.index()],
                Place::Endpoint(_) => Some(place),
            });
        }
        Self::assemble(&self.name, &self.endpoints, sections, trains)
    }

    /// Returns the same net with only the `kept` sections.
    pub(crate) fn with_sections(&self, kept: impl Fn(SectionId) -> bool) -> Self {
        self.with_limits(|section| kept(section).then(|| self.section(section).limit))
    }

    /// Returns the same net with `monitor` as one more section.
    pub(crate) fn with_section(&self, name: String, monitor: &Monitor) -> Self {
        let (mut sections, mut trains) = (self.sections.clone(), self.trains.clone());
        let (place, limit) = (
            Place::Section(SectionId::new(sections.len())),
            monitor.limit,
        );
        sections.push(Section { name, limit });
        for (train, row) in trains.iter_mut().zip(&monitor.weights) {
            let positions = train.mission.node_weights_mut().zip(row);
            positions.for_each(|(position, &weight)| position.claim(place, weight));
        }
        Self::assemble(&self.name, &self.endpoints, sections, trains)
    }

    /// Returns the yard's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn train_ids(&self) -> impl DoubleEndedIterator<Item = TrainId> + Clone + use<> {
        (0..self.trains.len()).map(TrainId::new)
    }

    pub(crate) fn section_ids(&self) -> impl DoubleEndedIterator<Item = SectionId> + Clone + use<> {
        (0..self.sections.len()).map(SectionId::new)
    }

    /// Returns every place, in order of [`place_index`](Self::place_index).
    pub(crate) fn places(&self) -> impl Iterator<Item = Place> + Clone + use<> {
        let endpoints = (0..self.endpoints.len()).map(EndpointId::new);
        (endpoints.map(Place::Endpoint)).chain(self.section_ids().map(Place::Section))
    }

    /// Returns `train` at each of its positions.
    pub(crate) fn tokens_of(&self, train: TrainId) -> impl Iterator<Item = Token> + Clone + use<> {
        (0..self.train(train).position_count()).map(move |position| Token { train, position })
    }

    /// Returns every train at each of its positions.
    pub(crate) fn tokens(&self) -> impl Iterator<Item = Token> + Clone {
        self.train_ids().flat_map(|train| self.tokens_of(train))
    }

    pub(crate) fn train(&self, train: TrainId) -> &Train {
        &self.trains[train.index()]
    }

    pub(crate) fn section(&self, section: SectionId) -> &Section {
        &self.sections[section.index()]
    }

    pub(crate) fn endpoint(&self, endpoint: EndpointId) -> &Endpoint {
        &self.endpoints[endpoint.index()]
    }

    pub(crate) fn position(&self, token: Token) -> &Position {
        self.train(token.train).position(token.position)
    }

    /// Says where users are told that a train is: at its position's label if there is one, or else
    /// on the endpoint under its front, or else outside.
    pub(crate) fn location(&self, token: Token) -> &Endpoint {
        let position = self.position(token);
        let front = position.front.map(|front| self.endpoint(front));
        (position.label.as_deref().or(front)).unwrap_or(&place::OUTSIDE)
    }

    /// Says where users are told that a move takes its train.
    pub(crate) fn destination<'n>(&'n self, step: &'n Move) -> &'n Endpoint {
        (step.label.as_deref()).unwrap_or_else(|| self.location(step.target()))
    }

    /// Numbers the places from 0 with no gaps, for tables that have an entry for each.
    #[inline]
    pub(crate) fn place_index(&self, place: Place) -> usize {
        match place {
            Place::Endpoint(endpoint) => endpoint.index(),
            Place::Section(section) => self.endpoints.len() + section.index(),
        }
    }

    /// Says how many tokens `place` has for the trains to claim.
    pub(crate) fn capacity(&self, place: Place) -> u32 {
        match place {
            Place::Endpoint(endpoint) => self.endpoint(endpoint).capacity,
            Place::Section(section) => self.section(section).limit,
        }
    }

    /// Says whether no train is cyclic, so that the net has an `arrived` loop.
    pub(crate) fn is_one_way(&self) -> bool {
        self.trains.iter().all(|train| !train.cyclic)
    }

    /// Returns an upper bound on each place's *load*, which is the number of its tokens that the
    /// trains claim. It adds up the most that each train claims there at any position. The list is
    /// indexed by [`place_index`](Self::place_index).
    pub(crate) fn heaviest_loads(&self) -> Vec<u64> {
        let mut loads = vec![0; self.places().count()];
        for (place, tokens) in self.trains.iter().flat_map(Train::heaviest_claims) {
            loads[self.place_index(place)] += u64::from(tokens);
        }
        loads
    }
}

impl Net {
    /// Returns the whole table of moves. A move's index is its id.
    pub(crate) fn moves(&self) -> &[Move] {
        &self.table.moves
    }

    /// Returns one move.
    pub(crate) fn step(&self, id: MoveId) -> &Move {
        &self.table.moves[id.index()]
    }

    /// Returns the moves that `train` has at any of `positions`.
    fn moves_in(
        &self,
        train: TrainId,
        positions: Range<usize>,
    ) -> impl ExactSizeIterator<Item = MoveId> + Clone + use<> {
        let firsts = &self.table.firsts[train.index()];
        (firsts[positions.start]..firsts[positions.end]).map(MoveId::new)
    }

    /// Returns the moves that a train's mission offers it at a position, allowed or not.
    pub(crate) fn moves_from(
        &self,
        token: Token,
    ) -> impl ExactSizeIterator<Item = MoveId> + Clone + use<> {
        self.moves_in(token.train, token.position..token.position + 1)
    }

    /// Returns all the moves of `train`.
    pub(crate) fn moves_of(
        &self,
        train: TrainId,
    ) -> impl ExactSizeIterator<Item = MoveId> + Clone + use<> {
        self.moves_in(train, 0..self.train(train).position_count())
    }

    /// Says whether the train is one-way, and its mission offers it no more moves.
    pub(crate) fn has_finished(&self, token: Token) -> bool {
        !self.train(token.train).cyclic && self.moves_from(token).len() == 0
    }

    /// Returns the tracks, in order of the endpoint left, then of the one reached.
    pub(crate) fn tracks(&self) -> impl Iterator<Item = Track<'_>> {
        self.table.tracks.edge_references().map(|edge| Track {
            from: EndpointId::new(edge.source().index()),
            to: EndpointId::new(edge.target().index()),
            moves: edge.weight(),
        })
    }
}
