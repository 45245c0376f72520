//! Works out what a relabelling makes of each label.

use std::borrow::Cow;
use std::cell::OnceCell;

use hashbrown::{HashMap, HashSet};

use super::action::ActionKey;
use super::endpoints::Observed;
use super::parse::OwnedLabel;
use super::pattern::{Extent, Match, Pattern};
use super::patterns::Patterns;
use super::rule_file::FileRules;
use super::shortlist::Shortlist;
use super::substitution::Substitution;
use super::text::abridged;
use super::vocabulary::{Meaning, Spelling, Vocabulary};
use super::{Action, Dialect, Label, Notation, Relabelling};
use crate::base::{Context, Result};
use crate::graph::Table;
use crate::lts::LabelId;

/// What a relabelling makes of a label, or of one action of a multi-action.
enum Outcome {
    Hidden,
    Kept,
    /// `is_gate` says whether the user wrote the rule in CADP's spelling.
    Changed {
        text: Vec<u8>,
        is_gate: bool,
    },
}

/// A [`Relabelling`] that is prepared for one vocabulary.
pub(super) struct Rules<'a> {
    vocabulary: &'a Vocabulary<'a>,
    /// Whether renaming an action to `i` hides it, as renaming it to `tau` always does.
    i_hides: bool,
    hidden: Patterns<'a>,
    observed: Patterns<'a>,
    endpoints: Option<Observed>,
    renamed: Patterns<'a>,
    /// This has the right side of each rule in `renamed`.
    new_labels: Vec<Vec<u8>>,
    substitutions: Vec<Substitution<'a>>,
    substitution_shortlist: Shortlist,
    files: Vec<FileRules<'a>>,
    /// The first renamed label that got two lists of arguments, as `b(7)(1)` does from `a(1)` under
    /// `a=b(7)`. The user is warned of it.
    doubled: OnceCell<String>,
}

impl<'a> Rules<'a> {
    pub(super) fn new(
        relabelling: &'a Relabelling,
        vocabulary: &'a Vocabulary<'a>,
        i_hides: bool,
    ) -> Result<Self> {
        let rules = &relabelling.renamed;
        let may_be_pattern = |place: usize| {
            rules[place].allows_pattern && Substitution::is_pattern(&rules[place].old)
        };
        let literals = rules.iter().map(|it| Pattern::literal(&it.old, vocabulary));
        let literals = Patterns::new(literals.collect());
        // What looks like a pattern is none if it names a label as it stands.
        if (0..rules.len()).any(may_be_pattern) {
            for label in vocabulary.ids() {
                literals.selecting(label, vocabulary, may_be_pattern);
            }
        }
        let (mut renamed, mut new_labels, mut substitutions) = (Vec::new(), Vec::new(), Vec::new());
        for (place, (rule, literal)) in rules.iter().zip(literals.all).enumerate() {
            if may_be_pattern(place) && !literal.has_matched() {
                substitutions.push(Substitution::new(&rule.old, &rule.new, vocabulary)?);
            } else {
                renamed.push(literal);
                new_labels.push(vocabulary.new_label(&rule.old, &rule.new).into());
            }
        }
        let files = relabelling.files.iter().map(|file| file.compile());
        Ok(Self {
            vocabulary,
            i_hides,
            hidden: Patterns::lists(&relabelling.hidden, vocabulary)?,
            observed: Patterns::lists(&relabelling.observed, vocabulary)?,
            endpoints: Observed::new(relabelling, vocabulary.yards())?,
            renamed: Patterns::new(renamed),
            new_labels,
            substitution_shortlist: Shortlist::new(substitutions.iter().map(Substitution::clues)),
            substitutions,
            files: files.collect::<Result<_>>()?,
            doubled: OnceCell::new(),
        })
    }

