//! A rule that renames the labels which match a glob or a regular expression.

use std::cell::Cell;

use super::regex::{Regex, Replacement};
use super::text::{abridged, decoded};
use crate::base::{Context, Error, Result};

/// A rule `old=new` as the user has typed it.
pub(super) struct Substitution<'a> {
    old: &'a str,
    regex: Regex,
    replacement: Replacement,
    has_matched: Cell<bool>,
}

impl<'a> Substitution<'a> {
    /// Says whether `old` has the form of a glob, or of a regular expression between slashes.
    pub(super) fn is_pattern(old: &str) -> bool {
        between_slashes(old).is_some() || old.contains(['*', '?'])
    }

    pub(super) fn new(old: &'a str, new: &str) -> Result<Self> {
        let (regex, replacement) = match between_slashes(old) {
            Some(expression) => (Regex::new(expression), Replacement::typed(new, "")),
            None => (Regex::glob(old), Replacement::typed(new, old)),
        };
        let regex = regex.and_then(|regex| regex.check(&replacement).map(|()| regex));
        Ok(Self {
            old,
            regex: regex.map_err(|cause| cannot_rename(old, &cause))?,
            replacement,
            has_matched: Cell::new(false),
        })
    }

    /// Returns the new text, if `text` matches.
    pub(super) fn apply(&self, text: &[u8]) -> Result<Option<String>> {
        let new = replaced(&self.regex, text, &self.replacement);
        let new = new.map_err(|cause| cannot_rename(self.old, &cause))?;
        self.has_matched.update(|before| before || new.is_some());
        Ok(new)
    }

    pub(super) fn note_if_unused(&self, context: &Context) {
        if self.has_matched.get() {
            return;
        }
        let advice =
            match between_slashes(self.old).is_none() && self.old.contains(['\\', '.', '[']) {
                true => "; a regular expression goes between slashes",
                false => "",
            };
        let old = self.old;
        context.note(format!(
            "no label matches `{old}`, so there is nothing to rename for it{advice}"
        ));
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

fn between_slashes(old: &str) -> Option<&str> {
    old.strip_prefix('/')?.strip_suffix('/')
}

fn cannot_rename(old: &str, cause: &str) -> Error {
    Error::input(format!("cannot rename `{old}`: {cause}"))
}
