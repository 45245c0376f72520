//! The values of data expressions, and the values over which a quantifier ranges.

mod builtin;
mod domain;
mod evaluate;
mod sorts;
mod value;

pub(super) use evaluate::Evaluator;
pub(super) use value::{LIST, Value, is_compared_as_text, reads_back};
