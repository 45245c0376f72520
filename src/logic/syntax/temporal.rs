//! Parses CTL and LTL.

use super::predicate::{NUMBERS, PREDICATES};
use super::scanner::Parser;
use super::{Logic, Operator, TermId, Terms, add};
use crate::base::words::near_match;
use crate::logic::data::Value;
use crate::logic::fault::{Fallible, Fault};

/// The operators of CTL and LTL may be nested this deeply. They are walked by recursion, on any thread.
const DEEPEST: usize = 250;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::logic) enum Temporal {
    /// LTL's next, under which a deadlock repeats. That of CTL is a [modality](Operator::Modality).
    Next,
    Finally,
    Globally,
    Until,
    Release,
    WeakUntil,
    Exists,
    Forall,
}

const INFIX: [(&str, Temporal); 3] = [
    ("U", Temporal::Until),
    ("R", Temporal::Release),
    ("W", Temporal::WeakUntil),
];

/// Returns the terms of a formula of CTL or LTL, and its root.
pub(in crate::logic) fn parse_temporal(text: &str, logic: Logic) -> Fallible<(Terms, TermId)> {
    let mut parser = Parser::new(text);
    parser.logic = logic;
    let root = parser.temporal()?;
    if !parser.rest().is_empty() {
        return Err(parser.expected("an operator or the end of the formula"));
    }
    require_shallow(&parser.terms, root).map(|()| (parser.terms, root))
}

pub(in crate::logic) fn require_shallow(terms: &Terms, root: TermId) -> Fallible<()> {
    if terms[root].depth <= DEEPEST {
        return Ok(());
    }
    let deep = terms.iter().find(|term| term.depth > DEEPEST);
    Err(too_deep(deep.map_or(0, |term| term.at)))
}

fn too_deep(at: usize) -> Fault {
    Fault::limit(at, format!("this is nested more than {DEEPEST} deep"))
}

/// Adds the terms of CTL's `EX body` or `AX body`. A deadlock has no next state.
pub(super) fn add_next_state(
    terms: &mut Terms,
    at: usize,
    is_all: bool,
    body: TermId,
) -> Fallible<TermId> {
    let negated = |terms: &mut Terms, id| match is_all {
        true => add(terms, at, Operator::Not, vec![id]),
        false => Ok(id),
    };
    let any = add(terms, at, Operator::Literal(Value::Bool(true)), Vec::new())?;
    let body = negated(terms, body)?;
    let step = add(terms, at, STEP, vec![any, body])?;
    let exists = add(terms, at, Operator::Temporal(Temporal::Exists), vec![step])?;
    negated(terms, exists)
}

/// The next step of a run has one of some actions, and the rest of the run satisfies a formula.
const STEP: Operator = Operator::Modality {
    is_box: false,
    is_weak: false,
};

