//! A yard as variables and events, for the symbolic engine.
//!
//! An endpoint that holds one train has a variable, which says who stands there. A position that
//! holds no such endpoint has a variable that counts the trains at it. A move then touches only
//! variables that lie close together on the track.
//!
//! The values name a [line](super::symmetry::Line) and never a train, so one state of the system
//! stands for all the ways to put the line's trains at those positions. A line is a group of
//! interchangeable trains.

use std::collections::BTreeMap;
use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use super::Symmetry;
use crate::base::Count;
use crate::explore::symbolic::{
    Bound, Effect, Event, EventId, Potential, System, Update, VariableId, WeightedSum,
};
use crate::graph::BreadthFirst;
use crate::net::{Marking, Monitor, Move, MoveId, Net, Place, Simulation, Token, TrainId};

/// The value of an endpoint's variable while no train holds it.
const FREE: u32 = 0;
/// An endpoint's variable has this value while it is held by a train whose position is recorded in
/// another variable, as when a long train holds several endpoints.
const HELD: u32 = 1;

/// How the limits of sections are encoded.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sections {
    /// A section is a [`Bound`] on the positions, and needs no variable.
    Bounds,
    /// A section is a variable that counts. That is slower, unless the yard would be far larger
    /// without its sections.
    Counters,
}

/// Where a state records that a train of some line is at some position.
#[derive(Clone, Copy)]
enum Record {
    /// The variable of an endpoint has this value.
    Occupant(VariableId, u32),
    /// The variable counts the trains at the position.
    Counter(VariableId),
}

pub(crate) struct Encoding<'n> {
    pub(super) net: &'n Net,
    pub(super) symmetry: Symmetry,
    pub(super) system: Arc<System>,
    /// For each event, this has the move of the line's first train that it stands for. It also
    /// stands for the corresponding move of each other train of that line. A move of a lead-in is an
    /// event of its own.
    pub(crate) moves: Vec<MoveId>,
    /// The events of each line.
    pub(super) events: Vec<Range<usize>>,
    /// `records[line][position]` says where a state records a train of that line at that position.
    records: Vec<Vec<Record>>,
    /// The variable of each place that needs one.
    variables: Vec<Option<VariableId>>,
    pub(super) rings: Vec<Ring>,
}

/// A line of cyclic trains that cannot overtake each other. They keep their order, so one number
/// tells which of them is where. That is the number of *laps*: how often any of them has passed a
/// fixed point of the ring, modulo the number of trains.
pub(super) struct Ring {
    pub(super) line: usize,
    pub(super) trains: u32,
    /// Laps are counted from this [phase](Symmetry::phase).
    origin: usize,
    /// A lap ends with any of these events, of which all but one belong to lead-ins.
    pub(super) ends: Vec<EventId>,
    /// This variable is reserved for the number of laps. No event of the encoded system changes it,
    /// but [`Laps`](super::laps::Laps) may add updates that do.
    pub(super) laps: VariableId,
}

impl<'n> Encoding<'n> {
    pub(super) fn new(net: &'n Net, symmetry: Symmetry, sections: Sections) -> Self {
        let mut encoding = Self {
            net,
            symmetry,
            system: Arc::new(System::new(Vec::new())),
            moves: Vec::new(),
            events: Vec::new(),
            records: Vec::new(),
            variables: Vec::new(),
            rings: Vec::new(),
        };
        // For each variable, this has the largest value that has been given a meaning so far.
        let mut last_values = Vec::new();
        let bounded = encoding.add_places(sections, &mut last_values);
        for line in 0..encoding.symmetry.lines.len() {
            encoding.add_line(line, &mut last_values);
        }
        let mut system = System::new(encoding.start(last_values.len()));
        system.events = encoding
            .moves
            .iter()
            .map(|&id| encoding.event(net.step(id)))
            .collect();
        system.bounds = bounded
            .iter()
            .map(|monitor| encoding.bound(monitor))
            .collect();
        encoding.add_factors(&mut system);
        encoding.system = Arc::new(system);
        encoding
    }

    /// Gives a variable to each place that needs one, and returns the sections that become bounds.
    fn add_places(&mut self, sections: Sections, last_values: &mut Vec<u32>) -> Vec<Monitor> {
        let (net, start) = (self.net, Simulation::new(self.net));
        let most = net.heaviest_loads();
        let mut guarded = vec![false; most.len()];
        for train in &net.trains {
            let clear = train.mission.edge_weights().flat_map(|step| &step.clear);
            clear.for_each(|&place| guarded[net.place_index(place)] = true);
        }
        let mut bounded = Vec::new();
        for (index, place) in net.places().enumerate() {
            let can_block = guarded[index] || most[index] > net.capacity(place).into();
            let is_bound =
                sections == Sections::Bounds && !guarded[index] && start.room(place) >= 0;
            let needs_variable = match place {
                Place::Section(section) if can_block && is_bound => {
                    bounded.push(Monitor::of(net, section));
                    false
                }
                _ => {
                    self.symmetry.is_shared(place)
                        && (can_block || self.symmetry.is_exclusive(place))
                }
            };
            self.variables
                .push(needs_variable.then(|| add_variable(last_values)));
        }
        bounded
    }

