//! The reachable states of a system, and the operations on sets of them.

use std::ops::RangeInclusive;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use hashbrown::HashMap;

use super::forest::Forest;
use super::node::{EMPTY, EVERYTHING, NodeId};
use super::priorities::Ranks;
use super::relation::{Direction, Relation};
use super::{Diagram, EventId, Halting, Order, Set, System, VariableId};
use crate::base::{Context, Count};
use crate::explore::Budget;

/// Many bounds are applied in about this many batches, each to one copy of the states that are left.
const BATCHES: usize = 16;

/// A system, with the forest that holds its sets of states.
pub(crate) struct Reachability {
    pub(super) forest: Forest,
    pub(super) system: Arc<System>,
    pub(super) order: Arc<Order>,
    pub(super) forward: Arc<Relation>,
    pub(super) backward: Arc<Relation>,
    pub(super) ranks: Ranks,
    /// The reachable states. They are known once [`explore`](Self::explore) has succeeded.
    pub(super) states: Set,
    /// This has a superset of the reachable states, and the number of the system's bounds that have
    /// been applied to it so far. It lets `explore` resume after a halt.
    pub(super) constraint: Option<(Set, usize)>,
}

/// Some of a system's events, made ready for [`Reachability::step`].
pub(crate) struct Events(pub(super) Arc<Relation>);

impl Reachability {
    pub(crate) fn new(system: Arc<System>, order: Order, context: &Context) -> Self {
        let mut forest = Forest::new(order.len(), context);
        let [forward, backward] = [Direction::Forward, Direction::Backward].map(|direction| {
            Arc::new(Relation::new(
                &mut forest,
                &system,
                &order,
                system.event_ids(),
                direction,
            ))
        });
        Self {
            ranks: Ranks::new(&mut forest, &system, &order),
            states: forest.hold(EMPTY),
            forest,
            system,
            order: Arc::new(order),
            forward,
            backward,
            constraint: None,
        }
    }

    /// Starts on a related system, with the way of saturating that has suited this one.
    pub(crate) fn alike(&self, system: Arc<System>, order: Order, context: &Context) -> Self {
        let mut alike = Self::new(system, order, context);
        alike.forest.has_counters = self.forest.has_counters;
        alike
    }

    /// Restricts the exploration to the states of `diagram`, which must have the same variable
    /// order and keep to the system's bounds.
    ///
    /// Each entry `(variable, n)` of `freed` is exempt: the variable has only one value in
    /// `diagram`, and may take any value below `n`.
    pub(crate) fn confine(
        &mut self,
        diagram: &Diagram,
        freed: &[(VariableId, u32)],
    ) -> Halting<()> {
        let allowed = (self.forest).compute(|forest| forest.import(diagram, freed))?;
        self.constraint = Some((allowed, self.system.bounds.len()));
        Ok(())
    }

    /// Finds the reachable states. After a halt, a second call goes on from about where it stopped.
    ///
    /// Keeping a bound in a counter variable would make many events span many levels, which is
    /// slow. So the system is first explored without its bounds. The states that break a bound are
    /// then removed, and it is explored again within the rest.
    pub(crate) fn explore(&mut self) -> Halting<()> {
        let start = self.start()?;
        if !self.ranks.is_empty() {
            let mut states = self.union(&start, &self.states())?;
            let outcome = self
                .ranks
                .close_forwards(&mut self.forest, &mut states, EVERYTHING);
            self.states = states;
            return outcome;
        }
        let (mut within, mut applied) = match self.constraint.clone() {
            Some(constraint) => constraint,
            None => {
                let everything = self.everything();
                self.states = self.reachable_from(&start, &everything)?;
                if self.system.bounds.is_empty() {
                    return Ok(());
                }
                self.constraint.insert((self.states.clone(), 0)).clone()
            }
        };
        let system = self.system();
        for batch in system.bounds[applied..].chunks(1 + system.bounds.len() / BATCHES) {
            within = self.within(&within, batch)?;
            applied += batch.len();
            self.constraint = Some((within.clone(), applied));
        }
        if within != self.states {
            self.states = self.reachable_from(&start, &within)?;
        }
        Ok(())
    }

