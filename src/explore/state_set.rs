//! Sets of reachable states, as synthesis and audits need them from any engine.

use super::symbolic::Diagram;
use crate::base::{Context, Count, Result};
use crate::net::{Marking, Monitor, Token};

/// A set of states, kept in the way of the engine that made it.
pub(crate) type States<'s> = Box<dyn StateSet<'s> + 's>;

/// The reachable states of a yard, divided into safe and doomed ones.
pub(crate) struct Classification<'s> {
    /// The number of reachable states.
    pub(crate) states: Count,
    /// The states that are not doomed.
    pub(crate) safe: States<'s>,
    /// The doomed states that are one move from a safe one. Papers on deadlock avoidance call them
    /// boundary unsafe states, or first-met bad markings.
    pub(crate) boundary: States<'s>,
}

/// Where a method picks states, its pick is the same on every run.
pub(crate) trait StateSet<'s>: Sync {
    fn count(&self, context: &Context) -> Result<Count>;

    /// Returns one of the states that `monitor` forbids, if there is any.
    fn find_forbidden(&self, monitor: &Monitor) -> Option<Marking>;

    /// Returns the states that none of `monitors` forbids.
    fn allowed_by(&self, monitors: &[Monitor], context: &Context) -> Result<States<'s>>;

    /// Returns up to `most` states, evenly spread. If there are no more than that, it returns them
    /// all, or one of each kind where the engine does not tell the trains of a line apart.
    fn sample(&self, most: usize) -> Vec<Marking>;

    /// Returns the set's diagram, if it is kept as one. With it come the tokens that each value of each
    /// variable stands for, where one train stands in for its whole line.
    fn diagram(&self) -> Option<(&Diagram, Vec<Vec<Vec<Token>>>)> {
        None
    }

    /// Returns the number of states that runs reach without leaving the set.
    fn count_reachable(&self, context: &Context) -> Result<Count>;
}
