//! Results on standard output, as text or JSON, and errors on standard error.

use std::io::Write;
use std::path::Path;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use clap::builder::styling::{AnsiColor, Style};

use super::flags::flag;
use super::progress;
use crate::base::{Context, Error, Result, output};

/// This style is for good news. Colour is dropped where the terminal or `NO_COLOR` says so.
pub(super) const GOOD: Style = AnsiColor::Green.on_default().bold();
/// This style is for bad news.
pub(super) const BAD: Style = AnsiColor::Red.on_default().bold();

#[derive(Clone)]
pub(super) struct Console {
    pub(super) context: Context,
    pub(super) json: bool,
    pub(super) quiet: bool,
    pub(super) deny_warnings: bool,
}

impl Console {
    /// Prints a command's result: `text`, or `json` under `--json`.
    pub(super) fn result(&self, text: &str, json: &impl serde::Serialize) -> Result<()> {
        progress::end_phase();
        let printed = writeln!(anstream::stdout(), "{}", self.chosen(text, json)?);
        match printed {
            Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
                Err(Error::from(error).in_file("standard output"))
            }
            _ => Ok(()),
        }
    }

    /// Like [`result`](Self::result), for a command that has written `path`. Where that is standard
    /// output, the result gives way to standard error.
    pub(super) fn wrote(
        &self,
        path: &Path,
        text: &str,
        json: &impl serde::Serialize,
    ) -> Result<()> {
        if !output::is_stdout(path) {
            return self.result(text, json);
        }
        if self.json && !self.quiet {
            self.aside(text, json)?;
        }
        Ok(())
    }

    /// Like [`result`](Self::result), on standard error.
    pub(super) fn aside(&self, text: &str, json: &impl serde::Serialize) -> Result<()> {
        progress::end_phase();
        let _ = writeln!(anstream::stderr(), "{}", self.chosen(text, json)?);
        Ok(())
    }

    fn chosen(&self, text: &str, json: &impl serde::Serialize) -> Result<String> {
        if self.json {
            return Ok(serde_json::to_string_pretty(json).map_err(std::io::Error::from)?);
        }
        Ok(text.trim_end().to_owned())
    }
}

pub(super) fn print_error(error: &Error) {
    print_diagnostic(Level::ERROR, error);
}

/// Prints an error or a warning, with the line that it is about.
pub(super) fn print_diagnostic(level: Level<'_>, error: &Error) {
    let (cause, help) = error.messages();
    let cause = cause.spelt(flag);
    let title = match (error.file(), error.location()) {
        (Some(file), None) => format!("{file}: {cause}"),
        _ => cause,
    };
    let mut group = Group::with_title(level.primary_title(title));
    if let Some(location) = error.location() {
        let snippet = Snippet::source(location.excerpt()).line_start(location.line() as usize);
        let mark = AnnotationKind::Primary.span(location.marked());
        group = group.element(snippet.path(error.file()).annotation(mark));
    }
    let group = group.elements(help.map(|help| Level::HELP.message(help.spelt(flag))));
    let _ = writeln!(
        anstream::stderr(),
        "{}",
        Renderer::styled().render(&[group])
    );
}
