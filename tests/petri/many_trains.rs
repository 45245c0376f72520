//! Yards that no grid could hold, whose counts follow from their shape.

use std::fmt::Write;

use yardnet::{Context, EngineKind, ErrorKind, Net, Selection, Verdict, Yard};

use crate::support::{counts, on_threads};

fn net(toml: &str) -> Net {
    Net::new(
        &Yard::parse(toml, "yard.toml").unwrap(),
        &Selection::default(),
    )
    .unwrap()
}

fn check(toml: &str) -> Verdict {
    yardnet::check(&net(toml), &Context::default()).unwrap()
}

fn train(cyclic: bool, mission: impl IntoIterator<Item = u64>) -> String {
    let mission: Vec<u64> = mission.into_iter().collect();
    format!("[[train]]\ncyclic = {cyclic}\nmission = {mission:?}\n")
}

fn choose(n: u64, k: u64) -> u64 {
    (1..=k).fold(1, |product, i| product * (n - k + i) / i)
}

/// Trains nose to tail, each with `steps` to go.
fn queue(trains: u64, steps: u64) -> String {
    let starts = (0..trains).rev();
    starts
        .map(|start| train(false, start..=start + steps))
        .collect()
}

/// A state is a choice of free endpoints. A move is a train with a free one ahead.
fn queue_counts(trains: u64, steps: u64) -> [u64; 4] {
    let moves = (trains + steps - 1) * choose(trains + steps - 2, steps - 1);
    [choose(trains + steps, steps), moves + 1, 0, 0]
}

fn ring(trains: u64, length: u64) -> String {
    let lap = |start| train(true, (0..=length).map(|step| (start + step) % length));
    (0..trains).map(lap).collect()
}

#[test]
fn forty_trains_queue_on_one_line() {
    for threads in [1, 3] {
        let verdict = on_threads(threads, || check(&queue(40, 4)));
        assert_eq!(counts(&verdict), queue_counts(40, 4));
    }
}

#[test]
fn three_hundred_trains_queue_on_one_line() {
    assert_eq!(counts(&check(&queue(300, 2))), queue_counts(300, 2));
}

#[test]
fn twenty_trains_circle_a_ring_with_two_free_endpoints() {
    let moves = 20 * 22 * 20;
    assert_eq!(
        counts(&check(&ring(20, 22))),
        [20 * choose(22, 2), moves, 0, 0]
    );
}

#[test]
fn a_train_that_parks_on_the_ring_dooms_every_state() {
    let verdict = check(&(ring(20, 22) + &train(false, [99, 21])));
    assert!(verdict.deadlocks > 0);
    assert_eq!(verdict.doomed, verdict.states);
}

#[test]
fn missions_may_have_thousands_of_steps_through_a_hundred_sections() {
    const TRAINS: u64 = 30;
    const STEPS: u64 = 2000;
    // Two trains take one line in turn. The others shuttle to one endpoint that they share.
    let mut toml = String::new();
    let line: Vec<u64> = (1000..1000 + STEPS - 2).collect();
    for section in 0..100 {
        let endpoints = &line[..line.len() - section];
        writeln!(
            toml,
            "[[section]]\nname = 'S{section}'\nlimit = 1\nendpoints = {endpoints:?}"
        )
        .unwrap();
    }
    toml += &train(false, [vec![0], line.clone(), vec![9000]].concat());
    toml += &train(false, [vec![1], line, vec![9001]].concat());
    toml.extend((2..TRAINS).map(|own| train(true, [10_000 + own, 20_000, 10_000 + own])));
    let verdict = check(&toml);
    // Either long train is on the line while the other is at an end, or both are at ends. At most
    // one of the others is on the endpoint that they share.
    assert_eq!(verdict.states, (4 * (STEPS - 2) + 4) * (TRAINS - 1));
    assert!(verdict.holds());
}

#[test]
fn the_memory_limit_says_how_far_the_search_came() {
    // The decision diagrams of this queue fit in the limit, so the test asks for the hash table.
    let context = Context::default()
        .with_engine(EngineKind::Hashed)
        .with_max_memory(1 << 20);
    let error = yardnet::check(&net(&queue(40, 30)), &context).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Limit);
    assert!(error.message().starts_with("exploring past "), "{error}");
}
