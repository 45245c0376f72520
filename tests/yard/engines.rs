//! The three engines, the choice among them, and yards far past the grid's reach.

use proptest::strategy::{Strategy, ValueTree};
use serde_json::{Value, json};
use yardnet::{Context, EngineKind, ErrorKind, Role, Verdict, audit, check, check_quick};

use crate::support::general_yard::{Form, GeneralYard, general_yards};
use crate::support::naive_search::NaiveSpace;
use crate::support::random_yard::ring_yards;
use crate::support::{self, stderr, stdout, yardnet};

/// Random general yards, some in which three trains run one mission from outside, and rings of long trains.
fn yards() -> Vec<GeneralYard> {
    let triple = |mut yard: GeneralYard| {
        let Form::Listed(listed) = &mut yard.trains[0].form else {
            return None;
        };
        listed.enters = true;
        let twin = yard.trains[0].clone();
        let is_one_way = !twin.cyclic;
        yard.trains.extend([twin.clone(), twin]);
        is_one_way.then_some(yard)
    };
    let tripled = general_yards(150, 2).filter_map(triple);
    let rings = support::general_yard::long_rings(200);
    general_yards(200, 3).chain(tripled).chain(rings).collect()
}

#[test]
fn the_hashed_and_symbolic_engines_agree_with_the_naive_search_on_general_yards() {
    for yard in yards() {
        let (space, net, text) = (yard.space(), yard.net(), yard.toml());
        let expected = space.counts();
        let nearest = space
            .bad_ends()
            .iter()
            .map(|end| space.depth[end.index()])
            .min();
        let mut audits = Vec::new();
        for engine in [EngineKind::Hashed, EngineKind::Symbolic] {
            let context = Context::default().with_engine(engine);
            let found = check(&net, &context).unwrap();
            let counts = support::counts(&found);
            assert_eq!(counts, expected, "{engine}\n{text}");
            assert_eq!(
                (found.trace.len(), found.shortest, found.engine),
                (nearest.unwrap_or(0), true, Some(engine)),
                "{text}"
            );
            assert_eq!(found.avoidable, nearest.map(|_| !space.doomed[0]), "{text}");
            audits.push(audit(&net, &context).unwrap().forbidden_safe_states);
        }
        assert_eq!(audits[0], audits[1], "{text}");
    }
}

/// Replays the moves of `verdict` that have one of `roles`, and checks that they end in trouble.
fn assert_real_trouble(yard: &support::random_yard::RandomYard, verdict: &Verdict, roles: &[Role]) {
    let kept = verdict
        .trace
        .iter()
        .zip(&verdict.roles)
        .filter(|it| roles.contains(it.1));
    let step = |state, (step, _): (&yardnet::Move, _)| {
        support::naive_search::step(yard, &state, step.train as usize).unwrap()
    };
    let end = kept.fold(vec![0; yard.trains.len()], step);
    // The needed trains must be doomed from there even with no other train in the yard.
    let mut alone = yard.clone();
    alone.trains.clear();
    for &train in &verdict.needed_trains {
        let (mut train, at) = (yard.trains[train as usize].clone(), end[train as usize]);
        for row in train.weights.iter_mut().chain([&mut train.route]) {
            row.rotate_left(at);
            row.truncate(if train.cyclic {
                row.len()
            } else {
                row.len() - at
            });
        }
        alone.trains.push(train);
    }
    assert!(NaiveSpace::of(&alone).doomed[0], "{}", yard.toml());
}

