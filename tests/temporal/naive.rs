//! CTL* straight from Lichtenstein and Pnueli's construction: the twin of all the engines.
//!
//! It builds no automaton and simplifies nothing. A node of its graph is a step of the model, with a guess
//! of the truth of every temporal subformula after that step.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::rc::Rc;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{Dfs, Reversed};
use yardnet::logic::Fairness;

#[derive(Debug, PartialEq)]
pub enum Naive {
    True,
    /// This is the model's atom with this index.
    Atom(usize),
    /// The run starts with a step that has this label, or with any step.
    Step(Option<String>),
    Not(Rc<Self>),
    And(Rc<Self>, Rc<Self>),
    Next(Rc<Self>),
    Until(Rc<Self>, Rc<Self>),
    Exists(Rc<Self>),
}

/// A model whose initial state is 0.
#[derive(Clone, Default)]
pub struct Kripke {
    /// The steps from each state, with their labels and their targets.
    pub steps: Vec<Vec<(String, usize)>>,
    pub atoms: Vec<Atom>,
}

/// The text of an atom, and its truth in each state.
pub type Atom = (String, Vec<bool>);

/// A state, with the label and the target of a step. A deadlock repeats, by a step with no label.
type Position<'k> = (usize, Option<&'k str>, usize);

impl Kripke {
    /// Returns the states in which a state formula holds.
    pub fn satisfying(&self, formula: &Naive, fairness: Option<Fairness>) -> Vec<bool> {
        let of = |formula| self.satisfying(formula, fairness).into_iter();
        match formula {
            Naive::True => vec![true; self.steps.len()],
            Naive::Atom(atom) => self.atoms[*atom].1.clone(),
            Naive::Not(inner) => of(inner).map(|it| !it).collect(),
            Naive::And(one, other) => of(one).zip(of(other)).map(|it| it.0 && it.1).collect(),
            Naive::Exists(path) => self.with_run(path, fairness),
            _ => panic!("{formula:?} is no state formula"),
        }
    }

    /// Lists the actors that can move in `state`. Each label is one, but for a yard's `arrived`.
    pub fn able(&self, state: usize) -> BTreeSet<&str> {
        let labels = self.steps[state].iter().map(|it| &*it.0);
        labels.filter(|&it| it != "arrived").collect()
    }

    fn with_run(&self, path: &Naive, fairness: Option<Fairness>) -> Vec<bool> {
        let mut guesser = Guesser::default();
        guesser.collect(path, &|formula| self.satisfying(formula, fairness));
        let positions = |state: usize| match &self.steps[state][..] {
            [] => vec![(state, None, state)],
            steps => steps.iter().map(|it| (state, Some(&*it.0), it.1)).collect(),
        };
        let mut graph: DiGraph<(Position, u32), ()> = DiGraph::new();
        let mut entering: HashMap<(usize, u32), Vec<NodeIndex>> = HashMap::new();
        for position in (0..self.steps.len()).flat_map(positions) {
            for guess in 0..1 << guesser.guessed.len() {
                let node = graph.add_node((position, guess));
                entering.entry((position.2, guess)).or_default().push(node);
            }
        }
        for node in graph.node_indices() {
            let (position, guess) = graph[node];
            let bits = guesser.guessed.iter().enumerate().map(|(bit, formula)| {
                let meant = if let Naive::Next(body) = formula {
                    body
                } else {
                    *formula
                };
                u32::from(guesser.holds(meant, position, guess)) << bit
            });
            for &earlier in entering
                .get(&(position.0, bits.sum()))
                .into_iter()
                .flatten()
            {
                graph.add_edge(earlier, node, ());
            }
        }
        let (mut backwards, mut candidates) =
            (Dfs::empty(Reversed(&graph)), cycles(&graph, |_| true));
        while let Some(part) = candidates.pop() {
            let nodes = || part.iter().map(|&node| graph[node]);
            let is_fulfilled = |formula: &&Naive| match formula {
                Naive::Until(_, goal) => nodes().any(|(at, guess)| {
                    !guesser.holds(formula, at, guess) || guesser.holds(goal, at, guess)
                }),
                _ => true,
            };
            let moving = BTreeSet::from_iter(nodes().filter_map(|it| it.0.1));
            let idle = |node: NodeIndex| &self.able(graph[node].0.0) - &moving;
            let is_fair = match fairness {
                None => true,
                Some(Fairness::Weak) => idle(part[0])
                    .iter()
                    .all(|actor| part.iter().any(|&it| !idle(it).contains(actor))),
                Some(_) => {
                    let kept = HashSet::<_>::from_iter(
                        part.iter().copied().filter(|&it| idle(it).is_empty()),
                    );
                    if kept.len() < part.len() {
                        candidates.extend(cycles(&graph, |it| kept.contains(&it)));
                    }
                    kept.len() == part.len()
                }
            };
            if is_fair && guesser.guessed.iter().all(is_fulfilled) {
                backwards.stack.push(part[0]);
            }
        }
        let mut states = vec![false; self.steps.len()];
        while let Some(node) = backwards.next(Reversed(&graph)) {
            states[graph[node].0.0] |= guesser.holds(path, graph[node].0, graph[node].1);
        }
        states
    }
}

