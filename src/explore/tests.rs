//! Every engine against the naive search. Small tiles make a small yard use every path of the grid.

use std::collections::{BTreeMap, BTreeSet};

use petgraph::visit::EdgeRef;
use proptest::prelude::*;

use super::deadlocks::{findings_of_parts, holds};
use super::grid::FilledGrid;
use super::{
    Classification, Explorer, LabelDetail, Question, StateSpace, States, StepId, SymbolicStates,
    Symmetry, TransitionSystem, findings,
};
use crate::base::{Context, EngineKind};
use crate::lts::{Lts, StateId};
use crate::net::{Marking, Monitor, MoveId, Net, Simulation};
use crate::petri::{ArcKind, PetriNet, PetriNetBuilder, TransitionId};
use crate::support::general_yard::{general_yards, long_rings};
use crate::support::naive_search::{NaiveSpace, State, step};
use crate::support::random_yard::{RandomYard, ring_yards, yards};
use crate::support::seed::seeded;
use crate::yard::{Selection, Yard};

/// Returns an explorer for each engine that takes `question`, with the context that forces it.
fn engines(net: &Net, question: Question) -> Vec<(Explorer<'_, Net>, Context)> {
    let forced = |engine| (Explorer::new(net), Context::default().with_engine(engine));
    let grids = [1, 12, 200, 4096].map(|tile_cells| {
        let (mut explorer, context) = forced(EngineKind::Grid);
        let grid = FilledGrid::with_tiles(net, question, tile_cells, &context);
        explorer.grid = Some(grid.unwrap().unwrap());
        (explorer, context)
    });
    let symbolic = (question != Question::Listing).then(|| forced(EngineKind::Symbolic));
    (grids
        .into_iter()
        .chain([forced(EngineKind::Hashed)])
        .chain(symbolic))
    .collect()
}

fn assert_findings(yard: &RandomYard) {
    let (net, naive) = (yard.net(), NaiveSpace::of(yard));
    let (expected, ends) = (naive.counts(), naive.bad_ends());
    assert!(net.least_states() <= expected[0]);
    let nearest = ends.iter().map(|end| naive.depth[end.index()]).min();
    for (mut explorer, context) in engines(&net, Question::Counts) {
        assert_eq!(holds(&net, &context).unwrap(), ends.is_empty());
        let found = findings(&mut explorer, false, &context).unwrap();
        assert_eq!(
            found.counts.named().map(|(_, count)| count.saturated()),
            expected
        );
        let trace = found.run.unwrap().steps;
        assert_eq!(trace.len(), nearest.unwrap_or(0));
        let start = vec![0; yard.trains.len()];
        let end = trace.iter().fold(start, |state, id| {
            step(yard, &state, net.step(MoveId(id.0)).train.index()).unwrap()
        });
        assert!(ends.is_empty() || ends.iter().any(|&node| naive.graph[node] == end));
    }
}

