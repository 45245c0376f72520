//! LTS files, their labels, and `info`.

mod aliases;
mod binary;
mod commands;
mod common;
mod compose;
mod corpus;
mod dialects;
mod dot;
mod drawing;
mod endpoints;
mod errors;
mod fsm;
mod graph;
mod gzip;
mod hidden;
mod info;
mod initial;
mod labels;
mod limits;
mod many_rules;
mod pitfalls;
mod rules;
mod spellings;
pub mod state_labels;
mod streaming;
mod unpackaged;
mod writing;
