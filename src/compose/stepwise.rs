//! Compositional minimisation: two components at a time are composed, and replaced by their quotient.
//!
//! The product of two components can be far larger than that of the whole system, because the other
//! components no longer restrict them. So while a large pair is explored, the product of the whole
//! system is explored too, at a slower pace. If that is finished first, it is used instead.

use super::order::next_pairs;
use super::product::ProductSearch;
use super::round::Round;
use super::vectors::{ComponentId, System};
use crate::base::{Context, ErrorKind, Result};
use crate::graph::Adjacency;
use crate::lts::{Lts, Transition, require_ids};
use crate::reduce::{self, Equivalence};

/// If the product of a pair has at most this many states, the whole product is not tried.
const SMALL_STEP: u64 = 1 << 12;

/// The inputs are minimised in this many rounds, before any are composed.
const FIRST_ROUNDS: usize = 8;

/// The result of [`Network::minimize`](super::Network::minimize).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reduction {
    /// The reduced composition.
    pub lts: Lts,
    /// The states of the largest LTS that was minimised on the way.
    pub largest_states: usize,
    /// The transitions of that LTS.
    pub largest_transitions: usize,
}

/// The product that a step has built.
enum Built {
    Pair(Lts),
    Whole(Lts),
}

pub(super) fn minimize(
    mut system: System,
    equivalence: Equivalence,
    context: &Context,
) -> Result<Reduction> {
    let mut largest = (0, 0);
    let mut record = |lts: Lts| {
        largest = largest.max((lts.state_count(), lts.transition_count()));
        lts
    };
    // The inputs are let go after each of these rounds, so few are held beside their quotients.
    let inputs = Vec::from_iter(system.components.keys().map(|&id| [id]));
    for inputs in inputs.chunks(inputs.len().div_ceil(FIRST_ROUNDS)) {
        let mut round = Round::new(&system, inputs);
        for &[id] in inputs {
            let (alone, context) = (round.next_subsystem(), &context.reserving(round.bytes));
            round.replace(shrink(
                record(relabelled(&alone, id)?),
                equivalence,
                context,
            )?);
        }
        system = round.finish();
    }
    // While the products keep growing, their order matters most, so only the best pair is taken. While they
    // do not, each round may take twice as many pairs as the last.
    let (mut most_pairs, mut most_states) = (1_usize, 0);
    let whole = 'rounds: loop {
        if system.components.len() <= 2 {
            let context = &context.reserving(system.bytes());
            break ProductSearch::new(&system, context)
                .finish(context)?
                .into_lts(context)?;
        }
        let pairs = next_pairs(&system, most_pairs);
        most_pairs = most_pairs.saturating_mul(2);
        let mut round = Round::new(&system, &pairs);
        for _ in &pairs {
            let (pair, context) = (round.next_subsystem(), &context.reserving(round.bytes));
            match build(&pair, &system, context)? {
                Built::Whole(lts) => break 'rounds lts,
                Built::Pair(lts) => {
                    if lts.state_count() > most_states {
                        (most_pairs, most_states) = (1, lts.state_count());
                    }
                    round.replace(shrink(record(lts), equivalence, context)?);
                }
            }
        }
        system = round.finish();
    };
    drop(system);
    let lts = reduce::minimize(record(whole), equivalence, context)?;
    Ok(Reduction {
        lts,
        largest_states: largest.0,
        largest_transitions: largest.1,
    })
}

/// Returns the product of a system whose only component is `id`, which needs no search.
fn relabelled(system: &System, id: ComponentId) -> Result<Lts> {
    let component = &system.components[&id];
    let pairs = system
        .vectors
        .iter()
        .map(|vector| (vector.parts[0].label, vector.result));
    let results = Adjacency::from_pairs(component.counts.len(), pairs.clone());
    let transitions: u64 = pairs
        .map(|(label, _)| u64::from(component.counts[label]))
        .sum();
    let lts = &component.lts;
    require_ids(lts.state_count() as u64, transitions)?;
    let graph = Adjacency::from_fn(lts.state_count(), transitions as usize, |state, row| {
        for &Transition { label, target } in lts.outgoing(state) {
            row.extend(
                results
                    .row(label)
                    .iter()
                    .map(|&label| Transition { label, target }),
            );
        }
    });
    Ok(Lts::new(lts.initial(), graph, (*system.labels).clone()))
}

/// Builds the product of `pair`, or that of `whole` if it turns out to be much smaller.
fn build(pair: &System, whole: &System, context: &Context) -> Result<Built> {
    let mut search = ProductSearch::new(pair, context);
    if !search.run(SMALL_STEP, context)? {
        let aside = context.silent().within(context.max_memory() / 8);
        let mut rival = ProductSearch::new(whole, &aside);
        // A state of the whole product costs work for each component, and a state of the pair for
        // two. So at this pace the whole product takes about half as much time as the pair.
        let (pace, mut most_states) = (whole.components.len() as u64, SMALL_STEP);
        loop {
            match rival.run(most_states / pace, &aside) {
                Ok(true) => {
                    drop(search);
                    return rival.finish(context)?.into_lts(context).map(Built::Whole);
                }
                Ok(false) => most_states *= 2,
                // The whole product can only fail by passing a limit, and the pair may still fit.
                Err(_) => break,
            }
            if search.run(most_states, context)? {
                break;
            }
        }
    }
    search.finish(context)?.into_lts(context).map(Built::Pair)
}

/// Returns a small LTS that is equivalent to `lts`.
///
/// The quotient under a bisimulation is never larger, and is quick to find. One under a coarser
/// equivalence may be exponentially larger, so it gets only a little memory, and is kept if smaller.
fn shrink(lts: Lts, equivalence: Equivalence, context: &Context) -> Result<Lts> {
    let bisimulation = match equivalence {
        Equivalence::Branching | Equivalence::Weak | Equivalence::WeakTrace => {
            Equivalence::Branching
        }
        _ if equivalence.counts_hidden_steps() => Equivalence::Strong,
        _ => Equivalence::DivergenceBranching,
    };
    let fine = reduce::minimize(lts, bisimulation, context)?;
    if bisimulation == equivalence {
        return Ok(fine);
    }
    let bytes = fine.graph.bytes();
    let allowance = (64 * bytes + (16 << 20)).min(context.max_memory() / 2);
    let size = |lts: &Lts| lts.state_count() + lts.transition_count();
    match reduce::minimize(fine.clone(), equivalence, &context.within(allowance)) {
        Ok(coarse) if size(&coarse) < size(&fine) => Ok(coarse),
        Err(error) if error.kind() != ErrorKind::Limit => Err(error),
        _ => Ok(fine),
    }
}
