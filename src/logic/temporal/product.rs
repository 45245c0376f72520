//! The product of listed states and an automaton, which is searched for fair, accepted runs.
//!
//! Such a run either is accepted at once, or ends in a strongly connected part in which no until is put
//! off on every edge, and in which every actor gets its turn. The product is never stored.

use std::collections::HashMap as StdHashMap;
use std::rc::Rc;

use bitvec::vec::BitVec;
use hashbrown::{HashMap, HashSet};

use super::{Edge, Evaluator, Fairness, Literal, Tableau};
use crate::base::{Context, Error, Result, typed_id};
use crate::explore::StepId;
use crate::graph::{Adjacency, BreadthFirst, Component, Components, Id, LocationId, Run, impl_id};
use crate::lts::{StateId, Transition};

typed_id! {
    /// A state together with a location.
    Vertex
}
impl_id!(Vertex);

pub(super) struct Product<'p> {
    graph: &'p Adjacency<StateId, Transition>,
    tableau: &'p Tableau,
    /// For each edge of each location, this has the states that satisfy its guard.
    guards: Vec<Vec<BitVec>>,
    actors: &'p [Option<u32>],
    /// Whether a run that leaves the listed states is accepted.
    is_optimistic: bool,
    /// A run that is accepted at once goes to this vertex, which comes after all the others.
    accepted: Vertex,
    context: &'p Context,
}

#[derive(Clone, Copy)]
struct Move {
    /// There is no step in a deadlock, or where the run is accepted at once.
    step: Option<StepId>,
    postponed: u64,
    target: Vertex,
}

impl<'p> Product<'p> {
    /// `sure` has the states where each literal of a guard surely holds, or surely fails if the product
    /// is optimistic.
    pub(super) fn new(
        evaluator: &Evaluator<'p>,
        tableau: &'p Tableau,
        sure: &StdHashMap<Literal, Rc<BitVec>>,
        is_optimistic: bool,
    ) -> Result<Self> {
        let (graph, context) = (evaluator.kripke.graph, evaluator.context);
        let (count, edges) = (graph.node_count(), tableau.edges.iter().flatten().count());
        let vertices = count as u64 * tableau.edges.len() as u64;
        let what = || "the product of the states and the formula's automaton".to_owned();
        context.require(
            graph.bytes() + 32 * vertices + (count * edges / 8) as u64,
            what,
        )?;
        if vertices >= u64::from(u32::MAX / 2) {
            return Err(Error::limit(format!(
                "{} is too large for 32-bit ids",
                what()
            )));
        }
        let guard = |edge: &Edge| {
            let (parts, unit) = (
                edge.guard.iter().map(|it| &*sure[it]),
                BitVec::repeat(!is_optimistic, count),
            );
            match is_optimistic {
                true => !parts.fold(unit, |any, part| any | part),
                false => parts.fold(unit, |all, part| all & part),
            }
        };
        Ok(Self {
            graph,
            tableau,
            guards: tableau
                .edges
                .iter()
                .map(|it| it.iter().map(guard).collect())
                .collect(),
            actors: &evaluator.queries.actors,
            is_optimistic,
            accepted: Vertex(vertices as u32),
            context,
        })
    }

    fn vertex(&self, state: StateId, location: LocationId) -> Vertex {
        Vertex::new(location.index() * self.graph.node_count() + state.index())
    }

    fn state(&self, vertex: Vertex) -> StateId {
        StateId(vertex.0 % self.graph.node_count() as u32)
    }

    #[inline]
    fn moves(&self, vertex: Vertex, mut visit: impl FnMut(Move)) {
        let (state, location) = (self.state(vertex), vertex.index() / self.graph.node_count());
        let Some(guards) = self.guards.get(location) else {
            return;
        };
        let (edges, row) = (
            &self.tableau.edges[LocationId::new(location)],
            self.graph.row(state),
        );
        for (edge, _) in edges.iter().zip(guards).filter(|it| it.1[state.index()]) {
            let mut visit = |step, target| {
                visit(Move {
                    step,
                    postponed: edge.postponed,
                    target,
                })
            };
            let Some(location) = edge.target else {
                visit(None, self.accepted);
                continue;
            };
            if row.is_empty() && edge.may_stay {
                visit(None, self.vertex(state, location));
            }
            for &Transition { label, target } in row {
                if edge
                    .steps
                    .as_ref()
                    .is_some_and(|steps| !steps[label.index()])
                {
                    continue;
                } else if target != StateId::NONE {
                    visit(Some(StepId(label.0)), self.vertex(target, location));
                } else if self.is_optimistic {
                    visit(Some(StepId(label.0)), self.accepted);
                }
            }
        }
    }

