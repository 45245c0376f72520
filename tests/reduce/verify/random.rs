//! Verdicts, evidence and runs on random inputs.

use yardnet::Context;
use yardnet::logic::verify_with_evidence;
use yardnet::lts::Lts;

use super::naive::{Form, Generator};
use super::{answer, formula};
use crate::reduce::system::{States, System};

pub const LABELS: &[&str] = &["a", "b", "tau", "c(0)", "c(2)"];

/// Returns the verdict, once it has been checked together with its evidence and its run.
fn check(form: &Form, system: &System) -> bool {
    let text = form.text();
    let (answer, evidence) =
        verify_with_evidence(&system.lts(), &formula(&text), &Context::default())
            .unwrap_or_else(|error| panic!("{text}: {error}"));
    assert_eq!(answer.holds, form.holds(system), "{text} on {system:?}");
    let evidence = System::of(&evidence);
    assert_eq!(
        answer.holds,
        form.holds(&evidence),
        "{text} on the evidence from {system:?}"
    );
    assert!(evidence.steps.len() <= system.steps.len());
    if let Some(run) = answer.run {
        let labels: Vec<&str> = run.labels().collect();
        let after = |from: States, labels: &[&str]| {
            labels
                .iter()
                .fold(from, |states, label| system.after(&states, label))
        };
        let (stem, cycle) = labels.split_at(run.cycle_start().unwrap_or(labels.len()));
        let returns = |&state: &u32| after([state].into(), cycle).contains(&state);
        assert!(
            after([system.initial].into(), stem).iter().any(returns),
            "{text} on {system:?}"
        );
    }
    answer.holds
}

#[test]
fn random_formulas_mean_what_their_definitions_say() {
    let verdicts = (0..3000).map(|seed| {
        let mut generator = Generator::new(seed, LABELS, true);
        check(&generator.formula(5, false), &generator.system(6))
    });
    assert!((1000..2000).contains(&verdicts.filter(|&holds| holds).count()));
}

#[test]
fn alternating_fixpoints_mean_what_their_definitions_say() {
    let verdicts = (0..2000).map(|seed| {
        let mut generator = Generator::new(seed, &["a", "b", "tau"], false);
        check(
            &generator.alternation(2 + seed as usize % 3),
            &generator.system(10),
        )
    });
    assert!((600..1400).contains(&verdicts.filter(|&holds| holds).count()));
}

/// Only a formula of many equations is folded, so this repeats each one.
#[test]
fn repeated_formulas_are_folded_and_keep_their_meaning() {
    let verdicts = (0..1500).map(|seed| {
        let mut generator = Generator::new(seed, LABELS, true);
        let mut part = || match seed % 3 {
            0 => generator.alternation(2),
            _ => generator.formula(4, false),
        };
        let join = |one: Form, other: Form| {
            Form::Binary(["&&", "||"][seed as usize % 2], one.into(), other.into())
        };
        let pair = join(part(), part());
        let form = (0..3).fold(pair, |form, _| join(form.clone(), form));
        check(&form, &generator.system(6))
    });
    assert!((500..1000).contains(&verdicts.filter(|&holds| holds).count()));
}

#[test]
fn quantifiers_over_many_labels_mean_what_their_definitions_say() {
    let verdicts = (0..600).map(|seed| {
        let mut generator = Generator::new(seed, LABELS, false);
        // The larger systems have so many labels that small sets of them get no bits.
        let (states, highest) = if seed % 10 == 0 { (70, 120) } else { (12, 20) };
        let mut random = oorandom::Rand32::new(seed);
        let mut system = generator.system(states);
        let count = system.state_count();
        for _ in 0..highest + 10 {
            let [from, to, number] = [count, count, highest].map(|it| random.rand_range(0..it));
            system.steps.push((from, format!("c({number})"), to));
        }
        check(&generator.quantified(highest), &system)
    });
    assert!((200..400).contains(&verdicts.filter(|&holds| holds).count()));
}

