//! The patterns that pick labels to hide, observe or rename.

use std::borrow::Cow;
use std::cell::Cell;

use super::action::ActionKey;
use super::glob::Glob;
use super::parse::OwnedLabel;
use super::shortlist::Clue;
use super::text::{abridged, decoded, without_layout};
use super::vocabulary::{Spelling, Vocabulary};
use super::{Action, Dialect, Label, Notation, split_list};
use crate::base::words::{listed, near_match};
use crate::base::{Context, Message, Result, message};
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

/// A gate with offers whose values are in their normal form, so that `g(3)` can match `G !+3`.
struct Offers {
    name: Vec<u8>,
    key: ActionKey,
    /// Whether the pattern was typed as CADP's, in which a sign matters.
    keeps_sign: bool,
}

impl Offers {
    fn new(gate: &str, keeps_sign: bool) -> Option<Self> {
        let parsed = OwnedLabel::parse(gate);
        let action = (parsed.label().single()).filter(|own| own.notation() == Notation::Offers)?;
        Some(Self {
            name: action.name().to_vec(),
            key: action.key().with_normal_values(keeps_sign),
            keeps_sign,
        })
    }
}

/// An action name, a whole label or a glob, prepared for one vocabulary.
pub(super) struct Pattern<'a> {
    pub(super) text: Cow<'a, str>,
    glob: Option<Glob>,
    /// The pattern without needless blanks, if it has arguments or commas. With it, `put(1,2)`
    /// matches `put(1, 2)`.
    compact: Option<String>,
    /// If the pattern is a multi-action such as `b|a`, these are its actions, sorted and without
    /// needless blanks.
    multi_action: Option<Vec<String>>,
    /// The pattern as CADP would spell it, without needless blanks. For `put(1)` that is `PUT!1`.
    as_gate: Option<String>,
    /// The pattern as a gate with normalised values, if it has arguments.
    offers: Option<Offers>,
    /// Where the pattern names a train or an endpoint, these spell it as a yard's labels do.
    translations: Vec<Self>,
    has_matched: Cell<bool>,
}

impl<'a> Pattern<'a> {
    /// Makes a pattern in which `*` and `?` stand for themselves.
    pub(super) fn literal(text: &'a str, vocabulary: &Vocabulary<'_>) -> Self {
        let translations = vocabulary.translations(text).into_iter();
        let translations = translations.map(|own| Self::untranslated(own.into(), vocabulary));
        Self {
            translations: translations.collect(),
            ..Self::untranslated(text.into(), vocabulary)
        }
    }

    fn untranslated(text: Cow<'a, str>, vocabulary: &Vocabulary<'_>) -> Self {
        let parsed = OwnedLabel::parse(&*text);
        let action = parsed.label().single();
        let has_layout = text.contains(',') || action.and_then(Action::dialect).is_some();
        let parts = split_list(&text, b'|');
        let as_gate = action.and_then(|action| gate_for(action, vocabulary));
        let keeps_sign = action.and_then(Action::dialect) == Some(Dialect::Cadp);
        Self {
            glob: None,
            compact: has_layout.then(|| without_layout(text.as_bytes())),
            multi_action: (parts.len() > 1).then(|| sorted(parts.into_iter().map(str::as_bytes))),
            // A yard's endpoints are names, and `01` is not the name `1`.
            offers: Offers::new(as_gate.as_deref().unwrap_or(&text), keeps_sign)
                .filter(|_| vocabulary.yards().next().is_none()),
            as_gate,
            translations: Vec::new(),
            has_matched: Cell::new(false),
            text,
        }
    }

    /// Makes `*` and `?` wildcards.
    pub(super) fn with_wildcards(mut self) -> Result<Self> {
        if self.text.contains(['*', '?']) {
            self.glob = Some(Glob::new(&self.text)?);
        }
        let translations = self.translations.into_iter().map(Self::with_wildcards);
        self.translations = translations.collect::<Result<_>>()?;
        Ok(self)
    }

    pub(super) fn has_matched(&self) -> bool {
        self.has_matched.get()
    }

