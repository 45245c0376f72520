//! The library can do what the command does, and its results are the command's JSON.

use std::collections::HashSet;
use std::sync::{Arc, Mutex};

use serde::Serialize;
use serde_json::Value;
use yardnet::logic::Formula;
use yardnet::petri::Questions;
use yardnet::reduce::Equivalence;
use yardnet::{
    Cancellation, Context, EngineKind, ErrorKind, Model, ModelKind, Observer, OpenOptions,
    Selection,
};

use crate::support::general_yard::general_yards;
use crate::support::{sample, stderr, yardnet};

const NET: &str = r#"<pnml><net id="n"><place id="p"><initialMarking><text>2</text></initialMarking></place>
    <place id="q"/><transition id="t"/><arc source="p" target="t"/><arc source="t" target="q"/></net></pnml>"#;
const LTS: &str = "des (0,3,3)\n(0,\"a\",1)\n(0,\"a\",2)\n(1,\"tau\",1)\n";
const YARD: &str = "name = 'bridge'\ntrain = [{ mission = [1, 'west', 'east', 2] }, { mission = [3, 'east', 'west', 4] }]";

fn model(text: &str) -> Model {
    Model::from_reader(
        "input",
        text.as_bytes(),
        &OpenOptions::default(),
        &Context::default(),
    )
    .unwrap()
}

/// Returns the exit code and the JSON of a command that reads `text` from standard input.
fn printed(arguments: &[&str], text: &str) -> (i32, Value) {
    let output = yardnet()
        .args(arguments)
        .arg("--json")
        .write_stdin(text)
        .output()
        .unwrap();
    (
        output.status.code().unwrap(),
        serde_json::from_slice(&output.stdout).unwrap(),
    )
}

fn json(result: yardnet::Result<impl Serialize>) -> Value {
    serde_json::to_value(result.unwrap()).unwrap()
}

#[test]
fn each_answer_serialises_to_what_the_command_prints() {
    let (context, yard) = (&Context::default(), model(YARD));
    assert_eq!(json(yard.check(context)), printed(&["check", "-"], YARD).1);
    assert_eq!(
        json(yard.check_quick(context)),
        printed(&["check", "-", "--quick"], YARD).1
    );
    assert_eq!(
        json(yard.audit(context)),
        printed(&["check", "-", "--audit"], YARD).1["audit"]
    );
    assert_eq!(
        json(yard.schedule(context)),
        printed(&["schedule", "-"], YARD).1
    );
    assert_eq!(
        json(yard.synthesize(context).map(Result::unwrap)),
        printed(&["synthesize", "-"], YARD).1
    );
    let analysis = model(NET).analyse(Questions::default().properties().workflow(), context);
    assert_eq!(
        json(analysis),
        printed(&["check", "-", "--properties", "--workflow"], NET).1
    );
    for (text, kind) in [
        (YARD, ModelKind::Yard),
        (NET, ModelKind::PetriNet),
        (LTS, ModelKind::Lts),
    ] {
        assert_eq!(model(text).kind(), kind);
        assert!(!model(text).holds(context).unwrap());
        assert_eq!(
            json(model(text).info(context)),
            printed(&["info", "-"], text).1
        );
        let quotient = model(text).minimize(Equivalence::WeakTrace, context);
        assert_eq!(
            json(quotient),
            printed(&["minimize", "-", "-e", "weak-trace"], text).1
        );
        let formula = "[true*]<true>true";
        let found = model(text)
            .verifier()
            .verify(&Formula::parse(formula, formula).unwrap(), context);
        assert_eq!(
            json(found),
            printed(&["verify", "-", formula], text).1["results"][0]
        );
        let other = Model::open(sample("single-track"), &OpenOptions::default(), context).unwrap();
        let command = printed(
            &["compare", "-", "nets/single-track.toml", "-e", "trace"],
            text,
        );
        assert_eq!(
            json(model(text).compare(other, Equivalence::Trace, context)),
            command.1
        );
    }
    assert_eq!(
        model(LTS).schedule(context).unwrap_err().kind(),
        ErrorKind::Input
    );
}

