//! Reads the words and symbols of a text in mCRL2's syntax, and keeps the terms that are built from them.

use super::{Logic, Name, Operator, TermId, Terms, Variable, add, join};
use crate::logic::fault::{DEEPEST, Fallible, Fault};

pub(super) struct Parser<'t> {
    pub(super) text: &'t str,
    /// The next word or symbol starts at this byte. Blanks and comments are already skipped.
    pub(super) at: usize,
    pub(super) terms: Terms,
    /// These data variables are in scope, the innermost last.
    pub(super) variables: Vec<Variable>,
    /// These fixpoints are in scope, each with its number and its count of parameters.
    pub(super) fixpoints: Vec<(Name, usize, usize)>,
    pub(super) fixpoint_count: usize,
    pub(super) logic: Logic,
    depth: usize,
}

pub(super) fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | '\'')
}

impl<'t> Parser<'t> {
    pub(super) fn new(text: &'t str) -> Self {
        let mut parser = Self {
            text,
            at: 0,
            terms: Terms::default(),
            variables: Vec::new(),
            fixpoints: Vec::new(),
            fixpoint_count: 0,
            logic: Logic::MuCalculus,
            depth: 0,
        };
        parser.advance(0);
        parser
    }

    pub(super) fn rest(&self) -> &'t str {
        &self.text[self.at..]
    }

    /// Moves on by `bytes`, and then past any blanks and comments.
    pub(super) fn advance(&mut self, bytes: usize) {
        let mut rest = self.text[self.at + bytes..].trim_start();
        while rest.starts_with('%') {
            let after = rest.split_once('\n').map_or("", |parts| parts.1);
            rest = after.trim_start();
        }
        self.at = self.text.len() - rest.len();
    }

    /// Returns the name or the number that comes next, or else an empty string.
    pub(super) fn word(&self) -> &'t str {
        let rest = self.rest();
        let end = rest.find(|character| !is_in_word(character));
        let length = if rest.starts_with('\'') { Some(0) } else { end };
        &rest[..length.unwrap_or(rest.len())]
    }

    pub(super) fn sees(&self, token: &str) -> bool {
        if token.starts_with(is_in_word) {
            return self.word() == token;
        }
        // SPIN and NuSMV write an implication with this arrow.
        if token == "=>" && self.logic.is_temporal() && self.rest().starts_with("->") {
            return true;
        }
        self.rest().starts_with(token) && !(token == "|" && self.rest().starts_with("||"))
    }

    pub(super) fn eat(&mut self, token: &str) -> bool {
        let is_there = self.sees(token);
        if is_there {
            self.advance(token.len());
        }
        is_there
    }

    pub(super) fn expect(&mut self, token: &str) -> Fallible<()> {
        match self.eat(token) {
            true => Ok(()),
            false => Err(self.expected(&format!("`{token}`"))),
        }
    }

    pub(super) fn expected(&self, wanted: &str) -> Fault {
        let found = match (self.word(), self.rest().chars().next()) {
            (_, None) => "the end of the text".to_owned(),
            (_, Some('@')) => return Fault::new(self.at, "time (`@`) is not supported"),
            ("", Some(symbol)) => format!("`{}`", symbol.escape_debug()),
            (word, _) => format!("`{}`", &word[..word.floor_char_boundary(40)]),
        };
        Fault::new(self.at, format!("expected {wanted}, but found {found}"))
    }

    pub(super) fn name(&mut self, wanted: &str) -> Fallible<Name> {
        let word = self.word();
        if !word.starts_with(|first: char| !first.is_ascii_digit()) {
            return Err(self.expected(wanted));
        }
        self.advance(word.len());
        Ok(word.into())
    }

    /// Reads one item or more, with `separator` between them.
    pub(super) fn separated<T>(
        &mut self,
        separator: &str,
        mut item: impl FnMut(&mut Self) -> Fallible<T>,
    ) -> Fallible<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Reads a list in parentheses, if one comes next.
    pub(super) fn arguments<T>(
        &mut self,
        item: impl FnMut(&mut Self) -> Fallible<T>,
    ) -> Fallible<Vec<T>> {
        if !self.eat("(") {
            return Ok(Vec::new());
        }
        let items = self.separated(",", item)?;
        self.expect(")")?;
        Ok(items)
    }

    /// Runs `parse` one level deeper.
    pub(super) fn nested<T>(
        &mut self,
        parse: impl FnOnce(&mut Self) -> Fallible<T>,
    ) -> Fallible<T> {
        if self.depth == DEEPEST {
            return Err(Fault::too_deep(self.at));
        }
        self.depth += 1;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }

    pub(super) fn add(
        &mut self,
        at: usize,
        operator: Operator,
        operands: Vec<TermId>,
    ) -> Fallible<TermId> {
        add(&mut self.terms, at, operator, operands)
    }

    pub(super) fn join(&mut self, operator: Operator, operands: Vec<TermId>) -> Fallible<TermId> {
        join(&mut self.terms, operator, operands)
    }

    /// Reads `=>`, `||` and `&&` over `operand`s. They bind alike on every level of the language.
    pub(super) fn connectives(
        &mut self,
        operand: fn(&mut Self) -> Fallible<TermId>,
    ) -> Fallible<TermId> {
        let mut parts = self.separated("=>", |parser| {
            let alternatives = parser.separated("||", |parser| {
                let conjuncts = parser.separated("&&", |parser| parser.nested(operand))?;
                parser.join(Operator::And, conjuncts)
            })?;
            parser.join(Operator::Or, alternatives)
        })?;
        // Implication groups to the right.
        parts.reverse();
        parts[1..].iter().try_fold(parts[0], |whole, &part| {
            self.add(self.terms[part].at, Operator::Implies, vec![part, whole])
        })
    }
}
