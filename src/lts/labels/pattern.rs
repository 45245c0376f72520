//! The patterns that pick labels to hide, observe or rename.

use std::cell::Cell;

use super::glob::Glob;
use super::parse::OwnedLabel;
use super::text::{abridged, decoded, without_layout};
use super::vocabulary::{Spelling, Vocabulary};
use super::{Action, Dialect, Label, Notation, split_list};
use crate::base::Context;
use crate::base::words::near_match;
use crate::lts::LabelId;

/// The part of an action that a pattern has matched. A match of the whole outranks one of the name.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Extent {
    Whole,
    Name,
}

#[derive(Clone, Copy)]
pub(super) struct Match {
    pub(super) extent: Extent,
    /// Whether the pattern matched as it was typed, rather than in its spelling for CADP.
    pub(super) as_typed: bool,
}

/// An action name, a whole label or a glob, prepared for one vocabulary.
pub(super) struct Pattern<'a> {
    pub(super) text: &'a str,
    glob: Option<Glob>,
    /// This is the text without its layout, if it has arguments or commas to lay out.
    compact: Option<String>,
    /// These are the sorted parts between the bars, without their layout, if there are any bars.
    multi_action: Option<Vec<String>>,
    /// This is the gate, without its layout, that the pattern also stands for.
    as_gate: Option<String>,
    has_matched: Cell<bool>,
}

impl<'a> Pattern<'a> {
    /// Makes a pattern in which `*` and `?` stand for themselves.
    pub(super) fn literal(text: &'a str, vocabulary: &Vocabulary<'_>) -> Self {
        let parsed = OwnedLabel::parse(text);
        let action = parsed.label().single();
        let has_layout = text.contains(',') || action.and_then(Action::dialect).is_some();
        let parts = split_list(text, b'|');
        Self {
            text,
            glob: None,
            compact: has_layout.then(|| without_layout(text.as_bytes())),
            multi_action: (parts.len() > 1).then(|| sorted(parts.into_iter().map(str::as_bytes))),
            as_gate: action.and_then(|action| gate_for(action, vocabulary)),
            has_matched: Cell::new(false),
        }
    }

    fn with_wildcards(text: &'a str, vocabulary: &Vocabulary<'_>) -> Self {
        Self {
            glob: text.contains(['*', '?']).then(|| Glob::new(text)),
            ..Self::literal(text, vocabulary)
        }
    }

    /// Reads `a,b` as two patterns, as mCRL2's tools do, unless it matches a label as it stands.
    pub(super) fn list(text: &'a str, vocabulary: &Vocabulary<'_>) -> Vec<Self> {
        let whole = Self::with_wildcards(text, vocabulary);
        let mut items = split_list(text, b',');
        let is_list = items.len() > 1;
        items.retain(|item| !item.is_empty());
        let matches_as_it_stands = || {
            let has_comma = |spelling: &Spelling<'_>| spelling.action.text().contains(&b',');
            let mut candidates = vocabulary.all_spellings().filter(has_comma);
            candidates.any(|spelling| whole.matches(spelling).is_some())
        };
        if !is_list || items.is_empty() || matches_as_it_stands() {
            return vec![whole];
        }
        let items = items.into_iter();
        items
            .map(|item| Self::with_wildcards(item, vocabulary))
            .collect()
    }

    /// Says whether the pattern has bars, and names all the actions of `label` in any order.
    pub(super) fn matches_multi_action(&self, label: Label<'_>) -> bool {
        let matches = self.multi_action.as_ref().is_some_and(|parts| {
            self.is(label.text()) || *parts == sorted(label.actions().map(Action::text))
        });
        self.has_matched.update(|before| before || matches);
        matches
    }

