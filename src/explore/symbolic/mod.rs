//! The symbolic engine: sets of states as multi-valued decision diagrams, explored by saturation.
//!
//! The engine knows nothing of trains or places. A net comes to it as a [`System`] of variables,
//! and of events that each touch a few. A diagram has a level for each variable, and states that
//! agree from some level down share their nodes there, so its size has little to do with the number
//! of states. It depends instead on the order of the variables, which is why several orders are
//! tried against each other in a [`Tournament`].
//!
//! Diagrams are computed in a [`Forest`](forest::Forest). One that is only read from then on is
//! copied out as a [`Diagram`], where counting and optimising are plain passes over arrays.

mod bounds;
mod cache;
mod counting;
mod diagram;
mod feedback;
mod forest;
mod labelled;
mod node;
mod order;
mod orders;
mod overlay;
mod partition;
mod priorities;
mod projection;
mod queries;
mod reachability;
mod relation;
mod retrace;
mod runs;
mod saturation;
mod selector;
mod sets;
mod sums;
mod sweeps;
mod system;
#[cfg(test)]
mod tests;
mod tournament;

pub(crate) use super::hashed::EventId;
pub(crate) use bounds::Exported;
pub(crate) use diagram::Diagram;
pub(crate) use forest::{Halt, Halting, Set};
pub(crate) use labelled::{Diagrams, EventGroup, Steps};
pub(crate) use order::Order;
use orders::Orders;
pub(crate) use overlay::Memo;
pub(crate) use partition::{Partition, Signatures};
pub(crate) use reachability::{Events, Reachability};
pub(crate) use relation::Direction;
pub(crate) use runs::{EventList, Potential, WantedRuns};
pub(crate) use selector::{Path, Selection, Selector};
pub(crate) use sums::Terms;
pub(crate) use system::{Bound, Effect, Event, System, Update, VariableId, WeightedSum};
pub(crate) use tournament::Tournament;
