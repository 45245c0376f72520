//! The product of all states and an automaton, with a set of states for each location.
//!
//! A run is accepted at once, or in a deadlock, or on a fair cycle. The cycles come from Emerson and
//! Lei's fixpoint (LICS 1986), with the step of Kesten, Pnueli and Raviv for strong fairness (ICALP 1998).

use std::collections::{BTreeMap, HashMap, VecDeque};
use std::rc::Rc;

use super::{Predicates, listed};
use crate::explore::symbolic::{Diagrams, Direction, Halting, Set};
use crate::explore::{StepId, SymbolicStates};
use crate::graph::{LocationId, Table};
use crate::logic::Fairness;
use crate::logic::temporal::{Edge, Tableau};

/// Some vertices of the product.
pub(super) type Region = Table<LocationId, Set>;

/// How far each call of [`Product::prune`] has come, so that it can go on after a halt. The key has its
/// region, its number of demands, and whether it was among deadlocks. Whatever the demands, no fair and
/// accepted cycle is lost, so two calls that share a key do each other no harm.
pub(super) type Progress = HashMap<(Vec<Set>, usize, bool), Region>;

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

/// Something that a fair, accepted cycle must have.
#[derive(Clone)]
pub(super) struct Demand {
    /// The cycle must take one of these.
    pub(super) arrows: Rc<[Arrow]>,
    /// It is excused if these steps are disabled: in one of its states under weak fairness, and in all of
    /// them under strong fairness.
    pub(super) unless_disabled: Option<Vec<StepId>>,
}

