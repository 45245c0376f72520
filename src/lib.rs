//! Finds and removes deadlocks in railway yards, minimises and compares labelled transition
//! systems (LTSs), and writes models for ten verification tools.
//!
//! A [`Model`] is any file that the command reads, and answers every question that the command asks.
//! Its answers serialise to the command's JSON, and a [`Cancellation`] stops long work.
//!
//! The steps are public too. A [`Yard`] is read from a short TOML file, and becomes a coloured [`Net`]. From a net, [`check`]
//! gives a verdict, [`unfold`] an [`Lts`](lts::Lts), and [`export`] a model for another tool.
//! [`synthesize`] adds the sections that make a yard hold. [`lts`], [`compose`] and [`reduce`] work
//! on any LTS, and [`petri`] on any place/transition net. A [`Verifier`] evaluates the formulas of [`logic`] on
//! all three.
//!
//! ```
//! use yardnet::lts::Relabelling;
//! use yardnet::reduce::{Equivalence, minimize};
//! use yardnet::{Context, LabelDetail, Net, Selection, Yard, check, synthesize, unfold};
//!
//! // Two trains cross a single-track bridge from opposite sides.
//! let text = r#"
//!     [[train]]
//!     mission = [1, "west", "east", 2]
//!
//!     [[train]]
//!     mission = [3, "east", "west", 4]
//! "#;
//! let (context, whole) = (Context::default(), Selection::default());
//! let yard = Yard::parse(text, "bridge.toml")?;
//!
//! // They can meet head on, after one move each.
//! let verdict = check(&Net::new(&yard, &whole)?, &context)?;
//! assert_eq!((verdict.holds(), verdict.can_deadlock(), verdict.trace.len()), (false, true, 2));
//!
//! // One section removes that state, and no other.
//! let mended = synthesize(&yard, &whole, &context)?.expect("the start is not doomed");
//! assert_eq!((mended.sections.len(), mended.states_after), (1, mended.states_before - 1));
//!
//! // With its moves hidden, the mended yard does nothing but arrive.
//! let net = Net::new(&Yard::parse(&mended.text, "mended.toml")?, &whole)?;
//! let lts = unfold(&net, LabelDetail::Train, &Relabelling::default().hide("move"), &context)?;
//! let mut aut = Vec::new();
//! minimize(lts, Equivalence::Branching, &context)?.write_aut(&mut aut, &context)?;
//! assert_eq!(aut, b"des (0,1,1)\n(0,\"arrived\",0)\n");
//! # Ok::<(), yardnet::Error>(())
//! ```
//!
//! The default features `cli` and `distributed` build the `yardnet` command, and its way to minimise
//! in several processes. Set `default-features = false` to leave out their dependencies.

// Some private items serve only the optional features. The default build still finds dead code.
#![cfg_attr(not(feature = "distributed"), allow(dead_code, unused_imports))]

// Lets the unit tests use the helpers in tests/support.
#[cfg(test)]
extern crate self as yardnet;
#[cfg(test)]
#[allow(dead_code)]
#[path = "../tests/support"]
mod support {
    pub mod general_search;
    pub mod general_yard;
    pub mod naive_search;
    pub mod random_yard;
    pub mod seed;
}

mod base;
#[cfg(feature = "cli")]
mod build;
mod check;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
pub mod compose;
#[cfg(feature = "cli")]
mod crosscheck;
#[cfg(feature = "distributed")]
mod distributed;
mod explore;
pub mod export;
mod graph;
mod json;
mod layout;
pub mod logic;
pub mod lts;
mod model;
mod net;
pub mod petri;
mod planner;
pub mod reduce;
pub mod report;
mod schedule;
mod snapshot;
mod synthesize;
mod verify;
mod view;
mod yard;

pub use base::{
    Cancellation, Context, Count, EngineKind, Error, ErrorKind, Hint, Location, Observer, Result,
};
pub use check::{
    Audit, Blocker, DoomedGroup, ForbiddenState, Move, NextMove, Role, SectionAudit, Standing,
    Stuck, Verdict, YardState, audit, check, check_quick, doomed_group,
};
pub use explore::{Counts, LabelDetail, stream, unfold};
pub use model::{Model, ModelComparison, ModelKind, OpenOptions, WitnessRun};
pub use net::{Endpoint, Net};
pub use schedule::{Schedule, StuckGroup, schedule};
pub use synthesize::{
    MonitorPlace, MonitoredNet, NewSection, Supervision, Synthesis, Term, synthesize,
};
pub use verify::{Decision, Verification, Verifier, VerifyOptions};
pub use view::{Method, ModelInfo};
pub use yard::{Selection, Warning, Yard};
