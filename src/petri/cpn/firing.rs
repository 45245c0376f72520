//! The firing rule of a coloured net, for the hashed engine.
//!
//! Each place numbers the multisets that it has held, and a marking packs those numbers. An *event* is a
//! transition with a binding. Its arcs are evaluated once, when it is first met, and the bindings of
//! a transition are sought once for each content of the places that bind its variables. So in a net with
//! many markings, firing is mostly a matter of looking things up, and little ML is run.

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::CpnNet;
use super::bindings::{candidates, defer};
use super::ml::{Fault, Heap, Quotes, Value};
use super::transition::{Site, Term, Tokens, Transition};
use crate::base::{Error, Result};
use crate::explore::hashed::{EventId, Packing, Rules, Successors};
use crate::graph::Adjacency;
use crate::lts::Interner;
use crate::petri::source::shown;

/// The candidates that have been found are forgotten when they take more bytes than this.
const CACHE_BYTES: u64 = 32 << 20;

/// This is the number of the empty multiset, on every place.
const EMPTY: u32 = 0;

/// A multiset is a list of colours by their numbers, each with its count. It is sorted by colour.
type Tally = (u32, u32);

/// Some tokens that an event takes or gives: their place, their colour's number, and how many they are.
type Change = (u32, u32, i64);

pub(super) struct Firing<'n> {
    pub(super) net: &'n CpnNet,
    pub(super) packing: Packing,
    /// This is the initial marking, as the number of the multiset on each place.
    pub(super) initial: Vec<u64>,
    /// Numbers are given out in the order in which things are met. One thread does all the search, so
    /// that order is always the same. Afterwards others may list transitions, and then meet nothing new.
    tables: Mutex<Tables>,
}

#[derive(Default)]
pub(super) struct Tables {
    pub(super) heap: Heap,
    /// This numbers the colours. Each row has one.
    pub(super) colours: Interner<u32, Value>,
    pub(super) places: Vec<PlaceTable>,
    /// Each event has a row with the number of its transition, and then the values of its variables.
    bindings: Interner<u32, Value>,
    pub(super) events: Vec<Event>,
    /// Each row is a sorted list of changes.
    pub(super) changes: Interner<u32, Change>,
    /// A key has the number of a transition, and the multisets on the places that bind its variables.
    /// `candidates` has a row of events for each key.
    keys: Interner<u32, u32>,
    candidates: Adjacency<u32, EventId>,
    /// The search is paused when the heap has counted this many steps.
    pub(super) next_pause: u64,
}

#[derive(Default)]
pub(super) struct PlaceTable {
    pub(super) multisets: Interner<u32, Tally>,
    /// This is the most tokens that the place has held.
    pub(super) most_tokens: u64,
    /// This is the largest [weight](super::ml::Program::is_legal) that a token on it has had.
    pub(super) most_weight: u64,
}

pub(super) struct Event {
    pub(super) transition: u32,
    /// This row of the changes has the tokens that the event takes, with negative counts.
    takes: u32,
    /// Once the event has fired, this row has all that it takes and gives, summed up.
    pub(super) changes: Option<u32>,
    /// An error that counts only if the event is ever enabled.
    error: Option<Box<(Site, Fault)>>,
}

/// Why the successors of a marking cannot be listed now.
pub(super) enum Stop {
    /// It is time to see how the search is doing.
    Pause,
    /// A place has more multisets than its field can number.
    Narrow,
    Failed(Error),
}

#[derive(Default)]
pub(super) struct Scratch {
    /// This has the number of the multiset on each place.
    marking: Vec<u32>,
    key: Vec<u32>,
    enabled: Vec<EventId>,
    multiset: Vec<Tally>,
}

