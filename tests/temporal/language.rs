//! The syntax and the meaning of predicates, CTL and LTL, on small models whose answers are plain.

use yardnet::logic::{Fairness, Formula, NoRun};
use yardnet::{Context, EngineKind, Error, ErrorKind, Model, OpenOptions, Verification};

use crate::cpn::files as cpn;
use crate::petri::pnml::{self, file, place, transition};

const LINE: &str = r#"
section = [{ name = "single line", limit = 2, endpoints = ["tunnel", "Platform 1"] }]
train = [
    { name = "up", mission = ["west", "tunnel", "Platform 1"] },
    { name = "down", mission = ["east", "tunnel", "4a"] },
]"#;

pub fn model(name: &str, text: &str) -> Model {
    Model::from_reader(
        name,
        text.as_bytes(),
        &OpenOptions::default(),
        &Context::default(),
    )
    .unwrap()
}

fn try_verify(model: &Model, text: &str) -> Result<Verification, Error> {
    model
        .verifier()
        .verify(&Formula::parse(text, "f")?, &Context::default())
}

/// Each formula that starts with `?` must fail, and each other one must hold.
fn assert_verdicts(model: &Model, formulas: &[&str]) {
    for text in formulas {
        let found = try_verify(model, text.trim_start_matches('?'))
            .unwrap_or_else(|it| panic!("{text}: {it}"));
        assert_eq!(found.answer.holds, !text.starts_with('?'), "{text}");
        assert!(found.answer.warnings.is_empty(), "{text}");
    }
}

/// A token goes from `a` to `b`, and there the net stops.
fn one_step() -> Model {
    model(
        "one.pnml",
        &file(
            &[
                place("a", 1),
                place("b", 0),
                transition("t", &["a"], &["b"]),
            ]
            .concat(),
        ),
    )
}

/// Two processes take turns with a lock.
pub fn mutex() -> String {
    let process = |n: u32| {
        let [idle, cs] = ["idle", "cs"].map(|it| format!("{it}{n}"));
        let enter = transition(&format!("enter{n}"), &[&idle, "lock"], &[&cs]);
        [
            place(&idle, 1),
            place(&cs, 0),
            enter,
            transition(&format!("leave{n}"), &[&cs], &[&idle, "lock"]),
        ]
        .concat()
    };
    file(&[place("lock", 1), process(1), process(2)].concat())
}

#[test]
fn a_yard_has_its_predicates_in_all_three_logics() {
    assert_verdicts(
        &model("line.toml", LINE),
        &[
            "AG !(at(up, tunnel) && at(down, tunnel))",
            "[true*]!(at(0, tunnel) && at(1, tunnel))",
            "G count(tunnel) <= 1",
            "EF (at(up, \"Platform 1\") && at(down, 4a))",
            "EF count(\"single line\") == 2",
            "?EF count(\"single line\") - count(tunnel) > 1",
            "AG (arrived => finished(up) && finished(down) && !can_move(up))",
            "EF (!can_move(down) && !finished(down))",
            "AG !deadlock",
            "AGEF arrived",
            "<>[] arrived",
            "at(up, west) -> X (at(up, tunnel) || at(down, tunnel))",
            "AF {move(down)} at(down, 4a)",
            "?AX {move(up)} true",
            "EX {move(up)} at(up, tunnel)",
            "G ({move(up)} => F {arrived})",
            "?2 * (count(tunnel) + 1) >= 3",
        ],
    );
}

#[test]
fn a_deadlock_has_no_next_state_in_ctl_and_repeats_in_ltl() {
    assert_verdicts(
        &one_step(),
        &[
            "?EX EX true",
            "EX AX false",
            "EX EG tokens(b) == 1",
            "?AF tokens(b) == 2",
            "X X X tokens(b) == 1",
            "?X X false",
            "?G F {true}",
            "F G deadlock",
            "A[enabled(t) U deadlock]",
            "E(tokens(a) > 0 W false) => false",
            "tokens(b) == 1 R tokens(a, b) == 1",
        ],
    );
    let run = try_verify(&one_step(), "G F enabled(t)")
        .unwrap()
        .answer
        .run
        .unwrap();
    assert!(run.ends_in_deadlock() && run.cycle_start().is_none() && run.labels().eq(["t"]));
}

