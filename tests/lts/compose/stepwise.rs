//! Minimisation between the steps of a composition.

use std::collections::BTreeSet;

use oorandom::Rand32;
use proptest::prelude::*;
use yardnet::Context;
use yardnet::compose::{Composition, Reduction};
use yardnet::lts::{Lts, Relabelling};
use yardnet::reduce::{Equivalence, compare, minimize};

use super::naive::{OVERLAPPING_RULES, SINGLE_ACTIONS, WITH_MULTI_ACTIONS, any_case};
use super::{cycle, network, size};
use crate::support::seeded;

const EQUIVALENCES: &[Equivalence] = &[
    Equivalence::Strong,
    Equivalence::Branching,
    Equivalence::DivergenceBranching,
    Equivalence::Weak,
    Equivalence::Trace,
    Equivalence::WeakTrace,
    Equivalence::DivergenceWeak,
    Equivalence::Simulation,
    Equivalence::ReadySimulation,
    Equivalence::Failures,
    Equivalence::FailuresDivergence,
];

fn reduced(
    inputs: Vec<Lts>,
    composition: Composition,
    observed: &str,
    equivalence: Equivalence,
) -> Reduction {
    let network = network(
        inputs,
        &composition,
        &Relabelling::default().observe(observed),
    );
    network
        .minimize(equivalence, &Context::default().with_max_memory(1 << 28))
        .unwrap()
}

fn buffer(place: usize) -> Lts {
    cycle(&[format!("c{place}"), format!("c{}", place + 1)])
}

#[test]
fn sixty_buffers_give_sixty_one_states_in_any_order() {
    // Each stride is coprime to 60, so it visits every buffer once.
    for (stride, equivalence) in [
        (1, Equivalence::Branching),
        (59, Equivalence::Weak),
        (7, Equivalence::DivergenceBranching),
        (31, Equivalence::WeakTrace),
    ] {
        let buffers = (0..60).map(|k| buffer(k * stride % 60)).collect();
        let reduction = reduced(buffers, Composition::default(), "c0,c60", equivalence);
        assert_eq!(size(&reduction.lts), (61, 120));
        assert!(
            reduction.largest_states <= 31 * 31,
            "{}",
            reduction.largest_states
        );
    }
}

#[test]
fn a_long_chain_grows_by_one_buffer_at_a_time() {
    let buffers = (0..100).map(buffer).collect();
    let reduction = reduced(
        buffers,
        Composition::default(),
        "c0,c100",
        Equivalence::Branching,
    );
    assert_eq!(
        (reduction.lts.state_count(), reduction.largest_states),
        (101, 200)
    );
}

#[test]
fn clients_that_a_server_cannot_tell_apart_are_counted() {
    let mut inputs = vec![cycle(&["think", "ask", "wait"]); 40];
    inputs.push(cycle(&["listen", "answer"]));
    let composition = Composition::default()
        .comm("ask|listen->open, wait|answer->close")
        .block("ask,listen,wait,answer");
    let reduction = reduced(inputs, composition, "*", Equivalence::Strong);
    // Up to 40 clients are ready while the server is idle, and up to 39 while it is busy.
    assert_eq!(reduction.lts.state_count(), 41 + 40);
    assert!(
        reduction.largest_states < 10_000,
        "{}",
        reduction.largest_states
    );
}

#[test]
fn a_small_whole_is_found_when_its_parts_explode() {
    // One token goes round a ring, but an open part of the ring can hold any number of tokens.
    const STATIONS: usize = 60;
    let station = |k: usize| {
        let mut labels = [
            format!("pass{k}"),
            format!("work{k}"),
            format!("pass{}", (k + 1) % STATIONS),
        ];
        labels.rotate_left(usize::from(k == 0));
        cycle(&labels)
    };
    let reduction = reduced(
        (0..STATIONS).map(station).collect(),
        Composition::default(),
        "*",
        Equivalence::Strong,
    );
    assert_eq!(size(&reduction.lts), (2 * STATIONS, 2 * STATIONS));
    assert!(
        reduction.largest_states < 50_000,
        "{}",
        reduction.largest_states
    );
}

#[test]
fn an_input_whose_deterministic_form_is_huge_is_not_determinised() {
    // It guesses which `a` is the 30th from the end, and its partner allows only one step.
    let mut guesses = vec![(0, "a", 0), (0, "b", 0), (0, "a", 1), (30, "end", 30)];
    guesses.extend((1..30).flat_map(|state| [(state, "a", state + 1), (state, "b", state + 1)]));
    let once = Lts::from_triples(0, [(0, "a", 1), (0, "b", 1)]).unwrap();
    let inputs = vec![Lts::from_triples(0, guesses).unwrap(), once];
    assert_eq!(
        size(&reduced(inputs, Composition::default(), "*", Equivalence::Trace).lts),
        (2, 2)
    );
}