impl<'n> Firing<'n> {
    pub(super) fn new(net: &'n CpnNet) -> Result<Self> {
        let (mut tables, mut initial) = (Tables::default(), Vec::new());
        tables.heap = net.heap.clone();
        for (index, place) in net.places.iter().enumerate() {
            tables.places.push(PlaceTable::default());
            tables.places[index].multisets.intern(&[]);
            let mut multiset = None;
            for terms in &place.markings {
                let changes = tables.gifts(net, terms, &[], Vec::new(), &|_| String::new())?;
                let own = tables.places[index].change(
                    EMPTY,
                    tables.changes.get(changes),
                    &mut Vec::new(),
                );
                let own = own.ok_or_else(|| too_many_tokens(net, index))?;
                if let (true, Some(term)) = (*multiset.get_or_insert(own) != own, terms.first()) {
                    let what = "it differs from that of another place in its fusion set";
                    return Err(net.failure(&term.site, what.to_owned()));
                }
            }
            initial.push(multiset.unwrap_or(EMPTY).into());
        }
        let (packing, tables) = (tables.packing(), Mutex::new(tables));
        Ok(Self {
            net,
            packing,
            initial,
            tables,
        })
    }

    pub(super) fn tables(&self) -> MutexGuard<'_, Tables> {
        self.tables.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Counts the tokens in the multiset that has this `number` on `place`, and writes them as CPN Tools
    /// does.
    pub(super) fn tokens(&self, place: usize, number: u64, quotes: Quotes) -> (u64, String) {
        let (tables, set) = (self.tables(), self.net.places[place].colours);
        let multiset = tables.places[place].multisets.get(number as u32);
        let token = |&(colour, count): &Tally| (tables.colours.get(colour)[0], count.into());
        let tokens = multiset.iter().map(token).collect();
        let text = (self.net.program).multiset_text(set, tokens, "++", quotes, &tables.heap);
        (size(multiset), text)
    }

    pub(super) fn run_texts(&self, run: &[EventId]) -> Vec<String> {
        run.iter().map(|&it| self.event_text(it, false)).collect()
    }

    /// Writes an event that has fired: as `Send(d="COL", n=1)` in a run, or as the label `Send('COL', 1)`.
    pub(super) fn event_text(&self, event: EventId, is_label: bool) -> String {
        let tables = &mut *self.tables();
        let transition = &self.net.transitions[tables.events[event.index()].transition as usize];
        let binding = tables.binding(self.net, event).unwrap_or_default();
        transition.name.clone()
            + &binding_text(self.net, transition, &binding, is_label, &tables.heap)
    }
}

/// Counts the tokens of a multiset.
pub(super) fn size(multiset: &[Tally]) -> u64 {
    multiset.iter().map(|it| u64::from(it.1)).sum()
}

/// Returns how often a multiset has this colour.
#[inline]
pub(super) fn count(multiset: &[Tally], colour: u32) -> u32 {
    (multiset.binary_search_by_key(&colour, |it| it.0)).map_or(0, |at| multiset[at].1)
}

fn too_many_tokens(net: &CpnNet, place: usize) -> Error {
    let place = &net.places[place].name;
    Error::limit(format!(
        "place {place} grows past 2^32 tokens of one colour"
    ))
}

/// Writes the values of a binding in brackets, with the variables in alphabetical order.
fn binding_text(
    net: &CpnNet,
    transition: &Transition,
    binding: &[Value],
    is_label: bool,
    heap: &Heap,
) -> String {
    let mut bound = Vec::from_iter(transition.variables.iter().zip(binding));
    bound.retain(|it| *it.1 != Value::Unbound);
    bound.sort_by_key(|it| &it.0.0);
    let texts = Vec::from_iter(
        bound
            .into_iter()
            .map(|((name, set), &value)| match is_label {
                true => net.program.text(*set, value, Quotes::Single, heap),
                false => format!(
                    "{name}={}",
                    net.program.text(*set, value, Quotes::Double, heap)
                ),
            }),
    );
    match texts.is_empty() {
        true => String::new(),
        false => format!("({})", texts.join(", ")),
    }
}

/// Says under which binding an inscription has failed, if the transition has variables.
fn under(net: &CpnNet, transition: &Transition, binding: &[Value], heap: &Heap) -> String {
    match binding_text(net, transition, binding, false, heap).as_str() {
        "" => String::new(),
        text => format!(" under the binding {}", shown(text)),
    }
}

impl Tables {
    /// Returns the work that has been done, counted in steps of the evaluator.
    pub(super) fn steps(&self) -> u64 {
        self.heap.steps
    }

    pub(super) fn bytes(&self) -> u64 {
        let places: u64 = self.places.iter().map(|it| it.multisets.bytes()).sum();
        let events = self.bindings.bytes() + (self.events.capacity() * size_of::<Event>()) as u64;
        let cache = self.keys.bytes() + self.candidates.bytes();
        self.heap.bytes() + self.colours.bytes() + places + events + self.changes.bytes() + cache
    }

