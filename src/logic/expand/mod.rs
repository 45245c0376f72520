//! Turns a formula into [`Equations`], with a node for each value that a fixpoint's parameters take.
//!
//! The body of a fixpoint is expanded only when it is needed. Most formulas then end by themselves.
//! One that counts without a bound is expanded along the LTS, for the values that runs can produce.

mod bindings;
mod expander;
mod modality;
mod paths;
mod readers;

use super::Formula;
use super::alphabet::{Alphabet, LabelSet};
use super::data::{Evaluator, Value};
use super::equations::Equations;
use super::fault::{DEEPEST, Fallible, Fault};
use super::folding::folded;
use super::matching::Matching;
use super::memory;
use super::syntax::TermId;
use crate::base::words::{listed, shortened};
use crate::base::{Context, Error, Result, on_deep_stack};
use crate::lts::{Labels, Lts};
use expander::{Expander, MOST_INSTANCES};

/// If the parameters of fixpoints take more values than this, the expansion starts again and follows
/// the LTS, to find the values that its runs can produce.
const FEW_INSTANCES: usize = 64;

/// The equations of a formula, with what its user should be told.
pub(crate) struct Expansion {
    pub(crate) equations: Equations,
    pub(crate) warnings: Vec<Error>,
    notes: Vec<String>,
}

impl Expansion {
    /// Expands `formula` for these labels, and along `lts` if there is need.
    pub(crate) fn new(
        formula: &Formula,
        labels: &Labels,
        lts: Option<&Lts>,
        context: &Context,
    ) -> Result<Self> {
        let has_data = formula.data.is_some()
            || !formula.own_data.sorts.is_empty()
            || !formula.own_data.equations.is_empty();
        let depth = if has_data {
            DEEPEST
        } else {
            formula.terms.len()
        };
        let error = |fault: Fault| fault.into_error(&formula.sources);
        on_deep_stack(depth, || {
            let alphabet = Alphabet::new(labels, formula);
            let evaluator = || Evaluator::new(&formula.terms, &alphabet, formula.specifications());
            let expanded = expand(evaluator, formula.root, lts, context);
            // A mistyped action is reported first, since it is often why the expansion has failed.
            let used = expanded.as_ref().ok().map(|expander| &expander.data);
            let warnings = evaluator().unmatched(formula.root, &formula.sources, used);
            let warnings = warnings.map_err(error)?.into_iter().map(error).collect();
            let expander = expanded.map_err(error)?;
            let note = |(sort, values): (_, Vec<Value>)| {
                format!(
                    "{}: the sort {sort} is taken to be the values in the labels: {}",
                    formula.name(),
                    listed(shortened(values))
                )
            };
            let mut equations = folded(expander.equations);
            add_bits(&mut equations, labels, lts.is_some(), context)
                .map_err(|error| memory::blaming(error, formula, &equations))?;
            let inferred = expander.data.inferred.take().into_iter();
            Ok(Self {
                warnings,
                notes: inferred
                    .filter(|sort| !sort.1.is_empty())
                    .map(note)
                    .collect(),
                equations,
            })
        })
    }

    /// Tells the observer which values were taken for sorts that have no definition.
    pub(crate) fn note(&self, context: &Context) {
        self.notes
            .iter()
            .for_each(|note| context.note(note.clone()));
    }
}

/// Gives the sets of labels their bits. If there are many sets and the equations are for the game on an
/// LTS, the small ones get none, since their bits would be quadratic in the labels.
fn add_bits(
    equations: &mut Equations,
    labels: &Labels,
    is_for_game: bool,
    context: &Context,
) -> Result<()> {
    let are_many = is_for_game && equations.matchings.len() > memory::FEW_EQUATIONS;
    let needs_bits = |set: &Matching| !are_many || 64 * set.size() >= labels.len();
    let count = equations
        .matchings
        .iter()
        .filter(|it| needs_bits(it))
        .count();
    let bytes = count as u64 * labels.len() as u64 / 8;
    context.require(bytes, || memory::EXPANDING.to_owned())?;
    let bits = |set| match needs_bits(set) {
        true => set.bits(),
        false => LabelSet::new(),
    };
    equations.bits = equations.matchings.iter().map(bits).collect();
    Ok(())
}

/// Expands the whole formula. If that fails, starts again and expands only what the runs of `lts` need.
fn expand<'a>(
    evaluator: impl Fn() -> Evaluator<'a>,
    root: TermId,
    lts: Option<&Lts>,
    context: &'a Context,
) -> Fallible<Expander<'a>> {
    let start = || {
        context.phase(memory::EXPANDING, "equations");
        Expander::new(evaluator(), root, context)
    };
    let mut expander = start()?;
    let most = lts.map_or(MOST_INSTANCES, |_| FEW_INSTANCES);
    match (expander.expand_all(most), lts) {
        (Err(_), Some(lts)) if expander.instances > 0 || expander.has_deferred() => {
            expander = start()?;
            expander.expand_along(lts)?;
        }
        // Only the LTS can tell whether the fault lies behind a step that is never taken.
        (Err(fault), None) if expander.has_deferred() => return Err(fault.into_limit()),
        (result, _) => result?,
    }
    Ok(expander)
}
