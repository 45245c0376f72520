//! `verify` with `--ctl`, `--ltl`, `--fair`, `--time-limit` and property files.

use serde_json::{Value, json};

use super::language::mutex;
use crate::petri::pnml::{file, place, transition};
use crate::support::{gzipped, json, saved, stderr, stdout, yardnet};

fn properties(formulas: &[(&str, &str)]) -> String {
    let property = |(id, formula): &(&str, &str)| {
        format!("<property><id>{id}</id>\n<formula>{formula}</formula></property>\n")
    };
    let body = String::from_iter(formulas.iter().map(property));
    format!(
        "<?xml version=\"1.0\"?>\n<property-set xmlns=\"http://mcc.lip6.fr/\">\n{body}</property-set>\n"
    )
}

fn column(found: &Value, key: &str) -> Value {
    found["results"]
        .as_array()
        .unwrap()
        .iter()
        .map(|it| it[key].clone())
        .collect()
}

#[test]
fn a_property_file_keeps_its_order_and_its_ids() {
    let folder = tempfile::tempdir().unwrap();
    let both = "<tokens-count><place>cs1</place><place>cs2</place></tokens-count>";
    let text = properties(&[
        (
            "z-safe",
            &format!(
                "<all-paths><globally><integer-le>{both}<integer-constant>1</integer-constant></integer-le></globally></all-paths>"
            ),
        ),
        (
            "m-bound",
            "<place-bound><place>idle1</place><place>idle2</place></place-bound>",
        ),
        (
            "a-live",
            "<all-paths><globally><finally><is-fireable><transition>leave1</transition></is-fireable></finally></globally></all-paths>",
        ),
    ]);
    let path = folder.path().join("questions.xml.gz");
    std::fs::write(&path, gzipped(text.as_bytes())).unwrap();
    let mut command = yardnet();
    command
        .arg("verify")
        .arg(saved(&folder, "mutex.pnml", &mutex()))
        .arg("-f")
        .arg(&path);
    let printed = stdout(command.assert().code(1).get_output());
    assert!(
        printed.starts_with("holds: z-safe\nbound 2: m-bound\ndoes not hold: a-live\nA lasso of"),
        "{printed}"
    );
    let found = json(&mut command);
    assert_eq!(
        column(&found, "formula"),
        json!(["z-safe", "m-bound", "a-live"])
    );
    assert_eq!(
        [column(&found, "holds"), column(&found, "bound")],
        [json!([true, null, false]), json!([null, 2, null])]
    );
}

#[test]
fn only_the_id_tells_the_next_of_ctl_from_that_of_ltl() {
    let (folder, next) = (
        tempfile::tempdir().unwrap(),
        "<all-paths><next><false/></next></all-paths>",
    );
    let questions = saved(
        &folder,
        "q.xml",
        &properties(&[("n-CTLFireability-00", next), ("n-LTLFireability-00", next)]),
    );
    let found = json(
        yardnet()
            .arg("verify")
            .arg(saved(&folder, "dead.pnml", &file(&place("p", 0))))
            .arg("-f")
            .arg(questions),
    );
    assert_eq!(column(&found, "holds"), json!([true, false]));
}

#[test]
fn a_bad_property_file_is_refused_at_its_line() {
    let folder = tempfile::tempdir().unwrap();
    let net = saved(&folder, "mutex.pnml", &mutex());
    for (formula, cause) in [
        (
            "<is-fireable><transition>entr1</transition></is-fireable>",
            "there is no transition `entr1`",
        ),
        (
            "<is-fireable><place>cs1</place></is-fireable>",
            "expected <transition>, but found <place>",
        ),
        (
            "<negation><true/><true/></negation>",
            "<negation> cannot have 2 elements",
        ),
        (
            "<all-paths><until><before><true/></before><before><true/></before></until></all-paths>",
            "<until> needs exactly one <before>",
        ),
        (
            "<integer-le><integer-constant>1.5</integer-constant><true/></integer-le>",
            "this is no whole number",
        ),
        ("<maybe/>", "expected a formula, but found <maybe>"),
        ("<true>", "this is not well-formed XML"),
    ] {
        let questions = saved(&folder, "q.xml", &properties(&[("x", formula)]));
        let said = stderr(
            yardnet()
                .arg("verify")
                .arg(&net)
                .arg("-f")
                .arg(questions)
                .assert()
                .code(2)
                .get_output(),
        );
        assert!(said.contains(cause) && said.contains("q.xml:4"), "{said}");
    }
}

