//! The engine against a plain search, on random systems in random orders.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::sync::Arc;

use proptest::collection::{btree_map, vec};
use proptest::prelude::*;

use super::{
    Bound, Effect, Event, EventId, Halt, Order, Potential, Reachability, Set, System, Update,
    VariableId, WantedRuns, WeightedSum,
};
use crate::base::Context;
use crate::explore::Budget;
use crate::graph::{GuardedEdge, Location, LocationId};
use crate::support::seed::seeded;

/// No variable passes this value.
const MOST: u32 = 3;

fn update(variable: usize, (kind, one, other): (u8, u32, u32)) -> Update {
    let (enabling, effect) = match kind {
        0 => (one.min(other)..=MOST, Effect::Set(other)),
        1 => (one.min(other)..=one.max(other), Effect::Add(0)),
        2 => (one..=one, Effect::Set(other)),
        3 | 4 => (1..=MOST, Effect::Add(-1)),
        _ => (0..=MOST - 1, Effect::Add(1)),
    };
    Update::new(VariableId::new(variable), enabling, effect)
}

fn systems() -> impl Strategy<Value = (System, Order)> {
    (1..=5usize).prop_flat_map(|count| {
        let event = btree_map(0..count, (0..7u8, 0..=MOST, 0..=MOST), 0..=count.min(3));
        let bound = |slack| (vec(vec(0..3u64, MOST as usize + 1), count), slack);
        let order = Just((0..count).map(VariableId::new).collect::<Vec<_>>()).prop_shuffle();
        (
            vec(0..=MOST, count),
            vec(event, 0..8),
            // Many bounds are applied in batches. They are loose, so that some states are left.
            prop_oneof![3 => vec(bound(0..4u64), 0..3), 1 => vec(bound(2..8), 16..50)],
            order,
        )
            .prop_map(|(initial, events, bounds, order)| {
                let mut system = System::new(initial);
                for event in events {
                    let updates = event
                        .into_iter()
                        .map(|(variable, draft)| update(variable, draft))
                        .collect();
                    system.events.push(Event { updates });
                }
                for (terms, slack) in bounds {
                    let sum = WeightedSum { terms };
                    system.bounds.push(Bound {
                        limit: sum.of(&system.initial) + slack,
                        sum,
                    });
                }
                (system, Order::new(order))
            })
    })
}

fn after(system: &System, state: &[u32], event: EventId) -> Option<Vec<u32>> {
    let next = system.events[event.index()].after(state);
    next.filter(|next| {
        system
            .bounds
            .iter()
            .all(|bound| bound.sum.of(next) <= bound.limit)
    })
}

/// The distance of each state that runs reach from `start`.
fn distances(system: &System, start: &[u32]) -> BTreeMap<Vec<u32>, usize> {
    let (mut found, mut queue) = (BTreeMap::new(), VecDeque::from([(start.to_vec(), 0)]));
    while let Some((state, distance)) = queue.pop_front() {
        if let Entry::Vacant(entry) = found.entry(state.clone()) {
            let successors = system
                .event_ids()
                .filter_map(|event| after(system, &state, event));
            queue.extend(successors.map(|next| (next, distance + 1)));
            entry.insert(distance);
        }
    }
    found
}

fn members(reachability: &mut Reachability, set: &Set) -> BTreeSet<Vec<u32>> {
    reachability
        .diagram(set)
        .unwrap()
        .sample(usize::MAX)
        .into_iter()
        .collect()
}

