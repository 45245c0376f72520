//! The one error type: a cause, where it lies, and what to do about it.

use std::fmt;
use std::io;
use std::ops::Range;

use super::{Hint, Message};

/// The result of anything in yardnet that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why an operation failed. `Display` gives file, line, cause and advice.
#[derive(Debug)]
pub struct Error(Box<Details>);

#[derive(Debug)]
struct Details {
    kind: ErrorKind,
    message: Message,
    file: Option<String>,
    location: Option<Location>,
    help: Option<Message>,
    source: Option<io::Error>,
}

/// The broad class of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file or an option is wrong.
    Input,
    /// A file could not be read or written.
    Io,
    /// The work does not fit in memory, on the disk, or within one of yardnet's limits.
    Limit,
    /// A [`Cancellation`](crate::Cancellation) has stopped the work.
    Cancelled,
}

/// The place in a file where an [`Error`] lies.
#[derive(Clone, Debug)]
pub struct Location {
    line: u64,
    column: u64,
    excerpt: String,
    marked: Range<usize>,
}

impl Location {
    /// Locates the bytes `span` of `text`, which is a whole file.
    pub(crate) fn in_text(text: &str, span: Range<usize>) -> Self {
        let at = text.floor_char_boundary(span.start);
        let start = text[..at].rfind('\n').map_or(0, |newline| newline + 1);
        let end = text[at..]
            .find('\n')
            .map_or(text.len(), |length| at + length);
        let line = memchr::memchr_iter(b'\n', &text.as_bytes()[..at]).count() as u64 + 1;
        Self::on_line(
            line,
            &text[start..end],
            at - start..span.end.saturating_sub(start),
        )
    }

    /// Locates the bytes `span` of `text`, which is line `line` of its file, counted from 1.
    pub(crate) fn on_line(line: u64, text: &str, span: Range<usize>) -> Self {
        // A line can be megabytes long, so keep only what surrounds the fault.
        const MARGIN: usize = 120;
        let text = text.trim_end_matches(['\r', '\n']);
        let at = text.floor_char_boundary(span.start);
        let start = text.floor_char_boundary(at.saturating_sub(MARGIN));
        let end = text.floor_char_boundary(at + 2 * MARGIN);
        let marked = at - start..text.floor_char_boundary(span.end).clamp(at, end) - start;
        Self {
            line,
            column: text[..at].chars().count() as u64 + 1,
            excerpt: text[start..end].to_owned(),
            marked,
        }
    }

    /// Returns the line number, counted from 1.
    pub fn line(&self) -> u64 {
        self.line
    }

    /// Returns the number of the first character at fault within its line, counted from 1.
    pub fn column(&self) -> u64 {
        self.column
    }

    /// Returns the text of the line, shortened if it is very long.
    pub fn excerpt(&self) -> &str {
        &self.excerpt
    }

    /// Returns the bytes of [`excerpt`](Self::excerpt) that are at fault.
    pub fn marked(&self) -> Range<usize> {
        self.marked.clone()
    }
}

impl Error {
    fn new(kind: ErrorKind, message: Message) -> Self {
        Self(Box::new(Details {
            kind,
            message,
            file: None,
            location: None,
            help: None,
            source: None,
        }))
    }

    pub(crate) fn input(message: impl Into<Message>) -> Self {
        Self::new(ErrorKind::Input, message.into())
    }

    pub(crate) fn limit(message: impl Into<Message>) -> Self {
        Self::new(ErrorKind::Limit, message.into())
    }

    /// Returns a copy that says the same. It lacks the source, which cannot be copied.
    pub(crate) fn duplicate(&self) -> Self {
        let Details {
            kind,
            message,
            file,
            location,
            help,
            ..
        } = &*self.0;
        Self(Box::new(Details {
            kind: *kind,
            message: message.clone(),
            file: file.clone(),
            location: location.clone(),
            help: help.clone(),
            source: None,
        }))
    }

    pub(super) fn cancelled() -> Self {
        Self::new(ErrorKind::Cancelled, "the work was cancelled".into())
    }

    /// Records the file at fault, unless the error already names one.
    pub(crate) fn in_file(mut self, file: impl fmt::Display) -> Self {
        self.0.file.get_or_insert_with(|| file.to_string());
        self
    }

    pub(crate) fn at(mut self, location: Location) -> Self {
        self.0.location = Some(location);
        self
    }

    pub(crate) fn with_help(mut self, help: impl Into<Message>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    /// Returns the broad class of the error.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// Returns the cause alone, with no place and no advice.
    pub fn message(&self) -> &str {
        self.0.message.as_str()
    }

    /// Returns the file at fault, where there is one.
    pub fn file(&self) -> Option<&str> {
        self.0.file.as_deref()
    }

    /// Returns the line at fault, where there is one.
    pub fn location(&self) -> Option<&Location> {
        self.0.location.as_ref()
    }

    /// Returns advice on what to do about the error.
    pub fn help(&self) -> Option<&str> {
        self.0.help.as_ref().map(Message::as_str)
    }

    /// Returns the settings that the cause and the advice point to.
    pub fn hints(&self) -> impl Iterator<Item = Hint> {
        let (cause, help) = self.messages();
        cause
            .hints()
            .chain(help.into_iter().flat_map(Message::hints))
    }

    /// Returns the cause and the advice as [`Message`]s, so that the caller can name the settings
    /// in them in its own way.
    pub(crate) fn messages(&self) -> (&Message, Option<&Message>) {
        (&self.0.message, self.0.help.as_ref())
    }
}

impl From<io::Error> for Error {
    fn from(source: io::Error) -> Self {
        use io::ErrorKind::{FileTooLarge, OutOfMemory, QuotaExceeded, StorageFull};
        let kind = match source.kind() {
            StorageFull | QuotaExceeded | FileTooLarge | OutOfMemory => ErrorKind::Limit,
            _ => ErrorKind::Io,
        };
        let mut error = Self::new(kind, source.to_string().into());
        error.0.source = Some(source);
        error
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.file(), self.location()) {
            (Some(file), Some(location)) => write!(f, "{file}:{}: ", location.line)?,
            (Some(file), None) => write!(f, "{file}: ")?,
            (None, Some(location)) => write!(f, "line {}: ", location.line)?,
            (None, None) => {}
        }
        f.write_str(self.message())?;
        self.help()
            .map_or(Ok(()), |help| write!(f, "\nhelp: {help}"))
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.0.source.as_ref().map(|source| source as _)
    }
}
