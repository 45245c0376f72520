//! Parses state predicates, such as `at(up, tunnel)` and `tokens(a) + 1 <= 2 * tokens(b)`.
//!
//! The mu-calculus, CTL and LTL share them. What their names stand for is up to the model.

use super::scanner::Parser;
use super::{Name, Operator, TermId, Terms, add};
use crate::base::words::counted;
use crate::logic::fault::{Fallible, Fault};

/// The predicates, each with its number of arguments. `None` allows any number from one up.
pub(super) const PREDICATES: [(&str, Option<usize>); 6] = [
    ("at", Some(2)),
    ("can_move", Some(1)),
    ("finished", Some(1)),
    ("arrived", Some(0)),
    ("enabled", None),
    ("deadlock", Some(0)),
];

/// The functions that give a number.
pub(super) const NUMBERS: [(&str, Option<usize>); 2] = [("count", Some(1)), ("tokens", None)];

/// A symbol stands before its prefixes.
const RELATIONS: [&str; 6] = ["<=", ">=", "==", "!=", "<", ">"];

/// A parenthesis may open a number or a formula, so both are tried. This limit keeps that cheap.
const DEEPEST_SUM: usize = 32;

/// A function applied to the names of trains, places and the like.
#[derive(Clone, Debug, PartialEq)]
pub(in crate::logic) struct Call {
    pub(in crate::logic) at: usize,
    pub(in crate::logic) function: &'static str,
    /// Each name comes with the byte where it starts.
    pub(in crate::logic) arguments: Vec<(usize, Name)>,
}

/// A constant plus some multiples of functions that give a number.
#[derive(Clone, Debug, Default, PartialEq)]
pub(in crate::logic) struct Number {
    pub(in crate::logic) terms: Vec<(i64, Call)>,
    pub(in crate::logic) constant: i64,
}

#[derive(Clone, Debug, PartialEq)]
pub(in crate::logic) enum Predicate {
    Call(Call),
    /// The number is 0 or less.
    NotPositive(Number),
}

impl Number {
    pub(super) fn constant(constant: i64) -> Self {
        let terms = Vec::new();
        Self { terms, constant }
    }

    pub(super) fn of(call: Call) -> Self {
        let terms = vec![(1, call)];
        Self { terms, constant: 0 }
    }

    /// Adds `factor` times `other`. An overflow is a fault at the byte `at`.
    pub(super) fn plus(mut self, factor: i64, other: Self, at: usize) -> Fallible<Self> {
        let overflow = || Fault::new(at, "this number does not fit in 64 bits");
        for (own, call) in other.terms {
            (self.terms).push((own.checked_mul(factor).ok_or_else(overflow)?, call));
        }
        let added = other.constant.checked_mul(factor);
        self.constant =
            (added.and_then(|it| it.checked_add(self.constant))).ok_or_else(overflow)?;
        Ok(self)
    }
}

pub(super) fn add_predicate(terms: &mut Terms, at: usize, it: Predicate) -> Fallible<TermId> {
    add(terms, at, Operator::Predicate(it.into()), Vec::new())
}

/// Adds the terms for `left relation right`, where the relation is one of [`RELATIONS`].
pub(super) fn add_comparison(
    terms: &mut Terms,
    at: usize,
    [left, right]: [Number; 2],
    relation: &str,
) -> Fallible<TermId> {
    let difference = left.plus(-1, right, at)?;
    // The numbers are whole, so `a < b` is `a - b + 1 <= 0`.
    let sides: &[(i64, i64)] = match relation {
        "<=" => &[(1, 0)],
        "<" => &[(1, 1)],
        ">=" => &[(-1, 0)],
        ">" => &[(-1, 1)],
        "==" => &[(1, 0), (-1, 0)],
        _ => &[(1, 1), (-1, 1)],
    };
    let side = |&(sign, margin): &(i64, i64)| {
        let number = Number::constant(margin).plus(sign, difference.clone(), at)?;
        add_predicate(terms, at, Predicate::NotPositive(number))
    };
    let sides = sides.iter().map(side).collect::<Fallible<_>>()?;
    let is_unequal = relation == "!=";
    super::join(
        terms,
        if is_unequal {
            Operator::Or
        } else {
            Operator::And
        },
        sides,
    )
}

