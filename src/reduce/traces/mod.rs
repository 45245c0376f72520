//! The relations that rest on traces: trace inclusion, and the refinements of CSP.
//!
//! [`subsets`] is the subset construction, one set at a time. [`determinize`] builds all of it, for a
//! quotient. A comparison does not: [`inclusion`] visits only the sets that the other LTS leads it to,
//! and [`antichain`] spares it those that include a set which it has seen. [`equality`] is a short cut
//! for the trace equivalence of LTSs that are nearly deterministic.

mod antichain;
mod equality;
mod failures;
mod inclusion;
mod subsets;

use super::compare::Question;
use super::graph::{Graph, transition};
use super::ids::SetId;
use crate::base::{Context, Hint, Result, message};
use crate::lts::{LabelId, StateId};
use subsets::Subsets;

/// What can be observed of an LTS. Under all but `Traces`, each hidden step of a graph must lead to a
/// lower state, and divergence is a loop with the label `DIVERGENCE`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Model {
    /// Traces, with their hidden steps.
    Traces,
    /// Traces, without their hidden steps.
    WeakTraces,
    /// Weak traces, and the labels that a stable state refuses after each.
    Failures,
    /// As `Failures`, and the traces that lead to divergence. After one of those, anything is possible.
    FailuresDivergences,
}

/// An observation that one LTS allows and the other does not.
pub(super) struct Difference {
    pub(super) trace: Vec<LabelId>,
    pub(super) ending: Ending,
    pub(super) in_first: bool,
}

/// What is observed at the end of the trace of a [`Difference`].
pub(super) enum Ending {
    /// The trace itself is the difference.
    Nothing,
    /// A stable state takes none of `refused`, and exactly `accepted`.
    Refusal {
        refused: Vec<LabelId>,
        accepted: Vec<LabelId>,
    },
    /// Hidden steps go on for ever.
    Divergence,
}

/// The result of a [`search`].
pub(super) enum Finding {
    NoDifference,
    Difference(Difference),
    /// The search reached its step limit.
    Undecided,
}

/// Finds a shortest observation of the first root that the second root does not allow, or for an
/// equivalence, one that either root has alone. It gives up after about `step_limit` steps.
pub(super) fn search(
    graph: &Graph,
    model: Model,
    question: Question,
    step_limit: u64,
    context: &Context,
) -> Result<Finding> {
    if question == Question::Equivalence && matches!(model, Model::Traces | Model::WeakTraces) {
        // These steps are ample for deterministic LTSs. If they run out, or the memory does, the
        // antichain may still succeed.
        let steps = (1 << 16) + 16 * graph.size();
        match equality::search(graph, model, steps, &context.with_margin(0)) {
            Ok(Finding::Undecided) | Err(_) => {}
            decided => return decided,
        }
    }
    inclusion::search(graph, model, question, step_limit, context)
}

/// Builds a deterministic graph with the traces of the first root.
pub(super) fn determinize(graph: &Graph, model: Model, context: &Context) -> Result<Graph> {
    let mut subsets = Subsets::new(graph, model, "determinisation", context);
    let start = subsets.singleton(graph.roots[0]);
    let (mut result, mut row) = (Graph::new(vec![StateId(start.0)]), Vec::new());
    while result.state_count() < subsets.len() {
        let set = SetId::new(result.state_count());
        (subsets.successors(set, None, &mut row, result.bytes())).map_err(|error| {
            error.with_help(message![
                "raise ",
                Hint::MaxMemory,
                ", or use a bisimulation, such as ",
                Hint::Branching
            ])
        })?;
        result.push((row.iter()).map(|&(label, set)| transition(label, StateId(set.0))))?;
    }
    Ok(result)
}