#[test]
fn a_time_limit_prints_what_is_decided_and_exits_with_3() {
    // Whether the heap can always be emptied again takes all its infinitely many markings to decide.
    let body = [
        place("heap", 0),
        transition("make", &[], &["heap"]),
        transition("use", &["heap"], &[]),
    ]
    .concat();
    let folder = tempfile::tempdir().unwrap();
    let bound = saved(
        &folder,
        "q.xml",
        &properties(&[("most", "<place-bound><place>heap</place></place-bound>")]),
    );
    let mut command = yardnet();
    command
        .arg("verify")
        .arg(saved(&folder, "heap.pnml", &file(&body)))
        .arg("-f")
        .arg(bound);
    command.args([
        "--ctl",
        "AG EF tokens(heap) == 0",
        "--ctl",
        "EF tokens(heap) > 2",
        "--time-limit",
        "1",
    ]);
    let output = command
        .arg("--json")
        .assert()
        .code(3)
        .get_output()
        .stdout
        .clone();
    let found: Value = serde_json::from_slice(&output).unwrap();
    assert_eq!(
        [&found["holds"], &column(&found, "holds")],
        [&Value::Null, &json!([null, true, null])]
    );
    assert_eq!(
        found["results"][1]["labels"],
        json!(["make", "make", "make"])
    );
    assert_eq!(
        [
            found["results"][0].get("holds"),
            found["results"][2].get("bound")
        ],
        [Some(&Value::Null); 2]
    );
}

#[test]
fn a_time_limit_stops_the_mu_calculus_too() {
    let alternating = "nu X. mu Y. [move(0)]X && [!move(0)]Y";
    let mut command = yardnet();
    command.args([
        "verify",
        "nets/cyclic8.toml",
        alternating,
        "--time-limit",
        "0.2",
    ]);
    assert!(stdout(command.assert().code(3).get_output()).starts_with("undecided: nu X."));
}

#[test]
fn arguments_that_do_not_go_together_are_refused() {
    for (arguments, cause) in [
        (
            &["[true*]<true>true", "--fair", "weak"][..],
            "fairness applies to CTL and LTL",
        ),
        (
            &["AG EF arrived", "--evidence", "e.aut"],
            "only the mu-calculus gives evidence",
        ),
        (
            &["AG EF arrived", "--engine", "grid"],
            "the grid engine declines",
        ),
        (
            &["AG EF arrived", "--time-limit", "0"],
            "a positive number of seconds",
        ),
        (&["--ctl", "G arrived"], "needs an `A` or an `E`"),
    ] {
        let said = stderr(
            yardnet()
                .args(["verify", "nets/oneway8.toml"])
                .args(arguments)
                .assert()
                .code(2)
                .get_output(),
        );
        assert!(said.contains(cause), "{said}");
    }
}

#[test]
fn huge_yards_get_shortest_runs_and_fair_lassos() {
    let found = json(yardnet().args(["verify", "nets/complete12.toml", "AG !deadlock"]));
    let checked = json(yardnet().args(["check", "nets/complete12.toml"]));
    assert_eq!(found["results"][0]["shortest"], true);
    assert_eq!(
        found["results"][0]["trace"].as_array().unwrap().len(),
        checked["trace"].as_array().unwrap().len()
    );

    let starving = [
        "verify",
        "nets/cyclic8.toml",
        "G F at(0, 13)",
        "--fair",
        "weak",
        "--engine",
        "symbolic",
    ];
    let found = &json(yardnet().args(starving))["results"][0];
    let cycle =
        &found["labels"].as_array().unwrap()[found["cycle_start"].as_u64().unwrap() as usize..];
    assert!(!cycle.is_empty() && !cycle.contains(&json!("move(0)")));
    let served = [
        "verify",
        "nets/cyclic8.toml",
        "--ltl",
        "G F count(13) > 0",
        "--ctl",
        "AG AF count(13) > 0",
        "--fair",
        "weak",
    ];
    assert_eq!(json(yardnet().args(served))["holds"], true);
}

