//! The one model of a yard. Engines, exports and pictures read this, never the file.
//!
//! A train is an automaton, with positions and steps between them. A position claims tokens of
//! places, and endpoints and sections are both places with a capacity. A move is allowed when the
//! places have room for what it claims anew. The table in [`moves`] works that out once for all.

mod marking;
mod monitor;
mod moves;
mod names;
mod place;
mod train;

use std::collections::BTreeMap;

pub(crate) use marking::{Marking, Simulation};
pub(crate) use monitor::Monitor;
use moves::MoveTable;
pub(crate) use moves::{Move, MoveId, Track};
pub(crate) use names::{DistinctNames, LONGEST_NAME, folded};
pub use place::Endpoint;
pub(crate) use place::{EndpointId, Place, Section, SectionId};
pub(crate) use train::{Claim, Mission, Position, Step, Token, Train, TrainId};

/// A yard as a coloured net. Its tokens are trains at positions, and its places are the endpoints
/// and the sections.
#[derive(Clone, Debug)]
pub struct Net {
    pub(crate) name: String,
    /// These are the endpoints that a train holds: numbers in order, then names as first met.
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
        net.table = MoveTable::of(&net);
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

    /// Returns each train's [route](Train::route), if the net is *plain*, as the paper's yards are:
    /// every train has a route, every endpoint holds one train, and the start keeps to that.
    pub(crate) fn routes(&self) -> Option<Vec<Vec<EndpointId>>> {
        let is_single = self.endpoints.iter().all(|endpoint| endpoint.capacity == 1);
        let routes = is_single.then(|| self.trains.iter().map(Train::route))?;
        routes
            .collect::<Option<_>>()
            .filter(|_| self.overfull_places().is_empty())
    }

    /// Returns the places of which the trains claim more at the start than there is.
    pub(crate) fn overfull_places(&self) -> Vec<Place> {
        let start = Simulation::new(self);
        self.places()
            .filter(|&place| start.room(place) < 0)
            .collect()
    }

    /// Returns the load of each place with every train at its heaviest position, by
    /// [`place_index`](Self::place_index).
    pub(crate) fn heaviest_loads(&self) -> Vec<u64> {
        let mut loads = vec![0; self.places().count()];
        for train in &self.trains {
            let mut own: BTreeMap<Place, u32> = BTreeMap::new();
            for claim in train.positions().flat_map(|position| &position.claims) {
                let most = own.entry(claim.place).or_default();
                *most = claim.tokens.max(*most);
            }
            for (place, tokens) in own {
                loads[self.place_index(place)] += u64::from(tokens);
            }
        }
        loads
    }
}
