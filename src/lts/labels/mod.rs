//! Labels: their bytes, their structure, and hiding and renaming.
//!
//! A [`Labels`] table keeps each label byte for byte, because that is what gets written. The first
//! time that anything asks what a label means, the table parses each of its labels, once, into a
//! [`Label`]: one [`Action`] with a name and arguments, or a multi-action of several. A [`Dialect`]
//! only says how an action is read and printed, so `move(3)` and `MOVE !3` have the same structure.

mod action;
mod advice;
mod aliases;
mod apply;
mod dialect;
mod endpoints;
mod glob;
mod joint;
mod pairing;
mod parse;
mod pattern;
mod patterns;
mod posix;
mod regex;
mod relabelling;
mod rule_file;
mod rules;
mod shortlist;
mod substitution;
mod table;
mod text;
mod vocabulary;

pub(crate) use action::{Action, Label, Notation, Notations};
pub(crate) use aliases::Aliases;
pub use aliases::LabelDetail;
pub(super) use apply::would_be_hidden;
pub use dialect::Dialect;
pub(crate) use joint::Spellings;
pub(crate) use parse::split_list;
pub(super) use parse::trimmed;
pub(crate) use regex::Regex;
pub use relabelling::Relabelling;
pub(crate) use table::Labels;
pub(crate) use text::percent_encoded;
pub(super) use text::{SHOWN_CHARACTERS, abridged, percent_decoded};