fn assert_sets(found: &Classification<'_>, naive: &NaiveSpace, monitor: &Monitor) {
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
    assert_eq!(members(&found.safe), naive.safe_states());
    assert_eq!(
        members(&found.boundary),
        boundary.map(|node| naive.graph[node].clone()).collect()
    );
    assert!(found.safe.sample(3).len() <= 3);

    let forbidden = |state: &State| monitor.weigh(state.iter().copied()) > monitor.limit.into();
    let (lost, kept): (BTreeSet<State>, BTreeSet<State>) =
        members(&found.safe).into_iter().partition(forbidden);
    let example = found.safe.find_forbidden(monitor);
    assert!(example.map_or(lost.is_empty(), |marking| lost.contains(&marking.positions)));
    let allowed = found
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
        assert_findings(&yard);
    }

    #[test]
    fn engines_agree_on_several_trains_to_a_ring(yard in ring_yards()) {
        assert_findings(&yard);
    }

    #[test]
    fn sets_that_do_not_tell_a_ring_s_trains_apart_still_count_every_state(yard in ring_yards()) {
        let (net, context) = (yard.net(), Context::default());
        let mut bare = yard.clone();
        bare.limits.fill(u32::MAX);
        let safe = NaiveSpace::of(&bare).safe_states();
        let kept = NaiveSpace::of(&yard).graph.node_weights().filter(|state| safe.contains(*state)).count();
        let monitors: Vec<Monitor> = net.section_ids().map(|section| Monitor::of(&net, section)).collect();
        for (mut explorer, forced) in engines(&net.with_sections(|_| false), Question::Counts) {
            explorer.set_symmetry(Symmetry::of(&net));
            let found = explorer.classify(1, &forced).unwrap().safe;
            prop_assert_eq!(found.count(&context).unwrap().saturated(), safe.len() as u64);
            prop_assert!(found.sample(50).iter().all(|marking| safe.contains(&marking.positions)));
            let allowed = found.allowed_by(&monitors, &context).unwrap();
            prop_assert_eq!(allowed.count_reachable(&context).unwrap().saturated(), kept as u64);
        }
    }

    #[test]
    fn engines_agree_on_long_missions(yard in yards(3, 24)) {
        assert_findings(&yard);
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
        for (mut explorer, forced) in engines(&net, Question::Listing) {
            let labels = net.labels(LabelDetail::Step, &context);
            let listing = explorer.listing(labels, &forced).unwrap();
            let lts = Lts::from_source(&*listing, &context).unwrap();
            // Each state's positions follow from the steps that the listing names on the way to it.
            let mut states = BTreeMap::from([(lts.initial(), vec![0; yard.trains.len()])]);
            let (mut found, mut open): (_, Vec<StateId>) = (Vec::new(), vec![lts.initial()]);
            while let Some(from) = open.pop() {
                for &transition in lts.outgoing(from) {
                    let mut after = states[&from].clone();
                    if let Some(made) = net.moves().get(listing.step(from, transition).index()) {
                        after[made.train.index()] = made.to;
                    }
                    let known = states.entry(transition.target).or_insert_with(|| {
                        open.push(transition.target);
                        after.clone()
                    });
                    prop_assert_eq!(&*known, &after);
                    let label = String::from_utf8(lts.label(transition.label).to_vec()).unwrap();
                    found.push((states[&from].clone(), label, after));
                }
            }
            prop_assert_eq!(states.len(), lts.state_count());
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
        let (net, naive) = (yard.net(), NaiveSpace::of(&yard));
        let rows = net.trains.iter().map(|it| vec![0; it.position_count()]);
        let mut monitor = Monitor { weights: rows.collect(), limit };
        monitor.weights.iter_mut().flatten().zip(weights).for_each(|(slot, weight)| *slot = weight);
        for (mut explorer, forced) in engines(&net, Question::Counts) {
            explorer.set_symmetry(Symmetry::none(&net));
            assert_sets(&explorer.classify(1, &forced).unwrap(), &naive, &monitor);
        }
    }
}

#[test]
fn each_encoded_state_of_a_ring_of_long_trains_names_a_reachable_marking() {
    let (context, mut merged) = (Context::default().with_engine(EngineKind::Symbolic), 0);
    for yard in long_rings(200) {
        let net = yard.net();
        let (mut reachable, mut open) = (BTreeSet::new(), vec![Simulation::new(&net)]);
        while let Some(state) = open.pop() {
            if reachable.insert(state.marking().clone()) {
                for id in net.train_ids().flat_map(|train| state.allowed(train)) {
                    open.push_mut(state.clone()).fire(id);
                }
            }
        }
        let mut explorer = Explorer::new(&net);
        let Ok(StateSpace::Symbolic(space)) = explorer.explore(Question::Counts, &context) else {
            panic!("the symbolic engine was asked for");
        };
        let sets = &mut space.diagrams().sets;
        let encoded = sets.diagram(&sets.states()).unwrap().sample(usize::MAX);
        for state in &encoded {
            let positions = space.parameters(state, &context).unwrap().into_iter();
            let positions = positions.map(|it| it as usize).collect();
            assert!(
                reachable.contains(&Marking { positions }),
                "{}",
                yard.toml()
            );
        }
        merged += usize::from(encoded.len() < reachable.len());
    }
    assert!(merged > 50, "only {merged} rings had trains that run alike");
}

