//! Reads a run, or the part of the LTS that proves the verdict, from the winner's strategy.

use hashbrown::HashMap;

use super::{Game, States, Vertex};
use crate::base::{Context, Result};
use crate::graph::{self, Adjacency, BreadthFirst, Id, Table};
use crate::logic::equations::NodeId;
use crate::logic::{NoRun, Run};
use crate::lts::{Lts, StateId, Transition};

/// A map from vertices to vertices, such as each one's parent in a search.
struct Links<'g> {
    game: &'g Game<'g>,
    /// This has a column for each node of the equations, which is allocated when it is first written.
    columns: Table<NodeId, Vec<Vertex>>,
    /// A node with a scope is met in few states, and there may be thousands of such nodes. So their links are
    /// kept here instead.
    sparse: HashMap<Vertex, Vertex>,
}

impl Links<'_> {
    fn get(&self, from: Vertex) -> Option<Vertex> {
        match self.columns[from.node].get(from.state.index()) {
            Some(&to) => (to.node != NodeId::NONE).then_some(to),
            None => self.sparse.get(&from).copied(),
        }
    }

    /// Links `from` to `to` and returns true, unless `from` has a link already.
    fn insert(&mut self, from: Vertex, to: Vertex) -> bool {
        if self.get(from).is_some() {
            return false;
        }
        // The values of a node with a scope are empty too.
        let (length, node) = (self.game.columns[from.node].holds.len(), NodeId::NONE);
        let column = &mut self.columns[from.node];
        column.resize(length, Vertex { node, ..to });
        match column.get_mut(from.state.index()) {
            Some(link) => *link = to,
            None => _ = self.sparse.insert(from, to),
        }
        true
    }
}

