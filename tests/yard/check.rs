//! `check` against counts that were computed apart from yardnet.

use serde_json::{Value, json};
use yardnet::{Context, Net, Selection, Verdict, Yard, check};

use crate::support::{self, stdout, yardnet};

/// Each row has a yard, options, and five counts, of which `?` was not computed.
fn assert_rows(rows: Vec<Vec<String>>) {
    assert!(rows.len() > 20);
    for row in rows {
        let options = row[1].split(' ').filter(|&option| option != "-");
        let found = support::json(
            yardnet()
                .arg("check")
                .arg(format!("nets/{}", row[0]))
                .args(options),
        );
        let trace = json!(found["trace"].as_array().unwrap().len());
        let counts = ["states", "transitions", "deadlocks", "doomed"].map(|key| &found[key]);
        for (count, expected) in counts.into_iter().chain([&trace]).zip(&row[2..]) {
            assert!(
                *expected == "?" || *count == expected.parse::<u64>().unwrap(),
                "{row:?} gave {found}"
            );
        }
        assert_eq!(found["holds"], found["doomed"] == 0);
    }
}

#[test]
fn the_sample_yards_have_their_known_counts() {
    assert_rows(support::rows(include_str!("expected.tsv")));
}

#[test]
#[ignore = "needs ../shared, and 4 GB of memory"]
fn every_reference_row_matches_the_whole_metro_included() {
    assert_rows(support::shared_rows("yards/expected.tsv"));
}

#[test]
fn a_counterexample_says_who_waits_for_whom() {
    let run = yardnet()
        .args(["check", "nets/single-track.toml"])
        .assert()
        .code(1);
    let text = stdout(run.get_output());
    assert!(
        text.contains("east (0)  stands on 2 and waits for west to leave 3"),
        "{text}"
    );
    assert!(
        text.contains("loop (2)  stands on 7 and can move to 8"),
        "{text}"
    );
    let run = yardnet()
        .args(["check", "nets/oneway8.toml", "--limit", "A=6"])
        .assert()
        .code(1);
    assert!(stdout(run.get_output()).contains("waits for room in section A (at 6 of 6)"));
}

#[test]
fn a_train_keeps_its_number_when_others_are_left_out() {
    let yard =
        "train = [{ mission = [1] }, { name = \"x\", mission = [2, \"b\", 4] }, { mission = [4] }]";
    let found = support::json(
        yardnet()
            .args(["check", "-", "--trains", "x,2"])
            .write_stdin(yard),
    );
    assert_eq!(
        found["trace"],
        json!([{ "train": 1, "from": 2, "to": "b" }])
    );
    assert_eq!(found["end"][0]["waits_for"], json!([{ "train": 2 }]));
}

fn verdict(trains: impl Iterator<Item = Vec<usize>>, cyclic: bool) -> Verdict {
    let text: String = trains
        .map(|mission| format!("[[train]]\ncyclic = {cyclic}\nmission = {mission:?}\n"))
        .collect();
    let net = Net::new(
        &Yard::parse(&text, "many.toml").unwrap(),
        &Selection::default(),
    )
    .unwrap();
    check(&net, &Context::default().with_max_memory(200 << 20)).unwrap()
}

#[test]
fn a_huge_and_nearly_empty_grid_needs_no_flag() {
    // Each of the three free endpoints passes back through the queue: C(trains + 3, 3) states.
    for (trains, states) in [(40, 12_341), (100, 176_851)] {
        let queue = verdict((0..trains).map(|train| (train..train + 4).collect()), false);
        assert_eq!((queue.states, queue.holds()), (states, true));
    }
    // The trains keep their order: 20 turns of it for each of C(22, 2) pairs of free endpoints.
    let ring = verdict(
        (0..20).map(|train| (train..=train + 22).map(|at| at % 22).collect()),
        true,
    );
    assert_eq!((ring.states, ring.holds()), (20 * 231, true));
}

#[test]
fn missions_may_be_long() {
    let long = verdict(
        [(0..10_000).collect(), (10_000..10_070).collect()].into_iter(),
        false,
    );
    assert_eq!((long.states, long.holds()), (700_000, true));
}

fn audit(options: &[&str]) -> Value {
    support::json(
        yardnet()
            .args(["check", "nets/oneway8.toml", "--audit"])
            .args(options),
    )["audit"]
        .take()
}

#[test]
fn an_audit_counts_the_safe_states_that_sections_forbid() {
    let paper = audit(&[]);
    assert_eq!(
        (&paper["forbidden_safe_states"], &paper["example"]),
        (&json!(0), &Value::Null)
    );
    assert_eq!(
        paper["sections"][0],
        json!({ "name": "A", "redundant": false, "states_kept_out": 8, "holds_without": false })
    );
    let tight = audit(&["--limit", "A=6", "--limit", "B=6"]);
    assert_eq!(tight["forbidden_safe_states"], 808);
    assert_eq!(tight["example"]["trains"].as_array().unwrap().len(), 8);
    assert_eq!(audit(&["--limit", "B=8"])["sections"][1]["redundant"], true);
}

#[test]
fn audits_of_random_yards_match_the_naive_search() {
    use support::naive_search::NaiveSpace;
    let mut lossy = 0;
    for yard in support::random_yard::seeded_yards(120, 4, 6) {
        let found = support::json(
            yardnet()
                .args(["check", "-", "--audit"])
                .write_stdin(yard.toml()),
        );
        let naive = NaiveSpace::of(&yard);
        let mut bare = yard.clone();
        bare.limits.fill(u32::MAX);
        let reached = |state: &&Vec<usize>| naive.graph.node_weights().any(|other| other == *state);
        let lost = NaiveSpace::of(&bare)
            .safe_states()
            .iter()
            .filter(|state| !reached(state))
            .count();
        assert_eq!(
            found["audit"]["forbidden_safe_states"],
            lost,
            "{}",
            yard.toml()
        );
        assert_eq!(found["audit"]["example"].is_null(), lost == 0);
        lossy += usize::from(lost > 0);
        for section in 0..yard.limits.len() {
            let mut without = yard.clone();
            without.limits[section] = u32::MAX;
            let same = NaiveSpace::of(&without).graph.node_count() == naive.graph.node_count();
            assert_eq!(found["audit"]["sections"][section]["redundant"], same);
        }
    }
    assert!(lossy >= 5, "only {lossy} yards tested the count");
}

#[test]
fn a_doomed_state_with_nobody_waiting_yet_is_followed_to_its_jam() {
    let yard = "train = [{ name = 'up', mission = [1, 2, 3, 4, 5, 6] }, { name = 'down', mission = [7, 5, 4, 3, 2, 8] }, { cyclic = true, mission = [9, 10, 9] }]";
    let text = stdout(
        yardnet()
            .args(["check", "-"])
            .write_stdin(yard)
            .assert()
            .code(1)
            .get_output(),
    );
    let (_, jam) = text.split_once("stuck for good:").unwrap();
    assert!(
        jam.contains("stands on 3 and waits for down to leave 4") && !jam.contains("train2"),
        "{text}"
    );
}