#[test]
fn until_binds_tighter_than_and_and_groups_to_the_right() {
    assert_verdicts(
        &one_step(),
        &[
            "tokens(a) == 1 && true U deadlock",
            "true U false U deadlock",
            "?tokens(a) == 5 U (false U deadlock)",
            "?F deadlock && deadlock",
        ],
    );
}

#[test]
fn weak_fairness_lets_a_process_starve_and_strong_fairness_does_not() {
    let (model, text) = (model("mutex.pnml", &mutex()), "G F tokens(cs1) == 1");
    for engine in [EngineKind::Hashed, EngineKind::Symbolic] {
        for (fairness, holds) in [(Fairness::Weak, false), (Fairness::Strong, true)] {
            for text in [text, "AG AF {enter1}"] {
                let formula = Formula::parse(text, "f")
                    .unwrap()
                    .with_fairness(fairness)
                    .unwrap();
                let found = model
                    .verifier()
                    .verify(&formula, &Context::default().with_engine(engine));
                assert_eq!(found.unwrap().answer.holds, holds, "{text}");
            }
        }
    }
    let refusal = Formula::parse("[true*]<true>true", "f")
        .unwrap()
        .with_fairness(Fairness::Weak);
    assert!(
        refusal
            .unwrap_err()
            .message()
            .starts_with("fairness applies to CTL and LTL")
    );
}

#[test]
fn a_formula_that_no_single_run_refutes_says_so() {
    let model = model("mutex.pnml", &mutex());
    for text in [
        "EF tokens(cs1, cs2) == 2",
        "AG enabled(enter1) || AG enabled(enter2)",
    ] {
        assert_eq!(
            try_verify(&model, text).unwrap().answer.no_run,
            Some(NoRun::NeedsSeveralRuns)
        );
    }
}

#[test]
fn unbounded_nets_get_answers_from_walks_and_invariants() {
    let source = [place("on", 1), place("off", 0), place("heap", 0)].concat()
        + &transition("make", &["on"], &["on", "heap"])
        + &transition("stop", &["on"], &["off"])
        + &transition("idle", &["off"], &["off"]);
    let model = model("source.pnml", &file(&source));
    assert_verdicts(
        &model,
        &[
            "EF tokens(heap) >= 3000",
            "AG tokens(on, off) == 1",
            "?G F enabled(make)",
            "?EF deadlock",
            "EF (tokens(heap) == 7 && EG tokens(off) == 1)",
        ],
    );
    let run = try_verify(&model, "AG tokens(heap) < 40")
        .unwrap()
        .answer
        .run
        .unwrap();
    assert!(run.is_shortest() && run.labels().len() == 40);
}

#[test]
fn a_node_is_found_by_its_name_or_its_id() {
    let named = |id: &str, name: &str, tokens: u32| {
        format!(
            "<place id='{id}'><name><text>{name}</text></name><initialMarking><text>{tokens}</text></initialMarking></place>"
        )
    };
    let model = model(
        "n.pnml",
        &pnml::file(
            &[
                named("p", "q", 1),
                named("q", "twin", 2),
                named("r", "twin", 3),
            ]
            .concat(),
        ),
    );
    assert_verdicts(
        &model,
        &["tokens(q) == 1", "tokens(p) == 1", "tokens(r) == 3"],
    );
    let error = try_verify(&model, "tokens(twin) == 1").unwrap_err();
    assert_eq!(
        error.message(),
        "more than one place has this name (column 8)"
    );
    let xml = "<property-set><property><id>x</id><formula><integer-eq><tokens-count><place>q</place></tokens-count>\
               <integer-constant>2</integer-constant></integer-eq></formula></property></property-set>";
    let formulas = Formula::parse_properties(xml, "x.xml", &Context::default()).unwrap();
    assert!(
        model
            .verifier()
            .verify(&formulas[0], &Context::default())
            .unwrap()
            .answer
            .holds
    );
}

#[test]
fn a_net_of_cpn_tools_counts_all_colours() {
    let nodes = [
        cpn::place("In", "INT", "1`1 ++ 2`2"),
        cpn::place("Out", "INT", ""),
        cpn::transition("Pass", &["PtoT In: n", "TtoP Out: n"]),
    ];
    let model = cpn::open(&cpn::net(&cpn::var("n", "INT"), &nodes)).unwrap();
    assert_verdicts(
        &model,
        &[
            "AG tokens(In, Out) == 3",
            "AF (deadlock && tokens(Out) == 3)",
            "[true*](enabled(Pass) => tokens(In) > 0)",
            "?G enabled(Pass)",
            "EX {Pass(2)} tokens(Out) == 1",
        ],
    );
    assert_eq!(
        try_verify(&model, "EF tokens(Ot) > 0").unwrap_err().help(),
        Some("did you mean `Out`?")
    );
}