    /// Finds the components that runs from `starts` reach, and marks those for which `marks` is true.
    fn components(
        &self,
        starts: impl Iterator<Item = StateId>,
        mut marks: impl FnMut(Component<Vertex>, &mut BitVec) -> bool,
    ) -> Result<Components<Vertex>> {
        let count = self.accepted.index() + 1;
        let mut scratch = BitVec::repeat(false, count);
        Components::try_search(
            count,
            starts.map(|state| self.vertex(state, LocationId::START)),
            |vertex, out| self.moves(vertex, |it| out.push(it.target)),
            |component| Ok(marks(component, &mut scratch)),
            |progress| {
                self.context.advance(progress.nodes);
                self.context
                    .require(self.graph.bytes() + progress.bytes, || {
                        "evaluating the formula".to_owned()
                    })
            },
        )
    }

    /// Returns those of `starts` from which a run is accepted, and perhaps more such states.
    pub(super) fn accepting(&self, starts: impl Iterator<Item = StateId>) -> Result<BitVec> {
        let components = self.components(starts, |component, scratch| {
            component.leads_to_marked
                || component.members == [self.accepted]
                || component.cyclic && self.fair_part(component.members, scratch).is_some()
        })?;
        let states = self.graph.nodes();
        Ok(states
            .map(|it| components.is_marked(self.vertex(it, LocationId::START)))
            .collect())
    }

    /// Lists the actors that can move at `vertex`.
    fn able(&self, vertex: Vertex) -> Vec<u32> {
        let row = self
            .graph
            .row(self.state(vertex))
            .iter()
            .filter(|_| self.tableau.fairness.is_some());
        let mut able = Vec::from_iter(row.filter_map(|it| self.actors[it.label.index()]));
        able.sort_unstable();
        able.dedup();
        able
    }

    fn actor(&self, step: Move) -> Option<u32> {
        self.actors[step
            .step
            .filter(|_| self.tableau.fairness.is_some())?
            .index()]
    }

    /// Returns a strongly connected part of a cyclic `component` such that a run through all its moves is
    /// fair and accepted. `inside` is working space, and stays clear.
    fn fair_part(&self, component: &[Vertex], inside: &mut BitVec) -> Option<Vec<Vertex>> {
        let mut candidates = vec![component.to_vec()];
        while let Some(mut part) = candidates.pop() {
            let (mut postponed, mut moving) = (u64::MAX, HashSet::new());
            part.iter().for_each(|it| inside.set(it.index(), true));
            for &vertex in &part {
                self.moves(vertex, |it| {
                    if inside[it.target.index()] {
                        postponed &= it.postponed;
                        moving.extend(self.actor(it));
                    }
                });
            }
            part.iter().for_each(|it| inside.set(it.index(), false));
            if postponed != 0 {
                continue;
            }
            let count = part.len();
            if self.tableau.fairness != Some(Fairness::Strong) {
                let is_starved = |actor: &u32| {
                    !moving.contains(actor) && part.iter().all(|&it| self.able(it).contains(actor))
                };
                return (!self.able(part[0]).iter().any(is_starved)).then_some(part);
            }
            // A strongly fair run must keep away from the states in which an idle actor could move.
            part.retain(|&it| self.able(it).iter().all(|actor| moving.contains(actor)));
            if part.len() == count {
                return Some(part);
            }
            let indices: HashMap<Vertex, u32> = part.iter().copied().zip(0..).collect();
            let successors = |index: u32, out: &mut Vec<u32>| {
                self.moves(part[index as usize], |it| {
                    out.extend(indices.get(&it.target))
                });
            };
            Components::search(part.len(), 0..part.len() as u32, successors, |component| {
                let members = component.members.iter().map(|&it| part[it as usize]);
                candidates.extend(component.cyclic.then(|| members.collect()));
                false
            });
        }
        None
    }

    /// Returns the moves of a shortest path from `from` through `allowed` vertices that ends with a move
    /// that is `wanted`.
    fn path(
        &self,
        from: Vertex,
        allowed: impl Fn(Vertex) -> bool,
        wanted: impl Fn(Move) -> bool,
    ) -> Option<Vec<Move>> {
        let mut last: Option<(Vertex, Move)> = None;
        let search = BreadthFirst::search(self.accepted.index() + 1, [from], |vertex| {
            let mut targets = Vec::new();
            if last.is_none() {
                self.context.stop_if_cancelled();
                self.moves(vertex, |it| {
                    if allowed(it.target) {
                        targets.push(it.target);
                        // A move that is no step makes the shorter run.
                        if wanted(it) && (last.is_none() || it.step.is_none()) {
                            last = Some((vertex, it));
                        }
                    }
                });
            }
            targets
        });
        let (end, last) = last?;
        let between = |pair: &[Vertex]| {
            let mut found = None;
            self.moves(pair[0], |it| {
                found = found.or(Some(it).filter(|it| it.target == pair[1]))
            });
            found
        };
        let vertices = search.path_to(|it| it == end)?;
        vertices
            .windows(2)
            .map(between)
            .chain([Some(last)])
            .collect()
    }

