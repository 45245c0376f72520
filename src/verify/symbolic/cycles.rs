//! Finds the vertices of a product from which a run is accepted.
//!
//! A run is accepted at once, or in a deadlock, or on a fair cycle. The cycles come from Emerson and
//! Lei's fixpoint (LICS 1986), with the step of Kesten, Pnueli and Raviv for strong fairness (ICALP 1998).

use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

use super::product::{Arrow, Product, Region, allows, is_empty};
use crate::explore::StepId;
use crate::explore::symbolic::{Direction, Halting, Set};
use crate::graph::{LocationId, Table};
use crate::logic::Fairness;
use crate::logic::temporal::Edge;

/// How far each call of [`Product::prune`] has come, so that it can go on after a halt. The key has its
/// region, its number of demands, and whether it was among deadlocks. Whatever the demands, no fair and
/// accepted cycle is lost, so two calls that share a key do each other no harm.
pub(super) type Progress = HashMap<(Vec<Set>, usize, bool), Region>;

/// Something that a fair, accepted cycle must have.
#[derive(Clone)]
pub(super) struct Demand {
    /// The cycle must take one of these.
    pub(super) arrows: Rc<[Arrow]>,
    /// It is excused if these steps are disabled: in one of its states under weak fairness, and in all of
    /// them under strong fairness.
    pub(super) unless_disabled: Option<Vec<StepId>>,
}

impl Product<'_> {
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

    /// Returns the vertices of `region` where a cycle can settle `demand`, and those that are excused from it.
    pub(super) fn goals(&mut self, demand: &Demand, region: &Region) -> Halting<[Region; 2]> {
        let [sources, excused] = self.meeting(demand, region)?;
        match self.is_strong() {
            true => Ok([sources, excused]),
            false => Ok([self.union(&sources, &excused)?, excused]),
        }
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
            let [goals, excused] = self.goals(demand, &region)?;
            let leading = self.closure(Direction::Backward, &goals, &region)?;
            let fewer = self.union(&leading, &excused)?;
            stable = if *fewer == *region { stable + 1 } else { 0 };
            region = fewer;
            self.progress.insert(key.clone(), region.clone());
        }
        Ok(region)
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