    pub(crate) fn stop_with(&mut self, context: &Context) {
        self.forest.context.stop_with(context);
    }

    /// Allows `budget` more steps from now on.
    pub(crate) fn allow(&mut self, budget: Budget) {
        self.forest.allow(budget);
    }

    /// Allows no more than `budget` steps from now on, whatever [`allow`](Self::allow) says later.
    pub(crate) fn cap(&mut self, budget: Budget) {
        self.forest.race_limit = Arc::new(self.steps().saturating_add(budget.0).into());
    }

    /// Does `work` within `budget`, and lifts the limit afterwards.
    pub(crate) fn within_budget<T>(
        &mut self,
        budget: Budget,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.allow(budget);
        let outcome = work(self);
        self.allow(Budget::UNLIMITED);
        outcome
    }

    /// Returns how many more steps are allowed.
    pub(crate) fn budget(&self) -> Budget {
        let limit = self.forest.step_limit.load(Ordering::Relaxed);
        Budget(limit.saturating_sub(self.steps()))
    }

    /// Counts work that was done outside the diagrams, and halts if that passes a limit.
    pub(crate) fn charge(&mut self, steps: u64) -> Halting<()> {
        self.forest.charge(steps)
    }

    /// Fails unless this many `bytes` fit in memory beside the diagrams.
    pub(crate) fn require(&self, bytes: u64) -> Halting<()> {
        self.forest.require(bytes)
    }

    pub(crate) fn bytes(&self) -> u64 {
        self.forest.bytes()
    }

    /// The steps that have been taken so far.
    pub(crate) fn steps(&self) -> u64 {
        self.forest.steps
    }

    pub(crate) fn order(&self) -> &Order {
        &self.order
    }

    /// Whether bounds or [`confine`](Self::confine) can stop an event that is enabled.
    pub(crate) fn is_confined(&self) -> bool {
        self.constraint.is_some()
    }

    /// Returns the system that was explored.
    pub(crate) fn system(&self) -> Arc<System> {
        Arc::clone(&self.system)
    }

    pub(crate) fn empty(&mut self) -> Set {
        self.forest.hold(EMPTY)
    }

    /// Returns the set of all states, which serves only as something to stay within.
    pub(crate) fn everything(&mut self) -> Set {
        self.forest.hold(EVERYTHING)
    }

    /// The reachable states.
    pub(crate) fn states(&self) -> Set {
        self.states.clone()
    }

    /// Returns the set that a forward step must stay within. If the system is not
    /// [confined](Self::is_confined), an enabled event never leaves the reachable states, so that
    /// is [`EVERYTHING`], which needs no check.
    pub(super) fn forward_constraint(&self) -> NodeId {
        self.constraint
            .as_ref()
            .map_or(EVERYTHING, |_| self.states.node())
    }

    /// The set of the initial state alone.
    pub(crate) fn start(&mut self) -> Halting<Set> {
        self.singleton(&self.system().initial)
    }

    pub(crate) fn singleton(&mut self, state: &[u32]) -> Halting<Set> {
        let values = self.order.by_level(state);
        self.forest.compute(|forest| forest.singleton(&values))
    }

    pub(crate) fn union(&mut self, one: &Set, other: &Set) -> Halting<Set> {
        self.forest
            .compute(|forest| forest.union(one.node(), other.node()))
    }

    pub(crate) fn intersection(&mut self, one: &Set, other: &Set) -> Halting<Set> {
        self.forest
            .compute(|forest| forest.intersection(one.node(), other.node()))
    }

    pub(crate) fn difference(&mut self, one: &Set, other: &Set) -> Halting<Set> {
        self.forest
            .compute(|forest| forest.difference(one.node(), other.node()))
    }

    /// Returns the states of `set` that meet all `conditions`. Each is a variable and the range
    /// that its value must lie in.
    pub(crate) fn select(
        &mut self,
        set: &Set,
        conditions: &[(VariableId, RangeInclusive<u32>)],
    ) -> Halting<Set> {
        let depth = conditions
            .iter()
            .map(|condition| self.order.level(condition.0) + 1)
            .max();
        let mut allowed = vec![0..=u32::MAX; depth.unwrap_or(0)];
        for (variable, values) in conditions {
            let old = &mut allowed[self.order.level(*variable)];
            *old = *old.start().max(values.start())..=*old.end().min(values.end());
        }
        self.forest
            .compute(|forest| forest.select(set.node(), &allowed, &mut HashMap::new()))
    }

