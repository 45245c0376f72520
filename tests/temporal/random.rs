//! Each engine against the naive evaluator, on random nets, yards and LTSs. Every run is checked too.

use std::collections::BTreeSet;
use std::rc::Rc;
use std::time::Duration;

use oorandom::Rand32;
use petgraph::visit::EdgeRef;
use proptest::prelude::*;
use yardnet::logic::{Answer, Fairness, Formula, Run};
use yardnet::lts::{Lts, Relabelling};
use yardnet::{Context, Decision, EngineKind, LabelDetail, Net, Verifier, VerifyOptions};

use super::formulas::{Formulas, Twin, forall, not};
use super::naive::{Atom, Kripke, Naive};
use crate::petri::naive::{self, Arc, Graph, Kind, Place, RandomNet};
use crate::petri::pnml::{self, file};
use crate::support::general_yard::{GeneralYard, general_yards, long_rings};
use crate::support::naive_search::NaiveSpace;
use crate::support::random_yard::{RandomYard, ring_yards, yards};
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

impl Kripke {
    fn add_atom(&mut self, text: String, holds: impl Fn(usize) -> bool) {
        let truths = Vec::from_iter((0..self.steps.len()).map(holds));
        self.atoms
            .push((format!("!({text})"), truths.iter().map(|it| !it).collect()));
        self.atoms.push((format!("({text})"), truths));
    }

    fn add_deadlock(mut self) -> Self {
        let steps = self.steps.clone();
        self.add_atom("deadlock".to_owned(), |state| steps[state].is_empty());
        self
    }

    fn of_net(net: &RandomNet, graph: &Graph, random: &mut Rand32) -> Self {
        let mut kripke = Self::default();
        kripke.steps.resize(graph.markings.len(), Vec::new());
        (graph.triples.iter()).for_each(|(source, label, target)| {
            kripke.steps[*source].push((label.clone(), *target))
        });
        let mut below = |count: usize| random.rand_range(0..count as u32) as usize;
        for _ in 0..3 {
            let ([p, q], [t, u]) = (
                [(); 2].map(|()| below(net.places.len())),
                [(); 2].map(|()| below(net.transitions.len())),
            );
            let (factor, sample) = (
                below(4) as i64 - 1,
                &graph.markings[below(graph.markings.len())],
            );
            let value = |marking: &[u64]| marking[p] as i64 + factor * marking[q] as i64;
            let relation = ["<=", "<", ">=", ">", "==", "!="][below(6)];
            let text = format!(
                "tokens(p{p}) + {} * tokens(p{q}) - 1 {relation} tokens(p{q}) + ({})",
                factor + 1,
                value(sample) - 1
            );
            kripke.add_atom(text, |state| {
                let order = value(&graph.markings[state]).cmp(&value(sample));
                [
                    order.is_le(),
                    order.is_lt(),
                    order.is_ge(),
                    order.is_gt(),
                    order.is_eq(),
                    order.is_ne(),
                ][["<=", "<", ">=", ">", "==", "!="]
                    .iter()
                    .position(|&it| it == relation)
                    .unwrap()]
            });
            let is_enabled = |state: usize| {
                [t, u]
                    .iter()
                    .any(|&it| net.fire(&graph.markings[state], it).is_some())
            };
            kripke.add_atom(format!("enabled(t{t}, t{u})"), is_enabled);
        }
        kripke
    }

    fn of_space<S>(space: &NaiveSpace<S>) -> Self {
        let label =
            |train: &Option<usize>| train.map_or("arrived".to_owned(), |it| format!("move({it})"));
        let steps = |node| {
            space
                .graph
                .edges(node)
                .map(|it| (label(it.weight()), it.target().index()))
                .collect()
        };
        Self {
            steps: space.graph.node_indices().map(steps).collect(),
            atoms: Vec::new(),
        }
    }

    fn add_moves(mut self, train: usize) -> Self {
        let steps = self.steps.clone();
        let has = |state: usize, label: &str| steps[state].iter().any(|it| it.0 == label);
        self.add_atom(format!("can_move({train})"), |state| {
            has(state, &format!("move({train})"))
        });
        self.add_atom("arrived".to_owned(), |state| has(state, "arrived"));
        self.add_deadlock()
    }

    /// Unless `names_trains`, no atom tells trains apart, so the diagrams use all their symmetry.
    pub fn of_yard(yard: &RandomYard, names_trains: bool, random: &mut Rand32) -> Self {
        let space = NaiveSpace::of(yard);
        let (mut kripke, states) = (
            Self::of_space(&space),
            Vec::from_iter(space.graph.node_weights()),
        );
        let mut below = |count: usize| random.rand_range(0..count as u32) as usize;
        let on = |state: usize, train: usize| yard.trains[train].route[states[state][train]];
        let named = below(yard.trains.len());
        for _ in 0..4 {
            let route = &yard.trains[below(yard.trains.len())].route;
            let endpoint = route[below(route.len())];
            kripke.add_atom(format!("count({endpoint}) > 0"), |state| {
                (0..yard.trains.len()).any(|it| on(state, it) == endpoint)
            });
            if names_trains {
                kripke.add_atom(format!("at({named}, {endpoint})"), |state| {
                    on(state, named) == endpoint
                });
            }
        }
        if !yard.limits.is_empty() {
            let count = |state: usize| {
                yard.trains
                    .iter()
                    .zip(states[state])
                    .map(|(train, &at)| train.weights[0][at])
                    .sum::<u32>()
            };
            let limit = count(below(states.len()));
            kripke.add_atom(format!("count(R0) >= {limit}"), |state| {
                count(state) >= limit
            });
        }
        if names_trains {
            kripke.add_moves(named)
        } else {
            kripke.add_deadlock()
        }
    }

