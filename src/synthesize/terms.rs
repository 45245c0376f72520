//! Says what a section counts, in words of direction and track.

use std::collections::{BTreeMap, BTreeSet};

use super::Term;
use super::describe::bound_for;
use crate::base::words::{either, listed};
use crate::graph::BreadthFirst;
use crate::net::{Endpoint, EndpointId, Monitor, Net, Token, TrainId};

/// Some trains, apart from where they stand: `long trains`, `towards tunnel`, `that go on to Tywyn`.
#[derive(Clone, Default, PartialEq)]
struct Phrase<'n> {
    weight: u32,
    subject: String,
    towards: Option<Vec<&'n Endpoint>>,
    clause: String,
}

/// Returns the terms of `monitor`, in order of endpoint. Each counted position is in exactly one.
pub(super) fn terms(net: &Net, monitor: &Monitor) -> Vec<Term> {
    let mut places: BTreeMap<_, Vec<Token>> = BTreeMap::new();
    for token in net.tokens() {
        let key = (net.position(token).front, &net.location(token).name);
        places.entry(key).or_default().push(token);
    }
    let mut merged: Vec<(Phrase<'_>, Vec<Token>)> = Vec::new();
    for (phrase, tokens) in places.values().flat_map(|all| phrases(net, monitor, all)) {
        let is_outside = |tokens: &[Token]| net.location(tokens[0]).is_outside();
        let is_like =
            |it: &&mut (_, Vec<_>)| it.0 == phrase && is_outside(&it.1) == is_outside(&tokens);
        match merged.iter_mut().find(is_like) {
            Some(earlier) => earlier.1.extend(tokens),
            None => merged.push((phrase, tokens)),
        }
    }
    merged
        .into_iter()
        .map(|it| term(net, it.0, &it.1))
        .collect()
}

fn term(net: &Net, phrase: Phrase<'_>, tokens: &[Token]) -> Term {
    let mut endpoints = Vec::from_iter(tokens.iter().map(|&it| net.location(it).clone()));
    endpoints.dedup();
    let place = match endpoints[0].is_outside() {
        true => "outside".to_owned(),
        false => format!("on {}", either(&endpoints)),
    };
    let direction = match phrase.towards.as_deref() {
        None => String::new(),
        Some([]) => " at the end of the mission".to_owned(),
        Some([next]) if next.is_outside() => " and leaving the yard".to_owned(),
        Some(next) => format!(" towards {}", either(next)),
    };
    let position = |it: &Token| {
        (
            net.train(it.train).number,
            net.position(*it).name.to_string(),
        )
    };
    Term {
        weight: phrase.weight,
        description: format!("{} {place}{direction}{}", phrase.subject, phrase.clause),
        endpoints,
        towards: phrase.towards.map(|it| it.into_iter().cloned().collect()),
        positions: tokens.iter().map(position).collect(),
    }
}

/// Describes the counted ones among `all` tokens of one endpoint, as briefly as it can.
fn phrases<'n>(net: &'n Net, monitor: &Monitor, all: &[Token]) -> Vec<(Phrase<'n>, Vec<Token>)> {
    let mut phrases = Vec::new();
    let weights = BTreeSet::from_iter(all.iter().map(|&token| monitor.weight(token)));
    for weight in weights.into_iter().filter(|&weight| weight > 0) {
        let is_counted = |token: &Token| monitor.weight(*token) == weight;
        let mut directions: BTreeMap<_, Vec<Token>> = BTreeMap::new();
        for &token in all {
            let next = bound_for(net, token).filter(|_| !all.iter().all(is_counted));
            let next = Vec::from_iter(next.map(|it| &it.name));
            directions.entry(next).or_default().push(token);
        }
        for group in directions.values() {
            let towards = (!all.iter().all(is_counted)).then(|| bound_for(net, group[0]).collect());
            let (counted, others): (Vec<Token>, Vec<Token>) =
                group.iter().copied().partition(is_counted);
            for (subject, clause, tokens) in singled_out(net, counted, &others) {
                let towards = towards.clone();
                let phrase = Phrase {
                    weight,
                    subject,
                    towards,
                    clause,
                };
                phrases.push((phrase, tokens));
            }
        }
    }
    phrases
}

