//! Yards: their file, their verdict, and the sections that mend them.

mod check;
#[cfg(unix)]
mod cluster_recipe;
mod engines;
mod file;
mod format_2;
mod general;
mod naive_snapshot;
mod parts;
mod schedule;
mod snapshot;
mod synthesize;
mod warnings;
