//! A yard of many parts that share nothing, compared with the naive search of each part.

use num_bigint::BigUint;
use yardnet::{Context, Selection, Yard, check, check_quick, synthesize};

use crate::support::naive_search::{NaiveSpace, step};
use crate::support::random_yard::{RandomYard, seeded_yards};

fn product(spaces: &[NaiveSpace], count: impl Fn(&NaiveSpace) -> usize) -> BigUint {
    spaces.iter().map(|it| BigUint::from(count(it))).product()
}

#[test]
fn many_parts_get_the_answers_that_follow_from_each() {
    let (mut yards, context) = (seeded_yards(500, 3, 5), Context::default());
    yards.retain(|yard| !NaiveSpace::of(yard).doomed[0]);
    for parts in yards.chunks_exact(50) {
        let whole = RandomYard::side_by_side(parts);
        let spaces = Vec::from_iter(parts.iter().map(NaiveSpace::of));
        let states = product(&spaces, |it| it.graph.node_count());
        let safe = product(&spaces, |it| it.safe_states().len());
        let [full, quick] = [check, check_quick].map(|it| it(&whole.net(), &context).unwrap());
        let counts = full.counts.as_ref().unwrap();
        assert_eq!(counts.states.to_string(), states.to_string());
        assert_eq!(counts.doomed.to_string(), (&states - &safe).to_string());
        assert!(safe < states && quick.counts.is_none());
        for verdict in [&full, &quick] {
            let mut moves = verdict.trace.iter().map(|it| it.train as usize);
            let start = vec![0; whole.trains.len()];
            let end = moves.try_fold(start, |state, train| step(&whole, &state, train));
            // The trains that are blamed all belong to one part, which is doomed at the end.
            let part_of = |train: usize| whole.trains[train].route[0] as usize / 1000;
            let blamed = part_of(verdict.needed_trains[0] as usize);
            assert!((verdict.needed_trains.iter()).all(|&it| part_of(it as usize) == blamed));
            let own = end.unwrap().into_iter().enumerate();
            let own = Vec::from_iter(own.filter(|it| part_of(it.0) == blamed).map(|it| it.1));
            assert!(!spaces[blamed].safe_states().contains(&own));
            assert_eq!(verdict.avoidable, Some(true));
        }
        let yard = Yard::parse(&whole.toml(), "parts.toml").unwrap();
        let mended = synthesize(&yard, &Selection::default(), &context)
            .unwrap()
            .unwrap();
        assert_eq!(mended.exact_states_before.to_string(), states.to_string());
        assert_eq!(mended.exact_states_after.to_string(), safe.to_string());
    }
}

#[test]
fn a_part_that_is_doomed_from_the_start_does_not_wait_for_a_hard_one() {
    let head_on = "[[train]]\nmission = ['aa', 'bb']\n[[train]]\nmission = ['bb', 'aa']\n";
    let yard = Yard::parse(
        &[include_str!("branch12.toml"), head_on].concat(),
        "two.toml",
    )
    .unwrap();
    // The branch line alone needs far more memory than this.
    let context = Context::default().with_max_memory(20 << 20);
    assert!(
        synthesize(&yard, &Selection::default(), &context)
            .unwrap()
            .is_none()
    );
}
