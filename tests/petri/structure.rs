//! Invariants, classes and siphons, against their definitions.

use std::collections::BTreeSet;

use proptest::prelude::*;
use yardnet::Context;
use yardnet::petri::{Invariants, NetClass, Questions};

use crate::petri::naive::{Arc, Kind, Place, RandomNet, monotone_nets};
use crate::petri::pnml;
use crate::support::{self, seeded, yardnet};

fn weight(net: &RandomNet, transition: usize, place: usize, kind: Kind) -> i64 {
    let arcs = net.transitions[transition]
        .iter()
        .filter(|it| it.place == place && it.kind == kind);
    arcs.map(|it| i64::from(it.weight)).sum()
}

/// Returns the weights with which `rows` add up to zero, if those are unique but for a factor.
fn only_kernel(rows: Vec<&Vec<i64>>) -> Option<Vec<i128>> {
    let (count, width) = (rows.len(), rows[0].len());
    let unit = |index| (0..count).map(move |it| i128::from(it == index));
    let extended = |(index, row): (usize, &&Vec<i64>)| {
        row.iter().map(|&it| it.into()).chain(unit(index)).collect()
    };
    let mut rows: Vec<Vec<i128>> = rows.iter().enumerate().map(extended).collect();
    for column in 0..width {
        if let Some(index) = rows.iter().position(|row| row[column] != 0) {
            let pivot = rows.remove(index);
            for row in &mut rows {
                *row = row
                    .iter()
                    .zip(&pivot)
                    .map(|(own, other)| own * pivot[column] - other * row[column])
                    .collect();
            }
        }
    }
    (rows.len() == 1).then(|| rows[0][width..].to_vec())
}

/// A set of rows has a minimal invariant if its kernel is one line, with no zero and no change of sign.
fn assert_minimal(found: &Invariants, rows: &[Vec<i64>]) {
    let mut count = 0;
    for set in 1..1u32 << rows.len() {
        let members = Vec::from_iter((0..rows.len()).filter(|it| set >> it & 1 == 1));
        let kernel = only_kernel(members.iter().map(|&it| &rows[it]).collect());
        if let Some(kernel) =
            kernel.filter(|all| all.iter().all(|it| it.signum() * all[0].signum() == 1))
        {
            let has_them = |terms: &&Vec<(String, u64)>| {
                terms
                    .iter()
                    .map(|it| it.0[1..].parse::<usize>().unwrap())
                    .eq(members.clone())
            };
            let terms = found
                .minimal
                .iter()
                .map(|it| &it.terms)
                .find(has_them)
                .unwrap();
            assert!(
                terms
                    .iter()
                    .zip(&kernel)
                    .all(|(term, own)| i128::from(term.1) * kernel[0]
                        == own * i128::from(terms[0].1))
            );
            assert!((2..=terms[0].1).all(|factor| terms.iter().any(|it| it.1 % factor != 0)));
            count += 1;
        }
    }
    assert!(found.complete && found.minimal.len() == count);
}