/// Compares the product of the parts with a listing of the whole, and says whether there are parts.
/// `end` replays a run, and says whether the system has then stopped, and whether it has arrived.
fn splits_rightly<S: TransitionSystem>(system: &S, end: impl Fn(&[StepId]) -> [bool; 2]) -> bool {
    let (parts, steps): (Vec<S>, Vec<_>) = system.parts().into_iter().unzip();
    let listing = Context::default().with_engine(EngineKind::Hashed);
    let whole = findings(&mut Explorer::new(system), false, &listing).unwrap();
    for engine in [EngineKind::Hashed, EngineKind::Symbolic]
        .iter()
        .take(parts.len().min(1) * 2)
    {
        let mut explorers: Vec<_> = parts.iter().map(Explorer::new).collect();
        let context = Context::default().with_engine(*engine);
        let found = findings_of_parts(&mut explorers, &steps, &context).unwrap();
        let [run, expected] = [&found, &whole].map(|it| it.run.clone().unwrap());
        assert_eq!(found.counts, whole.counts);
        assert_eq!(
            (run.steps.len(), run.is_shortest),
            (expected.steps.len(), true)
        );
        assert_eq!(end(&run.steps), end(&expected.steps));
    }
    !parts.is_empty()
}

#[test]
fn the_parts_of_a_yard_multiply_out_to_the_whole() {
    // Without their sections, more of the yards fall apart.
    let nets = general_yards(1500, 4).map(|yard| yard.net().with_sections(|_| false));
    // In these, several parts often go wrong at once, so the run must pick among them.
    let mut random = oorandom::Rand32::new(1);
    let nets = nets.chain((0..400).map(|_| {
        let train = |number: u32| {
            let mut mission = Vec::from_iter((0..3).map(|it| number / 2 * 3 + it));
            mission.sort_by_cached_key(|_| random.rand_u32());
            mission.truncate(random.rand_range(1..4) as usize);
            mission.insert(0, 100 + number);
            let cyclic = random.rand_range(0..8) == 0;
            mission.push(if cyclic { 100 } else { 200 } + number);
            format!("[[train]]\ncyclic = {cyclic}\nmission = {mission:?}\n")
        };
        let yard = Yard::parse(&String::from_iter((0..6).map(train)), "pairs.toml").unwrap();
        Net::new(&yard, &Selection::default()).unwrap()
    }));
    let end = |net: &Net, run: &[StepId]| {
        let end = Simulation::after(net, run.iter().map(|it| MoveId(it.0))).unwrap();
        let has_stopped = net.train_ids().all(|it| end.allowed(it).next().is_none());
        [
            has_stopped,
            end.marking().tokens().all(|it| net.has_finished(it)),
        ]
    };
    assert!(
        nets.filter(|net| splits_rightly(net, |run| end(net, run)))
            .count()
            > 450
    );
}

#[test]
fn the_parts_of_a_petri_net_multiply_out_to_the_whole() {
    let mut random = oorandom::Rand32::new(1);
    let nets = (0..300).map(|_| {
        let mut builder = PetriNetBuilder::new("random");
        let places = Vec::from_iter(
            (0..9).map(|it| builder.place(format!("p{it}"), random.rand_range(0..3))),
        );
        for _ in 0..5 {
            let transition = builder.transition("t");
            for kind in [ArcKind::Input, ArcKind::Output] {
                builder.arc(
                    transition,
                    kind,
                    places[random.rand_range(0..9) as usize],
                    1,
                );
            }
        }
        builder.build().unwrap()
    });
    let end = |net: &PetriNet, run: &[StepId]| {
        let fire = |marking, step: &StepId| net.fire(&marking, TransitionId(step.0)).unwrap();
        let end = run.iter().fold(net.initial_marking(), fire);
        [net.enabled(&end).unwrap().is_empty(), false]
    };
    assert!(
        nets.filter(|net| splits_rightly(net.model(), |run| end(net, run)))
            .count()
            > 100
    );
}
