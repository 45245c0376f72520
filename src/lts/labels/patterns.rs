//! Any number of [`Pattern`]s, of which each label is tried against only a few.

use std::borrow::Cow;

use super::pattern::Pattern;
use super::shortlist::Shortlist;
use super::vocabulary::{Spelling, Vocabulary};
use super::{Action, Label, Notation, split_list};
use crate::base::Result;
use crate::lts::LabelId;

pub(super) struct Patterns<'a> {
    pub(super) all: Vec<Pattern<'a>>,
    shortlist: Shortlist,
}

impl<'a> Patterns<'a> {
    pub(super) fn new(all: Vec<Pattern<'a>>) -> Self {
        let shortlist = Shortlist::new(all.iter().map(Pattern::clues));
        Self { all, shortlist }
    }

    /// Prepares patterns with wildcards. It reads `a,b` as two patterns, as mCRL2's tools do, unless
    /// that matches a label as it stands.
    pub(super) fn lists(texts: &'a [String], vocabulary: &Vocabulary<'_>) -> Result<Self> {
        let pattern = |text: &'a str| Pattern::literal(text, vocabulary).with_wildcards();
        let items = |text: &'a String| {
            let mut items = split_list(text, b',');
            let is_list = items.len() > 1;
            items.retain(|item| is_list && !item.is_empty());
            items
        };
        let lists = Vec::from_iter(texts.iter().map(items));
        let whole = |(text, items): (&'a String, &Vec<&str>)| match pattern(text) {
            // A long list may be too long to be one glob, although none of its items is.
            Err(_) if !items.is_empty() => Ok(Pattern::literal(text, vocabulary)),
            whole => whole,
        };
        let wholes = texts.iter().zip(&lists).map(whole);
        let wholes = Self::new(wholes.collect::<Result<_>>()?);
        if lists.iter().all(Vec::is_empty) {
            return Ok(wholes);
        }
        let has_comma = |own: &Spelling<'_>| own.action.text().contains(&b',');
        for own in vocabulary.all_spellings().filter(has_comma) {
            let candidates = wholes.candidates([own.action]);
            for (_, whole) in candidates.filter(|(place, _)| !lists[*place].is_empty()) {
                whole.matches(own);
            }
        }
        let mut all = Vec::new();
        for (whole, items) in wholes.all.into_iter().zip(lists) {
            if items.is_empty() || whole.has_matched() {
                all.push(whole);
                continue;
            }
            for item in items {
                all.push(pattern(item)?);
            }
        }
        Ok(Self::new(all))
    }

    /// Lists at least the patterns that match one of `actions`, or a multi-action of them. They come in
    /// order, each with its position.
    pub(super) fn candidates<'t>(
        &self,
        actions: impl IntoIterator<Item = Action<'t>>,
    ) -> impl Iterator<Item = (usize, &Pattern<'a>)> {
        let places = self
            .shortlist
            .rules_for(actions.into_iter().flat_map(texts));
        places.into_iter().map(|place| (place, &self.all[place]))
    }

    /// Says whether a pattern matches one of the spellings of an action. It goes on after a match, so
    /// that each pattern learns whether it is used.
    pub(super) fn match_action(&self, spellings: &[Spelling<'_>]) -> bool {
        let candidates = self.candidates(spellings.iter().map(|own| own.action));
        let matches =
            |pattern: &Pattern<'_>| spellings.iter().any(|&it| pattern.matches(it).is_some());
        candidates.filter(|it| matches(it.1)).count() > 0
    }

    /// Lists the positions of the patterns that name all the actions of a multi-action.
    pub(super) fn naming(&self, label: Label<'_>) -> impl Iterator<Item = usize> {
        let candidates = self.candidates(label.actions());
        candidates.filter_map(move |(place, own)| own.matches_multi_action(label).then_some(place))
    }

    /// Counts the patterns that match a whole label, or one of its actions. It tries only those whose
    /// position `is_wanted`.
    pub(super) fn selecting(
        &self,
        label: LabelId,
        vocabulary: &Vocabulary<'_>,
        is_wanted: impl Fn(usize) -> bool,
    ) -> usize {
        let candidates = self.candidates(vocabulary.spellings(label).map(|own| own.action));
        let selecting = candidates.filter(|it| is_wanted(it.0) && it.1.selects(label, vocabulary));
        selecting.count()
    }
}

/// Lists the texts of an action in which the [clues](Pattern::clues) of a pattern may lie. The name is
/// there by itself too, because it may be valid UTF-8 where the whole is not.
fn texts(action: Action<'_>) -> impl Iterator<Item = Cow<'_, [u8]>> {
    let normal = move |keeps_sign| action.key().with_normal_values(keeps_sign).text();
    let signs = [false, true].into_iter();
    let offers = signs.filter(move |_| action.notation() == Notation::Offers);
    let own = [action.text(), action.name()].map(Cow::from).into_iter();
    own.chain(offers.map(move |keeps_sign| normal(keeps_sign).into_bytes().into()))
}