#[test]
fn a_formula_must_hold_in_every_initial_state() {
    let model = model(
        "two.dot",
        "digraph { s [shape=none, label=\"\"]; t [shape=none, label=\"\"]; s -> 1; t -> 2; 1 -> 1 [label=a]; 2 -> 2 [label=b] }",
    );
    assert_verdicts(&model, &["?F {a}", "?!F {a}", "F {a || b}", "?EF {b}"]);
    let answer = try_verify(&model, "G {a}").unwrap().answer;
    assert_eq!(
        (answer.start.as_deref(), answer.run.unwrap().start()),
        (Some("2"), Some("2"))
    );
}

#[test]
fn a_mistake_is_named_with_its_place_and_the_nearest_name() {
    let (yard, net) = (model("line.toml", LINE), model("mutex.pnml", &mutex()));
    for (model, text, cause, help) in [
        (
            &yard,
            "AG at(upp, tunnel)",
            "there is no train `upp` (column 7)",
            "did you mean `up`?",
        ),
        (
            &yard,
            "[true*]at(up, tunel)",
            "there is no endpoint `tunel` (column 15)",
            "did you mean `tunnel`?",
        ),
        (
            &yard,
            "G count(\"single\") < 2",
            "there is no endpoint or section `single`",
            "the nearest name is",
        ),
        (
            &yard,
            "EF tokens(p) > 0",
            "a yard has no `tokens` (column 4)",
            "it has `at`",
        ),
        (&yard, "EF at(up)", "`at` takes 2 arguments", ""),
        (
            &yard,
            "EF at(up, Platform 1)",
            "expected `)`, but found `1`",
            "a name with blanks",
        ),
        (
            &yard,
            "AG EF arived",
            "expected a formula, but found `arived` (column 7)",
            "did you mean `arrived`?",
        ),
        (
            &yard,
            "AG F arrived",
            "in CTL, this operator needs an `A` or an `E`",
            "",
        ),
        (&yard, "G EF arrived", "LTL has no `A` or `E`", ""),
        (
            &yard,
            "forall t: Nat. at(t, tunnel)",
            "a state predicate takes names, and no variables",
            "if this is a name",
        ),
        (
            &net,
            "AG tokens(cs1, cs3) <= 1",
            "there is no place `cs3` (column 16)",
            "did you mean `cs1`?",
        ),
        (
            &net,
            "EF enabled(entr1)",
            "there is no transition `entr1`",
            "did you mean `enter1`?",
        ),
        (
            &net,
            "AG EF arrived",
            "a Petri net has no `arrived`",
            "it has `tokens`",
        ),
        (&net, "AG tokens(cs1)", "expected a comparison", ""),
        (&net, "AG tokens(cs1) = 1", "expected a comparison", ""),
        (
            &net,
            "AG tokens(cs1) * tokens(cs2) == 0",
            "one factor of a product must be a constant",
            "",
        ),
        (
            &net,
            "AG 9223372036854775807 * 2 > 0",
            "expected a formula",
            "",
        ),
        (
            &net,
            "AG 4294967296 * tokens(cs1) > 0",
            "a factor here does not fit in 32 bits",
            "",
        ),
    ] {
        let error = try_verify(model, text).unwrap_err();
        assert!(
            error.message().starts_with(cause)
                && error.help().unwrap_or_default().starts_with(help),
            "{text}: {error}"
        );
        assert_eq!(
            (error.kind(), error.location().map(|it| it.line())),
            (ErrorKind::Input, Some(1))
        );
    }
    let warnings = try_verify(&net, "EF {entr1}").unwrap().answer.warnings;
    assert_eq!(warnings[0].help(), Some("did you mean `enter1`?"));
}

