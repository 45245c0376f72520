//! Data values, including those that stand for infinitely many others at once.

use std::fmt;
use std::sync::Arc;

use super::builtin::is_builtin;
use crate::logic::syntax::Name;

/// A list is a construction with this name.
pub(in crate::logic) const LIST: &str = "[]";

/// A value has at most this many parts, which also bounds the recursion over it.
pub(super) const LARGEST: usize = 1000;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::logic) enum Value {
    Bool(bool),
    Number(i128),
    Construction(Name, Arc<[Value]>),
    /// An argument that is not read further, such as a set, without its blanks.
    Text(Name),
    /// Any number from the first to the second. The extremes of `i128` mean that there is no bound.
    Between(i128, i128),
    /// Any value of an infinite sort but these, which are sorted.
    Except(Arc<[Value]>),
}

/// Says whether an argument is a set, a bag or a fraction, as mCRL2 prints them.
pub(in crate::logic) fn is_compared_as_text(text: &str) -> bool {
    let is_number = |part: &str| part.trim().parse::<i128>().is_ok();
    let is_fraction = text
        .split_once('/')
        .is_some_and(|(above, below)| is_number(above) && is_number(below));
    is_fraction || text.contains('{') && !text.contains(['%', '"'])
}

/// Says whether the argument of a label means itself when it is written in a formula.
pub(in crate::logic) fn reads_back(argument: &str) -> bool {
    is_compared_as_text(argument) || !matches!(Value::of_argument(argument), Value::Text(_))
}

impl Value {
    pub(in crate::logic) fn text(text: &str) -> Self {
        Self::Text(text.split_whitespace().collect::<String>().into())
    }

    /// Reads an argument of a label.
    pub(in crate::logic) fn of_argument(text: &str) -> Self {
        let (mut rest, mut parts) = (text, 0);
        let value = Self::read(&mut rest, &mut parts).filter(|_| rest.is_empty());
        value.unwrap_or_else(|| Self::text(text))
    }

    fn read(rest: &mut &str, parts: &mut usize) -> Option<Self> {
        *parts += 1;
        (*parts <= LARGEST).then_some(())?;
        let text = rest.trim_start();
        let end = text.find(|c: char| !c.is_alphanumeric() && !"_'-".contains(c));
        let (word, after) = text.split_at(end.unwrap_or(text.len()));
        *rest = after.trim_start();
        let (name, opening, closing) = match (word, word.parse::<i128>()) {
            (_, Ok(number)) => return (number.to_string() == word).then_some(Self::Number(number)),
            ("true" | "false", _) => return Some(Self::Bool(word == "true")),
            ("", _) if rest.starts_with('[') => (LIST, '[', ']'),
            ("forall" | "exists" | "lambda", _) => return None,
            _ if word.starts_with(|c: char| c.is_alphabetic() || c == '_')
                && !word.contains('-') =>
            {
                (word, '(', ')')
            }
            _ => return None,
        };
        let mut fields = Vec::new();
        if let Some(inside) = rest.strip_prefix(opening) {
            *rest = inside.trim_start();
            while name != LIST || !fields.is_empty() || !rest.starts_with(closing) {
                fields.push(Self::read(rest, parts)?);
                let Some(next) = rest.strip_prefix(',') else {
                    break;
                };
                *rest = next;
            }
            *rest = rest.strip_prefix(closing)?.trim_start();
        }
        (fields.is_empty() || !is_builtin(name))
            .then(|| Self::Construction(name.into(), fields.into()))
    }

    pub(in crate::logic) fn fields(&self) -> &[Self] {
        match self {
            Self::Construction(_, fields) => fields,
            _ => &[],
        }
    }

    pub(super) fn size(&self) -> usize {
        1 + self.fields().iter().map(Self::size).sum::<usize>()
    }

    /// Says whether this is one value, rather than a stand-in for many.
    pub(in crate::logic) fn is_definite(&self) -> bool {
        !matches!(self, Self::Between(..) | Self::Except(_))
            && self.fields().iter().all(Self::is_definite)
    }

    /// Returns the least and the greatest number that this may be.
    pub(super) fn bounds(&self) -> Option<(i128, i128)> {
        match *self {
            Self::Number(number) => Some((number, number)),
            Self::Between(low, high) => Some((low, high)),
            _ => None,
        }
    }

    /// Returns `None` if the answer differs among the values that the two stand for.
    pub(in crate::logic) fn equals(&self, other: &Self) -> Option<bool> {
        match (self, other) {
            (Self::Except(excluded), value) | (value, Self::Except(excluded)) => {
                excluded.binary_search(value).is_ok().then_some(false)
            }
            (Self::Between(low, high), value) | (value, Self::Between(low, high)) => {
                let is_apart = value
                    .bounds()
                    .is_none_or(|bounds| bounds.1 < *low || *high < bounds.0);
                is_apart.then_some(false)
            }
            (Self::Construction(name, fields), Self::Construction(other, others))
                if name == other =>
            {
                Self::all_equal(fields, others)
            }
            _ => Some(self == other),
        }
    }

    fn all_equal(values: &[Self], others: &[Self]) -> Option<bool> {
        if values.len() != others.len() {
            return Some(false);
        }
        let mut answer = Some(true);
        for (value, other) in values.iter().zip(others) {
            match value.equals(other) {
                Some(true) => {}
                Some(false) => return Some(false),
                None => answer = None,
            }
        }
        answer
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bool(value) => value.fmt(f),
            Self::Number(number) => number.fmt(f),
            Self::Text(text) => text.fmt(f),
            Self::Between(..) | Self::Except(_) => f.write_str("_"),
            Self::Construction(name, fields) => {
                let list = fields
                    .iter()
                    .map(Self::to_string)
                    .collect::<Vec<_>>()
                    .join(", ");
                match &**name {
                    LIST => write!(f, "[{list}]"),
                    _ if fields.is_empty() => name.fmt(f),
                    _ => write!(f, "{name}({list})"),
                }
            }
        }
    }
}
