//! The reachable markings of a net, on decision diagrams.

use std::sync::Arc;

use bitvec::bitvec;
use bitvec::vec::BitVec;

use super::reduction::{Reduction, narrowed};
use crate::base::{Context, Count};
use crate::explore::symbolic::{
    Diagrams, EventGroup, EventId, Events, Halting, Potential, Reachability, Set, Terms, VariableId,
};
use crate::explore::{Counts, Goal, StepId, SymbolicStates};
use crate::logic::Sum;
use crate::petri::explore::Bounds;
use crate::petri::finals::final_markings;
use crate::petri::model::{Marking, PtNet};

pub(crate) struct SymbolicMarkings<'m> {
    pub(super) model: &'m PtNet,
    /// This has the variable of each place. A place with none keeps its initial tokens.
    pub(crate) variables: Vec<Option<VariableId>>,
    /// The diagrams have a group of events for each priority, the highest first.
    pub(super) diagrams: Diagrams,
    /// This has the events of each group, ready to be fired.
    events: Vec<Events>,
    /// These markings enable no transition.
    stopped: Set,
    counts: Option<Counts>,
}

impl<'m> SymbolicMarkings<'m> {
    pub(in crate::petri) fn new(
        model: &'m PtNet,
        reduction: Reduction,
        mut sets: Reachability,
    ) -> Halting<Self> {
        let Reduction {
            variables,
            system,
            steps,
            ..
        } = reduction;
        let (explored_steps, mut waiting) = (sets.steps(), sets.states());
        let (mut groups, mut prepared) = (Vec::new(), Vec::new());
        for events in system.ranks() {
            let disabling = sets.forwards(&system, &events);
            let left = sets.disabling(prepared.push_mut(disabling), &waiting)?;
            let guard = std::mem::replace(&mut waiting, left);
            groups.push(EventGroup {
                events,
                guard,
                bound: None,
            });
        }
        let (system, potentials) = (Arc::new(system), vec![Potential::default()]);
        Ok(Self {
            model,
            variables,
            diagrams: Diagrams {
                sets,
                system,
                steps,
                groups,
                potentials,
                explored_steps,
            },
            events: prepared,
            stopped: waiting,
            counts: None,
        })
    }

    pub(in crate::petri) fn contains(&mut self, marking: &Marking) -> Halting<bool> {
        Ok(!self.matching(marking, true)?.is_empty())
    }

    /// Returns the reachable markings that are declared final or, where none is declared, the initial one.
    pub(crate) fn homes(&mut self) -> Halting<Set> {
        match self.model.final_markings.is_empty() {
            true => self.diagrams.sets.start(),
            false => self.matching_any(&final_markings(self.model), true),
        }
    }

    pub(in crate::petri) fn bounds(&mut self) -> Halting<Bounds> {
        let diagram = self.diagrams.sets.diagram(&self.diagrams.sets.states())?;
        let largest = diagram.largest_values();
        let mut bounds = Bounds {
            places: Vec::new(),
            marking: 0,
        };
        let mut weights = vec![0; largest.len()];
        for (place, variable) in self.model.places.iter().zip(&self.variables) {
            bounds.places.push(
                variable
                    .map_or(place.initial, |it| largest[it.index()])
                    .into(),
            );
            match variable {
                Some(variable) => weights[variable.index()] += 1,
                None => bounds.marking += u64::from(place.initial),
            }
        }
        bounds.marking += diagram.largest_sum(&weights);
        Ok(bounds)
    }

    pub(in crate::petri) fn firable(&mut self) -> Halting<BitVec> {
        self.firable_in(&self.diagrams.sets.states())
    }

    /// Returns a bit for each declared transition that may fire in some state of `set`.
    pub(super) fn firable_in(&mut self, set: &Set) -> Halting<BitVec> {
        let mut firable = bitvec![0; self.model.origins.len()];
        for (group, events) in self.diagrams.groups.iter().zip(&self.events) {
            let states = self.diagrams.sets.intersection(set, &group.guard)?;
            for event in self.diagrams.sets.diagram(&states)?.enabled(events) {
                firable.set(self.origin(event), true);
            }
        }
        Ok(firable)
    }

