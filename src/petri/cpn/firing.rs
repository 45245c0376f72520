//! The firing rule of a coloured net, for the hashed engine.
//!
//! Each place numbers the [multisets](super::multisets) that it has held, and a marking packs those numbers.
//! The [events](super::events) of a transition are sought once for each content of the places that bind its
//! variables. So in a net with many markings, firing is mostly a matter of looking things up, and little
//! ML is run.

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::CpnNet;
use super::events::{Event, Tables, binding_text};
use super::ml::Quotes;
use super::multisets::{Change, EMPTY, PlaceTable, Tally, count, size};
use crate::base::{Error, Result};
use crate::explore::hashed::{EventId, Packing, Rules, Successors};

/// The candidates that have been found are forgotten when they take more bytes than this.
const CACHE_BYTES: u64 = 32 << 20;

pub(super) struct Firing<'n> {
    pub(super) net: &'n CpnNet,
    pub(super) packing: Packing,
    /// This is the initial marking, as the number of the multiset on each place.
    pub(super) initial: Vec<u64>,
    /// Numbers are given out in the order in which things are met. One thread does all the search, so
    /// that order is always the same. Afterwards others may list transitions, and then meet nothing new.
    tables: Mutex<Tables>,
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

fn too_many_tokens(net: &CpnNet, place: usize) -> Error {
    let place = &net.places[place].name;
    Error::limit(format!(
        "place {place} grows past 2^32 tokens of one colour"
    ))
}

impl Tables {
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