impl Parser<'_> {
    fn temporal(&mut self) -> Fallible<TermId> {
        self.connectives(|parser| {
            let left = parser.prefixed_temporal()?;
            parser.infix_temporal(left)
        })
    }

    /// Reads LTL's `U`, `R` or `W` after `left`, if one comes next. They group to the right.
    fn infix_temporal(&mut self, left: TermId) -> Fallible<TermId> {
        let is_ltl = self.logic == Logic::Ltl;
        let Some((_, operator)) = INFIX.into_iter().find(|it| is_ltl && self.eat(it.0)) else {
            return Ok(left);
        };
        let right = self.nested(|parser| {
            let next = parser.prefixed_temporal()?;
            parser.infix_temporal(next)
        })?;
        self.add(
            self.terms[left].at,
            Operator::Temporal(operator),
            vec![left, right],
        )
    }

    fn prefixed_temporal(&mut self) -> Fallible<TermId> {
        let at = self.at;
        if let Some(term) = self.common(Self::prefixed_temporal)? {
            return Ok(term);
        }
        if let Some(term) = self.predicate()? {
            return Ok(term);
        }
        if self.eat("(") {
            let inner = self.temporal()?;
            return self.expect(")").map(|()| inner);
        }
        if self.eat("{") {
            return self.step(at);
        }
        // Operators may be written without blanks between them, as in `GF` and `AGEF`.
        let word = self.word();
        let is_linear = |letter: &u8| b"XFG".contains(letter);
        let is_pair = |pair: &[u8]| matches!(pair, [b'A' | b'E', last] if is_linear(last));
        let is_ctl =
            matches!(word, "A" | "E") || !word.is_empty() && word.as_bytes().chunks(2).all(is_pair);
        let is_ltl = self.sees("[]")
            || self.sees("<>")
            || !word.is_empty() && word.as_bytes().iter().all(is_linear);
        match self.logic {
            _ if (is_ctl || is_ltl) && word.len() > 2 * DEEPEST => Err(too_deep(at)),
            Logic::Ctl if is_ctl => self.quantified(at),
            Logic::Ltl if is_ltl => self.linear(at),
            _ if is_ctl => Err(Fault::new(
                at,
                "LTL has no `A` or `E`: it speaks of all runs",
            )),
            _ if is_ltl => Err(Fault::new(
                at,
                "in CTL, this operator needs an `A` or an `E`, as in `AG` or `EF`",
            )),
            _ if word.is_empty() => Err(self.expected("a formula")),
            _ => {
                let known = PREDICATES.iter().chain(&NUMBERS).map(|it| it.0);
                let help = near_match(word, known).map_or(
                    "write a state predicate such as `at(0, 3)` or `tokens(p) >= 1`, or an action in braces".to_owned(),
                    |near| format!("did you mean `{near}`?"),
                );
                Err(self.expected("a formula").with_help(help))
            }
        }
    }

    /// Reads `X f`, `F f` or `G f`, in either spelling.
    fn linear(&mut self, at: usize) -> Fallible<TermId> {
        let (operator, length) = match self.rest().as_bytes()[0] {
            b'X' => (Temporal::Next, 1),
            b'F' => (Temporal::Finally, 1),
            b'G' => (Temporal::Globally, 1),
            b'<' => (Temporal::Finally, 2),
            _ => (Temporal::Globally, 2),
        };
        self.advance(length);
        let body = self.nested(Self::prefixed_temporal)?;
        self.add(at, Operator::Temporal(operator), vec![body])
    }

    /// Reads a formula of CTL that starts with `A` or `E`.
    fn quantified(&mut self, at: usize) -> Fallible<TermId> {
        let (is_all, is_bracketed) = (self.rest().starts_with('A'), self.word().len() == 1);
        self.advance(1);
        let path = if is_bracketed {
            let closing = if self.eat("(") {
                ")"
            } else {
                self.expect("[").map(|()| "]")?
            };
            let left = self.temporal()?;
            let found = INFIX.into_iter().find(|it| self.eat(it.0));
            let (_, operator) = found.ok_or_else(|| self.expected("`U`"))?;
            let right = self.temporal()?;
            self.expect(closing)?;
            self.add(at, Operator::Temporal(operator), vec![left, right])?
        } else if self.rest().starts_with('X') {
            self.advance(1);
            let has_action = self.sees("{");
            let body = self.nested(Self::prefixed_temporal)?;
            if !has_action {
                return add_next_state(&mut self.terms, at, is_all, body);
            }
            body
        } else {
            self.linear(at)?
        };
        let quantifier = if is_all {
            Temporal::Forall
        } else {
            Temporal::Exists
        };
        self.add(at, Operator::Temporal(quantifier), vec![path])
    }

    /// Reads `{a} f` after its first brace. Without `f`, anything may follow the step.
    fn step(&mut self, at: usize) -> Fallible<TermId> {
        let action = self.connectives(Self::action)?;
        self.require_steps(action, false)?;
        self.expect("}")?;
        let mut ends = [")", "]", "&&", "||", "=>"]
            .into_iter()
            .chain(INFIX.map(|it| it.0));
        let body = match self.rest().is_empty() || ends.any(|it| self.sees(it)) {
            true => self.add(at, Operator::Literal(Value::Bool(true)), Vec::new())?,
            false => self.nested(Self::prefixed_temporal)?,
        };
        self.add(at, STEP, vec![action, body])
    }
}