    /// Returns the number of the declared transition behind an event.
    pub(super) fn origin(&self, event: EventId) -> usize {
        let step = self.diagrams.steps[event.index()];
        self.model.transitions[step.index()].origin.index()
    }

    /// Returns the reachable markings that have exactly the tokens of `marking`, or at least those.
    fn matching(&mut self, marking: &Marking, exactly: bool) -> Halting<Set> {
        let (mut conditions, states) = (Vec::new(), self.diagrams.sets.states());
        for ((place, variable), &tokens) in
            self.model.places.iter().zip(&self.variables).zip(marking)
        {
            let counts = tokens..=if exactly { tokens } else { u64::MAX };
            match variable {
                Some(variable) => conditions.push((*variable, narrowed(counts))),
                None if counts.contains(&place.initial.into()) => {}
                None => return Ok(self.diagrams.sets.empty()),
            }
        }
        self.diagrams.sets.select(&states, &conditions)
    }

    fn matching_any(&mut self, markings: &[Marking], exactly: bool) -> Halting<Set> {
        let none = self.diagrams.sets.empty();
        markings.iter().try_fold(none, |all, marking| {
            let more = self.matching(marking, exactly)?;
            self.diagrams.sets.union(&all, &more)
        })
    }
}

impl SymbolicStates for SymbolicMarkings<'_> {
    fn diagrams(&mut self) -> &mut Diagrams {
        &mut self.diagrams
    }

    fn counts(&mut self, _: &Context) -> Halting<Counts> {
        if let Some(counts) = &self.counts {
            return Ok(counts.clone());
        }
        let Diagrams {
            sets,
            system,
            groups,
            ..
        } = &mut self.diagrams;
        let (mut states, mut transitions) = (None, Count::ZERO);
        for (group, events) in groups.iter().zip(&self.events) {
            let diagram = sets.diagram(&group.guard)?;
            // Nothing holds the highest priority back, so the first guard has every marking.
            states.get_or_insert_with(|| diagram.count(system));
            transitions += &diagram.count_enabled(system, events)?;
        }
        let states = states.expect("there is a group");
        let counts = Counts::without_missions(states, transitions, sets.count(&self.stopped)?);
        Ok(self.counts.insert(counts).clone())
    }

    fn states(&mut self, goal: Goal, _: &Context) -> Halting<Set> {
        let finals = match goal {
            Goal::Stopped => return Ok(self.stopped.clone()),
            _ => final_markings(self.model),
        };
        let exact = self.matching_any(&finals, true)?;
        let all = self.diagrams.sets.states();
        let (candidates, excluded) = match goal {
            Goal::Stopped | Goal::Deadlock => (self.stopped.clone(), exact),
            Goal::BeyondFinal => (self.matching_any(&finals, false)?, exact),
            Goal::Doomed => (all.clone(), self.diagrams.sets.leading_to(&exact, &all)?),
        };
        self.diagrams.sets.difference(&candidates, &excluded)
    }

    fn parameters(&mut self, state: &[u32], _: &Context) -> Halting<Vec<u64>> {
        let places = self.model.places.iter().zip(&self.variables);
        let tokens = places.map(|(place, it)| it.map_or(place.initial, |it| state[it.index()]));
        Ok(tokens.map(u64::from).collect())
    }

    fn terms(&self, sum: &Sum) -> Terms {
        let (mut factors, mut constant) = (vec![0; self.diagrams.system.initial.len()], 0);
        for &(place, factor) in sum {
            match self.variables[place.index()] {
                Some(variable) => factors[variable.index()] += i128::from(factor),
                None => {
                    constant += i128::from(factor) * i128::from(self.model.place(place).initial)
                }
            }
        }
        Box::new(move |variable, value| {
            let constant = if variable.index() == 0 { constant } else { 0 };
            constant + factors[variable.index()] * i128::from(value)
        })
    }

    fn steps_of(&self, events: &[EventId]) -> Vec<StepId> {
        let step = |event: &EventId| self.diagrams.steps[event.index()];
        events.iter().map(step).collect()
    }
}
