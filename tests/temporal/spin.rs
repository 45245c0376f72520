//! LTL on yards against SPIN, which checks the same formulas on the exported Promela.

use std::process::Command;

use oorandom::Rand32;
use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::TestRunner;
use yardnet::export::{Format, Options, Style, export};
use yardnet::logic::{Fairness, Formula};
use yardnet::lts::Relabelling;
use yardnet::{Context, EngineKind, LabelDetail, Verifier};

use super::formulas::Formulas;
use super::naive::Kripke;
use crate::support::random_yard::{RandomYard, ring_yards, seeded_yards};
use crate::support::{seeded, stdout};

/// Under `-f`, SPIN misses the runs that end in a deadlock, so this process makes a deadlock repeat.
const IDLE: &str = "active proctype idle() { do :: timeout od }";

/// Returns the atoms `at(T, E)` of a yard, each with its spelling in the Promela model.
fn atoms(yard: &RandomYard) -> Vec<(String, String)> {
    let mut atoms = Vec::new();
    for (number, train) in yard.trains.iter().enumerate() {
        for endpoint in &train.route {
            let positions = (0..train.route.len()).filter(|&it| train.route[it] == *endpoint);
            let tests = Vec::from_iter(positions.map(|it| format!("pos[{number}] == {it}")));
            atoms.push((
                format!("at({number}, {endpoint})"),
                format!("({})", tests.join(" || ")),
            ));
        }
    }
    atoms
}

/// In the parallel style each train is a process, so SPIN's `-f` is weak fairness among the trains.
#[test]
#[ignore = "needs spin"]
fn spin_gives_the_same_verdicts() {
    let mut runner = TestRunner::new(seeded(1));
    let rings =
        Vec::from_iter((0..8).map(|_| ring_yards().new_tree(&mut runner).unwrap().current()));
    let (folder, mut verdicts) = (tempfile::tempdir().unwrap(), [0, 0]);
    let run = |script: &str| {
        stdout(
            &Command::new("sh")
                .args(["-c", script])
                .current_dir(&folder)
                .output()
                .unwrap(),
        )
    };
    for (seed, yard) in (0..).zip(seeded_yards(8, 4, 5).into_iter().chain(rings)) {
        let (net, atoms) = (yard.net(), atoms(&yard));
        let kripke = &Kripke {
            steps: Vec::new(),
            atoms: atoms.iter().map(|it| (it.0.clone(), Vec::new())).collect(),
        };
        let mut formulas = Formulas {
            kripke,
            random: Rand32::new(seed),
        };
        let mut texts = Vec::from_iter((0..9).map(|index| formulas.ltl(1 + index % 4, true).0));
        // Fairness decides most formulas of this form.
        texts.extend((0..3).map(|_| format!("[] <> !{}", formulas.atom().0)));
        let options = Options::new(Format::Promela).style(Style::Parallel);
        let model = export(&net, options, "model.pml", &Context::default())
            .unwrap()
            .remove(0)
            .text;
        let claims = texts.iter().enumerate().map(|(index, text)| {
            let text = atoms
                .iter()
                .fold(text.clone(), |text, atom| text.replace(&atom.0, &atom.1));
            format!(
                "ltl f{index} {{ {} }}\n",
                text.replace("=>", "->").replace(" R ", " V ")
            )
        });
        let model = format!(
            "{}\n{IDLE}\n{}",
            model.split("\nltl ").next().unwrap(),
            String::from_iter(claims)
        );
        std::fs::write(folder.path().join("model.pml"), model).unwrap();
        let built =
            run("spin -a model.pml && cc -w -DNOREDUCE -DNFAIR=4 -o pan pan.c && echo built");
        assert!(built.ends_with("built\n"), "{built}");
        for (index, text) in texts.iter().enumerate() {
            for (flag, fairness) in [("", None), ("-f", Some(Fairness::Weak))] {
                let printed = run(&format!("./pan -a {flag} -w16 -m100000 -N f{index}"));
                assert!(
                    printed.contains("errors: ") && !printed.contains("too small"),
                    "{printed}"
                );
                let formula = Formula::parse_ltl(text, "f").unwrap();
                let formula = fairness
                    .into_iter()
                    .fold(formula, |it, fairness| it.with_fairness(fairness).unwrap());
                for engine in [EngineKind::Hashed, EngineKind::Symbolic] {
                    let mut verifier =
                        Verifier::of_yard(&net, LabelDetail::Train, &Relabelling::default());
                    let holds = verifier
                        .verify(&formula, &Context::default().with_engine(engine))
                        .unwrap()
                        .answer
                        .holds;
                    assert_eq!(
                        holds,
                        printed.contains("errors: 0"),
                        "{text} {flag}\n{}",
                        yard.toml()
                    );
                    verdicts[usize::from(holds)] += 1;
                }
            }
        }
    }
    assert!(verdicts.iter().all(|&count| count > 100), "{verdicts:?}");
}
