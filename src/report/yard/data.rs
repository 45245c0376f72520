//! The data that the page's script plays with. It is the `Yard` of `script/yard/rules.js`.

use serde::Serialize;

use super::diagram::{Diagram, Footprint, Line};
use super::outside::{self, Gate};
use crate::net::{self, Endpoint, Net, Token, TrainId};
use crate::report::findings::Replay;
use crate::report::pixels::Pixel;

#[derive(Serialize)]
pub(super) struct Yard<'a> {
    culprits: Vec<usize>,
    trains: Vec<Train<'a>>,
    /// The endpoints come first, and then the sections.
    places: Vec<Place<'a>>,
    endpoints: usize,
    moves: Vec<Move>,
    stops: Vec<Stop<'a>>,
    links: &'a [Line],
    gates: &'a [Gate],
}

#[derive(Serialize)]
struct Train<'a> {
    name: &'a str,
    colour: &'a str,
    cyclic: bool,
    start: usize,
    positions: Vec<Position>,
}

#[derive(Serialize)]
struct Position {
    name: String,
    /// These are the endpoint under the front, and the stop that it is drawn on.
    #[serde(skip_serializing_if = "Option::is_none")]
    front: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    stop: Option<usize>,
    /// The train stands on this point if it waits outside.
    #[serde(skip_serializing_if = "Option::is_none")]
    outside: Option<Pixel>,
    body: Vec<usize>,
    links: Vec<usize>,
    claims: Vec<(usize, u32)>,
    moves: Vec<usize>,
}

#[derive(Serialize)]
struct Place<'a> {
    name: &'a str,
    capacity: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    stop: Option<usize>,
}

#[derive(Serialize)]
struct Move {
    train: usize,
    from: usize,
    to: usize,
    name: String,
    needs: Vec<(usize, i64)>,
}

#[derive(Serialize)]
struct Stop<'a> {
    at: Pixel,
    berths: &'a [Pixel],
    captions: &'a [String],
}

/// Names a position by the endpoint under the train's front, as the diagram does. If traces give it
/// another `label`, such as the number of a DISPLIB operation, that is added: `west (0)`.
pub(super) fn position_name(net: &Net, token: Token, label: &Endpoint) -> String {
    let front = net.position(token).front.map(|front| net.endpoint(front));
    match front {
        Some(front) if front.name == label.name => front.name.clone(),
        Some(front) => format!("{front} ({label})"),
        None if label.is_outside() => label.to_string(),
        None => format!("outside ({label})"),
    }
}

pub(super) fn of<'a>(net: &'a Net, diagram: &'a Diagram, replay: Option<&Replay>) -> Yard<'a> {
    let place = |place: net::Place| {
        let (name, stop) = match place {
            net::Place::Endpoint(id) => (&net.endpoint(id).name, diagram.stop_of[id.index()]),
            net::Place::Section(id) => (&net.section(id).name, None),
        };
        Place {
            name,
            capacity: net.capacity(place),
            stop,
        }
    };
    let step = |step: &net::Move| Move {
        train: step.train.index(),
        from: step.from,
        to: step.to,
        name: position_name(net, step.target(), net.destination(step)),
        needs: step
            .needs
            .iter()
            .map(|&(place, need)| (net.place_index(place), need))
            .collect(),
    };
    let stops = diagram.stops.iter().map(|stop| Stop {
        at: stop.at,
        berths: &stop.berths,
        captions: &stop.captions,
    });
    Yard {
        culprits: replay
            .iter()
            .flat_map(|it| &it.culprits)
            .map(|id| id.index())
            .collect(),
        trains: net.train_ids().map(|id| train(net, diagram, id)).collect(),
        places: net.places().map(place).collect(),
        endpoints: net.endpoints.len(),
        moves: net.moves().iter().map(step).collect(),
        stops: stops.collect(),
        links: &diagram.links,
        gates: &diagram.gates,
    }
}

fn train<'a>(net: &'a Net, diagram: &'a Diagram, id: TrainId) -> Train<'a> {
    let (train, badge) = (net.train(id), &diagram.trains[id.index()]);
    let (waits, footprint) = (outside::waits(net, id), diagram.footprints(net, id));
    let position = |token: Token| {
        let Footprint { front, body, links } = footprint(token);
        let claims = net.position(token).claims.iter();
        Position {
            name: position_name(net, token, net.location(token)),
            front: net.position(token).front.map(|front| front.index()),
            stop: front,
            outside: badge.outside.filter(|_| waits[token.position]),
            body,
            links,
            claims: claims
                .map(|it| (net.place_index(it.place), it.tokens))
                .collect(),
            moves: net.moves_from(token).map(|id| id.index()).collect(),
        }
    };
    Train {
        name: &train.name,
        colour: &badge.colour,
        cyclic: train.cyclic,
        start: train.start,
        positions: net.tokens_of(id).map(position).collect(),
    }
}