#[test]
fn under_json_an_error_is_json_too() {
    let (code, said) = printed(&["check", "-"], "[[train]]\nmission = [1, 2]\nmision = 3\n");
    let error = &said["error"];
    assert_eq!(
        (code, &error["kind"], &error["line"], &error["column"]),
        (2, &"input".into(), &3.into(), &1.into())
    );
    assert!(error["message"].as_str().unwrap().contains("mision"));

    let (code, said) = printed(
        &[
            "check",
            "nets/oneway8.toml",
            "--engine",
            "hashed",
            "--max-memory",
            "12M",
        ],
        "",
    );
    assert_eq!((code, &said["error"]["kind"]), (3, &"limit".into()));
    assert_eq!(said["error"]["hints"][0], "--max-memory");
    assert_eq!(
        printed(&["check", "no-such-file"], "").1["error"]["kind"],
        "io"
    );
    assert_eq!(
        printed(&["check", "-", "--no-such-flag"], "").1["error"]["kind"],
        "input"
    );

    // Where a file was to go to standard output, nothing else may.
    let output = yardnet()
        .args(["unfold", "no-such-file", "--json"])
        .output()
        .unwrap();
    assert!(output.stdout.is_empty() && stderr(&output).contains(r#""kind": "io""#));

    // An unbounded net has a result as well as an error, and the output is still one JSON value.
    let unbounded = NET.replace(r#"<arc source="p" target="t"/>"#, "");
    assert_eq!(
        printed(&["check", "-"], &unbounded).1["unbounded"]["places"][0],
        "q"
    );
}

#[test]
fn stepping_and_the_verdict_alone_agree_with_a_check() {
    for yard in general_yards(200, 3) {
        let (model, context) = (model(&yard.toml()), &Context::default());
        let verdict = model.check(context).unwrap();
        let start = model.yard().unwrap().start();
        let (mut seen, mut open) = (HashSet::from([start.clone()]), vec![start]);
        while let Some(state) = open.pop() {
            for (step, next) in state.successors() {
                assert!(next.trains().iter().any(|it| it.train == step.train));
                open.extend(seen.insert(next.clone()).then_some(next));
            }
        }
        assert_eq!(
            verdict.counts.as_ref().unwrap().states,
            (seen.len() as u64).into()
        );
        assert_eq!(model.holds(context).unwrap(), verdict.holds());
    }
}

#[test]
fn the_verdict_alone_reaches_large_and_unbounded_models() {
    let context = &Context::default();
    for (name, holds) in [
        ("complete12", false),
        ("complete8-safe", true),
        ("trunk40", true),
    ] {
        let model = Model::open(sample(name), &OpenOptions::default(), context).unwrap();
        assert_eq!(model.holds(context).unwrap(), holds, "{name}");
    }
    // `grow` can fire for ever, and `t` takes the token that it needs.
    let grow = r#"<transition id="grow"/><arc source="p" target="grow"/><arc source="grow" target="p"/><arc source="grow" target="q"/></net>"#;
    assert!(!model(&NET.replace("</net>", grow)).holds(context).unwrap());
}

#[test]
#[expect(deprecated)]
fn a_verdict_without_counts_claims_no_states() {
    let verdict = model(YARD).check_quick(&Context::default()).unwrap();
    assert!(verdict.counts.is_none() && !verdict.holds());
    assert_eq!(
        (verdict.states, verdict.transitions, verdict.doomed),
        (0, 0, 1)
    );
}

/// Records the phases, and throws the switch when the work reports progress in one of them.
#[derive(Default)]
struct Phases {
    seen: Mutex<Vec<String>>,
    cancels_in: Option<(&'static str, Cancellation)>,
}

impl Observer for Phases {
    fn phase(&self, name: &str, _: &str) {
        self.seen.lock().unwrap().push(name.to_owned());
    }

    fn advance(&self, _: u64) {
        let seen = self.seen.lock().unwrap();
        let is_due = |it: &&(&str, _)| seen.last().is_some_and(|last| last == it.0);
        self.cancels_in
            .iter()
            .filter(is_due)
            .for_each(|it| it.1.cancel());
    }
}

#[test]
fn work_that_is_under_way_can_be_cancelled() {
    let mut options = OpenOptions::default();
    options.selection = Selection::default().first(7);
    let model = Model::open(sample("oneway8"), &options, &Context::default()).unwrap();
    let formula = Formula::parse("[true*]<true*.arrived>true", "f").unwrap();
    for (engine, phase) in [
        (EngineKind::Grid, "exploring"),
        (EngineKind::Hashed, "exploring"),
        (EngineKind::Symbolic, "exploring symbolically"),
    ] {
        let (cancellation, forced) = (
            Cancellation::default(),
            Context::default().with_engine(engine),
        );
        let phases = Phases {
            cancels_in: Some((phase, cancellation.clone())),
            ..Phases::default()
        };
        let (watched, mut verifier) = (
            forced.clone().with_observer(Arc::new(phases)),
            model.verifier(),
        );
        let stopped = cancellation.run(&watched, |context| verifier.verify(&formula, context));
        assert_eq!(
            stopped.unwrap_err().kind(),
            ErrorKind::Cancelled,
            "{engine}"
        );
        assert!(verifier.verify(&formula, &forced).unwrap().answer.holds);
    }
}

#[test]
fn a_verifier_explores_once_for_all_its_formulas() {
    let fuel = NET.replace("<text>2<", "<text>3000<");
    let metro = Model::open(
        sample("complete8"),
        &OpenOptions::default(),
        &Context::default(),
    );
    for model in [metro.unwrap(), model(&fuel)] {
        let (phases, mut verifier) = (Arc::new(Phases::default()), model.verifier());
        let context = Context::default().with_observer(phases.clone());
        let explorations =
            ["[true*]<true>true", "<true><true>true", "[true.true]false"].map(|text| {
                verifier
                    .verify(&Formula::parse(text, "f").unwrap(), &context)
                    .unwrap();
                let seen = std::mem::take(&mut *phases.seen.lock().unwrap());
                seen.iter().filter(|it| it.starts_with("exploring")).count()
            });
        assert!(
            explorations[0] > 0 && explorations[1..] == [0, 0],
            "{explorations:?}"
        );
        assert!(model.kind() == ModelKind::Yard || explorations[0] == 1);
    }
}

#[test]
fn the_keys_keep_their_alphabetical_order() {
    let folder = tempfile::tempdir().unwrap();
    for (line, text) in [
        ("check - --audit", YARD),
        ("schedule -", YARD),
        ("synthesize -", YARD),
        ("verify - [true.true]false", YARD),
        ("build - -o out", YARD),
        ("report - -o page.html", YARD),
        ("report - -o page.html", NET),
        ("unfold - -o lts.aut", YARD),
        ("check - --properties --workflow", NET),
    ] {
        let mut command = yardnet();
        command
            .current_dir(&folder)
            .args(line.split(' '))
            .arg("--json");
        let said = crate::support::stdout(&command.write_stdin(text).output().unwrap());
        // A `Value` sorts its keys.
        assert_eq!(
            said,
            format!("{:#}\n", serde_json::from_str::<Value>(&said).unwrap()),
            "{line}"
        );
    }
}
