//! The product of all states and an automaton, with a set of states for each location.

use std::collections::{BTreeMap, VecDeque};
use std::rc::Rc;

use super::cycles::Progress;
use super::{Predicates, listed};
use crate::explore::symbolic::{Diagrams, Direction, Halting, Set};
use crate::explore::{StepId, SymbolicStates};
use crate::graph::{LocationId, Table};
use crate::logic::temporal::{Edge, Tableau};

/// Some vertices of the product.
pub(super) type Region = Table<LocationId, Set>;

/// A state of the diagrams, and a location.
pub(super) type Vertex = (Vec<u32>, LocationId);

/// Some edges of the automaton that differ only in their guards.
#[derive(Clone)]
pub(super) struct Arrow {
    pub(super) source: LocationId,
    pub(super) target: LocationId,
    pub(super) guard: Set,
    /// These steps are in order. `None` allows all.
    pub(super) steps: Option<Vec<StepId>>,
    pub(super) may_stay: bool,
}

pub(super) struct Product<'p> {
    pub(super) space: &'p mut dyn SymbolicStates,
    pub(super) predicates: &'p mut Predicates,
    pub(super) progress: &'p mut Progress,
    pub(super) tableau: &'p Tableau,
    /// These are the edges that have a target, each with its location and its guard.
    pub(super) edges: Vec<(LocationId, &'p Edge, Set)>,
    pub(super) arrows: Rc<[Arrow]>,
    /// A run is accepted at once in these vertices.
    pub(super) ends: Region,
    pub(super) actors: &'p [Option<u32>],
    /// While this is set, the arrows lead from a deadlock to itself, and not along steps.
    pub(super) is_staying: bool,
}

pub(super) fn allows(steps: &Option<Vec<StepId>>, step: StepId) -> bool {
    steps
        .as_ref()
        .is_none_or(|it| it.binary_search(&step).is_ok())
}

pub(super) fn is_empty(region: &Region) -> bool {
    region.iter().all(Set::is_empty)
}