#[test]
fn renaming_the_hidden_action_needs_an_equivalence_that_counts_it() {
    let inputs = vec![cycle(&["a", "tau", "b"]), cycle(&["b"]), cycle(&["a"])];
    let changes = Relabelling::default().rename("tau", "step").hide("a");
    let (network, context) = (
        network(inputs, &Composition::default(), &changes),
        Context::default(),
    );
    for &equivalence in EQUIVALENCES {
        let counts_hidden = matches!(
            equivalence,
            Equivalence::Strong
                | Equivalence::Trace
                | Equivalence::Simulation
                | Equivalence::ReadySimulation
        );
        match network.clone().minimize(equivalence, &context) {
            Ok(reduction) => {
                let comparison = compare(
                    reduction.lts,
                    cycle(&["tau", "step", "b"]),
                    equivalence,
                    &context,
                );
                assert!(counts_hidden && comparison.unwrap().holds());
            }
            Err(error) => assert!(!counts_hidden && error.message().contains("no congruence")),
        }
    }
}

/// Returns an input of up to three states, which nearly always lets `a` and `b` happen.
fn monitor(random: &mut Rand32) -> Vec<(u32, String, u32)> {
    let states = random.rand_range(1..4);
    let steps = (0..states).flat_map(|state| ["a", "b", "c"].map(|label| (state, label)));
    let mut target = |(state, label): (u32, &str)| {
        let is_there = random.rand_range(0..if label == "c" { 2 } else { 12 }) > 0;
        is_there.then(|| (state, label.to_owned(), random.rand_range(0..states)))
    };
    steps.filter_map(&mut target).collect()
}

#[test]
fn many_pairs_at_a_time_give_the_quotient_of_the_whole_product() {
    let mut sizes = BTreeSet::new();
    for seed in 0..22 {
        let (mut random, context) = (Rand32::new(seed), Context::default());
        let kinds = [(); 3].map(|()| monitor(&mut random));
        let mut inputs =
            Vec::from_iter((0..90).map(|_| kinds[random.rand_range(0..3) as usize].clone()));
        // Each of these labels ties some inputs together, and a few of them change a state.
        for tie in 0..40 {
            for _ in 0..random.rand_range(1..4) {
                let [from, to] = [(); 2].map(|()| random.rand_range(0..2));
                let step = (from, format!("t({tie})"), if tie < 2 { to } else { from });
                inputs[random.rand_range(0..90) as usize].push(step);
            }
        }
        let inputs = inputs
            .into_iter()
            .map(|it| Lts::from_triples(0, it).unwrap());
        let changes = Relabelling::default()
            .hide("c,t(?)")
            .rename_matching("t(1?)", "u");
        let network = network(inputs.collect(), &Composition::default(), &changes);
        let equivalence = EQUIVALENCES[seed as usize % 4];
        let whole = minimize(network.product(&context).unwrap(), equivalence, &context).unwrap();
        let result = network.minimize(equivalence, &context).unwrap().lts;
        assert_eq!(result.state_count(), whole.state_count(), "{seed}");
        sizes.insert(result.state_count());
        assert!(
            compare(result, whole, equivalence, &context)
                .unwrap()
                .holds(),
            "{seed}"
        );
    }
    assert!(sizes.len() > 8, "{sizes:?}");
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn the_result_is_the_quotient_of_the_naive_product(
        case in prop_oneof![any_case(SINGLE_ACTIONS, OVERLAPPING_RULES), any_case(WITH_MULTI_ACTIONS, OVERLAPPING_RULES)],
    ) {
        let (network, naive, context) = (case.network(), case.product(), Context::default());
        for &equivalence in EQUIVALENCES {
            let result = network.clone().minimize(equivalence, &context).unwrap().lts;
            // The failures models have no quotient of their own.
            let quotient = minimize(naive.clone(), equivalence, &context)
                .or_else(|_| minimize(naive.clone(), Equivalence::DivergenceWeak, &context))
                .unwrap();
            prop_assert_eq!(result.state_count(), quotient.state_count(), "{}", equivalence);
            prop_assert!(compare(result, naive.clone(), equivalence, &context).unwrap().holds(), "{}", equivalence);
        }
    }
}
