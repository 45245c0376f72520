//! The labels that an action formula matches, in a form whose size does not depend on the other labels.
//!
//! A quantifier evaluates `a(k)` or `!a(k)` for each `k`. With a bit for each label, that would take
//! time and memory quadratic in the number of labels.

use std::collections::BTreeSet;
use std::ops::{BitAnd, BitOr, Not};

use super::alphabet::LabelSet;
use crate::lts::LabelId;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Matching {
    listed: BTreeSet<LabelId>,
    /// Whether it is the labels that are not listed which match.
    is_complement: bool,
    /// This counts all labels.
    count: usize,
}

impl Matching {
    /// Returns the set of these labels, out of `count`.
    pub(super) fn new(labels: impl IntoIterator<Item = LabelId>, count: usize) -> Self {
        Self {
            listed: labels.into_iter().collect(),
            is_complement: false,
            count,
        }
    }

    /// Counts the labels that are stored.
    pub(super) fn size(&self) -> usize {
        self.listed.len()
    }

    /// Lists the labels that match, unless it is the others that are stored.
    pub(super) fn members(&self) -> Option<impl Iterator<Item = LabelId>> {
        (!self.is_complement).then(|| self.listed.iter().copied())
    }

    pub(super) fn contains(&self, label: LabelId) -> bool {
        self.listed.contains(&label) != self.is_complement
    }

    pub(super) fn all(&self) -> bool {
        self.size() == if self.is_complement { 0 } else { self.count }
    }

    pub(super) fn any(&self) -> bool {
        self.size() != if self.is_complement { self.count } else { 0 }
    }

    pub(super) fn bits(&self) -> LabelSet {
        let mut bits = LabelSet::repeat(self.is_complement, self.count);
        (self.listed.iter()).for_each(|label| bits.set(label.index(), !self.is_complement));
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
        let (mut small, mut large) = match self.size() <= other.size() {
            true => (self, other),
            false => (other, self),
        };
        if !small.is_complement {
            small.listed.retain(|&label| large.contains(label));
            return small;
        }
        for label in small.listed {
            match large.is_complement {
                true => large.listed.insert(label),
                false => large.listed.remove(&label),
            };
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
