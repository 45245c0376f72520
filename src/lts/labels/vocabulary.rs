//! The labels that a relabelling works on, each with all of its spellings.
//!
//! A label that yardnet has generated has a spelling in each dialect, such as `move(3)` and
//! `MOVE !3`. A label that two LTSs share has a spelling in each LTS. A pattern that matches any
//! spelling matches the label.

use std::borrow::Cow;
use std::cell::{Cell, OnceCell};

use hashbrown::{HashMap, HashSet};

use super::action::ActionKey;
use super::aliases::{Aliases, Translation};
use super::text::without_layout;
use super::{Action, Dialect, Label, Labels, Notation};
use crate::base::Message;
use crate::graph::Table;
use crate::lts::LabelId;

/// Advice takes a pass over all labels, so only this many patterns get any.
const MOST_ADVICE: usize = 10;

/// An action as one table spells it.
#[derive(Clone, Copy)]
pub(super) struct Spelling<'a> {
    pub(super) action: Action<'a>,
    /// Whether the action is a gate of CADP, whose name may have been put in capitals.
    pub(super) is_gate: bool,
}

impl<'a> Spelling<'a> {
    pub(super) fn new(action: Action<'a>, table_has_gates: bool) -> Self {
        let is_gate = table_has_gates || action.notation() == Notation::Offers;
        Self { action, is_gate }
    }

    /// Says whether this may be CADP's spelling of an action of mCRL2.
    fn stands_for_an_action(self) -> bool {
        self.is_gate && self.action.notation() != Notation::Parentheses
    }

    pub(super) fn meaning(self) -> Meaning {
        Meaning {
            key: self.action.key(),
            is_gate: self.stands_for_an_action(),
        }
    }
}

/// What is needed to tell whether two spellings stand for the same action.
pub(super) struct Meaning {
    pub(super) key: ActionKey,
    pub(super) is_gate: bool,
}

impl Meaning {
    /// Case matters, except between a gate and an action that is not one.
    pub(super) fn is_same_as(&self, other: &Self) -> bool {
        match (self.is_gate, other.is_gate) {
            (true, false) => self.key.is_gate_for(&other.key),
            (false, true) => other.key.is_gate_for(&self.key),
            _ => self.key == other.key,
        }
    }
}

impl Labels {
    /// Lists the labels that are gates of CADP, whose names may have been put in capitals.
    pub(crate) fn gates(&self) -> impl Iterator<Item = (LabelId, Action<'_>)> {
        let has_gates = self.has_gates();
        self.visible_ids().filter_map(move |label| {
            let action = self.parsed(label).single()?;
            (Spelling::new(action, has_gates).stands_for_an_action()).then_some((label, action))
        })
    }

    /// Says whether the table also has CADP's spelling of `action` as a separate label, such as
    /// `PUT !1` for `put(1)`.
    pub(crate) fn has_twin_gate(&self, action: Action<'_>) -> bool {
        let gate = Dialect::Cadp.print(action.name(), action.arguments());
        let gate = gate.to_ascii_uppercase();
        gate != action.text()
            && self.find_visible(&gate).is_some()
            && (action.arguments().len() > 0 || self.has_gates())
    }
}

/// One table of spellings.
struct Source<'a> {
    labels: Cow<'a, Labels>,
    has_gates: bool,
    /// For each label of the vocabulary, this holds its id in `labels`.
    ids: Table<LabelId, Option<LabelId>>,
}

/// How the actions that have one name are written.
#[derive(Default)]
pub(super) struct Namesakes {
    pub(super) has_gate: bool,
    pub(super) has_parentheses: bool,
    /// These are the texts that have a `!`, without needless blanks.
    pub(super) with_offers: HashSet<String>,
}

/// The labels of one or more tables, under one numbering.
pub(super) struct Vocabulary<'a> {
    /// The spellings that are preferred for output come first.
    sources: Vec<Source<'a>>,
    namesakes: OnceCell<HashMap<Vec<u8>, Namesakes>>,
    /// This counts the patterns that have asked for advice.
    advised: Cell<usize>,
}

