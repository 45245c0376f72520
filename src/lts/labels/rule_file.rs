//! CADP's hiding files (.hid) and renaming files (.ren).
//!
//! The first line is `hide`, `hide all but` or `rename`. Each further line has a basic regular
//! expression of POSIX, perhaps in quotes, that must match a whole label. In a renaming file, `->` and
//! the new label follow it.

use std::cell::Cell;
use std::ops::Range;
use std::path::Path;

use super::regex::{Regex, Replacement};
use super::shortlist::Shortlist;
use super::substitution::replaced;
use super::text::{abridged, decoded};
use crate::base::input::Input;
use crate::base::words::{listed, shortened};
use crate::base::{Context, Error, Hint, Location, Result, message};

const LARGEST_FILE: u64 = 16 << 20;

/// What a rule file is given for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Purpose {
    Hide,
    Rename,
}

/// The text of a rule file that is known to be valid. It is compiled anew for each use, because a
/// `Relabelling` must be cloned and compared, and compiled rules cannot be.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct RuleFile {
    name: String,
    text: String,
    purpose: Purpose,
}

struct Rule<'a> {
    /// This is the place of the left side in the file, without its quotes.
    span: Range<usize>,
    regex: Regex,
    /// A renaming rule has a right side, here as it is written and as it is parsed.
    new: Option<(&'a str, Replacement)>,
    has_matched: Cell<bool>,
}

/// The rules of one file, ready to be applied.
pub(super) struct FileRules<'a> {
    file: &'a RuleFile,
    /// Whether the header is `hide all but`.
    is_negative: bool,
    rules: Vec<Rule<'a>>,
    shortlist: Shortlist,
}

impl RuleFile {
    pub(super) fn read(path: &Path, purpose: Purpose, context: &Context) -> Result<Self> {
        let input = Input::open(path)?;
        let name = input.name().to_owned();
        let text = input.into_text(LARGEST_FILE, None, context)?;
        let file = Self {
            name,
            text,
            purpose,
        };
        file.compile()?;
        Ok(file)
    }

    pub(super) fn compile(&self) -> Result<FileRules<'_>> {
        let mut start = 0;
        let lines = self.text.split_inclusive('\n').map(|line| {
            start += line.len();
            self.trimmed(start - line.len()..start)
        });
        // Some editors end a file with Ctrl-Z.
        let mut lines = lines.filter(|line| !matches!(&self.text[line.clone()], "" | "\x1a"));
        let header = lines
            .next()
            .ok_or_else(|| Error::input("the file is empty").in_file(&self.name))?;
        let is_negative = self.header(header)?;
        // CADP allows a line break on either side of `->`, so a rule may continue on the next line.
        let mut rules: Vec<Range<usize>> = Vec::new();
        for line in lines {
            let continues = |last: &Range<usize>| {
                let (before, after) = (&self.text[last.clone()], &self.text[line.clone()]);
                (after.starts_with("->") && self.arrow(last.clone()).is_err())
                    || (before.ends_with("->") && !after.contains("->"))
            };
            match rules.last_mut() {
                Some(last) if self.purpose == Purpose::Rename && continues(last) => {
                    last.end = line.end
                }
                _ => rules.push(line),
            }
        }
        let rules = rules.into_iter().map(|rule| self.rule(rule));
        let rules: Vec<Rule<'_>> = rules.collect::<Result<_>>()?;
        Ok(FileRules {
            file: self,
            is_negative,
            shortlist: Shortlist::new(rules.iter().map(|rule| vec![rule.regex.clue()])),
            rules,
        })
    }

    fn error(&self, cause: impl Into<String>, span: Range<usize>) -> Error {
        let error = Error::input(cause.into()).at(Location::in_text(&self.text, span));
        error.in_file(&self.name)
    }

    fn trimmed(&self, span: Range<usize>) -> Range<usize> {
        let text = &self.text[span.clone()];
        let start = span.end - text.trim_start().len();
        start..start + text.trim().len()
    }

    /// Checks the header, and says whether it is `hide all but`.
    fn header(&self, span: Range<usize>) -> Result<bool> {
        let words: Vec<&str> = self.text[span.clone()].split_whitespace().collect();
        let (cause, help) = match (self.purpose, &words[..]) {
            (Purpose::Hide, ["hide"]) | (Purpose::Rename, ["rename"]) => return Ok(false),
            (Purpose::Hide, ["hide", "all", "but"]) => return Ok(true),
            (Purpose::Hide, ["rename"]) => (
                "this is a renaming file",
                message!["give it to ", Hint::RenameFile],
            ),
            (Purpose::Rename, ["hide"] | ["hide", "all", "but"]) => (
                "this is a hiding file",
                message!["give it to ", Hint::HideFile],
            ),
            (Purpose::Hide, _) => (
                "the header is missing",
                "a hiding file has just `hide` or `hide all but` on its first line".into(),
            ),
            (Purpose::Rename, _) => (
                "the header is missing",
                "a renaming file has just `rename` on its first line".into(),
            ),
        };
        Err(self.error(cause, span).with_help(help))
    }

    fn rule(&self, line: Range<usize>) -> Result<Rule<'_>> {
        let (left, right) = match self.purpose {
            Purpose::Hide => (line, None),
            Purpose::Rename => {
                let arrow = self.arrow(line.clone())?;
                (line.start..arrow, Some(self.unquoted(arrow + 2..line.end)?))
            }
        };
        let span = self.unquoted(left)?;
        let regex = Regex::basic(&self.text[span.clone()]);
        let regex = regex.map_err(|cause| self.error(cause, span.clone()))?;
        let new = right.map(|right| {
            let text = &self.text[right.clone()];
            let replacement = Replacement::basic(text);
            regex.check(&replacement).map_err(|cause| {
                let help = "a group is written as `\\(` and `\\)`";
                self.error(cause, right).with_help(help)
            })?;
            Ok::<_, Error>((text, replacement))
        });
        Ok(Rule {
            span,
            new: new.transpose()?,
            regex,
            has_matched: Cell::new(false),
        })
    }

    /// Finds the `->` of a line. One inside a quoted left side belongs to the pattern.
    fn arrow(&self, line: Range<usize>) -> Result<usize> {
        let text = &self.text[line.clone()];
        let mut arrows = text.match_indices("->").map(|(at, _)| at);
        let follows_quotes = |&at: &usize| at > 1 && text[1..at].trim_end().ends_with('"');
        let after_quotes = text
            .starts_with('"')
            .then(|| arrows.clone().find(follows_quotes));
        let arrow = after_quotes.flatten().or_else(|| arrows.next());
        arrow.map(|at| line.start + at).ok_or_else(|| {
            let help = "a rule is written as `\"OLD\" -> \"NEW\"`";
            self.error("the rule has no `->`", line).with_help(help)
        })
    }

    /// Narrows one side of a rule to what lies inside its blanks and its quotes.
    fn unquoted(&self, span: Range<usize>) -> Result<Range<usize>> {
        let span = self.trimmed(span);
        match self.text[span.clone()].as_bytes() {
            [] | b"\"\"" => Err(self.error("the pattern or the new label is empty", span)),
            [b'"', .., b'"'] => Ok(span.start + 1..span.end - 1),
            [b'"', ..] => Err(self.error("the text does not end with its closing quote", span)),
            _ => Ok(span),
        }
    }
}

