//! Every engine against the naive search. Small tiles make a small yard use every path of the grid.

use std::collections::BTreeSet;

use petgraph::visit::EdgeRef;
use proptest::prelude::*;

use super::grid::GridEngine;
use super::trains::{HashedEngine, SymbolicEngine, least_states};
use super::{
    Attempt, Budget, Engine, Job, LabelDetail, MoveLabels, StateSpace, States, Symmetry, Tracing,
    Unfolding,
};
use crate::base::{Context, EngineKind};
use crate::lts::{Lts, Relabelling};
use crate::net::{Monitor, Net};
use crate::support::naive_search::{NaiveSpace, State, step};
use crate::support::random_yard::{RandomYard, ring_yards, yards};
use crate::support::seed::seeded;

/// The states of `net` from each engine that takes it and `job`.
fn engines<'n>(net: &'n Net, job: Job<'_>, context: &Context) -> Vec<Box<dyn StateSpace<'n> + 'n>> {
    let grids = [1, 12, 200, 4096].map(|tile_cells| GridEngine { tile_cells });
    let engines = grids
        .iter()
        .map(|grid| grid as &dyn Engine)
        .chain([&HashedEngine as _, &SymbolicEngine as _]);
    let space = |engine: &dyn Engine| match engine.explore(net, job, Budget::UNLIMITED, context) {
        Ok(Attempt::Explored(space)) => Some(space),
        Ok(Attempt::Declined(_))
            if matches!(job, Job::Unfold) && engine.kind() == EngineKind::Symbolic =>
        {
            None
        }
        _ => panic!("every engine takes a small plain yard"),
    };
    engines.filter_map(space).collect()
}

fn assert_census(yard: &RandomYard) {
    let (net, naive, context) = (yard.net(), NaiveSpace::of(yard), Context::default());
    let expected = naive.counts();
    assert!(least_states(&net) <= expected[0]);
    let ends = naive.bad_ends();
    for mut space in engines(&net, Job::Census, &context) {
        let census = space.census(Tracing::Exhaustive, &context).unwrap();
        let found = census.counts.named().map(|(_, count)| count.saturated());
        assert_eq!(found, expected);
        let trace = census.run.unwrap().moves;
        assert_eq!(
            trace.len(),
            ends.iter()
                .map(|end| naive.depth[end.index()])
                .min()
                .unwrap_or(0)
        );
        let start = vec![0; yard.trains.len()];
        let end = trace.iter().fold(start, |state, &id| {
            step(yard, &state, net.step(id).train.index()).unwrap()
        });
        assert!(ends.is_empty() || ends.iter().any(|&node| naive.graph[node] == end));
    }
}

