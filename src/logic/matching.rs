//! The labels that an action formula matches, in a form whose size does not depend on the other labels.
//!
//! A quantifier evaluates `a(k)` or `!a(k)` for each `k`. With a bit for each label, that would take
//! time and memory quadratic in the number of labels.

use std::collections::BTreeMap;
use std::ops::{BitAnd, BitOr, Not};

use super::alphabet::LabelSet;
use crate::lts::LabelId;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Matching {
    /// The *listed* labels are bits, in words of 64. Only the words that are not 0 are kept, by their index.
    words: BTreeMap<u32, u64>,
    /// This counts the listed labels.
    size: usize,
    /// Whether it is the labels that are not listed which match.
    is_complement: bool,
    /// This counts all labels.
    count: usize,
}

impl Matching {
    /// Returns the set of these labels, out of `count`.
    pub(super) fn new(labels: impl IntoIterator<Item = LabelId>, count: usize) -> Self {
        let mut set = Self {
            words: BTreeMap::new(),
            size: 0,
            is_complement: false,
            count,
        };
        for LabelId(label) in labels {
            set.change(label / 64, |word| word | 1 << (label % 64));
        }
        set
    }

    fn change(&mut self, index: u32, change: impl FnOnce(u64) -> u64) {
        let word = self.words.entry(index).or_default();
        self.size -= word.count_ones() as usize;
        *word = change(*word);
        self.size += word.count_ones() as usize;
        if *word == 0 {
            self.words.remove(&index);
        }
    }

    /// Returns a bit for each of 64 labels, which says whether it matches.
    fn word(&self, index: u32) -> u64 {
        let listed = self.words.get(&index).copied().unwrap_or(0);
        if self.is_complement { !listed } else { listed }
    }

    /// Counts the listed labels.
    pub(super) fn size(&self) -> usize {
        self.size
    }

    /// Counts the words that are stored, which is what an operation on the set costs.
    pub(super) fn word_count(&self) -> usize {
        self.words.len()
    }

    fn listed(&self) -> impl Iterator<Item = LabelId> {
        self.words.iter().flat_map(|(&index, &word)| {
            let rests =
                std::iter::successors(Some(word), |it| Some(it & (it - 1)).filter(|&it| it > 0));
            rests.map(move |rest| LabelId(64 * index + rest.trailing_zeros()))
        })
    }

    /// Lists the labels that match, unless it is the others that are listed.
    pub(super) fn members(&self) -> Option<impl Iterator<Item = LabelId>> {
        (!self.is_complement).then(|| self.listed())
    }

    pub(super) fn contains(&self, LabelId(label): LabelId) -> bool {
        self.word(label / 64) >> (label % 64) & 1 == 1
    }

    pub(super) fn all(&self) -> bool {
        self.size == if self.is_complement { 0 } else { self.count }
    }

    pub(super) fn any(&self) -> bool {
        self.size != if self.is_complement { self.count } else { 0 }
    }

    pub(super) fn bits(&self) -> LabelSet {
        let mut bits = LabelSet::repeat(self.is_complement, self.count);
        (self.listed()).for_each(|label| bits.set(label.index(), !self.is_complement));
        bits
    }
}

impl Not for Matching {
    type Output = Self;

    fn not(mut self) -> Self {
        self.is_complement ^= true;
        self
    }
}

impl BitAnd for Matching {
    type Output = Self;

    /// Goes through the shorter list only, so that a long conjunction takes linear time.
    fn bitand(self, other: Self) -> Self {
        let (mut small, mut large) = match self.word_count() <= other.word_count() {
            true => (self, other),
            false => (other, self),
        };
        if !small.is_complement {
            for index in Vec::from_iter(small.words.keys().copied()) {
                small.change(index, |word| word & large.word(index));
            }
            return small;
        }
        for (index, excluded) in small.words {
            match large.is_complement {
                true => large.change(index, |word| word | excluded),
                false => large.change(index, |word| word & !excluded),
            }
        }
        large
    }
}

impl BitOr for Matching {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        !(!self & !other)
    }
}

#[cfg(test)]
mod tests {
    use proptest::collection::btree_set;

    use super::*;
    use crate::support::seed::seeded;

    const COUNT: u32 = 150;

    proptest::proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn sets_combine_as_their_bits_do(
            lists in [btree_set(0..COUNT, 0..100), btree_set(0..COUNT, 0..4)],
            are_negated: [bool; 2],
        ) {
            let [(one, first), (other, second)] = [0, 1].map(|it| {
                let set = Matching::new(lists[it].iter().map(|&label| LabelId(label)), COUNT as usize);
                let bits = (0..COUNT).map(|label| lists[it].contains(&label) != are_negated[it]);
                (if are_negated[it] { !set } else { set }, LabelSet::from_iter(bits))
            });
            for (set, bits) in [
                (one.clone() & other.clone(), first.clone() & &second),
                (other | one, first | second),
            ] {
                assert_eq!((set.bits(), set.any(), set.all()), (bits.clone(), bits.any(), bits.all()));
                assert!((0..COUNT).all(|it| set.contains(LabelId(it)) == bits[it as usize]));
            }
        }
    }
}
