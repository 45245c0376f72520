//! Prints the likely slips in a yard's file, and refuses the file if the user asks for that.

use annotate_snippets::Level;

use super::console::{self, Console};
use super::progress;
use crate::base::Result;
use crate::base::words::counted;
use crate::yard::Yard;

#[derive(clap::Args)]
#[command(next_help_heading = "General options")]
pub(super) struct WarningOptions {
    /// Refuse a yard or a formula that has warnings, with exit 2
    #[arg(long, global = true)]
    pub(super) deny_warnings: bool,
}

/// Warnings are printed even under `--quiet`, since a slip can turn a verdict.
pub(super) fn report(yard: &Yard, console: &Console) -> Result<()> {
    let level = if console.deny_warnings {
        Level::ERROR
    } else {
        Level::WARNING
    };
    for warning in yard.warnings() {
        progress::end_phase();
        console::print_diagnostic(level.clone(), &warning.0);
    }
    match yard.warnings().len() {
        count @ 1.. if console.deny_warnings => Err(yard.error(format!(
            "--deny-warnings refuses this yard, which has {}",
            counted(count, "warning")
        ))),
        _ => Ok(()),
    }
}
