//! The structure of a parsed label: actions, each with a name and arguments.

use std::ops::Range;

use super::Dialect;
use super::text::{decoded, without_layout};

/// The way in which an action writes its arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Notation {
    /// The action is only a name, such as `coin`.
    Bare,
    /// The arguments stand in parentheses, as in `put(1, 2)`.
    Parentheses,
    /// The arguments are CADP's offers, as in `PUT !1 !2`.
    Offers,
    /// What follows the name fits neither notation, as in `in(1)/out(2)`. It has no arguments.
    Free,
}

/// A range of the bytes of one label, or of a list of arguments.
#[derive(Clone, Copy, Debug)]
pub(super) struct Span(u32, u32);

impl Span {
    pub(super) fn new(range: Range<usize>) -> Self {
        Self(range.start as u32, range.end as u32)
    }

    pub(super) fn range(self) -> Range<usize> {
        self.0 as usize..self.1 as usize
    }
}

/// Where an action and its name lie in the text of a label.
#[derive(Clone, Copy, Debug)]
pub(super) struct ActionSpans {
    pub(super) whole: Span,
    pub(super) name: Span,
    pub(super) notation: Notation,
    /// This is a range of the arguments of the whole label.
    pub(super) arguments: Span,
}

/// A parsed label. It is one action, or a multi-action such as `a(1)|b`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Label<'a> {
    pub(super) text: &'a [u8],
    pub(super) actions: &'a [ActionSpans],
    /// The actions refer to ranges of this list.
    pub(super) arguments: &'a [Span],
}

impl<'a> Label<'a> {
    /// Returns the bytes of the label as they were given.
    pub(crate) fn text(self) -> &'a [u8] {
        self.text
    }

    /// Lists the actions in the order in which they are written. There is at least one.
    pub(crate) fn actions(self) -> impl ExactSizeIterator<Item = Action<'a>> + Clone {
        self.actions.iter().map(move |spans| Action {
            label: self.text,
            spans,
            arguments: &self.arguments[spans.arguments.range()],
        })
    }

    /// Returns the only action, or `None` for a multi-action.
    pub(crate) fn single(self) -> Option<Action<'a>> {
        self.actions().next().filter(|_| self.actions.len() == 1)
    }

    /// Returns the sorted keys of the actions. Two labels mean the same when these are equal.
    pub(crate) fn key(self) -> Vec<ActionKey> {
        let mut keys: Vec<ActionKey> = self.actions().map(Action::key).collect();
        keys.sort_unstable();
        keys
    }
}

/// One action of a [`Label`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Action<'a> {
    label: &'a [u8],
    spans: &'a ActionSpans,
    arguments: &'a [Span],
}

impl<'a> Action<'a> {
    /// Returns the part of the label that spells this action.
    pub(crate) fn text(self) -> &'a [u8] {
        &self.label[self.spans.whole.range()]
    }

    /// Returns `a` for `a`, for `a(1)` and for `a !1`.
    pub(crate) fn name(self) -> &'a [u8] {
        &self.label[self.spans.name.range()]
    }

    /// Lists the texts of the arguments, without the blanks around them. They are not parsed further.
    pub(crate) fn arguments(self) -> impl ExactSizeIterator<Item = &'a [u8]> + Clone {
        self.arguments.iter().map(|span| &self.label[span.range()])
    }

    pub(crate) fn notation(self) -> Notation {
        self.spans.notation
    }

    /// Returns the dialect that writes arguments as this action does, if it has any.
    pub(super) fn dialect(self) -> Option<Dialect> {
        match self.notation() {
            Notation::Parentheses => Some(Dialect::Mcrl2),
            Notation::Offers => Some(Dialect::Cadp),
            Notation::Bare | Notation::Free => None,
        }
    }

    /// Returns what follows the name, such as `(1, 2)` in `put(1, 2)`.
    pub(crate) fn after_name(self) -> &'a [u8] {
        self.label[self.spans.name.range().end..self.spans.whole.range().end].trim_ascii_end()
    }

    /// Says whether the action is an identifier, perhaps with arguments in parentheses. Letters
    /// outside ASCII count as letters here, although mCRL2 itself has none.
    pub(crate) fn has_mcrl2_syntax(self) -> bool {
        matches!(self.notation(), Notation::Bare | Notation::Parentheses) && self.has_identifier()
    }

    /// Says whether the action is a gate with values as its offers, as `PUT !1 !RED` is. Conditions
    /// such as `x != 1` and `p & !q` also have a `!`, but are not.
    pub(crate) fn has_cadp_syntax(self) -> bool {
        let is_value = |offer: &[u8]| {
            let mut unquoted = offer.iter().take_while(|byte| !b"\"'".contains(byte));
            !offer.is_empty() && unquoted.all(|byte| !b"=<>&|/~?".contains(byte))
        };
        self.notation() == Notation::Offers
            && self.has_identifier()
            && self.arguments().all(is_value)
    }

    fn has_identifier(self) -> bool {
        let is_letter = |byte: &u8| byte.is_ascii_alphabetic() || *byte == b'_' || *byte >= 0x80;
        let may_follow = |byte: &u8| is_letter(byte) || byte.is_ascii_digit() || *byte == b'\'';
        self.name().first().is_some_and(is_letter) && self.name().iter().all(may_follow)
    }

    /// Returns the arguments in a form that ignores notation and blanks, so that `a(1,2)` and
    /// `b !1 !2` give the same list.
    pub(crate) fn argument_key(self) -> Vec<String> {
        match self.notation() {
            Notation::Free => vec![without_layout(self.after_name())],
            _ => self.arguments().map(without_layout).collect(),
        }
    }

    /// Returns the name and the arguments in a form that ignores notation, blanks and character
    /// encoding.
    pub(crate) fn key(self) -> ActionKey {
        let name = self.dialect().map_or(self.text(), |_| self.name());
        ActionKey {
            name: decoded(name).into_owned(),
            arguments: self.arguments().map(without_layout).collect(),
        }
    }
}

