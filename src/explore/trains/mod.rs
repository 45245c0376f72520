//! Presents a yard to the engines that know nothing of trains, and reads their answers back.

mod coverage;
mod encoding;
mod hashed;
mod labels;
mod laps;
mod listed;
mod lower_bound;
mod ordering;
mod places;
mod rules;
mod symbolic;
mod symmetry;
mod system;
mod walker;

pub(crate) use coverage::{Case, cases};
pub(crate) use rules::TrainRules;
pub(crate) use symmetry::Symmetry;
