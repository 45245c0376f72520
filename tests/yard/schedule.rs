//! `schedule` finds a run exactly where the naive search has one.

use std::collections::BTreeSet;

use serde_json::json;
use yardnet::{Context, Move, Schedule, schedule};

use crate::support::general_yard::{GeneralTrain, GeneralYard, general_yards, long_rings};
use crate::support::naive_search::NaiveSpace;
use crate::support::random_yard::seeded_yards;
use crate::support::{self, stdout, yardnet};
use crate::yard::general::net;

fn scheduled(text: &str) -> Schedule {
    schedule(&net(text), &Context::default().with_max_memory(200 << 20)).unwrap()
}

fn legs(trace: &[Move]) -> usize {
    trace.chunk_by(|one, next| one.train == next.train).count()
}

fn assert_gets_through(yard: &GeneralYard, found: &Schedule) {
    let (lead_in, cycle) = found
        .trace
        .split_at(found.cycle_start.unwrap_or(found.trace.len()));
    let mut ends = yard.replay(yard.start(), lead_in);
    ends.retain(|end| yard.has_finished(end) && yard.replay(end.clone(), cycle).contains(end));
    assert!(!ends.is_empty(), "{}", yard.toml());
    let moving: BTreeSet<usize> = cycle.iter().map(|step| step.train as usize).collect();
    let cyclic = (0..yard.trains.len()).filter(|&train| yard.trains[train].cyclic);
    assert_eq!(moving, cyclic.collect(), "{}", yard.toml());
}

/// `is_doomed` judges the yard with only the given trains.
fn assert_minimal(group: &[u32], is_doomed: impl Fn(&[usize]) -> bool) {
    let group: Vec<usize> = group.iter().map(|&train| train as usize).collect();
    assert!(is_doomed(&group));
    for index in 0..group.len() {
        assert!(!is_doomed(&[&group[..index], &group[index + 1..]].concat()));
    }
}

#[test]
fn general_yards_get_a_run_or_a_minimal_group() {
    let (mut runs, mut large_groups) = (0, 0);
    for yard in general_yards(600, 4).chain(long_rings(150)) {
        let found = scheduled(&yard.toml());
        match &found.stuck {
            None => assert_gets_through(&yard, &found),
            // A group that is doomed by itself dooms the yard, so the whole need not be searched.
            Some(group) => assert_minimal(&group.trains, |kept| yard.only(kept).space().doomed[0]),
        }
        runs += usize::from(found.is_possible());
        large_groups += usize::from(found.stuck.is_some_and(|group| group.trains.len() > 2));
    }
    assert!(
        (150..700).contains(&runs) && large_groups >= 3,
        "{runs} runs, {large_groups} groups"
    );
}

#[test]
fn plain_yards_have_a_run_exactly_where_the_start_is_safe() {
    for yard in seeded_yards(400, 5, 6) {
        let found = scheduled(&yard.toml());
        assert_eq!(
            found.is_possible(),
            !NaiveSpace::of(&yard).doomed[0],
            "{}",
            yard.toml()
        );
        let Some(group) = found.stuck else { continue };
        assert_minimal(&group.trains, |kept| {
            let mut part = yard.clone();
            part.trains = kept
                .iter()
                .map(|&train| yard.trains[train].clone())
                .collect();
            NaiveSpace::of(&part).doomed[0]
        });
    }
}

fn ring(trains: u32, size: u32, train: impl Fn(u32) -> GeneralTrain) -> GeneralYard {
    GeneralYard {
        capacities: vec![1; size as usize],
        sections: Vec::new(),
        trains: (0..trains).map(train).collect(),
    }
}

#[test]
fn each_train_of_a_large_ring_goes_round_once_in_a_few_legs() {
    for (gap, length, enters) in [(3, 1, false), (4, 3, false), (0, 2, true)] {
        let yard = ring(50, 200, |it| {
            GeneralTrain::round(200, it * gap, length, enters)
        });
        let found = scheduled(&yard.toml());
        assert_gets_through(&yard, &found);
        let cycle = &found.trace[found.cycle_start.unwrap()..];
        assert_eq!(cycle.len(), 50 * 200);
        assert!(legs(cycle) < 50 * 10, "{} legs", legs(cycle));
    }
}

#[test]
fn a_full_ring_is_stuck_with_all_its_trains() {
    let yard = ring(40, 80, |it| GeneralTrain::round(80, 2 * it, 2, false));
    assert_eq!(scheduled(&yard.toml()).stuck.unwrap().trains.len(), 40);
}

/// A single-track line of two-track stations. Each train is its station, its track and its direction.
fn line(stations: i32, trains: impl Iterator<Item = (i32, i32, i32)>) -> String {
    let train = |(start, track, direction): (i32, i32, i32)| {
        let ahead = (1..)
            .map(|k| start + k * direction)
            .take_while(|at| (0..stations).contains(at));
        let stop = |at: i32| format!(", 'b{}', ['s{at}t0', 's{at}t1']", at.min(at - direction));
        let rest: String = ahead.map(stop).collect();
        format!("[[train]]\nleaves = true\nmission = ['s{start}t{track}'{rest}]\n")
    };
    trains.map(train).collect()
}

