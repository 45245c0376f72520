//! A pattern with wildcards, for the labels to hide, observe, synchronise or block.

use std::cell::{Cell, OnceCell};

use super::regex::{Regex, Wildcards};
use super::shortlist::Clue;
use super::text::abridged;
use crate::base::{Context, Error, Result};

/// A pattern with `*` or `?`. Labels such as `req?` contain those characters too, so it keeps track
/// of whether it has matched both literally and as a glob.
pub(super) struct Glob {
    wildcards: Regex,
    /// This is the text that the pattern names if `\*` and `\?` stand for those characters.
    unescaped: String,
    /// Whether some label is spelt just like the pattern.
    is_label: Cell<bool>,
    /// This is the first label that only the wildcards have matched.
    other: OnceCell<String>,
}

impl Glob {
    pub(super) fn new(text: &str) -> Result<Self> {
        let too_long = |_| {
            Error::input(format!(
                "the glob `{}` is too long",
                abridged(text.as_bytes())
            ))
        };
        Ok(Self {
            wildcards: Regex::glob(text, Wildcards::Select).map_err(too_long)?,
            unescaped: text.replace("\\*", "*").replace("\\?", "?"),
            is_label: Cell::new(false),
            other: OnceCell::new(),
        })
    }

    pub(super) fn clue(&self) -> Clue {
        self.wildcards.clue()
    }

    pub(super) fn matches(&self, label: &str) -> bool {
        if label == self.unescaped {
            self.is_label.set(true);
            return true;
        }
        // A glob has no back-references, so matching it cannot fail.
        let matches = self.wildcards.is_match(label) == Ok(true);
        if matches {
            self.other.get_or_init(|| abridged(label.as_bytes()));
        }
        matches
    }

    /// Warns of a pattern that may have been meant for one label, and has matched more.
    pub(super) fn note_if_ambiguous(&self, context: &Context) {
        if let Some(other) = self.other.get().filter(|_| self.is_label.get()) {
            let label = &self.unescaped;
            let escaped = label.replace('*', "\\*").replace('?', "\\?");
            context.note(format!(
                "`{label}` is a label, but as a glob it also matches `{other}`; `{escaped}` is just \
                 that label"
            ));
        }
    }
}
