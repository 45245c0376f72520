//! The models in the nine languages, and `crosscheck`.

mod checkers;
mod command;
#[cfg(unix)]
mod crosscheck;
#[cfg(windows)]
mod crosscheck_windows;
mod index;
mod kernel;
mod models;
mod unpackaged;
mod yards;
