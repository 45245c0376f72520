//! The counts of a bounded net, and a run to a deadlock.

use super::{FiringSequence, no_run};
use crate::base::{Context, Count, EngineKind, Result};
use crate::explore::{Counts, Explorer, Findings, StepId, findings};
use crate::graph::Run;
use crate::petri::finals::final_markings;
use crate::petri::model::PtNet;

/// The exact size of a net's reachability graph.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PetriCounts {
    /// The number of reachable markings.
    pub states: Count,
    /// The number of pairs of a reachable marking and a transition that may fire in it.
    pub transitions: Count,
    /// The number of reachable markings that enable no transition.
    pub deadlocks: Count,
}

/// What [`PetriNet::check`](crate::petri::PetriNet::check) found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PetriVerdict {
    /// The number of reachable markings, or `u64::MAX` if there are more.
    pub states: u64,
    /// The number of pairs of a reachable marking and a transition that may fire in it, or
    /// `u64::MAX` if there are more.
    pub transitions: u64,
    /// The number of reachable markings that enable no transition, or `u64::MAX` if there are more.
    pub deadlocks: u64,
    /// The same three counts, exact at any size.
    pub counts: PetriCounts,
    /// The engine that did the counting.
    pub engine: EngineKind,
    /// How many of the deadlocks are final markings. Those are the ones that the file declares, or
    /// else one token on the sink of a net with one source and one sink.
    pub final_deadlocks: u64,
    /// Whether the file declares a final marking.
    pub declares_final: bool,
    /// The names of the transitions on a run to a deadlock, invisible ones included. It is empty if
    /// there is no deadlock, or if the initial marking is one.
    pub trace: Vec<String>,
    /// Whether no run to a deadlock is shorter than `trace`. It can be false only for a net whose
    /// markings are too many to list.
    pub shortest: bool,
    /// The name and the tokens of each marked place in that deadlock.
    pub end: Vec<(String, u64)>,
    /// The [colours](FiringSequence::colours) of those tokens, in a net of CPN Tools.
    pub colours: Vec<String>,
}

impl PetriVerdict {
    /// Returns the run to a deadlock, if there is one.
    pub(crate) fn run(&self) -> Option<FiringSequence> {
        (self.deadlocks > 0).then(|| FiringSequence {
            trace: self.trace.clone(),
            end: self.end.clone(),
            colours: self.colours.clone(),
            shortest: self.shortest,
        })
    }
}

/// Returns the verdict and its run to a deadlock. Unless `may_split` is set, the explorer is left with the markings of the whole net.
pub(super) fn verdict(
    explorer: &mut Explorer<'_, PtNet>,
    may_split: bool,
    context: &Context,
) -> Result<(PetriVerdict, Option<Run<StepId>>)> {
    let (
        model,
        Findings {
            counts,
            run,
            engine,
        },
    ) = (explorer.system, findings(explorer, may_split, context)?);
    let Counts {
        states,
        transitions,
        deadlocks,
        ..
    } = counts;
    let counts = PetriCounts {
        states,
        transitions,
        deadlocks,
    };
    let mut verdict = PetriVerdict {
        states: counts.states.saturated(),
        transitions: counts.transitions.saturated(),
        deadlocks: counts.deadlocks.saturated(),
        counts,
        engine,
        final_deadlocks: 0,
        declares_final: !model.final_markings.is_empty(),
        trace: Vec::new(),
        shortest: true,
        end: Vec::new(),
        colours: Vec::new(),
    };
    let mut to_deadlock = None;
    if verdict.deadlocks > 0 {
        let run = run.ok_or_else(no_run)?;
        to_deadlock = Some(run.clone());
        let sequence = FiringSequence::new(model, run);
        (verdict.trace, verdict.shortest, verdict.end) =
            (sequence.trace, sequence.shortest, sequence.end);
        for marking in final_markings(model) {
            let is_dead = !model
                .transitions
                .iter()
                .any(|each| model.enables(&marking, each));
            verdict.final_deadlocks += u64::from(is_dead && explorer.contains(&marking, context)?);
        }
    }
    Ok((verdict, to_deadlock))
}
