//! The symbolic engine, applied to a yard.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::encoding::Encoding;
use super::laps::Laps;
use crate::base::{Context, Count, Result};
use crate::explore::symbolic::{
    Diagram, Diagrams, Event, EventGroup, EventId, Halting, Potential, Reachability, Set, System,
    Terms, WeightedSum,
};
use crate::explore::{Classification, Counts, Goal, StateSet, States, StepId, SymbolicStates};
use crate::logic::Sum;
use crate::lts::ExactSize;
use crate::net::{Marking, Monitor, MoveId, Place, Token};

/// The reachable states of a yard, in which the trains of a line are not told apart. The optional
/// fields are worked out when they are first needed.
pub(crate) struct SymbolicYard<'n> {
    encoding: Encoding<'n>,
    diagrams: Diagrams,
    /// In these states, every one-way train has finished.
    finished: Set,
    returning: Option<Set>,
    stopped: Option<Set>,
    doomed: Option<Set>,
    laps: Option<Laps>,
    size: Option<ExactSize>,
    counts: Option<Counts>,
}

/// Returns the set that is `known`, after computing it if there is none yet.
fn cached(known: &mut Option<Set>, compute: impl FnOnce() -> Halting<Set>) -> Halting<Set> {
    let set = known.take().map_or_else(compute, Ok)?;
    Ok(known.insert(set).clone())
}

impl<'n> SymbolicYard<'n> {
    pub(super) fn new(encoding: Encoding<'n>, mut sets: Reachability) -> Halting<Self> {
        let (net, explored_steps) = (encoding.net, sets.steps());
        let finished = sets.within(&sets.states(), &[encoding.all_finished()])?;
        let mut system = System::clone(&encoding.system);
        let mut steps: Vec<StepId> = encoding.moves.iter().map(|id| StepId(id.0)).collect();
        let mut groups = vec![EventGroup {
            events: system.event_ids().collect(),
            guard: sets.states(),
            bound: None,
        }];
        // The default potential gives a breadth-first search, which is cheaper for a short run. The
        // encoding's potential is cheaper for a long one.
        let mut potentials = vec![Potential::default(), encoding.potential()];
        if net.is_one_way() {
            // The `arrived` loop is an event that changes nothing.
            groups.push(EventGroup {
                events: vec![EventId::new(steps.len())],
                guard: finished.clone(),
                bound: Some(encoding.all_finished()),
            });
            system.events.push(Event::default());
            steps.push(StepId::new(net.moves().len()));
            potentials.reverse();
        }
        let system = Arc::new(system);
        Ok(Self {
            encoding,
            diagrams: Diagrams {
                sets,
                system,
                steps,
                groups,
                potentials,
                explored_steps,
            },
            finished,
            returning: None,
            stopped: None,
            doomed: None,
            laps: None,
            size: None,
            counts: None,
        })
    }

    fn returning(&mut self) -> Halting<Set> {
        cached(&mut self.returning, || {
            returning(&self.encoding, &mut self.diagrams.sets)
        })
    }

    /// Works out how the encoded states turn into real ones, unless that is known.
    fn find_laps(&mut self, context: &Context) -> Halting<()> {
        if self.laps.is_none() {
            // Only a ring needs the states that lead back to the start.
            let returning = match self.encoding.rings.is_empty() {
                true => self.diagrams.sets.empty(),
                false => self.returning()?,
            };
            let sets = &mut self.diagrams.sets;
            self.laps = Some(Laps::new(&self.encoding, sets, &returning, context)?);
        }
        Ok(())
    }

    fn count_arrived(&mut self, context: &Context) -> Halting<Count> {
        match self.encoding.net.is_one_way() {
            true => self.count(&self.finished.clone(), context),
            false => Ok(Count::ZERO),
        }
    }

    /// Returns the states of `set` in which the train of `token`, or another of its line, stands there.
    pub(super) fn with_train_at(&mut self, set: &Set, token: Token) -> Halting<Set> {
        (self.diagrams.sets).select(set, &[self.encoding.condition(token)])
    }

    /// Returns what the trains claim of `place`. A place that only one train uses always has the room that
    /// this train needs, so its claims count for nothing.
    pub(super) fn claims(&self, place: Place) -> WeightedSum {
        let (net, is_shared) = (self.encoding.net, self.encoding.symmetry.is_shared(place));
        (self.encoding).sum(|it| u64::from(net.position(it).tokens(place)) * u64::from(is_shared))
    }

    pub(super) fn classify(&mut self, context: &Context) -> Halting<Classification<'_>> {
        let (counts, doomed) = (self.counts(context)?, self.states(Goal::Doomed, context)?);
        let sets = &mut self.diagrams.sets;
        let safe = sets.difference(&sets.states(), &doomed)?;
        let boundary = sets.successors(&safe, &doomed)?;
        let diagrams = [sets.diagram(&safe)?, sets.diagram(&boundary)?];
        let (encoding, sets) = (&self.encoding, &self.diagrams.sets);
        let laps = self.laps.as_ref().expect("the states have been counted");
        let [safe, boundary] = diagrams.map(|diagram| {
            Box::new(SymbolicSet {
                encoding,
                sets,
                laps,
                diagram,
            })
        });
        Ok(Classification {
            states: counts.states,
            safe,
            boundary,
        })
    }
}