impl<'a> FileRules<'a> {
    fn candidates(&self, spellings: &[&[u8]]) -> impl Iterator<Item = &Rule<'a>> {
        let places = self.shortlist.rules_for(spellings);
        places.into_iter().map(|place| &self.rules[place])
    }

    /// Says whether the file hides a label that has these spellings.
    pub(super) fn hides(&self, spellings: &[&[u8]]) -> Result<bool> {
        if self.file.purpose != Purpose::Hide {
            return Ok(false);
        }
        let mut is_listed = false;
        for rule in self.candidates(spellings) {
            // After one rule has matched, the others are tried only if they have never matched, so
            // that they are not wrongly reported as unused.
            for text in spellings {
                if !(is_listed && rule.has_matched.get()) {
                    let matches = rule.regex.is_match(&decoded(text));
                    if matches.map_err(|cause| self.file.error(cause, rule.span.clone()))? {
                        is_listed = true;
                        rule.has_matched.set(true);
                    }
                }
            }
        }
        Ok(is_listed != self.is_negative)
    }

    /// Applies the first rule that matches. Returns its right side as written, and the new label.
    /// The hidden action matches only a rule that spells it out, so that `.*` leaves it hidden.
    pub(super) fn rename(
        &self,
        spellings: &[&[u8]],
        is_hidden: bool,
    ) -> Result<Option<(&'a str, String)>> {
        for rule in self.candidates(spellings) {
            let Some((written, replacement)) = &rule.new else {
                continue;
            };
            let old = self.file.text[rule.span.clone()].as_bytes();
            for text in spellings.iter().filter(|text| !is_hidden || **text == old) {
                let new = replaced(&rule.regex, text, replacement);
                if let Some(new) = new.map_err(|cause| self.file.error(cause, rule.span.clone()))? {
                    rule.has_matched.set(true);
                    return Ok(Some((written, new)));
                }
            }
        }
        Ok(None)
    }

    pub(super) fn note_unused(&self, context: &Context) {
        let unused = self.rules.iter().filter(|rule| !rule.has_matched.get());
        let patterns = unused.map(|rule| abridged(self.file.text[rule.span.clone()].as_bytes()));
        let patterns = listed(shortened(patterns.map(|pattern| format!("`{pattern}`"))));
        if !patterns.is_empty() {
            context.note(format!(
                "{} has rules that apply to no label: {patterns}; a rule must match a whole label, \
                 arguments included",
                self.file.name
            ));
        }
    }
}
