//! Reading and exploring the nets of CPN Tools.

mod commands;
mod corpus;
mod exports;
pub mod files;
mod firing;
mod growth;
mod language;
mod naive;
mod random_ml;
mod refusals;
