//! Counts the real states of a yard, given those of an encoding that does not tell the trains of a
//! ring apart.
//!
//! A real state is an encoded state together with each [`Ring`]'s number of laps, modulo its number
//! of trains. Often some run leads from the start back to the start, and adds one lap on one ring
//! and none on the others. Then every encoded state is reached with every number of laps on that
//! ring, so the counts are simply multiplied by its number of trains. Such a ring is *settled*.
//!
//! Short simulations look for those runs. Any ring that they do not settle gets a lap counter, and
//! the yard is explored again with those, so the counts are exact either way. No run returns
//! to a start that is on a lead-in, so a ring of long trains is always counted like that.

use std::collections::HashMap;
use std::sync::Arc;

use oorandom::Rand32;

use super::encoding::{Encoding, Ring};
use crate::base::{Context, Count};
use crate::explore::symbolic::{
    Diagram, Effect, EventId, Halting, Reachability, Set, System, Update, VariableId,
};

/// Converts sets of encoded states into numbers of real states.
pub(super) struct Laps {
    /// The product of the numbers of trains of the rings that are settled.
    factor: Count,
    /// The reachable states with the laps of the other rings, if there are any.
    counted: Option<CountedLaps>,
}

struct CountedLaps {
    states: Diagram,
    transitions: Count,
    /// Each counter, with the number of its values.
    counters: Vec<(VariableId, u32)>,
}

impl Laps {
    /// Settles as many rings as it can, and counts the laps of the rest. `returning` has the
    /// reachable states of `sets` that lead back to the start.
    pub(super) fn new(
        encoding: &Encoding<'_>,
        sets: &mut Reachability,
        returning: &Set,
        context: &Context,
    ) -> Halting<Self> {
        let mut laps = Self {
            factor: Count::ONE,
            counted: None,
        };
        if encoding.rings.is_empty() {
            return Ok(laps);
        }
        let lattice = closed_runs(encoding, &sets.diagram(returning)?);
        let mut unsettled = Vec::new();
        for (index, ring) in encoding.rings.iter().enumerate() {
            if lattice.has_unit(index) {
                laps.factor = &laps.factor * &Count::from(u64::from(ring.trains));
            } else {
                unsettled.push(ring);
            }
        }
        if !unsettled.is_empty() {
            let counters: Vec<_> = unsettled
                .iter()
                .map(|ring| (ring.laps, ring.trains))
                .collect();
            let system = Arc::new(with_lap_counters(&encoding.system, &unsettled));
            let mut real = Reachability::new(
                system,
                sets.order().clone(),
                &context.reserving(sets.bytes()),
            );
            real.allow(sets.budget());
            if sets.is_confined() {
                real.confine(&sets.diagram(&sets.states())?, &counters)?;
            }
            real.explore()?;
            laps.counted = Some(CountedLaps {
                states: real.diagram(&real.states())?,
                transitions: real.count_transitions()?,
                counters,
            });
        }
        Ok(laps)
    }

    /// Returns the number of real states that `set`, which is reachable, stands for.
    pub(super) fn count(
        &self,
        set: &Diagram,
        system: &System,
        context: &Context,
    ) -> Halting<Count> {
        let count = match &self.counted {
            Some(laps) => laps
                .states
                .matching(set, &laps.counters, context)?
                .count(system),
            None => set.count(system),
        };
        Ok(&count * &self.factor)
    }

    /// Returns the number of real transitions, without the `arrived` loop.
    pub(super) fn count_transitions(&self, sets: &mut Reachability) -> Halting<Count> {
        let count = match &self.counted {
            Some(laps) => laps.transitions.clone(),
            None => sets.count_transitions()?,
        };
        Ok(&count * &self.factor)
    }

    /// Sets the lap counters of a reachable encoded `state` to values with which it is really
    /// reached.
    pub(super) fn complete(&self, state: Vec<u32>) -> Vec<u32> {
        let completed = self
            .counted
            .as_ref()
            .and_then(|laps| laps.states.complete(&state, &laps.counters));
        completed.unwrap_or(state)
    }
}

/// Returns `system` with the laps of `rings` counted.
fn with_lap_counters(system: &System, rings: &[&Ring]) -> System {
    let mut system = system.clone();
    for &&Ring {
        trains,
        ref ends,
        laps,
        ..
    } in rings
    {
        for end in ends {
            let mut last = system.events[end.index()].clone();
            last.updates.push(Update::exact(laps, trains - 1, 0));
            system.events.push(last);
            let one_more = Update::new(laps, 0..=trains - 2, Effect::Add(1));
            system.events[end.index()].updates.push(one_more);
        }
    }
    system
}

