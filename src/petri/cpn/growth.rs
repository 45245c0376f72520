//! Stops the search of a net that has no end of markings, and says which place is to blame.
//!
//! A run that leads from one marking to a strictly larger one can be repeated for ever, which proves
//! the net unbounded. But a net also has no end if a counter keeps rising, or a list gets ever longer,
//! and that cannot be proved in general. Such a net is stopped when much work has been done, and a place
//! still sets new records.

use oorandom::Rand32;

use super::firing::Firing;
use super::multisets::count;
use crate::base::words::{counted, grouped};
use crate::base::{Context, Error, Hint, Result, message};
use crate::explore::hashed::Space;
use crate::lts::StateId;
use crate::petri::Unbounded;

/// A net that still grows is stopped after this many steps, which are some ten million markings.
const PATIENCE: u64 = 1 << 31;

/// A place counts as growing if it has set a record lately, which here means since the search had done
/// a sixteenth of its work so far.
const FACTOR: u64 = 16;

/// The number of tokens on a place must have risen by this much in that time. A large bounded net also
/// fills its places slowly, and one that is unbounded in this way is mostly proved so early on.
const MORE_TOKENS: u64 = 20;

/// At each pause, the search for a proof compares one pair of markings for this many steps so far. That
/// keeps it to a few hundredths of all the work.
const STEPS_PER_COMPARISON: u64 = 500;

/// The two markings of a proof are at most this many steps apart.
const LONGEST_ROUND: usize = 1000;

#[derive(Default)]
pub(super) struct Watch {
    /// At each pause, the steps so far, and for each place the most tokens and the largest weight that
    /// it had had.
    records: Vec<(u64, Vec<[u64; 2]>)>,
}

impl Watch {
    /// Looks at a paused search. Returns the proof that the net is unbounded, if it finds one, and
    /// fails if the net only seems to be.
    pub(super) fn look(
        &mut self,
        space: &Space<Firing<'_>>,
        context: &Context,
    ) -> Result<Option<Unbounded>> {
        let tables = space.rules.tables();
        let (steps, records) = (
            tables.steps(),
            tables
                .places
                .iter()
                .map(|it| [it.most_tokens, it.most_weight]),
        );
        if self
            .records
            .last()
            .is_some_and(|it| steps < it.0 + it.0 / 8)
        {
            return Ok(None);
        }
        self.records.push((steps, records.collect()));
        drop(tables);
        // Whoever asks for the engine by name wants it to go on.
        if let Some(growth) = self
            .growth(space)
            .filter(|_| steps > PATIENCE && context.engine().is_none())
        {
            let states = counted(space.state_count(), "state");
            return Err(Error::limit(format!(
                "the search was stopped after {states}, because {growth}"
            ))
            .with_help(message![
                "limit the place with a guard; if it has a limit already, ",
                Hint::Engine,
                " hashed goes on until the memory is full"
            ]));
        }
        Ok(proof(space, steps / STEPS_PER_COMPARISON))
    }

    /// Adds the place that grows, if one does, to the error of a search that has met a limit.
    pub(super) fn explain(&self, error: Error, space: &Space<Firing<'_>>) -> Error {
        match self.growth(space) {
            Some(growth) => {
                let advice = error.messages().1.cloned().unwrap_or_default();
                Error::limit(format!("{}, and {growth}", error.message())).with_help(advice)
            }
            None => error,
        }
    }

    /// Says how a place grows. Of several, it takes the one whose record has risen the most.
    fn growth(&self, space: &Space<Firing<'_>>) -> Option<String> {
        let (steps, now) = self.records.last()?;
        let (_, before) = self.records.iter().rfind(|it| it.0 <= steps / FACTOR)?;
        let rise = |&(place, kind): &(usize, usize)| now[place][kind] - before[place][kind];
        let kinds = (0..now.len())
            .rev()
            .flat_map(|place| [(place, 0), (place, 1)]);
        let rising = kinds.filter(|it| rise(it) >= [MORE_TOKENS, 1][it.1]);
        let (place, kind) = rising.max_by_key(rise)?;
        let (name, record) = (
            &space.rules.net.places[place].name,
            grouped(now[place][kind]),
        );
        Some(match kind {
            0 => format!("place {name} keeps growing: it has had {record} tokens"),
            _ => format!(
                "place {name} keeps growing: the numbers and lengths in a token of it add up to {record}"
            ),
        })
    }
}

/// Looks for a marking that has all the tokens of an earlier one on its shortest run, and more. It
/// tries markings at random, until it has made about `comparisons` comparisons.
fn proof(space: &Space<Firing<'_>>, comparisons: u64) -> Option<Unbounded> {
    let (firing, net) = (&space.rules, space.rules.net);
    // More tokens can stop a transition, if they inhibit it or enable one that goes before it. And a
    // reset arc can take away what has been gained.
    let mut is_touchy = vec![false; net.places.len()];
    let last = net.transitions.last()?.priority;
    for transition in &net.transitions {
        let urgent = transition
            .inputs
            .iter()
            .filter(|_| transition.priority < last);
        let tested = transition.inhibitors.iter().chain(&transition.resets);
        (tested.chain(urgent.map(|it| &it.place))).for_each(|&place| is_touchy[place] = true);
    }
    let tables = firing.tables();
    let number =
        |state, place: usize| firing.packing.fields[place].get(space.marking(state)) as u32;
    let changed = |(earlier, later)| {
        (0..net.places.len()).filter(move |&place| number(earlier, place) != number(later, place))
    };
    let is_covered = |&(earlier, later): &(StateId, StateId)| {
        changed((earlier, later)).all(|place| {
            let on = |state| tables.places[place].multisets.get(number(state, place));
            !is_touchy[place] && on(earlier).iter().all(|it| it.1 <= count(on(later), it.0))
        })
    };
    let (mut random, states) = (Rand32::new(comparisons), space.state_count() as u32);
    let samples = (0..comparisons).map(|_| StateId(random.rand_range(0..states)));
    let pairs = samples.flat_map(|later| {
        let run = space.exploration.run_back(later).take(LONGEST_ROUND);
        run.map(move |step| (step.parent, later))
    });
    let (earlier, later) = pairs.take(comparisons as usize).find(is_covered)?;
    drop(tables);
    let mut prefix = firing.run_texts(&space.exploration.trace(later));
    let round = prefix.split_off(space.exploration.run_back(earlier).count());
    let places = changed((earlier, later)).map(|it| net.places[it].name.clone());
    Some(Unbounded {
        places: places.collect(),
        prefix,
        round,
        deadlock: None,
    })
}
