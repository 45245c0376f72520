//! The state space of a yard or a Petri net.
//!
//! Both offer the engines a [`TransitionSystem`]. Every question goes to an [`Explorer`], which
//! schedules the engines and keeps what they have found. The engines have a folder each: `grid`,
//! `hashed` and `symbolic`. `trains` presents a yard to them, as `petri::explore` does a Petri net.

pub(crate) mod budgets;
mod deadlocks;
mod grid;
pub(crate) mod hashed;
mod question;
mod replay;
mod scheduler;
mod state_set;
pub(crate) mod symbolic;
mod system;
#[cfg(test)]
mod tests;
mod tracing;
mod trains;
mod unfolding;
mod walks;

pub use crate::lts::labels::LabelDetail;
pub(crate) use budgets::Budget;
pub(crate) use deadlocks::{Findings, counts, findings, holds};
pub use question::Counts;
pub(crate) use question::{Goal, Listing, Question, StepId, StepLabels};
pub(crate) use replay::{Replay, with_state_labels};
pub(crate) use scheduler::{Explorer, StateSpace, declined};
use state_set::StateSet;
pub(crate) use state_set::{Classification, States};
pub(crate) use system::{ListedStates, SymbolicStates, TransitionSystem, Walker};
pub(crate) use trains::{Case, Symmetry, TrainRules, cases};
pub(crate) use unfolding::listing;
pub use unfolding::{stream, unfold};
pub(crate) use walks::walk_to;
