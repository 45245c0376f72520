//! Finds a few events, one of which lies on every cycle of states.

use super::{Diagrams, Effect, EventId};
use crate::graph::Adjacency;

impl Diagrams {
    /// Lists events in order such that every cycle takes one of them.
    pub(crate) fn feedback_events(&self) -> Vec<EventId> {
        // An event of reduced cost 0 raises the potential, so a cycle has another.
        if let Some(potential) = self.potentials.iter().find(|it| !it.costs.is_empty()) {
            return self
                .system
                .event_ids()
                .filter(|&it| potential.cost(it) > 0)
                .collect();
        }
        // Row `2 * v` has the events that raise variable `v`, and row `2 * v + 1` those that lower it. A
        // cycle that has one of either row has one of the other too, unless some event resets `v`.
        let (system, mut is_reset) = (&self.system, vec![false; self.system.initial.len()]);
        for update in system.events.iter().flat_map(|event| &event.updates) {
            is_reset[update.variable.index()] |= matches!(update.effect, Effect::Set(_));
        }
        let rows_of = |event: EventId| {
            (system.events[event.index()].updates.iter()).filter_map(|it| match it.effect {
                Effect::Add(change) if change != 0 && !is_reset[it.variable.index()] => {
                    Some(2 * it.variable.0 + u32::from(change < 0))
                }
                _ => None,
            })
        };
        let pairs = system
            .event_ids()
            .flat_map(|event| rows_of(event).map(move |row| (row, event)));
        let rows = Adjacency::<u32, EventId>::from_pairs(2 * is_reset.len(), pairs);
        let mut left = Vec::from_iter(rows.nodes().map(|row| rows.row(row).len()));
        let (mut is_gone, mut is_kept) = (
            vec![false; system.events.len()],
            vec![false; system.events.len()],
        );
        let mut emptied = Vec::from_iter(rows.nodes().filter(|&row| left[row as usize] == 0));
        loop {
            // Without the kept events, those opposite an emptied row are on no cycle. When there are none,
            // the row is kept that empties the most for its size.
            let gain = |&row: &u32| (left[row as usize ^ 1] << 8) / left[row as usize];
            let (row, keeps) = match emptied.pop() {
                Some(row) => (row ^ 1, false),
                None => match rows
                    .nodes()
                    .filter(|&row| left[row as usize] > 0)
                    .max_by_key(gain)
                {
                    Some(row) => (row, true),
                    None => break,
                },
            };
            for &event in rows.row(row) {
                if !std::mem::replace(&mut is_gone[event.index()], true) {
                    is_kept[event.index()] = keeps;
                    for row in rows_of(event) {
                        left[row as usize] -= 1;
                        emptied.extend((left[row as usize] == 0).then_some(row));
                    }
                }
            }
        }
        system
            .event_ids()
            .filter(|it| is_kept[it.index()] || !is_gone[it.index()])
            .collect()
    }
}
