//! The one model of a yard. Engines, exports and pictures read this, never the file.
//!
//! A train is an automaton, with positions and steps between them. A position claims tokens of
//! places, and endpoints and sections are both places with a capacity. A move is allowed when the
//! places have room for what it claims anew. The table in [`moves`] works that out once for all.

mod marking;
mod monitor;
mod moves;
mod names;
mod parts;
mod place;
mod stuck;
mod train;
mod yard;

pub(crate) use marking::{Marking, Simulation};
pub(crate) use monitor::Monitor;
pub(crate) use moves::{Move, MoveId, Track};
pub(crate) use names::{DistinctNames, LONGEST_NAME, folded};
pub(crate) use parts::Part;
pub use place::Endpoint;
pub(crate) use place::{EndpointId, Place, Section, SectionId};
pub(crate) use stuck::{hold_each_other, stuck_for_good};
pub(crate) use train::{Claim, Mission, Position, Step, Token, Train, TrainId};
pub use yard::Net;