impl SymbolicStates for SymbolicYard<'_> {
    fn diagrams(&mut self) -> &mut Diagrams {
        &mut self.diagrams
    }

    fn counts(&mut self, context: &Context) -> Halting<Counts> {
        if let Some(counts) = &self.counts {
            return Ok(counts.clone());
        }
        let deadlocks = self.states(Goal::Deadlock, context)?;
        let doomed = self.states(Goal::Doomed, context)?;
        let size = self.size(context)?;
        let counts = Counts {
            states: size.states,
            transitions: size.transitions,
            deadlocks: self.count(&deadlocks, context)?,
            doomed: self.count(&doomed, context)?,
            arrived: self.count_arrived(context)?,
        };
        Ok(self.counts.insert(counts).clone())
    }

    fn size(&mut self, context: &Context) -> Halting<ExactSize> {
        if let Some(size) = &self.size {
            return Ok(size.clone());
        }
        context.phase("counting", "steps");
        let states = self.count(&self.diagrams.sets.states(), context)?;
        let mut transitions = self.count_arrived(context)?;
        let laps = self.laps.as_ref().expect("states have been counted");
        transitions += &laps.count_transitions(&mut self.diagrams.sets)?;
        let size = ExactSize {
            states,
            transitions,
        };
        Ok(self.size.insert(size).clone())
    }

    fn count(&mut self, set: &Set, context: &Context) -> Halting<Count> {
        self.find_laps(context)?;
        let (laps, sets) = (self.laps.as_ref(), &mut self.diagrams.sets);
        let (diagram, context) = (sets.diagram(set)?, &context.reserving(sets.bytes()));
        (laps.expect("the laps are known")).count(&diagram, &self.encoding.system, context)
    }

    fn states(&mut self, goal: Goal, context: &Context) -> Halting<Set> {
        let (net, sets) = (self.encoding.net, &mut self.diagrams.sets);
        let stopped = cached(&mut self.stopped, || sets.deadlocks())?;
        let deadlocks = match net.is_one_way() {
            true => sets.difference(&stopped, &self.finished)?,
            false => stopped.clone(),
        };
        match goal {
            Goal::Stopped => Ok(stopped),
            Goal::Deadlock => Ok(deadlocks),
            Goal::BeyondFinal => Ok(sets.empty()),
            // Where no mission has a cycle, every run stops, so only a deadlock can doom a state.
            Goal::Doomed if deadlocks.is_empty() && net.trains.iter().all(|it| it.is_acyclic()) => {
                Ok(deadlocks)
            }
            Goal::Doomed => {
                context.phase("finding doomed states", "steps");
                let (returning, sets) = (self.returning()?, &mut self.diagrams.sets);
                cached(&mut self.doomed, || {
                    doomed(&self.encoding, sets, &self.finished, &returning)
                })
            }
        }
    }

    fn parameters(&mut self, state: &[u32], context: &Context) -> Halting<Vec<u64>> {
        self.find_laps(context)?;
        let state = match &self.laps {
            // The start may also be reached after some laps, but it is best shown as it is.
            Some(laps) if state != self.encoding.system.initial => laps.complete(state.to_vec()),
            _ => state.to_vec(),
        };
        let positions = self.encoding.marking(&state).positions.into_iter();
        Ok(positions.map(|position| position as u64).collect())
    }

    fn terms(&self, sum: &Sum) -> Terms {
        let tokens = Vec::from_iter(self.encoding.net.tokens());
        let key = |token: Token| (token.train, token.position);
        let factors: BTreeMap<_, i64> = sum
            .iter()
            .map(|it| (key(tokens[it.0.index()]), it.1))
            .collect();
        let [added, taken] = [1, -1].map(|sign: i64| {
            (self.encoding).sum(|token| {
                factors
                    .get(&key(token))
                    .map_or(0, |it| (sign * it).max(0) as u64)
            })
        });
        Box::new(move |variable, value| {
            i128::from(added.row(variable)(value)) - i128::from(taken.row(variable)(value))
        })
    }

    /// The events of a line's first train stand for all its trains, so there is a group for each position.
    /// If one train of a ring moves for ever, they all do.
    fn standstills(&self, steps: Vec<StepId>) -> Vec<Vec<StepId>> {
        let source = |step: &StepId| self.encoding.net.step(MoveId(step.0)).source();
        let is_alone =
            |step: &StepId| self.encoding.symmetry.line(source(step).train).trains.len() == 1;
        let groups = steps.chunk_by(|one, other| is_alone(one) || source(one) == source(other));
        groups.map(<[_]>::to_vec).collect()
    }

    fn steps_of(&self, events: &[EventId]) -> Vec<StepId> {
        // Only `arrived` loops can follow an `arrived` loop.
        let moves = events.partition_point(|event| event.index() < self.encoding.moves.len());
        let loops = events[moves..]
            .iter()
            .map(|it| self.diagrams.steps[it.index()]);
        let moves = self.encoding.run(&events[..moves]).into_iter();
        moves.map(|id| StepId(id.0)).chain(loops).collect()
    }
}