    /// Returns a shortest run from `start` that is accepted before its end, and its last state. The last
    /// step of an optimistic one may leave the listed states.
    pub(super) fn trace(&self, start: StateId) -> Option<(Run<StepId>, StateId)> {
        let from = self.vertex(start, LocationId::START);
        let mut moves = self.path(from, |_| true, |it| it.target == self.accepted)?;
        // A later vertex of the same depth might be accepted with no step, so such a step is not counted.
        moves.pop();
        let end = self.state(moves.last().map_or(from, |it| it.target));
        let mut run = Run::finite(moves.iter().filter_map(|it| it.step).collect(), true);
        if run.steps.len() < moves.len() {
            (run.cycle_start, run.is_shortest) = (Some(run.steps.len()), false);
        }
        Some((run, end))
    }

    /// Returns an accepted run from `start`, and its last state: a [trace](Self::trace) if there is one,
    /// else a run to a deadlock, and else a lasso.
    pub(super) fn run(&self, start: StateId) -> Result<Option<(Run<StepId>, StateId)>> {
        if let Some(trace) = self.trace(start) {
            return Ok(Some(trace));
        }
        let mut parts = Vec::new();
        self.components([start].into_iter(), |component, scratch| {
            parts.extend(
                component
                    .cyclic
                    .then(|| self.fair_part(component.members, scratch))
                    .flatten(),
            );
            false
        })?;
        let is_deadlock = |part: &Vec<Vertex>| self.graph.row(self.state(part[0])).is_empty();
        if parts.iter().any(is_deadlock) {
            parts.retain(is_deadlock);
        }
        let numbered = parts
            .iter()
            .zip(0..)
            .flat_map(|(part, number)| part.iter().map(move |&it| (it, number)));
        let part_of: HashMap<Vertex, u32> = numbered.collect();
        let from = self.vertex(start, LocationId::START);
        let mut moves = match part_of.contains_key(&from) {
            true => Vec::new(),
            false => match self.path(from, |_| true, |it| part_of.contains_key(&it.target)) {
                Some(moves) => moves,
                None => return Ok(None),
            },
        };
        let entry = moves.last().map_or(from, |it| it.target);
        let mut cycle = self.cycle(entry, |it| part_of.get(&it) == part_of.get(&entry));
        // The automaton may need some steps to settle, which the model already makes on its cycle.
        let last_step = |moves: &[Move], first: Vertex| {
            let (last, earlier) = moves.split_last()?;
            Some((
                self.state(earlier.last().map_or(first, |it| it.target)),
                last.step?,
            ))
        };
        while last_step(&moves, from).is_some_and(|it| Some(it) == last_step(&cycle, entry)) {
            moves.pop();
            cycle.rotate_right(1);
        }
        let cycle_start = Some(moves.iter().filter_map(|it| it.step).count());
        moves.extend(cycle);
        let run = Run {
            steps: moves.into_iter().filter_map(|it| it.step).collect(),
            cycle_start,
            is_shortest: false,
        };
        Ok(Some((run, self.state(entry))))
    }

    /// Returns a fair, accepted cycle from `entry`, which lies in a [fair part](Self::fair_part).
    fn cycle(&self, entry: Vertex, is_inside: impl Fn(Vertex) -> bool) -> Vec<Move> {
        let (mut cycle, mut at) = (Vec::<Move>::new(), entry);
        // These actors have moved, or have been unable to under weak fairness.
        let (mut served, mut waiting) = (HashSet::new(), self.able(entry));
        let is_weak = self.tableau.fairness == Some(Fairness::Weak);
        let mut postponed = self
            .tableau
            .edges
            .iter()
            .flatten()
            .fold(0, |any, it| any | it.postponed);
        loop {
            let is_done = postponed == 0 && waiting.is_empty();
            if is_done && at == entry && !cycle.is_empty() {
                return cycle;
            }
            let is_wanted = |it: Move| {
                let is_excused = || {
                    is_weak
                        && !self
                            .able(it.target)
                            .iter()
                            .filter(|it| waiting.contains(it))
                            .eq(&waiting)
                };
                match is_done {
                    true => it.target == entry,
                    false => {
                        postponed & !it.postponed != 0
                            || self.actor(it).is_some_and(|it| waiting.contains(&it))
                            || is_excused()
                    }
                }
            };
            for step in self
                .path(at, &is_inside, is_wanted)
                .expect("a fair part has every move that is needed")
            {
                let able = self.able(step.target);
                served.extend(self.actor(step));
                match is_weak {
                    true => waiting.retain(|it| able.contains(it)),
                    false => waiting.extend(able),
                }
                waiting.retain(|it| !served.contains(it));
                waiting.sort_unstable();
                waiting.dedup();
                (postponed, at) = (postponed & step.postponed, step.target);
                cycle.push(step);
            }
        }
    }
}