impl Parser<'_> {
    /// Reads a state predicate, if one comes next.
    pub(super) fn predicate(&mut self) -> Fallible<Option<TermId>> {
        let at = self.at;
        if let Some(call) = self.call(&PREDICATES)? {
            return add_predicate(&mut self.terms, at, Predicate::Call(call)).map(Some);
        }
        let is_sure = NUMBERS.iter().any(|it| self.sees(it.0));
        let left = self.sum(0);
        // Only now is it known whether a parenthesis has opened a number.
        let has_function = |text: &str| NUMBERS.iter().any(|it| text.contains(it.0));
        let is_bracketed = self.text[at..].starts_with('(');
        let is_sure = is_sure || !is_bracketed && has_function(&self.text[at..self.at]);
        match (left, RELATIONS.into_iter().find(|it| self.sees(it))) {
            (Ok(left), Some(relation)) => {
                self.advance(relation.len());
                let right = self.sum(0)?;
                if self.logic.is_temporal() || left.terms.len() + right.terms.len() > 0 {
                    return add_comparison(&mut self.terms, at, [left, right], relation).map(Some);
                }
            }
            (Ok(_), None) if is_sure => return Err(self.expected("a comparison such as `<= 1`")),
            (Err(fault), _) if is_sure => return Err(fault),
            _ => {}
        }
        self.at = at;
        Ok(None)
    }

    /// Reads a call of one of `functions`, if one comes next.
    fn call(&mut self, functions: &[(&'static str, Option<usize>)]) -> Fallible<Option<Call>> {
        let at = self.at;
        let Some(&(function, count)) = functions.iter().find(|it| self.eat(it.0)) else {
            return Ok(None);
        };
        let help = "a name with blanks or signs goes in double quotes, as in at(0, \"Platform 3\")";
        let arguments = self.arguments(Self::model_name);
        let arguments = arguments.map_err(|fault| fault.with_help(help))?;
        let variable = (arguments.iter()).find(|(at, name)| {
            !self.text[*at..].starts_with('"') && self.variables.iter().any(|it| it.name == *name)
        });
        if let Some(&(at, _)) = variable {
            let cause = "a state predicate takes names, and no variables";
            return Err(
                Fault::new(at, cause).with_help("if this is a name, put it in double quotes")
            );
        }
        if count.map_or(arguments.is_empty(), |count| count != arguments.len()) {
            let wanted = count.map_or("some names".to_owned(), |it| counted(it, "argument"));
            return Err(Fault::new(at, format!("`{function}` takes {wanted}")));
        }
        Ok(Some(Call {
            at,
            function,
            arguments,
        }))
    }

    fn model_name(&mut self) -> Fallible<(usize, Name)> {
        let (at, word) = (self.at, self.word());
        if self.rest().starts_with('"') {
            return Ok((at, self.quoted('"')?.into()));
        } else if word.is_empty() {
            return Err(self.expected("a name"));
        }
        self.advance(word.len());
        Ok((at, word.into()))
    }

    fn sum(&mut self, depth: usize) -> Fallible<Number> {
        let (mut sum, mut sign) = (Number::default(), if self.eat("-") { -1 } else { 1 });
        loop {
            let at = self.at;
            sum = sum.plus(sign, self.product(depth)?, at)?;
            sign = match () {
                () if self.eat("+") => 1,
                () if !self.sees("->") && self.eat("-") => -1,
                () => return Ok(sum),
            };
        }
    }

    fn product(&mut self, depth: usize) -> Fallible<Number> {
        let (at, mut product) = (self.at, self.factor(depth)?);
        while self.eat("*") {
            let mut factor = self.factor(depth)?;
            if !factor.terms.is_empty() {
                std::mem::swap(&mut factor, &mut product);
            }
            if !factor.terms.is_empty() {
                return Err(Fault::new(at, "one factor of a product must be a constant"));
            }
            product = Number::default().plus(factor.constant, product, at)?;
        }
        Ok(product)
    }

    fn factor(&mut self, depth: usize) -> Fallible<Number> {
        if let Some(call) = self.call(&NUMBERS)? {
            return Ok(Number::of(call));
        }
        if depth < DEEPEST_SUM && self.eat("(") {
            let inner = self.sum(depth + 1)?;
            return self.expect(")").map(|()| inner);
        }
        let word = self.word();
        let expected = |_| self.expected("`tokens`, `count` or a number below 2^63");
        let constant = word.parse().map_err(expected)?;
        self.advance(word.len());
        Ok(Number::constant(constant))
    }
}
