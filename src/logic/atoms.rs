//! Gives the state predicates of a formula their meaning in one model.
//!
//! To the logic, a state of any model is a number of tokens on each of some places, and a set of
//! enabled steps. A model brings a [`Vocabulary`], which says what its names mean in those terms.

use std::cell::LazyCell;
use std::collections::{BTreeMap, HashMap};

use bitvec::vec::BitVec;

use super::Formula;
use super::fault::{Fallible, Fault};
use super::syntax::{Call, Number, Operator, Predicate};
use crate::base::words::{near_match, short_line};
use crate::base::{Context, Result};
use crate::explore::StepId;
use crate::graph::Adjacency;
use crate::lts::{LabelId, Lts, StateId, Transition};
use crate::petri::PlaceId;

/// The tokens of some places, each times a factor that is not 0. The places are in order.
pub(crate) type Sum = Vec<(PlaceId, i64)>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Atom {
    AtMost(Sum, i128),
    /// One of these steps is enabled. They are in order.
    Enabled(Vec<StepId>),
    /// None of them is.
    Disabled(Vec<StepId>),
}

/// What a function of the formula stands for.
pub(crate) enum Meaning {
    /// This is a sum and a constant. As a predicate, it holds where the two together are positive.
    Number(Sum, i64),
    Enabled(Vec<StepId>),
}

/// Why a function has no meaning in a model.
pub(crate) struct Unknown {
    /// The argument with this index is to blame, or else the function itself.
    pub(crate) argument: Option<usize>,
    pub(crate) cause: String,
    pub(crate) help: Option<String>,
}

/// The names of a model, as state predicates use them.
pub(crate) trait Vocabulary {
    /// Has the number of the train or the transition that makes each step, if any. Fairness is among those.
    fn actors(&self) -> Vec<Option<u32>>;

    /// Returns what looks the functions up. It may hold an index of the names, so one serves many calls.
    fn meanings(&self) -> Meanings<'_>;
}

/// Gives the meaning of any function but `deadlock`, applied to some names, whose number the parser has
/// checked. Where one node has a name that another has as its id, the flag prefers the id.
pub(crate) type Meanings<'v> = Box<dyn Fn(&str, &[&str], bool) -> Result<Meaning, Unknown> + 'v>;

impl Unknown {
    /// The argument with this `index` is none of the `known` names of its `kind`.
    pub(crate) fn name<'k>(
        index: usize,
        kind: &str,
        name: &str,
        known: impl IntoIterator<Item = &'k str>,
    ) -> Self {
        let shown = |name: &str| short_line(name, 100);
        let known = Vec::from_iter(known);
        let help = match near_match(name, known.iter().copied()) {
            Some(near) => Some(format!("did you mean `{}`?", shown(near))),
            None => {
                let start: String = name.chars().take(100).collect();
                let distance = |other: &&&str| strsim::osa_distance(&start, &shown(other));
                let nearest = known.iter().min_by_key(distance);
                nearest.map(|near| format!("the nearest name is `{}`", shown(near)))
            }
        };
        Self {
            argument: Some(index),
            cause: format!("there is no {kind} `{}`", shown(name)),
            help,
        }
    }

    /// A `model`, such as `a yard`, has no such function, but only the `known` ones.
    pub(crate) fn function(function: &str, model: &str, known: &str) -> Self {
        Self {
            argument: None,
            cause: format!("{model} has no `{function}`"),
            help: Some(format!(
                "it has {known} and `deadlock`; in CTL and LTL, an action goes in braces"
            )),
        }
    }
}

/// The steps of a plain LTS are its labels.
impl Vocabulary for Lts {
    fn actors(&self) -> Vec<Option<u32>> {
        self.labels.ids().map(|label| Some(label.0)).collect()
    }

    fn meanings(&self) -> Meanings<'_> {
        let texts = || self.labels.ids().map(|it| self.labels.display(it));
        let steps =
            LazyCell::new(move || HashMap::<_, _>::from_iter(texts().zip((0..).map(StepId))));
        Box::new(move |function, names, _| {
            let step = |(index, name): (usize, &&str)| {
                let unknown = || {
                    Unknown::name(
                        index,
                        "label",
                        name,
                        Vec::from_iter(texts()).iter().map(|it| &**it),
                    )
                };
                steps.get(*name).copied().ok_or_else(unknown)
            };
            let steps = match function {
                "enabled" => names.iter().enumerate().map(step).collect(),
                // The LTS of a yard has this loop.
                "arrived" if steps.contains_key(function) => Ok(vec![steps[function]]),
                _ => Err(Unknown::function(
                    function,
                    "an LTS",
                    "`enabled` for a label,",
                )),
            };
            steps.map(Meaning::Enabled)
        })
    }
}

impl Formula {
    /// Returns the meaning of each state predicate, in the order of the terms.
    pub(crate) fn atoms(
        &self,
        vocabulary: &dyn Vocabulary,
        context: &Context,
    ) -> Result<Vec<Atom>> {
        Ok(Self::atoms_of(&[self], vocabulary, context)?.remove(0))
    }

