//! Regular expressions and globs that match a whole label, and the text that replaces a match.

use fancy_regex::{Expr, RegexBuilder};

use super::posix::{next, push_literal, translated};
use super::shortlist::Clue;

/// A compiled expression. Its errors are plain messages, to which the caller adds the file and the
/// line.
pub(crate) struct Regex {
    /// An expression that is only text is not compiled, which would take far more time and memory than
    /// the matching. Its text is then the one piece of the clue.
    compiled: Option<fancy_regex::Regex>,
    clue: Clue,
}

/// What the wildcards of a glob are for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Wildcards {
    /// They only select labels.
    Select,
    /// Each wildcard is a capture group, for a renaming. A `?` then does not match a `!`, so that a
    /// rule for the input `req?` leaves the output `req!` alone. A `*` prefers text whose brackets
    /// balance, so that `put(*, *)` captures `1` and `f(2, 3)` from `put(1, f(2, 3))`.
    Capture,
}

impl Regex {
    /// Compiles an expression in the syntax of Perl, such as `put\((\d+)\)`.
    pub(super) fn new(pattern: &str) -> Result<Self, String> {
        const MOST_BYTES: usize = 4 << 20;
        // Without this first parse, the pattern `a)(b` would close the group that is put around it.
        let compiled = Expr::parse_tree(pattern).and_then(|tree| {
            let mut clue = vec![String::new()];
            let is_text = add_pieces(&tree.expr, &mut clue);
            let mut builder = RegexBuilder::new(&format!("^(?s:{pattern})$"));
            let compiled = (!is_text).then(|| builder.delegate_size_limit(MOST_BYTES).build());
            let compiled = compiled.transpose()?;
            Ok(Self { compiled, clue })
        });
        compiled.map_err(|error| {
            let cause = match error {
                // The position is one in the translated pattern, which the user never sees.
                fancy_regex::Error::ParseError(_, cause) => cause.to_string(),
                other => other.to_string(),
            };
            format!("this regular expression is not valid: {cause}")
        })
    }

    /// Compiles a basic expression of POSIX, as CADP has them, such as `PUT !\([0-9]*\)`.
    pub(crate) fn basic(pattern: &str) -> Result<Self, String> {
        let invalid = |cause| format!("this regular expression is not valid: {cause}");
        Self::new(&translated(pattern).map_err(invalid)?)
    }

    /// Compiles a glob, in which `\*` and `\?` stand for those characters. It overlooks the blanks that
    /// only lay arguments out, so `put(*,2)` matches `put(1, 2)`.
    pub(super) fn glob(pattern: &str, wildcards: Wildcards) -> Result<Self, String> {
        const DEEPEST: usize = 8;
        let balanced = (0..DEEPEST).fold(r"[^()\[\]{}]*".to_owned(), |inner, _| {
            format!(r"(?:[^()\[\]{{}}]|[(\[{{]{inner}[)\]}}])*")
        });
        let (mut text, mut rest, mut is_quoted) = (String::new(), pattern, false);
        let captures = wildcards == Wildcards::Capture;
        while let Some(character) = next(&mut rest) {
            is_quoted ^= character == '"';
            match character {
                '\\' if rest.starts_with(['*', '?']) => {
                    text.extend(['\\'].into_iter().chain(next(&mut rest)))
                }
                '*' if captures => text += &format!("({balanced}|.*)"),
                '?' if captures => text += "([^!])",
                '*' => text += ".*",
                '?' => text += ".",
                ',' | '(' | '!' | ')' if !is_quoted => {
                    // Blanks before this character become optional, except after a capture group.
                    // The group would otherwise capture the label's blank.
                    let before = text.trim_end_matches(' ');
                    if !(captures && before.ends_with(')') && !before.ends_with("\\)")) {
                        text.truncate(before.len());
                    }
                    text += " *";
                    push_literal(&mut text, character);
                    if character != ')' {
                        (text, rest) = (text + " *", rest.trim_start_matches(' '));
                    }
                }
                other => push_literal(&mut text, other),
            }
        }
        Self::new(&text)
    }

    pub(super) fn clue(&self) -> Clue {
        self.clue.clone()
    }

    pub(crate) fn is_match(&self, text: &str) -> Result<bool, String> {
        match &self.compiled {
            Some(compiled) => compiled.is_match(text).map_err(too_hard),
            None => Ok(self.clue[0] == text),
        }
    }

    /// Returns what replaces `text`, if it matches.
    pub(super) fn replace(&self, text: &str, new: &Replacement) -> Result<Option<String>, String> {
        let Some(compiled) = &self.compiled else {
            return Ok(self.is_match(text)?.then(|| new.filled(|_| text)));
        };
        let captures = compiled.captures(text).map_err(too_hard)?;
        Ok(captures.map(|all| new.filled(|group| all.get(group).map_or("", |it| it.as_str()))))
    }