    /// Lists the new text of each label of the vocabulary, or `None` where it is hidden.
    pub(super) fn new_texts(
        &self,
    ) -> Result<impl Iterator<Item = Option<Cow<'a, [u8]>>> + use<'a>> {
        let vocabulary = self.vocabulary;
        let outcomes = vocabulary
            .ids()
            .map(|label| self.with_files(label, self.outcome(label)?));
        let mut outcomes: Table<LabelId, Outcome> = outcomes.collect::<Result<_>>()?;
        if (outcomes.iter()).any(|outcome| matches!(outcome, Outcome::Changed { .. })) {
            self.unify_spellings(&mut outcomes);
        }
        Ok(vocabulary.ids().map(move |label| {
            match std::mem::replace(&mut outcomes[label], Outcome::Hidden) {
                Outcome::Hidden => None,
                Outcome::Kept => Some(vocabulary.text(label).into()),
                Outcome::Changed { text, .. } => Some(text.into()),
            }
        }))
    }

    /// Applies the rule files to a label. `outcome` is what the other rules have made of it.
    fn with_files(&self, label: LabelId, outcome: Outcome) -> Result<Outcome> {
        if self.files.is_empty() {
            return Ok(outcome);
        }
        let (texts, is_hidden) = (
            Vec::from_iter(self.vocabulary.texts(label)),
            label == LabelId::HIDDEN,
        );
        let (mut hides, mut renamed) = (false, None);
        for file in &self.files {
            hides |= file.hides(&texts)? && !is_hidden;
            renamed = renamed.or(file.rename(&texts, is_hidden)?);
        }
        let is_untouched = match outcome {
            Outcome::Kept => true,
            Outcome::Hidden => is_hidden,
            Outcome::Changed { .. } => false,
        };
        Ok(match renamed.filter(|_| is_untouched) {
            _ if hides => Outcome::Hidden,
            // The file is CADP's, so the `i` that it writes is hidden in any dialect.
            Some((written, _)) if written.as_bytes() == Dialect::Cadp.hidden() => Outcome::Hidden,
            Some((_, new)) => self.changed_to(new.as_bytes(), new.clone().into(), false),
            None => outcome,
        })
    }

    fn outcome(&self, label: LabelId) -> Result<Outcome> {
        if let Some(multi_action) = self.vocabulary.multi_action(label) {
            return self.outcome_of_multi_action(multi_action);
        }
        let spellings: Vec<Spelling<'_>> = self.vocabulary.spellings(label).collect();
        if label != LabelId::HIDDEN {
            return self.outcome_of_action(&spellings, false);
        }
        // The label is hidden already, but a pattern that names it must not be reported as unused.
        self.hidden.match_action(&spellings);
        Ok(match self.rename(&spellings) {
            Outcome::Kept => Outcome::Hidden,
            outcome => outcome,
        })
    }

    fn outcome_of_multi_action(&self, label: Label<'_>) -> Result<Outcome> {
        let [hidden, observed] =
            [&self.hidden, &self.observed].map(|it| it.naming(label).count() > 0);
        let renamed_whole = self.renamed.naming(label).next();
        let renamed_whole = renamed_whole.map(|place| &self.new_labels[place]);
        let (mut texts, mut all_visible, mut all_kept) = (Vec::new(), true, true);
        for action in label.actions() {
            let spellings = [Spelling::new(action, false)];
            all_visible &= self.stays_visible(&spellings, observed);
            let outcome = self.outcome_of_action(&spellings, observed)?;
            all_kept &= matches!(outcome, Outcome::Kept);
            match outcome {
                Outcome::Hidden => {}
                Outcome::Kept => texts.push(action.text().to_vec()),
                Outcome::Changed { text, .. } => texts.push(text),
            }
        }
        if texts.len() < label.actions().len() {
            // `tau|a` is `a`, so nothing is left of it once `a` is hidden.
            texts.retain(|text| text != Dialect::Mcrl2.hidden());
        }
        Ok(match renamed_whole {
            _ if hidden => Outcome::Hidden,
            Some(new) if all_visible => self.changed_to(new, new.to_vec(), false),
            _ if all_kept => Outcome::Kept,
            _ if texts.is_empty() => Outcome::Hidden,
            _ => Outcome::Changed {
                text: texts.join(&b'|'),
                is_gate: false,
            },
        })
    }

