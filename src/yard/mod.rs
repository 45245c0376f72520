//! Reads and writes the yard file, which lists trains, their missions, and the sections that hold
//! them back.

mod counts;
mod general;
mod lookalikes;
mod mission;
mod names;
mod node;
mod parse;
mod selection;
mod slips;
mod train;
mod warning;
pub(crate) mod write;

use std::ops::Range;
use std::path::Path;

use crate::base::input::{Input, without_lone_returns};
use crate::base::output::without_gz;
use crate::base::{Context, Error, Location, Message, Result};
use crate::net::{Net, SectionId};
use crate::snapshot;

pub use selection::Selection;
pub use warning::Warning;

/// This is the newest version of the file format. Format 2 only adds to format 1, so one reader
/// serves both.
pub(crate) const FORMAT: i64 = 2;

/// This is the largest yard file, in bytes.
const LARGEST_FILE: u64 = 16 << 20;

/// This is the largest snapshot, in bytes. Most of a snapshot is skipped, so it may be larger than a
/// yard file.
const LARGEST_SNAPSHOT: u64 = 256 << 20;

/// This is the largest limit of a section. With a train's count added, it still fits a signed 32-bit
/// number.
pub(crate) const LARGEST_LIMIT: u32 = 1_000_000_000;

/// This is a yard as its file describes it. [`Net::new`](crate::Net::new) makes it ready for use.
///
/// The file is TOML, or a dispatching snapshot in JSON: a route table or a DISPLIB problem.
#[derive(Clone, Debug)]
pub struct Yard {
    /// This is the whole yard, with no selection applied. Its sections may start over their limits.
    pub(crate) net: Net,
    pub(crate) source: Source,
    warnings: Vec<Warning>,
    file: String,
}

/// This is what is kept of the file that a yard was read from.
#[derive(Clone, Debug)]
pub(crate) enum Source {
    Toml {
        /// The text is kept for errors that only show once options apply, and for `synthesize` to edit.
        text: String,
        /// These are the bytes that set each section's limit.
        limit_spans: Vec<Range<usize>>,
    },
    Snapshot {
        /// The note tells the user what was left out.
        note: String,
    },
}

impl Yard {
    /// Reads a yard file or a snapshot. `-` is standard input. The observer of `context` gets a note
    /// on what was left out of a snapshot.
    pub fn read(path: impl AsRef<Path>, context: &Context) -> Result<Self> {
        Self::from_input(Input::open(path.as_ref())?, context)
    }

    /// Parses the text of a yard file or of a snapshot. `file` is the name that errors give it, and
    /// its stem names a yard that has no `name`.
    pub fn parse(text: &str, file: &str) -> Result<Self> {
        let text = &*without_lone_returns(text);
        let yard = if snapshot::is_json(text.as_bytes()) {
            Self::from_snapshot(text, file)
        } else {
            parse::yard(text, file)
        };
        yard.map_err(|error| error.in_file(file))
    }

    fn from_snapshot(text: &str, file: &str) -> Result<Self> {
        let snapshot::Snapshot {
            net,
            note,
            warnings,
        } = snapshot::parse(text, stem(file))?;
        Ok(Self {
            net,
            source: Source::Snapshot { note },
            warnings: Warning::all(warnings, file),
            file: file.to_owned(),
        })
    }

    pub(crate) fn from_input(input: Input<'_>, context: &Context) -> Result<Self> {
        let file = input.name().to_owned();
        let is_snapshot = snapshot::is_json(input.head());
        let limit = if is_snapshot {
            LARGEST_SNAPSHOT
        } else {
            LARGEST_FILE
        };
        let yard = Self::parse(&input.into_text(limit, None, context)?, &file)?;
        if let Source::Snapshot { note } = &yard.source {
            context.note(format!("{file} is {note}"));
        }
        Ok(yard)
    }

    /// Returns the likely slips in the file, in order of line. A verdict on a yard with a slip may be
    /// a true answer to the wrong question.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Returns the yard's name.
    pub fn name(&self) -> &str {
        self.net.name()
    }

    /// Returns an error that points at the limit of a section.
    fn limit_error(&self, section: SectionId, message: impl Into<Message>) -> Error {
        let error = self.error(message);
        match &self.source {
            Source::Toml { text, limit_spans } => error.at(Location::in_text(
                text,
                limit_spans[section.index()].clone(),
            )),
            Source::Snapshot { .. } => error,
        }
    }

    pub(crate) fn error(&self, message: impl Into<Message>) -> Error {
        Error::input(message).in_file(&self.file)
    }
}

/// Returns the name of a yard whose file gives it none.
fn stem(file: &str) -> &str {
    let stem = Path::new(without_gz(file))
        .file_stem()
        .and_then(|stem| stem.to_str());
    stem.filter(|stem| !stem.trim().is_empty())
        .unwrap_or("yard")
}