/// Nets with an arc between most places and transitions, where many sums of invariants are not minimal.
fn dense_nets(places: usize, transitions: usize) -> impl Strategy<Value = RandomNet> {
    let arc = |(place, change): (usize, i32)| {
        let kind = if change < 0 {
            Kind::Input
        } else {
            Kind::Output
        };
        (change != 0).then_some(Arc {
            place,
            kind,
            weight: change.unsigned_abs(),
        })
    };
    let arcs = prop::collection::vec(-2..=2, places)
        .prop_map(move |it| it.into_iter().enumerate().filter_map(arc).collect());
    prop::collection::vec(arcs, transitions).prop_map(move |transitions| RandomNet {
        places: vec![
            Place {
                tokens: 1,
                capacity: 0
            };
            places
        ],
        transitions,
        priorities: Vec::new(),
    })
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn the_invariants_are_the_minimal_ones(net in prop_oneof![monotone_nets(), dense_nets(8, 3), dense_nets(3, 8)]) {
        let found = pnml::read(pnml::file(&net.body())).structure(&Context::default());
        let change = |t, p| weight(&net, t, p, Kind::Output) - weight(&net, t, p, Kind::Input);
        let (places, transitions) = (0..net.places.len(), 0..net.transitions.len());
        let by_place = Vec::from_iter(places.clone().map(|p| transitions.clone().map(|t| change(t, p)).collect()));
        assert_minimal(&found.place_invariants, &by_place);
        let by_transition = Vec::from_iter(transitions.map(|t| places.clone().map(|p| change(t, p)).collect()));
        assert_minimal(&found.transition_invariants, &by_transition);
    }

    #[test]
    fn an_ordinary_net_has_the_classes_and_the_siphon_of_the_definitions(mut net in monotone_nets()) {
        net.places.iter_mut().for_each(|place| place.tokens %= 3);
        for arcs in &mut net.transitions {
            let mut seen = BTreeSet::new();
            arcs.retain(|arc| arc.kind != Kind::Read && seen.insert((arc.place, arc.kind == Kind::Input)));
            arcs.iter_mut().for_each(|arc| arc.weight = 1);
        }
        let (places, transitions) = (0..net.places.len(), 0..net.transitions.len());
        let of_place = |p, kind| BTreeSet::from_iter(transitions.clone().filter(|&t| weight(&net, t, p, kind) > 0));
        let of_transition = |t, kind| BTreeSet::from_iter(places.clone().filter(|&p| weight(&net, t, p, kind) > 0));
        let pairs = places.clone().flat_map(|p| (0..p).map(move |q| [p, q])).map(|it| it.map(|p| of_place(p, Kind::Input)));
        let sharing = Vec::from_iter(pairs.filter(|[one, other]| !one.is_disjoint(other)));
        let kinds = [Kind::Input, Kind::Output];
        let classes = [
            (NetClass::StateMachine, transitions.clone().all(|t| kinds.iter().all(|&it| of_transition(t, it).len() == 1))),
            (NetClass::MarkedGraph, places.clone().all(|p| kinds.iter().all(|&it| of_place(p, it).len() == 1))),
            (NetClass::FreeChoice, sharing.iter().flatten().all(|it| it.len() == 1)),
            (NetClass::ExtendedFreeChoice, sharing.iter().all(|[one, other]| one == other)),
            (NetClass::AsymmetricChoice, sharing.iter().all(|[one, other]| one.is_subset(other) || other.is_subset(one))),
            (NetClass::Ordinary, true),
        ];
        let (read, context) = (pnml::read(pnml::file(&net.body())), Context::default());
        assert_eq!(read.structure(&context).classes, Vec::from_iter(classes.iter().filter(|it| it.1).map(|it| it.0)));

        let graph = net.search(500);
        if graph.complete && !graph.deadlocks.is_empty() {
            let analysis = read.analyse(Questions::default(), &context).unwrap();
            let end = net.replay(net.initial(), &analysis.verdict.as_ref().unwrap().trace);
            let is_emptied = |set: u32| {
                let members = places.clone().filter(|p| set >> p & 1 == 1);
                let around = |kind| BTreeSet::from_iter(members.clone().flat_map(|p| of_place(p, kind)));
                around(Kind::Output).is_subset(&around(Kind::Input))
                    && members.clone().all(|p| end[p] == 0)
                    && members.clone().any(|p| net.places[p].tokens > 0)
            };
            let found = read.emptied_siphon(&analysis);
            let found = found.map(|names| names.iter().map(|it| 1 << it[1..].parse::<u32>().unwrap()).sum::<u32>());
            let inside = found.unwrap_or((1 << places.len()) - 1);
            let all = Vec::from_iter((0..=inside).filter(|&set| set & !inside == 0 && is_emptied(set)));
            assert_eq!(all, Vec::from_iter(found));
        }
    }
}

#[test]
fn the_command_gives_the_structure_of_a_cell() {
    let found =
        support::json(yardnet().args(["check", "tests/petri/nets/uzam.pnml", "--structure"]));
    let structure = &found["structure"];
    // There is one for each of the two kinds of job and the six resources, and one for each route.
    let count = |kind: &str| structure[kind]["minimal"].as_array().unwrap().len();
    assert_eq!(
        [count("place_invariants"), count("transition_invariants")],
        [8, 3]
    );
    assert_eq!(structure["place_invariants"]["minimal"][0]["tokens"], 6);
    assert!(found["siphon"].is_array() && found["states"] == 282);
}

#[test]
fn the_search_says_when_it_has_met_its_limit() {
    // A ring of stages with four parallel places each has an invariant for every way round.
    for (stages, expected) in [(5, Some(1024)), (12, None)] {
        let names = |stage: usize| [0, 1, 2, 3].map(|it| format!("p{}_{it}", stage % stages));
        let stage = |stage: usize| {
            let [inputs, outputs] = [names(stage), names(stage + 1)];
            let places = String::from_iter(inputs.iter().map(|it| pnml::place(it, 0)));
            places
                + &pnml::transition(
                    &format!("t{stage}"),
                    &inputs.each_ref().map(|it| &**it),
                    &outputs.each_ref().map(|it| &**it),
                )
        };
        let net = pnml::read(pnml::file(&String::from_iter((0..stages).map(stage))));
        let found = net.structure(&Context::default()).place_invariants;
        assert_eq!(found.complete.then_some(found.minimal.len()), expected);
    }
}
