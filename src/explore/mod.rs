//! The state space of a net. Each engine has a folder, and [`choice`] picks among them.

mod choice;
mod engine;
mod grid;
pub(crate) mod hashed;
mod labels;
mod state_set;
pub(crate) mod symbolic;
#[cfg(test)]
mod tests;
mod trains;
mod unfolding;

pub(crate) use choice::{census, counts, declined, explore};
pub use engine::Counts;
use engine::{Attempt, Engine, NumberedStates};
pub(crate) use engine::{Budget, Census, Job, Run, StateSpace, Tracing};
pub use labels::LabelDetail;
pub(crate) use labels::MoveLabels;
use state_set::StateSet;
pub(crate) use state_set::{States, Survey};
pub(crate) use trains::{Line, Symmetry, TrainRules, explore_symbolically};
pub(crate) use unfolding::Unfolding;
pub use unfolding::{stream, unfold};
