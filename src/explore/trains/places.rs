//! A yard as a place/transition net, and what state predicates mean in it.
//!
//! The net has a place for each position of each train, in the order of [`Net::tokens`]. Then comes a
//! place with the room of each endpoint and section, and last one that counts the finished trains. Its
//! transitions are the yard's steps.

use std::collections::BTreeMap;

use crate::explore::StepId;
use crate::logic::{Meaning, Meanings, Unknown, Vocabulary};
use crate::net::{Net, Place, Simulation, Token, TrainId};
use crate::petri::PlaceId;
use crate::petri::model::{self, Link, PtNet, Transition};

pub(super) fn pt_net(net: &Net) -> PtNet {
    let (start, tokens) = (Simulation::new(net), Vec::from_iter(net.tokens()));
    let narrow = |number: i64| number.clamp(0, u32::MAX.into()) as u32;
    let position = |token: Token| {
        tokens.partition_point(|it| (it.train, it.position) < (token.train, token.position))
    };
    let room = |place: Place| tokens.len() + net.place_index(place);
    let finished = tokens.len() + net.places().count();
    // Where too many trains start on a place, its room is negative, so its tokens count from there.
    let excess = |place: Place| (-start.room(place)).max(0);
    let mut initial = vec![0; finished + 1];
    for token in start.marking().tokens() {
        initial[position(token)] = 1;
        initial[finished] += u32::from(net.has_finished(token));
    }
    (net.places()).for_each(|place| initial[room(place)] = narrow(start.room(place)));

    // Each arc has a place, the tokens that it needs there, and the tokens that it adds.
    let transition = |arcs: Vec<(usize, i64, i64)>| {
        let mut links: BTreeMap<usize, Link> = BTreeMap::new();
        for (place, needed, added) in arcs {
            let link = links.entry(place).or_default();
            link.place = PlaceId::new(place);
            link.reads = link.reads.max(narrow(needed));
            link.takes += narrow(-added);
            link.gives += narrow(added);
        }
        Transition {
            links: links.into_values().collect(),
            ..Transition::default()
        }
    };
    let moves = net.moves().iter().map(|step| {
        let mut arcs = vec![
            (position(step.source()), 1, -1),
            (position(step.target()), 0, 1),
        ];
        arcs.extend(net.has_finished(step.target()).then_some((finished, 0, 1)));
        arcs.extend(
            (step.needs.iter()).map(|&(place, need)| (room(place), need + excess(place), 0)),
        );
        arcs.extend((step.changes.iter()).map(|&(place, claimed)| (room(place), 0, -claimed)));
        arcs
    });
    let arrived = vec![(finished, net.trains.len() as i64, 0)];
    let place = |initial| model::Place {
        initial,
        ..model::Place::default()
    };
    PtNet {
        places: initial.into_iter().map(place).collect(),
        transitions: moves.chain([arrived]).map(transition).collect(),
        ..PtNet::default()
    }
}

impl Net {
    fn train_called(&self, name: &str) -> Result<TrainId, Unknown> {
        let numbered = self
            .train_ids()
            .find(|&it| name.parse() == Ok(self.train(it).number));
        let found = numbered.or_else(|| self.train_ids().find(|&it| self.train(it).name == name));
        found.ok_or_else(|| {
            let numbers = Vec::from_iter(self.trains.iter().map(|it| it.number.to_string()));
            let names = self.trains.iter().map(|it| &it.name).chain(&numbers);
            Unknown::name(0, "train", name, names.map(String::as_str))
        })
    }

    /// Finds the endpoint that the argument with this `index` names, or perhaps the section.
    fn place_called(
        &self,
        index: usize,
        name: &str,
        may_be_section: bool,
    ) -> Result<Place, Unknown> {
        let spelt = |place: Place| match place {
            Place::Endpoint(id) => Some((place, self.endpoint(id).to_string())),
            Place::Section(id) => may_be_section.then(|| (place, self.section(id).name.clone())),
        };
        let places = Vec::from_iter(self.places().filter_map(spelt));
        let mut found = places.iter().filter(|it| it.1 == name);
        let kind = if may_be_section {
            "endpoint or section"
        } else {
            "endpoint"
        };
        match (found.next(), found.next()) {
            (Some(only), None) => Ok(only.0),
            (None, _) => Err(Unknown::name(
                index,
                kind,
                name,
                places.iter().map(|it| &*it.1),
            )),
            _ => Err(Unknown {
                argument: Some(index),
                cause: "an endpoint and a section both have this name".to_owned(),
                help: Some("rename the section".to_owned()),
            }),
        }
    }

    /// Returns the sum over all trains of a `weight` for their positions.
    fn weighted(&self, weight: impl Fn(Token) -> u32) -> Meaning {
        let (mut sum, mut constant) = (Vec::new(), 0);
        for (index, token) in self.tokens().enumerate().filter(|it| weight(it.1) > 0) {
            // Trains are told apart by their moves, so one that has none must not be in the sum.
            let position = self.train(token.train).start;
            match self.moves_from(Token { position, ..token }).len() {
                0 => constant += i64::from(weight(token)) * i64::from(token.position == position),
                _ => sum.push((PlaceId::new(index), weight(token).into())),
            }
        }
        Meaning::Number(sum, constant)
    }
}

impl Vocabulary for Net {
    fn actors(&self) -> Vec<Option<u32>> {
        let moves = self.moves().iter().map(|step| Some(step.train.0));
        moves.chain([None]).collect()
    }

    fn meanings(&self) -> Meanings<'_> {
        Box::new(|function, names, _| self.meaning(function, names))
    }
}

impl Net {
    fn meaning(&self, function: &str, names: &[&str]) -> Result<Meaning, Unknown> {
        let claimed = |token: Token, place: Place| self.position(token).tokens(place);
        Ok(match function {
            "at" => {
                let (train, place) = (
                    self.train_called(names[0])?,
                    self.place_called(1, names[1], false)?,
                );
                self.weighted(|token| (token.train == train && claimed(token, place) > 0).into())
            }
            "count" => match self.place_called(0, names[0], true)? {
                place @ Place::Section(_) => self.weighted(|token| claimed(token, place)),
                place => self.weighted(|token| claimed(token, place).min(1)),
            },
            "finished" => {
                let train = self.train_called(names[0])?;
                self.weighted(|token| (token.train == train && self.has_finished(token)).into())
            }
            "can_move" => {
                let moves = self.moves_of(self.train_called(names[0])?);
                Meaning::Enabled(moves.map(|id| StepId(id.0)).collect())
            }
            "arrived" => Meaning::Enabled(vec![StepId::new(self.moves().len())]),
            _ => {
                let known = "`at`, `count`, `can_move`, `finished`, `arrived`";
                return Err(Unknown::function(function, "a yard", known));
            }
        })
    }
}
