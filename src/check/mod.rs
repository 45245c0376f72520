//! Whether a yard holds, and if not, how it goes wrong.

mod audit;
mod group;
mod roles;
mod standing;
mod state;
mod stuck;
mod verdict;

use crate::base::{Context, ErrorKind, Result};
use crate::explore::{self, Explorer, Goal, StepId, TransitionSystem, budgets, walk_to};
use crate::graph::Run;
use crate::net::{MoveId, Net};

pub use audit::{Audit, ForbiddenState, SectionAudit, audit};
pub use group::{DoomedGroup, doomed_group};
pub use roles::Role;
pub(crate) use roles::shortened_run;
pub(crate) use standing::standings;
pub use standing::{Blocker, NextMove, Standing};
pub use state::YardState;
pub use verdict::{Move, Stuck, Verdict};

/// Explores every reachable state of `net`.
///
/// Where that would pass the memory limit, it looks for trouble as [`check_quick`] does, and fails
/// only if it finds none. The verdict then has no [`counts`](Verdict::counts).
pub fn check(net: &Net, context: &Context) -> Result<Verdict> {
    // The engines must meet the limit before the process does, or there could be no last resort.
    // The net and its file take about this much.
    const BYTES_PER_MOVE: u64 = 1500;
    let engines = &context.with_margin(BYTES_PER_MOVE * net.moves().len() as u64);
    let found = explore::findings(&mut Explorer::new(net), true, engines);
    let limit = match found {
        Ok(mut findings) => {
            let walked = || walk_into_trouble(net, quick_walks, context);
            let in_steps = |run| Run::finite(run, false).map(|id: MoveId| StepId(id.0));
            findings.run = findings.run.or_else(|| walked().map(in_steps));
            return Ok(Verdict::of_findings(net, findings, context));
        }
        Err(error) if error.kind() == ErrorKind::Limit => error,
        Err(error) => return Err(error),
    };
    let work = budgets::LAST_WALKS.min(context.max_memory() / 8);
    let share =
        |part: &Net| work * (part.moves().len() as u64 + 1) / (net.moves().len() as u64 + 1);
    let Some(run) = walk_into_trouble(net, share, context) else {
        return Err(limit);
    };
    context.note(
        limit
            .messages()
            .0
            .clone()
            .then(", so the counts are missing"),
    );
    Ok(Verdict::of_trouble(net, &run, context))
}

/// Stops at the first proof of trouble, and gives a verdict with no [`counts`](Verdict::counts).
///
/// It plays some guided runs, until one leaves trains stuck for good. If none does, it goes on as
/// [`check`], so a yard that holds takes no less time.
pub fn check_quick(net: &Net, context: &Context) -> Result<Verdict> {
    match walk_into_trouble(net, quick_walks, context) {
        Some(run) => Ok(Verdict::of_trouble(net, &run, context)),
        None => check(net, context),
    }
}

fn quick_walks(part: &Net) -> u64 {
    budgets::quick_walks(part.size())
}

/// Looks for a run to a doomed state, with this much `work` for each part. One doomed part dooms the
/// yard, and each step of a walk looks at all its trains, so the parts are walked one at a time.
fn walk_into_trouble(
    net: &Net,
    work: impl Fn(&Net) -> u64,
    context: &Context,
) -> Option<Vec<MoveId>> {
    net.split().iter().find_map(|part| {
        let run = walk_to(&*part.net, Goal::Doomed, work(&part.net), context)?;
        Some(run.map(|step| part.moves[step.index()]).steps)
    })
}
