//! Parses mCRL2's state formulas, regular formulas and action formulas.

use super::monotonic::require_monotonic;
use super::scanner::{Parser, is_in_word};
use super::specification::is_section;
use super::{Operator, Specification, TermId, Terms, Variable};
use crate::logic::data::Value;
use crate::logic::fault::{Fallible, Fault};
use crate::lts::Regex;

/// Returns the terms of a formula, its root, and the data that its file declares around it.
pub(in crate::logic) fn parse_formula(text: &str) -> Fallible<(Terms, TermId, Specification)> {
    let (mut parser, mut data) = (Parser::new(text), Specification::default());
    let has_sections = is_section(parser.word());
    if has_sections {
        parser.sections(&mut data)?;
        parser.expect("form")?;
    }
    let root = parser.connectives(Parser::state)?;
    if has_sections {
        parser.expect(";")?;
        parser.sections(&mut data)?;
    }
    if !parser.rest().is_empty() {
        return Err(parser.expected("an operator or the end of the formula"));
    }
    require_monotonic(&parser.terms, root)?;
    Ok((parser.terms, root, data))
}

impl Parser<'_> {
    /// Reads a state formula that has no infix operator at its top.
    fn state(&mut self) -> Fallible<TermId> {
        let at = self.at;
        let is_box = self.eat("[");
        if is_box || self.eat("<") {
            let path = self.regular()?;
            self.expect(if is_box { "]" } else { ">" })
                .map_err(|fault| {
                    let goes_on = |next: char| is_in_word(next) || "!?-/:".contains(next);
                    match self.rest().starts_with(goes_on) {
                        true => fault.advising_quotes(),
                        false => fault,
                    }
                })?;
            let body = self.nested(Self::state)?;
            let is_weak = false;
            return self.add(at, Operator::Modality { is_box, is_weak }, vec![path, body]);
        }
        let is_variable = self.fixpoints.iter().any(|it| self.sees(&it.0))
            || self.variables.iter().any(|it| self.sees(&it.name));
        if !is_variable && let Some(term) = self.predicate()? {
            return Ok(term);
        }
        if self.eat("(") {
            let inner = self.connectives(Self::state)?;
            return self.expect(")").map(|()| inner);
        }
        if let Some(term) = self.logical(Self::state)? {
            return Ok(term);
        }
        let is_greatest = self.eat("nu");
        if is_greatest || self.eat("mu") {
            return self.fixpoint(at, is_greatest);
        }
        self.recursion()
    }

    /// Reads what state formulas and action formulas have in common, if that comes next.
    fn logical(&mut self, operand: fn(&mut Self) -> Fallible<TermId>) -> Fallible<Option<TermId>> {
        let at = self.at;
        if self.eat("val") {
            self.expect("(")?;
            let condition = self.expression()?;
            self.expect(")")?;
            return self.add(at, Operator::Val, vec![condition]).map(Some);
        }
        match self.common(operand)? {
            None => self.quantifier(operand),
            found => Ok(found),
        }
    }

    fn fixpoint(&mut self, at: usize, is_greatest: bool) -> Fallible<TermId> {
        let name = self.name("the name of a fixpoint variable")?;
        let assignments = self.arguments(|parser| {
            let name = parser.name("the name of a parameter")?;
            parser.expect(":")?;
            let sort = parser.sort()?;
            parser.expect("=")?;
            Ok((Variable { name, sort }, parser.expression()?))
        })?;
        self.expect(".")?;
        let (parameters, mut operands): (Vec<_>, Vec<_>) = assignments.into_iter().unzip();
        let (outer, number) = (self.variables.len(), self.fixpoint_count);
        self.fixpoint_count += 1;
        self.fixpoints.push((name, number, parameters.len()));
        self.variables.extend(parameters);
        operands.push(self.connectives(Self::state)?);
        self.fixpoints.pop();
        let parameters = self.variables.split_off(outer);
        self.add(
            at,
            Operator::Fixpoint {
                is_greatest,
                number,
                parameters,
            },
            operands,
        )
    }

    fn recursion(&mut self) -> Fallible<TermId> {
        let (at, word) = (self.at, self.word());
        let found = self.fixpoints.iter().rfind(|fixpoint| *fixpoint.0 == *word);
        let Some(&(_, number, count)) = found else {
            let is_data = word.starts_with(|first: char| first.is_ascii_digit())
                || self
                    .variables
                    .iter()
                    .any(|variable| *variable.name == *word);
            let cause = match word {
                "" => return Err(self.expected("a formula")),
                _ if is_data => "a data expression must stand in `val(...)` here".to_owned(),
                "delay" | "yaled" => format!("time (`{word}`) is not supported"),
                "inf" | "sup" | "sum" => {
                    format!("quantitative formulas (`{word}`) are not supported")
                }
                _ => format!("`{word}` is not the variable of a `mu` or `nu` around it"),
            };
            return Err(Fault::new(at, cause));
        };
        self.advance(word.len());
        let arguments = self.arguments(Self::expression)?;
        if arguments.len() != count {
            let wanted = crate::base::words::counted(count, "argument");
            return Err(Fault::new(at, format!("`{word}` takes {wanted}")));
        }
        self.add(at, Operator::Recursion(number), arguments)
    }

    fn regular(&mut self) -> Fallible<TermId> {
        let alternatives = self.separated("+", |parser| {
            let steps = parser.separated(".", Self::repetition)?;
            parser.join(Operator::Sequence, steps)
        })?;
        self.join(Operator::Choice, alternatives)
    }

    fn repetition(&mut self) -> Fallible<TermId> {
        let (at, mut path) = (self.at, self.connectives(Self::action)?);
        self.require_steps(path, true)?;
        loop {
            let before = self.at;
            // A `+` is a choice if a regular formula follows it.
            let operator = if self.eat("*") {
                Operator::Star
            } else if self.eat("+") && self.rest().starts_with([']', '>', ')', '.', '*', '+', '|'])
            {
                Operator::Plus
            } else {
                self.at = before;
                return Ok(path);
            };
            path = self.add(at, operator, vec![path])?;
        }
    }

    /// Refuses a regular formula under a Boolean operator, which only parentheses can put there.
    pub(super) fn require_steps(&self, id: TermId, is_top: bool) -> Fallible<()> {
        use Operator::{And, Implies, Not, Or, Quantifier};
        let term = &self.terms[id];
        match term.operator {
            _ if !is_top && term.operator.is_regular() => Err(Fault::regular_for_action(term.at)),
            Not | And | Or | Implies | Quantifier { .. } => {
                (term.operands.iter()).try_for_each(|&operand| self.require_steps(operand, false))
            }
            _ => Ok(()),
        }
    }

    /// Reads an action formula that has no infix operator at its top.
    pub(super) fn action(&mut self) -> Fallible<TermId> {
        let at = self.at;
        if self.eat("(") {
            let inner = self.regular()?;
            return self.expect(")").map(|()| inner);
        }
        if let Some(term) = self.logical(Self::action)? {
            return Ok(term);
        }
        if self.eat("nil") {
            let nothing = self.add(at, Operator::Literal(Value::Bool(false)), Vec::new())?;
            return self.add(at, Operator::Star, vec![nothing]);
        }
        let operator = if self.rest().starts_with('"') {
            Operator::Quoted(self.quoted('"')?.into())
        } else if self.rest().starts_with('\'') {
            let pattern = self.quoted('\'')?;
            Regex::basic(&pattern).map_err(|cause| Fault::new(at, cause))?;
            Operator::Pattern(pattern.into())
        } else {
            return self.multi_action();
        };
        self.add(at, operator, Vec::new())
    }

    fn multi_action(&mut self) -> Fallible<TermId> {
        let (start, mut actions) = (self.at, Vec::new());
        loop {
            let at = self.at;
            if !self.eat("tau") {
                let name = self.name("an action formula")?;
                let help = "a name with blanks or signs goes in double quotes, as in move(0, \"Platform 3\", \"4a\")";
                let arguments =
                    (self.arguments(Self::action_argument)).map_err(|fault| {
                        match fault.is_limit() {
                            true => fault,
                            false => fault.with_help(help),
                        }
                    })?;
                actions.push(self.add(at, Operator::Action(name), arguments)?);
            }
            if !self.eat("|") {
                return self.add(start, Operator::MultiAction, actions);
            }
        }
    }

    /// Reads a text in quotes. A backslash escapes the quote, and in a label also itself.
    pub(super) fn quoted(&mut self, quote: char) -> Fallible<String> {
        let mut text = String::new();
        let mut characters = self.rest().char_indices().skip(1);
        while let Some((index, character)) = characters.next() {
            if character == quote {
                self.advance(index + 1);
                return Ok(text);
            }
            text.push(character);
            if character == '\\'
                && let Some((_, escaped)) = characters.next()
            {
                if escaped == quote || (quote, escaped) == ('"', '\\') {
                    text.pop();
                }
                text.push(escaped);
            }
        }
        Err(Fault::new(self.at, "this quote is never closed"))
    }
}
