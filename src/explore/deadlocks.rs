//! The first question about any system: how many states it has, and whether it can go wrong.
//!
//! A system that falls into parts which share nothing is the product of those parts. Each part is
//! then explored on its own, and the answers are multiplied out.

use super::{Counts, Explorer, Goal, Question, StepId, TransitionSystem, budgets, walk_to};
use crate::base::{Context, EngineKind, ErrorKind, Result};
use crate::graph::Run;

/// What the engines find out about a system.
#[derive(Clone, Debug)]
pub(crate) struct Findings {
    pub(crate) counts: Counts,
    /// The run leads to a deadlock or, where there is none, to a doomed state. It is empty if the
    /// system has neither, and missing if the search for it passed the memory limit.
    pub(crate) run: Option<Run<StepId>>,
    /// This engine counted the system, or its largest part.
    pub(crate) engine: EngineKind,
}

/// Says whether the system cannot go wrong. It counts nothing.
pub(crate) fn holds<S: TransitionSystem>(system: &S, context: &Context) -> Result<bool> {
    let whole = &mut Explorer::new(system);
    let work = budgets::quick_walks(system.size());
    // An unbounded net is an error here, but a walk may still show that it can deadlock.
    let is_small = whole.is_small(Question::Verdict, context);
    if !matches!(is_small, Ok(true)) && walk_to(system, S::TROUBLE, work, context).is_some() {
        return Ok(false);
    }
    is_small?;
    by_parts(whole, Question::Verdict, context, |parts, _| {
        // One doomed part dooms the whole, but the whole stops only when every part has stopped.
        let deciding = S::TROUBLE == Goal::Doomed;
        for part in parts {
            if part.reaches(S::TROUBLE, Question::Verdict, context)? == deciding {
                return Ok(!deciding);
            }
            *part = Explorer::new(part.system);
        }
        Ok(deciding)
    })
}

/// Returns the counts of a system, with no search for a run.
pub(crate) fn counts<S: TransitionSystem>(system: &S, context: &Context) -> Result<Counts> {
    let whole = &mut Explorer::new(system);
    by_parts(whole, Question::Counts, context, |parts, _| {
        Ok(product(&count_each(parts, context)?.0))
    })
}

/// Returns the counts of a system, and a run that goes wrong. If `may_split` is false, the explorer
/// ends up with the states of the whole system, for further questions.
pub(crate) fn findings<S: TransitionSystem>(
    whole: &mut Explorer<'_, S>,
    may_split: bool,
    context: &Context,
) -> Result<Findings> {
    let find = |parts: &mut [Explorer<'_, S>], steps: &[Vec<StepId>]| {
        findings_of_parts(parts, steps, context)
    };
    match may_split {
        true => by_parts(whole, Question::Counts, context, find),
        false => find(std::slice::from_mut(whole), &[]),
    }
}

