//! Names new sections, and says what they guard.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use super::terms::terms;
use super::{NewSection, Term};
use crate::base::words::{grouped, listed, one_line};
use crate::check::{Standing, standings};
use crate::graph::{Adjacency, BreadthFirst};
use crate::net::{Endpoint, EndpointId, Marking, Monitor, Net, Part, Token};

/// A new section, with its monitor for the part of the yard that it guards.
pub(super) struct Added<'n> {
    pub(super) section: NewSection,
    pub(super) part: &'n Part<'n>,
    pub(super) monitor: Monitor,
}

/// Lists names for new sections: A to Z, then A2 to Z2, and so on. It leaves out the names that the
/// net's sections already have.
fn free_names(net: &Net) -> impl Iterator<Item = String> {
    let rounds = std::iter::once(String::new()).chain((2u32..).map(|round| round.to_string()));
    let names = rounds.flat_map(|round| ('A'..='Z').map(move |letter| format!("{letter}{round}")));
    let taken = BTreeSet::from_iter(net.sections.iter().map(|it| it.name.trim().to_lowercase()));
    names.filter(move |name| !taken.contains(&name.to_lowercase()))
}

/// If `monitor` simply counts the trains that hold any of some endpoints, returns those endpoints.
/// A yard file can then write it as a list of `endpoints`.
pub(super) fn endpoints(net: &Net, monitor: &Monitor) -> Option<BTreeSet<EndpointId>> {
    let held = |weighs: bool| {
        let tokens = net
            .tokens()
            .filter(|&token| (monitor.weight(token) > 0) == weighs);
        tokens
            .flat_map(|token| net.position(token).endpoints())
            .collect::<BTreeSet<_>>()
    };
    let counted = &held(true) - &held(false);
    let is_inside = |token: Token| {
        net.position(token)
            .endpoints()
            .any(|at| counted.contains(&at))
    };
    let is_exact = net
        .tokens()
        .all(|token| monitor.weight(token) == u32::from(is_inside(token)));
    is_exact.then_some(counted)
}

/// Says where the moves from `token` take the train's front.
pub(super) fn bound_for(net: &Net, token: Token) -> impl Iterator<Item = &Endpoint> {
    net.moves_from(token)
        .map(|id| net.destination(net.step(id)))
}

/// Lists the tokens that a `monitor` of `part` counts, as tokens of the whole yard, with their weights.
pub(super) fn in_whole(part: &Part<'_>, monitor: &Monitor) -> Vec<(Token, u32)> {
    let counted = part.net.tokens().filter(|&it| monitor.weight(it) > 0);
    let entry = |token: Token| {
        let train = part.trains[token.train.index()];
        (Token { train, ..token }, monitor.weight(token))
    };
    counted.map(entry).collect()
}

/// Names and describes the rules of each part of `net`. Each rule comes with a group of trains that it keeps
/// apart. They are sorted by the stretch of track that they guard, the shortest stretches first.
pub(super) fn sections<'n>(
    net: &Net,
    parts: impl Iterator<Item = (&'n Part<'n>, Vec<(Monitor, Vec<Token>)>)>,
) -> Vec<Added<'n>> {
    let mut rules = Vec::new();
    for (part, own) in parts {
        let tracks =
            (part.net.tracks()).flat_map(|it| [(it.from.0, it.to.0), (it.to.0, it.from.0)]);
        let tracks = Vec::from_iter(tracks);
        let tracks = Adjacency::from_pairs(part.endpoints.len(), tracks.iter().copied());
        let id = |own: EndpointId| part.endpoints[own.index()];
        for (monitor, group) in own {
            let stretch = stretch(&part.net, &tracks, &monitor);
            let stretch = stretch.map(|(length, first, last)| (length, id(first), id(last)));
            rules.push((stretch, part, monitor, alone(&part.net, &group)));
        }
    }
    rules.sort_by_key(|(stretch, _, monitor, _)| (*stretch, monitor.limit));
    let name = |id: EndpointId| net.endpoint(id);
    let section = |((stretch, part, monitor, prevents), own_name): ((_, _, Monitor, Vec<_>), _)| {
        let place = match stretch {
            None => "outside the yard".to_owned(),
            Some((0, only, _)) => format!("at {}", name(only)),
            Some((_, first, last)) => format!("between {} and {}", name(first), name(last)),
        };
        let terms = terms_in_whole(net, part, &monitor);
        let section = NewSection {
            name: own_name,
            limit: monitor.limit,
            description: description(monitor.limit, &terms, &prevents),
            place,
            terms,
            prevents,
        };
        Added {
            section,
            part,
            monitor,
        }
    };
    rules
        .into_iter()
        .zip(free_names(net))
        .map(section)
        .collect()
}

/// Returns the terms of a `monitor` of `part`. The parts share only the outside, so only a term for trains
/// that are there must tell them from the trains of other parts.
fn terms_in_whole(net: &Net, part: &Part<'_>, monitor: &Monitor) -> Vec<Term> {
    let counted = in_whole(part, monitor);
    if counted.iter().all(|it| net.position(it.0).front.is_some()) {
        return terms(&part.net, monitor);
    }
    let mut weights = Vec::from_iter(net.trains.iter().map(|it| vec![0; it.position_count()]));
    for (token, weight) in counted {
        weights[token.train.index()][token.position] = weight;
    }
    let limit = monitor.limit;
    terms(net, &Monitor { weights, limit })
}

/// Returns the distance between the two counted endpoints that lie furthest apart, and those two.
fn stretch(
    net: &Net,
    tracks: &Adjacency<u32>,
    monitor: &Monitor,
) -> Option<(usize, EndpointId, EndpointId)> {
    let counted = net.tokens().filter(|&token| monitor.weight(token) > 0);
    let fronts = BTreeSet::from_iter(counted.filter_map(|token| net.position(token).front));
    let furthest = |&from: &EndpointId| {
        let search =
            BreadthFirst::search(net.endpoints.len(), [from.0], |it| tracks.successors(it));
        let counted = |(distance, level): (usize, &[u32])| {
            let to = level
                .iter()
                .map(|&it| EndpointId(it))
                .filter(|it| fronts.contains(it))
                .max()?;
            Some((distance, from.min(to), from.max(to)))
        };
        search.levels().enumerate().filter_map(counted).last()
    };
    (fronts.iter().filter_map(furthest))
        .min_by_key(|&(distance, from, to)| (Reverse(distance), from, Reverse(to)))
}

/// Says how the trains of `group` stand, with no other train in the yard.
fn alone(net: &Net, group: &[Token]) -> Vec<Standing> {
    let alone = net.with_trains(|train| group.iter().any(|token| token.train == train));
    let positions = BTreeSet::from_iter(group)
        .into_iter()
        .map(|it| it.position)
        .collect();
    standings(&alone, &Marking { positions }, alone.train_ids())
}

fn description(limit: u32, terms: &[Term], prevents: &[Standing]) -> String {
    let mut text = format!("At most {} of:", grouped(limit));
    for term in terms {
        let factor = (term.weight > 1).then(|| format!("{} × ", term.weight));
        text += &format!(
            "\n  {}{}",
            factor.unwrap_or_default(),
            one_line(&term.description)
        );
    }
    let train = |it: &Standing| match it.at.is_outside() {
        true => format!("{} outside", it.name),
        false => format!("{} on {}", it.name, it.at),
    };
    let trains = one_line(&listed(prevents.iter().map(train)));
    format!("{text}\nIt prevents a deadlock that starts with {trains}.")
}