    fn add_line(&mut self, line: usize, last_values: &mut Vec<u32>) {
        let (net, own) = (self.net, &self.symmetry.lines[line]);
        let (trains, tokens, length) = (&own.trains, &own.tokens, &own.length);
        let record = |token: Token| {
            let position = net.position(token);
            let held = position
                .front
                .into_iter()
                .filter(|&front| position.endpoints().any(|it| it == front));
            let Some(variable) = held
                .chain(position.endpoints())
                .find_map(|it| self.occupant(Place::Endpoint(it)))
            else {
                return Record::Counter(add_variable(last_values));
            };
            last_values[variable.index()] += 1;
            Record::Occupant(variable, last_values[variable.index()])
        };
        let records = tokens.iter().copied().map(record).collect();
        self.records.push(records);
        let first = self.moves.len();
        self.moves
            .extend(tokens.iter().flat_map(|&token| net.moves_from(token)));
        self.events.push(first..self.moves.len());
        if self.symmetry.lines[line].is_ring {
            // Laps are counted from the start of one of the trains. It is the one that makes the
            // sum of all trains' distances from that point the least.
            let starts = self.starts(line);
            let made = |from: &usize| {
                starts
                    .iter()
                    .map(|start| (start.0 + length - from) % length)
                    .sum::<usize>()
            };
            let origin = starts
                .iter()
                .map(|start| start.0)
                .min_by_key(made)
                .unwrap_or(0);
            let events = (first..self.moves.len()).map(EventId::new);
            let ends = events.filter(|&it| self.symmetry.phase(self.step(it).target()) == origin);
            let ends = ends.collect();
            self.rings.push(Ring {
                line,
                trains: trains.len() as u32,
                origin,
                ends,
                laps: add_variable(last_values),
            });
        }
    }

    /// Returns the phase at which each train of the line starts.
    fn starts(&self, line: usize) -> Vec<(usize, TrainId)> {
        let start = |&train: &TrainId| {
            let position = self.net.train(train).start;
            (self.symmetry.phase(Token { train, position }), train)
        };
        self.symmetry.lines[line].trains.iter().map(start).collect()
    }

    /// Returns the variable of `place`, if it says who stands there rather than how many.
    fn occupant(&self, place: Place) -> Option<VariableId> {
        self.variables[self.net.place_index(place)].filter(|_| self.symmetry.is_exclusive(place))
    }

    fn record(&self, token: Token) -> Record {
        let (line, position) = self.symmetry.on_line(token);
        self.records[line][position]
    }

    /// Returns the variable that records whether a train is where `token` has it.
    pub(super) fn variable_of(&self, token: Token) -> VariableId {
        let (Record::Occupant(variable, _) | Record::Counter(variable)) = self.record(token);
        variable
    }

    /// Returns that variable, with the values that say so.
    pub(super) fn condition(&self, token: Token) -> (VariableId, RangeInclusive<u32>) {
        match self.record(token) {
            Record::Occupant(variable, value) => (variable, value..=value),
            Record::Counter(variable) => (variable, 1..=u32::MAX),
        }
    }

    /// Says whether that variable counts trains, rather than naming the one that is there.
    pub(super) fn is_counted(&self, token: Token) -> bool {
        matches!(self.record(token), Record::Counter(_))
    }

    /// Returns what a train at `token` adds to the variable of `place`. That is the value that
    /// names its line and position if the variable records it, and otherwise the tokens that it
    /// claims there.
    fn contribution(&self, token: Token, place: Place) -> u32 {
        match (self.record(token), self.occupant(place)) {
            (Record::Occupant(variable, value), Some(own)) if variable == own => value,
            _ => self.net.position(token).tokens(place),
        }
    }

    fn start(&self, variables: usize) -> Vec<u32> {
        let mut state = vec![FREE; variables];
        for token in Marking::start(self.net).tokens() {
            for claim in &self.net.position(token).claims {
                if let Some(variable) = self.variables[self.net.place_index(claim.place)] {
                    state[variable.index()] += self.contribution(token, claim.place);
                }
            }
            if let Record::Counter(variable) = self.record(token) {
                state[variable.index()] += 1;
            }
        }
        state
    }

