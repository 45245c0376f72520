//! The answers of `verify`, in the words of the page.

use super::findings::{Findings, Quotation, Replay};
use crate::base::words::{counted, one_line};
use crate::explore::StepId;
use crate::logic::{Formula, Run};
use crate::verify::Verification;

/// A formula with its verdict.
pub(crate) type Answered<'a> = (&'a Formula, &'a Verification);

/// Also returns the verdict whose run the page replays: the first that fails, or else one with a run.
pub(super) fn findings<'a>(all: &[Answered<'a>]) -> (Findings, Option<&'a Verification>) {
    let failed = all.iter().find(|it| !it.1.answer.holds);
    let shown = failed.or_else(|| all.iter().find(|it| it.1.answer.run.is_some()));
    let headline = match (failed, all.len()) {
        (Some(_), _) => "The formula does not hold.",
        (None, 1) => "The formula holds.",
        (None, _) => "The formulas hold.",
    };
    let found = shown.map(|it| it.1);
    let replay = found.and_then(replay);
    let explanation = match (&replay, found.and_then(|it| it.answer.no_run)) {
        (Some(replay), _) if replay.steps.is_empty() => {
            "The initial state shows it, so there is no run to replay.".to_owned()
        }
        (Some(_), _) => String::new(),
        (None, Some(why)) => format!("There is no run to replay: {why}."),
        (None, None) => "There is no run to replay.".to_owned(),
    };
    let quoted = shown.map_or(all, std::slice::from_ref);
    let findings = Findings {
        holds: Some(failed.is_none()),
        headline: headline.to_owned(),
        explanation,
        formulas: quoted.iter().map(quotation).collect(),
        counts: Vec::new(),
        replay,
    };
    (findings, found)
}

fn quotation((formula, found): &Answered<'_>) -> Quotation {
    let text = formula.text();
    let lines = text.lines().filter(|line| !line.trim().is_empty());
    let indent = |line: &str| line.len() - line.trim_start_matches(' ').len();
    let margin = lines.clone().map(indent).min().unwrap_or(0);
    Quotation {
        name: Some(found.formula.clone())
            .filter(|name| *name != one_line(text))
            .unwrap_or_default(),
        text: Vec::from_iter(lines.map(|line| one_line(&line[margin..]))).join("\n"),
    }
}

fn replay(found: &Verification) -> Option<Replay> {
    let run = found.answer.run.as_ref()?;
    // The run of a yard may go on with `arrived` loops, which are no moves.
    let steps = match (found.is_of_yard, &found.unrolled) {
        (true, _) => found.moves.iter().map(|it| StepId(it.id.0)).collect(),
        (_, Some(net)) => (0..net.transitions.len()).map(StepId::new).collect(),
        (_, None) => found.steps.clone(),
    };
    let cycle_start = run.cycle_start().filter(|&start| start < steps.len());
    let ending = match (cycle_start, run.cycle_start()) {
        (Some(_), _) => "The cycle repeats for ever.",
        (_, Some(_)) => "All trains have arrived, and nothing else ever happens.",
        _ if run.ends_in_deadlock() => "The run stops here, and nothing else ever happens.",
        _ if found.answer.holds => "This run shows that the formula holds.",
        _ => "The formula fails here.",
    };
    Some(Replay {
        title: title(run, found.answer.holds),
        steps,
        cycle_start,
        ending: ending.to_owned(),
        ..Replay::default()
    })
}

/// Says what kind of run this is, and how long.
pub(crate) fn title(run: &Run, holds: bool) -> String {
    let (length, goal) = (
        run.labels().len(),
        if holds {
            "that shows it"
        } else {
            "to where it fails"
        },
    );
    match run.cycle_start() {
        Some(start) => format!(
            "A lasso of {}, and then a cycle of {}",
            counted(start, "step"),
            counted(length - start, "step")
        ),
        None if run.ends_in_deadlock() => format!(
            "A run of {} to a deadlock, where it stays",
            counted(length, "step")
        ),
        None if run.is_shortest() => {
            format!("A shortest trace {goal}, of {}", counted(length, "step"))
        }
        None => format!("A trace {goal}, of {}", counted(length, "step")),
    }
}
