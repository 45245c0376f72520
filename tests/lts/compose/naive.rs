//! Random compositions, and their product straight from the definitions.

use std::collections::{BTreeMap, BTreeSet};

use proptest::prelude::*;
use yardnet::Context;
use yardnet::compose::{Composition, Network};
use yardnet::lts::{Lts, Relabelling};

/// The transitions of an LTS that starts in state 0.
pub type Input = Vec<(u32, &'static str, u32)>;

#[derive(Clone, Debug)]
pub enum Operator {
    Shared,
    Interleave,
    /// These are the names of the synchronised actions.
    Sync(Vec<&'static str>),
    /// Each rule has its members and its result.
    Comm(Vec<(&'static [&'static str], &'static str)>),
}

/// A composition. Its lists hold the names of actions.
#[derive(Clone, Debug)]
pub struct Case {
    pub inputs: Vec<Input>,
    pub operator: Operator,
    pub blocked: Vec<&'static str>,
    pub hidden: Vec<&'static str>,
    /// Whether `a` is renamed to `b` in the result.
    pub merges: bool,
}

pub const SINGLE_ACTIONS: &[&str] = &["tau", "a", "b", "c", "d", "s(1)", "s(2)", "r(1)", "r(2)"];
pub const WITH_MULTI_ACTIONS: &[&str] = &[
    "tau",
    "a",
    "b",
    "c",
    "s(1)",
    "r(1)",
    "r(2)",
    "a|s(1)",
    "b|c",
    "r(1)|s(1)",
    "a|a",
];
pub const DISJOINT_RULES: &[(&[&str], &str)] = &[
    (&["s", "r"], "p"),
    (&["a", "b", "c"], "q"),
    (&["d", "d"], "q"),
];
pub const OVERLAPPING_RULES: &[(&[&str], &str)] = &[
    (&["s", "r"], "p"),
    (&["a", "b"], "c"),
    (&["a", "a", "c"], "q"),
    (&["b", "c"], "tau"),
    (&["a", "a", "a"], "a"),
];

pub fn any_case(
    labels: &'static [&'static str],
    rules: &'static [(&'static [&'static str], &'static str)],
) -> impl Strategy<Value = Case> {
    let names = |count| prop::sample::subsequence(&["a", "b", "c", "d", "s", "r", "p"], count);
    let transition = (0..3_u32, prop::sample::select(labels), 0..3_u32);
    let inputs = prop::collection::vec(prop::collection::vec(transition, 1..8), 1..5);
    let operator = prop_oneof![
        2 => Just(Operator::Shared),
        1 => Just(Operator::Interleave),
        2 => names(1..4).prop_map(Operator::Sync),
        3 => prop::sample::subsequence(rules, 1..=rules.len()).prop_map(Operator::Comm),
    ];
    (inputs, operator, names(0..3), names(0..6), any::<bool>()).prop_map(
        |(inputs, operator, blocked, hidden, merges)| Case {
            inputs,
            operator,
            blocked,
            hidden,
            merges,
        },
    )
}

/// Splits `s(1)` into `s` and `(1)`.
pub fn name_and_arguments(action: &str) -> (&str, &str) {
    action.split_at(action.find('(').unwrap_or(action.len()))
}

fn names(label: &str) -> Vec<&str> {
    label
        .split('|')
        .map(|action| name_and_arguments(action).0)
        .collect()
}

impl Case {
    pub fn network(&self) -> Network {
        let mut composition = self
            .blocked
            .iter()
            .copied()
            .fold(Composition::default(), Composition::block);
        composition = match &self.operator {
            Operator::Shared => composition,
            Operator::Interleave => composition.interleave(),
            Operator::Sync(names) => composition.sync(names.join(",")),
            Operator::Comm(rules) => (rules.iter()).fold(composition, |all, (members, result)| {
                all.comm(format!("{}->{result}", members.join("|")))
            }),
        };
        let mut changes = self
            .hidden
            .iter()
            .copied()
            .fold(Relabelling::default(), Relabelling::hide);
        if self.merges {
            changes = changes.rename("a", "b");
        }
        let inputs = self
            .inputs
            .iter()
            .map(|input| Lts::from_triples(0, input.clone()).unwrap());
        Network::new(inputs, &composition, &changes, &Context::default()).unwrap()
    }

    /// Tries every choice of at most one transition for each input, in every reachable state.
    pub fn product(&self) -> Lts {
        let mut states = vec![vec![0; self.inputs.len()]];
        let mut numbers = BTreeMap::from([(states[0].clone(), 0)]);
        let (mut triples, mut source) = (BTreeSet::new(), 0);
        while let Some(state) = states.get(source as usize).cloned() {
            let mut choices = vec![(Vec::new(), state.clone())];
            for (index, input) in self.inputs.iter().enumerate() {
                for (moves, target) in choices.clone() {
                    for &(_, label, to) in input.iter().filter(|step| step.0 == state[index]) {
                        let mut target = target.clone();
                        target[index] = to;
                        choices.push(([&moves[..], &[(index, label)]].concat(), target));
                    }
                }
            }
            for (moves, target) in &choices[1..] {
                for label in self
                    .results(moves)
                    .iter()
                    .filter_map(|label| self.seen_as(label))
                {
                    let number = *numbers.entry(target.clone()).or_insert_with(|| {
                        states.push(target.clone());
                        states.len() as u32 - 1
                    });
                    triples.insert((source, label, number));
                }
            }
            source += 1;
        }
        Lts::from_triples(0, triples).unwrap()
    }

    /// Lists the inputs that must all take a visible label, or returns `None` if each takes it alone.
    pub fn takers(&self, label: &str) -> Option<Vec<usize>> {
        let having = |test: &dyn Fn(&str) -> bool| {
            let has = |index: &usize| self.inputs[*index].iter().any(|step| test(step.1));
            Vec::from_iter((0..self.inputs.len()).filter(has))
        };
        match &self.operator {
            Operator::Shared => Some(having(&|other| other == label)),
            Operator::Sync(synchronised)
                if names(label).iter().any(|name| synchronised.contains(name)) =>
            {
                let takers = having(&|other| names(other) == names(label));
                Some(if takers.len() > 1 {
                    takers
                } else {
                    (0..self.inputs.len()).collect()
                })
            }
            _ => None,
        }
    }

    /// Lists the labels of the steps in which just these inputs take these labels.
    fn results(&self, moves: &[(usize, &'static str)]) -> Vec<String> {
        let label = moves[0].1;
        let is_allowed = match (&self.operator, self.takers(label)) {
            _ if moves.iter().any(|own| own.1 == "tau") => moves.len() == 1,
            (Operator::Comm(rules), _) => return communications(moves, rules),
            (_, Some(takers)) => moves
                .iter()
                .copied()
                .eq(takers.into_iter().map(|index| (index, label))),
            (_, None) => moves.len() == 1,
        };
        Vec::from_iter(is_allowed.then(|| label.to_owned()))
    }

    /// Blocks, hides and renames.
    fn seen_as(&self, label: &str) -> Option<String> {
        let is_in = |list: &[&str], action: &str| list.contains(&name_and_arguments(action).0);
        if label.split('|').any(|action| is_in(&self.blocked, action)) {
            return None;
        }
        let visible = label
            .split('|')
            .filter(|action| *action != "tau" && !is_in(&self.hidden, action));
        let mut actions: Vec<&str> = visible
            .map(|own| if self.merges && own == "a" { "b" } else { own })
            .collect();
        actions.sort_unstable();
        Some(if actions.is_empty() {
            "tau".to_owned()
        } else {
            actions.join("|")
        })
    }
}

/// Applies the rules in every way until none applies, and keeps the outcomes that tie all inputs together.
fn communications(moves: &[(usize, &str)], rules: &[(&[&str], &str)]) -> Vec<String> {
    let actions = moves
        .iter()
        .enumerate()
        .flat_map(|(mover, own)| own.1.split('|').map(move |text| (mover, text)));
    // An outcome has the actions that are left, the results so far, and the group of each mover.
    let mut work = vec![(
        Vec::from_iter(actions),
        Vec::new(),
        Vec::from_iter(0..moves.len()),
    )];
    let mut found = Vec::new();
    while let Some((left, results, groups)) = work.pop() {
        let before = work.len();
        for subset in
            (0_u32..1 << left.len()).filter(|subset| (2..=3).contains(&subset.count_ones()))
        {
            let part = |inside: bool| -> Vec<(usize, &str)> {
                (0..left.len())
                    .filter(|k| (subset >> k & 1 == 1) == inside)
                    .map(|k| left[k])
                    .collect()
            };
            let chosen = part(true);
            let arguments = name_and_arguments(chosen[0].1).1;
            for (members, result) in rules {
                let mut wanted: Vec<String> = members
                    .iter()
                    .map(|name| format!("{name}{arguments}"))
                    .collect();
                let mut texts: Vec<&str> = chosen.iter().map(|own| own.1).collect();
                wanted.sort_unstable();
                texts.sort_unstable();
                if wanted == texts {
                    let joined: Vec<usize> = chosen.iter().map(|own| groups[own.0]).collect();
                    let groups = groups.iter().map(|group| {
                        if joined.contains(group) {
                            joined[0]
                        } else {
                            *group
                        }
                    });
                    let results = [&results[..], &[format!("{result}{arguments}")]].concat();
                    work.push((part(false), results, groups.collect()));
                }
            }
        }
        if work.len() == before && groups.iter().all(|&group| group == groups[0]) {
            let texts = results
                .iter()
                .map(String::as_str)
                .chain(left.iter().map(|own| own.1));
            found.push(Vec::from_iter(texts).join("|"));
        }
    }
    found
}