    /// Refuses a replacement that refers to a group which this expression lacks.
    pub(super) fn check(&self, new: &Replacement) -> Result<(), String> {
        let groups = self.compiled.as_ref().map_or(1, |it| it.captures_len());
        new.0.iter().try_for_each(|piece| match piece {
            Piece::Group(group) if *group >= groups => Err(format!(
                "the new label uses capture {group}, which the pattern does not have"
            )),
            _ => Ok(()),
        })
    }
}

/// Appends the text that every match of `expression` has to the last piece of `clue`, and starts a new
/// piece after each part that can vary. Says whether the expression is nothing but text.
fn add_pieces(expression: &Expr, clue: &mut Clue) -> bool {
    match expression {
        Expr::Literal { val, casei: false } => {
            clue.last_mut().into_iter().for_each(|it| it.push_str(val));
            return true;
        }
        Expr::Concat(parts) => return parts.iter().filter(|it| !add_pieces(it, clue)).count() == 0,
        Expr::Group(inner) => _ = add_pieces(inner, clue),
        // Blanks do not count in a clue, so any number of them leaves a piece whole.
        Expr::Repeat { child, .. } if matches!(&**child, Expr::Literal { val, .. } if val == " ") =>
            {}
        _ => clue.push(String::new()),
    }
    false
}

fn too_hard(_: fancy_regex::Error) -> String {
    "this regular expression has too many ways to match a label".to_owned()
}

enum Piece {
    Text(String),
    Group(usize),
}

/// The right side of a rule: text, with references to the groups of the left side.
pub(super) struct Replacement(Vec<Piece>);

impl Replacement {
    fn filled<'t>(&'t self, group: impl Fn(usize) -> &'t str) -> String {
        let pieces = self.0.iter().map(|piece| match piece {
            Piece::Text(text) => text,
            Piece::Group(number) => group(*number),
        });
        pieces.collect()
    }

    /// Parses a replacement of POSIX, in which `\1` is a group and `&` is the whole label.
    pub(super) fn basic(mut rest: &str) -> Self {
        let mut pieces = Vec::new();
        while let Some(character) = next(&mut rest) {
            pieces.push(match character {
                '&' => Piece::Group(0),
                '\\' => match next(&mut rest).unwrap_or('\\') {
                    digit @ '0'..='9' => group(digit),
                    other => Piece::Text(other.into()),
                },
                other => Piece::Text(other.into()),
            });
        }
        Self(pieces)
    }

    /// Parses a replacement in which `$1`, `${1}` and `\1` are a group, and `$$` is a `$`. `glob`
    /// is the left side of the rule, or empty if that is a regular expression. The n-th `*` of the
    /// replacement stands for what the n-th `*` of the glob has matched, and likewise for `?`.
    pub(super) fn typed(mut rest: &str, glob: &str) -> Self {
        let glob = glob.replace("\\*", "").replace("\\?", "");
        let wildcards = glob.chars().filter(|own| "*?".contains(*own));
        let mut wildcards: Vec<(usize, char)> = (1..).zip(wildcards).collect();
        let mut pieces = Vec::new();
        while let Some(character) = next(&mut rest) {
            let (piece, length) = match (character, rest.as_bytes()) {
                ('$' | '\\', [digit @ b'0'..=b'9', ..]) => (group(char::from(*digit)), 1),
                ('$', [b'{', digit @ b'0'..=b'9', b'}', ..]) => (group(char::from(*digit)), 3),
                ('$', [b'$', ..]) => (Piece::Text(character.into()), 1),
                _ => match wildcards.iter().position(|own| own.1 == character) {
                    Some(place) => (Piece::Group(wildcards.remove(place).0), 0),
                    None => (Piece::Text(character.into()), 0),
                },
            };
            pieces.push(piece);
            rest = &rest[length..];
        }
        Self(pieces)
    }
}

fn group(digit: char) -> Piece {
    Piece::Group(digit as usize - '0' as usize)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::support::seed::seeded;

    proptest! {
        #![proptest_config(seeded(500))]

        #[test]
        fn a_match_is_one_of_the_compiled_expression_and_has_the_clue(
            pattern in r"(a|b|B| | \*|\(a\)|\(a\|b\)|\(\?i\)|b\?|\.|\||\\\.){0,4}",
            texts in prop::collection::vec("[abB .]{0,3}", 60),
        ) {
            let regex = Regex::new(&pattern).unwrap();
            let naive = fancy_regex::Regex::new(&format!("^(?s:{pattern})$")).unwrap();
            for text in texts {
                let matches = naive.is_match(&text).unwrap();
                prop_assert_eq!(regex.is_match(&text), Ok(matches));
                let has = |piece: &String| text.replace(' ', "").contains(&piece.replace(' ', ""));
                prop_assert!(!matches || regex.clue.iter().all(has));
            }
        }
    }
}
