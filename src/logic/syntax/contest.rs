//! Reads the property files of the Model Checking Contest.

use super::predicate::{Call, Number, Predicate, add_comparison, add_predicate};
use super::temporal::{Temporal, add_next_state, require_shallow};
use super::{Logic, Operator, TermId, Terms, add, join};
use crate::base::words::{counted, short_line};
use crate::logic::data::Value;
use crate::logic::fault::{Fallible, Fault};
use crate::petri::xml::Element;

const RELATIONS: [(&str, &str); 6] = [
    ("integer-le", "<="),
    ("integer-lt", "<"),
    ("integer-ge", ">="),
    ("integer-gt", ">"),
    ("integer-eq", "=="),
    ("integer-ne", "!="),
];

pub(in crate::logic) struct Property {
    pub(in crate::logic) id: String,
    pub(in crate::logic) logic: Logic,
    pub(in crate::logic) terms: Terms,
    pub(in crate::logic) root: TermId,
}

pub(in crate::logic) fn read_properties(root: &Element<'_>) -> Fallible<Vec<Property>> {
    if root.name != "property-set" {
        return Err(unexpected(root, "<property-set>"));
    }
    require_children(root, 1..)?.iter().map(property).collect()
}

fn property(element: &Element<'_>) -> Fallible<Property> {
    if element.name != "property" {
        return Err(unexpected(element, "<property>"));
    }
    let id = only(element, "id")?.text().to_owned();
    let (top, mut terms) = (operand(only(element, "formula")?)?, Terms::default());
    // `A X f` is in both logics, which read it differently in a deadlock. Only the id tells them apart.
    let logic = match top.name {
        "place-bound" => Logic::Bound,
        _ if id.contains("-LTL") || !is_branching(top, false) => Logic::Ltl,
        _ => Logic::Ctl,
    };
    let root = match logic {
        Logic::Bound => {
            let tokens = Number::of(call(top, "tokens", "place")?);
            add_predicate(&mut terms, at(top), Predicate::NotPositive(tokens))?
        }
        _ => formula(top, logic, &mut terms)?,
    };
    require_shallow(&terms, root)?;
    Ok(Property {
        id,
        logic,
        terms,
        root,
    })
}

/// Says whether each temporal operator stands right under a quantifier, as in CTL.
fn is_branching(element: &Element<'_>, is_quantified: bool) -> bool {
    let is_temporal = matches!(element.name, "next" | "finally" | "globally" | "until");
    let quantifies = matches!(element.name, "all-paths" | "exists-path");
    (is_quantified || !is_temporal)
        && element
            .children
            .iter()
            .all(|it| is_branching(it, quantifies))
}

fn formula(element: &Element<'_>, logic: Logic, terms: &mut Terms) -> Fallible<TermId> {
    let (at, temporal) = (at(element), Operator::Temporal);
    let (operator, operands) = match element.name {
        "true" | "false" => (
            Operator::Literal(Value::Bool(element.name == "true")),
            Vec::new(),
        ),
        "negation" => (Operator::Not, vec![operand(element)?]),
        "conjunction" => (
            Operator::And,
            require_children(element, 1..)?.iter().collect(),
        ),
        "disjunction" => (
            Operator::Or,
            require_children(element, 1..)?.iter().collect(),
        ),
        "next" => (temporal(Temporal::Next), vec![operand(element)?]),
        "finally" => (temporal(Temporal::Finally), vec![operand(element)?]),
        "globally" => (temporal(Temporal::Globally), vec![operand(element)?]),
        "until" => {
            require_children(element, 2..=2)?;
            let [before, reach] = ["before", "reach"].map(|it| operand(only(element, it)?));
            (temporal(Temporal::Until), vec![before?, reach?])
        }
        "all-paths" | "exists-path" => {
            let (is_all, path) = (element.name == "all-paths", operand(element)?);
            if path.name == "next" && logic == Logic::Ctl {
                let body = formula(operand(path)?, logic, terms)?;
                return add_next_state(terms, at, is_all, body);
            }
            let quantifier = if is_all {
                Temporal::Forall
            } else {
                Temporal::Exists
            };
            (temporal(quantifier), vec![path])
        }
        "is-fireable" => {
            let call = call(element, "enabled", "transition")?;
            return add_predicate(terms, at, Predicate::Call(call));
        }
        "deadlock" => {
            let (function, arguments) = ("deadlock", Vec::new());
            return add_predicate(
                terms,
                at,
                Predicate::Call(Call {
                    at,
                    function,
                    arguments,
                }),
            );
        }
        name => {
            let found = RELATIONS.into_iter().find(|it| it.0 == name);
            let (_, relation) = found.ok_or_else(|| unexpected(element, "a formula"))?;
            let sides = require_children(element, 2..=2)?;
            return add_comparison(
                terms,
                at,
                [number(&sides[0])?, number(&sides[1])?],
                relation,
            );
        }
    };
    let operands = operands.into_iter().map(|it| formula(it, logic, terms));
    let operands = operands.collect::<Fallible<_>>()?;
    match operator {
        Operator::And | Operator::Or => join(terms, operator, operands),
        _ => add(terms, at, operator, operands),
    }
}