    /// All that runs reach from `set` without leaving `within`.
    pub(crate) fn reachable_from(&mut self, set: &Set, within: &Set) -> Halting<Set> {
        if !self.ranks.is_empty() {
            let mut set = set.clone();
            (self.ranks).close_forwards(&mut self.forest, &mut set, within.node())?;
            return Ok(set);
        }
        self.forest
            .compute(|forest| forest.saturate(&self.forward, 0, set.node(), within.node()))
    }

    /// The states from which a run reaches `set` without leaving `within`.
    pub(crate) fn leading_to(&mut self, set: &Set, within: &Set) -> Halting<Set> {
        if !self.ranks.is_empty() {
            return self.ranks.close_backwards(&mut self.forest, set, within);
        }
        self.forest
            .compute(|forest| forest.saturate(&self.backward, 0, set.node(), within.node()))
    }

    /// The states of `within` that one event leads to from `set`.
    pub(crate) fn successors(&mut self, set: &Set, within: &Set) -> Halting<Set> {
        self.forest
            .compute(|forest| forest.image(&self.forward, 0, set.node(), within.node()))
    }

    /// Prepares `events` to be fired backwards.
    pub(crate) fn backwards(&mut self, events: &[EventId]) -> Events {
        Events(self.relation(&self.system(), events, Direction::Backward))
    }

    /// The states of `within` that one of `events` leads to from `set`, in their direction.
    pub(crate) fn step(&mut self, events: &Events, set: &Set, within: &Set) -> Halting<Set> {
        self.forest
            .compute(|forest| forest.image(&events.0, 0, set.node(), within.node()))
    }

    /// Returns all that `events` reach from `set`, in their direction, without leaving `within`. It
    /// takes no heed of priorities.
    pub(crate) fn closure(&mut self, events: &Events, set: &Set, within: &Set) -> Halting<Set> {
        self.forest
            .compute(|forest| forest.saturate(&events.0, 0, set.node(), within.node()))
    }

    /// The reachable states that enable no event.
    pub(crate) fn deadlocks(&mut self) -> Halting<Set> {
        let (states, within) = (self.states.node(), self.forward_constraint());
        self.forest
            .compute(|forest| forest.dead(&self.forward, 0, states, within))
    }

    /// The states of `within` from which a run can stay there for ever, and take an event of each
    /// of the `groups` again and again. This is Emerson and Lei's fixpoint (LICS 1986).
    pub(crate) fn fair(&mut self, within: &Set, groups: &[Vec<EventId>]) -> Halting<Set> {
        let groups: Vec<Events> = groups.iter().map(|group| self.backwards(group)).collect();
        let (mut fair, mut met_in_a_row) = (within.clone(), 0);
        for group in groups.iter().cycle() {
            if met_in_a_row == groups.len() || fair.is_empty() {
                break;
            }
            let sources = self.step(group, &fair, &fair)?;
            let fewer = self.leading_to(&sources, &fair)?;
            met_in_a_row = if fewer == fair { met_in_a_row + 1 } else { 0 };
            fair = fewer;
        }
        Ok(fair)
    }

    /// Copies `set` out of the forest.
    pub(crate) fn diagram(&mut self, set: &Set) -> Halting<Diagram> {
        self.forest.export(set.node(), &self.order)
    }

    /// The number of states in `set`.
    pub(crate) fn count(&mut self, set: &Set) -> Halting<Count> {
        Ok(self.diagram(set)?.count(&self.system))
    }

    /// The number of pairs of a reachable state and an event that can happen in it.
    pub(crate) fn count_transitions(&mut self) -> Halting<Count> {
        let diagram = self.diagram(&self.states())?;
        diagram.count_firings(&self.system, &self.forward, self.constraint.is_some())
    }
}
