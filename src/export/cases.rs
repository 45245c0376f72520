//! Test cases for a scheduling kernel, as JSON Lines.

use serde::Serialize;
use serde_json::{Value, json};

use crate::base::{Context, Result};
use crate::check::shortened_run;
use crate::explore::{Case, cases};
use crate::net::{Endpoint, MoveId, Net, Place, Simulation};

/// One line. The moves are numbered as in the C and the Rust kernel.
#[derive(Serialize)]
struct Line<'n> {
    run: Vec<u32>,
    r#move: u32,
    allowed: bool,
    why_not: Vec<Value>,
    train: u32,
    name: &'n str,
    from: &'n Endpoint,
    to: &'n Endpoint,
    source: &'n str,
    target: &'n str,
}

pub(super) fn text(net: &Net, context: &Context) -> Result<String> {
    let line = |case: Case| {
        let (run, step) = (shortened(net, &case), net.step(case.last));
        let end = Simulation::after(net, run.iter().copied()).expect("a search gives real runs");
        let why_not = Vec::from_iter(end.lacking(case.last).map(|it| cause(net, &end, it)));
        let line = Line {
            run: run.iter().map(|id| id.0).collect(),
            r#move: case.last.0,
            allowed: why_not.is_empty(),
            why_not,
            train: net.train(step.train).number,
            name: &net.train(step.train).name,
            from: net.location(step.source()),
            to: net.destination(step),
            source: &net.position(step.source()).name,
            target: &net.position(step.target()).name,
        };
        serde_json::to_string(&line).expect("the keys are strings") + "\n"
    };
    let mut lines = Vec::from_iter(cases(net, context)?.into_iter().map(line));
    let mut seen = std::collections::HashSet::new();
    lines.retain(|line| seen.insert(line.clone()));
    Ok(lines.concat())
}

/// Returns the run of a case without the moves that have nothing to do with it, provided that the
/// case still shows the same.
fn shortened(net: &Net, case: &Case) -> Vec<MoveId> {
    let after = |run: &[MoveId]| Simulation::after(net, run.iter().copied());
    let end = after(&case.run).expect("a search gives real runs");
    let holds = |place| move |&token: &_| net.position(token).tokens(place) > 0;
    let holders = (case.place.iter()).flat_map(|&it| end.marking().tokens().filter(holds(it)));
    let mut needed = Vec::from_iter(holders.map(|token| token.train));
    needed.push(net.step(case.last).train);
    // An allowed move is part of the run while that is shortened, so that its way stays clear.
    let is_allowed = end.has_room(case.last);
    let whole = [&case.run[..], &[case.last][..usize::from(is_allowed)]].concat();
    let mut run = shortened_run(net, &whole, &needed);
    run.truncate(run.len() - usize::from(is_allowed));
    let shown = |state: &Simulation<'_>| {
        let room = case.place.map(|place| state.room(place));
        (Vec::from_iter(state.lacking(case.last)), room)
    };
    match after(&run).is_some_and(|it| shown(&it) == shown(&end)) {
        true => run,
        false => case.run.clone(),
    }
}

fn cause(net: &Net, state: &Simulation<'_>, place: Place) -> Value {
    let limit = net.capacity(place);
    let count = i64::from(limit) - state.room(place);
    match place {
        Place::Endpoint(id) => {
            json!({ "count": count, "endpoint": net.endpoint(id), "limit": limit })
        }
        Place::Section(id) => {
            json!({ "count": count, "limit": limit, "section": net.section(id).name })
        }
    }
}