fn number(element: &Element<'_>) -> Fallible<Number> {
    match element.name {
        "tokens-count" => call(element, "tokens", "place").map(Number::of),
        "integer-constant" => {
            require_children(element, 0..=0)?;
            let fault = |_| Fault::new(at(element), "this is no whole number below 2^63");
            element.text().parse().map(Number::constant).map_err(fault)
        }
        "integer-sum" | "integer-difference" => {
            let sign = if element.name == "integer-sum" { 1 } else { -1 };
            let parts = require_children(element, 2..)?;
            let add = |sum: Number, part| sum.plus(sign, number(part)?, at(part));
            parts[1..].iter().try_fold(number(&parts[0])?, add)
        }
        _ => Err(unexpected(element, "a number")),
    }
}

/// Applies `function` to the texts of the element's children, which must all be of one `kind`.
fn call(element: &Element<'_>, function: &'static str, kind: &str) -> Fallible<Call> {
    let name = |child: &Element<'_>| match child.name == kind {
        true => Ok((child.source.end(), child.text().into())),
        false => Err(unexpected(child, &format!("<{kind}>"))),
    };
    let arguments = require_children(element, 1..)?.iter().map(name);
    Ok(Call {
        at: at(element),
        function,
        arguments: arguments.collect::<Fallible<_>>()?,
    })
}

/// Returns the byte where the element's name starts.
fn at(element: &Element<'_>) -> usize {
    element.source.start() + 1
}

fn unexpected(element: &Element<'_>, wanted: &str) -> Fault {
    let found = short_line(element.name, 40);
    Fault::new(
        at(element),
        format!("expected {wanted}, but found <{found}>"),
    )
}

fn require_children<'e, 't>(
    element: &'e Element<'t>,
    counts: impl std::ops::RangeBounds<usize>,
) -> Fallible<&'e [Element<'t>]> {
    let count = element.children.len();
    let cause = || {
        format!(
            "<{}> cannot have {}",
            element.name,
            counted(count, "element")
        )
    };
    let children = counts.contains(&count).then_some(&element.children[..]);
    children.ok_or_else(|| Fault::new(at(element), cause()))
}

fn operand<'e, 't>(element: &'e Element<'t>) -> Fallible<&'e Element<'t>> {
    Ok(&require_children(element, 1..=1)?[0])
}

fn only<'e, 't>(element: &'e Element<'t>, name: &str) -> Fallible<&'e Element<'t>> {
    let mut found = element.children.iter().filter(|it| it.name == name);
    let cause = || format!("<{}> needs exactly one <{name}>", element.name);
    let only = found.next().filter(|_| found.next().is_none());
    only.ok_or_else(|| Fault::new(at(element), cause()))
}
