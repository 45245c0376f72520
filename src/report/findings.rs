//! What a page reports of a yard or a Petri net, whichever question was asked.

use serde::Serialize;

use crate::base::Count;
use crate::check::Role;
use crate::explore::StepId;
use crate::net::TrainId;

/// The answer to a question, in the words that the page shows.
pub(super) struct Findings {
    /// This is `None` if the question stays open.
    pub(super) holds: Option<bool>,
    /// The headline is one short sentence, and the explanation follows it.
    pub(super) headline: String,
    pub(super) explanation: String,
    pub(super) formulas: Vec<Quotation>,
    /// These are the states, transitions, deadlocks and doomed states, as far as they were counted.
    pub(super) counts: Vec<Count>,
    pub(super) replay: Option<Replay>,
}

/// A formula that was asked.
#[derive(Serialize)]
pub(super) struct Quotation {
    /// This is the formula's file or id. It is empty for a formula that has only its text.
    pub(super) name: String,
    pub(super) text: String,
}

/// A run from the start, for the page to play.
#[derive(Default)]
pub(super) struct Replay {
    /// This heading stands above the list of steps.
    pub(super) title: String,
    /// These are the moves of a yard, or the transitions of a Petri net.
    pub(super) steps: Vec<StepId>,
    /// This says what each move has to do with the trouble. If it is empty, all moves look alike.
    pub(super) roles: Vec<Role>,
    /// At the end of the run, the page marks these trains and brings the first into sight.
    pub(super) culprits: Vec<TrainId>,
    /// If the run ends in a cycle, the steps from this index on repeat for ever.
    pub(super) cycle_start: Option<usize>,
    /// The page says this at the end of the run, unless it finds a deadlock there.
    pub(super) ending: String,
}