impl Game<'_> {
    /// Returns the winning move at a vertex whose owner wins there.
    fn choice(&self, vertex: Vertex) -> Option<Vertex> {
        let node = &self.arena.equations.nodes[vertex.node];
        match self.columns[vertex.node].choices.get(vertex.state.index()) {
            None | Some(0) => self
                .arena
                .successors(vertex)
                .find(|&next| self.winner(next) == self.winner(vertex)),
            Some(choice) if node.step.is_some() => Some(Vertex {
                node: node.operands[0],
                state: StateId(choice - 1),
            }),
            Some(choice) => Some(Vertex {
                node: NodeId(choice - 1),
                ..vertex
            }),
        }
    }

    /// Returns the transition that the move from `vertex` to `next` takes, if it takes one.
    fn transition(&self, vertex: Vertex, next: Vertex) -> Option<Transition> {
        let equations = self.arena.equations;
        let reads = equations.reads(equations.nodes[vertex.node].step?);
        let mut transitions = self.arena.lts.outgoing(vertex.state).iter().copied();
        transitions.find(|transition| transition.target == next.state && reads(transition.label))
    }

    /// Returns the vertex where a run goes on from a false disjunction, unless the run ends there.
    fn continuation(&self, vertex: Vertex) -> Option<Vertex> {
        self.continuations[vertex.node].map(|node| Vertex { node, ..vertex })
    }

    fn links(&self) -> Links<'_> {
        Links {
            columns: Table::filled(Vec::new(), self.columns.len()),
            game: self,
            sparse: HashMap::new(),
        }
    }

    /// Returns a run that refutes a false formula: a shortest trace if there is one, or else a lasso.
    pub(in crate::logic) fn counterexample(&self, context: &Context) -> Result<Run, NoRun> {
        const BYTES_PER_VERTEX: usize = 3 * size_of::<Vertex>();
        let (lts, solved) = (
            self.arena.lts,
            self.columns.iter().filter(|column| column.block > 0),
        );
        if !context.allows((solved.count() * lts.state_count() * BYTES_PER_VERTEX) as u64) {
            return Err(NoRun::MemoryLimit);
        }
        let (play, cycle) = self
            .shortest_play()
            .map_or_else(|| self.endless_play(), |play| Some((play, None)))
            .ok_or(NoRun::NeedsSeveralRuns)?;
        let steps = |play: &[Vertex]| -> Vec<Transition> {
            play.windows(2)
                .filter_map(|pair| self.transition(pair[0], pair[1]))
                .collect()
        };
        let cycle_start = cycle.map(|index| steps(&play[..=index]).len());
        let steps = steps(&play);
        // A formula that asks for some run, and finds none, is not refuted by any one run.
        let is_telling = match cycle_start {
            Some(start) => start < steps.len(),
            None => !steps.is_empty() || self.arena.equations.can_fail_without_steps(),
        };
        let transitions = graph::Run {
            steps,
            cycle_start,
            is_shortest: cycle_start.is_none(),
        };
        let mut run = Run::new(&lts.labels, transitions);
        run.start = self.name_of_start(play[0]);
        is_telling.then_some(run).ok_or(NoRun::NeedsSeveralRuns)
    }

    /// Names the first initial state in which the formula fails, if the LTS has several.
    pub(in crate::logic) fn failing_start(&self) -> Option<String> {
        self.name_of_start(self.starts(false).next()?)
    }

    fn name_of_start(&self, start: Vertex) -> Option<String> {
        let lts = self.arena.lts;
        let name = || lts.state_names().name(start.state).into_owned();
        lts.has_several_initial_states().then(name)
    }

    /// Searches, by the number of transitions, for a false vertex where no single run can go on.
    fn shortest_play(&self) -> Option<Vec<Vertex>> {
        let (arena, mut parents) = (self.arena, self.links());
        let starts = self.starts(false).filter(|&it| parents.insert(it, it));
        let (mut level, mut modalities) = (Vec::from_iter(starts), Vec::new());
        let refuting = |vertex| arena.successors(vertex).filter(|&next| !self.winner(next));
        let mut end = loop {
            let Some(vertex) = level.pop() else {
                for vertex in modalities.drain(..).rev() {
                    level.extend(refuting(vertex).filter(|&next| parents.insert(next, vertex)));
                }
                if level.is_empty() {
                    return None;
                }
                level.reverse();
                continue;
            };
            if arena.owner(vertex) {
                let Some(next) = self.continuation(vertex) else {
                    break vertex;
                };
                level.extend(parents.insert(next, vertex).then_some(next));
            } else if arena.equations.nodes[vertex.node].step.is_some() {
                modalities.push(vertex);
            } else {
                level.extend(refuting(vertex).filter(|&next| parents.insert(next, vertex)));
            }
        };
        let mut play = vec![end];
        while let Some(parent) = parents.get(end).filter(|&parent| parent != end) {
            end = parent;
            play.push(end);
        }
        play.reverse();
        Some(play)
    }

    /// Follows the strategy until a vertex repeats, and also returns where that vertex first stood.
    fn endless_play(&self) -> Option<(Vec<Vertex>, Option<usize>)> {
        let (mut vertex, mut seen) = (self.starts(false).next()?, self.links());
        let mut play = vec![vertex];
        while seen.insert(vertex, vertex) {
            vertex = if self.arena.owner(vertex) {
                self.continuation(vertex)
            } else {
                self.choice(vertex)
            }?;
            play.push(vertex);
        }
        let cycle = play.iter().position(|&earlier| earlier == vertex);
        Some((play, cycle))
    }

    /// Returns the transitions that plays take when the winner keeps to its strategy.
    pub(in crate::logic) fn evidence(&self, context: &Context) -> Result<Lts> {
        let (arena, lts, winner) = (self.arena, self.arena.lts, self.holds());
        context.require(4 * lts.graph.bytes(), || "finding the evidence".to_owned())?;
        let mut used = States::repeat(false, lts.transition_count());
        let mut seen: Table<NodeId, States> = Table::filled(States::new(), self.columns.len());
        // One initial state is enough to refute a formula, but a proof needs them all.
        let starts = self
            .starts(winner)
            .take(if winner { usize::MAX } else { 1 });
        let mut stack = Vec::from_iter(starts);
        let roots = Vec::from_iter(stack.iter().map(|start| start.state));
        while let Some(vertex) = stack.pop() {
            seen[vertex.node].resize(lts.state_count(), false);
            if seen[vertex.node].replace(vertex.state.index(), true) {
                continue;
            }
            let choice = (arena.owner(vertex) == winner)
                .then(|| self.choice(vertex))
                .flatten();
            stack.extend(
                arena
                    .successors(vertex)
                    .filter(|&next| choice.is_none_or(|choice| choice == next)),
            );
            let Some(step) = arena.equations.nodes[vertex.node].step else {
                continue;
            };
            let chosen = choice.and_then(|next| self.transition(vertex, next));
            for (index, transition) in lts.graph.span(vertex.state).zip(lts.outgoing(vertex.state))
            {
                if chosen.map_or(arena.equations.reads(step)(transition.label), |chosen| {
                    chosen == *transition
                }) {
                    used.set(index, true);
                }
            }
        }
        let kept = |state: StateId| {
            let indices = lts.graph.span(state).filter(|&index| used[index]);
            indices.map(|index| lts.graph.all_edges()[index])
        };
        let search = BreadthFirst::search(lts.state_count(), roots.iter().copied(), |state| {
            kept(state).map(|step| step.target)
        });
        let mut numbers: Table<StateId, StateId> = Table::filled(StateId::NONE, lts.state_count());
        for (number, &state) in search.order().iter().enumerate() {
            numbers[state] = StateId::new(number);
        }
        let renumbered = |step: Transition| Transition {
            target: numbers[step.target],
            ..step
        };
        let graph: Adjacency<StateId, Transition> = search
            .order()
            .iter()
            .map(|&state| kept(state).map(renumbered))
            .collect();
        let mut evidence = Lts::new(StateId::new(0), graph, lts.labels.clone());
        evidence.other_initial = (1..roots.len()).map(StateId::new).collect();
        Ok(evidence)
    }
}
