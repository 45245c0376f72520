//! Makes the naive evaluator's structures of nets and yards, and of the runs that yardnet gives.

use std::collections::BTreeSet;

use oorandom::Rand32;
use petgraph::visit::EdgeRef;
use yardnet::logic::Run;

use super::naive::{Atom, Kripke};
use crate::petri::naive::{Graph, RandomNet};
use crate::support::general_yard::GeneralYard;
use crate::support::naive_search::NaiveSpace;
use crate::support::random_yard::RandomYard;

impl Kripke {
    pub fn add_atom(&mut self, text: String, holds: impl Fn(usize) -> bool) {
        let truths = Vec::from_iter((0..self.steps.len()).map(holds));
        self.atoms
            .push((format!("!({text})"), truths.iter().map(|it| !it).collect()));
        self.atoms.push((format!("({text})"), truths));
    }

    pub fn add_deadlock(mut self) -> Self {
        let steps = self.steps.clone();
        self.add_atom("deadlock".to_owned(), |state| steps[state].is_empty());
        self
    }

    pub fn of_net(net: &RandomNet, graph: &Graph, random: &mut Rand32) -> Self {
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

    pub fn of_general_yard(yard: &GeneralYard, random: &mut Rand32) -> Self {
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
    pub fn replay(&self, run: &Run) -> Option<Vec<usize>> {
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
    pub fn along(
        &self,
        run: &Run,
        states: &[usize],
        length: usize,
        rest: &Self,
        next: usize,
    ) -> Self {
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
    pub fn ending(&self, state: usize, is_lenient: bool) -> Self {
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
    pub fn only(&self, run: &Run, states: &[usize], is_lenient: bool) -> Self {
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

    pub fn distance_to(&self, goals: &[bool]) -> usize {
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
