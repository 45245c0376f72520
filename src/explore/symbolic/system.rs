//! The form in which yards and Petri nets are given to the symbolic engine: variables, and events
//! that each touch a few of them.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use super::EventId;
use crate::base::{Count, typed_id};

typed_id! {
    /// A variable of a [`System`]. A state is a slice with a value for each, in order of id.
    pub(crate) VariableId
}

#[derive(Clone, Debug)]
pub(crate) struct System {
    /// The value of each variable at the start. There is at least one variable.
    pub(crate) initial: Vec<u32>,
    pub(crate) events: Vec<Event>,
    /// An event may happen only while no event of a higher priority is enabled. A missing entry is
    /// 0. A system with several priorities has no bounds.
    pub(crate) priorities: Vec<u32>,
    /// No event may lead to a state that is over one of these bounds. The start is within them.
    pub(crate) bounds: Vec<Bound>,
    /// When interchangeable trains are not told apart, one state here stands for many real ones. It
    /// then counts as the product of `factors[variable][value]` over all variables. A missing
    /// factor is 1.
    pub(crate) factors: Vec<Vec<Count>>,
    /// Every count is then multiplied by the first of these, and divided by the second.
    pub(crate) scale: [Count; 2],
}

/// An event is enabled when all its updates are, and makes them all at once.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Event {
    /// There is at most one update for each variable.
    pub(crate) updates: Vec<Update>,
}

/// What an event asks of one variable, and what it does to it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Update {
    pub(crate) variable: VariableId,
    /// The values that let the event happen. No effect may take one of them below 0.
    pub(crate) enabling: RangeInclusive<u32>,
    pub(crate) effect: Effect,
    /// Whether the event counts as one transition for each unit of the variable's value.
    pub(crate) per_token: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Effect {
    Add(i64),
    Set(u32),
}

/// A sum with a term for each variable, which `terms[variable][value]` gives. A missing term is 0.
#[derive(Clone, Debug, Default)]
pub(crate) struct WeightedSum {
    pub(crate) terms: Vec<Vec<u64>>,
}

/// A condition on states: the sum is at most the limit.
#[derive(Clone, Debug)]
pub(crate) struct Bound {
    pub(crate) sum: WeightedSum,
    pub(crate) limit: u64,
}

impl System {
    /// A system with no events yet, in which each state counts once.
    pub(crate) fn new(mut initial: Vec<u32>) -> Self {
        // An event needs a level to start on, even if it touches nothing.
        initial.resize(initial.len().max(1), 0);
        Self {
            initial,
            events: Vec::new(),
            priorities: Vec::new(),
            bounds: Vec::new(),
            factors: Vec::new(),
            scale: [Count::ONE; 2],
        }
    }

    /// Returns the *supports* of the events: for each event that touches two or more variables, the
    /// set of those variables. The list is sorted, and has no duplicates.
    pub(crate) fn supports(&self) -> Vec<Vec<VariableId>> {
        let support = |event: &Event| {
            event
                .updates
                .iter()
                .map(|update| update.variable)
                .collect::<BTreeSet<_>>()
        };
        let supports: BTreeSet<_> = self
            .events
            .iter()
            .map(support)
            .filter(|support| support.len() > 1)
            .collect();
        supports.into_iter().map(Vec::from_iter).collect()
    }

    pub(crate) fn has_resets(&self) -> bool {
        let mut updates = self.events.iter().flat_map(|event| &event.updates);
        updates.any(|update| matches!(update.effect, Effect::Set(_)))
    }

    pub(crate) fn event_ids(&self) -> impl DoubleEndedIterator<Item = EventId> + Clone + use<> {
        (0..self.events.len()).map(EventId::new)
    }
}

impl Event {
    /// The state after the event, if it is enabled and no value overflows. Bounds are not checked.
    pub(crate) fn after(&self, state: &[u32]) -> Option<Vec<u32>> {
        let mut next = self.is_enabled(state).then(|| state.to_vec())?;
        self.fire(&mut next).then_some(next)
    }

    /// Says whether every update is enabled. Bounds and priorities are not checked.
    #[inline]
    pub(crate) fn is_enabled(&self, state: &[u32]) -> bool {
        (self.updates.iter()).all(|it| it.enabling.contains(&state[it.variable.index()]))
    }

    /// Makes the updates of an enabled event. Returns false if a value overflows.
    #[inline]
    pub(crate) fn fire(&self, state: &mut [u32]) -> bool {
        self.updates.iter().all(|update| {
            let value = &mut state[update.variable.index()];
            let new = match update.effect {
                Effect::Add(change) => u32::try_from(i64::from(*value) + change),
                Effect::Set(new) => Ok(new),
            };
            new.map(|new| *value = new).is_ok()
        })
    }
}

impl Update {
    pub(crate) fn new(variable: VariableId, enabling: RangeInclusive<u32>, effect: Effect) -> Self {
        Self {
            variable,
            enabling,
            effect,
            per_token: false,
        }
    }

    /// The update that takes `variable` from exactly `before` to `after`.
    pub(crate) fn exact(variable: VariableId, before: u32, after: u32) -> Self {
        let change = i64::from(after) - i64::from(before);
        Self::new(variable, before..=before, Effect::Add(change))
    }
}

impl WeightedSum {
    /// The terms of one variable, by value.
    pub(crate) fn row(&self, variable: VariableId) -> impl Fn(u32) -> u64 {
        let row = self
            .terms
            .get(variable.index())
            .map_or(&[][..], Vec::as_slice);
        move |value| row.get(value as usize).copied().unwrap_or(0)
    }

    #[cfg(test)]
    pub(super) fn of(&self, state: &[u32]) -> u64 {
        let term = |(variable, &value)| self.row(VariableId::new(variable))(value);
        state.iter().enumerate().map(term).sum()
    }
}
