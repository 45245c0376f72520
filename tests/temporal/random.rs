//! Each engine against the naive evaluator, on random nets, yards and LTSs. Every run is checked too.

use std::collections::BTreeSet;
use std::rc::Rc;
use std::time::Duration;

use oorandom::Rand32;
use proptest::prelude::*;
use yardnet::logic::{Answer, Fairness, Formula};
use yardnet::lts::{Lts, Relabelling};
use yardnet::{Context, Decision, EngineKind, LabelDetail, Net, Verifier, VerifyOptions};

use super::formulas::{Formulas, Twin, forall, not};
use super::naive::{Kripke, Naive};
use crate::petri::naive::{self, Arc, Kind, Place, RandomNet};
use crate::petri::pnml::{self, file};
use crate::support::general_yard::{general_yards, long_rings};
use crate::support::random_yard::{ring_yards, yards};
use crate::support::seeded;

const FAIRNESS: [Option<Fairness>; 3] = [None, Some(Fairness::Weak), Some(Fairness::Strong)];

#[derive(Clone, Copy, PartialEq)]
enum Family {
    Ltl,
    Ctl,
    Mu,
    /// `EF p`, or `AG !p` or `G !p` if the flag is set.
    Reachability(bool),
    /// One run shows that the formula holds, or that it fails if the flag is set.
    OneRun(bool),
}

struct Case {
    family: Family,
    text: String,
    /// For reachability this is the predicate, and with a run it is what that run must satisfy.
    naive: Rc<Naive>,
    formula: Formula,
    fairness: Option<Fairness>,
    holds: bool,
}

fn cases(kripke: &Kripke, seed: u64, fairness: Option<Fairness>) -> Vec<Case> {
    let mut formulas = Formulas {
        kripke,
        random: Rand32::new(seed),
    };
    let families = [
        Family::Ltl,
        Family::Ltl,
        Family::Ltl,
        Family::Ltl,
        Family::Ctl,
        Family::Ctl,
        Family::Ctl,
    ];
    let more = [false, true]
        .into_iter()
        .flat_map(|it| [Family::Reachability(it), Family::OneRun(it)]);
    let families = families
        .into_iter()
        .chain(more)
        .chain(fairness.is_none().then_some(Family::Mu));
    let case = |family: Family| {
        let (size, is_linear) = (formulas.below(4), formulas.below(2) == 0);
        let (text, naive): Twin = match family {
            Family::Ltl => formulas.ltl(1 + size, false),
            Family::Ctl => formulas.ctl(1 + size),
            Family::Mu => formulas.mu(1 + size),
            Family::Reachability(_) => formulas.predicate(),
            Family::OneRun(_) => formulas.along_one_run(size),
        };
        let satisfying = |formula: &Naive| kripke.satisfying(formula, fairness);
        let (text, holds, parse): (_, _, fn(&str, &str) -> _) = match family {
            Family::Ltl => (text, satisfying(&forall(&naive))[0], Formula::parse_ltl),
            Family::Reachability(false) => (
                format!("EF {text}"),
                satisfying(&naive).contains(&true),
                Formula::parse,
            ),
            Family::Reachability(true) => (
                format!("{} !{text}", if is_linear { "G" } else { "AG" }),
                !satisfying(&naive).contains(&true),
                Formula::parse,
            ),
            Family::OneRun(true) => (
                format!("!{text}"),
                !satisfying(&naive)[0],
                Formula::parse_ctl,
            ),
            Family::Mu => (text, satisfying(&naive)[0], Formula::parse),
            _ => (text, satisfying(&naive)[0], Formula::parse_ctl),
        };
        let formula = parse(&text, "f").unwrap_or_else(|error| panic!("{text}: {error}"));
        Case {
            family,
            text,
            naive: if family == Family::Ltl {
                not(&forall(&naive))
            } else {
                naive
            },
            formula: fairness
                .into_iter()
                .fold(formula, |it, fairness| it.with_fairness(fairness).unwrap()),
            fairness,
            holds,
        }
    };
    families.map(case).collect()
}