    /// Lays out a marking with room for at least four times the multisets that each place has had.
    pub(super) fn packing(&self) -> Packing {
        Packing::new(
            self.places
                .iter()
                .map(|it| (it.multisets.len().ilog2() + 3).min(32)),
        )
    }

    /// Evaluates a term, and adds its tokens to `changes`, with their counts times `sign`.
    fn add(
        &mut self,
        net: &CpnNet,
        term: &Term,
        binding: &[Value],
        sign: i64,
        changes: &mut Vec<Change>,
    ) -> Result<(), Fault> {
        let heap = &mut self.heap;
        let (count, code) = match term.tokens {
            Tokens::One(code) | Tokens::List(code) => (1, code),
            Tokens::Copies { count, colour } => {
                (net.program.evaluate(count, binding, heap)?.int()?, colour)
            }
        };
        let value = net.program.evaluate(code, binding, heap)?;
        let colours = match term.tokens {
            Tokens::List(_) => heap.items(value).collect(),
            _ => Vec::from_iter((count > 0).then_some(value)),
        };
        for colour in colours {
            let colour = self.colours.intern(&[heap.keep(colour)]).0;
            changes.push((term.place as u32, colour, sign * count));
        }
        Ok(())
    }

    /// Adds the tokens of `terms` to `changes`, and returns the row of the sum. `binding_text` is
    /// for errors.
    fn gifts(
        &mut self,
        net: &CpnNet,
        terms: &[Term],
        binding: &[Value],
        mut changes: Vec<Change>,
        binding_text: &dyn Fn(&Heap) -> String,
    ) -> Result<u32> {
        for term in terms {
            let (first, set) = (changes.len(), net.places[term.place].colours);
            let added = self.add(net, term, binding, 1, &mut changes);
            added.map_err(|fault| net.fault(&term.site, fault, &binding_text(&self.heap)))?;
            for &(_, colour, _) in &changes[first..] {
                let (colour, mut weight) = (self.colours.get(colour)[0], 0);
                let is_legal = net
                    .program
                    .is_legal(set, colour, &mut weight, &mut self.heap);
                if !is_legal
                    .map_err(|fault| net.fault(&term.site, fault, &binding_text(&self.heap)))?
                {
                    let colour = shown(&net.program.text(set, colour, Quotes::Double, &self.heap));
                    let (set, binding) =
                        (&net.program.colour_set(set).name, binding_text(&self.heap));
                    let what = format!("it gives {colour}{binding}, which is no colour of {set}");
                    return Err(net.failure(&term.site, what));
                }
                let most = &mut self.places[term.place].most_weight;
                *most = weight.max(*most);
            }
        }
        Ok(self.sum(changes))
    }

    fn sum(&mut self, mut changes: Vec<Change>) -> u32 {
        changes.sort_unstable();
        changes.dedup_by(|next, kept| {
            let is_same = (next.0, next.1) == (kept.0, kept.1);
            kept.2 = kept.2.saturating_add(if is_same { next.2 } else { 0 });
            is_same
        });
        changes.retain(|it| it.2 != 0);
        self.changes.intern(&changes).0
    }

    /// Returns the row of `candidates` for a transition, in the marking of `scratch`.
    #[inline]
    fn candidates(&mut self, net: &CpnNet, number: usize, scratch: &mut Scratch) -> Result<u32> {
        let transition = &net.transitions[number];
        scratch.key.clear();
        scratch.key.push(number as u32);
        (scratch.key).extend(transition.plan.places.iter().map(|&it| scratch.marking[it]));
        let (row, is_new) = self.keys.intern(&scratch.key);
        if is_new {
            let events = self.find_candidates(net, number, &scratch.key[1..])?;
            self.candidates.push(events);
        }
        Ok(row)
    }

