//! Groups the positions of all trains into the classes that a section need not tell apart.

use std::collections::HashMap;
use std::hash::Hash;

use petgraph::algo::maximum_matching;
use petgraph::graph::UnGraph;
use petgraph::unionfind::UnionFind;

use super::constraint::{Constraint, Point};
use super::describe::bound_for;
use crate::explore::Symmetry;
use crate::net::{Monitor, Net, Token};

/// How much the classes tell apart. The coarser they are, the quicker the search and the simpler its
/// sections, but only the finest always have sections that are exact.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Detail {
    /// Trains that wait at their start, and are in nobody's way there, are not counted. They matter
    /// only if another train can block their way for good.
    UnderWay,
    /// Those trains are counted too.
    Waiting,
    /// Where several trains can stand alike, each is a class of its own, since a sum cannot tell two
    /// trains at one position from one train at each of two.
    EachTrain,
}

/// Two tokens are in one class if they claim the same of what other trains can notice, and will go on
/// doing so, move for move. Swapping them changes nothing, whichever trains they belong to, so what
/// is found for one train holds for all that run the rest of the way as it does.
pub(super) struct Classes {
    /// This goes by train, then by position. A token with no class is never counted.
    of_tokens: Vec<Vec<Option<u32>>>,
    /// This lists the tokens of each class.
    pub(super) members: Vec<Vec<Token>>,
}

impl Classes {
    /// Refines the partition by claims until it is a bisimulation.
    pub(super) fn new(net: &Net, symmetry: &Symmetry, detail: Detail) -> Self {
        let claims = |token: Token| {
            let claims = net.position(token).claims.iter();
            claims.filter(|claim| symmetry.is_shared(claim.place))
        };
        let (mut blocks, mut count) = numbered(net, |token| {
            let is_single =
                detail == Detail::EachTrain && !symmetry.keeps_others_out(net.position(token));
            let claims = Vec::from_iter(claims(token));
            (
                net.train(token.train).cyclic,
                claims,
                is_single.then_some(token),
            )
        });
        loop {
            let block = |token: Token| blocks[token.train.index()][token.position];
            let (finer, more) = numbered(net, |token| {
                let step = |id| {
                    let needs = net.step(id).needs.iter();
                    let needs = Vec::from_iter(needs.filter(|need| symmetry.is_shared(need.0)));
                    (block(net.step(id).target()), needs)
                };
                let mut steps = Vec::from_iter(net.moves_from(token).map(step));
                steps.sort_unstable();
                steps.dedup();
                (block(token), steps)
            });
            blocks = finer;
            if std::mem::replace(&mut count, more) == more {
                break;
            }
        }
        let mut members = vec![Vec::new(); count];
        for token in net.tokens() {
            members[blocks[token.train.index()][token.position]].push(token);
        }
        let is_idle = |&token: &Token| {
            let waits =
                detail == Detail::UnderWay && token.position == net.train(token.train).start;
            claims(token).next().is_none() && (waits || net.has_finished(token))
        };
        members.retain(|tokens| !tokens.iter().any(is_idle));
        let mut of_tokens = Vec::from_iter(blocks.iter().map(|row| vec![None; row.len()]));
        for (tokens, class) in members.iter().zip(0..) {
            for token in tokens {
                of_tokens[token.train.index()][token.position] = Some(class);
            }
        }
        Self { of_tokens, members }
    }

    pub(super) fn of(&self, token: Token) -> Option<u32> {
        self.of_tokens[token.train.index()][token.position]
    }

    /// Counts the tokens of each class.
    pub(super) fn point(&self, tokens: impl IntoIterator<Item = Token>) -> Point {
        Point::new(
            tokens
                .into_iter()
                .filter_map(|token| Some((self.of(token)?, 1))),
        )
    }

    /// Returns tokens of different trains that make up `point`, unless the yard has too few trains.
    pub(super) fn tokens(&self, point: &Point) -> Option<Vec<Token>> {
        let slots = point
            .0
            .iter()
            .flat_map(|it| std::iter::repeat_n(it.0, it.1 as usize));
        let slots = Vec::from_iter(slots.map(|class| &self.members[class as usize]));
        let mut graph = UnGraph::<(), Token>::default();
        let (nodes, mut trains) = (
            Vec::from_iter(slots.iter().map(|_| graph.add_node(()))),
            HashMap::new(),
        );
        for (&slot, tokens) in nodes.iter().zip(&slots) {
            // A slot with as many trains as there are slots can always have one of them.
            for own in tokens
                .chunk_by(|one, other| one.train == other.train)
                .take(slots.len())
            {
                let train = *trains
                    .entry(own[0].train)
                    .or_insert_with(|| graph.add_node(()));
                graph.add_edge(slot, train, own[0]);
            }
        }
        let matching = maximum_matching(&graph);
        let token = |&slot| Some(graph[graph.find_edge(slot, matching.mate(slot)?)?]);
        nodes.iter().map(token).collect()
    }

    /// Gives each class a number, which is the same for the classes of a train on the parallel tracks of a
    /// station. Those are positions that lead to the same endpoints, and have the same position before or
    /// after them.
    pub(super) fn parallel_tracks(&self, net: &Net) -> Vec<u32> {
        let (mut ties, mut firsts) = (UnionFind::new(self.members.len()), HashMap::new());
        for step in net.moves() {
            for (is_after, token, other) in [
                (true, step.target(), step.source()),
                (false, step.source(), step.target()),
            ] {
                let next = Vec::from_iter(bound_for(net, token).map(|it| &it.name));
                if let Some(class) = self.of(token) {
                    ties.union(
                        class,
                        *firsts.entry((is_after, other, next)).or_insert(class),
                    );
                }
            }
        }
        ties.into_labeling()
    }

    pub(super) fn monitor(&self, constraint: &Constraint) -> Monitor {
        let weight = |class: &Option<u32>| class.map_or(0, |it| constraint.weights[it as usize]);
        let row = |row: &Vec<Option<u32>>| row.iter().map(weight).collect();
        Monitor {
            weights: self.of_tokens.iter().map(row).collect(),
            limit: u32::try_from(constraint.limit).expect("weights are far smaller than that"),
        }
    }

    /// Returns the constraint that gives each class the least weight that `monitor` gives a member. It
    /// forbids no more than the monitor does.
    pub(super) fn constraint(&self, monitor: &Monitor) -> Constraint {
        let least = |tokens: &Vec<Token>| tokens.iter().map(|&it| monitor.weight(it)).min();
        Constraint {
            weights: self.members.iter().filter_map(least).collect(),
            limit: monitor.limit.into(),
        }
    }
}

/// Numbers the distinct values that `key` gives the tokens. Returns each token's number, by train and
/// position, and how many numbers there are.
fn numbered<K: Eq + Hash>(net: &Net, key: impl Fn(Token) -> K) -> (Vec<Vec<usize>>, usize) {
    let mut numbers = HashMap::new();
    let mut number = |token| {
        let next = numbers.len();
        *numbers.entry(key(token)).or_insert(next)
    };
    let rows = (net.train_ids()).map(|train| net.tokens_of(train).map(&mut number).collect());
    (rows.collect(), numbers.len())
}
