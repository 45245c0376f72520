//! A state predicate as inequalities over the tokens of a net, which walks aim at and the state equation
//! refutes.

use crate::logic::temporal::{Facts, Literal, Node, Subformulas};
use crate::logic::{Atom, Sum, opposite, value_of};
use crate::petri::PlaceId;
use crate::petri::model::PtNet;

pub(super) enum Condition {
    AtMost(Sum, i128),
    All(Vec<Self>),
    Any(Vec<Self>),
}

impl Condition {
    /// Returns a condition that holds wherever a state formula does. It may hold elsewhere too, since it
    /// takes each temporal part for true, and knows nothing of priorities.
    pub(super) fn of(literal: Literal, table: &Subformulas, facts: &Facts, net: &PtNet) -> Self {
        let (is_negated, always) = (literal.is_negated, Self::All(Vec::new()));
        let join = |is_all: bool, mut parts: Vec<Self>| match parts.len() {
            1 => parts.remove(0),
            _ if is_all != is_negated => Self::All(parts),
            _ => Self::Any(parts),
        };
        let at_most = |sum: &[_], limit: i128| match is_negated {
            true => Self::exceeding(sum, limit),
            false => Self::AtMost(sum.to_vec(), limit),
        };
        match (facts.get(literal, false), &table[literal.id]) {
            (Some(true), _) => always,
            (Some(false), _) => Self::Any(Vec::new()),
            (_, Node::And(parts)) => {
                let part = |it: &Literal| Self::of(it.negated_if(is_negated), table, facts, net);
                join(true, parts.iter().map(part).collect())
            }
            (_, Node::Atom(Atom::AtMost(sum, limit))) => at_most(sum, *limit),
            (_, Node::Atom(Atom::Enabled(steps))) if !(is_negated && net.has_priorities()) => {
                let enabled = steps.iter().map(|step| {
                    let mut bounds = Vec::new();
                    for link in &net.transitions[step.index()].links {
                        let (least, most) = net.enabling(link).into_inner();
                        bounds.extend(
                            (least > 0).then(|| at_most(&[(link.place, -1)], -i128::from(least))),
                        );
                        bounds.extend(
                            (most < u64::MAX).then(|| at_most(&[(link.place, 1)], most.into())),
                        );
                    }
                    join(true, bounds)
                });
                join(false, enabled.collect())
            }
            _ => always,
        }
    }

    /// Returns the condition that `sum` is larger than `value`.
    pub(super) fn exceeding(sum: &[(PlaceId, i64)], value: i128) -> Self {
        let (sum, limit) = opposite(sum, value);
        Self::AtMost(sum, limit)
    }

    /// Measures how far `marking` is from satisfying the condition. It does so at 0. `work` counts the
    /// terms that are looked at.
    pub(super) fn distance(&self, marking: &[u64], work: &mut u64) -> u64 {
        match self {
            Self::AtMost(sum, limit) => {
                *work += 1 + sum.len() as u64;
                (value_of(sum, |place| marking[place.index()]) - limit).clamp(0, u64::MAX.into())
                    as u64
            }
            Self::All(parts) => parts.iter().fold(0, |sum: u64, it| {
                sum.saturating_add(it.distance(marking, work))
            }),
            Self::Any(parts) => {
                let nearer = |least: u64, it: &Self| {
                    if least == 0 {
                        0
                    } else {
                        least.min(it.distance(marking, work))
                    }
                };
                parts.iter().fold(u64::MAX, nearer)
            }
        }
    }
}
