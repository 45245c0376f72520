//! Minimisation, comparison and formulas.

mod commands;
mod comparison;
mod corpus;
mod families;
mod formula;
mod growth;
mod minimisation;
mod naive;
mod naive_preorders;
mod preorders;
#[path = "../support/mod.rs"]
mod support;
mod system;
mod unpackaged;
mod verify;
