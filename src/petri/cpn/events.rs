//! The events of a coloured net, each with the tokens that it takes and gives.
//!
//! An *event* is a transition with a binding. Its arcs are evaluated once, when it is first met.

use super::CpnNet;
use super::bindings::{candidates, defer};
use super::ml::{Fault, Heap, Quotes, Value};
use super::multisets::{Change, PlaceTable};
use super::transition::{Site, Term, Tokens, Transition};
use crate::base::Result;
use crate::explore::hashed::{EventId, Packing};
use crate::graph::Adjacency;
use crate::lts::Interner;
use crate::petri::source::shown;

/// All that a search has met so far.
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
    pub(super) keys: Interner<u32, u32>,
    pub(super) candidates: Adjacency<u32, EventId>,
    /// The search is paused when the heap has counted this many steps.
    pub(super) next_pause: u64,
}

pub(super) struct Event {
    pub(super) transition: u32,
    /// This row of the changes has the tokens that the event takes, with negative counts.
    pub(super) takes: u32,
    /// Once the event has fired, this row has all that it takes and gives, summed up.
    pub(super) changes: Option<u32>,
    /// An error that counts only if the event is ever enabled.
    error: Option<Box<(Site, Fault)>>,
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
    pub(super) fn gifts(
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

    /// `multisets` has what lies on each place of the transition's plan.
    pub(super) fn find_candidates(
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
    pub(super) fn binding(&mut self, net: &CpnNet, event: EventId) -> Result<Vec<Value>> {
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
    pub(super) fn first_firing(&mut self, net: &CpnNet, event: EventId) -> Result<u32> {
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
}

/// Writes the values of a binding in brackets, with the variables in alphabetical order.
pub(super) fn binding_text(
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
