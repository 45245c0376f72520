//! Says where a part of a net stands in its file, whatever the format, so that errors can point
//! there.

use std::ops::Range;

use crate::base::words::short_line;
use crate::base::{Error, Location, Message};

/// Some bytes of a file. The default stands for no file, as in a net that a program has built.
#[derive(Clone, Copy, Default)]
pub(crate) struct Source<'t> {
    text: &'t str,
    start: usize,
    end: usize,
}

impl<'t> Source<'t> {
    /// `text` is the whole file.
    pub(super) fn new(text: &'t str, Range { start, end }: Range<usize>) -> Self {
        Self { text, start, end }
    }

    /// Returns the position in the file of the first byte.
    pub(super) fn start(self) -> usize {
        self.start
    }

    /// Returns the position in the file of the byte that follows.
    pub(super) fn end(self) -> usize {
        self.end
    }

    /// Finds the line, which takes a pass over the file up to here.
    pub(super) fn location(self) -> Location {
        Location::in_text(self.text, self.start..self.end)
    }

    /// Makes `error` point here.
    pub(super) fn locate(self, error: Error) -> Error {
        match self.text {
            "" => error,
            _ => error.at(self.location()),
        }
    }

    pub(super) fn error(self, message: impl Into<Message>) -> Error {
        self.locate(Error::input(message))
    }

    /// Returns an error which says that this part of the file passes one of yardnet's limits.
    pub(super) fn too_large(self, message: impl Into<Message>) -> Error {
        self.locate(Error::limit(message))
    }
}

/// Shortens text from the file, so that it fits in a message.
pub(super) fn shown(text: &str) -> String {
    const LONGEST: usize = 120;
    short_line(text, LONGEST)
}