#[test]
fn a_quantifier_over_thousands_of_labels_needs_little_memory() {
    const LENGTH: u32 = 5000;
    let steps = (0..LENGTH).map(|k| (k, format!("a({k})"), (k + 1) % LENGTH));
    let lts = Lts::from_triples(0, steps).unwrap();
    // One bit for each label and each state would be over 3 MB.
    let context = Context::default().with_max_memory(1 << 20);
    for (text, holds) in [
        ("forall k: Nat. [true*.a(k)]<true>true", true),
        ("exists k: Nat. <true*.a(k)>[true]false", false),
        ("forall k: Nat. [true*.a(k)]<true*.a(0)>true", true),
        ("forall k: Nat. <true>true => [true*.a(k).a(k)]false", true),
        (
            "forall k: Nat. nu X. [true]X && [a(k)]<true><!a(k)>true",
            true,
        ),
        (
            "forall k: Nat. [true*](<a(k)>true => [a(k + 1)]false)",
            true,
        ),
        ("forall k: Nat. [true*.a(k)]<a(k + 1)>true", false),
    ] {
        let answer = yardnet::logic::verify(&lts, &formula(text), &context);
        assert_eq!(answer.map(|it| it.holds).ok(), Some(holds), "{text}");
    }
}

#[test]
fn a_quantifier_that_fails_for_thousands_of_values_gives_its_run_in_little_memory() {
    const RAYS: u32 = 3000;
    let ray = |k| format!("(0,\"a({k})\",{k})\n({k},\"b({k})\",0)\n");
    let star =
        format!("des (0,{},{})\n", 2 * RAYS, RAYS + 1) + &String::from_iter((1..=RAYS).map(ray));
    // A link for each value in each state would take 144 MB.
    let arguments = [
        "verify",
        "-",
        "forall k: Nat. [a(k)][b(k)]false",
        "--max-memory",
        "60M",
    ];
    let found = crate::support::json(crate::support::yardnet().args(arguments).write_stdin(star));
    let run = found["results"][0]["labels"].as_array();
    assert_eq!(run.map(Vec::len), Some(2), "{found}");
}

#[test]
fn a_failed_safety_formula_gives_a_shortest_trace() {
    for seed in 0..400 {
        let system = Generator::new(seed, LABELS, false).system(20);
        let mut level: States = [system.initial].into();
        let shortest = (0..=system.state_count() as usize).find(|_| {
            let is_there = !system.after(&system.after(&level, "a"), "b").is_empty();
            level = LABELS
                .iter()
                .flat_map(|label| system.after(&level, label))
                .collect();
            is_there
        });
        for text in [
            "[true*.a.b]false",
            "!<true*><a><b>true",
            "nu X. [true]X && [a][b]false",
        ] {
            let run = answer(&system.lts(), text).run;
            assert_eq!(run.as_ref().map(|run| run.labels().len() - 2), shortest);
            assert!(run.is_none_or(|run| run.is_shortest() && run.labels().last() == Some("b")));
        }
    }
}

#[test]
fn a_failed_liveness_formula_gives_a_lasso() {
    let lts = System::parse("0 a 1, 1 b 2, 2 c 1, 2 d 3, 3 d 3").lts();
    for text in [
        "mu X. <true>true && [!d]X",
        "[true*.a] mu X. <d><b>true || [!d]X",
        "nu X. mu Y. [d]X && [!d]Y",
    ] {
        let run = answer(&lts, text).run.unwrap();
        assert_eq!(
            (run.labels().collect(), run.cycle_start()),
            (vec!["a", "b", "c"], Some(1)),
            "{text}"
        );
    }
    assert!(answer(&lts, "<true*.e>true").run.is_none());
}

#[test]
fn long_chains_and_cycles_need_no_deep_recursion() {
    const LENGTH: u32 = 50_000;
    for end in [0, LENGTH] {
        let steps = (0..LENGTH - 1).map(|state| (state, "a", state + 1));
        let lts = Lts::from_triples(0, steps.chain([(LENGTH - 1, "b", end)])).unwrap();
        assert_eq!(answer(&lts, "nu X. mu Y. <b>X || <a>Y").holds, end == 0);
        assert_eq!(
            answer(&lts, "[true*.b]false").run.unwrap().labels().len(),
            LENGTH as usize
        );
    }
}