#[test]
fn a_quick_check_gives_the_right_verdict_and_a_trace_is_a_run_without_its_unneeded_moves() {
    let mut runner = proptest::test_runner::TestRunner::new(support::seeded(1));
    let rings = (0..40).map(|_| ring_yards().new_tree(&mut runner).unwrap().current());
    let (mut early, mut clearing, mut unneeded) = (0, 0, 0);
    let halves = support::random_yard::seeded_yards(200, 3, 4);
    let split = halves
        .chunks(2)
        .map(support::random_yard::RandomYard::side_by_side);
    for yard in rings
        .chain(support::random_yard::seeded_yards(150, 5, 6))
        .chain(split)
    {
        let (net, naive) = (yard.net(), NaiveSpace::of(&yard));
        let [full, quick] =
            [check, check_quick].map(|check| check(&net, &Context::default()).unwrap());
        assert_eq!(
            quick.holds(),
            naive.doomed_states().is_empty(),
            "{}",
            yard.toml()
        );
        if !full.holds() {
            assert_eq!(quick.avoidable, Some(!naive.doomed[0]));
            for verdict in [&full, &quick] {
                assert_real_trouble(&yard, verdict, &[Role::Needed, Role::ClearsTheWay]);
                assert_real_trouble(
                    &yard,
                    verdict,
                    &[Role::Needed, Role::ClearsTheWay, Role::Unneeded],
                );
            }
        }
        early += usize::from(quick.counts.is_none());
        clearing += usize::from(full.roles.contains(&Role::ClearsTheWay));
        unneeded += usize::from(full.roles.contains(&Role::Unneeded));
    }
    assert!(
        early > 50 && clearing > 2 && unneeded > 10,
        "{early} {clearing} {unneeded}"
    );
}

/// Trains from both ends of a single track, which has some passing loops.
fn single_track(each_way: usize, loops: usize) -> String {
    let train = |number: usize| {
        let side = ["up", "down"][number % 2];
        let mut stops: Vec<String> = (0..loops)
            .flat_map(|at| [format!("s{at}"), format!("{side}{at}")])
            .collect();
        stops.push(format!("s{loops}"));
        if number % 2 == 1 {
            stops.reverse();
        }
        format!("[[train]]\nenters = true\nleaves = true\nmission = {stops:?}\n")
    };
    (0..2 * each_way).map(train).collect()
}

#[test]
fn counts_past_64_bits_are_exact_in_text_and_json_and_saturate_in_the_library() {
    let apart = |train: usize| {
        format!(
            "[[train]]\nmission = {:?}\n",
            Vec::from_iter(10 * train..10 * train + 10)
        )
    };
    let yard: String = (0..45).map(apart).collect();
    let run = yardnet()
        .args(["check", "-", "--json"])
        .write_stdin(yard.clone())
        .assert()
        .success();
    // Each of the 45 trains can move at 9 of its 10 positions, and there is one `arrived` loop.
    let (states, transitions) = (
        format!("1{}", "0".repeat(45)),
        format!("405{}1", "0".repeat(43)),
    );
    let text = stdout(run.get_output());
    assert!(
        text.contains(&format!("\"states\": {states},"))
            && text.contains(&format!("\"transitions\": {transitions}\n")),
        "{text}"
    );
    let run = yardnet()
        .args(["check", "-"])
        .write_stdin(yard.clone())
        .assert()
        .success();
    assert!(stdout(run.get_output()).contains(&format!(" 1{}\n", ",000".repeat(15))));
    let net = yardnet::Net::new(
        &yardnet::Yard::parse(&yard, "apart.toml").unwrap(),
        &Default::default(),
    )
    .unwrap();
    let verdict = check(&net, &Context::default()).unwrap();
    assert_eq!(
        (verdict.states, verdict.counts.unwrap().states.to_string()),
        (u64::MAX, states)
    );
}

#[test]
fn an_engine_that_declines_is_bad_usage() {
    let run = yardnet()
        .args(["check", "-", "--engine", "grid"])
        .write_stdin(single_track(1, 1))
        .assert()
        .code(2);
    assert!(stderr(run.get_output()).contains("the grid engine declines"));
    yardnet()
        .args(["unfold", "nets/single-track.toml", "--engine", "symbolic"])
        .assert()
        .code(2);
    let net = yardnet::Net::new(
        &yardnet::Yard::parse(&single_track(1, 1), "line.toml").unwrap(),
        &Default::default(),
    )
    .unwrap();
    let error = check(&net, &Context::default().with_engine(EngineKind::Grid)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Input);
}

#[test]
fn each_size_of_yard_gets_the_engine_that_suits_it_and_the_same_output_on_any_threads() {
    for (yard, engine) in [("oneway8", "grid"), ("complete8", "symbolic")] {
        let on = |threads: &str| {
            support::json(yardnet().args([
                "check",
                &format!("nets/{yard}.toml"),
                "--threads",
                threads,
            ]))
        };
        let found = on("1");
        assert_eq!(
            (&found["engine"], &found["shortest"]),
            (&json!(engine), &json!(true))
        );
        assert_eq!(found, on("3"));
    }
}