/// Tells the `counted` tokens from the `others`, which stand on the same endpoint and go on to the same one.
/// Returns a subject and a clause for each part of them.
fn singled_out(
    net: &Net,
    counted: Vec<Token>,
    others: &[Token],
) -> Vec<(String, String, Vec<Token>)> {
    let trains = BTreeSet::from_iter(counted.iter().map(|token| token.train));
    let rivals = Vec::from_iter(
        others
            .iter()
            .copied()
            .filter(|it| trains.contains(&it.train)),
    );
    let is_long = |token: &Token| net.position(*token).endpoints().count() > 1;
    let has_length = |long| {
        counted.iter().all(|it| is_long(it) == long) && others.iter().all(|it| is_long(it) != long)
    };
    let (families, names) = named(net, &trains);
    let subject = listed(families.iter().chain(&names));
    let (subject, clause) = match () {
        () if counted.is_empty() => return Vec::new(),
        () if others.is_empty() => ("trains".to_owned(), String::new()),
        () if rivals.is_empty() && names.is_empty() => (subject, String::new()),
        () if has_length(true) => ("long trains".to_owned(), String::new()),
        () if has_length(false) => ("short trains".to_owned(), String::new()),
        () if let Some(clause) = by_route(net, &counted, others) => ("trains".to_owned(), clause),
        () if rivals.is_empty() => (subject, String::new()),
        () if let Some(clause) = by_route(net, &counted, &rivals) => (subject, clause),
        // A train passes here twice in the same way, and only the names of its positions tell which counts.
        () => {
            let single = |token: Token| {
                let clause = format!(", at {} of its mission", net.position(token).name);
                (net.train(token.train).name.clone(), clause, vec![token])
            };
            return counted.into_iter().map(single).collect();
        }
    };
    vec![(subject, clause, counted)]
}

/// Looks for an endpoint that lies ahead of just the `counted` tokens, or of just the `others`, or that
/// just the counted ones have come from.
fn by_route(net: &Net, counted: &[Token], others: &[Token]) -> Option<String> {
    let front = |train, position: u32| net.train(train).position(position as usize).front;
    let ahead = |&Token { train, position }: &Token| {
        let next = |position: u32| {
            let position = position as usize;
            (net.moves_from(Token { train, position })).map(|id| net.step(id).to as u32)
        };
        let search = BreadthFirst::search(
            net.train(train).position_count(),
            next(position as u32),
            next,
        );
        Vec::from_iter(search.order().iter().filter_map(|&it| front(train, it)))
    };
    let behind = |&token: &Token| {
        let steps = net.moves_of(token.train).map(|id| net.step(id));
        let sources = steps.filter(|step| step.to == token.position);
        let mut fronts = Vec::from_iter(sources.map(|step| front(token.train, step.from as u32)));
        fronts.dedup();
        fronts
    };
    let only = |ones: &[Vec<EndpointId>], rest: &[Vec<EndpointId>]| {
        let tells = |it: &&EndpointId| {
            ones.iter().all(|all| all.contains(it)) && !rest.iter().any(|all| all.contains(it))
        };
        ones[0].iter().find(tells).map(|&it| net.endpoint(it))
    };
    let [own, theirs] = [counted, others].map(|tokens| Vec::from_iter(tokens.iter().map(ahead)));
    let [Some(last)] = behind(&counted[0])[..] else {
        return route_clause(only(&own, &theirs), only(&theirs, &own), None);
    };
    let is_from = counted.iter().all(|it| behind(it) == [Some(last)])
        && !others.iter().any(|it| behind(it).contains(&Some(last)));
    route_clause(
        only(&own, &theirs),
        only(&theirs, &own),
        is_from.then(|| net.endpoint(last)),
    )
}

fn route_clause(
    to: Option<&Endpoint>,
    not_to: Option<&Endpoint>,
    from: Option<&Endpoint>,
) -> Option<String> {
    (to.map(|it| format!(", going on to {it}")))
        .or(not_to.map(|it| format!(", not going on to {it}")))
        .or(from.map(|it| format!(", coming from {it}")))
}

/// Names `trains`. Those that make up whole families, as `green1` and `green2` do, come first, in one entry
/// such as `green or red trains`.
fn named(net: &Net, trains: &BTreeSet<TrainId>) -> (Option<String>, Vec<String>) {
    let stem = |train: TrainId| {
        let name = &net.train(train).name;
        name.trim_end_matches(|c: char| c.is_ascii_digit() || " -_".contains(c))
    };
    let (mut families, mut names) = (Vec::new(), Vec::new());
    for &train in trains {
        let mut family = net.train_ids().filter(|&other| stem(other) == stem(train));
        let is_word = stem(train) != "train" && stem(train).starts_with(char::is_alphabetic);
        if !(is_word && family.clone().count() > 1 && family.all(|it| trains.contains(&it))) {
            names.push(net.train(train).name.clone());
        } else if !families.contains(&stem(train)) {
            families.push(stem(train));
        }
    }
    let families = (!families.is_empty()).then(|| format!("{} trains", either(&families)));
    (families, names)
}