    /// `observed` says that the action belongs to a multi-action that is observed as a whole.
    fn outcome_of_action(&self, spellings: &[Spelling<'_>], observed: bool) -> Result<Outcome> {
        // The renaming comes first, so that its patterns count as used even on a hidden action.
        let renamed = match self.rename(spellings) {
            Outcome::Kept => self.substitute(spellings)?,
            renamed => renamed,
        };
        Ok(match self.stays_visible(spellings, observed) {
            true => renamed,
            false => Outcome::Hidden,
        })
    }

    /// Applies the first glob or regular expression that matches the whole action, or its name.
    fn substitute(&self, spellings: &[Spelling<'_>]) -> Result<Outcome> {
        let preferred = spellings[0].action;
        let texts = spellings.iter().map(|own| own.action);
        let texts = texts.flat_map(|action| [action.text(), action.name()]);
        for place in self.substitution_shortlist.rules_for(texts) {
            let rule = &self.substitutions[place];
            for own in spellings {
                if let Some(new) = rule.apply(own.action.text())? {
                    let text = match own.action.text() == preferred.text() {
                        true => new.clone().into(),
                        false => translated(own.action.text(), new.as_bytes(), preferred),
                    };
                    return Ok(self.changed_to(new.as_bytes(), text, own.meaning().is_gate));
                }
            }
            for own in spellings {
                if let Some(new) = rule.apply(own.action.name())? {
                    let text = [new.as_bytes(), preferred.after_name()].concat();
                    return Ok(self.changed_to(new.as_bytes(), text, own.meaning().is_gate));
                }
            }
        }
        Ok(Outcome::Kept)
    }

    fn stays_visible(&self, spellings: &[Spelling<'_>], observed: bool) -> bool {
        let hidden = self.hidden.match_action(spellings);
        let needs_no_pattern = match &self.endpoints {
            Some(endpoints) => spellings.iter().any(|own| endpoints.includes(own.action)),
            None => self.observed.all.is_empty(),
        };
        (self.observed.match_action(spellings) || observed || needs_no_pattern) && !hidden
    }

    /// Applies the first rule for the whole action, or else the first rule for its name.
    fn rename(&self, spellings: &[Spelling<'_>]) -> Outcome {
        let candidates = (self.renamed).candidates(spellings.iter().map(|own| own.action));
        let rules = candidates.filter_map(|(place, old)| {
            let extents = spellings
                .iter()
                .filter_map(|&own| Some(old.matches(own)?.extent));
            Some((extents.min()?, old, &self.new_labels[place][..]))
        });
        let Some((extent, old, new)) = rules.min_by_key(|rule| rule.0) else {
            return Outcome::Kept;
        };
        let is_typed =
            |&own: &Spelling<'_>| matches!(old.matches(own), Some(Match { as_typed: true, .. }));
        let is_gate =
            (spellings.iter().filter(|own| is_typed(own))).any(|own| own.meaning().is_gate);
        let preferred = spellings[0].action;
        match extent {
            Extent::Name => self.changed_to(new, [new, preferred.after_name()].concat(), is_gate),
            Extent::Whole if is_typed(&spellings[0]) => self.changed_to(new, new.to_vec(), is_gate),
            Extent::Whole => {
                self.changed_to(new, translated(old.text.as_bytes(), new, preferred), false)
            }
        }
    }

    /// Gives an action the new `text`, unless the rule's right side `new` is the hidden action.
    fn changed_to(&self, new: &[u8], text: Vec<u8>, is_gate: bool) -> Outcome {
        if new == Dialect::Mcrl2.hidden() || (self.i_hides && new == Dialect::Cadp.hidden()) {
            return Outcome::Hidden;
        }
        if new.ends_with(b")") && text.len() > new.len() && text.starts_with(new) {
            self.doubled.get_or_init(|| abridged(&text));
        }
        Outcome::Changed { text, is_gate }
    }

    /// Gives a renamed action the text of any other label that means the same, so that the two
    /// become one label whichever dialect each is spelt in.
    fn unify_spellings(&self, outcomes: &mut Table<LabelId, Outcome>) {
        let meaning_of = |outcome: &Outcome| {
            let Outcome::Changed { text, is_gate } = outcome else {
                return None;
            };
            let parsed = OwnedLabel::parse(text.clone());
            let (action, is_gate) = (parsed.label().single()?, *is_gate);
            Some(Spelling { action, is_gate }.meaning())
        };
        let wanted: HashSet<ActionKey> = (outcomes.iter().filter_map(meaning_of))
            .map(|meaning| meaning.key.in_capitals())
            .collect();
        // The labels that could mean the same as a renamed one are listed by their key in capitals.
        let mut known: HashMap<ActionKey, Vec<(Meaning, Vec<u8>)>> = HashMap::new();
        for label in outcomes.ids() {
            let is_single = self.vocabulary.multi_action(label).is_none();
            if is_single && matches!(outcomes[label], Outcome::Kept) {
                for meaning in self.vocabulary.spellings(label).map(Spelling::meaning) {
                    let key = meaning.key.clone().in_capitals();
                    if wanted.contains(&key) {
                        let text = self.vocabulary.text(label).to_vec();
                        known.entry(key).or_default().push((meaning, text));
                    }
                }
            }
        }
        for outcome in outcomes.iter_mut() {
            let (Some(meaning), Outcome::Changed { text, .. }) = (meaning_of(outcome), outcome)
            else {
                continue;
            };
            let candidates = known.entry(meaning.key.clone().in_capitals()).or_default();
            // A renamed gate keeps its offers, which are in capitals whatever its new name is.
            let as_gate = Meaning {
                key: meaning.key.clone(),
                is_gate: text.contains(&b'!'),
            };
            let same = (candidates.iter())
                .filter(|other| other.0.is_same_as(&meaning) || other.0.is_same_as(&as_gate));
            match same.min_by_key(|other| (other.1 != *text, other.0.key != meaning.key)) {
                Some(other) => text.clone_from(&other.1),
                None => candidates.push((meaning, text.clone())),
            }
        }
    }

    pub(super) fn note_unused(&self, context: &Context) {
        let hidden = self.hidden.all.iter().map(|pattern| (pattern, "hide"));
        let observed = self.observed.all.iter().map(|pattern| (pattern, "observe"));
        let renamed = self.renamed.all.iter().map(|old| (old, "rename"));
        for (pattern, purpose) in hidden.chain(observed).chain(renamed) {
            pattern.note_if_suspect(purpose, self.vocabulary, context);
        }
        (self.substitutions.iter()).for_each(|rule| rule.note_if_unused(self.vocabulary, context));
        self.files.iter().for_each(|file| file.note_unused(context));
        if let Some(label) = self.doubled.get() {
            context.note(format!(
                "an action that is renamed keeps its arguments, which gives `{label}`; a rule for \
                 `NAME(*)` replaces them"
            ));
        }
    }
}

/// Spells the right side of the rule `old=new` in the dialect of `action`, which the rule has
/// matched although it was typed in the other dialect. So `move(0)=move(5)` turns `MOVE !0` into
/// `MOVE !5`.
fn translated(old: &[u8], new: &[u8], action: Action<'_>) -> Vec<u8> {
    let (old, parsed) = (OwnedLabel::parse(old), OwnedLabel::parse(new));
    match (
        old.label().single(),
        parsed.label().single(),
        action.dialect(),
    ) {
        (Some(old), Some(new), Some(dialect)) if new.notation() != Notation::Free => {
            let named = if new.name() == old.name() {
                action
            } else {
                new
            };
            dialect.print(named.name(), new.arguments())
        }
        _ => new.to_vec(),
    }
}