    fn of_general_yard(yard: &GeneralYard, random: &mut Rand32) -> Self {
        let space = yard.space();
        let (mut kripke, states) = (
            Self::of_space(&space),
            Vec::from_iter(space.graph.node_weights()),
        );
        let mut below = |count: usize| random.rand_range(0..count as u32) as usize;
        let holds = |state: usize, train: usize, endpoint: u32| {
            yard.trains[train]
                .holds(&states[state][train])
                .contains(&endpoint)
        };
        let (train, visited) = (below(yard.trains.len()), yard.visited());
        for _ in 0..3.min(visited.len()) {
            let endpoint = visited[below(visited.len())];
            let count = |state| {
                (0..yard.trains.len())
                    .filter(|&it| holds(state, it, endpoint))
                    .count()
            };
            kripke.add_atom(format!("count({endpoint}) == 1"), |state| count(state) == 1);
            kripke.add_atom(format!("at({train}, {endpoint})"), |state| {
                holds(state, train, endpoint)
            });
        }
        let own = &yard.trains[train];
        kripke.add_atom(format!("finished({train})"), |state| {
            !own.cyclic && own.offers(&states[state][train]).is_empty()
        });
        kripke.add_moves(train)
    }

    /// Returns the states that `run` passes, if its labels tell them. It must be a run of the model.
    fn replay(&self, run: &Run) -> Option<Vec<usize>> {
        let mut layers = vec![BTreeSet::from([0])];
        for label in run.labels() {
            let steps = layers[layers.len() - 1]
                .iter()
                .flat_map(|&state| &self.steps[state]);
            layers.push(steps.filter(|it| it.0 == label).map(|it| it.1).collect());
            assert!(
                !layers[layers.len() - 1].is_empty(),
                "{label} is not possible"
            );
        }
        layers
            .iter()
            .map(|it| it.first().copied().filter(|_| it.len() == 1))
            .collect()
    }

    /// Returns a model that has only the first `length` steps of a run, and then goes on as `rest` does
    /// from the state `next`.
    fn along(&self, run: &Run, states: &[usize], length: usize, rest: &Self, next: usize) -> Self {
        let target = |index: usize| {
            if index + 1 < length {
                index + 1
            } else {
                length + next
            }
        };
        let own = run
            .labels()
            .take(length)
            .enumerate()
            .map(|(index, label)| vec![(label.to_owned(), target(index))]);
        let shifted = |steps: &Vec<(String, usize)>| {
            steps
                .iter()
                .map(|it| (it.0.clone(), it.1 + length))
                .collect()
        };
        let atom = |(own, later): (&Atom, &Atom)| {
            (
                String::new(),
                states[..length]
                    .iter()
                    .map(|&it| own.1[it])
                    .chain(later.1.clone())
                    .collect(),
            )
        };
        Self {
            steps: own.chain(rest.steps.iter().map(shifted)).collect(),
            atoms: self.atoms.iter().zip(&rest.atoms).map(atom).collect(),
        }
    }

    /// Returns a model that starts like `state`, and then stays for ever in a state where only the atoms
    /// hold that always do. If `is_lenient`, those of `state` hold there, which a disjunction may need.
    fn ending(&self, state: usize, is_lenient: bool) -> Self {
        let later = |truths: &[bool]| {
            if is_lenient {
                truths[state]
            } else {
                !truths.contains(&false)
            }
        };
        Self {
            steps: vec![vec![(String::new(), 1)]; 2],
            atoms: (self.atoms.iter())
                .map(|it| (String::new(), vec![it.1[state], later(&it.1)]))
                .collect(),
        }
    }

    /// Returns the model that has only `run`, and the [`ending`](Self::ending) of a finite one.
    fn only(&self, run: &Run, states: &[usize], is_lenient: bool) -> Self {
        let (length, mut end) = (
            states.len() - 1,
            self.ending(states[states.len() - 1], is_lenient),
        );
        end.steps[0].retain(|_| !run.ends_in_deadlock());
        let mut only = self.along(run, states, length, &end, 0);
        if let Some(start) = run.cycle_start() {
            only.steps[length - 1][0].1 = start;
        }
        only
    }

    fn distance_to(&self, goals: &[bool]) -> usize {
        let mut reached = BTreeSet::from([0]);
        (0..)
            .find(|_| {
                let is_there = reached.iter().any(|&it| goals[it]);
                reached = reached
                    .iter()
                    .flat_map(|&state| self.steps[state].iter().map(|it| it.1).chain([state]))
                    .collect();
                is_there
            })
            .unwrap()
    }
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