pub(super) struct Product<'p> {
    pub(super) space: &'p mut dyn SymbolicStates,
    predicates: &'p mut Predicates,
    progress: &'p mut Progress,
    pub(super) tableau: &'p Tableau,
    /// These are the edges that have a target, each with its location and its guard.
    edges: Vec<(LocationId, &'p Edge, Set)>,
    pub(super) arrows: Rc<[Arrow]>,
    /// A run is accepted at once in these vertices.
    pub(super) ends: Region,
    actors: &'p [Option<u32>],
    /// While this is set, the arrows lead from a deadlock to itself, and not along steps.
    is_staying: bool,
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
    fn arrows_keeping(&mut self, untils: u64) -> Halting<Rc<[Arrow]>> {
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

    fn everything(&mut self) -> Halting<Region> {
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

    /// Lists what the automaton demands of a cycle among some `locations`.
    pub(super) fn acceptance(&mut self, locations: &[LocationId]) -> Halting<Vec<Demand>> {
        let is_inner = |it: &&(LocationId, &Edge, Set)| {
            locations.contains(&it.0) && it.1.target.is_some_and(|it| locations.contains(&it))
        };
        let untils = self
            .edges
            .iter()
            .filter(is_inner)
            .fold(0, |any, it| any | it.1.postponed);
        let demand = |until: u64| {
            let (arrows, unless_disabled) = (self.arrows_keeping(until)?, None);
            Ok(Demand {
                arrows,
                unless_disabled,
            })
        };
        (0..u64::BITS)
            .map(|bit| 1 << bit)
            .filter(|until| untils & until != 0)
            .map(demand)
            .collect()
    }

    /// Returns the arrows as far as they take one of `steps`, which are in order.
    fn arrows_for(&self, steps: &[StepId]) -> Rc<[Arrow]> {
        let narrowed = |arrow: &Arrow| Arrow {
            steps: Some(
                steps
                    .iter()
                    .copied()
                    .filter(|&it| allows(&arrow.steps, it))
                    .collect(),
            ),
            guard: arrow.guard.clone(),
            ..*arrow
        };
        self.arrows.iter().map(narrowed).collect()
    }

    /// Lists what fairness demands of a cycle.
    pub(super) fn fairness(&mut self) -> Vec<Demand> {
        let (mut by_actor, mut demands) = (BTreeMap::<u32, Vec<StepId>>::new(), Vec::new());
        for &step in self
            .space
            .diagrams()
            .steps
            .iter()
            .filter(|_| self.tableau.fairness.is_some())
        {
            (self.actors[step.index()].iter())
                .for_each(|&actor| by_actor.entry(actor).or_default().push(step));
        }
        for mut steps in by_actor.into_values() {
            steps.sort_unstable();
            let arrows = self.arrows_for(&steps);
            let groups = match self.tableau.fairness {
                Some(Fairness::Weak) => self.space.standstills(steps),
                _ => vec![steps],
            };
            demands.extend(groups.into_iter().map(|group| Demand {
                arrows: Rc::clone(&arrows),
                unless_disabled: Some(group),
            }));
        }
        demands
    }

    /// Returns the vertices of `region` that meet `demand`, and those that are excused from it.
    pub(super) fn meeting(&mut self, demand: &Demand, region: &Region) -> Halting<[Region; 2]> {
        let excused = match &demand.unless_disabled {
            Some(steps) => self.disabling(Some(steps.clone()), region)?,
            None => Table::filled(self.diagrams().sets.empty(), region.len()),
        };
        Ok([self.sources(&demand.arrows, region)?, excused])
    }

    pub(super) fn is_strong(&self) -> bool {
        self.tableau.fairness == Some(Fairness::Strong)
    }

    /// Cuts `region` down until each vertex has a successor in it, and leads to what each of the `demands`
    /// asks for. No cycle that meets them is lost.
    pub(super) fn prune(&mut self, mut region: Region, demands: &[Demand]) -> Halting<Region> {
        // Asking for a step that every cycle has takes far fewer rounds than asking for any step.
        let any_cycle = Demand {
            arrows: if self.is_staying {
                Rc::clone(&self.arrows)
            } else {
                self.arrows_for(&self.predicates.feedback)
            },
            unless_disabled: None,
        };
        let (key, mut stable) = ((region.to_vec(), demands.len(), self.is_staying), 0);
        region = self.progress.get(&key).cloned().unwrap_or(region);
        for demand in [&any_cycle].into_iter().chain(demands).cycle() {
            if stable > demands.len() || is_empty(&region) {
                break;
            }
            let [sources, excused] = self.meeting(demand, &region)?;
            let goals = if self.is_strong() {
                sources
            } else {
                self.union(&sources, &excused)?
            };
            let leading = self.closure(Direction::Backward, &goals, &region)?;
            let fewer = self.union(&leading, &excused)?;
            stable = if *fewer == *region { stable + 1 } else { 0 };
            region = fewer;
            self.progress.insert(key.clone(), region.clone());
        }
        Ok(region)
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

    /// Returns the vertices of `region` that lead inside it to its `ends`, or to a fair, accepted cycle.
    fn accepted(&mut self, region: &Region, ends: &Region) -> Halting<Region> {
        /// Mostly a few fair components are all there is. If not, pruning finds the rest at once.
        const SINGLE_COMPONENTS: usize = 4;
        let mut accepted = self.closure(Direction::Backward, ends, region)?;
        let is_fair = self.tableau.fairness.is_some() && !self.is_staying;
        // A component comes after those that it leads to, so what is known to be accepted can be left out.
        for locations in self.tableau.accepting_components() {
            let mut undecided = self.at(&locations, region)?;
            for is_last in (0..SINGLE_COMPONENTS).map(|_| !is_fair).chain([true]) {
                undecided = self.difference(&undecided, &accepted)?;
                let cycling = if is_last {
                    let mut demands = self.acceptance(&locations)?;
                    demands.extend(is_fair.then(|| self.fairness()).into_iter().flatten());
                    self.prune(std::mem::take(&mut undecided), &demands)?
                } else {
                    match self.fair_component_at(&locations, &mut undecided)? {
                        Some((component, _)) => component,
                        None => break,
                    }
                };
                if !is_empty(&cycling) {
                    let more = self.union(&accepted, &cycling)?;
                    accepted = self.closure(Direction::Backward, &more, region)?;
                }
                if is_last {
                    break;
                }
            }
        }
        Ok(accepted)
    }

    /// Returns the deadlocks of `region` in which the rest of the run is accepted.
    pub(super) fn accepted_deadlocks(&mut self, region: &Region) -> Halting<Region> {
        let is_needless = self
            .arrows
            .iter()
            .all(|it| !it.may_stay || it.source == it.target)
            && self.tableau.accepting_components().is_empty();
        let (all, none) = (self.everything()?, self.at(&[], region)?);
        let stopped = if is_needless {
            none
        } else {
            self.disabling(None, &all)?
        };
        let ends = self.intersection(&self.ends.clone(), &stopped)?;
        self.is_staying = true;
        let accepted = self.accepted(&stopped, &ends);
        self.is_staying = false;
        self.intersection(&accepted?, region)
    }

    /// Returns the states from which a run is accepted.
    pub(super) fn accepting(&mut self) -> Halting<Set> {
        let all = self.everything()?;
        let deadlocks = self.accepted_deadlocks(&all)?;
        let ends = self.union(&self.ends.clone(), &deadlocks)?;
        Ok(self.accepted(&all, &ends)?[LocationId::START].clone())
    }

    pub(super) fn reachable_from(&mut self, vertex: &Vertex) -> Halting<Region> {
        let (start, all) = (self.singleton(vertex)?, self.everything()?);
        self.closure(Direction::Forward, &start, &all)
    }

    /// Says whether a run from `state` is accepted. It looks only at what such runs reach.
    pub(super) fn accepts(&mut self, state: &[u32]) -> Halting<bool> {
        let reached = self.reachable_from(&(state.to_vec(), LocationId::START))?;
        if !is_empty(&self.intersection(&self.ends.clone(), &reached)?)
            || !is_empty(&self.accepted_deadlocks(&reached)?)
        {
            return Ok(true);
        } else if self.tableau.fairness.is_some() {
            return Ok(self.fair_component(&reached)?.is_some());
        }
        for locations in self.tableau.accepting_components() {
            let (part, demands) = (self.at(&locations, &reached)?, self.acceptance(&locations)?);
            if !is_empty(&self.prune(part, &demands)?) {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
