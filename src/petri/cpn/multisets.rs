//! The multisets that a place has held, each under its number.

use crate::lts::Interner;

/// This is the number of the empty multiset, on every place.
pub(super) const EMPTY: u32 = 0;

/// A multiset is a list of colours by their numbers, each with its count. It is sorted by colour.
pub(super) type Tally = (u32, u32);

/// Some tokens that an event takes or gives: their place, their colour's number, and how many they are.
pub(super) type Change = (u32, u32, i64);

#[derive(Default)]
pub(super) struct PlaceTable {
    pub(super) multisets: Interner<u32, Tally>,
    /// This is the most tokens that the place has held.
    pub(super) most_tokens: u64,
    /// This is the largest [weight](super::ml::Program::is_legal) that a token on it has had.
    pub(super) most_weight: u64,
}

impl PlaceTable {
    /// Returns the number of a multiset after `changes`, which are all of this place and take no more
    /// than is there. It is `None` if a count passes 32 bits. The new multiset is left in `after`.
    #[inline]
    pub(super) fn change(
        &mut self,
        multiset: u32,
        changes: &[Change],
        after: &mut Vec<Tally>,
    ) -> Option<u32> {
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

/// Counts the tokens of a multiset.
pub(super) fn size(multiset: &[Tally]) -> u64 {
    multiset.iter().map(|it| u64::from(it.1)).sum()
}

/// Returns how often a multiset has this colour.
#[inline]
pub(super) fn count(multiset: &[Tally], colour: u32) -> u32 {
    (multiset.binary_search_by_key(&colour, |it| it.0)).map_or(0, |at| multiset[at].1)
}