    /// Matches a label that is one action, or one action of a multi-action.
    pub(super) fn matches(&self, Spelling { action, is_gate }: Spelling<'_>) -> Option<Match> {
        let gate = self.as_gate.as_deref().filter(|_| is_gate);
        let parts = [
            (Extent::Whole, action.text()),
            (Extent::Name, action.name()),
        ];
        let found = parts.into_iter().find_map(|(extent, text)| {
            let as_typed = self.is(text);
            let is_its_gate = |gate: &str| {
                gate.as_bytes().first() == text.first() && gate == without_layout(text)
            };
            (as_typed || gate.is_some_and(is_its_gate)).then_some(Match { extent, as_typed })
        })?;
        self.has_matched.set(true);
        Some(found)
    }

    /// Says whether the pattern matches any label of the vocabulary.
    pub(super) fn occurs_in(&self, vocabulary: &Vocabulary<'_>) -> bool {
        vocabulary
            .ids()
            .any(|label| self.selects(label, vocabulary))
    }

    /// Says whether the pattern matches a whole label, or one of its actions.
    pub(super) fn selects(&self, label: LabelId, vocabulary: &Vocabulary<'_>) -> bool {
        let whole = vocabulary.multi_action(label);
        whole.is_some_and(|whole| self.matches_multi_action(whole))
            || (vocabulary.spellings(label)).any(|own| self.matches(own).is_some())
    }

    fn is(&self, text: &[u8]) -> bool {
        let characters = decoded(text);
        (self.glob.as_ref()).is_some_and(|glob| glob.matches(&characters))
            || characters == self.text
            || (self.compact.as_ref()).is_some_and(|compact| *compact == without_layout(text))
    }

    /// Tells the user if the pattern has matched nothing, which is most often a typing error, or more
    /// than the label that it spells. `purpose` is a verb, such as `hide`.
    pub(super) fn note_if_suspect(
        &self,
        purpose: &str,
        vocabulary: &Vocabulary<'_>,
        context: &Context,
    ) {
        if self.has_matched.get() {
            (self.glob.iter()).for_each(|glob| glob.note_if_ambiguous(context));
            return;
        }
        let actions = vocabulary.all_spellings().map(|spelling| spelling.action);
        let candidates = actions.flat_map(|action| [action.name(), action.text()]);
        let advice = near_match(
            self.text,
            candidates.filter_map(|text| str::from_utf8(text).ok()),
        )
        .map(|near| format!("; did you mean `{}`?", abridged(near.as_bytes())));
        context.note(format!(
            "no label matches `{}`, so there is nothing to {purpose} for it{}",
            self.text,
            advice.unwrap_or_default()
        ));
    }
}

fn sorted<'t>(actions: impl Iterator<Item = &'t [u8]>) -> Vec<String> {
    let mut actions: Vec<String> = actions.map(without_layout).collect();
    actions.sort_unstable();
    actions
}

/// Finds how the vocabulary's gates spell the action that the user has typed.
///
/// CADP puts gates in capitals, so `a` stands for `A`, unless there is a gate `a` too. It also puts
/// constructors in capitals, so `a(x)` stands for `A !X`, unless there is a label `A !x` too.
fn gate_for(typed: Action<'_>, vocabulary: &Vocabulary<'_>) -> Option<String> {
    let namesakes = || (vocabulary.all_spellings()).filter(|own| own.action.name() == typed.name());
    let has_own_gate = namesakes().any(|own| own.is_gate);
    let capitals = typed.name().to_ascii_uppercase();
    if typed.notation() != Notation::Parentheses {
        return (!has_own_gate).then(|| without_layout(&[&capitals, typed.after_name()].concat()));
    }
    if has_own_gate && namesakes().any(|own| own.action.notation() == Notation::Parentheses) {
        return None;
    }
    let name = if has_own_gate {
        typed.name()
    } else {
        &capitals
    };
    let exact = without_layout(&Dialect::Cadp.print(name, typed.arguments()));
    let is_exact =
        |own: Spelling<'_>| own.action.name() == name && without_layout(own.action.text()) == exact;
    if vocabulary.all_spellings().any(is_exact) {
        return Some(exact);
    }
    let arguments = typed.arguments().map(<[u8]>::to_ascii_uppercase);
    Some(without_layout(&Dialect::Cadp.print(name, arguments)))
}
