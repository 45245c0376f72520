//! The bytes of a label as characters.

use std::borrow::Cow;

use encoding_rs::WINDOWS_1252;

use crate::base::words::short_line;

/// A message or a picture shows this many characters of a label.
pub(in crate::lts) const SHOWN_CHARACTERS: usize = 100;

/// Decodes the text as UTF-8 if it is valid UTF-8, and as Windows-1252 otherwise.
pub(super) fn decoded(text: &[u8]) -> Cow<'_, str> {
    str::from_utf8(text).map_or_else(
        |_| WINDOWS_1252.decode_without_bom_handling(text).0,
        Cow::Borrowed,
    )
}

/// Shortens the text to one line, for a message or a picture.
pub(in crate::lts) fn abridged(text: &[u8]) -> String {
    short_line(&decoded(text), SHOWN_CHARACTERS)
}

/// Drops the blanks that only lay the text out, so that `f (1, 2)` becomes `f(1,2)`. Blanks inside
/// double quotes stay, and so does one blank between two words.
pub(super) fn without_layout(text: &[u8]) -> String {
    let is_word = |character: char| character.is_alphanumeric() || character == '_';
    let (mut result, mut quoted, mut after_blank) = (String::new(), false, false);
    for character in decoded(text).chars() {
        if character.is_ascii_whitespace() && !quoted {
            after_blank = true;
            continue;
        }
        if std::mem::take(&mut after_blank) && is_word(character) && result.ends_with(is_word) {
            result.push(' ');
        }
        quoted ^= character == '"';
        result.push(character);
    }
    result
}