    /// Does that for each of `formulas`.
    pub(crate) fn atoms_of(
        formulas: &[&Self],
        vocabulary: &dyn Vocabulary,
        context: &Context,
    ) -> Result<Vec<Vec<Atom>>> {
        let meanings = vocabulary.meanings();
        let atoms = |formula: &&Self| {
            let atoms = formula
                .terms
                .iter()
                .filter_map(|term| match &term.operator {
                    Operator::Predicate(predicate) => {
                        context.stop_if_cancelled();
                        Some(formula.atom(predicate, term.at, vocabulary, &meanings))
                    }
                    _ => None,
                });
            atoms
                .collect::<Fallible<_>>()
                .map_err(|fault| fault.into_error(&formula.sources))
        };
        formulas.iter().map(atoms).collect()
    }

    fn atom(
        &self,
        predicate: &Predicate,
        at: usize,
        vocabulary: &dyn Vocabulary,
        meanings: &Meanings<'_>,
    ) -> Fallible<Atom> {
        let meaning = |call: &Call| {
            let names = Vec::from_iter(call.arguments.iter().map(|it| &*it.1));
            meanings(call.function, &names, self.id.is_some()).map_err(|unknown| {
                let at = unknown.argument.map_or(call.at, |it| call.arguments[it].0);
                (unknown.help.into_iter()).fold(Fault::new(at, unknown.cause), Fault::with_help)
            })
        };
        let mut parts = Vec::new();
        let mut limit = match predicate {
            Predicate::Call(call) if call.function == "deadlock" => {
                return Ok(Atom::Disabled(
                    (0..vocabulary.actors().len()).map(StepId::new).collect(),
                ));
            }
            Predicate::Call(call) => {
                parts.push((-1, meaning(call)?));
                -1
            }
            Predicate::NotPositive(Number { terms, constant }) => {
                for (factor, call) in terms {
                    parts.push((*factor, meaning(call)?));
                }
                -i128::from(*constant)
            }
        };
        let mut factors: BTreeMap<PlaceId, i128> = BTreeMap::new();
        for (factor, part) in parts {
            let (sum, constant) = match part {
                Meaning::Number(sum, constant) => (sum, constant),
                Meaning::Enabled(mut steps) => {
                    steps.sort_unstable();
                    steps.dedup();
                    return Ok(Atom::Enabled(steps));
                }
            };
            let times = |number: i64| i128::from(factor) * i128::from(number);
            limit = limit.saturating_sub(times(constant));
            for (place, own) in sum {
                let total = factors.entry(place).or_default();
                *total = total.saturating_add(times(own));
            }
        }
        // With factors this small, no sum of tokens overflows 128 bits.
        let small =
            |(place, factor): (PlaceId, i128)| Some((place, i32::try_from(factor).ok()?.into()));
        let sum: Option<Sum> = factors
            .into_iter()
            .filter(|it| it.1 != 0)
            .map(small)
            .collect();
        let sum = sum.filter(|_| i64::try_from(limit).is_ok());
        let fault = || {
            Fault::new(
                at,
                "a factor here does not fit in 32 bits, or a constant in 64",
            )
        };
        Ok(Atom::AtMost(sum.ok_or_else(fault)?, limit))
    }
}

/// Adds up `sum` in a state with these `tokens` on each place.
#[inline]
pub(crate) fn value_of(sum: &Sum, tokens: impl Fn(PlaceId) -> u64) -> i128 {
    let term = |&(place, factor): &(PlaceId, i64)| i128::from(factor) * i128::from(tokens(place));
    sum.iter().map(term).sum()
}

/// Returns the sum and the limit of the comparison that holds just where `sum <= limit` does not.
pub(crate) fn opposite(sum: &[(PlaceId, i64)], limit: i128) -> (Sum, i128) {
    let negated = sum.iter().map(|&(place, factor)| (place, -factor));
    (negated.collect(), -limit - 1)
}

impl Atom {
    /// Extends `truths` to all states of `graph`, whose labels are the numbers of the steps.
    pub(crate) fn evaluate(
        &self,
        truths: &mut BitVec,
        graph: &Adjacency<StateId, Transition>,
        tokens: impl Fn(StateId, PlaceId) -> u64,
    ) {
        let holds = |state: StateId| match self {
            Self::AtMost(sum, limit) => value_of(sum, |place| tokens(state, place)) <= *limit,
            Self::Enabled(steps) | Self::Disabled(steps) => {
                let is_listed = |LabelId(step)| steps.binary_search(&StepId(step)).is_ok();
                graph.row(state).iter().any(|it| is_listed(it.label))
                    == matches!(self, Self::Enabled(_))
            }
        };
        truths.extend(graph.nodes().skip(truths.len()).map(holds));
    }
}