#[test]
fn nesting_and_automata_have_limits() {
    let net = model("mutex.pnml", &mutex());
    assert_verdicts(
        &net,
        &[
            &format!("{}tokens(lock) <= 1", "AX ".repeat(60)),
            &format!("{}tokens(lock) <= 1", "X ".repeat(245)),
        ],
    );
    let eventually = |count: u32| {
        Vec::from_iter((0..count).map(|it| format!("G tokens(lock) != {it}"))).join(" || ")
    };
    for (text, cause) in [
        (
            format!("{}deadlock", "X ".repeat(251)),
            "this is nested more than 250 deep",
        ),
        (
            format!("{}deadlock", "EF (".repeat(20_000)),
            "this is nested more than",
        ),
        (
            "G".repeat(100_000) + " true",
            "this is nested more than 250 deep",
        ),
        (
            eventually(13),
            "the automaton of this formula has more than",
        ),
    ] {
        let error = try_verify(&net, &text).unwrap_err();
        assert!(
            error.kind() == ErrorKind::Limit && error.message().starts_with(cause),
            "{error}"
        );
    }
}

#[test]
fn long_conjunctions_of_invariants_get_their_verdicts_and_runs() {
    let net = model("mutex.pnml", &mutex());
    for operator in ["AG", "G", "AG EF"] {
        let parts = (0..80).map(|it| format!("{operator} tokens(cs1) + {it} != 80"));
        let found = try_verify(&net, &Vec::from_iter(parts).join(" && ")).unwrap();
        assert_eq!(
            found.answer.run.map(|it| it.labels().len()),
            (operator != "AG EF").then_some(1)
        );
    }
}

#[test]
fn an_empty_run_is_given_only_where_the_initial_state_shows_the_verdict() {
    let net = model("mutex.pnml", &mutex());
    for (text, has_run) in [
        ("EF tokens(lock) == 1", true),
        ("AG false", true),
        ("EF false", false),
        ("AG tokens(lock) <= 1 || EF deadlock", false),
    ] {
        assert_eq!(
            try_verify(&net, text).unwrap().answer.run.is_some(),
            has_run,
            "{text}"
        );
    }
}

#[test]
fn mistakes_in_the_mu_calculus_are_not_taken_for_another_logic() {
    for (text, cause) in [
        ("X && [a]true", "`X` is not the variable of a `mu` or `nu`"),
        (
            "forall count: Nat. count < 2",
            "a data expression must stand in `val(...)`",
        ),
    ] {
        assert!(
            Formula::parse(text, "f")
                .unwrap_err()
                .message()
                .starts_with(cause),
            "{text}"
        );
    }
}

/// The shuttle always blocks one of the two trains on the ring, so neither can move all the time.
#[test]
fn weak_fairness_is_for_each_train_of_a_ring_and_not_for_the_ring() {
    let cyclic = |mission: &str| format!("[[train]]\ncyclic = true\nmission = [{mission}]\n");
    let yard = model(
        "ring.toml",
        &["1, 2, 3, 4, 1", "3, 4, 1, 2, 3", "2, 4, 2"]
            .map(cyclic)
            .concat(),
    );
    for (fairness, holds) in [(Fairness::Weak, false), (Fairness::Strong, true)] {
        let formula = Formula::parse("F count(1) + count(3) < 2", "f")
            .unwrap()
            .with_fairness(fairness)
            .unwrap();
        let found = yard.verifier().verify(
            &formula,
            &Context::default().with_engine(EngineKind::Symbolic),
        );
        assert_eq!(found.unwrap().answer.holds, holds);
    }
}

#[test]
fn an_unbounded_net_of_cpn_tools_gets_what_its_first_markings_settle() {
    let nodes = [
        cpn::place("Heap", "INT", ""),
        cpn::place("Stage", "INT", "0"),
        cpn::transition("Make", &["PtoT Stage: n", "TtoP Stage: n", "TtoP Heap: 1"]),
        cpn::transition(
            "Go",
            &[
                "PtoT Stage: n",
                "TtoP Stage: n + 1",
                "PtoT Heap: 600`1",
                "cond: n = 0",
            ],
        ),
    ];
    let model = cpn::open(&cpn::net(&cpn::var("n", "INT"), &nodes)).unwrap();
    assert_verdicts(
        &model,
        &[
            "EF tokens(Heap) == 3",
            "?AG !enabled(Go)",
            "AX AX tokens(Heap) == 2",
        ],
    );
    let run = try_verify(&model, "EF enabled(Go)")
        .unwrap()
        .answer
        .run
        .unwrap();
    assert!(run.is_shortest() && run.labels().len() == 600);
    assert!(
        try_verify(&model, "AG EF tokens(Heap) > 0")
            .unwrap_err()
            .message()
            .contains("unbounded")
    );
}