/// Returns reachable states from which a run returns to the start. A one-way train that has moved on
/// can seldom come back, so in a yard that has one, the search is skipped and only the start is given.
fn returning(encoding: &Encoding<'_>, sets: &mut Reachability) -> Halting<Set> {
    let start = sets.start()?;
    let may_return = |train: &crate::net::Train| train.cyclic || train.position_count() == 1;
    if encoding.net.trains.iter().all(may_return) || !encoding.rings.is_empty() {
        return sets.leading_to(&start, &sets.states());
    }
    Ok(start)
}

/// Returns the doomed states. In the `finished` ones, every one-way train has finished.
fn doomed(
    encoding: &Encoding<'_>,
    sets: &mut Reachability,
    finished: &Set,
    returning: &Set,
) -> Halting<Set> {
    // Each line of cyclic trains gets a group of events, of which a fair run must keep taking one.
    // Every cycle of a mission has a move with a positive reduced cost, so those moves are enough.
    // One group serves a whole ring: its trains cannot overtake, so they all go on for ever if one
    // does.
    let (net, costs) = (encoding.net, encoding.potential().costs);
    let lines = encoding.symmetry.lines.iter().zip(&encoding.events);
    let groups: Vec<Vec<EventId>> = (lines.filter(|(line, _)| net.train(line.trains[0]).cyclic))
        .map(|(_, events)| {
            events
                .clone()
                .filter(|&event| costs[event] > 0)
                .map(EventId::new)
                .collect()
        })
        .collect();

    // If every cyclic train can go round on a run that returns to the start, then every state that
    // leads to the start is safe. In most cyclic yards that is nearly every state.
    let mut undecided = sets.states();
    let mut is_safe = !sets.intersection(returning, finished)?.is_empty();
    for group in &groups {
        let events = sets.backwards(group);
        is_safe = is_safe && !sets.step(&events, returning, returning)?.is_empty();
    }
    if is_safe && !groups.is_empty() {
        undecided = sets.difference(&undecided, returning)?;
    }
    // No move leaves `undecided`, since a state that leads to a returning one is returning itself.
    let ends = sets.intersection(&undecided, finished)?;
    let fair = sets.fair(&ends, &groups)?;
    let safe = sets.leading_to(&fair, &undecided)?;
    sets.difference(&undecided, &safe)
}

struct SymbolicSet<'s> {
    encoding: &'s Encoding<'s>,
    /// The set was copied out of this forest.
    sets: &'s Reachability,
    laps: &'s Laps,
    diagram: Diagram,
}

impl SymbolicSet<'_> {
    fn marking(&self, state: Vec<u32>) -> Marking {
        self.encoding.marking(&self.laps.complete(state))
    }
}

impl<'s> StateSet<'s> for SymbolicSet<'s> {
    fn count(&self, context: &Context) -> Result<Count> {
        let context = &context.reserving(self.sets.bytes());
        Ok((self.laps).count(&self.diagram, &self.encoding.system, context)?)
    }

    fn find_forbidden(&self, monitor: &Monitor) -> Option<Marking> {
        let bound = self.encoding.bound(monitor);
        let (state, heaviest) = self.diagram.optimum(&bound.sum, u64::max)?;
        (heaviest > bound.limit).then(|| self.marking(state))
    }

    fn allowed_by(&self, monitors: &[Monitor], context: &Context) -> Result<States<'s>> {
        let (mut diagram, context) = (self.diagram.clone(), &context.reserving(self.sets.bytes()));
        for monitor in monitors {
            diagram = diagram.within(&self.encoding.bound(monitor), context)?;
        }
        Ok(Box::new(Self { diagram, ..*self }))
    }

    fn diagram(&self) -> Option<(&Diagram, Vec<Vec<Vec<Token>>>)> {
        Some((&self.diagram, self.encoding.tokens()))
    }

    fn sample(&self, most: usize) -> Vec<Marking> {
        let states = self.diagram.sample(most).into_iter();
        states.map(|state| self.marking(state)).collect()
    }

    fn count_reachable(&self, context: &Context) -> Result<Count> {
        let (system, context) = (&self.encoding.system, &context.reserving(self.sets.bytes()));
        let mut inside = Reachability::new(Arc::clone(system), self.sets.order().clone(), context);
        inside.confine(&self.diagram, &[])?;
        inside.explore()?;
        let returning = returning(self.encoding, &mut inside)?;
        let laps = Laps::new(self.encoding, &mut inside, &returning, context)?;
        Ok(laps.count(&inside.diagram(&inside.states())?, system, context)?)
    }
}