    fn event(&self, step: &Move) -> Event {
        let (net, ends) = (self.net, [step.source(), step.target()]);
        let held = ends.iter().flat_map(|&end| &net.position(end).claims);
        let mut needs: BTreeMap<Place, Option<i64>> =
            held.map(|claim| (claim.place, None)).collect();
        needs.extend(step.needs.iter().map(|&(place, need)| (place, Some(need))));
        let mut updates = Vec::new();
        for (place, need) in needs {
            let [before, after] = ends.map(|end| self.contribution(end, place));
            let variable = self.variables[net.place_index(place)];
            let Some(variable) = variable.filter(|_| before != after || need.is_some()) else {
                continue;
            };
            let mut update = Update::exact(variable, before, after);
            if !self.symmetry.is_exclusive(place) {
                let most = need.map_or(u32::MAX.into(), |need| {
                    i64::from(net.capacity(place)) - need
                });
                update.enabling =
                    u32::try_from(most).map_or(RangeInclusive::new(1, 0), |most| before..=most);
            }
            updates.push(update);
        }
        if let Record::Counter(variable) = self.record(step.source()) {
            updates
                .push_mut(Update::new(variable, 1..=u32::MAX, Effect::Add(-1)))
                .per_token = true;
        }
        if let Record::Counter(variable) = self.record(step.target()) {
            updates.push(Update::new(variable, 0..=u32::MAX, Effect::Add(1)));
        }
        Event { updates }
    }

    /// Sets the factors by which a state counts as several real ones. If the n trains of a line
    /// share a start, a state stands for all n! ways to assign them to its positions, divided by k!
    /// for each position with k trains. To keep the factors whole, each is n!/k!, and the system's
    /// `scale` divides the surplus out again.
    fn add_factors(&self, system: &mut System) {
        system.factors.resize(system.initial.len(), Vec::new());
        for (line, records) in self.symmetry.lines.iter().zip(&self.records) {
            if line.is_ring || line.trains.len() == 1 {
                continue;
            }
            let mut factors = vec![Count::ONE; line.trains.len() + 1];
            for trains in (0..line.trains.len()).rev() {
                factors[trains] = &factors[trains + 1] * &Count::from(trains as u64 + 1);
            }
            system.scale[0] = &system.scale[0] * &factors[0];
            for record in records {
                if let Record::Counter(variable) = record {
                    system.factors[variable.index()] = factors.clone();
                    system.scale[1] = &system.scale[1] * &factors[0];
                }
            }
        }
    }

    /// Returns the sum over the trains of a `weight` that is the same for all trains of a line.
    pub(super) fn sum(&self, weight: impl Fn(Token) -> u64) -> WeightedSum {
        let mut terms: Vec<Vec<u64>> = Vec::new();
        for (line, records) in self.symmetry.lines.iter().zip(&self.records) {
            for (&token, record) in line.tokens.iter().zip(records) {
                let weight = weight(token);
                let (Record::Occupant(variable, _) | Record::Counter(variable)) = record;
                terms.resize(terms.len().max(variable.index() + 1), Vec::new());
                let row = &mut terms[variable.index()];
                match *record {
                    _ if weight == 0 => {}
                    Record::Counter(_) => {
                        row.extend((0..=line.trains.len() as u64).map(|trains| trains * weight))
                    }
                    Record::Occupant(_, value) => {
                        row.resize(value as usize, 0);
                        row.push(weight);
                    }
                }
            }
        }
        WeightedSum { terms }
    }

    /// Returns the bound that says what `monitor` does. The monitor must treat the trains of each
    /// line alike.
    pub(super) fn bound(&self, monitor: &Monitor) -> Bound {
        Bound {
            sum: self.sum(|token| monitor.weight(token).into()),
            limit: monitor.limit.into(),
        }
    }

    /// Lists, for each variable and each of its values, the tokens that this records. They are those that
    /// stand for their line. A value past the end of its list records none.
    pub(super) fn tokens(&self) -> Vec<Vec<Vec<Token>>> {
        let mut tokens = vec![Vec::new(); self.system.initial.len()];
        for (line, records) in self.symmetry.lines.iter().zip(&self.records) {
            for (&token, record) in line.tokens.iter().zip(records) {
                match *record {
                    Record::Counter(variable) => {
                        let counts = 0..=line.trains.len();
                        tokens[variable.index()] = counts.map(|it| vec![token; it]).collect();
                    }
                    Record::Occupant(variable, value) => {
                        tokens[variable.index()].resize(value as usize, Vec::new());
                        tokens[variable.index()].push(vec![token]);
                    }
                }
            }
        }
        tokens
    }