/// The meaning of an action. `put(1,2)`, `put(1, 2)` and `put !1 !2` all have the same key.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ActionKey {
    name: String,
    arguments: Vec<String>,
}

impl ActionKey {
    /// Spells the key as a gate with offers.
    pub(super) fn text(&self) -> String {
        format!("{}!{}", self.name, self.arguments.join("!"))
    }

    #[must_use]
    pub(super) fn with_name_in_capitals(mut self) -> Self {
        self.name.make_ascii_uppercase();
        self
    }

    #[must_use]
    pub(super) fn in_capitals(mut self) -> Self {
        (self.arguments.iter_mut()).for_each(|argument| argument.make_ascii_uppercase());
        self.with_name_in_capitals()
    }

    /// Spells Booleans and numbers in one way, as CADP does when it parses a label: `true` is `TRUE`, and
    /// `007` is `7`. CADP tells the integer `+7` from the natural number `7`, but mCRL2 writes both as
    /// `7`. So the sign stays only if `keeps_sign` is set.
    #[must_use]
    pub(super) fn with_normal_values(mut self, keeps_sign: bool) -> Self {
        for value in &mut self.arguments {
            let unsigned = value.strip_prefix(['+', '-']).unwrap_or(value);
            if ["true", "false"]
                .iter()
                .any(|own| value.eq_ignore_ascii_case(own))
            {
                value.make_ascii_uppercase();
            } else if let Ok(number) = value.parse::<i128>() {
                *value = match keeps_sign && unsigned != value {
                    true => format!("{number:+}"),
                    false => number.to_string(),
                };
            } else if unsigned.starts_with(|first: char| first.is_ascii_digit())
                && unsigned.contains(['.', 'e', 'E'])
                && let Ok(real) = value.parse::<f64>()
                && real.is_finite()
            {
                *value = format!("{real:?}").to_ascii_uppercase();
            }
        }
        self
    }

    /// Says whether CADP may write `action` as this gate. It puts the names of gates and of
    /// constructors in capitals.
    pub(super) fn is_gate_for(&self, action: &Self) -> bool {
        let capitals = action.clone().in_capitals();
        [&action.name, &capitals.name].contains(&&self.name)
            && [&action.arguments, &capitals.arguments].contains(&&self.arguments)
    }
}

/// The notations for arguments that occur in a set of labels.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Notations {
    /// Some action is written exactly as mCRL2 writes one, such as `put(1)`.
    parentheses: bool,
    /// Some action has offers, such as `PUT !1`.
    offers: bool,
}

impl Notations {
    pub(crate) fn of<'a>(actions: impl Iterator<Item = Action<'a>>) -> Self {
        let of_action = |action: Action<'_>| Self {
            parentheses: action.has_mcrl2_syntax() && action.after_name().starts_with(b"("),
            offers: action.notation() == Notation::Offers,
        };
        actions.map(of_action).fold(Self::default(), Self::union)
    }

    #[must_use]
    pub(crate) fn union(self, other: Self) -> Self {
        Self {
            parentheses: self.parentheses || other.parentheses,
            offers: self.offers || other.offers,
        }
    }

    /// Returns the dialect that the labels point to, if they point to only one.
    pub(crate) fn dialect(self) -> Option<Dialect> {
        match (self.parentheses, self.offers) {
            (true, false) => Some(Dialect::Mcrl2),
            (false, true) => Some(Dialect::Cadp),
            _ => None,
        }
    }
}
