//! A rule that renames the labels which match a glob or a regular expression.

use std::cell::Cell;

use super::pattern::no_match;
use super::regex::{Regex, Replacement, Wildcards};
use super::shortlist::Clue;
use super::text::{abridged, decoded};
use super::vocabulary::Vocabulary;
use crate::base::words::between;
use crate::base::{Context, Error, Result};

/// A rule `old=new` as the user has typed it.
pub(super) struct Substitution<'a> {
    old: &'a str,
    /// The rule as it is typed comes first, and then its translations for a yard's labels.
    forms: Vec<(Regex, Replacement)>,
    has_matched: Cell<bool>,
}

impl<'a> Substitution<'a> {
    /// Says whether `old` has the form of a glob, or of a regular expression between slashes.
    pub(super) fn is_pattern(old: &str) -> bool {
        between(old, '/', '/').is_some() || old.contains(['*', '?'])
    }

    pub(super) fn new(old: &'a str, new: &str, vocabulary: &Vocabulary<'_>) -> Result<Self> {
        let forms = match between(old, '/', '/') {
            Some(expression) => vec![(Regex::new(expression), Replacement::typed(new, ""))],
            None => {
                let new = vocabulary.new_label(old, new);
                let globs = std::iter::once(old.to_owned()).chain(vocabulary.translations(old));
                let form = |glob: String| {
                    (
                        Regex::glob(&glob, Wildcards::Capture),
                        Replacement::typed(&new, &glob),
                    )
                };
                globs.map(form).collect()
            }
        };
        let checked = forms.into_iter().map(|(regex, replacement)| {
            let regex = regex?;
            regex.check(&replacement)?;
            Ok((regex, replacement))
        });
        let forms: Result<_, String> = checked.collect();
        Ok(Self {
            old,
            forms: forms.map_err(|cause| cannot_rename(old, &cause))?,
            has_matched: Cell::new(false),
        })
    }

    pub(super) fn clues(&self) -> Vec<Clue> {
        self.forms.iter().map(|form| form.0.clue()).collect()
    }

    /// Returns the new text, if `text` matches.
    pub(super) fn apply(&self, text: &[u8]) -> Result<Option<String>> {
        let mut forms = self.forms.iter();
        let new = forms.find_map(|(regex, new)| replaced(regex, text, new).transpose());
        self.has_matched.update(|before| before || new.is_some());
        (new.transpose()).map_err(|cause| cannot_rename(self.old, &cause))
    }

    pub(super) fn note_if_unused(&self, vocabulary: &Vocabulary<'_>, context: &Context) {
        if self.has_matched.get() {
            return;
        }
        let advice = match between(self.old, '/', '/') {
            Some(_) => None,
            None if self.old.contains(['\\', '.', '[']) => {
                Some("a regular expression goes between slashes".into())
            }
            None => vocabulary.advice(self.old, || None),
        };
        context.note(no_match(self.old, "rename", advice));
    }
}

/// Returns what replaces a label, if it matches. A label must not become empty.
pub(super) fn replaced(
    regex: &Regex,
    label: &[u8],
    replacement: &Replacement,
) -> Result<Option<String>, String> {
    match regex.replace(&decoded(label), replacement)? {
        Some(new) if new.trim().is_empty() => {
            Err(format!("the new name for `{}` is empty", abridged(label)))
        }
        new => Ok(new),
    }
}

fn cannot_rename(old: &str, cause: &str) -> Error {
    Error::input(format!("cannot rename `{old}`: {cause}"))
}