    /// Returns the condition that every one-way train has finished.
    pub(crate) fn all_finished(&self) -> Bound {
        let is_under_way =
            |token: Token| !self.net.train(token.train).cyclic && !self.net.has_finished(token);
        Bound {
            sum: self.sum(|token| is_under_way(token).into()),
            limit: 0,
        }
    }

    /// Returns the potential in which each train adds its distance from the start of its mission,
    /// or on a ring from the point where laps are counted.
    pub(crate) fn potential(&self) -> Potential {
        let distances = |line: usize| {
            let (net, train) = (self.net, self.symmetry.lines[line].trains[0]);
            if let Some(ring) = self.ring(line) {
                let tokens = self.symmetry.lines[line].tokens.iter();
                let in_lap = |&it: &Token| self.in_lap(ring, self.symmetry.phase(it)) as u64;
                return tokens.map(in_lap).collect();
            }
            let from = net.train(train).start;
            let ahead = |at: u32| {
                net.moves_from(Token {
                    train,
                    position: at as usize,
                })
                .map(|id| net.step(id).to as u32)
            };
            let mut distances = vec![0; self.records[line].len()];
            for (level, distance) in BreadthFirst::search(distances.len(), [from as u32], ahead)
                .levels()
                .zip(0..)
            {
                level
                    .iter()
                    .for_each(|&at| distances[at as usize] = distance);
            }
            distances
        };
        let distances: Vec<Vec<u64>> = (0..self.records.len()).map(distances).collect();
        let distance = |token: Token| {
            let (line, index) = self.symmetry.on_line(token);
            distances[line][index]
        };
        let cost =
            |step: &Move| (1 + distance(step.source())).saturating_sub(distance(step.target()));
        Potential {
            sum: self.sum(distance),
            costs: self
                .moves
                .iter()
                .map(|&id| cost(self.net.step(id)))
                .collect(),
        }
    }

    pub(super) fn step(&self, event: EventId) -> &'n Move {
        self.net.step(self.moves[event.index()])
    }

    fn ring(&self, line: usize) -> Option<&Ring> {
        self.rings.iter().find(|ring| ring.line == line)
    }

    /// Says how far a phase of `ring` lies past the point where laps are counted.
    fn in_lap(&self, ring: &Ring, phase: usize) -> usize {
        let length = self.symmetry.lines[ring.line].length;
        (phase + length - ring.origin) % length
    }

    /// Returns one of the markings that `state` stands for.
    pub(super) fn marking(&self, state: &[u32]) -> Marking {
        let mut positions = vec![0; self.net.trains.len()];
        for (line, records) in self.records.iter().enumerate() {
            let trains_at = |(&token, record): (&Token, &Record)| {
                let trains = match *record {
                    Record::Occupant(variable, value) => {
                        u32::from(state[variable.index()] == value)
                    }
                    Record::Counter(variable) => state[variable.index()],
                };
                std::iter::repeat_n(token, trains as usize)
            };
            let tokens = self.symmetry.lines[line].tokens.iter();
            let mut taken: Vec<Token> = tokens.zip(records).flat_map(trains_at).collect();
            let mut trains = self.starts(line);
            if let Some(ring) = self.ring(line) {
                // With the positions ordered from the point where laps are counted, each lap moves
                // the last train to the front of the list.
                taken.sort_by_key(|&token| self.in_lap(ring, self.symmetry.phase(token)));
                trains.sort_by_key(|start| self.in_lap(ring, start.0));
                trains.rotate_right(state[ring.laps.index()] as usize);
            }
            for ((_, train), token) in trains.into_iter().zip(taken) {
                let own = self.symmetry.token(train, token).unwrap_or(token);
                positions[train.index()] = own.position;
            }
        }
        Marking { positions }
    }

    /// Translates a run of `events` from the start into moves of particular trains.
    pub(crate) fn run(&self, events: &[EventId]) -> Vec<MoveId> {
        let mut marking = Marking::start(self.net);
        let made = |&event: &EventId| {
            let source = self.step(event).source();
            let choice = self
                .net
                .moves_from(source)
                .position(|id| id == self.moves[event.index()]);
            let mover = self
                .symmetry
                .alike(source)
                .find(|&token| marking.token(token.train) == token);
            let id = mover
                .zip(choice)
                .and_then(|(mover, choice)| self.net.moves_from(mover).nth(choice));
            let id = id.expect("an event happens only where a train can make its move");
            marking.positions[self.net.step(id).train.index()] = self.net.step(id).to;
            id
        };
        events.iter().map(made).collect()
    }
}

fn add_variable(last_values: &mut Vec<u32>) -> VariableId {
    last_values.push(HELD);
    VariableId::new(last_values.len() - 1)
}