#[test]
fn the_output_does_not_depend_on_the_threads() {
    let run = |threads: &str| {
        let formulas = [
            "--ltl",
            "G F at(0, 13)",
            "--ctl",
            "EF (at(0, 23) && at(1, 24))",
            "--ctl",
            "AG AF can_move(2)",
        ];
        stdout(
            &yardnet()
                .args(["verify", "nets/cyclic8.toml", "--threads", threads])
                .args(formulas)
                .output()
                .unwrap(),
        )
    };
    assert!(run("1").contains("A lasso"));
    assert_eq!(run("1"), run("3"));
}

#[test]
fn the_page_replays_a_witness_and_a_lasso() {
    let folder = tempfile::tempdir().unwrap();
    for (formula, code, phrase) in [
        (
            "EF at(west, 2)",
            0,
            "This run shows that the formula holds.",
        ),
        ("G F at(east, 3)", 1, "The cycle repeats for ever."),
    ] {
        let page = folder.path().join("why.html");
        yardnet()
            .args(["verify", "nets/single-track.toml", formula, "--report"])
            .arg(&page)
            .assert()
            .code(code);
        assert!(
            std::fs::read_to_string(page).unwrap().contains(phrase),
            "{formula}"
        );
    }
}

#[test]
fn each_twin_of_the_papers_properties_has_the_verdict_in_the_manual() {
    let page = include_str!("../../docs/ctl-and-ltl.md");
    let section = page
        .split("\n## ")
        .find(|it| it.starts_with("The paper's"))
        .unwrap();
    let rows = Vec::from_iter(
        section
            .lines()
            .filter_map(|it| it.split_once("| `'")?.1.split_once('\'')),
    );
    assert_eq!(rows.len(), 15);
    for (formula, rest) in rows {
        let (flags, verdict) = rest.split_once("` | ").unwrap();
        let mut command = yardnet();
        command
            .args(["verify", "nets/oneway8.toml", formula, "--deny-warnings"])
            .args(flags.split_whitespace());
        let printed = stdout(&command.output().unwrap());
        assert!(
            printed.starts_with(&format!("{}: ", verdict.trim_end_matches(" |"))),
            "{formula}: {printed}"
        );
    }
}

#[test]
fn one_formula_past_a_limit_leaves_the_others_their_answers() {
    let body = [place("heap", 0), transition("make", &[], &["heap"])].concat();
    let folder = tempfile::tempdir().unwrap();
    let large = Vec::from_iter((0..13).map(|it| format!("G tokens(heap) != {it}"))).join(" || ");
    let mut command = yardnet();
    command
        .arg("verify")
        .arg(saved(&folder, "heap.pnml", &file(&body)));
    command.args([
        "[true*]<true>true",
        "--ctl",
        "EF tokens(heap) == 3",
        "--ltl",
        &large,
    ]);
    command.args([
        "--ctl",
        "EF tokens(heap) > 2000000",
        "--max-memory",
        "20M",
        "--time-limit",
        "2",
    ]);
    let found = json(&mut command);
    assert_eq!(column(&found, "holds"), json!([null, true, null, null]));
    for (index, cause) in [(0, "unbounded"), (2, "unbounded"), (3, "automaton")] {
        assert!(
            found["results"][index]["undecided"]
                .as_str()
                .unwrap()
                .contains(cause),
            "{found}"
        );
    }
}
