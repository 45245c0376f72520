//! The states that a search has yet to expand.

use crate::lts::StateId;

/// Searches handle this many states or messages at a time, and prefetch what they will read.
pub(super) const CHUNK: usize = 64;

/// A queue that gives out its states in waves, each sorted. A share is far larger than any cache, and
/// reading it in order is several times as fast.
#[derive(Default)]
pub(super) struct Frontier {
    wave: Vec<StateId>,
    /// This many states of the wave have been given out.
    taken: usize,
    next: Vec<StateId>,
}

impl Frontier {
    #[inline]
    pub(super) fn push(&mut self, state: StateId) {
        self.next.push(state);
    }

    pub(super) fn is_empty(&self) -> bool {
        self.taken == self.wave.len() && self.next.is_empty()
    }

    /// Starts the next wave, if this one has ended.
    pub(super) fn refill(&mut self) {
        if self.taken == self.wave.len() {
            self.wave.clear();
            std::mem::swap(&mut self.wave, &mut self.next);
            self.wave.sort_unstable();
            self.taken = 0;
        }
    }

    /// Takes at most `most` states of the wave.
    pub(super) fn take(&mut self, most: usize) -> Option<&[StateId]> {
        let chunk = self.wave[self.taken..].chunks(most).next()?;
        self.taken += chunk.len();
        Some(chunk)
    }
}

impl FromIterator<StateId> for Frontier {
    fn from_iter<I: IntoIterator<Item = StateId>>(states: I) -> Self {
        Self {
            next: Vec::from_iter(states),
            ..Self::default()
        }
    }
}