impl<'p> Product<'p> {
    /// `guards` has the states that satisfy the guard of each edge of the automaton.
    pub(super) fn new(
        space: &'p mut dyn SymbolicStates,
        (predicates, progress): (&'p mut Predicates, &'p mut Progress),
        (tableau, guards): (&'p Tableau, Vec<Set>),
        actors: &'p [Option<u32>],
    ) -> Halting<Self> {
        let sets = &mut space.diagrams().sets;
        let (mut ends, mut edges) = (Table::filled(sets.empty(), tableau.edges.len()), Vec::new());
        let all = (tableau.edges.ids())
            .flat_map(|at| tableau.edges[at].iter().map(move |edge| (at, edge)));
        for ((at, edge), guard) in all.zip(guards).filter(|it| !it.1.is_empty()) {
            match edge.target {
                Some(_) => edges.push((at, edge, guard)),
                None => ends[at] = sets.union(&ends[at], &guard)?,
            }
        }
        let mut product = Self {
            space,
            predicates,
            progress,
            tableau,
            edges,
            arrows: Rc::default(),
            ends,
            actors,
            is_staying: false,
        };
        product.arrows = product.arrows_keeping(0)?;
        Ok(product)
    }

    pub(super) fn diagrams(&mut self) -> &mut Diagrams {
        self.space.diagrams()
    }

    /// Joins the edges that put off none of these `untils` into arrows.
    pub(super) fn arrows_keeping(&mut self, untils: u64) -> Halting<Rc<[Arrow]>> {
        let (sets, mut guards) = (&mut self.space.diagrams().sets, BTreeMap::new());
        for (source, edge, guard) in self.edges.iter().filter(|it| it.1.postponed & untils == 0) {
            let key = (
                *source,
                edge.target.unwrap_or(*source),
                listed(edge.steps.as_ref()),
                edge.may_stay,
            );
            let joined = guards.entry(key).or_insert_with(|| guard.clone());
            *joined = sets.union(joined, guard)?;
        }
        let arrow = |((source, target, steps, may_stay), guard)| Arrow {
            source,
            target,
            guard,
            steps,
            may_stay,
        };
        Ok(guards.into_iter().map(arrow).collect())
    }

    /// Makes a region with a set for each location.
    pub(super) fn region(
        &mut self,
        mut set: impl FnMut(&mut Self, LocationId) -> Halting<Set>,
    ) -> Halting<Region> {
        self.tableau.edges.ids().map(|at| set(self, at)).collect()
    }

    pub(super) fn singleton(&mut self, (state, location): &Vertex) -> Halting<Region> {
        let sets = &mut self.diagrams().sets;
        let (none, one) = (sets.empty(), sets.singleton(state)?);
        self.region(|_, at| Ok(if at == *location { &one } else { &none }.clone()))
    }

    pub(super) fn union(&mut self, one: &Region, other: &Region) -> Halting<Region> {
        self.region(|this, at| this.diagrams().sets.union(&one[at], &other[at]))
    }

    pub(super) fn intersection(&mut self, one: &Region, other: &Region) -> Halting<Region> {
        self.region(|this, at| this.diagrams().restricted(&one[at], &other[at]))
    }

    pub(super) fn difference(&mut self, one: &Region, other: &Region) -> Halting<Region> {
        self.region(|this, at| this.diagrams().sets.difference(&one[at], &other[at]))
    }

    pub(super) fn everything(&mut self) -> Halting<Region> {
        self.region(|this, _| Ok(this.diagrams().sets.states()))
    }

    /// Returns the vertices of `region` in which none of `steps` is enabled. `None` stands for all steps.
    pub(super) fn disabling(
        &mut self,
        steps: Option<Vec<StepId>>,
        region: &Region,
    ) -> Halting<Region> {
        let steps = self
            .predicates
            .prepare(self.space.diagrams(), steps, Direction::Forward);
        self.region(|this, at| this.diagrams().disabling(&steps, &region[at]))
    }

    /// Returns the states of `within` that `arrow` leads to from `set`, in this `direction`.
    fn image(
        &mut self,
        arrow: &Arrow,
        direction: Direction,
        set: &Set,
        within: &Set,
    ) -> Halting<Set> {
        let diagrams = self.space.diagrams();
        if set.is_empty() || within.is_empty() || self.is_staying && !arrow.may_stay {
            return Ok(diagrams.sets.empty());
        }
        let steps = self
            .predicates
            .prepare(diagrams, arrow.steps.clone(), direction);
        if direction == Direction::Backward && !self.is_staying {
            let within = diagrams.restricted(within, &arrow.guard)?;
            return diagrams.sources(&steps, set, &within);
        }
        let sources = diagrams.restricted(set, &arrow.guard)?;
        let targets = if self.is_staying {
            sources
        } else {
            diagrams.step(&steps, &sources)?
        };
        diagrams.restricted(&targets, within)
    }

    /// Returns `set`, and the states of `within` that any number of rounds of a loop lead to from there.
    fn repeat(
        &mut self,
        arrow: &Arrow,
        direction: Direction,
        set: &Set,
        within: &Set,
    ) -> Halting<Set> {
        let diagrams = self.space.diagrams();
        let (steps, allowed) = (
            self.predicates
                .prepare(diagrams, arrow.steps.clone(), direction),
            diagrams.restricted(within, &arrow.guard)?,
        );
        if direction == Direction::Backward {
            let within = diagrams.sets.union(&allowed, set)?;
            return diagrams.closure(&steps, set, Some(&within));
        }
        let (all, sources) = (diagrams.sets.states(), diagrams.restricted(set, &allowed)?);
        if arrow.steps.is_none()
            && allowed == all
            && diagrams.sets.contains(set, &diagrams.system.initial)
        {
            return Ok(all);
        }
        let mut reached =
            diagrams.closure(&steps, &sources, Some(&allowed).filter(|it| **it != all))?;
        // The last step may lead out of the guard.
        if allowed != *within {
            reached = self.image(arrow, direction, &reached, within)?;
        }
        self.diagrams().sets.union(&reached, set)
    }

    /// Returns `region`, and all that arrows lead to from there in this `direction`, inside `within`.
    pub(super) fn closure(
        &mut self,
        direction: Direction,
        region: &Region,
        within: &Region,
    ) -> Halting<Region> {
        let (mut reached, arrows) = (region.clone(), Rc::clone(&self.arrows));
        let mut queue = VecDeque::from_iter(reached.ids().filter(|&at| !reached[at].is_empty()));
        let ends = |arrow: &Arrow| match direction {
            Direction::Forward => (arrow.source, arrow.target),
            Direction::Backward => (arrow.target, arrow.source),
        };
        while let Some(at) = queue.pop_front() {
            let (loops, others): (Vec<&Arrow>, Vec<&Arrow>) = arrows
                .iter()
                .filter(|it| ends(it).0 == at)
                .partition(|it| it.source == it.target);
            let mut stable = if self.is_staying { loops.len() } else { 0 };
            for arrow in loops.iter().cycle() {
                if stable == loops.len() {
                    break;
                }
                let more = self.repeat(arrow, direction, &reached[at], &within[at])?;
                stable = if more == reached[at] { stable + 1 } else { 1 };
                reached[at] = more;
            }
            for arrow in others {
                let next = ends(arrow).1;
                if reached[next] != within[next] {
                    let image = self.image(arrow, direction, &reached[at], &within[next])?;
                    let more = self.diagrams().sets.union(&reached[next], &image)?;
                    if std::mem::replace(&mut reached[next], more) != reached[next]
                        && !queue.contains(&next)
                    {
                        queue.push_back(next);
                    }
                }
            }
        }
        Ok(reached)
    }

    /// Returns the vertices of `region` from which one of `arrows` leads to a vertex of it.
    pub(super) fn sources(&mut self, arrows: &[Arrow], region: &Region) -> Halting<Region> {
        let mut sources = Table::filled(self.diagrams().sets.empty(), region.len());
        for arrow in arrows {
            if sources[arrow.source] != region[arrow.source] {
                let more = self.image(
                    arrow,
                    Direction::Backward,
                    &region[arrow.target],
                    &region[arrow.source],
                )?;
                sources[arrow.source] =
                    self.diagrams().sets.union(&sources[arrow.source], &more)?;
            }
        }
        Ok(sources)
    }

    /// Returns the part of `region` that lies at some `locations`.
    pub(super) fn at(&mut self, locations: &[LocationId], region: &Region) -> Halting<Region> {
        let none = self.diagrams().sets.empty();
        self.region(|_, at| {
            Ok(if locations.contains(&at) {
                &region[at]
            } else {
                &none
            }
            .clone())
        })
    }

    pub(super) fn reachable_from(&mut self, vertex: &Vertex) -> Halting<Region> {
        let (start, all) = (self.singleton(vertex)?, self.everything()?);
        self.closure(Direction::Forward, &start, &all)
    }
}
