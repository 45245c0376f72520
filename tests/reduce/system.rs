//! A small LTS as a plain list, and random ones.

use std::collections::BTreeSet;

use proptest::prelude::*;
use yardnet::lts::Lts;
use yardnet::reduce::Equivalence;

pub const TAU: &str = "tau";

/// Each equivalence, with its name on the command line.
pub const EQUIVALENCES: [(Equivalence, &str); 11] = [
    (Equivalence::Strong, "strong"),
    (Equivalence::Branching, "branching"),
    (Equivalence::DivergenceBranching, "divergence-branching"),
    (Equivalence::Weak, "weak"),
    (Equivalence::DivergenceWeak, "divergence-weak"),
    (Equivalence::Simulation, "simulation"),
    (Equivalence::ReadySimulation, "ready-simulation"),
    (Equivalence::Trace, "trace"),
    (Equivalence::WeakTrace, "weak-trace"),
    (Equivalence::Failures, "failures"),
    (Equivalence::FailuresDivergence, "failures-divergence"),
];

pub const BISIMULATIONS: &[(Equivalence, &str)] = EQUIVALENCES.split_at(5).0;
pub const PREORDERS: &[(Equivalence, &str)] = EQUIVALENCES.split_at(5).1;
pub const WITH_CLASSES: &[(Equivalence, &str)] = EQUIVALENCES.split_at(7).0;
pub const WITH_QUOTIENTS: &[(Equivalence, &str)] = EQUIVALENCES.split_at(9).0;

pub type States = BTreeSet<u32>;

#[derive(Clone, Debug, PartialEq)]
pub struct System {
    pub initial: u32,
    pub steps: Vec<(u32, String, u32)>,
}

impl System {
    /// From steps such as `0 a 1, 1 tau 0`.
    pub fn parse(text: &str) -> Self {
        let step = |step: &str| {
            let (from, rest) = step.trim().split_once(' ').unwrap();
            let (label, to) = rest.rsplit_once(' ').unwrap();
            (from.parse().unwrap(), label.to_owned(), to.parse().unwrap())
        };
        Self {
            initial: 0,
            steps: text.split_terminator(',').map(step).collect(),
        }
    }

    pub fn of(lts: &Lts) -> Self {
        let steps = lts.states().flat_map(|state| {
            lts.outgoing(state).iter().map(move |step| {
                let label = String::from_utf8_lossy(lts.label(step.label)).into_owned();
                (state.index() as u32, label, step.target.index() as u32)
            })
        });
        Self {
            initial: lts.initial().index() as u32,
            steps: steps.collect(),
        }
    }

    pub fn lts(&self) -> Lts {
        let triples = self
            .steps
            .iter()
            .map(|(from, label, to)| (*from, label, *to));
        Lts::from_triples(self.initial, triples).unwrap()
    }

    pub fn aut(&self) -> String {
        let header = format!(
            "des ({},{},{})\n",
            self.initial,
            self.steps.len(),
            self.state_count()
        );
        let lines = self
            .steps
            .iter()
            .map(|(from, label, to)| format!("({from},\"{label}\",{to})\n"));
        [header].into_iter().chain(lines).collect()
    }

    pub fn state_count(&self) -> u32 {
        let ends = self.steps.iter().map(|&(from, _, to)| from.max(to));
        1 + ends.fold(self.initial, u32::max)
    }

    pub fn labels(&self) -> BTreeSet<&str> {
        self.steps
            .iter()
            .map(|(_, label, _)| label.as_str())
            .collect()
    }

    pub fn from(&self, state: u32) -> impl Iterator<Item = (&str, u32)> {
        let steps = self.steps.iter().filter(move |step| step.0 == state);
        steps.map(|(_, label, to)| (label.as_str(), *to))
    }

    pub fn after(&self, states: &States, label: &str) -> States {
        let steps = self
            .steps
            .iter()
            .filter(|step| step.1 == label && states.contains(&step.0));
        steps.map(|step| step.2).collect()
    }

    /// `states`, and all that the steps with an allowed label and target reach from them.
    pub fn closure(&self, mut states: States, allowed: impl Fn(&str, u32) -> bool) -> States {
        let mut stack: Vec<u32> = states.iter().copied().collect();
        while let Some(state) = stack.pop() {
            let next = self
                .from(state)
                .filter(|&(label, to)| allowed(label, to) && states.insert(to));
            stack.extend(next.map(|(_, to)| to));
        }
        states
    }

    pub fn hidden_closure(&self, states: States) -> States {
        self.closure(states, |label, _| label == TAU)
    }

    pub fn reachable(&self) -> States {
        self.closure([self.initial].into(), |_, _| true)
    }

    /// Both systems side by side, and the initial state of `other` there.
    pub fn beside(&self, other: &Self) -> (Self, u32) {
        let (mut both, base) = (self.clone(), self.state_count());
        let shifted = other
            .steps
            .iter()
            .map(|(from, label, to)| (from + base, label.clone(), to + base));
        both.steps.extend(shifted);
        // Keeps the initial state in range where it has no step.
        both.initial = other.initial + base;
        (both, other.initial + base)
    }
}

fn labels() -> impl Strategy<Value = String> {
    prop::sample::select(&[TAU, TAU, "a", "a", "b"]).prop_map(String::from)
}

/// Half have no cycle but self-loops, since those take another path through the code.
pub fn systems(most_states: u32) -> impl Strategy<Value = System> {
    (1..=most_states, any::<bool>()).prop_flat_map(|(states, acyclic)| {
        let steps =
            prop::collection::vec((0..states, labels(), 0..states), 0..=3 * states as usize);
        let names = Just((0..states).collect::<Vec<_>>()).prop_shuffle();
        (steps, names).prop_map(move |(steps, names)| {
            let step = |(from, label, to): (u32, String, u32)| {
                let (from, to) = if acyclic && from > to {
                    (to, from)
                } else {
                    (from, to)
                };
                (names[from as usize], label, names[to as usize])
            };
            System {
                initial: names[0],
                steps: steps.into_iter().map(step).collect(),
            }
        })
    })
}

/// A system and a near copy. Two unrelated systems nearly always differ in a short trace.
pub fn similar_systems(most_states: u32) -> impl Strategy<Value = (System, System)> {
    let edits = prop::collection::vec(
        (
            0..5,
            any::<prop::sample::Index>(),
            any::<prop::sample::Index>(),
        ),
        1..4,
    );
    (systems(most_states), edits).prop_map(|(first, edits)| {
        let mut second = first.clone();
        for (kind, pick, other) in edits {
            if second.steps.is_empty() {
                break;
            }
            let (at, fresh) = (pick.index(second.steps.len()), second.state_count());
            let (from, label, to) = second.steps[at].clone();
            let onward: Vec<_> = second
                .from(to)
                .map(|(label, to)| (label.to_owned(), to))
                .collect();
            let next = (!onward.is_empty()).then(|| other.get(&onward).clone());
            match (kind, next) {
                // A choice made early.
                (0, Some((next, end))) => second
                    .steps
                    .extend([(from, label, fresh), (fresh, next, end)]),
                // A short cut past a hidden step.
                (1, Some((next, end))) if label == TAU => second.steps.push((from, next, end)),
                (1, Some((next, end))) if next == TAU => second.steps.push((from, label, end)),
                (2, _) => second.steps.push((to, TAU.into(), to)),
                (3, _) => _ = second.steps.remove(at),
                _ => {
                    second.steps[at].2 = fresh;
                    second.steps.push((fresh, TAU.into(), to));
                }
            }
        }
        (first, second)
    })
}