#[test]
fn a_crowded_line_is_decided_in_little_memory() {
    let both_ways = |station: i32| [(station, 0, 1), (station, 1, -1)];
    assert!(scheduled(&line(20, (0..20).flat_map(both_ways))).is_possible());
    // Two stations that are full of trains which face each other can never be cleared.
    let jam = [(10, 0, 1), (10, 1, 1), (11, 0, -1), (11, 1, -1)];
    let others = [1, 4, 7, 14, 17].into_iter().flat_map(both_ways);
    let stuck = scheduled(&line(20, others.chain(jam))).stuck.unwrap();
    assert_eq!(stuck.trains, [10, 11, 12, 13]);
}

#[test]
fn the_whole_metro_gets_a_cycle_that_moves_every_train() {
    let found = scheduled(include_str!("../../nets/complete8.toml"));
    let cycle = &found.trace[found.cycle_start.unwrap()..];
    assert_eq!(
        BTreeSet::from_iter(cycle.iter().map(|step| step.train)).len(),
        8
    );
}

#[test]
fn a_train_that_parks_on_the_metro_is_named_with_one_other() {
    let metro = include_str!("../../nets/complete8.toml");
    let stuck = scheduled(&format!("{metro}\n[[train]]\nmission = ['shed', 13]")).stuck;
    assert!(matches!(stuck.unwrap().trains[..], [_, 8]));
}

#[test]
fn too_many_trains_for_a_terminus_are_found_by_counting() {
    let train = |start: u32, platforms: u32| {
        format!(
            "{{ mission = ['s{start}', 'throat', {:?}] }},",
            Vec::from_iter(0..platforms)
        )
    };
    // Only the first train can take platform 14, and it must.
    let trains: String = (0..14).map(|start| train(start, 14)).collect();
    assert!(scheduled(&format!("train = [{}{trains}]", train(99, 15))).is_possible());
    let stuck = scheduled(&format!("train = [{}{trains}]", train(99, 14))).stuck;
    assert_eq!(stuck.unwrap().trains.len(), 15);
}

#[test]
fn each_trains_moves_are_kept_together() {
    // The first train must wait in the middle for the second, so three legs are the fewest.
    let crossing =
        "train = [{ mission = [1, 2, 3, 10, 5, 6, 7] }, { mission = [7, 6, 5, 11, 3, 2, 1] }]";
    assert_eq!(legs(&scheduled(crossing).trace), 3);
    let following = "train = [{ mission = [1, 2, 3, 4, 5] }, { mission = [2, 3, 4, 5, 6] }, { mission = [8, 9] }]";
    assert_eq!(legs(&scheduled(following).trace), 3);
    assert_eq!(
        legs(&scheduled(include_str!("../../nets/single-track.toml")).trace),
        3
    );
}

#[test]
fn the_command_exits_0_with_a_run_and_1_with_a_group() {
    let enters = "train = [{ number = 4, enters = true, leaves = true, mission = ['a', 2] }]";
    let found = support::json(yardnet().args(["schedule", "-"]).write_stdin(enters));
    let step = |from, to| json!({ "train": 4, "from": from, "to": to });
    let trace = [
        step(json!(null), json!("a")),
        step(json!("a"), json!(2)),
        step(json!(2), json!(null)),
    ];
    assert_eq!(
        [&found["possible"], &found["trace"], &found["stuck"]],
        [&json!(true), &json!(trace), &json!([])]
    );
    yardnet()
        .args(["schedule", "-"])
        .write_stdin(enters)
        .assert()
        .code(0);

    let head_on =
        "train = [{ mission = [1, 2, 3] }, { mission = [7, 8] }, { mission = [3, 2, 1] }]";
    let found = support::json(yardnet().args(["schedule", "-"]).write_stdin(head_on));
    assert_eq!(
        [&found["possible"], &found["trace"], &found["stuck"]],
        [&json!(false), &json!([]), &json!([0, 2])]
    );
    assert_eq!(found["why"]["end"][0]["waits_for"], json!([{ "train": 2 }]));
    let run = yardnet()
        .args(["schedule", "-"])
        .write_stdin(head_on)
        .assert()
        .code(1);
    assert!(stdout(run.get_output()).contains("stands on 2 and waits for train2 to leave 3"));
}

#[test]
fn a_train_that_stays_where_it_arrived_is_told_to_leave() {
    let yard = "train = [{ name = 'IC1', mission = ['A1', 'B', 'C'] }, { name = 'IC2', mission = ['A2', 'B', 'C'] }]";
    for command in ["schedule", "synthesize"] {
        let run = yardnet()
            .args([command, "-"])
            .write_stdin(yard)
            .assert()
            .code(1);
        let text = stdout(run.get_output());
        let phrases = [
            "has arrived, it stays on C",
            "`leaves = true`",
            "`capacity`",
        ];
        assert!(
            phrases.iter().all(|phrase| text.contains(phrase)) && !text.contains("too tight"),
            "{text}"
        );
    }
}