    /// `multisets` has what lies on each place of the transition's plan.
    fn find_candidates(
        &mut self,
        net: &CpnNet,
        number: usize,
        multisets: &[u32],
    ) -> Result<Vec<EventId>> {
        let transition = &net.transitions[number];
        let tokens = transition
            .plan
            .places
            .iter()
            .zip(multisets)
            .map(|(&place, &multiset)| {
                let multiset = self.places[place].multisets.get(multiset);
                multiset
                    .iter()
                    .map(|it| self.colours.get(it.0)[0])
                    .collect()
            });
        let found = candidates(
            &net.program,
            transition,
            &Vec::from_iter(tokens),
            &mut self.heap,
        );
        let found = found
            .map_err(|it| net.fault(&transition.site, it, " in the search for its bindings"))?;
        let mut events = Vec::new();
        for (binding, fault) in found {
            let (event, is_new) = self
                .bindings
                .intern(&[&[Value::Int(number as i64)], &binding[..]].concat());
            events.push(EventId(event));
            if !is_new {
                continue;
            }
            let (mut takes, mut error) = (
                Vec::new(),
                fault.map(|it| Box::new((transition.site.clone(), it))),
            );
            for term in &transition.inputs {
                let mut fault = None;
                defer(self.add(net, term, &binding, -1, &mut takes), &mut fault).map_err(|it| {
                    net.fault(
                        &term.site,
                        it,
                        &under(net, transition, &binding, &self.heap),
                    )
                })?;
                error = error.or(fault.map(|it| Box::new((term.site.clone(), it))));
            }
            let takes = self.sum(takes);
            self.events.push(Event {
                transition: number as u32,
                takes,
                changes: None,
                error,
            });
        }
        events.sort_unstable();
        events.dedup();
        Ok(events)
    }

    /// Returns the values of an event's variables, with those that the action sets.
    fn binding(&mut self, net: &CpnNet, event: EventId) -> Result<Vec<Value>> {
        let Event {
            transition, error, ..
        } = &self.events[event.index()];
        let (transition, heap) = (&net.transitions[*transition as usize], &mut self.heap);
        let mut binding = self.bindings.get(event.0)[1..].to_vec();
        if let Some((site, fault)) = error.as_deref() {
            return Err(net.fault(site, *fault, &under(net, transition, &binding, heap)));
        }
        let Some((code, outputs, site)) = &transition.action else {
            return Ok(binding);
        };
        let act = |heap: &mut Heap| {
            let result = net.program.evaluate(*code, &binding, heap)?;
            let result = heap.keep(result);
            let values = if outputs.len() == 1 {
                vec![result]
            } else {
                heap.parts(result).to_vec()
            };
            // Checking a value counts steps for each of its parts. That keeps a huge one out of the
            // labels, so the check is made although only a token can be illegal.
            for (&output, &value) in outputs.iter().zip(&values) {
                net.program
                    .is_legal(transition.variables[output].1, value, &mut 0, heap)?;
            }
            Ok(values)
        };
        let values =
            act(heap).map_err(|it| net.fault(site, it, &under(net, transition, &binding, heap)))?;
        (outputs.iter().zip(values)).for_each(|(&output, value)| binding[output] = value);
        Ok(binding)
    }

    /// Works out the changes of an event that fires for the first time.
    #[cold]
    fn first_firing(&mut self, net: &CpnNet, event: EventId) -> Result<u32> {
        let Event {
            transition, takes, ..
        } = self.events[event.index()];
        let (transition, binding) = (
            &net.transitions[transition as usize],
            self.binding(net, event)?,
        );
        let (takes, text) = (self.changes.get(takes).to_vec(), |heap: &Heap| {
            under(net, transition, &binding, heap)
        });
        let changes = self.gifts(net, &transition.outputs, &binding, takes, &text)?;
        self.events[event.index()].changes = Some(changes);
        Ok(changes)
    }

    /// Lists the events that may fire in `marking`, in `scratch.enabled`.
    fn enabled(
        &mut self,
        firing: &Firing<'_>,
        marking: &[u64],
        scratch: &mut Scratch,
    ) -> Result<()> {
        let net = firing.net;
        if self.keys.bytes() + self.candidates.bytes() > CACHE_BYTES {
            (self.keys, self.candidates) = Default::default();
        }
        scratch.marking.clear();
        (scratch.marking).extend(firing.packing.unpack(marking).map(|it| it as u32));
        scratch.enabled.clear();
        let mut priority = i64::MAX;
        for (number, transition) in net.transitions.iter().enumerate() {
            if transition.priority > priority {
                break;
            }
            let is_empty = |&place: &usize| scratch.marking[place] == EMPTY;
            if transition.needs.iter().any(is_empty) || !transition.inhibitors.iter().all(is_empty)
            {
                continue;
            }
            let row = self.candidates(net, number, scratch)?;
            for &event in self.candidates.row(row) {
                let is_there = |&(place, colour, change): &Change| {
                    let multiset = scratch.marking[place as usize];
                    i64::from(count(
                        self.places[place as usize].multisets.get(multiset),
                        colour,
                    )) + change
                        >= 0
                };
                if self
                    .changes
                    .get(self.events[event.index()].takes)
                    .iter()
                    .all(is_there)
                {
                    scratch.enabled.push(event);
                    priority = transition.priority;
                }
            }
        }
        Ok(())
    }
}