/// Simulates cycles among the `returning` states, and returns the laps that they make. A run can go
/// from the start to each of those states and back, so any such cycle is as good as one through the start.
fn closed_runs(encoding: &Encoding<'_>, returning: &Diagram) -> Lattice {
    const MOST_MOVES: usize = 50_000;
    let (system, rings) = (&encoding.system, &encoding.rings);
    let mut lattice = Lattice::new(rings.iter().map(|ring| ring.trains.into()).collect());
    let (mut state, mut random) = (system.initial.clone(), Rand32::new(0));
    let mut events: Vec<EventId> = system.event_ids().collect();
    let (mut laps, mut seen) = (vec![0; rings.len()], HashMap::new());
    let mut failures = 0;
    for _ in 0..MOST_MOVES.min((1 << 24) / (state.len() + events.len())) {
        // Always firing the first enabled event of a fixed order makes the trains bunch up, so a
        // state soon repeats. The order is shuffled after each cycle.
        if let Some(earlier) = seen.insert(state.clone(), laps.clone()) {
            lattice.insert(
                laps.iter()
                    .zip(earlier)
                    .map(|(now, then)| now - then)
                    .collect(),
            );
            failures += 1;
            if failures > 16 * (rings.len() + 2)
                || (0..rings.len()).all(|ring| lattice.has_unit(ring))
            {
                break;
            }
            seen.clear();
            events.sort_by_cached_key(|_| random.rand_u32());
        }
        let step = |&event: &EventId| {
            Some((
                event,
                system.events[event.index()]
                    .after(&state)
                    .filter(|next| returning.contains(next))?,
            ))
        };
        let Some((event, next)) = events.iter().find_map(step) else {
            break;
        };
        state = next;
        for (ring, laps) in rings.iter().zip(&mut laps) {
            *laps += i64::from(ring.ends.contains(&event));
        }
    }
    lattice
}

/// The integer combinations of some vectors, with each coordinate taken modulo its own number.
struct Lattice {
    moduli: Vec<i64>,
    /// A basis in echelon form: row `k` starts with `k` zeros, and then a positive number.
    rows: Vec<Vec<i64>>,
}

impl Lattice {
    fn new(moduli: Vec<i64>) -> Self {
        let row = |index: usize| {
            (0..moduli.len())
                .map(|it| moduli[index] * i64::from(it == index))
                .collect()
        };
        Self {
            rows: (0..moduli.len()).map(row).collect(),
            moduli,
        }
    }

    /// Runs Euclid's algorithm on each coordinate in turn.
    fn insert(&mut self, mut vector: Vec<i64>) {
        for index in 0..self.rows.len() {
            self.reduce(&mut vector, index);
            while vector[index] != 0 {
                std::mem::swap(&mut self.rows[index], &mut vector);
                self.reduce(&mut vector, index);
            }
        }
    }

    /// Subtracts row `index` from `vector` as many times as it fits into coordinate `index`.
    fn reduce(&self, vector: &mut [i64], index: usize) {
        let row = &self.rows[index];
        let times = vector[index].div_euclid(self.rows[index][index]);
        for column in index..vector.len() {
            vector[column] = (vector[column] - times * row[column]).rem_euclid(self.moduli[column]);
        }
    }

    /// Says whether the lattice contains the vector with a 1 at `index`, and 0 elsewhere.
    fn has_unit(&self, index: usize) -> bool {
        let mut vector: Vec<i64> = (0..self.rows.len())
            .map(|it| i64::from(it == index))
            .collect();
        (0..self.rows.len()).for_each(|row| self.reduce(&mut vector, row));
        vector.iter().all(|&coordinate| coordinate == 0)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use proptest::collection::vec;
    use proptest::prelude::*;

    use super::Lattice;
    use crate::support::seed::seeded;

    proptest! {
        #![proptest_config(seeded(500))]

        #[test]
        fn a_lattice_has_the_units_that_sums_of_its_vectors_reach(moduli in vec(2..7i64, 3), vectors in vec(vec(0..12i64, 3), 0..5)) {
            let mut lattice = Lattice::new(moduli.clone());
            vectors.iter().for_each(|vector| lattice.insert(vector.clone()));
            let (mut reached, mut open) = (BTreeSet::new(), vec![vec![0; 3]]);
            while let Some(sum) = open.pop() {
                if reached.insert(sum.clone()) {
                    open.extend(vectors.iter().map(|vector| (0..3).map(|it| (sum[it] + vector[it]) % moduli[it]).collect()));
                }
            }
            for index in 0..3 {
                let unit: Vec<i64> = (0..3).map(|it| i64::from(it == index)).collect();
                prop_assert_eq!(lattice.has_unit(index), reached.contains(&unit));
            }
        }
    }
}
