//! Test cases for a scheduling kernel, as JSON Lines.

use serde::Serialize;
use serde_json::{Value, json};

use crate::base::{Context, Result};
use crate::check::shortened_run;
use crate::explore::{Case, TransitionSystem, budgets, cases};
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
    let found = cases(net, budgets::quick_walks(net.size()), context)?;
    Ok(lines(net, found))
}

fn lines(net: &Net, cases: Vec<Case>) -> String {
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
    let mut lines = Vec::from_iter(cases.into_iter().map(line));
    let mut seen = std::collections::HashSet::new();
    lines.retain(|line| seen.insert(line.clone()));
    lines.concat()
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

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::net::Marking;
    use crate::support::general_yard::general_yards;
    use crate::support::random_yard::ring_yards;
    use crate::support::seed::seeded;
    use crate::{EngineKind, Selection};

    fn number(value: &Value) -> MoveId {
        MoveId(value.as_u64().unwrap() as u32)
    }

    fn after<'n>(net: &'n Net, case: &Value) -> Option<Simulation<'n>> {
        Simulation::after(net, case["run"].as_array().unwrap().iter().map(number))
    }

    fn passes(net: &Net, case: &Value) -> bool {
        after(net, case).is_some_and(|end| case["allowed"] == end.has_room(number(&case["move"])))
    }

    /// Returns the cases of walks and a listing, and those of the diagrams alone. Each must have every move
    /// and every only cause that a plain search of all states meets.
    fn complete_suites(net: &Net) -> [Vec<Value>; 2] {
        let shown = |state: &Simulation<'_>, id| match Vec::from_iter(state.lacking(id))[..] {
            [] => Some(Ok(id)),
            [only] => Some(Err(only)),
            _ => None,
        };
        let (mut open, mut seen) = (vec![Marking::start(net)], BTreeSet::new());
        let mut expected = BTreeSet::new();
        while let Some(marking) = open.pop() {
            let state = Simulation::at(net, marking.clone());
            let is_new = seen.insert(marking.clone());
            for id in marking
                .tokens()
                .flat_map(|it| net.moves_from(it))
                .filter(|_| is_new)
            {
                expected.extend(shown(&state, id));
                let mut next = marking.clone();
                next.positions[net.step(id).train.index()] = net.step(id).to;
                open.extend(state.has_room(id).then_some(next));
            }
        }
        [(100, EngineKind::Hashed), (0, EngineKind::Symbolic)].map(|(walks, engine)| {
            let context = Context::default().with_engine(engine);
            let text = lines(net, cases(net, walks, &context).unwrap());
            let suite = Vec::from_iter(text.lines().map(|it| serde_json::from_str(it).unwrap()));
            assert!(suite.iter().all(|case| passes(net, case)));
            let of_case =
                |it: &Value| shown(&after(net, it).unwrap(), number(&it["move"])).unwrap();
            assert_eq!(BTreeSet::from_iter(suite.iter().map(of_case)), expected);
            suite
        })
    }

    #[test]
    fn the_cases_catch_each_limit_that_is_changed_by_one_if_that_changes_anything() {
        let mut caught = 0;
        for yard in general_yards(120, 3) {
            let (suites, counts) = (complete_suites(&yard.net()), yard.space().counts());
            for change in [-1, 1] {
                let mut others = Vec::new();
                for endpoint in yard.visited() {
                    let capacity = &mut others.push_mut(yard.clone()).capacities[endpoint as usize];
                    *capacity = capacity.saturating_add_signed(change).max(1);
                }
                for section in 0..yard.sections.len() {
                    let limit = &mut others.push_mut(yard.clone()).sections[section].limit;
                    *limit = limit.saturating_add_signed(change);
                }
                for other in others {
                    let read = crate::Yard::parse(&other.toml(), "other.toml");
                    // A lower limit may leave no room for the start.
                    let Ok(net) = read.and_then(|it| Net::new(&it, &Selection::default())) else {
                        continue;
                    };
                    let differs = other.space().counts() != counts;
                    for suite in &suites {
                        assert_eq!(
                            !suite.iter().all(|it| passes(&net, it)),
                            differs,
                            "{}",
                            other.toml()
                        );
                    }
                    caught += usize::from(differs);
                }
            }
        }
        assert!(caught > 200, "{caught}");
    }

    proptest::proptest! {
        #![proptest_config(seeded(25))]

        #[test]
        fn each_train_of_a_ring_gets_cases_of_its_own(yard in ring_yards()) {
            complete_suites(&yard.net());
        }
    }
}
