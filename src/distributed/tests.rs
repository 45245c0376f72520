//! The workers as threads of one process, against minimisation in one thread. Their outboxes hold a few
//! words only, so that every exchange takes many supersteps.

use std::sync::Mutex;

use proptest::prelude::*;

use super::exchange::Peers;
use super::work::{Report, Work};
use super::{Bisimulation, Model, Size};
use crate::base::Context;
use crate::base::input::Input;
use crate::explore::{LabelDetail, unfold};
use crate::lts::aut::Line;
use crate::lts::{AutOptions, Lts, Relabelling};
use crate::reduce::{Equivalence, compare, minimize};
use crate::support::general_yard::general_yards;
use crate::support::seed::seeded;

const EQUIVALENCES: [Equivalence; 3] = [
    Equivalence::Strong,
    Equivalence::Branching,
    Equivalence::DivergenceBranching,
];

/// Returns the size of the input, and the transitions of the quotient with the texts of their labels.
fn run(
    model: Model,
    relabelling: &Relabelling,
    equivalence: Equivalence,
    (workers, budget): (usize, usize),
) -> (Size, Vec<(u32, String, u32)>) {
    let context = Context::default();
    let prepared = model
        .prepare(relabelling, (0..workers, workers), &context)
        .unwrap();
    let work = Work {
        origin: prepared.origin,
        labels: prepared.labels,
        label_count: prepared.table.len(),
        bisimulation: Bisimulation::try_from(equivalence).unwrap(),
        wants_output: true,
    };
    let found = std::sync::Arc::new(Mutex::new((None, Vec::<Line>::new())));
    let shared = found.clone();
    let guards = timely::execute(timely::Config::process(workers), move |worker| {
        let report = |report| match report {
            Report::Lines(lines) => shared.lock().unwrap().1.extend(lines),
            Report::Quotient(summary, _) | Report::Finished(summary) => {
                shared.lock().unwrap().0 = Some(summary)
            }
        };
        work.run(&mut Peers::with_budget(worker, budget), &context, report)
            .unwrap();
    });
    assert!(guards.unwrap().join().iter().all(Result::is_ok));
    let (summary, lines) = &*found.lock().unwrap();
    let summary = summary.unwrap();
    assert_eq!(summary.quotient.transitions, lines.len() as u64);
    let highest = lines.iter().map(|line| line.0.max(line.2)).max();
    assert_eq!(summary.quotient.states, 1 + highest.unwrap_or(0));
    let spelt = |&(from, label, to): &Line| {
        (
            from as u32,
            prepared.table.display(label).into_owned(),
            to as u32,
        )
    };
    (summary.input, lines.iter().map(spelt).collect())
}

fn size(lts: &Lts) -> Size {
    Size {
        states: lts.state_count() as u64,
        transitions: lts.transition_count() as u64,
    }
}

/// Two minimal LTSs of one size that are strongly bisimilar differ only in their numbering.
fn assert_same_quotient(
    lts: &Lts,
    model: impl Fn() -> Model,
    relabelling: &Relabelling,
    team: (usize, usize),
) {
    let context = Context::default();
    for equivalence in EQUIVALENCES {
        let (input, lines) = run(model(), relabelling, equivalence, team);
        assert_eq!(input, size(lts));
        assert_eq!(lines, run(model(), relabelling, equivalence, (1, 1000)).1);
        let found = Lts::from_triples(0, lines).unwrap();
        let expected = minimize(lts.clone(), equivalence, &context).unwrap();
        assert_eq!(size(&found), size(&expected), "{equivalence}");
        assert!(
            compare(found, expected, Equivalence::Strong, &context)
                .unwrap()
                .holds()
        );
    }
}

/// Most steps go to a near state, which makes many small hidden cycles and long hidden paths.
fn aut_files() -> impl Strategy<Value = String> {
    (1..60_i64, 1..6_usize, 1..5_i64).prop_flat_map(|(states, hidden, reach)| {
        let label = prop::sample::select([&["a", "b"], &["tau"; 5][..hidden]].concat());
        let jump = prop_oneof![10 => 1..=reach, 2 => -reach..=0, 1 => -states..states];
        let steps = prop::collection::vec((0..states, label, jump), 0..=3 * states as usize);
        let spine = prop::collection::vec(
            prop::sample::select(&["tau", "tau", "a"][..]),
            0..states as usize,
        );
        (steps, spine).prop_map(move |(steps, spine)| {
            let spine = (0..).zip(spine).map(|(from, label)| (from, label, 1));
            let line = |(from, label, jump): (i64, &str, i64)| {
                format!("({from},{label},{})\n", (from + jump).clamp(0, states - 1))
            };
            let lines: Vec<String> = steps.into_iter().chain(spine).map(line).collect();
            format!("des (0,{},{states})\n{}", lines.len(), lines.concat())
        })
    })
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn a_file_has_the_quotient_that_one_thread_finds(
        text in aut_files(),
        team in (2..5_usize, prop_oneof![8..16_usize, Just(1000)]),
    ) {
        let options = AutOptions::default();
        let lts = Lts::read_aut(text.as_bytes(), &options, &Context::default()).unwrap();
        let input = || Input::new("random.aut", std::io::Cursor::new(text.clone())).unwrap();
        assert_same_quotient(&lts, || Model::Aut(input(), options.clone()), &Relabelling::default(), team);
    }
}

#[test]
fn a_yard_has_the_quotient_that_one_thread_finds() {
    let relabelling = Relabelling::default().observe("move(0)");
    for (index, yard) in general_yards(30, 3).enumerate() {
        let lts = unfold(
            &yard.net(),
            LabelDetail::Train,
            &relabelling,
            &Context::default(),
        )
        .unwrap();
        let model = || Model::Yard(yard.net(), LabelDetail::Train);
        assert_same_quotient(&lts, model, &relabelling, (2 + index % 3, 64));
    }
}
