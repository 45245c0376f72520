//! The verdict of `check` on a yard, in the words of the page.

use crate::base::words::counted;
use crate::base::{Error, Result};
use crate::check::Verdict;
use crate::explore::StepId;
use crate::export::terminates;
use crate::net::{MoveId, Net, Simulation};
use crate::report::findings::{Findings, Replay};

/// Puts the verdict of `check` into words. Fails if its trace is no run of `net`.
pub(in crate::report) fn findings(net: &Net, verdict: &Verdict) -> Result<Findings> {
    let moves: Vec<MoveId> = verdict.trace.iter().map(|step| step.id).collect();
    let has_run = !verdict.holds() && !verdict.end.is_empty();
    Simulation::after(net, moves.iter().copied())
        .filter(|end| !has_run || *end.marking() == verdict.marking)
        .ok_or_else(|| {
            Error::input("the verdict is not that of this net")
                .with_help("pass the net that was checked")
        })?;
    let is_dead = has_run && verdict.ends_in_deadlock;
    let deadlocks = is_dead || verdict.can_deadlock();
    let (headline, explanation) = if verdict.holds() {
        let reason = match (terminates(net), net.is_one_way()) {
            (true, _) => "On every run, all trains arrive.",
            (_, true) => "Whatever happens, all trains can still arrive.",
            _ => "No train can ever be stuck for good.",
        };
        ("The yard holds.", reason.to_owned())
    } else {
        let trouble = match (deadlocks, &verdict.counts) {
            (true, _) => "It can deadlock, so that no train can move",
            (_, Some(_)) => "It never stops as a whole, but some trains can be stuck for good",
            (_, None) => "Some trains can be stuck for good",
        };
        let when = match moves.len() {
            _ if !has_run => {
                ". No run that leads there was found within the memory limit.".to_owned()
            }
            _ if deadlocks && !is_dead => ".".to_owned(),
            0 => ", right from the start.".to_owned(),
            count => format!(", after {}.", counted(count, "move")),
        };
        let outlook = match verdict.avoidable {
            Some(true) => " That is avoidable: some order of moves gets every train through.",
            Some(false) => " That is inevitable: no order of moves gets every train through.",
            None => "",
        };
        (
            "The yard does not hold.",
            format!("{trouble}{when}{outlook}"),
        )
    };
    let kind = if verdict.shortest {
        "A shortest run"
    } else {
        "A run"
    };
    let goal = if is_dead {
        "a deadlock"
    } else {
        "a doomed state"
    };
    let replay = has_run.then(|| Replay {
        title: format!("{kind} to {goal}, of {}", counted(moves.len(), "move")),
        roles: verdict.roles.clone(),
        culprits: (net.train_ids())
            .filter(|&train| verdict.needed_trains.contains(&net.train(train).number))
            .collect(),
        steps: moves.iter().map(|id| StepId(id.0)).collect(),
        cycle_start: None,
        ending: "Doomed: whatever happens next, some train ends up stuck for good.".to_owned(),
    });
    Ok(Findings {
        holds: Some(verdict.holds()),
        headline: headline.to_owned(),
        explanation,
        formulas: Vec::new(),
        counts: (verdict.counts.iter())
            .flat_map(|it| [&it.states, &it.transitions, &it.deadlocks, &it.doomed])
            .cloned()
            .collect(),
        replay,
    })
}