/// Explores each part, and combines the answers. `steps[p][k]` is the number that step `k` of part `p`
/// has in the whole. The table is empty if the only part is the whole.
pub(super) fn findings_of_parts<S: TransitionSystem>(
    parts: &mut [Explorer<'_, S>],
    steps: &[Vec<StepId>],
    context: &Context,
) -> Result<Findings> {
    let (each, engines) = count_each(parts, context)?;
    let largest = (0..each.len()).max_by_key(|&part| &each[part].states);
    let (counts, engine) = (product(&each), engines[largest.unwrap_or(0)]);
    let joined = |runs: Vec<Run<StepId>>| {
        let is_shortest = runs.iter().all(|run| run.is_shortest);
        let in_whole = |(part, run): (usize, Run<StepId>)| {
            run.map(|step| steps.get(part).map_or(step, |it| it[step.index()]))
                .steps
        };
        Run::finite(
            runs.into_iter().enumerate().flat_map(in_whole).collect(),
            is_shortest,
        )
    };
    let run = runs_into_trouble(parts, &each, &counts, context)?.map(joined);
    Ok(Findings {
        counts,
        run,
        engine,
    })
}

/// Calls `answer` with an explorer for each part, and with the table of steps that
/// [`findings_of_parts`] takes. A system that does not fall apart is its own only part, and so is one
/// that is soon answered whole.
fn by_parts<S: TransitionSystem, T>(
    whole: &mut Explorer<'_, S>,
    question: Question,
    context: &Context,
    answer: impl Fn(&mut [Explorer<'_, S>], &[Vec<StepId>]) -> Result<T>,
) -> Result<T> {
    if context.engine().is_none() {
        let (parts, steps): (Vec<S>, Vec<Vec<StepId>>) = whole.system.parts().into_iter().unzip();
        let are_many = whole.system.as_yard().is_some() && parts.len() > budgets::FEW_PARTS;
        let splits = are_many
            || (!whole.is_small(question, context)?
                && !parts.is_empty()
                && !whole.answers_whole(question, context)?);
        let mut explorers: Vec<_> = parts.iter().map(Explorer::new).collect();
        match splits.then(|| answer(&mut explorers, &steps)) {
            // A part is unbounded. The user needs the proof of that in terms of the whole, if
            // the memory is enough to find one.
            Some(Err(error)) if error.kind() == ErrorKind::Input => {
                drop(explorers);
                let outcome = answer(std::slice::from_mut(whole), &[]);
                return outcome.map_err(|own| {
                    if own.kind() == ErrorKind::Limit {
                        error
                    } else {
                        own
                    }
                });
            }
            Some(outcome) => return outcome,
            None => {}
        }
    }
    answer(std::slice::from_mut(whole), &[])
}

/// Returns the counts of each part, and the engine that found them.
fn count_each<S: TransitionSystem>(
    parts: &mut [Explorer<'_, S>],
    context: &Context,
) -> Result<(Vec<Counts>, Vec<EngineKind>)> {
    let count = parts.len();
    let counted = |it: &mut Explorer<'_, S>| {
        Ok((
            it.counts(context)?,
            it.engine_for(Question::Counts, context)?,
        ))
    };
    parts
        .iter_mut()
        .map(|part| ask(part, count, context, counted))
        .collect()
}

/// Asks one of `count` parts a question. The part then forgets its states, unless all parts together
/// could keep that much in a small share of the memory.
fn ask<'s, S: TransitionSystem, T>(
    part: &mut Explorer<'s, S>,
    count: usize,
    context: &Context,
    question: impl FnOnce(&mut Explorer<'s, S>) -> Result<T>,
) -> Result<T> {
    let answer = question(part);
    if count > 1 && !context.allows(part.bytes() * count as u64 * budgets::CROWDING) {
        *part = Explorer::new(part.system);
    }
    answer
}

/// Returns the counts of a system from those of its parts, of which there is at least one.
fn product(parts: &[Counts]) -> Counts {
    // Taking the parts one by one would go over the long numbers once for each of them.
    let [one, other] = match parts.split_at(parts.len() / 2) {
        ([], only) => return only[0].clone(),
        (left, right) => [left, right].map(product),
    };
    // The whole has one `arrived` loop, where all parts have theirs.
    let moves = |it: &Counts| &it.transitions - &it.arrived;
    let stopped = |it: &Counts| &it.deadlocks + &it.arrived;
    let safe = |it: &Counts| &it.states - &it.doomed;
    let (states, arrived) = (&one.states * &other.states, &one.arrived * &other.arrived);
    let [own, others] = [&moves(&one) * &other.states, &one.states * &moves(&other)];
    Counts {
        transitions: [own, others, arrived.clone()].into_iter().sum(),
        deadlocks: &(&stopped(&one) * &stopped(&other)) - &arrived,
        doomed: &states - &(&safe(&one) * &safe(&other)),
        states,
        arrived,
    }
}

/// Returns a run of each part. Together they lead the whole to a deadlock or, where there is none,
/// to a doomed state.
fn runs_into_trouble<S: TransitionSystem>(
    parts: &mut [Explorer<'_, S>],
    each: &[Counts],
    whole: &Counts,
    context: &Context,
) -> Result<Option<Vec<Run<StepId>>>> {
    // For a deadlock every part must stop, and at least one of them short of arriving. For a doomed
    // state, one part must be doomed and the others may stay at their starts.
    let mut runs = vec![Run::finite(Vec::new(), true); parts.len()];
    let count = parts.len();
    let has_deadlock = !whole.deadlocks.is_zero();
    let some_never_arrive = each.iter().any(|counts| counts.arrived.is_zero());
    if has_deadlock && (some_never_arrive || parts.len() > 1) {
        for (part, run) in parts.iter_mut().zip(&mut runs) {
            let Some(found) = ask(part, count, context, |it| it.run_to(Goal::Stopped, context))?
            else {
                return Ok(None);
            };
            *run = found;
        }
    }
    if has_deadlock && some_never_arrive || !has_deadlock && whole.doomed.is_zero() {
        return Ok(Some(runs));
    }
    let (mut candidates, mut is_shortest) = (Vec::new(), true);
    for (index, (part, counts)) in parts.iter_mut().zip(each).enumerate() {
        let (goal, states) = match has_deadlock {
            true => (Goal::Deadlock, &counts.deadlocks),
            false => (Goal::Doomed, &counts.doomed),
        };
        if !states.is_zero() {
            let run = ask(part, count, context, |it| it.run_to(goal, context))?;
            is_shortest &=
                run.as_ref().is_some_and(|run| run.is_shortest) && runs[index].is_shortest;
            candidates.extend(run.map(|run| (index, run)));
        }
    }
    let extra = |(index, run): &(usize, Run<StepId>)| {
        run.steps.len() as i64 - runs[*index].steps.len() as i64
    };
    let best = candidates.into_iter().min_by_key(extra);
    Ok(best.map(|(index, run)| {
        runs[index] = Run { is_shortest, ..run };
        runs
    }))
}