/// Lists the strongly connected components among the `kept` nodes that have a cycle.
fn cycles<N>(graph: &DiGraph<N, ()>, kept: impl Fn(NodeIndex) -> bool) -> Vec<Vec<NodeIndex>> {
    let part = graph.filter_map(|node, _| kept(node).then_some(node), |_, ()| Some(()));
    let components = kosaraju_scc(&part).into_iter();
    let cyclic = components.filter(|it| it.len() > 1 || part.contains_edge(it[0], it[0]));
    cyclic
        .map(|it| it.into_iter().map(|node| part[node]).collect())
        .collect()
}

#[derive(Default)]
struct Guesser<'f> {
    /// A guess has a bit for each of these. It says that an until, or the operand of a next, holds later.
    guessed: Vec<&'f Naive>,
    /// These are the atoms and the quantified subformulas, with their states.
    known: Vec<(&'f Naive, Vec<bool>)>,
}

impl<'f> Guesser<'f> {
    fn collect(&mut self, formula: &'f Naive, evaluate: &dyn Fn(&Naive) -> Vec<bool>) {
        match formula {
            Naive::True | Naive::Step(_) => {}
            Naive::Atom(_) | Naive::Exists(_) => self.known.push((formula, evaluate(formula))),
            Naive::Not(inner) | Naive::Next(inner) => self.collect(inner, evaluate),
            Naive::And(one, other) | Naive::Until(one, other) => {
                self.collect(one, evaluate);
                self.collect(other, evaluate);
            }
        }
        if matches!(formula, Naive::Next(_) | Naive::Until(..))
            && !self.guessed.iter().any(|&it| std::ptr::eq(it, formula))
        {
            self.guessed.push(formula);
        }
    }

    fn holds(&self, formula: &Naive, position: Position, guess: u32) -> bool {
        let holds = |formula| self.holds(formula, position, guess);
        let later = || {
            guess
                >> self
                    .guessed
                    .iter()
                    .position(|&it| std::ptr::eq(it, formula))
                    .unwrap()
                & 1
                == 1
        };
        match formula {
            Naive::True => true,
            Naive::Step(label) => position
                .1
                .is_some_and(|own| label.as_ref().is_none_or(|it| it == own)),
            Naive::Not(inner) => !holds(inner),
            Naive::And(one, other) => holds(one) && holds(other),
            Naive::Next(_) => later(),
            Naive::Until(before, goal) => holds(goal) || holds(before) && later(),
            _ => {
                self.known
                    .iter()
                    .find(|it| std::ptr::eq(it.0, formula))
                    .unwrap()
                    .1[position.0]
            }
        }
    }
}