fn check_run(kripke: &Kripke, case: &Case, answer: &Answer) {
    let (text, fairness) = (&case.text, case.fairness);
    let is_lenient = text.contains("||");
    let needs_run = match case.family {
        Family::Ltl => !case.holds,
        Family::Reachability(fails) | Family::OneRun(fails) => case.holds != fails,
        Family::Ctl | Family::Mu => false,
    };
    let Some(run) = &answer.run else {
        // A formula that comes down to a predicate and holds needs no run.
        let is_plain = case.holds && kripke.ending(0, is_lenient).satisfying(&case.naive, None)[0];
        assert!(!needs_run || is_plain, "{text} has no run");
        return assert_eq!(answer.no_run.is_some(), !case.holds, "{text}");
    };
    let Some(states) = kripke.replay(run) else {
        return;
    };
    let last = states[states.len() - 1];
    assert!(
        !run.ends_in_deadlock() || kripke.steps[last].is_empty(),
        "{text}"
    );
    if let Some(start) = run.cycle_start() {
        assert!(
            start + 1 < states.len() && states[start] == last,
            "{text}: the cycle is not closed"
        );
        let moving = BTreeSet::from_iter(run.labels().skip(start));
        let mut idle = states[start..]
            .iter()
            .map(|&state| &kripke.able(state) - &moving);
        let is_fair = match fairness {
            None => true,
            Some(Fairness::Weak) => idle.reduce(|all, it| &all & &it).unwrap().is_empty(),
            Some(_) => idle.all(|it| it.is_empty()),
        };
        assert!(is_fair, "{text}: the lasso is not fair");
    }
    match case.family {
        // Where such a formula has the other verdict, only a predicate at its start can have a run.
        Family::OneRun(_) if !needs_run => assert_eq!(states.len(), 1, "{text}"),
        Family::Reachability(_) => {
            let goals = kripke.satisfying(&case.naive, None);
            assert!(goals[last] && run.is_shortest(), "{text}");
            assert_eq!(run.labels().len(), kripke.distance_to(&goals), "{text}");
        }
        Family::Ltl | Family::OneRun(_) => {
            let is_endless = run.cycle_start().is_some() || run.ends_in_deadlock();
            assert!(
                case.family == Family::Ltl && !is_endless
                    || kripke
                        .only(run, &states, is_lenient)
                        .satisfying(&case.naive, None)[0],
                "{text}: the run shows nothing"
            );
            assert!(
                is_endless || run.is_shortest() || case.family != Family::Ltl,
                "{text} has no lasso"
            );
            // Only an invariant may do without a lasso, and then no run that goes on can mend it.
            let settled = run
                .settled_after()
                .or((!is_endless).then_some(states.len() - 1));
            if let (Family::Ltl, Some(length), Naive::Not(forall)) =
                (case.family, settled, &*case.naive)
            {
                let (Naive::Not(exists), model) = (
                    &**forall,
                    kripke.along(run, &states, length, kripke, states[length]),
                ) else {
                    unreachable!()
                };
                let Naive::Exists(negated) = &**exists else {
                    unreachable!()
                };
                assert!(
                    !model.satisfying(&Naive::Exists(not(negated)), None)[0],
                    "{text} is not settled"
                );
            }
        }
        Family::Ctl | Family::Mu => {}
    }
}

/// Gives the same random formulas to each engine, with each kind of fairness.
fn check<'m>(
    kripke: &Kripke,
    seed: u64,
    engines: &[Option<EngineKind>],
    verifier: impl Fn() -> Verifier<'m>,
) {
    for (seed, fairness) in (seed / 2..).zip(FAIRNESS) {
        let cases = cases(kripke, seed, fairness);
        let formulas = Vec::from_iter(cases.iter().map(|it| it.formula.clone()));
        for &engine in engines {
            let context = engine
                .into_iter()
                .fold(Context::default(), Context::with_engine);
            // Alone, a formula leaves the diagrams more of their symmetry.
            let size = if engine == Some(EngineKind::Symbolic) && seed % 2 == 0 {
                1
            } else {
                formulas.len()
            };
            let decide = |some| {
                verifier()
                    .verify_all(some, &VerifyOptions::default(), &context)
                    .unwrap()
            };
            for (case, decision) in cases.iter().zip(formulas.chunks(size).flat_map(decide)) {
                let Decision::Verdict(found) = decision else {
                    panic!("{}: {decision:?}", case.text);
                };
                assert_eq!(
                    found.answer.holds, case.holds,
                    "{} on {engine:?}, {fairness:?}",
                    case.text
                );
                check_run(kripke, case, &found.answer);
            }
        }
    }
}

const ENGINES: [Option<EngineKind>; 3] =
    [None, Some(EngineKind::Hashed), Some(EngineKind::Symbolic)];

fn check_yard(net: &Net, kripke: &Kripke, seed: u64) {
    check(kripke, seed, &ENGINES, || {
        Verifier::of_yard(net, LabelDetail::Train, &Relabelling::default())
    });
}

fn check_net(net: &RandomNet, most_states: usize, seed: u64) -> bool {
    let graph = net.search(most_states);
    if graph.complete {
        let (kripke, net) = (
            Kripke::of_net(net, &graph, &mut Rand32::new(seed)).add_deadlock(),
            pnml::read(file(&net.body())),
        );
        check(&kripke, seed, &ENGINES, || {
            Verifier::of_petri_net(&net, &Relabelling::default())
        });
    }
    graph.complete
}

