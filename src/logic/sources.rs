//! The texts that a formula is read from: its own, and those of the libraries that it includes.

use std::path::Path;
use std::sync::Arc;

use crate::base::input::Input;
use crate::base::{Context, Error, Location, Result};

/// A formula with its libraries, or a specification, may have this many bytes.
pub(super) const LONGEST_TEXT: u64 = 64 << 20;

/// Returns the text of a file, and its name for messages.
pub(super) fn read_text(path: &Path, context: &Context) -> Result<(String, String)> {
    let input = Input::open(path)?;
    let name = input.name().to_owned();
    Ok((input.into_text(LONGEST_TEXT, None, context)?, name))
}

/// The texts lie one after another, so a single byte offset names both a file and a place in it.
#[derive(Clone, Debug)]
pub(super) struct Sources {
    /// The formulas of one property file share its text.
    text: Arc<String>,
    /// The name of each file, after the byte where it starts.
    files: Vec<(usize, String)>,
}

impl Sources {
    pub(super) fn new(text: &str, name: &str) -> Self {
        Self {
            text: text.to_owned().into(),
            files: vec![(0, name.to_owned())],
        }
    }

    /// Appends a file, and returns the byte where it starts.
    pub(super) fn push(&mut self, text: &str, name: &str) -> usize {
        // This keeps the end of one file apart from the start of the next.
        let whole = Arc::make_mut(&mut self.text);
        whole.push('\n');
        let start = whole.len();
        *whole += text;
        self.files.push((start, name.to_owned()));
        start
    }

    pub(super) fn text(&self) -> &str {
        &self.text
    }

    /// Returns the text of the first file, without the libraries that it includes.
    pub(super) fn own_text(&self) -> &str {
        self.file_at(0).1
    }

    /// Returns the name of the first file, which is the formula's own.
    pub(super) fn name(&self) -> &str {
        &self.files[0].1
    }

    /// Says whether the byte `at` is in an included library, and not in the formula's own file.
    pub(super) fn is_in_library(&self, at: usize) -> bool {
        self.files.get(1).is_some_and(|library| library.0 <= at)
    }

    /// Returns the name and the text of the file that has the byte `at`, and the offset within it.
    fn file_at(&self, at: usize) -> (&str, &str, usize) {
        let next = self.files.partition_point(|file| file.0 <= at);
        let end = (self.files.get(next)).map_or(self.text.len(), |file| file.0 - 1);
        let (start, name) = &self.files[next - 1];
        (name, &self.text[*start..end], at - start)
    }

    /// Returns the place of a byte as `file:line`.
    pub(super) fn place(&self, at: usize) -> String {
        let (name, text, at) = self.file_at(at);
        format!("{name}:{}", Location::in_text(text, at..at).line())
    }

    /// Makes an error that marks the word at the byte `at`. `make` is given the column.
    pub(super) fn error_at(&self, at: usize, make: impl FnOnce(usize) -> Error) -> Error {
        let (name, text, at) = self.file_at(at);
        let (before, after) = text.split_at(text.floor_char_boundary(at));
        let column = 1 + before.chars().rev().take_while(|&c| c != '\n').count();
        let word = after.find(|c: char| !c.is_alphanumeric() && c != '_');
        let end = text.ceil_char_boundary(at + word.unwrap_or(after.len()).max(1));
        make(column)
            .in_file(name)
            .at(Location::in_text(text, at..end))
    }
}