impl PlaceTable {
    /// Returns the number of a multiset after `changes`, which are all of this place and take no more
    /// than is there. It is `None` if a count passes 32 bits. The new multiset is left in `after`.
    #[inline]
    fn change(&mut self, multiset: u32, changes: &[Change], after: &mut Vec<Tally>) -> Option<u32> {
        let mut before = self.multisets.get(multiset).iter().copied().peekable();
        after.clear();
        for &(_, colour, change) in changes {
            after.extend(std::iter::from_fn(|| before.next_if(|it| it.0 < colour)));
            let old = before.next_if(|it| it.0 == colour).map_or(0, |it| it.1);
            let new = u32::try_from(change.saturating_add(old.into())).ok()?;
            after.extend((new > 0).then_some((colour, new)));
        }
        after.extend(before);
        let (number, is_new) = self.multisets.intern(after);
        if is_new {
            self.most_tokens = self.most_tokens.max(size(after));
        }
        Some(number)
    }
}

impl Rules for Firing<'_> {
    type Scratch = Scratch;
    type Fault = Stop;

    const IS_PARALLEL: bool = false;

    fn words(&self) -> usize {
        self.packing.words
    }

    /// There is no true bound, and the engine needs this only to choose the size of its batches.
    fn most_moves(&self) -> usize {
        self.net.transitions.len()
    }

    fn scratch(&self) -> Scratch {
        Scratch::default()
    }

    fn successors<const W: usize>(
        &self,
        marking: &[u64],
        _: Option<EventId>,
        scratch: &mut Scratch,
        out: &mut Successors,
    ) -> Result<(), Stop> {
        self.fire_all(marking, scratch, out)
    }
}

impl Firing<'_> {
    fn fire_all(
        &self,
        marking: &[u64],
        scratch: &mut Scratch,
        out: &mut Successors,
    ) -> Result<(), Stop> {
        /// Listing a marking, and listing a successor, each take about as long as this many steps.
        const STEPS: usize = 40;
        let (net, tables) = (self.net, &mut *self.tables());
        if tables.steps() > tables.next_pause {
            return Err(Stop::Pause);
        }
        tables
            .enabled(self, marking, scratch)
            .map_err(Stop::Failed)?;
        let mut steps = STEPS * (1 + scratch.enabled.len()) + net.transitions.len();
        for &event in &scratch.enabled {
            let Event {
                transition,
                changes,
                ..
            } = tables.events[event.index()];
            let changes = changes
                .map_or_else(|| tables.first_firing(net, event), Ok)
                .map_err(Stop::Failed)?;
            let (target, resets) = (
                out.push(event, marking),
                &net.transitions[transition as usize].resets,
            );
            for changes in tables
                .changes
                .get(changes)
                .chunk_by(|one, other| one.0 == other.0)
            {
                let place = changes[0].0 as usize;
                if resets.contains(&place) {
                    continue;
                }
                let multiset = tables.places[place].change(
                    scratch.marking[place],
                    changes,
                    &mut scratch.multiset,
                );
                let multiset = multiset.ok_or_else(|| Stop::Failed(too_many_tokens(net, place)))?;
                let field = self.packing.fields[place];
                if u64::from(multiset) > field.largest() {
                    return Err(Stop::Narrow);
                }
                field.set(target, multiset.into());
                steps += 4 * scratch.multiset.len();
            }
            resets
                .iter()
                .for_each(|&place| self.packing.fields[place].set(target, EMPTY.into()));
        }
        tables.heap.steps += steps as u64;
        Ok(())
    }
}