fn assert_sets(space: &mut dyn StateSpace<'_>, naive: &NaiveSpace, monitor: &Monitor) {
    let context = Context::default();
    let members = |set: &States<'_>| {
        set.sample(usize::MAX)
            .into_iter()
            .map(|marking| marking.positions)
            .collect::<BTreeSet<State>>()
    };
    let safe = naive
        .graph
        .node_indices()
        .filter(|node| !naive.doomed[node.index()]);
    let boundary = safe
        .flat_map(|node| naive.graph.neighbors(node))
        .filter(|node| naive.doomed[node.index()]);
    let survey = space.survey(&context).unwrap();
    assert_eq!(members(&survey.safe), naive.safe_states());
    assert_eq!(
        members(&survey.boundary),
        boundary.map(|node| naive.graph[node].clone()).collect()
    );
    assert!(survey.safe.sample(3).len() <= 3);

    let forbidden = |state: &State| monitor.weigh(state.iter().copied()) > monitor.limit.into();
    let (lost, kept): (BTreeSet<State>, BTreeSet<State>) =
        members(&survey.safe).into_iter().partition(forbidden);
    let found = survey.safe.find_forbidden(monitor);
    assert!(found.map_or(lost.is_empty(), |marking| lost.contains(&marking.positions)));
    let allowed = survey
        .safe
        .allowed_by(std::slice::from_ref(monitor), &context)
        .unwrap();
    assert_eq!(members(&allowed), kept);

    let part = naive.graph.filter_map(
        |_, state| kept.contains(state).then_some(state),
        |_, _| Some(()),
    );
    let start = part
        .node_indices()
        .find(|&node| part[node].iter().all(|&position| position == 0));
    let reached = start.map_or(0, |start| {
        petgraph::algo::dijkstra(&part, start, None, |_| 1).len()
    });
    assert_eq!(
        allowed.count_reachable(&context).unwrap().saturated(),
        reached as u64
    );
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn engines_count_and_trace_as_the_naive_search_does(yard in yards(5, 6)) {
        assert_census(&yard);
    }

    #[test]
    fn engines_agree_on_several_trains_to_a_ring(yard in ring_yards()) {
        assert_census(&yard);
    }

    #[test]
    fn sets_that_do_not_tell_a_ring_s_trains_apart_still_count_every_state(yard in ring_yards()) {
        let (net, context) = (yard.net(), Context::default());
        let mut bare = yard.clone();
        bare.limits.fill(u32::MAX);
        let safe = NaiveSpace::of(&bare).safe_states();
        let kept = NaiveSpace::of(&yard).graph.node_weights().filter(|state| safe.contains(*state)).count();
        let monitors: Vec<Monitor> = net.section_ids().map(|section| Monitor::of(&net, section)).collect();
        let job = Job::Survey { copies: 1, symmetry: &Symmetry::of(&net) };
        for mut space in engines(&net.with_sections(|_| false), job, &context) {
            let found = space.survey(&context).unwrap().safe;
            prop_assert_eq!(found.count(&context).unwrap().saturated(), safe.len() as u64);
            prop_assert!(found.sample(50).iter().all(|marking| safe.contains(&marking.positions)));
            let allowed = found.allowed_by(&monitors, &context).unwrap();
            prop_assert_eq!(allowed.count_reachable(&context).unwrap().saturated(), kept as u64);
        }
    }

    #[test]
    fn engines_agree_on_long_missions(yard in yards(3, 24)) {
        assert_census(&yard);
    }

    #[test]
    fn engines_unfold_the_naive_transitions(yard in yards(4, 7)) {
        let (net, naive, context) = (yard.net(), NaiveSpace::of(&yard), Context::default());
        let mut expected: Vec<(State, String, State)> = Vec::new();
        for edge in naive.graph.edge_references() {
            let (from, to) = (naive.graph[edge.source()].clone(), naive.graph[edge.target()].clone());
            let label = edge.weight().map_or("arrived".to_owned(), |train| {
                let route = &yard.trains[train].route;
                format!("move({train}, {}, {})", route[from[train]], route[to[train]])
            });
            expected.push((from, label, to));
        }
        expected.sort();
        for space in engines(&net, Job::Unfold, &context) {
            let labels = MoveLabels::new(&net, LabelDetail::Step, &Relabelling::default(), &context).unwrap();
            let unfolding = Unfolding::of(&net, space, labels, &context).unwrap();
            let lts = Lts::from_source(&unfolding, &context).unwrap();
            let state = |id| unfolding.marking(id).positions;
            prop_assert_eq!(state(lts.initial()), vec![0; yard.trains.len()]);
            let mut found = Vec::new();
            for from in lts.states() {
                for transition in lts.outgoing(from) {
                    let label = String::from_utf8(lts.label(transition.label).to_vec()).unwrap();
                    found.push((state(from), label, state(transition.target)));
                }
            }
            found.sort();
            prop_assert_eq!(&found, &expected);
        }
    }

    #[test]
    fn engines_answer_questions_about_sets_as_the_naive_search_does(
        yard in yards(4, 7),
        weights in proptest::collection::vec(0..3u32, 28),
        limit in 0..6u32,
    ) {
        let (net, naive, context) = (yard.net(), NaiveSpace::of(&yard), Context::default());
        let mut monitor = Monitor::blank(&net, limit);
        monitor.weights.iter_mut().flatten().zip(weights).for_each(|(slot, weight)| *slot = weight);
        for mut space in engines(&net, Job::Survey { copies: 1, symmetry: &Symmetry::none(&net) }, &context) {
            assert_sets(&mut *space, &naive, &monitor);
        }
    }
}