/// Without its section this yard is huge, and its diagrams are large either way.
#[test]
fn a_yard_whose_section_leaves_few_states_goes_to_the_hashed_engine() {
    let yard = support::tight_yard::tight_yard(1);
    let found = support::json(yardnet().args(["check", "-"]).write_stdin(yard));
    // Each train is before or past the section, or else is the only one at any of its 9 endpoints.
    let states = (1 << 15) + 15 * 9 * (1 << 14);
    assert_eq!(found["states"], states);
    assert_eq!(found["engine"], "hashed");
}

#[test]
fn a_quick_check_and_a_check_that_runs_out_of_memory_give_a_run_and_no_counts() {
    for options in [
        &["--quick"][..],
        &["--max-memory", "30M", "--engine", "hashed"],
    ] {
        let mut command = yardnet();
        command
            .args(["check", "-"])
            .args(options)
            .write_stdin(single_track(60, 30));
        assert!(stdout(command.assert().code(1).get_output()).contains("states were not counted"));
        let found = support::json(&mut command);
        assert_eq!(
            (&found["holds"], &found["states"], &found["avoidable"]),
            (&json!(false), &Value::Null, &json!(true))
        );
        assert_eq!(found["needed_trains"].as_array().unwrap().len(), 4);
    }
}

/// A shuttle must finish 40 laps to let a long-distance train through, which then meets another
/// head on. Four more trains circle on rings of their own, and only add states.
fn many_laps() -> String {
    let mut yard =
        "[[train]]\ncyclic = true\nmission = [1, 2, 1]\n[[train]]\nmission = [8, 6, 5, 9]\n"
            .to_owned();
    yard += &format!(
        "[[train]]\nmission = {:?}\n",
        [[0, 2, 0, 1].repeat(40), vec![4, 5, 6, 7]].concat()
    );
    for ring in [100, 200, 300] {
        let mission: Vec<usize> = (0..=12).map(|at| ring + at % 12).collect();
        yard += &format!("[[train]]\ncyclic = true\nmission = {mission:?}\n");
    }
    yard
}

#[test]
fn the_search_for_a_trace_is_bounded_and_never_loses_the_verdict() {
    let run = |options: &[&str]| {
        support::json(
            yardnet()
                .args(["check", "-"])
                .args(options)
                .write_stdin(many_laps()),
        )
    };
    let expected = run(&["--engine", "symbolic"]);
    let length = |found: &Value| found["trace"].as_array().unwrap().len();
    assert!(length(&expected) > 200 && expected["shortest"] == true);
    // The grid gives up on its own search, and another engine finds the trace.
    let found = run(&["--max-memory", "12M"]);
    assert_eq!(
        (&found["engine"], &found["doomed"], length(&found)),
        (&json!("grid"), &expected["doomed"], length(&expected))
    );
    // With no other engine to ask, the counts still stand.
    let found = run(&["--max-memory", "8M", "--engine", "grid"]);
    assert_eq!(
        (&found["doomed"], &found["shortest"]),
        (&expected["doomed"], &json!(false))
    );
}

#[test]
#[ignore = "needs ../shared"]
fn every_large_reference_yard_has_its_exact_counts() {
    let rows = support::shared_rows("yards/large.tsv");
    assert!(rows.len() >= 9);
    for row in rows {
        let context = Context::default();
        let yard =
            yardnet::Yard::read(support::shared(&format!("yards/{}", row[0])), &context).unwrap();
        let verdict = check(
            &yardnet::Net::new(&yard, &Default::default()).unwrap(),
            &context,
        )
        .unwrap();
        let counts = verdict.counts.as_ref().unwrap();
        let found = [
            &counts.states,
            &counts.transitions,
            &counts.deadlocks,
            &counts.doomed,
        ];
        assert_eq!(found.map(ToString::to_string), row[2..], "{}", row[0]);
        assert!(
            verdict.shortest && verdict.trace.is_empty() == verdict.holds(),
            "{}",
            row[0]
        );
    }
}