fn end_of(system: &System, run: &[EventId]) -> Vec<u32> {
    run.iter().fold(system.initial.clone(), |state, &event| {
        after(system, &state, event).unwrap()
    })
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn sets_counts_and_runs_are_those_of_a_plain_search((system, order) in systems(), collects: bool, pick: prop::sample::Index) {
        let expected = distances(&system, &system.initial);
        let mut found = Reachability::new(Arc::new(system.clone()), order, &Context::default());
        if collects {
            found.forest.collection_threshold = 0;
        }
        // A search that is stopped again and again must still come to the same end.
        found.allow(Budget(1));
        while found.explore() == Err(Halt::Budget) {
            found.allow(Budget(found.steps()));
        }
        found.allow(Budget::UNLIMITED);
        let states = found.states();
        prop_assert!(members(&mut found, &states).iter().eq(expected.keys()));
        prop_assert_eq!(found.count(&states).unwrap().saturated(), expected.len() as u64);

        let degree = |state: &Vec<u32>| system.event_ids().filter_map(|event| after(&system, state, event)).count();
        prop_assert_eq!(found.count_transitions().unwrap().saturated(), expected.keys().map(degree).sum::<usize>() as u64);
        let dead = found.deadlocks().unwrap();
        prop_assert!(members(&mut found, &dead).iter().eq(expected.keys().filter(|state| degree(state) == 0)));

        let end = expected.keys().nth(pick.index(expected.len())).unwrap();
        let targets = found.select(&states, &[(VariableId(0), end[0]..=end[0])]).unwrap();
        let nearest = |from: &[u32]| distances(&system, from).into_iter().filter(|it| it.0[0] == end[0]).map(|it| it.1).min();
        let leading = found.leading_to(&targets, &states).unwrap();
        prop_assert!(members(&mut found, &leading).iter().eq(expected.keys().filter(|state| nearest(state).is_some())));
        let (wanted, flat) = (found.runs_to(&targets).unwrap(), Potential::default());
        let run = found.shortest_run(&wanted, &flat).unwrap().unwrap();
        prop_assert_eq!((Some(run.len()), end_of(&system, &run)[0]), (nearest(&system.initial), end[0]));
        prop_assert_eq!(end_of(&system, &found.any_run(&wanted, &flat).unwrap().unwrap())[0], end[0]);
    }

    #[test]
    fn runs_that_an_automaton_accepts_are_those_of_a_plain_search(
        (system, order) in systems(),
        locations in vec((vec((any::<u8>(), 0..=MOST, 0..3u32), 0..4), 0..=2 * MOST), 3),
    ) {
        // An edge has a bit for each event, the least value of variable 0, and a target. A location
        // accepts one value of that variable, or none.
        let mut found = Reachability::new(Arc::new(system.clone()), order, &Context::default());
        found.explore().unwrap();
        let reads = |bits: u8, event: &EventId| bits >> event.0 & 1 == 1;
        let mut having = |values| found.select(&found.states(), &[(VariableId(0), values)]).unwrap();
        let automaton = locations.iter().map(|(edges, end)| Location {
            accepting: having(*end..=*end),
            edges: edges.iter().map(|&(bits, least, target)| GuardedEdge {
                steps: system.event_ids().filter(|event| reads(bits, event)).collect(),
                guard: having(least / 2..=MOST),
                target: LocationId(target),
            }).collect(),
        });
        let wanted = WantedRuns { automaton: automaton.collect(), start: found.system().initial.clone(), system: found.system() };

        type Pairs = BTreeSet<(u32, Vec<u32>)>;
        let step = |pairs: &Pairs, event: EventId| -> Pairs {
            let edges = pairs.iter().flat_map(|(at, state)| locations[*at as usize].0.iter().map(move |edge| (edge, state)));
            let open = edges.filter(|(edge, state)| reads(edge.0, &event) && state[0] >= edge.1 / 2);
            open.filter_map(|(edge, state)| Some((edge.2, after(&system, state, event)?))).collect()
        };
        let accepts = |pairs: &Pairs| pairs.iter().any(|(at, state)| state[0] == locations[*at as usize].1);
        let start = Pairs::from([(0, system.initial.clone())]);
        let grown = |pairs: &Pairs| {
            let more: Pairs = system.event_ids().flat_map(|event| step(pairs, event)).chain(pairs.clone()).collect();
            (more != *pairs).then_some(more)
        };
        let expected = std::iter::successors(Some(start.clone()), grown).position(|pairs| accepts(&pairs));
        let shortest = found.shortest_run(&wanted, &Potential::default()).unwrap();
        let any = found.any_run(&wanted, &Potential::default()).unwrap();
        prop_assert_eq!((shortest.as_ref().map(Vec::len), any.is_some()), (expected, expected.is_some()));
        for run in shortest.into_iter().chain(any) {
            prop_assert!(accepts(&run.into_iter().fold(start.clone(), |pairs, event| step(&pairs, event))));
        }
    }
}

/// One token passes along `count` variables, and `count` more are each flipped once.
fn wide_system(count: usize) -> System {
    let mut system = System::new(vec![0; 2 * count]);
    system.initial[0] = 1;
    let change =
        |variable: usize, before: u32| Update::exact(VariableId::new(variable), before, 1 - before);
    let passes = (1..count).map(|to| vec![change(to - 1, 1), change(to, 0)]);
    let flips = (count..2 * count).map(|variable| vec![change(variable, 0)]);
    system
        .events
        .extend(passes.chain(flips).map(|updates| Event { updates }));
    system
}

#[test]
fn a_diagram_of_thousands_of_levels_is_counted_exactly_and_overflows_no_stack() {
    const COUNT: usize = 3000;
    let system = Arc::new(wide_system(COUNT));
    let mut found = Reachability::new(
        Arc::clone(&system),
        Order::by_force(&system),
        &Context::default(),
    );
    found.explore().unwrap();
    let expected = num_bigint::BigUint::from(COUNT) << COUNT;
    assert_eq!(
        found.count(&found.states()).unwrap().to_string(),
        expected.to_string()
    );
}

#[test]
fn a_counter_without_a_bound_stops_at_the_budget_or_at_the_memory_limit() {
    let mut system = System::new(vec![0]);
    let updates = vec![Update::new(VariableId(0), 0..=u32::MAX, Effect::Add(1))];
    system.events.push(Event { updates });
    let context = Context::default().with_max_memory(1 << 20);
    let mut found = Reachability::new(Arc::new(system), Order::new(vec![VariableId(0)]), &context);
    found.allow(Budget(1000));
    assert_eq!(found.explore(), Err(Halt::Budget));
    found.allow(Budget::UNLIMITED);
    assert!(matches!(found.explore(), Err(Halt::Memory(_))));
}
