//! Petri nets: reading PNML, exploring the nets, and the questions that are asked of them.

mod builder;
mod coloured;
mod commands;
mod contest;
mod corpus;
mod editors;
pub mod exports;
mod files;
mod firing;
mod huge;
mod many_trains;
mod monitors;
pub mod naive;
mod options;
pub mod pnml;
mod questions;
mod random_coloured;
mod refusals;
mod spellings;
mod structure;
mod terms;
mod unbounded;
mod unpackaged;
mod verify;