impl<'a> Vocabulary<'a> {
    /// Each table comes with the shared ids of its labels. Generated labels prefer `dialect`.
    pub(super) fn new(tables: &[(&'a Labels, Vec<LabelId>)], dialect: Dialect) -> Self {
        let highest = tables.iter().flat_map(|(_, shared)| shared).max();
        let len = highest.map_or(0, |id| id.index() + 1);
        let mut sources = Vec::new();
        for &(labels, ref shared) in tables {
            let mut ids = Table::filled(None, len);
            (labels.ids().zip(shared)).for_each(|(own, &shared)| ids[shared] = Some(own));
            if labels.generated_names.is_empty() {
                sources.push(Source {
                    labels: Cow::Borrowed(labels),
                    has_gates: labels.has_gates(),
                    ids,
                });
                continue;
            }
            for dialect in [dialect, dialect.other()] {
                let mut respelt = Labels::new(labels.dialect());
                respelt.add_aliases(&labels.aliases);
                for label in labels.visible_ids() {
                    respelt.push_visible(&labels.spelt_in(dialect, label));
                }
                sources.push(Source {
                    labels: Cow::Owned(respelt),
                    has_gates: dialect == Dialect::Cadp,
                    ids: ids.clone(),
                });
            }
        }
        Self {
            sources,
            namesakes: OnceCell::new(),
            advised: Cell::new(0),
        }
    }

    /// Describes the actions that have this name, if there are any.
    pub(super) fn namesakes(&self, name: &[u8]) -> Option<&Namesakes> {
        let index = || {
            let mut by_name: HashMap<Vec<u8>, Namesakes> = HashMap::new();
            for Spelling { action, is_gate } in self.all_spellings() {
                let own = by_name.entry_ref(action.name()).or_default();
                own.has_gate |= is_gate;
                own.has_parentheses |= action.notation() == Notation::Parentheses;
                if action.text().contains(&b'!') {
                    own.with_offers.insert(without_layout(action.text()));
                }
            }
            by_name
        };
        self.namesakes.get_or_init(index).get(name)
    }

    /// Lists what the arguments stand for in each yard that the labels come from.
    pub(super) fn yards(&self) -> impl Iterator<Item = &Aliases> {
        self.sources.iter().flat_map(|own| &own.labels.aliases)
    }

    /// Lists the other texts that a pattern stands for, as `move(down)` does for `move(1)`.
    pub(super) fn translations(&self, pattern: &str) -> Vec<String> {
        let texts = self.yards().map(|yard| yard.translate(pattern, true).text);
        let mut texts: Vec<String> = texts.filter(|text| text != pattern).collect();
        texts.sort_unstable();
        texts.dedup();
        texts
    }

    /// Returns the new label of the rule `old=new`. A name there stands for a train only if one in
    /// `old` does, so that `move(0)=move(up)` can put the name into the label.
    pub(super) fn new_label(&self, old: &str, new: &str) -> String {
        let names_a_train = |yard: &&Aliases| yard.translate(old, true).names_a_train;
        let yard = self.yards().find(names_a_train);
        let translation: Option<Translation> = yard.map(|yard| yard.translate(new, false));
        translation.map_or_else(|| new.to_owned(), |own| own.text)
    }

    /// Says what is wrong with the arguments of a pattern that has matched nothing. If they are
    /// not to blame, `otherwise` gives the advice.
    pub(super) fn advice(
        &self,
        pattern: &str,
        otherwise: impl FnOnce() -> Option<Message>,
    ) -> Option<Message> {
        if self.advised.replace(self.advised.get() + 1) >= MOST_ADVICE {
            return None;
        }
        let tables = || self.sources.iter().map(|own| &own.labels);
        let yard = tables().find(|own| own.yard_detail().is_some());
        yard.into_iter()
            .chain(tables())
            .find_map(|own| own.advice(pattern))
            .or_else(otherwise)
    }

    pub(super) fn len(&self) -> usize {
        self.sources[0].ids.len()
    }

    /// Lists every label, with the hidden action first.
    pub(super) fn ids(&self) -> impl Iterator<Item = LabelId> + use<> {
        self.sources[0].ids.ids()
    }

    /// Lists the forms that a label has in the tables, each with whether its table has gates.
    fn forms(&self, label: LabelId) -> impl Iterator<Item = (Label<'_>, bool)> {
        let sources = self.sources.iter();
        sources.filter_map(move |own| Some((own.labels.parsed(own.ids[label]?), own.has_gates)))
    }

    /// Returns the text that a label is written with, if nothing changes it.
    pub(super) fn text(&self, label: LabelId) -> &[u8] {
        self.texts(label)
            .next()
            .expect("each label comes from a table")
    }

    /// Lists the whole texts of a label, the preferred one first.
    pub(super) fn texts(&self, label: LabelId) -> impl Iterator<Item = &[u8]> {
        let sources = self.sources.iter();
        sources.filter_map(move |own| Some(own.labels.text(own.ids[label]?)))
    }

    /// Returns the label as a multi-action, if any table takes it for one.
    pub(super) fn multi_action(&self, label: LabelId) -> Option<Label<'_>> {
        let mut forms = self.forms(label).map(|(form, _)| form);
        forms.find(|form| form.single().is_none())
    }

    /// Lists the spellings of the actions of a label, the preferred ones first.
    pub(super) fn spellings(&self, label: LabelId) -> impl Iterator<Item = Spelling<'_>> {
        self.forms(label).flat_map(|(form, has_gates)| {
            (form.actions()).map(move |action| Spelling::new(action, has_gates))
        })
    }

    /// Lists the spellings of the actions of all visible labels.
    pub(super) fn all_spellings(&self) -> impl Iterator<Item = Spelling<'_>> {
        self.ids().skip(1).flat_map(|label| self.spellings(label))
    }
}
