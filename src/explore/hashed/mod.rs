//! Bit-packed markings in a hash table, explored breadth first.
//!
//! The engine knows nothing of trains or places: a net comes to it as [`Rules`]. States are
//! numbered as a plain one-thread search would number them, and transitions are never stored, since
//! the rules give them again whenever they are wanted.

mod batch;
mod doomed;
mod exploration;
mod labelled;
mod packing;
mod rules;
mod space;
mod store;

pub(crate) use doomed::Fairness;
pub(crate) use exploration::{Exploration, Outcome};
pub(crate) use labelled::Labelled;
pub(crate) use packing::{Field, Packing};
pub(crate) use rules::{ANY_WIDTH, EventId, Rules, Successors, WIDEST_UNROLLED, width};
pub(crate) use space::Space;
pub(crate) use store::hash;