/// Returns a net whose transitions move tokens and never make any, so that it is bounded and has cycles.
fn conservative_net(seed: u64, places: u32, most_tokens: u32) -> RandomNet {
    let mut random = Rand32::new(seed);
    let mut below = |count: u32| random.rand_range(0..count);
    let arc = |place: u32, kind| Arc {
        place: place as usize,
        kind,
        weight: 1,
    };
    let transition = |index: u32| {
        let mut arcs = vec![
            arc(index % places, Kind::Input),
            arc(below(places), Kind::Output),
        ];
        match below(6) {
            0 | 1 => arcs.extend([
                arc(below(places), Kind::Input),
                arc(below(places), Kind::Output),
            ]),
            2 => arcs.push(arc(below(places), Kind::Inhibitor)),
            _ => {}
        }
        arcs
    };
    RandomNet {
        transitions: (0..places + places / 2).map(transition).collect(),
        places: (0..places)
            .map(|_| Place {
                tokens: below(most_tokens + 1),
                capacity: 0,
            })
            .collect(),
        priorities: Vec::new(),
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn nets_with_every_kind_of_arc(net in naive::nets(), seed: u64) {
        check_net(&net, 100, seed);
    }

    #[test]
    fn nets_with_many_cycles(seed: u64) {
        check_net(&conservative_net(seed, 5, 1), 100, seed);
    }

    #[test]
    fn plain_yards(yard in yards(3, 5), seed: u64) {
        check_yard(&yard.net(), &Kripke::of_yard(&yard, true, &mut Rand32::new(seed)), seed);
    }

    #[test]
    fn yards_whose_trains_run_alike(yard in ring_yards(), seed: u64, names_trains: bool) {
        let kripke = Kripke::of_yard(&yard, names_trains, &mut Rand32::new(seed));
        if kripke.steps.len() < 400 {
            check_yard(&yard.net(), &kripke, seed);
        }
    }

    #[test]
    fn plain_transition_systems(steps in prop::collection::vec((0..6u32, 0..3usize, 0..6u32), 1..14), seed: u64) {
        let labels = ["a", "b", "c"];
        let lts = Lts::from_triples(0, steps.iter().map(|it| (it.0, labels[it.1], it.2))).unwrap();
        // The naive model must have only reachable states.
        let (mut order, mut kripke) = (vec![0], Kripke::default());
        while let Some(&state) = order.get(kripke.steps.len()) {
            let step = |&(_, label, target): &(u32, usize, u32)| {
                order.extend((!order.contains(&target)).then_some(target));
                (labels[label].to_owned(), order.iter().position(|&it| it == target).unwrap())
            };
            kripke.steps.push(steps.iter().filter(|it| it.0 == state).map(step).collect());
        }
        let (label, own) = (labels[steps[0].1], kripke.steps.clone());
        kripke.add_atom(format!("enabled({label})"), |state| own[state].iter().any(|it| it.0 == label));
        check(&kripke.add_deadlock(), seed, &[None], || Verifier::of_lts(&lts));
    }
}

#[test]
fn general_yards_with_choices_and_long_trains() {
    for (seed, yard) in (0..).zip(general_yards(60, 3).chain(long_rings(40))) {
        let kripke = Kripke::of_general_yard(&yard, &mut Rand32::new(seed));
        if kripke.steps.len() < 300 {
            check_yard(&yard.net(), &kripke, seed);
        }
    }
}

#[test]
fn mid_sized_nets() {
    let nets = (0..).map(|seed| (seed, conservative_net(seed, 8, 2)));
    let large = nets.filter(|it| !it.1.search(1000).complete);
    assert_eq!(
        large
            .filter(|(seed, net)| check_net(net, 3000, *seed))
            .take(3)
            .count(),
        3
    );
}

/// A place that counts the firings makes a net unbounded, and changes no verdict. No engine can finish
/// then, so all that is decided comes from the sample, the walks and the state equation.
#[test]
fn the_search_alone_is_never_wrong() {
    let (mut decided, mut options) = ([0, 0], VerifyOptions::default());
    (options.time_limit, options.skips_runs) = (Some(Duration::from_millis(100)), true);
    for seed in 0..40 {
        let mut net = conservative_net(seed, 7, 2);
        let graph = net.search(600);
        if graph.complete {
            let (kripke, place) = (
                Kripke::of_net(&net, &graph, &mut Rand32::new(seed)).add_deadlock(),
                net.places.len(),
            );
            net.places.push(Place {
                tokens: 0,
                capacity: 0,
            });
            (net.transitions.iter_mut()).for_each(|arcs| {
                arcs.push(Arc {
                    place,
                    kind: Kind::Output,
                    weight: 1,
                })
            });
            let (net, mut cases) = (
                pnml::read(file(&net.body())),
                cases(&kripke, seed, FAIRNESS[seed as usize % 3]),
            );
            cases.retain(|it| it.family != Family::Mu);
            let formulas = Vec::from_iter(cases.iter().map(|it| it.formula.clone()));
            let decisions = Verifier::of_petri_net(&net, &Relabelling::default()).verify_all(
                &formulas,
                &options,
                &Context::default(),
            );
            for (case, decision) in cases.iter().zip(decisions.unwrap()) {
                if let Decision::Verdict(found) = decision {
                    assert_eq!(
                        found.answer.holds, case.holds,
                        "{} on net {seed}",
                        case.text
                    );
                    decided[usize::from(case.holds)] += 1;
                }
            }
        }
    }
    assert!(decided.iter().all(|&count| count > 20), "{decided:?}");
}
