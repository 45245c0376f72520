//! Presents a yard to the engines that know nothing of trains, and reads their answers back.

mod encoding;
mod hashed;
mod laps;
mod listed;
mod lower_bound;
mod ordering;
mod rules;
mod symbolic;
mod symmetry;

pub(super) use hashed::HashedEngine;
#[cfg(test)]
pub(super) use lower_bound::least_states;
pub(crate) use rules::TrainRules;
pub(super) use symbolic::SymbolicEngine;
pub(crate) use symbolic::explore_symbolically;
pub(crate) use symmetry::{Line, Symmetry};