    /// Lists a clue for each way in which the pattern can match.
    pub(super) fn clues(&self) -> Vec<Clue> {
        // The actions of a multi-action may stand in any order.
        let parts = split_list(&self.text, b'|').into_iter().map(str::to_owned);
        let mut clues = vec![parts.collect()];
        // A glob may span several actions of a multi-action, and then no one of them has its pieces.
        let spans = self.multi_action.is_some();
        clues.extend((self.glob.iter()).map(|glob| if spans { Clue::new() } else { glob.clue() }));
        clues.extend(self.as_gate.iter().map(|gate| vec![gate.clone()]));
        clues.extend(self.offers.iter().map(|offers| vec![offers.key.text()]));
        clues.extend(self.translations.iter().flat_map(Self::clues));
        clues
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
    pub(super) fn matches(&self, spelling: Spelling<'_>) -> Option<Match> {
        let Spelling { action, is_gate } = spelling;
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
            let has_its_values = || extent == Extent::Whole && self.has_values_of(action);
            (as_typed || gate.is_some_and(is_its_gate) || has_its_values())
                .then_some(Match { extent, as_typed })
        });
        let translated = || {
            self.translations
                .iter()
                .find_map(|own| own.matches(spelling))
        };
        let found = found.or_else(translated)?;
        self.has_matched.set(true);
        Some(found)
    }

    /// Says whether the pattern matches a whole label, or one of its actions.
    pub(super) fn selects(&self, label: LabelId, vocabulary: &Vocabulary<'_>) -> bool {
        let whole = vocabulary.multi_action(label);
        whole.is_some_and(|whole| self.matches_multi_action(whole))
            || (vocabulary.spellings(label)).any(|own| self.matches(own).is_some())
    }

    fn has_values_of(&self, action: Action<'_>) -> bool {
        self.offers.as_ref().is_some_and(|own| {
            (action.notation(), action.name()) == (Notation::Offers, &own.name[..])
                && action.key().with_normal_values(own.keeps_sign) == own.key
        })
    }

    /// Says whether the pattern matches `text` as a glob, exactly, or apart from needless blanks.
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
            if self.translations.len() > 1 {
                let forms = self
                    .translations
                    .iter()
                    .map(|own| format!("`{}`", own.text));
                context.note(format!(
                    "the yards number their trains differently, so `{}` stands for {} in each of them",
                    self.text,
                    listed(forms)
                ));
            }
            return;
        }
        let actions = vocabulary.all_spellings().map(|spelling| spelling.action);
        let candidates = actions.flat_map(|action| [action.name(), action.text()]);
        let near = || {
            let texts = candidates.filter_map(|text| str::from_utf8(text).ok());
            let near = abridged(near_match(&self.text, texts)?.as_bytes());
            Some(format!("did you mean `{near}`?").into())
        };
        let advice = vocabulary.advice(&self.text, near);
        context.note(no_match(&self.text, purpose, advice));
    }
}

/// Makes the note on a pattern that has matched nothing. `purpose` is a verb, such as `hide`.
pub(super) fn no_match(pattern: &str, purpose: &str, advice: Option<Message>) -> Message {
    message![
        format!("no label matches `{pattern}`, so there is nothing to {purpose} for it"),
        advice
            .map(|advice| message!["; ", advice])
            .unwrap_or_default()
    ]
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
    let namesakes = vocabulary.namesakes(typed.name());
    let has_own_gate = namesakes.is_some_and(|own| own.has_gate);
    let capitals = typed.name().to_ascii_uppercase();
    if typed.notation() != Notation::Parentheses {
        return (!has_own_gate).then(|| without_layout(&[&capitals, typed.after_name()].concat()));
    }
    if has_own_gate && namesakes.is_some_and(|own| own.has_parentheses) {
        return None;
    }
    let name = if has_own_gate {
        typed.name()
    } else {
        &capitals
    };
    let exact = without_layout(&Dialect::Cadp.print(name, typed.arguments()));
    if (vocabulary.namesakes(name)).is_some_and(|own| own.with_offers.contains(&exact)) {
        return Some(exact);
    }
    let arguments = typed.arguments().map(<[u8]>::to_ascii_uppercase);
    Some(without_layout(&Dialect::Cadp.print(name, arguments)))
}
