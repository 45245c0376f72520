//! Says when it is the formula, rather than the model, that fills the memory.

use super::Formula;
use super::equations::Equations;
use super::fault::is_limit;
use crate::base::words::grouped;
use crate::base::{Error, Hint, Message, message};

pub(super) const READING: &str = "reading the formula";

/// The progress of this phase is the number of the formula's equations.
pub(crate) const EXPANDING: &str = "expanding the formula";

/// Each equation is solved in each state. A formula without data seldom has more than this many.
pub(super) const FEW_EQUATIONS: usize = 64;

pub(super) fn advice() -> Message {
    message![
        "raise ",
        Hint::MaxMemory,
        ", or make the formula smaller: split it, or let its quantifiers and parameters take fewer values"
    ]
}

/// Returns advice if the formula is to blame for running out of memory in `phase`. `equations` is what
/// the formula has expanded to, if it has come so far.
#[cfg(feature = "cli")]
pub(crate) fn blame(phase: &str, equations: u64) -> Option<Message> {
    let is_evaluating = phase.ends_with("the formula") && equations > FEW_EQUATIONS as u64;
    (is_evaluating || [READING, EXPANDING].contains(&phase)).then(advice)
}

/// Gives an error from solving `equations` advice on the formula, if they are many.
pub(super) fn blaming(error: Error, formula: &Formula, equations: &Equations) -> Error {
    let count = equations.nodes.len();
    if !is_limit(&error) || count <= FEW_EQUATIONS {
        return error;
    }
    let size = format!("the formula expands to {} equations; ", grouped(count));
    (error.in_file(formula.name())).with_help(message![size, advice()])
}
