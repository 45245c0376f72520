//! An error at a byte of a text, and the stack on which nested formulas are walked.

use std::thread;

use super::syntax::DEEPEST;
use crate::base::words::grouped;
use crate::base::{Error, ErrorKind, Hint, Location, Result, message};

pub(super) type Fallible<T> = std::result::Result<T, Fault>;

/// An error that does not yet know its text.
#[derive(Debug)]
pub(super) struct Fault {
    pub(super) at: usize,
    cause: String,
    kind: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Input,
    MissingData,
    MissingQuotes,
    Limit,
}

impl Fault {
    pub(super) fn new(at: usize, cause: impl Into<String>) -> Self {
        Self {
            at,
            cause: cause.into(),
            kind: Kind::Input,
        }
    }

    /// Returns a fault that a data specification could mend.
    pub(super) fn missing_data(at: usize, cause: String) -> Self {
        Self {
            at,
            cause,
            kind: Kind::MissingData,
        }
    }

    /// Adds the advice for a label that is no action in the formula's language.
    pub(super) fn advising_quotes(self) -> Self {
        let kind = Kind::MissingQuotes;
        Self { kind, ..self }
    }

    pub(super) fn limit(at: usize, cause: String) -> Self {
        Self {
            at,
            cause,
            kind: Kind::Limit,
        }
    }

    pub(super) fn too_deep(at: usize) -> Self {
        Self::limit(
            at,
            format!("this is nested more than {} deep", grouped(DEEPEST)),
        )
    }

    pub(super) fn is_limit(&self) -> bool {
        self.kind == Kind::Limit
    }

    pub(super) fn into_error(self, text: &str, file: &str) -> Error {
        let (before, after) = text.split_at(text.floor_char_boundary(self.at));
        let column = 1 + before.chars().rev().take_while(|&c| c != '\n').count();
        let word = after.find(|c: char| !c.is_alphanumeric() && c != '_');
        let end = text.ceil_char_boundary(self.at + word.unwrap_or(after.len()).max(1));
        let cause = format!("{} (column {column})", self.cause);
        let error = match self.kind {
            Kind::Input => Error::input(cause),
            Kind::Limit => Error::limit(cause),
            Kind::MissingQuotes => Error::input(cause).with_help(
                "a label with blanks or signs goes in double quotes, as in <\"PUT !1\">true",
            ),
            Kind::MissingData => Error::input(cause).with_help(message![
                "give the mCRL2 specification that defines it with ",
                Hint::Data
            ]),
        };
        error
            .in_file(file)
            .at(Location::in_text(text, self.at..end))
    }
}

/// Folds `results` with `combine`, and stops at a value that `settles` the whole. Such a value also
/// outweighs a fault, so that a guard protects what it stands beside, in either order.
pub(super) fn settle<T>(
    results: impl Iterator<Item = Fallible<T>>,
    mut whole: T,
    mut combine: impl FnMut(T, T) -> T,
    settles: impl Fn(&T) -> bool,
) -> Fallible<T> {
    let mut first_fault = None;
    for result in results {
        match result {
            Ok(part) => whole = combine(whole, part),
            Err(fault) if fault.is_limit() => return Err(fault),
            Err(fault) => first_fault = first_fault.or(Some(fault)),
        }
        if settles(&whole) {
            return Ok(whole);
        }
    }
    first_fault.map_or(Ok(whole), Err)
}

/// Returns the conjunction of `results` if `is_all`, and else their disjunction.
pub(super) fn decide(
    is_all: bool,
    results: impl Iterator<Item = Fallible<bool>>,
) -> Fallible<bool> {
    settle(results, is_all, |_, part| part, |&whole| whole != is_all)
}

/// Runs `work`, which recurses at most `depth` levels deep, on a stack that has room for that. The
/// pages of a large stack cost nothing while they stay unused.
pub(super) fn on_deep_stack<T: Send>(
    depth: usize,
    work: impl FnOnce() -> Result<T> + Send,
) -> Result<T> {
    const STACK_BYTES: usize = 256 << 20;
    const FITS_ANY_STACK: usize = 100;
    if depth <= FITS_ANY_STACK {
        return work();
    }
    thread::scope(|scope| {
        let builder = thread::Builder::new().stack_size(STACK_BYTES);
        let worker = builder.spawn_scoped(scope, work).map_err(|error| {
            Error::limit(format!(
                "no thread could be started for the formula: {error}"
            ))
        })?;
        worker
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

/// Says whether `error` comes from a limit, so that another method may still succeed.
pub(crate) fn is_limit(error: &Error) -> bool {
    error.kind() == ErrorKind::Limit
}
