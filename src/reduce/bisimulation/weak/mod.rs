//! Weak bisimilarity, in memory that is linear in the size of the graph.
//!
//! A weak step is `tau*`, or `tau* a tau*` for a visible label `a`. A small graph can have billions of
//! them, so they are never listed. Instead, [`predecessors`] searches backwards for the states that
//! have a weak step into given sets. [`refinement`] splits blocks by those searches, and [`essential`]
//! uses them to drop the transitions that others imply.
//!
//! All of this starts from a branching quotient, which has few hidden steps left. Divergence is a loop
//! with a visible label there, so divergence-preserving weak bisimilarity needs no code of its own.

mod essential;
mod predecessors;
mod refinement;

use super::without_hidden_cycles;
use crate::base::{Context, Result};
use crate::reduce::graph::Graph;
use crate::reduce::partition::Hidden;
use crate::reduce::steps::StepCounter;
pub(in crate::reduce) use refinement::WeakRefinement;

/// Builds the quotient of the part that the roots reach, with no transition that the others imply.
pub(in crate::reduce) fn minimize(
    graph: Graph,
    hidden: Hidden,
    context: &Context,
) -> Result<Graph> {
    let graph = super::minimize(graph, hidden, context)?;
    if !graph.has_hidden() {
        return Ok(graph);
    }
    let graph = without_hidden_cycles(graph, Hidden::Inert, context)?;
    let counter = &mut StepCounter::start("minimising", context);
    let mut refinement = WeakRefinement::new(&graph, 0, context)?;
    while !refinement.is_stable() {
        refinement.refine(counter);
    }
    let mut partition = refinement.into_partition();
    partition.renumber(graph.roots[0], |_| {});
    let merged = partition.merge(&graph, Hidden::Inert);
    drop(graph);
    let merged = without_hidden_cycles(merged, Hidden::Inert, context)?;
    let essential = essential::without_implied_transitions(&merged, counter);
    // No more states can merge. This last pass only numbers the states as in every other quotient.
    super::minimize(essential, Hidden::Counted, context)
}
